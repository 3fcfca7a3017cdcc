//! Terms: copyable handles to shared nodes, always in normal form.
//!
//! The constructors apply the algebra's equations (`invk` is an involution, `bltk` commutes,
//! exponents form an abelian group, numerals are added up, equal summands cancel) and the model's own, so two terms are
//! equal exactly when their handles are equal.

use std::sync::LazyLock;

use super::{Args, Class, Kind, Op, Opening, Sort, Symbol, Term, Var, VarMask, intern};

impl Term {
    /// Applies `op`, which must be given arguments of the right number and sorts.
    pub fn app(op: Op, args: &[Term]) -> Term {
        match (op, args) {
            (Op::Invk, &[key]) if key.op() == Some(Op::Invk) => key.args()[0],
            (Op::Bltk, &[a, b]) if a.var().map(Var::slot) > b.var().map(Var::slot) => {
                intern::application(op, &[b, a])
            }
            (Op::Xor, _) => Term::sum(args.iter().copied()),
            (Op::Plus(more), &[number]) => number.plus(more),
            (Op::Function(function), _) if function.is_defined => {
                function.rewrite(args).map_or_else(|| intern::application(op, args), |it| it.1)
            }
            _ => intern::application(op, args),
        }
    }

    /// As `app`, and quicker, for the operator of another term.
    #[inline]
    pub(super) fn reapp(op: &'static Op, args: &[Term]) -> Term {
        match op {
            Op::Invk | Op::Bltk | Op::Plus(_) | Op::Function(_) | Op::Xor => Term::app(*op, args),
            _ => intern::reapplication(op, args),
        }
    }

    pub fn tag(text: Symbol) -> Term {
        Term::app(Op::Tag(text), &[])
    }

    pub fn pair(first: Term, second: Term) -> Term {
        Term::app(Op::Pair, &[first, second])
    }

    /// The concatenation of `parts`, if there are any.
    pub fn cat(parts: &[Term]) -> Option<Term> {
        parts.iter().rev().copied().reduce(|rest, part| Term::pair(part, rest))
    }

