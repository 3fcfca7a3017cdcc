//! What changed between two records.
//!
//! Nothing is matched by its position. Problems, shapes, goals and claims are paired by the
//! strictest likeness first; what is left over was lost or is new.

use super::diagram::Diagram;
use super::{Record, RecordedProblem, RecordedVerdict};

/// Past this many symmetries of a point of view, a reordering may be reported as a change.
const MAX_SYMMETRIES: usize = 5040;

pub struct Difference {
    pub summary: String,
    pub details: Vec<String>,
}

impl Difference {
    pub fn new(summary: impl Into<String>) -> Self {
        Difference { summary: summary.into(), details: Vec::new() }
    }

    fn showing(what: &str, diagram: &Diagram) -> Self {
        let summary = format!("{what}: {}", diagram.cast().join(", "));
        Difference { summary, details: diagram.lines.clone() }
    }
}

pub fn compare(old: &Record, new: &Record) -> Vec<Difference> {
    let mut differences = Vec::new();
    if old.semantics != new.semantics {
        let [before, after] = [old, new].map(|record| match &record.semantics[..] {
            [] => "the default options".into(),
            options => format!("--{}", options.join(" --")),
        });
        differences
            .push(Difference::new(format!("analyzed with {after}, and before with {before}")));
    }
    let same_view = |old: &RecordedProblem, new: &RecordedProblem| {
        old.protocol == new.protocol && old.point_of_view.is_isomorphic_to(&new.point_of_view)
    };
    let same_cast = |old: &RecordedProblem, new: &RecordedProblem| {
        let [mut before, mut after] = [old, new].map(|problem| problem.point_of_view.cast());
        before.sort();
        after.sort();
        old.protocol == new.protocol && before == after
    };
    let shares_goal = |old: &RecordedProblem, new: &RecordedProblem| {
        !pair_questions(&old.goals, &new.goals).pairs.is_empty()
    };
    let problems = Pairing::new(&old.problems, &new.problems)
        .by(|old, new| same_view(old, new) && of_problem(old, new).is_empty())
        .by(|old, new| same_view(old, new) && shares_goal(old, new))
        .by(same_view)
        .by(|old, new| same_cast(old, new) && shares_goal(old, new))
        .by(same_cast);
    for (old, new) in problems.pairs {
        differences.extend(within(new, of_problem(old, new)));
    }
    for (word, unpaired) in [("deleted", problems.lost), ("new", problems.gained)] {
        for problem in unpaired {
            let whole = Difference::showing(&format!("{word} problem"), &problem.point_of_view);
            let goals = problem.goals.iter().map(|goal| unpaired_question(word, goal));
            differences.extend(within(problem, std::iter::once(whole).chain(goals).collect()));
        }
    }
    differences.extend(of_questions(&old.claims, &new.claims));
    differences
}

fn within(
    problem: &RecordedProblem,
    differences: Vec<Difference>,
) -> impl Iterator<Item = Difference> {
    differences.into_iter().map(|Difference { summary, details }| Difference {
        summary: format!("problem {} ({}): {summary}", problem.number, problem.protocol),
        details,
    })
}

