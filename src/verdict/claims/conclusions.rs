//! `ensures`: some conclusions about the claimant. They say only that things exist, so what is
//! true of a skeleton is true of all its instances.

use super::runs::{Runs, contrast};
use super::searches::Searches;
use crate::algebra::{Names, Term, Var};
use crate::logic::{Plan, World};
use crate::model::{Atom, Conclusion, Disjunct, NodeTerm, Reading, Role, Sentence};
use crate::notation::Notation;
use crate::skeleton::{Context, Skeleton};
use crate::verdict::Answer;

pub struct Ensured<'a> {
    context: &'a Context<'a>,
    runs: Runs,
    /// The claimant, and then the parameters that it has by its end.
    universals: Vec<Var>,
    conclusions: Vec<(&'a Conclusion, Plan)>,
}

pub fn decide(searches: &mut Searches, claimant: Var, conclusions: &[Conclusion]) -> Answer {
    searches.of_every(1, |searches, kinds| {
        let (problem, inquiry) = (searches.problem(kinds, &[]), searches.inquiry);
        let context = &inquiry.context(Reading::claim(searches.role), &problem);
        let ensured = Ensured::new(searches, context, claimant, conclusions);
        let is_met = |skeleton: &Skeleton| ensured.first_false(skeleton).is_none();
        searches.refute(problem.clone(), &is_met, |shape| ensured.failure(shape))
    })
}

impl<'a> Ensured<'a> {
    pub fn new(
        searches: &Searches,
        context: &'a Context,
        claimant: Var,
        all: &'a [Conclusion],
    ) -> Self {
        let params = searches.protocol.role(searches.role).params_at(searches.end() + 1);
        let (universals, runs) = ([&[claimant], params].concat(), Runs::new(searches));
        let ensured = Ensured { context, runs, universals, conclusions: Vec::new() };
        let conclusions = all.iter().map(|one| (one, ensured.plan(&one.cases))).collect();
        Ensured { conclusions, ..ensured }
    }

    fn first_false(&self, skeleton: &Skeleton) -> Option<&Conclusion> {
        let (world, given) = (World::new(self.context, skeleton), self.given(skeleton));
        Some(self.conclusions.iter().find(|(_, plan)| !world.concludes(plan, &given))?.0)
    }

    fn plan(&self, cases: &[Disjunct]) -> Plan {
        let (universals, conclusions) = (self.universals.clone(), cases.to_vec());
        Plan::new(&Sentence { universals, antecedent: Vec::new(), conclusions })
    }

    fn given(&self, skeleton: &Skeleton) -> Vec<(Var, Term)> {
        let values = self.runs.claimed(skeleton).unwrap_or_default();
        let values = std::iter::once(skeleton.point_of_view[0].term()).chain(values);
        self.universals.iter().copied().zip(values).collect()
    }

    /// The values of `wanted` in some way to satisfy all the `atoms`.
    fn witness(&self, shape: &Skeleton, atoms: &[Atom], wanted: &[Term]) -> Option<Vec<Term>> {
        let plan = self.plan(&[Disjunct { existentials: Vec::new(), atoms: atoms.to_vec() }]);
        World::new(self.context, shape).witness(&plan, &self.given(shape), wanted)
    }

    /// Says what is missing from the case that comes nearest to being true.
    pub fn failure(&self, shape: &Skeleton) -> String {
        let Some(conclusion) = self.first_false(shape) else { return String::new() };
        if let Some(text) = conclusion.failure {
            return text.to_string();
        }
        let nearest = conclusion.cases.iter().filter_map(|case| {
            let mut prefixes = (1..=case.atoms.len()).map(|length| &case.atoms[..length]);
            Some((case, prefixes.find(|atoms| self.witness(shape, atoms, &[]).is_none())?))
        });
        let Some((case, [met @ .., unmet])) = nearest.max_by_key(|(_, atoms)| atoms.len()) else {
            return "the run can occur".into();
        };
        self.in_words(shape, met, *unmet).unwrap_or_else(|| {
            let names = Names::new(self.universals.iter().chain(&case.existentials).copied());
            format!("nothing satisfies {}", unmet.show(self.context.protocol, &names))
        })
    }

    fn in_words(&self, shape: &Skeleton, met: &[Atom], unmet: Atom) -> Option<String> {
        let protocol = self.context.protocol;
        let notation = Notation::new(shape.names()).of(protocol);
        let values = |terms: &[Term]| {
            let found = self.witness(shape, met, terms)?;
            found.iter().all(|term| term.vars().all(|var| !var.is_parameter())).then_some(found)
        };
        let run = |strand: Term| shape.strands.get(values(&[strand])?[0].numeral()?);
        let event = |NodeTerm { strand, index }| {
            let role: &Role = protocol.role(run(strand)?.role);
            Some((role.name, role.event_name(index.numeral()?)))
        };
        Some(match unmet {
            Atom::Length { role, height, .. } => {
                let (role, last) = (protocol.role(role), height.numeral()? - 1);
                match last {
                    0 => format!("there is no run of {}", role.name),
                    _ => {
                        format!("no run of {} gets as far as {}", role.name, role.event_name(last))
                    }
                }
            }
            Atom::Param { role, param, strand, value } => {
                let found = run(strand).filter(|it| it.role == role)?.bindings.get(param)?;
                let (role, wanted) = (protocol.role(role), values(&[value])?[0]);
                let (has, name) =
                    (format!("the nearest run of {} has", role.name), role.params[param].name());
                match found.var().and(wanted.var()) {
                    Some(_) => {
                        let [found, wanted] = contrast(name, [*found, wanted], &notation);
                        format!("{has} {found} in place of {wanted}")
                    }
                    None => format!("{has} another value for {name}"),
                }
            }
            Atom::Equal(left, right) => {
                let name = left.var().or(right.var())?.name();
                format!("{name} does not have the value that the other run gives it")
            }
            Atom::Prec(first, second) => {
                let ((early, first), (late, second)) = (event(first)?, event(second)?);
                format!("{late} can reach {second} before {early} reaches {first}")
            }
            _ => return None,
        })
    }
}
