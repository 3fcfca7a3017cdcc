//! Making formulas true of a preskeleton, in each most general way.

use smallvec::{SmallVec, smallvec};

use super::satisfy::is_transition;
use crate::algebra::{Sort, Term, Var};
use crate::model::{Assumed, Assumption, Atom, Gap, Node, NodeTerm, RoleId, Sabotage, StrandId};
use crate::skeleton::{Context, Preskeleton};

/// Calls `then` with each least enrichment of `preskeleton` that meets the problem's constraints.
pub fn enforce_constraints(context: &Context, mut preskeleton: Preskeleton, then: Then) {
    let mut tracked: Vec<Term> = Vec::new();
    // Each term is tracked, since meeting one constraint can change the terms of the next.
    let mut track = |term: Term| {
        let known = tracked.iter().position(|&other| other == term).unwrap_or_else(|| {
            tracked.push(term);
            tracked.len() - 1
        });
        Var::parameter(known, term.sort(), context.protocol.name).term()
    };
    let atoms: Vec<Atom> =
        context.problem.constraints.iter().map(|atom| atom.map(&mut track)).collect();
    let value = |(number, term): (usize, Term)| match term.var().filter(|var| var.is_parameter()) {
        Some(var) => Var::parameter(number, var.sort(), context.protocol.name).term(),
        None => preskeleton.value_of(context, term),
    };
    preskeleton.tracked = tracked.into_iter().enumerate().map(value).collect();
    meet(context, Manner::Exact, preskeleton, &atoms, &mut |mut richer| {
        richer.tracked.clear();
        then(richer);
    });
}

/// How a formula about events is made true.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    /// A strand grows to have the event, and any event can precede any other.
    Exact,
    /// As CPSA applies rules, and so as its shapes need: a strand that lacks the event is dead,
    /// and only a transmission leads to a reception.
    Causal,
}

fn unchosen(atom: Atom) -> Option<Var> {
    atom.terms().iter().flat_map(|term| term.vars()).find(|var| var.is_parameter())
}

/// Calls `then` with each least enrichment of `preskeleton` that satisfies `atoms`.
///
/// The value of each parameter is in `tracked`, at its number. A strand or index whose value is
/// the parameter itself is still to be chosen.
pub fn enforce(context: &Context, preskeleton: Preskeleton, atoms: &[Atom], then: Then) {
    let manner = if context.reading.orders_freely { Manner::Exact } else { Manner::Causal };
    meet(context, manner, preskeleton, atoms, then);
}

fn meet(
    context: &Context,
    manner: Manner,
    mut preskeleton: Preskeleton,
    atoms: &[Atom],
    then: Then,
) {
    let Some((&pattern, rest)) = atoms.split_first().filter(|_| preskeleton.gap.is_none()) else {
        return then(preskeleton);
    };
    let atom = pattern.map(|term| term.instantiate(&preskeleton.tracked));
    if atom.terms().iter().any(|term| term.is_oversized()) {
        return then(preskeleton.with_gap(Gap::Overflow));
    }
    let again: Then = &mut |richer| meet(context, manner, richer, atoms, then);
    if let Some(var) = unchosen(atom) {
        return choose(context, &preskeleton, var, atom, again);
    }
    let Some(nodes) = nodes_of(atom) else {
        return settle_position(context, &preskeleton, atom, again);
    };
    if let Some(node) = nodes.iter().find(|n| n.index() >= preskeleton.strand(n.strand).height()) {
        if manner == Manner::Exact {
            grow(context, &preskeleton, node.strand, again);
        }
        return;
    }
    match step(context, manner, &mut preskeleton, (atom, &nodes), again) {
        Progress::Holds => meet(context, manner, preskeleton, rest, then),
        Progress::Branched | Progress::Fails => {}
    }
}

/// The nodes that `atom` names, unless a strand or position in it is not a numeral. A formula
/// about a role names the last node that it needs to exist already: the strand's first.
fn nodes_of(atom: Atom) -> Option<SmallVec<[Node; 2]>> {
    let node = |it: NodeTerm| Some(StrandId::new(it.strand.numeral()?).at(it.index.numeral()?));
    let first = |strand| node(NodeTerm { strand, index: Term::index(0) });
    Some(match atom {
        Atom::Prec(m, n) | Atom::CommPair(m, n) | Atom::LeadsTo(m, n) | Atom::SameLocn(m, n) => {
            smallvec![node(m)?, node(n)?]
        }
        Atom::FreshAt(_, n) | Atom::StateNode(n) | Atom::Trans(n) => smallvec![node(n)?],
        Atom::Length { strand, height, .. } => {
            height.numeral().and(Some(smallvec![first(strand)?]))?
        }
        Atom::Param { strand, .. } => smallvec![first(strand)?],
        Atom::Equal(a, b) if a.sort() == Sort::Strd && b.sort() == Sort::Strd => {
            smallvec![first(a)?, first(b)?]
        }
        Atom::Assumes(_) | Atom::Equal(..) | Atom::Component(..) | Atom::InProof(..) => {
            SmallVec::new()
        }
    })
}

