//! `defrole`, apart from its statements.

use super::clauses::{Clauses, name_of, pair};
use super::{assumptions, claims, declarations, statements};
use crate::algebra::Symbol;
use crate::load::draft::{Assumption, Branch, Event, Medium, Name, Number, Role};
use crate::load::faults::{args, malformed, unknown};
use crate::model::{Assumed, Direction};
use crate::syntax::{Result, Sexp, Span};

pub fn read(form: &Sexp) -> Result<Role> {
    name_of(form, "the name of the role")?;
    let clauses = Clauses::new(&form.args()[1..])?;
    let vars = declarations::vars(clauses, form)?;
    let trace = clauses.first("trace", form, "(trace EVENT...)")?;
    let events = trace.args().iter().filter(|item| statements::in_trace(item).is_none());
    let events = events.map(event).collect::<Result<_>>()?;
    if let Some(section) = clauses.values("critical-sections").next() {
        return Err(section
            .error("critical sections are no longer declared")
            .with_help("remove this: adjacent loads and then stores always form one"));
    }
    // A role's `facts` are statements, which bind the strands that only look like its own too.
    let assumed = assumptions::values(clauses, &Role::INHERITED).filter(|it| it.0 != Assumed::Fact);
    let assumed = assumed.chain(clauses.values("own-facts").map(|it| (Assumed::Fact, it)));
    Ok(Role {
        name: form.args()[0].clone(),
        vars,
        events,
        trace_at: trace.span().clone(),
        assumptions: assumed.map(|(kind, it)| assumption(kind, it)).collect::<Result<_>>()?,
        priorities: clauses.values("priority").map(priority).collect::<Result<_>>()?,
        reverse_search: clauses.has("reverse-search"),
        wording: None,
        claims: clauses.values("claims").map(claims::claim).collect(),
        actor: actor(clauses)?,
        long_term: clauses.values("long-term").cloned().collect(),
        clone_of: clone_of(clauses)?,
        labels: clauses.values("labels").map_while(label).collect(),
        at: form.span().clone(),
    })
}

fn event(form: &Sexp) -> Result<Event> {
    let keyword = form.head().ok_or_else(|| malformed(form, "(send TERM)` or `(recv TERM)"))?;
    let direction = match keyword {
        "send" | "stor" => Direction::Send,
        "recv" | "load" => Direction::Recv,
        _ => {
            let known =
                ["send", "recv", "load", "stor", "rely", "guar", "cheq", "init", "obsv", "tran"];
            return Err(unknown("event", &form.items()[0], known));
        }
    };
    let (medium, message) = match (keyword, form.args()) {
        ("send" | "recv", [message]) => (Medium::Network, message),
        ("send" | "recv", [channel, message]) => (Medium::Channel(channel.clone()), message),
        ("send" | "recv", _) => {
            return Err(malformed(form, &format!("({keyword} [CHANNEL] TERM)")).with_help(
                format!("write `({keyword} [CHANNEL] TERM)`; to join terms, write `(cat TERM...)`"),
            ));
        }
        (_, [location, value]) => (Medium::Location(location.clone()), value),
        _ => return Err(malformed(form, &format!("({keyword} LOCATION TERM)"))),
    };
    Ok(Event { direction, medium, message: message.clone(), at: form.span().clone() })
}

fn assumption(kind: Assumed, written: &Sexp) -> Result<Assumption> {
    let may_wait = matches!(kind, Assumed::NonOrig | Assumed::PenNonOrig | Assumed::Fact);
    match written.items() {
        [position, value] if may_wait && position.number().is_some() => {
            Ok(Assumption { from: Some(position.clone()), ..assumptions::read(kind, value)? })
        }
        _ => assumptions::read(kind, written),
    }
}

fn priority(written: &Sexp) -> Result<(Number, i64)> {
    const USAGE: &str = "(POSITION PRIORITY)";
    let [position, priority] = pair(written, USAGE)?;
    Ok((position.clone(), priority.number().ok_or_else(|| malformed(written, USAGE))?))
}

/// CPSA carries this key along like any that it does not know, so other uses of it are no error.
fn label(written: &Sexp) -> Option<(Symbol, Span)> {
    Some((Symbol::new(written.text()?), written.span().clone()))
}

fn actor(clauses: Clauses) -> Result<Option<Name>> {
    const USAGE: &str = "(actor NAME)";
    let Some(first) = clauses.keyed("actor").next() else { return Ok(None) };
    let [name] = args(clauses.only("actor", first, USAGE)?, USAGE)?.clone();
    Ok(Some(name))
}

fn clone_of(clauses: Clauses) -> Result<Option<Branch>> {
    const USAGE: &str = "(clone-of ROLE HEIGHT)";
    let Some(first) = clauses.keyed("clone-of").next() else { return Ok(None) };
    let [role, height] = args(clauses.only("clone-of", first, USAGE)?, USAGE)?.clone();
    Ok(Some(Branch { role, height, at: first.span().clone() }))
}
