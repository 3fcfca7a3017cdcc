//! A role of SPDL can take a variable out of a hash, as helper protocols do. Ours must receive a
//! variable where it is carried: before sending it, or it would originate there, and before any
//! use if it can be any term. So each hash that stands in the way stays an encryption.

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, Applied};
use crate::load::spdl::script::Script;
use crate::load::spdl::system::Storage;
use crate::load::spdl::term::{Form, Id};
use crate::model::Direction;
use crate::syntax::Result;

/// Opening one hash can make a role carry more, and so call for another.
pub fn open(algebra: &mut Algebra, scripts: &[Script]) -> Result<()> {
    loop {
        let mut hashes = Vec::new();
        for script in scripts {
            hashes.extend(in_the_way(algebra, script)?);
        }
        if hashes.is_empty() {
            return Ok(());
        }
        algebra.opened.extend(hashes);
    }
}

fn in_the_way(algebra: &Algebra, script: &Script) -> Result<Vec<Id>> {
    let (system, mut hashes) = (algebra.system, Vec::new());
    let is_value = |id: Id| system[id].kind == Storage::Variable && !system[id].is_agent();
    let (mut acquired, mut matched) = (FxHashSet::default(), FxHashSet::default());
    for (position, event) in script.events.iter().enumerate() {
        let carried =
            algebra.carried(&event.message).into_iter().filter_map(|it| Some((it.id()?, it.at())));
        let (due, fault): (Vec<_>, _) = if event.direction == Direction::Recv {
            acquired.extend(carried.map(|it| it.0));
            let loose = event.message.atoms().filter(|it| system[it.0].is_loose());
            // What is met inside a key is matched there, and counts as taken only if it is sent.
            let is_in_key = |id: Id| {
                let keys =
                    algebra.carried(&event.message).into_iter().filter_map(|it| match it.form() {
                        Form::Encryption { body, key, .. }
                            if algebra.applied(body, key) == Applied::Encryption =>
                        {
                            Some(key)
                        }
                        _ => None,
                    });
                keys.into_iter().any(|key| key.mentions(id))
            };
            let mut loose: Vec<_> = loose.collect();
            loose.retain(|&(id, _)| {
                let is_hashed = || algebra.hashes_over(&event.message, id).is_some();
                if !acquired.contains(&id) && !is_hashed() && is_in_key(id) {
                    matched.insert(id);
                }
                !matched.contains(&id)
            });
            (loose, "can be any term, but is first received within a key")
        } else {
            (carried.collect(), "is sent here, but was received only within a key")
        };
        for (id, at) in due.into_iter().filter(|it| is_value(it.0) && acquired.insert(it.0)) {
            let received =
                script.events[..=position].iter().filter(|it| it.direction == Direction::Recv);
            let ways = received.filter_map(|it| algebra.hashes_over(&it.message, id));
            hashes.extend(ways.min_by_key(Vec::len).ok_or_else(|| {
                at.error(format!("`{}` {fault}", system[id].name))
                    .with_help("no agent can take a value out of a key; receive it in a message")
            })?);
        }
    }
    Ok(hashes)
}