/// Tries each value for a strand or position that so far only a fact has mentioned.
fn settle_position(context: &Context, current: &Preskeleton, atom: Atom, again: Then) {
    let is_open =
        |term: &Term| matches!(term.sort(), Sort::Strd | Sort::Indx) && term.var().is_some();
    let Some(open) = atom.terms().into_iter().find(is_open) else { return };
    let strands = current.strand_ids().map(StrandId::term);
    for value in strands.chain((0..=longest_role(context)).map(Term::index)) {
        current.equate(open, value, again);
    }
}

fn longest_role(context: &Context) -> usize {
    context.protocol.roles.iter().map(|role| role.trace.len()).max().unwrap_or(0)
}

/// One step toward `atom`, which names these `nodes`.
fn step(
    context: &Context,
    manner: Manner,
    current: &mut Preskeleton,
    (atom, nodes): (Atom, &[Node]),
    again: Then,
) -> Progress {
    match (atom, nodes) {
        (Atom::Length { role, height, .. }, &[first]) => {
            height.numeral().map_or(Progress::Fails, |height| {
                reach(context, current, first.strand, role, height, again)
            })
        }
        (Atom::Param { role, param, value, .. }, &[first]) => {
            let strand = current.strand(first.strand);

            match strand.as_instance_of(context, role).and_then(|(_, bindings)| bindings.get(param))
            {
                Some(&bound) => equate(current, bound, value, again),
                None => reach(
                    context,
                    current,
                    first.strand,
                    role,
                    context.param_height(role, param),
                    again,
                ),
            }
        }
        (Atom::Prec(..), &[m, n])
            if manner == Manner::Exact && !context.settings.has(Sabotage::CausalOrder) =>
        {
            current.edges.push((m, n));
            Progress::Holds
        }
        (Atom::Prec(..), &[m, n]) => order(context, current, m, n, again),
        (Atom::Assumes(assumption), _) => assume(current, assumption),
        (Atom::FreshAt(fresh, _), &[n]) => {
            current.origins.push((fresh, n));
            assume(current, fresh)
        }
        (Atom::CommPair(..) | Atom::LeadsTo(..), &[m, n]) => {
            let (sent, received) = (current.event(m), current.event(n));
            let stored = matches!(atom, Atom::LeadsTo(..));
            if !sent.is_send() || !received.is_recv() || stored && !sent.is_state() {
                return Progress::Fails;
            }
            match equate(current, sent.message, received.message, again) {
                Progress::Holds if stored => order(context, current, m, n, again),
                other => other,
            }
        }
        (Atom::SameLocn(..), &[m, n]) => {
            match [m, n].map(|n| current.event(n).message.location()) {
                [Some(a), Some(b)] => equate(current, a, b, again),
                _ => Progress::Fails,
            }
        }
        (Atom::StateNode(_), &[n]) => Progress::holds_if(current.event(n).is_state()),
        (Atom::Trans(_), &[n]) if is_transition(context, current, n) => Progress::Holds,
        (Atom::Trans(_), &[n]) => {
            // Only a load in the strand's last critical section can still become a transition.
            if current.strand(n.strand).trace[n.index()..].iter().all(|e| e.is_state()) {
                grow(context, current, n.strand, again);
            }
            Progress::Branched
        }
        (Atom::Equal(..), &[m, n]) if m != n => {
            current.identify(context, m.strand, n.strand, again);
            Progress::Branched
        }
        (Atom::Equal(a, b), _) => equate(current, a, b, again),
        (Atom::Component(part, whole), _) => include(current, part, whole, again),
        _ => unreachable!("`nodes_of` gives each atom the nodes that it names"),
    }
}

