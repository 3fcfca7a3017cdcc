//! The steps that only equations call for. Some could be taken for ever, each time on a guess about a
//! variable, so those wait until it has been asked where the variable got its value.

use crate::algebra::{Matcher, Sort, Term};
use crate::kernel::{Altered, Case, Chain, Obligation, Opener, Step};

/// Whether to unfold `chain` could lead to another like it.
pub fn may_repeat(obligation: &Obligation, chain: Chain) -> bool {
    let (Some(deductions), Some(last @ Opener::Deduction(_))) =
        (&obligation.basis.deductions, chain.by)
    else {
        return false;
    };
    deductions.of(last).iter().any(|it| !it.is_extraction() && chain.within.op() == it.result.op())
        && chain.within.vars().any(|var| var.sort() == Sort::Mesg)
}

/// The `mesg` variables at which `alter` would have to guess.
pub fn guessed_at(obligation: &Obligation, case: &Case, altered: Altered) -> Vec<Term> {
    let series = obligation.basis.deductions.as_ref().and_then(|it| it.altering(altered.from));
    let (mut unifier, mut guessed) = (case.given.unifier(), Vec::new());
    for (series, alteration) in
        series.iter().flat_map(|it| std::iter::repeat(it).zip(&it.alterations))
    {
        let (pattern, end) = match (series.is_shrinking(), alteration.main) {
            (true, Some(main)) => (main, altered.from),
            _ => (alteration.result, altered.to),
        };
        if !Matcher::default().each_match(pattern, end, &mut |_| true) {
            unifier.unify(pattern, end, &mut |unifier| {
                let variables = end.vars().map(|var| var.term()).filter(|it| it.is_indeterminate());
                guessed.extend(variables.filter(|&it| !unifier.apply(it).args().is_empty()));
            });
        }
    }
    guessed
}

/// A step on a series of alterations that is sure to be of use.
pub fn forced(obligation: &Obligation, case: &Case) -> Option<Step> {
    case.series().enumerate().find_map(|(number, altered)| {
        let series = obligation.basis.deductions.as_ref()?.altering(altered.from)?;
        let is_news =
            || series.retain(case, altered).iter().any(|it| !case.given.facts.contains(it));
        match guessed_at(obligation, case, altered).is_empty() {
            true if series.is_monotone() => Some(Step::Alter(number)),
            _ => is_news().then_some(Step::Retain(number)),
        }
    })
}

/// The steps that are not forced, since they could go on for ever, each with its topic.
pub fn guesses(obligation: &Obligation, case: &Case) -> Vec<(Step, Term)> {
    let chains = case.chains().enumerate().filter(|&(_, chain)| may_repeat(obligation, chain));
    let series = case.series().enumerate().map(|(number, it)| (Step::Alter(number), it.to));
    chains.map(|(number, chain)| (Step::Unfold(number), chain.within)).chain(series).collect()
}

/// What a strategy limits. A long protocol needs a run of each role, which is no sign of a loop.
pub fn repetition(case: &Case) -> usize {
    const USUAL_ROLES: usize = 5;
    let runs = &case.given.runs;
    let firsts = (0..runs.len()).filter(|&at| runs[..at].iter().all(|it| it.role != runs[at].role));
    size(case) - firsts.skip(USUAL_ROLES).count()
}

/// The runs of a case. A chain that begins at a deduction counts as one, since those too can go on for ever.
pub fn size(case: &Case) -> usize {
    case.given.runs.len() + case.chains().filter(|chain| chain.source.is_none()).count()
}
