//! What was found out about the strength of one claim.

use super::frontier::Safe;
use super::secrets::Standard;
use crate::model::Secret;
use crate::syntax::Location;
use crate::verdict::Verdict;
use crate::verdict::claims::ClaimResult;

/// The position of a finding among those about one claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FindingId(pub(super) usize);

/// The verdict on a claim under one compromise.
pub struct Finding {
    pub result: ClaimResult,
    pub passive: bool,
}

/// A secret that must stay safe, with the finding when it is safe for less long.
pub struct Need {
    pub secret: Secret,
    pub safe: Safe,
    pub otherwise: FindingId,
}

pub struct Strength {
    /// Of the claims that ask this, apart from what they give up.
    pub locations: Vec<Location>,
    /// The secrets that were tried.
    pub secrets: Vec<Secret>,
    /// Any one of these is enough. There is none unless the claim holds with nothing given up.
    pub sets: Vec<Vec<Need>>,
    /// The findings that are `unknown`, and might hide a further set.
    pub open: Vec<FindingId>,
    pub standards: Vec<(Standard, FindingId)>,
    /// What the answers rest on, what is not checked, and what was not asked.
    pub notes: Vec<String>,
    /// The first is that with nothing given up.
    pub(super) findings: Vec<Finding>,
}

impl Strength {
    pub const UNCOMPROMISED: FindingId = FindingId(0);

    pub fn finding(&self, id: FindingId) -> &Finding {
        &self.findings[id.0]
    }

    pub fn verdict(&self, id: FindingId) -> Verdict {
        self.finding(id).result.answer.verdict()
    }

    /// The findings that a report refers to and that need explaining, each once.
    pub fn cited(&self) -> Vec<FindingId> {
        let needs = self.sets.iter().flatten().map(|need| need.otherwise);
        let all = [Strength::UNCOMPROMISED].into_iter().chain(needs).chain(self.open.clone());
        let mut cited = Vec::new();
        for id in all.chain(self.standards.iter().map(|&(_, id)| id)) {
            cited
                .extend((self.verdict(id) != Verdict::Holds && !cited.contains(&id)).then_some(id));
        }
        cited
    }
}
