//! The functions that a model declares, and the equations that rewrite them.
//!
//! A function's operator holds its theory, so that `Term::app` can keep every term in normal form,
//! and two protocols of one file can give one name different equations. An operator outlives every
//! store, so the theory keeps its terms as patterns.

use smallvec::{SmallVec, smallvec};

use super::rewriting::Equation;
use super::signature::{Pattern, Rule};
use super::spares::Vocabulary;
use super::{Class, Function, Op, Sort, Symbol, Term, Theory, Var, VarMask, VarSupply};

static FUNCTIONS: Vocabulary<Function> = Vocabulary::new();
static THEORIES: Vocabulary<Theory> = Vocabulary::new();

/// Has no equation. Those of a model are read and examined with the operators of this one.
pub static FREE: Theory =
    Theory { equations: Vec::new(), variants: Vec::new(), ciphers: Vec::new(), open: Vec::new() };

impl Function {
    /// The same function, under the equations of `theory`.
    pub fn under(&self, theory: &'static Theory) -> &'static Function {
        theory.function(self.name, self.arity, self.is_public)
    }

    /// If it enciphers or deciphers, the function that undoes it.
    pub fn inverse(&self) -> Option<&'static Function> {
        let pair = self.theory.ciphers.iter().find(|pair| pair.contains(&self.name))?;
        Some(self.theory.function(pair[usize::from(self.is_cipher)], 2, true))
    }

    /// The first equation that rewrites this function of `args`, and the normal form.
    pub fn rewrite(&self, args: &[Term]) -> Option<(Symbol, Term)> {
        let mut own = self.theory.equations.iter().filter(|rule| rule.head.name == self.name);
        own.find_map(|rule| {
            let mut values: SmallVec<[Option<Term>; 8]> = smallvec![None; rule.vars.len()];
            let mut pairs = rule.args.iter().zip(args);
            let fits = pairs.all(|(pattern, &arg)| pattern.matches(arg, &mut values));
            let values: Option<SmallVec<[Term; 8]>> = values.into_iter().collect();
            Some((rule.name, rule.result.build(self.theory, &values.filter(|_| fits)?)))
        })
    }

    /// Every way in which an application of it to normal forms is rewritten, over new variables.
    pub fn variants(&self, supply: VarSupply) -> impl Iterator<Item = (Variant, VarSupply)> {
        let own = self.theory.variants.iter().filter(|rule| rule.head.name == self.name);
        own.map(move |rule| {
            let mut supply = supply;
            (rule.over(self.theory, |_, sort, name| supply.fresh(sort, name)), supply)
        })
    }
}

/// Wherever `function` is applied to an instance of `args`, that of `result` is equal to it.
#[derive(Clone, Debug)]
pub struct Variant {
    /// The equation that applies first.
    pub name: Symbol,
    pub function: &'static Function,
    pub args: Vec<Term>,
    pub result: Term,
}

impl Variant {
    /// Whether the result is a part of one of the arguments.
    pub fn is_extraction(&self) -> bool {
        self.args.iter().any(|arg| arg.contains(self.result))
    }
}

