//! Whether a claim speaks of a run, and fails of it.

use super::assumptions::Assumptions;
use super::bundle::Bundle;
use super::formula::Structure;
use super::point_of_view::{View, assumed_by};
use super::terms::{bind, replace};
use super::{Checked, Fault};
use crate::algebra::{Sort, Term, Var};
use crate::model::{
    Assumed, Claim, Claimant, Node, OtherRuns, Problem, Property, RoleId, RoleKind, Secret,
    StrandId, When, is_bound,
};

/// The runs of which a claim speaks: the distinct claimants in the point of view. Only injectivity
/// is about several.
pub struct Claimants<'a> {
    claim: &'a Claim,
    bundle: &'a Bundle<'a>,
    /// How many events a claimant has.
    length: usize,
    runs: Vec<(StrandId, Claimant)>,
}

impl<'a> Claimants<'a> {
    pub fn new(role: RoleId, claim: &'a Claim, bundle: &'a Bundle<'a>) -> Checked<Self> {
        let length = claim.length(bundle.protocol.role(role));
        let kinds = claim.claimants(bundle.protocol, role);
        let mut runs: Vec<(StrandId, Claimant)> = Vec::new();
        for &strand in &bundle.run.point_of_view {
            let full = bundle.run.strands.get(strand.number()).filter(|run| run.height >= length);
            let kind = full.and_then(|run| {
                kinds.iter().rfind(|kind| kind.role == run.role && kind.height <= run.height)
            });
            Fault::PointOfView.unless(kind.is_some() || !runs.is_empty(), || NO_CLAIMANT.into())?;
            if runs.iter().all(|run| run.0 != strand) {
                runs.extend(kind.map(|kind| (strand, kind.clone())));
            }
        }
        Fault::PointOfView.unless(!runs.is_empty(), || NO_CLAIMANT.into())?;
        if !matches!(claim.property, Property::Agree { injective: true, .. }) {
            runs.truncate(1);
        }
        Ok(Claimants { claim, bundle, length, runs })
    }

    /// The claimants as a problem, and that problem as it stands in the run.
    pub fn view(&self, role: RoleId) -> (Problem, View) {
        let protocol = self.bundle.protocol;
        let kinds: Vec<&Claimant> = self.runs.iter().map(|run| &run.1).collect();
        let assumed = self.claim.assumptions(protocol, role);
        let problem = self.claim.point_of_view(protocol, &kinds, &[], &assumed);
        let strands: Vec<StrandId> = self.runs.iter().map(|run| run.0).collect();
        let images =
            assumed_by(&problem).into_iter().map(|it| (it, it.map(|t| self.image(&problem, t))));
        let assumptions = images.collect();
        (problem, View { strands, assumptions, constraints: Vec::new() })
    }

    /// A term of the claimants' problem, as it stands in the run.
    fn image(&self, problem: &Problem, term: Term) -> Term {
        replace(term, &|var: Var| {
            let mut pairs = problem.strands.iter().zip(&self.runs).flat_map(|(stated, run)| {
                stated.bindings.iter().zip(&self.bundle.instance(run.0).bindings)
            });
            pairs.find(|pair| *pair.0 == var.term()).map_or(var.term(), |pair| *pair.1)
        })
    }

    /// The secret of `unguessable`, as it is written and as it stands in the run.
    pub fn password(&self) -> Option<(Term, Term)> {
        self.claim.password().map(|written| (written, self.value(0, written)))
    }

    pub fn dropped_keys(&self, role: RoleId) -> Vec<Term> {
        let mut keys = self.claim.safe_keys(self.bundle.protocol, role);
        keys.retain(|&key| self.claim.gives_up(key) == Some(When::AnyTime));
        let runs = 0..self.runs.len();
        runs.flat_map(|run| keys.iter().map(move |&key| self.value(run, key))).collect()
    }

