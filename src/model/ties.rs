//! Ties: the forms of a run in which equations leave its role no choice (docs/semantics.md).

use std::borrow::Cow;
use std::sync::OnceLock;

use super::forms::{Application, Equations, Form};
use super::{
    Assumed, Assumption, Atom, Choice, Event, Gap, Instance, Problem, Protocol, RoleId, Rule,
    StrandId,
};
use crate::algebra::{Matcher, Overflow, Term, Unifier, Var, VarMask, VarSupply};

/// The most applications of rules that are tried for one choice.
const EFFORT: usize = 20_000;

/// Its terms are over `params`, which are numbered clear of the role's.
pub struct Tie {
    pub params: Vec<Var>,
    messages: Vec<Term>,
    value: Term,
    /// Whether it puts the value in an earlier event.
    pub moves_origin: bool,
}

impl Tie {
    /// What must be equal for a run with this trace, which chooses `value`, to be tied so.
    pub fn equations(&self, trace: &[Event], value: Term) -> impl Iterator<Item = (Term, Term)> {
        let messages = self.messages.iter().copied().zip(trace.iter().map(|event| event.message));
        messages.chain([(self.value, value)])
    }

    /// After an overflow it says yes, which leaves the choice free and so loses no execution.
    pub fn holds_of(&self, trace: &[Event], value: Term) -> bool {
        matches(self.equations(trace, value)).unwrap_or(true)
    }
}

fn matches(mut pairs: impl Iterator<Item = (Term, Term)>) -> Result<bool, Overflow> {
    let mut matcher = Matcher::default();
    let found = pairs.all(|(pattern, target)| matcher.require(pattern, target))
        && matcher.finish(&mut |_| true);
    matcher.check().map(|()| found)
}

#[derive(Default)]
struct Found {
    ties: Vec<Tie>,
    gap: Option<Gap>,
}

type Table = OnceLock<Vec<(Choice, OnceLock<Found>)>>;

/// The choices of every role of a problem, and their ties, each worked out when first wanted.
pub struct Choices<'a> {
    problem: &'a Problem,
    of_roles: Vec<Table>,
    of_stated: Vec<Table>,
}

impl<'a> Choices<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let tables = |count| (0..count).map(|_| OnceLock::new()).collect();
        let (roles, stated) = (problem.protocol.roles.len(), problem.strands.len());
        Choices { problem, of_roles: tables(roles), of_stated: tables(stated) }
    }

    fn entries<'t>(&self, table: &'t Table, role: RoleId) -> &'t [(Choice, OnceLock<Found>)] {
        let choices = || self.problem.protocol.role(role).choices().into_iter();
        table.get_or_init(|| choices().map(|choice| (choice, OnceLock::new())).collect())
    }

    /// The choices of a run of this height.
    pub fn of(&self, role: RoleId, height: usize) -> impl Iterator<Item = Choice> + Clone {
        let entries = self.entries(&self.of_roles[role.0], role);
        entries.iter().map(|entry| entry.0).take_while(move |choice| choice.index < height)
    }

    /// The ties of a choice of `role`, in a run that plays these `stated` strands of the problem.
    pub fn ties(
        &self,
        role: RoleId,
        choice: Choice,
        stated: impl Iterator<Item = StrandId>,
    ) -> Vec<&Tie> {
        let (problem, mut ties) = (self.problem, Vec::new());
        let entries = self.entries(&self.of_roles[role.0], role);
        for (_, found) in entries.iter().filter(|entry| entry.0 == choice) {
            ties.extend(&found.get_or_init(|| of_role(&problem.protocol, role, choice)).ties);
        }
        for id in stated {
            let Instance { role, height, .. } = problem.strands[id.number()];
            let place = |choice: Choice| (choice.fresh.kind, choice.index);
            for (own, found) in self.entries(&self.of_stated[id.number()], role) {
                if place(*own) == place(choice) && own.index < height {
                    ties.extend(&found.get_or_init(|| of_stated(problem, id, *own)).ties);
                }
            }
        }
        ties
    }

    /// Whether any ties that were asked for are incomplete.
    pub fn gap(&self) -> Option<Gap> {
        let entries = self.of_roles.iter().chain(&self.of_stated).filter_map(OnceLock::get);
        entries.flatten().find_map(|(_, found)| found.get()?.gap)
    }
}

impl Protocol {
    /// Whether equations could make a choice of `role` a long-term key.
    pub fn may_tie_to_key(&self, role: RoleId, choice: Choice) -> bool {
        let found = of_role(self, role, choice);
        found.gap.is_some()
            || found.ties.iter().any(|tie| tie.value.is_long_term() || tie.moves_origin)
    }
}

