//! What a shape adds to its point of view, in plain words.

use indexmap::IndexMap;

use super::cast::Cast;
use super::series;
use crate::algebra::{Names, Op, Sort, Term, Var};
use crate::model::{Problem, Role, RoleKind, StrandId};
use crate::notation::Notation;

/// One sentence for each way in which `shape` differs from the problem as `stated`.
pub fn differences(problem: &Problem, stated: &Cast, shape: &Cast) -> Vec<String> {
    let mut sentences = Vec::new();
    collapsed(stated, shape, &mut sentences);
    identified(problem, shape, &mut sentences);
    for id in shape.ids() {
        let value = || shape.bindings(id);
        match shape.role(id).kind {
            RoleKind::Listener => sentences.push(format!("The adversary learns {}.", value())),
            RoleKind::Leak => sentences.push(format!("The old value {} leaks.", value())),
            RoleKind::Reveal(_) => sentences.push(format!("{} is revealed.", value())),
            RoleKind::Regular if shape.is_point_of_view(id) => {}
            RoleKind::Regular => sentences.push(compare(shape, id)),
        }
    }
    sentences.extend(alone(shape));
    sentences
}

fn collapsed(stated: &Cast, shape: &Cast, sentences: &mut Vec<String>) {
    for image in shape.ids() {
        let sources = stated.ids().filter(|id| {
            let mut stated_as = stated.run.point_of_view.iter().zip(&shape.run.point_of_view);
            stated_as.any(|pair| pair == (id, &image))
        });
        let names: Vec<String> = sources.clone().map(|id| stated.name(id).into()).collect();
        if names.len() > 1 {
            sentences.push(format!("{} of the point of view are one run.", series(&names)));
        }
        let height = shape.strand(image).height;
        if sources.map(|id| stated.strand(id).height).max().is_some_and(|was| was < height) {
            let reach = shape.progress(image).unwrap_or_else(|| "its end".into());
            sentences.push(format!("{} runs on, to {reach}.", shape.name(image)));
        }
    }
}

fn identified(problem: &Problem, shape: &Cast, sentences: &mut Vec<String>) {
    let notation = Notation::new(Names::new(problem.vars.iter().copied()));
    let mut by_value: IndexMap<Term, Vec<String>> = IndexMap::new();
    for (var, &value) in
        problem.vars.iter().zip(&shape.run.values).filter(|v| !shape.is_unnamed(*v.1))
    {
        by_value.entry(value).or_default().push(notation.show(var.term()));
    }
    for (value, vars) in by_value {
        let shown = shape.notation.item(value);
        sentences.extend(match (&vars[..], value.var()) {
            ([_], Some(_)) => None,
            ([only], None) => Some(format!("{only} is {shown}.")),
            (_, Some(_)) => Some(format!("{} are the same.", series(&vars))),
            (_, None) => Some(format!("{} are the same, {shown}.", series(&vars))),
        });
    }
}

/// Says so if the shape has no regular strand but those of the point of view.
fn alone(shape: &Cast) -> Option<String> {
    let regular: Vec<StrandId> = shape.ids().filter(|&id| shape.is_regular(id)).collect();
    match regular[..] {
        _ if regular.iter().any(|&id| !shape.is_point_of_view(id)) => None,
        [only]
            if shape.strand(only).trace(shape.protocol).any(|e| e.is_recv() && !e.is_state()) =>
        {
            Some(format!("{} has no partner at all: no other run is needed.", shape.name(only)))
        }
        _ => Some("No other run is needed.".into()),
    }
}

/// The parameters of one name that two strands both bind.
struct Comparison {
    other: StrandId,
    equal: Vec<Var>,
    /// Each with its value on this strand, and on the other.
    unequal: Vec<(Var, Term, Term)>,
}

impl Comparison {
    fn new(shape: &Cast, id: StrandId, other: StrandId) -> Self {
        let mut comparison = Comparison { other, equal: Vec::new(), unequal: Vec::new() };
        let role = shape.role(id);
        for (param, value) in shape.values(id).filter(|&(param, _)| !is_discarded(role, param)) {
            match shape.values(other).find(|(theirs, _)| theirs.name() == param.name()) {
                Some((_, theirs)) if theirs == value => comparison.equal.push(param),
                Some((_, theirs)) => comparison.unequal.push((param, value, theirs)),
                None => {}
            }
        }
        comparison
    }
}

