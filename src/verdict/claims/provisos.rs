//! What a claim that holds rests on, beside its assumptions, and that its author may not expect.

use std::sync::Arc;

use super::searches::{Searches, StatedClaim};
use crate::algebra::{Names, Sort, Term, Var};
use crate::kernel::Subject;
use crate::model::{
    Atom, Claim, Kept, Property, Protocol, Reading, Reveal, Role, RoleId, Secret, When, is_bound,
};
use crate::notation::{Notation, series};
use crate::search::Aim;
use crate::skeleton::Skeleton;
use crate::verdict::Verdict;
use crate::verdict::engines::{self, Proofs};
use crate::verdict::inquiry::Inquiry;
use crate::verdict::premises::Usage;

/// The most skeletons in a search for a proviso. One that is left open is stated as a possibility.
const LIMIT: usize = 200;

pub fn notes(inquiry: &Inquiry, subject: StatedClaim) -> Vec<String> {
    let mut notes = branches(subject);
    notes.extend(presumed_actors(subject));
    notes.extend(timing(subject));
    notes.extend(other_passwords(subject));
    if subject.claim.is_forward {
        notes.extend(erasures(inquiry, subject));
    }
    notes
}

/// The roles whose runs count as those of a role that the claim asks for.
fn branches(StatedClaim { written, claim, .. }: StatedClaim) -> Vec<String> {
    let asked: Vec<(RoleId, usize)> = match &claim.property {
        Property::Secret(_) | Property::Unguessable(_) => Vec::new(),
        Property::Agree { .. } | Property::Alive { .. } => {
            let partner = claim.property.partner().into_iter();
            partner.map(|(role, on)| (role, written.agreement_height(role, &on))).collect()
        }
        Property::Synchronized(roles) => roles.iter().map(|&role| (role, 1)).collect(),
        Property::Ensures { conclusions, .. } => {
            let atoms = conclusions.iter().flat_map(|it| &it.cases).flat_map(|case| &case.atoms);
            let reach = |atom: &Atom| written.reach(*atom).map(|(role, _, height)| (role, height));
            atoms.filter_map(reach).collect()
        }
    };
    let mut notes = Vec::new();
    for (role, height) in asked {
        let is_branch =
            |&other: &RoleId| other != role && written.as_branch(other, role, height).is_some();
        for branch in written.role_ids().filter(is_branch) {
            let [role, branch] = [role, branch].map(|id| written.role(id).name);
            let note =
                format!("a run of {branch} counts as one of {role}, as a branch of that program");
            notes.extend((!notes.contains(&note)).then_some(note));
        }
    }
    notes
}

/// The names that `alive` takes to act in a role whose actor is unknown.
fn presumed_actors(StatedClaim { written, claim, .. }: StatedClaim) -> Vec<String> {
    let Property::Alive { partner, on } = &claim.property else { return Vec::new() };
    let partner = written.role(*partner);
    let presumed = on.iter().filter(|&&(_, name)| partner.may_be_played_by(name));
    let note = |name| {
        let role = partner.name;
        format!(
            "{name} is taken to act in {role}, whose keys do not show who does; (actor NAME) says who"
        )
    };
    presumed.map(|(_, name)| note(name.name())).collect()
}

/// The values that roles make up, that need not be fresh, and that are yet taken not to be the password.
fn other_passwords(StatedClaim { written, claim, .. }: StatedClaim) -> Option<String> {
    let (password, mut others) = (claim.password()?, Vec::new());
    let name = password.uninverted().var().map(Var::name);
    for role in &written.roles {
        let is_fresh = |var: Var| {
            let mut assumed = role.assumptions.iter().map(|it| it.assumption);
            assumed.any(|it| it.is_uniqueness() && it.term.uninverted() == var.term())
        };
        for var in role.choices().into_iter().filter_map(|choice| choice.made_up) {
            let other = format!("{} of {}", var.name(), role.name);
            let is_like =
                var.sort() == password.sort() && Some(var.name()) != name && !is_fresh(var);
            others.extend((is_like && !others.contains(&other)).then_some(other));
        }
    }
    (!others.is_empty()).then(|| format!("no run uses the password for {}", others.join(" or ")))
}

