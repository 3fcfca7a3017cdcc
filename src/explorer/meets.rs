//! Whether an execution meets a case of a proof: some values for the case's variables make each of
//! its runs one of the execution's, and each of its facts true.

use std::cell::{Cell, RefCell};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::schedule::{Schedule, Time, World};
use crate::algebra::{Matcher, Op, Sort, Term};
use crate::kernel::{self, Case, Conclusion, Fact, Moment, Obligation};
use crate::model::{Assumed, Assumption, Atom, Node, Predicate, RoleKind, StrandId, When};
use crate::replay::assumptions::is_true_of_numerals;
use crate::replay::terms::{is_part, origin};

const EFFORT: usize = 20_000;

pub struct Witness<'a> {
    world: &'a World<'a>,
    /// With each strand in focus.
    schedules: Vec<Schedule<'a>>,
    /// With each event of the point of view deferred.
    deferring: IndexMap<Node, Schedule<'a>, FxBuildHasher>,
    /// Every term that stands anywhere in the execution.
    terms: IndexSet<Term, FxBuildHasher>,
    /// How many more choices of values may be tried.
    effort: Cell<usize>,
}

/// What to do with each way to meet a case; `true` ends the search.
type Accept<'a> = &'a mut dyn FnMut(&Meeting) -> bool;

impl<'a> Witness<'a> {
    pub fn new(world: &'a World<'a>) -> Self {
        let strands = (0..world.traces.len()).map(StrandId::new);
        let mut terms =
            IndexSet::from_iter(strands.clone().map(StrandId::term).chain([Term::one()]));
        let messages = world.traces.iter().flatten().map(|event| event.message);
        // A name can cancel out of every message of its strand.
        let values = world.run.strands.iter().flat_map(|strand| strand.bindings.iter().copied());
        for term in messages.chain(world.run.assumptions.iter().map(|it| it.term)).chain(values) {
            term.each_subterm(&mut |part| terms.extend([part, part.inverse()]));
            terms.extend(term.vars().map(|var| var.term()));
            term.each_long_term(&mut |key| _ = terms.insert(key));
        }
        let ends = world.nodes().filter(|node| world.run.point_of_view.contains(&node.strand));
        Witness {
            world,
            schedules: strands.map(|it| Schedule::new(world, it)).collect(),
            deferring: ends.map(|node| (node, Schedule::deferring(world, node))).collect(),
            terms,
            effort: Cell::new(EFFORT),
        }
    }

    /// Offers each way to meet `case`, in which the question's variables have these `values` if any
    /// are given.
    pub fn meets(&self, case: &Case, values: &[Term], accept: Accept) -> bool {
        let mut matcher = Matcher::default();
        case.given.values.iter().zip(values).all(|(&own, &value)| matcher.require(own, value))
            && self.cast(case, 0, &mut matcher, accept)
    }

    /// Whether it has stopped looking, so that a case which it does not meet means nothing.
    pub fn has_given_up(&self) -> bool {
        self.effort.get() == 0
    }

    fn cast(&self, case: &Case, placed: usize, matcher: &mut Matcher, accept: Accept) -> bool {
        let Some(run) = case.given.runs.get(placed) else {
            return self.choose_bases(case, &case.given.facts, matcher, accept);
        };
        self.world.run.strands.iter().enumerate().any(|(number, strand)| {
            (strand.role == run.role && strand.height >= run.trace.len())
                && matcher.scope(|matcher| {
                    let mut values = run.values.iter().zip(&strand.bindings);
                    matcher.require(run.id, Term::strand(number))
                        && values.all(|(&own, &value)| matcher.require(own, value))
                        && self.cast(case, placed + 1, matcher, accept)
                })
        })
    }

    /// The runs may leave an exponent undetermined, so each element that is heard is matched too.
    fn choose_bases(
        &self,
        case: &Case,
        facts: &[Fact],
        matcher: &mut Matcher,
        accept: Accept,
    ) -> bool {
        match facts.split_first() {
            None => self.choose_factors(case, matcher, accept),
            Some((&Fact::Learned(element, Some(_)), rest))
                if element.op() == Some(Op::Exp) && !matcher.binds_all(element) =>
            {
                self.terms.iter().any(|&term| {
                    matcher.scope(|it| {
                        it.require(element, term) && self.choose_bases(case, rest, it, accept)
                    })
                })
            }
            Some((_, rest)) => self.choose_bases(case, rest, matcher, accept),
        }
    }

