//! Order-sorted unification modulo the algebra's equations.
//!
//! Bindings go onto a trail and are undone on the way back, so trying a unifier allocates
//! nothing. The free part of a problem has at most one answer and is solved first. Equations
//! between `bltk` keys or exponents can have several, and wait until the end.
//!
//! So do those with a defined function, which are solved by *narrowing*: each application of one
//! either stays as it is, or is an instance of one of the function's variants. What is then left is
//! assumed irreducible, and can be taken as it is written. Equations between sums wait too.

mod sums;

use smallvec::SmallVec;

use super::overflow::Completeness;
use super::walk::Images;
use super::{Kind, Op, Overflow, Sort, Term, Var, VarMask, VarSupply, linear};

/// What to do with each unifier found.
pub type Then<'a> = &'a mut dyn FnMut(&mut Unifier);

#[derive(Clone, Default)]
pub struct Unifier {
    slots: Vec<Option<Term>>,
    trail: Vec<Var>,
    bound: VarMask,
    /// Emptied whenever a binding is made or undone.
    images: Images,
    waiting: Vec<(Term, Term)>,
    supply: VarSupply,
    /// How many times two atoms have been identified in the hope that they cancel.
    guesses: usize,
    /// The applications of defined functions that the bindings must leave in normal form.
    irreducible: Vec<Term>,
    /// Whether the terms at hand have been narrowed.
    is_narrowed: bool,
    completeness: Completeness,
}

/// The ways for atoms to cancel grow as a factorial, and no clock is consulted while they are
/// tried. Past this many, the exponents count as having overflowed.
const MAX_GUESSES: usize = 100_000;
/// The most applications that one unifier assumes irreducible.
const MAX_IRREDUCIBLE: usize = 400;

impl Unifier {
    /// The identity. Any new variables come from `supply`.
    pub fn new(supply: VarSupply) -> Self {
        Unifier { supply, ..Unifier::default() }
    }

    /// Fails if any unifier may have been missed, or any image was oversized, since this was made.
    /// Whoever relies on having seen every case must ask.
    pub fn check(&self) -> Result<(), Overflow> {
        self.completeness.check()
    }

    pub fn supply(&self) -> VarSupply {
        self.supply
    }

    /// The variables bound so far.
    pub fn domain(&self) -> &[Var] {
        &self.trail
    }

    pub fn touched(&self) -> VarMask {
        self.bound
    }

    fn value(&self, var: Var) -> Option<Term> {
        self.slots.get(var.slot()).copied().flatten()
    }

    fn bind(&mut self, var: Var, value: Term) {
        if self.slots.len() <= var.slot() {
            self.slots.resize(var.slot().max(2 * self.supply.used()) + 32, None);
            self.trail.reserve(32);
        }
        self.slots[var.slot()] = Some(value);
        self.forget_images();
        self.trail.push(var);
        self.bound |= var.term().mask();
    }

    #[inline(always)]
    fn forget_images(&mut self) {
        if !self.images.get_mut().is_empty() {
            self.images.get_mut().clear();
        }
    }

