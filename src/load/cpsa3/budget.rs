//! Restating makes a model larger, and a few forms make it much larger, so its size has a limit.

use crate::syntax::{Result, Sexp, limits};

/// As many words and lists as a model and its macros may have.
const ITEMS: usize = limits::ITEMS + limits::MACRO_ITEMS;

/// How many words and lists have been made.
#[derive(Default)]
pub struct Budget(usize);

impl Budget {
    pub fn spend(&mut self, items: usize, at: &Sexp) -> Result<()> {
        self.0 = self.0.saturating_add(items);
        if self.0 <= ITEMS {
            return Ok(());
        }
        Err(at.error(format!("restating this model passes the limit of {ITEMS} words and lists")))
    }
}

/// What each of `clauses` is restated as, all in one list.
pub fn restate_each(
    clauses: &[Sexp],
    restate: impl Fn(&Sexp) -> Result<Vec<Sexp>>,
) -> Result<Vec<Sexp>> {
    let (mut all, mut budget) = (Vec::new(), Budget::default());
    for clause in clauses {
        let restated = restate(clause)?;
        budget.spend(restated.iter().map(Sexp::size).sum(), clause)?;
        all.extend(restated);
    }
    Ok(all)
}
