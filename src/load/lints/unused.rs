//! What is written in vain: variables, assumptions, bindings and questions that have no effect.
//! What a macro or `defprot` repeats is judged once, where it is written, and one effect is enough.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::formulas::{self, Conjunction};
use crate::algebra::Var;
use crate::load::check::{Checked, Definition, Place, Scope};
use crate::load::draft::{
    Binding, Name, ProblemBody, Role, Skeleton, Strand, Subject, Term, Variable, variables_in,
};
use crate::load::faults::{listed, show};
use crate::model;
use crate::model::Instance;
use crate::syntax::{Diagnostic, Position, Span};

pub fn variables(checked: &Checked) -> Vec<Diagnostic> {
    let mut declarations = Declarations::default();
    for definition in &checked.protocols {
        for (written, role) in definition.roles() {
            declarations.of_role(written, role);
        }
        formulas::of_protocol(definition).for_each(|it| declarations.of_formula(&it));
    }
    for posed in &checked.problems {
        if let ProblemBody::Skeleton(skeleton) = posed.question {
            declarations.of_skeleton(skeleton, &checked.protocols[posed.protocol]);
        }
        formulas::of_problem(posed).for_each(|it| declarations.of_formula(&it));
    }
    let unused: Vec<Unused> = declarations.0.into_values().flatten().collect();
    unused.chunk_by(|a, b| a.list == b.list).map(warning).collect()
}

/// Each declaration of a variable, and what to say of it until a use is seen.
#[derive(Default)]
struct Declarations<'a>(IndexMap<Position, Option<Unused<'a>>, FxBuildHasher>);

struct Unused<'a> {
    name: &'a Name,
    /// Where its list of declarations starts. One warning covers a list.
    list: Position,
    fault: &'static str,
}

impl<'a> Declarations<'a> {
    fn note(
        &mut self,
        vars: &'a [Variable],
        fault: &'static str,
        mut is_used: impl FnMut(&str, &Variable) -> bool,
    ) {
        for var @ Variable { name, .. } in vars {
            let list = vars[0].name.span().position();
            let is_used = is_used(name.symbol().unwrap_or_default(), var);
            let entry = self.0.entry(name.span().position());
            entry.or_insert(Some(Unused { name, list, fault })).take_if(|_| is_used);
        }
    }

    fn of_role(&mut self, written: &'a Role, role: &model::Role) {
        let events = written.events.iter().flat_map(|event| event.terms());
        let terms = events.chain(written.assumptions.iter().flat_map(|it| it.terms()));
        // Nearly every variable is a parameter, which spares a walk over the terms.
        let mut named = None;
        self.note(&written.vars, "no event mentions", |name, _| {
            role.params.iter().any(|param| param.name().as_str() == name)
                || named.get_or_insert_with(|| names_in(terms.clone())).contains(name)
        });
    }

    fn of_formula(&mut self, conjunction: &Conjunction<'a>) {
        let is_used = |name: &str| conjunction.vars.iter().any(|var| var.name().as_str() == name);
        self.note(&conjunction.written.vars, "no formula mentions", |name, _| is_used(name));
    }

    /// Skeletons have some declarations as a matter of course: people copy a role's whole list of
    /// them, and a printed skeleton declares the points of its loads and stores.
    fn of_skeleton(&mut self, skeleton: &'a Skeleton, definition: &Definition) {
        let values = skeleton.strands.iter().flat_map(|(strand, _)| {
            let (heard, bindings) = match strand {
                Strand::Listener(heard) => (Some(heard), &[][..]),
                Strand::Regular { bindings, .. } => (None, &bindings[..]),
            };
            heard.into_iter().chain(bindings.iter().map(|binding| &binding.value))
        });
        let terms = values.chain(skeleton.assumptions.iter().flat_map(|it| it.terms()));
        let mut named = None;
        self.note(&skeleton.vars, "no strand mentions", |name, var| {
            let mut copied = definition.draft.roles.iter().flat_map(|role| &role.vars);
            var.sort.symbol() == Some("pval")
                || copied.any(|other| other.name.symbol() == Some(name))
                || named.get_or_insert_with(|| names_in(terms.clone())).contains(name)
        });
    }
}

fn names_in<'a>(terms: impl Iterator<Item = &'a Term>) -> FxHashSet<&'a str> {
    terms.flat_map(variables_in).collect()
}

