//! The words that a whole file uses, so that those which restating adds clash with none of them.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::sorts::{AtomSort, Sorts, sorts, vars_of};
use crate::syntax::{Sexp, Value};

#[derive(Default)]
pub struct Vocabulary {
    /// Every string that is or may be a tag.
    pub tags: IndexSet<String>,
    /// The kinds of atom that are assumed `non-orig` anywhere.
    secret_kinds: FxHashSet<AtomSort>,
    /// Whether the herald declares sorts or operators.
    pub has_language: bool,
    predicates: FxHashSet<String>,
}

impl Vocabulary {
    pub fn of<'a>(forms: impl Iterator<Item = &'a Sexp>, herald: Option<&Sexp>) -> Self {
        let has_language = herald.into_iter().flat_map(Sexp::args).any(|it| it.is("lang"));
        let mut vocabulary = Vocabulary { has_language, ..Vocabulary::default() };
        for form in forms.filter(|form| !form.is("herald")) {
            vocabulary.note(form, &mut Vec::new());
            vocabulary.predicates.extend(predicates(form).into_iter().map(str::to_owned));
        }
        vocabulary
    }

    fn note<'a>(&mut self, form: &'a Sexp, scopes: &mut Vec<Sorts<'a>>) {
        self.tags.extend(form.text().map(str::to_owned));
        let outer = scopes.len();
        let inner = match (form.head(), form.args()) {
            (Some("comment"), _) => return,
            // Only the value of a role's variable is a term.
            (Some("p"), [_, _, .., value]) => std::slice::from_ref(value),
            (Some("forall" | "exists"), [declarations, ..]) => {
                scopes.push(sorts(declarations.items()));
                form.items()
            }
            (Some("defrole" | "defskeleton" | "defpreskeleton"), _) => {
                scopes.push(sorts(vars_of(form)));
                form.items()
            }
            (Some("non-orig" | "non"), values) => {
                let atoms = values.iter().flat_map(|value| match value.items() {
                    [atom, at] | [at, atom] if at.number().is_some() => Some(atom),
                    _ => Some(value),
                });
                let kind = |atom| scopes.iter().rev().find_map(|sorts| AtomSort::of(atom, sorts));
                self.secret_kinds.extend(atoms.filter_map(kind));
                values
            }
            _ => form.items(),
        };
        inner.iter().for_each(|item| self.note(item, scopes));
        scopes.truncate(outer);
    }

    /// Whether a value of this kind may be assumed `non-orig`.
    pub fn may_be_secret(&self, kind: &AtomSort) -> bool {
        self.secret_kinds.iter().any(|secret| secret.meets(kind))
    }

    /// The predicate for what CPSA 3 says with `keyword`. Ours for `neq` means the same already.
    pub fn predicate(&self, keyword: &str) -> String {
        unlike(keyword, |name| name != "neq" && self.predicates.contains(name))
    }

    /// What a skeleton or role lists among its facts.
    pub fn fact(&self, keyword: &str, at: &Sexp, terms: impl IntoIterator<Item = Sexp>) -> Sexp {
        at.with_form(&self.predicate(keyword), terms)
    }

    /// The tag for the name of a function or subsort. The symbol `f` and the string `"f"` differ.
    pub fn label(&self, name: &Sexp) -> Sexp {
        if name.text().is_some() {
            return name.clone();
        }
        let text = unlike(&name.to_string(), |text| self.tags.contains(text));
        Sexp::new(Value::Text(text.into()), name.span().clone())
    }
}

/// `name`, or a name like it that is not taken.
pub fn unlike(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = name.to_owned();
    while is_taken(&name) {
        name.push('_');
    }
    name
}

/// The predicates of the facts in a form.
pub fn predicates(form: &Sexp) -> Vec<&str> {
    match form.head() {
        Some("comment") => Vec::new(),
        Some("fact") => form.args().first().and_then(Sexp::symbol).into_iter().collect(),
        Some("facts" | "own-facts") => {
            form.args().iter().filter_map(|it| it.head().or(it.items().last()?.head())).collect()
        }
        _ => form.items().iter().flat_map(predicates).collect(),
    }
}
