//! How a chain goes down a term of an equational protocol: through tuples, encryptions, deductions
//! and sums.

use super::constraints::Constraints;
use super::deductions::Deductions;
use super::facts::Moment::{Event, Knows};
use super::facts::{Altered, Chain, Combination, Fact, Node, Opener, Pivot, each_component};
use crate::algebra::{Class, Sort, Term, Unifier};

/// The most `mesg` variables among the summands of one sum that is sent.
const MAX_VARIABLES: usize = 6;

/// Follows a chain down a narrowed term, as far as that is written out.
pub struct Descent<'a> {
    pub deductions: &'a Deductions,
    /// What is true of the links so far. Each term on the way is first learned there, as in `descent`.
    pub facts: Vec<Fact>,
    /// Whether the chain cannot pass through a part.
    pub is_old: &'a dyn Fn(Term) -> bool,
    /// The transmission, if the term is as a variant of its role has it, and no value of a variable.
    pub written_at: Option<Node>,
    /// As in the case.
    pub has_guess: bool,
    /// Gets each way in which the chain ends, or must wait.
    pub leaf: &'a mut dyn FnMut(&Unifier, &[Fact]),
}

impl<'a> Descent<'a> {
    pub fn new(
        given: &Constraints,
        deductions: &'a Deductions,
        leaf: &'a mut dyn FnMut(&Unifier, &[Fact]),
    ) -> Self {
        let (facts, has_guess) = (Vec::new(), given.has_guess);
        Descent { deductions, facts, is_old: &|_| false, written_at: None, has_guess, leaf }
    }

    pub fn resume(&mut self, unifier: &mut Unifier, chain: Chain) {
        match chain.sum {
            Some(sum) => self.enter_summands(unifier, chain, &[], sum),
            None => self.enter(unifier, chain, &[]),
        }
    }

    /// The chain goes on in some component of `chain.within`, which it took these `premises` to lay bare.
    pub fn enter(&mut self, unifier: &mut Unifier, chain: Chain, premises: &[Term]) {
        let mut parts = Vec::new();
        each_component(unifier.apply(chain.within), &mut |part| parts.push(part));
        for part in parts.into_iter().filter(|&part| !(self.is_old)(part)).collect::<Vec<_>>() {
            let chain = Chain { within: part, ..chain };
            if part.is_indeterminate() {
                self.wait(unifier, chain, premises);
            } else if part.is_sum() {
                self.end_at_sum(unifier, chain, premises);
                self.enter_summands(unifier, chain, premises, part);
            } else {
                self.with(arrival(chain, premises, part), |this| {
                    this.end(unifier, part, chain.target);
                    this.open(unifier, chain, part);
                });
            }
        }
    }

    fn end(&mut self, unifier: &mut Unifier, part: Term, target: Term) {
        if Pivot::of(target).is_none() {
            unifier.unify(part, target, &mut |unifier| (self.leaf)(unifier, &self.facts));
        }
    }

    /// The sum `chain.within` yields a generator that has the pivot. Or it is the value of a variable, and
    /// all cancels but the target. What a role writes as a sum yields a generator whatever cancels.
    fn end_at_sum(&mut self, unifier: &mut Unifier, chain: Chain, premises: &[Term]) {
        let sum = chain.within;
        match (Pivot::of(chain.target), self.written_at) {
            (None, Some(_)) => {}
            (None, None) => self.with(arrival(chain, premises, chain.target), |this| {
                this.end(unifier, sum, chain.target)
            }),
            (Some(pivot), written_at) => {
                let variables: Vec<Term> = sum
                    .summands()
                    .filter(|it| it.is_indeterminate() && written_at.is_some())
                    .collect();
                if variables.len() > MAX_VARIABLES {
                    return unifier.give_up();
                }
                self.with(order(chain, premises, chain.goal()), |this| {
                    this.generate(unifier, pivot, sum, &variables)
                });
            }
        }
    }

    /// A written sum yields itself without those of its `variables` that the adversary had before.
    fn generate(&mut self, unifier: &mut Unifier, pivot: Pivot, sum: Term, variables: &[Term]) {
        if let (Some((&variable, rest)), Some(node)) = (variables.split_first(), self.written_at) {
            let mut had = vec![Fact::Earlier(Knows(variable), Event(node))];
            had.extend(
                self.has_guess.then(|| Fact::deduced(sum.xor(variable), &[sum, variable], None)),
            );
            self.with(had, |this| this.generate(unifier, pivot, sum.xor(variable), rest));
            if !(self.is_old)(variable) {
                self.with(vec![Fact::Lacking(variable, node)], |this| {
                    this.generate(unifier, pivot, sum, rest)
                });
            }
            return;
        }
        self.with(vec![Fact::Combination(pivot.combination.without(sum))], |this| {
            for summand in sum.summands() {
                match summand.is_indeterminate() {
                    true => this.with(vec![Fact::Summand(pivot.summand, summand)], |this| {
                        (this.leaf)(unifier, &this.facts)
                    }),
                    false => unifier.unify(summand, pivot.summand, &mut |unifier| {
                        (this.leaf)(unifier, &this.facts)
                    }),
                }
            }
        });
    }

