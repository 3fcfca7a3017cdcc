//! Formulas (docs/semantics.md, "Formulas"), in the two directions that a proof needs.
//!
//! To *assume* one is to list every way for an execution to satisfy it. That may say too little, but
//! must leave no way out. To find one *true* of a case is the reverse: that may miss a way, but must
//! be right for every execution of the case.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::basis::Basis;
use super::case::Case;
use super::constraints::{Constraints, Run};
use super::facts::{Fact, Node};
use super::proof::{Checked, Hints, Refusal};
use crate::algebra::{Matcher, Term, Var};
use crate::model::{
    Assumed, Assumption, Atom, Direction, Disjunct, Event, NodeTerm, Predicate, RoleId,
};

type Cases = Checked<Vec<Constraints>>;

/// What is being assumed.
#[derive(Clone, Copy)]
pub struct Premise<'a> {
    pub basis: &'a Basis<'a>,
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
                for role in case.roles_of(premise.basis, strand) {
                    let positions = 0..premise.basis.protocol.role(role).trace.len();
                    for at in positions.filter(|&at| index.numeral().is_none_or(|it| it == at)) {
                        let mut longer = case.clone();
                        longer.reach(premise.basis, (strand, role, at + 1), Vec::new());
                        found.extend(longer.equate(vec![(index, Term::index(at))])?);
                    }
                }
                Ok(found)
            })
        })
    }

    fn may_be_tuple(&self, term: Term) -> bool {
        term.is_indeterminate()
            || term.is_sum()
            || term.defined_function().is_some() && !self.irreducible.contains(&term)
    }

    fn roles_of(&self, basis: &Basis, id: Term) -> Vec<RoleId> {
        self.run(id).map_or_else(|| basis.protocol.role_ids().collect(), |run| vec![run.role])
    }

    fn impose(mut self, premise: Premise, atom: Atom) -> Cases {
        let (basis, atom) = (premise.basis, self.read(premise, atom));
        let node = |it: NodeTerm| Node { run: it.strand, index: it.index.numeral().unwrap_or(0) };
        let event = |it: NodeTerm| self.event(node(it));
        let only_if = |is_true: bool, case| Ok(if is_true { vec![case] } else { Vec::new() });
        match atom {
            Atom::Length { role, strand, height } => {
                self.play(premise, (strand, role, height.numeral().unwrap_or(1)), None)
            }
            Atom::Param { role: id, param, strand, value } => {
                let role = basis.protocol.role(id);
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
                let height = basis.protocol.role(role).transition_height(node(at).index);
                height.inspect(|&height| {
                    drop(self.reach(basis, (at.strand, role, height), Vec::new()))
                });
                only_if(height.is_some(), self)
            }
            Atom::InProof(Predicate::RunOf(role), strand, height) => {
                self.reach(basis, (strand, role, height.numeral().unwrap_or(1)), Vec::new());
                Ok(vec![self])
            }
            Atom::InProof(Predicate::Claimant, strand, _) => {
                let premises = basis.premises.as_ref().ok_or(Refusal::Inapplicable)?;
                self.values.push(strand);
                each(self.any_claimant(basis, premises)?, |mut case| {
                    let same = case.values.pop().zip(case.values.pop());
                    case.equate(same.into_iter().collect())
                })
            }
            Atom::InProof(Predicate::Known, term, _) => Ok(vec![self.with([Fact::Exposed(term)])]),
            Atom::InProof(Predicate::Subterm { is_proper }, part, whole) => {
                Ok(vec![self.with([Fact::Subterm(part, whole, is_proper)])])
            }
            Atom::Equal(a, b) => self.equate(vec![(a, b)]),
            Atom::Component(part, whole) => match whole.components() {
                all if all.iter().any(|&it| self.may_be_tuple(it)) => Ok(vec![self]),
                all => each(all, |component| self.equate(vec![(part, component)])),
            },
        }
    }

    /// Every way for `id` to count as a run of `role` up to `height`, with this value of a parameter.
    fn play(
        &self,
        Premise { basis, is_question, .. }: Premise,
        (id, role, height): (Term, RoleId, usize),
        param: Option<(usize, Term)>,
    ) -> Cases {
        let (written, mut cases) = (basis.protocol.role(role), Vec::new());
        for own in self.roles_of(basis, id) {
            let kin = basis.kin(own, role, height);
            let fits = own != role && basis.premises.is_none() && basis.may_fit(own, role, height);
            if !(own == role && height <= written.trace.len() || kin.is_some() || fits) {
                continue;
            }
            let (mut case, mut equations) = (self.clone(), Vec::new());
            let mut values = case.reach(basis, (id, own, height), Vec::new());
            if fits {
                let actual = basis.protocol.role(own).trace[..height].iter();
                let actual: Vec<Term> = actual.map(|it| it.message.instantiate(&values)).collect();
                values = case.fresh(written.params_at(height));
                equations.extend(written.trace.iter().map(|it| it.message).zip(actual));
                equations.iter_mut().for_each(|it| it.0 = it.0.instantiate(&values));
                if is_question {
                    case.inherit(basis, (id, role, height), &values);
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
            return Err(Refusal::TooLarge);
        }
    }
    Ok(all)
}

/// Terms of a formula, each with the term of the case that it must match.
pub type Matches = SmallVec<[(Term, Term); 4]>;

impl Case {
    /// The values of `role` in a run that counts as one of it up to `height`.
    fn as_run_of(
        &self,
        basis: &Basis,
        run: &Run,
        role: RoleId,
        height: usize,
    ) -> Option<Vec<Term>> {
        if height > run.trace.len() {
            return None;
        } else if run.role == role {
            return Some(run.values.clone());
        } else if basis.premises.is_some() {
            return Some(basis.kin(run.role, role, height)?.bindings(&run.values));
        }
        let (written, mut matcher, mut values) =
            (basis.protocol.role(role), Matcher::default(), None);
        let mut events = written.trace.iter().zip(&run.trace[..height]);
        let _ = events.all(|(pattern, event)| matcher.require(pattern.message, event.message))
            && basis.may_fit(run.role, role, height)
            && matcher.finish(&mut |found| {
                values = written.params_at(height).iter().map(|&it| found.value(it)).collect();
                true
            });
        values
    }

    /// Whether the one of the `cases` of a conclusion that the first hint picks is true.
    pub fn bears_out(
        &self,
        basis: &Basis,
        cases: &[Disjunct],
        mut known: Matcher,
        hints: &mut Hints,
    ) -> bool {
        hints.pick(cases).is_some_and(|it| {
            self.witness(basis, &it.atoms, &mut known, hints)
                && known.finish(&mut |found| self.has_fit_partners(basis, it, found))
        })
    }

    /// Whether the runs that a claim's conclusion has found are branches of the roles that it names.
    pub fn has_fit_partners(&self, basis: &Basis, conclusion: &Disjunct, found: &Matcher) -> bool {
        let Some(claimant) = self.given.claimants().next() else { return true };
        basis.protocol.names_only_branches(&conclusion.atoms, |run| {
            self.given.run(found.apply(run)).filter(|run| run.id != claimant).map(|run| run.role)
        })
    }

    /// Matches each atom in the way that a hint picks. Some matches may wait for `Matcher::finish`.
    pub fn witness(
        &self,
        basis: &Basis,
        atoms: &[Atom],
        known: &mut Matcher,
        hints: &mut Hints,
    ) -> bool {
        atoms.iter().all(|&atom| {
            let way = hints.pick(self.ways(basis, atom, known));
            way.is_some_and(|way| {
                way.into_iter().all(|(pattern, term)| known.require(pattern, term))
            })
        })
    }

    /// The ways in which the case makes `atom` true, given what is `known` of its variables.
    pub fn ways(&self, basis: &Basis, atom: Atom, known: &mut Matcher) -> Vec<Matches> {
        let mut ways = self.candidates(basis, atom, known);
        ways.retain(|way| {
            known.scope(|it| way.iter().all(|&(pattern, term)| it.require(pattern, term)))
        });
        ways
    }

    fn candidates(&self, basis: &Basis, atom: Atom, known: &Matcher) -> Vec<Matches> {
        let value = |term: Term| known.binds_all(term).then(|| known.apply(term));
        let runs = |strand: Term| {
            let id = value(strand);
            self.given.runs.iter().filter(move |run| id.is_none_or(|id| id == run.id))
        };
        let nodes = |at: NodeTerm| {
            let index = value(at.index).and_then(Term::numeral);
            let events = runs(at.strand)
                .flat_map(|run| (0..).map(|it| run.at(it)).zip(run.trace.iter().copied()));
            events.filter(move |(node, _)| index.is_none_or(|index| index == node.index))
        };
        let place =
            |at: NodeTerm, node: Node| [(at.strand, node.run), (at.index, Term::index(node.index))];
        let single = |at, is_true: &dyn Fn(Node, Event) -> bool| {
            let found = nodes(at).filter(|&(node, event)| is_true(node, event));
            found.map(|(node, _)| Matches::from_slice(&place(at, node))).collect()
        };
        let pairs = |m, n, relates: &dyn Fn(Event, Event) -> bool, is_ordered: bool| {
            let mut found = Vec::new();
            for (first, a) in nodes(m) {
                for (second, _) in nodes(n).filter(|it| relates(a, it.1)) {
                    if !is_ordered || self.timeline.precedes(first, second) {
                        found.push(place(m, first).into_iter().chain(place(n, second)).collect());
                    }
                }
            }
            found
        };
        let delivers = |a: Event, b: Event| a.is_send() && b.is_recv() && a.message == b.message;
        let only_if =
            |is_true: Option<bool>| Vec::from_iter((is_true == Some(true)).then(Matches::new));
        match atom {
            Atom::InProof(Predicate::RunOf(role), strand, height) => {
                let fits =
                    |run: &&Rc<Run>| run.role == role && Some(run.trace.len()) >= height.numeral();
                runs(strand).filter(fits).map(|run| smallvec![(strand, run.id)]).collect()
            }
            Atom::InProof(Predicate::Claimant, strand, _) => {
                self.given.claimants().map(|id| smallvec![(strand, id)]).collect()
            }
            Atom::InProof(Predicate::Known, term, _) => {
                only_if(value(term).map(|it| self.knows(it)))
            }
            Atom::InProof(Predicate::Subterm { is_proper }, part, whole) => only_if(
                value(part)
                    .zip(value(whole))
                    .map(|(part, whole)| self.given.has_subterm(whole, part, is_proper)),
            ),
            Atom::Assumes(fact) if atom.comparison().is_some() => only_if(
                value(fact.term).and_then(Term::comparison).map(|it| self.bounds.entails(it)),
            ),
            Atom::Length { role, strand, height } => {
                let heights = |run: &Run| match value(height).and_then(Term::numeral) {
                    Some(height) => height..=height,
                    None => 1..=run.trace.len(),
                };
                let all = runs(strand).flat_map(|run| heights(run).map(move |it| (run, it)));
                let all = all.filter(|&(run, it)| self.as_run_of(basis, run, role, it).is_some());
                all.map(|(run, it)| smallvec![(strand, run.id), (height, Term::index(it))])
                    .collect()
            }
            Atom::Param { role, param, strand, value } => {
                let written = basis.protocol.role(role);
                let height = written.height_of(written.params[param].term());
                let own = |run: &Run| self.as_run_of(basis, run, role, height)?.get(param).copied();
                runs(strand)
                    .filter_map(|run| Some(smallvec![(strand, run.id), (value, own(run)?)]))
                    .collect()
            }
            Atom::Prec(m, n) => pairs(m, n, &|_, _| true, true),
            Atom::CommPair(m, n) => pairs(m, n, &delivers, false),
            Atom::LeadsTo(m, n) => pairs(m, n, &|a, b| delivers(a, b) && a.is_state(), true),
            Atom::SameLocn(m, n) => pairs(
                m,
                n,
                &|a, b| a.is_state() && a.message.location() == b.message.location(),
                false,
            ),
            Atom::StateNode(at) => single(at, &|_, event| event.is_state()),
            Atom::Trans(at) => single(at, &|node, _| {
                self.given.run(node.run).is_some_and(|run| {
                    let height = basis.protocol.role(run.role).transition_height(node.index);
                    height.is_some_and(|height| height <= run.trace.len())
                })
            }),
            Atom::Assumes(wanted) => {
                let is_named =
                    |it: &Assumption| it.kind != Assumed::Fact || it.term.op() == wanted.term.op();
                let had =
                    self.given.assumptions().filter(|it| it.kind == wanted.kind).filter(is_named);
                had.map(|it| smallvec![(wanted.term, it.term)]).collect()
            }
            Atom::FreshAt(wanted, at) => {
                let start = |fact: &Fact| match *fact {
                    Fact::Starts(it, node) if it.kind == wanted.kind => {
                        Some(place(at, node).into_iter().chain([(wanted.term, it.term)]).collect())
                    }
                    _ => None,
                };
                self.given.facts.iter().filter_map(start).collect()
            }
            Atom::Equal(a, b) => {
                let way = value(a).map(|a| (b, a)).or_else(|| Some((a, value(b)?)));
                way.map(|way| smallvec![way]).into_iter().collect()
            }
            Atom::Component(part, whole) => {
                let all = value(whole).into_iter().flat_map(Term::components);
                all.filter(|&it| !self.given.may_be_tuple(it))
                    .map(|it| smallvec![(part, it)])
                    .collect()
            }
        }
    }
}
