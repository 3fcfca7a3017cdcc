//! Why a run cannot occur: the first reception that no execution gets past.

use super::inquiry::Inquiry;
use crate::algebra::{Names, Sort, Term};
use crate::model::{Assumed, Assumption, Instance, Problem, Protocol, Reading, Role, RoleId};
use crate::notation::Notation;
use crate::search::{Aim, Derivation, Vertex};

/// The first events of one strand of `problem`, with what it assumes of values alone.
pub fn alone(problem: &Problem, strand: usize, height: usize) -> Problem {
    let Instance { role, bindings, .. } = &problem.strands[strand];
    let bindings = bindings[..problem.protocol.role(*role).params_at(height).len()].to_vec();
    let names_strand = |it: &Assumption| {
        it.term.args().iter().copied().chain([it.term]).any(|part| part.sort() == Sort::Strd)
    };
    Problem {
        strands: vec![Instance { role: *role, height, bindings }],
        assumptions: problem.assumptions.iter().copied().filter(|it| !names_strand(it)).collect(),
        precedes: Vec::new(),
        constraints: Vec::new(),
        priorities: Vec::new(),
        goals: Vec::new(),
        ..problem.clone()
    }
}

/// Says why a strand of `problem`, which cannot occur even alone, cannot.
pub fn obstacle(inquiry: &Inquiry, reading: Reading, problem: &Problem, strand: usize) -> String {
    let (protocol, stated) = (&*problem.protocol, &problem.strands[strand]);
    let role = protocol.role(stated.role);
    let attempt = |height| {
        inquiry.search(reading, alone(problem, strand, height), Aim::any_shape()).derivation
    };
    let receptions = (0..stated.height).filter(|&index| role.trace[index].is_recv());
    let mut attempts = receptions.map(|index| (index, attempt(index + 1)));
    // A search that dies before any test was killed by the assumptions or the rules.
    let is_to_blame = |(index, dead): &(usize, Derivation)| {
        dead.vertices().any(|(_, vertex)| vertex.test.is_some())
            && (*index == 0 || !attempt(*index).is_dead())
    };
    let cause = match attempts.find(|(_, search)| search.is_dead()).filter(is_to_blame) {
        Some((index, dead)) => {
            let near = dead.vertices().find_map(|(_, vertex)| near_miss(protocol, vertex));
            let near = near.map_or(String::new(), |near| format!("; {near}"));
            match role.labels.get(index) {
                Some((_, at)) if role.is_silent(index) => format!("it stops at line {}", at.line),
                Some((label, at)) => format!("nothing can supply its {label} (line {})", at.line),
                None => format!(
                    "nothing can supply its event {}, {}{near}",
                    index + 1,
                    event(role, index)
                ),
            }
        }
        None => "the assumptions or the rules forbid its run".into(),
    };
    match stated.height == role.length() {
        true => format!("{} can never finish: {cause}", role.name),
        false if !role.labels.is_empty() => format!("{} never gets this far: {cause}", role.name),
        false => format!("{} can never reach height {}: {cause}", role.name, stated.height),
    }
}

fn event(role: &Role, index: usize) -> String {
    let (event, notation) =
        (role.trace[index], Notation::new(Names::new(role.params.iter().copied())));
    let channel =
        event.message.channel().map_or(String::new(), |it| format!(" on {}", notation.item(it)));
    format!("{} {}{channel}", event.keyword(), notation.brief(event.message.content()))
}

/// A role that could solve the test of a dead skeleton, but for starting a unique value again.
fn near_miss(protocol: &Protocol, dead: &Vertex) -> Option<String> {
    let (skeleton, critical) = (&dead.skeleton, dead.test.as_ref()?.critical);
    let mut found = None;
    for id in protocol.role_ids().filter(|_| !critical.is_atom()) {
        let (role, choices) = (protocol.role(id), protocol.role(id).choices());
        for (index, event) in role.trace.iter().enumerate().filter(|(_, event)| event.is_send()) {
            event.message.each_carried(&mut |part| {
                let mut unifier = skeleton.unifier();
                unifier.unify(part, critical, &mut |unifier| {
                    let made =
                        choices.iter().filter(|it| it.index <= index && !part.is_indeterminate());
                    let clashes = made.filter_map(|choice| {
                        let fresh = choice.fresh.map(|atom| unifier.apply(atom));
                        let mut strands = skeleton.strands.iter().filter(|it| it.role != id);
                        let rival = strands.find(|it| fresh.start_in(&it.trace).is_some())?;
                        let (culprit, atom) = match (choice.is_declared, skeleton.assumes(fresh)) {
                            (false, true) => (id, choice.fresh.term),
                            (true, false) => (
                                rival.role,
                                parameter(protocol, rival.role, &rival.bindings, fresh.term)?,
                            ),
                            _ => return None,
                        };
                        Some(second_start(protocol.role(culprit), fresh.kind.of(atom)))
                    });
                    found = found.take().or(clashes.into_iter().next());
                });
            });
        }
    }
    found
}

fn parameter(protocol: &Protocol, role: RoleId, bindings: &[Term], value: Term) -> Option<Term> {
    let number = bindings.iter().position(|&bound| bound == value)?;
    Some(protocol.role(role).params[number].term())
}

fn second_start(role: &Role, fresh: Assumption) -> String {
    let (name, atom) = (role.name, Names::new(role.params.iter().copied()).show(fresh.term));
    match fresh.kind {
        Assumed::UniqGen => format!(
            "the first use of {atom} by {name} is a transmission, which would generate it a second time"
        ),
        _ => format!(
            "{name} sends {atom} without having received it, which would originate it a second time"
        ),
    }
}
