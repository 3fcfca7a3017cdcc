//! The secrets on which a claim may depend, and the compromises of them that have names in the
//! literature.

use std::cmp::Reverse;

use super::frontier::{Point, Safe};
use crate::algebra::{Op, Sort, Term, Var, VarMask};
use crate::model::{
    Assumed, Claim, OtherRuns, Property, Protocol, Reveal, Role, RoleId, Secret, When,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssetKind {
    /// A private key that the claiming role uses, or that belongs to its actor.
    OwnKey,
    /// Any other secret that outlasts the run.
    OtherKey,
    /// A value that is made for one run, by the claimant or by a partner.
    Ephemeral,
    /// A message that the claimant loads or stores, such as a chain key.
    State,
}

#[derive(Clone, Copy, Debug)]
pub struct Asset {
    pub secret: Secret,
    pub kind: AssetKind,
}

impl Asset {
    /// It, over the parameters of its role.
    pub fn term(self) -> Option<Term> {
        match self.secret {
            Secret::Kept(kept) => Some(kept.atom),
            secret => secret.term(),
        }
    }

    pub fn reveals(self, when: When) -> impl Iterator<Item = Reveal> {
        let other_half = self.secret.map(Term::inverse);
        let is_pair = self.kind == AssetKind::Ephemeral && other_half != self.secret;
        let halves = [self.secret].into_iter().chain(is_pair.then_some(other_half));
        halves.map(move |secret| Reveal { secret, when })
    }
}

/// Whether it is the key of one name alone.
pub fn is_private(key: Term) -> bool {
    key.is_static_exponent() || key.op() == Some(Op::Invk) && key.is_long_term()
}

/// The lasting secrets first. What the claim itself keeps secret is not among them.
pub fn assets(protocol: &Protocol, role: RoleId, claim: &Claim) -> Vec<Asset> {
    let (claiming, assumed) = (protocol.role(role), claim.secrets(protocol, role));
    let used = claiming.private_keys();
    let is_own = |key: Term| {
        used.contains(&key)
            || is_private(key) && claiming.actor.is_some_and(|actor| key.mentions(actor))
    };
    let lasting = assumed.iter().filter(|(_, lasts)| *lasts).map(|&(term, _)| Asset {
        secret: Secret::Term(term),
        kind: if is_own(term) { AssetKind::OwnKey } else { AssetKind::OtherKey },
    });
    let mut assets: Vec<Asset> = lasting.collect();
    let kept = protocol.lasting_secrets((role, &claim.added)).into_iter();
    assets.extend(kept.map(|kept| Asset { secret: Secret::Kept(kept), kind: AssetKind::OtherKey }));
    let private = protocol.private_function_keys(role).into_iter();
    let private = private.filter(|&key| {
        claiming.height_of(key) <= claim.length(claiming) && claim.secret() != Some(key)
    });
    assets.extend(
        private.map(|key| Asset { secret: Secret::Message(key), kind: AssetKind::OtherKey }),
    );
    let others = protocol.roles.iter().flat_map(|role| &role.assumptions).map(|it| it.assumption);
    let fresh = others.filter(|it| it.is_uniqueness()).filter_map(|it| it.term.uninverted().var());
    let fresh: Vec<_> = fresh.map(|var| var.name()).collect();
    let received = claiming.params_at(claim.length(claiming)).iter().filter(|var| {
        var.sort() == Sort::Expt
            || var.term().is_atom() && var.sort() != Sort::Pval && fresh.contains(&var.name())
    });
    let made = assumed.iter().filter(|(_, lasts)| !lasts).map(|(term, _)| term.uninverted());
    for term in made.chain(received.map(|var| var.term())) {
        let is_claimed = matches!(claim.property, Property::Secret(it) if it.uninverted() == term);
        let mut listed = assets.iter().filter_map(|asset| asset.secret.term());
        // A variable that names a long-term key is no ephemeral, and the key is listed already.
        let is_key = || term.var().is_some_and(|var| !protocol.keys_named_by(role, var).is_empty());
        if !is_claimed && listed.all(|other| other.uninverted() != term) && !is_key() {
            assets.push(Asset { secret: Secret::Term(term.inverse()), kind: AssetKind::Ephemeral });
        }
    }
    let state = state(claiming, claim).into_iter();
    assets
        .extend(state.map(|term| Asset { secret: Secret::Message(term), kind: AssetKind::State }));
    assets.retain(|asset| claim.password().is_none_or(|it| asset.secret.term() != Some(it)));
    assets
}

/// The parts of what a role keeps in a location or on a confidential channel that are no atoms.
fn state(role: &Role, claim: &Claim) -> Vec<Term> {
    let (trace, mut terms) = (&role.trace[..claim.length(role)], Vec::new());
    let is_private = |channel: Term| {
        channel.sort() == Sort::Locn
            || role.assumptions.iter().any(|it| it.assumption == Assumed::Confidential.of(channel))
    };
    for event in trace.iter().filter(|event| event.message.channel().is_some_and(is_private)) {
        for part in event.message.content().components() {
            // What is loaded only to be overwritten is in no other event.
            let is_used =
                event.is_send() || trace.iter().filter(|it| it.message.contains(part)).count() > 1;
            let is_secret = part.sort() == Sort::Mesg
                && part.vars().next().is_some()
                && !trace.iter().any(|it| {
                    it.message.channel().is_none() && it.message.components().contains(&part)
                });
            if is_used
                && is_secret
                && !terms.contains(&part)
                && claim.secret() != Some(part)
                && role.key_before_value(part).is_none()
            {
                terms.push(part);
            }
        }
    }
    terms
}

/// If the claim keeps a key secret, that key of all other runs. The partner's role is the one that has
/// the key's variables and shares the most, and a partner agrees on all that they call alike.
pub fn other_session_keys(protocol: &Protocol, role: RoleId, claim: &Claim) -> Option<Vec<Reveal>> {
    let (key, claiming) = (claim.secret()?, protocol.role(role));
    let is_key = key.var().map_or(key.sort() == Sort::Mesg && key.components().len() == 1, |var| {
        var.sort() == Sort::Skey
    });
    let own = claiming.params_at(claim.length(claiming));
    let as_partner = |other: RoleId| {
        let values =
            own.iter().filter(|var| !matches!(var.sort(), Sort::Chan | Sort::Locn | Sort::Pval));
        let namesake = |var: Var| {
            protocol.role(other).params.iter().find(|it| it.name() == var.name()).filter(|it| {
                it.sort() == var.sort() || it.sort().is_exponent() && var.sort().is_exponent()
            })
        };
        let (mine, theirs): (Vec<Term>, Vec<Term>) =
            values.filter_map(|&var| Some((var.term(), namesake(var)?.term()))).unzip();
        key.vars().all(|var| namesake(var).is_some()).then_some(())?;
        let its_key = key.substitute(VarMask::ALL, &mut |var| namesake(var).unwrap_or(&var).term());
        protocol.role(other).height_carrying(its_key)?;
        Some((
            mine.len(),
            OtherRuns {
                role: other,
                key: its_key,
                partner: Term::cat(&mine).zip(Term::cat(&theirs)),
            },
        ))
    };
    let others = protocol
        .role_ids()
        .skip(1)
        .filter(|&other| is_key && other != role && protocol.as_branch(other, role, 1).is_none());
    let (_, partners) = others.filter_map(as_partner).min_by_key(|&(shared, _)| Reverse(shared))?;
    claiming.height_carrying(key)?;
    let all = [OtherRuns { role, key, partner: None }, partners];
    Some(all.map(|runs| Reveal { secret: Secret::OfOthers(runs), when: When::AnyTime }).into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// Every lasting secret leaks after the run.
    ForwardSecrecy,
    /// The same, against an adversary that only listens.
    WeakForwardSecrecy,
    /// The claimant's own private keys leak at any time.
    KeyCompromise,
    /// Every ephemeral of the claimant and of its partners leaks at any time.
    LeakedEphemerals,
    /// Every exponent leaks after the run.
    BrokenGroup,
    /// The claimed key of every run but the claimant and its partner leaks once that run has ended.
    OtherSessionKeys,
}

impl Standard {
    pub const ALL: [Standard; 6] = [
        Standard::ForwardSecrecy,
        Standard::WeakForwardSecrecy,
        Standard::KeyCompromise,
        Standard::LeakedEphemerals,
        Standard::BrokenGroup,
        Standard::OtherSessionKeys,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Standard::ForwardSecrecy => "forward secrecy",
            Standard::WeakForwardSecrecy => "weak forward secrecy",
            Standard::KeyCompromise => "resistance to key-compromise impersonation",
            Standard::LeakedEphemerals => "resistance to leaked ephemerals",
            Standard::BrokenGroup => "resistance to a later break of Diffie-Hellman",
            Standard::OtherSessionKeys => "resistance to leaked keys of other sessions",
        }
    }

    /// How long it keeps each asset safe, unless it takes nothing from `top` and so asks nothing.
    pub(super) fn point(self, assets: &[Asset], top: &[Safe]) -> Option<Point> {
        let ceiling = |asset: &Asset| match (self, asset.kind) {
            (Standard::BrokenGroup, _)
                if asset.term().is_some_and(|it| it.sort().is_exponent()) =>
            {
                Safe::UntilTheEnd
            }
            (
                Standard::ForwardSecrecy | Standard::WeakForwardSecrecy,
                AssetKind::OwnKey | AssetKind::OtherKey,
            ) => Safe::UntilTheEnd,
            (Standard::KeyCompromise, AssetKind::OwnKey) => Safe::Never,
            (Standard::LeakedEphemerals, AssetKind::Ephemeral) => Safe::Never,
            _ => Safe::ForEver,
        };
        let point: Point = assets.iter().zip(top).map(|(it, &top)| ceiling(it).min(top)).collect();
        (point != top).then_some(point)
    }
}
