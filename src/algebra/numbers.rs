//! Natural numbers, and what follows from comparing them.
//!
//! A number is a numeral, or a variable plus a numeral. So each comparison bounds the difference of
//! two variables, and shortest paths through those bounds decide all that follows from them.

use super::{Op, Sort, Symbol, Term, intern};

impl Term {
    pub fn number(value: u64) -> Term {
        intern::application(Op::Number(value), &[])
    }

    /// The variable of a number, if it has one, and its numeral.
    pub fn variable_and_numeral(self) -> (Option<Term>, u64) {
        match self.op() {
            Some(Op::Number(value)) => (None, value),
            Some(Op::Plus(more)) => (Some(self.args()[0]), more),
            _ => (Some(self), 0),
        }
    }

    fn of_parts(variable: Option<Term>, numeral: u64) -> Term {
        match variable {
            None => Term::number(numeral),
            Some(variable) if numeral == 0 => variable,
            Some(variable) => intern::application(Op::Plus(numeral), &[variable]),
        }
    }

    /// No model's numerals are large enough to add up to the end of the range.
    pub fn plus(self, more: u64) -> Term {
        let (variable, numeral) = self.variable_and_numeral();
        Term::of_parts(variable, numeral.saturating_add(more))
    }

    /// Nothing, unless every instance is a number of at least that much.
    pub fn minus(self, less: u64) -> Option<Term> {
        let (variable, numeral) = self.variable_and_numeral();
        Some(Term::of_parts(variable, numeral.checked_sub(less)?))
    }

    /// What this fact says, if it is `<` or `<=` of two numbers.
    pub fn comparison(self) -> Option<Comparison> {
        let (name, low, high) = self.relation_of_numbers()?;
        matches!(name, "<" | "<=").then_some(Comparison { low, high, is_strict: name == "<" })
    }

    fn relation_of_numbers(self) -> Option<(&'static str, Term, Term)> {
        let (Some(Op::Fact(name)), args) = (self.op(), self.args()) else { return None };
        (args.len() == 2 && args.iter().all(|arg| arg.sort() == Sort::Nat))
            .then(|| (name.as_str(), args[0], args[1]))
    }
}

/// Whether the numerals of a fact in a skeleton are numbers, and not strands: it compares them with
/// one of its `arguments` that can only be a number.
pub fn compares_numbers(predicate: &str, mut arguments: impl Iterator<Item = Term>) -> bool {
    matches!(predicate, "<" | "<=" | "neq")
        && arguments.any(|term| term.sort() == Sort::Nat && term.variable_and_numeral().0.is_some())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison {
    pub low: Term,
    pub high: Term,
    pub is_strict: bool,
}

impl Comparison {
    pub fn negated(self) -> Comparison {
        Comparison { low: self.high, high: self.low, is_strict: !self.is_strict }
    }

    pub fn sign(self) -> &'static str {
        if self.is_strict { "<" } else { "<=" }
    }

    pub fn fact(self) -> Term {
        Term::app(Op::Fact(Symbol::new(self.sign())), &[self.low, self.high])
    }

    /// The most by which the variable of `low` may exceed that of `high`.
    fn slack(self) -> i128 {
        i128::from(self.high.variable_and_numeral().1)
            - i128::from(self.low.variable_and_numeral().1)
            - i128::from(self.is_strict)
    }
}

/// Far above any sum of numerals, and small enough to be added to itself.
const UNBOUNDED: i128 = 1 << 100;

/// All that some comparisons imply. The default is that of none.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// They have the places from 1 on. Place 0 is the number zero.
    variables: Vec<Term>,
    /// For two places, the most by which the first may exceed the second.
    most: Vec<Vec<i128>>,
}

impl Bounds {
    /// Of the comparisons among `facts`. Nothing, if no numbers satisfy them. A `neq` counts where it
    /// rules out an end of a range.
    pub fn of(facts: impl Iterator<Item = Term>) -> Option<Bounds> {
        let (mut bounds, mut unequal) = (Bounds::default(), Vec::new());
        for fact in facts {
            match (fact.relation_of_numbers(), fact.comparison()) {
                (_, Some(comparison)) => bounds.add(comparison)?,
                (Some(("neq", a, b)), _) => unequal.extend([(a, b), (b, a)]),
                _ => {}
            }
        }
        let at_most = |(low, high)| Comparison { low, high, is_strict: false };
        // A strict bound that is added follows from then on, so each pair is used once.
        while let Some(next) = unequal.iter().position(|&pair| bounds.entails(at_most(pair))) {
            bounds.add(Comparison { is_strict: true, ..at_most(unequal.swap_remove(next)) })?;
        }
        Some(bounds)
    }

