//! The strands of a skeleton as runs of roles, given kinship. A search may turn a strand into one
//! of a kindred role, the claimant included.

use super::searches::Searches;
use crate::algebra::{Symbol, Term};
use crate::model::{Likeness, Node, RoleId};
use crate::notation::Notation;
use crate::skeleton::Skeleton;

pub struct Runs {
    /// The position at which a claimant ends.
    end: usize,
    /// For each role, how its runs are claimants, if they can be.
    claiming: Vec<Option<Likeness>>,
    /// For each role, those as which its runs can be partners.
    kin: Vec<Vec<Likeness>>,
}

impl Runs {
    pub fn new(searches: &Searches) -> Self {
        let (protocol, end) = (searches.protocol, searches.end());
        let claiming =
            protocol.role_ids().map(|role| protocol.as_kin(role, searches.role, end + 1));
        let kin = protocol.role_ids().map(|role| protocol.programs_of(role));
        Runs { end, claiming: claiming.collect(), kin: kin.collect() }
    }

    /// Where the claimant ends.
    pub fn end(&self, skeleton: &Skeleton) -> Node {
        skeleton.point_of_view[0].at(self.end)
    }

    /// The claimant's values for the variables of the claiming role.
    pub fn claimed(&self, skeleton: &Skeleton) -> Option<Vec<Term>> {
        let strand = skeleton.strand(skeleton.point_of_view[0]);
        Some(self.claiming[strand.role.0].as_ref()?.bindings(&strand.bindings))
    }

    /// The values of the variables of `role`, if `node` is an event of a run of it.
    pub fn values(&self, skeleton: &Skeleton, node: Node, role: RoleId) -> Option<Vec<Term>> {
        let strand = skeleton.strand(node.strand);
        let likeness = self.kin[strand.role.0].iter().find(|it| it.role == role)?;
        (node.index() < likeness.height.min(strand.height()))
            .then(|| likeness.bindings(&strand.bindings))
    }
}

/// Two runs' different values for a variable. The first that is not called as the variable is gets its name:
/// `b = b-0` and `b`, or `b` and `b = b-0`.
pub fn contrast(variable: Symbol, values: [Term; 2], notation: &Notation) -> [String; 2] {
    // Two values may differ only where a brief form leaves something out.
    let brief = values.map(|value| notation.brief(value));
    match if brief[0] == brief[1] { values.map(|value| notation.item(value)) } else { brief } {
        [first, second] if first == variable.as_str() => [first, format!("{variable} = {second}")],
        [first, second] => [format!("{variable} = {first}"), second],
    }
}
