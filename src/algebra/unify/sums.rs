//! Unification of sums: the most general ways for a sum to be `(zero)`.

use super::{Then, Unifier};
use crate::algebra::{Class, Sort, Symbol, Term, Var};

/// What one pairing of summands counts for, among the guesses that a unifier may make.
const COST: usize = 10;
/// The most bindings beneath which a sum is still solved.
const MAX_BINDINGS: usize = 1_000;

impl Unifier {
    /// Makes `sum` zero. Its defined functions must all be assumed irreducible.
    ///
    /// A variable that stands in no other summand takes the sum of those, and that is the one answer.
    /// If each variable is sure to stay inside some other summand, the largest summand is in the value
    /// of no variable, and so must be equal to another. A variable that stands only in nested sums is
    /// freed by giving those new names. If they have no variable for a summand, it stays in them unless
    /// two of their summands are equal.
    pub(super) fn solve_zero(&mut self, sum: Term, then: Then) {
        let sum = self.apply(sum);
        if sum.is_zero() {
            return then(self);
        } else if self.trail.len() > MAX_BINDINGS {
            return self.give_up();
        }
        // The newest is bound, which leaves what a run received before as it is.
        if let Some(free) = sum.free_summands().filter_map(Term::var).max_by_key(|var| var.age()) {
            return self.scope(|this| {
                this.bind(free, sum.xor(free.term()));
                then(this);
            });
        }
        let (variables, others): (Vec<Term>, Vec<Term>) =
            sum.summands().partition(|summand| summand.is_indeterminate());
        let mut nested = Vec::new();
        for &loose in variables.iter().filter(|&&var| !others.iter().any(|&it| keeps(it, var))) {
            let mut around = Vec::new();
            sum.xor(loose).each_subterm(&mut |inner| {
                around.extend(
                    (inner.is_sum() && inner != sum.xor(loose) && inner.contains(loose))
                        .then_some(inner),
                );
            });
            let is_closed = |inner: &Term| !inner.summands().any(Term::is_indeterminate);
            if is_in_product(sum, loose) || !around.iter().all(is_closed) {
                return self.name_nested_sums(sum, loose, then);
            }
            around.retain(|inner| !nested.contains(inner));
            nested.extend(around);
        }
        // With no variable, each summand must be equal to another, and so the first must.
        let firsts = if variables.is_empty() { 1 } else { others.len() };
        let nested = nested.into_iter().map(|inner| (Vec::from_iter(inner.summands()), usize::MAX));
        for (summands, firsts) in [(others, firsts)].into_iter().chain(nested) {
            for (at, &first) in summands.iter().enumerate().take(firsts) {
                for &second in summands[at + 1..].iter().filter(|&&other| other.may_unify(first)) {
                    self.guesses += COST;
                    if self.may_guess() {
                        self.unify(first, second, &mut |this| {
                            this.narrow(&[sum], &mut |this| this.solve_zero(sum, then));
                        });
                    }
                }
            }
        }
    }

    /// Solves `sum` for `variable`, with a new name for each nested sum that has it, and then for those.
    fn name_nested_sums(&mut self, sum: Term, variable: Term, then: Then) {
        self.guesses += COST;
        self.scope(|this| {
            let mut equations = Vec::new();
            let others = sum.summands().filter(|&summand| summand != variable);
            let value = Term::sum(Vec::from_iter(
                others.map(|it| this.named(it, variable, &mut equations)),
            ));
            if value.contains(variable) {
                this.give_up();
            } else if this.may_guess() {
                this.bind(Var(variable), value);
                this.unify_all(equations, then);
            }
        });
    }

    fn named(&mut self, term: Term, variable: Term, equations: &mut Vec<(Term, Term)>) -> Term {
        match term.op() {
            Some(_) if term.is_sum() && term.contains(variable) => {
                let name = self.supply.fresh(Sort::Mesg, Symbol::new("x")).term();
                equations.push((name, term));
                name
            }
            Some(op) if term.contains(variable) => {
                let args = term.args().iter().map(|&arg| self.named(arg, variable, equations));
                Term::app(op, &args.collect::<Vec<_>>())
            }
            _ => term,
        }
    }
}

/// Whether every instance of `term` has the value of `variable` in it, since no sum or product is between.
fn keeps(term: Term, variable: Term) -> bool {
    term == variable || !term.is_sum() && term.args().iter().any(|&arg| keeps(arg, variable))
}

fn is_in_product(term: Term, variable: Term) -> bool {
    match term.class() {
        Class::Product => term.contains(variable),
        _ => term.args().iter().any(|&arg| is_in_product(arg, variable)),
    }
}
