//! A case that the prover could not close, as a run. Its variables become distinct values, and its
//! schedule the order of events. Whether that is an attack is for `replay` to say.

use std::sync::Arc;

use super::attack::Replay;
use crate::algebra::{Matcher, Op, Term};
use crate::kernel::{self, Case, Fact, Moment, Subject};
use crate::model::{Atom, Instance, Node, Problem, Protocol, Regime, RoleId, Run, StrandId, When};
use crate::replay::Target;

pub fn as_attack(subject: Subject, case: &Case, regime: Regime) -> Option<Run> {
    as_run(subject, case, regime, |replay, run| replay.of(run).is_ok())
}

/// As `as_attack`, for an execution that only shows that the question's runs can occur.
pub fn as_occurrence(subject: Subject, case: &Case, regime: Regime) -> Option<Run> {
    as_run(subject, case, regime, |replay, run| replay.admits(run))
}

/// The case as an execution of `problem`.
pub fn as_instance(replay: Replay, problem: &Problem, case: &Case) -> Option<Run> {
    let mut run = run_of(case);
    let mut accept = |run: &Run| replay.of(run).is_ok();
    place(problem, &mut run, &mut Matcher::default(), &mut accept).then_some(run)
}

fn as_run(
    subject: Subject,
    case: &Case,
    regime: Regime,
    accepts: fn(Replay, &Run) -> bool,
) -> Option<Run> {
    let mut run = run_of(case);
    match subject {
        Subject::Claim(written, role, claim) => {
            let protocol = &Arc::new(claim.protocol(written, role));
            let replay = Replay { protocol, target: Target::Claim(role, claim), regime };
            let claimants: Vec<_> =
                case.given.claimants().filter_map(|id| strand(case, id)).collect();
            add_reveals(protocol, case, &mut run);
            let listener = claim.secret().and_then(|_| add_listener(case, &mut run));
            // One claimant tells it better, if the attack needs no more.
            (1..=claimants.len()).find_map(|count| {
                let point_of_view = claimants[..count].iter().copied().chain(listener).collect();
                Some(Run { point_of_view, ..run.clone() }).filter(|run| accepts(replay, run))
            })
        }
        Subject::Goal(listed, goal) if listed.is_of_goal() => {
            let (problem, goal) =
                goal.own_problem.as_deref().map_or((listed, goal), |own| (own, &own.goals[0]));
            let replay =
                Replay { protocol: &problem.protocol, target: Target::Goal(problem, goal), regime };
            let mut accept = |run: &Run| accepts(replay, run);
            place(problem, &mut run, &mut Matcher::default(), &mut accept).then_some(run)
        }
        // These speak of shapes, which leave out much that an execution may have.
        Subject::Goal(..) | Subject::Shapes(..) => None,
    }
}

/// A listener that hears the claim's secret after all else.
fn add_listener(case: &Case, run: &mut Run) -> Option<StrandId> {
    let exposed = |fact: &Fact| if let Fact::Exposed(term) = fact { Some(*term) } else { None };
    let secret =
        case.given.facts.iter().find_map(exposed).filter(|_| !case.given.must_be_impossible)?;
    let listener = StrandId::new(run.strands.len());
    for (number, strand) in run.strands.iter().enumerate() {
        run.precedes.push((StrandId::new(number).at(strand.height - 1), listener.at(0)));
    }
    run.strands.push(Instance { role: RoleId::LISTENER, height: 2, bindings: vec![secret] });
    Some(listener)
}

fn strand(case: &Case, id: Term) -> Option<StrandId> {
    case.given.runs.iter().position(|run| run.id == id).map(StrandId::new)
}

/// Each event of the case, as the kernel and as a run name it.
fn events(case: &Case) -> impl Iterator<Item = (Moment, Node)> + Clone {
    case.given.runs.iter().enumerate().flat_map(|(number, run)| {
        (0..run.trace.len())
            .map(move |index| (Moment::Event(run.at(index)), StrandId::new(number).at(index)))
    })
}

