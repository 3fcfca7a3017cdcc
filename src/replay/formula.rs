//! The truth of goals and rules in one run, by backtracking over the atoms of a conjunction.

use super::assumptions::{Assumptions, is_true_of_numerals, origins};
use super::bundle::Bundle;
use super::equations::Assignment;
use super::terms::{bind, has_parameters};
use crate::algebra::Term;
use crate::model::{
    Assumption, Atom, Disjunct, Node, NodeTerm, Role, RoleId, Rule, Sentence, StrandId,
};

/// A run, as a structure in which formulas are true or false.
pub struct Structure<'a> {
    bundle: &'a Bundle<'a>,
    assumptions: &'a Assumptions,
    /// For a claim, its role and its claimants. Roles then go by name.
    claimants: Option<(RoleId, &'a [StrandId])>,
    /// Whether the run is evidence for a verdict, and not only an instance of a shape.
    is_verdict: bool,
}

impl<'a> Structure<'a> {
    pub fn new(
        bundle: &'a Bundle<'a>,
        assumptions: &'a Assumptions,
        claimants: Option<(RoleId, &'a [StrandId])>,
        is_verdict: bool,
    ) -> Self {
        Structure { bundle, assumptions, claimants, is_verdict }
    }

    pub fn breaks(&self, rule: &Rule) -> bool {
        let Some((owner, (claiming, claimants))) = rule.owner.zip(self.claimants) else {
            return self.refutes(&rule.sentence, &Assignment::default(), &|_| true);
        };
        let mut bound = self.bundle.strands().filter(|strand| {
            self.bundle.instance(*strand).role == owner
                || owner == claiming && claimants.contains(strand)
        });
        let subject = rule.sentence.universals.last().map(|var| var.term());
        bound.any(|strand| {
            let given = Assignment::default().equate_all(subject.zip(Some(strand.term())));
            given.iter().any(|given| self.refutes(&rule.sentence, given, &|_| true))
        })
    }

    /// Whether some assignment satisfies all of `atoms`.
    pub fn satisfies(&self, atoms: &[Atom]) -> bool {
        self.any_solution(atoms, &Assignment::default(), &|_| true)
    }

    /// Whether one of the `cases` is true when these variables have these values, with no run but
    /// the claimant named as a role of which it is no branch.
    pub fn concludes(&self, cases: &[Disjunct], values: &[(Term, Term)]) -> bool {
        let given = Assignment::default().equate_all(values.iter().copied());
        let Bundle { protocol, run, .. } = self.bundle;
        let is_true = |case: &Disjunct, given| {
            self.any_solution(&case.atoms, given, &|found| {
                protocol.names_only_branches(&case.atoms, |strand| {
                    let id = StrandId::new(found.apply(strand).numeral()?);
                    (id != run.point_of_view[0]).then(|| self.bundle.instance(id).role)
                })
            })
        };
        given.iter().any(|given| cases.iter().any(|case| is_true(case, given)))
    }

    /// Whether a goal fails of strands that have the assumptions of the roles they are named as.
    pub fn fails(&self, goal: &Sentence) -> bool {
        self.refutes(goal, &Assignment::default(), &|found| {
            goal.antecedent
                .iter()
                .all(|atom| self.is_as_named(atom.map(|it| found.apply(it)), found))
        })
    }

    fn is_as_named(&self, atom: Atom, given: &Assignment) -> bool {
        let Some((role, strand, height)) = self.bundle.protocol.reach(atom) else { return true };
        let due =
            self.bundle.protocol.role(role).assumptions.iter().filter(|it| it.height <= height);
        self.strands(strand, given).into_iter().all(|(strand, given)| {
            self.bundle.run.point_of_view.contains(&strand)
                || self.readings(role, strand, height, &given).iter().any(|(bindings, found)| {
                    due.clone().map(|it| it.assumption).all(|Assumption { kind, term }| {
                        self.assumptions.contains(kind, found.apply(bind(term, bindings)))
                    })
                })
        })
    }

    /// Whether some assignment that `counts` satisfies the antecedent and no case of the conclusion.
    fn refutes(
        &self,
        sentence: &Sentence,
        given: &Assignment,
        counts: &dyn Fn(&Assignment) -> bool,
    ) -> bool {
        self.any_solution(&sentence.antecedent, given, &|found| {
            let mut found = found.clone();
            sentence.universals.iter().for_each(|var| found.settle(var.term()));
            let mut disjuncts = sentence.conclusions.iter();
            !disjuncts.any(|disjunct| self.any_solution(&disjunct.atoms, &found, &|_| true))
                && counts(&found)
        })
    }

    fn any_solution(
        &self,
        atoms: &[Atom],
        given: &Assignment,
        accept: &dyn Fn(&Assignment) -> bool,
    ) -> bool {
        let mut rest: Vec<Atom> = atoms.iter().map(|atom| atom.map(|t| given.apply(t))).collect();
        let Some(next) = (0..rest.len()).min_by_key(|&i| breadth(rest[i])) else {
            return given.completed().iter().any(accept);
        };
        let solutions = self.solve(rest.remove(next), given);
        solutions.iter().any(|extended| self.any_solution(&rest, extended, accept))
    }

    /// The extensions of `given` that satisfy `atom`, to which it has been applied.
    fn solve(&self, atom: Atom, given: &Assignment) -> Vec<Assignment> {
        let bundle = self.bundle;
        let pairs = |first, second, related: &dyn Fn(Node, Node) -> bool| {
            let seconds = |(m, given): (Node, Assignment)| {
                self.nodes(second, &given, &|n| related(m, n)).into_iter().map(|(_, found)| found)
            };
            self.nodes(first, given, &|_| true).into_iter().flat_map(seconds).collect()
        };
        let single = |node, given: &Assignment, fits: &dyn Fn(Node) -> bool| {
            self.nodes(node, given, fits).into_iter().map(|(_, found)| found).collect::<Vec<_>>()
        };
        match atom {
            Atom::Length { role, strand, height } => self.length(role, strand, height, given),
            Atom::Param { role, param, strand, value } => {
                self.parameter(role, param, strand, value, given)
            }
            Atom::Prec(m, n) => pairs(m, n, &|m, n| bundle.precedes(m, n)),
            Atom::CommPair(m, n) => pairs(m, n, &|m, n| bundle.communicates(m, n)),
            Atom::LeadsTo(m, n) => pairs(m, n, &|m, n| bundle.leads_to(m, n)),
            Atom::SameLocn(m, n) => pairs(m, n, &|m, n| bundle.same_location(m, n)),
            Atom::StateNode(node) => single(node, given, &|n| bundle.event(n).is_state()),
            Atom::Trans(node) => single(node, given, &|n| bundle.is_transition(n)),
            Atom::Assumes(fact) if atom.comparison().is_some() => {
                Vec::from_iter(is_true_of_numerals(fact.term).then(|| given.clone()))
            }
            Atom::InProof(..) => unreachable!("no model has it"),
            Atom::Assumes(wanted) => {
                let listed = self.assumptions.terms(wanted.kind);
                listed.flat_map(|term| given.equate(wanted.term, term)).collect()
            }
            Atom::FreshAt(fresh, node) => {
                let mut solutions = Vec::new();
                for term in self.assumptions.terms(fresh.kind) {
                    let Some(origin) = origins(fresh.kind.of(term), bundle).next() else {
                        continue;
                    };
                    for found in given.equate(fresh.term, term) {
                        solutions.extend(single(node, &found, &|n| n == origin));
                    }
                }
                solutions
            }
            Atom::Equal(left, right) => given.equate(left, right),
            Atom::Component(part, whole) => {
                whole.components().into_iter().flat_map(|leaf| given.equate(part, leaf)).collect()
            }
        }
    }

    /// The nodes that `pattern` can denote and that pass `fits`.
    fn nodes(
        &self,
        pattern: NodeTerm,
        given: &Assignment,
        fits: &dyn Fn(Node) -> bool,
    ) -> Vec<(Node, Assignment)> {
        let mut found = Vec::new();
        for (strand, given) in self.strands(pattern.strand, given) {
            let nodes = (0..self.bundle.trace(strand).len()).map(|index| strand.at(index));
            for node in nodes.filter(|&node| fits(node)) {
                let placed = given.equate(pattern.index, Term::index(node.index()));
                found.extend(placed.into_iter().map(|assignment| (node, assignment)));
            }
        }
        found
    }

    fn strands(&self, pattern: Term, given: &Assignment) -> Vec<(StrandId, Assignment)> {
        let denoting = |strand: StrandId| {
            given.equate(pattern, strand.term()).into_iter().map(move |found| (strand, found))
        };
        self.bundle.strands().flat_map(denoting).collect()
    }

    fn length(&self, role: RoleId, z: Term, height: Term, given: &Assignment) -> Vec<Assignment> {
        let mut solutions = Vec::new();
        for (strand, given) in self.strands(z, given) {
            for candidate in 1..=self.bundle.trace(strand).len() {
                for found in given.equate(height, Term::index(candidate)) {
                    // What the role's parameters would be does not matter here.
                    let fits = !self.readings(role, strand, candidate, &found).is_empty();
                    solutions.extend(fits.then_some(found));
                }
            }
        }
        solutions
    }

    fn parameter(
        &self,
        role: RoleId,
        param: usize,
        z: Term,
        value: Term,
        given: &Assignment,
    ) -> Vec<Assignment> {
        let written = self.bundle.protocol.role(role);
        let height = written.height_of(written.params[param].term());
        let strands = self.strands(z, given).into_iter();
        let readings = strands.flat_map(|(strand, at)| self.readings(role, strand, height, &at));
        readings.flat_map(|(bindings, found)| found.equate(value, bindings[param])).collect()
    }

    /// The bindings under which the first `height` events of `strand` are those of `role`.
    fn readings(
        &self,
        role: RoleId,
        strand: StrandId,
        height: usize,
        given: &Assignment,
    ) -> Vec<(Vec<Term>, Assignment)> {
        let (instance, written) = (self.bundle.instance(strand), self.bundle.protocol.role(role));
        if self.claimants.is_some() {
            let bindings = self.bundle.as_run_of(strand, role, height);
            return bindings.map(|bindings| (bindings, given.clone())).into_iter().collect();
        }
        if height > instance.height.min(written.trace.len())
            || self.bundle.role(strand).kind != written.kind
        {
            return Vec::new();
        }
        if instance.role == role {
            return vec![(instance.bindings.clone(), given.clone())];
        }
        let most = if self.is_verdict { Role::legible_length } else { Role::untested_length };
        if height > most(written).min(most(self.bundle.role(strand))) {
            return Vec::new();
        }
        let events = written.trace[..height].iter().zip(self.bundle.trace(strand));
        if events.clone().any(|(ours, theirs)| ours.direction != theirs.direction) {
            return Vec::new();
        }
        let mut given = given.clone();
        let unknowns: Vec<_> = written.params_at(height).iter().map(|&p| given.spare(p)).collect();
        let equations =
            events.map(|(ours, theirs)| (bind(ours.message, &unknowns), theirs.message));
        given.equate_all(equations).into_iter().map(|found| (unknowns.clone(), found)).collect()
    }
}

/// Roughly how many solutions an atom has. The narrowest is solved first.
fn breadth(atom: Atom) -> usize {
    let open = atom.terms().into_iter().filter(|&term| has_parameters(term)).count();
    match atom {
        _ if open == 0 => 0,
        _ if atom.comparison().is_some() => 22,
        Atom::Equal(a, b) if [a, b].iter().any(|&it| it.may_reduce() && has_parameters(it)) => 19,
        Atom::Equal(..) if open == 1 => 1,
        Atom::Length { strand, .. } | Atom::Param { strand, .. } if !has_parameters(strand) => 1,
        Atom::Equal(..) => 20,
        // Its parts are not known until everything else is.
        Atom::Component(_, whole) if has_parameters(whole) => 21,
        Atom::Length { .. } => 3,
        _ => 2 * open,
    }
}
