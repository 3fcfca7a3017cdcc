//! A case of a proof: constraints from which all that needs no split has been drawn.
//!
//! After each step, the kernel equates what must be equal, orders what must be ordered, and closes
//! the case if that contradicts it. Each consequence is true of every execution that meets the case.

use std::cell::OnceCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::basis::Basis;
use super::constraints::{Constraints, Run, Way};
use super::facts::{Altered, Chain, Fact, Moment, Node, each_component, has_component, survives};
use super::freshness::Freshness;
use super::proof::{Checked, Refusal};
use crate::algebra::{Bounds, Op, Sort, Term};
use crate::model::{Assumed, Assumption};

/// The most runs and facts in one case.
const MAX_RUNS: usize = 64;
const MAX_FACTS: usize = 4_000;

#[derive(Clone)]
pub struct Case {
    pub given: Constraints,
    pub timeline: Timeline,
    /// The atoms that the adversary does not start with, each with the assumption that says so.
    pub secrets: Vec<Assumption>,
    /// The edges of the execution's order that uniqueness implies.
    pub implied: Vec<(Node, Node)>,
    pub bounds: Bounds,
}

/// Why no execution meets some constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contradiction {
    /// Two different runs or terms would be the same, because of this assumption if any.
    Clash(Option<Assumption>),
    Cycle,
    /// The adversary had the term already, or got it another way.
    NotFirst(Term),
    /// A run comes before the one that was taken as the first of their kind.
    NotEarliest,
    Breaks(Assumption),
    Coincidence(Term),
    /// The claim does not give up this atom so soon.
    Guarded(Term),
    /// No numbers satisfy the comparisons.
    Numbers,
    Subterms,
    /// Some of what is added up to this sum cancels as a whole.
    Dependent(Term),
    /// It takes no guess to have this.
    Had(Term),
    /// What was to be a second way to this term is the first.
    SameWay(Term),
}

/// The cases of a step, and those that were found to be impossible.
#[derive(Default)]
pub struct Split {
    pub open: Vec<Case>,
    pub closed: Vec<(Way, Contradiction)>,
}

impl Split {
    pub fn of(basis: &Basis, cases: Vec<Constraints>) -> Checked<Split> {
        let mut split = Split::default();
        cases.into_iter().try_for_each(|case| split.settle(basis, case))?;
        Ok(split)
    }

    /// Each equation that `given` implies is solved in every way, so no execution is lost. This
    /// ends, since each one removes a run or a variable.
    fn settle(&mut self, basis: &Basis, mut given: Constraints) -> Checked<()> {
        if given.runs.len() > MAX_RUNS || given.facts.len() > MAX_FACTS {
            return Err(Refusal::TooLarge);
        }
        let way = given.way;
        if basis.deductions.is_some()
            && let Some(variants) = given.narrowed()?
        {
            self.closed.extend(variants.is_empty().then_some((way, Contradiction::Clash(None))));
            return variants.into_iter().try_for_each(|case| self.settle(basis, case));
        }
        let (equations, cause) = match merge(basis, &mut given) {
            Some(equations) => (equations, None),
            None => match examine(basis, &given) {
                Ok(Finding::Equal(a, b, cause)) => (Some(vec![(a, b)]), cause),
                Ok(Finding::Settled(timeline, secrets, implied, bounds)) => {
                    self.open.push(Case { given, timeline: *timeline, secrets, implied, bounds });
                    return Ok(());
                }
                Err(contradiction) => {
                    self.closed.push((way, contradiction));
                    return Ok(());
                }
            },
        };
        let cases = equations.map_or(Ok(Vec::new()), |equations| given.equate(equations))?;
        let before = self.closed.len();
        self.closed.extend(cases.is_empty().then_some((way, Contradiction::Clash(None))));
        cases.into_iter().try_for_each(|case| self.settle(basis, case))?;
        for (_, why) in &mut self.closed[before..] {
            if *why == Contradiction::Clash(None) {
                *why = Contradiction::Clash(cause);
            }
        }
        Ok(())
    }
}

/// Makes one run of two that have the same name, if there are such. Gives what must then be equal,
/// or nothing if their roles differ.
fn merge(basis: &Basis, given: &mut Constraints) -> Option<Option<Vec<(Term, Term)>>> {
    let twin = |at: usize| given.runs[..at].iter().position(|it| it.id == given.runs[at].id);
    let (first, second) = (0..given.runs.len()).find_map(|at| Some((twin(at)?, at)))?;
    let (one, other) = (given.runs[first].clone(), given.runs.remove(second));
    if one.role != other.role {
        return Some(None);
    }
    let equations = one.values.iter().copied().zip(other.values.iter().copied()).collect();
    if one.trace.len() < other.trace.len() {
        given.runs[first] = other;
    }
    given.assume_of_claimant(basis, one.id);
    given.drop_repeats();
    Some(Some(equations))
}