    /// Each reveal is of a secret that the claim gives up, and comes no sooner than it may.
    pub fn check_reveals(&self, problem: &Problem, assumptions: &Assumptions) -> Checked {
        let (bundle, allowed) = (self.bundle, &problem.compromise);
        for strand in bundle.strands() {
            let RoleKind::Reveal(when) = bundle.role(strand).kind else { continue };
            let (node, atom) = (strand.at(0), bundle.instance(strand).bindings[0]);
            let is_given = |secret: Secret| match secret.map(|term| self.image(problem, term)) {
                Secret::Message(_) | Secret::OfOthers(_) => false,
                Secret::Term(term) => term == atom || term.factors().any(|factor| factor == atom),
                Secret::AllExponents => atom.sort() == Sort::Rndx,
                Secret::Kept(kept) => {
                    let mut runs =
                        bundle.run.strands.iter().filter(|run| {
                            run.role == kept.role && is_bound(kept.atom, &run.bindings)
                        });
                    runs.any(|run| bind(kept.atom, &run.bindings) == atom)
                        && (kept.may_be_fresh || !assumptions.contains(Assumed::UniqOrig, atom))
                }
            };
            let mut guards = allowed.guarded.iter().filter(|it| self.image(problem, it.0) == atom);
            let mut secrets =
                allowed.reveals.iter().filter(|it| it.when == when).map(|it| it.secret);
            let is_allowed = secrets.clone().any(|secret| self.passes_on(secret, node))
                || atom.is_atom()
                    && atom.hashed_to_group().is_none()
                    && secrets.any(is_given)
                    && guards.all(|&(_, from)| from.is_some_and(|from| from <= when));
            let shown = || bundle.show(atom);
            Fault::Assumption
                .unless(is_allowed, || format!("the claim does not give up {}", shown()))?;
            let mut ends = (0..self.runs.len()).filter(|_| when == When::AfterRun);
            Fault::Order.unless(ends.all(|run| bundle.precedes(self.end(run), node)), || {
                format!("{} is revealed before the run has ended", shown())
            })?;
            let must_be_last = when == When::AfterRun && self.claim.password().is_some();
            let mut later =
                bundle.nodes().filter(|&other| must_be_last && bundle.precedes(node, other));
            Fault::Order
                .unless(later.all(|other| bundle.role(other.strand).is_reveal()), || {
                    format!("{} is revealed before all runs have ended", shown())
                })?;
        }
        Ok(())
    }

    /// Whether `reveal` is of a message that a run gives up as this secret, and has had by then.
    fn passes_on(&self, secret: Secret, reveal: Node) -> bool {
        let (bundle, message) = (self.bundle, self.bundle.event(reveal).message);
        let follows = |run: StrandId, height: usize| {
            height == 0 || bundle.precedes(run.at(height - 1), reveal)
        };
        let mut claimants = self.runs.iter().enumerate();
        match secret {
            Secret::Message(term) => claimants.any(|(run, (strand, kind))| {
                let height = bundle.protocol.role(kind.likeness.role).height_carrying(term);
                self.value(run, term) == message && height.is_some_and(|it| follows(*strand, it))
            }),
            Secret::OfOthers(OtherRuns { role, key, partner }) => bundle.strands().any(|other| {
                let height = bundle.protocol.role(role).length();
                bundle.as_partner(other, role, height).is_some_and(|values| {
                    let is_partner = |run| {
                        partner
                            .is_some_and(|(mine, its)| self.value(run, mine) == bind(its, &values))
                    };
                    bind(key, &values) == message
                        && follows(other, height)
                        && claimants
                            .clone()
                            .all(|(run, (strand, _))| *strand != other && !is_partner(run))
                })
            }),
            Secret::Term(_) | Secret::AllExponents | Secret::Kept(_) => false,
        }
    }

