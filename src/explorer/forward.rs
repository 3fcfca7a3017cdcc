//! Running a cast forward from the start, as far as the adversary can supply its receptions.
//!
//! At first all values are distinct. Whenever something that the adversary needs could be
//! something that it holds, if only some values were equal, the cast is run again with those
//! values equal. Every execution of the cast is an instance of one that is reached this way.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::cast::{Cast, FOREIGN, Stage, ingredients, originates};
use super::network::Network;
use crate::algebra::{Op, Sort, Symbol, Term, Var};
use crate::model::{Assumed, Assumption, Node, Protocol, Reading};
use crate::replay::deduction::Adversary;
use crate::replay::equations::Assignment;
use crate::replay::terms::{bind, is_part, origin};

pub struct Explored {
    /// The choices of values under which every strand can reach its end.
    pub executions: Vec<Cast>,
    pub tried: usize,
    /// Whether all choices were tried within the budget.
    pub is_exhaustive: bool,
}

/// Tries at most `budget` choices of values, the most general first.
pub fn explore(stage: &Stage, cast: Cast, budget: usize) -> Explored {
    let lawful = |cast| stage.chase(cast).into_iter().filter(|it| it.is_admissible(stage));
    let mut executions = Vec::new();
    let mut seen = FxHashSet::default();
    let mut queue = VecDeque::from_iter(stage.constrained(&cast).into_iter().flat_map(lawful));
    let mut tried = 0;
    while tried < budget
        && let Some(cast) = queue.pop_front()
    {
        tried += 1;
        let revealing = stage.with_reveals(&cast);
        let (finishes, equations) = revealing.attempt(stage);
        for solution in equations.iter().flat_map(|&(a, b)| Assignment::default().equate(a, b)) {
            let terms = cast.bindings().chain(cast.assumed(Assumed::Fact));
            let values: Vec<_> = terms.map(|term| solution.apply(term)).collect();
            if seen.insert((values, cast.run.precedes.clone())) {
                queue.extend(lawful(cast.refined(&solution)));
            }
        }
        executions.extend(finishes.then_some(revealing));
    }
    Explored { executions, tried, is_exhaustive: queue.is_empty() }
}

impl Cast {
    fn assumed(&self, kind: Assumed) -> impl Iterator<Item = Term> {
        self.run.assumptions.iter().filter(move |a| a.kind == kind).map(|a| a.term)
    }

    /// Where a unique value starts. Nowhere, if the assumption is of another kind.
    pub fn origins(&self, fresh: Assumption) -> impl Iterator<Item = Node> {
        let strands = self.strands().filter(|(strand, _)| !self.reveals.contains(strand));
        strands.filter_map(move |(strand, trace)| Some(strand.at(origin(fresh, trace)?)))
    }

    fn has_unique_origins(&self) -> bool {
        self.run.assumptions.iter().all(|&fresh| self.origins(fresh).count() <= 1)
    }

    pub fn secrets(&self) -> Vec<Term> {
        let is_secret = |assumed: &&Assumption| {
            matches!(assumed.kind, Assumed::NonOrig | Assumed::PenNonOrig)
                || self.origins(**assumed).next().is_some()
        };
        self.run.assumptions.iter().filter(is_secret).map(|assumed| assumed.term).collect()
    }

    /// False if an assumption is broken in a way that making more values equal cannot mend.
    fn is_admissible(&self, stage: &Stage) -> bool {
        let is_unique = |atom| self.assumed(Assumed::UniqOrig).any(|other| other == atom);
        let is_carried =
            |atom| self.traces.iter().flatten().any(|e| is_part(atom, e.message.payload()));
        let is_absurd = |fact: Term| {
            matches!((fact.op(), &fact.args().gather()[..]),
                (Some(Op::Fact(name)), [x, y]) if x == y && name.as_str() == "neq")
        };
        let (for_shapes, by_luck) = (stage.reading == Reading::SHAPES, stage.regime.deoriginate);
        let chosen = self.chosen.iter().filter(|it| for_shapes && !by_luck && is_unique(it.0));
        let fixed: Vec<_> = self.pinned.iter().chain(chosen).collect();
        !self.assumed(Assumed::NonOrig).any(is_carried)
            && !self.assumed(Assumed::Fact).any(is_absurd)
            && fixed.iter().all(|&&(atom, node)| {
                originates(atom, &self.traces[node.strand.number()]) == Some(node.index())
                    && fixed.iter().all(|&&(other, place)| other != atom || place == node)
            })
            // The rules have tied what they tie, so only luck could still remove a second origin.
            && (for_shapes || by_luck || self.has_unique_origins())
    }

