//! The step that is called for when the conclusion lacks only that events which the schedule orders
//! are ordered in the execution too, or that two runs are different.

use super::witness::Finder;
use crate::kernel::{Case, Conclusion, Fact, Moment, Obligation, Step, Timeline};
use crate::model::{Atom, Property};

/// Whether the conclusion can lack just that.
pub fn can_arise(obligation: &Obligation) -> bool {
    match &obligation.conclusion {
        Conclusion::Sentence(sentence) => {
            sentence.concluded().any(|it| matches!(it, Atom::Prec(..)))
        }
        Conclusion::Property(Property::Secret(_)) => {
            !obligation.basis.protocol.leaks.is_empty() && needs_focus(obligation)
        }
        Conclusion::Property(Property::Unguessable(_)) => false,
        Conclusion::Property(Property::Agree { partner, .. } | Property::Alive { partner, .. }) => {
            obligation
                .basis
                .premises
                .iter()
                .flat_map(|it| &it.kinds)
                .any(|(kind, _)| obligation.basis.branch(*kind, *partner, 1).is_some())
        }
        Conclusion::Property(Property::Ensures { conclusions, .. }) => {
            let cases = conclusions.iter().flat_map(|it| &it.cases);
            cases.flat_map(|it| &it.atoms).any(|it| matches!(it, Atom::Prec(..)))
        }
        Conclusion::Property(Property::Synchronized(_)) => true,
    }
}

/// Whether a law speaks of the execution's order, which a run in focus shows best.
fn needs_focus(obligation: &Obligation) -> bool {
    let mut atoms = obligation.laws().flat_map(|law| &law.sentence.antecedent);
    atoms.any(|atom| matches!(atom, Atom::Prec(..) | Atom::LeadsTo(..)))
}

/// Whether the only order that matters is that leaks come after the claimant's end.
pub fn is_better_deferred(obligation: &Obligation, case: &Case) -> bool {
    matches!(obligation.conclusion, Conclusion::Property(Property::Secret(_)))
        && !(obligation.basis.protocol.leaks.is_empty()
            || case.given.must_be_impossible
            || needs_focus(obligation))
}

pub fn step(obligation: &Obligation, case: &Case) -> Option<Step> {
    let runs = &case.given.runs;
    let mut options: Vec<(Step, Vec<Fact>)> = Vec::new();
    for (number, run) in runs.iter().enumerate().rev() {
        let mut edges = Vec::new();
        for to in (0..run.trace.len()).map(|index| run.at(index)) {
            for other in runs.iter().filter(|other| other.id != run.id) {
                let mut nodes = (0..other.trace.len()).rev().map(|index| other.at(index));
                let from = nodes
                    .find(|&it| case.timeline.is_earlier(Moment::Event(it), Moment::Event(to)));
                edges.extend(from.map(|from| Fact::Precedes(from, to)));
            }
        }
        if Some(run.id) != case.given.focus && !edges.is_empty() {
            options.push((Step::Focus(number), edges));
        }
        for (earlier, other) in
            runs[..number].iter().enumerate().filter(|it| !case.are_apart(it.1, run))
        {
            options.push((Step::Compare(earlier, number), vec![Fact::Apart(other.id, run.id)]));
        }
    }
    let suffice = |options: &[(Step, Vec<Fact>)]| {
        let mut given = case.given.clone();
        given.facts.extend(options.iter().flat_map(|(_, facts)| facts));
        let timeline = Timeline::new(&given, &case.implied);
        timeline.is_some_and(|timeline| {
            let supposed = Case {
                given,
                timeline,
                secrets: Vec::new(),
                implied: Vec::new(),
                bounds: case.bounds.clone(),
            };
            Finder::new(obligation, &supposed).conclusion().is_some()
        })
    };
    if options.is_empty() || !suffice(&options) {
        return None;
    }
    // A new schedule finds new senders, so a run is put in focus before those that it heard from.
    options.reverse();
    let needed = (0..options.len())
        .find(|&first| first + 1 == options.len() || !suffice(&options[first + 1..]))?;
    Some(options.swap_remove(needed).0)
}
