//! The strength of each claim: the least sets of secrets that must stay safe for it to hold.

mod findings;
mod frontier;
mod passwords;
mod probe;
mod secrets;

use std::sync::Arc;

use rayon::prelude::*;

pub use self::findings::{Finding, FindingId, Need, Strength};
pub use self::frontier::Safe;
use self::probe::Probe;
pub use self::secrets::Standard;
use super::claims::{self, StatedClaim};
use super::{Status, Verdict};
use crate::model::{Model, Settings};
use crate::skeleton::Monitor;
use crate::syntax::Location;

/// The strength of all the claims of one model.
pub struct Survey {
    pub model: Arc<Model>,
    pub settings: Settings,
    pub claims: Vec<Strength>,
    /// Whether each shared key is unguessable. That it is not is no bad news.
    pub passwords: Vec<Strength>,
}

impl Survey {
    /// An attack that needs a compromise is an answer, and no bad news.
    pub fn status(&self) -> Status {
        let of_claim = |it: &Strength| match it.verdict(Strength::UNCOMPROMISED) {
            Verdict::Violated => Status::Violated,
            _ if it.cited().iter().all(|&id| it.verdict(id) == Verdict::Violated) => Status::Clean,
            _ => Status::Unsettled,
        };
        self.claims.iter().map(of_claim).max().unwrap_or(Status::Unsettled)
    }
}

/// Surveys every claim, on the current thread pool.
pub fn survey(model: Arc<Model>, settings: Settings, monitor: &Monitor) -> Survey {
    let mut groups: Vec<(Probe, Vec<Location>)> = Vec::new();
    for rungs in claims::subjects(&model) {
        let probe = Probe::of_ladder(&rungs, &settings, monitor);
        let location = probe.subject.claim.location.clone();
        match groups.iter_mut().find(|(other, _)| asks_the_same(other.subject, probe.subject)) {
            Some((_, locations)) => locations.push(location),
            None => groups.push((probe, vec![location])),
        }
    }
    let weigh = |(probe, locations)| Probe::strength(probe, locations);
    // A thread that waits takes up other work, which would run down the clock of its own search.
    let claims = match settings.timeout {
        Some(_) => groups.into_iter().map(weigh).collect(),
        None => groups.into_par_iter().with_max_len(1).map(weigh).collect(),
    };
    let of_protocol = |written| {
        let (questions, settings) =
            (passwords::questions(Arc::as_ref(written)).into_iter(), &settings);
        questions.map(move |question| passwords::judge(written, &question, settings, monitor))
    };
    let passwords = model.protocols.iter().flat_map(of_protocol).collect();
    Survey { model, settings, claims, passwords }
}

fn asks_the_same(a: StatedClaim, b: StatedClaim) -> bool {
    let length = |it: StatedClaim| it.claim.length(it.written.role(it.role));
    Arc::ptr_eq(a.written, b.written)
        && (a.role, length(a), &a.claim.property) == (b.role, length(b), &b.claim.property)
        && a.claim.added == b.claim.added
}
