//! Who takes part in an execution: up to three runs, some of which play the point of view.
//!
//! A value is an unknown until something forces it to equal another. A run that is not in the
//! point of view ends with a transmission, since a last reception is of no use to anyone.

use crate::algebra::{Term, Var};
use crate::model::{Assumed, Assumption, Event, Instance, Node, Problem, RoleId, Run, StrandId};
use crate::replay::equations::Assignment;
use crate::replay::point_of_view::assumed_by;
use crate::replay::terms::{self, bind, extractable, origin, replace};

const MOST_RUNS: usize = 3;

#[derive(Clone, Default)]
pub struct Cast {
    /// Its ordering is only what the point of view demands.
    pub run: Run,
    pub traces: Vec<Vec<Event>>,
    /// Unique values that must originate at these nodes: a role's own, and the point of view's.
    pub pinned: Vec<(Term, Node)>,
    /// Each atom that a role chooses, with the transmission that first carries it in the role.
    pub chosen: Vec<(Term, Node)>,
    unknowns: usize,
}

/// Every cast for `problem`, the smallest first.
pub fn casts(problem: &Problem) -> Vec<Cast> {
    let mut start = Cast::default();
    start.run.values = problem.vars.iter().map(|&var| start.unknown(var)).collect();
    let mut casts = vec![start];
    for strand in &problem.strands {
        casts = casts.iter().flat_map(|cast| cast.play(problem, strand)).collect();
    }
    casts.iter_mut().for_each(|cast| cast.adopt_assumptions(problem));

    let extras = parts(problem, &[]);
    let mut all: Vec<(Cast, usize)> = casts.into_iter().map(|cast| (cast, 0)).collect();
    let mut next = 0;
    while let Some((cast, first)) = all.get(next).cloned() {
        if cast.runs() < MOST_RUNS {
            all.extend((first..extras.len()).map(|i| (cast.joined_by(problem, extras[i]), i)));
        }
        next += 1;
    }
    all.into_iter().map(|(cast, _)| cast).collect()
}

/// The roles and heights that a run may have, if it must be able to play one of `strands`.
fn parts(problem: &Problem, strands: &[Instance]) -> Vec<(RoleId, usize)> {
    let mut parts = Vec::new();
    for role in problem.protocol.role_ids().filter(|&role| role != RoleId::LISTENER) {
        for (index, event) in problem.protocol.role(role).trace.iter().enumerate() {
            if event.is_send() || strands.iter().any(|strand| strand.height == index + 1) {
                parts.push((role, index + 1));
            }
        }
    }
    parts
}

impl Cast {
    fn unknown(&mut self, like: Var) -> Term {
        self.unknowns += 1;
        Var::parameter(self.unknowns, like.sort(), like.name()).term()
    }

    fn runs(&self) -> usize {
        self.run.strands.iter().filter(|strand| strand.role != RoleId::LISTENER).count()
    }

    pub fn strands(&self) -> impl Iterator<Item = (StrandId, &[Event])> {
        self.traces.iter().enumerate().map(|(number, trace)| (StrandId::new(number), &trace[..]))
    }

    /// A term of the problem, in terms of this cast's unknowns.
    fn image(&self, problem: &Problem, term: Term) -> Term {
        let place = |var| problem.vars.iter().position(|&other| other == var);
        replace(term, &|var| self.run.values[place(var).expect("a variable of the problem")])
    }

    fn joined_by(&self, problem: &Problem, (role, height): (RoleId, usize)) -> Cast {
        let (mut cast, written) = (self.clone(), problem.protocol.role(role));
        let strand = StrandId::new(cast.traces.len());
        let bindings: Vec<_> = written.params_at(height).iter().map(|&p| cast.unknown(p)).collect();
        let prefix = &written.trace[..height];
        let place = |fresh| Some((bind(fresh, &bindings), strand.at(originates(fresh, prefix)?)));
        for inherited in written.assumptions.iter().filter(|a| a.height <= height) {
            let Assumption { kind, term } = inherited.assumption;
            cast.run.assumptions.push(kind.of(bind(term, &bindings)));
            cast.pinned.extend(place(term).filter(|_| kind == Assumed::UniqOrig));
        }
        let carried = prefix.iter().flat_map(|event| ingredients(event.message));
        cast.chosen.extend(carried.filter(|part| part.is_atom()).filter_map(place));
        cast.traces.push(terms::trace(written, height, &bindings));
        cast.run.strands.push(Instance { role, height, bindings });
        cast
    }

