//! Exponents: the free abelian group over `rndx` and `expt` variables.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Kind, Sort, Term, Var, intern};

/// The largest power of one variable. The model's syntax writes a power by repetition.
const MAX_POWER: i64 = 1 << 14;

thread_local! {
    static OVERFLOWED: Cell<bool> = const { Cell::new(false) };
}

/// Whether arithmetic on this thread left its range since the last call. Whatever was computed
/// in between is then wrong, and the caller must discard it and say so.
pub fn take_overflow() -> bool {
    OVERFLOWED.replace(false)
}

pub(super) fn note_overflow() {
    OVERFLOWED.set(true);
}

/// The result of checked arithmetic; zero, with the overflow noted, if there is none.
pub(super) fn checked(value: Option<i64>) -> i64 {
    value.unwrap_or_else(|| {
        note_overflow();
        0
    })
}

impl Term {
    pub fn one() -> Term {
        intern::product(&[])
    }

    /// The product of exponents, each raised to its power.
    pub fn product(factors: impl IntoIterator<Item = (Term, i32)>) -> Term {
        let mut sums: SmallVec<[(Var, i64); 8]> = SmallVec::new();
        for (factor, times) in factors {
            for (var, power) in factor.powers() {
                let amount = i64::from(power) * i64::from(times);
                match sums.iter_mut().find(|(other, _)| *other == var) {
                    Some((_, sum)) => *sum = checked(sum.checked_add(amount)),
                    None => sums.push((var, amount)),
                }
            }
        }
        let in_range = |sum: i64| checked((-MAX_POWER..=MAX_POWER).contains(&sum).then_some(sum));
        let mut powers: SmallVec<[(Var, i32); 8]> = sums
            .into_iter()
            .map(|(var, sum)| (var, in_range(sum) as i32))
            .filter(|&(_, power)| power != 0)
            .collect();
        powers.sort_unstable_by_key(|(var, _)| var.slot());
        match powers[..] {
            [(var, 1)] => var.term(),
            _ => intern::product(&powers),
        }
    }

    /// This exponent divided by `other`.
    pub fn over(self, other: Term) -> Term {
        Term::product([(self, 1), (other, -1)])
    }

    /// The variables of this exponent with their powers.
    pub fn powers(self) -> impl Iterator<Item = (Var, i32)> + Clone {
        let listed: &[(Var, i32)] = match self.kind() {
            Kind::Product(powers) => powers,
            _ => &[],
        };
        self.var().map(|var| (var, 1)).into_iter().chain(listed.iter().copied())
    }

    pub fn power_of(self, var: Var) -> i32 {
        self.powers().find(|&(other, _)| other == var).map_or(0, |(_, power)| power)
    }

    /// Whether this exponent has an `expt` factor, an instance of which could cancel any other.
    pub fn is_open(self) -> bool {
        self.powers().any(|(var, _)| var.sort() == Sort::Expt)
    }
}
