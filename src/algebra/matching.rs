//! Matching: one-sided unification, in which the target's variables are constants.
//!
//! Pattern and target may use the same variables, as two skeletons do. An equation with several
//! answers (`bltk`, products, sums) is put off until `finish`, by when other equations have usually
//! decided it. A defined function, other than a cipher, whose variables have no values yet is
//! matched as it is written, so a match that needs an equation may be missed, and so may one in which new summands cancel.

use smallvec::SmallVec;

use super::overflow::Completeness;
use super::{Kind, Op, Overflow, Sort, Term, Var, VarMask, linear};

/// What to do with each match found; `true` ends the search.
pub type Accept<'a> = &'a mut dyn FnMut(&mut Matcher) -> bool;

#[derive(Clone, Default)]
pub struct Matcher {
    slots: Vec<Option<Term>>,
    trail: Vec<Var>,
    waiting: Vec<(Term, Term)>,
    /// The equations before this position are solved.
    solved: usize,
    completeness: Completeness,
}

impl Matcher {
    /// Fails if any match may have been missed, or any image was oversized, since this was made.
    /// A match that was found is a true one all the same.
    pub fn check(&self) -> Result<(), Overflow> {
        self.completeness.check()
    }

    /// Counts what was given up in other work, on which the matches depend, as given up here.
    pub fn depend_on(&self, work: Result<(), Overflow>) {
        self.completeness.require(work);
    }

    pub fn value(&self, var: Var) -> Option<Term> {
        self.slots.get(var.slot()).copied().flatten()
    }

    /// Binds a free variable.
    pub fn bind(&mut self, var: Var, value: Term) {
        if self.slots.len() <= var.slot() {
            self.slots.resize(var.slot() + 64, None);
            self.trail.reserve(32);
        }
        self.slots[var.slot()] = Some(value);
        self.trail.push(var);
    }