fn run_of(case: &Case) -> Run {
    let instance = |run: &kernel::Run| Instance {
        role: run.role,
        height: run.trace.len(),
        bindings: run.values.clone(),
    };
    let pairs = events(case).flat_map(|from| events(case).map(move |to| (from, to)));
    let ordered = pairs.filter(|(from, to)| {
        from.1.strand != to.1.strand && case.timeline.is_earlier(from.0, to.0)
    });
    let numbered = |term: Term| match term.op() {
        Some(op @ Op::Fact(_)) => {
            let args = term.args().iter().map(|&arg| strand(case, arg).map_or(arg, StrandId::term));
            Term::app(op, &args.collect::<Vec<_>>())
        }
        _ => term,
    };
    Run {
        strands: case.given.runs.iter().map(|run| instance(run)).collect(),
        precedes: ordered.map(|(from, to)| (from.1, to.1)).collect(),
        assumptions: case.given.assumptions().map(|it| it.map(numbered)).collect(),
        ..Run::default()
    }
}

fn add_reveals(protocol: &Protocol, case: &Case, run: &mut Run) {
    for &fact in &case.given.facts {
        let Fact::Revealed(atom, when) = fact else { continue };
        let Some(role) = protocol.reveal_role(when) else { continue };
        let known = Moment::Knows(if atom.is_scalar() { atom.args()[0] } else { atom });
        let reveal = StrandId::new(run.strands.len()).at(0);
        for (moment, node) in events(case) {
            let is_start = case.given.facts.iter().any(|fact| {
                matches!(*fact, Fact::Starts(it, at) if it.term.uninverted() == atom.uninverted() && Moment::Event(at) == moment)
            });
            if case.timeline.is_earlier(known, moment) {
                run.precedes.push((reveal, node));
            } else if is_start || when == When::AfterRun && case.timeline.is_earlier(moment, known)
            {
                run.precedes.push((node, reveal));
            }
        }
        run.strands.push(Instance { role, height: 1, bindings: vec![atom] });
    }
}

/// Offers `run` as an instance of `problem`, in each way that its strands fit.
fn place(
    problem: &Problem,
    run: &mut Run,
    matcher: &mut Matcher,
    accept: &mut dyn FnMut(&Run) -> bool,
) -> bool {
    let Some(stated) = problem.strands.get(run.point_of_view.len()) else {
        return matcher.finish(&mut |found| {
            // A variable may get its value from an equation alone.
            for _ in &problem.constraints {
                for &atom in &problem.constraints {
                    match atom {
                        Atom::Equal(a, b) | Atom::Equal(b, a)
                            if found.binds_all(a) && !found.binds_all(b) =>
                        {
                            found.require(b, found.apply(a));
                        }
                        _ => {}
                    }
                }
            }
            run.values = problem.vars.iter().map(|var| found.apply(var.term())).collect();
            accept(run)
        });
    };
    (0..run.strands.len()).any(|number| {
        let own: Vec<_> = run.strands[number].trace(&problem.protocol).collect();
        run.point_of_view.push(StrandId::new(number));
        let is_accepted = matcher.scope(|matcher| {
            // With equations, a variable may be in no event, or be rewritten away.
            let is_tested =
                run.strands[number].role == stated.role && problem.protocol.is_equational();
            let mut values = stated.bindings.iter().zip(&run.strands[number].bindings);
            stated.height <= own.len()
                && (!is_tested || values.all(|(&a, &b)| matcher.require(a, b)))
                && stated
                    .trace(&problem.protocol)
                    .zip(own)
                    .all(|(a, b)| matcher.require(a.message, b.message))
                && place(problem, run, matcher, accept)
        });
        if !is_accepted {
            run.point_of_view.pop();
        }
        is_accepted
    })
}
