//! From a shape in which a question fails to the attack that is reported. Only what `replay`
//! accepts becomes one.

use std::sync::Arc;

use super::answer::{Answer, Attack, Judgement, Search};
use super::execution::{explain, test};
use super::notes::notes;
use crate::algebra::{Term, Unifier};
use crate::model::{
    Action, Assumed, Assumption, Execution, Instance, Move, Problem, Protocol, Regime, Run,
    StrandId, Test, When,
};
use crate::replay::{self, Fault, Replayed, Target};
use crate::search::Label;
use crate::skeleton::{Context, Preskeleton, Skeleton};

/// What the checker is asked of a run.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub protocol: &'a Arc<Protocol>,
    pub target: Target<'a>,
    pub regime: Regime,
}

impl Replay<'_> {
    /// The execution has numerals for the numbers of `run`: the first that the checker accepts.
    pub fn of(self, run: &Run) -> Result<(Execution, Replayed), String> {
        self.numbered(run).map(|(_, replayed)| replayed)
    }

    /// Whether `run` is an execution of which the question speaks, whatever the answer.
    pub fn admits(self, run: &Run) -> bool {
        let Replay { protocol, target, regime } = self;
        run.numberings(protocol).any(|numbering| {
            explain(protocol, &run.numbered(&numbering), regime.passive).is_some_and(|execution| {
                let refusal = replay::check(protocol, target, &execution, regime).err();
                refusal.is_none_or(|it| it.fault == Fault::NotViolated)
            })
        })
    }

    /// Whether some numerals make an execution of `shape`. Its comparisons alone do not show that.
    pub fn has_numbers_for(self, shape: &Skeleton) -> bool {
        let run = shape.to_run();
        run.number_variables().is_empty() || self.admits(&run)
    }

    fn numbered(self, run: &Run) -> Result<(Unifier, (Execution, Replayed)), String> {
        let mut refusal = None;
        for numbering in run.numberings(self.protocol) {
            match self.as_it_is(&run.numbered(&numbering)) {
                Ok(replayed) => return Ok((numbering, replayed)),
                Err(reason) => _ = refusal.get_or_insert(reason),
            }
        }
        Err(refusal.unwrap_or("no numbers fit".into()))
    }

    fn as_it_is(self, run: &Run) -> Result<(Execution, Replayed), String> {
        let Replay { protocol, target, regime } = self;
        let mut execution =
            explain(protocol, run, regime.passive).ok_or("a reception cannot be derived")?;
        let password = replay::password(protocol, target, &execution);
        execution.test = password.and_then(|secret| test(protocol, &execution, secret));
        let replayed = replay::check(protocol, target, &execution, regime);
        Ok((execution, replayed.map_err(|rejection| rejection.reason)?))
    }

    /// Judges a search by the smallest of its shapes that are `failing`.
    pub fn judge(
        self,
        Search { problem, derivation, .. }: &Search,
        failing: impl Iterator<Item = Label>,
        failure: impl FnOnce(Label) -> String,
    ) -> Answer {
        let size = |&label: &Label| {
            let vertex = derivation.vertex(label);
            (!vertex.unrealized.is_empty(), vertex.skeleton.events().count())
        };
        let Some(label) = failing.min_by_key(size) else {
            return derivation.limit().map_or(Judgement::Holds(None).into(), Answer::open);
        };
        let vertex = derivation.vertex(label);
        match vertex.unrealized.first() {
            Some(node) => Answer::open(format!(
                "it fails in a shape whose node {node} has too low a priority to be solved"
            )),
            None => self.attack(problem, vertex.skeleton.clone(), Some(label), failure(label)),
        }
    }

    pub fn attack(
        self,
        problem: &Problem,
        shape: Skeleton,
        label: Option<Label>,
        failure: String,
    ) -> Answer {
        let run = shape.to_run();
        let (numbering, (execution, Replayed { dropped_keys, .. })) = match self.numbered(&run) {
            Ok(replayed) => replayed,
            Err(_) if !run.number_variables().is_empty() => {
                return Answer::open("it may fail in a shape, for which no numbers were found");
            }
            Err(why) => return Answer::internal_error(format!("an attack does not replay: {why}")),
        };
        let shape =
            if run == execution.run { shape } else { shape.substituted(&numbering).into_stated() };
        let shown = with_reveals(self.protocol, &execution, &dropped_keys);
        let execution = shown.and_then(|run| self.of(&run).ok()).map_or(execution, |it| it.0);
        let notes = notes(self.protocol, self.target, &execution);
        let attack = Attack { failure, problem: problem.clone(), shape, label, execution };
        Answer { notes, ..Judgement::Violated(Box::new(attack)).into() }
    }

    /// `run`, with what the question assumes of it.
    pub fn with_assumed(self, context: &Context, run: &Run) -> Skeleton {
        self.completed(context, run).0
    }

    fn completed(self, context: &Context, run: &Run) -> (Skeleton, Vec<Assumption>) {
        let (run, assumed) = match self.of(run) {
            Ok((execution, replayed)) => (execution.run, replayed.assumed),
            Err(_) => (run.clone(), Vec::new()),
        };
        let shape = Skeleton::of_run(context, &run);
        (self.accept(context, (*shape).clone(), &assumed).unwrap_or(shape), assumed)
    }

    /// `part` with what is `assumed`, if that replays.
    fn accept(
        self,
        context: &Context,
        part: Preskeleton,
        assumed: &[Assumption],
    ) -> Option<Skeleton> {
        let mut run = part.into_stated().to_run();
        let due = assumed.iter().filter(|due| !run.assumptions.contains(due));
        run.assumptions.extend(due.copied().collect::<Vec<_>>());
        let part = Skeleton::of_run(context, &run);
        (!context.halted() && self.of(&part.to_run()).is_ok()).then_some(part)
    }

    /// `run`, which replays, without each event, edge and assumption that it replays without.
    pub fn cut_down(self, context: &Context, run: &Run) -> Skeleton {
        let (mut shape, assumed) = self.completed(context, run);
        let accept = |part| self.accept(context, part, &assumed);
        let size = |shape: &Skeleton| (shape.events().count(), shape.edges.clone());
        loop {
            let before = size(&shape);
            for id in shape.strand_ids().rev() {
                let shorter = shortenings(context, &shape, id).find_map(accept);
                shape = shorter.unwrap_or(shape);
            }
            for edge in shape.edges.clone() {
                let edges = shape.edges_where(|from, to| (from, to) != edge);
                shape = accept(Preskeleton { edges, ..(*shape).clone() }).unwrap_or(shape);
            }
            if size(&shape) == before {
                break;
            }
        }
        for needless in shape.assumptions.clone().into_iter().filter(|it| !assumed.contains(it)) {
            let mut part = (*shape).clone();
            part.assumptions.retain(|&other| other != needless);
            shape = accept(part).unwrap_or(shape);
        }
        shape
    }
}