enum Finding {
    Equal(Term, Term, Option<Assumption>),
    Settled(Box<Timeline>, Vec<Assumption>, Vec<(Node, Node)>, Bounds),
}

/// The first consequence that changes the constraints, or else their order.
fn examine(basis: &Basis, given: &Constraints) -> Result<Finding, Contradiction> {
    let freshness = Freshness::new(basis, given);
    let is_lasting = |it: &Assumption| matches!(it.kind, Assumed::NonOrig | Assumed::PenNonOrig);
    let mut secrets: Vec<Assumption> = given.assumptions().filter(is_lasting).collect();
    secrets.extend(freshness.held().map(|(fresh, _)| fresh));
    given.facts.iter().try_for_each(|&fact| respect(basis, fact, given, &secrets))?;
    if let Some((a, b, fresh)) = freshness.rivals() {
        return match given.run(a).map(|run| run.role) == given.run(b).map(|run| run.role) {
            true => Ok(Finding::Equal(a, b, Some(fresh))),
            false => Err(Contradiction::Clash(Some(fresh))),
        };
    }
    freshness.broken().map_or(Ok(()), |it| Err(Contradiction::Breaks(it)))?;
    let coincidence = freshness.coincidence().or_else(|| freshness.made_up_password());
    coincidence.map_or(Ok(()), |it| Err(Contradiction::Coincidence(it)))?;
    let facts = given.assumptions().filter(|it| it.kind == Assumed::Fact).map(|it| it.term);
    let bounds = Bounds::of(facts).ok_or(Contradiction::Numbers)?;
    if given.has_impossible_subterm() {
        return Err(Contradiction::Subterms);
    }
    if let Some((a, b)) = shared_source(given)?.or(bounds.equation()).or(given.equal_subterms()) {
        return Ok(Finding::Equal(a, b, None));
    }

    let implied = freshness.edges();
    let timeline = Timeline::new(given, &implied).ok_or(Contradiction::Cycle)?;
    let is_out = |it: &&Assumption| {
        it.kind == Assumed::NonOrig
            && timeline.known().contains(&it.term)
            && !basis.may_let_out(it.term)
            && (!basis.may_guess(it.term)
                || timeline.is_earlier(Moment::Knows(it.term), Moment::Offline))
    };
    secrets.iter().find(is_out).map_or(Ok(()), |&it| Err(Contradiction::Breaks(it)))?;
    if basis.protocol.signature.has_sums {
        given.respect_generators(&timeline)?;
    }
    if given.has_guess {
        given.respect_guess(&timeline)?;
    }
    let is_known_by = |term: Term, moment| timeline.is_earlier(Moment::Knows(term), moment);
    for &fact in &given.facts {
        match fact {
            Fact::Chain(chain)
                if chain.start().is_some_and(|start| is_known_by(chain.within, start)) =>
            {
                return Err(Contradiction::NotFirst(chain.target));
            }
            Fact::Least(family, first)
                if timeline
                    .known()
                    .iter()
                    .any(|&it| is_known_by(it, Moment::Knows(first)) && family.has(it)) =>
            {
                return Err(Contradiction::NotFirst(first));
            }
            Fact::Earliest(earliest) if earliest.is_preceded(basis, given, &timeline) => {
                return Err(Contradiction::NotEarliest);
            }
            _ => {}
        }
    }
    Ok(Finding::Settled(Box::new(timeline), secrets, implied, bounds))
}

/// A term is first learned once, and first carried once. Gives two terms that must then be equal.
fn shared_source(given: &Constraints) -> Result<Option<(Term, Term)>, Contradiction> {
    let mut seen = Vec::new();
    for &fact in &given.facts {
        let (key, from) = match fact {
            Fact::Learned(term, from) => ((term, false), from),
            Fact::First(term, from) => ((term, true), Some(from)),
            Fact::Factor(atom, whole) if whole.is_atom() && whole != atom => {
                return Ok(Some((atom, whole)));
            }
            _ => continue,
        };
        match seen.iter().find(|(other, _)| *other == key) {
            None => seen.push((key, from)),
            Some(&(_, other)) if other == from => {}
            Some(&(_, other)) => {
                let nodes = from.zip(other).filter(|(m, n)| m.index == n.index);
                return nodes
                    .map(|(m, n)| Some((m.run, n.run)))
                    .ok_or(Contradiction::NotFirst(key.0));
            }
        }
    }
    Ok(None)
}

