//! Whether the runs that a problem speaks of can occur at all (docs/semantics.md), and if not, the
//! first reception that no execution gets past.

use std::cell::Cell;

use super::answer::Search;
use super::attack::Replay;
use super::inquiry::Inquiry;
use crate::algebra::{Names, Sort, Term};
use crate::model::{Assumed, Assumption, Instance, Problem, Protocol, Reading, Role, RoleId};
use crate::notation::Notation;
use crate::replay::Target;
use crate::search::{Aim, Derivation, Limit, Vertex};

#[derive(Clone)]
pub enum Occurrence {
    Possible,
    /// With the cause, in words.
    Impossible(String),
    Unknown(Limit),
}

impl Inquiry<'_> {
    /// Whether `problem` has an execution once its listeners are free to hear anything.
    pub fn runs_of(&self, problem: &Problem) -> Occurrence {
        let mut runs = Problem { goals: Vec::new(), ..problem.clone() };
        let mut supply = problem.supply();
        for listener in runs.strands.iter_mut().filter(|strand| strand.role == RoleId::LISTENER) {
            let anything = supply.copy_of(problem.protocol.role(RoleId::LISTENER).params[0]);
            listener.bindings = vec![anything.term()];
            runs.vars.push(anything);
        }
        self.occurrence(runs, || {
            let is_dead = |&strand: &usize| {
                self.is_dead(alone(problem, strand, problem.strands[strand].height))
            };
            match regular_strands(problem).find(is_dead) {
                Some(strand) => obstacle(self, Reading::GOAL, problem, strand),
                None => {
                    "each of its runs can occur alone, but not with all else that it asks".into()
                }
            }
        })
    }

    /// Whether each run of `problem` can occur apart from the others and from its facts. That is
    /// what gives meaning to a goal that says that they never occur together.
    pub fn each_run_of(&self, problem: &Problem) -> Occurrence {
        if is_one_run(problem) {
            return Occurrence::Possible;
        }
        for strand in regular_strands(problem) {
            let mut run = alone(problem, strand, problem.strands[strand].height);
            run.assumptions.retain(|it| it.kind != Assumed::Fact);
            match self.occurrence(run.clone(), || obstacle(self, Reading::GOAL, &run, 0)) {
                Occurrence::Possible => {}
                other => return other,
            }
        }
        Occurrence::Possible
    }

    fn is_dead(&self, problem: Problem) -> bool {
        self.search(Reading::GOAL, problem, Aim::any_shape()).derivation.is_dead()
    }

    fn occurrence(&self, problem: Problem, cause: impl FnOnce() -> String) -> Occurrence {
        let Search { problem, derivation, .. } =
            self.search(Reading::GOAL, problem, Aim::any_shape());
        let (target, regime) = (Target::Problem(&problem), self.settings.regime());
        let replay = Replay { protocol: &problem.protocol, target, regime };
        let shape = derivation.shapes().next();
        match (shape, derivation.limit()) {
            (Some((_, it)), _) if replay.has_numbers_for(&it.skeleton) => Occurrence::Possible,
            (Some(_), _) => Occurrence::Unknown(Limit::Numbers),
            (None, Some(limit)) => Occurrence::Unknown(limit),
            (None, None) => Occurrence::Impossible(cause()),
        }
    }
}

fn regular_strands(problem: &Problem) -> impl Iterator<Item = usize> {
    (0..problem.strands.len()).filter(|&strand| problem.strands[strand].role != RoleId::LISTENER)
}

/// Whether all that `problem` speaks of is one run, with no facts about it.
pub fn is_one_run(problem: &Problem) -> bool {
    problem.strands.len() == 1
        && !problem.has_listener()
        && problem.assumptions.iter().all(|it| it.kind != Assumed::Fact)
}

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
    let was_cut = Cell::new(false);
    let attempt = |height| {
        let search = inquiry.search(reading, alone(problem, strand, height), Aim::any_shape());
        was_cut.set(was_cut.get() || search.derivation.limit().is_some());
        search.derivation
    };
    let receptions = (0..stated.height).filter(|&index| role.trace[index].is_recv());
    let mut attempts = receptions.map(|index| (index, attempt(index + 1)));
    // A search that dies before any test was killed by the assumptions or the rules.
    let is_to_blame = |(index, dead): &(usize, Derivation)| {
        dead.vertices().any(|(_, vertex)| vertex.test.is_some())
            && (*index == 0 || !attempt(*index).is_dead())
    };
    let dead = match protocol.is_equational() {
        true => (0..stated.height).map(|it| (it, attempt(it + 1))).find(|(_, it)| it.is_dead()),
        false => attempts.find(|(_, search)| search.is_dead()).filter(is_to_blame),
    };
    let cheq = dead.as_ref().and_then(|dead| role.cheqs.iter().rfind(|cheq| cheq.index == dead.0));
    let cause = match dead.filter(|&(index, _)| cheq.is_some() || role.trace[index].is_recv()) {
        Some((index, _)) if cheq.is_some() => {
            let notation = Notation::new(Names::new(role.params.iter().copied()));
            let sides = cheq.into_iter().flat_map(|it| [it.known, it.pattern]);
            let sides: Vec<String> = sides.map(|side| notation.brief(side)).collect();
            format!("no run gets past its event {}, where {}", index + 1, sides.join(" = "))
        }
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
        None if was_cut.get() => "that is proved, but no one event was found to blame".into(),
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
