//! How far a claim reaches, and what it gives up: `at`, `drop`, `leak-after` and `forward-secret`.

use super::context::Context;
use super::scope::Scope;
use super::terms::{Place, wrong_sort};
use crate::algebra::{Sort, Term, Var};
use crate::load::draft::{self, ClaimClause};
use crate::load::faults::{args, brief, listed, show};
use crate::model::{Claim, Reveal, Role, RoleId, Secret, When};
use crate::syntax::{Result, Sexp, Span};

pub fn position(written: &draft::Claim, role: &Role) -> Result<Option<usize>> {
    let mut stated = written.clauses.iter().filter_map(|clause| match clause {
        ClaimClause::At(position) => Some(position),
        _ => None,
    });
    let Some(position) = stated.next() else { return Ok(None) };
    if let Some(second) = stated.next() {
        return Err(second.error("a claim has one position").with_help("write a claim for each"));
    }
    let last = role.trace.len() - 1;
    match position.number().and_then(|number| usize::try_from(number).ok()) {
        Some(number) if number <= last => Ok(Some(number)),
        _ => Err(position
            .error(format!("role `{}` has no event at position {}", role.name, brief(position)))
            .with_help(format!("positions count from 0, so its last event is `(at {last})`"))),
    }
}

/// The events of a role that a claim speaks of.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    pub role: &'a Role,
    pub at: Option<usize>,
}

impl Reach<'_> {
    /// Refuses a term with a variable that a claimant has not used by its end.
    pub fn require(self, term: Term, written: &Span) -> Result<()> {
        self.require_all(term.vars(), written)
    }

    /// As `require`, but a run may be meant for a name before any event shows it.
    pub fn require_but_names(self, term: Term, written: &Span) -> Result<()> {
        self.require_all(term.vars().filter(|var| var.sort() != Sort::Name), written)
    }

    pub fn require_all(self, vars: impl Iterator<Item = Var>, written: &Span) -> Result<()> {
        let first_uses = vars.map(|var| (self.role.height_of(var.term()) - 1, var));
        match (first_uses.max_by_key(|&(first, _)| first), self.at) {
            (Some((first, var)), Some(end)) if first > end => Err(written
                .error(format!("`{}` is not yet bound at position {end}", var.name()))
                .with_help(format!(
                    "role `{}` first uses it at position {first}, so write `(at {first})` or later",
                    self.role.name
                ))),
            _ => Ok(()),
        }
    }
}

/// The reveals of a `claim` of this role, whose other parts have been checked.
pub fn reveals(
    written: &draft::Claim,
    (claim, role): (&Claim, RoleId),
    (scope, reach): (&Scope, Reach),
    context: Context,
) -> Result<Vec<Reveal>> {
    let assumed = claim.secrets(context.protocol, role);
    let mut reveals: Vec<Reveal> = Vec::new();
    for clause in &written.clauses {
        let ClaimClause::Reveal(when, written) = clause else { continue };
        for secret in secrets(written, (scope, reach), &assumed)? {
            match reveals.iter().find(|earlier| earlier.secret == secret) {
                Some(earlier) if earlier.when == *when => {}
                Some(_) => {
                    return Err(written
                        .error(format!("`{}` is in both `drop` and `leak-after`", brief(written)))
                        .with_help("keep one: `drop` gives it up at any time"));
                }
                None => reveals.push(Reveal { secret, when: *when }),
            }
        }
    }
    if claim.is_forward {
        let lasting = assumed.iter().filter(|(_, lasts)| *lasts).map(|&(key, _)| key);
        let kept = lasting.filter(|&key| reveals.iter().all(|it| !it.secret.covers(key)));
        let late = kept.map(|key| Reveal { secret: Secret::Term(key), when: When::AfterRun });
        reveals.extend(late.collect::<Vec<_>>());
        let others = context.protocol.lasting_secrets((role, &claim.added)).into_iter();
        reveals.extend(others.map(|it| Reveal { secret: Secret::Kept(it), when: When::AfterRun }));
    }
    Ok(reveals)
}

/// What one argument of `drop` or `leak-after` gives up. A key variable stands for both halves.
fn secrets(
    written: &Sexp,
    (scope, reach): (&Scope, Reach),
    assumed: &[(Term, bool)],
) -> Result<Vec<Secret>> {
    if written.is("all-exponents") {
        args::<0>(written, "(all-exponents)")?;
        return scope.signature.require_group(written).map(|()| vec![Secret::AllExponents]);
    }
    let term = scope.term(written, Place::Message)?;
    reach.require_but_names(term, written.span())?;
    if term.is_long_term() && assumed.iter().all(|&(key, _)| key != term) {
        let keys = assumed.iter().map(|&(key, _)| key).filter(|key| key.is_long_term());
        let message =
            format!("this claim does not assume `{}` safe, so cannot drop it", brief(written));
        return Err(written.error(message).with_help(match keys.clone().next() {
            None => "it assumes no long-term key; remove the `drop`".to_owned(),
            Some(_) => format!("the keys that it assumes are {}", listed(keys.map(show))),
        }));
    }
    let is_variable = term.var().is_some();
    if !(term.is_atom() || is_variable && term.sort() == Sort::Expt) {
        return Err(wrong_sort(written, term, "revealed").with_help(
            "name a long-term key, `(all-exponents)`, or a variable of a sort other than `mesg`",
        ));
    }
    let halves = (is_variable && term.sort().is_asymmetric()).then(|| term.inverse());
    Ok(halves.into_iter().chain([term]).map(Secret::Term).collect())
}