    /// No message, but these terms as one handle. They are its arguments, and none is taken apart.
    pub fn list(terms: &[Term]) -> Term {
        static NAME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new(""));
        Term::app(Op::Fact(*NAME), terms)
    }

    /// The generator raised to `exponent`.
    pub fn exp(exponent: Term) -> Term {
        Term::app(Op::Exp, &[exponent])
    }

    pub fn strand(number: usize) -> Term {
        static SMALL: LazyLock<Vec<Term>> = LazyLock::new(|| numerals(Op::Strand));
        SMALL.get(number).copied().unwrap_or_else(|| Term::app(Op::Strand(number as u32), &[]))
    }

    pub fn index(number: usize) -> Term {
        static SMALL: LazyLock<Vec<Term>> = LazyLock::new(|| numerals(Op::Index));
        SMALL.get(number).copied().unwrap_or_else(|| Term::app(Op::Index(number as u32), &[]))
    }

    pub fn var(self) -> Option<Var> {
        matches!(self.kind(), Kind::Var(_)).then_some(Var(self))
    }

    pub fn op(self) -> Option<Op> {
        match self.kind() {
            Kind::App(op, _) => Some(*op),
            _ => None,
        }
    }

    #[inline]
    pub fn class(self) -> Class {
        match self.kind() {
            Kind::Var(_) => Class::Variable,
            Kind::App(op, _) => op.class(),
            Kind::Product(_) => Class::Product,
        }
    }

    /// Whether the adversary makes it, given its arguments.
    pub fn is_buildable(self) -> bool {
        matches!(self.class(), Class::Tuple | Class::Function { is_public: true, .. })
    }

    /// The arguments of an application; none for a variable or a product.
    pub fn args(self) -> Args {
        match self.kind() {
            Kind::App(_, args) => args,
            _ => Args::default(),
        }
    }

    /// The number of a strand or index constant.
    pub fn numeral(self) -> Option<usize> {
        match self.kind() {
            Kind::App(Op::Strand(n) | Op::Index(n), _) => Some(*n as usize),
            _ => None,
        }
    }

    /// The least sort of this term. Group elements have sort `Mesg`.
    #[inline]
    pub fn sort(self) -> Sort {
        *self.node().sort.load()
    }

    /// Whether this is a basic value, about which origination can be assumed.
    pub fn is_atom(self) -> bool {
        !matches!(self.sort(), Sort::Mesg | Sort::Expt | Sort::Nat | Sort::Strd | Sort::Indx)
    }

    /// Whether this is a variable of sort `mesg`: an indeterminate, in Guttman's words.
    pub fn is_indeterminate(self) -> bool {
        matches!(self.kind(), Kind::Var(var) if var.sort() == Sort::Mesg)
    }

    /// The key that undoes this one. Only an asymmetric key differs from its inverse.
    pub fn inverse(self) -> Term {
        if self.sort().is_asymmetric() { Term::app(Op::Invk, &[self]) } else { self }
    }

    /// This term without an outer `invk`, which is the same for both halves of a key pair.
    pub fn uninverted(self) -> Term {
        if self.op() == Some(Op::Invk) { self.args()[0] } else { self }
    }

    /// Whether this is a key that belongs to names, or the inverse of one.
    pub fn is_long_term(self) -> bool {
        matches!(self.uninverted().op(), Some(Op::Pubk(_) | Op::Ltk | Op::Bltk | Op::Dhk(_)))
    }

    pub fn is_static_exponent(self) -> bool {
        matches!(self.kind(), Kind::App(Op::Dhk(_), _))
    }

    pub fn is_scalar(self) -> bool {
        matches!(self.kind(), Kind::App(Op::Scalar, _))
    }

    /// If this exponent is the logarithm of a hash into the group, what is hashed.
    pub fn hashed_to_group(self) -> Option<Term> {
        let inner = *self.args().first().filter(|_| self.is_scalar())?;
        matches!(inner.class(), Class::Function { is_public: false, .. }).then(|| inner.args()[0])
    }

    /// If this exponent has such a logarithm once as a factor, what is hashed, and the other factors.
    pub fn over_group_hash(self) -> Option<(Term, Term)> {
        let mut once = self.powers().filter(|&(_, power)| power == 1);
        once.find_map(|(factor, _)| Some((factor.hashed_to_group()?, self.over(factor))))
    }

    /// The key that opens this term, if it is an encryption. Under a `mesg` variable, that is true
    /// only of the instances in which the variable is no asymmetric key.
    pub fn decryption_key(self) -> Option<Term> {
        let Class::Function { opening, .. } = self.class() else { return None };
        Some(match opening? {
            Opening::Inverse => self.args()[1].inverse(),
            Opening::SameKey => self.args()[1],
        })
    }

    /// What is needed beside the plaintext to make this term: its key, or all that it hashes.
    pub fn encryption_key(self) -> Option<Term> {
        match self.class() {
            Class::Function { .. } => self.args().last().copied(),
            _ => None,
        }
    }

    /// The channel or location that this message is on.
    pub fn channel(self) -> Option<Term> {
        match self.kind() {
            Kind::App(Op::Channel, args) => Some(args[0]),
            _ => None,
        }
    }

    /// This message without its channel or location. A stored value keeps its point.
    pub fn payload(self) -> Term {
        match self.kind() {
            Kind::App(Op::Channel, args) => args[1],
            _ => self,
        }
    }

    /// The location of a load or a store.
    pub fn location(self) -> Option<Term> {
        self.channel().filter(|channel| channel.sort() == Sort::Locn)
    }

    /// The payload as the model wrote it: a stored value loses its point too.
    pub fn content(self) -> Term {
        match self.location() {
            Some(_) => self.payload().args()[1],
            None => self.payload(),
        }
    }

    pub fn mask(self) -> VarMask {
        self.node().mask.load()
    }

    /// A hash that no renaming of variables changes, even one that inverts keys or changes the
    /// basis of the exponents.
    pub fn outline(self) -> u64 {
        self.node().outline.load()
    }

    /// A hash that no substitution changes: of the operators, with each atom or exponent taken for
    /// its sort. It is zero if there is an indeterminate, a defined function or a sum.
    #[inline]
    pub(super) fn contour(self) -> u64 {
        self.node().contour.load()
    }

    /// A quick test, which two terms pass if they have an instance in common.
    #[inline]
    pub fn may_unify(self, other: Term) -> bool {
        let (a, b) = (self.contour(), other.contour());
        a == b || a == 0 || b == 0
    }
}

/// Numerals are the same terms in every store.
fn numerals(op: fn(u32) -> Op) -> Vec<Term> {
    (0..48).map(|n| Term::app(op(n), &[])).collect()
}
