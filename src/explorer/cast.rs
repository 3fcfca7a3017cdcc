//! Who takes part in an execution: up to three runs, some of which play the point of view.
//!
//! A value is an unknown until something forces it to equal another. A run that is not in the
//! point of view ends with a transmission, since a last reception is of no use to anyone.

use std::collections::VecDeque;

use crate::algebra::{Op, Term, Unifier, Var};
use crate::model::{
    Assumed, Assumption, Event, Instance, Likeness, Node, Problem, Reading, Regime, RoleId, Run,
    StrandId,
};
use crate::replay::equations::Assignment;
use crate::replay::point_of_view::assumed_by;
use crate::replay::terms::{self, bind, extractable, origin, replace};

const MOST_RUNS: usize = 3;

/// The unknowns of a cast are numbered below this, and those of a formula from it on.
pub const FOREIGN: usize = 1 << 16;

#[derive(Clone, Default)]
pub struct Cast {
    /// Its ordering is only what the point of view and the rules demand.
    pub run: Run,
    pub traces: Vec<Vec<Event>>,
    /// Unique values that must originate at these nodes: a role's own, and the point of view's.
    pub pinned: Vec<(Term, Node)>,
    /// Each atom that a role chooses, with the transmission that first carries it in the role.
    pub chosen: Vec<(Term, Node)>,
    /// The strands that only hand the adversary an atom, which does not start there.
    pub reveals: Vec<StrandId>,
    pub passive: bool,
    unknowns: usize,
}

/// What is explored: a point of view, and the way in which its protocol is read.
pub struct Stage<'a> {
    pub problem: &'a Problem,
    pub reading: Reading,
    pub regime: Regime,
    /// For each role, the others of which its runs are runs too.
    pub kin: Vec<Vec<Likeness>>,
}

impl<'a> Stage<'a> {
    pub fn new(problem: &'a Problem, reading: Reading, regime: Regime) -> Self {
        let kin = problem.protocol.role_ids().map(|role| problem.protocol.kin_of(role)).collect();
        Stage { problem, reading, regime, kin }
    }

    /// Every cast, the smallest first.
    pub fn casts(&self) -> impl Iterator<Item = Cast> {
        let problem = self.problem;
        let mut start = Cast { passive: self.regime.passive, ..Cast::default() };
        start.run.values = problem.vars.iter().map(|&var| start.unknown(var)).collect();
        let mut casts = vec![start];
        for strand in &problem.strands {
            casts = casts.iter().flat_map(|cast| cast.play(self, strand)).collect();
        }
        casts.iter_mut().for_each(|cast| cast.adopt_assumptions(self));

        let extras = parts(problem, &[]);
        let mut queue: VecDeque<(Cast, usize)> = casts.into_iter().map(|cast| (cast, 0)).collect();
        std::iter::from_fn(move || {
            let (cast, first) = queue.pop_front()?;
            if cast.runs() < MOST_RUNS {
                let larger = (first..extras.len()).map(|i| (cast.joined_by(problem, extras[i]), i));
                queue.extend(larger);
            }
            Some(cast)
        })
    }

    /// Whether a run of `role` may play `source`, if its events fit.
    fn may_play(&self, role: RoleId, source: &Instance) -> bool {
        let is_kin = |kin: &Likeness| kin.role == source.role && kin.height >= source.height;
        let legible = |role| self.problem.protocol.role(role).legible_length();
        match self.reading {
            _ if role == source.role => true,
            Reading::SHAPES => true,
            Reading::GOAL => source.height <= legible(role).min(legible(source.role)),
            _ => self.kin[role.0].iter().any(is_kin),
        }
    }
}

