//! `defmacro` and `^`.
//!
//! A call is replaced by the macro's body with the arguments in place of the parameters, and the
//! result is expanded in turn. So a macro may be passed by name, and may call one defined later.
//! `(^ ...)` is spliced into the list around it once its items are expanded.
//!
//! An argument expands alike wherever it lands, so it is expanded once and then shared.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::reader::too_deep;
use super::{Diagnostic, Result, Sexp, Span, limits};

/// The most of a word that goes into the name of a call.
const NAME_BYTES: usize = 32;

struct Macro {
    parameters: Vec<Box<str>>,
    body: Sexp,
    /// The `(NAME PARAMETER...)` of its definition.
    pattern: Sexp,
}

#[derive(Default)]
pub struct Macros {
    by_name: FxHashMap<Box<str>, Rc<Macro>>,
    /// The items that expansion has visited within macros.
    work: usize,
    /// The items that calls have produced, shared ones counted each time.
    items_made: usize,
}

/// A call that is being expanded.
struct Call {
    definition: Rc<Macro>,
    /// An argument that fails to expand matters only if it is used.
    arguments: Vec<Result<Sexp>>,
    /// The macro's body, as reached from this call.
    origin: Span,
}

impl Call {
    /// The macro's name, with the tags that tell this call from others: `derive("finished")`.
    fn name(&self) -> String {
        let name = self.definition.pattern.head().unwrap_or_default();
        let tags = self
            .arguments
            .iter()
            .flatten()
            .filter(|it| it.text().is_some_and(|it| (1..=NAME_BYTES).contains(&it.len())));
        let name: String = name.chars().take(NAME_BYTES).collect();
        match tags.take(2).map(Sexp::to_string).collect::<Vec<_>>() {
            none if none.is_empty() => name,
            tags => format!("{name}({})", tags.join(", ")),
        }
    }

    fn argument(&self, item: &Sexp) -> Option<&Result<Sexp>> {
        let name = item.symbol()?;
        let position = self.definition.parameters.iter().position(|other| **other == *name)?;
        Some(&self.arguments[position])
    }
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
        let expanded = self.expand_written(&form, 0)?;
        let expanded = expanded.unwrap_or(form);
        if expanded.depth() > limits::NESTING {
            return Err(too_deep(expanded.span()));
        }
        splice(expanded, forms);
        Ok(())
    }

    /// Expands a form outside any macro, within `depth` lists. `None` means that it stays as it is.
    fn expand_written(&mut self, form: &Sexp, depth: usize) -> Result<Option<Sexp>> {
        if let Some(definition) = self.called(form, None) {
            let expanded = self.expand_call(form, definition, None, depth)?;
            self.items_made += expanded.size();
            return if self.items_made > limits::MACRO_ITEMS {
                Err(too_large(form.span()))
            } else {
                Ok(Some(expanded))
            };
        }
        if form.is("comment") {
            return Ok(None);
        }
        let mut changed: Option<Vec<Sexp>> = None;
        for (position, item) in form.items().iter().enumerate() {
            let expanded =
                if item.is_list() { self.expand_written(item, depth + 1)? } else { None };
            if changed.is_none() && (expanded.is_some() || item.is("^")) {
                changed = Some(form.items()[..position].to_vec());
            }
            if let Some(items) = &mut changed {
                splice(expanded.unwrap_or_else(|| item.clone()), items);
            }
        }
        Ok(changed.map(|items| form.with_items(items)))
    }

    /// Expands a part of a macro's body, or else of the arguments of an outermost call.
    fn expand(&mut self, form: &Sexp, within: Option<&Call>, depth: usize) -> Result<Sexp> {
        self.work += 1;
        if let Some(argument) = within.and_then(|call| call.argument(form)) {
            return argument.clone();
        }
        if !form.is_list() {
            return Ok(Sexp::new(form.value().clone(), span_of(form, within)));
        }
        if let Some(definition) = self.called(form, within) {
            return self.expand_call(form, definition, within, depth);
        }
        self.check_limits(form, within, depth)?;
        let mut items = Vec::with_capacity(form.items().len());
        for item in form.items() {
            let expanded = self.expand(item, within, depth + 1)?;
            self.work += if expanded.is("^") { expanded.items().len() } else { 0 };
            self.check_limits(form, within, expanded.depth())?;
            splice(expanded, &mut items);
        }
        Ok(Sexp::list(items, span_of(form, within)))
    }

    /// The macro that `form` calls, which a parameter may name.
    fn called(&self, form: &Sexp, within: Option<&Call>) -> Option<Rc<Macro>> {
        let head = form.items().first()?;
        let head = match within.and_then(|call| call.argument(head)) {
            Some(argument) => argument.as_ref().ok()?,
            None => head,
        };
        self.by_name.get(head.symbol()?).cloned()
    }

    fn expand_call(
        &mut self,
        form: &Sexp,
        definition: Rc<Macro>,
        within: Option<&Call>,
        depth: usize,
    ) -> Result<Sexp> {
        let mut call = self.enter(form, definition, within, depth)?;
        let name = call.name();
        for _ in 0..limits::MACRO_STEPS {
            match self.called(&call.definition.body, Some(&call)) {
                Some(next) => call = self.enter(&call.definition.body, next, Some(&call), depth)?,
                None => {
                    let made = self.expand(&call.definition.body, Some(&call), depth)?;
                    return Ok(Sexp::new(made.value().clone(), made.span().made_by(&name)));
                }
            }
        }
        let message = format!("macro expansion passed the limit of {} steps", limits::MACRO_STEPS);
        Err(Diagnostic::error(&span_of(form, within), message)
            .with_help("a macro may not call itself"))
    }

    fn enter(
        &mut self,
        form: &Sexp,
        definition: Rc<Macro>,
        within: Option<&Call>,
        depth: usize,
    ) -> Result<Call> {
        self.check_limits(form, within, depth)?;
        let span = span_of(form, within);
        if definition.parameters.len() != form.args().len() {
            return Err(wrong_arity(&span, &definition, form.args().len()));
        }
        self.work += 1;
        let arguments =
            form.args().iter().map(|item| self.expand(item, within, depth + 1)).collect();
        Ok(Call { origin: definition.body.span().called_from(&span), definition, arguments })
    }

    fn check_limits(&self, form: &Sexp, within: Option<&Call>, depth: usize) -> Result<()> {
        if depth >= limits::NESTING {
            return Err(too_deep(&span_of(form, within)).with_help("does a macro call itself?"));
        }
        if self.work > limits::MACRO_ITEMS {
            Err(too_large(&span_of(form, within)))
        } else {
            Ok(())
        }
    }
}

fn span_of(form: &Sexp, within: Option<&Call>) -> Span {
    within.map_or_else(|| form.span().clone(), |call| call.origin.at(form.span().range()))
}

fn wrong_arity(call: &Span, definition: &Macro, given: usize) -> Diagnostic {
    let expected = definition.parameters.len();
    let plural = if expected == 1 { "" } else { "s" };
    Diagnostic::error(call, format!("this macro takes {expected} argument{plural}, not {given}"))
        .with_related(definition.pattern.span(), "defined here")
        .with_help(format!("call it as `{}`", definition.pattern))
}

fn too_large(span: &Span) -> Diagnostic {
    let message = format!("macro expansion passed the limit of {} items", limits::MACRO_ITEMS);
    Diagnostic::error(span, message).with_help("look for macros that each use the one before twice")
}

fn splice(item: Sexp, items: &mut Vec<Sexp>) {
    if item.is("^") {
        items.extend_from_slice(item.args());
    } else {
        items.push(item);
    }
}