    /// Whether this is an execution, and the equations that might lead to others.
    fn attempt(&self, stage: &Stage) -> (bool, Vec<(Term, Term)>) {
        let (secrets, strands) = (self.secrets(), self.strand_ids());
        let mut network = Network::after(self, &secrets, []);
        let mut done = vec![0; self.traces.len()];
        let mut received = network.advance(&strands, &mut done);
        received.retain(|&node| self.event(node).is_recv());
        let unfinished = self.strands().filter(|(id, trace)| done[id.number()] < trace.len());
        let mut blocked: Vec<Node> = unfinished.map(|(id, _)| id.at(done[id.number()])).collect();
        let finishes = blocked.is_empty();
        blocked.retain(|&node| self.event(node).is_recv());

        // Once all is done, look for other ways to supply the same receptions, which may allow
        // other orders: whatever the adversary could not have made alone is wanted again.
        let (adversary, newcomer) = (&network.adversary, &Adversary::new(&secrets, []));
        let (judge, targets) = if finishes { (newcomer, &received) } else { (adversary, &blocked) };
        let payload = |node: &Node| self.event(*node).message.payload();
        let forged = targets.iter().filter(|&&node| network.may_forge(node)).map(payload);
        let mut held: Vec<Term> = adversary.analyzed().filter(|&term| is_unit(term)).collect();
        held.extend(self.static_public_keys().into_iter().chain(stage.named_secrets(self)));
        let keys = held.iter().filter_map(|term| term.decryption_key());
        let mut wanted = Vec::new();
        forged.chain(keys).for_each(|target| lacking(target, judge, &mut wanted));
        // A role may open for the adversary whatever it is willing to take for a ticket.
        let parts = received.iter().map(payload).flat_map(ingredients);
        wanted.extend(parts.filter(|&term| {
            is_encryption(term) && ingredients(term).iter().any(|t| t.is_indeterminate())
        }));

        let pairs = wanted.iter().flat_map(|&want| held.iter().map(move |&have| (want, have)));
        let mut equations: Vec<_> = pairs.collect();
        equations.extend(targets.iter().flat_map(|&node| network.deliveries(node)));
        equations.retain(|(want, have)| want != have);
        if stage.regime.deoriginate {
            equations.extend(self.lucky_choices());
        }
        (finishes && self.has_unique_origins(), equations)
    }

    /// The public half of each kind of static exponent in use, for an owner as yet unknown.
    fn static_public_keys(&self) -> Vec<Term> {
        let (mut kinds, stranger) =
            (Vec::new(), Var::parameter(FOREIGN, Sort::Name, Symbol::new("c")));
        for event in self.traces.iter().flatten() {
            event.message.each_long_term(&mut |key| {
                kinds.extend(key.op().filter(|op| key.is_static_exponent() && !kinds.contains(op)));
            });
        }
        kinds.into_iter().map(|op| Term::exp(Term::app(op, &[stranger.term()]))).collect()
    }

    /// Whether some role chooses a unique value that it had seen only deep inside a ticket.
    pub fn has_wrapped_luck(&self, protocol: &Protocol) -> bool {
        self.chosen.iter().any(|&(atom, node)| {
            let strand = &self.run.strands[node.strand.number()];
            let earlier = &protocol.role(strand.role).trace[..node.index()];
            let mut visible = earlier.iter().flat_map(|event| ingredients(event.message));
            self.assumed(Assumed::UniqOrig).any(|unique| unique == atom)
                && originates(atom, &self.traces[node.strand.number()]) != Some(node.index())
                && !visible.any(|part| bind(part, &strand.bindings) == atom)
        })
    }

    /// The equations under which a unique value would not originate where it does, because the
    /// strand has carried it before.
    fn lucky_choices(&self) -> Vec<(Term, Term)> {
        let mut equations = Vec::new();
        for atom in self.assumed(Assumed::UniqOrig) {
            let origins = self.origins(Assumed::UniqOrig.of(atom));
            for node in origins.filter(|&node| !self.pinned.contains(&(atom, node))) {
                let earlier = &self.traces[node.strand.number()][..node.index()];
                let carried = earlier.iter().flat_map(|event| ingredients(event.message));
                equations.extend(carried.map(|part| (atom, part)));
            }
        }
        equations
    }
}

fn is_encryption(term: Term) -> bool {
    matches!(term.op(), Some(Op::Enc(..)))
}

/// A tuple is as good as its parts, and a ticket that is still open came from the adversary.
fn is_unit(term: Term) -> bool {
    term.op() != Some(Op::Pair) && !term.is_indeterminate()
}

/// Collects the parts of `term`, itself included, that `adversary` cannot synthesize.
fn lacking(term: Term, adversary: &Adversary, found: &mut Vec<Term>) {
    if adversary.synthesizes(term) || found.contains(&term) {
        return;
    }
    found.extend(is_unit(term).then_some(term));
    if !term.is_atom() {
        let parts = term.args().iter().copied().chain(term.factors().filter(|&it| it != term));
        parts.for_each(|part| lacking(part, adversary, found));
    }
}
