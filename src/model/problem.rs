//! A problem: the point of view from which a search starts.

use std::fmt;
use std::sync::Arc;

use super::{Assumption, Atom, Compromise, Event, Protocol, RoleId, Sentence};
use crate::algebra::{Names, Term, Var, VarSupply};
use crate::syntax::{Location, Sexp};

/// The position of a strand in its skeleton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StrandId(u32);

impl StrandId {
    pub fn new(number: usize) -> Self {
        StrandId(number as u32)
    }

    pub fn number(self) -> usize {
        self.0 as usize
    }

    /// The node at `index` on this strand, counting from zero.
    pub fn at(self, index: usize) -> Node {
        Node { strand: self, index: index as u32 }
    }

    pub fn term(self) -> Term {
        Term::strand(self.number())
    }
}

impl fmt::Display for StrandId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    pub strand: StrandId,
    index: u32,
}

impl Node {
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({} {})", self.strand, self.index)
    }
}

/// An event that precedes one on another strand: a transmission and a reception, unless a formula
/// has ordered them.
pub type Edge = (Node, Node);

/// The first `height` events of a role, with a term for each parameter that they use.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub role: RoleId,
    pub height: usize,
    pub bindings: Vec<Term>,
}

impl Instance {
    pub fn trace(&self, protocol: &Protocol) -> impl Iterator<Item = Event> {
        let events = protocol.role(self.role).trace[..self.height].iter();
        events.map(|event| event.map(|message| message.instantiate(&self.bindings)))
    }

    /// Its events, as they count for where a fresh value starts.
    pub fn uses(&self, protocol: &Protocol) -> Vec<Event> {
        let uses = protocol.role(self.role).uses();
        uses[..self.height]
            .iter()
            .map(|it| it.map(|term| term.instantiate(&self.bindings)))
            .collect()
    }
}

/// A `defskeleton`, or the characteristic skeleton of the antecedent of a `defgoal`.
#[derive(Clone, Debug)]
pub struct Problem {
    pub protocol: Arc<Protocol>,
    /// The variables that the problem uses, declared or not. Their numbers are distinct.
    pub vars: Vec<Var>,
    pub strands: Vec<Instance>,
    pub precedes: Vec<Edge>,
    /// As declared, without those that the strands inherit.
    pub assumptions: Vec<Assumption>,
    /// What else must hold, over `vars` and numerals: a skeleton's `leads-to`, and each atom of
    /// a goal's antecedent that the fields above do not express. An index may be a parameter.
    pub constraints: Vec<Atom>,
    pub priorities: Vec<(Node, i64)>,
    pub goals: Vec<Goal>,
    /// Empty but for a claim.
    pub compromise: Compromise,
    /// The `comment` and unknown keys, to be carried into the output.
    pub annotations: Vec<Sexp>,
    pub location: Location,
}

impl Problem {
    /// A supply of the variables that the problem does not use.
    pub fn supply(&self) -> VarSupply {
        VarSupply::after(self.vars.iter().map(|var| var.number() + 1).max().unwrap_or(0))
    }

    /// What the problem declares, and what its strands inherit.
    pub fn premises(&self) -> impl Iterator<Item = Assumption> {
        let role = |strand: &Instance| self.protocol.role(strand.role);
        let inherited =
            self.strands.iter().flat_map(move |it| role(it).inherited(it.height, &it.bindings));
        self.assumptions.iter().copied().chain(inherited)
    }

    /// The problem as stated, as an instance of itself.
    pub fn to_run(&self) -> Run {
        Run {
            strands: self.strands.clone(),
            precedes: self.precedes.clone(),
            assumptions: self.assumptions.clone(),
            point_of_view: (0..self.strands.len()).map(StrandId::new).collect(),
            values: self.vars.iter().map(|var| var.term()).collect(),
        }
    }

    pub fn is_of_goal(&self) -> bool {
        self.goals.iter().any(|goal| goal.is_posed)
    }

    pub fn has_listener(&self) -> bool {
        self.strands.iter().any(|strand| strand.role == RoleId::LISTENER)
    }
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub sentence: Sentence,
    pub source: Sexp,
    pub location: Location,
    /// Whether a `defgoal` poses it. The goals of a `defskeleton` are asked only of its shapes.
    pub is_posed: bool,
    /// Its place among the protocol's lemmas, if it is one.
    pub lemma: Option<usize>,
    /// The problem that decides it, which has it as its only goal, where that is not the one it
    /// is listed in: its antecedent differs from the first sentence's, or binds a variable beyond
    /// the stated height of a strand.
    pub own_problem: Option<Box<Problem>>,
}

/// A skeleton as plain data, which is how an engine hands it to reports and to the checker. When
/// it is realized this is an execution, in which distinct variables are distinct values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub strands: Vec<Instance>,
    /// With the order along each strand, these generate the ordering.
    pub precedes: Vec<Edge>,
    /// All of them: declared, inherited, and concluded by rules.
    pub assumptions: Vec<Assumption>,
    /// The image of each strand of the problem.
    pub point_of_view: Vec<StrandId>,
    /// The image of each variable of the problem.
    pub values: Vec<Term>,
}

impl Run {
    pub fn names(&self) -> Names {
        let bindings = self.strands.iter().flat_map(|strand| &strand.bindings);
        let assumed = self.assumptions.iter().map(|assumption| &assumption.term);
        Names::new(bindings.chain(assumed).chain(&self.values).flat_map(|term| term.vars()))
    }
}
