//! Preskeletons, and the ways to add information to one (Guttman, Lemma 3.14).

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Context, Strand};
use crate::algebra::{Args, Bounds, Comparison, Names, Op, Term, Unifier, VarMask, VarSupply};
use crate::model::{Assumed, Assumption, Edge, Event, Gap, Node, Role, RoleId, StrandId};

pub type StrandMap = SmallVec<[StrandId; 12]>;

#[derive(Clone, Default)]
pub struct Preskeleton {
    pub strands: Vec<Arc<Strand>>,
    pub edges: Vec<Edge>,
    pub assumptions: Vec<Assumption>,
    /// Where fresh values originate or are generated. A homomorphism must preserve these.
    pub origins: Vec<(Assumption, Node)>,
    /// The image of each strand of the problem.
    pub point_of_view: StrandMap,
    /// The image of each variable of the problem.
    pub values: Vec<Term>,
    /// The image of each strand of the skeleton that this one was derived from.
    pub image: StrandMap,
    /// Terms that a caller wants carried through substitutions and mergers.
    pub tracked: Vec<Term>,
    pub supply: VarSupply,
    /// If set, this is no case to explore. It stands for those of its instances that a step could
    /// not list, and each later step passes it on as it is.
    pub gap: Option<Gap>,
}

impl Preskeleton {
    /// The problem as it was stated.
    pub fn of_problem(context: &Context) -> Self {
        let problem = context.problem;

        let mut preskeleton = Preskeleton {
            edges: problem.precedes.clone(),
            values: problem.vars.iter().map(|var| var.term()).collect(),
            supply: problem.supply(),
            ..Preskeleton::default()
        };
        // Nonces are tried in this order, which is CPSA's.
        for &assumption in problem.assumptions.iter().rev() {
            preskeleton.assume(assumption);
        }
        let mut assumptions = preskeleton.assumptions.clone();
        for instance in &problem.strands {
            let inherited =
                context.role(instance.role).inherited(instance.height, &instance.bindings);
            assumptions.extend(inherited.filter(|new| !preskeleton.assumes(*new)));
            let strand = Strand::new(context, instance.role, instance.height, &instance.bindings);
            let id = preskeleton.add_strand(context, strand);
            preskeleton.point_of_view.push(id);
        }
        preskeleton.assumptions.sort_by_key(|a| assumptions.iter().position(|other| other == a));
        preskeleton
    }

    pub fn strand(&self, id: StrandId) -> &Arc<Strand> {
        &self.strands[id.number()]
    }

    pub fn strand_ids(&self) -> impl DoubleEndedIterator<Item = StrandId> + Clone + use<> {
        (0..self.strands.len()).map(StrandId::new)
    }

    pub fn event(&self, node: Node) -> Event {
        self.strand(node.strand).trace[node.index()]
    }

    pub fn events_on(&self, id: StrandId) -> impl DoubleEndedIterator<Item = (Node, Event)> {
        self.strand(id).trace.iter().enumerate().map(move |(index, &event)| (id.at(index), event))
    }

    pub fn events(&self) -> impl Iterator<Item = (Node, Event)> {
        self.strand_ids().flat_map(|id| self.events_on(id))
    }

