//! What the adversary gains by the equations of a protocol.
//!
//! To apply a public function to what it knows either builds a term, or is an instance of one of the
//! function's variants. Each variant becomes some *deductions*, by which of its arguments the
//! adversary built itself. Those whose result it could as well have built are left out.
//!
//! One that makes a term smaller *opens* its main premise, as a key opens an encryption, and so can be
//! a link of a chain that begins at a transmission. Any other could go on for ever that way. It is
//! followed backward from its result, with which a chain may begin. The exception to both is one
//! that keeps the function of its main premise, for which see `alterations`.

use super::facts::{Fact, Opener, each_component, has_component};
use super::proof::{Checked, Refusal};
use crate::algebra::rewriting::lacking_variant;
use crate::algebra::{Class, Matcher, Symbol, Term, Theory, Unifier, VarMask, VarSupply, Variant};

const MAX_DEDUCTIONS: usize = 400;

/// Its terms are over parameters, and in an instance they are in normal form.
#[derive(Clone, Debug)]
pub struct Deduction {
    /// The equation that applies first.
    pub name: Symbol,
    /// What it opens, which the adversary did not build.
    pub main: Option<Term>,
    pub others: Vec<Term>,
    pub result: Term,
    /// The function that it applies, and the arguments. A whole series has none.
    pub redex: Option<Term>,
}

impl Deduction {
    pub fn premises(&self) -> impl Iterator<Item = Term> + Clone {
        self.main.into_iter().chain(self.others.iter().copied())
    }

    pub fn fact(&self) -> Fact {
        Fact::deduced(self.result, &Vec::from_iter(self.premises()), self.redex)
    }

    /// Whether it only takes a part out of its main premise. Any other *transforms*.
    pub fn is_extraction(&self) -> bool {
        self.main.is_some_and(|main| main.contains(self.result))
    }

    fn is_alteration(&self) -> bool {
        !self.is_extraction() && self.main.is_some_and(|main| are_alike(main, self.result))
    }

    /// An instance of it over new variables, in each of whose terms `unifier` lets nothing reduce.
    pub fn copy(&self, unifier: &mut Unifier) -> Deduction {
        let mut images = Vec::new();
        let mut image = |term: Term| {
            term.substitute(VarMask::ALL, &mut |var| {
                let known = images.iter().find(|(old, _)| *old == var).map(|&(_, new)| new);
                known.unwrap_or_else(|| {
                    images.push((var, unifier.fresh(var)));
                    images[images.len() - 1].1
                })
            })
        };
        let (main, result) = (self.main.map(&mut image), image(self.result));
        let others = self.others.iter().map(|&other| image(other)).collect();
        let copy =
            Deduction { name: self.name, main, others, result, redex: self.redex.map(image) };
        unifier.assume_irreducible(copy.premises().chain([result]));
        copy
    }
}

/// The alterations of one function.
#[derive(Clone)]
pub struct Series {
    pub alterations: Vec<Deduction>,
    /// Any series of them is an instance of this, but for their other premises.
    pub whole: Deduction,
    /// Variables of the two ends of `whole`. Whoever can alter and has the first can get the second.
    pub retained: Vec<(Term, Term)>,
}

#[derive(Clone)]
pub struct Deductions {
    pub theory: &'static Theory,
    /// All but the alterations.
    pub all: Vec<Deduction>,
    pub series: Vec<Series>,
    /// Each link that transforms, with a link that never need follow it.
    needless: Vec<(Opener, Opener)>,
}

