//! What all forms share: names, pairs and keyed clauses.

use rustc_hash::FxHashSet;

use crate::load::faults::{closest, malformed};
use crate::syntax::{Result, Sexp};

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
