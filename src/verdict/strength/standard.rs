//! The compromises that have names in the literature.

use super::frontier::{Point, Safe};
use super::secrets::{Asset, AssetKind};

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
}

impl Standard {
    pub const ALL: [Standard; 5] = [
        Standard::ForwardSecrecy,
        Standard::WeakForwardSecrecy,
        Standard::KeyCompromise,
        Standard::LeakedEphemerals,
        Standard::BrokenGroup,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Standard::ForwardSecrecy => "forward secrecy",
            Standard::WeakForwardSecrecy => "weak forward secrecy",
            Standard::KeyCompromise => "resistance to key-compromise impersonation",
            Standard::LeakedEphemerals => "resistance to leaked ephemerals",
            Standard::BrokenGroup => "resistance to a later break of Diffie-Hellman",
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
