//! The runs that a claim speaks of, and the reveals that they allow.

use super::constraints::{Constraints, Way};
use super::facts::{Fact, Moment, Node};
use super::premises::Premises;
use super::proof::Checked;
use super::theory::Theory;
use crate::algebra::{Sort, Term, Var};
use crate::model::{Assumed, Kept, Reveal, Secret, When, is_bound};

impl Constraints {
    pub fn claimants(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.facts
            .iter()
            .filter_map(|it| if let Fact::Claimant(run) = it { Some(*run) } else { None })
    }

    /// A claimant's values, as those of the claiming role.
    pub fn claimed_values(
        &self,
        theory: &Theory,
        premises: &Premises,
        claimant: Term,
    ) -> Vec<Term> {
        let run = self.run(claimant);
        run.map_or(Vec::new(), |it| {
            premises.values(&theory.protocol, it.role, &it.values, it.trace.len())
        })
    }

    /// Every way to have one more claimant, which may be the first again. It has the first one's
    /// values for the `shared` parameters. Its name is put at the end of `values`.
    pub fn with_claimant(
        &self,
        theory: &Theory,
        premises: &Premises,
        shared: &[Var],
    ) -> Checked<Vec<Constraints>> {
        let first = self.claimants().next().map(|id| self.claimed_values(theory, premises, id));
        let mut cases = Vec::new();
        for &(kind, _) in &premises.kinds {
            let mut case = self.clone();
            let id = case.fresh_id();
            case.add(Fact::Claimant(id));
            case.values.push(id);
            case.focus.get_or_insert(id);
            case.reach(theory, (id, kind, premises.length), Vec::new());
            let values = case.claimed_values(theory, premises, id);
            case.inherit(theory, (id, premises.role, premises.length), &values);
            let stated = premises.facts(&values).into_iter();
            case.fix_starts(theory, &[id], stated);
            let same =
                |var: &Var| Some((*first.as_ref()?.get(var.number())?, *values.get(var.number())?));
            cases.extend(case.equate(shared.iter().filter_map(same).collect())?);
        }
        Ok(cases)
    }

    /// A value that a question states to be unique starts, in each run that it `named`, where the
    /// role is free to choose it.
    pub fn fix_starts(
        &mut self,
        theory: &Theory,
        named: &[Term],
        stated: impl Iterator<Item = Fact>,
    ) {
        for fact in stated {
            let Fact::Has(fresh) = fact else { continue };
            for run in self.runs.clone().iter().filter(|run| named.contains(&run.id)) {
                let Some(index) = fresh.start_in(&run.trace) else { continue };
                let is_chosen = theory.free_choices(run.role, index + 1).any(|choice| {
                    let value = choice.fresh.term.instantiate(&run.values);
                    (choice.index, choice.fresh.kind, value.uninverted())
                        == (index, fresh.kind, fresh.term.uninverted())
                });
                if is_chosen {
                    self.add(Fact::Starts(fresh, run.at(index)));
                }
            }
        }
    }

    /// Every way for the adversary to learn the last of `values`, an atom, from a reveal.
    pub fn revealed(&self, theory: &Theory) -> Checked<Vec<Constraints>> {
        let mut cases = Vec::new();
        let Some((premises, &atom)) = theory.premises.as_ref().zip(self.values.last()) else {
            return Ok(cases);
        };
        for &reveal in &premises.reveals {
            let sort = match reveal.secret {
                Secret::Term(term) | Secret::Kept(Kept { atom: term, .. }) => term.sort(),
                Secret::AllExponents => Sort::Expt,
            };
            if !sort.admits(atom) {
                continue;
            }
            let mut case = self.by(Way::Revealed(reveal.when));
            let givers = match &premises.shared {
                Some(shared) => case.with_claimant(theory, premises, shared)?,
                None => {
                    case.values.extend(self.claimants().next());
                    vec![case]
                }
            };
            for giver in givers {
                cases.extend(giver.give_up(theory, premises, reveal)?);
            }
        }
        Ok(cases)
    }

    /// The last two of `values` are the atom, and the claimant whose secret it is.
    fn give_up(
        mut self,
        theory: &Theory,
        premises: &Premises,
        Reveal { secret, when }: Reveal,
    ) -> Checked<Vec<Constraints>> {
        let (claimant, atom) = (self.values.pop(), self.values.last().copied());
        let Some((run, atom)) = claimant.and_then(|id| self.run(id).cloned()).zip(atom) else {
            return Ok(Vec::new());
        };
        self.add(Fact::Revealed(atom, when));
        if when == When::AfterRun {
            let end = Node { run: run.id, index: premises.length - 1 };
            self.add(Fact::Earlier(Moment::Event(end), Moment::Knows(atom)));
        }
        let secret = match secret {
            Secret::Term(secret) => secret,
            Secret::AllExponents => return Ok(vec![self]),
            Secret::Kept(kept) => {
                // The case in which the claimant gives up this very atom as soon covers this one.
                let values = self.claimed_values(theory, premises, run.id);
                let own = premises.reveals.iter().filter(|reveal| reveal.when == when);
                let mut own = own.filter_map(|reveal| reveal.secret.term());
                let is_own = own.any(|it| is_bound(it, &values) && it.instantiate(&values) == atom);
                return if is_own { Ok(Vec::new()) } else { self.kept(theory, kept, atom) };
            }
        };
        // The secret may be the key of a name that the claimant uses only later.
        let height = theory.protocol.role(premises.role).height_of(secret);
        if premises.likeness(run.role).is_none_or(|likeness| likeness.height < height) {
            return Ok(Vec::new());
        }
        self.reach(theory, (run.id, run.role, height), Vec::new());
        let values = self.claimed_values(theory, premises, run.id);
        match is_bound(secret, &values).then(|| secret.instantiate(&values)) {
            None => Ok(Vec::new()),
            Some(exponent) if exponent.sort() == Sort::Expt => {
                Ok(vec![self.with([Fact::Factor(atom, exponent)])])
            }
            Some(secret) => self.equate(vec![(atom, secret)]),
        }
    }

    /// Every way for `atom` to be that secret of some run.
    fn kept(mut self, theory: &Theory, kept: Kept, atom: Term) -> Checked<Vec<Constraints>> {
        if !kept.may_be_fresh {
            self.add(Fact::Lacks(Assumed::UniqOrig.of(atom)));
        }
        let mut runs = self.runs.iter().filter(|run| run.role == kept.role);
        if runs.any(|run| {
            is_bound(kept.atom, &run.values) && kept.atom.instantiate(&run.values) == atom
        }) {
            return Ok(vec![self]);
        }
        let (keeper, height) =
            (self.fresh_id(), theory.protocol.role(kept.role).height_of(kept.atom));
        let values = self.reach(theory, (keeper, kept.role, height), Vec::new());
        self.equate(vec![(atom, kept.atom.instantiate(&values))])
    }
}