    /// Runs `body`, then undoes whatever it bound.
    pub fn scope<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (length, bound, supply) = (self.trail.len(), self.bound, self.supply);
        let irreducible = self.irreducible.len();
        let result = body(self);
        self.irreducible.truncate(irreducible);
        for var in &self.trail[length..] {
            self.slots[var.slot()] = None;
        }
        if self.trail.len() > length {
            self.forget_images();
        }
        self.trail.truncate(length);
        (self.bound, self.supply) = (bound, supply);
        result
    }

    /// A new variable with the sort and name of `model`.
    pub fn fresh(&mut self, model: Var) -> Term {
        self.supply.copy_of(model).term()
    }

    /// Calls `then` with a free variable bound to `value`, which must not have it.
    pub fn assign(&mut self, var: Var, value: Term, then: Then) {
        self.scope(|this| {
            if this.try_bind(var, value) && this.keeps_irreducible() {
                then(this);
            }
        });
    }

    /// Binds each free variable among `parameters` to a new variable of the skeleton.
    pub fn ground(&mut self, parameters: &[Var]) {
        for &parameter in parameters {
            if self.value(parameter).is_none() {
                let fresh = self.supply.copy_of(parameter);
                self.bind(parameter, fresh.term());
            }
        }
    }

    #[inline]
    pub fn apply(&self, term: Term) -> Term {
        if term.mask().meets(self.bound) { self.changed(term) } else { term }
    }

    #[inline(never)]
    fn changed(&self, term: Term) -> Term {
        let image = self.image(term);
        if image != term {
            self.completeness.require(image.in_range());
        }
        image
    }

    fn image(&self, term: Term) -> Term {
        let mut image = |var| self.value(var).map_or(var.term(), |value| self.image(value));
        term.substitute_with(self.bound, &mut image, Some(&self.images))
    }

    /// Follows bindings until the outermost symbol of `term` is final.
    #[inline(always)]
    pub fn resolve(&self, mut term: Term) -> Term {
        while term.mask().meets(self.bound) {
            match term.kind() {
                Kind::Var(var) => match self.value(var) {
                    Some(value) => term = value,
                    None => break,
                },
                Kind::App(Op::Invk | Op::Plus(_), _) | Kind::Product(_) => return self.apply(term),
                Kind::App(..) => break,
            }
        }
        term
    }

    /// Whether the bindings make two terms equal, found without building either.
    #[inline]
    pub fn equates(&self, a: Term, b: Term) -> bool {
        a == b || a.may_unify(b) && (a.mask() | b.mask()).meets(self.bound) && self.joins(a, b)
    }

    fn joins(&self, a: Term, b: Term) -> bool {
        if a.may_reduce() || b.may_reduce() {
            return self.apply(a) == self.apply(b);
        }
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (a.kind(), b.kind()) {
            (Kind::App(Op::Bltk, _), Kind::App(Op::Bltk, _)) => self.apply(a) == self.apply(b),
            (Kind::App(f, xs), Kind::App(g, ys)) => {
                f == g && xs.iter().zip(ys).all(|(&x, &y)| self.equates(x, y))
            }
            _ => a == b,
        }
    }

    /// Calls `then` under each member of a complete set of unifiers of `a` and `b`.
    #[inline]
    pub fn unify(&mut self, a: Term, b: Term, then: Then) {
        if a.may_unify(b) || a.is_oversized() || b.is_oversized() {
            self.unify_all([(a, b)], then);
        }
    }

    pub fn unify_all(&mut self, equations: impl IntoIterator<Item = (Term, Term)>, then: Then) {
        self.scope(|this| {
            let solvable = equations
                .into_iter()
                .all(|(a, b)| this.are_in_range([a, b]) && this.solve_free(a, b));
            this.is_narrowed = false;
            if this.waiting.is_empty() {
                if solvable && this.keeps_irreducible() {
                    then(this);
                }
                return;
            }
            let waiting: SmallVec<[_; 8]> = this.waiting.drain(..).collect();
            if solvable {
                this.solve_waiting(&waiting, then);
            }
        });
    }

    pub fn unifiable(&mut self, equations: impl IntoIterator<Item = (Term, Term)>) -> bool {
        let mut found = false;
        self.unify_all(equations, &mut |_| found = true);
        found
    }

    fn are_in_range<const N: usize>(&self, terms: [Term; N]) -> bool {
        terms.iter().all(|term| self.completeness.require(term.in_range()).is_some())
    }

    fn solve_free(&mut self, a: Term, b: Term) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a == b || !a.may_unify(b) {
            return a == b;
        }
        if a.may_reduce() || b.may_reduce() {
            let is_open = |term: Term| term.var().is_some() || term.defined_function().is_some();
            if a.is_sum() || b.is_sum() || !self.is_narrowed && (is_open(a) || is_open(b)) {
                // What is on a channel is no value of a variable, and so of no sum or function.
                return a.channel().or(b.channel()).is_none() && self.wait(a, b);
            }
        }
        match (a.kind(), b.kind()) {
            (Kind::App(f, xs), Kind::App(g, ys)) if f == g => match f {
                Op::Bltk => self.wait(a, b),
                _ => {
                    xs.len() == ys.len() && xs.iter().zip(ys).all(|(&x, &y)| self.solve_free(x, y))
                }
            },
            (Kind::Var(a), Kind::Var(b)) => {
                let (old, new) = if a.age() < b.age() { (a, b) } else { (b, a) };
                self.try_bind(new, old.term()) || self.try_bind(old, new.term())
            }
            _ if matches!(
                (a.sort(), b.sort()),
                (Sort::Expt, Sort::Expt | Sort::Rndx) | (Sort::Rndx, Sort::Expt)
            ) =>
            {
                self.wait(a, b)
            }
            (Kind::App(Op::Number(_) | Op::Plus(_), _), Kind::App(..)) => {
                let common = a.variable_and_numeral().1.min(b.variable_and_numeral().1);
                let rests = a.minus(common).zip(b.minus(common)).filter(|_| common > 0);
                rests.is_some_and(|(a, b)| self.solve_free(a, b))
            }
            (Kind::Var(a), _) => self.solve_variable(a, b),
            (_, Kind::Var(b)) => self.solve_variable(b, a),
            (Kind::App(Op::Invk, key), Kind::App(Op::Pubk(_), _)) => {
                key[0].var().is_some_and(|key| self.try_bind(key, b.inverse()))
            }
            (Kind::App(Op::Pubk(_), _), Kind::App(Op::Invk, _)) => self.solve_free(b, a),
            _ => false,
        }
    }

    /// Against the inverse of a newer key, it is that key which is bound.
    fn solve_variable(&mut self, var: Var, term: Term) -> bool {
        if let Kind::App(Op::Invk, key) = term.kind()
            && let Some(key) = key[0].var()
            && key.age() > var.age()
            && key.sort() == var.sort()
        {
            return self.try_bind(key, var.term().inverse());
        }
        if self.try_bind(var, term) {
            return true;
        }
        // An occurrence inside a sum may cancel.
        let may_cancel = var.sort().admits(term) && self.image(term).has_sum();
        if may_cancel && var.sort() != Sort::Mesg {
            self.give_up();
        }
        may_cancel && var.sort() == Sort::Mesg && self.wait(var.term(), term)
    }

    fn wait(&mut self, a: Term, b: Term) -> bool {
        self.waiting.push((a, b));
        true
    }

    fn try_bind(&mut self, var: Var, term: Term) -> bool {
        let allowed = var.sort().admits(term) && !self.occurs(var, term);
        if allowed {
            self.bind(var, term);
        }
        allowed
    }

    fn occurs(&self, var: Var, term: Term) -> bool {
        term.mask().meets(self.bound | var.term().mask())
            && match term.var() {
                Some(other) => {
                    other == var || self.value(other).is_some_and(|v| self.occurs(var, v))
                }
                None => term.vars().any(|inner| self.occurs(var, inner.term())),
            }
    }

    fn solve_waiting(&mut self, equations: &[(Term, Term)], then: Then) {
        let Some((&(a, b), rest)) = equations.split_first() else {
            if self.keeps_irreducible() {
                then(self);
            }
            return;
        };
        let (a, b) = (self.apply(a), self.apply(b));
        let then: Then = &mut |this| this.solve_waiting(rest, then);
        if !self.are_in_range([a, b]) {
            return;
        }
        if a == b {
            then(self);
        } else if [a, b].map(Term::op) == [Some(Op::Bltk); 2] {
            let [[a0, a1], [b0, b1]] = [a.args(), b.args()].map(|names| [names[0], names[1]]);
            self.unify_all([(a0, b0), (a1, b1)], then);
            if a0 != a1 && b0 != b1 {
                self.unify_all([(a0, b1), (a1, b0)], then);
            }
        } else if a.sort().is_exponent() && b.sort().is_exponent() {
            self.narrow(&[a, b], &mut |this| this.solve_unit(a.over(b), then));
        } else if needs_sums(a, b) || needs_sums(b, a) {
            self.narrow(&[a, b], &mut |this| this.solve_zero(a.xor(b), then));
        } else {
            self.narrow(&[a, b], &mut |this| this.unify_as_written(&[(a, b)], then));
        }
    }

    /// As `unify_all`, for terms whose defined functions are all assumed irreducible.
    fn unify_as_written(&mut self, equations: &[(Term, Term)], then: Then) {
        let images: SmallVec<[_; 4]> =
            equations.iter().map(|&(a, b)| (self.apply(a), self.apply(b))).collect();
        self.is_narrowed = true;
        self.unify_all(images, then);
    }

    /// Rules out each unifier under which a function in one of these terms would be rewritten.
    pub fn assume_irreducible(&mut self, terms: impl IntoIterator<Item = Term>) {
        for term in terms {
            term.each_defined(&mut |application| {
                let is_new = !self.irreducible.contains(&application);
                self.irreducible.extend(is_new.then_some(application));
            });
        }
    }

    /// The images of all that is assumed irreducible.
    pub fn irreducible(&self) -> Vec<Term> {
        let mut images = Vec::new();
        for image in self.irreducible.iter().map(|&term| self.image(term)) {
            let is_new = image.defined_function().is_some() && !images.contains(&image);
            images.extend(is_new.then_some(image));
        }
        images
    }

    #[inline]
    fn keeps_irreducible(&self) -> bool {
        self.irreducible.iter().filter(|term| term.mask().meets(self.bound)).all(|term| {
            let args: SmallVec<[Term; 4]> =
                term.args().iter().map(|&arg| self.image(arg)).collect();
            term.defined_function().is_none_or(|function| function.rewrite(&args).is_none())
        })
    }

    /// Calls `then` under each variant of `terms`: their every instance in normal form is, as it is
    /// written, an instance of their image under one of these.
    pub fn narrow(&mut self, terms: &[Term], then: Then) {
        if !terms.iter().any(|term| term.may_reduce()) {
            return then(self);
        }
        let (assumed, mut open) = (self.irreducible(), None);
        for &term in terms.iter().filter(|term| term.may_reduce()) {
            self.image(term).each_defined(&mut |application| {
                open = open.or((!assumed.contains(&application)).then_some(application));
            });
        }
        let Some((application, function)) = open.and_then(|it| Some((it, it.defined_function()?)))
        else {
            return then(self);
        };
        if !self.may_guess() {
            return;
        }
        self.scope(|this| {
            this.irreducible.push(application);
            this.narrow(terms, then);
        });
        for (variant, supply) in function.variants(self.supply) {
            self.scope(|this| {
                let pairs = application.args().iter().copied().zip(variant.args.iter().copied());
                this.supply = supply;
                // This counts the step toward the limit, and asks nothing.
                this.irreducible.push(Term::one());
                this.assume_irreducible(variant.args.iter().copied().chain([variant.result]));
                this.unify_as_written(&Vec::from_iter(pairs), &mut |this| this.narrow(terms, then));
            });
        }
    }

    /// Makes `exponent` equal to `(one)`, by Euclid's algorithm on the powers of its `expt`
    /// variables. What they cannot absorb must cancel among the atoms.
    ///
    /// It solves for the oldest variable that it can. That leaves the receptions of a new strand
    /// plain, and so realized, and the searches are many times smaller for it.
    fn solve_unit(&mut self, exponent: Term, then: Then) {
        let exponent = self.apply(exponent);
        if !self.are_in_range([exponent]) {
            return;
        }
        let open = exponent.powers().filter(|(factor, _)| factor.sort() == Sort::Expt);
        let open = open.map(|(factor, power)| (Var(factor), power));
        let is_hashed = |var| exponent.factors().any(|it| it.is_scalar() && it.mentions(var));
        let Some((pivot, power)) =
            open.clone().min_by_key(|&(var, power)| (power.abs(), is_hashed(var), var.age()))
        else {
            return self.cancel_atoms(exponent, 0, then);
        };
        // There is no solving for a variable that also stands inside another factor.
        if is_hashed(pivot) {
            return self.give_up();
        }
        let others = exponent.powers().filter(|&(factor, _)| factor != pivot.term());
        let quotient = Term::product(others.clone().map(|(factor, n)| (factor, -(n / power))));
        self.scope(|this| {
            if others.clone().all(|(_, n)| n % power == 0) {
                this.bind(pivot, quotient);
                then(this);
            } else if open.clone().all(|(_, n)| n % power == 0) {
                this.cancel_atoms(exponent, power, then);
            } else {
                let fresh = this.supply.copy_of(pivot);
                this.bind(pivot, Term::product([(fresh.term(), 1), (quotient, 1)]));
                this.solve_unit(exponent, then);
            }
        });
    }

    /// Identifies atoms until each power in `exponent` is a multiple of `modulus`.
    fn cancel_atoms(&mut self, exponent: Term, modulus: i32, then: Then) {
        let mut stuck = exponent.powers().filter(|&(_, n)| n.checked_rem(modulus) != Some(0));
        let Some((atom, power)) = stuck.next() else {
            return then(self);
        };
        // Without a modulus, only a power of the other sign can bring this one toward zero.
        for (other, _) in stuck.filter(|&(_, n)| modulus != 0 || (n < 0) != (power < 0)) {
            self.guess_equal(atom, other, &mut |this| this.solve_unit(exponent, then));
        }
    }

    fn guess_equal(&mut self, atom: Term, other: Term, then: Then) {
        match self.may_guess() {
            // Two exponents that may reduce would only wait again.
            true if atom.may_reduce() || other.may_reduce() => {
                self.narrow(&[atom, other], &mut |this| {
                    this.unify_as_written(&[(atom, other)], then)
                });
            }
            true => self.unify(atom, other, then),
            false => {}
        }
    }

    /// Some case is too large to be tried.
    pub fn give_up(&mut self) {
        self.completeness.require::<()>(Err(Overflow));
    }

    fn may_guess(&mut self) -> bool {
        self.guesses += 1;
        let is_allowed = self.guesses <= MAX_GUESSES && self.irreducible.len() <= MAX_IRREDUCIBLE;
        self.completeness.require(is_allowed.then_some(()).ok_or(Overflow)).is_some()
    }

    /// Calls `then` under each most general way to leave `atom` out of all of `exponents`. The
    /// caller must keep the constraints, since a later binding can bring the atom back.
    pub fn remove_factor(&mut self, atom: Term, exponents: &[Term], then: Then) {
        self.remove_by_newer(atom, None, exponents, then);
    }

    /// Identifies `atom` only with atoms newer than `last`, so that each set of them comes once.
    fn remove_by_newer(&mut self, atom: Term, last: Option<Term>, exponents: &[Term], then: Then) {
        let atom = self.apply(atom);
        if !atom.is_atom() && atom.var().is_none() {
            return then(self);
        }
        let age = |factor: Term| factor.rank(Var::age);
        let exponents: Vec<Term> = exponents.iter().map(|&e| self.apply(e)).collect();
        let others = exponents.iter().flat_map(|e| e.factors()).filter(|&other| other != atom);
        let mut others: Vec<Term> = others.collect();
        others.sort_by_key(|&other| age(other));
        others.dedup();
        let (open, atoms): (Vec<Term>, Vec<Term>) =
            others.iter().partition(|var| var.sort() == Sort::Expt);
        if open.iter().any(|&var| atom.is_scalar() && atom.contains(var)) {
            return self.give_up();
        }
        let column =
            |var, sign| exponents.iter().map(|e| sign * i64::from(e.power_of(var))).collect();
        let columns: Vec<Vec<i64>> = open.iter().map(|&var| column(var, 1)).collect();
        let solved = self.check().and_then(|()| linear::solve(&columns, &column(atom, -1)));
        let Some(solution) = self.completeness.require(solved) else { return };
        if let Some(shares) = solution {
            return self.scope(|this| {
                for (&var, share) in open.iter().zip(shares).filter(|(_, share)| *share != 0) {
                    let fresh = this.supply.copy_of(Var(var)).term();
                    this.bind(Var(var), Term::product([(fresh, 1), (atom, share)]));
                }
                then(this);
            });
        }
        for other in atoms.into_iter().filter(|&other| Some(age(other)) > last.map(age)) {
            self.guess_equal(atom, other, &mut |this| {
                this.remove_by_newer(atom, Some(other), &exponents, then);
            });
        }
    }
}

/// Whether to make `term` equal to `other` takes more than to take both apart.
fn needs_sums(term: Term, other: Term) -> bool {
    term.is_sum() || term.is_indeterminate() && other.contains(term) && other.has_sum()
}
