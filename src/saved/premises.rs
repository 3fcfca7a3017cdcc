//! Whether a saved result lists what its verdicts and executions assume.
//!
//! The checker adds what is missing from a run, so it would accept one whose assumptions were
//! erased. A reader of that result would be misled all the same.

use super::execution::ensure;
use crate::algebra::{Matcher, Names, Term};
use crate::model::{Assumed, Assumption, Claim, Problem, Protocol, RoleId, Run};
use crate::report::json::{self, schema};
use crate::syntax::Result;
use crate::verdict::{claimant_assumptions, is_explicit};

/// Compares the lists of a result with its model.
#[derive(Clone, Copy)]
pub struct Premises {
    pub meaning: u64,
}

impl Premises {
    /// A result of the first meaning lists less, and has every safe key as `non-orig`.
    pub fn is_first_meaning(self) -> bool {
        self.meaning < 2
    }

    /// Earlier meanings give up less, so they have as `non-orig` some of what is now `pen-non-orig`.
    /// And a key that only a claim's term has is not safe in them.
    pub fn is_outdated(self) -> bool {
        self.meaning < schema::MEANING
    }

    pub fn of_goal(self, answer: &schema::Answer, problem: &Problem) -> Result<()> {
        let names = Names::new(problem.vars.iter().copied());
        let all = json::of_goal(problem);
        let declared = json::assumptions(&problem.assumptions, &names);
        self.within(
            &answer.assumptions,
            if self.is_first_meaning() { &declared } else { &all },
            &all,
        )?;
        self.also(answer, &problem.protocol, None)
    }

    pub fn of_claim(
        self,
        answer: &schema::Answer,
        protocol: &Protocol,
        role: RoleId,
        claim: &Claim,
    ) -> Result<()> {
        let own = claimant_assumptions(&claim.protocol(protocol, role), role, claim);
        let mut all = claim.assumptions(protocol, role);
        let mut due = all.clone();
        due.retain(|&it| is_explicit(protocol, role, claim, it));
        if self.is_first_meaning() {
            due.retain(|it| it.kind != Assumed::PenNonOrig || claim.added.contains(it));
            all.extend(
                protocol.long_term_keys(role).into_iter().map(|key| Assumed::NonOrig.of(key)),
            );
        } else {
            due.extend(&own);
        }
        all.extend(own);
        if self.is_outdated() {
            due.retain(|it| it.kind != Assumed::PenNonOrig || claim.reveals.is_empty());
            let weakened = all.iter().filter(|it| it.kind == Assumed::PenNonOrig);
            all.extend(weakened.map(|it| Assumed::NonOrig.of(it.term)).collect::<Vec<_>>());
        }
        let [due, all] =
            [due, all].map(|it| json::assumptions(&it, &json::parameters(protocol.role(role))));
        self.within(&answer.assumptions, &due, &all)?;
        self.also(answer, protocol, Some(role))
    }

    fn also(self, answer: &schema::Answer, protocol: &Protocol, own: Option<RoleId>) -> Result<()> {
        let is_listed =
            self.is_first_meaning() || answer.also_assumes == json::also_assumes(protocol, own);
        ensure(is_listed, || "it does not name the roles and rules that the model has".into())
    }

    /// Checks that `listed` has all that is `due`, and nothing beyond `all`.
    fn within(
        self,
        listed: &schema::Assumptions,
        due: &schema::Assumptions,
        all: &schema::Assumptions,
    ) -> Result<()> {
        if let Some((key, term)) = first_missing(due, listed) {
            return ensure(false, || erased(key, term));
        }
        first_missing(listed, all).map_or(Ok(()), |(key, term)| {
            ensure(false, || format!("it lists ({key} {term}), which the model does not assume"))
        })
    }

    /// Checks that a run lists what its strands inherit, and the `asked` assumptions.
    pub fn of_run(self, protocol: &Protocol, run: &Run, asked: Vec<Assumption>) -> Result<()> {
        let role = |id| protocol.role(id);
        let inherited =
            run.strands.iter().flat_map(|it| role(it.role).inherited(it.height, &it.bindings));
        let is_excused = |it: &Assumption| {
            let is_unused = |key| !protocol.messages().any(|message| has_form_of(key, message));
            self.is_first_meaning() && it.kind == Assumed::PenNonOrig && it.term.is_long_term()
                || self.is_outdated()
                    && it.is_secrecy()
                    && (run.assumptions.contains(&Assumed::NonOrig.of(it.term))
                        || it.term.is_long_term() && is_unused(it.term))
        };
        let mut due = inherited.chain(asked).filter(|it| !is_excused(it) && !it.is_trivial());
        due.find(|it| !run.assumptions.contains(it)).map_or(Ok(()), |it| {
            ensure(false, || erased(it.kind.key(), &run.names().show(it.term)))
        })
    }

    /// Checks the saved point of view, whose strands are those of `problem` but for their names.
    pub fn of_statement(self, problem: &Problem, run: &Run) -> Result<()> {
        let mut matcher = Matcher::default();
        let strands = problem.strands.iter().zip(&run.strands);
        let mut pairs =
            strands.flat_map(|(stated, saved)| stated.bindings.iter().zip(&saved.bindings));
        let _ = pairs.all(|(&from, &to)| matcher.require(from, to));
        let names = Names::new(problem.vars.iter().copied());
        problem.premises().filter(|due| !due.is_trivial()).try_for_each(|due| {
            let mut listed = run.assumptions.iter().filter(|it| it.kind == due.kind);
            let is_listed = listed.any(|it| matcher.each_match(due.term, it.term, &mut |_| true));
            ensure(is_listed, || erased(due.kind.key(), &names.show(due.term)))
        })
    }
}

fn has_form_of(key: Term, message: Term) -> bool {
    let mut has = false;
    message.each_long_term(&mut |used| has |= used.uninverted().op() == key.uninverted().op());
    has
}

fn first_missing<'a>(
    wanted: &'a schema::Assumptions,
    among: &schema::Assumptions,
) -> Option<(&'a str, &'a str)> {
    let mut all = wanted.iter().flat_map(|(key, terms)| terms.iter().map(move |term| (key, term)));
    let missing = all.find(|(key, term)| among.get(*key).is_none_or(|terms| !terms.contains(term)));
    missing.map(|(key, term)| (key.as_str(), term.as_str()))
}

fn erased(key: &str, term: &str) -> String {
    format!("its assumptions lack ({key} {term})")
}
