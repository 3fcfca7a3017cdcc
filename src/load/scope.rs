//! Declarations of variables, and looking them up by name.

use std::cell::Cell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::clauses::{check_room, closest, malformed};
use super::signature::Signature;
use crate::algebra::{Names, Sort, Symbol, Var};
use crate::model::Role;
use crate::syntax::{Diagnostic, Result, Sexp};

struct Declared<'a> {
    var: Var,
    /// Its name in the declaration, if it has one in this form.
    written: Option<&'a Sexp>,
    is_named: Cell<bool>,
}

/// The variables that a form may use, and the operators.
pub struct Scope<'a> {
    pub signature: &'a Signature,
    declared: IndexMap<&'static str, Declared<'a>, FxBuildHasher>,
    outer: Option<&'a Scope<'a>>,
    /// The role whose parameters these are.
    role: Option<Symbol>,
}

impl<'a> Scope<'a> {
    /// Reads declarations such as `(a b name)`. `make` numbers each variable.
    pub fn declare(
        signature: &'a Signature,
        declarations: &'a [Sexp],
        mut make: impl FnMut(Sort, Symbol) -> Var,
    ) -> Result<Self> {
        let mut scope = Scope { signature, declared: IndexMap::default(), outer: None, role: None };
        for declaration in declarations {
            let (names, sort) = match declaration.items() {
                [names @ .., sort] if !names.is_empty() => (names, signature.sort(sort)?),
                _ => return Err(malformed(declaration, "(NAME... SORT)")),
            };
            for written in names {
                check_room(scope.declared.len(), written, "variables")?;
                let name =
                    written.symbol().ok_or_else(|| malformed(declaration, "(NAME... SORT)"))?;
                let var = make(sort, Symbol::new(name));
                if scope.add(var.name(), var, Some(written)).is_some() {
                    let error = written.error(format!("`{name}` is declared twice"));
                    return Err(error.with_help("remove or rename one of them"));
                }
            }
        }
        Ok(scope)
    }

    /// The parameters of a role, under the names with which they are printed.
    pub fn of_role(signature: &'a Signature, role: &Role) -> Self {
        let declared = IndexMap::with_capacity_and_hasher(role.params.len(), FxBuildHasher);
        let mut scope = Scope { signature, declared, outer: None, role: Some(role.name) };
        let mut names = None;
        for &var in &role.params {
            let mut name = var.name();
            if scope.declared.contains_key(name.as_str()) {
                let names = names.get_or_insert_with(|| Names::new(role.params.iter().copied()));
                name = Symbol::new(&names.show(var.term()));
            }
            scope.add(name, var, None);
        }
        scope
    }

    fn add(&mut self, name: Symbol, var: Var, written: Option<&'a Sexp>) -> Option<Declared<'a>> {
        self.declared.insert(name.as_str(), Declared { var, written, is_named: Cell::new(false) })
    }

    /// This scope, with the variables of `outer` that it does not hide.
    pub fn within(self, outer: &'a Scope<'a>) -> Self {
        Scope { outer: Some(outer), ..self }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.declared.values().map(|declared| declared.var)
    }

    /// Each variable, with its name in the declaration.
    pub fn declarations(&self) -> impl Iterator<Item = (Var, &'a Sexp)> {
        self.declared.values().filter_map(|declared| Some((declared.var, declared.written?)))
    }

    /// Whether anything read so far has named this variable.
    pub fn is_named(&self, var: Var) -> bool {
        self.declared.get(var.name().as_str()).is_some_and(|declared| declared.is_named.get())
    }

    fn find(&self, name: &str) -> Option<Var> {
        let Some(declared) = self.declared.get(name) else { return self.outer?.find(name) };
        declared.is_named.set(true);
        Some(declared.var)
    }

    /// The variable that a symbol or string names.
    pub fn lookup(&self, written: &Sexp) -> Result<Var> {
        let name = written.symbol().or(written.text());
        let name = name.ok_or_else(|| written.error("expected a variable"))?;
        self.find(name).ok_or_else(|| self.undeclared(name, written))
    }

    fn undeclared(&self, name: &str, written: &Sexp) -> Diagnostic {
        let scopes = || std::iter::successors(Some(self), |scope| scope.outer);
        let (message, help) = match scopes().find_map(|scope| scope.role) {
            Some(role) => (
                format!("no variable `{name}` occurs in the trace of role `{role}`"),
                "only the variables that a role's events use can be named here".to_owned(),
            ),
            None => (
                format!("undeclared variable `{name}`"),
                format!("declare it as `({name} SORT)`, or write `\"{name}\"` for a constant"),
            ),
        };
        let meant = closest(name, scopes().flat_map(|scope| scope.declared.keys().copied()));
        written.error(message).with_help(match meant {
            Some(meant) => format!("did you mean `{meant}`? If not, {help}"),
            None => help,
        })
    }
}

/// Numbers the variables of a role or formula from `*next` on.
pub fn parameters(next: &mut usize) -> impl FnMut(Sort, Symbol) -> Var {
    move |sort, name| {
        *next += 1;
        Var::parameter(*next - 1, sort, name)
    }
}
