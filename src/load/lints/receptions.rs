//! Receptions that nothing can supply. A role that stops at one makes every goal about it hold.
//!
//! An encryption or hash in a reception is *unmatched* if no role makes one of its form. That is
//! a slip only where the adversary cannot make it either, which depends on what is assumed, so
//! each role is tried under its own assumptions, its claims', and those of each problem.

use std::cell::Cell;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::algebra::{FREE, Knowledge, Op, Sort, Symbol, Term};
use crate::load::check::{Checked, Definition, may_unify};
use crate::load::faults::show;
use crate::model::{Assumed, Assumption, Event, Instance, Protocol, RoleId};
use crate::syntax::{Diagnostic, Span};

/// The comparisons allowed for one protocol. Past them everything is taken to match.
const COMPARISONS: usize = 2_000_000;

pub fn unsupplied(checked: &Checked) -> Vec<Diagnostic> {
    let unmatched: Vec<Unmatched> = checked.protocols.iter().map(Unmatched::find).collect();
    let protocols = checked.protocols.iter().zip(&unmatched);
    let of_roles = protocols.flat_map(|(it, unmatched)| unmatched.check_roles(&it.protocol));
    let of_problems = checked.problems.iter().flat_map(|posed| {
        let (problem, unmatched) = (&posed.problem, &unmatched[posed.protocol]);
        let check = |strand| unmatched.check(&problem.protocol, strand, &problem.assumptions);
        problem.strands.iter().filter_map(check)
    });
    of_roles.chain(of_problems).collect()
}

/// The parts of a protocol's receptions that none of its transmissions match.
#[derive(Default)]
struct Unmatched {
    /// In order of role, and then of position.
    parts: Vec<Part>,
    /// The sorts of the atoms that some role sends without having received them.
    originated: FxHashSet<Sort>,
    /// The sorts of the values that some role receives encrypted and later sends in clear.
    disclosed: Vec<Sort>,
    has_equations: bool,
}

struct Part {
    role: RoleId,
    position: usize,
    /// An encryption, a hash, or a whole message on a channel.
    term: Term,
    written: Span,
}

impl Unmatched {
    fn find(definition: &Definition) -> Self {
        let protocol = &*definition.protocol;
        let (own, budget) = (own_parts(protocol), Cell::new(COMPARISONS));
        let theory = protocol.signature.theory.unwrap_or(&FREE);
        // What a defined function yields was exposed in its arguments, or is new in an equation.
        let written = own.iter().copied().filter(|term| term.defined_function().is_none());
        let made = Made::new(written.chain(theory.novelties()).filter(|&term| is_sealed(term)));
        let has_equations = protocol.is_equational();
        let mut unmatched = Unmatched { has_equations, ..Unmatched::default() };
        for role in protocol.role_ids().skip(1) {
            let events = protocol.role(role).trace.iter().enumerate();
            // A silent reception stands for a `match`, which has no `send` to be compared with.
            let events = events.filter(|&(position, _)| !protocol.role(role).is_silent(position));
            for (position, event) in
                events.filter(|(_, event)| event.is_recv() && !event.is_state())
            {
                event.message.each_carried(&mut |term| {
                    if is_sealed(term)
                        && !term.may_reduce()
                        && budget.get() > 0
                        && !made.has_like(term, &budget)
                    {
                        let written = definition.written(role).events[position].at.clone();
                        unmatched.parts.push(Part { role, position, term, written });
                    }
                });
            }
        }
        if !unmatched.parts.is_empty() {
            unmatched.disclosed = disclosed(protocol);
            unmatched.originated = own
                .iter()
                .chain(&theory.novelties())
                .filter(|it| it.is_atom())
                .map(|it| it.sort())
                .collect();
        }
        unmatched
    }

    fn parts_of(&self, role: RoleId) -> &[Part] {
        let start = |number| self.parts.partition_point(|part| part.role.0 < number);
        &self.parts[start(role.0)..start(role.0 + 1)]
    }

