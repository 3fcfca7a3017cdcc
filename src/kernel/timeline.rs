//! The two orders of a case, closed under transitivity: the schedule, and the execution's own.

use std::cell::OnceCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::constraints::Constraints;
use super::facts::{Fact, Moment, Node};
use super::terms::{each_component, survives};
use crate::algebra::{Sort, Term};

/// For each place, the set of those before it.
#[derive(Clone)]
struct Closure {
    width: usize,
    rows: Vec<u64>,
}

impl Closure {
    /// Nothing, if the edges have a cycle.
    fn new(size: usize, edges: &[(usize, usize)]) -> Option<Closure> {
        let width = size.div_ceil(64);
        let (mut rows, mut waiting) = (vec![0; size * width], vec![0; size]);
        // The edges out of each place, as a linked list.
        let (mut head, mut next) = (vec![usize::MAX; size], Vec::with_capacity(edges.len()));
        for (number, &(from, to)) in edges.iter().enumerate() {
            next.push(std::mem::replace(&mut head[from], number));
            waiting[to] += 1;
        }
        let mut ready: Vec<usize> = (0..size).filter(|&place| waiting[place] == 0).collect();
        while let Some(from) = ready.pop() {
            let mut edge = head[from];
            while let Some(&(_, to)) = edges.get(edge) {
                (0..width).for_each(|word| rows[to * width + word] |= rows[from * width + word]);
                rows[to * width + from / 64] |= 1 << (from % 64);
                waiting[to] -= 1;
                ready.extend((waiting[to] == 0).then_some(to));
                edge = next[edge];
            }
        }
        waiting.iter().all(|&count| count == 0).then_some(Closure { width, rows })
    }

    fn has(&self, from: usize, to: usize) -> bool {
        self.rows[to * self.width + from / 64] >> (from % 64) & 1 == 1
    }
}

/// The events have the first places, run by run, and the known terms the rest.
#[derive(Clone, Default)]
struct Places {
    runs: Vec<(Term, std::ops::Range<usize>)>,
    events: usize,
    known: IndexSet<Term, FxBuildHasher>,
}

impl Places {
    fn find(&self, moment: Moment) -> Option<usize> {
        match moment {
            Moment::Event(node) => {
                self.runs.iter().find(|it| it.0 == node.run)?.1.clone().nth(node.index)
            }
            Moment::Knows(term) => Some(self.events + self.known.get_index_of(&term)?),
        }
    }

    /// Visits the places of a moment. A tuple has those of its components.
    fn each(&mut self, moment: Moment, visit: &mut impl FnMut(usize)) {
        match moment {
            Moment::Event(_) => self.find(moment).into_iter().for_each(visit),
            Moment::Knows(term) => each_component(term, &mut |piece| {
                visit(self.events + self.known.insert_full(piece).0);
            }),
        }
    }

    fn link(&mut self, from: Moment, to: Moment, edges: &mut Vec<(usize, usize)>) {
        // Nothing is ever said to come before a tuple, so `to` has one place.
        let mut later = None;
        self.each(to, &mut |place| later = Some(place));
        self.each(from, &mut |place| edges.extend(later.map(|later| (place, later))));
    }
}

/// Whether a `mesg` variable is sure to be no asymmetric key, since it carries something else.
fn is_own_inverse(case: &Constraints, variable: Term) -> bool {
    case.facts.iter().any(|fact| {
        matches!(fact, Fact::Chain(chain)
            if chain.within == variable && !chain.target.sort().is_asymmetric())
    })
}

#[derive(Clone)]
pub struct Timeline {
    places: Places,
    schedule: Closure,
    /// The edges that are known to be the execution's own.
    own_edges: Vec<(usize, usize)>,
    focus: Option<Term>,
    own: OnceCell<Option<Closure>>,
}

