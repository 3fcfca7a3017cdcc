//! The record of a search: every skeleton, where it came from, and what became of it.

use std::fmt;
use std::time::Duration;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{Phases, Test};
use crate::algebra::{Symbol, Term};
use crate::model::{Edge, Gap, Node, RoleId, StrandId};
use crate::skeleton::{Context, Halt, Skeleton};

/// Skeletons are numbered from zero as they are found. The first is the problem as stated.
pub type Label = usize;

#[derive(Default)]
pub struct Derivation {
    graph: DiGraph<Vertex, Link>,
    /// Whether the search ended early because its caller had seen enough.
    pub satisfied: bool,
    /// A limit that belongs to no one skeleton.
    pub shortfall: Option<Limit>,
    /// If it is unfinished: each execution with at most this many runs, among which those of the
    /// point of view are distinct, extends a shape or a settled skeleton all the same.
    pub exhausted_runs: Option<usize>,
    pub phases: Phases,
    /// How many skeletons were let go when the search was halted.
    forgotten: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    Child,
    /// The step led to a skeleton isomorphic to one found elsewhere.
    Seen,
}

pub struct Vertex {
    pub skeleton: Skeleton,
    pub parent: Option<Label>,
    /// How it came from its parent. Terms and strands in it are the parent's.
    pub operation: Operation,
    /// The rules that added to it after that.
    pub rules: Vec<Symbol>,
    pub depth: usize,
    pub unrealized: Vec<Node>,
    /// The test that its children solve.
    pub test: Option<Test>,
    pub fate: Fate,
}

#[derive(Clone, Debug)]
pub enum Operation {
    /// The problem as stated.
    Stated,
    /// Its hull: fresh values are ordered after their origins.
    Hull,
    /// Closing the point of view under the rules.
    Rules,
    /// Two strands of the point of view taken as one.
    Collapsed(StrandId, StrandId),
    /// Variables identified, so that the test disappears.
    Contracted(Vec<(Term, Term)>),
    AddedStrand {
        role: RoleId,
        height: usize,
    },
    /// A strand already present does the work, extended to `height` if need be.
    Displaced {
        strand: StrandId,
        role: RoleId,
        height: usize,
    },
    /// The adversary has this term. It may have a variable that the parent lacks.
    AddedListener(Term),
    /// The atom is no factor of the exponent after all.
    AddedAbsence(Term, Term),
    /// The atom is a factor of the critical term, and so was generated before the test.
    AddedOrdering(Term),
    Generalized(Vec<Generalization>),
    /// With equations, the prover found it in one go.
    Proved,
}

#[derive(Clone, Debug)]
pub enum Generalization {
    /// Each node was deleted with those after it, numbered as in the skeleton at that time.
    Deleted(Vec<Node>),
    Forgot(Vec<Term>),
    Weakened(Vec<Edge>),
    Separated(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// A preskeleton, whose children are its hull. With none, its assumptions contradict it.
    Preskeleton,
    /// Its children are its closure under the rules. With none, the rules forbid it.
    NotClosed,
    /// Its test has this many solutions, some of them perhaps seen before.
    Solved(usize),
    /// Its test has no solution.
    Dead,
    /// Realized, and an instance of its child or of the skeleton it has seen.
    Generalized,
    /// Not explored, because it is an instance of the shape that it has seen.
    Covered,
    /// It has `unrealized` nodes only if their priority says not to solve them.
    Shape,
    /// Not explored, because it already has what the caller looks for.
    Settled,
    /// It awaits its turn. A search that has ended leaves none so.
    Queued,
    /// Not explored, because the caller had seen enough.
    Skipped,
    Cut(Limit),
}

/// Why a skeleton was left unexplored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps(usize),
    Strands(usize),
    Depth(usize),
    Time(Duration),
    /// The process came near this many mebibytes.
    Memory(usize),
    Interrupted,
    /// The rule with this name reached no fixed point.
    Rule(Symbol),
    /// An exponent outgrew the range of the arithmetic.
    Overflow,
    /// Not every tuple that could satisfy a `component` atom was tried.
    Tuples,
    /// A value had more than this many symbols.
    Symbols(usize),
    /// No numerals were found that make an execution of some shape.
    Numbers,
    /// With equations, the prover met a case that it could neither close nor make a shape of.
    Unsolved,
}

