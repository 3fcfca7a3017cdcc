//! The run is an instance of a problem: `Run::point_of_view` and `Run::values` are a homomorphism
//! (Guttman, Def. 3.6).

use super::bundle::Bundle;
use super::terms::{self, bind, has_parameters, replace};
use super::{Checked, Fault};
use crate::algebra::{Op, Term, Var};
use crate::model::{Assumption, Atom, Node, Problem, StrandId};

/// A problem as it stands in a run.
pub struct View {
    /// The strand that plays each one of the problem.
    pub strands: Vec<StrandId>,
    /// Each assumption of the problem, with its image.
    pub assumptions: Vec<(Assumption, Assumption)>,
    /// What else must hold.
    pub constraints: Vec<Atom>,
}

/// Checks that the strands and the ordering of the run are as the problem says.
pub fn view(problem: &Problem, bundle: &Bundle) -> Checked<View> {
    let run = bundle.run;
    let fits = |(var, &value): (&Var, &Term)| var.sort().admits(value) && !has_parameters(value);
    let is_total = run.point_of_view.len() == problem.strands.len()
        && run.values.len() == problem.vars.len()
        && problem.vars.iter().zip(&run.values).all(fits);
    Fault::PointOfView.unless(is_total, || {
        "the run does not give a strand or value for each one of the point of view".into()
    })?;
    let image = |term| image(problem, bundle, term);
    for (source, &strand) in problem.strands.iter().zip(&run.point_of_view) {
        let role = problem.protocol.role(source.role);
        let trace = terms::trace(role, source.height, &source.bindings);
        let expected: Vec<_> = trace.iter().map(|event| event.map(image)).collect();
        let is_same =
            bundle.trace(strand).starts_with(&expected) && bundle.role(strand).kind == role.kind;
        Fault::PointOfView.unless(is_same, || {
            format!("strand {strand} does not do what the point of view says")
        })?;
    }
    let place = |node: Node| run.point_of_view[node.strand.number()].at(node.index());
    for (earlier, later) in problem.precedes.iter().map(|&(m, n)| (place(m), place(n))) {
        Fault::PointOfView.unless(bundle.precedes(earlier, later), || {
            format!("node {earlier} does not precede node {later}, as the point of view says")
        })?;
    }
    Ok(View {
        strands: run.point_of_view.clone(),
        assumptions: assumed_by(problem).into_iter().map(|it| (it, it.map(image))).collect(),
        constraints: problem.constraints.iter().map(|atom| atom.map(image)).collect(),
    })
}

/// What the problem declares, and what its strands inherit.
pub fn assumed_by(problem: &Problem) -> Vec<Assumption> {
    let inherited = problem.strands.iter().flat_map(|strand| {
        let of_role = problem.protocol.role(strand.role).assumptions.iter();
        let due = of_role.filter(|inherited| inherited.height <= strand.height);
        due.map(|inherited| inherited.assumption.map(|term| bind(term, &strand.bindings)))
    });
    problem.assumptions.iter().copied().chain(inherited).collect()
}

/// A term of the problem as it stands in the run. Facts and constraints may name strands.
fn image(problem: &Problem, bundle: &Bundle, term: Term) -> Term {
    match term.op() {
        Some(Op::Strand(number)) => {
            bundle.run.point_of_view.get(number as usize).map_or(term, |strand| strand.term())
        }
        Some(fact @ Op::Fact(_)) => {
            let args: Vec<_> = term.args().iter().map(|&arg| image(problem, bundle, arg)).collect();
            Term::app(fact, &args)
        }
        _ => replace(term, &|var| {
            let place = problem.vars.iter().position(|&other| other == var);
            place.map_or(var.term(), |place| bundle.run.values[place])
        }),
    }
}

impl View {
    /// The assumptions as they stand in the run.
    pub fn images(&self) -> Vec<Assumption> {
        self.assumptions.iter().map(|&(_, image)| image).collect()
    }
}
