//! Exponents: the free abelian group over `rndx` and `expt` variables, static exponents and hashes.

use smallvec::SmallVec;

use super::node::Powers;
use super::{Kind, Op, Overflow, Sort, Symbol, Term, Var, VarMask, intern};

/// The largest power of one variable. The model's syntax writes a power by repetition.
const MAX_POWER: i64 = 1 << 14;

impl Term {
    pub fn one() -> Term {
        intern::product(&[])
    }

    /// Whether an exponent in this term left its range. Such a term is no message: it only marks
    /// where a result is missing, and passes the mark on to whatever is built from it.
    pub fn is_oversized(self) -> bool {
        self.mask().meets(VarMask::OVERSIZED)
    }

    pub fn in_range(self) -> Result<Term, Overflow> {
        if self.is_oversized() { Err(Overflow) } else { Ok(self) }
    }

    /// The product of exponents, each raised to its power. It may be oversized.
    pub fn product(factors: impl IntoIterator<Item = (Term, i32)>) -> Term {
        let mut sums: SmallVec<[(Term, i64); 8]> = SmallVec::new();
        for (exponent, times) in factors {
            if exponent.is_oversized() {
                return exponent;
            }
            for (factor, power) in exponent.powers() {
                let amount = i64::from(power) * i64::from(times);
                match sums.iter_mut().find(|(other, _)| *other == factor) {
                    Some((_, sum)) => *sum += amount,
                    None => sums.push((factor, amount)),
                }
            }
        }
        if sums.iter().any(|(_, sum)| sum.abs() > MAX_POWER) {
            return intern::oversized();
        }
        let mut powers: SmallVec<[(Term, i32); 8]> = sums
            .into_iter()
            .map(|(factor, sum)| (factor, sum as i32))
            .filter(|&(_, power)| power != 0)
            .collect();
        powers.sort_unstable_by_key(|(factor, _)| factor.rank(Var::slot));
        match powers[..] {
            [(factor, 1)] => factor,
            _ => intern::product(&powers),
        }
    }

    /// This exponent divided by `other`.
    pub fn over(self, other: Term) -> Term {
        Term::product([(self, 1), (other, -1)])
    }

    /// The factors of this exponent with their powers.
    pub fn powers(self) -> impl Iterator<Item = (Term, i32)> + Clone {
        let (lone, listed) = match self.kind() {
            Kind::Product(powers) => (None, powers),
            Kind::Var(_) | Kind::App(Op::Dhk(_) | Op::Scalar, _) => {
                (Some((self, 1)), Powers::default())
            }
            Kind::App(..) => (None, Powers::default()),
        };
        lone.into_iter().chain(listed.iter())
    }

    pub fn factors(self) -> impl Iterator<Item = Term> + Clone {
        self.powers().map(|(factor, _)| factor)
    }

    pub fn power_of(self, factor: Term) -> i32 {
        self.powers().find(|&(other, _)| other == factor).map_or(0, |(_, power)| power)
    }

    /// Whether this exponent has an `expt` factor, an instance of which could cancel any other.
    pub fn is_open(self) -> bool {
        self.factors().any(|factor| factor.sort() == Sort::Expt)
    }

    /// The one variable of a factor other than a hash: itself, or the owner of a static exponent.
    pub(super) fn factor_variable(self) -> Var {
        Var(self.args().first().copied().unwrap_or(self))
    }

    /// Orders factors: variables first, then static exponents by label, and within each by `key`.
    /// Hashes come last.
    pub(super) fn rank<K>(
        self,
        key: fn(Var) -> K,
    ) -> Result<(Option<Option<&'static str>>, K), u64> {
        let label = match self.op() {
            Some(Op::Scalar) => return Err(self.node().hash.load()),
            Some(Op::Dhk(label)) => Some(label.map(Symbol::as_str)),
            _ => None,
        };
        Ok((label, key(self.factor_variable())))
    }
}