    pub fn assumed(&self, kind: Assumed) -> impl Iterator<Item = Term> {
        self.assumptions.iter().filter(move |a| a.kind == kind).map(|a| a.term)
    }

    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.assumptions.contains(&assumption)
            || assumption.kind == Assumed::Fact
                && assumption.term.comparison().is_some_and(|it| self.entails(it))
    }

    /// What follows for its numbers. Nothing, if they contradict one another.
    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::of(self.assumed(Assumed::Fact))
    }

    pub fn entails(&self, comparison: Comparison) -> bool {
        self.bounds().is_some_and(|bounds| bounds.entails(comparison))
    }

    pub fn assume(&mut self, assumption: Assumption) {
        if !self.assumes(assumption) {
            self.assumptions.push(assumption);
        }
    }

    pub fn names(&self) -> Names {
        self.names_with(None)
    }

    /// Names for the variables here, and for any newer ones in `extra`.
    pub fn names_with(&self, extra: Option<Term>) -> Names {
        let bindings = self.strands.iter().flat_map(|strand| &strand.bindings);
        let assumed = self.assumptions.iter().map(|assumption| &assumption.term);
        let mut vars = Vec::with_capacity(256);
        for &term in bindings.chain(assumed).chain(&self.values).chain(&extra) {
            match term.var() {
                Some(var) => vars.push(var),
                None => vars.extend(term.vars()),
            }
        }
        Names::new(vars)
    }

    /// The image here of a term of the problem.
    pub fn value_of(&self, context: &Context, term: Term) -> Term {
        let vars = &context.problem.vars;
        let term = term.substitute(VarMask::ALL, &mut |var| {
            vars.iter().position(|&other| other == var).map_or(var.term(), |i| self.values[i])
        });
        renumber_in(term, &|strand| self.point_of_view[strand.number()])
    }

    /// Adds the assumptions that the strand `id` inherits as this instance of `role`.
    pub fn inherit(&mut self, role: &Role, height: usize, bindings: &[Term], id: StrandId) {
        for inherited in role.assumptions.iter().rev().filter(|i| i.height <= height) {
            let assumption = inherited.assumption.map(|term| term.instantiate(bindings));
            // Nonces are tried in this order, and in CPSA's one that comes again moves to the end.
            self.assumptions.retain(|&other| other != assumption);
            self.assumptions.push(assumption);
            if assumption.is_uniqueness() {
                self.origins.push((assumption, id.at(inherited.height - 1)));
            }
        }
    }

    pub fn add_strand(&mut self, context: &Context, strand: Arc<Strand>) -> StrandId {
        let id = StrandId::new(self.strands.len());
        self.inherit(context.role(strand.role), strand.height(), &strand.bindings, id);
        self.strands.push(strand);
        id
    }

    /// Adds a most general instance of `role`.
    pub fn add_instance(&mut self, context: &Context, role: RoleId, height: usize) -> StrandId {
        let params = &context.role(role).params[..context.param_count(role, height)];
        let bindings: Vec<Term> = params.iter().map(|&p| self.supply.copy_of(p).term()).collect();
        self.add_strand(context, Strand::new(context, role, height, &bindings))
    }

    /// This preskeleton, standing for instances of it that could not be listed.
    pub fn with_gap(&self, gap: Gap) -> Preskeleton {
        Preskeleton { gap: Some(gap), ..self.clone() }
    }

    pub fn unifier(&self) -> Unifier {
        Unifier::new(self.supply)
    }

    /// What stands for the instances that `unifier` gave up, if there are any.
    pub fn missed_by(&self, unifier: &Unifier) -> Option<Preskeleton> {
        unifier.check().is_err().then(|| self.with_gap(Gap::Overflow))
    }

    /// Calls `then` with each most general instance in which the `equations` hold.
    fn solve(
        &self,
        equations: impl IntoIterator<Item = (Term, Term)>,
        then: &mut dyn FnMut(Preskeleton),
    ) {
        let mut unifier = self.unifier();
        unifier.unify_all(equations, &mut |unifier| then(self.substituted(unifier)));
        self.missed_by(&unifier).into_iter().for_each(then);
    }

    /// Whether any of its messages or assumptions has an exponent that left its range.
    pub(super) fn is_oversized(&self) -> bool {
        self.strands.iter().any(|strand| strand.is_oversized)
            || self.assumptions.iter().any(|assumption| assumption.term.is_oversized())
    }

    pub fn substituted(&self, unifier: &Unifier) -> Preskeleton {
        let apply = |term| unifier.apply(term);
        let mut assumptions = Vec::with_capacity(self.assumptions.len() + 4);
        let mut changed: SmallVec<[Assumption; 8]> = SmallVec::new();
        for &old in self.assumptions.iter().rev() {
            let new = old.map(apply);
            let is_repeat =
                if new == old { changed.contains(&new) } else { assumptions.contains(&new) };
            if !is_repeat && !new.is_trivial() {
                assumptions.push(new);
                changed.extend((new != old).then_some(new));
            }
        }
        assumptions.reverse();
        let mut strands = Vec::with_capacity(self.strands.len() + 1);
        strands.extend(self.strands.iter().map(|strand| strand.substituted(unifier)));
        let mut edges = Vec::with_capacity(self.edges.len() + 8);
        edges.extend_from_slice(&self.edges);
        Preskeleton {
            strands,
            edges,
            assumptions,
            origins: self.origins.iter().map(|&(fresh, node)| (fresh.map(apply), node)).collect(),
            point_of_view: self.point_of_view.clone(),
            values: self.values.iter().copied().map(apply).collect(),
            image: self.image.clone(),
            tracked: self.tracked.iter().copied().map(apply).collect(),
            supply: unifier.supply().max(self.supply),
            gap: unifier.check().err().map(|_| Gap::Overflow).or(self.gap),
        }
    }

    /// Calls `then` with each most general instance in which `a` and `b` are equal.
    pub fn equate(&self, a: Term, b: Term, then: &mut dyn FnMut(Preskeleton)) {
        self.solve([(a, b)], then);
    }

    /// Calls `then` with each most general instance in which two strands are one.
    pub fn identify(
        &self,
        context: &Context,
        a: StrandId,
        b: StrandId,
        then: &mut dyn FnMut(Preskeleton),
    ) {
        let (first, second) = (self.strand(a), self.strand(b));
        if context.overlap(first.role, second.role) < first.height().min(second.height()) {
            return;
        }
        self.solve(first.equations(context, second), &mut |mut merged| {
            merged.merge(a, b);
            then(merged);
        });
    }

    /// Makes one strand of two, one of which begins the other. The longer stays, or else `b`.
    pub fn merge(&mut self, a: StrandId, b: StrandId) {
        let (gone, kept) =
            if self.strand(a).height() > self.strand(b).height() { (b, a) } else { (a, b) };
        self.strands.remove(gone.number());
        self.renumber(&|id| {
            let id = if id == gone { kept } else { id };
            StrandId::new(id.number() - usize::from(id > gone))
        });
    }

    /// Changes every reference to a strand.
    pub(super) fn renumber(&mut self, new_id: &impl Fn(StrandId) -> StrandId) {
        let move_node = |node: &mut Node| node.strand = new_id(node.strand);
        for (source, target) in &mut self.edges {
            move_node(source);
            move_node(target);
        }
        self.origins.iter_mut().for_each(|(_, node)| move_node(node));
        self.point_of_view.iter_mut().chain(&mut self.image).for_each(|id| *id = new_id(*id));
        self.tracked.iter_mut().for_each(|term| *term = renumber_in(*term, new_id));
        if self.assumptions.iter().any(|assumption| strands_in(assumption.term).next().is_some()) {
            for assumption in std::mem::take(&mut self.assumptions) {
                self.assume(assumption.map(|term| renumber_in(term, new_id)));
            }
        }
    }
}

fn as_strand(term: Term) -> Option<StrandId> {
    match term.op() {
        Some(Op::Strand(number)) => Some(StrandId::new(number as usize)),
        _ => None,
    }
}

/// The strands that a term names. They stand alone, or as arguments of a fact.
pub(super) fn strands_in(term: Term) -> impl Iterator<Item = StrandId> {
    let args = if matches!(term.op(), Some(Op::Fact(_))) { term.args() } else { Args::default() };
    as_strand(term).into_iter().chain(args.iter().filter_map(|&arg| as_strand(arg)))
}

pub(super) fn renumber_in(term: Term, new_id: &impl Fn(StrandId) -> StrandId) -> Term {
    let renumber = |term: Term| as_strand(term).map_or(term, |id| new_id(id).term());
    match term.op() {
        Some(op @ Op::Fact(_)) if strands_in(term).any(|id| new_id(id) != id) => {
            let args: SmallVec<[Term; 6]> = term.args().iter().copied().map(renumber).collect();
            Term::app(op, &args)
        }
        _ => renumber(term),
    }
}
