//! `defmacro` and `^`.
//!
//! A call is replaced by the macro's body with the arguments, as written, in place of the
//! parameters, and the result is expanded in turn. So a macro may be passed by name, and may call
//! one defined later. `(^ ...)` is spliced into the list around it once its items are expanded.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::reader::too_deep;
use super::{Result, Sexp, Span, limits};

struct Macro {
    parameters: Vec<Box<str>>,
    body: Sexp,
    /// The `(NAME PARAMETER...)` of its definition.
    pattern: Sexp,
}

#[derive(Default)]
pub struct Macros {
    by_name: FxHashMap<Box<str>, Rc<Macro>>,
    items_made: usize,
}

impl Macros {
    pub fn define(&mut self, form: &Sexp) -> Result<()> {
        let malformed = |at: &Sexp| {
            at.error("malformed macro").with_help(
                "write `(defmacro (NAME PARAMETER...) BODY)`; for several items the body is `(^ ...)`",
            )
        };
        let [pattern, body] = form.args() else { return Err(malformed(form)) };
        let name = pattern.head().ok_or_else(|| malformed(pattern))?;
        if let Some(excess) = pattern.args().get(limits::MEMBERS) {
            return Err(
                excess.error(format!("more parameters than the limit of {}", limits::MEMBERS))
            );
        }
        let parameter = |item: &Sexp| item.symbol().map(Box::from).ok_or_else(|| malformed(item));
        let parameters = pattern.args().iter().map(parameter).collect::<Result<_>>()?;
        let definition = Macro { parameters, body: body.clone(), pattern: pattern.clone() };
        self.by_name.insert(name.into(), Rc::new(definition));
        Ok(())
    }

    /// Expands a top-level form into those that it stands for.
    pub fn expand_into(&mut self, form: Sexp, forms: &mut Vec<Sexp>) -> Result<()> {
        splice(self.expand(&form, 0, false)?.unwrap_or(form), forms);
        Ok(())
    }

    /// The expansion of a form within `depth` lists, or `None` if it has nothing to expand.
    fn expand(&mut self, form: &Sexp, depth: usize, made: bool) -> Result<Option<Sexp>> {
        let replaced = self.replace_call(form)?;
        let (form, made) = (replaced.as_ref().unwrap_or(form), made || replaced.is_some());
        if !form.is_list() || form.is("comment") && !made {
            return Ok(replaced);
        }
        if depth == limits::NESTING {
            return Err(too_deep(form.span()));
        }
        if made {
            self.count(form)?;
        }
        let mut changed: Option<Vec<Sexp>> = None;
        for (position, item) in form.items().iter().enumerate() {
            let expanded = if item.is_list() { self.expand(item, depth + 1, made)? } else { None };
            if changed.is_none() && (expanded.is_some() || item.is("^")) {
                changed = Some(form.items()[..position].to_vec());
            }
            if let Some(items) = &mut changed {
                splice(expanded.unwrap_or_else(|| item.clone()), items);
            }
        }
        Ok(changed.map(|items| form.with_items(items)).or(replaced))
    }

    /// Replaces a call by its body until what is left is not a call.
    fn replace_call(&mut self, form: &Sexp) -> Result<Option<Sexp>> {
        let mut replaced = None;
        for _ in 0..limits::MACRO_STEPS {
            let call: &Sexp = replaced.as_ref().unwrap_or(form);
            let Some(definition) = call.head().and_then(|name| self.by_name.get(name)).cloned()
            else {
                return Ok(replaced);
            };
            let (expected, given) = (definition.parameters.len(), call.args().len());
            if expected != given {
                let plural = if expected == 1 { "" } else { "s" };
                return Err(call
                    .error(format!("this macro takes {expected} argument{plural}, not {given}"))
                    .with_related(definition.pattern.span(), "defined here")
                    .with_help(format!("call it as `{}`", definition.pattern)));
            }
            let origin = definition.body.span().called_from(call.span());
            let body = self.substitute(&definition.body, &definition, call.args(), &origin)?;
            if body.depth() > limits::NESTING {
                return Err(too_deep(form.span()).with_help("does a macro call itself?"));
            }
            replaced = Some(body);
        }
        let message = format!("macro expansion passed the limit of {} steps", limits::MACRO_STEPS);
        Err(form.error(message).with_help("a macro may not call itself"))
    }

    fn substitute(
        &mut self,
        body: &Sexp,
        of: &Macro,
        args: &[Sexp],
        origin: &Span,
    ) -> Result<Sexp> {
        let position = |name: &str| of.parameters.iter().position(|parameter| **parameter == *name);
        if let Some(position) = body.symbol().and_then(position) {
            return Ok(args[position].clone());
        }
        let span = origin.at(body.span().range());
        if !body.is_list() {
            return Ok(Sexp::new(body.value().clone(), span));
        }
        let mut items = Vec::with_capacity(body.items().len());
        for item in body.items() {
            items.push(self.substitute(item, of, args, origin)?);
        }
        let list = Sexp::list(items, span);
        self.count(&list)?;
        Ok(list)
    }

    /// Charges for a list that a macro made. Long words cost more, since they will be printed.
    fn count(&mut self, list: &Sexp) -> Result<()> {
        let cost = |item: &Sexp| 1 + item.symbol().or(item.text()).map_or(0, str::len) / 64;
        self.items_made += list.items().iter().map(cost).sum::<usize>();
        if self.items_made <= limits::MACRO_ITEMS {
            return Ok(());
        }
        let message = format!("macro expansion passed the limit of {} items", limits::MACRO_ITEMS);
        Err(list.error(message).with_help("look for macros that each use the one before twice"))
    }
}

fn splice(item: Sexp, items: &mut Vec<Sexp>) {
    if item.is("^") {
        items.extend_from_slice(item.args());
    } else {
        items.push(item);
    }
}
