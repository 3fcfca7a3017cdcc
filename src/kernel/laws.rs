//! The sentences that are true of every execution: the protocol's rules and statements, and the
//! axioms of state (docs/semantics.md, "State").

use crate::algebra::{Sort, Symbol, Term, Var};
use crate::model::Atom::{Equal, LeadsTo, Length, Prec, SameLocn, Trans};
use crate::model::{Assumption, Atom, Disjunct, NodeTerm, Protocol, RoleId, Sentence};

/// Which runs a law binds. The run in question is its last universal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// A role's statement, which in a claim binds only that role's runs and claimants.
    Stated(RoleId),
    /// The runs of this very role.
    Own(RoleId),
}

pub struct Law {
    pub name: Symbol,
    pub sentence: Sentence,
    pub scope: Scope,
}

/// `read` gives the meaning of an assumption that a rule concludes.
pub fn laws(protocol: &Protocol, read: &dyn Fn(Assumption) -> Assumption) -> Vec<Law> {
    let mut laws = Vec::new();
    for rule in &protocol.rules {
        let mut sentence = in_order(&rule.sentence);
        for atom in sentence.conclusions.iter_mut().flat_map(|case| &mut case.atoms) {
            if let Atom::Assumes(it) = atom {
                *it = read(*it);
            }
        }
        laws.push(Law {
            name: rule.name,
            sentence,
            scope: rule.owner.map_or(Scope::All, Scope::Stated),
        });
    }
    if protocol.roles.iter().flat_map(|role| &role.trace).any(|event| event.is_state()) {
        laws.extend(one_history(protocol));
        protocol.role_ids().for_each(|role| critical_sections(protocol, role, &mut laws));
    }
    laws
}

fn node(number: usize) -> NodeTerm {
    let var = |number, sort, name| Var::parameter(number, sort, Symbol::new(name)).term();
    NodeTerm {
        index: var(2 * number, Sort::Indx, "i"),
        strand: var(2 * number + 1, Sort::Strd, "z"),
    }
}

fn axiom(name: &str, scope: Scope, antecedent: Vec<Atom>, cases: Vec<Vec<Atom>>) -> Law {
    let mut universals: Vec<Var> =
        antecedent.iter().flat_map(|atom| atom.terms()).flat_map(Term::vars).collect();
    universals.sort_by_key(|var| var.number());
    universals.dedup();
    let conclusions =
        cases.into_iter().map(|atoms| Disjunct { existentials: vec![], atoms }).collect();
    Law {
        name: Symbol::new(name),
        sentence: Sentence { universals, antecedent, conclusions },
        scope,
    }
}

fn one_history(protocol: &Protocol) -> [Law; 3] {
    let (store, load, other) = (node(0), node(1), node(2));
    let same = |a: NodeTerm, b: NodeTerm| vec![Equal(a.strand, b.strand), Equal(a.index, b.index)];
    let (read, rival) = (LeadsTo(store, load), SameLocn(store, other));
    let or_together = |cases: Vec<_>| [cases, protocol.loaded_together(load, other)].concat();
    [
        axiom(
            "a value is consumed once",
            Scope::All,
            vec![read, Trans(load), LeadsTo(store, other), Trans(other)],
            or_together(vec![same(load, other)]),
        ),
        axiom(
            "a load finds the last store",
            Scope::All,
            vec![read, rival, Trans(other), Prec(other, load)],
            or_together(vec![same(store, other), vec![Prec(other, store)]]),
        ),
        axiom(
            "the consumer of a value comes next",
            Scope::All,
            vec![read, Trans(load), rival, Trans(other), Prec(store, other)],
            or_together(vec![same(load, other), vec![Prec(load, other)]]),
        ),
    ]
}

fn critical_sections(protocol: &Protocol, role: RoleId, laws: &mut Vec<Law>) {
    let (outside, strand) = (node(0), node(1).strand);
    let at = |position| NodeTerm { strand, index: Term::index(position) };
    let reaches = |height| Length { role, strand, height: Term::index(height) };
    let mut add = |given, wanted| {
        let cases = vec![vec![Equal(strand, outside.strand)], wanted];
        laws.push(axiom("a critical section is one event", Scope::Own(role), given, cases));
    };
    for (loads, stores) in protocol.role(role).critical_sections() {
        let first = at(loads.start);
        for later in loads.start + 1..stores.end {
            add(vec![reaches(later + 1), Prec(outside, at(later))], vec![Prec(outside, first)]);
            add(vec![reaches(later + 1), Prec(first, outside)], vec![Prec(at(later), outside)]);
        }
        if stores.len() > 1 {
            let begun = vec![reaches(stores.start + 1), Prec(at(stores.start), outside)];
            add(begun, vec![reaches(stores.end), Prec(at(stores.end - 1), outside)]);
        }
    }
}

pub fn in_order(sentence: &Sentence) -> Sentence {
    let mut sentence = sentence.clone();
    sort(&mut sentence.antecedent);
    sentence.conclusions.iter_mut().for_each(|case| sort(&mut case.atoms));
    sentence
}

/// Puts the atoms that give variables their values before those that need them.
pub fn sort(atoms: &mut [Atom]) {
    atoms.sort_by_key(|atom| match atom {
        Length { .. } | Atom::Param { .. } => 0,
        Equal(..) => 2,
        Atom::Component(..) => 3,
        _ => 1,
    });
}