/// Why `unguessable` may have no proof, if a name that owns keys is secret.
pub fn secret_owner(StatedClaim { written, claim, .. }: StatedClaim) -> Option<String> {
    claim.password()?;
    let of_roles = written.roles.iter().flat_map(|role| &role.assumptions).map(|it| it.assumption);
    let mut secrets = of_roles.chain(claim.added.iter().copied()).filter_map(|it| it.term.var());
    let owner =
        secrets.find(|it| it.sort() == Sort::Name || written.signature.has_key_pairs(it.sort()))?;
    Some(format!(
        "there is no rule for guessing {}, which is secret and may own keys; make a key of it with a function instead",
        owner.name()
    ))
}

/// The orders of events that the claim does not speak of.
fn timing(StatedClaim { written, role, claim }: StatedClaim) -> Vec<String> {
    let has_transition = |role: &&Role| {
        role.critical_sections()
            .iter()
            .any(|(loads, stores)| !loads.is_empty() && !stores.is_empty())
    };
    let atomic: Vec<String> =
        written.roles.iter().filter(has_transition).map(|it| it.name.to_string()).collect();
    let state = (!atomic.is_empty()).then(|| {
        format!("no other run comes between adjacent loads and stores of {}", series(&atomic))
    });
    let leaks = (claim.secret().is_some() && !written.leaks.is_empty())
        .then(|| "only what leaks before the run ends counts against it".to_owned());
    let dropped = claim.reveals.iter().filter_map(|reveal| match reveal.secret {
        Secret::Message(message) if reveal.when == When::AnyTime => Some(message),
        _ => None,
    });
    let is_awaited = |var: &&Var| {
        var.sort() == Sort::Mesg && dropped.clone().any(|message| message.carries(var.term()))
    };
    let awaited = written.role(role).params.iter().filter(is_awaited);
    let awaited =
        awaited.map(|var| format!("{} is revealed only once the run has received it", var.name()));
    let is_late =
        claim.password().is_some() && claim.reveals.iter().any(|it| it.when == When::AfterRun);
    let late =
        is_late.then(|| "no run starts or goes on after the leak; (drop ...) lets them".to_owned());
    state.into_iter().chain(leaks).chain(late).chain(awaited).collect()
}

/// The fresh values of other runs that would give the claim's secret away, if they leaked after
/// the run together with all that the claim gives up.
pub fn erasures(inquiry: &Inquiry, subject: StatedClaim) -> Vec<String> {
    let protocol = subject.written;
    let survives = |leaked: &[Kept]| survives(inquiry, subject, leaked);
    let mut fresh = protocol.ephemeral_secrets();
    let mut notes = Vec::new();
    if !fresh.is_empty() && survives(&fresh) != Some(true) {
        let (mut spared, mut is_sure) = (Vec::new(), true);
        // What can leak along with all that could before it is not needed.
        fresh.retain(|&kept| {
            let outcome = survives(&[&spared[..], &[kept]].concat());
            spared.extend((outcome == Some(true)).then_some(kept));
            is_sure &= outcome.is_some();
            outcome != Some(true)
        });
        let names: Vec<String> = fresh.iter().map(|&kept| kept_name(protocol, kept)).collect();
        let must = if is_sure { "must be" } else { "may have to be" };
        notes.extend((!names.is_empty()).then(|| {
            format!(
                "{} {must} erased when its run ends; what is kept belongs in (long-term ...)",
                series(&names)
            )
        }));
    }
    notes.extend(protocol.other_private_functions().into_iter().map(|name| {
        format!("{name} is given up only of names alone; (leak-after ...) takes its other values")
    }));
    let rules = protocol.rules_with_secrets_of_their_own((subject.role, &subject.claim.added));
    notes.extend(
        rules
            .iter()
            .map(|rule| format!("what the rule {} keeps secret is not given up", rule.name)),
    );
    notes
}