impl Deductions {
    /// The loader worked out the variants. Here they are only found to lack none.
    pub fn new(theory: &'static Theory) -> Checked<Self> {
        let [equations, variants] = theory.as_given();
        if !matches!(lacking_variant(&equations, &variants), Ok(None)) {
            return Err(Refusal::Unsupported("a theory whose variants are incomplete".into()));
        }
        let mut all = Vec::new();
        for variant in theory.variants().filter(|variant| variant.function.is_public) {
            for result in components([variant.result]) {
                refine(&variant, components(variant.args.clone()), result, &mut all)?;
            }
        }
        let mut this = Deductions { theory, all, series: Vec::new(), needless: Vec::new() };
        let gives = |earlier: &[Term], goal| this.extracts(earlier, Vec::new(), None, goal);
        // What the adversary can get by extracting and building, it need not get by transforming.
        let is_needed = |it: &&Deduction| {
            it.is_extraction() || !gives(&Vec::from_iter(it.premises()), it.result)
        };
        let (mut alterations, all): (Vec<_>, Vec<_>) =
            this.all.iter().filter(is_needed).cloned().partition(Deduction::is_alteration);
        let mut series = Vec::new();
        while let Some(op) = alterations.first().map(|it| it.result.op()) {
            let alike = alterations.extract_if(.., |it| it.result.op() == op).collect();
            series.push(Series::new(alike, gives));
        }
        (this.all, this.series) = (all, series);
        let links = || this.links().map(|(link, _)| link);
        let pairs =
            links().flat_map(|first| links().chain([Opener::Key]).map(move |next| (first, next)));
        this.needless = pairs.filter(|&(first, next)| this.is_needless(first, next)).collect();
        Ok(this)
    }

    /// Each deduction and each whole series.
    pub fn links(&self) -> impl Iterator<Item = (Opener, &Deduction)> {
        let series = self.series.iter().map(|series| &series.whole);
        (0..).map(Opener::Deduction).zip(&self.all).chain((0..).map(Opener::Series).zip(series))
    }

    /// The deductions of which `link` is made.
    pub fn of(&self, link: Opener) -> &[Deduction] {
        match link {
            Opener::Key => &[],
            Opener::Deduction(number) => std::slice::from_ref(&self.all[number as usize]),
            Opener::Series(number) => &self.series[number as usize].alterations,
        }
    }

    /// The series that alters terms like this one.
    pub fn altering(&self, term: Term) -> Option<&Series> {
        self.series.iter().find(|series| series.whole.result.op() == term.op())
    }

    pub fn may_follow(&self, last: Option<Opener>, next: Opener) -> bool {
        last.is_none_or(|last| !self.needless.contains(&(last, next)))
    }

    /// Whether a chain that has come to `within` by the link `last` could end at `target`.
    pub fn may_lead(&self, last: Option<Opener>, within: Term, target: Term) -> bool {
        !matches!(within.class(), Class::Function { .. })
            || within.op() == target.op()
            || self.may_open(last, within)
    }

    pub fn may_open(&self, last: Option<Opener>, term: Term) -> bool {
        let opens = |(link, it): (Opener, &Deduction)| {
            it.main.is_some_and(|main| main.op() == term.op()) && self.may_follow(last, link)
        };
        term.decryption_key().is_some() && self.may_follow(last, Opener::Key)
            || self.links().any(opens)
    }

    /// A series takes in all the alterations that it can, so it does not follow itself.
    fn is_needless(&self, first: Opener, next: Opener) -> bool {
        let is_detour = |first: &Deduction| match next {
            _ if first.is_extraction() => false,
            Opener::Key => self.is_detour(first, None),
            Opener::Deduction(_) => self.is_detour(first, self.of(next).first()),
            Opener::Series(_) => false,
        };
        first == next && matches!(first, Opener::Series(_)) || self.of(first).iter().all(is_detour)
    }

    /// Whether what `next`, or else a key, gets out of the result of a transformation can always be had from the
    /// premises of the two by extraction, as when a ciphertext is given new randomness and opened.
    ///
    /// A schedule can do without such links. For take the first term that it would open by one. The
    /// extractions that replace it open terms that were known earlier, or that no transformation
    /// yields, and so are in the schedule or replaced already.
    fn is_detour(&self, first: &Deduction, next: Option<&Deduction>) -> bool {
        let mut unifier = Unifier::new(VarSupply::default());
        let (first, mut is_detour) = (first.copy(&mut unifier), true);
        match next {
            None if first.result.decryption_key().is_none() => {}
            None => {
                let (earlier, goal) = (Vec::from_iter(first.premises()), first.result.args()[0]);
                is_detour = self.extracts(&earlier, Vec::new(), Some(first.result), goal);
            }
            Some(next) => {
                let next = next.copy(&mut unifier);
                unifier.unify_all(next.main.zip(Some(first.result)), &mut |unifier| {
                    let image = |term| unifier.apply(term);
                    let earlier: Vec<Term> = first.premises().map(image).collect();
                    let others = next.others.iter().copied().map(image).collect();
                    is_detour &= self.extracts(&earlier, others, None, image(next.result));
                });
            }
        }
        is_detour && unifier.check().is_ok()
    }

