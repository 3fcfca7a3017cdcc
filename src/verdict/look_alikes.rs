//! Goals whose verdict turns on CPSA's reading, in which a strand is a run of every role it fits.

use super::answer::{Answer, Search, Verdict};
use crate::logic::Counterexample;
use crate::model::{Goal, Protocol, RoleId, Run, Sentence};
use crate::search::Label;
use crate::skeleton::Context;

/// A role, and another for which its runs can be taken.
type Confusion = (RoleId, RoleId);

/// A warning, if the verdict would be another were roles told apart as claims tell them.
/// `by_name` searches for a violation in that reading.
pub fn warning(
    context: &Context,
    goal: &Goal,
    answer: &Answer,
    by_name: impl FnOnce() -> (Search, Vec<(Label, Counterexample)>),
) -> Option<String> {
    let (truth, (own, other)) = match answer.attack() {
        Some(attack) => {
            let confusion = in_attack(context, &attack.execution.run)?;
            let (search, failing) = by_name();
            (search.derivation.finished() && failing.is_empty()).then_some(("false", confusion))?
        }
        None => {
            let possible = confusions(context, goal);
            if possible.is_empty() || answer.verdict() == Verdict::Unknown {
                return None;
            }
            let (search, failing) = by_name();
            let strands = &search.derivation.vertex(failing.first()?.0).skeleton.strands;
            let takes_part = |(own, _): &Confusion| strands.iter().any(|it| it.role == *own);
            ("true", possible.into_iter().find(takes_part)?)
        }
    };
    let [own, other] = [own, other].map(|role| context.role(role).name);
    Some(format!(
        "{truth} only because a goal takes a run of {own} for one of {other}, which begins alike; \
         give the two distinct tags, or ask it as a claim"
    ))
}

fn is_kin(protocol: &Protocol, (own, other): Confusion, height: usize) -> bool {
    protocol.roles_of(own).iter().any(|it| it.role == other && it.height >= height)
}

/// A strand of the point of view that is played by a run of another role.
fn in_attack(context: &Context, run: &Run) -> Option<Confusion> {
    let played = context.problem.strands.iter().zip(&run.point_of_view);
    played.into_iter().find_map(|(stated, image)| {
        let confusion = (run.strands[image.number()].role, stated.role);
        (!is_kin(context.protocol, confusion, stated.height)).then_some(confusion)
    })
}

/// The roles of which a rule, a statement or the goal can speak although it names another.
fn confusions(context: &Context, goal: &Goal) -> Vec<Confusion> {
    let protocol = context.protocol;
    let rules = protocol.rules.iter().map(|rule| (&rule.sentence, rule.owner.is_some()));
    let mut found = Vec::new();
    for (sentence, is_statement) in rules.chain([(&goal.sentence, false)]) {
        for (named, height) in reaches(context, sentence) {
            for own in protocol.role_ids().filter(|&own| own != named) {
                if context.overlap(own, named) >= height
                    && !found.contains(&(own, named))
                    && (is_statement || !is_kin(protocol, (own, named), height))
                {
                    found.push((own, named));
                }
            }
        }
    }
    found
}

/// The role of each strand of a sentence, and how many of its events the sentence speaks of.
fn reaches(context: &Context, sentence: &Sentence) -> Vec<(RoleId, usize)> {
    let all: Vec<_> = sentence.atoms().filter_map(|atom| context.protocol.reach(atom)).collect();
    let is_greatest = |it: &&(RoleId, _, usize)| {
        all.iter().all(|other| (other.0, other.1) != (it.0, it.1) || other.2 <= it.2)
    };
    all.iter().filter(is_greatest).map(|&(role, _, height)| (role, height)).collect()
}