/// Whether the role only loads this parameter, as it must before it overwrites a location.
fn is_discarded(role: &Role, param: Var) -> bool {
    let mut uses = role.trace.iter().filter(|event| event.message.mentions(param));
    param.sort() == Sort::Mesg && uses.all(|event| event.is_state() && event.is_recv())
}

/// `, but stops before it has a`: the names that a partial run does not get as far as.
fn shortfall(shape: &Cast, id: StrandId, other: StrandId) -> String {
    let unbound = shape.role(id).params.iter().skip(shape.strand(id).bindings.len());
    let is_known = |name| shape.values(other).any(|(theirs, _)| theirs.name() == name);
    let names = unbound.filter(|param| param.sort() == Sort::Name && is_known(param.name()));
    match series(&names.map(|param| param.name().to_string()).collect::<Vec<_>>()) {
        none if none.is_empty() => none,
        names => format!(", but stops before it has {names}"),
    }
}

/// Compares an added strand with the strand of the point of view that it is most like.
fn compare(shape: &Cast, id: StrandId) -> String {
    let name = shape.name(id);
    let viewers = shape.ids().filter(|&id| shape.is_regular(id) && shape.is_point_of_view(id));
    let comparisons = viewers.map(|other| Comparison::new(shape, id, other));
    let nearest = comparisons.min_by_key(|found| std::cmp::Reverse(found.equal.len()));
    let Some(found) = nearest.filter(|found| found.equal.len() + found.unequal.len() > 0) else {
        return format!("{name} takes part.");
    };
    let other = shape.name(found.other);
    if found.unequal.is_empty() {
        let params: Vec<String> = found.equal.iter().map(|var| var.name().to_string()).collect();
        let shortfall = shortfall(shape, id, found.other);
        return format!("{name} agrees with {other} on {}{shortfall}.", series(&params));
    }
    let show = |term| shape.notation.item(term);
    let (ours, theirs): (Vec<String>, Vec<String>) = found
        .unequal
        .iter()
        .map(|&(param, ours, theirs)| match (shape.notation.variable(param), show(ours)) {
            (name, ours) if name == ours => (ours, format!("{name}={}", show(theirs))),
            (name, ours) => (format!("{name}={ours}"), show(theirs)),
        })
        .unzip();
    let (ours, theirs) = (ours.join(", "), theirs.join(", "));
    format!("{name} {}: it has {ours} where {other} has {theirs}.", gist(shape, id, &found))
}

fn gist(shape: &Cast, id: StrandId, found: &Comparison) -> &'static str {
    let strangers = found.unequal.iter().map(|entry| entry.0).filter(|p| p.sort() == Sort::Name);
    let strangers: Vec<Var> = strangers.collect();
    match owner(shape.role(id)) {
        _ if shape.strand(id).role == shape.strand(found.other).role => "is another run",
        _ if strangers.is_empty() => "disagrees",
        Some(owner) if strangers.contains(&owner) => "is run by someone else",
        Some(_) => "meant to talk to someone else",
        None => "disagrees on who takes part",
    }
}

/// Who runs a role: the one name whose private key it needs. A model does not say, so without
/// such a key there is no telling.
fn owner(role: &Role) -> Option<Var> {
    let (mut owners, mut seen) = (Vec::new(), Vec::new());
    for event in &role.trace {
        event.message.each_carried(&mut |part| {
            let Some(opener) = part.decryption_key().filter(|_| !seen.contains(&part)) else {
                return;
            };
            seen.push(part);
            let needed = if event.is_send() { opener.inverse() } else { opener };
            if needed.op() == Some(Op::Invk) {
                owners.extend(needed.args()[0].args().first().and_then(|name| name.var()));
            }
        });
    }
    owners.first().copied().filter(|first| owners.iter().all(|other| other == first))
}
