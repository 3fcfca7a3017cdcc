//! The steps of a search in words: where a skeleton came from, its test, and what became of it.

use super::cast::{Cast, title};
use super::{count, series};
use crate::algebra::Term;
use crate::model::Assumed;
use crate::notation::{Notation, is_point};
use crate::search::{Fate, Generalization, Label, Operation, Test, TestKind, Vertex};
use crate::verdict::Search;

/// How a skeleton came from its parent, in the parent's terms.
pub fn origin(search: &Search, vertex: &Vertex) -> String {
    let parent = vertex.parent.map_or(vertex, |label| search.derivation.vertex(label));
    let extra =
        if let Operation::AddedListener(term) = vertex.operation { Some(term) } else { None };
    let notation = Notation::new(parent.skeleton.names_with(extra)).of(&search.problem.protocol);
    let name = |role| title(search.problem.protocol.role(role));
    let events =
        |role, height| count(search.problem.protocol.role(role).written_height(height), "event");
    let step = match &vertex.operation {
        Operation::Stated => "the point of view".into(),
        Operation::Hull => "ordered fresh values after their origins".into(),
        Operation::Proved => "explained every reception, with the equations".into(),
        Operation::Rules => "closed under the rules".into(),
        Operation::Collapsed(late, early) => format!("took strands {early} and {late} as one"),
        Operation::Contracted(changes) => contraction(changes, &notation),
        Operation::AddedStrand { role, height } => {
            format!("added a run of {}, {}", name(*role), events(*role, *height))
        }
        Operation::Displaced { strand, role, height } => {
            format!("used strand {strand} as {}, {}", name(*role), events(*role, *height))
        }
        Operation::AddedListener(term) => {
            format!("supposed the adversary has {}", notation.brief(*term))
        }
        Operation::AddedAbsence(atom, exponent) => {
            format!(
                "supposed {} is no factor of {}",
                notation.brief(*atom),
                notation.brief(*exponent)
            )
        }
        Operation::AddedOrdering(atom) => {
            format!("supposed {} was generated first", notation.brief(*atom))
        }
        Operation::Generalized(steps) => generalization(steps),
    };
    let rules: Vec<String> = vertex.rules.iter().map(ToString::to_string).collect();
    if rules.is_empty() { step } else { format!("{step}; applied {}", series(&rules)) }
}

fn contraction(changes: &[(Term, Term)], notation: &Notation) -> String {
    let changes = changes.iter().filter(|&&(var, _)| !is_point(var));
    let show =
        |&(var, value): &(Term, Term)| format!("{}={}", notation.brief(var), notation.brief(value));
    match changes.map(show).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => "took two stored values as one".into(),
        equations => format!("took {equations}"),
    }
}

fn generalization(steps: &[Generalization]) -> String {
    let mut kinds: Vec<String> = Vec::new();
    for step in steps {
        let kind = match step {
            Generalization::Deleted(_) => "deleted nodes",
            Generalization::Forgot(_) => "forgot assumptions",
            Generalization::Weakened(_) => "weakened the order",
            Generalization::Separated(_) => "separated variables",
        };
        kinds.extend(kinds.iter().all(|known| known != kind).then(|| kind.into()));
    }
    format!("generalized: {}", series(&kinds))
}

/// What cannot yet be explained in a skeleton. `cast` is that skeleton's.
pub fn test(cast: &Cast, vertex: &Vertex) -> Option<String> {
    let test = vertex.test.as_ref()?;
    let (node, critical) = (cast.node(test.node), critical(cast, test));
    let escape: Vec<String> = test.escape.iter().map(|&term| cast.notation.brief(term)).collect();
    let sent = match &escape[..] {
        [] => "and nothing before has exposed it".into(),
        _ => format!("and so far it was sent only within {}", series(&escape)),
    };
    Some(match test.kind {
        TestKind::Nonce => {
            format!(
                "Nonce test: {node} receives {critical}. The adversary cannot guess it, {sent}."
            )
        }
        TestKind::Encryption => {
            format!(
                "Encryption test: {node} receives {critical}. The adversary cannot make it, {sent}."
            )
        }
        TestKind::Channel => {
            format!(
                "Channel test: {node} receives {critical}, which only a regular run can supply."
            )
        }
    })
}

fn critical(cast: &Cast, test: &Test) -> String {
    if is_point(test.critical) {
        "a stored value".into()
    } else {
        cast.notation.brief(test.critical)
    }
}

/// Whether a branch ends here for want of any execution.
pub fn is_dead(search: &Search, label: Label) -> bool {
    let derivation = &search.derivation;
    match derivation.vertex(label).fate {
        Fate::Dead => true,
        Fate::Preskeleton | Fate::NotClosed => {
            derivation.children(label).is_empty() && derivation.seen(label).is_empty()
        }
        _ => false,
    }
}

/// What became of a skeleton, and why if it died. `cast` is that skeleton's.
pub fn fate(search: &Search, label: Label, cast: &Cast) -> String {
    let vertex = search.derivation.vertex(label);
    match (vertex.fate, is_dead(search, label)) {
        (Fate::Preskeleton, true) => "Dead: it contradicts its own assumptions or ordering.".into(),
        (Fate::Preskeleton, false) => "Not yet a skeleton.".into(),
        (Fate::NotClosed, true) => "Dead: the rules forbid it.".into(),
        (Fate::NotClosed, false) => "The rules add to it.".into(),
        (Fate::Solved(ways), _) => format!("Solved in {}.", count(ways, "way")),
        (Fate::Dead, _) => death(cast, vertex),
        (Fate::Generalized, _) => "Realized, and an instance of a more general skeleton.".into(),
        (Fate::Covered, _) => "An instance of a shape already found.".into(),
        (Fate::Shape, _) if vertex.unrealized.is_empty() => "A shape.".into(),
        (Fate::Shape, _) => "A shape: priorities leave the rest unsolved.".into(),
        (Fate::Settled, _) => "Settled: it already has what was asked for.".into(),
        (Fate::Queued, _) => "Not explored yet.".into(),
        (Fate::Skipped, _) => "Not explored: the answer was found elsewhere.".into(),
        (Fate::Cut(limit), _) => format!("Not explored: {limit}."),
    }
}

fn death(cast: &Cast, vertex: &Vertex) -> String {
    let Some(test) = &vertex.test else { return "Dead.".into() };
    let openers = test.escape.iter().filter_map(|member| member.decryption_key());
    let maker = test.critical.encryption_key().filter(|_| test.kind == TestKind::Encryption);
    let mut safe: Vec<String> = Vec::new();
    for key in openers.chain(maker).filter(|&key| vertex.skeleton.assumes(Assumed::NonOrig.of(key)))
    {
        let key = cast.notation.brief(key);
        safe.extend((!safe.contains(&key)).then_some(key));
    }
    let limits =
        if cast.protocol.rules.is_empty() { "assumptions" } else { "assumptions and rules" };
    let keys = match &safe[..] {
        [] => String::new(),
        keys => format!(", and the adversary never has {}", keys.join(" or ")),
    };
    format!("Dead: under the {limits} no run can supply {} there{keys}.", critical(cast, test))
}