fn of_problem(old: &RecordedProblem, new: &RecordedProblem) -> Vec<Difference> {
    let mut differences = Vec::new();
    let mut symmetries: Vec<Vec<usize>> = Vec::new();
    old.point_of_view.each_isomorphism(&new.point_of_view, &[], &mut |images| {
        symmetries.push(images.to_vec());
        symmetries.len() == MAX_SYMMETRIES
    });
    if symmetries.is_empty() {
        let (before, after) = (&old.point_of_view.lines, &new.point_of_view.lines);
        let removed =
            before.iter().filter(|line| !after.contains(line)).map(|line| format!("- {line}"));
        let added =
            after.iter().filter(|line| !before.contains(line)).map(|line| format!("+ {line}"));
        let details = removed.chain(added).collect();
        differences.push(Difference { details, ..Difference::new("the point of view changed") });
        symmetries.push(Vec::new());
    }
    differences.extend(match (&old.limit, &new.limit) {
        (None, Some(limit)) => {
            Some(Difference::new(format!("the search no longer finishes: {limit}")))
        }
        (Some(_), None) => Some(Difference::new("the search now finishes")),
        _ => None,
    });
    let shapes = Pairing::new(&old.shapes, &new.shapes).by(|old, new| {
        symmetries.iter().any(|images| {
            let pinned: Vec<_> =
                old.map.iter().zip(images).map(|(&from, &to)| (from, new.map[to])).collect();
            old.each_isomorphism(new, &pinned, &mut |_| true)
        })
    });
    differences.extend(shapes.lost.iter().map(|shape| Difference::showing("lost shape", shape)));
    differences.extend(shapes.gained.iter().map(|shape| Difference::showing("new shape", shape)));
    differences.extend(of_questions(&old.goals, &new.goals));
    differences
}

/// An edit to a role can change the ranks in a meaning, and a renaming changes the text.
fn pair_questions<'a>(
    old: &'a [RecordedVerdict],
    new: &'a [RecordedVerdict],
) -> Pairing<'a, RecordedVerdict> {
    let same_text = |old: &RecordedVerdict, new: &RecordedVerdict| {
        old.owner == new.owner && old.written == new.written
    };
    let same_meaning = |old: &RecordedVerdict, new: &RecordedVerdict| {
        old.owner == new.owner && old.meaning.is_isomorphic_to(&new.meaning)
    };
    let exact =
        || Pairing::new(old, new).by(|old, new| same_text(old, new) && same_meaning(old, new));
    // Variables that have traded names keep every text, so that reading must explain everything.
    let renamed = exact().by(same_meaning);
    let is_unchanged = renamed.pairs.iter().all(|(old, new)| old.verdict == new.verdict);
    if is_unchanged && renamed.lost.is_empty() {
        return renamed;
    }
    exact().by(same_text).by(same_meaning)
}

fn of_questions(old: &[RecordedVerdict], new: &[RecordedVerdict]) -> Vec<Difference> {
    let Pairing { pairs, lost, gained } = pair_questions(old, new);
    let changed = pairs.into_iter().filter(|(old, new)| old.verdict != new.verdict);
    let changed = changed.map(|(old, new)| {
        about(new, "changed verdict of", &format!("{} -> {}", old.verdict, new.verdict))
    });
    let lost = lost.into_iter().map(|question| unpaired_question("deleted", question));
    let gained = gained.into_iter().map(|question| unpaired_question("new", question));
    changed.chain(lost).chain(gained).collect()
}

fn unpaired_question(word: &str, question: &RecordedVerdict) -> Difference {
    about(question, word, &question.verdict)
}

fn about(question: &RecordedVerdict, what: &str, verdict: &str) -> Difference {
    let written = question.written.clone();
    match &question.owner {
        Some(owner) => Difference::new(format!("{what} claim {written} of {owner}: {verdict}")),
        None => Difference { summary: format!("{what} goal: {verdict}"), details: vec![written] },
    }
}

/// Old and new items, paired one to one.
struct Pairing<'a, T> {
    pairs: Vec<(&'a T, &'a T)>,
    lost: Vec<&'a T>,
    gained: Vec<&'a T>,
}

impl<'a, T> Pairing<'a, T> {
    fn new(old: &'a [T], new: &'a [T]) -> Self {
        Pairing { pairs: Vec::new(), lost: old.iter().collect(), gained: new.iter().collect() }
    }

    /// Pairs those still unpaired that are `alike`.
    fn by(mut self, alike: impl Fn(&T, &T) -> bool) -> Self {
        self.lost.retain(|&old| {
            let partner = self.gained.iter().position(|new| alike(old, new));
            self.pairs.extend(partner.map(|position| (old, self.gained.remove(position))));
            partner.is_none()
        });
        self
    }
}