    /// An atom that stands only beside an `expt` variable could be any.
    fn choose_factors(&self, case: &Case, matcher: &mut Matcher, accept: Accept) -> bool {
        let mut vars = case.given.runs.iter().flat_map(|run| &run.values).flat_map(|it| it.vars());
        match vars.find(|&var| var.term().is_atom() && matcher.value(var).is_none()) {
            None => matcher.finish(&mut |matcher| self.complete(case, matcher, accept)),
            Some(var) => self.terms.iter().any(|&term| {
                matcher.scope(|it| {
                    it.require(var.term(), term) && self.choose_factors(case, it, accept)
                })
            }),
        }
    }

    fn schedule_of(&self, case: &Case, matcher: &Matcher) -> &Schedule<'a> {
        let number = |run: Term| matcher.apply(run).numeral().unwrap_or(0);
        let deferred = case.given.facts.iter().find_map(|fact| match *fact {
            Fact::Deferred(node) => Some(StrandId::new(number(node.run)).at(node.index)),
            _ => None,
        });
        let in_focus = &self.schedules[case.given.focus.map_or(0, number)];
        deferred.and_then(|node| self.deferring.get(&node)).unwrap_or(in_focus)
    }

    /// Tries each term of the execution for each variable that no run has.
    fn complete(&self, case: &Case, matcher: &mut Matcher, accept: Accept) -> bool {
        self.effort.set(self.effort.get().saturating_sub(1));
        if self.has_given_up() {
            return false;
        }
        let named = case.given.facts.iter().flat_map(|&fact| terms_of(fact));
        let Some(open) =
            named.chain(case.given.values.iter().copied()).find(|&it| !matcher.binds_all(it))
        else {
            let schedule = self.schedule_of(case, matcher);
            let meeting = Meeting { witness: self, schedule, matcher: matcher.clone() };
            return case.given.facts.iter().all(|&fact| meeting.is_true(fact)) && accept(&meeting);
        };
        let variable = open.vars().find(|&var| matcher.value(var).is_none()).map(|var| var.term());
        [open].into_iter().chain(variable.filter(|&it| it != open)).any(|pattern| {
            let mut terms = self.terms.iter();
            terms.any(|&term| {
                matcher.each_match(pattern, term, &mut |it| self.complete(case, it, accept))
            })
        })
    }
}

/// The terms of a fact to which a meeting gives values. The blanks of a kind get none.
fn terms_of(fact: Fact) -> Vec<Term> {
    let terms = RefCell::new(Vec::new());
    match fact {
        Fact::Least(_, first) => return vec![first],
        _ => fact.map(&|term| {
            terms.borrow_mut().push(term);
            term
        }),
    };
    terms.into_inner()
}

/// Values for the variables of a case.
pub struct Meeting<'a> {
    witness: &'a Witness<'a>,
    schedule: &'a Schedule<'a>,
    matcher: Matcher,
}

