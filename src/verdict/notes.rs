//! What an attack turns on that the analyst may not have meant, and how to rule it out.

use indexmap::IndexSet;

use crate::algebra::{Names, Sort, Term, Var};
use crate::model::{
    Action, Assumed, Assumption, Choice, Claim, Execution, Instance, Property, Protocol, Role,
    RoleId, RoleKind, Run, Source,
};
use crate::notation::Notation;
use crate::replay::Target;

pub fn notes(protocol: &Protocol, target: Target, execution: &Execution) -> Vec<String> {
    let run = &execution.run;
    let mut notes = match target {
        Target::Claim(role, claim) => [
            kinship(protocol, run, role, claim),
            keys_sent(protocol, run),
            halves_apart(protocol, run),
            unknown_actors(protocol, run, role, claim),
        ]
        .concat(),
        _ => run.strands.iter().flat_map(|strand| coincidences(protocol, run, strand)).collect(),
    };
    notes.extend(guessed_early(protocol, execution));
    notes.extend(initial_values(protocol, execution));
    IndexSet::<String>::from_iter(notes).into_iter().collect()
}

fn show(role: &Role, term: Term) -> String {
    Names::new(role.params.iter().copied()).show(term)
}

fn in_run(protocol: &Protocol, run: &Run, term: Term) -> String {
    Notation::new(run.names()).of(protocol).brief(term)
}

/// The `uniq-orig` values that the adversary guesses, since a run has used them but not sent them.
fn guessed_early(protocol: &Protocol, execution: &Execution) -> Vec<String> {
    let moves = execution.steps.iter().flat_map(|step| step.source.moves());
    let guessed: Vec<Term> =
        moves.filter(|it| it.action == Action::Guessed).map(|it| it.result).collect();
    let mut notes = Vec::new();
    for strand in &execution.run.strands {
        let role = protocol.role(strand.role);
        let declared = role.assumptions.iter().filter(|it| it.height > strand.height);
        let unsent = declared.map(|it| it.assumption).filter(|it| it.kind == Assumed::UniqOrig);
        for atom in unsent.map(|it| it.term) {
            let is_used =
                Assumed::UniqGen.of(atom).start_in(&role.trace[..strand.height]).is_some();
            if is_used && guessed.contains(&atom.instantiate(&strand.bindings)) {
                notes.push(format!(
                    "it needs the adversary to guess the {0} of {1}, since uniq-orig counts only once \
                     a value is sent; (uniq-gen {0}) makes it fresh from its first use",
                    show(role, atom),
                    role.name
                ));
            }
        }
    }
    notes
}

/// The fresh values of one run that are not new, which a goal allows.
fn coincidences(protocol: &Protocol, run: &Run, strand: &Instance) -> Vec<String> {
    let role = protocol.role(strand.role);
    let trace: Vec<_> = strand.trace(protocol).collect();
    let value = |var: Var| strand.bindings[var.number()];
    let mut choices = role.choices();
    choices.retain(|choice| choice.index < strand.height);
    let is_drawn = |choice: &&Choice| {
        let fresh = choice.fresh.map(|atom| atom.instantiate(&strand.bindings));
        run.assumptions.contains(&fresh) && fresh.start_in(&trace).is_some()
    };
    let mut notes = Vec::new();
    for var in choices.iter().filter(is_drawn).filter_map(|choice| choice.made_up) {
        let (name, of) = (var.name(), role.name);
        let mut others = choices.iter().filter_map(|choice| choice.made_up);
        if let Some(other) = others.find(|&other| other != var && value(other) == value(var)) {
            let mut pair = [var, other];
            pair.sort_by_key(|var| var.number());
            let [first, second] = pair.map(Var::name);
            notes.push(format!(
                "it needs {of} to choose one fresh value for both {first} and {second}; \
                 (facts (neq {first} {second})) in the role rules that out"
            ));
        } else if value(var).is_long_term() {
            notes.push(format!(
                "it needs the fresh {name} of {of} to be the long-term key {}; a claim rules that \
                 out, and so does a defrule that concludes (false) from such a {name}",
                run.names().show(value(var))
            ));
        }
    }
    notes
}

/// The runs that may be those of a name which `alive` misses, but whose role has no known actor.
fn unknown_actors(protocol: &Protocol, run: &Run, role: RoleId, claim: &Claim) -> Vec<String> {
    let Property::Alive { on, .. } = &claim.property else { return Vec::new() };
    let claimant = &run.strands[run.point_of_view[0].number()];
    let likeness = protocol.as_kin(claimant.role, role, claim.length(protocol.role(role)));
    let values = likeness.map_or(Vec::new(), |it| it.bindings(&claimant.bindings));
    let is_listed = |name: Term| on.iter().any(|(var, _)| values.get(var.number()) == Some(&name));
    let notes = run.strands.iter().filter_map(|strand| {
        let other = protocol.role(strand.role);
        let mut names = other.names_at(strand.height);
        let var = names.find(|var| is_listed(strand.bindings[var.number()]))?;
        // A claimant is no witness of the one party that it asks about.
        if std::ptr::eq(strand, claimant) && on.len() < 2 {
            return None;
        }
        (other.kind == RoleKind::Regular && other.actor.is_none()).then(|| {
            format!(
                "the run of {0} counts for no one, since its keys do not show who acts in it; if \
                 that is its {1}, give {0} the clause (actor {1})",
                other.name,
                var.name()
            )
        })
    });
    notes.collect()
}

