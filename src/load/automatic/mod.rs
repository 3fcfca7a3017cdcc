//! `--auto-claims`: the usual questions about each role.
//!
//! They are claims in a copy of the protocol, whose roles make their values fresh. The model's own
//! questions are thus answered as they would be without them.

mod premises;
mod questions;

use std::sync::Arc;

use crate::model::{Model, Protocol, RoleId};
use crate::syntax::Result;

/// A copy of each protocol, with its automatic claims.
pub fn protocols(model: &Model) -> Result<Vec<Arc<Protocol>>> {
    model.protocols.iter().map(|written| questioned(model, written).map(Arc::new)).collect()
}

fn questioned(model: &Model, written: &Arc<Protocol>) -> Result<Protocol> {
    let mut protocol = Protocol { is_automatic: true, ..Protocol::clone(written) };
    let roles = written.role_ids().filter(|&id| id != RoleId::LISTENER);
    let posed: Vec<_> = roles.map(|id| (id, premises::posed(model, written, id))).collect();
    for (id, posed) in &posed {
        premises::make_fresh(&mut protocol.roles[id.0], posed, &premises::constants(written, *id));
    }
    for (id, mut posed) in posed {
        posed.retain(|it| !it.is_uniqueness());
        protocol.roles[id.0].claims = questions::claims(&protocol, id, &posed)?;
    }
    Ok(protocol)
}
