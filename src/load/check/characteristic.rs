//! The characteristic skeleton of a goal: the least one that satisfies its antecedent.
//!
//! Atoms that a skeleton can state become its strands, order and assumptions. The others become
//! constraints, which the search imposes as it would the conclusion of a rule.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::context::Definition;
use super::sentence::vars_of;
use super::skeleton::used_vars;
use super::well_formed::Strands;
use crate::algebra::{Sort, Term, Var, VarSupply};
use crate::load::faults::show;
use crate::model::{
    Assumed, Assumption, Atom, Edge, Goal, Instance, Node, NodeTerm, Problem, Protocol, RoleId,
    StrandId,
};
use crate::syntax::{Result, Span};

/// The problem that decides `goal`, the atoms of whose antecedent were `written` so.
pub fn problem(goal: Goal, written: &[&Span], definition: &Definition) -> Result<Problem> {
    let (protocol, form) = (&*definition.protocol, goal.source.span());
    let atoms = || goal.sentence.antecedent.iter().copied().zip(written.iter().copied());
    let mut partials = partials(atoms(), protocol)?;
    if partials.is_empty() {
        let error = form.error("the antecedent of this goal has no strand");
        return Err(
            error.with_help("add `(p \"ROLE\" z HEIGHT)` for a variable `z` of sort `strd`")
        );
    }
    check_wholes(&goal.sentence.antecedent, written)?;
    let mut supply = VarSupply::default();
    let images = images(&goal, &partials, &mut supply)?;
    let mut rest = Vec::new();
    for (atom, written) in atoms() {
        let atom = atom.map(|term| term.instantiate(&images));
        if !absorb(atom, written, &mut partials, protocol)? {
            rest.push((atom, written));
        }
    }
    let instances: Vec<Instance> =
        partials.iter().map(|partial| partial.finish(protocol, &mut supply)).collect();
    let strands = Strands::new(protocol, &instances, form)?;
    partials
        .iter()
        .enumerate()
        .try_for_each(|(number, partial)| strands.check_inherited(number, partial.written))?;
    let parts = Parts::sort_out(&rest, &strands)?;
    strands.check_acyclic(&parts.precedes, form)?;
    let mut assumptions: Vec<Assumption> = parts.assumptions.into_iter().collect();
    assumptions.sort_by_key(|assumed| Assumed::ALL.iter().position(|&kind| kind == assumed.kind));
    Ok(Problem {
        protocol: definition.protocol.clone(),
        vars: used_vars(&instances, &assumptions, &parts.constraints),
        strands: instances,
        precedes: parts.precedes,
        assumptions,
        constraints: parts.constraints,
        priorities: Vec::new(),
        compromise: Default::default(),
        annotations: Vec::new(),
        location: goal.location.clone(),
        goals: vec![goal],
    })
}

/// A variable that only `component` mentions, as the whole, ranges over endlessly many tuples.
fn check_wholes(antecedent: &[Atom], written: &[&Span]) -> Result<()> {
    let bound = vars_of(antecedent.iter().filter(|atom| !matches!(atom, Atom::Component(..))));
    for (atom, written) in antecedent.iter().zip(written) {
        if let Atom::Component(_, whole) = atom
            && let Some(var) = whole.vars().find(|var| !bound.contains(var))
        {
            return Err(written
                .error(format!("nothing else in the antecedent says what `{}` is", var.name()))
                .with_help("bind it to a variable of a strand, or with `=`"));
        }
    }
    Ok(())
}

/// A strand whose bindings are still being gathered.
struct Partial<'a> {
    var: Term,
    role: RoleId,
    height: usize,
    bindings: Vec<Option<Term>>,
    written: &'a Span,
}

impl Partial<'_> {
    fn finish(&self, protocol: &Protocol, supply: &mut VarSupply) -> Instance {
        let params = protocol.role(self.role).params_at(self.height).iter().zip(&self.bindings);
        let bindings =
            params.map(|(&param, value)| value.unwrap_or_else(|| supply.copy_of(param).term()));
        Instance { role: self.role, height: self.height, bindings: bindings.collect() }
    }
}

/// A strand for each variable that is given a role, last mentioned first as in CPSA.
fn partials<'a>(
    atoms: impl Iterator<Item = (Atom, &'a Span)>,
    protocol: &Protocol,
) -> Result<Vec<Partial<'a>>> {
    let mut atoms: Vec<_> = atoms.collect();
    atoms.sort_by_key(|(atom, _)| !matches!(atom, Atom::Length { .. }));
    let mut partials: Vec<Partial> = Vec::new();
    for (atom, written) in atoms {
        let (role, var, height) = match atom {
            Atom::Length { role, strand, height } => (
                role,
                strand,
                height.numeral().ok_or_else(|| {
                    written
                        .error("the height of a goal's strand cannot be a variable")
                        .with_help("write a number")
                })?,
            ),
            Atom::Param { role, param, strand, .. } => (
                role,
                strand,
                protocol.role(role).height_of(protocol.role(role).params[param].term()),
            ),
            _ => continue,
        };
        match partials.iter_mut().find(|partial| partial.var == var) {
            Some(partial) if partial.role == role => partial.height = height.max(partial.height),
            Some(_) => {}
            None => {
                let bindings = vec![None; protocol.role(role).params.len()];
                partials.push(Partial { var, role, height, bindings, written });
            }
        }
    }
    partials.reverse();
    Ok(partials)
}