/// The safe keys that a run sends.
fn keys_sent(protocol: &Protocol, run: &Run) -> Vec<String> {
    let is_safe = |it: &&Assumption| it.kind == Assumed::PenNonOrig && it.term.is_long_term();
    let notes = run.assumptions.iter().filter(is_safe).filter_map(|key| {
        let sends = |strand: &&Instance| {
            let trace: Vec<_> = strand.trace(protocol).collect();
            protocol.role(strand.role).kind == RoleKind::Regular
                && Assumed::UniqOrig.of(key.term).start_in(&trace).is_some()
        };
        let sender = protocol.role(run.strands.iter().find(sends)?.role).name;
        Some(format!(
            "{sender} sends the long-term key {}; with non-orig a claim can assume that no role does",
            in_run(protocol, run, key.term)
        ))
    });
    notes.collect()
}

/// The fresh keys whose other half starts on another run, which `uniq-orig` allows.
fn halves_apart(protocol: &Protocol, run: &Run) -> Vec<String> {
    let source = |key: Term| {
        run.strands.iter().position(|strand| {
            let trace: Vec<_> = strand.trace(protocol).collect();
            protocol.role(strand.role).kind == RoleKind::Regular
                && Assumed::UniqOrig.of(key).start_in(&trace).is_some()
        })
    };
    let is_key = |it: &&Assumption| it.kind == Assumed::UniqOrig && it.term.sort().is_asymmetric();
    let notes = run.assumptions.iter().filter(is_key).filter_map(|key| {
        let (maker, other) = (source(key.term)?, source(key.term.inverse())?);
        (maker != other).then(|| format!(
            "it needs a run of {} to choose the inverse of a key that another run made; uniq-gen \
             in place of uniq-orig makes both halves fresh",
            protocol.role(run.strands[other].role).name
        ))
    });
    notes.take(1).collect()
}

/// The loads that find a value which no role stored, unless the role only discards it.
fn initial_values(protocol: &Protocol, execution: &Execution) -> Vec<String> {
    let unstored = execution.steps.iter().filter(|it| matches!(it.source, Source::InitialState(_)));
    let notes = unstored.filter_map(|step| {
        let role = protocol.role(execution.run.strands[step.node.strand.number()].role);
        let loaded = role.trace[step.node.index()].message;
        let (value, location) = (loaded.content(), loaded.location()?);
        let uses = |var: Var| role.trace.iter().filter(|event| event.message.mentions(var)).count();
        if value.var().is_some_and(|var| var.sort() == Sort::Mesg && uses(var) == 1) {
            return None;
        }
        let (value, location) = (show(role, value), show(role, location));
        Some(format!(
            "it needs {} to load from {location} a value that no role stored; \
             ({} {value}) in the role rules that out",
            role.name,
            Assumed::GenState.key()
        ))
    });
    notes.collect()
}

/// Where the attack on a claim rests on which runs are runs of which roles.
fn kinship(protocol: &Protocol, run: &Run, role: RoleId, claim: &Claim) -> Vec<String> {
    let name = |role| protocol.role(role).name;
    let claimant = run.point_of_view[0].number();
    let mut notes = Vec::new();
    if run.strands[claimant].role != role {
        let (own, claiming) = (name(run.strands[claimant].role), name(role));
        notes.push(format!(
            "the run of {own} is a run of {claiming}, since it begins with that role's whole trace"
        ));
    }
    for (number, strand) in run.strands.iter().enumerate() {
        let own = name(strand.role);
        if let Some((partner, on)) = &claim.property.partner()
            && number != claimant
            && let height = protocol.agreement_height(*partner, on)
            && protocol.as_branch(strand.role, *partner, height).is_none()
            && height <= strand.height
            && protocol.likeness(strand.role, *partner, height).is_some()
        {
            let partner = name(*partner);
            notes.push(format!(
                "{own} begins as {partner} does, but is taken for another party; if the two are \
                 branches of one program, give {own} the clause (clone-of {partner} {height})"
            ));
        }
        let states = |other: RoleId| protocol.rules.iter().any(|rule| rule.owner == Some(other));
        for kin in protocol.kin_of(strand.role).iter().filter(|it| states(it.role)) {
            if number != claimant || kin.role != role || kin.swaps_names {
                let other = name(kin.role);
                notes.push(format!(
                    "what {other} states does not bind {own}; if it should, state it there too"
                ));
            }
        }
    }
    notes
}