fn is_fact(assumed: &Assumption) -> bool {
    assumed.kind == Assumed::Fact
}

fn of_role(protocol: &Protocol, role: RoleId, choice: Choice) -> Found {
    let (mut supply, height) = (VarSupply::default(), choice.index + 1);
    let params = protocol.role(role).params_at(height).iter();
    let bindings: Vec<Term> = params.map(|&param| supply.copy_of(param).term()).collect();
    let facts = protocol.role(role).inherited(height, &bindings).filter(is_fact);
    let start = Form { facts: facts.map(|fact| fact.term).collect(), bindings, supply };
    Finder::new(protocol, StrandId::new(0), (role, height), choice).find(vec![start])
}

fn of_stated(problem: &Problem, id: StrandId, choice: Choice) -> Found {
    let (protocol, stated) = (&*problem.protocol, &problem.strands[id.number()]);
    let strand = |term: Term| problem.strands.get(term.numeral()?);
    let mut equations = Vec::new();
    for &atom in &problem.constraints {
        match atom {
            Atom::Equal(a, b) => {
                match strand(a).zip(strand(b)).filter(|_| a.sort() == id.term().sort()) {
                    Some((a, b)) => {
                        let events = a.trace(protocol).zip(b.trace(protocol));
                        equations.extend(events.map(|(a, b)| (a.message, b.message)));
                    }
                    None => equations.push((a, b)),
                }
            }
            Atom::Param { role, param, strand: z, value } => {
                let own = strand(z).filter(|own| own.role == role);
                equations.extend(own.and_then(|own| Some((*own.bindings.get(param)?, value))));
            }
            _ => {}
        }
    }
    let inherited = protocol.role(stated.role).inherited(stated.height, &stated.bindings);
    let facts: Vec<Assumption> =
        problem.assumptions.iter().copied().chain(inherited).filter(is_fact).collect();
    let mut starts = Vec::new();
    let mut unifier = Unifier::new(problem.supply());
    unifier.unify_all(equations, &mut |unifier| {
        starts.push(Form {
            bindings: stated.bindings.iter().map(|&term| unifier.apply(term)).collect(),
            facts: facts.iter().map(|fact| unifier.apply(fact.term)).collect(),
            supply: unifier.supply(),
        });
    });
    if unifier.check().is_err() {
        return Found { ties: Vec::new(), gap: Some(Gap::Overflow) };
    }
    Finder::new(protocol, id, (stated.role, stated.height), choice).find(starts)
}

/// How little choice a form leaves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grip {
    Free,
    /// The atom is a long-term key, or another variable of the run.
    Bound,
    Earlier,
}

struct Finder<'a> {
    equations: Equations<'a>,
    trace: &'a [Event],
    uses: Cow<'a, [Event]>,
    /// The first number that is clear of the role's parameters.
    spare: usize,
    choice: Choice,
    found: Found,
}

impl<'a> Finder<'a> {
    fn new(protocol: &'a Protocol, id: StrandId, run: (RoleId, usize), choice: Choice) -> Self {
        let (role, height) = (protocol.role(run.0), run.1);
        Finder {
            equations: Equations::new(protocol, id, run.0, height),
            trace: &role.trace[..height],
            uses: role.uses(),
            spare: role.params.len(),
            choice,
            found: Found::default(),
        }
    }

    fn grip(&self, bindings: &[Term]) -> Grip {
        let fresh = self.choice.fresh.map(|atom| atom.instantiate(bindings));
        let earlier = self.uses[..self.choice.index].iter();
        let earlier: Vec<Event> = earlier.map(|e| e.map(|m| m.instantiate(bindings))).collect();
        let value = fresh.term.uninverted();
        let holders = bindings.iter().filter(|other| other.uninverted() == value).count();
        match self.choice.made_up {
            _ if fresh.first_in(&earlier).is_some() => Grip::Earlier,
            Some(_) if value.is_long_term() || holders > 1 => Grip::Bound,
            _ => Grip::Free,
        }
    }

    /// How many parameters share a variable with the atom. An equation that adds none is no step
    /// toward a tie.
    fn spread(&self, bindings: &[Term]) -> usize {
        let value = self.choice.fresh.term.instantiate(bindings);
        bindings.iter().filter(|other| value.vars().any(|var| other.mentions(var))).count()
    }

