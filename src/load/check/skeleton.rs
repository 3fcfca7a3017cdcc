//! A skeleton: strands, their order, and what is assumed of them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::assumptions;
use super::context::{Context, Definition};
use super::scope::Scope;
use super::terms::{Place, check_overflow};
use super::well_formed::Strands;
use crate::algebra::{Matcher, Op, Sort, Term, Var, VarSupply};
use crate::load::draft::{self, Binding, Skeleton, Strand, Subject};
use crate::load::faults::{brief, check_room, number_in, show};
use crate::model::{
    Assumed, Assumption, Atom, Edge, Instance, Node, NodeTerm, Problem, RoleId, StrandId,
};
use crate::syntax::{Result, Span};

/// The problem that a skeleton poses, as yet without its goals and annotations.
pub fn check(draft: &Skeleton, at: &Span, definition: &Definition) -> Result<Problem> {
    let context = definition.context();
    let mut supply = VarSupply::default();
    let scope =
        Scope::declare(context.signature, &draft.vars, |sort, name| supply.fresh(sort, name))?;
    if draft.strands.is_empty() {
        let error = at.error("this skeleton has no strands");
        return Err(error.with_help("add `(defstrand ROLE HEIGHT (VARIABLE TERM)...)`"));
    }
    let mut instances = Vec::new();
    for (strand, at) in &draft.strands {
        check_room(instances.len(), at, "strands")?;
        instances.push(instance(strand, &scope, context, &mut supply)?);
    }
    let strands = Strands::new(context.protocol, &instances, at)?;
    for (number, (_, at)) in draft.strands.iter().enumerate() {
        strands.check_inherited(number, at)?;
    }
    let precedes = edges(&draft.precedes, "precedes", &strands)?;
    strands.check_acyclic(&precedes, &draft.precedes_at)?;
    let links = edges(&draft.leads_to, "leads-to", &strands)?;
    let mut constraints: Vec<Atom> = links.into_iter().map(|edge| link(edge, &strands)).collect();
    let assumptions = declared_assumptions(&draft.assumptions, &scope, &strands, &mut constraints)?;
    let priorities =
        draft.priorities.iter().map(|(place, priority)| Ok((node(place, &strands)?, *priority)));
    let priorities = priorities.collect::<Result<_>>()?;
    Ok(Problem {
        protocol: definition.protocol.clone(),
        vars: used_vars(&instances, &assumptions, &constraints),
        strands: instances,
        precedes,
        assumptions,
        constraints,
        priorities,
        goals: Vec::new(),
        compromise: Default::default(),
        annotations: Vec::new(),
        location: at.outer_location(),
    })
}

/// The variables that a problem uses, by number.
pub fn used_vars(strands: &[Instance], assumed: &[Assumption], constraints: &[Atom]) -> Vec<Var> {
    let bound = strands.iter().flat_map(|strand| strand.bindings.iter().copied());
    let terms = bound.chain(assumed.iter().map(|assumption| assumption.term));
    let terms = terms.chain(constraints.iter().flat_map(|atom| atom.terms()));
    let mut vars: Vec<Var> = terms.flat_map(Term::vars).filter(|var| !var.is_parameter()).collect();
    vars.sort_unstable_by_key(|var| var.number());
    vars.dedup();
    vars
}

fn instance(
    written: &Strand,
    scope: &Scope,
    context: Context,
    supply: &mut VarSupply,
) -> Result<Instance> {
    let (role, height, bindings) = match written {
        Strand::Listener(heard) => {
            let bindings = vec![scope.term(heard, Place::Message)?];
            return Ok(Instance { role: RoleId::LISTENER, height: 2, bindings });
        }
        Strand::Regular { role, height, bindings } => (role, height, bindings),
    };
    let id = context.role(role)?;
    let role = context.protocol.role(id);
    let height = match height {
        Some(height) => number_in(height, "a height of this role", 1, role.trace.len())?,
        None => role.trace.len(),
    };
    let params = Scope::of_role(context.signature, role);
    let mut matcher = Matcher::default();
    bindings.iter().try_for_each(|binding| bind(binding, &params, scope, &mut matcher))?;
    let value = |&param: &Var| matcher.value(param).unwrap_or_else(|| supply.copy_of(param).term());
    Ok(Instance { role: id, height, bindings: role.params_at(height).iter().map(value).collect() })
}

