//! Loops: a role takes in a message of a kind that it, or a role that it feeds, goes on to produce.
//!
//! This is read off the roles, and is only a guess at what happens in executions. It suggests
//! invariants to the prover and explains an `unknown`. No verdict rests on it.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Atom, Protocol, RoleId, RoleKind};
use crate::algebra::{Bounds, Comparison, Sort, Term, Unifier, Var, VarMask, VarSupply};

/// A protocol with more places than this for a loop to pass through is taken to have none.
const MOST_PORTS: usize = 300;

/// What an event of a role takes in or puts out: its whole message if that is on a channel or in a
/// location, and otherwise one of its encryptions or hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port {
    pub role: RoleId,
    pub index: usize,
    pub term: Term,
}

impl Port {
    pub fn vars(self) -> impl Iterator<Item = Var> + Clone {
        self.term.vars().filter(|var| var.sort() != Sort::Pval)
    }
}

/// How a later value may compare with an earlier one: by size if they are numbers, and otherwise by
/// which lies within the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub may_grow: bool,
    pub may_stay: bool,
    pub may_shrink: bool,
}

impl Change {
    pub const KEPT: Change = Change { may_grow: false, may_stay: true, may_shrink: false };

    fn between(old: Term, new: Term, bounds: &Bounds) -> Option<Change> {
        let is_within = |low: Term, high: Term, is_strict| match (low.sort(), high.sort()) {
            (Sort::Nat, Sort::Nat) => bounds.entails(Comparison { low, high, is_strict }),
            (_, Sort::Mesg) => high.contains(low) && !(is_strict && low == high),
            _ => low == high && !is_strict,
        };
        let may_stay = !is_within(old, new, true) && !is_within(new, old, true);
        Change {
            may_grow: !is_within(new, old, false),
            may_stay,
            may_shrink: !is_within(old, new, false),
        }
        .if_telling()
    }

    fn if_telling(self) -> Option<Change> {
        (!(self.may_grow && self.may_shrink)).then_some(self)
    }

    fn or(self, other: Change) -> Option<Change> {
        let may_stay = self.may_stay || other.may_stay;
        Change {
            may_grow: self.may_grow || other.may_grow,
            may_stay,
            may_shrink: self.may_shrink || other.may_shrink,
        }
        .if_telling()
    }

    fn then(self, next: Change) -> Option<Change> {
        Some(Change { may_stay: self.may_stay && next.may_stay, ..self.or(next)? })
    }
}

/// How variables of a later run compare with those of an earlier one, where that is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flow(pub Vec<(Var, Var, Change)>);

impl Flow {
    pub fn change_of(&self, old: Var, new: Var) -> Option<Change> {
        self.0.iter().find(|it| (it.0, it.1) == (old, new)).map(|it| it.2)
    }

    fn then(&self, next: &Flow) -> Flow {
        let mut flow = Flow::default();
        for &(old, middle, first) in &self.0 {
            for &(_, new, second) in next.0.iter().filter(|it| it.0 == middle) {
                let Some(change) = first.then(second) else { continue };
                match flow.0.iter_mut().find(|it| (it.0, it.1) == (old, new)) {
                    Some(known) if change == Change::KEPT || !change.may_stay => known.2 = change,
                    Some(_) => {}
                    None => flow.0.push((old, new, change)),
                }
            }
        }
        flow
    }

    fn merged(&self, other: &Flow) -> Flow {
        let either = |&(old, new, change): &(Var, Var, Change)| {
            Some((old, new, change.or(other.change_of(old, new)?)?))
        };
        Flow(self.0.iter().filter_map(either).collect())
    }
}

/// An output, and an input.
type Passage = (Port, Port);

pub struct Loop {
    /// The inputs that feed one another, and then the others that they feed.
    pub inputs: Vec<Port>,
    /// Each output that goes on from one of the first kind, with that input.
    pub steps: Vec<Passage>,
    /// The other outputs that feed an input, with which a chain begins.
    pub starts: Vec<Port>,
    /// Each output with an input that it can feed.
    feeds: Vec<(Port, Port, Flow)>,
}

