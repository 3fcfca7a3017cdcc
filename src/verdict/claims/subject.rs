//! A claim, with the role that makes it.

use std::sync::Arc;

use crate::model::{Claim, Protocol, RoleId};

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub written: &'a Arc<Protocol>,
    pub role: RoleId,
    pub claim: &'a Claim,
}
