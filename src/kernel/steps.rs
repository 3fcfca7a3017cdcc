//! The cases of each step, and the one way to an accepted proof: take steps until no case is open.
//!
//! A step is *sound* if every execution that meets a case meets one of those that the step leaves.
//! If the answer is false of some execution, that meets a first case, and so by soundness a leaf.
//! But a leaf is contradictory, or has the conclusion true of it.

use std::rc::Rc;

use super::basis::{Law, Scope};
use super::case::{Case, Split};
use super::constraints::{Cases, Constraints, Way};
use super::facts::{Fact, Moment, Node, parts};
use super::formulas::Premise;
use super::least::{earliest, family_of, least, least_element, quotient};
use super::obligation::Obligation;
use super::proof::{Checked, Hints, Line, Proof, Refusal, Step};
use crate::algebra::{Comparison, Matcher, Sort, Term};
use crate::model::{Assumed, Atom};

impl Obligation<'_> {
    pub fn split(&self, case: &Case, step: &Step) -> Checked<Split> {
        Split::of(&self.basis, self.consequences(case, step).ok_or(Refusal::Inapplicable)??)
    }

    /// Nothing, if the step names what the case does not have.
    fn consequences(&self, case: &Case, step: &Step) -> Option<Checked<Vec<Constraints>>> {
        let (basis, given) = (&self.basis, &case.given);
        let known = |number: usize| case.timeline.known().get_index(number).copied();
        Some(match *step {
            Step::Conclude(ref hints) => {
                Ok(self.is_answered(case, &mut Hints::new(hints)).then(Vec::new)?)
            }
            Step::Learn(number) => given.learn(basis, known(number)?),
            Step::Unfold(number) => given.unfold(basis, case.chains().nth(number)?),
            Step::Source(number) => {
                let target = case.chains().nth(number)?.target;
                given.first_exposed(
                    basis,
                    basis.deductions.as_ref()?,
                    target,
                    Moment::Knows(target),
                )
            }
            Step::Alter(number) => {
                let altered = case.series().nth(number)?;
                basis.deductions.as_ref()?.altering(altered.from)?.alter(given, altered)
            }
            Step::Retain(number) => {
                let altered = case.series().nth(number)?;
                let facts =
                    basis.deductions.as_ref()?.altering(altered.from)?.retain(case, altered);
                Ok(vec![given.by(Way::Only).with(facts)])
            }
            Step::Origin { run, event, part } => {
                let run = given.runs.get(run)?;
                let part = basis.parts(run.trace.get(event)?.message).into_iter().nth(part)?;
                let may_cancel = part.within.iter().any(|around| around.is_sum());
                given.origin(basis, (!may_cancel).then_some(part.term)?, run.at(event))
            }
            Step::Add { known: ref numbers, of } => {
                let addends: Vec<Term> =
                    numbers.iter().map(|&it| known(it)).collect::<Option<_>>()?;
                let of = of.map_or(Some(None), |it| given.combinations().nth(it).map(Some))?;
                let facts = basis.protocol.signature.has_sums.then(|| case.add(&addends, of))??;
                Ok(vec![given.by(Way::Only).with(facts)])
            }
            Step::Pivot { combination, summand } => {
                let combination = given.combinations().nth(combination)?;
                given.pivot(basis, combination, combination.rest.summands().nth(summand)?)
            }
            Step::Pick(number) => case.summands().nth(number).map(|it| given.pick(it.0, it.1))?,
            Step::Rename { known: number, summand } => {
                given.rename(known(number)?, known(number)?.summands().nth(summand)?)
            }
            Step::Invert(number) => {
                case.openings().nth(number).map(|it| given.invert(basis, it.0, it.1))?
            }
            Step::Shortest { combination, ref free } => {
                let combination = given.combinations().nth(combination)?;
                let (next, family, first) = family_of(given, combination.rest, free)?;
                Ok(vec![next.with(case.shortest(combination, family, first))])
            }
            Step::Lack { term, way } => {
                let term = given.lacked().nth(term)?;
                Ok(given.lack(term, given.premises_of(term).get(way)?))
            }
            Step::Supply { run, event } => given.supply(basis, given.runs.get(run)?, event),
            Step::Factor { known: number, factor } => {
                let exponent = known(number).filter(|it| it.sort() == Sort::Expt)?;
                given.factor(exponent.factors().nth(factor).filter(|it| it.is_atom())?, exponent)
            }
            Step::Cancel(number) => {
                let atom = *given.assumptions().nth(number)?.term.args().first()?;
                given.cancel(Some(atom).filter(|it| it.sort() == Sort::Rndx)?)
            }
            Step::Least { known: number, ref free } => Ok(vec![least(case, known(number)?, free)?]),
            Step::LeastElement { known: number, ref factors } => {
                let exponent = *known(number)?.args().first()?;
                let atoms = exponent.factors().enumerate().filter(|it| factors.contains(&it.0));
                least_element(basis, case, known(number)?, &Vec::from_iter(atoms.map(|it| it.1)))
            }
            Step::Quotient { least, known: number } => {
                quotient(case, case.least_elements().nth(least)?, known(number)?)
            }
            Step::Among(number) => case.factors().nth(number).map(|it| given.among(it.0, it.1))?,
            Step::Earliest { chain, run, param, ref kept } => {
                let (chain, run) = (case.chains().nth(chain)?, given.runs.get(run)?);
                Ok(vec![earliest(basis, case, chain, (run, param), kept)?])
            }
            Step::Apply { law, ref hints } => {
                let (law, values) = self.picked_instance(case, law, hints)?;
                self.apply(given, law, &values)
            }
            Step::ApplyAll(ref instances) => self.apply_all(case, instances)?,
            Step::Compare(a, b) => compare(given, given.runs.get(a)?.id, given.runs.get(b)?.id),
            Step::Focus(run) => Ok(vec![rescheduled(case, Some(given.runs.get(run)?.id))]),
            Step::Defer => Ok(vec![self.defer(case)?]),
            Step::Start { run, event, part } => {
                let run = given.runs.get(run)?;
                given.start(basis, run, event, parts(run.trace.get(event)?.message).get(part)?.term)
            }
            Step::Halves => given.equate(vec![given.makers_of_one_pair(basis)?]),
            Step::Order { high, low, by } => {
                let numbers = case.numbers();
                Ok(order(given, *numbers.get_index(high)?, *numbers.get_index(low)?, by)?)
            }
        })
    }

    /// The law with this number, and its values where the hints show its antecedent true.
    fn picked_instance(
        &self,
        case: &Case,
        law: usize,
        hints: &[usize],
    ) -> Option<(&Law, Vec<Term>)> {
        let (law, mut known) = (self.laws().nth(law)?, Matcher::default());
        case.witness(&self.basis, &law.sentence.antecedent, &mut known, &mut Hints::new(hints))
            .then_some(())?;
        Some((law, self.instance(case, law, &mut known)?))
    }

    /// The value of each universal of a law whose antecedent is matched, if the law binds that run.
    pub fn instance(&self, case: &Case, law: &Law, known: &mut Matcher) -> Option<Vec<Term>> {
        let (given, mut values) = (&case.given, None::<Vec<Term>>);
        known.finish(&mut |found| {
            values = law.sentence.universals.iter().map(|&var| found.value(var)).collect();
            true
        });
        let values = values?;
        let subject = values.last().and_then(|&id| given.run(id));
        let binds = match (law.scope, &self.basis.premises) {
            (Scope::All, _) | (Scope::Stated(_), None) => true,
            (Scope::Smaller, _) => self.is_smaller(case, &law.sentence, &values),
            (Scope::Own(role), _) => subject?.role == role,
            (Scope::Stated(role), Some(premises)) => {
                subject?.role == role
                    || premises.role == role && given.facts.contains(&Fact::Claimant(subject?.id))
            }
        };
        binds.then_some(values)
    }

    /// `apply`: each way to satisfy a conclusion of a law whose antecedent is true of these values.
    ///
    /// Sound, since a law is true of every execution.
    fn apply(&self, given: &Constraints, law: &Law, values: &[Term]) -> Checked<Vec<Constraints>> {
        let (base, mut cases) = (given.values.len(), Vec::new());
        for (number, disjunct) in law.sentence.conclusions.iter().enumerate() {
            let mut case = given.by(Way::Numbered(number));
            case.declare(base, &law.sentence.universals);
            case.declare(base, &disjunct.existentials);
            for (var, &value) in law.sentence.universals.iter().zip(values) {
                case.values[base + var.number()] = value;
            }
            let premise = Premise { basis: &self.basis, base, is_question: false };
            cases.extend(case.assume(premise, &disjunct.atoms)?);
        }
        cases.iter_mut().for_each(|case| case.values.truncate(base));
        Ok(cases)
    }

    /// `apply-all`: as `apply`, for several laws whose antecedents are all true of the one case.
    fn apply_all(&self, case: &Case, instances: &[(usize, Vec<usize>)]) -> Option<Cases> {
        let (mut next, mut equations) = (case.given.by(Way::Only), Vec::new());
        for (law, hints) in instances {
            let (law, values) = self.picked_instance(case, *law, hints)?;
            let mut known = Matcher::default();
            law.sentence.universals.iter().zip(values).for_each(|(&var, it)| known.bind(var, it));
            for atom in law.plain_conclusion()? {
                match atom.map(|term| known.apply(term)) {
                    Atom::Equal(a, b) => equations.push((a, b)),
                    Atom::Assumes(it) => next.add(Fact::Has(it)),
                    _ => return None,
                }
            }
        }
        let mut cases = next.equate(equations);
        cases.iter_mut().flatten().for_each(Constraints::drop_repeats);
        Some(cases)
    }

    /// `defer`: takes a new schedule, which lists all that the claimant's end does not precede, and
    /// then that end.
    ///
    /// Sound, since whatever precedes one of those events is one of them too. An induction and a
    /// guess each have a schedule of their own.
    fn defer(&self, case: &Case) -> Option<Constraints> {
        let (run, premises) = case.given.claimants().next().zip(self.basis.premises.as_ref())?;
        let end = Fact::Deferred(Node { run, index: premises.length - 1 });
        (self.induction.is_none() && !case.given.has_guess)
            .then(|| rescheduled(case, None).with([end]))
    }
}