/// An indeterminate can have `part` at endlessly many places. One is tried, to find what attacks
/// it can, and the rest are a gap.
fn include(current: &Preskeleton, part: Term, whole: Term, again: Then) -> Progress {
    let parts = whole.components();
    if parts.contains(&part) {
        return Progress::Holds;
    }
    if part.components().len() > 1 {
        return Progress::Fails;
    }
    for other in parts {
        current.equate(part, other, again);
        if let Some(var) = other.var().filter(|_| other.is_indeterminate()) {
            again(current.with_gap(Gap::Tuples));
            let mut wider = current.clone();
            let rest = wider.supply.copy_of(var).term();
            wider.equate(other, Term::pair(part, rest), again);
        }
    }
    Progress::Branched
}

fn equate(current: &Preskeleton, a: Term, b: Term, again: Then) -> Progress {
    if a == b {
        return Progress::Holds;
    }
    current.equate(a, b, again);
    Progress::Branched
}

fn assume(current: &mut Preskeleton, assumption: Assumption) -> Progress {
    let about_anything = matches!(assumption.kind, Assumed::Fact | Assumed::GenState);
    current.assume(assumption);
    Progress::holds_if(about_anything || assumption.term.is_atom())
}

/// Tries each value for a strand or an index that `atom` is the first to mention.
fn choose(context: &Context, current: &Preskeleton, var: Var, atom: Atom, again: Then) {
    let mut settle = |mut chosen: Preskeleton, value| {
        chosen.tracked[var.number()] = value;
        again(chosen);
    };
    if var.sort() == Sort::Indx {
        return (0..=longest_role(context))
            .for_each(|index| settle(current.clone(), Term::index(index)));
    }
    for role in context.protocol.role_ids() {
        let fits = match atom {
            Atom::Length { role: named, .. } | Atom::Param { role: named, .. } => {
                named == role || context.kinship(role, named).is_some()
            }
            _ => true,
        };
        if fits {
            let mut wider = current.clone();
            let added = wider.add_instance(context, role, 1);
            settle(wider, added.term());
        }
    }
    current.strand_ids().for_each(|id| settle(current.clone(), id.term()));
}

pub(super) type Then<'a> = &'a mut dyn FnMut(Preskeleton);

/// What came of one step toward making an atom true.
pub(super) enum Progress {
    Holds,
    /// Each way toward the atom was handed on, to be tried against it again.
    Branched,
    Fails,
}

impl Progress {
    pub fn holds_if(condition: bool) -> Progress {
        if condition { Progress::Holds } else { Progress::Fails }
    }
}

/// Makes the strand an instance of `role` up to `height`.
pub(super) fn reach(
    context: &Context,
    current: &Preskeleton,
    id: StrandId,
    role: RoleId,
    height: usize,
    again: Then,
) -> Progress {
    if current
        .strand(id)
        .as_instance_of(context, role)
        .is_some_and(|(reached, _)| reached >= height)
    {
        return Progress::Holds;
    }
    let shared = height.min(current.strand(id).height());
    let own = current.strand(id).role;
    let role = match context.kinship(own, role) {
        Some(likeness) if likeness.height >= height => own,
        _ => role,
    };
    if (1..=context.role(role).trace.len()).contains(&height)
        && context.overlap(own, role) >= shared
    {
        let mut wider = current.clone();
        let added = wider.add_instance(context, role, height);
        wider.identify(context, added, id, again);
    }
    Progress::Branched
}

/// Adds one node to the strand, by each role that it may be a run of.
pub(super) fn grow(context: &Context, current: &Preskeleton, id: StrandId, again: Then) {
    let strand = current.strand(id);
    for role in context.protocol.role_ids() {
        if context.interchangeable(strand.role, role, strand.height()) {
            reach(context, current, id, role, strand.height() + 1, again);
        }
    }
}

/// A path between strands leaves by a transmission and arrives by a reception.
pub(super) fn order(
    context: &Context,
    current: &mut Preskeleton,
    early: Node,
    late: Node,
    again: Then,
) -> Progress {
    if early.strand == late.strand {
        return Progress::holds_if(early.index() < late.index());
    }
    let mut arrivals = current.events_on(late.strand).filter(|(n, e)| *n <= late && e.is_recv());
    let Some((target, _)) = arrivals.next_back() else {
        return Progress::Fails;
    };
    drop(arrivals);
    let departure = current.events_on(early.strand).find(|(n, e)| *n >= early && e.is_send());
    let Some((source, _)) = departure else {
        grow(context, current, early.strand, again);
        return Progress::Branched;
    };
    current.edges.push((source, target));
    Progress::Holds
}
