//! Making a cast obey the rules: wherever an antecedent is true, make one case of the conclusion
//! true, by equating values and adding assumptions and edges. No run is added or merged, since that
//! is another cast.
//!
//! This only proposes. A formula that it does not know is taken as true, and left to the judge.

use super::cast::{Cast, FOREIGN, Stage, opened, starts_with};
use crate::algebra::{Term, Var};
use crate::model::{Assumption, Atom, Edge, Node, NodeTerm, Reading, RoleId, Rule, StrandId};
use crate::replay::equations::Assignment;
use crate::replay::terms::{self, replace_parameters};

/// Rules that fire more often than this on one cast may never stop.
const MOST_FIRINGS: usize = 24;

/// What would make some formulas true.
#[derive(Clone, Default)]
struct Repair {
    values: Assignment,
    assumptions: Vec<Assumption>,
    edges: Vec<Edge>,
}

impl Repair {
    fn with_each(&self, solutions: impl IntoIterator<Item = Assignment>) -> Vec<Repair> {
        solutions.into_iter().map(|values| Repair { values, ..self.clone() }).collect()
    }

    fn applied_to(self, cast: &Cast) -> Cast {
        let mut cast = cast.clone();
        cast.run.assumptions.extend(self.assumptions);
        cast.run.precedes.extend(self.edges);
        cast.refined(&self.values)
    }
}

impl Stage<'_> {
    /// The least instances of `cast` that meet the constraints of the point of view.
    pub fn constrained(&self, cast: &Cast) -> Vec<Cast> {
        let image = |atom: &Atom| atom.map(|term| cast.image(self.problem, term));
        let atoms: Vec<Atom> = self.problem.constraints.iter().map(image).collect();
        let solver = Solver { stage: self, cast, owner: None, may_change: true };
        solver.all(&atoms, &Repair::default()).into_iter().map(|it| it.applied_to(cast)).collect()
    }

    /// The least instances of `cast` of which every rule is true.
    pub fn chase(&self, cast: Cast) -> Vec<Cast> {
        let (mut open, mut closed) = (vec![(cast, 0)], Vec::new());
        while let Some((cast, firings)) = open.pop() {
            match self.repairs(&cast) {
                None => closed.push(cast),
                Some(_) if firings == MOST_FIRINGS => {}
                Some(repairs) => {
                    open.extend(repairs.into_iter().map(|it| (it.applied_to(&cast), firings + 1)));
                }
            }
        }
        closed
    }

    /// The ways to mend one place where `cast` breaks a rule, if it does.
    fn repairs(&self, cast: &Cast) -> Option<Vec<Repair>> {
        let rules = &self.problem.protocol.rules;
        // What is true of a cast is what holds with all its unknowns distinct.
        let closed = (!rules.is_empty()).then(|| cast.closed())?;
        let finder = Solver { stage: self, cast: &closed, owner: None, may_change: false };
        let mender = Solver { cast, may_change: true, ..finder };
        rules.iter().find_map(|Rule { sentence, owner, .. }| {
            let cases = || sentence.conclusions.iter().map(|case| apart(&case.atoms));
            let is_broken = |place: &Repair| cases().all(|it| finder.all(&it, place).is_empty());
            let antecedent = apart(&sentence.antecedent);
            let places = Solver { owner: *owner, ..finder }.all(&antecedent, &Repair::default());
            let broken = places.into_iter().find(is_broken)?;
            let there = |atom: Atom| atom.map(|term| opened(broken.values.apply(term)));
            let cases = cases().map(|case| case.into_iter().map(there).collect::<Vec<_>>());
            Some(cases.flat_map(|case| mender.all(&case, &Repair::default())).collect())
        })
    }
}

/// Formulas with their variables renamed clear of any cast's, and the runs named first.
fn apart(atoms: &[Atom]) -> Vec<Atom> {
    let moved = |var: Var| Var::parameter(FOREIGN + var.number(), var.sort(), var.name()).term();
    let mut atoms: Vec<_> =
        atoms.iter().map(|atom| atom.map(|term| replace_parameters(term, &moved))).collect();
    atoms.sort_by_key(|atom| !matches!(atom, Atom::Length { .. } | Atom::Param { .. }));
    atoms
}

#[derive(Clone, Copy)]
struct Solver<'a> {
    stage: &'a Stage<'a>,
    cast: &'a Cast,
    /// The role whose statement has these formulas as its antecedent.
    owner: Option<RoleId>,
    /// Whether the formulas are to be made true, and not just found so.
    may_change: bool,
}

