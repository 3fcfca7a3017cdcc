//! Claims, answered by the shape search and so for any number of runs.
//!
//! Each claim becomes a few problems whose point of view is one or more full runs of its role. A
//! branch ends as soon as it has what the claim asks for, and the search at the first attack.

use std::sync::Arc;

use super::partners::{Agreement, runs};
use super::{Inquiry, Judgement, Search, Verdict};
use crate::algebra::{Names, Term, Var, VarSupply};
use crate::model::{
    Assumed, Assumption, Claim, Instance, Model, Problem, Property, Protocol, RoleId, RoleKind,
    Settings,
};
use crate::replay::Question;
use crate::search::{Aim, Derivation, Predicate, search};
use crate::skeleton::Skeleton;

/// The most runs that are compared with each other to settle injectivity.
const MAX_RUNS: usize = 3;

pub struct ClaimResult {
    /// The protocol as written. That of each search has the roles for `leak-old` too.
    pub protocol: Arc<Protocol>,
    pub role: RoleId,
    pub claim: Claim,
    /// What the claim assumes of a run, over the role's parameters.
    pub assumptions: Vec<Assumption>,
    pub judgement: Judgement,
    /// The search that the judgement rests on. It has the attack, if there is one.
    pub search: Search,
}

pub(super) struct Subject<'a> {
    written: &'a Arc<Protocol>,
    with_leaks: Arc<Protocol>,
    role: RoleId,
    claim: &'a Claim,
}

pub(super) fn subjects(model: &Model) -> Vec<Subject<'_>> {
    let mut subjects = Vec::new();
    for written in
        model.protocols.iter().filter(|p| p.roles.iter().any(|role| !role.claims.is_empty()))
    {
        let with_leaks = Arc::new(written.with_leaks());
        for role in written.role_ids() {
            let claims = written.role(role).claims.iter();
            subjects.extend(claims.map(|claim| Subject {
                written,
                with_leaks: Arc::clone(&with_leaks),
                role,
                claim,
            }));
        }
    }
    subjects
}

pub(super) fn judge(inquiry: &Inquiry, subject: Subject) -> ClaimResult {
    let Subject { written, role, claim, .. } = subject;
    let assumptions = claim.assumptions(written, role);
    let trial = Trial {
        inquiry,
        subject: &subject,
        assumptions: &assumptions,
        length: written.role(role).trace.len(),
    };
    let (judgement, search) = trial.run();
    ClaimResult {
        protocol: Arc::clone(written),
        role,
        claim: claim.clone(),
        assumptions,
        judgement,
        search,
    }
}

struct Trial<'a> {
    inquiry: &'a Inquiry<'a>,
    subject: &'a Subject<'a>,
    assumptions: &'a [Assumption],
    /// The height of a full run.
    length: usize,
}

type Outcome = (Judgement, Search);