    /// Warns of what no run of a role can receive, or none that its claims speak of.
    fn check_roles(&self, protocol: &Protocol) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for id in protocol.role_ids().filter(|&id| !self.parts_of(id).is_empty()) {
            let role = protocol.role(id);
            let bindings = role.params.iter().map(|var| var.term()).collect();
            let instance = Instance { role: id, height: role.trace.len(), bindings };
            let claimed = role.claims.iter().map(|claim| claim.assumptions(protocol, id));
            for assumed in std::iter::once(Vec::new()).chain(claimed) {
                warnings.extend(self.check(protocol, &instance, &assumed));
            }
        }
        warnings
    }

    /// Warns of the first thing that `strand` cannot receive.
    fn check(
        &self,
        protocol: &Protocol,
        strand: &Instance,
        assumed: &[Assumption],
    ) -> Option<Diagnostic> {
        let is_reached = |part: &&Part| part.position < strand.height;
        let mut parts = self.parts_of(strand.role).iter().filter(is_reached).peekable();
        parts.peek()?;
        let role = protocol.role(strand.role);
        let assumed: Vec<_> = role
            .inherited(strand.height, &strand.bindings)
            .chain(assumed.iter().copied())
            .collect();
        let events: Vec<Event> = strand.trace(protocol).collect();
        let secrets: FxHashSet<Term> = assumed
            .iter()
            .filter(|&&it| self.keeps_secret(it, &events))
            .map(|it| it.term)
            .collect();
        let (mut knowledge, mut heard) = (Knowledge::new(&secrets), 0);
        let is_impossible = |part: &&Part| {
            let sent = events[heard..part.position].iter().filter(|event| event.is_send());
            knowledge.learn(sent.map(|event| event.message.payload()));
            heard = part.position;
            let term = part.term.instantiate(&strand.bindings);
            match term.channel() {
                Some(channel) => assumed.contains(&Assumed::Authentic.of(channel)),
                None => !knowledge.derives(term),
            }
        };
        let part = parts.find(is_impossible)?;
        let term = match protocol.is_spdl {
            true => "this".to_owned(),
            false => format!("`{}`", show(part.term.payload())),
        };
        let message =
            format!("no role sends anything like {term}, and the adversary cannot supply it");
        let help = "compare it with the `send` that it should match: the parts, their sorts, the tags and the key";
        Some(part.written.warning(message).with_help(help))
    }

    /// Whether the adversary lacks the atom until the strand with these `events` reveals it.
    fn keeps_secret(&self, Assumption { kind, term }: Assumption, events: &[Event]) -> bool {
        let has_it = |event: &&Event| match (kind, term.var()) {
            (Assumed::UniqGen, Some(var)) => event.message.mentions(var),
            _ => event.message.carries(term),
        };
        let starts_here = || events.iter().find(has_it).is_some_and(|event| event.is_send());
        let is_sent = || self.originated.iter().any(|sort| sort.admits(term));
        let is_disclosed = || self.disclosed.iter().any(|sort| sort.admits(term));
        match kind {
            Assumed::NonOrig => !self.has_equations || !is_sent(),
            Assumed::UniqGen if self.has_equations => false,
            Assumed::PenNonOrig => !is_sent() && !is_disclosed(),
            Assumed::UniqOrig | Assumed::UniqGen => starts_here() && !is_disclosed(),
            _ => false,
        }
    }
}

/// The encryptions, hashes and channel messages that roles make, by the tag that each starts with.
struct Made(IndexMap<Option<Symbol>, Vec<Term>, FxBuildHasher>);

impl Made {
    fn new(terms: impl Iterator<Item = Term>) -> Self {
        let mut made = Made(IndexMap::default());
        terms.for_each(|term| made.0.entry(leading_tag(term)).or_default().push(term));
        made
    }

    /// Terms that start with different tags are never alike, so those are not compared.
    fn has_like(&self, term: Term, budget: &Cell<usize>) -> bool {
        let is_like = |&sent: &Term| may_unify(sent, term, budget);
        match leading_tag(term) {
            None => self.0.values().flatten().any(is_like),
            tag => [tag, None].iter().filter_map(|key| self.0.get(key)).flatten().any(is_like),
        }
    }
}

fn leading_tag(term: Term) -> Option<Symbol> {
    match term.op()? {
        Op::Tag(tag) => Some(tag),
        _ if term.defined_function().is_some() || term.is_sum() => None,
        _ => leading_tag(*term.args().first()?),
    }
}

fn is_sealed(term: Term) -> bool {
    term.encryption_key().or(term.channel()).is_some()
}

/// All that roles send without having received it.
fn own_parts(protocol: &Protocol) -> IndexSet<Term, FxBuildHasher> {
    let mut own = IndexSet::default();
    let mut received = FxHashSet::default();
    for role in &protocol.roles {
        received.clear();
        let defined =
            role.cheqs.iter().filter(|it| it.is_definition).map(|it| Event::send(it.known));
        for event in role.trace.iter().copied().chain(defined) {
            role.theory.unwrap_or(&FREE).each_exposed(event.message, &mut |term| {
                if event.is_recv() {
                    received.insert(term);
                } else if !received.contains(&term) {
                    own.insert(term);
                }
            });
        }
    }
    own
}

/// The sorts of variables that a role passes on in clear, having got them under encryption.
fn disclosed(protocol: &Protocol) -> Vec<Sort> {
    let mut sorts = Vec::new();
    for role in &protocol.roles {
        for var in &role.params {
            let mut carriers = role.trace.iter().filter(|event| event.message.carries(var.term()));
            let in_clear = |event: &Event| is_in_clear(var.term(), event.message);
            if carriers.next().is_some_and(|first| first.is_recv() && !in_clear(first))
                && carriers.any(|later| later.is_send() && in_clear(later))
                && !sorts.contains(&var.sort())
            {
                sorts.push(var.sort());
            }
        }
    }
    sorts
}

/// Whether `part` is carried outside every encryption but signatures.
fn is_in_clear(part: Term, message: Term) -> bool {
    let is_open = message.encryption_key().is_none_or(|key| key.op() == Some(Op::Invk));
    message == part || is_open && message.carried_args().iter().any(|&arg| is_in_clear(part, arg))
}
