//! A role's claims.

use super::assumptions;
use super::compromise::reveals;
use super::context::Context;
use super::partners::{Reach, agreed, partner_rule, regular_role, two_sorts};
use super::scope::{Scope, parameters};
use super::sentence::disjuncts;
use super::terms::{Place, wrong_sort};
use super::well_formed::{check_assumption, events_of};
use crate::algebra::{Sort, Symbol, Term, Var};
use crate::load::draft::{self, ClaimClause, Conjunction, Variable};
use crate::load::faults::brief;
use crate::model::{Assumed, Atom, Claim, Conclusion, Property, Role, RoleId, When};
use crate::syntax::{Diagnostic, Result, Sexp};

pub fn claim(written: &draft::Claim, id: RoleId, context: Context) -> Result<Claim> {
    let role = context.protocol.role(id);
    let scope = Scope::of_role(context.signature, role);
    let (source, location) = (written.source.clone(), written.source.span().location());
    let at = position(written, role)?;
    let reach = Reach { role, at };
    let property = property(&written.property, (&scope, reach), context)?;
    let mut claim = Claim {
        property,
        at,
        trusted: None,
        reveals: Vec::new(),
        is_forward: matches!(written.property, draft::Property::ForwardSecret(_)),
        restated: Vec::new(),
        added: Vec::new(),
        partner_rule: None,
        ladder: None,
        label: None,
        source,
        location,
    };
    for clause in &written.clauses {
        match clause {
            ClaimClause::Assume(written) => {
                let assumption = assumptions::check(written, &scope, 0)?;
                reach.require_but_names(assumption.term, &written.at)?;
                check_assumption(assumption, &events_of(role), &written.at)?;
                claim.added.push(assumption);
            }
            ClaimClause::Trust(names) => {
                let trusted = claim.trusted.get_or_insert_default();
                for name in names {
                    trusted.push(trusted_name(name, &scope, reach)?);
                }
            }
            ClaimClause::Label(label) => claim.label = Some(*label),
            ClaimClause::WithPartner(name, on) => {
                let partner = regular_role(name, context)?;
                if partner == id || claim.partner_rule.is_some() {
                    return Err(
                        name.error("`with-partner` names one role, other than the claimant's")
                    );
                }
                let pairs = agreed(on, partner, (&scope, reach), context)?;
                for (&(mine, _), [written, _]) in pairs.iter().zip(on) {
                    reach.require(mine, written.span())?;
                }
                let (fact, rule) = partner_rule(partner, &pairs, context);
                claim.added.push(fact);
                claim.partner_rule = Some(rule);
            }
            ClaimClause::At(_) | ClaimClause::Reveal(..) | ClaimClause::DropOthers(..) => {}
        }
    }
    for reveal in reveals(written, (&claim, id), (&scope, reach), context)? {
        let is_assumed = |key: &Term| {
            [Assumed::NonOrig, Assumed::PenNonOrig]
                .iter()
                .any(|kind| claim.added.contains(&kind.of(*key)))
        };
        let dropped =
            reveal.secret.term().filter(|key| reveal.when == When::AnyTime && key.is_long_term());
        match dropped.filter(is_assumed) {
            Some(key) => claim.restated.push(key),
            None => claim.reveals.push(reveal),
        }
    }
    let is_safe = |&password: &Term| {
        let stated = claim.added.iter().filter(|it| it.is_secrecy()).map(|it| it.term);
        stated.chain(claim.safe_keys(context.protocol, id)).any(|key| key == password)
    };
    let password = claim.password().filter(|&it| claim.gives_up(it) != Some(When::AnyTime));
    let unsafe_password = password.filter(|it| !is_safe(it));
    claim.added.extend(unsafe_password.map(|it| Assumed::PenNonOrig.of(it)));
    Ok(claim)
}

