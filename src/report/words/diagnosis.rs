//! Why a search did not end, and what to try.
//!
//! The branches that were cut off are traced back to the point of view. The culprit is the step
//! that they take most often: one role, added for the test at one event of some role.

use indexmap::IndexMap;

use super::cast::title;
use super::lemmas::loop_of;
use super::series;
use crate::algebra::{Sort, Var};
use crate::model::{Assumed, Role, RoleId, RoleKind};
use crate::notation::{Notation, is_point};
use crate::search::{Derivation, Fate, Label, Limit, Operation, TestKind};
use crate::verdict::Search;

/// A role that is added, and the event whose test it solves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Growth {
    added: RoleId,
    tested: RoleId,
    index: usize,
}

/// Nothing, for a search that met no limit. It `is_listing` shapes if no verdict waits for it.
pub fn diagnose(search: &Search, is_listing: bool) -> Vec<String> {
    let Some(limit) = search.derivation.limit() else { return Vec::new() };
    let more = match limit {
        Limit::Steps(limit) => Some(format!("--limit {}", limit.saturating_mul(5))),
        Limit::Strands(bound) => Some(format!("--bound {}", bound.saturating_add(4))),
        Limit::Depth(depth) => Some(format!("--depth {}", depth.saturating_mul(2))),
        Limit::Time(_) => Some("a longer --timeout".into()),
        Limit::Memory(_) => Some("a higher --memory".into()),
        Limit::Interrupted | Limit::Symbols(_) | Limit::Numbers => None,
        Limit::Unsolved => {
            return vec![
                "The prover could neither close a case nor make a shape of it. An equation or a sum that applies again and again can give endless shapes.".into(),
            ];
        }
        Limit::Rule(name) => {
            return vec![format!(
                "Each conclusion of rule {name} makes it apply again. Narrow its antecedent, or \
                 have it conclude only what is already in the skeleton."
            )];
        }
        Limit::Tuples => {
            let advice = "A `component` atom asks for a part of a variable of sort mesg. Write \
                          out the tuple that the variable stands for.";
            return vec![advice.into()];
        }
        Limit::Overflow => {
            return vec!["A role keeps multiplying an exponent into what it receives.".into()];
        }
    };
    let derivation = &search.derivation;
    let collapsed =
        derivation.vertices().filter(|(_, it)| matches!(it.operation, Operation::Collapsed(..)));
    if collapsed.count() * 2 >= derivation.len().max(2) {
        let advice = more.map_or(String::new(), |option| format!(", or try {option}"));
        return vec![format!(
            "The search was spent on the ways in which the point of view's own strands can \
         coincide. State fewer strands, or keep them apart with fresh values or with \
         (facts (neq ...)){advice}."
        )];
    }
    let Some((growth, repeats, example)) = culprit(&search.derivation) else {
        let advice = more.map_or(String::new(), |option| format!(" Try {option}."));
        return vec![format!("No role was added again and again, so it may yet finish.{advice}")];
    };
    let mut sentences = vec![describe(search, growth, repeats, example)];
    let protocol = &search.problem.protocol;
    let remedies = remedies(protocol.role(growth.added), growth);
    if let Some((shown, advice)) =
        loop_of(protocol, growth.added).filter(|_| repeats > 2 || more.is_none())
    {
        sentences.push(shown);
        sentences.push(match is_listing {
            true => "Chains of any length may each be a shape, so the list may have no end.".into(),
            false => advice,
        });
        // A loop through the network may be one that the model's author did not mean.
        let has_medium =
            protocol.role(growth.added).trace.iter().any(|it| it.message.channel().is_some());
        sentences.extend(remedies.into_iter().filter(|_| !has_medium));
        return sentences;
    }
    sentences.extend(remedies);
    sentences.extend(more.map(|option| format!("Try {option}.")));
    sentences
}

fn growth_at(derivation: &Derivation, label: Label) -> Option<Growth> {
    let vertex = derivation.vertex(label);
    let added = match vertex.operation {
        Operation::AddedStrand { role, .. } => role,
        Operation::AddedListener(_) => RoleId::LISTENER,
        _ => return None,
    };
    let parent = derivation.vertex(vertex.parent?);
    let node = parent.test.as_ref()?.node;
    Some(Growth { added, tested: parent.skeleton.strand(node.strand).role, index: node.index() })
}