/// `compare`: two runs are one, or they are not.
fn compare(given: &Constraints, a: Term, b: Term) -> Checked<Vec<Constraints>> {
    let mut cases = given.by(Way::Numbered(0)).equate(vec![(a, b)])?;
    cases.push(given.by(Way::Numbered(1)).with([Fact::Apart(a, b)]));
    Ok(cases)
}

/// `order`: one number exceeds another by at most that much, or else by more.
fn order(given: &Constraints, high: Term, low: Term, by: i64) -> Option<Vec<Constraints>> {
    let amount = |by: i64| u64::try_from(by.max(0)).ok().filter(|&it| it <= u32::MAX.into());
    let within = Comparison {
        low: high.plus(amount(by.checked_neg()?)?),
        high: low.plus(amount(by)?),
        is_strict: false,
    };
    let case = |(number, it): (usize, Comparison)| {
        given.by(Way::Numbered(number)).with([Fact::Has(Assumed::Fact.of(it.fact()))])
    };
    Some([within, within.negated()].into_iter().enumerate().map(case).collect())
}

/// `focus`: takes a new schedule, which lists the past of each event of one run and then that event.
///
/// Sound, since an execution has such a schedule for any of its runs. All that was said of the old
/// one is dropped, but for what it showed of the execution's own order.
fn rescheduled(case: &Case, focus: Option<Term>) -> Constraints {
    let given = &case.given;
    let mut next = Constraints { focus, ..given.by(Way::Only) };
    next.facts.retain(|fact| !fact.is_of_schedule());
    for (to, _) in given.events().filter(|(node, _)| Some(node.run) == given.focus) {
        for other in given.runs.iter().filter(|other| other.id != to.run) {
            let mut nodes = (0..other.trace.len()).map(|index| other.at(index));
            if let Some(from) = nodes.rfind(|&from| case.timeline.precedes(from, to)) {
                next.add(Fact::Precedes(from, to));
            }
        }
    }
    next
}