impl Theory {
    /// The `equations` must terminate and be confluent, and have these `variants`. By them, each of the
    /// `ciphers` and its inverse must undo one another.
    pub fn new(
        equations: &[Equation],
        variants: &[Equation],
        ciphers: Vec<[Symbol; 2]>,
    ) -> &'static Theory {
        let rules = |all: &[Equation]| all.iter().filter_map(Rule::of).collect();
        let open = open_positions(equations);
        THEORIES.entry(Theory {
            equations: rules(equations),
            variants: rules(variants),
            ciphers,
            open,
        })
    }

    pub fn function(
        &'static self,
        name: Symbol,
        arity: usize,
        is_public: bool,
    ) -> &'static Function {
        let is_defined = self.equations.iter().any(|rule| rule.head.name == name);
        let is_cipher = self.ciphers.iter().any(|pair| pair[0] == name);
        FUNCTIONS.entry(Function { name, arity, is_public, is_defined, is_cipher, theory: self })
    }

    /// Its equations and their variants, as they were given.
    pub fn as_given(&self) -> [Vec<Equation>; 2] {
        let equation = |rule: &Rule| {
            let Variant { name, function, args, result } = rule.over(&FREE, Var::parameter);
            Equation { name, left: Term::app(Op::Function(function), &args), right: result }
        };
        [&self.equations, &self.variants].map(|rules| rules.iter().map(equation).collect())
    }

    /// The variants of all its functions, over parameters.
    pub fn variants(&'static self) -> impl Iterator<Item = Variant> {
        self.variants.iter().map(move |rule| rule.over(self, Var::parameter))
    }

    /// The arguments of `term` that are carried or are summands, or that an equation can bring out.
    pub fn exposed_args(&self, term: Term) -> impl Iterator<Item = Term> {
        exposed_args(&self.open, term)
    }

    /// Visits `term` and all that is *exposed* in it. Nothing else in it can ever come out, since an
    /// equation that moves a term from any other place leaves it in such a place.
    pub fn each_exposed(&self, term: Term, visit: &mut impl FnMut(Term)) {
        visit(term);
        self.exposed_args(term).for_each(|arg| self.each_exposed(arg, visit));
    }

    pub fn exposes(&self, whole: Term, part: Term) -> bool {
        whole == part || self.exposed_args(whole).any(|arg| self.exposes(arg, part))
    }

    /// As `exposes`, in a place where nothing can cancel it.
    pub fn surely_exposes(&self, whole: Term, part: Term) -> bool {
        whole == part && !whole.is_sum()
            || !whole.is_sum() && self.exposed_args(whole).any(|arg| self.surely_exposes(arg, part))
    }

    /// What rewriting can expose that was not exposed before, as patterns.
    pub fn novelties(&'static self) -> Vec<Term> {
        let mut found = Vec::new();
        for Variant { function, args, result, .. } in self.variants() {
            let left = Term::app(Op::Function(function.under(&FREE)), &args);
            self.each_exposed(result, &mut |part| {
                let is_new = part.class() != Class::Tuple && !self.exposes(left, part);
                found.extend(is_new.then_some(part));
            });
        }
        found
    }
}

fn exposed_args(open: &[(Op, usize)], term: Term) -> impl Iterator<Item = Term> {
    let carried = match term.class() {
        Class::Frame if term.channel().is_some() => 1..2,
        Class::Sum => 0..term.args().len(),
        _ => 0..term.carried_args().len(),
    };
    let is_open = move |position: usize| {
        let mut same = open.iter().filter(|(_, at)| *at == position);
        carried.contains(&position)
            || same.any(|(op, _)| term.op().is_some_and(|it| op.is_like(it)))
    };
    term.args().iter().enumerate().filter(move |(at, _)| is_open(*at)).map(|(_, &arg)| arg)
}

/// The least set by which each variable that a right side exposes is exposed on the left, unless it
/// stands there only inside keys.
fn open_positions(equations: &[Equation]) -> Vec<(Op, usize)> {
    fn exposes(open: &[(Op, usize)], whole: Term, part: Term) -> bool {
        whole == part || exposed_args(open, whole).any(|arg| exposes(open, arg, part))
    }
    fn path(whole: Term, part: Term) -> Option<Vec<(Op, usize)>> {
        if whole == part {
            return Some(Vec::new());
        }
        let op = whole.op().filter(|op| op.class() != Class::Key)?;
        let mut args = whole.args().iter().enumerate();
        args.find_map(|(at, &arg)| Some([vec![(op, at)], path(arg, part)?].concat()))
    }
    let mut open = Vec::new();
    loop {
        let lacking = equations.iter().find_map(|&Equation { left, right, .. }| {
            let moved = right.vars().map(Var::term).filter(|&var| exposes(&open, right, var));
            moved.filter(|&var| !exposes(&open, left, var)).find_map(|var| path(left, var))
        });
        match lacking {
            Some(positions) => open.extend(positions),
            None => return open,
        }
    }
}

