//! The order in which to join the atoms of a sentence: the most selective first.

use crate::algebra::{Term, Var};
use crate::model::{Atom, NodeTerm, RoleId, Rule, Sentence};

/// A sentence with its atoms in the order in which they are best tried.
pub struct Plan {
    pub(super) sentence: Sentence,
    pub(super) source: Source,
}

/// What a sentence is, which decides the strands that it speaks of.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Goal,
    Rule,
    Statement(RoleId),
}

impl Plan {
    pub fn new(sentence: &Sentence) -> Self {
        let mut sentence = sentence.clone();
        arrange(&mut sentence.antecedent, Vec::new());
        for disjunct in &mut sentence.conclusions {
            arrange(&mut disjunct.atoms, sentence.universals.clone());
        }
        Plan { sentence, source: Source::Goal }
    }

    pub fn of_rule(rule: &Rule) -> Self {
        Plan {
            source: rule.owner.map_or(Source::Rule, Source::Statement),
            ..Plan::new(&rule.sentence)
        }
    }
}

fn arrange(atoms: &mut [Atom], mut bound: Vec<Var>) {
    for next in 0..atoms.len() {
        let best = (next..atoms.len()).min_by_key(|&i| fan_out(atoms[i], &bound)).unwrap_or(next);
        atoms[next..=best].rotate_right(1);
        bound.extend(atoms[next].terms().iter().flat_map(|term| term.vars()));
    }
}

/// A rank for how many ways `atom` may have to extend an assignment of `bound`.
fn fan_out(atom: Atom, bound: &[Var]) -> u8 {
    let known = |term: Term| term.vars().all(|var| bound.contains(&var));
    let placed = |node: NodeTerm| known(node.strand) && known(node.index);
    match atom {
        _ if atom.terms().into_iter().all(known) => 0,
        _ if atom.comparison().is_some() => 10,
        Atom::Param { strand, .. } if known(strand) => 1,
        Atom::Equal(a, b) if known(a) || known(b) => 1,
        Atom::Component(_, whole) if known(whole) => 2,
        Atom::Param { value, .. } if known(value) => 2,
        Atom::LeadsTo(m, n) if placed(m) || placed(n) => 2,
        Atom::Assumes(assumed) if assumed.term.vars().any(|var| bound.contains(&var)) => 3,
        Atom::Length { .. } | Atom::LeadsTo(..) | Atom::FreshAt(..) => 4,
        Atom::Param { .. } | Atom::Assumes(_) => 5,
        Atom::Trans(_) | Atom::StateNode(_) => 6,
        Atom::SameLocn(m, n) | Atom::CommPair(m, n) | Atom::Prec(m, n)
            if placed(m) || placed(n) =>
        {
            7
        }
        Atom::SameLocn(..) | Atom::CommPair(..) | Atom::Prec(..) => 8,
        Atom::Equal(..) | Atom::Component(..) | Atom::InProof(..) => 9,
    }
}
