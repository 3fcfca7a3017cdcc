//! The cases with which a proof of `unguessable` starts (docs/proofs.md, "Guessing").
//!
//! Give the adversary a wrong guess, and let it make the deductions of the schedule all the same. Each
//! term that it has then gets a *wrong value*, which is the term itself unless that is lacked. If every
//! other deduction, made with wrong values, succeeds and yields the wrong value of its result, so does
//! every recipe, and there is no test. A *verifier* is a deduction of which that is not sure. So it has
//! a premise that is lacked, and is not the one by which the schedule gets its result.

use super::basis::Basis;
use super::constraints::{Cases, Constraints, Verifier, Way};
use super::deductions::{builds, components, redex};
use super::facts::{Combination, Fact};
use super::proof::{Checked, Refusal};
use crate::algebra::{Class, Op, Opening, Sort, Symbol, Term, Theory, Var, VarMask, Variant};
use crate::model::{Operator, Signature};

/// The most ways to have the arguments of one variant.
const MAX_CUTS: usize = 256;

/// What is true if there is a verifier of one form. Its terms are over parameters.
struct Form {
    kind: Verifier,
    /// What the adversary has, with the guess.
    known: Vec<Term>,
    /// It lacks one of these.
    lacked: Vec<Term>,
    facts: Vec<Fact>,
}

impl Constraints {
    /// Every way for the adversary to have a verifier for the secret of `claimant`.
    pub fn with_verifier(&self, basis: &Basis, claimant: Term) -> Cases {
        let password = self.password(basis, claimant).ok_or(Refusal::Inapplicable)?;
        let known = [Fact::Exposed(password), Fact::Had(password)];
        let mut cases = vec![self.by(Way::Verifier(Verifier::Secret)).with(known)];
        for Form { kind, known, lacked, mut facts } in forms(basis, &self.static_labels(basis))? {
            let (mut unifier, all) = (self.unifier(), Term::list(&[&known[..], &lacked].concat()));
            unifier.ground(&Vec::from_iter(all.vars()));
            unifier.assume_irreducible([unifier.apply(all)]);
            facts.extend(known.into_iter().map(Fact::Exposed));
            facts.push(Fact::Lacked(Term::list(&lacked)));
            cases.push(self.by(Way::Verifier(kind)).then(&unifier, &facts)?);
        }
        Ok(cases)
    }
}

fn variable(number: usize, sort: Sort, name: &str) -> Term {
    Var::parameter(number, sort, Symbol::new(name)).term()
}

/// `op` applied to `mesg` variables that are numbered from `first`.
fn generic((op, arity): (Op, usize), first: usize) -> Term {
    Term::app(op, &Vec::from_iter((first..first + arity).map(|it| variable(it, Sort::Mesg, "x"))))
}

/// Each operator with which the adversary builds, and its number of arguments.
fn operators(signature: &Signature) -> Vec<(Op, usize)> {
    let declared = signature.operators.values().filter_map(|&(name, operator)| match operator {
        Operator::Enc(keyed) => Some((Op::Enc(name, keyed.opening()), 2)),
        Operator::Hash => Some((Op::Hash(name), 1)),
        Operator::Tuple(length) => Some((Op::Tuple(name), length)),
        Operator::Function { .. } | Operator::Cipher => {
            let function = signature.function(name.as_str()).filter(|it| it.is_public)?;
            Some((Op::Function(function), function.arity))
        }
    });
    declared.chain([(Op::Pair, 2)]).collect()
}

