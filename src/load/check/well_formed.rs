//! Whether assumptions and an ordering make sense for the strands that they are about.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::terms::check_overflow;
use crate::algebra::{Op, Term};
use crate::load::faults::show;
use crate::model::{Assumed, Assumption, Cheq, Edge, Event, Instance, Node, Protocol, Role};
use crate::syntax::{Result, Span, limits};

/// Checks an assumption about the strands whose events these are.
pub fn check_assumption(assumption: Assumption, events: &[Event], written: &Span) -> Result<()> {
    let (term, key) = (assumption.term, assumption.kind.key());
    let is_carried = || events.iter().any(|event| event.message.carries(term));
    let missing = term.vars().find(|&var| !events.iter().any(|event| event.message.mentions(var)));
    let (fault, help) = match (assumption.kind, missing) {
        (Assumed::Fact | Assumed::Precursor, _) => return Ok(()),
        (_, Some(var)) => (
            format!("`{}` occurs in no strand", var.name()),
            "bind it in a strand that is long enough to use it, or remove the assumption",
        ),
        (Assumed::NonOrig, _) if is_carried() => (
            "a message carries it".to_owned(),
            "`non-orig` is for keys that are never sent; use `uniq-orig` or `pen-non-orig`",
        ),
        (Assumed::UniqOrig, _) if !is_carried() => (
            "no message carries it".to_owned(),
            "for a value used only as a key, in a hash or in an exponent, use `uniq-gen` or `non-orig`",
        ),
        (Assumed::UniqGen, _) if assumption.first_in(events).is_none() => {
            ("it occurs in no message".to_owned(), "remove the assumption")
        }
        _ => return Ok(()),
    };
    Err(written.error(format!("`{}` is assumed `{key}`, but {fault}", show(term))).with_help(help))
}

/// The events of a role, against which an assumption is checked.
pub fn events_of(role: &Role) -> Vec<Event> {
    role.trace.iter().copied().chain(mentioned_by_cheqs(role, role.trace.len())).collect()
}

/// Events that stand for what the first `cheqs` of a role mention, and carry nothing.
fn mentioned_by_cheqs(role: &Role, height: usize) -> impl Iterator<Item = Event> {
    let hashed = |it: &Cheq| Term::app(Op::Hash(role.name), &[Term::pair(it.known, it.pattern)]);
    role.cheqs_within(height).map(hashed).map(Event::recv)
}

/// The strands of a problem, with their events.
pub struct Strands<'a> {
    protocol: &'a Protocol,
    instances: &'a [Instance],
    /// Where each strand's events start among all of them.
    starts: Vec<usize>,
    /// Those of the strands, and after them what their `cheqs` mention.
    pub events: Vec<Event>,
}

impl<'a> Strands<'a> {
    pub fn new(protocol: &'a Protocol, instances: &'a [Instance], form: &Span) -> Result<Self> {
        if instances.iter().map(|instance| instance.height).sum::<usize>() > limits::NODES {
            return Err(form.error(format!("more nodes than the limit of {}", limits::NODES)));
        }
        let (mut starts, mut events) = (Vec::new(), Vec::new());
        for instance in instances {
            starts.push(events.len());
            events.extend(instance.trace(protocol));
        }
        for Instance { role, height, bindings } in instances {
            let mentioned = mentioned_by_cheqs(protocol.role(*role), *height);
            events.extend(mentioned.map(|event| event.map(|term| term.instantiate(bindings))));
        }
        for event in &events {
            check_overflow(event.message.in_range(), form)?;
        }
        Ok(Strands { protocol, instances, starts, events })
    }

    pub fn count(&self) -> usize {
        self.instances.len()
    }

    pub fn trace(&self, strand: usize) -> &[Event] {
        &self.events[self.starts[strand]..][..self.instances[strand].height]
    }

    pub fn event(&self, node: Node) -> Event {
        self.trace(node.strand.number())[node.index()]
    }

    pub fn check_assumption(&self, assumption: Assumption, written: &Span) -> Result<()> {
        let is_let_out = assumption.kind == Assumed::NonOrig
            && self.events.iter().any(|event| event.message.carries(assumption.term))
            && !self.breaks_non_orig(assumption.term);
        if is_let_out { Ok(()) } else { check_assumption(assumption, &self.events, written) }
    }

    /// An equation may let such an atom out, so long as no role is the first to carry it.
    fn breaks_non_orig(&self, atom: Term) -> bool {
        let originates = |Instance { role, height, bindings }: &Instance| {
            let own = self.protocol.role(*role).originated(*height);
            own.into_iter().any(|own| own.instantiate(bindings) == atom)
        };
        self.events.iter().any(|event| event.message.carries(atom))
            && (!self.protocol.is_equational() || self.instances.iter().any(originates))
    }

    /// Checks that a strand's bindings leave its role's assumptions true.
    pub fn check_inherited(&self, strand: usize, written: &Span) -> Result<()> {
        let instance = &self.instances[strand];
        let role = self.protocol.role(instance.role);
        for inherited in role.assumptions.iter().filter(|it| it.height <= instance.height) {
            let assumed = inherited.assumption.map(|term| term.instantiate(&instance.bindings));
            check_overflow(assumed.term.in_range(), written)?;
            let is_moved =
                || assumed.start_in(&instance.uses(self.protocol)) != Some(inherited.height - 1);
            let fault = match assumed.kind {
                Assumed::NonOrig if self.breaks_non_orig(assumed.term) => "a message carries it",
                Assumed::UniqOrig if is_moved() => "it does not originate where the role says",
                Assumed::UniqGen if !assumed.term.sort().is_exponent() && is_moved() => {
                    "it is not generated where the role says"
                }
                _ => continue,
            };
            let (name, term, key) = (role.name, show(assumed.term), assumed.kind.key());
            return Err(written
                .error(format!("role `{name}` assumes `{term}` to be `{key}`, but here {fault}"))
                .with_help("give this value a variable of its own"));
        }
        Ok(())
    }

    pub fn check_acyclic(&self, precedes: &[Edge], written: &Span) -> Result<()> {
        if precedes.is_empty() {
            return Ok(());
        }
        let number = |node: Node| (self.starts[node.strand.number()] + node.index()) as u32;
        let successors = (1..self.instances.iter().map(|it| it.height).sum())
            .filter(|at| self.starts.binary_search(at).is_err());
        let along = successors.map(|at| (at as u32 - 1, at as u32));
        let across = precedes.iter().map(|&(from, to)| (number(from), number(to)));
        match toposort(&DiGraph::<(), ()>::from_edges(along.chain(across)), None) {
            Ok(_) => Ok(()),
            Err(_) => Err(written
                .error("this ordering has a cycle")
                .with_help("remove a pair; the events of each strand are ordered already")),
        }
    }
}