impl From<Halt> for Limit {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Timeout(time) => Limit::Time(time),
            Halt::Interrupt => Limit::Interrupted,
            Halt::Memory(mebibytes) => Limit::Memory(mebibytes),
        }
    }
}

impl From<Gap> for Limit {
    fn from(gap: Gap) -> Self {
        match gap {
            Gap::Rule(name) => Limit::Rule(name),
            Gap::Tuples => Limit::Tuples,
            Gap::Overflow => Limit::Overflow,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Steps(limit) => write!(f, "step limit of {limit} reached"),
            Limit::Strands(bound) => write!(f, "strand bound of {bound} reached"),
            Limit::Depth(depth) => write!(f, "depth bound of {depth} reached"),
            Limit::Time(timeout) => write!(f, "timeout of {} s reached", timeout.as_secs_f64()),
            Limit::Memory(mebibytes) => write!(f, "memory limit of {mebibytes} MiB reached"),
            Limit::Interrupted => f.write_str("interrupted"),
            Limit::Rule(name) => write!(f, "rule {name} reaches no fixed point"),
            Limit::Overflow => f.write_str("an exponent grew too large"),
            Limit::Symbols(most) => write!(f, "a value grew past {most} symbols"),
            Limit::Numbers => f.write_str("no numbers were found for a shape"),
            Limit::Unsolved => f.write_str("the prover left a case unsolved"),
            Limit::Tuples => f.write_str("endlessly many tuples satisfy a component atom"),
        }
    }
}

impl Derivation {
    /// The record of `shapes` that were found with no search, for the problem as `stated`.
    pub fn of_shapes(
        context: &Context,
        stated: Skeleton,
        shapes: Vec<Skeleton>,
        shortfall: Option<Limit>,
    ) -> Self {
        let mut derivation = Derivation { shortfall, ..Derivation::default() };
        let shape = |skeleton, parent: Option<Label>| Vertex {
            skeleton,
            parent,
            operation: if parent.is_some() { Operation::Proved } else { Operation::Stated },
            rules: Vec::new(),
            depth: usize::from(parent.is_some()),
            unrealized: Vec::new(),
            test: None,
            fate: Fate::Shape,
        };
        let fate = match &shapes[..] {
            [only] if only.is_isomorphic_to(context, &stated) => {
                derivation.add(shape(only.clone(), None));
                return derivation;
            }
            [] => shortfall.map_or(Fate::Dead, Fate::Cut),
            _ => Fate::Solved(shapes.len()),
        };
        let receptions = stated.events().filter(|(_, event)| event.is_recv());
        let unrealized = receptions.map(|(node, _)| node).collect();
        let root = derivation.add(Vertex { unrealized, fate, ..shape(stated, None) });
        shapes.into_iter().for_each(|it| _ = derivation.add(shape(it, Some(root))));
        derivation
    }

    pub fn len(&self) -> usize {
        self.graph.node_count()
    }

    /// How many skeletons the search made, whether or not they were kept.
    pub fn effort(&self) -> usize {
        self.len() + self.forgotten
    }

    pub fn vertex(&self, label: Label) -> &Vertex {
        &self.graph[NodeIndex::new(label)]
    }

    pub fn vertices(&self) -> impl Iterator<Item = (Label, &Vertex)> {
        self.graph.node_weights().enumerate()
    }

    pub fn shapes(&self) -> impl Iterator<Item = (Label, &Vertex)> {
        self.vertices().filter(|(_, vertex)| vertex.fate == Fate::Shape)
    }

    /// The limit that left the search unfinished, if any did: the last one that it met.
    pub fn limit(&self) -> Option<Limit> {
        let limits = self.vertices().filter_map(|(_, vertex)| match vertex.fate {
            Fate::Cut(limit) => Some(limit),
            _ => None,
        });
        let limits = limits.chain(self.shortfall);
        limits.max_by_key(|limit| !matches!(limit, Limit::Strands(_) | Limit::Depth(_)))
    }