impl Loop {
    /// Each input that a chain from `output` can reach, and what has become of its run's variables.
    pub fn flows(&self, output: Port) -> Vec<(Port, Flow)> {
        let fed = |output: Port| self.feeds.iter().filter(move |it| it.0 == output);
        let mut waiting: Vec<(Port, Flow)> = fed(output).map(|it| (it.1, it.2.clone())).collect();
        let mut reached: Vec<(Port, Flow)> = Vec::new();
        while let Some((input, mut flow)) = waiting.pop() {
            if let Some(at) = reached.iter().position(|it| it.0 == input) {
                flow = reached[at].1.merged(&flow);
                if std::mem::replace(&mut reached[at].1, flow.clone()) == flow {
                    continue;
                }
            } else {
                reached.push((input, flow.clone()));
            }
            for &(step, _) in self.steps.iter().filter(|it| it.1 == input) {
                waiting.extend(fed(step).map(|it| (it.1, flow.then(&it.2))));
            }
        }
        reached
    }

    /// The outputs with the inputs that they feed, as far as those go round.
    pub fn passages(&self) -> impl Iterator<Item = (Port, Port)> {
        let goes_round = |&(output, input): &(Port, Port)| {
            self.steps.iter().any(|it| it.0 == output) && self.steps.iter().any(|it| it.1 == input)
        };
        self.feeds.iter().map(|it| (it.0, it.1)).filter(goes_round)
    }

    pub fn has_role(&self, role: RoleId) -> bool {
        self.steps.iter().any(|(output, _)| output.role == role)
    }
}

impl Protocol {
    /// Those of its receptions and loads, or else of its transmissions and stores.
    pub fn ports(&self, are_inputs: bool) -> Vec<Port> {
        let mut ports = Vec::new();
        for role in self.role_ids().filter(|&id| self.role(id).kind == RoleKind::Regular) {
            let trace = &self.role(role).trace[..self.role(role).length()];
            for (index, event) in trace.iter().enumerate().filter(|it| it.1.is_recv() == are_inputs)
            {
                let mut terms = event.message.sealed_parts();
                terms.retain(|&part| !trace[..index].iter().any(|it| it.message.carries(part)));
                if event.message.channel().is_some() {
                    let is_overwritten = are_inputs
                        && event.message.content().is_indeterminate()
                        && !trace[index + 1..]
                            .iter()
                            .any(|it| it.message.contains(event.message.content()));
                    terms = Vec::from_iter((!is_overwritten).then_some(event.message));
                }
                ports.extend(terms.into_iter().map(|term| Port { role, index, term }));
            }
        }
        ports
    }

    pub fn loops(&self) -> Vec<Loop> {
        let (inputs, outputs) = (self.ports(true), self.ports(false));
        if inputs.len() + outputs.len() > MOST_PORTS {
            return Vec::new();
        }
        let pairs =
            outputs.iter().flat_map(|&output| inputs.iter().map(move |&input| (output, input)));
        let feeds: Vec<_> = pairs
            .filter_map(|(output, input)| Some((output, input, self.flow(output, input)?)))
            .collect();
        let before = |output: Port| {
            inputs
                .iter()
                .copied()
                .filter(move |it| it.role == output.role && it.index < output.index)
        };
        let all: Vec<_> = outputs
            .iter()
            .flat_map(|&output| before(output).map(move |input| (output, input)))
            .collect();
        // An output goes on from one input: of those on a cycle with it, the one most like it.
        let mut steps = Vec::new();
        for (_, candidates) in cycles(&inputs, &all, &feeds) {
            for alike in candidates.chunk_by(|a, b| a.0 == b.0) {
                let likeness = |(output, input): &&(Port, Port)| {
                    (
                        input.term.channel() == output.term.channel(),
                        input.term.channel().is_some(),
                        input.term.outline() == output.term.outline(),
                    )
                };
                steps.extend(alike.iter().max_by_key(likeness));
            }
        }
        let of_cycle = |(mut inputs, steps): (Vec<Port>, Vec<(Port, Port)>)| {
            let is_step = |output: &Port| steps.iter().any(|it| it.0 == *output);
            for &(_, input, _) in feeds.iter().filter(|it| is_step(&it.0)) {
                inputs.extend((!inputs.contains(&input)).then_some(input));
            }
            let feeds: Vec<_> = feeds.iter().filter(|it| inputs.contains(&it.1)).cloned().collect();
            let mut starts: Vec<Port> =
                feeds.iter().map(|it| it.0).filter(|it| !is_step(it)).collect();
            starts.dedup();
            Loop { inputs, steps, starts, feeds }
        };
        cycles(&inputs, &steps, &feeds).into_iter().map(of_cycle).collect()
    }