fn warning(group: &[Unused]) -> Diagnostic {
    let names = listed(group.iter().map(|unused| unused.name.to_string()));
    let (plural, pronoun) = if group.len() > 1 { ("s", "them") } else { ("", "it") };
    let Unused { name, fault, .. } = &group[0];
    name.warning(format!("unused variable{plural} {names}"))
        .with_help(format!("{fault} {pronoun}; remove {pronoun}, or use {pronoun} where meant"))
}

pub fn ignored(checked: &Checked) -> Vec<Diagnostic> {
    checked.draft.ignored.iter().map(|ignored| ignored.warning.clone()).collect()
}

pub fn uncompared_stores(checked: &Checked) -> Vec<Diagnostic> {
    let warning = |definition: &Definition| {
        let [first, second] = definition.uncompared?.map(|role| definition.written(role));
        let roles = format!("roles `{}` and `{}`", first.name, second.name);
        let message = format!("{roles} start alike for too long to check that their stores agree");
        let help = "tell the roles apart no later than this event, with a tag for instance";
        Some(second.events[0].at.warning(message).with_help(help))
    };
    checked.protocols.iter().filter_map(warning).collect()
}

pub const NOTHING_TO_ANALYZE: &str = "this file has nothing to analyze";

pub fn nothing_to_analyze(checked: &Checked) -> Vec<Diagnostic> {
    if checked.has_question() {
        return Vec::new();
    }
    let place = checked.protocols.last().map_or(&checked.draft.start, |it| it.draft.source.span());
    let warning = place.warning(NOTHING_TO_ANALYZE);
    vec![warning.with_help(match checked.draft.is_spdl {
        true => "add a `claim` to a role, or pass --auto-claims",
        false => "add a `defskeleton`, a `defgoal`, or `claims` in a role",
    })]
}

/// Each thing written, with its warning until a reading of it has an effect.
#[derive(Default)]
struct Readings(IndexMap<Position, Option<Diagnostic>, FxBuildHasher>);

impl Readings {
    fn note(&mut self, at: &Span, warning: Option<Diagnostic>) {
        let has_effect = warning.is_none();
        self.0.entry(at.position()).or_insert(warning).take_if(|_| has_effect);
    }

    fn warnings(self) -> Vec<Diagnostic> {
        self.0.into_values().flatten().collect()
    }
}

pub fn assumptions(checked: &Checked) -> Vec<Diagnostic> {
    let mut readings = Readings::default();
    for (written, role) in checked.protocols.iter().flat_map(Definition::roles) {
        for assumption in &written.assumptions {
            let mut names = assumption.terms().iter().flat_map(variables_in);
            let warning = names.find(|name| !is_among(name, &role.params)).map(|name| {
                let key = match &assumption.subject {
                    Subject::Fact(fact) => fact.predicate.as_str(),
                    _ => assumption.kind.key(),
                };
                let message =
                    format!("this `{key}` is dropped, because the trace never uses `{name}`");
                let help = "remove it, or name the variable that was meant";
                assumption.at.warning(message).with_help(help)
            });
            readings.note(&assumption.at, warning);
        }
    }
    readings.warnings()
}

pub fn bindings(checked: &Checked) -> Vec<Diagnostic> {
    let mut readings = Readings::default();
    for posed in &checked.problems {
        let ProblemBody::Skeleton(skeleton) = posed.question else { continue };
        for ((strand, _), instance) in skeleton.strands.iter().zip(&posed.problem.strands) {
            let Strand::Regular { bindings, .. } = strand else { continue };
            for binding in bindings {
                let warning = too_short(binding, instance, &checked.protocols[posed.protocol]);
                readings.note(&binding.at, warning);
            }
        }
    }
    readings.warnings()
}

fn too_short(binding: &Binding, strand: &Instance, of: &Definition) -> Option<Diagnostic> {
    let role = of.protocol.role(strand.role);
    let bound = &role.params[..strand.bindings.len()];
    if variables_in(&binding.pattern).all(|name| is_among(name, bound)) {
        return None;
    }
    let pattern =
        Scope::of_role(&of.protocol.signature, role).term(&binding.pattern, Place::Formula).ok()?;
    let needed = Some(role.height_of(pattern)).filter(|&needed| needed > strand.height)?;
    let message = format!(
        "this binding is dropped, because the role first uses `{}` at height {needed}",
        show(pattern)
    );
    let help = format!("remove it, or give the strand height {needed}");
    Some(binding.at.warning(message).with_help(help))
}

fn is_among(name: &str, vars: &[Var]) -> bool {
    vars.iter().any(|var| var.name().as_str() == name)
}