    pub fn check_fails(&self, structure: &Structure) -> Checked {
        let bundle = self.bundle;
        match &self.claim.property {
            Property::Secret(term) => {
                let (secret, end) = (self.value(0, *term), self.end(0));
                let of_kind =
                    |kind| bundle.nodes().filter(move |node| bundle.role(node.strand).kind == kind);
                let heard = of_kind(RoleKind::Listener).any(|n| bundle.event(n).message == secret);
                Fault::NotViolated
                    .unless(heard, || format!("no listener hears {}", bundle.show(secret)))?;
                let mut leaks =
                    of_kind(RoleKind::Leak).filter(|&node| bundle.event(node).is_send());
                let is_late = leaks.any(|leak| bundle.precedes(end, leak));
                Fault::NotViolated.unless(!is_late, || "a leak waits for the run to end".into())
            }
            // Its test has been run.
            Property::Unguessable(_) => Ok(()),
            Property::Agree { partner, on, .. } => {
                let runs = 0..self.runs.len();
                let candidates: Vec<_> =
                    runs.clone().map(|run| self.partners(run, *partner, on)).collect();
                let mut taken_by = vec![None; bundle.run.strands.len()];
                let all_paired = runs
                    .into_iter()
                    .all(|run| pair(run, &candidates, &mut taken_by, &mut Vec::new()));
                Fault::NotViolated
                    .unless(!all_paired, || "every run has a partner that agrees".into())
            }
            Property::Alive { partner, on } => {
                let names = on.iter().map(|&(ours, theirs)| (theirs, self.value(0, ours.term())));
                let holds = is_alive(bundle, self.end(0), *partner, &names.collect::<Vec<_>>());
                Fault::NotViolated.unless(!holds, || "the partner is alive".into())
            }
            Property::Synchronized(partners) => {
                let (strand, Claimant { likeness, .. }) = &self.runs[0];
                let values = likeness.bindings(&bundle.instance(*strand).bindings);
                let claimant =
                    Player { strand: *strand, role: likeness.role, height: self.length, values };
                let holds = is_synchronized(bundle, &[claimant], partners);
                Fault::NotViolated.unless(!holds, || "the runs are synchronized".into())
            }
            Property::Ensures { claimant, conclusions } => {
                let (strand, Claimant { likeness, .. }) = &self.runs[0];
                let params = bundle.protocol.role(likeness.role).params_at(self.length).iter();
                let values = params.map(|param| (param.term(), self.value(0, param.term())));
                let given: Vec<_> = values.chain([(claimant.term(), strand.term())]).collect();
                let holds = conclusions.iter().all(|it| structure.concludes(&it.cases, &given));
                Fault::NotViolated.unless(!holds, || "all that the run ensures is true".into())
            }
        }
    }

    /// A term of the claiming role, as the claimant with this number has it.
    fn value(&self, run: usize, term: Term) -> Term {
        let (strand, kind) = &self.runs[run];
        let used = self.bundle.role(*strand).params_at(kind.height).len();
        bind(term, &kind.likeness.bindings(&self.bundle.instance(*strand).bindings[..used]))
    }

    fn end(&self, run: usize) -> Node {
        self.runs[run].0.at(self.length - 1)
    }

    /// The other runs of role `partner` that have bound the same values before `run` ends.
    fn partners(&self, run: usize, partner: RoleId, on: &[(Term, Term)]) -> Vec<StrandId> {
        let (bundle, end) = (self.bundle, self.end(run));
        let height = bundle.protocol.agreement_height(partner, on);
        let agrees = |&other: &StrandId| {
            other != end.strand
                && bundle.precedes(other.at(height - 1), end)
                && bundle.as_partner(other, partner, height).is_some_and(|values| {
                    on.iter().all(|&(ours, theirs)| self.value(run, ours) == bind(theirs, &values))
                })
        };
        bundle.strands().filter(agrees).collect()
    }
}

const NO_CLAIMANT: &str = "the point of view is not a full run of the role that makes the claim";

/// Finds `run` a partner of its own, moving earlier runs to other partners if need be.
fn pair(
    run: usize,
    candidates: &[Vec<StrandId>],
    taken_by: &mut [Option<usize>],
    tried: &mut Vec<StrandId>,
) -> bool {
    for &partner in &candidates[run] {
        if tried.contains(&partner) {
            continue;
        }
        tried.push(partner);
        if taken_by[partner.number()].is_none_or(|rival| pair(rival, candidates, taken_by, tried)) {
            taken_by[partner.number()] = Some(run);
            return true;
        }
    }
    false
}

