//! What the adversary gets by adding up the sums that it holds.

use super::{Way, Web};
use crate::algebra::{Elimination, Term};
use crate::model::Action;

impl Web<'_> {
    /// Holds each summand that can be had alone, and says whether there is more to be had than before.
    pub(super) fn eliminate(&mut self) -> bool {
        let held: Vec<Term> = self.extracted.keys().copied().filter(|it| it.is_sum()).collect();
        let (summands, mut is_new) =
            (Vec::from_iter(held.iter().flat_map(|it| it.summands())), held != self.sums.held);
        for &summand in &summands {
            is_new |= self.offer(summand, self.cheapest(summand));
        }
        let mut rows = Elimination::default();
        for (number, sum) in held.iter().enumerate() {
            let unknown = sum.summands().filter(|summand| !self.extracted.contains_key(summand));
            rows.insert(number, Term::sum(unknown), |_| true);
        }
        (self.sums.held, self.sums.rows) = (held, rows);
        for summand in summands {
            if !self.extracted.contains_key(&summand) {
                is_new |= self.offer(summand, self.sum_to(summand, summand));
            }
        }
        is_new
    }

    /// Each way to add up to zero some of the sums that are held, and summands that are had alone.
    pub(super) fn dependencies(&self) -> Vec<Action> {
        let mut rows = Elimination::default();
        let dependent = self.sums.held.iter().enumerate().filter_map(|(number, sum)| {
            let unknown = sum.summands().filter(|summand| !self.extracted.contains_key(summand));
            rows.insert(number, Term::sum(unknown), |_| true)
        });
        let adding = |numbers: Vec<usize>| {
            let sums: Vec<Term> =
                numbers.into_iter().map(|number| self.sums.held[number]).collect();
            let rest = Term::sum(sums.iter().copied());
            Action::adding(&Vec::from_iter(sums.into_iter().chain(rest.summands())))
        };
        dependent.map(|row| adding(row.numbers)).collect()
    }

    pub(super) fn add_up(&self, sum: Term) -> Option<Way> {
        let unknown = Term::sum(sum.summands().filter(|&summand| self.cheapest(summand).is_none()));
        let earlier = self.sums.made.borrow().get(&sum).copied();
        let way =
            earlier.into_iter().chain(self.sum_to(sum, unknown)).min_by_key(|way| way.cost)?;
        self.sums.made.borrow_mut().insert(sum, way);
        Some(way)
    }

    /// A way to `goal`, of whose summands the adversary lacks those of `unknown`.
    fn sum_to(&self, goal: Term, unknown: Term) -> Option<Way> {
        let row = Some(self.sums.rows.reduce(unknown)).filter(|row| row.sum.is_zero())?;
        let sums: Vec<Term> = row.numbers.iter().map(|&number| self.sums.held[number]).collect();
        let rest = Term::sum(sums.iter().copied()).xor(goal);
        let addends = Vec::from_iter(sums.into_iter().chain(rest.summands()));
        let way = |&addend: &Term| match self.extracted.get(&addend) {
            None if goal != addend && goal.has_summand(addend) => self.cheapest(addend),
            held => held.copied(),
        };
        Way::new(Action::adding(&addends), addends.iter().map(way))
    }
}