/// What each universal stands for. An index of a node stays a parameter, since the constraints
/// on it must be tried at every position.
fn images(goal: &Goal, partials: &[Partial], supply: &mut VarSupply) -> Result<Vec<Term>> {
    let is_fact = |atom: &&Atom| matches!(atom, Atom::Assumes(_));
    let positional = vars_of(goal.sentence.antecedent.iter().filter(|atom| !is_fact(atom)));
    let image = |&var: &Var| match var.sort() {
        Sort::Strd => partials
            .iter()
            .position(|partial| partial.var == var.term())
            .map(Term::strand)
            .ok_or_else(|| {
                let name = var.name();
                goal.source
                    .error(format!("the antecedent gives the strand `{name}` no role"))
                    .with_help(format!("add `(p \"ROLE\" {name} HEIGHT)`"))
            }),
        Sort::Indx if positional.contains(&var) => Ok(var.term()),
        _ => Ok(supply.copy_of(var).term()),
    };
    goal.sentence.universals.iter().map(image).collect()
}

/// Puts an atom about a strand's own role into that strand, and says whether it could.
fn absorb(
    atom: Atom,
    written: &Span,
    partials: &mut [Partial],
    protocol: &Protocol,
) -> Result<bool> {
    let (Atom::Length { role, strand, .. } | Atom::Param { role, strand, .. }) = atom else {
        return Ok(false);
    };
    let Some(partial) = strand.numeral().map(|number| &mut partials[number]) else {
        return Ok(false);
    };
    let Atom::Param { param, value, .. } = atom else { return Ok(partial.role == role) };
    let var = protocol.role(role).params[param];
    if var.sort().admits(value) {
        return Ok(partial.role == role && *partial.bindings[param].get_or_insert(value) == value);
    }
    if value.is_indeterminate() || value.sort() == Sort::Expt && var.sort() == Sort::Rndx {
        return Ok(false);
    }
    let (wanted, given) = (var.sort().name(), value.sort().name());
    Err(written
        .error(format!("the role's `{}` cannot be `{}`", var.name(), show(value)))
        .with_help(format!(
            "the role's variable has sort `{wanted}`, and this term has sort `{given}`"
        )))
}

/// The antecedent apart from its strands.
#[derive(Default)]
struct Parts {
    precedes: Vec<Edge>,
    assumptions: IndexSet<Assumption, FxBuildHasher>,
    constraints: Vec<Atom>,
}

impl Parts {
    fn sort_out(atoms: &[(Atom, &Span)], strands: &Strands) -> Result<Parts> {
        let mut parts = Parts::default();
        // An equation may yet put into a strand what an assumption speaks of.
        let is_equation = |atom: &Atom| {
            matches!(atom, Atom::Equal(..) | Atom::Param { .. } | Atom::Length { .. })
        };
        let has_equations = atoms.iter().any(|(atom, _)| is_equation(atom));
        for &(atom, written) in atoms {
            let is_stated = match atom {
                Atom::Prec(from, to) => {
                    parts.order(node(from, strands, written)?, node(to, strands, written)?, strands)
                }
                Atom::Assumes(assumed) if assumed.term.vars().any(Var::is_parameter) => false,
                Atom::Assumes(assumed) | Atom::FreshAt(assumed, _) => {
                    match strands.check_assumption(assumed, written) {
                        Ok(()) => {
                            parts.assumptions.insert(assumed);
                            is_evident(atom, strands, written)?
                        }
                        Err(_) if has_equations => false,
                        Err(error) => return Err(error),
                    }
                }
                Atom::CommPair(from, to) | Atom::LeadsTo(from, to) | Atom::SameLocn(from, to) => {
                    node(from, strands, written).and(node(to, strands, written)).map(|_| false)?
                }
                Atom::StateNode(at) | Atom::Trans(at) => {
                    node(at, strands, written).map(|_| false)?
                }
                _ => false,
            };
            if !is_stated {
                parts.constraints.push(atom);
            }
        }
        Ok(parts)
    }

    /// Adds an edge if it goes from a transmission to a reception, and says whether it does.
    fn order(&mut self, from: Option<Node>, to: Option<Node>, strands: &Strands) -> bool {
        let is_edge =
            |&(from, to): &Edge| strands.event(from).is_send() && strands.event(to).is_recv();
        let Some(edge) = from.zip(to).filter(is_edge) else { return false };
        if !self.precedes.contains(&edge) {
            self.precedes.push(edge);
        }
        true
    }
}

/// Whether an atom says no more than its assumption does.
fn is_evident(atom: Atom, strands: &Strands, written: &Span) -> Result<bool> {
    let Atom::FreshAt(fresh, at) = atom else { return Ok(true) };
    let is_first = |at: Node| fresh.start_in(strands.trace(at.strand.number())) == Some(at.index());
    Ok(node(at, strands, written)?.is_some_and(is_first))
}

/// The node that a formula names, unless its index is a variable.
fn node(term: NodeTerm, strands: &Strands, written: &Span) -> Result<Option<Node>> {
    let Some((strand, index)) = term.strand.numeral().zip(term.index.numeral()) else {
        return Ok(None);
    };
    let height = strands.trace(strand).len();
    if index < height {
        return Ok(Some(StrandId::new(strand).at(index)));
    }
    Err(written
        .error(format!("position {index} is past the end of a strand of height {height}"))
        .with_help("positions count from 0; lengthen the strand, or name an earlier position"))
}
