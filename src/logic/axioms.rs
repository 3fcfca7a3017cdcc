//! The rules that every protocol has: `neq` is irreflexive, and each location has one history.

use std::ops::Range;

use crate::algebra::{Op, Sort, Symbol, Term, Var};
use crate::model::Atom::{Equal, LeadsTo, Length, Prec, SameLocn, Trans};
use crate::model::{Assumed, Atom, Disjunct, NodeTerm, Protocol, RoleId, Rule, Sentence};

/// Where only transmissions are ordered before receptions, and not `any_events`, fewer are needed.
pub fn axioms(protocol: &Protocol, any_events: bool, aliases_locations: bool) -> Vec<Rule> {
    let x = Var::parameter(0, Sort::Mesg, Symbol::new("x")).term();
    let unequal = Assumed::Fact.of(Term::app(Op::Fact(Symbol::new("neq")), &[x, x]));
    let mut rules = vec![rule("neq", vec![Atom::Assumes(unequal)], vec![])];
    if protocol.roles.iter().flat_map(|role| &role.trace).any(|event| event.is_state()) {
        rules.extend(one_history(aliases_locations.then_some(protocol)));
        for id in protocol.role_ids() {
            for (loads, stores) in protocol.role(id).critical_sections() {
                let section = loads.start..stores.end;
                rules.extend(atomicity(protocol, id, loads, stores));
                if any_events {
                    rules.extend(uninterrupted(protocol, id, section));
                }
            }
        }
    }
    rules
}

fn node(number: usize) -> NodeTerm {
    NodeTerm {
        strand: Var::parameter(2 * number, Sort::Strd, Symbol::new("z")).term(),
        index: Var::parameter(2 * number + 1, Sort::Indx, Symbol::new("i")).term(),
    }
}

fn rule(name: &str, antecedent: Vec<Atom>, conclusions: Vec<Vec<Atom>>) -> Rule {
    let mut universals: Vec<Var> =
        antecedent.iter().flat_map(|a| a.terms()).flat_map(Term::vars).collect();
    universals.sort_by_key(|var| var.number());
    universals.dedup();
    let conclusions =
        conclusions.into_iter().map(|atoms| Disjunct { existentials: vec![], atoms }).collect();
    let sentence = Sentence { universals, antecedent, conclusions };
    Rule { name: Symbol::new(name), sentence, owner: None }
}

/// A stored value lasts until the next transition on its location, and no longer. The loads of one
/// critical section of `protocol` are no rivals.
fn one_history(protocol: Option<&Protocol>) -> [Rule; 5] {
    let (store, load, other) = (node(0), node(1), node(2));
    let same = |a: NodeTerm, b: NodeTerm| vec![Equal(a.index, b.index), Equal(a.strand, b.strand)];
    let read = LeadsTo(store, load);
    let rival = [Trans(other), SameLocn(store, other)];
    let with_rival = |atoms: &[Atom]| [atoms, &rival].concat();
    let together = protocol.map_or(Vec::new(), |protocol| protocol.loaded_together(load, other));
    let rule = |name, antecedent, cases| rule(name, antecedent, [cases, together.clone()].concat());
    [
        rule(
            "consumed-once",
            vec![read, Trans(load), LeadsTo(store, other), Trans(other)],
            vec![same(load, other)],
        ),
        rule(
            "not-read-once-consumed",
            vec![read, LeadsTo(store, other), Trans(other), Prec(other, load)],
            vec![],
        ),
        rule(
            "not-read-once-replaced",
            with_rival(&[read, Prec(store, other), Prec(other, load)]),
            vec![],
        ),
        rule(
            "consumer-comes-next",
            with_rival(&[read, Trans(load), Prec(store, other)]),
            vec![same(load, other), vec![Prec(load, other)]],
        ),
        rule(
            "producer-came-last",
            with_rival(&[read, Prec(other, load)]),
            vec![same(store, other), vec![Prec(other, store)]],
        ),
    ]
}

/// To other strands, the loads of a critical section happen at once, and so do its stores.
fn atomicity(
    protocol: &Protocol,
    role: RoleId,
    loads: Range<usize>,
    stores: Range<usize>,
) -> Vec<Rule> {
    let (strand, outside) = (node(0).strand, node(1));
    let at = |position| NodeTerm { strand, index: Term::index(position) };
    let reaches = |height| Length { role, strand, height: Term::index(height) };
    let name = |what, start| format!("{what}-together-{}-{start}", protocol.role(role).name);
    let inside = vec![Equal(strand, outside.strand)];
    let mut rules = Vec::new();
    if loads.len() > 1 {
        let antecedent = vec![reaches(loads.end), Prec(outside, at(loads.end - 1))];
        let conclusions = vec![inside.clone(), vec![Prec(outside, at(loads.start))]];
        rules.push(rule(&name("loads", loads.start), antecedent, conclusions));
    }
    if stores.len() > 1 {
        let antecedent = vec![reaches(stores.start + 1), Prec(at(stores.start), outside)];
        let conclusions =
            vec![inside, vec![reaches(stores.end), Prec(at(stores.end - 1), outside)]];
        rules.push(rule(&name("stores", stores.start), antecedent, conclusions));
    }
    rules
}

/// No event of another strand comes between two of a critical section.
fn uninterrupted(protocol: &Protocol, role: RoleId, section: Range<usize>) -> Vec<Rule> {
    let (strand, outside) = (node(0).strand, node(1));
    let at = |position| NodeTerm { strand, index: Term::index(position) };
    let name = format!("uninterrupted-{}-{}", protocol.role(role).name, section.start);
    let mut rules = Vec::new();
    for position in section.start + 1..section.end {
        let reaches = Length { role, strand, height: Term::index(position + 1) };
        let (first, this) = (at(section.start), at(position));
        for (given, wanted) in [
            (Prec(outside, this), Prec(outside, first)),
            (Prec(first, outside), Prec(this, outside)),
        ] {
            let conclusions = vec![vec![Equal(strand, outside.strand)], vec![wanted]];
            rules.push(rule(&name, vec![reaches, given], conclusions));
        }
    }
    rules
}
