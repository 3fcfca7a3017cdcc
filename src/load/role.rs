//! `defrole`: a trace, and what its instances assume.

use rustc_hash::FxHashSet;

use super::clauses::{Clauses, malformed, name_of, number_in, pair, show};
use super::lints::{self, Form, Idle};
use super::scope::{Scope, parameters};
use super::signature::Signature;
use super::trace::Trace;
use super::well_formed::{check_assumption, fresh_position};
use super::{Warnings, assumptions};
use crate::algebra::{Sort, Symbol, Term};
use crate::model::{Assumed, Assumption, Inherited, Role};
use crate::syntax::{Result, Sexp};

/// The priority of a reception that is given none.
const DEFAULT_PRIORITY: i64 = 5;

/// The parts of a role that can name other roles, and so wait until all are loaded.
pub struct RoleText<'a> {
    pub clauses: Clauses<'a>,
    /// Each event as written.
    pub events: Vec<&'a Sexp>,
    /// Each `rely`, `guar` and `cheq`, with the height from which it holds.
    pub formulas: Vec<(&'a Sexp, usize)>,
}

pub fn load<'a>(
    form: &'a Sexp,
    signature: &Signature,
    warnings: &mut Warnings,
) -> Result<(Role, RoleText<'a>)> {
    let name = Symbol::new(name_of(form, "the name of the role")?);
    let clauses = Clauses::new(&form.args()[1..])?;
    let vars = clauses.only("vars", form, "(vars (NAME... SORT)...)")?;
    let scope = Scope::declare(signature, vars.args(), parameters(&mut 0))?;
    let mut trace = Trace::load(name, clauses.only("trace", form, "(trace EVENT...)")?, &scope)?;
    if let Some(section) = clauses.values("critical-sections").next() {
        return Err(section
            .error("critical sections are no longer declared")
            .with_help("remove this: adjacent loads and then stores always form one"));
    }

    warnings.note_variables(&scope, "no event mentions", |var| scope.is_named(var));
    trace.role.assumptions = inherited(clauses, &scope, &trace, warnings)?;
    lints::keys(Form::Role, clauses, warnings);
    warnings.note_variables(&scope, "no event mentions", |var| scope.is_named(var));
    trace.role.priorities = priorities(clauses, &trace.role)?;
    trace.role.reverse_search = clauses.has("reverse-search");
    Ok((trace.role, RoleText { clauses, events: trace.written, formulas: trace.formulas }))
}

fn inherited(
    clauses: Clauses,
    scope: &Scope,
    trace: &Trace,
    warnings: &mut Warnings,
) -> Result<Vec<Inherited>> {
    use Assumed::{Absent, Authentic, Confidential, NonOrig, PenNonOrig, UniqGen, UniqOrig};
    let mut all = Vec::new();
    for kind in [NonOrig, PenNonOrig, UniqOrig, UniqGen, Absent, Confidential, Authentic] {
        if kind == Absent {
            all.extend(implicit_absences(&trace.role, &all));
        }
        for written in clauses.values(kind.key()) {
            all.extend(declared(kind, written, scope, trace, warnings)?);
        }
        if kind == UniqOrig {
            all.extend(fresh_points(&trace.role));
        }
    }
    let mut seen = FxHashSet::default();
    all.retain(|inherited| seen.insert(inherited.assumption));
    Ok(all)
}

/// One declared assumption, unless it is about a variable that the trace does not use.
fn declared(
    kind: Assumed,
    written: &Sexp,
    scope: &Scope,
    trace: &Trace,
    warnings: &mut Warnings,
) -> Result<Option<Inherited>> {
    let may_wait = matches!(kind, Assumed::NonOrig | Assumed::PenNonOrig);
    let (position, value) = match written.items() {
        [position, value] if may_wait && position.number().is_some() => (Some(position), value),
        _ => (None, written),
    };
    let assumption = assumptions::load(kind, value, scope, 0)?;
    let dropped = trace.unused_in(assumption.term).map(|unused| {
        let (key, name) = (kind.key(), unused.name());
        let message = format!("this `{key}` is dropped, because the trace never uses `{name}`");
        value.warning(message).with_help("remove it, or name the variable that was meant")
    });
    let is_dropped = dropped.is_some();
    warnings.note(Idle::Assumption, value, dropped);
    if is_dropped {
        return Ok(None);
    }
    let (assumption, role) = (assumption.map(|term| trace.renumber(term)), &trace.role);
    check_assumption(assumption, &role.trace, value)?;
    let earliest = role.height_of(assumption.term);
    let height = match (kind, position) {
        (Assumed::UniqOrig | Assumed::UniqGen, _) => fresh_height(assumption, role, value)?,
        (_, Some(position)) => {
            let what = "a position at which this key's variables have appeared";
            number_in(position, what, earliest - 1, role.trace.len() - 1)? + 1
        }
        (_, None) => earliest,
    };
    Ok(Some(Inherited { assumption, height }))
}

fn fresh_height(fresh: Assumption, role: &Role, written: &Sexp) -> Result<usize> {
    fresh_position(&role.trace, fresh).map(|position| position + 1).ok_or_else(|| {
        let verb = if fresh.kind == Assumed::UniqGen { "generate" } else { "originate" };
        written
            .error(format!(
                "role `{}` does not {verb} `{}`: it receives it first",
                role.name,
                show(fresh.term)
            ))
            .with_help("state this in the role that chooses the value, or in a skeleton")
    })
}

/// Each store happens at a point of its own.
fn fresh_points(role: &Role) -> impl Iterator<Item = Inherited> {
    let stores =
        role.trace.iter().zip(1..).filter(|(event, _)| event.is_state() && event.is_send());
    stores.map(|(event, height)| Inherited {
        assumption: Assumed::UniqOrig.of(event.message.payload().args()[0]),
        height,
    })
}

/// An exponent generated afresh is no factor of any exponent seen before it.
fn implicit_absences(role: &Role, declared: &[Inherited]) -> Vec<Inherited> {
    let mut absences = Vec::new();
    for &Inherited { assumption: Assumption { kind, term: fresh }, height } in declared {
        if kind == Assumed::UniqGen && fresh.sort() == Sort::Rndx {
            for event in &role.trace[..height - 1] {
                event.message.each_subterm(&mut |term| {
                    if term.sort().is_exponent() && term != Term::one() {
                        let assumption = Assumed::Absent.of(Term::pair(fresh, term));
                        absences.push(Inherited { assumption, height });
                    }
                });
            }
        }
    }
    absences
}

fn priorities(clauses: Clauses, role: &Role) -> Result<Vec<(usize, i64)>> {
    const USAGE: &str = "(POSITION PRIORITY)";
    let mut priorities: Vec<(usize, i64)> = Vec::new();
    for written in clauses.values("priority") {
        let [position, priority] = pair(written, USAGE)?;
        let position = number_in(position, "a position in this role", 0, role.trace.len() - 1)?;
        let priority = priority.number().ok_or_else(|| malformed(written, USAGE))?;
        if priorities.iter().all(|&(earlier, _)| earlier != position) {
            priorities.push((position, priority));
        }
    }
    priorities.retain(|&(_, priority)| priority != DEFAULT_PRIORITY);
    Ok(priorities)
}
