//! A case of a proof: constraints from which all that needs no split has been drawn.

use rustc_hash::FxHashSet;

use super::constraints::{Constraints, Run, Way};
use super::facts::{Fact, Moment, Node};
use super::freshness::Freshness;
use super::proof::{Checked, Refusal};
use super::terms::survives;
use super::theory::Theory;
use super::timeline::Timeline;
use crate::algebra::{Op, Sort, Term};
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
}

/// Why no execution meets some constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contradiction {
    /// Two different runs or terms would be the same, because of this assumption if any.
    Clash(Option<Assumption>),
    Cycle,
    /// The adversary had the term already, or got it another way.
    NotFirst(Term),
    Breaks(Assumption),
    Coincidence(Term),
    /// The claim does not give up this atom so soon.
    Guarded(Term),
}

/// The cases of a step, and those that were found to be impossible.
#[derive(Default)]
pub struct Split {
    pub open: Vec<Case>,
    pub closed: Vec<(Way, Contradiction)>,
}

impl Split {
    pub fn of(theory: &Theory, cases: Vec<Constraints>) -> Checked<Split> {
        let mut split = Split::default();
        cases.into_iter().try_for_each(|case| split.settle(theory, case))?;
        Ok(split)
    }

    fn settle(&mut self, theory: &Theory, mut given: Constraints) -> Checked<()> {
        if given.runs.len() > MAX_RUNS || given.facts.len() > MAX_FACTS {
            return Err(Refusal::TooLarge);
        }
        let way = given.way;
        let (equations, cause) = match merge(theory, &mut given) {
            Some(equations) => (equations, None),
            None => match examine(theory, &given) {
                Ok(Finding::Equal(a, b, cause)) => (Some(vec![(a, b)]), cause),
                Ok(Finding::Settled(timeline, secrets, implied)) => {
                    self.open.push(Case { given, timeline: *timeline, secrets, implied });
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
        cases.into_iter().try_for_each(|case| self.settle(theory, case))?;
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
fn merge(theory: &Theory, given: &mut Constraints) -> Option<Option<Vec<(Term, Term)>>> {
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
    given.assume_of_claimant(theory, one.id);
    let mut seen = FxHashSet::default();
    given.facts.retain(|fact| seen.insert(*fact));
    Some(Some(equations))
}

enum Finding {
    Equal(Term, Term, Option<Assumption>),
    Settled(Box<Timeline>, Vec<Assumption>, Vec<(Node, Node)>),
}

fn examine(theory: &Theory, given: &Constraints) -> Result<Finding, Contradiction> {
    let freshness = Freshness::new(theory, given);
    let is_lasting = |it: &Assumption| matches!(it.kind, Assumed::NonOrig | Assumed::PenNonOrig);
    let mut secrets: Vec<Assumption> = given.assumptions().filter(is_lasting).collect();
    secrets.extend(freshness.held().map(|(fresh, _)| fresh));
    given.facts.iter().try_for_each(|&fact| respect(fact, given, &secrets))?;
    if let Some((a, b, fresh)) = freshness.rivals() {
        return match given.run(a).map(|run| run.role) == given.run(b).map(|run| run.role) {
            true => Ok(Finding::Equal(a, b, Some(fresh))),
            false => Err(Contradiction::Clash(Some(fresh))),
        };
    }
    freshness.broken().map_or(Ok(()), |it| Err(Contradiction::Breaks(it)))?;
    freshness.coincidence().map_or(Ok(()), |it| Err(Contradiction::Coincidence(it)))?;
    if let Some((a, b)) = shared_source(given)? {
        return Ok(Finding::Equal(a, b, None));
    }

    let implied = freshness.edges();
    let timeline = Timeline::new(given, &implied).ok_or(Contradiction::Cycle)?;
    let is_out =
        |it: &&Assumption| it.kind == Assumed::NonOrig && timeline.known().contains(&it.term);
    secrets.iter().find(is_out).map_or(Ok(()), |&it| Err(Contradiction::Breaks(it)))?;
    let is_known_by = |term: Term, moment| timeline.is_earlier(Moment::Knows(term), moment);
    for &fact in &given.facts {
        match fact {
            Fact::Chain(chain) if is_known_by(chain.within, chain.start()) => {
                return Err(Contradiction::NotFirst(chain.target));
            }
            Fact::Least(kind, first)
                if timeline
                    .known()
                    .iter()
                    .any(|&it| is_known_by(it, Moment::Knows(first)) && kind.has(it)) =>
            {
                return Err(Contradiction::NotFirst(first));
            }
            _ => {}
        }
    }
    Ok(Finding::Settled(Box::new(timeline), secrets, implied))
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
fn respect(fact: Fact, given: &Constraints, secrets: &[Assumption]) -> Result<(), Contradiction> {
    let broken = match fact {
        Fact::Apart(a, b) if a == b => return Err(Contradiction::Clash(None)),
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
            let is_broken = match (it.kind, it.term.op()) {
                (Assumed::NonOrig, _) => given.runs.iter().any(|run| carries(run)),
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
    /// Whether two runs are sure to be different.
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
