//! The steps that could get a case somewhere, the likeliest first.

use rustc_hash::FxHashSet;

use super::equations::{self, guessed_at, may_repeat};
use super::repeats::{is_represented, quotient};
use super::{guessing, sums};
use crate::algebra::{Class, Comparison, Sort, Term};
use crate::kernel::{
    Case, Chain, Fact, Moment, Obligation, Part, Step, has_component, is_rigid, parts, survives,
};
use crate::model::{Assumed, Atom, Event, Predicate, RoleKind};

/// A step that is sure to be needed.
pub fn forced(obligation: &Obligation, case: &Case) -> Option<Step> {
    let is_due = |chain: Chain| !chain.within.is_indeterminate() && !may_repeat(obligation, chain);
    let unfolding = case.chains().position(is_due);
    let halves = || case.given.makers_of_one_pair(&obligation.basis).map(|_| Step::Halves);
    let sums = || obligation.basis.protocol.signature.has_sums.then(|| sums::forced(case))?;
    let step = unfolding.map(Step::Unfold).or_else(|| equations::forced(obligation, case));
    let is_unwritten = |(atom, whole): (Term, Term)| !whole.is_open() && whole.power_of(atom) == 0;
    let among = || case.factors().position(is_unwritten).map(Step::Among);
    let step = step.or_else(sums).or_else(halves).or_else(among).or_else(|| quotient(case));
    step.or_else(|| guessing::forced(case))
}

/// How likely a step is to matter. Those of a later rank are tried only when no others are left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Pressing,
    Idle,
    Last,
    /// It could be taken for ever.
    Guess,
}

impl Rank {
    fn of(is_pressing: bool) -> Rank {
        if is_pressing { Rank::Pressing } else { Rank::Idle }
    }
}

pub struct Move {
    pub step: Step,
    pub rank: Rank,
    /// The term that it is about.
    pub topic: Term,
}

/// `undecided` is a comparison that the conclusion needs.
pub fn moves(obligation: &Obligation, case: &Case, undecided: Option<Comparison>) -> Vec<Move> {
    let (learned, mut moves) = (Vec::from_iter(case.learned()), Vec::new());
    let view = View { case, learned: &learned, guarded: &guarded_by_lemmas(obligation, case) };
    moves.extend(undecided.and_then(|comparison| order(case, comparison)));
    let lacking = guessing::steps(case).into_iter();
    moves.extend(lacking.map(|(step, topic)| Move { step, rank: Rank::Pressing, topic }));
    origins(obligation, case, &mut moves);
    let guesses = equations::guesses(obligation, case).into_iter();
    moves.extend(guesses.map(|(step, topic)| Move { step, rank: Rank::Guess, topic }));
    supplies(obligation, &view, &mut moves);
    // Where a reception is masked, it is a generator that tells how a variable got its value.
    let has_sums = obligation.basis.protocol.signature.has_sums;
    deductions(&view, &Vec::from_iter(awaited(obligation, case).filter(|_| has_sums)), &mut moves);
    for (step, topic, combination) in sums::pivots(case) {
        let goal = combination.goal;
        let is_awaited = awaited(obligation, case).any(|variable| topic.contains(variable))
            || guessing::needs_sum(case, combination.whole());
        if is_awaited || view.has_secret(topic, None) {
            let rank = Rank::of(is_awaited || view.has_secret(topic, Some(goal)));
            moves.push(Move { step, rank, topic });
        }
    }
    cancellations(case, &mut moves);
    starts(obligation, case, &mut moves);
    moves
}

fn order(case: &Case, comparison: Comparison) -> Option<Move> {
    let numbers = case.numbers();
    let [(high, above), (low, below)] = [comparison.low, comparison.high].map(|number| {
        let (variable, numeral) = number.variable_and_numeral();
        (variable.map_or(Some(0), |it| numbers.get_index_of(&it)), numeral as i64)
    });
    let step =
        Step::Order { high: high?, low: low?, by: below - above - i64::from(comparison.is_strict) };
    Some(Move { step, rank: Rank::Pressing, topic: comparison.fact() })
}

/// The values of runs that some lemma calls known in its antecedent.
fn guarded_by_lemmas(obligation: &Obligation, case: &Case) -> Vec<Term> {
    let mut guarded = Vec::new();
    for atoms in obligation.lemmas.iter().map(|lemma| &lemma.sentence.antecedent) {
        let is_known = |value: Term| {
            atoms.iter().any(|it| matches!(*it, Atom::InProof(Predicate::Known, term, _) if term.contains(value)))
        };
        for atom in atoms {
            if let Atom::Param { role, param, value, .. } = *atom
                && is_known(value)
            {
                let runs = case.given.runs.iter().filter(|run| run.role == role);
                let values = runs.filter_map(|run| run.values.get(param));
                guarded.extend(values.flat_map(|&value| [value, value.inverse()]));
            }
        }
    }
    guarded.retain(|&value| value.uninverted().var().is_some() && !case.knows(value));
    guarded
}

