//! Closing a skeleton under the protocol's rules.
//!
//! Rules that kill go first and rules that branch go last, so that little work is wasted. A rule is
//! checked again only when something that its antecedent reads has changed.

use std::sync::Arc;

use smallvec::SmallVec;

use super::axioms::axioms;
use super::{Plan, World, enforce};
use crate::algebra::{Matcher, Op, Sort, Symbol, Term, mix};
use crate::model::{Assumed, Assumption, Atom, Gap, Rule, Sentence};
use crate::skeleton::{Context, Rivals, Skeleton};

/// The most rounds of rules on the way to one closed skeleton.
const MAX_ROUNDS: usize = 1_000;
/// The most rounds over all the branches of one closure.
const MAX_TOTAL_ROUNDS: usize = 200_000;
/// The most facts and other assumptions that one closure may add.
const MAX_ASSUMPTIONS: usize = 10_000;

/// The rule that was still adding to a skeleton when closing it was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleLimit(pub Symbol);

#[derive(Clone)]
pub struct Closed {
    pub skeleton: Skeleton,
    /// The rules that added to it.
    pub applied: Vec<Symbol>,
}

pub struct Rules {
    rules: Vec<Compiled>,
}

struct Compiled {
    name: Symbol,
    plan: Plan,
    effect: Effect,
    reads: Topics,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Kills,
    /// Adds assumptions and nothing else, so that all its conclusions can be drawn at once.
    Assumes,
    Enriches,
    Branches,
}

/// A skeleton on its way to being closed.
struct Branch {
    closed: Closed,
    /// For each rule, whether it may be violated.
    unchecked: SmallVec<[bool; 64]>,
    rounds: usize,
}