impl Meeting<'_> {
    pub fn value(&self, term: Term) -> Term {
        self.matcher.apply(term)
    }

    /// The moments that the antecedent of a lemma names, the latest first. As lists, measures compare
    /// as they do as multisets.
    pub fn measure(&self, obligation: &Obligation, case: &Case) -> Vec<Option<Time>> {
        let Conclusion::Sentence(lemma) = &obligation.conclusion else { return Vec::new() };
        let value = |term: Term| term.instantiate(&case.given.values);
        let (mut ends, mut moments) = (IndexMap::<Term, usize>::new(), Vec::new());
        for &atom in &lemma.antecedent {
            if let Atom::InProof(Predicate::Known, term, _) = atom {
                moments.push(Moment::Knows(value(term)));
            } else if let Some((_, strand, height)) = self.witness.world.protocol.reach(atom) {
                let end = ends.entry(strand).or_default();
                *end = (height - 1).max(*end);
            }
        }
        let end = |(run, index)| Moment::Event(kernel::Node { run: value(run), index });
        let mut times: Vec<_> =
            ends.into_iter().map(end).chain(moments).map(|moment| self.time(moment)).collect();
        times.sort_by(|a, b| b.cmp(a));
        times
    }

    /// What the kernel has drawn from the facts of `case`, and is false.
    pub fn false_consequence(&self, case: &Case) -> Option<String> {
        let (world, runs) = (self.witness.world, &case.given.runs);
        let nodes = || runs.iter().flat_map(|run| (0..run.trace.len()).map(|index| run.at(index)));
        let known = case.timeline.known().iter().copied();
        let moments = || nodes().map(Moment::Event).chain(known.clone().map(Moment::Knows));
        for (from, to) in moments().flat_map(|from| moments().map(move |to| (from, to))) {
            // An exponent may turn out to be its one factor.
            let may_tie = matches!(to, Moment::Knows(term) if term.sort() == Sort::Expt);
            let is_in_order =
                || self.is_earlier(from, to) || may_tie && self.time(from) == self.time(to);
            if case.timeline.is_earlier(from, to) && !is_in_order() {
                return Some(format!("{from:?} is not scheduled before {to:?}"));
            }
            if let (Moment::Event(from), Moment::Event(to)) = (from, to)
                && case.timeline.precedes(from, to)
                && !world.precedes(self.node(from), self.node(to))
            {
                return Some(format!("{from:?} does not precede {to:?}"));
            }
        }
        let unknown = known
            .clone()
            .find(|&it| !it.is_indeterminate() && self.time(Moment::Knows(it)).is_none());
        let guessable = case.secrets.iter().find(|it| world.is_guessable(self.value(it.term)));
        let mut pairs = runs.iter().flat_map(|a| runs.iter().map(move |b| (a, b)));
        let one = pairs.find(|(a, b)| case.are_apart(a, b) && self.value(a.id) == self.value(b.id));
        (unknown.map(|term| format!("{term:?} is never known")))
            .or(guessable.map(|secret| format!("{secret:?} can be guessed")))
            .or(one.map(|(a, b)| format!("{:?} and {:?} are one run", a.id, b.id)))
    }

    fn node(&self, node: kernel::Node) -> Node {
        StrandId::new(self.value(node.run).numeral().expect("a run is a strand")).at(node.index)
    }

    fn time(&self, moment: Moment) -> Option<Time> {
        match moment {
            Moment::Event(node) => Some(self.schedule.at(self.node(node))),
            Moment::Knows(term) => self.schedule.knows(self.value(term)),
            Moment::End | Moment::Offline => None,
        }
    }

    fn is_earlier(&self, from: Moment, to: Moment) -> bool {
        is_before(self.time(from), self.time(to))
    }

    fn reveals(&self, atom: Term) -> impl Iterator<Item = When> {
        let (world, atom) = (self.witness.world, self.value(atom));
        world.run.strands.iter().filter_map(move |strand| {
            match world.protocol.role(strand.role).kind {
                RoleKind::Reveal(when) if strand.bindings[0] == atom => Some(when),
                _ => None,
            }
        })
    }

    fn has(&self, assumed: Assumption) -> bool {
        let (world, term) = (self.witness.world, assumed.term);
        let is_secret =
            || [Assumed::NonOrig, Assumed::PenNonOrig].iter().any(|it| world.assumes(it.of(term)));
        match assumed.kind {
            // For a key that no role sends, the two say the same.
            Assumed::NonOrig => is_secret() && !world.nodes().any(|it| self.carries(it, term)),
            Assumed::PenNonOrig => is_secret(),
            Assumed::Absent => term.args()[1].power_of(term.args()[0]) == 0,
            _ if term.comparison().is_some() => is_true_of_numerals(term),
            _ => world.assumes(assumed),
        }
    }

    fn carries(&self, node: Node, term: Term) -> bool {
        is_part(term, self.witness.world.event(node).message.payload())
    }

    fn is_true(&self, fact: Fact) -> bool {
        let (world, schedule) = (self.witness.world, self.schedule);
        let image = |assumption: Assumption| assumption.map(|term| self.value(term));
        match fact {
            Fact::Precedes(from, to) => world.precedes(self.node(from), self.node(to)),
            Fact::Has(assumption) => self.has(image(assumption)),
            Fact::Lacks(assumption) => !world.assumes(image(assumption)),
            Fact::Starts(fresh, node) => {
                origin(image(fresh), &world.traces[self.node(node).strand.number()])
                    == Some(node.index)
            }
            Fact::Apart(a, b) => self.value(a) != self.value(b),
            Fact::Claimant(run) => {
                world.run.point_of_view.iter().any(|it| it.term() == self.value(run))
            }
            Fact::Exposed(term) => self.time(Moment::Knows(term)).is_some(),
            Fact::Guessed(atom) => world.is_guessable(self.value(atom)),
            Fact::Revealed(atom, when) => self.reveals(atom).any(|time| time == when),
            Fact::Guarded(atom, from) => {
                self.reveals(atom).all(|when| from.is_some_and(|it| it <= when))
            }
            Fact::Factor(atom, exponent) => self.value(exponent).power_of(self.value(atom)) != 0,
            Fact::Subterm(part, whole, is_proper) => {
                let (part, whole) = (self.value(part), self.value(whole));
                part == whole && !is_proper || lies_within(part, whole)
            }
            Fact::Supplied(_) | Fact::Traced(_) | Fact::Deferred(_) => true,
            Fact::Altered(_)
            | Fact::Summand(..)
            | Fact::Combination(_)
            | Fact::Generator(..)
            | Fact::Lacking(..)
            | Fact::Shortest(..)
            | Fact::Had(_)
            | Fact::Lacked(_)
            | Fact::OwnInverse(_)
            | Fact::Deduced(_)
            | Fact::Otherwise(..) => {
                unreachable!("no model here has a function, a sum or a guess: {fact:?}")
            }
            Fact::Earlier(from, to) => self.is_earlier(from, to),
            Fact::Learned(term, source) => {
                let deduction = schedule.deduction(self.value(term));
                deduction.is_some_and(|it| it.source == source.map(|node| self.node(node)))
            }
            Fact::Chain(chain) => {
                let opened = chain.opened.map(|encryption| self.value(encryption));
                let (within, target) = (self.value(chain.within), self.value(chain.target));
                chain.source.is_some_and(|it| self.leads(self.node(it), opened, within, target))
            }
            Fact::Opens(encryption, content) => {
                let key = self.value(encryption).decryption_key();
                is_before(
                    key.and_then(|key| schedule.knows(key)),
                    self.time(Moment::Knows(content)),
                )
            }
            Fact::First(term, node) => {
                let mut events = schedule.events.iter().filter(|it| !world.is_reveal(it.strand));
                events.find(|&&it| self.carries(it, self.value(term))) == Some(&self.node(node))
            }
            Fact::Least(kind, first) => self.witness.terms.iter().all(|&term| {
                !(self.matcher.clone().each_match(kind.pattern, term, &mut |_| true)
                    && is_before(schedule.knows(term), self.time(Moment::Knows(first))))
            }),
            Fact::LeastElement(atoms, first) => {
                let powers = |element: Term| -> Vec<_> {
                    atoms
                        .args()
                        .iter()
                        .map(|&it| element.args()[0].power_of(self.value(it)))
                        .collect()
                };
                self.witness.terms.iter().filter(|it| it.op() == Some(Op::Exp)).all(|&term| {
                    powers(term) != powers(self.value(first))
                        || !is_before(schedule.knows(term), self.time(Moment::Knows(first)))
                })
            }
            Fact::Earliest(_) => self.is_preceded(fact) == Some(false),
        }
    }

    /// Whether the chain goes on in the value of a like strand that gets it sooner.
    fn is_preceded(&self, fact: Fact) -> Option<bool> {
        let Fact::Earliest(earliest) = fact else { return None };
        let (world, param) = (self.witness.world, earliest.param()?);
        let number = self.value(earliest.run).numeral()?;
        let first = &world.run.strands[number];
        let role = world.protocol.role(first.role);
        let height = role.height_of(role.params[param].term());
        let arrival = |number| self.schedule.at(StrandId::new(number).at(height - 1));
        let (source, opened) =
            (self.node(earliest.source?), earliest.opened.map(|it| self.value(it)));
        Some(world.run.strands.iter().enumerate().any(|(other, strand)| {
            (strand.role == first.role && strand.height >= height)
                && arrival(other) < arrival(number)
                && earliest.kept().all(|it| strand.bindings[it] == first.bindings[it])
                && self.leads(source, opened, strand.bindings[param], self.value(earliest.target))
        }))
    }

    /// Whether the adversary first gets `target` out of `within`, and each encryption on the way.
    fn leads(&self, source: Node, opened: Option<Term>, within: Term, target: Term) -> bool {
        let schedule = self.schedule;
        let ready = opened.map_or(Some(schedule.at(source)), |encryption| {
            Some(schedule.knows(encryption)?.max(schedule.knows(encryption.decryption_key()?)?))
        });
        within.components().into_iter().any(|next| {
            let deduction = schedule.deduction(next).filter(|it| it.source == Some(source));
            is_before(ready, deduction.map(|it| it.time))
                && (next == target
                    || next.decryption_key().is_some()
                        && self.leads(source, Some(next), next.args()[0], target))
        })
    }
}

fn lies_within(part: Term, whole: Term) -> bool {
    matches!(whole.op(), Some(Op::Pair | Op::Tuple(_) | Op::Enc(..) | Op::Hash(_)))
        && whole.args().iter().any(|&arg| arg == part || lies_within(part, arg))
}

fn is_before(first: Option<Time>, second: Option<Time>) -> bool {
    first.zip(second).is_some_and(|(first, second)| first < second)
}