/// A chain that is stuck in a variable, or at a key that is one, is freed by asking how the variable
/// got its value.
fn origins(obligation: &Obligation, case: &Case, moves: &mut Vec<Move>) {
    let is_traced = |term: Term| {
        case.given
            .facts
            .iter()
            .any(|fact| matches!(*fact, Fact::First(it, _) | Fact::Learned(it, None) | Fact::Traced(it) if it == term))
    };
    for (number, Chain { target, .. }) in case.chains().enumerate() {
        let has_source = target.is_atom() || matches!(target.class(), Class::Function { .. });
        if obligation.basis.deductions.is_some() && has_source && !is_traced(target) {
            moves.push(Move { step: Step::Source(number), rank: Rank::Pressing, topic: target });
        }
    }
    for variable in awaited(obligation, case) {
        for (run, strand) in case.given.runs.iter().enumerate() {
            for (event, at) in strand.trace.iter().enumerate() {
                if at.is_send() || !variable.is_indeterminate() || !at.message.contains(variable) {
                    continue;
                }
                let all = obligation.basis.parts(at.message);
                let places = all.iter().filter(|it| it.term == variable);
                let holders =
                    places.filter_map(|it| it.within.iter().take_while(|it| !it.is_sum()).last());
                for &topic in holders.filter(|&&it| !is_traced(it)) {
                    let is_sure =
                        |it: &Part| it.term == topic && !it.within.iter().any(|it| it.is_sum());
                    let part = all.iter().position(is_sure).unwrap_or(0);
                    moves.push(Move {
                        step: Step::Origin { run, event, part },
                        rank: Rank::Pressing,
                        topic,
                    });
                }
            }
        }
    }
}

/// The `mesg` variables that the adversary takes something out of, alters, or opens something with.
fn awaited(obligation: &Obligation, case: &Case) -> impl Iterator<Item = Term> {
    let keys = case.openings().map(|(encryption, _)| encryption.args()[1]);
    let others = case.chains().map(|chain| chain.within).chain(keys);
    let altered = case.series().flat_map(|altered| guessed_at(obligation, case, altered));
    others.chain(altered).chain(sums::awaited(case)).chain(guessing::awaited(case))
}

fn supplies(obligation: &Obligation, view: &View, moves: &mut Vec<Move>) {
    let given = &view.case.given;
    let has = |kind: Assumed, term| given.facts.contains(&Fact::Has(kind.of(term)));
    for (run, strand) in given.runs.iter().enumerate() {
        let is_passive = obligation.basis.regime.passive
            && obligation.basis.protocol.role(strand.role).kind == RoleKind::Regular;
        for (event, at) in strand.trace.iter().enumerate().filter(|(_, it)| it.is_recv()) {
            let (topic, channel) = (at.message, at.message.channel());
            if (is_passive || channel.is_some())
                && !given.facts.contains(&Fact::Supplied(strand.at(event)))
            {
                let is_pressing = is_passive && !at.is_state()
                    || channel.is_some_and(|it| has(Assumed::Authentic, it))
                    || at.is_state() && has(Assumed::GenState, topic.content())
                    || view.has_secret(topic.payload(), Some(topic))
                    || awaited(obligation, view.case).any(|variable| {
                        obligation.basis.parts(topic).iter().any(|part| part.term == variable)
                    });
                moves.push(Move {
                    step: Step::Supply { run, event },
                    rank: Rank::of(is_pressing),
                    topic,
                });
            }
        }
    }
}

fn deductions(view: &View, awaited: &[Term], moves: &mut Vec<Move>) {
    let View { case, learned, .. } = *view;
    let is_awaited = |term: Term| {
        awaited.iter().any(|&it| term.contains(it))
            && case.given.facts.contains(&Fact::Generator(term, true))
    };
    for (known, &topic) in case.timeline.known().iter().enumerate() {
        if topic.sort() == Sort::Expt {
            let is_open = |&(_, atom): &(usize, Term)| {
                atom.is_atom()
                    && view.has_secret(atom, None)
                    && (atom.is_scalar() || view.is_secret(atom))
                    && !survives(atom, topic)
                    && !case.given.facts.contains(&Fact::Factor(atom, topic))
            };
            for (factor, atom) in topic.factors().enumerate().filter(is_open) {
                let rank = Rank::of(!learned.contains(&atom));
                moves.push(Move { step: Step::Factor { known, factor }, rank, topic });
            }
        } else if is_rigid(topic)
            && topic.class() != Class::Frame
            && !learned.contains(&topic)
            && (view.has_secret(topic, None) || is_awaited(topic))
        {
            let is_pressing = (view.has_secret(topic, Some(topic)) || is_awaited(topic))
                && !view.is_overheard(topic)
                && !is_represented(case, topic)
                && !guessing::is_aside(case, topic);
            let rank = Rank::of(is_pressing);
            moves.push(Move { step: Step::Learn(known), rank, topic });
        }
    }
}