impl Rules {
    pub fn new(context: &Context) -> Self {
        let protocol = context.protocol;
        let problem = context.problem;
        let inherited = protocol.roles.iter().flat_map(|role| &role.assumptions);
        let mut assumed = problem.assumptions.iter().chain(inherited.map(|it| &it.assumption));
        let has_facts = assumed.any(|a| a.kind == Assumed::Fact) || !problem.constraints.is_empty();
        let orders_freely = context.reading.orders_freely
            || problem.constraints.iter().any(|atom| matches!(atom, Atom::Prec(..)));
        let mut given = axioms(protocol, orders_freely, context.reading.aliases_locations);
        if given.len() == 1 && protocol.rules.is_empty() && !has_facts {
            given.clear();
        }
        let mut rules: Vec<Compiled> =
            given.iter().chain(&protocol.rules).map(Compiled::new).collect();
        rules.sort_by_key(|rule| rule.effect);
        Rules { rules }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The most general instances of `skeleton` that satisfy every rule. Naming a `closed`
    /// skeleton of which it is an instance, strand for strand, saves checking what is unchanged.
    pub fn close(
        &self,
        context: &Context,
        skeleton: Skeleton,
        closed: Option<&Skeleton>,
    ) -> Result<Vec<Closed>, RuleLimit> {
        let news = closed
            .filter(|_| !self.is_empty())
            .map_or(Topics::ALL, |c| Topics::changed(context, c, &skeleton));
        let unchecked = self.rules.iter().map(|rule| rule.reads.meets(news)).collect();
        let max_strands = skeleton.strands.len() + context.settings.bound.min(64);
        let max_assumptions = skeleton.assumptions.len() + MAX_ASSUMPTIONS;
        let mut open =
            vec![Branch { closed: Closed { skeleton, applied: Vec::new() }, unchecked, rounds: 0 }];
        let mut done = Vec::new();
        let mut total = 0;
        while let Some(mut branch) = open.pop() {
            let is_case = branch.closed.skeleton.gap.is_none();
            let Some((rule, richer)) =
                is_case.then(|| self.next_round(context, &mut branch)).flatten()
            else {
                done.push(branch.closed);
                continue;
            };
            total += 1;
            let too_big = |s: &Skeleton| {
                s.strands.len() > max_strands || s.assumptions.len() > max_assumptions
            };
            if branch.rounds >= MAX_ROUNDS
                || total >= MAX_TOTAL_ROUNDS
                || richer.iter().any(too_big)
                || context.halted()
            {
                return Err(RuleLimit(rule));
            }
            for skeleton in richer.into_iter().rev() {
                let news = Topics::changed(context, &branch.closed.skeleton, &skeleton);
                let checks = self.rules.iter().zip(&branch.unchecked);
                let unchecked =
                    checks.map(|(rule, &open)| open || rule.reads.meets(news)).collect();
                let closed = Closed { skeleton, applied: branch.closed.applied.clone() };
                open.push(Branch { closed, unchecked, rounds: branch.rounds + 1 });
            }
        }
        Ok(done)
    }

    /// Applies the first violated rule, together with all others that only add assumptions if it
    /// is one of those. Gives its name and the results, or nothing if no rule is violated.
    /// Each of those sees the facts that earlier ones drew, so a chain of them takes one round.
    fn next_round(
        &self,
        context: &Context,
        branch: &mut Branch,
    ) -> Option<(Symbol, Vec<Skeleton>)> {
        let Branch { closed: Closed { skeleton, applied }, unchecked, .. } = branch;
        let mut world = World::new(context, skeleton);
        let mut matcher = Matcher::default();
        let mut drawn: Vec<Assumption> = Vec::new();
        let (mut last, mut news) = (None, Topics::default());
        for (rule, unchecked) in self.rules.iter().zip(unchecked) {
            if !*unchecked && !rule.reads.meets(news) {
                continue;
            }
            if last.is_some() && rule.effect != Effect::Assumes {
                break;
            }
            let sentence = &rule.plan.sentence;
            let mut richer = None;
            let count = drawn.len();
            world.each_violation(&rule.plan, &mut matcher, &mut |matcher| {
                if rule.effect == Effect::Assumes {
                    drawn.extend(
                        assumptions_of(sentence).map(|a| a.map(|term| matcher.apply(term))),
                    );
                    return drawn.len() > MAX_ASSUMPTIONS;
                }
                richer = Some(apply(context, skeleton, sentence, matcher));
                true
            });
            if world.check(&matcher).is_err() {
                return Some((rule.name, vec![skeleton.with_gap(Gap::Overflow).into_stated()]));
            }
            if (richer.is_some() || drawn.len() > count) && !applied.contains(&rule.name) {
                applied.push(rule.name);
            }
            if let Some(richer) = richer {
                return Some((rule.name, richer));
            }
            *unchecked = drawn.len() > MAX_ASSUMPTIONS;
            world.anticipate(&drawn[count..]);
            news = drawn[count..].iter().fold(news, |news, &it| news.with(Topics::assumption(it)));
            last = if drawn.len() > count { Some(rule.name) } else { last };
        }
        last.map(|name| (name, skeleton.assuming(context, &drawn)))
    }
}

fn assumptions_of(sentence: &Sentence) -> impl Iterator<Item = Assumption> {
    sentence.concluded().filter_map(|atom| match atom {
        Atom::Assumes(assumption) => Some(assumption),
        _ => None,
    })
}

/// Each way to make one of the conclusions true under the assignment in `matcher`.
fn apply(
    context: &Context,
    skeleton: &Skeleton,
    sentence: &Sentence,
    matcher: &Matcher,
) -> Vec<Skeleton> {
    let mut results = Vec::new();
    for disjunct in &sentence.conclusions {
        let mut start = (**skeleton).clone();
        start.tracked =
            vec![Term::index(0); sentence.vars().map(|v| v.number() + 1).max().unwrap_or(0)];
        for &var in sentence.universals.iter().chain(&disjunct.existentials) {
            start.tracked[var.number()] = matcher.value(var).unwrap_or_else(|| match var.sort() {
                Sort::Strd | Sort::Indx => var.term(),
                _ => start.supply.copy_of(var).term(),
            });
        }
        enforce(context, start, &disjunct.atoms, &mut |mut richer| {
            richer.tracked.clear();
            richer.seal(context, Rivals::Merge, &mut |sealed| results.push(sealed));
        });
    }
    results
}

impl Compiled {
    fn new(rule: &Rule) -> Self {
        let sentence = &rule.sentence;
        let only_assumes =
            |atoms: &[Atom]| atoms.iter().all(|atom| matches!(atom, Atom::Assumes(_)));
        let effect = match &sentence.conclusions[..] {
            [] => Effect::Kills,
            [only] if only.existentials.is_empty() && only_assumes(&only.atoms) => Effect::Assumes,
            [only] if only.existentials.is_empty() => Effect::Enriches,
            _ => Effect::Branches,
        };
        let reads =
            sentence.antecedent.iter().map(|&atom| Topics::read_by(atom)).reduce(Topics::with);
        Compiled {
            name: rule.name,
            plan: Plan::of_rule(rule),
            effect,
            reads: reads.unwrap_or(Topics::ALL),
        }
    }
}

/// Parts of a skeleton, one bit each: the strands of a role, the facts of a predicate, and so on.
/// Two parts that share a bit only cost a needless check.
#[derive(Clone, Copy, Default)]
pub struct Topics(u128);

impl Topics {
    pub const ALL: Topics = Topics(u128::MAX);
    const NODES: Topics = Topics(1);
    const ORDER: Topics = Topics(2);
    const STATE: Topics = Topics(4);

