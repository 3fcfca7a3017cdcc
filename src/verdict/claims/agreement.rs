//! `agree` and `injective-agree`.

use super::runs::contrast;
use super::searches::Searches;
use crate::algebra::{Symbol, Term, Var};
use crate::model::{
    Choices, Claimant, Likeness, Protocol, RoleId, Sabotage, StrandId, is_bound, shared_variables,
};
use crate::notation::Notation;
use crate::search::Aim;
use crate::skeleton::Skeleton;
use crate::verdict::answer::{Answer, Judgement, Verdict};

/// An attack on injectivity is sought among this many claimants even if fewer are left open.
const ALWAYS_TRIED: usize = 3;

pub fn decide(
    searches: &mut Searches,
    partner: RoleId,
    on: &[(Term, Term)],
    injective: bool,
) -> Answer {
    let agreement = Agreement::new(searches, partner, on.to_vec());
    let answer = correspondence(searches, &agreement, 1);
    match answer.verdict() {
        Verdict::Holds if injective && !agrees_on_fresh_value(searches, &agreement) => {}
        Verdict::Unknown if injective && !answer.is_internal_error() => {}
        _ => return answer,
    }
    injectivity(searches, &agreement, answer)
}

/// Compares more and more claimants, given the `answer` for one. By Hall's theorem, if partners
/// fall short then they do for some group of claimants that agree with each other.
fn injectivity(searches: &mut Searches, agreement: &Agreement, mut answer: Answer) -> Answer {
    let mut count = 1;
    while count < ALWAYS_TRIED
        || answer.verdict() == Verdict::Holds && count < searches.inquiry.settings.bound
    {
        count += 1;
        let next = correspondence(searches, agreement, count);
        match (answer.verdict(), next.verdict()) {
            (_, Verdict::Violated) => return next,
            (Verdict::Holds, Verdict::Holds) => {
                // If this many runs never agree with each other, smaller groups are all there are.
                let group = searches.of_every(count, |it, kinds| never_agree(it, agreement, kinds));
                if group.verdict() == Verdict::Holds {
                    return group;
                }
                answer = next;
            }
            (Verdict::Holds, _) if count > ALWAYS_TRIED && !next.is_internal_error() => {
                count -= 1;
                break;
            }
            (Verdict::Holds, _) => answer = next,
            _ => {}
        }
    }
    // A larger group has more runs than that.
    searches.safe_runs = searches.safe_runs.min(count);
    if answer.verdict() == Verdict::Holds {
        let cause = format!(
            "any {count} runs have distinct partners, but no fresh value shows that more do"
        );
        return Answer::open(cause).resting_on(answer.search);
    }
    answer
}

/// Whether any `count` distinct claimants that agree with each other have distinct partners.
fn correspondence(searches: &mut Searches, agreement: &Agreement, count: usize) -> Answer {
    let safe = |skeleton: &Skeleton| runs(skeleton).len() < count || agreement.is_met(skeleton);
    searches.of_every(count, |searches, kinds| {
        let (problem, protocol) = (searches.problem(kinds, &agreement.shared()), searches.protocol);
        searches.refute(problem, &safe, |shape| agreement.failure(protocol, shape))
    })
}

/// Holds if distinct claimants of these kinds never have the same values to agree on.
fn never_agree(searches: &mut Searches, agreement: &Agreement, kinds: &[&Claimant]) -> Answer {
    let collapsed = |skeleton: &Skeleton| runs(skeleton).len() < kinds.len();
    let distinct = |skeleton: &Skeleton| !collapsed(skeleton);
    let problem = searches.problem(kinds, &agreement.shared());
    let group = searches.search(problem, Aim::until(&distinct, &collapsed));
    let is_shown = group.derivation.finished()
        && !group.derivation.shapes().any(|(_, vertex)| distinct(&vertex.skeleton));
    if is_shown { Judgement::Holds(None).into() } else { Answer::open("they may agree") }
        .resting_on(group)
}