/// There is a function below for each kind of deduction. To multiply needs none, since a product has
/// one set of factors. To add needs none, since the generators are independent: a term that is added up
/// and also got otherwise is a verifier of that other kind.
fn forms(basis: &Basis, static_labels: &[Op]) -> Checked<Vec<Form>> {
    let signature = &basis.protocol.signature;
    let (mut tuples, functions): (Vec<_>, Vec<_>) =
        operators(signature).into_iter().partition(|(op, _)| op.class() == Class::Tuple);
    tuples.extend((!basis.scalars.is_empty()).then_some((Op::Scalar, 1)));
    let halves = signature.sorts.values().filter(|sort| sort.is_asymmetric());
    let halves: Vec<Term> = halves.map(|&sort| variable(1, sort, "k")).collect();

    let mut forms: Vec<Form> =
        functions.iter().flat_map(|&(op, _)| decryptions(op, &halves)).collect();
    forms.extend(functions.iter().filter_map(|&it| rebuilding(generic(it, 0), signature.theory)));
    for variant in
        signature.theory.into_iter().flat_map(Theory::variants).filter(|it| it.function.is_public)
    {
        for cut in cuts(&variant.args)? {
            forms.extend(rewritings(&variant, &cut, &tuples));
        }
    }
    forms.extend(halves.into_iter().map(key_pair));
    let owners = signature
        .sorts
        .values()
        .filter(|&&sort| basis.keys.iter().any(|key| key.args()[0].sort() == sort));
    forms.extend(owners.map(|&sort| owner(variable(0, sort, "c"))));
    forms.extend(raisings(static_labels));
    forms.extend(tuples.into_iter().filter(|_| signature.has_sums).map(|it| added(generic(it, 0))));
    Ok(forms)
}

/// To open what it did not build may fail with wrong values. If the adversary never can offline, the
/// schedule loses nothing by not decrypting there.
fn decryptions(op: Op, halves: &[Term]) -> Vec<Form> {
    let Op::Enc(_, opening) = op else { return Vec::new() };
    let any = variable(1, Sort::Mesg, "k");
    let halves = halves.iter().filter(|_| opening == Opening::Inverse);
    let form = |&key: &Term| {
        let encryption = Term::app(op, &[variable(0, Sort::Mesg, "x"), key]);
        let known = vec![encryption, key.inverse()];
        let own = (key == any && opening == Opening::Inverse).then_some(Fact::OwnInverse(key));
        let facts = [Fact::unbuilt(encryption)].into_iter().chain(own).collect();
        Form { kind: Verifier::Decryption, lacked: known.clone(), known, facts }
    };
    [&any].into_iter().chain(halves).map(form).collect()
}

/// To open what it did build may fail only if that takes the other half of a key pair.
fn key_pair(half: Term) -> Form {
    let known = vec![half, half.inverse()];
    Form { kind: Verifier::KeyPair, known, lacked: vec![half], facts: Vec::new() }
}

/// No recipe gives the key of a name, but a real adversary could look one up, or derive it. So a name
/// that takes a guess leaves the claim open.
fn owner(name: Term) -> Form {
    Form { kind: Verifier::Owner, known: vec![name], lacked: vec![name], facts: Vec::new() }
}

/// To build a term that it has otherwise.
fn rebuilding(term: Term, theory: Option<&'static Theory>) -> Option<Form> {
    let mut variants = theory.into_iter().flat_map(Theory::variants);
    let is_open = matches!(term.class(), Class::Function { .. })
        && !term.args().is_empty()
        && !variants.any(|variant| term.op().is_some_and(|op| is_inverse(&variant, op)));
    let known = [&[term], &term.args().gather()[..]].concat();
    is_open.then(|| Form {
        kind: Verifier::Rebuilding,
        lacked: known.clone(),
        known,
        facts: vec![Fact::unbuilt(term)],
    })
}

/// Whether `variant` takes an argument out of every application of `op`, given the others, and `op` of
/// what it makes of any message is that message, as with a cipher. To build such a term again then
/// yields its wrong value, unless that variant is a verifier.
fn is_inverse(variant: &Variant, op: Op) -> bool {
    let Some(&whole) = variant.args.iter().find(|arg| arg.op() == Some(op)) else { return false };
    let (parts, any) = (whole.args().to_vec(), variable(whole.vars().count(), Sort::Mesg, "y"));
    let replaced = |terms: &[Term], old: Term, new: Term| -> Vec<Term> {
        terms.iter().map(|&it| if it == old { new } else { it }).collect()
    };
    variant.function.is_public
        && whole.vars().map(Var::term).eq(parts.iter().copied())
        && parts.iter().all(|part| part.is_indeterminate())
        && parts.contains(&variant.result)
        && variant
            .args
            .iter()
            .all(|arg| *arg == whole || parts.contains(arg) && *arg != variant.result)
        && {
            let undone =
                Term::app(Op::Function(variant.function), &replaced(&variant.args, whole, any));
            Term::app(op, &replaced(&parts, variant.result, undone)) == any
        }
}