impl Solver<'_> {
    fn all(&self, atoms: &[Atom], given: &Repair) -> Vec<Repair> {
        atoms.iter().fold(vec![given.clone()], |so_far, &atom| {
            so_far.iter().flat_map(|given| self.solve(atom, given)).collect()
        })
    }

    fn solve(&self, atom: Atom, given: &Repair) -> Vec<Repair> {
        let (values, protocol) = (&given.values, &self.stage.problem.protocol);
        let mut changed = given.clone();
        match atom {
            Atom::Length { role, strand, height } => {
                let runs = self.runs(role, strand, height.numeral().unwrap_or(1), values);
                return given.with_each(runs.into_iter().map(|(_, found)| found));
            }
            Atom::Param { role, param, strand, value } => {
                let height =
                    protocol.role(role).height_of(protocol.role(role).params[param].term());
                let runs = self.runs(role, strand, height, values).into_iter();
                return given.with_each(runs.flat_map(|(own, at)| at.equate(value, own[param])));
            }
            Atom::Equal(left, right) => return given.with_each(values.equate(left, right)),
            Atom::Assumes(wanted) if self.may_change => changed.assumptions.push(wanted),
            Atom::Assumes(wanted) => {
                let listed = self.cast.run.assumptions.iter().filter(|a| a.kind == wanted.kind);
                return given.with_each(listed.flat_map(|a| values.equate(wanted.term, a.term)));
            }
            Atom::Prec(m, n) => match self.node(m, values).zip(self.node(n, values)) {
                Some((m, n)) if self.precedes(m, n) => {}
                Some((m, n)) if self.may_change && m != n && !self.precedes(n, m) => {
                    changed.edges.push((m, n));
                }
                _ => return Vec::new(),
            },
            _ => {}
        }
        vec![changed]
    }

    /// The ways for `z` to be a run of `role` this far, each with the role's bindings.
    fn runs(
        &self,
        role: RoleId,
        z: Term,
        height: usize,
        given: &Assignment,
    ) -> Vec<(Vec<Term>, Assignment)> {
        let mut found = Vec::new();
        for (strand, _) in self.cast.strands().filter(|(_, trace)| trace.len() >= height) {
            for given in given.equate(z, strand.term()) {
                found.extend(self.readings(role, strand, height, given));
            }
        }
        found
    }

    fn readings(
        &self,
        role: RoleId,
        strand: StrandId,
        height: usize,
        mut given: Assignment,
    ) -> Vec<(Vec<Term>, Assignment)> {
        let (Stage { problem, reading, kin, .. }, run) = (self.stage, &self.cast.run);
        let (own, written) = (&run.strands[strand.number()], problem.protocol.role(role));
        if own.role == role {
            return vec![(own.bindings.clone(), given)];
        }
        if role == RoleId::LISTENER || own.role == RoleId::LISTENER {
            return Vec::new();
        }
        if reading.goes_by_name {
            let is_claimant =
                *reading == Reading::claim(role) && run.point_of_view.contains(&strand);
            if self.owner.is_some() && !is_claimant {
                return Vec::new();
            }
            let kin = kin[own.role.0]
                .iter()
                .filter(|kin| kin.role == role && kin.height >= height && !kin.swaps_names);
            return kin.map(|kin| (kin.bindings(&own.bindings), given.clone())).collect();
        }
        let legible =
            written.legible_length().min(problem.protocol.role(own.role).legible_length());
        if *reading == Reading::GOAL && height > legible {
            return Vec::new();
        }
        let unknowns: Vec<_> = written.params_at(height).iter().map(|&p| given.spare(p)).collect();
        let prefix = terms::trace(written, height, &unknowns);
        let fits = starts_with(&self.cast.traces[strand.number()], &prefix, &given);
        fits.into_iter().map(|found| (unknowns.clone(), found)).collect()
    }

    fn node(&self, term: NodeTerm, values: &Assignment) -> Option<Node> {
        let (strand, index) = (values.apply(term.strand).numeral()?, term.index.numeral()?);
        (index < self.cast.traces[strand].len()).then(|| StrandId::new(strand).at(index))
    }

    /// Whether the strands and edges of the cast lead from one node to the other.
    fn precedes(&self, from: Node, to: Node) -> bool {
        let reaches = |m: Node, n: Node| m.strand == n.strand && m.index() <= n.index();
        let mut later = vec![from.strand.at(from.index() + 1)];
        let leaves = |later: &[Node], &(m, n): &Edge| {
            !later.contains(&n) && (m == from || later.iter().any(|&at| reaches(at, m)))
        };
        while let Some(edge) = self.cast.run.precedes.iter().find(|edge| leaves(&later, edge)) {
            later.push(edge.1);
        }
        later.iter().any(|&at| reaches(at, to))
    }
}