/// Fails if `fact` cannot be true beside the others, whatever the order of events.
fn respect(
    basis: &Basis,
    fact: Fact,
    given: &Constraints,
    secrets: &[Assumption],
) -> Result<(), Contradiction> {
    let broken = match fact {
        Fact::Apart(a, b) if a == b => return Err(Contradiction::Clash(None)),
        Fact::OwnInverse(key) if key.sort().is_asymmetric() => {
            return Err(Contradiction::Clash(None));
        }
        Fact::Revealed(atom, when) => {
            let forbids = |it: &Fact| matches!(*it, Fact::Guarded(term, from) if term == atom && from.is_none_or(|from| when < from));
            return if given.facts.iter().any(forbids) {
                Err(Contradiction::Guarded(atom))
            } else {
                Ok(())
            };
        }
        Fact::Guessed(atom) => secrets.iter().copied().find(|it| it.term == atom),
        Fact::Lacks(it) => given.facts.contains(&Fact::Has(it)).then_some(it),
        Fact::Has(it) => {
            let args = it.term.args();
            let carries =
                |run: &Run| run.trace.iter().any(|event| event.message.carries_atom(it.term));
            let originates = |run: &Run| {
                let own = basis.protocol.role(run.role).originated(run.trace.len());
                own.into_iter().any(|atom| atom.instantiate(&run.values) == it.term)
            };
            let is_broken = match (it.kind, it.term.op()) {
                (_, Some(Op::Scalar)) => it.is_secrecy() || it.is_uniqueness(),
                (Assumed::NonOrig, _) => given
                    .runs
                    .iter()
                    .any(|run| carries(run) && (!basis.may_let_out(it.term) || originates(run))),
                (Assumed::Absent, _) => args[0].sort() == Sort::Rndx && survives(args[0], args[1]),
                (Assumed::Fact, Some(Op::Fact(name))) => {
                    args.len() == 2 && args[0] == args[1] && name.as_str() == "neq"
                }
                _ => false,
            };
            is_broken.then_some(it)
        }
        _ => None,
    };
    broken.map_or(Ok(()), |it| Err(Contradiction::Breaks(it)))
}

impl Case {
    pub fn chains(&self) -> impl Iterator<Item = Chain> {
        let chain = |fact: &Fact| if let Fact::Chain(chain) = fact { Some(*chain) } else { None };
        self.given.facts.iter().filter_map(chain)
    }

    pub fn series(&self) -> impl Iterator<Item = Altered> {
        let series = |fact: &Fact| if let Fact::Altered(it) = fact { Some(*it) } else { None };
        self.given.facts.iter().filter_map(series)
    }

    /// Each term that is said to be a summand, with its sum.
    pub fn summands(&self) -> impl Iterator<Item = (Term, Term)> {
        let pair = |fact: &Fact| if let Fact::Summand(a, b) = *fact { Some((a, b)) } else { None };
        self.given.facts.iter().filter_map(pair)
    }

    /// Each atom that is said to stay in an exponent, with that exponent.
    pub fn factors(&self) -> impl Iterator<Item = (Term, Term)> {
        let pair = |fact: &Fact| if let Fact::Factor(a, b) = *fact { Some((a, b)) } else { None };
        self.given.facts.iter().filter_map(pair)
    }

    /// Each list of atoms, with the first element to have its powers of them.
    pub fn least_elements(&self) -> impl Iterator<Item = (Term, Term)> {
        let pair = |it: &Fact| if let Fact::LeastElement(a, b) = *it { Some((a, b)) } else { None };
        self.given.facts.iter().filter_map(pair)
    }

    /// Each encryption that is opened with a key that is not yet known, with what that gives.
    pub fn openings(&self) -> impl Iterator<Item = (Term, Term)> {
        let pair = |fact: &Fact| if let Fact::Opens(a, b) = *fact { Some((a, b)) } else { None };
        self.given.facts.iter().filter_map(pair)
    }

    /// The terms of which it says how the adversary got them.
    pub fn learned(&self) -> impl Iterator<Item = Term> {
        let term = |fact: &Fact| if let Fact::Learned(term, _) = fact { Some(*term) } else { None };
        self.given.facts.iter().filter_map(term)
    }

    /// Zero, and the variables of sort `nat` in its runs.
    pub fn numbers(&self) -> IndexSet<Term, FxBuildHasher> {
        let values = self.given.runs.iter().flat_map(|run| &run.values).chain(&self.given.values);
        let vars = values.flat_map(|value| value.vars()).filter(|var| var.sort() == Sort::Nat);
        [Term::number(0)].into_iter().chain(vars.map(|var| var.term())).collect()
    }

    /// Whether the adversary is sure to get `term`. A `mesg` variable that is only listed as a key may
    /// have its inverse known instead, and that one comes before nothing.
    pub fn knows(&self, term: Term) -> bool {
        let mut knows = true;
        each_component(term, &mut |part| {
            let is_exposed =
                |fact: &Fact| matches!(*fact, Fact::Exposed(it) if has_component(it, part));
            knows &= self.timeline.known().contains(&part)
                && (!part.is_indeterminate()
                    || self.timeline.is_needed(part)
                    || self.given.facts.iter().any(is_exposed));
        });
        knows
    }