impl Rule {
    fn of(&Equation { name, left, right }: &Equation) -> Option<Rule> {
        let (Some(Op::Function(head)), vars) = (left.op(), Vec::from_iter(left.vars())) else {
            return None;
        };
        Some(Rule {
            name,
            head,
            args: left.args().iter().map(|&arg| Pattern::of(arg, &vars)).collect::<Option<_>>()?,
            result: Pattern::of(right, &vars)?,
            vars: vars.iter().map(|var| (var.sort(), var.name())).collect(),
        })
    }

    fn over(
        &self,
        theory: &'static Theory,
        mut make: impl FnMut(usize, Sort, Symbol) -> Var,
    ) -> Variant {
        let vars = self.vars.iter().enumerate();
        let values: Vec<Term> =
            vars.map(|(at, &(sort, name))| make(at, sort, name).term()).collect();
        Variant {
            name: self.name,
            function: self.head.under(theory),
            args: self.args.iter().map(|arg| arg.build(theory, &values)).collect(),
            result: self.result.build(theory, &values),
        }
    }
}

impl Pattern {
    fn of(term: Term, vars: &[Var]) -> Option<Pattern> {
        if let Some(var) = term.var() {
            return Some(Pattern::Variable(vars.iter().position(|&it| it == var)?, var.sort()));
        }
        let args = term.args().iter().map(|&arg| Pattern::of(arg, vars));
        Some(Pattern::Application(term.op()?, args.collect::<Option<_>>()?))
    }

    fn matches(&self, term: Term, values: &mut [Option<Term>]) -> bool {
        match self {
            Pattern::Variable(at, sort) => {
                sort.admits(term) && *values[*at].get_or_insert(term) == term
            }
            Pattern::Application(Op::Invk, key) => {
                term.sort().is_asymmetric() && key[0].matches(term.inverse(), values)
            }
            Pattern::Application(op, args) => {
                term.op().is_some_and(|other| op.is_like(other))
                    && args.iter().zip(term.args()).all(|(it, &arg)| it.matches(arg, values))
            }
        }
    }

    fn build(&self, theory: &'static Theory, values: &[Term]) -> Term {
        match self {
            Pattern::Variable(at, _) => values[*at],
            Pattern::Application(op, args) => {
                let args: SmallVec<[Term; 4]> =
                    args.iter().map(|it| it.build(theory, values)).collect();
                match op {
                    Op::Function(function) => {
                        Term::app(Op::Function(function.under(theory)), &args)
                    }
                    _ => Term::app(*op, &args),
                }
            }
        }
    }
}

impl Op {
    /// Whether the two are one operator, whatever their theories.
    fn is_like(self, other: Op) -> bool {
        match (self, other) {
            (Op::Function(one), Op::Function(other)) => one.name == other.name,
            _ => self == other,
        }
    }
}

impl Term {
    /// Whether an instance of it may be rewritten somewhere, since it has a defined function or a sum.
    #[inline]
    pub fn may_reduce(self) -> bool {
        self.mask().meets(VarMask::REDUCIBLE)
    }

    pub fn has_defined_function(self) -> bool {
        let mut has = false;
        self.each_defined(&mut |_| has = true);
        has
    }

    /// The function at its top, if that heads an equation.
    pub fn defined_function(self) -> Option<&'static Function> {
        match self.op() {
            Some(Op::Function(function)) if function.is_defined => Some(function),
            _ => None,
        }
    }

    /// Visits each application of a defined function in it, innermost first.
    pub fn each_defined(self, visit: &mut impl FnMut(Term)) {
        if self.may_reduce() {
            match self.class() {
                Class::Product => self.factors().for_each(|factor| factor.each_defined(visit)),
                _ => self.args().iter().for_each(|arg| arg.each_defined(visit)),
            }
            self.defined_function().inspect(|_| visit(self));
        }
    }
}
