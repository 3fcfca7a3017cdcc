//! Declarations of variables, and looking them up by name.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Names, Sort, Symbol, Var};
use crate::load::draft::Variable;
use crate::load::faults::{check_room, closest};
use crate::model::{Role, Signature};
use crate::syntax::{Diagnostic, Result, Sexp, limits};

/// The variables that a form may use, and the operators.
pub struct Scope<'a> {
    pub signature: &'a Signature,
    declared: IndexMap<&'static str, Var, FxBuildHasher>,
    outer: Option<&'a Scope<'a>>,
    /// The role whose parameters these are.
    role: Option<Symbol>,
}

impl<'a> Scope<'a> {
    /// The scope of these variables, each of which `make` numbers.
    pub fn declare(
        signature: &'a Signature,
        vars: &[Variable],
        mut make: impl FnMut(Sort, Symbol) -> Var,
    ) -> Result<Self> {
        let mut scope = Scope::new(signature);
        scope.declared.reserve(vars.len().min(limits::MEMBERS));
        for Variable { name, sort } in vars {
            let sort = signature.sort(sort)?;
            check_room(scope.declared.len(), name.span(), "variables")?;
            scope.insert(name, make(sort, Symbol::new(name.symbol().unwrap_or_default())))?;
        }
        Ok(scope)
    }

    pub fn new(signature: &'a Signature) -> Self {
        Scope { signature, declared: IndexMap::default(), outer: None, role: None }
    }

    /// Adds a variable of a result, which may have any number of them.
    pub fn add(&mut self, name: &Sexp, sort: &Sexp) -> Result<()> {
        let symbol = Symbol::new(name.symbol().ok_or_else(|| name.error("expected a variable"))?);
        self.insert(name, Var::new(self.declared.len(), self.signature.sort(sort)?, symbol))
    }

    fn insert(&mut self, written: &Sexp, var: Var) -> Result<()> {
        if self.declared.insert(var.name().as_str(), var).is_some() {
            let error = written.error(format!("`{}` is declared twice", var.name()));
            return Err(error.with_help("remove or rename one of them"));
        }
        Ok(())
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
            scope.declared.insert(name.as_str(), var);
        }
        scope
    }

    /// This scope, with the variables of `outer` that it does not hide.
    pub fn within(self, outer: &'a Scope<'a>) -> Self {
        Scope { outer: Some(outer), ..self }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.declared.values().copied()
    }

    fn find(&self, name: &str) -> Option<Var> {
        self.declared.get(name).copied().or_else(|| self.outer?.find(name))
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
        written.error(message).with_help(help).perhaps_meaning(meant)
    }
}

/// Numbers the variables of a role or formula from `*next` on.
pub fn parameters(next: &mut usize) -> impl FnMut(Sort, Symbol) -> Var {
    move |sort, name| {
        *next += 1;
        Var::parameter(*next - 1, sort, name)
    }
}