    fn find(mut self, mut forms: Vec<Form>) -> Found {
        forms.iter().for_each(|start| self.note(start, Grip::Free));
        // A form is compared with others as it is written, which an equation could belie.
        let reduces =
            |rule: &&&Rule| rule.sentence.atoms().flat_map(Atom::terms).any(Term::may_reduce);
        if let Some(rule) = self.equations.rules.iter().find(reduces) {
            return Found { gap: Some(Gap::Rule(rule.name)), ..self.found };
        }
        let (mut next, mut effort) = (0, EFFORT);
        while let Some(form) = forms.get(next).cloned() {
            let (grip, mut is_richer) = (self.grip(&form.bindings), false);
            for rule in self.equations.rules.clone().into_iter().filter(|_| grip != Grip::Earlier) {
                let mut applications = Vec::new();
                let applied = self.equations.apply(rule, &form, &mut |application| {
                    applications.push(application);
                    applications.len() >= effort
                });
                if applied.is_err() {
                    return Found { gap: Some(Gap::Overflow), ..self.found };
                }
                effort -= applications.len().min(effort);
                if effort == 0 {
                    return Found { gap: Some(Gap::Rule(rule.name)), ..self.found };
                }
                for Application { fitted, result, is_sample } in applications {
                    if self.grip(&fitted) > grip {
                        continue;
                    }
                    if result.bindings == form.bindings {
                        is_richer = add_facts(&mut forms[next], &result);
                    } else if self.is_progress(&form, &result, &forms) {
                        self.note(&result, grip);
                        if is_sample && self.grip(&result.bindings) > grip {
                            self.found.gap = Some(Gap::Tuples);
                        }
                        forms.push(result);
                    }
                    if is_richer {
                        break;
                    }
                }
                if is_richer {
                    break;
                }
            }
            next += usize::from(!is_richer);
        }
        self.found
    }

    fn is_progress(&self, old: &Form, new: &Form, known: &[Form]) -> bool {
        let pairs =
            |a: &'_ Form, b: &'_ Form| a.bindings.clone().into_iter().zip(b.bindings.clone());
        let mut unchanged = Form { facts: new.facts[..old.facts.len()].to_vec(), ..new.clone() };
        let is_known = |other: &Form| {
            matches(pairs(other, new)) == Ok(true)
                && matches(pairs(new, other)) == Ok(true)
                && other.facts.len() >= new.facts.len()
        };
        (self.grip(&new.bindings) > self.grip(&old.bindings)
            || self.spread(&new.bindings) > self.spread(&old.bindings)
            || add_facts(&mut unchanged, new))
            && !known.iter().any(is_known)
    }

    /// Records `form` as a tie if it leaves less choice than there was `before`.
    fn note(&mut self, form: &Form, before: Grip) {
        let grip = self.grip(&form.bindings);
        let mut params: Vec<(Var, Var)> = Vec::new();
        let mut rename = |var: Var| {
            let known = params.iter().find(|pair| pair.0 == var).map(|pair| pair.1);
            let new = Var::parameter(self.spare + params.len(), var.sort(), var.name());
            params.extend(known.is_none().then_some((var, new)));
            known.unwrap_or(new).term()
        };
        let bindings: Vec<Term> =
            form.bindings.iter().map(|term| term.substitute(VarMask::ALL, &mut rename)).collect();
        let tie = Tie {
            messages: self.trace.iter().map(|event| event.message.instantiate(&bindings)).collect(),
            value: self.choice.fresh.term.instantiate(&bindings),
            params: params.into_iter().map(|pair| pair.1).collect(),
            moves_origin: grip == Grip::Earlier,
        };
        if grip > before && self.found.ties.iter().all(|other| other.messages != tie.messages) {
            self.found.ties.push(tie);
        }
    }
}

/// Gives `form` the facts of `other`, which has the same bindings, and says whether any was new.
/// A fact counts only for what it says of the run.
fn add_facts(form: &mut Form, other: &Form) -> bool {
    let bindings = &other.bindings;
    let is_own = |var: Var| bindings.iter().any(|term| term.mentions(var));
    let gist = |fact: Term| {
        let blank = |var: Var| Var::parameter(0, var.sort(), var.name());
        fact.substitute(VarMask::ALL, &mut |var| if is_own(var) { var } else { blank(var) }.term())
    };
    let known: Vec<Term> = form.facts.iter().copied().map(gist).collect();
    let is_new = |fact: &Term| fact.vars().any(is_own) && !known.contains(&gist(*fact));
    let new: Vec<Term> = other.facts.iter().copied().filter(is_new).collect();
    form.facts.extend(&new);
    form.supply = form.supply.max(other.supply);
    !new.is_empty()
}
