//! A role's claims, with how far each reaches and what it gives up, and the old values that a
//! protocol leaks.

use super::assumptions;
use super::context::Context;
use super::scope::{Scope, parameters};
use super::sentence::disjuncts;
use super::terms::{Place, wrong_sort};
use super::well_formed::check_assumption;
use crate::algebra::{Sort, Symbol, Term, Var};
use crate::load::draft::{self, ClaimClause, Conjunction, Variable};
use crate::load::faults::{args, brief, listed, show};
use crate::model::{
    Assumed, Atom, Claim, Conclusion, LeakOld, Property, Reveal, Role, RoleId, Secret, When,
};
use crate::syntax::{Diagnostic, Result, Sexp, Span};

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
                check_assumption(assumption, &role.trace, &written.at)?;
                claim.added.push(assumption);
            }
            ClaimClause::Trust(names) => {
                let trusted = claim.trusted.get_or_insert_default();
                for name in names {
                    trusted.push(trusted_name(name, &scope, reach)?);
                }
            }
            ClaimClause::Label(label) => claim.label = Some(*label),
            ClaimClause::At(_) | ClaimClause::Reveal(..) => {}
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
        draft::Property::Agree { partner, on, injective } => {
            let partner = regular_role(partner, context)?;
            let shared = |name| {
                let (own, theirs) = (scope.lookup(name)?, context.param(partner, name)?);
                reach.require_but_names(own.term(), name.span())?;
                if can_agree(own, theirs) {
                    Ok((own, theirs))
                } else {
                    Err(two_sorts(name, own, theirs))
                }
            };
            let on = on.iter().map(shared).collect::<Result<_>>()?;
            Ok(Property::Agree { partner, on, injective: *injective })
        }
        draft::Property::Alive { partner, on } => {
            let partner = regular_role(partner, context)?;
            let shared = |name: &Sexp| {
                let (own, theirs) = (scope.lookup(name)?, context.param(partner, name)?);
                match (own.sort(), theirs.sort()) {
                    (Sort::Name, Sort::Name) => Ok((own, theirs)),
                    (Sort::Name, _) | (_, Sort::Name) => Err(two_sorts(name, own, theirs)),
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

/// Whether the sorts of two variables have a value in common.
pub fn can_agree(first: Var, second: Var) -> bool {
    first.sort().admits(second.term()) || second.sort().admits(first.term())
}

fn two_sorts(name: &Sexp, first: Var, second: Var) -> Diagnostic {
    let [first, second] = [first.sort(), second.sort()].map(Sort::name);
    name.error(format!("`{name}` has sort `{first}` in one role and `{second}` in another"))
        .with_help("give it the same sort in both")
}

fn regular_role(name: &Sexp, context: Context) -> Result<RoleId> {
    match context.role(name)? {
        RoleId::LISTENER => Err(name.error("expected the name of a role")),
        role => Ok(role),
    }
}

pub fn leak(written: &draft::Leak, context: Context) -> Result<LeakOld> {
    let draft::Leak { variable: name, roles } = written;
    let mut holders: Vec<(RoleId, Var)> = Vec::new();
    for written in roles {
        let role = regular_role(written, context)?;
        let var = context.param(role, name)?;
        if matches!(var.sort(), Sort::Chan | Sort::Locn) {
            return Err(name.error("a channel or location is not a value that can leak"));
        }
        match holders.first() {
            Some(&(_, first)) if first.sort() != var.sort() => {
                return Err(two_sorts(name, first, var));
            }
            _ if holders.contains(&(role, var)) => {}
            _ => holders.push((role, var)),
        }
    }
    Ok(LeakOld { holders })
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