    /// The chain goes on inside a summand of `chain.within`, of which `sum` is the first to be extracted
    /// that has it. The adversary gets that summand by adding, unless all the others cancel.
    fn enter_summands(
        &mut self,
        unifier: &mut Unifier,
        chain: Chain,
        premises: &[Term],
        sum: Term,
    ) {
        for summand in chain.within.summands() {
            let chain = Chain { within: summand, sum: None, ..chain };
            if (self.is_old)(summand) {
                continue;
            } else if summand.is_indeterminate() {
                self.wait(unifier, Chain { sum: Some(sum), ..chain }, premises);
                continue;
            } else if summand.class() != Class::Tuple && !self.deductions.may_open(None, summand) {
                continue;
            }
            if self.written_at.is_none() {
                unifier.unify(sum, summand, &mut |unifier| self.enter(unifier, chain, premises));
            }
            let goal = if summand.class() == Class::Tuple { chain.goal() } else { summand };
            let mut facts = order(chain, premises, goal);
            facts.extend([
                Fact::Generator(summand, false),
                Fact::Combination(Combination::new(summand, goal)),
            ]);
            facts.extend((goal == summand).then_some(Fact::Learned(summand, None)));
            let inside = Chain { opened: None, by: None, ..chain };
            self.with(facts, |this| match goal == summand {
                true => this.open(unifier, inside, summand),
                false => this.enter(unifier, inside, &[]),
            });
        }
    }

    /// The chain goes on in what opening `part` yields.
    fn open(&mut self, unifier: &mut Unifier, last: Chain, part: Term) {
        let deductions = self.deductions;
        let next = |by, within| Chain { opened: Some(part), by: Some(by), within, ..last };
        if part.decryption_key().is_some() && deductions.may_follow(last.by, Opener::Key) {
            let plaintext = part.args()[0];
            self.with(Vec::from_iter(self.has_guess.then_some(Fact::Had(plaintext))), |this| {
                this.enter(unifier, next(Opener::Key, plaintext), &[])
            });
        }
        for (by, deduction) in deductions.links() {
            if deduction.main.is_none_or(|it| it.op() != part.op())
                || !deductions.may_follow(last.by, by)
            {
                continue;
            }
            unifier.scope(|unifier| {
                let deduction = deduction.copy(unifier);
                let (chain, open) = (next(by, deduction.result), unifier.apply(part));
                unifier.unify_all(deduction.main.zip(Some(part)), &mut |unifier| {
                    // To take a variable apart could go on for ever, so that needs a step of its own.
                    let mut variables = open.vars().filter(|var| var.sort() == Sort::Mesg);
                    let has_grown =
                        variables.any(|var| !unifier.apply(var.term()).args().is_empty());
                    let altered = Altered { from: part, to: chain.within, last: chain.within };
                    let series = matches!(by, Opener::Series(_)).then_some(Fact::Altered(altered));
                    let noted = self.has_guess.then(|| deduction.fact());
                    self.with(Vec::from_iter(series.or(noted)), |this| {
                        match has_grown && unifier.apply(chain.within).var().is_none() {
                            true => this.wait(unifier, chain, &deduction.others),
                            false => this.enter(unifier, chain, &deduction.others),
                        }
                    });
                });
            });
        }
    }

    fn wait(&mut self, unifier: &Unifier, chain: Chain, premises: &[Term]) {
        let (within, target) = (unifier.apply(chain.within), unifier.apply(chain.target));
        if self.deductions.may_lead(chain.by, within, target) {
            let facts =
                arrival(chain, premises, chain.target).into_iter().chain([Fact::Chain(chain)]);
            self.with(facts.collect(), |this| (this.leaf)(unifier, &this.facts));
        }
    }

    fn with(&mut self, facts: Vec<Fact>, work: impl FnOnce(&mut Self)) {
        let length = self.facts.len();
        self.facts.extend(facts);
        work(self);
        self.facts.truncate(length);
    }
}

/// What is true if the adversary first learns `next` on `chain`, at or after the link that it has reached.
fn arrival(chain: Chain, premises: &[Term], next: Term) -> Vec<Fact> {
    match Pivot::of(next) {
        Some(pivot) => order(chain, premises, pivot.combination.goal),
        None => [order(chain, premises, next), vec![Fact::Learned(next, chain.source)]].concat(),
    }
}

/// That all which the last link of `chain` takes comes before `next`.
fn order(chain: Chain, premises: &[Term], next: Term) -> Vec<Fact> {
    let earlier = chain.start().into_iter().chain(premises.iter().copied().map(Knows));
    let key =
        chain.opened.filter(|_| chain.by == Some(Opener::Key)).map(|it| Fact::opens(it, next));
    let order = earlier.map(|moment| Fact::Earlier(moment, Knows(next)));
    order.chain(key).collect()
}
