//! A guess, made without building them, at how many cases of a step will take work.

use rustc_hash::FxHashMap;

use crate::algebra::{Class, Sort, Term};
use crate::kernel::{Case, Fact, Moment, Node, Obligation, Step, is_product_of_atoms, survives};
use crate::model::{Assumed, Secret, When};

/// What one case costs that has no new run, and one that has.
pub const CASE: usize = 8;
pub const NEW_RUN: usize = 12;
/// What any split of a group element costs whose exponent is still open.
const OPEN_EXPONENT: usize = 8 * NEW_RUN;

/// How many transmissions each term could be taken from. That hardly changes within a proof.
#[derive(Default)]
pub struct Sources(FxHashMap<Term, usize>);

/// What it costs in one case to learn a term, before the claimant's end or not.
pub type Costs = FxHashMap<(Term, bool), usize>;

pub struct Forecast<'a> {
    pub obligation: &'a Obligation<'a>,
    pub case: &'a Case,
    pub sources: &'a mut Sources,
    pub shuns_building: bool,
    pub costs: &'a mut Costs,
}

impl Forecast<'_> {
    pub fn cost(&mut self, step: &Step, topic: Term) -> usize {
        match step {
            Step::Learn(_) => self.learning(topic, self.is_before_end(topic)),
            Step::Origin { .. } | Step::Source(_) => self.senders(topic, true) * NEW_RUN,
            Step::Pivot { .. } => CASE + self.senders(topic, true) * NEW_RUN,
            Step::Supply { .. } | Step::Unfold(_) => 2 * NEW_RUN,
            Step::Factor { .. } if topic.is_open() => 2 * CASE,
            &Step::Lack { way, .. } => CASE * self.case.given.premises_of(topic)[way].len(),
            _ => CASE,
        }
    }

    fn is_before_end(&self, term: Term) -> bool {
        if self.case.given.has_guess {
            return self.case.timeline.is_earlier(Moment::Knows(term), Moment::Offline);
        }
        let claimant =
            self.obligation.basis.premises.as_ref().zip(self.case.given.claimants().next());
        claimant.is_some_and(|(premises, run)| {
            let end = Node { run, index: premises.length - 1 };
            self.case.timeline.is_earlier(Moment::Knows(term), Moment::Event(end))
        })
    }

    fn learning(&mut self, term: Term, is_early: bool) -> usize {
        if let Some(&cost) = self.costs.get(&(term, is_early)) {
            return cost;
        }
        let cost = self.ways_to_learn(term, is_early);
        self.costs.insert((term, is_early), cost);
        cost
    }

    fn ways_to_learn(&mut self, term: Term, is_early: bool) -> usize {
        let made = match term.class() {
            Class::Function { is_public, .. }
                if !is_public || term.args().iter().any(|&it| self.comes_after(it, term)) =>
            {
                0
            }
            Class::Function { .. } => self.all_of(term.args().iter().copied(), is_early),
            Class::Element => {
                let exponent = term.args()[0];
                if !self.obligation.basis.keeps_products || !is_product_of_atoms(exponent) {
                    return if exponent.is_atom() { 3 * NEW_RUN } else { OPEN_EXPONENT };
                }
                exponent
                    .factors()
                    .map(|base| self.all_of([exponent.over(base)].into_iter(), is_early))
                    .sum()
            }
            _ if self.is_revealable(term, is_early) => CASE,
            _ => 0,
        };
        let mut given = self.obligation.basis.premises.iter().flat_map(|it| it.messages());
        let revealed = if given.any(|it| it.may_unify(term)) { CASE } else { 0 };
        let deductions =
            self.obligation.basis.deductions.iter().flat_map(|it| it.links()).map(|link| link.1);
        let rewritten = deductions.filter(|it| !it.is_extraction() && it.result.op() == term.op());
        let senders = self.senders(term, false);
        let made =
            if self.shuns_building && senders > 0 && made > 0 { made + NEW_RUN } else { made };
        made + revealed + rewritten.count() * NEW_RUN + senders * NEW_RUN
    }

    fn comes_after(&self, part: Term, whole: Term) -> bool {
        match part.class() {
            Class::Tuple => part.args().iter().any(|&it| self.comes_after(it, whole)),
            _ => self.case.timeline.is_earlier(Moment::Knows(whole), Moment::Knows(part)),
        }
    }

    /// The cost of a case in which the adversary needs all of these: none, if it cannot get one.
    fn all_of(&mut self, mut terms: impl Iterator<Item = Term>, is_early: bool) -> usize {
        if terms.any(|term| self.is_hopeless(term, is_early)) { 0 } else { CASE }
    }

    fn is_hopeless(&mut self, term: Term, is_early: bool) -> bool {
        match term.class() {
            Class::Tuple => self.all_of(term.args().iter().copied(), is_early) == 0,
            Class::Function { is_public: true, .. } if term.args().is_empty() => false,
            _ if self.obligation.basis.may_guess(term) && !is_early => false,
            _ if term.is_atom() => {
                self.case.secrets.iter().find(|it| it.term == term).is_some_and(|it| {
                    it.kind == Assumed::NonOrig || self.learning(term, is_early) == 0
                })
            }
            Class::Variable | Class::Sum => false,
            Class::Product => {
                self.all_of(term.factors().filter(|&it| survives(it, term)), is_early) == 0
            }
            _ => self.learning(term, is_early) == 0,
        }
    }

    fn is_revealable(&self, atom: Term, is_early: bool) -> bool {
        let is_in_time = |when: When| when == When::AnyTime || !is_early;
        let guard = self.case.given.facts.iter().find_map(|fact| match *fact {
            Fact::Guarded(term, from) if term == atom => Some(from),
            _ => None,
        });
        let reveals = self.obligation.basis.premises.iter().flat_map(|it| &it.reveals);
        reveals.filter(|it| is_in_time(it.when)).any(|reveal| match (guard, reveal.secret) {
            (Some(from), _) => from.is_some_and(is_in_time),
            (None, Secret::Message(_) | Secret::OfOthers(_)) => false,
            (None, Secret::AllExponents) => atom.sort() == Sort::Rndx,
            (None, secret @ Secret::Kept(_)) => secret.may_cover(atom),
            (None, Secret::Term(term)) => !term.is_long_term() && term.sort().admits(atom),
        })
    }

    /// How many transmissions could yield `term`, or be the first to carry it.
    fn senders(&mut self, term: Term, is_first: bool) -> usize {
        let has_sums = self.obligation.basis.protocol.signature.has_sums;
        let is_generator = has_sums && self.case.given.facts.contains(&Fact::Generator(term, true));
        if let Some(&count) = self.sources.0.get(&term).filter(|_| !is_first && !is_generator) {
            return count;
        }
        let mut unifier = self.case.given.unifier();
        let (mut firsts, mut relays, mut is_hidden) = (0, 0, false);
        for site in self.obligation.basis.sites.iter().filter(|it| !it.is_old) {
            let mut is_open = false;
            if site.part.term.is_sum()
                || is_generator && site.part.within.last().is_some_and(|around| around.is_sum())
                || site.part.term.defined_function().is_some() && site.part.term.op() != term.op()
            {
                continue;
            }
            unifier.unify(site.part.term, term, &mut |unifier| {
                let is_safe = |key: Term| {
                    self.case.secrets.contains(&Assumed::NonOrig.of(unifier.apply(key)))
                };
                is_hidden |=
                    !site.is_relayed && (!site.part.within.is_empty() || site.channel.is_some());
                is_open |= is_first
                    || !site.part.within.iter().filter_map(|it| it.decryption_key()).any(is_safe);
            });
            // A role that makes a value up seldom hits on one that is already there.
            let is_made_up =
                !site.is_relayed && site.part.term.is_atom() && !self.starts_in(term, site.role);
            *(if site.is_relayed { &mut relays } else { &mut firsts }) +=
                usize::from(is_open && !is_made_up);
        }
        if is_first {
            return firsts;
        }
        let count = firsts + if is_hidden { relays } else { 0 };
        if is_generator { count } else { *self.sources.0.entry(term).or_insert(count) }
    }

    fn starts_in(&self, atom: Term, role: crate::model::RoleId) -> bool {
        let mut runs = self.case.given.runs.iter().filter(|run| run.role == role);
        runs.any(|run| Assumed::UniqOrig.of(atom).start_in(&run.trace).is_some())
    }
}