impl Trial<'_> {
    fn run(&self) -> Outcome {
        let possible = self.search(self.problem(1, self.length, &[]), Aim::any_shape());
        if possible.derivation.is_dead() {
            return (Judgement::new(Verdict::Vacuous, Some(self.obstacle())), possible);
        }
        let outcome = self.decide(&possible);
        let outcome = self.against_active(&outcome.0, &possible).unwrap_or(outcome);
        match possible.derivation.limit() {
            Some(limit)
                if outcome.0.verdict == Verdict::Holds && !possible.derivation.satisfied =>
            {
                (Judgement::unknown(format!("{limit} before any complete run was found")), possible)
            }
            _ => outcome,
        }
    }

    fn decide(&self, possible: &Search) -> Outcome {
        match &self.subject.claim.property {
            Property::Secret(term) => self.secrecy(*term),
            Property::Agree { partner, on, injective } => {
                let agreement = self.agreement(*partner, on.clone());
                match self.correspondence(&agreement, 1) {
                    (judgement, single) if *injective && judgement.verdict == Verdict::Holds => {
                        self.injectivity(&agreement, possible).unwrap_or((judgement, single))
                    }
                    outcome => outcome,
                }
            }
        }
    }

    /// What holds against the active adversary holds against a passive one. That search can end
    /// where the passive one does not, as when a role forwards whatever it is given.
    fn against_active(&self, passive: &Judgement, possible: &Search) -> Option<Outcome> {
        let Inquiry { settings, watch } = self.inquiry;
        if !settings.passive || passive.verdict != Verdict::Unknown || passive.internal_error {
            return None;
        }
        let settings = &Settings { passive: false, ..(*settings).clone() };
        let inquiry = &Inquiry { settings, watch: watch.clone() };
        Some(Trial { inquiry, ..*self }.decide(possible))
            .filter(|(active, _)| active.verdict == Verdict::Holds)
    }

    /// `count` runs of the role, which have the same values for the `shared` parameters.
    fn problem(&self, count: usize, height: usize, shared: &[Var]) -> Problem {
        let Subject { with_leaks: protocol, role, claim, .. } = self.subject;
        let mut supply = VarSupply::default();
        let (mut vars, mut strands, mut assumptions) = (Vec::new(), Vec::new(), Vec::new());
        for run in 0..count {
            let mut bindings: Vec<Term> = Vec::new();
            for param in &protocol.role(*role).params {
                let is_new = run == 0 || !shared.contains(param);
                vars.extend(is_new.then(|| supply.copy_of(*param)));
                bindings.push(vars[if is_new { vars.len() - 1 } else { param.number() }].term());
            }
            assumptions
                .extend(self.assumptions.iter().map(|a| a.map(|term| term.instantiate(&bindings))));
            bindings.truncate(protocol.role(*role).params_at(height).len());
            strands.push(Instance { role: *role, height, bindings });
        }
        Problem {
            protocol: Arc::clone(protocol),
            vars,
            strands,
            precedes: Vec::new(),
            assumptions,
            constraints: Vec::new(),
            priorities: Vec::new(),
            goals: Vec::new(),
            annotations: Vec::new(),
            location: claim.location.clone(),
        }
    }

    fn search(&self, problem: Problem, aim: Aim) -> Search {
        let mut context = self.inquiry.context(&problem);
        // A run of some other role is no partner, however alike the two may look.
        context.distinct_roles = true;
        let derivation = search(&context, aim);
        Search { problem, derivation }
    }

    /// Searches for a shape that is not `safe`, which must hold of every instance if it holds.
    fn refute(
        &self,
        problem: Problem,
        safe: Predicate,
        failure: impl Fn(&Skeleton) -> String,
    ) -> Outcome {
        let is_attack = |skeleton: &Skeleton| !safe(skeleton);
        let search = self.search(problem, Aim::until(&is_attack, safe));
        let attacks = search.derivation.shapes().filter(|(_, vertex)| is_attack(&vertex.skeleton));
        let failures = attacks.map(|(label, vertex)| (label, failure(&vertex.skeleton))).collect();
        let question = Question::Claim(self.subject.role, self.subject.claim);
        (Judgement::of(&search, question, self.inquiry.settings, failures), search)
    }

    /// Names the first reception that no execution gets past.
    fn obstacle(&self) -> String {
        let role = self.subject.written.role(self.subject.role);
        let receptions: Vec<usize> =
            (0..self.length).filter(|&index| role.trace[index].is_recv()).collect();
        let attempt =
            |height| self.search(self.problem(1, height, &[]), Aim::any_shape()).derivation;
        let mut attempts = receptions.into_iter().map(|index| (index, attempt(index + 1)));
        // A search that dies before any test was killed by the assumptions or the rules.
        let is_to_blame = |(index, dead): &(usize, Derivation)| {
            dead.vertices().any(|(_, vertex)| vertex.test.is_some())
                && (*index == 0 || !attempt(*index).is_dead())
        };
        match attempts.find(|(_, search)| search.is_dead()).filter(is_to_blame) {
            Some((index, _)) => {
                let (event, names) = (role.trace[index], Names::new(role.params.iter().copied()));
                let channel = event
                    .message
                    .channel()
                    .map_or(String::new(), |channel| names.show(channel) + " ");
                let shown = format!(
                    "({} {channel}{})",
                    event.keyword(),
                    names.show(event.message.content())
                );
                format!(
                    "{} can never finish: nothing can supply its event {}, {shown}",
                    role.name,
                    index + 1
                )
            }
            None => format!(
                "{} can never finish: the assumptions or the rules forbid its run",
                role.name
            ),
        }
    }

    fn secrecy(&self, secret: Term) -> Outcome {
        let mut problem = self.problem(1, self.length, &[]);
        let bindings = vec![secret.instantiate(&problem.strands[0].bindings)];
        problem.strands.push(Instance { role: RoleId::LISTENER, height: 2, bindings });
        let protocol = &self.subject.with_leaks;
        // What leaks only after the run has ended does not count against it.
        let leaks_late = |skeleton: &Skeleton| {
            let end = skeleton.point_of_view[0].at(self.length - 1);
            skeleton.events().any(|(node, event)| {
                event.is_send()
                    && protocol.role(skeleton.strand(node.strand).role).kind == RoleKind::Leak
                    && skeleton.precedes(end, node)
            })
        };
        self.refute(problem, &leaks_late, |shape| {
            let heard = shape.strand(shape.point_of_view[1]).bindings[0];
            format!("the adversary learns {}", shape.names().show(heard))
        })
    }

    fn agreement(&self, partner: RoleId, on: Vec<(Var, Var)>) -> Agreement {
        let heights = on
            .iter()
            .map(|(_, theirs)| self.subject.written.role(partner).height_of(theirs.term()));
        Agreement { end: self.length - 1, partner, height: heights.max().unwrap_or(1), on }
    }

    /// Whether any `count` distinct runs that agree with each other have distinct partners.
    fn correspondence(&self, agreement: &Agreement, count: usize) -> Outcome {
        let shared: Vec<Var> = agreement.on.iter().map(|&(mine, _)| mine).collect();
        let safe = |skeleton: &Skeleton| runs(skeleton).len() < count || agreement.is_met(skeleton);
        self.refute(self.problem(count, self.length, &shared), &safe, |shape| {
            self.disagreement(agreement, shape)
        })
    }

    fn disagreement(&self, agreement: &Agreement, shape: &Skeleton) -> String {
        let protocol = self.subject.written;
        let (own, partner) =
            (protocol.role(self.subject.role).name, protocol.role(agreement.partner).name);
        let runs = runs(shape);
        if runs.len() > 1 {
            let too_few = if runs.len() == 2 { "the same run" } else { "fewer runs" };
            return format!("{} runs of {own} finish on {too_few} of {partner}", runs.len());
        }
        let (names, mine) = (shape.names(), &shape.strand(runs[0]).bindings);
        let others = shape
            .strand_ids()
            .filter(|&id| id != runs[0] && shape.strand(id).role == agreement.partner);
        let differences = others.map(|id| {
            let differs = |(ours, theirs): &(Var, Var)| match shape
                .strand(id)
                .bindings
                .get(theirs.number())
            {
                Some(&value) if value == mine[ours.number()] => None,
                Some(&value) => Some(format!(
                    "{} = {} where {own} has {}",
                    theirs.name(),
                    names.show(value),
                    names.show(mine[ours.number()])
                )),
                None => Some(format!("no {} yet", theirs.name())),
            };
            agreement.on.iter().filter_map(differs).collect::<Vec<_>>()
        });
        match differences.min_by_key(Vec::len) {
            None => format!("{own} finishes with no run of {partner} at all"),
            Some(none) if none.is_empty() => {
                format!("{own} can finish before the run of {partner} agrees with it")
            }
            Some(differences) => {
                format!("the nearest run of {partner} has {}", differences.join(", "))
            }
        }
    }

    /// Given that each run has a partner, settles whether runs can be given distinct ones. Gives
    /// nothing if they can because of a value that is fresh in each run.
    fn injectivity(&self, agreement: &Agreement, possible: &Search) -> Option<Outcome> {
        if self.agrees_on_fresh_value(agreement, possible) {
            return None;
        }
        let shared: Vec<Var> = agreement.on.iter().map(|&(mine, _)| mine).collect();
        let mut last = None;
        for count in 2..=MAX_RUNS {
            let (judgement, search) = self.correspondence(agreement, count);
            if judgement.verdict != Verdict::Holds {
                return Some((judgement, search));
            }
            // If this many runs never agree with each other, smaller groups are all there are.
            let collapsed = |skeleton: &Skeleton| runs(skeleton).len() < count;
            let distinct = |skeleton: &Skeleton| !collapsed(skeleton);
            let group = self.search(
                self.problem(count, self.length, &shared),
                Aim::until(&distinct, &collapsed),
            );
            if group.derivation.finished()
                && !group.derivation.shapes().any(|(_, v)| distinct(&v.skeleton))
            {
                return Some((judgement, group));
            }
            last = Some(search);
        }
        let reason = format!(
            "any {MAX_RUNS} runs have distinct partners, but no fresh value shows that more do"
        );
        last.map(|search| (Judgement::unknown(reason), search))
    }

    /// Whether every run has a partner that holds, in one and the same variable, a value that is
    /// fresh in that run. Such a partner serves no other.
    fn agrees_on_fresh_value(&self, agreement: &Agreement, possible: &Search) -> bool {
        let protocol = self.subject.written;
        let (role, partner) = (protocol.role(self.subject.role), protocol.role(agreement.partner));
        let assumed =
            role.assumptions.iter().map(|inherited| &inherited.assumption).chain(self.assumptions);
        let is_chosen = |fresh: &&Assumption| {
            let first = role.trace.iter().find(|event| match fresh.kind {
                Assumed::UniqOrig => event.message.carries(fresh.term),
                Assumed::UniqGen => event.message.contains(fresh.term),
                _ => false,
            });
            first.is_some_and(|event| event.is_send())
        };
        let fresh: Vec<Var> =
            assumed.filter(is_chosen).filter_map(|fresh| fresh.term.var()).collect();
        if agreement.on.iter().any(|(mine, _)| fresh.contains(mine)) {
            return true;
        }
        let mut pairs =
            fresh.iter().flat_map(|&mine| partner.params.iter().map(move |&theirs| (mine, theirs)));
        pairs.any(|pair| {
            let tighter = self.agreement(agreement.partner, [&agreement.on[..], &[pair]].concat());
            let is_met = |skeleton: &Skeleton| tighter.is_met(skeleton);
            possible.derivation.shapes().all(|(_, vertex)| is_met(&vertex.skeleton)) && {
                let is_unmet = |skeleton: &Skeleton| !is_met(skeleton);
                let all = self
                    .search(self.problem(1, self.length, &[]), Aim::until(&is_unmet, &is_met))
                    .derivation;
                all.finished() && all.shapes().all(|(_, vertex)| is_met(&vertex.skeleton))
            }
        })
    }
}
