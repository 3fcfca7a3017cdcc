//! `defskeleton` and `defgoal`.

use super::clauses::{Clauses, assumed_in, assumption, pair, vars};
use super::formulas;
use super::ignored::{Form, PRINTED_KEYS};
use crate::load::draft::{Binding, Edge, Node, ProblemBody, Skeleton, Strand};
use crate::load::faults::{args, malformed};
use crate::model::Assumed;
use crate::syntax::{Result, Sexp};

pub fn goals(form: &Sexp) -> Result<ProblemBody> {
    let clauses = Clauses::new(&form.args()[1..])?;
    if !clauses.has("forall") {
        return Err(malformed(clauses.all().first().unwrap_or(form), formulas::USAGE));
    }
    clauses.keyed("forall").map(formulas::sentence).collect::<Result<_>>().map(ProblemBody::Goals)
}

pub fn skeleton(form: &Sexp) -> Result<ProblemBody> {
    let clauses = Clauses::new(&form.args()[1..])?;
    let strands = clauses.all().iter().filter(|clause| {
        matches!(clause.head(), Some("defstrand" | "defstrandmax" | "deflistener"))
    });
    let strands = strands.map(|form| Ok((strand(form)?, form.span().clone())));
    let assumed = assumed_in(clauses, &Assumed::ALL);
    Ok(ProblemBody::Skeleton(Skeleton {
        vars: vars(clauses, form)?,
        strands: strands.collect::<Result<_>>()?,
        precedes: clauses.values("precedes").map(edge).collect::<Result<_>>()?,
        precedes_at: clauses.keyed("precedes").next().unwrap_or(form).span().clone(),
        leads_to: clauses.values("leads-to").map(edge).collect::<Result<_>>()?,
        assumptions: assumed.map(|(kind, it)| assumption(kind, it)).collect::<Result<_>>()?,
        priorities: clauses.values("priority").map(priority).collect::<Result<_>>()?,
        goals: clauses.values("goals").map(formulas::sentence).collect::<Result<_>>()?,
    }))
}

/// The clauses that mean nothing here, and that the next analysis will not restate.
pub fn annotations(form: &Sexp, kind: Form) -> Vec<Sexp> {
    let is_printed =
        |clause: &Sexp| kind == Form::Skeleton && PRINTED_KEYS.iter().any(|key| clause.is(key));
    let clauses = form.args()[1..].iter();
    clauses.filter(|clause| !kind.reads(clause) && !is_printed(clause)).cloned().collect()
}

fn strand(form: &Sexp) -> Result<Strand> {
    let (role, height, maplets) = match (form.head(), form.args()) {
        (Some("deflistener"), _) => {
            return Ok(Strand::Listener(args::<1>(form, "(deflistener TERM)")?[0].clone()));
        }
        (Some("defstrand"), [role, height, maplets @ ..]) if !height.is_list() => {
            (role, Some(height.clone()), maplets)
        }
        (Some("defstrandmax"), [role, maplets @ ..]) => (role, None, maplets),
        (Some("defstrand"), _) => {
            return Err(malformed(form, "(defstrand ROLE HEIGHT (VARIABLE TERM)...)"));
        }
        _ => return Err(malformed(form, "(defstrandmax ROLE (VARIABLE TERM)...)")),
    };
    let binding = |maplet: &Sexp| {
        let [pattern, value] = pair(maplet, "(VARIABLE TERM)")?.clone();
        Ok(Binding { pattern, value, at: maplet.span().clone() })
    };
    let bindings = maplets.iter().map(binding).collect::<Result<_>>()?;
    Ok(Strand::Regular { role: role.clone(), height, bindings })
}

fn node(written: &Sexp) -> Result<Node> {
    let [strand, index] = pair(written, "(STRAND POSITION)")?.clone();
    Ok(Node { strand, index })
}

fn edge(written: &Sexp) -> Result<Edge> {
    let [from, to] = pair(written, "((STRAND POSITION) (STRAND POSITION))")?;
    let end = |end: &Sexp| node(end).map(|node| (node, end.span().clone()));
    Ok(Edge { from: end(from)?, to: end(to)?, at: written.span().clone() })
}

fn priority(written: &Sexp) -> Result<(Node, i64)> {
    const USAGE: &str = "((STRAND POSITION) PRIORITY)";
    let [place, priority] = pair(written, USAGE)?;
    Ok((node(place)?, priority.number().ok_or_else(|| malformed(written, USAGE))?))
}
