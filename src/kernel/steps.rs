//! The cases of each step. Every execution of a case meets one of them, or bears out the conclusion.

use super::assume::Premise;
use super::case::{Case, Split};
use super::constraints::{Constraints, Way};
use super::facts::{Chain, Fact};
use super::laws::{Law, Scope};
use super::proof::{Checked, Hints, Refusal, Step};
use super::question::Question;
use super::terms::parts;
use crate::algebra::{Matcher, Sort, Term};

impl Case {
    pub fn chains(&self) -> impl Iterator<Item = Chain> {
        self.given
            .facts
            .iter()
            .filter_map(|it| if let Fact::Chain(it) = it { Some(*it) } else { None })
    }
}

impl Question<'_> {
    pub fn split(&self, case: &Case, step: &Step) -> Checked<Split> {
        Split::of(&self.theory, self.consequences(case, step).ok_or(Refusal::Inapplicable)??)
    }

    /// Nothing, if the step names what the case does not have.
    fn consequences(&self, case: &Case, step: &Step) -> Option<Checked<Vec<Constraints>>> {
        let (theory, given) = (&self.theory, &case.given);
        let known = |number: usize| case.timeline.known().get_index(number).copied();
        Some(match *step {
            Step::Conclude(ref hints) => {
                Ok(self.is_answered(case, &mut Hints::new(hints)).then(Vec::new)?)
            }
            Step::Learn(number) => given.learn(theory, known(number)?),
            Step::Unfold(number) => given.unfold(case.chains().nth(number)?),
            Step::Origin { run, event, part } => {
                let run = given.runs.get(run)?;
                let term = parts(run.trace.get(event)?.message).get(part)?.term;
                given.origin(theory, term, run.at(event))
            }
            Step::Supply { run, event } => given.supply(theory, given.runs.get(run)?, event),
            Step::Factor { known: number, factor } => {
                let exponent = known(number).filter(|it| it.sort() == Sort::Expt)?;
                given.factor(exponent.factors().nth(factor).filter(|it| it.is_atom())?, exponent)
            }
            Step::Cancel(number) => {
                let atom = *given.assumptions().nth(number)?.term.args().first()?;
                given.cancel(Some(atom).filter(|it| it.sort() == Sort::Rndx)?)
            }
            Step::Least { known: number, ref free } => {
                let term = known(number)?;
                let free: Vec<_> = term
                    .vars()
                    .enumerate()
                    .filter(|it| free.contains(&it.0))
                    .map(|it| it.1)
                    .collect();
                Ok(vec![case.first_of_kind(term, &free)?])
            }
            Step::Apply { law, ref hints } => {
                let law = theory.laws.get(law)?;
                let mut known = Matcher::default();
                let is_met = case.witness(
                    theory,
                    &law.sentence.antecedent,
                    &mut known,
                    &mut Hints::new(hints),
                );
                self.apply(given, law, &self.instance(given, law, &mut known).filter(|_| is_met)?)
            }
            Step::Compare(a, b) => {
                let (a, b) = (given.runs.get(a)?.id, given.runs.get(b)?.id);
                let apart = given.by(Way::Numbered(1)).with([Fact::Apart(a, b)]);
                let same = given.by(Way::Numbered(0)).equate(vec![(a, b)]);
                same.map(|same| same.into_iter().chain([apart]).collect())
            }
            Step::Focus(run) => Ok(vec![refocus(case, given.runs.get(run)?.id)]),
            Step::Start { run, event, part } => {
                let run = given.runs.get(run)?;
                given.start(run, event, parts(run.trace.get(event)?.message).get(part)?.term)
            }
            Step::Halves => given.equate(vec![given.makers_of_one_pair(theory)?]),
        })
    }

    /// The value of each universal of a law whose antecedent is matched, if the law binds that run.
    pub fn instance(
        &self,
        given: &Constraints,
        law: &Law,
        known: &mut Matcher,
    ) -> Option<Vec<Term>> {
        let mut values: Option<Vec<Term>> = None;
        known.finish(&mut |found| {
            values = law.sentence.universals.iter().map(|&var| found.value(var)).collect();
            true
        });
        let values = values?;
        let subject = values.last().and_then(|&id| given.run(id));
        let binds = match (law.scope, &self.theory.premises) {
            (Scope::All, _) | (Scope::Stated(_), None) => true,
            (Scope::Own(role), _) => subject?.role == role,
            (Scope::Stated(role), Some(premises)) => {
                subject?.role == role
                    || premises.role == role && given.facts.contains(&Fact::Claimant(subject?.id))
            }
        };
        binds.then_some(values)
    }

    fn apply(&self, given: &Constraints, law: &Law, values: &[Term]) -> Checked<Vec<Constraints>> {
        let (base, mut cases) = (given.values.len(), Vec::new());
        for (number, disjunct) in law.sentence.conclusions.iter().enumerate() {
            let mut case = given.by(Way::Numbered(number));
            case.declare(base, &law.sentence.universals);
            case.declare(base, &disjunct.existentials);
            for (var, &value) in law.sentence.universals.iter().zip(values) {
                case.values[base + var.number()] = value;
            }
            let premise = Premise { theory: &self.theory, base, is_question: false };
            cases.extend(case.assume(premise, &disjunct.atoms)?);
        }
        cases.iter_mut().for_each(|case| case.values.truncate(base));
        Ok(cases)
    }
}

/// Keeps what the old schedule showed of the execution's own order, and forgets the rest of it.
fn refocus(case: &Case, run: Term) -> Constraints {
    let mut next = Constraints { focus: Some(run), ..case.given.by(Way::Only) };
    next.facts.retain(|fact| !fact.is_of_schedule());
    for old in case.given.focus.and_then(|id| case.given.run(id)).into_iter() {
        for (to, other) in (0..old.trace.len())
            .flat_map(|it| case.given.runs.iter().map(move |run| (old.at(it), run)))
        {
            let last = (0..other.trace.len())
                .rev()
                .map(|it| other.at(it))
                .find(|&it| case.timeline.precedes(it, to));
            last.filter(|_| other.id != old.id)
                .into_iter()
                .for_each(|from| next.add(Fact::Precedes(from, to)));
        }
    }
    next
}
