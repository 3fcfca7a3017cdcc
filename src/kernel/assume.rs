//! Making formulas true: every way for an execution to satisfy an antecedent, or a rule's
//! conclusion (docs/semantics.md, "Formulas"). To leave an atom out would lose no execution.

use super::constraints::Constraints;
use super::facts::{Fact, Node};
use super::proof::Checked;
use super::theory::Theory;
use crate::algebra::{Term, Var};
use crate::model::{Atom, Direction, Event, NodeTerm, RoleId};

type Cases = Checked<Vec<Constraints>>;

/// What is being assumed.
#[derive(Clone, Copy)]
pub struct Premise<'a> {
    pub theory: &'a Theory<'a>,
    /// Where in `values` the formula's variables begin.
    pub base: usize,
    /// Whether it is the question's, whose runs have the assumptions of the roles they are named as.
    pub is_question: bool,
}

impl Constraints {
    /// Gives each of `vars` a new variable, in `values` from `base` on.
    pub fn declare(&mut self, base: usize, vars: &[Var]) {
        for &var in vars {
            let value = self.supply.copy_of(var).term();
            self.values.resize(self.values.len().max(base + var.number() + 1), value);
            self.values[base + var.number()] = value;
        }
    }

    pub fn assume(self, premise: Premise, atoms: &[Atom]) -> Cases {
        atoms.iter().try_fold(vec![self], |cases, &atom| {
            each(cases, |case| {
                let cases = case.locate(premise, atom)?;
                each(cases, |case| case.impose(premise, atom))
            })
        })
    }

    fn read(&self, premise: Premise, atom: Atom) -> Atom {
        atom.map(|term| term.instantiate(&self.values[premise.base..]))
    }

    /// Every way for the events that `atom` names to exist.
    fn locate(self, premise: Premise, atom: Atom) -> Cases {
        let nodes = |atom| match atom {
            Atom::Prec(m, n)
            | Atom::CommPair(m, n)
            | Atom::LeadsTo(m, n)
            | Atom::SameLocn(m, n) => vec![m, n],
            Atom::FreshAt(_, n) | Atom::StateNode(n) | Atom::Trans(n) => vec![n],
            _ => Vec::new(),
        };
        (0..nodes(atom).len()).try_fold(vec![self], |cases, which| {
            each(cases, |case| {
                let NodeTerm { strand, index } = nodes(case.read(premise, atom))[which];
                let mut found = Vec::new();
                for role in case.roles_of(premise.theory, strand) {
                    let positions = 0..premise.theory.protocol.role(role).trace.len();
                    for at in positions.filter(|&at| index.numeral().is_none_or(|it| it == at)) {
                        let mut longer = case.clone();
                        longer.reach(premise.theory, (strand, role, at + 1), Vec::new());
                        found.extend(longer.equate(vec![(index, Term::index(at))])?);
                    }
                }
                Ok(found)
            })
        })
    }

    fn roles_of(&self, theory: &Theory, id: Term) -> Vec<RoleId> {
        self.run(id).map_or_else(|| theory.protocol.role_ids().collect(), |run| vec![run.role])
    }