/// The commonest step that one cut branch repeats, the most times that one does, and a skeleton
/// whose test calls for it. A regular role is blamed before a listener.
fn culprit(derivation: &Derivation) -> Option<(Growth, usize, Label)> {
    // A parent has a lower label than its children.
    let mut cuts_below = vec![0_usize; derivation.len()];
    let mut weights: IndexMap<Growth, usize> = IndexMap::new();
    for label in (0..derivation.len()).rev() {
        let vertex = derivation.vertex(label);
        cuts_below[label] += usize::from(matches!(vertex.fate, Fate::Cut(_)));
        if let Some(parent) = vertex.parent {
            cuts_below[parent] += cuts_below[label];
        }
        if let Some(growth) = growth_at(derivation, label) {
            *weights.entry(growth).or_default() += cuts_below[label];
        }
    }
    weights.sort_by_cached_key(|growth, &weight| {
        (growth.added == RoleId::LISTENER, std::cmp::Reverse(weight))
    });
    weights.into_keys().find_map(|growth| {
        let (mut repeats, mut example) = (vec![0; derivation.len()], None);
        for (label, vertex) in derivation.vertices().filter(|&(label, _)| cuts_below[label] > 0) {
            let is_again = growth_at(derivation, label) == Some(growth);
            repeats[label] = vertex.parent.map_or(0, |up| repeats[up]) + usize::from(is_again);
            example = example.or(vertex.parent.filter(|_| is_again));
        }
        Some((growth, repeats.into_iter().max().filter(|&most| most > 1)?, example?))
    })
}

fn describe(search: &Search, growth: Growth, repeats: usize, example: Label) -> String {
    let role = |id| title(search.problem.protocol.role(id));
    let vertex = search.derivation.vertex(example);
    let notation = Notation::new(vertex.skeleton.names()).of(&search.problem.protocol);
    let test = vertex.test.as_ref().map_or(String::new(), |test| match test.kind {
        _ if is_point(test.critical) => "the test on a stored value".into(),
        TestKind::Nonce => format!("the nonce test on {}", notation.brief(test.critical)),
        TestKind::Encryption => format!("the encryption test on {}", notation.brief(test.critical)),
        TestKind::Channel => format!("the channel test on {}", notation.brief(test.critical)),
    });
    format!(
        "{} keeps being added, up to {repeats} times on one branch, for {test} at {}.{}.",
        role(growth.added),
        role(growth.tested),
        search.problem.protocol.role(growth.tested).written_position(growth.index)
    )
}

/// Changes to the model that would leave fewer ways to use the role.
fn remedies(role: &Role, growth: Growth) -> Vec<String> {
    if role.kind != RoleKind::Regular {
        return vec![
            "If the keys listened for are never compromised, assume them non-orig.".into(),
        ];
    }
    let first_event = |var: Var| role.trace.iter().find(|event| event.message.mentions(var));
    let is_assumed = |var: Var| {
        let mut assumed = role.assumptions.iter().map(|inherited| inherited.assumption);
        assumed.any(|assumed| assumed.kind != Assumed::Absent && assumed.term.mentions(var))
    };
    let names = |wanted: &dyn Fn(Var) -> bool| -> Vec<String> {
        role.params.iter().filter(|&&var| wanted(var)).map(|var| var.name().to_string()).collect()
    };
    let chosen = names(&|var| {
        matches!(var.sort(), Sort::Text | Sort::Data | Sort::Skey)
            && !is_assumed(var)
            && first_event(var).is_some_and(|e| e.is_send() && e.message.carries(var.term()))
    });
    let open = names(&|var| {
        var.sort() == Sort::Mesg && first_event(var).is_some_and(|event| !event.is_state())
    });
    let name = role.name;
    let mut remedies = Vec::new();
    if !chosen.is_empty() {
        remedies
            .push(format!("If {name} chooses afresh, assume (uniq-orig {}).", chosen.join(" ")));
    }
    if !open.is_empty() {
        let open = series(&open);
        remedies.push(format!("{name} accepts any message as {open}: a narrower sort may help."));
    }
    if role.trace.iter().any(|event| event.is_state()) {
        remedies.push(format!("A rule that says how often {name} can change the state may help."));
    } else if growth.added == growth.tested {
        remedies.push(format!("One run of {name} feeds the next: distinct tags may stop that."));
    }
    remedies
}
