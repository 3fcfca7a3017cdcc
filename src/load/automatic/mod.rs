//! `--auto-claims`: the usual questions about each role.
//!
//! They are claims in a copy of the protocol, whose roles make their values fresh. The model's own
//! questions are thus answered as they would be without them.

mod premises;
mod questions;

use std::sync::Arc;

use crate::model::{Model, Protocol, RoleId};
use crate::syntax::{Diagnostic, Result};

/// The most automatic claims of one protocol. Each takes memory before any limit on that is looked at.
const MAX_CLAIMS: usize = 10_000;

/// The roles that are asked whether they agree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairs {
    /// Those between which messages pass, directly or through other roles.
    InTouch,
    /// As in the results and proofs of the first two meanings.
    All,
}

impl Pairs {
    pub fn of_meaning(meaning: u64) -> Self {
        if meaning < 3 { Pairs::All } else { Pairs::InTouch }
    }
}

/// A copy of each protocol, with its automatic claims.
pub fn protocols(model: &Model, pairs: Pairs) -> Result<Vec<Arc<Protocol>>> {
    model.protocols.iter().map(|written| questioned(model, written, pairs).map(Arc::new)).collect()
}

fn questioned(model: &Model, written: &Arc<Protocol>, pairs: Pairs) -> Result<Protocol> {
    let mut protocol = Protocol { is_automatic: true, ..Protocol::clone(written) };
    let roles = written.role_ids().filter(|&id| id != RoleId::LISTENER);
    let posed: Vec<_> = roles.map(|id| (id, premises::posed(model, written, id))).collect();
    for (id, posed) in &posed {
        premises::make_fresh(&mut protocol.roles[id.0], posed, &premises::constants(written, *id));
    }
    let (company, mut count) = (questions::of_roles(written), 0);
    for (id, mut posed) in posed {
        posed.retain(|it| !it.is_uniqueness());
        let is_asked = |other: &RoleId| {
            pairs == Pairs::All || written.is_equational() || company.equiv(id.0, other.0)
        };
        let partners: Vec<RoleId> = written.role_ids().filter(is_asked).collect();
        protocol.roles[id.0].claims = questions::claims(&protocol, id, &partners, &posed)?;
        count += protocol.role(id).claims.len();
        if count > MAX_CLAIMS && pairs == Pairs::InTouch {
            let message = format!(
                "{}: --auto-claims would ask more of `{}` than the limit of {MAX_CLAIMS} claims",
                written.location, written.name
            );
            return Err(Diagnostic::unplaced(message).with_help("write the claims that matter"));
        }
    }
    Ok(protocol)
}
