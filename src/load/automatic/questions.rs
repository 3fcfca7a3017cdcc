//! The automatic claims of one role: its secrets, and a ladder of agreements with each other role
//! that takes part in its exchange.

use std::cell::Cell;

use petgraph::unionfind::UnionFind;

use crate::algebra::{FREE, Names, Op, Sort, Term, Var};
use crate::load::check::{can_agree, may_unify};
use crate::model::{
    Assumed, Assumption, Cheq, Claim, Direction, Event, Property, Protocol, Role, RoleId, RoleKind,
};
use crate::syntax::{Result, read_text};

/// Each claim has the `added` assumptions.
pub fn claims(
    protocol: &Protocol,
    id: RoleId,
    partners: &[RoleId],
    added: &[Assumption],
) -> Result<Vec<Claim>> {
    let role = protocol.role(id);
    let names = Names::new(role.params.iter().copied());
    let clauses = added.iter().map(|it| format!(" ({} {})", it.kind.key(), names.show(it.term)));
    let clauses: String = clauses.collect();
    let mut forms = protocol.source.args().iter().filter(|form| form.is("defrole"));
    let written =
        forms.find(|it| it.args().first().and_then(|it| it.symbol()) == Some(role.name.as_str()));
    let location = written.map_or(protocol.location.clone(), |form| form.location());

    let secrets = secrets(protocol, role, added).into_iter();
    let secrets = secrets.map(|term| (None, Property::Secret(term)));
    let rungs = partners.iter().flat_map(|&partner| {
        ladder(protocol, id, partner).into_iter().map(move |rung| (Some(partner), rung))
    });
    let claim = |(ladder, property)| {
        let text = format!("({}{clauses})", spelling(protocol, &property, &names));
        let (source, location) = (read_text("--auto-claims", &text)?.remove(0), location.clone());
        let (reveals, restated, added) = (Vec::new(), Vec::new(), added.to_vec());
        let (at, trusted, label) = (None, None, None);
        Ok(Claim {
            property,
            at,
            trusted,
            partner_rule: None,
            label,
            reveals,
            is_forward: false,
            restated,
            added,
            ladder,
            source,
            location,
        })
    };
    secrets.chain(rungs).map(claim).collect()
}

fn spelling(protocol: &Protocol, property: &Property, names: &Names) -> String {
    let with = |verb: &str| {
        let (partner, on) = property.partner().unwrap_or((RoleId::LISTENER, Vec::new()));
        let vars: String =
            on.iter().map(|&(var, _)| format!(" {}", Names::default().show(var))).collect();
        format!("{verb} {}{vars}", protocol.role(partner).name)
    };
    match property {
        Property::Secret(term) => format!("secret {}", names.show(*term)),
        Property::Unguessable(term) => format!("unguessable {}", names.show(*term)),
        Property::Agree { injective: true, .. } => with("injective-agree"),
        Property::Agree { .. } => with("agree"),
        Property::Alive { .. } => with("alive"),
        Property::Synchronized(_) => "synchronized".into(),
        Property::Ensures { .. } => "reachable".into(),
    }
}

/// The values that a role makes fresh or receives, and the group elements that it shares, but for
/// those that some role has in the clear.
fn secrets(protocol: &Protocol, role: &Role, added: &[Assumption]) -> Vec<Term> {
    let is_carried = |term: Term| role.trace.iter().any(|event| event.message.carries(term));
    let theory = role.theory.unwrap_or(&FREE);
    let is_exchanged = |atom: Term| {
        let is_fresh = |it: Assumption| it.is_uniqueness() && it.term == atom;
        role.assumptions.iter().any(|it| is_fresh(it.assumption))
            || role
                .trace
                .iter()
                .any(|it| it.is_recv() && !it.is_state() && theory.exposes(it.message, atom))
            || role.cheqs.iter().any(|cheq| cheq.pattern.carries(atom))
    };
    let is_public = |var: &Var| {
        protocol.roles.iter().filter(|it| it.kind == RoleKind::Regular).any(|other| {
            let mut namesakes = other.params.iter().filter(|it| it.name() == var.name());
            namesakes.any(|it| {
                other.trace.iter().any(|&event| shows(event, it.term().inverse(), role, added))
            })
        })
    };
    let values = role.params.iter().filter(|var| is_value(**var) && var.sort() != Sort::Name);
    let atoms = values.filter(|var| !is_public(var)).map(|var| var.term().inverse());
    let mut secrets: Vec<Term> = atoms.filter(|&it| it.is_atom() && is_exchanged(it)).collect();
    for event in &role.trace {
        event.message.each_subterm(&mut |term| {
            let is_shared = term.op() == Some(Op::Exp) && term.args()[0].factors().count() > 1;
            if is_shared && !is_carried(term) && !secrets.contains(&term) {
                secrets.push(term);
            }
        });
    }
    secrets
}

