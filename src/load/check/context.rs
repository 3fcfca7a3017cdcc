//! A checked protocol, against which the names of roles and of their variables are resolved.

use std::sync::Arc;

use super::scope::Scope;
use crate::algebra::Var;
use crate::load::draft::{self, Name};
use crate::load::faults::unknown;
use crate::model::{Protocol, Role, RoleId, Signature};
use crate::syntax::Result;

/// A protocol beside its draft. Its rules are the draft's rules and then the draft's statements.
pub struct Definition<'a> {
    pub protocol: Arc<Protocol>,
    pub draft: &'a draft::Protocol,
    /// Two roles that were too large to check that their stores agree.
    pub uncompared: Option<[RoleId; 2]>,
}

/// What formulas are checked against.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub protocol: &'a Protocol,
    pub signature: &'a Signature,
}

impl<'a> Definition<'a> {
    /// The draft of a role other than the listener.
    pub fn written(&self, role: RoleId) -> &'a draft::Role {
        &self.draft.roles[role.0 - 1]
    }

    /// Each role beside its draft.
    pub fn roles(&self) -> impl Iterator<Item = (&'a draft::Role, &Role)> {
        self.draft.roles.iter().zip(&self.protocol.roles[1..])
    }

    pub fn context(&self) -> Context<'_> {
        Context { protocol: &self.protocol, signature: &self.protocol.signature }
    }
}

impl Context<'_> {
    /// The role that a symbol or string names. The empty string names the listener.
    pub fn role(self, name: &Name) -> Result<RoleId> {
        let role = name.symbol().or(name.text()).and_then(|name| self.protocol.role_named(name));
        let known = self.protocol.roles.iter().map(|role| role.name.as_str());
        role.ok_or_else(|| unknown("role", name, known))
    }

    /// The parameter of `role` that a symbol or string names.
    pub fn param(self, role: RoleId, name: &Name) -> Result<Var> {
        let role = self.protocol.role(role);
        let written = name.symbol().or(name.text());
        match role.params.iter().find(|var| Some(var.name().as_str()) == written) {
            Some(&var) => Ok(var),
            None => Scope::of_role(self.signature, role).lookup(name),
        }
    }
}