/// Each way to have terms that fit these patterns: the adversary builds all above a *cut*, and none in it.
fn cuts(patterns: &[Term]) -> Checked<Vec<Vec<Term>>> {
    let mut all = vec![Vec::new()];
    for pattern in components(patterns.iter().copied()) {
        let mut own = vec![vec![pattern]];
        if pattern.is_buildable() {
            own.extend(cuts(&pattern.args().gather())?);
        }
        all = all
            .iter()
            .flat_map(|cut| own.iter().map(move |more| [&cut[..], more].concat()))
            .collect();
        if all.len() > MAX_CUTS {
            return Err(Refusal::Unsupported(format!(
                "guessing with an equation that has more than {MAX_CUTS} ways to apply"
            )));
        }
    }
    Ok(all.into_iter().map(components).collect())
}

/// To apply an equation, if it gives a tuple or what the schedule gets otherwise.
///
/// A `mesg` variable that is in no other term of the cut is *free*. If nothing else is lacked, the
/// equation applies to the wrong values too, and is no verifier if its result is then had or built.
fn rewritings(variant: &Variant, cut: &[Term], tuples: &[(Op, usize)]) -> Vec<Form> {
    let is_free = |term: &Term| {
        term.is_indeterminate() && cut.iter().all(|other| other == term || !other.contains(*term))
    };
    let (free, mut lacked): (Vec<Term>, Vec<Term>) = cut.iter().partition(|it| is_free(it));
    let result = variant.result;
    if free.iter().any(|&it| result.contains(it)) && !builds(cut, result) {
        lacked.extend(free);
    }
    if lacked.is_empty() {
        return Vec::new();
    }
    let form = |kind, value: Term, more: &[Fact]| {
        let image = |term: Term| match result.var() {
            Some(own) => term
                .substitute(VarMask::ALL, &mut |var| if var == own { value } else { var.term() }),
            None => term,
        };
        let facts = cut.iter().filter(|it| it.is_buildable()).map(|&it| Fact::unbuilt(image(it)));
        let known = cut.iter().map(|&it| image(it)).chain((!more.is_empty()).then_some(result));
        let (known, lacked) = (known.collect(), lacked.iter().map(|&it| image(it)).collect());
        Form { kind, known, lacked, facts: facts.chain(more.iter().copied()).collect() }
    };
    if result.class() == Class::Tuple {
        return vec![form(Verifier::Splitting, result, &[])];
    }
    let unused = Term::list(&variant.args).vars().count();
    let values = tuples.iter().map(|&it| generic(it, unused));
    let values = values.filter(|&it| result.var().is_some() && result.sort().admits(it));
    let again =
        form(Verifier::Equation(variant.name), result, &[Fact::Otherwise(result, redex(variant))]);
    values.map(|value| form(Verifier::Splitting, value, &[])).chain([again]).collect()
}

/// Each element that the adversary has is raised from one that is public or that it did not raise. So
/// raising can go wrong only if it has the exponent that makes one of those of another.
fn raisings(static_labels: &[Op]) -> Vec<Form> {
    let bases = |number: usize| {
        let owned = static_labels
            .iter()
            .map(move |&op| Term::app(op, &[variable(number, Sort::Name, "c")]));
        [variable(number, Sort::Expt, "w"), Term::one()].into_iter().chain(owned)
    };
    let pairs =
        bases(0).enumerate().flat_map(|(at, one)| bases(1).skip(at).map(move |other| (one, other)));
    let form = |(one, other): (Term, Term)| {
        let sources = [one, other].into_iter().filter(|it| it.var().is_some()).map(Term::exp);
        let known: Vec<Term> = sources.clone().chain([one.over(other)]).collect();
        let facts = sources.map(Fact::unbuilt).chain([Fact::Apart(one, other)]).collect();
        Form { kind: Verifier::Raising, lacked: known.clone(), known, facts }
    };
    pairs.map(form).collect()
}

/// To split a tuple that it added up.
fn added(tuple: Term) -> Form {
    let place = Combination::place(tuple);
    let facts =
        vec![Fact::Generator(tuple, false), Fact::Combination(Combination::new(tuple, place))];
    Form { kind: Verifier::Splitting, known: vec![place], lacked: vec![tuple], facts }
}