/// The roles and heights that a run may have, if it must be able to play one of `strands`.
fn parts(problem: &Problem, strands: &[Instance]) -> Vec<(RoleId, usize)> {
    let mut parts = Vec::new();
    let has_runs = |&id: &RoleId| id != RoleId::LISTENER && !problem.protocol.role(id).is_reveal();
    for role in problem.protocol.role_ids().filter(has_runs) {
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

    pub fn strand_ids(&self) -> Vec<StrandId> {
        self.strands().map(|(id, _)| id).collect()
    }

    pub fn event(&self, node: Node) -> Event {
        self.traces[node.strand.number()][node.index()]
    }

    pub fn is_listener(&self, strand: StrandId) -> bool {
        self.run.strands[strand.number()].role == RoleId::LISTENER
    }

    pub fn bindings(&self) -> impl Iterator<Item = Term> {
        self.run.strands.iter().flat_map(|strand| &strand.bindings).copied()
    }

    /// A term of the problem, in terms of this cast's unknowns and strands.
    pub fn image(&self, problem: &Problem, term: Term) -> Term {
        if let Some(Op::Strand(number)) = term.op() {
            return self.run.point_of_view[number as usize].term();
        }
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
        let carried = prefix.iter().flat_map(|event| ingredients(event.message.payload()));
        cast.chosen.extend(carried.filter(|part| part.is_atom()).filter_map(place));
        cast.traces.push(terms::trace(written, height, &bindings));
        cast.run.strands.push(Instance { role, height, bindings });
        cast
    }

    /// The ways for a run, new or already here and of whichever role, to play `source`.
    fn play(&self, stage: &Stage, source: &Instance) -> Vec<Cast> {
        let (problem, new) = (stage.problem, StrandId::new(self.traces.len()));
        let mut options = Vec::new();
        if source.role == RoleId::LISTENER {
            options.push((self.joined_by(problem, (source.role, source.height)), new));
        } else {
            let present = self.strand_ids().into_iter().filter(|&id| !self.is_listener(id));
            options.extend(present.map(|id| (self.clone(), id)));
            let parts = parts(problem, &problem.strands).into_iter();
            options.extend(parts.map(|part| (self.joined_by(problem, part), new)));
        }
        options.retain(|(cast, id)| stage.may_play(cast.run.strands[id.number()].role, source));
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

    fn adopt_assumptions(&mut self, stage: &Stage) {
        // In a verdict a tie may move the origin, and the judge will see to that.
        let (problem, pins) = (stage.problem, stage.reading == Reading::SHAPES);
        for Assumption { kind, term } in assumed_by(problem) {
            let image = self.image(problem, term);
            self.run.assumptions.push(kind.of(image));
            for (source, strand) in problem.strands.iter().zip(&self.run.point_of_view) {
                let role = problem.protocol.role(source.role);
                let trace = terms::trace(role, source.height, &source.bindings);
                let index = originates(term, &trace).filter(|_| pins && kind == Assumed::UniqOrig);
                self.pinned.extend(index.map(|index| (image, strand.at(index))));
            }
        }
        let place = |node: Node| self.run.point_of_view[node.strand.number()].at(node.index());
        self.run.precedes = problem.precedes.iter().map(|&(m, n)| (place(m), place(n))).collect();
    }

    pub fn refined(&self, solution: &Assignment) -> Cast {
        let mut cast = self.map(|term| solution.apply(term));
        // What the solution leaves open becomes an unknown of the cast.
        while let Some(stray) = cast.foreign_unknown() {
            let own = cast.unknown(stray);
            cast = cast.map(|t| replace(t, &|var| if var == stray { own } else { var.term() }));
        }
        cast
    }

    fn foreign_unknown(&self) -> Option<Var> {
        let terms = self.bindings().chain(self.run.assumptions.iter().map(|a| a.term));
        terms.flat_map(Term::vars).find(|var| var.number() >= FOREIGN)
    }

    /// This cast with a value of its own for each unknown.
    pub fn closed(&self) -> Cast {
        self.map(|t| replace(t, &|var| Var::new(var.number(), var.sort(), var.name()).term()))
    }

    pub fn numbered(&self, numbering: &Unifier) -> Cast {
        self.map(|term| numbering.apply(term))
    }

    fn map(&self, change: impl Fn(Term) -> Term) -> Cast {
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

/// `term` with an unknown for each of its values.
pub fn opened(term: Term) -> Term {
    replace(term, &|var| Var::parameter(var.number(), var.sort(), var.name()).term())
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