    /// Whether every execution extends a shape or a settled skeleton.
    pub fn finished(&self) -> bool {
        !self.satisfied && self.limit().is_none()
    }

    /// Whether no further search could tell its caller more.
    pub fn is_conclusive(&self) -> bool {
        self.satisfied || self.limit().is_none()
    }

    /// Whether the problem has been shown to have no execution.
    pub fn is_dead(&self) -> bool {
        self.finished()
            && self
                .vertices()
                .all(|(_, vertex)| !matches!(vertex.fate, Fate::Shape | Fate::Settled))
    }

    pub fn children(&self, label: Label) -> Vec<Label> {
        self.linked(label, Link::Child)
    }

    /// The skeletons found elsewhere that this one's steps led to.
    pub fn seen(&self, label: Label) -> Vec<Label> {
        self.linked(label, Link::Seen)
    }

    fn linked(&self, label: Label, link: Link) -> Vec<Label> {
        let edges = self.graph.edges(NodeIndex::new(label)).filter(|edge| *edge.weight() == link);
        let mut labels: Vec<Label> = edges.map(|edge| edge.target().index()).collect();
        labels.sort_unstable();
        labels.dedup();
        labels
    }

    /// The skeletons to which a series of two steps or more leads back.
    pub(super) fn on_cycles(&self) -> Vec<Label> {
        let cycles = kosaraju_scc(&self.graph).into_iter().filter(|cycle| cycle.len() > 1);
        cycles.flatten().map(NodeIndex::index).collect()
    }

    pub(super) fn vertex_mut(&mut self, label: Label) -> &mut Vertex {
        &mut self.graph[NodeIndex::new(label)]
    }

    pub(super) fn add(&mut self, vertex: Vertex) -> Label {
        let parent = vertex.parent;
        let index = self.graph.add_node(vertex);
        if let Some(parent) = parent {
            self.graph.add_edge(NodeIndex::new(parent), index, Link::Child);
        }
        index.index()
    }

    /// Keeps about `bytes` of the first skeletons, and as much of the first shapes with their
    /// ancestors. A skeleton that loses a child counts as cut by `limit`. Each other goes to `release`.
    pub(super) fn shed(&mut self, bytes: usize, limit: Limit, mut release: impl FnMut(Skeleton)) {
        let mut kept = vec![false; self.len()];
        let shapes = self.shapes().map(|(label, _)| label);
        for labels in [shapes.collect(), Vec::from_iter(0..self.len())] {
            let mut used = 0;
            for label in labels {
                let mut next = Some(label).filter(|_| used < bytes);
                while let Some(label) = next.filter(|&label| !kept[label]) {
                    kept[label] = true;
                    used += self.vertex(label).skeleton.footprint();
                    next = self.vertex(label).parent;
                }
            }
        }
        let ranks: Vec<Label> = (kept.iter())
            .scan(0, |next, &is_kept| Some(std::mem::replace(next, *next + usize::from(is_kept))))
            .collect();
        let (nodes, edges) = std::mem::take(&mut self.graph).into_nodes_edges();
        self.forgotten += kept.iter().filter(|&&is_kept| !is_kept).count();
        for (node, &is_kept) in nodes.into_iter().zip(&kept) {
            let parent = node.weight.parent.map(|label| ranks[label]);
            match is_kept {
                true => drop(self.graph.add_node(Vertex { parent, ..node.weight })),
                false => release(node.weight.skeleton),
            }
        }
        for edge in edges.into_iter().filter(|edge| kept[edge.source().index()]) {
            let [from, to] =
                [edge.source(), edge.target()].map(|it| NodeIndex::new(ranks[it.index()]));
            match kept[edge.target().index()] {
                true => drop(self.graph.add_edge(from, to, edge.weight)),
                false => self.graph[from].fate = Fate::Cut(limit),
            }
        }
    }

    pub(super) fn note_seen(&mut self, from: Label, seen: Label) {
        self.graph.add_edge(NodeIndex::new(from), NodeIndex::new(seen), Link::Seen);
    }
}