/// Whether every claimant has a partner that holds, in one and the same variable, a value that is
/// fresh in that claimant. Such a partner serves no other.
fn agrees_on_fresh_value(searches: &mut Searches, agreement: &Agreement) -> bool {
    let fresh = fresh_variables(searches);
    if agreement.on.iter().any(|(mine, _)| mine.var().is_some_and(|mine| fresh.contains(&mine))) {
        return true;
    }
    let theirs = &searches.protocol.role(agreement.partner).params;
    let pairs = fresh
        .iter()
        .flat_map(|&mine| theirs.iter().map(move |theirs| (mine.term(), theirs.term())));
    let mut pairs = pairs.filter(|(mine, theirs)| theirs.sort().admits(*mine));
    pairs.any(|pair| {
        let tighter =
            Agreement::new(searches, agreement.partner, [&agreement.on[..], &[pair]].concat());
        let is_met = |skeleton: &Skeleton| tighter.is_met(skeleton);
        let is_unmet = |skeleton: &Skeleton| !is_met(skeleton);
        searches.claimants.clone().iter().all(|kind| {
            let problem = searches.problem(&[kind], &[]);
            let all = searches.search(problem, Aim::until(&is_unmet, &is_met)).derivation;
            all.finished() && all.shapes().all(|(_, vertex)| is_met(&vertex.skeleton))
        })
    })
}

/// The variables of the claiming role whose values start on each claimant, and nowhere else.
fn fresh_variables(searches: &Searches) -> Vec<Var> {
    let starts_on = |kind: &Claimant, var: Var| {
        let problem = searches.problem(&[kind], &[]);
        let (run, choices) = (&problem.strands[0], Choices::new(&problem));
        let value = kind.likeness.bindings(&run.bindings)[var.number()];
        choices.of(run.role, run.height).any(|choice| {
            let fresh = choice.fresh.map(|atom| atom.instantiate(&run.bindings));
            let ties = || choices.ties(run.role, choice, [StrandId::new(0)].into_iter());
            fresh.term == value
                && problem.premises().any(|assumed| assumed == fresh)
                && (choice.is_declared
                    || ties().iter().all(|tie| !tie.moves_origin) && choices.gap().is_none())
        })
    };
    let params =
        searches.protocol.role(searches.role).params_at(searches.end() + 1).iter().copied();
    params.filter(|&var| searches.claimants.iter().all(|kind| starts_on(kind, var))).collect()
}

/// What makes one strand the partner of another.
pub(super) struct Agreement {
    pub partner: RoleId,
    pub on: Vec<(Term, Term)>,
    /// The position at which a claimant ends.
    end: usize,
    /// The height at which the partner has bound all its variables in `on`.
    height: usize,
    claimants: Vec<Claimant>,
    /// How many of the claiming role's variables a claimant has used by its end.
    used: usize,
    /// Each role whose runs are runs of the partner that far.
    stand_ins: Vec<(RoleId, Likeness)>,
    /// The names of the claiming role and of the partner.
    names: (Symbol, Symbol),
}

impl Agreement {
    pub fn new(searches: &Searches, partner: RoleId, on: Vec<(Term, Term)>) -> Self {
        let protocol = searches.protocol;
        let height = protocol.agreement_height(partner, &on);
        let has_kin = !searches.inquiry.settings.has(Sabotage::NoKin);
        let stand_in = |role: RoleId| Some((role, protocol.as_branch(role, partner, height)?));
        Agreement {
            partner,
            on,
            end: searches.end(),
            height,
            claimants: searches.claimants.clone(),
            used: protocol.role(searches.role).params_at(searches.end() + 1).len(),
            stand_ins: protocol
                .role_ids()
                .filter(|&id| has_kin || id == partner)
                .filter_map(stand_in)
                .collect(),
            names: (protocol.role(searches.role).name, protocol.role(partner).name),
        }
    }

    /// The claiming role's variables that are agreed on.
    pub fn shared(&self) -> Vec<Var> {
        shared_variables(&self.on)
    }

