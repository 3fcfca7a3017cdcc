//! Asking one claim under one compromise after another, with a search only where monotonicity
//! does not already give the answer.

use super::frontier::{Frontier, Point, Safe, frontier, is_below, with};
use super::secrets::{Asset, assets, is_private, other_session_keys};
use super::{Finding, FindingId, Need, Standard, Strength};
use crate::kernel::Subject;
use crate::model::{Claim, Reveal, Secret, Settings, When, is_bound};
use crate::skeleton::Monitor;
use crate::syntax::Location;
use crate::verdict::Verdict;
use crate::verdict::claims::{self, ClaimResult, StatedClaim};
use crate::verdict::engines::{self, Proofs};
use crate::verdict::inquiry::Inquiry;

pub(super) struct Probe<'a> {
    pub subject: StatedClaim<'a>,
    settings: &'a Settings,
    monitor: &'a Monitor,
    assets: Vec<Asset>,
    top: Point,
    findings: Vec<Finding>,
    asked: Vec<(Point, FindingId)>,
}

impl<'a> Probe<'a> {
    /// For the strongest claim of a ladder that is true, or else the weakest.
    pub fn of_ladder(
        rungs: &[StatedClaim<'a>],
        settings: &'a Settings,
        monitor: &'a Monitor,
    ) -> Self {
        let ladder = if rungs.len() > 1 { rungs } else { &[] };
        let Some(result) =
            claims::descend(ladder, |rung| judge(rung, settings, monitor, false)).pop()
        else {
            return Probe::new(rungs[0], settings, monitor);
        };
        let rung = rungs.iter().find(|rung| rung.claim.property == result.claim.property);
        let mut probe = Probe::new(*rung.unwrap_or(&rungs[0]), settings, monitor);
        // A rung gives nothing up.
        probe.asked.push((probe.top.clone(), Strength::UNCOMPROMISED));
        probe.findings.push(Finding { result, passive: settings.passive });
        probe
    }

    fn new(subject: StatedClaim<'a>, settings: &'a Settings, monitor: &'a Monitor) -> Self {
        let assets = assets(subject.written, subject.role, subject.claim);
        let top = vec![
            if subject.claim.looks_ahead() { Safe::ForEver } else { Safe::UntilTheEnd };
            assets.len()
        ];
        Probe { subject, settings, monitor, assets, top, findings: Vec::new(), asked: Vec::new() }
    }

    pub fn strength(mut self, locations: Vec<Location>) -> Strength {
        let (mut sets, mut open, mut standards) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(found) = self.checked_frontier() {
            sets.extend(found.least.iter().map(|point| self.needs(point)));
            open.extend(found.greatest.iter().map(|point| self.ask(point)));
            open.retain(|&id| self.verdict(id) != Verdict::Violated);
            standards.extend(Standard::ALL.iter().filter_map(|&it| Some((it, self.standard(it)?))));
        }
        standards.iter().for_each(|&(_, id)| _ = self.confirm(id));
        let notes = self.notes(&standards);
        let secrets = self.assets.iter().map(|asset| asset.secret).collect();
        Strength { locations, secrets, sets, open, standards, notes, findings: self.findings }
    }

    /// The frontier, if the claim holds with nothing given up. Whatever holds follows from one of
    /// its least points, so those are proved. If that shows the search wrong, it is sought again.
    fn checked_frontier(&mut self) -> Option<Frontier> {
        let top = self.top.clone();
        while self.is_shown(&top) {
            let found = frontier(top.clone(), &mut |point| self.is_shown(point));
            let least: Vec<FindingId> = found.least.iter().map(|point| self.ask(point)).collect();
            if least.into_iter().all(|id| self.confirm(id)) {
                return Some(found);
            }
        }
        None
    }

    /// Has a finding proved, and says whether it still holds.
    fn confirm(&mut self, id: FindingId) -> bool {
        let Finding { mut result, passive } = self.findings.remove(id.0);
        let settings = &Settings { passive, ..self.settings.clone() };
        let subject = Subject::Claim(&result.protocol, result.role, &result.claim);
        result.answer =
            engines::confirm(&Inquiry::start(settings, self.monitor), subject, result.answer);
        self.findings.insert(id.0, Finding { result, passive });
        self.verdict(id) == Verdict::Holds
    }

    fn notes(&self, standards: &[(Standard, FindingId)]) -> Vec<String> {
        let mut notes = Vec::new();
        let forward = standards.iter().find(|&&(standard, id)| {
            matches!(standard, Standard::ForwardSecrecy | Standard::WeakForwardSecrecy)
                && self.verdict(id) == Verdict::Holds
        });
        if let Some((standard, point, id)) =
            forward.and_then(|&(it, id)| Some((it, it.point(&self.assets, &self.top)?, id)))
        {
            let settings =
                &Settings { passive: self.findings[id.0].passive, ..self.settings.clone() };
            let claim = &Claim { reveals: self.reveals(&point), ..self.subject.claim.clone() };
            let inquiry = Inquiry::start(settings, self.monitor);
            let erasures = claims::erasures(&inquiry, StatedClaim { claim, ..self.subject });
            notes.extend(erasures.iter().map(|note| format!("for {}, {note}", standard.name())));
        }
        let role = self.subject.written.role(self.subject.role);
        let has_private_keys = self.assets.iter().filter_map(|it| it.secret.term()).any(is_private);
        let is_asked = standards.iter().any(|&(standard, _)| standard == Standard::KeyCompromise);
        if !standards.is_empty() && !is_asked && has_private_keys && role.actor.is_none() {
            notes.push(format!(
                "key-compromise impersonation is not asked, since the keys of {} do not show who acts \
                 in it; give it the clause (actor NAME)",
                role.name
            ));
        }
        let assurances = self.findings.iter().filter_map(|it| it.result.answer.assurance());
        let shortfall = assurances.filter_map(|assurance| assurance.shortfall()).next();
        notes.extend(shortfall.map(|reason| format!("not all of this is checked: {reason}")));
        notes
    }

    fn needs(&mut self, point: &[Safe]) -> Vec<Need> {
        let need = |(place, &safe): (usize, &Safe)| {
            let otherwise = self.ask(&with(point, place, safe.lower()?));
            Some(Need { secret: self.assets[place].secret, safe, otherwise })
        };
        point.iter().enumerate().filter_map(need).collect()
    }

    fn standard(&mut self, standard: Standard) -> Option<FindingId> {
        if standard == Standard::OtherSessionKeys {
            let StatedClaim { written, role, claim } = self.subject;
            return Some(self.judge(other_session_keys(written, role, claim)?, false));
        }
        let point = standard.point(&self.assets, &self.top)?;
        let active = self.ask(&point);
        Some(match (standard, self.verdict(active)) {
            (Standard::WeakForwardSecrecy, Verdict::Violated | Verdict::Unknown) => {
                self.judge(self.reveals(&point), true)
            }
            // The exponents of other runs fall too, and those are no assets.
            (Standard::BrokenGroup, Verdict::Holds | Verdict::Unknown) => {
                let all = Reveal { secret: Secret::AllExponents, when: When::AfterRun };
                self.judge(vec![all], false)
            }
            _ => active,
        })
    }

    fn verdict(&self, id: FindingId) -> Verdict {
        self.findings[id.0].result.answer.verdict()
    }

    fn is_shown(&mut self, point: &[Safe]) -> bool {
        let id = self.ask(point);
        self.verdict(id) == Verdict::Holds
    }

    /// A finding that settles the claim at `point`, or else the `unknown` at that very point.
    fn ask(&mut self, point: &[Safe]) -> FindingId {
        let settles = |(at, id): &&(Point, FindingId)| match self.verdict(*id) {
            Verdict::Holds => is_below(at, point),
            Verdict::Violated => is_below(point, at),
            Verdict::Vacuous | Verdict::Unknown => false,
        };
        let mut asked = self.asked.iter();
        if let Some(&(_, id)) =
            asked.clone().rfind(settles).or_else(|| asked.find(|it| it.0 == point))
        {
            return id;
        }
        let id = self.judge(self.reveals(point), false);
        let milder = self.as_used(point, id).filter(|milder| milder != point);
        let again =
            milder.map(|milder| self.carry(id, &milder).unwrap_or_else(|| self.ask(&milder)));
        if let Some(again) = again.filter(|&it| self.verdict(it) == Verdict::Violated) {
            return again;
        }
        self.asked.push((point.to_vec(), id));
        id
    }

    /// The finding that the attack of another is one at `point` too, if `replay` says so.
    fn carry(&mut self, from: FindingId, point: &[Safe]) -> Option<FindingId> {
        let claim = &Claim { reveals: self.reveals(point), ..self.subject.claim.clone() };
        let (inquiry, attack) = (
            Inquiry::start(self.settings, self.monitor),
            self.findings[from.0].result.answer.attack()?,
        );
        let result = claims::judge_by(&inquiry, StatedClaim { claim, ..self.subject }, attack)?;
        self.findings.push(Finding { result, passive: self.settings.passive });
        let id = FindingId(self.findings.len() - 1);
        self.asked.push((point.to_vec(), id));
        Some(id)
    }

    /// `point`, with all kept safe that its attack does not reveal. An attack there settles more.
    fn as_used(&self, point: &[Safe], id: FindingId) -> Option<Point> {
        let result = &self.findings[id.0].result;
        let attack = result.answer.attack()?;
        let (protocol, run) = (&attack.problem.protocol, &attack.execution.run);
        let claimant = Some(&run.strands[run.point_of_view[0].number()])
            .filter(|it| it.role == result.role)?;
        let revealed = run.strands.iter().filter(|strand| protocol.role(strand.role).is_reveal());
        let gives = |secret: Secret, atom| match secret.term() {
            Some(term) if !is_bound(term, &claimant.bindings) => false,
            Some(_) => secret.map(|term| term.instantiate(&claimant.bindings)).covers(atom),
            None => secret.may_cover(atom) || secret.message().is_some(),
        };
        let is_used = |asset: &Asset| {
            let mut secrets = asset.reveals(When::AnyTime).map(|reveal| reveal.secret);
            secrets.any(|secret| revealed.clone().any(|strand| gives(secret, strand.bindings[0])))
        };
        let places = self.assets.iter().zip(point).zip(&self.top);
        Some(places.map(|((asset, &safe), &top)| if is_used(asset) { safe } else { top }).collect())
    }

    fn reveals(&self, point: &[Safe]) -> Vec<Reveal> {
        let given =
            self.assets.iter().zip(point).zip(&self.top).filter(|((_, safe), top)| safe < top);
        let when = |safe: Safe| if safe == Safe::Never { When::AnyTime } else { When::AfterRun };
        given.flat_map(|((asset, &safe), _)| asset.reveals(when(safe))).collect()
    }

    fn judge(&mut self, reveals: Vec<Reveal>, passive: bool) -> FindingId {
        let passive = passive || self.settings.passive;
        let settings = &Settings { passive, ..self.settings.clone() };
        let claim = &Claim { reveals, ..self.subject.claim.clone() };
        let subject = StatedClaim { claim, ..self.subject };
        // To give up more only allows more executions.
        let mut uncompromised =
            self.findings.first().filter(|it| it.passive == passive).into_iter();
        let is_seen = uncompromised.any(|it| it.result.answer.verdict() == Verdict::Holds);
        let result = judge(subject, settings, self.monitor, is_seen);
        self.findings.push(Finding { result, passive });
        FindingId(self.findings.len() - 1)
    }
}

/// Most findings follow from others, and need no proof of their own.
fn judge(
    stated: StatedClaim,
    settings: &Settings,
    monitor: &Monitor,
    is_seen: bool,
) -> ClaimResult {
    let proofs = if settings.require_checked { Proofs::Now } else { Proofs::Later };
    claims::judge(&Inquiry::start(settings, monitor), stated, proofs, is_seen)
}