/// Whether each of the names is the actor of a run by `end`. Where the actor of `partner` is unknown,
/// another run of it that has all the names counts for each that could be its actor.
pub fn is_alive(bundle: &Bundle, end: Node, partner: RoleId, names: &[(Var, Term)]) -> bool {
    let has_run = |role: RoleId, wanted: &[(Var, Term)], may_be_claimant: bool| {
        let past = bundle.nodes().filter(|&node| node == end || bundle.precedes(node, end));
        past.filter(|node| may_be_claimant || node.strand != end.strand).any(|node| {
            bundle.as_partner(node.strand, role, node.index() + 1).is_some_and(|values| {
                let used = bundle.protocol.role(role).params_at(node.index() + 1);
                let has = |&(var, name): &(Var, Term)| {
                    used.contains(&var) && bind(var.term(), &values) == name
                };
                wanted.iter().all(has)
            })
        })
    };
    let has_partner = has_run(partner, names, false);
    let acts = |&(var, name): &(Var, Term)| {
        let actor = |role: RoleId| bundle.protocol.role(role).actor;
        let mut roles = bundle.protocol.role_ids();
        roles.any(|role| actor(role).is_some_and(|actor| has_run(role, &[(actor, name)], true)))
            || has_partner && bundle.protocol.role(partner).may_be_played_by(var)
    };
    if names.is_empty() { has_partner } else { names.iter().all(acts) }
}

/// A run, read as one of `role` for its first `height` events.
#[derive(Clone)]
pub struct Player {
    pub strand: StrandId,
    pub role: RoleId,
    pub height: usize,
    pub values: Vec<Term>,
}

/// Whether `cast`, whose first is the claimant, is synchronized with at most one further run for
/// each of the `roles`.
pub fn is_synchronized(bundle: &Bundle, cast: &[Player], roles: &[RoleId]) -> bool {
    let Some((&role, rest)) = roles.split_first() else {
        let mut receptions: Vec<Node> = bundle.nodes().collect();
        receptions.retain(|&node| bundle.event(node).is_recv() && !bundle.event(node).is_state());
        return can_pair(bundle, cast, &receptions, &[]);
    };
    let free = bundle.strands().filter(|&strand| cast.iter().all(|it| it.strand != strand));
    let mut players = free.filter_map(|strand| {
        (1..=bundle.trace(strand).len()).rev().find_map(|height| {
            Some(Player { strand, role, height, values: bundle.as_partner(strand, role, height)? })
        })
    });
    players.any(|player| is_synchronized(bundle, &[cast, &[player]].concat(), rest))
        || is_synchronized(bundle, cast, rest)
}

/// Whether those of the `receptions` that matter can be added to the `pairs` of a transmission and
/// a later reception.
fn can_pair(bundle: &Bundle, cast: &[Player], receptions: &[Node], pairs: &[(Node, Node)]) -> bool {
    let matters = |recv: &Node| {
        recv.strand == cast[0].strand && recv.index() < cast[0].height
            || pairs.iter().any(|(send, _)| send.strand == recv.strand && recv < send)
    };
    let Some(place) = receptions.iter().rposition(matters) else { return true };
    let recv = receptions[place];
    let names = |node: Node| {
        let player = cast.iter().find(|it| it.strand == node.strand && node.index() < it.height)?;
        let used = bundle.protocol.role(player.role).params_at(node.index() + 1).iter();
        let names = used.filter(|var| var.sort() == Sort::Name);
        Some(names.map(|var| (var.name(), player.values[var.number()])).collect::<Vec<_>>())
    };
    let serves = |&send: &Node| {
        let is_in_turn = |&(other, later): &(Node, Node)| {
            other != send
                && ((other.strand, later.strand) != (send.strand, recv.strand) || send < other)
        };
        send.strand != recv.strand
            && bundle.communicates(send, recv)
            && bundle.precedes(send, recv)
            && pairs.iter().all(is_in_turn)
            && names(send).zip(names(recv)).is_some_and(|(theirs, ours)| {
                theirs.iter().all(|a| ours.iter().all(|b| a.0 != b.0 || a.1 == b.1))
            })
    };
    let mut sends = bundle.nodes().filter(serves);
    sends.any(|send| {
        can_pair(bundle, cast, &receptions[..place], &[pairs, &[(send, recv)]].concat())
    })
}
