//! CPSA 3's events of state, as loads and stores.
//!
//! There, each `init` starts a machine of its own, and each `obsv` or `tran` reads what an earlier
//! `init` or `tran` of some machine wrote. So each event gets a location of its own here, which
//! comes to equal that of the store which it reads.
//!
//! Adjacent events of CPSA 3 can be interrupted, and adjacent loads and stores cannot. A *filler*,
//! the transmission of the empty tag, parts them. One follows every `obsv`, which also tells it
//! from the first half of a `tran`, and gives an ordering a transmission to start from.

use crate::load::faults::args;
use crate::syntax::{Result, Sexp, Value};

pub fn is_event(item: &Sexp) -> bool {
    matches!(item.head(), Some("init" | "obsv" | "tran"))
}

pub fn is_read(item: &Sexp) -> bool {
    item.is("obsv") || item.is("tran")
}

/// The events that stand for one of state, which may come just after a store.
pub fn restate(event: &Sexp, location: &Sexp, follows_store: bool) -> Result<Vec<Sexp>> {
    let access =
        |keyword, value: &Sexp| event.with_form(keyword, [location.clone(), value.clone()]);
    let filler = event.with_form("send", [Sexp::new(Value::Text("".into()), event.span().clone())]);
    Ok(match event.head() {
        Some("init") => {
            let [state] = args(event, "(init STATE)")?;
            follows_store.then_some(filler).into_iter().chain([access("stor", state)]).collect()
        }
        Some("obsv") => vec![access("load", &args::<1>(event, "(obsv STATE)")?[0]), filler],
        _ => {
            let [old, new] = args(event, "(tran OLD NEW)")?;
            vec![access("load", old), access("stor", new)]
        }
    })
}

/// The variable that is the whole of `term`, if there is one.
pub fn bare(term: &Sexp) -> Option<&str> {
    match term.args() {
        [only] if term.is("cat") => bare(only),
        _ => term.symbol(),
    }
}
