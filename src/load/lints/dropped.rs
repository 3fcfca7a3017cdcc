//! Assumptions and bindings that have no effect. What a macro or `defprot` repeats is judged once,
//! where it is written, and one effect is enough.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::Var;
use crate::load::check::{Checked, Definition, Place, Scope};
use crate::load::draft::{Binding, ProblemBody, Strand, Subject, variables_in};
use crate::load::faults::show;
use crate::model::Instance;
use crate::syntax::{Diagnostic, Position, Span};

/// Each thing written, with its warning until a reading of it has an effect.
#[derive(Default)]
struct Readings(IndexMap<Position, Option<Diagnostic>, FxBuildHasher>);

impl Readings {
    fn note(&mut self, at: &Span, warning: Option<Diagnostic>) {
        let has_effect = warning.is_none();
        self.0.entry(at.position()).or_insert(warning).take_if(|_| has_effect);
    }

    fn warnings(self) -> Vec<Diagnostic> {
        self.0.into_values().flatten().collect()
    }
}

pub fn assumptions(checked: &Checked) -> Vec<Diagnostic> {
    let mut readings = Readings::default();
    for (written, role) in checked.protocols.iter().flat_map(Definition::roles) {
        for assumption in &written.assumptions {
            let mut names = assumption.terms().iter().flat_map(variables_in);
            let warning = names.find(|name| !is_among(name, &role.params)).map(|name| {
                let key = match &assumption.subject {
                    Subject::Fact(fact) => fact.predicate.as_str(),
                    _ => assumption.kind.key(),
                };
                let message =
                    format!("this `{key}` is dropped, because the trace never uses `{name}`");
                let help = "remove it, or name the variable that was meant";
                assumption.at.warning(message).with_help(help)
            });
            readings.note(&assumption.at, warning);
        }
    }
    readings.warnings()
}

pub fn bindings(checked: &Checked) -> Vec<Diagnostic> {
    let mut readings = Readings::default();
    for posed in &checked.problems {
        let ProblemBody::Skeleton(skeleton) = posed.question else { continue };
        for ((strand, _), instance) in skeleton.strands.iter().zip(&posed.problem.strands) {
            let Strand::Regular { bindings, .. } = strand else { continue };
            for binding in bindings {
                let warning = too_short(binding, instance, &checked.protocols[posed.protocol]);
                readings.note(&binding.at, warning);
            }
        }
    }
    readings.warnings()
}

fn too_short(binding: &Binding, strand: &Instance, of: &Definition) -> Option<Diagnostic> {
    let role = of.protocol.role(strand.role);
    let bound = &role.params[..strand.bindings.len()];
    if variables_in(&binding.pattern).all(|name| is_among(name, bound)) {
        return None;
    }
    let pattern =
        Scope::of_role(&of.protocol.signature, role).term(&binding.pattern, Place::Formula).ok()?;
    let needed = Some(role.height_of(pattern)).filter(|&needed| needed > strand.height)?;
    let message = format!(
        "this binding is dropped, because the role first uses `{}` at height {needed}",
        show(pattern)
    );
    let help = format!("remove it, or give the strand height {needed}");
    Some(binding.at.warning(message).with_help(help))
}

fn is_among(name: &str, vars: &[Var]) -> bool {
    vars.iter().any(|var| var.name().as_str() == name)
}
