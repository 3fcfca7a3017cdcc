//! One line for each claim, with the fields that scripts written for Scyther expect.

use std::io::{self, Write};

use super::words::printable;
use crate::algebra::Names;
use crate::model::RoleId;
use crate::notation::Notation;
use crate::verdict::{Analysis, ClaimResult, Verdict};

pub fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let role = |it: &ClaimResult| (std::sync::Arc::as_ptr(&it.protocol), it.role);
    for claims in analysis.claims.chunk_by(|a, b| role(a) == role(b)) {
        for (result, number) in claims.iter().zip(1..) {
            let fields = subject(result, number).map(|field| printable(&field).into_owned());
            writeln!(out, "claim\t{}\t{}", fields.join("\t"), outcome(result))?;
        }
    }
    Ok(())
}

/// The protocol and role, the claim's name, and its argument. Without a label, a claim goes by its
/// keyword and its `number` in the role.
fn subject(result: &ClaimResult, number: usize) -> [String; 3] {
    let ClaimResult { protocol, claim, .. } = result;
    if let Some(label) = claim.label {
        let argument = label.argument.map_or("-", |it| it.as_str());
        return [label.owner.as_str(), label.name.as_str(), argument].map(str::to_owned);
    }
    let (role, name) = (protocol.role(result.role), |id: RoleId| protocol.role(id).name.as_str());
    let notation = Notation::new(Names::new(role.params.iter().copied()));
    let terms: Vec<String> = claim.own_terms().map(|term| notation.item(term)).collect();
    let argument = match claim.property.partner() {
        Some((partner, _)) => {
            format!("({})", [vec![name(partner).into()], terms].concat().join(","))
        }
        None => terms.into_iter().next().unwrap_or("-".into()),
    };
    let keyword = claim.source.head().unwrap_or_default();
    let automatic = if protocol.is_automatic { "auto" } else { "" };
    [format!("{},{}", protocol.name, role.name), format!("{keyword}_{automatic}{number}"), argument]
}

fn outcome(result: &ClaimResult) -> &'static str {
    let is_reachability = result.claim.is_reachability();
    match result.answer.verdict() {
        Verdict::Holds if is_reachability => "Ok\t[at least 1 variant]",
        Verdict::Vacuous if is_reachability => "Fail\t[does not occur]",
        Verdict::Unknown if is_reachability => "Fail\t[does not occur within bounds]",
        Verdict::Holds => "Ok\t[proof of correctness]",
        Verdict::Vacuous => "Ok\t[does not occur]",
        Verdict::Violated => "Fail\t[at least 1 attack]",
        Verdict::Unknown => "Ok\t[no attack within bounds]",
    }
}