    /// What becomes of the variables of a run whose `output` is another's `input`, if it can be.
    fn flow(&self, output: Port, input: Port) -> Option<Flow> {
        if !output.term.may_unify(input.term) {
            return None;
        }
        let (role, mut supply) = (self.role(output.role), VarSupply::default());
        let values: Vec<Term> = role.params.iter().map(|&var| supply.copy_of(var).term()).collect();
        let stated: Vec<Atom> =
            self.stated_by(output).map(|it| it.map(|term| term.instantiate(&values))).collect();
        let equations = stated
            .iter()
            .filter_map(|it| if let Atom::Equal(a, b) = *it { Some((a, b)) } else { None });
        let mut flow: Option<Flow> = None;
        Unifier::new(supply).unify_all(
            equations.chain([(output.term.instantiate(&values), input.term)]),
            &mut |unifier| {
                let facts =
                    stated.iter().filter_map(|it| Some(unifier.apply(it.comparison()?.fact())));
                let Some(bounds) = Bounds::of(facts) else { return };
                let own =
                    role.params_at(output.index + 1).iter().filter(|var| var.sort() != Sort::Pval);
                let pairs = own.flat_map(|&old| input.vars().map(move |new| (old, new)));
                let changes = pairs.filter_map(|(old, new)| {
                    let [before, after] =
                        [values[old.number()], new.term()].map(|it| unifier.apply(it));
                    Some((old, new, Change::between(before, after, &bounds)?))
                });
                let next = Flow(changes.collect());
                flow = Some(flow.as_ref().map_or(next.clone(), |flow| flow.merged(&next)));
            },
        );
        flow
    }

    /// What a role states outright by the time of `output`, over its parameters.
    fn stated_by(&self, output: Port) -> impl Iterator<Item = Atom> {
        let own = self.rules.iter().filter(move |rule| rule.owner == Some(output.role));
        own.map(|rule| &rule.sentence).flat_map(move |sentence| {
            let is_due = sentence
                .antecedent
                .iter()
                .all(|&it| self.reach(it).is_none_or(|it| it.2 <= output.index + 1));
            let atoms = match &sentence.conclusions[..] {
                [only] if is_due && only.existentials.is_empty() => &only.atoms[..],
                _ => &[],
            };
            let param = move |var: Var| {
                sentence.antecedent.iter().find_map(|atom| match *atom {
                    Atom::Param { role, param, value, .. } if value == var.term() => {
                        Some(self.role(role).params[param].term())
                    }
                    _ => None,
                })
            };
            atoms.iter().map(move |atom| {
                atom.map(|term| {
                    term.substitute(VarMask::ALL, &mut |var| param(var).unwrap_or(var.term()))
                })
            })
        })
    }
}

/// Each set of inputs that feed one another by way of `steps`, with the steps that stay within it.
fn cycles(
    inputs: &[Port],
    steps: &[(Port, Port)],
    feeds: &[(Port, Port, Flow)],
) -> Vec<(Vec<Port>, Vec<Passage>)> {
    let number = |port: Port| inputs.iter().position(|&it| it == port).unwrap_or(0) as u32;
    let fed = |output: Port| feeds.iter().filter(move |it| it.0 == output).map(|it| it.1);
    let edges = steps
        .iter()
        .flat_map(|&(output, from)| fed(output).map(move |to| (number(from), number(to))));
    let of_component = |mut nodes: Vec<NodeIndex>| {
        nodes.sort();
        let members: Vec<Port> = nodes.iter().map(|node| inputs[node.index()]).collect();
        let stays = |&(output, from): &(Port, Port)| {
            members.contains(&from) && fed(output).any(|to| members.contains(&to))
        };
        let steps: Vec<_> = steps.iter().copied().filter(stays).collect();
        (!steps.is_empty()).then_some((members, steps))
    };
    tarjan_scc(&DiGraph::<(), ()>::from_edges(edges)).into_iter().filter_map(of_component).collect()
}
