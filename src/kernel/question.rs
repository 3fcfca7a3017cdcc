//! What a proof must show, worked out from the model alone: the cases with which it starts, and
//! when the conclusion is true of a case.

use super::assume::Premise;
use super::case::{Case, Split};
use super::constraints::Constraints;
use super::coverage;
use super::facts::Fact;
use super::laws::{in_order, sort};
use super::premises::Premises;
use super::proof::{Checked, Hints, Refusal};
use super::properties::Hearing;
use super::theory::Theory;
use crate::algebra::{Matcher, Var};
use crate::model::{Atom, Claim, Goal, Problem, Property, Protocol, Regime, RoleId, Run, Sentence};

/// What an answer is about.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Claim(&'a Protocol, RoleId, &'a Claim),
    /// With the problem in which it is listed.
    Goal(&'a Problem, &'a Goal),
    /// That these are all the shapes of the problem.
    Shapes(&'a Problem, &'a [Run]),
}

pub enum Conclusion {
    Sentence(Sentence),
    Property(Property),
}

pub struct Question<'a> {
    pub theory: Theory<'a>,
    pub conclusion: Conclusion,
    /// Whether the answer is that the runs which it speaks of cannot occur.
    is_vacuous: bool,
    also_agree: Vec<(usize, usize)>,
    /// For a goal in a `defskeleton`: that skeleton, as an antecedent. It names the runs.
    setting: Option<Sentence>,
}

impl<'a> Question<'a> {
    pub fn new(subject: Subject<'a>, is_vacuous: bool, regime: Regime) -> Checked<Self> {
        let (theory, conclusion) = match subject {
            Subject::Claim(protocol, role, claim) => {
                let mut property = claim.property.clone();
                if let Property::Ensures { conclusions, .. } = &mut property {
                    conclusions
                        .iter_mut()
                        .flat_map(|it| &mut it.cases)
                        .for_each(|it| sort(&mut it.atoms));
                }
                (Theory::of_claim(protocol, (role, claim), regime)?, Conclusion::Property(property))
            }
            Subject::Goal(listed, goal) => {
                let theory =
                    Theory::of_problem(goal.own_problem.as_deref().unwrap_or(listed), regime)?;
                (theory, Conclusion::Sentence(in_order(&goal.sentence)))
            }
            Subject::Shapes(problem, shapes) => (
                Theory::of_problem(problem, regime)?,
                Conclusion::Sentence(coverage::sentence(problem, shapes)),
            ),
        };
        let setting = match subject {
            Subject::Goal(listed, _) if !listed.is_of_goal() => {
                Some(coverage::sentence(listed, &[]))
            }
            _ => None,
        };
        Ok(Question { theory, conclusion, is_vacuous, also_agree: Vec::new(), setting })
    }

    pub fn also_agree(&self) -> &[(usize, usize)] {
        &self.also_agree
    }

    /// Makes an agreement tighter, by these parameters of the claimant and the partner.
    pub fn tighten(&mut self, pairs: &[(usize, usize)]) -> Checked<()> {
        for &(mine, theirs) in pairs {
            let (Conclusion::Property(Property::Agree { partner, on, .. }), Some(premises)) =
                (&mut self.conclusion, &self.theory.premises)
            else {
                return Err(Refusal::Inapplicable);
            };
            let [claiming, partner] =
                [premises.role, *partner].map(|it| self.theory.protocol.role(it));
            let pair =
                claiming.params_at(premises.length).get(mine).zip(partner.params.get(theirs));
            on.push(pair.map(|(&a, &b)| (a, b)).ok_or(Refusal::Inapplicable)?);
            self.also_agree.push((mine, theirs));
        }
        Ok(())
    }

