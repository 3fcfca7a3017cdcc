//! What all forms share: names, keyed clauses, declarations and assumptions.

use rustc_hash::FxHashSet;

use crate::algebra::Symbol;
use crate::load::draft::{Assumption, Declaration, Declared, Fact, Subject, Variable};
use crate::load::faults::{closest, malformed, number_in, unknown};
use crate::model::{Assumed, Keyed, Operator};
use crate::syntax::{Result, Sexp, limits};

/// The `(KEY VALUE...)` clauses of a form. They may come in any order, and a key may repeat.
#[derive(Clone, Copy)]
pub struct Clauses<'a>(&'a [Sexp]);

impl<'a> Clauses<'a> {
    pub fn new(items: &'a [Sexp]) -> Result<Self> {
        match items.iter().find(|item| item.head().is_none()) {
            None => Ok(Clauses(items)),
            Some(item) => Err(item
                .error("expected a clause of the form `(KEY ...)`")
                .with_help("check the parentheses around it; for prose, use `(comment ...)`")),
        }
    }

    pub fn all(self) -> &'a [Sexp] {
        self.0
    }

    pub fn keyed(self, key: &str) -> impl DoubleEndedIterator<Item = &'a Sexp> + Clone {
        self.0.iter().filter(move |clause| clause.is(key))
    }

    /// The values of every clause with this key.
    pub fn values(self, key: &str) -> impl DoubleEndedIterator<Item = &'a Sexp> + Clone {
        self.keyed(key).flat_map(Sexp::args)
    }

    pub fn has(self, key: &str) -> bool {
        self.keyed(key).next().is_some()
    }

    /// The clause that `form` must have exactly one of, given with its `usage`.
    pub fn only(self, key: &str, form: &Sexp, usage: &str) -> Result<&'a Sexp> {
        match self.keyed(key).nth(1) {
            Some(second) => Err(second
                .error(format!("a second `{key}` clause"))
                .with_help("merge it into the first")),
            None => self.first(key, form, usage),
        }
    }

    /// The first of the clauses that `form` must have one of, given with its `usage`.
    pub fn first(self, key: &str, form: &Sexp, usage: &str) -> Result<&'a Sexp> {
        self.keyed(key).next().ok_or_else(|| {
            let near = |clause: &&Sexp| clause.head().and_then(|k| closest(k, [key])).is_some();
            let place = self.0.iter().find(near).unwrap_or(form);
            let message = format!("this `{}` has no `{key}`", form.head().unwrap_or_default());
            place.error(message).with_help(format!("write `{usage}`"))
        })
    }
}

/// The symbol after a form's keyword, which is described as `what`.
pub fn name_of<'a>(form: &'a Sexp, what: &str) -> Result<&'a str> {
    let name = form.args().first();
    name.and_then(Sexp::symbol).ok_or_else(|| {
        let keyword = form.head().unwrap_or_default();
        let error = name.unwrap_or(form).error(format!("expected {what}"));
        error.with_help(format!("write `({keyword} NAME ...)`, with no quotes around the name"))
    })
}

/// The two items of a pair that has no keyword.
pub fn pair<'a>(form: &'a Sexp, usage: &str) -> Result<&'a [Sexp; 2]> {
    form.items().try_into().map_err(|_| malformed(form, usage))
}

/// Adds every symbol in `form`.
pub fn gather_symbols<'a>(form: &'a Sexp, symbols: &mut FxHashSet<&'a str>) {
    symbols.extend(form.symbol());
    form.items().iter().for_each(|item| gather_symbols(item, symbols));
}

/// Each value of a clause of one of these `kinds`, with its kind.
pub fn assumed_in<'a>(
    clauses: Clauses<'a>,
    kinds: &'a [Assumed],
) -> impl Iterator<Item = (Assumed, &'a Sexp)> {
    let known =
        clauses.all().iter().filter_map(|clause| Some((assumed_by(clause, kinds)?, clause)));
    known.flat_map(|(kind, clause)| clause.args().iter().map(move |value| (kind, value)))
}

/// Which of these `kinds` a clause declares.
pub fn assumed_by(clause: &Sexp, kinds: &[Assumed]) -> Option<Assumed> {
    let key = clause.head()?;
    kinds.iter().copied().find(|kind| kind.key() == key)
}

pub fn assumption(kind: Assumed, written: &Sexp) -> Result<Assumption> {
    let subject = match kind {
        Assumed::Absent => Subject::Absence(pair(written, "(VARIABLE EXPONENT)")?.clone()),
        Assumed::Precursor => Subject::Term(pair(written, "(STRAND 0)")?[0].clone()),
        Assumed::Fact => Subject::Fact(fact(written, written.items())?),
        _ => Subject::Term(written.clone()),
    };
    Ok(Assumption { kind, subject, from: None, at: written.span().clone() })
}

/// The fact whose predicate and arguments are `items`.
pub fn fact(form: &Sexp, items: &[Sexp]) -> Result<Fact> {
    let usage = if form.is("fact") { "(fact PREDICATE TERM...)" } else { "(PREDICATE TERM...)" };
    let predicate = items.first().and_then(Sexp::symbol).ok_or_else(|| malformed(form, usage))?;
    Ok(Fact { predicate: Symbol::new(predicate), arguments: items[1..].to_vec() })
}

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
        (Some("cipher"), ..) => Operator::Cipher,
        (_, Some("tuple" | "tupl"), [length]) => {
            Operator::Tuple(number_in(length, "the length of a tuple", 1, limits::MEMBERS)?)
        }
        (_, Some(kind @ ("function" | "private-function")), [arity]) => Operator::Function {
            arity: number_in(arity, "a number of arguments", 0, limits::MEMBERS)?,
            is_public: kind == "function",
        },
        _ => {
            let kinds = ["atom", "owner", "akey", "enc", "senc", "aenc", "sign", "hash", "cipher"];
            let kinds =
                kinds.into_iter().chain(["(tuple N)", "(function N)", "(private-function N)"]);
            return Err(unknown("kind of declaration", written, kinds));
        }
    }))
}