fn cancellations(case: &Case, moves: &mut Vec<Move>) {
    for (number, it) in
        case.given.assumptions().enumerate().filter(|it| it.1.kind == Assumed::Absent)
    {
        let (atom, exponent) = (it.term.args()[0], it.term.args()[1]);
        if atom.sort() == Sort::Rndx && exponent.power_of(atom) != 0 {
            moves.push(Move { step: Step::Cancel(number), rank: Rank::Pressing, topic: it.term });
        }
    }
}

/// A run that sends a unique value, with no sign of where it got it, may be a second origin.
fn starts(obligation: &Obligation, case: &Case, moves: &mut Vec<Move>) {
    let facts = &case.given.facts;
    for fresh in case.given.assumptions().filter(|it| it.kind == Assumed::UniqOrig) {
        for (run, strand) in case.given.runs.iter().enumerate() {
            let Some(event) = fresh.start_in(&strand.trace) else { continue };
            let mut earlier = strand.trace[..event].iter().flat_map(|it| parts(it.message));
            if facts.contains(&Fact::Starts(fresh, strand.at(event)))
                || obligation.basis.protocol.role(strand.role).is_reveal()
                || earlier.any(|part| part.term.is_indeterminate())
            {
                continue;
            }
            let sent = parts(strand.trace[event].message);
            let part = sent.iter().position(|part| part.term == fresh.term).unwrap_or(0);
            let step = Step::Start { run, event, part };
            let is_second =
                facts.iter().any(|fact| matches!(*fact, Fact::Starts(it, _) if it == fresh));
            let rank = if is_second { Rank::Pressing } else { Rank::Last };
            moves.push(Move { step, rank, topic: fresh.term });
        }
    }
}

struct View<'a> {
    case: &'a Case,
    learned: &'a [Term],
    /// What a lemma may show that the adversary never has.
    guarded: &'a [Term],
}

impl View<'_> {
    fn is_secret(&self, atom: Term) -> bool {
        self.case.secrets.iter().any(|it| it.term == atom)
    }

    /// Whether the adversary cannot just build `term`, or, for the sake of a `goal`, not even from
    /// what it is seen to have in time.
    fn has_secret(&self, term: Term, goal: Option<Term>) -> bool {
        self.has_new_secret(term, goal, &mut FxHashSet::default())
    }

    fn has_new_secret(&self, term: Term, goal: Option<Term>, seen: &mut FxHashSet<Term>) -> bool {
        let is_in_time =
            |goal| !self.case.timeline.is_earlier(Moment::Knows(goal), Moment::Knows(term));
        match term.class() {
            _ if term.is_repeat(seen) => false,
            _ if goal.is_some_and(|goal| {
                (self.learned.contains(&term) || self.is_sent_bare(term)) && is_in_time(goal)
            }) =>
            {
                false
            }
            _ if self.guarded.contains(&term) => true,
            Class::Function { is_public: false, .. } => true,
            Class::Element if term.args()[0].is_static_exponent() => false,
            Class::Element if goal.is_some() && !term.args()[0].is_atom() => {
                let mut lacked = term.args()[0]
                    .powers()
                    .filter(|it| it.0.is_atom() && self.has_secret(it.0, goal));
                match (lacked.next(), lacked.next()) {
                    (None, _) => false,
                    (Some((base, 1)), None) => self.has_secret(Term::exp(base), goal),
                    _ => true,
                }
            }
            _ if term.is_atom() && !term.is_scalar() => self.is_secret(term),
            Class::Variable | Class::Product => {
                term.factors().any(|it| it.is_atom() && self.has_secret(it, goal))
            }
            _ => term.args().iter().any(|&arg| self.has_new_secret(arg, goal, seen)),
        }
    }

    fn bare_senders(&self, term: Term) -> impl Iterator<Item = Moment> {
        self.case.given.runs.iter().filter_map(move |run| {
            let has = |event: &Event| event.is_send() && has_component(event.message, term);
            let index = run.trace.iter().position(has)?;
            Some(Moment::Event(run.at(index)))
        })
    }

    fn is_sent_bare(&self, term: Term) -> bool {
        (term.is_atom() || term.class() == Class::Element)
            && self.bare_senders(term).next().is_some()
    }

    /// Whether a run sends `term` in the clear, and not just because it received it so.
    fn is_overheard(&self, term: Term) -> bool {
        let known = Moment::Knows(term);
        self.bare_senders(term).any(|sent| {
            !self.case.timeline.is_earlier(known, sent)
                && self.case.given.runs.iter().all(|run| {
                    let mut nodes = (0..run.trace.len()).map(|index| Moment::Event(run.at(index)));
                    nodes.all(|node| {
                        !self.case.timeline.is_earlier(known, node)
                            || self.case.timeline.is_earlier(sent, node)
                    })
                })
        })
    }
}