/// The most steps on one branch, the most in all, and the most cases that may wait at one time.
const MAX_DEPTH: usize = 5_000;
const MAX_STEPS: usize = 200_000;
const MAX_WAITING: usize = 5_000;
const MAX_LEMMAS: usize = 500;

pub struct Checker<'a> {
    obligation: Obligation<'a>,
    /// Each with the number of steps that led to it. The next to be closed is last.
    waiting: Vec<(Case, usize)>,
    lines: Vec<Line>,
    /// Stands for the present case, and is replaced at each step.
    turn: Rc<()>,
}

/// A step with the cases that the kernel gave it. A prover can look at several, and take one.
pub struct TriedStep {
    step: Step,
    split: Split,
    turn: Rc<()>,
}

impl TriedStep {
    /// A step in a case of no checker, so that none will take it.
    pub fn aside(obligation: &Obligation, case: &Case, step: Step) -> Checked<Self> {
        Ok(TriedStep { split: obligation.split(case, &step)?, step, turn: Rc::default() })
    }

    pub fn split(&self) -> &Split {
        &self.split
    }
}

/// A proof that left no case open. Only this file makes one.
pub struct Accepted(Proof);

impl Accepted {
    pub fn proof(&self) -> &Proof {
        &self.0
    }
}

/// Where a proof fails. Its steps count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at step {line}, {refusal}")]
pub struct Rejection {
    pub line: usize,
    pub refusal: Refusal,
}