    fn role(number: usize) -> Topics {
        Topics(1 << (64 + number % 64))
    }

    pub fn assumption(assumption: Assumption) -> Topics {
        match assumption.term.op() {
            Some(Op::Fact(name)) => {
                let hash = name.as_str().bytes().fold(0, |hash, byte| mix(hash, byte.into()));
                Topics(1 << (16 + hash % 48))
            }
            _ => Topics(8 << assumption.kind as u32),
        }
    }

    pub fn read_by(atom: Atom) -> Topics {
        match atom {
            Atom::Length { role, .. } | Atom::Param { role, .. } => Topics::role(role.0),
            Atom::Prec(..) => Topics::ORDER.with(Topics::NODES),
            Atom::LeadsTo(..) => Topics::ORDER.with(Topics::STATE),
            Atom::SameLocn(..) | Atom::StateNode(_) | Atom::Trans(_) => Topics::STATE,
            Atom::Assumes(assumption) => Topics::assumption(assumption),
            Atom::FreshAt(fresh, _) => Topics::assumption(fresh).with(Topics::NODES),
            Atom::CommPair(..) | Atom::Equal(..) | Atom::Component(..) | Atom::InProof(..) => {
                Topics::NODES
            }
        }
    }

    /// What is new in `after`, an instance of `before`.
    pub fn changed(context: &Context, before: &Skeleton, after: &Skeleton) -> Topics {
        if after.strands.len() < before.strands.len() {
            return Topics::ALL;
        }
        let mut topics =
            if after.edges == before.edges { Topics::default() } else { Topics::ORDER };
        for (number, strand) in after.strands.iter().enumerate() {
            if before.strands.get(number).is_none_or(|old| !Arc::ptr_eq(old, strand)) {
                let roles = context
                    .protocol
                    .role_ids()
                    .filter(|&r| context.resemblance(strand.role, r) > 0);
                topics =
                    roles.fold(topics.with(Topics::NODES), |t, role| t.with(Topics::role(role.0)));
                if strand.trace.iter().any(|event| event.is_state()) {
                    topics = topics.with(Topics::STATE);
                }
            }
        }
        for (position, &assumption) in after.assumptions.iter().enumerate() {
            if before.assumptions.get(position) != Some(&assumption) && !before.assumes(assumption)
            {
                topics = topics.with(Topics::assumption(assumption));
            }
        }
        topics
    }

    pub fn with(self, other: Topics) -> Topics {
        Topics(self.0 | other.0)
    }

    pub fn meets(self, other: Topics) -> bool {
        self.0 & other.0 != 0
    }
}
