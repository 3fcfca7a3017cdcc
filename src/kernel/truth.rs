//! The formulas that are true of every execution of a case (docs/semantics.md, "Formulas").

use smallvec::{SmallVec, smallvec};

use super::case::Case;
use super::constraints::Run;
use super::facts::{Fact, Node};
use super::proof::Hints;
use super::theory::Theory;
use crate::algebra::{Matcher, Term};
use crate::model::{Atom, Disjunct, Event, NodeTerm, RoleId};

/// Terms of a formula, each with the term of the case that it must match.
pub type Matches = SmallVec<[(Term, Term); 4]>;

impl Case {
    /// The values of `role` in a run that counts as one of it up to `height`.
    fn as_run_of(
        &self,
        theory: &Theory,
        run: &Run,
        role: RoleId,
        height: usize,
    ) -> Option<Vec<Term>> {
        if height > run.trace.len() {
            return None;
        } else if run.role == role {
            return Some(run.values.clone());
        } else if theory.premises.is_some() {
            return Some(theory.kin(run.role, role, height)?.bindings(&run.values));
        }
        let (written, mut matcher, mut values) =
            (theory.protocol.role(role), Matcher::default(), None);
        let mut events = written.trace.iter().zip(&run.trace[..height]);
        let _ = events.all(|(pattern, event)| matcher.require(pattern.message, event.message))
            && theory.may_fit(run.role, role, height)
            && matcher.finish(&mut |found| {
                values = written.params_at(height).iter().map(|&it| found.value(it)).collect();
                true
            });
        values
    }

    /// Whether the one of the `cases` of a conclusion that the first hint picks is true.
    pub fn bears_out(
        &self,
        theory: &Theory,
        cases: &[Disjunct],
        mut known: Matcher,
        hints: &mut Hints,
    ) -> bool {
        hints.pick(cases).is_some_and(|it| {
            self.witness(theory, &it.atoms, &mut known, hints)
                && known.finish(&mut |found| self.has_fit_partners(theory, it, found))
        })
    }

    /// Whether the runs that a claim's conclusion has found are branches of the roles that it names.
    pub fn has_fit_partners(
        &self,
        theory: &Theory,
        conclusion: &Disjunct,
        found: &Matcher,
    ) -> bool {
        let Some(claimant) = self.given.claimants().next() else { return true };
        theory.protocol.names_only_branches(&conclusion.atoms, |run| {
            self.given.run(found.apply(run)).filter(|run| run.id != claimant).map(|run| run.role)
        })
    }

    /// Matches each atom in the way that a hint picks. Some matches may wait for `Matcher::finish`.
    pub fn witness(
        &self,
        theory: &Theory,
        atoms: &[Atom],
        known: &mut Matcher,
        hints: &mut Hints,
    ) -> bool {
        atoms.iter().all(|&atom| {
            let way = hints.pick(self.ways(theory, atom, known));
            way.is_some_and(|way| {
                way.into_iter().all(|(pattern, term)| known.require(pattern, term))
            })
        })
    }

    /// The ways in which the case makes `atom` true, given what is `known` of its variables.
    pub fn ways(&self, theory: &Theory, atom: Atom, known: &mut Matcher) -> Vec<Matches> {
        let mut ways = self.candidates(theory, atom, known);
        ways.retain(|way| {
            known.scope(|it| way.iter().all(|&(pattern, term)| it.require(pattern, term)))
        });
        ways
    }

    fn candidates(&self, theory: &Theory, atom: Atom, known: &Matcher) -> Vec<Matches> {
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
        match atom {
            Atom::Length { role, strand, height } => {
                let heights = |run: &Run| match value(height).and_then(Term::numeral) {
                    Some(height) => height..=height,
                    None => 1..=run.trace.len(),
                };
                let all = runs(strand).flat_map(|run| heights(run).map(move |it| (run, it)));
                let all = all.filter(|&(run, it)| self.as_run_of(theory, run, role, it).is_some());
                all.map(|(run, it)| smallvec![(strand, run.id), (height, Term::index(it))])
                    .collect()
            }
            Atom::Param { role, param, strand, value } => {
                let written = theory.protocol.role(role);
                let height = written.height_of(written.params[param].term());
                let own =
                    |run: &Run| self.as_run_of(theory, run, role, height)?.get(param).copied();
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
                    let height = theory.protocol.role(run.role).transition_height(node.index);
                    height.is_some_and(|height| height <= run.trace.len())
                })
            }),
            Atom::Assumes(wanted) => {
                let had = self.given.assumptions().filter(|it| it.kind == wanted.kind);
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
                all.filter(|it| !it.is_indeterminate()).map(|it| smallvec![(part, it)]).collect()
            }
        }
    }
}
