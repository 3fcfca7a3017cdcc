//! Declarations of variables, sorts and operators.

use super::clauses::Clauses;
use crate::load::draft::{Declaration, Declared, Variable};
use crate::load::faults::{malformed, number_in, unknown};
use crate::model::{Keyed, Operator};
use crate::syntax::{Result, Sexp, limits};

/// The `vars` among the `clauses` of `form`.
pub fn vars(clauses: Clauses, form: &Sexp) -> Result<Vec<Variable>> {
    variables(clauses.first("vars", form, "(vars (NAME... SORT)...)")?.args())
}

/// Reads declarations such as `(a b name)`.
pub fn variables(declarations: &[Sexp]) -> Result<Vec<Variable>> {
    let mut all = Vec::with_capacity(declarations.iter().map(|it| it.args().len()).sum());
    for declaration in declarations {
        match declaration.items() {
            [names @ .., sort]
                if !names.is_empty() && names.iter().all(|name| name.symbol().is_some()) =>
            {
                all.extend(
                    names.iter().map(|name| Variable { name: name.clone(), sort: sort.clone() }),
                );
            }
            _ => return Err(malformed(declaration, "(NAME... SORT)")),
        }
    }
    Ok(all)
}

/// What these `lang` clauses declare.
pub fn language<'a>(clauses: impl IntoIterator<Item = &'a Sexp>) -> Result<Vec<Declaration>> {
    let mut all = Vec::new();
    for declaration in clauses.into_iter().flat_map(Sexp::args) {
        let (names, kind) = match declaration.items() {
            [names @ .., written] if !names.is_empty() => (names, kind(written)?),
            _ => return Err(malformed(declaration, "(NAME... KIND)")),
        };
        all.extend(names.iter().map(|name| Declaration { name: name.clone(), kind }));
    }
    Ok(all)
}

fn kind(written: &Sexp) -> Result<Declared> {
    Ok(Declared::Operator(match (written.symbol(), written.head(), written.args()) {
        (Some("atom"), ..) => return Ok(Declared::Atoms),
        (Some("owner"), ..) => return Ok(Declared::Owners),
        (Some("akey"), ..) => return Ok(Declared::AsymmetricKeys),
        (Some("enc"), ..) => Operator::Enc(Keyed::Any),
        (Some("senc"), ..) => Operator::Enc(Keyed::Symmetric),
        (Some("aenc"), ..) => Operator::Enc(Keyed::Public),
        (Some("sign"), ..) => Operator::Enc(Keyed::Private),
        (Some("hash"), ..) => Operator::Hash,
        (_, Some("tuple" | "tupl"), [length]) => {
            Operator::Tuple(number_in(length, "the length of a tuple", 1, limits::MEMBERS)?)
        }
        _ => {
            let kinds =
                ["atom", "owner", "akey", "enc", "senc", "aenc", "sign", "hash", "(tuple N)"];
            return Err(unknown("kind of declaration", written, kinds));
        }
    }))
}