    /// Whether `goal` is built from what comes out of the `earlier` terms, given the `others` and the
    /// key that opens the encryption `opened`.
    fn extracts(
        &self,
        earlier: &[Term],
        others: Vec<Term>,
        opened: Option<Term>,
        goal: Term,
    ) -> bool {
        let earlier = components(earlier.iter().copied());
        let (mut known, mut next) = (components(earlier.iter().copied().chain(others)), 0);
        while let Some(&term) = known.get(next).filter(|_| known.len() < MAX_DEDUCTIONS) {
            next += 1;
            if !earlier.contains(&term) && self.may_be_transformed(term) {
                continue;
            }
            let lock = |it: Term| (it.op(), it.encryption_key());
            let mut found =
                Vec::from_iter(opened.filter(|&it| lock(it) == lock(term)).map(|_| term.args()[0]));
            for deduction in self.all.iter().filter(|it| it.is_extraction()) {
                Matcher::default().each_match(deduction.main.unwrap_or(term), term, &mut |it| {
                    let has =
                        |&other: &Term| it.binds_all(other) && builds(&known, it.apply(other));
                    found.extend(
                        deduction.others.iter().all(has).then(|| it.apply(deduction.result)),
                    );
                    false
                });
            }
            known = components(known.into_iter().chain(found));
        }
        builds(&known, goal)
    }

    fn may_be_transformed(&self, term: Term) -> bool {
        self.links().any(|(_, it)| !it.is_extraction() && it.result.op() == term.op())
    }
}

/// What tells one application of a function from every other, and is not rewritten.
pub fn redex(variant: &Variant) -> Term {
    Term::list(&[&[Term::tag(variant.function.name)], &variant.args[..]].concat())
}

/// Whether two terms in normal form have one function at the top.
fn are_alike(one: Term, other: Term) -> bool {
    matches!(one.class(), Class::Function { .. }) && one.op() == other.op()
}

/// What is left of these terms once tuples are taken apart, each once.
pub fn components(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut found = Vec::new();
    for term in terms {
        each_component(term, &mut |part| found.extend((!found.contains(&part)).then_some(part)));
    }
    found
}

/// Whether the adversary has `goal`, or builds it, if it has the `known` terms.
pub fn builds(known: &[Term], goal: Term) -> bool {
    components([goal]).into_iter().all(|part| {
        known.iter().any(|&term| has_component(term, part))
            || part.is_buildable() && part.args().iter().all(|&arg| builds(known, arg))
    })
}

/// Adds the deductions of `result` from `premises`: either the adversary did not build the premise
/// that is opened, or it knows that one's arguments.
fn refine(
    variant: &Variant,
    premises: Vec<Term>,
    result: Term,
    all: &mut Vec<Deduction>,
) -> Checked<()> {
    if builds(&premises, result) {
        return Ok(());
    } else if all.len() > MAX_DEDUCTIONS {
        return Err(Refusal::TooLarge);
    }
    let can_open = |premise: &Term| {
        matches!(premise.class(), Class::Function { .. }) && result.is_always_smaller_than(*premise)
    };
    let altered = premises.iter().copied().find(|&premise| are_alike(premise, result));
    let main = altered.or(premises.iter().copied().find(can_open));
    let others: Vec<Term> = premises.into_iter().filter(|&other| Some(other) != main).collect();
    let (name, redex) = (variant.name, Some(redex(variant)));
    all.push(Deduction { name, main, others: others.clone(), result, redex });
    match main.filter(|main| main.is_buildable()) {
        Some(main) => {
            refine(variant, components(others.into_iter().chain(main.args().to_vec())), result, all)
        }
        None => Ok(()),
    }
}