fn kept_name(protocol: &Protocol, kept: Kept) -> String {
    Notation::new(Names::default()).of(protocol).secret(protocol, Secret::Kept(kept))
}

/// Whether the secret stays secret if these leak too, unless a short search leaves that open.
fn survives(
    inquiry: &Inquiry,
    StatedClaim { written, role, claim }: StatedClaim,
    leaked: &[Kept],
) -> Option<bool> {
    let mut claim = claim.clone();
    let late = |&kept| Reveal { secret: Secret::Kept(kept), when: When::AfterRun };
    claim.reveals.extend(leaked.iter().map(late));
    let secret = claim.secret()?;
    let verdict = briefly(inquiry, StatedClaim { written, role, claim: &claim }, |searches| {
        if written.is_equational() {
            let subject = Subject::Claim(written, role, &claim);
            return engines::answer(searches.inquiry, subject, searches, Proofs::Later).verdict();
        }
        searches.of_every(1, |searches, kinds| searches.secrecy(kinds[0], secret)).verdict()
    });
    (verdict != Verdict::Unknown).then_some(verdict != Verdict::Violated)
}

/// A warning, if the claim names a secret whose value is in every run one that it keeps safe.
pub fn idle_reveal(inquiry: &Inquiry, subject: StatedClaim) -> Option<String> {
    let StatedClaim { written, role, claim } = subject;
    let assumed = claim.secrets(written, role);
    // With no rules, nothing but a reception can tie two of a run's values together.
    let may_be_tied = |term: Term| {
        !written.rules.is_empty() || !term.is_long_term() && assumed.iter().all(|it| it.0 != term)
    };
    let named = claim.live_reveals().filter_map(|it| Some((it.secret.term()?, it.when)));
    let mut named = named.filter(|&(term, _)| may_be_tied(term) && is_written(claim, term));
    let (secret, _) = named.find(|&reveal| briefly(inquiry, subject, |it| is_idle(it, reveal)))?;
    let params = written.role(role).params.iter().copied();
    let name = Notation::new(Names::new(params)).of(written).brief(secret);
    Some(format!(
        "true with {name} never revealed: in every run its value is another that the claim keeps safe"
    ))
}

/// Whether the claim's own clauses name it, and not just `forward-secret`.
fn is_written(claim: &Claim, secret: Term) -> bool {
    !claim.is_forward
        || claim.gives_up(secret) == Some(When::AnyTime)
        || secret.sort() == Sort::Expt
}

fn is_idle(searches: &mut Searches, (secret, when): (Term, When)) -> bool {
    searches.claimants.clone().iter().all(|kind| {
        let problem = searches.problem(&[kind], &[]);
        let values = kind.likeness.bindings(&problem.strands[0].bindings);
        if !is_bound(secret, &values) {
            return false;
        }
        let context = searches.inquiry.context(Reading::claim(searches.role), &problem);
        let is_guarded = |skeleton: &Skeleton| {
            let value = skeleton.value_of(&context, secret.instantiate(&values));
            let atoms =
                if value.sort() == Sort::Expt { value.factors().collect() } else { vec![value] };
            atoms.into_iter().all(|atom| atom.is_atom() && !skeleton.permits(&context, atom, when))
        };
        let can_reveal = |skeleton: &Skeleton| !is_guarded(skeleton);
        let all =
            searches.search_aside(problem.clone(), Aim::until(&can_reveal, &is_guarded)).derivation;
        all.finished() && all.shapes().all(|(_, vertex)| is_guarded(&vertex.skeleton))
    })
}

fn briefly<T>(
    inquiry: &Inquiry,
    StatedClaim { written, role, claim }: StatedClaim,
    ask: impl FnOnce(&mut Searches) -> T,
) -> T {
    let protocol = Arc::new(claim.protocol(written, role));
    let usage = &mut Usage::new(written, role, claim);
    inquiry
        .within(LIMIT, |inquiry| ask(&mut Searches::new(inquiry, &protocol, (role, claim), usage)))
}