impl<'a> Checker<'a> {
    pub fn new(obligation: Obligation<'a>) -> Checked<Self> {
        obligation.basis.protocol.signature.stamp.verify();
        let waiting = obligation.cases()?.open.into_iter().rev().map(|case| (case, 0)).collect();
        Ok(Checker { obligation, waiting, lines: Vec::new(), turn: Rc::default() })
    }

    pub fn obligation(&self) -> &Obligation<'a> {
        &self.obligation
    }

    /// The case that the next step is about, with its depth.
    pub fn current(&self) -> Option<(&Case, usize)> {
        self.waiting.last().map(|(case, depth)| (case, *depth))
    }

    pub fn attempt(&self, step: Step) -> Checked<TriedStep> {
        let split = self.obligation.split(self.current().ok_or(Refusal::Surplus)?.0, &step)?;
        Ok(TriedStep { step, split, turn: Rc::clone(&self.turn) })
    }

    pub fn take(&mut self, TriedStep { step, split, turn }: TriedStep) -> Checked<()> {
        if !Rc::ptr_eq(&turn, &std::mem::take(&mut self.turn)) {
            return Err(Refusal::Inapplicable);
        }
        let (_, depth) = self.waiting.pop().ok_or(Refusal::Surplus)?;
        self.lines.push(Line(step, split.open.len()));
        self.waiting.extend(split.open.into_iter().rev().map(|case| (case, depth + 1)));
        match depth < MAX_DEPTH
            && self.lines.len() <= MAX_STEPS
            && self.waiting.len() <= MAX_WAITING
        {
            true => Ok(()),
            false => Err(Refusal::TooLarge),
        }
    }

    /// The steps taken, if they leave no case open.
    pub fn lines(&self) -> Checked<Vec<Line>> {
        if self.waiting.is_empty() { Ok(self.lines.clone()) } else { Err(Refusal::Unproved) }
    }

    /// A proof that has taken lemmas for granted is accepted only by `check`.
    pub fn finish(&self) -> Checked<Accepted> {
        match self.obligation.lemmas.is_empty() {
            true => Ok(Accepted(self.obligation.proof(self.lines()?))),
            false => Err(Refusal::Unproved),
        }
    }
}

type Watcher<'a> = &'a mut dyn FnMut(&Obligation, &Case, &Step, &Split) -> Checked<()>;

/// Checks a proof that was made elsewhere, with its lemmas first. `watch` sees each step, and can
/// only stop the check.
pub fn check(
    mut obligation: Obligation,
    proof: &Proof,
    watch: Watcher,
) -> Result<Accepted, Rejection> {
    let mut line = 0;
    let mut check_all = || {
        let lemmas = proof.lemmas.iter().flatten();
        let steps = proof.lines.len() + lemmas.clone().map(|it| it.lines.len()).sum::<usize>();
        if !obligation.lemmas.is_empty() {
            return Err(Refusal::Unproved);
        } else if steps > MAX_STEPS || lemmas.count() > MAX_LEMMAS {
            return Err(Refusal::TooLarge);
        }
        for group in &proof.lemmas {
            let stated =
                group.iter().map(|it| obligation.lemma(&it.says)).collect::<Checked<Vec<_>>>()?;
            for (member, lemma) in group.iter().enumerate() {
                follow(&obligation.of_lemma(&stated, member), &lemma.lines, &mut line, watch)?;
            }
            obligation = obligation.assuming(&stated);
        }
        obligation.tighten(proof)?;
        follow(&obligation, &proof.lines, &mut line, watch)
    };
    check_all().map(|()| Accepted(proof.clone())).map_err(|refusal| Rejection { line, refusal })
}

/// Takes the steps of `lines`, which must close every case, and counts them in `line`.
fn follow(
    obligation: &Obligation,
    lines: &[Line],
    line: &mut usize,
    watch: Watcher,
) -> Checked<()> {
    let mut checker = Checker::new(obligation.clone())?;
    for &Line(ref step, proved) in lines {
        *line += 1;
        let tried = checker.attempt(step.clone())?;
        let listed = tried.split.open.len();
        if listed != proved {
            return Err(Refusal::Cases { listed, proved });
        }
        checker
            .current()
            .map(|(case, _)| watch(obligation, case, step, &tried.split))
            .transpose()?;
        checker.take(tried)?;
    }
    *line += usize::from(checker.current().is_some());
    checker.current().map_or(Ok(()), |_| Err(Refusal::Unproved))
}