/// Whether anyone can read `atom` off this event, given the channels that `role` takes for private.
fn shows(event: Event, atom: Term, role: &Role, added: &[Assumption]) -> bool {
    fn is_legible(term: Term, atom: Term) -> bool {
        let is_sealed = term.encryption_key().is_some_and(|key| key.op() != Some(Op::Invk));
        term == atom || !is_sealed && term.carried_args().iter().any(|&it| is_legible(it, atom))
    }
    let name = |term: Term| term.var().map(Var::name);
    let mut assumed = role.assumptions.iter().map(|it| &it.assumption).chain(added);
    let is_private = event.message.channel().is_some_and(|channel| {
        assumed.any(|it| it.kind == Assumed::Confidential && name(it.term) == name(channel))
    });
    !event.is_state() && !is_private && is_legible(event.message, atom)
}

fn is_value(var: Var) -> bool {
    !matches!(var.sort(), Sort::Chan | Sort::Locn | Sort::Pval)
}

/// The agreements that a role may have with `partner`, from the strongest down.
fn ladder(protocol: &Protocol, id: RoleId, partner: RoleId) -> Vec<Property> {
    let is_kin = |a, b| protocol.roles_of(a).iter().any(|it| it.role == b);
    let all = shared(protocol.role(id), protocol.role(partner));
    if partner == RoleId::LISTENER || all.is_empty() || is_kin(id, partner) || is_kin(partner, id) {
        return Vec::new();
    }
    let among = |keep: &dyn Fn(&(Var, Var)) -> bool| -> Vec<_> {
        all.iter().copied().filter(keep).collect()
    };
    let is_name = |&(own, theirs): &(Var, Var)| [own.sort(), theirs.sort()] == [Sort::Name; 2];
    let names = among(&is_name);
    let actor = among(&|pair| is_name(pair) && Some(pair.1) == protocol.role(partner).actor);
    let agree = |on: Vec<(Var, Var)>, injective| {
        let on = on.into_iter().map(|(own, theirs)| (own.term(), theirs.term())).collect();
        Property::Agree { partner, on, injective }
    };
    let mut rungs = vec![agree(all.clone(), true), agree(all.clone(), false)];
    rungs.extend((!names.is_empty() && names != all).then(|| agree(names, false)));
    rungs.push(Property::Alive { partner, on: actor });
    rungs
}

/// The variables that two roles call alike, and on which a message could bring them to agree: the
/// claimant has them by its last reception, and the partner by its last transmission.
fn shared(own: &Role, partner: &Role) -> Vec<(Var, Var)> {
    let by_last = |role: &Role, is_wanted: fn(Event) -> bool| {
        let last = role.trace.iter().rposition(|&event| is_wanted(event));
        let height = last.map_or(0, |position| position + 1);
        // What a `cheq` takes out of the last reception belongs to the event after it.
        let is_opened = |cheq: &Cheq| cheq.index == height && !cheq.is_definition;
        let more =
            last.is_some_and(|at| role.trace[at].is_recv()) && role.cheqs.iter().any(is_opened);
        role.params_at(height + usize::from(more)).to_vec()
    };
    let theirs = by_last(partner, Event::is_send);
    let pairs = by_last(own, Event::is_recv).into_iter().filter_map(|own| {
        let other = *theirs.iter().find(|it| it.name() == own.name())?;
        let is_blob = [own.sort(), other.sort()] == [Sort::Mesg; 2];
        (is_value(own) && is_value(other) && !is_blob && can_agree(own.term(), other.term()))
            .then_some((own, other))
    });
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by_key(|(own, _)| (own.sort() != Sort::Name, own.name().as_str()));
    pairs
}

/// Past this many comparisons, any two messages are taken to be alike.
const COMPARISONS: usize = 50_000_000;

/// The roles by their numbers, joined wherever one sends what another could receive.
pub fn of_roles(protocol: &Protocol) -> UnionFind<usize> {
    let (mut company, budget) = (UnionFind::new(protocol.roles.len()), Cell::new(COMPARISONS));
    let of_each = |direction| protocol.roles.iter().map(|role| messages(role, direction)).collect();
    let [sent, expected]: [Vec<Vec<Term>>; 2] = [Direction::Send, Direction::Recv].map(of_each);
    // A bare variable could be anything, so only its name shows what is meant.
    let is_alike = |a: Term, b: Term| match (a.var(), b.var()) {
        (Some(a), Some(b)) => a.name() == b.name(),
        (None, None) => may_unify(a, b, &budget),
        _ => false,
    };
    for (from, sent) in sent.iter().enumerate().skip(1) {
        for (to, expected) in expected.iter().enumerate().skip(1) {
            if !company.equiv(from, to)
                && sent.iter().any(|&a| expected.iter().any(|&b| is_alike(a, b)))
            {
                company.union(from, to);
            }
        }
    }
    company
}

/// Its messages of one direction, their hashes, and their encryptions wherever they stand. What is
/// stored is no message.
fn messages(role: &Role, direction: Direction) -> Vec<Term> {
    let events =
        role.trace.iter().filter(|event| event.direction == direction && !event.is_state());
    let mut messages = Vec::new();
    for whole in events.map(|event| event.message.payload()) {
        messages.extend([whole].into_iter().chain(whole.sealed_parts()));
        whole.each_subterm(&mut |part| {
            if part.decryption_key().is_some() && !whole.carries(part) {
                messages.push(part);
            }
        });
    }
    messages
}
