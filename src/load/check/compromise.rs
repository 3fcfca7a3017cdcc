//! What the adversary is given: `drop`, `leak-after`, `drop-others`, `forward-secret` and `leak-old`.

use super::context::Context;
use super::partners::{Reach, agreed, regular_role, two_sorts};
use super::scope::Scope;
use super::terms::{Place, wrong_sort};
use crate::algebra::{Sort, Term};
use crate::load::draft::{self, Agreed, ClaimClause};
use crate::load::faults::{args, brief, listed, show};
use crate::model::{Claim, LeakOld, OtherRuns, Reveal, Role, RoleId, Secret, When};
use crate::syntax::{Result, Sexp};

pub fn leak(
    draft::Leak { term: written, roles }: &draft::Leak,
    context: Context,
) -> Result<LeakOld> {
    let mut holders: Vec<(RoleId, Term)> = Vec::new();
    for name in roles {
        let role = regular_role(name, context)?;
        let term = match written.is_list() {
            true => Scope::of_role(context.signature, context.protocol.role(role))
                .term(written, Place::Sent)?,
            false => context.param(role, written)?.term(),
        };
        if matches!(term.sort(), Sort::Chan | Sort::Locn) {
            return Err(written.error("a channel or location is not a value that can leak"));
        }
        if written.is_list() && !term.is_atom() {
            check_carried(written, term, context.protocol.role(role), usize::MAX)?;
        }
        match holders.first() {
            Some(&(_, first)) if first.sort() != term.sort() => {
                return Err(two_sorts(written, first, term));
            }
            _ if holders.contains(&(role, term)) => {}
            _ => holders.push((role, term)),
        }
    }
    Ok(LeakOld { holders })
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
        if let ClaimClause::DropOthers(key, partner, on) = clause {
            let others = of_others((key, partner, on), role, (scope, reach), context)?;
            reveals.extend(others.into_iter().map(|secret| Reveal { secret, when: When::AnyTime }));
        }
        let ClaimClause::Reveal(when, written) = clause else { continue };
        for secret in secrets((written, *when), (scope, reach), &assumed)? {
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
        let private = context.protocol.private_function_keys(role).into_iter();
        let private = private.filter(|&key| reach.role.height_of(key) <= claim.length(reach.role));
        for secret in private.map(Secret::Message) {
            let is_new = reveals.iter().all(|it| it.secret != secret);
            reveals.extend(is_new.then_some(Reveal { secret, when: When::AfterRun }));
        }
        let others = context.protocol.lasting_secrets((role, &claim.added)).into_iter();
        reveals.extend(others.map(|it| Reveal { secret: Secret::Kept(it), when: When::AfterRun }));
    }
    Ok(reveals)
}

/// What one argument of `drop` or `leak-after` gives up. A key variable stands for both halves.
fn secrets(
    (written, when): (&Sexp, When),
    (scope, reach): (&Scope, Reach),
    assumed: &[(Term, bool)],
) -> Result<Vec<Secret>> {
    if written.is("all-exponents") {
        args::<0>(written, "(all-exponents)")?;
        return scope.signature.require_group(written).map(|()| vec![Secret::AllExponents]);
    }
    if written.is("cat") {
        let parts =
            written.args().iter().map(|part| secrets((part, when), (scope, reach), assumed));
        return scope
            .term(written, Place::Message)
            .and(parts.collect::<Result<Vec<_>>>())
            .map(|all| all.concat());
    }
    let term = scope.term(written, Place::Message)?;
    if term.sort() == Sort::Mesg {
        reach.require(scope.term(written, Place::Sent)?, written.span())?;
        let length = reach.at.map_or(usize::MAX, |position| position + 1);
        check_carried(written, term, reach.role, length)?;
        if when == When::AnyTime {
            check_timing(written, term, reach.role)?;
        }
        return Ok(vec![Secret::Message(term)]);
    }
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
        return Err(wrong_sort(written, term, "revealed").with_help(match term.sort() {
            Sort::Nat => "the adversary knows every number",
            _ => "name each of its factors, or a group element",
        }));
    }
    let halves = (is_variable && term.sort().is_asymmetric()).then(|| term.inverse());
    Ok(halves.into_iter().chain([term]).map(Secret::Term).collect())
}

/// A reveal of a message passes on only what its run has carried, within this many events.
fn check_carried(written: &Sexp, message: Term, role: &Role, length: usize) -> Result<()> {
    role.height_carrying(message).filter(|&height| height <= length).map(drop).ok_or_else(|| {
        written
            .error(format!(
                "`{}` carries a value that role `{}` has not sent, received or stored",
                brief(written),
                role.name
            ))
            .with_help("give up that value by itself, or a hash of it")
    })
}

/// The adversary could choose any secret for a `mesg` variable if it were revealed before it is
/// received. So it is not, and that must not hide a forgery of the message that brings it.
fn check_timing(written: &Sexp, message: Term, role: &Role) -> Result<()> {
    role.key_before_value(message).map_or(Ok(()), |var| {
        Err(written
            .error(format!("`{}` is used in a key or a hash by the time it is received", show(var)))
            .with_help("drop that key or hash instead, or give the variable a sort such as `skey`"))
    })
}

/// The session keys of the other runs of the claiming role, and of the partner's.
fn of_others(
    (key, partner, on): (&Agreed, &Sexp, &[Agreed]),
    role: RoleId,
    (scope, reach): (&Scope, Reach),
    context: Context,
) -> Result<Vec<Secret>> {
    let partner = regular_role(partner, context)?;
    let pairs = agreed(on, partner, (scope, reach), context)?;
    for (&(mine, _), [written, _]) in pairs.iter().zip(on) {
        reach.require(mine, written.span())?;
    }
    let (mine, theirs): (Vec<Term>, Vec<Term>) = pairs.into_iter().unzip();
    let runs = |role: RoleId, written: &Sexp, partner| {
        let holder = context.protocol.role(role);
        let key = Scope::of_role(context.signature, holder).term(written, Place::Sent)?;
        check_carried(written, key, holder, usize::MAX)?;
        Ok(Secret::OfOthers(OtherRuns { role, key, partner }))
    };
    let own = (role != partner).then(|| runs(role, &key[0], None));
    own.into_iter()
        .chain([runs(partner, &key[1], Term::cat(&mine).zip(Term::cat(&theirs)))])
        .collect()
}
