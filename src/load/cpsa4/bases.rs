//! CPSA 3's variables of sort `base`, rewritten away.
//!
//! Every group element is a power of the generator, so a variable `h` of sort `base` is
//! `(exp (gen) log-h)` for a new variable `log-h` of sort `expt`. Rewriting the form, rather than
//! the terms read from it, leaves a model that CPSA 4's tools accept.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::gather_symbols;
use crate::load::faults::brief;
use crate::syntax::{Result, Sexp, Value};

/// Each `base` variable in scope, and the name of its exponent.
type Logarithms = FxHashMap<String, String>;

/// The `base` variables of each role of a protocol.
#[derive(Default)]
pub struct Bases(FxHashMap<String, Logarithms>);

impl Bases {
    pub fn of_protocol(form: &Sexp) -> Self {
        let mut bases = Bases::default();
        for role in form.args().iter().filter(|clause| clause.is("defrole")) {
            let logarithms =
                declared(role).map(|list| logarithms(list, role, &Logarithms::default()));
            if let Some((name, logarithms)) =
                role.args().first().and_then(Sexp::symbol).zip(logarithms)
                && !logarithms.is_empty()
            {
                bases.0.insert(name.to_owned(), logarithms);
            }
        }
        bases
    }

    /// A protocol, or a problem about it, with no variable of sort `base`.
    pub fn translate(&self, form: &Sexp) -> Result<Sexp> {
        if self.0.is_empty() && !declares_base(form) {
            return Ok(form.clone());
        }
        self.rewrite(form, &Logarithms::default())
    }

    fn rewrite(&self, form: &Sexp, outer: &Logarithms) -> Result<Sexp> {
        if let Some(exponent) = form.symbol().and_then(|name| outer.get(name)) {
            return Ok(
                form.with_form("exp", [form.with_form("gen", []), form.with_symbol(exponent)])
            );
        }
        if !form.is_list() || form.is("comment") || form.is("lang") {
            return Ok(form.clone());
        }
        let declarations = declared(form);
        let inner = declarations.map(|list| logarithms(list, form, outer));
        let scope = inner.as_ref().unwrap_or(outer);
        let head = form.head().unwrap_or_default();
        let role = |position: usize| {
            let name = form.items().get(position)?;
            self.0.get(name.symbol().or(name.text())?)
        };
        let mut items = Vec::new();
        for (position, item) in form.items().iter().enumerate() {
            items.push(match (head, position) {
                _ if declarations.is_some_and(|list| std::ptr::eq(list, item)) => {
                    redeclare(item, scope)
                }
                ("leak-old", 1) if !item.is_list() => renamed(item, role(2)),
                ("agree" | "injective-agree" | "with-partner", 2..) | ("drop-others", 3..)
                    if !item.is_list() =>
                {
                    renamed(item, Some(scope))
                }
                ("defstrand" | "defstrandmax" | "strand", 2..)
                    if item.items().len() == 2 && !item.is("idx") =>
                {
                    item.with_items(self.binding(
                        &item.items()[0],
                        &item.items()[1],
                        role(1),
                        scope,
                    )?)
                }
                ("fact" | "strand" | "agree" | "injective-agree" | "with-partner", 1)
                | ("drop-others", 2) => item.clone(),
                (_, 0 | 1)
                    if !item.is_list()
                        && (position == 0 || head.starts_with("def") && head != "deflistener") =>
                {
                    item.clone()
                }
                _ => self.rewrite(item, scope)?,
            });
        }
        if let ("p", [_, param, _, value]) = (head, form.args()) {
            [items[2], items[4]] = self.binding(param, value, role(1), scope)?;
        }
        Ok(form.with_items(items))
    }

    /// A role's variable and its value. For a `base` variable, the exponents of both.
    fn binding(
        &self,
        param: &Sexp,
        value: &Sexp,
        role: Option<&Logarithms>,
        scope: &Logarithms,
    ) -> Result<[Sexp; 2]> {
        let value = self.rewrite(value, scope)?;
        match (param.symbol().or(param.text()), role) {
            (Some(name), Some(bases)) if bases.contains_key(name) => {
                Ok([renamed(param, role), logarithm(&value)?])
            }
            (None, Some(bases)) => Ok([self.rewrite(param, bases)?, value]),
            _ => Ok([param.clone(), value]),
        }
    }
}

/// The list that holds the declarations of a form that makes some.
fn declared(form: &Sexp) -> Option<&Sexp> {
    match form.head()? {
        "forall" | "exists" => form.args().first().filter(|list| list.is_list()),
        "defrole" | "defskeleton" => form.args().iter().find(|clause| clause.is("vars")),
        _ => None,
    }
}

fn is_of_bases(declaration: &Sexp) -> bool {
    declaration.args().last().and_then(Sexp::symbol) == Some("base")
}

fn declares_base(form: &Sexp) -> bool {
    declared(form).is_some_and(|list| list.items().iter().any(is_of_bases))
        || form.args().iter().any(|item| item.is_list() && declares_base(item))
}

/// The `base` variables in scope within `form`, which declares those in `list`.
fn logarithms(list: &Sexp, form: &Sexp, outer: &Logarithms) -> Logarithms {
    let mut scope = outer.clone();
    let mut taken = FxHashSet::default();
    for declaration in list.items() {
        let Some((_, names)) = declaration.items().split_last() else { continue };
        for name in names.iter().filter_map(Sexp::symbol) {
            scope.remove(name);
            if is_of_bases(declaration) {
                if taken.is_empty() {
                    gather_symbols(form, &mut taken);
                }
                let mut exponent = format!("log-{name}");
                while taken.contains(exponent.as_str()) {
                    exponent.push('_');
                }
                scope.insert(name.to_owned(), exponent);
            }
        }
    }
    scope
}

fn redeclare(list: &Sexp, scope: &Logarithms) -> Sexp {
    list.with_items(list.items().iter().map(|declaration| match declaration.items().split_last() {
        Some((sort, names)) if is_of_bases(declaration) => {
            let names = names.iter().map(|name| renamed(name, Some(scope)));
            declaration.with_items(names.chain([sort.with_symbol("expt")]))
        }
        _ => declaration.clone(),
    }))
}

/// The name of the exponent of a `base` variable, as a symbol or string like the original.
fn renamed(name: &Sexp, scope: Option<&Logarithms>) -> Sexp {
    match name.symbol().or(name.text()).and_then(|name| scope?.get(name)) {
        Some(exponent) if name.symbol().is_some() => name.with_symbol(exponent),
        Some(exponent) => Sexp::new(Value::Text(exponent.as_str().into()), name.span().clone()),
        None => name.clone(),
    }
}

fn logarithm(element: &Sexp) -> Result<Sexp> {
    match (element.head(), element.args()) {
        (Some("gen"), []) => Ok(element.with_form("one", [])),
        (Some("exp"), [base, power]) if base.is("gen") => Ok(power.clone()),
        (Some("exp"), [base, power]) => {
            Ok(element.with_form("mul", [logarithm(base)?, power.clone()]))
        }
        _ => Err(element
            .error(format!(
                "`{}` is not a group element, as a `base` variable needs",
                brief(element)
            ))
            .with_help("write `(exp (gen) EXPONENT)`, or a variable of sort `base`")),
    }
}
