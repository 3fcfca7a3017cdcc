//! Sums under exclusive or. A sum is a set of *summands*, none of which is a sum, so sums are the
//! vectors of a space over the two-element field.

use smallvec::SmallVec;

use super::{Op, Term, intern};

impl Term {
    /// The normal form of their exclusive or. One summand is itself, and none is `(zero)`.
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
        let mut all: SmallVec<[Term; 8]> = terms.into_iter().flat_map(Term::summands).collect();
        all.sort_by_key(|summand| summand.node().hash.load());
        let mut left: SmallVec<[Term; 8]> = SmallVec::new();
        for summand in all {
            match left.last() {
                Some(&last) if last == summand => _ = left.pop(),
                _ => left.push(summand),
            }
        }
        if let [only] = left[..] { only } else { intern::application(Op::Xor, &left) }
    }

    pub fn xor(self, other: Term) -> Term {
        Term::sum([self, other])
    }

    /// Whether it has several summands, or none.
    #[inline]
    pub fn is_sum(self) -> bool {
        self.may_reduce() && self.op() == Some(Op::Xor)
    }

    pub fn is_zero(self) -> bool {
        self.is_sum() && self.args().is_empty()
    }

    pub fn summands(self) -> impl Iterator<Item = Term> + Clone {
        let (lone, several) =
            if self.is_sum() { (None, self.args()) } else { (Some(self), Default::default()) };
        lone.into_iter().chain(several.iter().copied())
    }

    pub fn has_summand(self, summand: Term) -> bool {
        self.summands().any(|own| own == summand)
    }

    /// Visits each sum in it, outermost first.
    pub fn each_sum(self, visit: &mut impl FnMut(Term)) {
        if self.may_reduce() {
            self.is_sum().then(|| visit(self));
            let factors = self.factors().filter(|&factor| factor != self);
            self.args().iter().copied().chain(factors).for_each(|part| part.each_sum(visit));
        }
    }

    pub fn has_sum(self) -> bool {
        let mut has = false;
        self.each_sum(&mut |_| has = true);
        has
    }

    /// The `mesg` variables among its summands that stand in no other. Each can make it anything.
    pub fn free_summands(self) -> impl Iterator<Item = Term> + Clone {
        let variables = self.summands().filter(|summand| summand.is_indeterminate());
        variables.filter(move |&own| self.summands().all(|it| it == own || !it.contains(own)))
    }
}

/// A sum of some numbered terms.
#[derive(Clone, Debug)]
pub struct Row {
    pub sum: Term,
    pub numbers: Vec<usize>,
}

impl Row {
    fn add(&mut self, other: &Row) {
        self.sum = self.sum.xor(other.sum);
        for number in &other.numbers {
            match self.numbers.binary_search(number) {
                Ok(at) => _ = self.numbers.remove(at),
                Err(at) => self.numbers.insert(at, *number),
            }
        }
    }
}

/// Gaussian elimination. Each row has a summand, its pivot, that no later row has.
#[derive(Clone, Debug, Default)]
pub struct Elimination {
    rows: Vec<(Term, Row)>,
}

impl Elimination {
    /// `term` plus the rows that take every pivot out of it.
    pub fn reduce(&self, term: Term) -> Row {
        let mut rest = Row { sum: term, numbers: Vec::new() };
        for (pivot, row) in &self.rows {
            if rest.sum.has_summand(*pivot) {
                rest.add(row);
            }
        }
        rest
    }

    /// Adds `term` as a row, with a pivot that `is_pivot`. If it has none left, gives what it has.
    pub fn insert(
        &mut self,
        number: usize,
        term: Term,
        is_pivot: impl Fn(Term) -> bool,
    ) -> Option<Row> {
        let mut row = self.reduce(term);
        row.add(&Row { sum: Term::sum([]), numbers: vec![number] });
        let Some(pivot) = row.sum.summands().find(|&it| is_pivot(it)) else { return Some(row) };
        self.rows.push((pivot, row));
        None
    }
}