fn property(
    written: &draft::Property,
    (scope, reach): (&Scope, Reach),
    context: Context,
) -> Result<Property> {
    match written {
        draft::Property::Secret(written) | draft::Property::ForwardSecret(written) => {
            let term = scope.term(written, Place::Message)?;
            reach.require(term, written.span()).map(|()| Property::Secret(term))
        }
        draft::Property::Unguessable(written) => {
            let term = scope.term(written, Place::Message)?;
            if !term.is_atom() || term.is_scalar() {
                return Err(wrong_sort(written, term, "guessed").with_help(
                    "name the password itself: a key such as `(ltk u s)`, or a variable of a sort such as `text`",
                ));
            }
            reach.require(term, written.span()).map(|()| Property::Unguessable(term))
        }
        draft::Property::Agree { partner, on, injective } => {
            let partner = regular_role(partner, context)?;
            let on = agreed(on, partner, (scope, reach), context)?;
            Ok(Property::Agree { partner, on, injective: *injective })
        }
        draft::Property::Alive { partner, on } => {
            let partner = regular_role(partner, context)?;
            let shared = |name: &Sexp| {
                let (own, theirs) = (scope.lookup(name)?, context.param(partner, name)?);
                match (own.sort(), theirs.sort()) {
                    (Sort::Name, Sort::Name) => Ok((own, theirs)),
                    (Sort::Name, _) | (_, Sort::Name) => {
                        Err(two_sorts(name, own.term(), theirs.term()))
                    }
                    _ => Err(no_name(name, own, "be alive").with_help(format!(
                        "to ask that the partner has this value, write `(agree {} {name})`",
                        context.protocol.role(partner).name
                    ))),
                }
            };
            Ok(Property::Alive { partner, on: on.iter().map(shared).collect::<Result<_>>()? })
        }
        draft::Property::Synchronized(roles) if roles.is_empty() => {
            let is_other = |&id: &RoleId| {
                id != RoleId::LISTENER && context.protocol.role(id).name != reach.role.name
            };
            Ok(Property::Synchronized(context.protocol.role_ids().filter(is_other).collect()))
        }
        draft::Property::Synchronized(roles) => {
            let roles = roles.iter().map(|role| regular_role(role, context));
            roles.collect::<Result<_>>().map(Property::Synchronized)
        }
        draft::Property::Ensures { claimant, conclusions } => {
            ensures(claimant, conclusions, (scope, reach), context)
        }
    }
}

fn ensures(
    name: &Sexp,
    written: &[(Vec<Conjunction>, Option<Symbol>)],
    (scope, reach): (&Scope, Reach),
    context: Context,
) -> Result<Property> {
    let (own, mut next) = (reach.role.params.len(), reach.role.params.len());
    let strand = [Variable { name: name.clone(), sort: name.with_symbol("strd") }];
    let scope = Scope::declare(context.signature, &strand, parameters(&mut next))?.within(scope);
    let mut conclusions = Vec::new();
    for (written, failure) in written {
        let cases = disjuncts(written, &scope, next, context)?;
        let atoms = cases.iter().flat_map(|case| &case.atoms);
        for (atom, written) in atoms.zip(written.iter().flat_map(|case| &case.atoms)) {
            if matches!(atom, Atom::Component(part, _) if part.is_indeterminate()) {
                return Err(written
                    .at
                    .error("a variable of sort `mesg` may be a tuple, which is no component")
                    .with_help("compare it with `=`"));
            }
            let vars = atom.terms().into_iter().flat_map(|term| term.vars());
            reach.require_all(vars.filter(|var| var.number() < own), &written.at)?;
        }
        conclusions.push(Conclusion { cases, failure: *failure });
    }
    Ok(Property::Ensures { claimant: scope.lookup(name)?, conclusions })
}

fn trusted_name(written: &Sexp, scope: &Scope, reach: Reach) -> Result<Var> {
    match scope.lookup(written)? {
        var if var.sort() == Sort::Name => reach.require(var.term(), written.span()).map(|()| var),
        var => Err(no_name(written, var, "be trusted")),
    }
}

/// The name that acts in a role: the one that it declares, or else the evident one.
pub fn actor(written: &draft::Role, id: RoleId, context: Context) -> Result<Option<Var>> {
    let Some(name) = &written.actor else { return Ok(context.protocol.role(id).evident_actor()) };
    match context.param(id, name)? {
        var if var.sort() == Sort::Name => Ok(Some(var)),
        var => Err(no_name(name, var, "act").with_help("give a variable of sort `name`")),
    }
}

fn no_name(written: &Sexp, var: Var, verb: &str) -> Diagnostic {
    written
        .error(format!("`{written}` has sort `{}`, and only a name can {verb}", var.sort().name()))
}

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
