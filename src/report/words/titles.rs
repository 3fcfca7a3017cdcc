//! What a claim is called: `resp: secret nb, with sk(a) revealed`.

use super::{cast, count, printable, series, width};
use crate::algebra::{Names, Term};
use crate::model::{Claim, Property, Protocol, Role, Secret, When};
use crate::notation::Notation;

/// A secret that is wider than this goes by the name of its macro.
pub const SECRET_WIDTH: usize = 26;

/// As short as can be, while it differs from that of each other claim of the role.
pub fn title(protocol: &Protocol, role: &Role, claim: &Claim, notation: &Notation) -> String {
    let plain = |claim: &Claim| {
        said(protocol, claim, notation) + &compromise(protocol, role, claim, notation)
    };
    let full = |claim: &Claim| plain(claim) + &premises(protocol, claim, notation);
    let is_other = |other: &&Claim| other.source.to_string() != claim.source.to_string();
    let is_shared = |name: &dyn Fn(&Claim) -> String| {
        let (own, mut others) = (name(claim), role.claims.iter());
        others.any(|other| may_be_confused(claim, other) && name(other) == own && is_other(&other))
    };
    let name = if !is_shared(&plain) {
        plain(claim)
    } else if !is_shared(&full) {
        full(claim)
    } else {
        format!("{}, at {}:{}", full(claim), claim.location.line, claim.location.column)
    };
    format!("{}: {}", role.name, printable(&name))
}

/// A quick test, since a role can have very many automatic claims.
fn may_be_confused(a: &Claim, b: &Claim) -> bool {
    a.ladder == b.ladder && a.label.map(|label| label.name) == b.label.map(|label| label.name)
}

fn said(protocol: &Protocol, claim: &Claim, notation: &Notation) -> String {
    let property = match &claim.property {
        Property::Secret(term) => {
            format!("secret {}", claimed(claim, *term, notation))
        }
        Property::Agree { partner, on, injective } => {
            let verb = if *injective { "injective-agree" } else { "agree" };
            let vars: Vec<&str> = on.iter().map(|(var, _)| var.name().as_str()).collect();
            let on = if vars.is_empty() { "" } else { " on " };
            format!("{verb} with {}{on}{}", protocol.role(*partner).name, vars.join(", "))
        }
        Property::Alive { partner, on } => {
            let vars: Vec<&str> = on.iter().map(|(var, _)| var.name().as_str()).collect();
            let partner = protocol.role(*partner).name;
            match &vars[..] {
                [] => format!("alive {partner}"),
                _ => format!("alive {} of {partner}", vars.join(", ")),
            }
        }
        Property::Synchronized(partners) => {
            let roles = partners.iter().map(|&role| protocol.role(role).name.as_str());
            let with = if partners.is_empty() { "" } else { " with " };
            format!("synchronized{with}{}", roles.collect::<Vec<_>>().join(", "))
        }
        Property::Ensures { conclusions, .. } => match conclusions.len() {
            0 => "reachable".into(),
            number => format!("ensures {}", count(number, "conclusion")),
        },
    };
    let at = claim.at.map_or(String::new(), |position| format!(" at {position}"));
    claim.label.map_or(property + &at, |label| label.to_string())
}

/// What a claim adds to its role's assumptions, as in `, with conf line`.
fn premises(protocol: &Protocol, claim: &Claim, notation: &Notation) -> String {
    let trusted = claim.trusted.as_ref().map(|names| {
        let names: Vec<String> = names.iter().map(|&name| notation.variable(name)).collect();
        format!("trust in {}", if names.is_empty() { "no one".into() } else { series(&names) })
    });
    let all = cast::assumptions(protocol, &claim.added, notation).into_iter().chain(trusted);
    let is_idle = claim.is_forward && claim.reveals.is_empty();
    let all = all.chain(is_idle.then(|| "no lasting secret to reveal".into()));
    all.map(|premise| format!(", with {premise}")).collect()
}

/// What a claim gives up, as in `, with sk(a) revealed`.
fn compromise(protocol: &Protocol, role: &Role, claim: &Claim, notation: &Notation) -> String {
    let given = |when: When| {
        let secrets = claim.reveals.iter().filter(|it| it.when == when).map(|it| it.secret);
        let worth_naming = secrets.filter(|&secret| is_worth_naming(protocol, role, claim, secret));
        let names: Vec<String> = worth_naming.map(|it| notation.secret(protocol, it)).collect();
        (!names.is_empty()).then(|| series(&names))
    };
    match (given(When::AnyTime), given(When::AfterRun)) {
        (None, None) => String::new(),
        (Some(early), None) => format!(", with {early} revealed"),
        (None, Some(late)) => format!(", with {late} revealed after the run"),
        (Some(early), Some(late)) => format!(", with {early} revealed, and {late} after the run"),
    }
}

/// A claim makes safe, and may give up, the keys of all its names and of every two. Most of those
/// are written nowhere. And what other runs keep often has the name of a secret of the claimant.
fn is_worth_naming(protocol: &Protocol, role: &Role, claim: &Claim, secret: Secret) -> bool {
    let spelled = |role: &Role, term: Term| Names::new(role.params.iter().copied()).show(term);
    match secret {
        Secret::Term(key) if key.is_long_term() => {
            let mut written = Vec::new();
            let events = protocol
                .roles
                .iter()
                .flat_map(|role| role.trace.iter().map(move |it| (role, it.message)));
            for (role, term) in events.chain(claim.secret().map(|term| (role, term))) {
                term.each_long_term(&mut |used| {
                    if used.uninverted().op() == key.uninverted().op() {
                        written.push(spelled(role, used.uninverted()));
                    }
                });
            }
            let is_written = |key: Term| written.contains(&spelled(role, key.uninverted()));
            let mut given = claim.reveals.iter().filter_map(|reveal| reveal.secret.term());
            is_written(key)
                || claim.source.to_string().contains(&spelled(role, key))
                || !given.any(is_written)
        }
        Secret::Kept(kept) => {
            let (name, mut given) =
                (spelled(protocol.role(kept.role), kept.atom), claim.reveals.iter());
            !given.any(|reveal| reveal.secret.term().is_some_and(|own| spelled(role, own) == name))
        }
        Secret::Term(_) | Secret::AllExponents => true,
    }
}

/// The secret of a claim, by its author's name for it if it is long.
pub fn claimed(claim: &Claim, term: Term, notation: &Notation) -> String {
    let name = claim.source.args().first().and_then(|written| written.span().macro_name());
    let brief = notation.brief(term);
    name.filter(|_| width(&brief) > SECRET_WIDTH || brief.contains("..")).map_or(brief, Into::into)
}