    /// Runs `body`, then undoes whatever it matched.
    pub fn scope<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (length, waiting, solved) = (self.trail.len(), self.waiting.len(), self.solved);
        let result = body(self);
        for var in &self.trail[length..] {
            self.slots[var.slot()] = None;
        }
        self.trail.truncate(length);
        self.waiting.truncate(waiting);
        self.solved = solved;
        result
    }

    pub fn binds_all(&self, pattern: Term) -> bool {
        match pattern.var() {
            Some(var) => self.value(var).is_some(),
            None => pattern.vars().all(|var| self.value(var).is_some()),
        }
    }

    /// The image of `pattern`; a free variable stays as it is.
    pub fn apply(&self, pattern: Term) -> Term {
        let mut value = |var| self.value(var).unwrap_or(var.term());
        let image = pattern.substitute_with(VarMask::ALL, &mut value, Some(&Default::default()));
        self.completeness.require(image.in_range());
        image
    }

    /// Calls `accept` under each match of `pattern` to `target`, until it returns `true`.
    pub fn each_match(&mut self, pattern: Term, target: Term, accept: Accept) -> bool {
        self.scope(|this| this.require(pattern, target) && this.finish(accept))
    }

    /// Adds an equation, and says whether a match may still exist. Call it within a `scope`.
    #[inline]
    pub fn require(&mut self, pattern: Term, target: Term) -> bool {
        pattern.may_unify(target) && self.require_alike(pattern, target)
    }

    fn require_alike(&mut self, pattern: Term, target: Term) -> bool {
        match (pattern.kind(), target.kind()) {
            (Kind::Var(var), _) => match self.value(var) {
                Some(value) => value == target,
                None => {
                    var.sort().admits(target) && {
                        self.bind(var, target);
                        true
                    }
                }
            },
            (Kind::App(Op::Bltk, _), Kind::App(Op::Bltk, _)) => self.wait(pattern, target),
            (Kind::App(Op::Xor, _), _) => self.wait(pattern, target),
            (Kind::App(Op::Function(f), _), _) if f.is_defined && self.binds_all(pattern) => {
                self.apply(pattern) == target
            }
            (Kind::App(Op::Function(f), args), _)
                if f.inverse().is_some()
                    && (self.binds_all(args[1]) || pattern.op() != target.op()) =>
            {
                match f.inverse().filter(|_| self.binds_all(args[1])) {
                    Some(inverse) => self.require(
                        args[0],
                        Term::app(Op::Function(inverse), &[target, self.apply(args[1])]),
                    ),
                    None => self.wait(pattern, target),
                }
            }
            (Kind::App(f, xs), Kind::App(g, ys)) if f == g => {
                xs.len() == ys.len() && xs.iter().zip(ys).all(|(&x, &y)| self.require(x, y))
            }
            (Kind::App(Op::Invk, key), _) => {
                target.sort().is_asymmetric() && self.require(key[0], target.inverse())
            }
            (Kind::App(&Op::Plus(more), var), _) => {
                target.minus(more).is_some_and(|rest| self.require(var[0], rest))
            }
            (Kind::Product(_), _) => target.sort().is_exponent() && self.wait(pattern, target),
            _ => false,
        }
    }

    fn wait(&mut self, pattern: Term, target: Term) -> bool {
        if self.binds_all(pattern) {
            return self.apply(pattern) == target;
        }
        self.waiting.push((pattern, target));
        true
    }

    /// Calls `accept` under each solution of the equations put off, until it returns `true`.
    /// Where `expt` variables have infinitely many solutions, one stands for them all.
    pub fn finish(&mut self, accept: Accept) -> bool {
        self.finish_unless(&|| false, accept)
    }

    /// As `finish`, but gives up once it is `too_late`: atoms can be paired in very many ways.
    pub fn finish_unless(&mut self, too_late: &dyn Fn() -> bool, accept: Accept) -> bool {
        if self.solved == self.waiting.len() {
            return accept(self);
        }
        let mut open: SmallVec<[(Term, Term); 8]> = SmallVec::new();
        for &(pattern, target) in &self.waiting[self.solved..] {
            if !self.binds_all(pattern) {
                open.push((pattern, target));
            } else if self.apply(pattern) != target {
                return false;
            }
        }
        if let Some(&(pattern, target)) = open.iter().find(|(p, _)| p.op() == Some(Op::Bltk)) {
            let (names, images) = (pattern.args(), target.args());
            return (0..if images[0] == images[1] { 1 } else { 2 }).any(|first| {
                self.scope(|this| {
                    this.require(names[0], images[first])
                        && this.require(names[1], images[1 - first])
                        && this.finish_unless(too_late, accept)
                })
            });
        }
        if let Some(place) = open.iter().position(|(it, _)| it.defined_function().is_some()) {
            // A cipher waits for its key, and is then undone.
            let (cipher, target) = open.remove(place);
            return self.binds_all(cipher.args()[1])
                && self.scope(|this| {
                    this.solved = this.waiting.len();
                    this.waiting.extend(open);
                    this.require(cipher, target) && this.finish_unless(too_late, accept)
                });
        }
        if open.iter().any(|(pattern, _)| pattern.is_sum()) {
            return self.finish_sum(&open, too_late, accept);
        }
        let free = open.iter().flat_map(|(pattern, _)| pattern.factors());
        let free = distinct(free.filter(|&factor| !self.binds_all(factor)));
        // What the free factors of each pattern must multiply to.
        let rests = open.iter().map(|&(p, t)| self.remainder(p, t).in_range());
        let Some(rests): Option<Vec<Term>> = self.completeness.require(rests.collect()) else {
            return false;
        };
        let constants = distinct(rests.iter().flat_map(|rest| rest.factors()));
        // What has no solution even if each `rndx` may be any product has none at all.
        let column = |&it: &Term| open.iter().map(|(p, _)| p.power_of(it).into()).collect();
        let columns: Vec<Vec<i64>> = free.iter().map(column).collect();
        let solve = |&constant: &Term| {
            let target: Vec<i64> = rests.iter().map(|r| r.power_of(constant).into()).collect();
            self.completeness.require(linear::solve(&columns, &target)).flatten()
        };
        let Some(shares) = constants.iter().map(solve).collect::<Option<Vec<_>>>() else {
            return false;
        };
        if let Some(&hash) = free.iter().find(|factor| factor.is_scalar()) {
            return constants.iter().any(|&image| {
                self.scope(|this| {
                    // A product inside the hash may wait, so the hash is taken out of these.
                    this.solved = this.waiting.len();
                    this.require(hash, image)
                        && open.iter().all(|&(pattern, target)| {
                            let without = |whole, it| {
                                Term::product([(whole, 1), (it, -pattern.power_of(hash))])
                            };
                            this.require(without(pattern, hash), without(target, image))
                        })
                        && this.finish_unless(too_late, accept)
                })
            });
        }
        let owned = free.iter().find(|factor| factor.is_static_exponent());
        if let Some(atom) = owned.or_else(|| free.iter().find(|it| it.sort() == Sort::Rndx)) {
            let var = atom.factor_variable();
            if too_late() {
                return false;
            }
            // An atom that cancels, or that an `expt` absorbs, can go to one not seen here.
            let range = self.trail.iter().filter_map(|&var| self.value(var));
            let seen = constants.iter().copied().chain(range);
            let images = seen.flat_map(|it| std::iter::once(it).chain(it.vars().map(Var::term)));
            let images = distinct(images.filter(|image| image.sort() == var.sort()));
            return images.into_iter().any(|image| {
                self.scope(|this| {
                    this.bind(var, image);
                    this.finish_unless(too_late, accept)
                })
            });
        }
        self.scope(|this| {
            for (j, &var) in free.iter().enumerate() {
                let factors = constants.iter().zip(&shares).map(|(&c, share)| (c, share[j]));
                let Some(value) = this.completeness.require(Term::product(factors).in_range())
                else {
                    return false;
                };
                this.bind(Var(var), value);
            }
            this.solved = this.waiting.len();
            accept(this)
        })
    }

    /// Takes one summand out of the simplest of the `open` sums. One that is no variable is sought in
    /// the target. Of several variables, all but the last are taken to be zero.
    fn finish_sum(
        &mut self,
        open: &[(Term, Term)],
        too_late: &dyn Fn() -> bool,
        accept: Accept,
    ) -> bool {
        let free = |sum: Term| Vec::from_iter(sum.summands().filter(|&it| !self.binds_all(it)));
        let sums = open.iter().enumerate().filter(|(_, (pattern, _))| pattern.is_sum());
        let Some((place, &(pattern, target))) = sums.min_by_key(|(_, it)| free(it.0).len()) else {
            return false;
        };
        let free = free(pattern);
        let target = target.xor(self.apply(pattern.xor(Term::sum(free.iter().copied()))));
        let next = free.iter().copied().find(|it| !it.is_indeterminate()).unwrap_or(free[0]);
        let images = match free.len() {
            1 => vec![target],
            _ if next.is_indeterminate() => vec![Term::sum([])],
            _ => target.summands().collect(),
        };
        let rest = Term::sum(free).xor(next);
        !too_late()
            && images.into_iter().any(|image| {
                self.scope(|this| {
                    this.solved = this.waiting.len();
                    this.waiting.extend(open[..place].iter().chain(&open[place + 1..]));
                    this.require(next, image)
                        && this.require(rest, target.xor(image))
                        && this.finish_unless(too_late, accept)
                })
            })
    }

    fn remainder(&self, pattern: Term, target: Term) -> Term {
        let known = pattern.powers().filter(|&(factor, _)| self.binds_all(factor));
        Term::product(known.map(|(factor, n)| (self.apply(factor), -n)).chain([(target, 1)]))
    }
}

fn distinct(terms: impl Iterator<Item = Term>) -> SmallVec<[Term; 8]> {
    let mut found = SmallVec::new();
    for term in terms {
        if !found.contains(&term) {
            found.push(term);
        }
    }
    found
}