fn bind(binding: &Binding, params: &Scope, scope: &Scope, matcher: &mut Matcher) -> Result<()> {
    let Binding { pattern: left, value: right, .. } = binding;
    let pattern = params.term(left, Place::Formula)?;
    let is_medium = matches!(pattern.sort(), Sort::Chan | Sort::Locn);
    let value = scope.term(right, if is_medium { Place::Formula } else { Place::Message })?;
    let mut found = Vec::new();
    let is_match = matcher.each_match(pattern, value, &mut |matcher| {
        found.extend(pattern.vars().filter_map(|var| Some((var, matcher.value(var)?))));
        true
    });
    check_overflow(matcher.check(), right.span())?;
    if is_match {
        found.retain(|&(var, _)| matcher.value(var).is_none());
        found.into_iter().for_each(|(var, value)| matcher.bind(var, value));
        return Ok(());
    }
    let help = match pattern.var().map(|var| matcher.value(var)) {
        Some(Some(earlier)) => format!("it is already bound to `{}`", show(earlier)),
        Some(None) => {
            let (wanted, given) = (pattern.sort().name(), value.sort().name());
            format!("the role's variable has sort `{wanted}`, and this term has sort `{given}`")
        }
        None => "write a variable of the role, and then its value".to_owned(),
    };
    let message = format!("the role's `{}` cannot be `{}`", brief(left), brief(right));
    Err(right.error(message).with_help(help))
}

fn node(draft::Node { strand, index }: &draft::Node, strands: &Strands) -> Result<Node> {
    let strand = number_in(strand, "a strand of this skeleton", 0, strands.count() - 1)?;
    let index = number_in(index, "a position on that strand", 0, strands.trace(strand).len() - 1)?;
    Ok(StrandId::new(strand).at(index))
}

fn edges(stated: &[draft::Edge], key: &str, strands: &Strands) -> Result<Vec<Edge>> {
    let mut edges = IndexSet::with_hasher(FxBuildHasher);
    for draft::Edge { from: (from, first), to: (to, second), at: written } in stated {
        let (from, to) = (node(from, strands)?, node(to, strands)?);
        let (place, fault) = match () {
            () if from.strand == to.strand && key == "precedes" => {
                (written, "both nodes are on one strand")
            }
            () if strands.event(from).is_recv() => (first, "this node is a reception"),
            () if strands.event(to).is_send() => (second, "this node is a transmission"),
            () => {
                edges.insert((from, to));
                continue;
            }
        };
        return Err(place.error(fault).with_help(format!(
            "`{key}` goes from a transmission to a reception on another strand, counting from 0"
        )));
    }
    Ok(edges.into_iter().collect())
}

/// The formula for a pair of `leads-to`.
fn link((from, to): Edge, strands: &Strands) -> Atom {
    let term =
        |node: Node| NodeTerm { strand: node.strand.term(), index: Term::index(node.index()) };
    let link = if strands.event(from).is_state() { Atom::LeadsTo } else { Atom::CommPair };
    link(term(from), term(to))
}

fn declared_assumptions(
    stated: &[draft::Assumption],
    scope: &Scope,
    strands: &Strands,
    constraints: &mut Vec<Atom>,
) -> Result<Vec<Assumption>> {
    let mut all = IndexSet::with_hasher(FxBuildHasher);
    for kind in Assumed::ALL {
        for written in stated.iter().filter(|written| written.kind == kind) {
            let assumption = assumptions::check(written, scope, strands.count())?;
            strands.check_assumption(assumption, &written.at)?;
            match (&written.subject, &assumption.term.args().gather()[..]) {
                (Subject::Fact(fact), &[strand, index])
                    if fact.predicate.as_str() == "trans" && is_node(strand, index, strands) =>
                {
                    constraints.push(Atom::Trans(NodeTerm { strand, index }));
                }
                _ => drop(all.insert(assumption)),
            }
        }
    }
    Ok(all.into_iter().collect())
}

fn is_node(strand: Term, index: Term, strands: &Strands) -> bool {
    matches!((strand.op(), index.op()), (Some(Op::Strand(strand)), Some(Op::Index(index)))
        if (index as usize) < strands.trace(strand as usize).len())
}
