//! Lemmas in words: those that a proof states, and those that would end a loop.

use super::cast::title;
use super::series;
use crate::algebra::{Names, Sort, Symbol, Term, Var, VarMask};
use crate::model::{Atom, Change, Loop, NodeTerm, Port, Predicate, Protocol, RoleId, Sentence};
use crate::notation::Notation;

/// `if z is a run of step to 0 and the adversary has z.ck, then ...`. A run's value is `z.ck`.
pub fn invariant(protocol: &Protocol, sentence: &Sentence) -> String {
    let names = Names::new(sentence.vars());
    let mut fields: Vec<(Var, Term)> = Vec::new();
    for atom in sentence.atoms() {
        if let Atom::Param { role, param, strand, value } = atom
            && let Some(var) = value.var().filter(|&var| fields.iter().all(|it| it.0 != var))
        {
            let name =
                format!("{}.{}", names.show(strand), protocol.role(role).params[param].name());
            fields.push((var, Var::new(var.number(), var.sort(), Symbol::new(&name)).term()));
        }
    }
    let notation = Notation::new(names.clone());
    let field = |var: Var| fields.iter().find(|it| it.0 == var).map_or(var.term(), |it| it.1);
    let show = |term: Term| notation.item(term.substitute(VarMask::ALL, &mut |var| field(var)));
    let event = |node: NodeTerm| format!("{}.{}", show(node.strand), show(node.index));
    let phrase = |&atom: &Atom| {
        Some(match atom {
            Atom::InProof(Predicate::RunOf(role), strand, height)
            | Atom::Length { role, strand, height } => {
                format!(
                    "{} is a run of {} of height {}",
                    show(strand),
                    title(protocol.role(role)),
                    show(height)
                )
            }
            Atom::Param { role, param, strand, value } => {
                let own = format!("{}.{}", show(strand), protocol.role(role).params[param].name());
                (own != show(value)).then(|| format!("{own} = {}", show(value)))?
            }
            Atom::InProof(Predicate::Claimant, strand, _) => {
                format!("{} is the claimant", show(strand))
            }
            Atom::InProof(Predicate::Known, term, _) => format!("the adversary has {}", show(term)),
            Atom::InProof(Predicate::Subterm { is_proper }, part, whole) => {
                format!(
                    "{} {} within {}",
                    show(part),
                    if is_proper { "lies" } else { "is or lies" },
                    show(whole)
                )
            }
            Atom::Equal(one, other) => format!("{} = {}", show(one), show(other)),
            Atom::Prec(first, second) => format!("{} comes before {}", event(first), event(second)),
            Atom::Assumes(fact) if atom.comparison().is_some() => show(fact.term),
            _ => atom.show(protocol, &names),
        })
    };
    let all = |atoms: &[Atom]| series(&atoms.iter().filter_map(phrase).collect::<Vec<_>>());
    let cases: Vec<String> = sentence.conclusions.iter().map(|case| all(&case.atoms)).collect();
    match &cases[..] {
        [] => format!("it never happens that {}", all(&sentence.antecedent)),
        _ => format!("if {}, then {}", all(&sentence.antecedent), cases.join("; or ")),
    }
}

/// The loop in which `role` takes part, and the lemmas that could end it.
pub fn loop_of(protocol: &Protocol, role: RoleId) -> Option<(String, String)> {
    let found = protocol.loops().into_iter().find(|it| it.has_role(role))?;
    let place = |port: Port| {
        let role = protocol.role(port.role);
        format!("{}.{}", role.name, role.written_position(port.index))
    };
    let links = found
        .passages()
        .map(|(from, to)| format!("what {} puts out, {} takes in", place(from), place(to)));
    let &(output, input) = found.steps.iter().find(|it| it.0.role == role)?;
    let notation =
        Notation::new(Names::new(protocol.role(role).params.iter().copied())).of(protocol);
    let [before, after] = [input, output].map(|it| notation.brief(it.term.content()));
    let shown = format!(
        "This is a loop: {}. Each run of {} turns {before} into {after}.",
        links.take(4).collect::<Vec<_>>().join("; "),
        protocol.role(role).name,
    );
    Some((shown, advice(protocol, &found, output, input)))
}

fn advice(protocol: &Protocol, found: &Loop, output: Port, input: Port) -> String {
    let round =
        found.flows(output).into_iter().find(|it| it.0 == input).map(|it| it.1).unwrap_or_default();
    let moved = |sort: Sort| -> Vec<String> {
        let vars = input
            .vars()
            .filter(|&var| var.sort() == sort && round.change_of(var, var) != Some(Change::KEPT));
        vars.map(|var| var.name().to_string()).collect()
    };
    let (numbers, values) =
        (moved(Sort::Nat), [moved(Sort::Mesg), moved(Sort::Skey), moved(Sort::Akey)].concat());
    let mut kinds = Vec::new();
    kinds.extend(
        (!numbers.is_empty()).then(|| format!("a bound or an equation on {}", series(&numbers))),
    );
    kinds.extend((!values.is_empty()).then(|| format!("when no listener has {}", series(&values))));
    let starts: Vec<String> =
        found.starts.iter().map(|it| protocol.role(it.role).name.to_string()).collect();
    kinds.push(starts.first().map_or("that it cannot occur".into(), |start| {
        format!("that a run of {start} came first")
    }));
    format!(
        "No limit is high enough to end a loop. A deflemma about every run of {} can, by saying {}.",
        protocol.role(input.role).name,
        kinds.join(", or ")
    )
}