impl Timeline {
    /// `implied` has edges of the execution's order beside those stated. Nothing, if there is a cycle.
    pub fn new(of: &Constraints, implied: &[(Node, Node)]) -> Option<Timeline> {
        let (mut places, mut edges) = (Places::default(), Vec::with_capacity(4 * of.facts.len()));
        places.known.reserve(of.facts.len());
        for run in &of.runs {
            let range = places.events..places.events + run.trace.len();
            edges.extend(range.clone().skip(1).map(|place| (place - 1, place)));
            places.events = range.end;
            places.runs.push((run.id, range));
        }
        let stated = of.facts.iter().filter_map(|fact| match *fact {
            Fact::Precedes(m, n) => Some((m, n)),
            _ => None,
        });
        for (m, n) in stated.chain(implied.iter().copied()) {
            places.link(Moment::Event(m), Moment::Event(n), &mut edges);
        }
        let own_edges = edges.clone();

        for run in &of.runs {
            for (index, event) in run.trace.iter().enumerate() {
                if event.is_recv() && event.message.channel().is_none() {
                    places.link(
                        Moment::Knows(event.message),
                        Moment::Event(run.at(index)),
                        &mut edges,
                    );
                }
            }
        }
        for &fact in &of.facts {
            match fact {
                Fact::Exposed(term) => places.each(Moment::Knows(term), &mut |_| {}),
                Fact::Earlier(from, to) => places.link(from, to, &mut edges),
                Fact::Opens(encryption, content) => {
                    let (key, content) = (encryption.args()[1], Moment::Knows(content));
                    if is_own_inverse(of, key) {
                        places.link(Moment::Knows(key), content, &mut edges);
                    } else {
                        // Saved proofs number the known terms with the variable among them. It has
                        // no edge, and no step applies to it.
                        places.each(content, &mut |_| {});
                        places.each(Moment::Knows(key), &mut |_| {});
                    }
                }
                Fact::First(term, first) => {
                    for run in &of.runs {
                        let index = run.trace.iter().position(|event| event.message.carries(term));
                        if let Some(index) = index.filter(|&index| run.trace[index].is_recv()) {
                            places.link(
                                Moment::Event(first),
                                Moment::Event(run.at(index)),
                                &mut edges,
                            );
                        }
                    }
                }
                _ => {}
            }
        }
        // Whoever knows an exponent knows its factors, since no role sends a product.
        for exponent in places.known.clone().into_iter().filter(|it| it.sort() == Sort::Expt) {
            let stated = of.facts.iter().filter_map(|fact| match *fact {
                Fact::Factor(atom, whole) if whole == exponent => Some(atom),
                _ => None,
            });
            for atom in exponent.factors().filter(|&it| survives(it, exponent)).chain(stated) {
                places.link(Moment::Knows(atom), Moment::Knows(exponent), &mut edges);
            }
        }
        let schedule = Closure::new(places.events + places.known.len(), &edges)?;
        Some(Timeline { places, schedule, own_edges, focus: of.focus, own: OnceCell::new() })
    }

    /// The terms that the adversary is known to get, or of a `mesg` variable perhaps the inverse.
    /// None is a tuple or a tag.
    pub fn known(&self) -> &IndexSet<Term, FxBuildHasher> {
        &self.places.known
    }

    pub fn is_earlier(&self, from: Moment, to: Moment) -> bool {
        let places = self.places.find(from).zip(self.places.find(to));
        places.is_some_and(|(from, to)| self.schedule.has(from, to))
    }

    /// In the execution's own order. What is scheduled before an event in focus precedes it.
    pub fn precedes(&self, from: Node, to: Node) -> bool {
        let places = self.places.find(Moment::Event(from)).zip(self.places.find(Moment::Event(to)));
        let Some((from, to)) = places.filter(|&(from, to)| self.schedule.has(from, to)) else {
            return false;
        };
        let own = self.own.get_or_init(|| {
            let mut edges = self.own_edges.clone();
            for (_, range) in self.places.runs.iter().filter(|run| Some(run.0) == self.focus) {
                let pairs =
                    range.clone().flat_map(|to| (0..self.places.events).map(move |it| (it, to)));
                edges.extend(pairs.filter(|&(from, to)| self.schedule.has(from, to)));
            }
            Closure::new(self.places.events, &edges)
        });
        own.as_ref().is_some_and(|own| own.has(from, to))
    }
}