/// Each way to end a strand sooner, the shortest first. The point of view keeps its heights.
fn shortenings(
    context: &Context,
    shape: &Skeleton,
    id: StrandId,
) -> impl Iterator<Item = Preskeleton> {
    let stated = shape.point_of_view.iter().zip(&context.problem.strands);
    let least = stated.filter(|&(&image, _)| image == id).map(|(_, strand)| strand.height).max();
    (least.unwrap_or(0)..shape.strand(id).height()).map(move |height| {
        let mut heights: Vec<usize> = shape.strands.iter().map(|strand| strand.height()).collect();
        heights[id.number()] = height;
        shape.restricted(context, &heights, |id| id)
    })
}

/// The run of `execution`, with a reveal for each of the `keys` that the adversary guesses in it.
/// The engines let it guess a key that a claim drops, which is quicker and gives the same verdict.
fn with_reveals(protocol: &Protocol, execution: &Execution, keys: &[Term]) -> Option<Run> {
    let (role, mut run) = (protocol.reveal_role(When::AnyTime)?, execution.run.clone());
    for &key in keys {
        let guessing = Move { result: key, action: Action::Guessed };
        let guesses = execution.steps.iter().filter(|step| step.source.moves().contains(&guessing));
        let is_tested =
            execution.test.iter().flat_map(Test::recipes).any(|it| it.contains(&guessing));
        let reveal = StrandId::new(run.strands.len()).at(0);
        let edges: Vec<_> = guesses.map(|step| (reveal, step.node)).collect();
        if (is_tested || !edges.is_empty())
            && !run.assumptions.contains(&Assumed::PenNonOrig.of(key))
        {
            run.strands.push(Instance { role, height: 1, bindings: vec![key] });
            run.precedes.extend(edges);
            run.assumptions.push(Assumed::PenNonOrig.of(key));
        }
    }
    (run != execution.run).then_some(run)
}
