//! The frame of an execution: strands that are instances of their roles, steps that list their
//! nodes, and the partial order on those nodes.

use std::cell::OnceCell;
use std::sync::Arc;

use super::terms::{self, has_parameters};
use super::{Checked, Fault};
use crate::algebra::Term;
use crate::model::{
    Event, Execution, ExecutionStep, Instance, Likeness, Node, Protocol, Role, RoleId, Run,
    StrandId,
};

pub struct Bundle<'a> {
    pub protocol: &'a Arc<Protocol>,
    pub run: &'a Run,
    pub steps: &'a [ExecutionStep],
    traces: Vec<Vec<Event>>,
    /// With equations, each trace as it counts for where a fresh value starts.
    uses: Vec<Vec<Event>>,
    /// The position of each node among the steps, by strand and index.
    positions: Vec<Vec<usize>>,
    /// For each step, which of the steps listed before it precede it.
    past: Vec<Vec<bool>>,
    /// For each strand, the roles of which it is a run by name.
    kin: Vec<OnceCell<Vec<Likeness>>>,
}

impl<'a> Bundle<'a> {
    pub fn new(protocol: &'a Arc<Protocol>, execution: &'a Execution) -> Checked<Self> {
        let Execution { run, steps, .. } = execution;
        let traces = run.strands.iter().enumerate().map(|(number, strand)| {
            instance_trace(protocol, strand).ok_or_else(|| {
                Fault::Strand.because(format!("strand {number} is not an instance of its role"))
            })
        });
        let traces: Vec<_> = traces.collect::<Checked<_>>()?;
        let positions = vec![Vec::new(); traces.len()];
        let kin = vec![OnceCell::new(); traces.len()];
        let strands = run.strands.iter().filter(|_| protocol.is_equational());
        let uses = strands.map(|strand| terms::uses(protocol.role(strand.role), strand)).collect();
        let past = Vec::new();
        let mut bundle = Bundle { protocol, run, steps, traces, uses, positions, past, kin };
        steps.iter().try_for_each(|step| bundle.take(step))?;
        for strand in bundle.strands() {
            let listed = bundle.positions[strand.number()].len();
            Fault::Order.unless(listed == bundle.trace(strand).len(), || {
                format!("node {} is not among the steps", strand.at(listed))
            })?;
        }
        for &(_, later) in &run.precedes {
            let exists = bundle.position(later).is_some();
            Fault::Order.unless(exists, || format!("the ordering names no node: {later}"))?;
        }
        Ok(bundle)
    }

    /// Appends a step, all of whose predecessors must have been taken.
    fn take(&mut self, step: &ExecutionStep) -> Checked {
        let (node, position) = (step.node, self.past.len());
        let taken = self.positions.get(node.strand.number());
        let Some(taken) = taken.filter(|taken| taken.len() == node.index()) else {
            let reason = format!("step {} is not the next event of a strand", position + 1);
            return Err(Fault::Order.because(reason));
        };
        Fault::Strand
            .unless(self.trace(node.strand).get(node.index()) == Some(&step.event), || {
                format!("step {} is not what the role does at node {node}", position + 1)
            })?;
        let mut parents: Vec<usize> = taken.last().copied().into_iter().collect();
        for &(earlier, _) in self.run.precedes.iter().filter(|&&(_, later)| later == node) {
            parents.push(self.position(earlier).ok_or_else(|| {
                Fault::Order.because(format!("step {} must wait for node {earlier}", position + 1))
            })?);
        }
        let precedes = |step| parents.iter().any(|&p| p == step || self.step_precedes(step, p));
        self.past.push((0..position).map(precedes).collect());
        self.positions[node.strand.number()].push(position);
        Ok(())
    }

    pub fn strands(&self) -> impl Iterator<Item = StrandId> + Clone + use<> {
        (0..self.traces.len()).map(StrandId::new)
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone {
        self.steps.iter().map(|step| step.node)
    }

    pub fn instance(&self, strand: StrandId) -> &'a Instance {
        &self.run.strands[strand.number()]
    }

    pub fn role(&self, strand: StrandId) -> &'a Role {
        self.protocol.role(self.instance(strand).role)
    }

    /// The bindings of `role` in a strand that is a run of it up to `height`, going by name.
    pub fn as_run_of(&self, strand: StrandId, role: RoleId, height: usize) -> Option<Vec<Term>> {
        let instance = self.instance(strand);
        let roles = self.kin[strand.number()].get_or_init(|| self.protocol.roles_of(instance.role));
        let likeness = roles.iter().find(|likeness| likeness.role == role)?;
        (height <= likeness.height.min(instance.height))
            .then(|| likeness.bindings(&instance.bindings))
    }

    /// The same, if it can be a partner as one.
    pub fn as_partner(&self, strand: StrandId, role: RoleId, height: usize) -> Option<Vec<Term>> {
        let instance = self.instance(strand);
        let likeness = self.protocol.as_branch(instance.role, role, height)?;
        (height <= instance.height).then(|| likeness.bindings(&instance.bindings))
    }

    /// No events if there is no such strand.
    pub fn trace(&self, strand: StrandId) -> &[Event] {
        self.traces.get(strand.number()).map_or(&[], Vec::as_slice)
    }

    /// The events of a strand, as they count for where a fresh value starts.
    pub fn uses(&self, strand: StrandId) -> &[Event] {
        self.uses.get(strand.number()).map_or(self.trace(strand), Vec::as_slice)
    }

    pub fn event(&self, node: Node) -> Event {
        self.trace(node.strand)[node.index()]
    }

    fn position(&self, node: Node) -> Option<usize> {
        self.positions.get(node.strand.number())?.get(node.index()).copied()
    }

    pub fn step_precedes(&self, earlier: usize, later: usize) -> bool {
        self.past[later].get(earlier) == Some(&true)
    }

    /// Whether both nodes exist, and the first is strictly before the second.
    pub fn precedes(&self, earlier: Node, later: Node) -> bool {
        let positions = self.position(earlier).zip(self.position(later));
        positions.is_some_and(|(earlier, later)| self.step_precedes(earlier, later))
    }

    pub fn communicates(&self, send: Node, recv: Node) -> bool {
        let (sent, received) = (self.event(send), self.event(recv));
        sent.is_send() && received.is_recv() && sent.message == received.message
    }

    pub fn show(&self, term: Term) -> String {
        self.run.names().show(term)
    }
}

fn instance_trace(protocol: &Protocol, strand: &Instance) -> Option<Vec<Event>> {
    let role = protocol.roles.get(strand.role.0)?;
    let is_instance = (1..=role.trace.len()).contains(&strand.height)
        && (role.params_at(strand.height).len()..=role.params.len())
            .contains(&strand.bindings.len())
        && (role.params.iter().zip(&strand.bindings))
            .all(|(param, &value)| param.sort().admits(value) && !has_parameters(value))
        && role.cheqs_within(strand.height).all(|cheq| {
            terms::bind(cheq.known, &strand.bindings) == terms::bind(cheq.pattern, &strand.bindings)
        });
    is_instance.then(|| terms::trace(role, strand.height, &strand.bindings))
}
