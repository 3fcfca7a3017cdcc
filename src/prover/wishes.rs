//! The step that is called for when the conclusion lacks only that events which the schedule orders
//! are ordered in the execution too, or that two runs are different.

use super::witness::Finder;
use crate::kernel::{Case, Conclusion, Fact, Moment, Question, Step, Timeline};
use crate::model::{Atom, Property};

/// Whether the conclusion can lack just that.
pub fn can_arise(question: &Question) -> bool {
    match &question.conclusion {
        Conclusion::Sentence(sentence) => {
            sentence.concluded().any(|it| matches!(it, Atom::Prec(..)))
        }
        Conclusion::Property(Property::Secret(_)) => !question.theory.protocol.leaks.is_empty(),
        Conclusion::Property(Property::Agree { partner, .. } | Property::Alive { partner, .. }) => {
            question
                .theory
                .premises
                .iter()
                .flat_map(|it| &it.kinds)
                .any(|(kind, _)| question.theory.branch(*kind, *partner, 1).is_some())
        }
        Conclusion::Property(Property::Ensures { conclusions, .. }) => {
            let cases = conclusions.iter().flat_map(|it| &it.cases);
            cases.flat_map(|it| &it.atoms).any(|it| matches!(it, Atom::Prec(..)))
        }
        Conclusion::Property(Property::Synchronized(_)) => true,
    }
}

pub fn step(question: &Question, case: &Case) -> Option<Step> {
    let runs = &case.given.runs;
    let mut wishes: Vec<(Step, Vec<Fact>)> = Vec::new();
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
            wishes.push((Step::Focus(number), edges));
        }
        for (earlier, other) in
            runs[..number].iter().enumerate().filter(|it| !case.are_apart(it.1, run))
        {
            wishes.push((Step::Compare(earlier, number), vec![Fact::Apart(other.id, run.id)]));
        }
    }
    let suffice = |wishes: &[(Step, Vec<Fact>)]| {
        let mut given = case.given.clone();
        given.facts.extend(wishes.iter().flat_map(|wish| &wish.1));
        let timeline = Timeline::new(&given, &case.implied);
        timeline.is_some_and(|timeline| {
            let supposed = Case { given, timeline, secrets: Vec::new(), implied: Vec::new() };
            Finder::new(question, &supposed).conclusion().is_some()
        })
    };
    if wishes.is_empty() || !suffice(&wishes) {
        return None;
    }
    let needed = (0..wishes.len())
        .find(|&first| first + 1 == wishes.len() || !suffice(&wishes[first + 1..]))?;
    Some(wishes.swap_remove(needed).0)
}
