//! Writing forms of our language that stand where some SPDL was written.

use indexmap::IndexMap;

use crate::syntax::{Sexp, Span, Value};

/// `form![at; a, b]` is the list `(a b)`. A vector among its items is spliced in.
macro_rules! form {
    ($at:expr; $($item:expr),* $(,)?) => {{
        let (at, mut items): (&$crate::syntax::Span, _) = ($at, Vec::new());
        $($crate::load::spdl::lower::forms::Item::add_to($item, &mut items, at);)*
        $crate::syntax::Sexp::list(items, at.clone())
    }};
}
pub(super) use form;

pub trait Item {
    fn add_to(self, items: &mut Vec<Sexp>, at: &Span);
}

impl Item for Sexp {
    fn add_to(self, items: &mut Vec<Sexp>, _: &Span) {
        items.push(self);
    }
}

impl Item for &str {
    fn add_to(self, items: &mut Vec<Sexp>, at: &Span) {
        items.push(symbol(self, at));
    }
}

impl Item for &String {
    fn add_to(self, items: &mut Vec<Sexp>, at: &Span) {
        items.push(symbol(self, at));
    }
}

impl Item for usize {
    fn add_to(self, items: &mut Vec<Sexp>, at: &Span) {
        items.push(Sexp::new(Value::Number(self as i64), at.clone()));
    }
}

impl<T: Item> Item for Vec<T> {
    fn add_to(self, items: &mut Vec<Sexp>, at: &Span) {
        self.into_iter().for_each(|item| item.add_to(items, at));
    }
}

impl<T: Item> Item for Option<T> {
    fn add_to(self, items: &mut Vec<Sexp>, at: &Span) {
        self.into_iter().for_each(|item| item.add_to(items, at));
    }
}

pub fn symbol(name: &str, at: &Span) -> Sexp {
    Sexp::new(Value::Symbol(name.into()), at.clone())
}

pub fn text(content: &str, at: &Span) -> Sexp {
    Sexp::new(Value::Text(content.into()), at.clone())
}

/// `(key values...)`, unless there are none.
pub fn clause(key: &str, values: Vec<Sexp>, at: &Span) -> Option<Sexp> {
    (!values.is_empty()).then(|| form![at; key, values])
}

/// `(and ...)`, `(or ...)` or `(cat ...)`, which a single part does without.
pub fn joined(connective: &str, mut parts: Vec<Sexp>, at: &Span) -> Sexp {
    match parts.len() {
        0 if connective == "or" => form![at; "false"],
        1 => parts.remove(0),
        _ => form![at; connective, parts],
    }
}

/// Declarations such as `(a b name)`, from each name and its sort.
pub fn declarations(names: impl IntoIterator<Item = (String, String)>, at: &Span) -> Vec<Sexp> {
    let mut by_sort: IndexMap<String, Vec<Sexp>> = IndexMap::new();
    for (name, sort) in names {
        by_sort.entry(sort).or_default().push(symbol(&name, at));
    }
    by_sort.into_iter().map(|(sort, names)| form![at; names, &sort]).collect()
}

/// An identifier as a symbol of our language. No identifier has `_`, so none is spelled as another.
pub fn spelled(name: &str) -> String {
    let name = name.replace('\'', "_prime").replace('@', "_");
    let is_numeric = name.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
    if is_numeric || name == "^" || name == "comment" { format!("_{name}") } else { name }
}
