//! From the JSON of a skeleton to a run, and from that of its steps to an execution.
//!
//! This checks only that each name and number refers to something, and that what the JSON says
//! twice it says alike. Whether the execution is possible is for `replay` to say.

use indexmap::IndexMap;

use crate::algebra::{Names, Op, Sort, Term, Var};
use crate::load::{Place, Scope};
use crate::model::{
    Action, Assumed, Assumption, Event, ExecutionStep, Instance, Move, Node, Problem, Protocol,
    Recipe, RoleId, Run, Source, StrandId, Test,
};
use crate::report::json::{parameters, schema};
use crate::syntax::{Diagnostic, Result, Sexp, read_text};

pub fn ensure(holds: bool, reason: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Diagnostic::unplaced(reason())) }
}

/// The one S-expression that `text` is.
pub fn single(text: &str) -> Result<Sexp> {
    match read_text("a term", text)?.as_slice() {
        [only] => Ok(only.clone()),
        _ => Err(Diagnostic::unplaced(format!("`{text}` is not one term"))),
    }
}

fn present<T>(found: Option<T>, reason: impl FnOnce() -> String) -> Result<T> {
    found.ok_or_else(|| Diagnostic::unplaced(reason()))
}

/// Reads one skeleton, and whatever else is written with its variables.
pub struct Reader<'a> {
    protocol: &'a Protocol,
    skeleton: &'a schema::Skeleton,
    scope: Scope<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(protocol: &'a Protocol, skeleton: &'a schema::Skeleton) -> Result<Self> {
        let mut scope = Scope::new(&protocol.signature);
        for (name, sort) in &skeleton.variables {
            scope.add(&single(name)?, &single(sort)?)?;
        }
        Ok(Reader { protocol, skeleton, scope })
    }

    fn term(&self, text: &str) -> Result<Term> {
        self.scope.term(&single(text)?, Place::Result)
    }

    /// The value of a variable, which may be a strand.
    fn value(&self, var: Var, text: &str) -> Result<Term> {
        match text.parse() {
            Ok(number) if var.sort() == Sort::Strd => self.strand(number).map(StrandId::term),
            _ => self.term(text),
        }
    }

    /// The skeleton, with no map from a point of view.
    pub fn run(&self) -> Result<Run> {
        let schema::Skeleton { strands, ordering, assumptions, .. } = self.skeleton;
        let strands = strands.iter().map(|strand| self.instance(strand)).collect::<Result<_>>()?;
        let edges = ordering.iter().map(|edge| Ok((self.node(edge.from)?, self.node(edge.to)?)));
        let assumptions = assumptions
            .iter()
            .flat_map(|(key, terms)| terms.iter().map(move |text| self.assumption(key, text)));
        let (precedes, assumptions) =
            (edges.collect::<Result<_>>()?, assumptions.collect::<Result<_>>()?);
        Ok(Run { strands, precedes, assumptions, ..Run::default() })
    }

    /// The skeleton as an instance of `problem`, or of a claim, which has no variables to map.
    pub fn mapped_run(&self, map: &schema::Map, problem: Option<&Problem>) -> Result<Run> {
        let vars = problem.map_or(&[][..], |problem| &problem.vars);
        let values = self.values(vars, &Names::new(vars.iter().copied()), &map.variables)?;
        let point_of_view = map.strands.iter().map(|&number| self.strand(number));
        Ok(Run { values, point_of_view: point_of_view.collect::<Result<_>>()?, ..self.run()? })
    }

    /// The value of each of `vars`. Nothing else may have one.
    fn values(
        &self,
        vars: &[Var],
        names: &Names,
        given: &IndexMap<String, String>,
    ) -> Result<Vec<Term>> {
        ensure(given.len() <= vars.len(), || "a value is given for no variable".into())?;
        let value = |var: &Var| {
            let name = names.show(var.term());
            let text = present(given.get(&name), || format!("`{name}` has no value"))?;
            let value = self.value(*var, text)?;
            ensure(var.sort().admits(value), || format!("`{name}` cannot be `{text}`"))?;
            Ok(value)
        };
        vars.iter().map(value).collect()
    }

    fn instance(&self, strand: &schema::Strand) -> Result<Instance> {
        let (name, height) = (strand.role.as_deref().unwrap_or("listener"), strand.height);
        let id = match strand.role {
            Some(_) => {
                present(self.protocol.role_named(name), || format!("there is no role {name}"))?
            }
            None => RoleId::LISTENER,
        };
        let role = self.protocol.role(id);
        ensure((1..=role.trace.len()).contains(&height), || {
            format!("a strand of {name} cannot have the height {height}")
        })?;
        let bindings = self.values(role.params_at(height), &parameters(role), &strand.bindings)?;
        let instance = Instance { role: id, height, bindings };
        let trace =
            strand.trace.iter().map(|event| self.event(event)).collect::<Result<Vec<_>>>()?;
        ensure(instance.trace(self.protocol).eq(trace), || {
            format!("the trace of a strand of {name} does not follow from its bindings")
        })?;
        Ok(instance)
    }

    fn strand(&self, number: usize) -> Result<StrandId> {
        ensure(number < self.skeleton.strands.len(), || format!("there is no strand {number}"))?;
        Ok(StrandId::new(number))
    }

    fn node(&self, schema::Node { strand, index }: schema::Node) -> Result<Node> {
        let node = self.strand(strand as usize)?.at(index as usize);
        let height = self.skeleton.strands[strand as usize].height;
        ensure(node.index() < height, || format!("there is no node {node}")).map(|()| node)
    }

    fn assumption(&self, key: &str, text: &str) -> Result<Assumption> {
        let kind = Assumed::ALL.into_iter().find(|kind| kind.key() == key);
        let kind = present(kind, || format!("`{key}` is no kind of assumption"))?;
        let term = match kind {
            Assumed::Fact => self.scope.result_fact(&single(text)?)?,
            Assumed::Precursor => self.strand(text.parse().unwrap_or(usize::MAX))?.term(),
            _ => self.term(text)?,
        };
        let is_fit = kind != Assumed::Absent || term.op() == Some(Op::Pair);
        ensure(is_fit, || format!("`{text}` cannot be assumed {key}"))?;
        for part in term.args().iter().copied().chain([term]) {
            if let Some(Op::Strand(number)) = part.op() {
                self.strand(number as usize)?;
            }
        }
        Ok(kind.of(term))
    }

    fn event(&self, written: &schema::Event) -> Result<Event> {
        let mut message = self.term(&written.message)?;
        if let Some(point) = &written.point {
            message = Term::pair(self.term(point)?, message);
        }
        if let Some(channel) = &written.channel {
            message = Term::app(Op::Channel, &[self.term(channel)?, message]);
        }
        let events = [Event::send(message), Event::recv(message)].into_iter();
        let mut fitting = events.filter(|event| event.is_state() == written.point.is_some());
        present(fitting.find(|event| event.keyword() == written.event), || {
            format!("the `{}` of `{}` is malformed", written.event, written.message)
        })
    }

    pub fn step(&self, step: &schema::StepEntry) -> Result<ExecutionStep> {
        let source = match &step.source {
            schema::Source::Own => Source::Own,
            schema::Source::Delivered { step } => Source::Delivered(*step),
            schema::Source::Adversary { moves } => Source::Adversary(self.recipe(moves)?),
            schema::Source::InitialState { moves } => Source::InitialState(self.recipe(moves)?),
        };
        Ok(ExecutionStep { node: self.node(step.node)?, event: self.event(&step.event)?, source })
    }

    pub fn test(&self, schema::Test { recipe, equals }: &schema::Test) -> Result<Test> {
        let equals = equals.as_ref().map(|other| self.recipe(other)).transpose()?;
        Ok(Test { recipe: self.recipe(recipe)?, equals })
    }

    fn recipe(&self, moves: &[schema::Move]) -> Result<Recipe> {
        moves.iter().map(|one| self.adversary_move(one)).collect()
    }

    fn adversary_move(&self, written: &schema::Move) -> Result<Move> {
        let action = match &written.action {
            schema::Action::Heard { step } => Action::Heard(*step),
            schema::Action::Public => Action::Public,
            schema::Action::Guessed => Action::Guessed,
            schema::Action::Tried => Action::Tried,
            schema::Action::Split { tuple } => Action::Split { tuple: self.term(tuple)? },
            schema::Action::Decrypted { encryption, key } => {
                Action::Decrypted { encryption: self.term(encryption)?, key: self.term(key)? }
            }
            schema::Action::Built => Action::Built,
            schema::Action::Raised { base, exponent } => {
                Action::Raised { base: self.term(base)?, exponent: self.term(exponent)? }
            }
            schema::Action::Multiplied => Action::Multiplied,
            schema::Action::Added { addends } => {
                Action::adding(&addends.iter().map(|it| self.term(it)).collect::<Result<Vec<_>>>()?)
            }
            schema::Action::Rewritten { function, arguments, equation } => {
                let found = self.protocol.signature.function(function);
                let found = present(found, || format!("there is no function {function}"))?;
                ensure(arguments.len() == found.arity, || format!("{function} is misapplied"))?;
                let args = arguments.iter().map(|it| self.term(it)).collect::<Result<Vec<_>>>()?;
                let action = Action::applying(found, &args);
                let is_named = action.equation().is_some_and(|name| name.as_str() == equation);
                ensure(is_named, || format!("the equation {equation} does not apply"))?;
                action
            }
        };
        Ok(Move { result: self.term(&written.result)?, action })
    }
}