    fn impose(mut self, premise: Premise, atom: Atom) -> Cases {
        let (theory, atom) = (premise.theory, self.read(premise, atom));
        let node = |it: NodeTerm| Node { run: it.strand, index: it.index.numeral().unwrap_or(0) };
        let event = |it: NodeTerm| self.event(node(it));
        let only_if = |is_true: bool, case| Ok(if is_true { vec![case] } else { Vec::new() });
        match atom {
            Atom::Length { role, strand, height } => {
                self.play(premise, (strand, role, height.numeral().unwrap_or(1)), None)
            }
            Atom::Param { role: id, param, strand, value } => {
                let role = theory.protocol.role(id);
                let height = role.height_of(role.params[param].term());
                self.play(premise, (strand, id, height), Some((param, value)))
            }
            Atom::Prec(m, n) => Ok(vec![self.with([Fact::Precedes(node(m), node(n))])]),
            Atom::Assumes(it) => Ok(vec![self.with([Fact::Has(it)])]),
            Atom::FreshAt(it, at) => only_if(
                event(at).is_some_and(Event::is_send),
                self.with([Fact::Has(it), Fact::Starts(it, node(at))]),
            ),
            Atom::CommPair(m, n) | Atom::LeadsTo(m, n) => {
                let is_state = matches!(atom, Atom::LeadsTo(..));
                let fits = |(a, b): &(Event, Event)| {
                    (a.direction, b.direction) == (Direction::Send, Direction::Recv)
                        && (a.is_state() || !is_state)
                };
                let Some((a, b)) = event(m).zip(event(n)).filter(fits) else {
                    return Ok(Vec::new());
                };
                let order = is_state.then_some(Fact::Precedes(node(m), node(n)));
                self.with(order).equate(vec![(a.message, b.message)])
            }
            Atom::SameLocn(m, n) => {
                let location = |at| event(at)?.message.location();
                location(m).zip(location(n)).map_or(Ok(Vec::new()), |pair| self.equate(vec![pair]))
            }
            Atom::StateNode(at) => only_if(event(at).is_some_and(Event::is_state), self),
            Atom::Trans(at) => {
                let Some(role) = self.run(at.strand).map(|run| run.role) else {
                    return Ok(vec![self]);
                };
                let height = theory.protocol.role(role).transition_height(node(at).index);
                height.inspect(|&height| {
                    drop(self.reach(theory, (at.strand, role, height), Vec::new()))
                });
                only_if(height.is_some(), self)
            }
            Atom::Equal(a, b) => self.equate(vec![(a, b)]),
            Atom::Component(part, whole) => match whole.components() {
                all if all.iter().any(|it| it.is_indeterminate()) => Ok(vec![self]),
                all => each(all, |component| self.equate(vec![(part, component)])),
            },
        }
    }

    /// Every way for `id` to count as a run of `role` up to `height`, with this value of a parameter.
    fn play(
        &self,
        Premise { theory, is_question, .. }: Premise,
        (id, role, height): (Term, RoleId, usize),
        param: Option<(usize, Term)>,
    ) -> Cases {
        let (written, mut cases) = (theory.protocol.role(role), Vec::new());
        for own in self.roles_of(theory, id) {
            let kin = theory.kin(own, role, height);
            let fits =
                own != role && theory.premises.is_none() && theory.may_fit(own, role, height);
            if !(own == role && height <= written.trace.len() || kin.is_some() || fits) {
                continue;
            }
            let (mut case, mut equations) = (self.clone(), Vec::new());
            let mut values = case.reach(theory, (id, own, height), Vec::new());
            if fits {
                let actual = theory.protocol.role(own).trace[..height].iter();
                let actual: Vec<Term> = actual.map(|it| it.message.instantiate(&values)).collect();
                values = case.fresh(written.params_at(height));
                equations.extend(written.trace.iter().map(|it| it.message).zip(actual));
                equations.iter_mut().for_each(|it| it.0 = it.0.instantiate(&values));
                if is_question {
                    case.inherit(theory, (id, role, height), &values);
                }
            } else if let Some(likeness) = kin {
                values = likeness.bindings(&values);
            }
            equations.extend(param.and_then(|(number, value)| Some((*values.get(number)?, value))));
            cases.extend(case.equate(equations)?);
        }
        Ok(cases)
    }
}

/// The most cases that one formula may have.
const MAX_CASES: usize = 10_000;

fn each<T>(items: Vec<T>, mut split: impl FnMut(T) -> Cases) -> Cases {
    let mut all = Vec::new();
    for item in items {
        all.extend(split(item)?);
        if all.len() > MAX_CASES {
            return Err(super::proof::Refusal::TooLarge);
        }
    }
    Ok(all)
}
