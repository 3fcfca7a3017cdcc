//! How a search ended, and how a whole analysis did. Having no shapes means something only when
//! the search finished.

use super::cast::Cast;
use super::{count, series};
use crate::model::{Model, Problem, RoleId, Settings, StrandId};
use crate::notation::Notation;
use crate::search::Fate;
use crate::syntax::Sexp;
use crate::verdict::{Analysis, Answer, ProblemResult, Search, Verdict};

/// The herald's title, or else the name of the file.
pub fn title(model: &Model) -> String {
    let title = model.herald.as_ref().and_then(|herald| herald.args().first());
    let title = title.and_then(|title| title.text().or(title.symbol()));
    title.filter(|title| !title.trim().is_empty()).unwrap_or(&model.name).to_owned()
}

/// The options that change what an answer means.
pub fn caveats(settings: &Settings) -> Vec<&'static str> {
    let caveats = [
        (settings.passive, "The adversary only listens (--passive)."),
        (settings.deoriginate, "A chosen value may be one received (--deoriginate)."),
    ];
    caveats.into_iter().filter_map(|(is_set, caveat)| is_set.then_some(caveat)).collect()
}

/// The strings in the problem's comments.
pub fn comment(problem: &Problem) -> Option<String> {
    let comments = problem.annotations.iter().filter(|annotation| annotation.is("comment"));
    let texts = comments.flat_map(Sexp::args).filter_map(Sexp::text);
    let words: Vec<&str> = texts.flat_map(str::split_whitespace).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// The point of view as it was stated.
pub fn stated(search: &Search, room: usize) -> Cast<'_> {
    let run = search.derivation.vertex(0).skeleton.to_run();
    Cast::of_bindings(&search.problem.protocol, run, room)
}

/// Whether the search of a problem finished, and with what.
pub fn outcome(search: &Search) -> String {
    let derivation = &search.derivation;
    let (shapes, effort) = (derivation.shapes().count(), count(derivation.effort(), "skeleton"));
    let settled = derivation.vertices().filter(|(_, vertex)| vertex.fate == Fate::Settled).count();
    let found = match (derivation.limit(), shapes, settled) {
        (Some(limit), 0, _) => {
            return format!("Unfinished after {effort}: {limit}. Shapes may still exist.");
        }
        (Some(limit), ..) => {
            let shapes = count(shapes, "shape");
            return format!(
                "Unfinished after {effort}: {limit}. {shapes} so far, of perhaps more."
            );
        }
        (None, 0, 0) => format!("no shapes, so {}", impossibility(search)),
        (None, 0, _) => "every branch died or already satisfied the goals (--goals-sat)".into(),
        (None, _, 0) => count(shapes, "shape"),
        (None, ..) => format!(
            "{}, and {} that already satisfied the goals (--goals-sat)",
            count(shapes, "shape"),
            count(settled, "skeleton")
        ),
    };
    format!("Finished after {effort}: {found}.")
}

/// Whether it is proved that a problem has no other shapes.
pub fn coverage(result: &ProblemResult) -> Option<String> {
    if let Some(fault) = &result.internal_error {
        return Some(format!("Do not rely on these shapes: {fault}."));
    }
    Some(match result.coverage.as_ref()?.shortfall() {
        None => "Checked: no shape is missing.".into(),
        Some(reason) => format!("That no shape is missing is not checked: {reason}."),
    })
}

/// What it means that a finished search has no shapes.
fn impossibility(search: &Search) -> String {
    let Search { problem, derivation, .. } = search;
    if let Some(cause) = &search.obstacle {
        return format!("its runs cannot occur, whatever the adversary learns: {cause}");
    }
    let is_listener = |id: StrandId| problem.strands[id.number()].role == RoleId::LISTENER;
    let notation = Notation::new(derivation.vertex(0).skeleton.names());
    let listeners = problem.strands.iter().filter(|strand| strand.role == RoleId::LISTENER);
    let values: Vec<String> = listeners.map(|s| notation.brief(s.bindings[0])).collect();
    let is_timed =
        problem.precedes.iter().any(|e| is_listener(e.0.strand) || is_listener(e.1.strand));
    let is_examined = derivation.vertices().any(|(_, vertex)| vertex.test.is_some());
    let is_forbidden = derivation.vertices().any(|(_, vertex)| vertex.fate == Fate::NotClosed);
    match &values[..] {
        [] if is_examined => "the point of view cannot occur".into(),
        [] if is_forbidden => "the point of view cannot occur: the rules forbid it".into(),
        [] => "the point of view cannot occur: it contradicts its assumptions".into(),
        _ if is_timed => {
            format!("the adversary cannot learn {} in the order stated", series(&values))
        }
        [only] => format!("{only} stays secret"),
        _ => format!("{} are never all learned: one at least stays secret", series(&values)),
    }
}

/// The whole analysis in one line.
pub fn summary(analysis: &Analysis) -> String {
    let searches = analysis.problems.iter().map(|problem| &problem.search.derivation);
    let shapes = searches.clone().map(|derivation| derivation.shapes().count()).sum();
    let unfinished = searches.filter(|derivation| !derivation.finished()).count();
    let mut parts = Vec::new();
    if !analysis.problems.is_empty() {
        let problems = count(analysis.problems.len(), "problem");
        let shapes = count(shapes, "shape");
        parts.push(match unfinished {
            0 => format!("{problems} finished, with {shapes}."),
            _ => format!("{problems}, {unfinished} unfinished, with {shapes} so far."),
        });
    }
    let goals = analysis.problems.iter().flat_map(|problem| &problem.goals);
    parts.extend(tally("goal", goals.map(|goal| &goal.answer).collect()));
    parts.extend(tally("claim", analysis.claims.iter().map(|claim| &claim.answer).collect()));
    let assurances = analysis.answers().filter_map(Answer::assurance);
    let unchecked = assurances.filter(|it| it.shortfall().is_some()).count();
    parts.extend((unchecked > 0).then(|| format!("{} not checked.", count(unchecked, "verdict"))));
    let skipped = Some(analysis.model.skipped).filter(|&number| number > 0);
    parts.extend(skipped.map(|number| format!("{} not answered.", count(number, "question"))));
    if parts.is_empty() { "Nothing to analyze.".into() } else { parts.join(" ") }
}

/// Only what the kernel has checked is called proved.
fn tally(noun: &str, answers: Vec<&Answer>) -> Option<String> {
    let word = |answer: &Answer| match (answer.verdict(), answer.proof()) {
        (Verdict::Holds, Some(_)) => "proved",
        (Verdict::Holds, None) => "with no attack",
        (verdict, _) => verdict.name(),
    };
    let share = |wanted: &str| {
        let number = answers.iter().filter(|answer| word(answer) == wanted).count();
        (number > 0).then(|| format!("{number} {wanted}"))
    };
    let all = ["proved", "with no attack", "violated", "vacuous", "unknown"];
    let shares: Vec<String> = all.into_iter().filter_map(share).collect();
    (!shares.is_empty()).then(|| format!("{}: {}.", count(answers.len(), noun), shares.join(", ")))
}
