//! Equations as they are written, before anything is known of them: their terms have free operators,
//! and are rewritten one step at a time.

use super::{Matcher, Op, Symbol, Term, Unifier, Var, VarMask, VarSupply};

/// The most steps to a normal form, and the most symbols of a term on the way.
const MAX_STEPS: usize = 1_000;
const MAX_SYMBOLS: usize = 2_000;

/// `left` is rewritten to `right`. Their variables are parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Equation {
    pub name: Symbol,
    pub left: Term,
    pub right: Term,
}

/// Rewriting passed a limit.
#[derive(Clone, Copy, Debug)]
pub struct TooLong;

impl Equation {
    /// With variables that no other equation has.
    pub fn apart(self) -> (Equation, VarSupply) {
        let mut supply = VarSupply::default();
        (self.renamed(|var| supply.copy_of(var)), supply)
    }

    fn renamed(self, mut make: impl FnMut(Var) -> Var) -> Equation {
        let images: Vec<(Var, Var)> = self.left.vars().map(|var| (var, make(var))).collect();
        let image = &mut |var| images.iter().find(|it| it.0 == var).map_or(var, |it| it.1).term();
        let [left, right] = [self.left, self.right].map(|it| it.substitute(VarMask::ALL, image));
        Equation { left, right, ..self }
    }

    fn over_parameters(self) -> Equation {
        let mut numbers = 0..;
        self.renamed(|var| Var::parameter(numbers.next().unwrap_or(0), var.sort(), var.name()))
    }

    /// What it makes of `term`, if it applies at the top.
    pub fn rewrite(&self, term: Term) -> Option<Term> {
        let mut result = None;
        Matcher::default().each_match(self.left, term, &mut |found| {
            result = Some(found.apply(self.right));
            true
        });
        result
    }

    fn is_instance_of(&self, other: &Equation) -> bool {
        other.rewrite(self.left) == Some(self.right)
    }
}

/// `term` after one step, as deep inside as can be, and the equation that takes it.
pub fn step(equations: &[Equation], term: Term) -> Option<(Term, Symbol)> {
    let (op, args) = (term.op()?, term.args());
    let within = args.iter().enumerate().find_map(|(at, &arg)| {
        let ((new, name), mut args) = (step(equations, arg)?, args.to_vec());
        args[at] = new;
        Some((Term::app(op, &args), name))
    });
    within.or_else(|| equations.iter().find_map(|it| Some((it.rewrite(term)?, it.name))))
}

pub fn normal_form(equations: &[Equation], mut term: Term) -> Result<Term, TooLong> {
    for _ in 0..MAX_STEPS {
        if term.is_larger_than(MAX_SYMBOLS) {
            break;
        }
        match step(equations, term) {
            Some((next, _)) => term = next,
            None => return Ok(term),
        }
    }
    Err(TooLong)
}

/// The applications of declared functions in `term`, outermost first.
pub fn applications(term: Term) -> Vec<Term> {
    let mut found = Vec::new();
    term.each_subterm(&mut |part| {
        found.extend(matches!(part.op(), Some(Op::Function(_))).then_some(part));
    });
    found
}

/// A variant that the `variants` of terminating `equations` lack, if there is one.
///
/// If none is lacking, then for any function of any normal forms that is not itself normal, some
/// variant has it as an instance of its left side and its normal form as that of its right. For an
/// equation applies at the top, so some variant does. If what that gives can be rewritten, the
/// place lies in the variant's own right side, since its variables have normal values. That was
/// tried below, so another variant gives a later term, and the equations terminate.
pub fn lacking_variant(
    equations: &[Equation],
    variants: &[Equation],
) -> Result<Option<Equation>, TooLong> {
    let mut candidates = equations.to_vec();
    for variant in variants {
        let (variant, supply) = variant.apart();
        let mut unifier = Unifier::new(supply);
        for place in applications(variant.right) {
            for equation in equations {
                unifier.unify(place, equation.left, &mut |unifier| {
                    let [left, right] = [variant.left, variant.right].map(|it| unifier.apply(it));
                    candidates.push(Equation { left, right, ..variant });
                });
            }
        }
    }
    for Equation { name, left, right } in candidates {
        if left.is_larger_than(MAX_SYMBOLS) {
            return Err(TooLong);
        } else if left.args().iter().all(|&arg| step(equations, arg).is_none()) {
            let candidate = Equation { name, left, right: normal_form(equations, right)? };
            if !variants.iter().any(|known| candidate.is_instance_of(known)) {
                return Ok(Some(candidate.over_parameters()));
            }
        }
    }
    Ok(None)
}
