//! From a realized run to an execution: its nodes in a natural order, and for each reception the
//! transmission that it repeats or the adversary's moves that yield it.

mod schedule;
mod web;

use rustc_hash::FxHashSet;

use crate::algebra::{Term, Theory};
use crate::model::{
    Assumed, Assumption, Event, Execution, ExecutionStep, Protocol, RoleKind, Run, Source,
    StrandId, Test,
};
use crate::replay::guess::wrong_guess;
use schedule::Schedule;
use web::Web;

/// Few attacks need terms that grow more than once, and each round multiplies them.
const GROWING_ROUNDS: [usize; 2] = [1, 3];

/// Numbers and explains `run`; `None` if nothing that precedes some reception can supply it.
pub fn explain(protocol: &Protocol, run: &Run, passive: bool) -> Option<Execution> {
    let traces: Vec<Vec<Event>> = run.strands.iter().map(|s| s.trace(protocol).collect()).collect();
    let schedule = Schedule::new(protocol, run, &traces)?;
    let (assumed, secrets) = assumed_and_secret(protocol, run);
    let role = |strand: StrandId| protocol.role(run.strands[strand.number()].role);
    let (kind, is_reveal) = (|strand| role(strand).kind, |strand| role(strand).is_reveal());

    let mut steps: Vec<ExecutionStep> = Vec::new();
    for (position, &node) in schedule.nodes.iter().enumerate() {
        let event = traces[node.strand.number()][node.index()];
        let source = if event.is_send() {
            Source::Own
        } else {
            // A listener only repeats what the adversary had, so it explains nothing.
            let sends = schedule.before(position).map(|earlier| (earlier, &steps[earlier]));
            let sends: Vec<(usize, Term)> = sends
                .filter(|(_, s)| s.event.is_send() && kind(s.node.strand) != RoleKind::Listener)
                .map(|(earlier, step)| (earlier, step.event.message))
                .collect();
            let spilled = |sent: Term| {
                passive && is_audible(sent, &assumed) && sent.payload() == event.message
            };
            let mut delivered =
                sends.iter().filter(|(earlier, _)| !is_reveal(steps[*earlier].node.strand));
            match delivered.rfind(|&&(_, sent)| sent == event.message || spilled(sent)) {
                Some(&(earlier, _)) => Source::Delivered(earlier),
                None if passive && kind(node.strand) == RoleKind::Regular && !event.is_state() => {
                    return None;
                }
                None => {
                    forge(event.message, &sends, &assumed, (&secrets, protocol.signature.theory))?
                }
            }
        };
        steps.push(ExecutionStep { node, event, source });
    }
    Some(Execution { run: run.clone(), steps, test: None })
}

/// The shortest test that is found for a guess at `secret`, once `execution` has ended.
pub fn test(protocol: &Protocol, execution: &Execution, secret: Term) -> Option<Test> {
    let (assumed, secrets) = assumed_and_secret(protocol, &execution.run);
    let sent = execution.steps.iter().map(|step| step.event).enumerate();
    let heard = sent.filter(|(_, event)| event.is_send() && is_audible(event.message, &assumed));
    let heard = heard.map(|(position, event)| (position, event.message.payload()));
    let web = Web::new((&secrets, protocol.signature.theory), heard, GROWING_ROUNDS[0]);
    let values = execution.run.strands.iter().flat_map(|strand| strand.bindings.iter().copied());
    web.test(secret, wrong_guess(secret, values))
}

/// All that is assumed of `run`, and the atoms that the adversary therefore does not start with.
fn assumed_and_secret(protocol: &Protocol, run: &Run) -> (FxHashSet<Assumption>, FxHashSet<Term>) {
    let inherited =
        run.strands.iter().flat_map(|s| protocol.role(s.role).inherited(s.height, &s.bindings));
    let assumed: FxHashSet<Assumption> = run.assumptions.iter().copied().chain(inherited).collect();
    let starting = run.strands.iter().filter(|strand| !protocol.role(strand.role).is_reveal());
    let starting: Vec<Vec<Event>> = starting.map(|strand| strand.uses(protocol)).collect();
    let secrets = assumed.iter().filter(|a| makes_secret(**a, &starting)).map(|a| a.term).collect();
    (assumed, secrets)
}

/// Whether the assumption keeps the adversary from guessing its atom (Guttman, Def. 3.4).
fn makes_secret(assumption: Assumption, traces: &[Vec<Event>]) -> bool {
    matches!(assumption.kind, Assumed::NonOrig | Assumed::PenNonOrig)
        || traces.iter().any(|trace| assumption.start_in(trace).is_some())
}

fn is_audible(sent: Term, assumed: &FxHashSet<Assumption>) -> bool {
    let is_confidential = |channel| assumed.contains(&Assumed::Confidential.of(channel));
    sent.location().is_none() && !sent.channel().is_some_and(is_confidential)
}

/// How the adversary supplies a message that no earlier step sent.
fn forge(
    message: Term,
    sends: &[(usize, Term)],
    assumed: &FxHashSet<Assumption>,
    powers: (&FxHashSet<Term>, Option<&'static Theory>),
) -> Option<Source> {
    if message.channel().is_some_and(|channel| assumed.contains(&Assumed::Authentic.of(channel))) {
        return None;
    }
    let audible = sends.iter().filter(|&&(_, sent)| is_audible(sent, assumed));
    let heard = audible.map(|&(position, sent)| (position, sent.payload()));
    let mut tries = GROWING_ROUNDS.iter().take(if powers.1.is_some() { usize::MAX } else { 1 });
    let (moves, web) = tries.find_map(|&grow| {
        let web = Web::new(powers, heard.clone(), grow);
        Some((web.derive(message.payload())?, web))
    })?;
    match message.location() {
        None => Some(Source::Adversary(moves)),
        Some(_) if assumed.contains(&Assumed::GenState.of(message.content())) => None,
        Some(_) => web.derive(message.content()).map(Source::InitialState),
    }
}

/// Whether the adversary gets a term from what it has `heard`.
#[cfg(test)]
pub fn deriver<'a>(
    protocol: &Protocol,
    secrets: &'a FxHashSet<Term>,
    heard: &[Term],
) -> impl Fn(Term) -> bool + use<'a> {
    let web = Web::new((secrets, protocol.signature.theory), heard.iter().copied().enumerate(), 1);
    move |term| web.derive(term).is_some()
}
