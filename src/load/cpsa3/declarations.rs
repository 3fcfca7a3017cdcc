//! CPSA 3's declarations, as facts. `rules` gives each its meaning.
//!
//! They are written alike in a role and in a skeleton, but for the *places* that may follow their
//! terms: positions in the one, and nodes in the other.

use super::budget::Budget;
use super::vocabulary::Vocabulary;
use crate::load::faults::malformed;
use crate::syntax::{Result, Sexp};

/// One declared item.
pub struct Declared<'a> {
    pub facts: Vec<Sexp>,
    /// A role's strands inherit it once they have used these terms and reached these places.
    pub terms: &'a [Sexp],
    pub places: &'a [Sexp],
}

/// The items of a clause, if it is one of these declarations.
pub fn read<'a>(clause: &'a Sexp, vocabulary: &Vocabulary) -> Option<Result<Vec<Declared<'a>>>> {
    let reader = Reader { keyword: clause.head()?, vocabulary };
    let items = clause.args().iter();
    Some(match reader.keyword {
        "neq" | "eq" | "lt" => items.map(|item| reader.pair(None, item)).collect(),
        "neqlist" => {
            let mut budget = Budget::default();
            items.map(|item| reader.distinct(item, &mut budget)).collect()
        }
        "fn-of" => reader.groups(clause, "(FUNCTION (VALUE ARGUMENT)...)", Reader::pair),
        "subsort" => reader.groups(clause, "(SUBSORT ATOM...)", Reader::member),
        "decl" => match clause.args() {
            [name, items @ ..] if name.symbol().is_some() => {
                items.iter().map(|item| reader.general(name, item)).collect()
            }
            _ => Err(malformed(clause, "(decl NAME ((TERM...) PLACE...)...)")),
        },
        _ => return None,
    })
}

struct Reader<'v> {
    keyword: &'v str,
    vocabulary: &'v Vocabulary,
}

type Item<'v, 'a> = fn(&Reader<'v>, Option<&Sexp>, &'a Sexp) -> Result<Declared<'a>>;

impl<'v> Reader<'v> {
    fn one<'a>(
        &self,
        label: Option<&Sexp>,
        item: &Sexp,
        terms: &'a [Sexp],
        places: &'a [Sexp],
    ) -> Declared<'a> {
        let label = label.map(|name| self.vocabulary.label(name));
        let fact =
            self.vocabulary.fact(self.keyword, item, label.into_iter().chain(terms.to_vec()));
        Declared { facts: vec![fact], terms, places }
    }

    /// The items of groups, each of which starts with a label.
    fn groups<'a>(
        &self,
        clause: &'a Sexp,
        usage: &str,
        read: Item<'v, 'a>,
    ) -> Result<Vec<Declared<'a>>> {
        let mut all = Vec::new();
        for group in clause.args() {
            let (label, items) = group
                .items()
                .split_first()
                .filter(|(label, _)| !label.is_list())
                .ok_or_else(|| malformed(group, usage))?;
            for item in items {
                all.push(read(self, Some(label), item)?);
            }
        }
        Ok(all)
    }

    fn pair<'a>(&self, label: Option<&Sexp>, item: &'a Sexp) -> Result<Declared<'a>> {
        match split(item.items()) {
            (terms @ [_, _], places @ ([] | [_])) => Ok(self.one(label, item, terms, places)),
            _ => Err(malformed(item, "(TERM TERM)")),
        }
    }

    fn member<'a>(&self, label: Option<&Sexp>, item: &'a Sexp) -> Result<Declared<'a>> {
        match split(item.items()) {
            (term @ [_], place @ [_]) => Ok(self.one(label, item, term, place)),
            _ => Ok(self.one(label, item, std::slice::from_ref(item), &[])),
        }
    }

    /// CPSA 3 reads `((TERM...))`, and its manual has `(TERM...)`.
    fn distinct<'a>(&self, item: &'a Sexp, budget: &mut Budget) -> Result<Declared<'a>> {
        let (terms, places) = match split(item.items()) {
            ([list], places) if list.is_list() => (list.items(), places),
            (terms @ [_, _, ..], places) => (terms, places),
            _ => return Err(malformed(item, "((TERM...))")),
        };
        budget.spend(terms.len().saturating_mul(item.size()), item)?;
        let pairs = terms.iter().enumerate().flat_map(|(count, later)| {
            terms[..count].iter().map(move |earlier| [earlier.clone(), later.clone()])
        });
        let facts = pairs.map(|pair| self.vocabulary.fact("neq", item, pair)).collect();
        Ok(Declared { facts, terms, places })
    }

    /// An item of a `decl`, which only marks its terms and restricts nothing.
    fn general<'a>(&self, name: &Sexp, item: &'a Sexp) -> Result<Declared<'a>> {
        match split(item.items()) {
            ([list], places) if list.is_list() => {
                Ok(self.one(Some(name), item, list.items(), places))
            }
            _ => Err(malformed(item, "((TERM...) PLACE...)")),
        }
    }
}

/// Parts the terms from the places that follow them.
fn split(items: &[Sexp]) -> (&[Sexp], &[Sexp]) {
    let is_place = |item: &Sexp| item.items().first().unwrap_or(item).number().is_some();
    items.split_at(items.iter().rposition(|item| !is_place(item)).map_or(0, |last| last + 1))
}

/// What CPSA 3 spells differently in both roles and skeletons, or we refuse in both.
pub fn respelled(clause: &Sexp) -> Result<Sexp> {
    match clause.head() {
        Some("ind-zero-in") => Ok(clause.with_form("absent", clause.args().iter().cloned())),
        Some("ind-zero") => Err(clause
            .error("`ind-zero` is not supported")
            .with_help("remove it: a `rndx` variable has no other exponent as a factor")),
        _ => Ok(clause.clone()),
    }
}
