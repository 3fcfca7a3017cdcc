//! The sentences of goals and rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::conjunction;
use super::clauses::{args, malformed};
use super::protocol::Context;
use super::scope::{Scope, parameters};
use super::{Warnings, lints};
use crate::algebra::{Var, VarMask};
use crate::model::{Atom, Disjunct, Sentence};
use crate::syntax::{Result, Sexp};

pub const USAGE: &str = "(forall (DECLARATION...) (implies ANTECEDENT CONCLUSION))";

/// A sentence, and the form behind each atom of its antecedent.
pub fn load<'a>(
    form: &'a Sexp,
    context: Context,
    warnings: &mut Warnings,
) -> Result<(Sentence, Vec<&'a Sexp>)> {
    let (declarations, body) = match form.args() {
        [declarations, body] if form.is("forall") && declarations.is_list() => (declarations, body),
        _ => return Err(malformed(form, USAGE)),
    };
    let [antecedent, conclusion] = match body.head() {
        Some("implies") => args(body, "(implies ANTECEDENT CONCLUSION)")?,
        _ => return Err(malformed(body, "(implies ANTECEDENT CONCLUSION)")),
    };
    let mut next = 0;
    let scope = Scope::declare(context.signature, declarations.items(), parameters(&mut next))?;
    let antecedent = conjunction(antecedent, &scope, context)?;
    lints::impossible_atoms(&antecedent, context.protocol, warnings);
    let (antecedent, written): (Vec<_>, _) = antecedent.into_iter().unzip();
    let conclusions = disjuncts(conclusion, &scope, &mut next, context, warnings)?;
    let bound = vars_of(&antecedent);
    let concluded = vars_of(conclusions.iter().flat_map(|disjunct| &disjunct.atoms));
    let is_loose = |(var, _): &(Var, _)| concluded.contains(var) && !bound.contains(var);
    if let Some((_, name)) = scope.declarations().find(is_loose) {
        return Err(name
            .error(format!("`{name}` occurs in the conclusion but not in the antecedent"))
            .with_help("bind it in the antecedent, or declare it with `exists`"));
    }
    warnings.note_variables(&scope, "no formula mentions", |var| bound.contains(&var));
    let universals = scope.vars().filter(|var| bound.contains(var)).collect();
    Ok((renumbered(Sentence { universals, antecedent, conclusions }), written))
}

/// The alternatives of a conclusion. Their existentials are numbered from `*next` on.
pub fn disjuncts(
    form: &Sexp,
    scope: &Scope,
    next: &mut usize,
    context: Context,
    warnings: &mut Warnings,
) -> Result<Vec<Disjunct>> {
    let mut atoms = |form, scope: &Scope| -> Result<Vec<Atom>> {
        let atoms = conjunction(form, scope, context)?;
        lints::impossible_atoms(&atoms, context.protocol, warnings);
        Ok(atoms.into_iter().map(|(atom, _)| atom).collect())
    };
    match (form.head(), form.args()) {
        (Some("false"), []) => Ok(Vec::new()),
        (Some("or"), alternatives) => {
            let mut all = Vec::new();
            for alternative in alternatives {
                all.extend(disjuncts(alternative, scope, next, context, warnings)?);
            }
            Ok(all)
        }
        (Some("exists"), [declarations, body]) if declarations.is_list() => {
            let inner = Scope::declare(context.signature, declarations.items(), parameters(next))?;
            let inner = inner.within(scope);
            let atoms = atoms(body, &inner)?;
            let used = vars_of(&atoms);
            warnings.note_variables(&inner, "no formula mentions", |var| used.contains(&var));
            let existentials = inner.vars().filter(|var| used.contains(var)).collect();
            Ok(vec![Disjunct { existentials, atoms }])
        }
        (Some("exists"), _) => Err(malformed(form, "(exists (DECLARATION...) (and FORMULA...))")),
        _ => Ok(vec![Disjunct { existentials: Vec::new(), atoms: atoms(form, scope)? }]),
    }
}

pub fn vars_of<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> FxHashSet<Var> {
    atoms.into_iter().flat_map(|atom| atom.terms()).flat_map(|term| term.vars()).collect()
}

/// The sentence with its variables numbered from zero, without gaps.
pub fn renumbered(mut sentence: Sentence) -> Sentence {
    if sentence.vars().enumerate().all(|(number, var)| var.number() == number) {
        return sentence;
    }
    let numbered = sentence.vars().enumerate();
    let images: FxHashMap<Var, Var> = numbered
        .map(|(number, var)| (var, Var::parameter(number, var.sort(), var.name())))
        .collect();
    let rename = |vars: &mut Vec<Var>, atoms: &mut Vec<Atom>| {
        vars.iter_mut().for_each(|var| *var = images[var]);
        for atom in atoms {
            *atom = atom.map(|term| term.substitute(VarMask::ALL, &mut |var| images[&var].term()));
        }
    };
    rename(&mut sentence.universals, &mut sentence.antecedent);
    for disjunct in &mut sentence.conclusions {
        rename(&mut disjunct.existentials, &mut disjunct.atoms);
    }
    sentence
}