    /// Every execution of which the answer is false meets one of these.
    pub fn cases(&self) -> Checked<Split> {
        let start = Constraints { must_be_impossible: self.is_vacuous, ..Constraints::default() };
        let cases = match (&self.conclusion, &self.theory.premises) {
            (Conclusion::Sentence(sentence), _) => {
                let mut cases =
                    self.antecedents(start, self.setting.as_ref().unwrap_or(sentence))?;
                for mut case in
                    if self.setting.is_some() { std::mem::take(&mut cases) } else { Vec::new() }
                {
                    case.declare(0, &sentence.universals);
                    let premise = Premise { theory: &self.theory, base: 0, is_question: false };
                    cases.extend(case.assume(premise, &sentence.antecedent)?);
                }
                cases
            }
            (Conclusion::Property(property), Some(premises)) => {
                self.claimants(&start, premises, property)?
            }
            _ => return Err(Refusal::Inapplicable),
        };
        Split::of(&self.theory, cases)
    }

    fn antecedents(
        &self,
        mut start: Constraints,
        sentence: &Sentence,
    ) -> Checked<Vec<Constraints>> {
        start.declare(0, &sentence.universals);
        let premise = Premise { theory: &self.theory, base: 0, is_question: true };
        let mut cases = start.assume(premise, &sentence.antecedent)?;
        for case in &mut cases {
            let (named, values) =
                (Vec::from_iter(case.runs.iter().map(|run| run.id)), case.values.clone());
            let stated = sentence.antecedent.iter().filter_map(|atom| {
                match atom.map(|it| it.instantiate(&values)) {
                    Atom::Assumes(it) | Atom::FreshAt(it, _) => Some(Fact::Has(it)),
                    _ => None,
                }
            });
            case.fix_starts(&self.theory, &named, stated);
            case.focus = named.first().copied();
        }
        Ok(cases)
    }

    fn claimants(
        &self,
        start: &Constraints,
        premises: &Premises,
        property: &Property,
    ) -> Checked<Vec<Constraints>> {
        let mut cases = start.with_claimant(&self.theory, premises, &[])?;
        for number in (0..cases.len()).filter(|_| !self.is_vacuous) {
            let (first, case) = (cases[number].values[0], &mut cases[number]);
            match property {
                Property::Secret(term) => {
                    let values = case.claimed_values(&self.theory, premises, first);
                    if term.vars().any(|var| var.number() >= values.len()) {
                        return Err(Refusal::Unsupported(
                            "a secret that comes after the claimant's end".into(),
                        ));
                    }
                    case.add(Fact::Exposed(term.instantiate(&values)));
                }
                // Claimants have partners of their own if no two have the values that a partner has.
                Property::Agree { on, injective: true, .. } => {
                    let shared: Vec<Var> = on.iter().map(|pair| pair.0).collect();
                    for rivals in case.with_claimant(&self.theory, premises, &shared)? {
                        let apart = Fact::Apart(rivals.values[0], rivals.values[1]);
                        cases
                            .push(Constraints { must_be_impossible: true, ..rivals.with([apart]) });
                    }
                }
                _ => {}
            }
        }
        Ok(cases)
    }

    /// What the case knows of the universal variables of the question.
    pub fn assignment(sentence: &Sentence, case: &Case) -> Matcher {
        let mut known = Matcher::default();
        sentence
            .universals
            .iter()
            .for_each(|&var| known.bind(var, case.given.values[var.number()]));
        known
    }

    /// Whether the conclusion is true of every execution of the case, in the way that the hints pick.
    pub fn is_answered(&self, case: &Case, hints: &mut Hints) -> bool {
        match (&self.conclusion, &self.theory.premises) {
            _ if case.given.must_be_impossible => false,
            (Conclusion::Sentence(sentence), _) => case.bears_out(
                &self.theory,
                &sentence.conclusions,
                Question::assignment(sentence, case),
                hints,
            ),
            (Conclusion::Property(property), premises) => premises
                .as_ref()
                .and_then(|premises| Hearing::new(&self.theory, premises, case))
                .is_some_and(|hearing| hearing.upholds(property, hints)),
        }
    }
}
