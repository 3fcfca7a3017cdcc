//! The goals of CPSA 3's early releases, whose variables of sort `node` stand for events.
//!
//! `(p "role" POSITION z)` gives such a variable its position, so the variable can stand for its
//! strand instead, and the position can be written wherever it is needed.

use rustc_hash::FxHashMap;

use super::layout::numeral;
use super::sorts::declared;
use crate::load::faults::number_in;
use crate::syntax::{Result, Sexp, limits};

/// Each `node` variable in scope, with its position if a formula gives one.
type Positions<'a> = FxHashMap<&'a str, Option<usize>>;

/// A sentence, with no variable of sort `node`.
pub fn restate(sentence: &Sexp) -> Result<Sexp> {
    within(sentence, &Positions::default())
}

fn within<'a>(form: &'a Sexp, outer: &Positions<'a>) -> Result<Sexp> {
    match (form.head(), form.args()) {
        (Some(keyword @ ("forall" | "exists")), [declarations, body]) if declarations.is_list() => {
            let mut inner = outer.clone();
            for (name, sort) in declared(declarations.items()) {
                let name = name.symbol().unwrap_or_default();
                inner.remove(name);
                inner.extend((sort == "node").then_some((name, None)));
            }
            note_positions(
                body.args().first().filter(|_| body.is("implies")).unwrap_or(body),
                &mut inner,
            )?;
            let declarations = declarations.with_items(declarations.items().iter().map(of_strands));
            Ok(form.with_form(keyword, [declarations, within(body, &inner)?]))
        }
        (Some(keyword @ ("implies" | "and" | "or")), parts) => {
            let parts = parts.iter().map(|part| within(part, outer));
            Ok(form.with_form(keyword, parts.collect::<Result<Vec<_>>>()?))
        }
        _ => atom(form, outer),
    }
}

fn of_strands(declaration: &Sexp) -> Sexp {
    match declaration.items() {
        [names @ .., sort] if sort.symbol() == Some("node") => {
            declaration.with_items(names.iter().cloned().chain([sort.with_symbol("strd")]))
        }
        _ => declaration.clone(),
    }
}

fn note_positions(form: &Sexp, positions: &mut Positions) -> Result<()> {
    match (form.head(), form.args()) {
        (Some("and"), parts) => {
            return parts.iter().try_for_each(|it| note_positions(it, positions));
        }
        (Some("p"), [_, index, node]) => {
            if let Some(known @ None) = node.symbol().and_then(|name| positions.get_mut(name)) {
                *known = Some(number_in(index, "a position", 0, limits::MEMBERS)?);
            }
        }
        _ => {}
    }
    Ok(())
}

fn atom(form: &Sexp, positions: &Positions) -> Result<Sexp> {
    let is_node = |item: &Sexp| item.symbol().is_some_and(|name| positions.contains_key(name));
    let position = |node: &Sexp| {
        node.symbol().and_then(|name| *positions.get(name)?).ok_or_else(|| {
            node.error(format!("nothing says which event `{node}` is")).with_help(format!(
                "declare it as a `node`, and add `(p \"ROLE\" POSITION {node})`"
            ))
        })
    };
    let spelled = |node: &Sexp| position(node).map(|index| [node.clone(), numeral(index, node)]);
    let never = || form.error("the positions of its nodes make this formula false");
    Ok(match (form.head().unwrap_or_default(), form.args()) {
        _ if !form.args().iter().any(is_node) => form.clone(),
        ("p", [role, index, node]) => {
            let known = position(node)?;
            if index.number() != Some(known as i64) {
                return Err(never());
            }
            form.with_form("p", [role.clone(), node.clone(), numeral(known + 1, index)])
        }
        ("p", _) => form.clone(),
        (keyword @ ("prec" | "leads-to"), [from, to]) => {
            form.with_form(keyword, [spelled(from)?, spelled(to)?].concat())
        }
        (keyword @ ("uniq-at" | "ugen-at"), [term, node]) => {
            form.with_form(keyword, std::iter::once(term.clone()).chain(spelled(node)?))
        }
        (keyword @ ("str-prec" | "="), [first, second]) => {
            let order = position(first)?.cmp(&position(second)?);
            if !(if keyword == "=" { order.is_eq() } else { order.is_lt() }) {
                return Err(never());
            }
            form.with_form("=", [first.clone(), second.clone()])
        }
        _ => return Err(form.error("this formula cannot speak of a variable of sort `node`")),
    })
}
