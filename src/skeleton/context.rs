//! What all the skeletons of one search share: the problem, tables about its roles, and the clock.

use std::sync::atomic::AtomicBool;

use super::Watch;
use crate::algebra::{Kind, Op, Term, Unifier, VarSupply};
use crate::model::{Problem, Protocol, Role, RoleId, Settings};

pub struct Context<'a> {
    pub problem: &'a Problem,
    pub protocol: &'a Protocol,
    pub settings: &'a Settings,
    pub watch: Watch,
    /// Whether strands of different roles are kept apart even where their traces agree.
    pub distinct_roles: bool,
    /// Set once a `component` atom has been made true in only some of its endlessly many ways.
    pub skipped_tuples: AtomicBool,
    tables: Vec<RoleTable>,
}

struct RoleTable {
    /// For each other role, the greatest height at which the two have a common instance.
    overlap: Vec<usize>,
    /// For each height, how many parameters an instance binds.
    param_counts: Vec<usize>,
    /// For each height, whether an instance's trace determines its bindings.
    rigid: Vec<bool>,
    transition_heights: Vec<Option<usize>>,
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings, watch: Watch) -> Self {
        let protocol = &*problem.protocol;
        let tables = protocol.roles.iter().map(|role| RoleTable::new(protocol, role)).collect();
        let (distinct_roles, skipped_tuples) = Default::default();
        Context { problem, protocol, settings, watch, distinct_roles, skipped_tuples, tables }
    }

    pub fn role(&self, id: RoleId) -> &'a Role {
        self.protocol.role(id)
    }

    /// The greatest height at which one trace can be an instance of both roles.
    pub fn overlap(&self, a: RoleId, b: RoleId) -> usize {
        self.tables[a.0].overlap[b.0]
    }

    /// Whether, up to `height`, a strand of one role may stand for a strand of the other.
    pub fn interchangeable(&self, a: RoleId, b: RoleId, height: usize) -> bool {
        // A passive adversary treats listeners, and only them, to messages of its own making.
        let apart = self.distinct_roles
            || self.settings.passive && (a == RoleId::LISTENER || b == RoleId::LISTENER);
        a == b || !apart && self.overlap(a, b) >= height
    }

    pub fn param_count(&self, role: RoleId, height: usize) -> usize {
        self.tables[role.0].param_counts[height]
    }

    /// The least height at which an instance binds the parameter with this number.
    pub fn param_height(&self, role: RoleId, param: usize) -> usize {
        self.tables[role.0].param_counts.partition_point(|&count| count <= param)
    }

    /// Whether two instances of `role` have equal traces only if they have equal bindings. The
    /// bindings are then the cheaper thing to compare. Where roles are distinct, they define a strand.
    pub fn is_rigid(&self, role: RoleId, height: usize) -> bool {
        self.distinct_roles || self.tables[role.0].rigid[height]
    }

    pub fn transition_height(&self, role: RoleId, position: usize) -> Option<usize> {
        self.tables[role.0].transition_heights[position]
    }

    /// This context with no deadline, and deaf to interrupts.
    pub fn unhurried(self) -> Self {
        Context { watch: Watch::default(), ..self }
    }

    pub fn halted(&self) -> bool {
        self.watch.halt().is_some()
    }
}

impl RoleTable {
    fn new(protocol: &Protocol, role: &Role) -> Self {
        let mut supply = VarSupply::default();
        let renamed: Vec<Term> = role.params.iter().map(|&p| supply.copy_of(p).term()).collect();
        let trace: Vec<_> = role.trace.iter().map(|e| e.map(|m| m.instantiate(&renamed))).collect();
        let mut unifier = Unifier::new(supply);
        let overlap = |other: &Role| {
            let pairs = trace.iter().zip(&other.trace);
            let pairs = pairs.take_while(|(mine, theirs)| mine.direction == theirs.direction);
            let equations = pairs.map(|(mine, theirs)| (mine.message, theirs.message));
            if std::ptr::eq(role, other) {
                return trace.len();
            }
            let heights = 1..=equations.clone().count();
            heights.take_while(|&height| unifier.unifiable(equations.clone().take(height))).count()
        };
        let mut determined = vec![false; role.params.len()];
        let (mut param_counts, mut rigid) = (vec![0], vec![true]);
        let mut count = 0;
        for event in &role.trace {
            mark_determined(event.message, &mut determined);
            count = event.message.vars().map(|var| var.number() + 1).fold(count, usize::max);
            param_counts.push(count);
            rigid.push(determined[..count].iter().all(|&known| known));
        }
        RoleTable {
            overlap: protocol.roles.iter().map(overlap).collect(),
            param_counts,
            rigid,
            transition_heights: (0..trace.len()).map(|i| role.transition_height(i)).collect(),
        }
    }
}

/// Marks the parameters whose values can be read off any instance of `term`.
fn mark_determined(term: Term, determined: &mut [bool]) {
    match term.kind() {
        Kind::Var(_) => term.vars().for_each(|var| determined[var.number()] = true),
        Kind::App(Op::Bltk, _) | Kind::Product(_) => {}
        Kind::App(_, args) => args.iter().for_each(|&arg| mark_determined(arg, determined)),
    }
}
