//! Operators, and macros that stand for one, whose names promise equations that they do not have.

use indexmap::IndexMap;

use crate::algebra::{Op, Term};
use crate::load::arithmetic::warning;
use crate::load::check::{Checked, Definition};
use crate::load::draft::Declared;
use crate::syntax::{Diagnostic, Sexp};

pub fn named_like_arithmetic(checked: &Checked) -> Vec<Diagnostic> {
    // SPDL's reader warns of its own functions, whatever they become.
    let protocols = checked.protocols.iter().filter(|definition| !definition.protocol.is_spdl);
    let mut warnings = IndexMap::new();
    let mut note = |name: &str, at| {
        _ = warnings.entry(name.to_owned()).or_insert_with(|| warning(name, at, false))
    };
    for Definition { draft, .. } in protocols.clone() {
        for declared in draft.language.iter().filter(|it| matches!(it.kind, Declared::Operator(_)))
        {
            let name = declared.name.symbol().unwrap_or_default();
            if !draft.equations.iter().any(|equation| applies(&equation.left, name)) {
                note(name, declared.name.span());
            }
        }
    }
    for (written, role) in protocols.flat_map(Definition::roles) {
        for (event, written) in role.trace.iter().zip(&written.events) {
            let made = role.abbreviations.iter().filter(|it| is_one_way_of_several(it.term));
            made.filter(|it| event.message.contains(it.term))
                .for_each(|it| note(&it.name, &written.at));
            event.message.each_subterm(&mut |term| {
                // Other tags, such as "exp", are as likely to be labels of a key schedule.
                if let Some(Op::Tag(tag)) = label(term).and_then(Term::op)
                    && tag.as_str().eq_ignore_ascii_case("xor")
                {
                    note(tag.as_str(), &written.at);
                }
            });
        }
    }
    warnings.into_values().flatten().collect()
}

fn applies(term: &Sexp, operator: &str) -> bool {
    term.is(operator) || term.args().iter().any(|arg| applies(arg, operator))
}

fn is_one_way_of_several(term: Term) -> bool {
    match term.op() {
        Some(Op::Hash(_)) => term.args()[0].op() == Some(Op::Pair),
        op => matches!(op, Some(Op::Enc(..))),
    }
}

/// The first thing that a hash is of.
fn label(term: Term) -> Option<Term> {
    matches!(term.op(), Some(Op::Hash(_))).then(|| term.args()[0].components()[0])
}