    /// The values of the claiming role's variables in a claimant.
    fn claimed(&self, skeleton: &Skeleton, run: StrandId) -> Vec<Term> {
        let strand = skeleton.strand(run);
        let kinds = self.claimants.iter().filter(|kind| kind.role == strand.role);
        kinds.flat_map(|kind| kind.likeness.bindings(&strand.bindings)).take(self.used).collect()
    }

    /// Each other run of the partner's role, with the values of that role's variables.
    fn candidates(
        &self,
        skeleton: &Skeleton,
        run: StrandId,
    ) -> impl Iterator<Item = (StrandId, Vec<Term>)> {
        skeleton.strand_ids().filter(move |&id| id != run).filter_map(|id| {
            let strand = skeleton.strand(id);
            let (_, likeness) = self.stand_ins.iter().find(|(role, _)| *role == strand.role)?;
            Some((id, likeness.bindings(&strand.bindings)))
        })
    }

    fn partners(&self, skeleton: &Skeleton, run: StrandId) -> Vec<StrandId> {
        let own = self.claimed(skeleton, run);
        let agrees = |(id, values): &(StrandId, Vec<Term>)| {
            skeleton.strand(*id).height() >= self.height
                && self.on.iter().all(|&(mine, theirs)| {
                    is_bound(mine, &own) && mine.instantiate(&own) == theirs.instantiate(values)
                })
                && skeleton.precedes(id.at(self.height - 1), run.at(self.end))
        };
        self.candidates(skeleton, run).filter(agrees).map(|(id, _)| id).collect()
    }

    /// Says how a shape falls short of this agreement.
    pub fn failure(&self, protocol: &Protocol, shape: &Skeleton) -> String {
        let ((own, partner), runs) = (self.names, runs(shape));
        if runs.len() > 1 {
            let too_few = if runs.len() == 2 { "the same run" } else { "fewer runs" };
            return format!("{} runs of {own} finish on {too_few} of {partner}", runs.len());
        }
        let notation = Notation::new(shape.names()).of(protocol);
        let mine = self.claimed(shape, runs[0]);
        let mut vars = self.on.iter().flat_map(|(ours, _)| ours.vars());
        if let Some(name) = vars.find(|ours| ours.number() >= self.used) {
            return format!("none of the events of {own} so far has {}", name.name());
        }
        let differences = self.candidates(shape, runs[0]).map(|(_, values)| {
            let differs = |&(ours, theirs): &(Term, Term)| {
                if let Some(later) = theirs.vars().find(|var| var.number() >= values.len()) {
                    return Some(format!("no {} yet", later.name()));
                }
                let both = [theirs.instantiate(&values), ours.instantiate(&mine)];
                let [has, wanted] = match theirs.var() {
                    Some(var) => contrast(var.name(), both, &notation),
                    None => both.map(|value| notation.item(value)),
                };
                (both[0] != both[1]).then(|| format!("{has} where {own} has {wanted}"))
            };
            self.on.iter().filter_map(differs).collect::<Vec<_>>()
        });
        match differences.min_by_key(Vec::len) {
            None => format!("{own} finishes with no run of {partner} at all"),
            Some(none) if none.is_empty() => {
                format!("{own} can finish before the run of {partner} agrees with it")
            }
            Some(differences) => {
                format!("the nearest run of {partner} has {}", differences.join(", "))
            }
        }
    }

    /// Whether the distinct runs of the point of view can each have a partner of their own.
    pub fn is_met(&self, skeleton: &Skeleton) -> bool {
        let choices: Vec<_> =
            runs(skeleton).into_iter().map(|run| self.partners(skeleton, run)).collect();
        can_assign(&choices, &[])
    }
}

/// The distinct strands of the point of view.
fn runs(skeleton: &Skeleton) -> Vec<StrandId> {
    let mut runs = skeleton.point_of_view.to_vec();
    runs.sort_unstable();
    runs.dedup();
    runs
}

fn can_assign(choices: &[Vec<StrandId>], taken: &[StrandId]) -> bool {
    let Some((first, rest)) = choices.split_first() else { return true };
    first
        .iter()
        .any(|partner| !taken.contains(partner) && can_assign(rest, &[taken, &[*partner]].concat()))
}
