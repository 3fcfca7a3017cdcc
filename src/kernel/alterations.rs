//! Deductions that *alter* a term into another of the same function, as cutting a ciphertext short
//! or extending a hash does.
//!
//! One can follow another any number of times. So a whole *series* of them is one link of a chain,
//! of which at first only this is known: what none of them changes is the same at both ends.

use super::case::Case;
use super::constraints::{Cases, Constraints, Way};
use super::deductions::{Deduction, Series};
use super::facts::Moment::{Event, Knows};
use super::facts::{Altered, Fact, each_component};
use crate::algebra::{Class, Matcher, Sort, Symbol, Term, Var};

impl Series {
    /// `gives` says whether a term can be had from some others.
    pub fn new(alterations: Vec<Deduction>, gives: impl Fn(&[Term], Term) -> bool) -> Series {
        let ends: Vec<_> =
            alterations.iter().filter_map(|it| Some((it.main?, it.result))).collect();
        let mut retained = Vec::new();
        let (main, result) = generalize(&ends, &mut 0, &mut |variables, changes| {
            let mut each = changes.iter().zip(&alterations);
            if each.all(|(&(old, new), it)| gives(&[&[old], &it.others[..]].concat(), new)) {
                retained.push(variables);
            }
        });
        let name = alterations[0].name;
        let whole = Deduction { name, main: Some(main), others: Vec::new(), result, redex: None };
        Series { alterations, whole, retained }
    }

    /// Whether each makes a term smaller. The series is then taken apart from its start, and
    /// otherwise from its end.
    pub fn is_shrinking(&self) -> bool {
        let shrinks =
            |it: &Deduction| it.main.is_some_and(|main| it.result.is_always_smaller_than(main));
        self.alterations.iter().all(shrinks)
    }

    /// Whether taking it apart leaves ever smaller terms.
    pub fn is_monotone(&self) -> bool {
        let grows =
            |it: &Deduction| it.main.is_some_and(|main| main.is_always_smaller_than(it.result));
        self.is_shrinking() || self.alterations.iter().all(grows)
    }

    /// `alter`: the series is one alteration, or one and a shorter series. There is no third way.
    pub fn alter(&self, given: &Constraints, altered: Altered) -> Cases {
        let (mut rest, mut unifier, mut cases) = (given.clone(), given.unifier(), Vec::new());
        rest.facts.retain(|fact| *fact != Fact::Altered(altered));
        for alteration in &self.alterations {
            unifier.scope(|unifier| {
                let alteration = Deduction { redex: None, ..alteration.copy(unifier) };
                let noted = given.has_guess.then(|| alteration.fact());
                let Deduction { main, others, result, .. } = alteration;
                let (start, end) = ((main.unwrap_or(result), altered.from), (result, altered.to));
                let (known, shorter) = match self.is_shrinking() {
                    true => (start, Altered { from: result, ..altered }),
                    false => (end, Altered { to: start.0, ..altered }),
                };
                let needs = others.iter().map(|&it| Fact::Earlier(Knows(it), Knows(altered.last)));
                let mut add = |equations: &[(Term, Term)], more: Option<Altered>| {
                    let facts: Vec<Fact> =
                        needs.clone().chain(more.map(Fact::Altered)).chain(noted).collect();
                    unifier.unify_all(equations.iter().copied(), &mut |unifier| {
                        cases.push(rest.by(Way::Numbered(cases.len())).then(unifier, &facts));
                    });
                };
                add(&[start, end], None);
                add(&[known], Some(shorter));
            });
        }
        unifier.check()?;
        cases.into_iter().collect()
    }

    /// `retain`: an adversary that has what the series replaces also has what replaces it, by the
    /// first event at which it has both that and the end of the series.
    ///
    /// Sound by induction on the series, since each term is deduced as early as can be.
    pub fn retain(&self, case: &Case, altered: Altered) -> Vec<Fact> {
        let (mut ends, mut facts) = (Matcher::default(), Vec::new());
        let mut pairs =
            self.whole.premises().zip([altered.from]).chain([(self.whole.result, altered.to)]);
        if !pairs.all(|(pattern, end)| ends.require(pattern, end)) {
            return facts;
        }
        for &(old, new) in &self.retained {
            let (old, new, mut had) = (ends.apply(old), ends.apply(new), vec![altered.last]);
            if case.knows(old) {
                each_component(old, &mut |part| had.push(part));
                let events = case.given.events().map(|(node, _)| Event(node));
                let later = events
                    .filter(|&at| had.iter().all(|&it| case.timeline.is_earlier(Knows(it), at)));
                facts.push(Fact::Exposed(new));
                facts.extend(later.map(|at| Fact::Earlier(Knows(new), at)));
            }
        }
        facts
    }
}

/// Two patterns of which each of the `pairs` is an instance. They share a variable wherever no pair
/// differs. For each other place, `changed` gets their variables and what the pairs have there.
fn generalize(
    pairs: &[(Term, Term)],
    used: &mut usize,
    changed: &mut impl FnMut((Term, Term), &[(Term, Term)]),
) -> (Term, Term) {
    let mut variable = || {
        *used += 1;
        Var::parameter(*used - 1, Sort::Mesg, Symbol::new("x")).term()
    };
    let first = pairs[0].0;
    let is_like = |term: Term| term.op() == first.op() && term.args().len() == first.args().len();
    let is_free = matches!(first.class(), Class::Tuple | Class::Function { .. });
    match first.op() {
        _ if pairs.iter().all(|(old, new)| old == new) => {
            let kept = variable();
            (kept, kept)
        }
        Some(op) if is_free && pairs.iter().all(|&(old, new)| is_like(old) && is_like(new)) => {
            let argument = |at: usize| {
                let inner = pairs.iter().map(|(old, new)| (old.args()[at], new.args()[at]));
                generalize(&Vec::from_iter(inner), used, changed)
            };
            let (old, new): (Vec<_>, Vec<_>) = (0..first.args().len()).map(argument).unzip();
            (Term::app(op, &old), Term::app(op, &new))
        }
        _ => {
            let variables = (variable(), variable());
            changed(variables, pairs);
            variables
        }
    }
}
