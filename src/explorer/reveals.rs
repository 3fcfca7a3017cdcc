//! The reveals of a cast: all that the claim gives up, each as soon as it may.
//!
//! A reveal never hinders the adversary, so there is no choice to explore. Which atoms are given up
//! depends on the values, so the reveals are cast anew for each choice of them.

use super::cast::{Cast, Stage};
use crate::algebra::{Sort, Term};
use crate::model::{
    Assumed, Assumption, Event, Instance, Node, Reveal, Secret, StrandId, When, is_bound,
};
use crate::replay::terms::bind;

impl Stage<'_> {
    /// `cast` with a strand for each atom that may be revealed.
    pub fn with_reveals(&self, cast: &Cast) -> Cast {
        let (problem, mut revealing) = (self.problem, cast.clone());
        let is_guarded = |atom: Term, when: When| {
            let mut guards = problem.compromise.guarded.iter();
            cast.run.assumptions.contains(&Assumed::NonOrig.of(atom))
                || guards.any(|&(term, from)| {
                    cast.image(problem, term) == atom && from.is_none_or(|from| when < from)
                })
        };
        let mut reveals = problem.compromise.reveals.clone();
        reveals.sort_by_key(|reveal| reveal.when);
        let mut revealed = Vec::new();
        for Reveal { secret, when } in reveals {
            for atom in cast.atoms_of(secret.map(|term| cast.image(problem, term))) {
                if !revealed.contains(&atom) && !is_guarded(atom, when) {
                    revealed.push(atom);
                    revealing.reveal(self, atom, when);
                }
            }
        }
        revealing
    }

    /// The values of the secrets that are given up by name. Each might be made another atom.
    pub fn named_secrets(&self, cast: &Cast) -> Vec<Term> {
        let named = self.problem.compromise.reveals.iter().filter_map(|it| it.secret.term());
        named.map(|term| cast.image(self.problem, term)).collect()
    }
}

impl Cast {
    fn atoms_of(&self, secret: Secret) -> Vec<Term> {
        let mut atoms = match secret {
            Secret::Term(term) if term.sort() == Sort::Expt => term.factors().collect(),
            Secret::Term(term) => vec![term],
            Secret::Kept(kept) => {
                let runs = self
                    .run
                    .strands
                    .iter()
                    .filter(|run| run.role == kept.role && is_bound(kept.atom, &run.bindings));
                let is_given = |atom: &Term| {
                    kept.may_be_fresh
                        || !self.run.assumptions.contains(&Assumed::UniqOrig.of(*atom))
                };
                runs.map(|run| bind(kept.atom, &run.bindings)).filter(is_given).collect()
            }
            Secret::Message(_) | Secret::OfOthers(_) => Vec::new(),
            Secret::AllExponents => {
                self.secrets().into_iter().filter(|atom| atom.sort() == Sort::Rndx).collect()
            }
        };
        atoms.retain(|atom| atom.is_atom());
        atoms
    }

    fn reveal(&mut self, stage: &Stage, atom: Term, when: When) {
        let node = StrandId::new(self.traces.len()).at(0);
        let is_of_atom = |fresh: &&Assumption| fresh.first_in(&[Event::send(atom)]).is_some();
        let assumed = self.run.assumptions.iter().filter(is_of_atom);
        let mut earlier: Vec<Node> = assumed.flat_map(|&fresh| self.origins(fresh)).collect();
        let ends = stage.problem.compromise.ends.iter().filter(|_| when == When::AfterRun);
        earlier.extend(
            self.run.point_of_view.iter().zip(ends).map(|(claimant, &end)| claimant.at(end)),
        );
        self.run.precedes.extend(earlier.into_iter().map(|earlier| (earlier, node)));

        let role = stage.problem.protocol.reveal_role(when).expect("the claim has reveals");
        self.run.strands.push(Instance { role, height: 1, bindings: vec![atom] });
        self.traces.push(vec![Event::send(atom)]);
        self.reveals.push(node.strand);
    }
}