    /// Whether two runs are sure to be different. No event comes before itself.
    pub fn are_apart(&self, a: &Run, b: &Run) -> bool {
        let is_behind = |a: &Run, b: &Run| {
            let mut shared = 0..a.trace.len().min(b.trace.len());
            shared.any(|at| {
                self.timeline.is_earlier(Moment::Event(a.at(at)), Moment::Event(b.at(at)))
            })
        };
        let is_stated = |a: &Run, b: &Run| self.given.facts.contains(&Fact::Apart(a.id, b.id));
        a.role != b.role || is_stated(a, b) || is_stated(b, a) || is_behind(a, b) || is_behind(b, a)
    }
}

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

const END: usize = 0;
const OFFLINE: usize = 1;

/// After those two, the events have the first places, run by run, and the known terms the rest.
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
            Moment::End => Some(END),
            Moment::Offline => Some(OFFLINE),
        }
    }

    /// Visits the places of a moment. A tuple has those of its components.
    fn each(&mut self, moment: Moment, visit: &mut impl FnMut(usize)) {
        match moment {
            Moment::Event(_) | Moment::End | Moment::Offline => {
                self.find(moment).into_iter().for_each(visit)
            }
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

/// The two orders of a case, closed under transitivity: the schedule, and the execution's own.
#[derive(Clone)]
pub struct Timeline {
    places: Places,
    schedule: Closure,
    /// The edges that are known to be the execution's own.
    own_edges: Vec<(usize, usize)>,
    focus: Option<Term>,
    deferred: Option<usize>,
    own: OnceCell<Option<Closure>>,
}

impl Timeline {
    /// `implied` has edges of the execution's order beside those stated. Nothing, if there is a cycle.
    pub fn new(of: &Constraints, implied: &[(Node, Node)]) -> Option<Timeline> {
        let mut places = Places { events: OFFLINE + 1, ..Places::default() };
        let mut edges = Vec::with_capacity(4 * of.facts.len());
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

        // What arrives on no channel was public by then, whoever sent it.
        for (node, event) in of.events() {
            if event.is_recv() && event.message.channel().is_none() {
                places.link(Moment::Knows(event.message), Moment::Event(node), &mut edges);
            }
        }
        let mut deferred = None;
        for &fact in &of.facts {
            match fact {
                Fact::Deferred(node) => deferred = places.find(Moment::Event(node)),
                Fact::Exposed(term) => places.each(Moment::Knows(term), &mut |_| {}),
                Fact::Earlier(from, to) => places.link(from, to, &mut edges),
                Fact::Opens(encryption, content) => {
                    let (key, content) = (encryption.args()[1], Moment::Knows(content));
                    if is_own_inverse(of, key) {
                        places.link(Moment::Knows(key), content, &mut edges);
                    } else if key.is_sum() {
                        places.each(content, &mut |_| {});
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
                            let [from, to] = [first, run.at(index)].map(Moment::Event);
                            places.link(from, to, &mut edges);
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
        if of.has_guess {
            edges.push((END, OFFLINE));
            for (run, (_, events)) in of.runs.iter().zip(&places.runs) {
                match Some(run.role) == of.last_role {
                    true => edges.extend([(END, events.start), (events.end - 1, OFFLINE)]),
                    false => edges.push((events.end - 1, END)),
                }
            }
            let had = of.had().into_iter().filter_map(|term| places.find(Moment::Knows(term)));
            edges.extend(had.map(|place| (place, OFFLINE)));
        }
        let schedule = Closure::new(places.events + places.known.len(), &edges)?;
        Some(Timeline {
            places,
            schedule,
            own_edges,
            focus: of.focus,
            deferred,
            own: OnceCell::new(),
        })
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

    /// Whether anything is scheduled after the adversary gets `term`.
    fn is_needed(&self, term: Term) -> bool {
        let size = self.places.events + self.places.known.len();
        let place = self.places.find(Moment::Knows(term));
        place.is_some_and(|from| (0..size).any(|to| self.schedule.has(from, to)))
    }

    /// In the execution's own order. What is scheduled before an event in focus precedes it, and a
    /// deferred event precedes what is scheduled after it.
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
            let pairs = self
                .deferred
                .into_iter()
                .flat_map(|from| (0..self.places.events).map(move |it| (from, it)));
            edges.extend(pairs.filter(|&(from, to)| self.schedule.has(from, to)));
            Closure::new(self.places.events, &edges)
        });
        own.as_ref().is_some_and(|own| own.has(from, to))
    }
}