    /// Fails if `comparison` contradicts the others.
    pub fn add(&mut self, comparison: Comparison) -> Option<()> {
        let (low, high) = (self.enter(comparison.low), self.enter(comparison.high));
        if self.entails(comparison.negated()) {
            return None;
        }
        let onward = self.most[high].clone();
        for row in &mut self.most {
            let reach = row[low];
            let paths = row.iter_mut().zip(&onward);
            for (most, rest) in paths.filter(|(_, rest)| reach < UNBOUNDED && **rest < UNBOUNDED) {
                *most = (*most).min(reach + comparison.slack() + rest);
            }
        }
        Some(())
    }

    fn place(&self, number: Term) -> Option<usize> {
        let Some(variable) = number.variable_and_numeral().0 else { return Some(0) };
        Some(1 + self.variables.iter().position(|&other| other == variable)?)
    }

    /// All that is known of a new variable is that zero does not exceed it.
    fn enter(&mut self, number: Term) -> usize {
        if self.most.is_empty() {
            self.most.push(vec![0]);
        }
        self.place(number).unwrap_or_else(|| {
            self.variables.extend(number.variable_and_numeral().0);
            self.most.iter_mut().for_each(|row| row.push(row[0]));
            self.most.push([vec![UNBOUNDED; self.variables.len()], vec![0]].concat());
            self.variables.len()
        })
    }

    /// The most by which the variable of `a` may exceed that of `b`.
    fn excess(&self, a: Term, b: Term) -> i128 {
        match (self.place(a), self.place(b).unwrap_or(0)) {
            _ if a.variable_and_numeral().0 == b.variable_and_numeral().0 => 0,
            (Some(a), b) => self.most.get(a).map_or(0, |row| row[b]),
            (None, _) => UNBOUNDED,
        }
    }

    pub fn entails(&self, comparison: Comparison) -> bool {
        self.excess(comparison.low, comparison.high) <= comparison.slack()
    }

    /// The least value of a variable.
    pub fn least(&self, variable: Term) -> u64 {
        u64::try_from(-self.excess(Term::number(0), variable)).unwrap_or(u64::MAX)
    }

    /// Two numbers that are written differently, and must be equal.
    pub fn equation(&self) -> Option<(Term, Term)> {
        let mut pairs = (1..self.most.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let (a, b) = pairs.find(|&(a, b)| self.most[a][b] + self.most[b][a] == 0)?;
        let side = |place: usize, more: i128| {
            let variable = place.checked_sub(1).map(|at| self.variables[at]);
            Term::of_parts(variable, u64::try_from(more.max(0)).unwrap_or(u64::MAX))
        };
        Some((side(a, self.most[b][a]), side(b, self.most[a][b])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Var;

    /// Three variables and numerals up to 2 leave no least solution above this.
    const MOST: u64 = 13;

    #[test]
    fn bounds_agree_with_trying_every_number() {
        let vars = [0, 1, 2].map(|it| Var::new(it, Sort::Nat, Symbol::new("n")).term());
        let all = || (0..MOST.pow(3)).map(|it| [it % MOST, it / MOST % MOST, it / MOST / MOST]);
        let is_true = |comparison: &Comparison, values: [u64; 3]| {
            let [low, high] = [comparison.low, comparison.high].map(|number| {
                let (variable, numeral) = number.variable_and_numeral();
                numeral + variable.and_then(Term::var).map_or(0, |var| values[var.number()])
            });
            low + u64::from(comparison.is_strict) <= high
        };
        let (mut rng, mut contradictory) = (fastrand::Rng::with_seed(0), 0);
        for _ in 0..1_000 {
            let mut made = std::iter::repeat_with(|| {
                let [low, high] = [(); 2]
                    .map(|()| Term::of_parts(vars.get(rng.usize(..4)).copied(), rng.u64(..3)));
                Comparison { low, high, is_strict: rng.bool() }
            });
            let (asked, given) = (made.next().unwrap(), Vec::from_iter(made.take(3)));
            let solutions: Vec<_> =
                all().filter(|&values| given.iter().all(|it| is_true(it, values))).collect();
            let bounds = Bounds::of(given.iter().map(|it| it.fact()));
            assert_eq!(bounds.is_none(), solutions.is_empty(), "{given:?}");
            let Some(bounds) = bounds else {
                contradictory += 1;
                continue;
            };
            let follows = solutions.iter().all(|&values| is_true(&asked, values));
            assert_eq!(bounds.entails(asked), follows, "{given:?} {asked:?}");
            assert_eq!(Some(bounds.least(vars[0])), solutions.iter().map(|it| it[0]).min());
        }
        assert!((100..900).contains(&contradictory));
    }
}