    /// The ways for a run, new or already here and of whichever role, to play `source`.
    fn play(&self, problem: &Problem, source: &Instance) -> Vec<Cast> {
        let new = StrandId::new(self.traces.len());
        let mut options = Vec::new();
        if source.role == RoleId::LISTENER {
            options.push((self.joined_by(problem, (source.role, source.height)), new));
        } else {
            let is_run = |id: &StrandId| self.run.strands[id.number()].role != RoleId::LISTENER;
            let present = self.strands().map(|(id, _)| id).filter(is_run);
            options.extend(present.map(|id| (self.clone(), id)));
            let parts = parts(problem, &problem.strands).into_iter();
            options.extend(parts.map(|part| (self.joined_by(problem, part), new)));
        }
        let wanted = self.trace_of(problem, source);
        let mut casts = Vec::new();
        for (mut cast, strand) in options {
            cast.run.point_of_view.push(strand);
            let trace = &cast.traces[strand.number()];
            let solutions = starts_with(trace, &wanted, &Assignment::default());
            casts.extend(solutions.iter().map(|solution| cast.refined(solution)));
        }
        casts
    }

    fn trace_of(&self, problem: &Problem, source: &Instance) -> Vec<Event> {
        let bindings: Vec<_> = source.bindings.iter().map(|&t| self.image(problem, t)).collect();
        terms::trace(problem.protocol.role(source.role), source.height, &bindings)
    }

    fn adopt_assumptions(&mut self, problem: &Problem) {
        for Assumption { kind, term } in assumed_by(problem) {
            let image = self.image(problem, term);
            self.run.assumptions.push(kind.of(image));
            for (source, strand) in problem.strands.iter().zip(&self.run.point_of_view) {
                let role = problem.protocol.role(source.role);
                let trace = terms::trace(role, source.height, &source.bindings);
                let index = originates(term, &trace).filter(|_| kind == Assumed::UniqOrig);
                self.pinned.extend(index.map(|index| (image, strand.at(index))));
            }
        }
        let place = |node: Node| self.run.point_of_view[node.strand.number()].at(node.index());
        self.run.precedes = problem.precedes.iter().map(|&(m, n)| (place(m), place(n))).collect();
    }

    pub fn refined(&self, solution: &Assignment) -> Cast {
        self.map(|term| solution.apply(term))
    }

    pub fn map(&self, change: impl Fn(Term) -> Term) -> Cast {
        let mut cast = self.clone();
        let Run { strands, assumptions, values, .. } = &mut cast.run;
        let terms = (strands.iter_mut().flat_map(|strand| &mut strand.bindings).chain(values))
            .chain(assumptions.iter_mut().map(|assumed| &mut assumed.term))
            .chain(cast.traces.iter_mut().flatten().map(|event| &mut event.message))
            .chain(cast.pinned.iter_mut().chain(&mut cast.chosen).map(|(term, _)| term));
        terms.for_each(|term| *term = change(*term));
        cast
    }
}

pub fn originates(atom: Term, trace: &[Event]) -> Option<usize> {
    origin(Assumed::UniqOrig.of(atom), trace)
}

/// `term`, and then all that it carries.
pub fn ingredients(term: Term) -> Vec<Term> {
    let mut found = vec![term];
    let mut next = 0;
    while let Some(&whole) = found.get(next) {
        found.extend(extractable(whole));
        next += 1;
    }
    found
}

/// The ways to extend `given` so that `trace` starts with `prefix`.
pub fn starts_with(trace: &[Event], prefix: &[Event], given: &Assignment) -> Vec<Assignment> {
    let events = prefix.iter().zip(trace);
    if trace.len() < prefix.len() || events.clone().any(|(a, b)| a.direction != b.direction) {
        return Vec::new();
    }
    given.equate_all(events.map(|(a, b)| (a.message, b.message)))
}
