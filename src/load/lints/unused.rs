//! Variables that are declared in vain. What a macro or `defprot` repeats is judged once, where it
//! is written, and one use is enough.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::conjunctions::{self, Conjunction};
use crate::load::check::{Checked, Definition};
use crate::load::draft::{
    Medium, Name, ProblemBody, Role, Skeleton, Strand, Term, Variable, variables_in,
};
use crate::load::faults::listed;
use crate::model;
use crate::syntax::{Diagnostic, Position};

pub fn variables(checked: &Checked) -> Vec<Diagnostic> {
    let mut declarations = Declarations::default();
    for definition in &checked.protocols {
        for (written, role) in definition.roles() {
            declarations.of_role(written, role);
        }
        conjunctions::of_protocol(definition).for_each(|it| declarations.of_formula(&it));
    }
    for posed in &checked.problems {
        if let ProblemBody::Skeleton(skeleton) = posed.question {
            declarations.of_skeleton(skeleton, &checked.protocols[posed.protocol]);
        }
        conjunctions::of_problem(posed).for_each(|it| declarations.of_formula(&it));
    }
    let unused: Vec<Unused> = declarations.0.into_values().flatten().collect();
    unused.chunk_by(|a, b| a.list == b.list).map(warning).collect()
}

/// Each declaration of a variable, and what to say of it until a use is seen.
#[derive(Default)]
struct Declarations<'a>(IndexMap<Position, Option<Unused<'a>>, FxBuildHasher>);

struct Unused<'a> {
    name: &'a Name,
    /// Where its list of declarations starts. One warning covers a list.
    list: Position,
    fault: &'static str,
}

impl<'a> Declarations<'a> {
    fn note(
        &mut self,
        vars: &'a [Variable],
        fault: &'static str,
        mut is_used: impl FnMut(&str, &Variable) -> bool,
    ) {
        for var @ Variable { name, .. } in vars {
            let list = vars[0].name.span().position();
            let is_used = is_used(name.symbol().unwrap_or_default(), var);
            let entry = self.0.entry(name.span().position());
            entry.or_insert(Some(Unused { name, list, fault })).take_if(|_| is_used);
        }
    }

    fn of_role(&mut self, written: &'a Role, role: &model::Role) {
        let events = written.events.iter().flat_map(|event| match &event.medium {
            Medium::Network => [Some(&event.message), None],
            Medium::Channel(term) | Medium::Location(term) => [Some(&event.message), Some(term)],
        });
        let terms = events.flatten().chain(written.assumptions.iter().flat_map(|it| it.terms()));
        // Nearly every variable is a parameter, which spares a walk over the terms.
        let mut named = None;
        self.note(&written.vars, "no event mentions", |name, _| {
            role.params.iter().any(|param| param.name().as_str() == name)
                || named.get_or_insert_with(|| names_in(terms.clone())).contains(name)
        });
    }

    fn of_formula(&mut self, conjunction: &Conjunction<'a>) {
        let is_used = |name: &str| conjunction.vars.iter().any(|var| var.name().as_str() == name);
        self.note(&conjunction.written.vars, "no formula mentions", |name, _| is_used(name));
    }

    /// Skeletons have some declarations as a matter of course: people copy a role's whole list of
    /// them, and a printed skeleton declares the points of its loads and stores.
    fn of_skeleton(&mut self, skeleton: &'a Skeleton, definition: &Definition) {
        let values = skeleton.strands.iter().flat_map(|(strand, _)| {
            let (heard, bindings) = match strand {
                Strand::Listener(heard) => (Some(heard), &[][..]),
                Strand::Regular { bindings, .. } => (None, &bindings[..]),
            };
            heard.into_iter().chain(bindings.iter().map(|binding| &binding.value))
        });
        let terms = values.chain(skeleton.assumptions.iter().flat_map(|it| it.terms()));
        let mut named = None;
        self.note(&skeleton.vars, "no strand mentions", |name, var| {
            let mut copied = definition.draft.roles.iter().flat_map(|role| &role.vars);
            var.sort.symbol() == Some("pval")
                || copied.any(|other| other.name.symbol() == Some(name))
                || named.get_or_insert_with(|| names_in(terms.clone())).contains(name)
        });
    }
}

fn names_in<'a>(terms: impl Iterator<Item = &'a Term>) -> FxHashSet<&'a str> {
    terms.flat_map(variables_in).collect()
}

fn warning(group: &[Unused]) -> Diagnostic {
    let names = listed(group.iter().map(|unused| unused.name.to_string()));
    let (plural, pronoun) = if group.len() > 1 { ("s", "them") } else { ("", "it") };
    let Unused { name, fault, .. } = &group[0];
    name.warning(format!("unused variable{plural} {names}"))
        .with_help(format!("{fault} {pronoun}; remove {pronoun}, or use {pronoun} where meant"))
}
