//! Finding the hints under which the kernel sees that a formula is true of a case.

use crate::algebra::{Comparison, Matcher, Term};
use crate::kernel::{Case, ClaimantView, Conclusion, Hints, Law, Obligation};
use crate::model::{Atom, Disjunct, Property};

/// The most partial matches that are tried for one formula.
const EFFORT: usize = 5_000;

pub struct Finder<'a> {
    obligation: &'a Obligation<'a>,
    case: &'a Case,
    hints: Vec<usize>,
    effort: usize,
    /// The first comparison that it needed, and that the case leaves open.
    pub undecided: Option<Comparison>,
}

type Accept<'a> = &'a mut dyn FnMut(&mut Matcher, &[usize]) -> bool;

impl<'a> Finder<'a> {
    pub fn new(obligation: &'a Obligation<'a>, case: &'a Case) -> Self {
        Finder { obligation, case, hints: Vec::new(), effort: EFFORT, undecided: None }
    }

    /// Offers each way to match `atoms` until one is accepted, whose hints are then kept.
    fn matches(&mut self, atoms: &[Atom], known: &mut Matcher, accept: Accept) -> bool {
        let Some((&atom, rest)) = atoms.split_first() else { return accept(known, &self.hints) };
        let ways = self.case.ways(&self.obligation.basis, atom, known);
        if let Some(comparison) =
            atom.comparison().filter(|_| ways.is_empty() && self.undecided.is_none())
        {
            let needed = known.apply(comparison.fact()).comparison();
            self.undecided = needed.filter(|it| !self.case.bounds.entails(it.negated()));
        }
        ways.into_iter().enumerate().any(|(number, way)| {
            self.effort = self.effort.saturating_sub(1);
            self.hints.push(number);
            let is_found = self.effort > 0
                && known.scope(|known| {
                    way.into_iter().all(|(pattern, term)| known.require(pattern, term))
                        && self.matches(rest, known, accept)
                });
            if !is_found {
                self.hints.pop();
            }
            is_found
        })
    }

    /// The conclusion of a law may name any kin of a role, and that of the question only branches.
    fn satisfies(&mut self, cases: &[Disjunct], known: &mut Matcher, is_law: bool) -> bool {
        let (basis, of) = (&self.obligation.basis, self.case);
        cases.iter().enumerate().any(|(number, case)| {
            self.hints.push(number);
            let is_found = self.matches(&case.atoms, known, &mut |it, _| {
                it.finish(&mut |found| is_law || of.has_fit_partners(basis, case, found))
            });
            if !is_found {
                self.hints.pop();
            }
            is_found
        })
    }

    pub fn conclusion(&mut self) -> Option<Vec<usize>> {
        match &self.obligation.conclusion {
            _ if self.case.given.must_be_impossible => None,
            Conclusion::Sentence(sentence) => {
                let mut known = Obligation::assignment(sentence, self.case);
                self.satisfies(&sentence.conclusions, &mut known, false).then(|| self.hints.clone())
            }
            Conclusion::Property(Property::Ensures { claimant, conclusions }) => {
                let basis = &self.obligation.basis;
                let mut known = ClaimantView::new(basis, basis.premises.as_ref()?, self.case)?
                    .assignment(*claimant);
                conclusions
                    .iter()
                    .all(|it| self.satisfies(&it.cases, &mut known, false))
                    .then(|| self.hints.clone())
            }
            Conclusion::Property(_) => self.by_counting(),
        }
    }

    /// Counts through the hints as an odometer does, with the last wheel turning fastest.
    fn by_counting(&mut self) -> Option<Vec<usize>> {
        for _ in 0..EFFORT {
            let mut tried = Hints::new(&self.hints);
            if self.obligation.is_answered(self.case, &mut tried) {
                return Some(self.hints.clone());
            }
            let widths = tried.widths;
            self.hints.resize(widths.len(), 0);
            let wheel = (0..widths.len()).rfind(|&it| self.hints[it] + 1 < widths[it])?;
            self.hints.truncate(wheel + 1);
            self.hints[wheel] += 1;
        }
        None
    }

    /// The first places where the case does not yet bear out `law`, and that are not `spent`.
    pub fn breaches(
        mut self,
        law: &Law,
        spent: &dyn Fn(&[Term]) -> bool,
        most: usize,
    ) -> Vec<(Vec<usize>, Vec<Term>)> {
        let (obligation, case, mut found) = (self.obligation, self.case, Vec::new());
        self.matches(&law.sentence.antecedent, &mut Matcher::default(), &mut |known, hints| {
            let values = obligation.instance(case, law, known).filter(|values| {
                let mut known = Matcher::default();
                law.sentence
                    .universals
                    .iter()
                    .zip(values)
                    .for_each(|(&var, &it)| known.bind(var, it));
                !Finder::new(obligation, case).satisfies(
                    &law.sentence.conclusions,
                    &mut known,
                    true,
                ) && !spent(values)
            });
            found.extend(values.map(|values| (hints.to_vec(), values)));
            found.len() >= most
        });
        found
    }
}
