//! `defskeleton`: strands, their order, and what is assumed of them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::clauses::{Clauses, args, brief, check_room, malformed, number_in, pair, show};
use super::lints::{self, Form, Idle};
use super::protocol::{Context, Definition};
use super::scope::Scope;
use super::terms::Place;
use super::well_formed::{Strands, check_assumption};
use super::{Warnings, assumptions, goal};
use crate::algebra::{Matcher, Op, Sort, Term, Var, VarSupply};
use crate::model::{
    Assumed, Assumption, Atom, Edge, Instance, Node, NodeTerm, Problem, RoleId, StrandId,
};
use crate::syntax::{Result, Sexp};

const STRAND_KEYS: [&str; 3] = ["defstrand", "defstrandmax", "deflistener"];
/// The keys with which an analysis describes a skeleton that it prints. The next one restates them.
pub const PRINTED_KEYS: [&str; 24] = [
    "traces",
    "label",
    "parent",
    "operation",
    "seen",
    "seen-ops",
    "strand-map",
    "unrealized",
    "realized",
    "shape",
    "maps",
    "origs",
    "ugens",
    "satisfies",
    "satisfies-all",
    "rule",
    "dead",
    "preskeleton",
    "fringe",
    "aborted",
    "pov",
    "strands",
    "new",
    "nodes",
];

pub fn load(form: &Sexp, definition: &Definition, warnings: &mut Warnings) -> Result<Problem> {
    let context = definition.context();
    let clauses = Clauses::new(&form.args()[1..])?;
    let vars = clauses.only("vars", form, "(vars (NAME... SORT)...)")?;
    let mut supply = VarSupply::default();
    let scope =
        Scope::declare(context.signature, vars.args(), |sort, name| supply.fresh(sort, name))?;
    let is_strand = |clause: &&Sexp| STRAND_KEYS.iter().any(|key| clause.is(key));
    let written: Vec<&Sexp> = clauses.all().iter().filter(is_strand).collect();
    if written.is_empty() {
        let error = form.error("this skeleton has no strands");
        return Err(error.with_help("add `(defstrand ROLE HEIGHT (VARIABLE TERM)...)`"));
    }
    let mut instances = Vec::new();
    for strand in &written {
        check_room(instances.len(), strand, "strands")?;
        instances.push(instance(strand, &scope, context, &mut supply, warnings)?);
    }
    let strands = Strands::new(context.protocol, &instances, form)?;
    written
        .iter()
        .enumerate()
        .try_for_each(|(number, form)| strands.check_inherited(number, form))?;
    let precedes = edges(clauses, "precedes", &strands)?;
    strands.check_acyclic(&precedes, clauses.keyed("precedes").next().unwrap_or(form))?;
    let mut constraints: Vec<Atom> = edges(clauses, "leads-to", &strands)?
        .into_iter()
        .map(|edge| link(edge, &strands))
        .collect();
    let assumptions = declared_assumptions(clauses, &scope, &strands, &mut constraints)?;
    let priorities = clauses.values("priority").map(|written| priority(written, &strands));
    let priorities = priorities.collect::<Result<_>>()?;
    lints::keys(Form::Skeleton, clauses, warnings);
    warnings.note_variables(&scope, "no strand mentions", |var| {
        scope.is_named(var) || is_boilerplate(var, context)
    });
    let goals =
        clauses.values("goals").map(|written| goal::of_skeleton(written, context, warnings));
    Ok(Problem {
        protocol: definition.protocol.clone(),
        vars: used_vars(&instances, &assumptions, &constraints),
        strands: instances,
        precedes,
        assumptions,
        constraints,
        priorities,
        goals: goals.collect::<Result<_>>()?,
        annotations: clauses.all().iter().filter(|clause| is_annotation(clause)).cloned().collect(),
        location: form.location(),
    })
}

/// Whether a declaration is one that skeletons have as a matter of course: people copy a role's
/// whole list of them, and a printed skeleton declares the points of its loads and stores.
fn is_boilerplate(var: Var, context: Context) -> bool {
    let roles = context.protocol.source.args().iter().filter(|clause| clause.is("defrole"));
    let lists = roles.flat_map(Sexp::args).filter(|clause| clause.is("vars"));
    let mut names = lists.flat_map(Sexp::args).flat_map(Sexp::items);
    var.sort() == Sort::Pval || names.any(|name| name.symbol() == Some(var.name().as_str()))
}

fn is_annotation(clause: &Sexp) -> bool {
    !Form::Skeleton.reads(clause) && !PRINTED_KEYS.iter().any(|key| clause.is(key))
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
    form: &Sexp,
    scope: &Scope,
    context: Context,
    supply: &mut VarSupply,
    warnings: &mut Warnings,
) -> Result<Instance> {
    let (role, height, maplets) = match (form.head(), form.args()) {
        (Some("deflistener"), _) => {
            let heard = scope.term(&args::<1>(form, "(deflistener TERM)")?[0], Place::Message)?;
            return Ok(Instance { role: RoleId::LISTENER, height: 2, bindings: vec![heard] });
        }
        (Some("defstrand"), [role, height, maplets @ ..]) if !height.is_list() => {
            (role, Some(height), maplets)
        }
        (Some("defstrandmax"), [role, maplets @ ..]) => (role, None, maplets),
        (Some("defstrand"), _) => {
            return Err(malformed(form, "(defstrand ROLE HEIGHT (VARIABLE TERM)...)"));
        }
        _ => return Err(malformed(form, "(defstrandmax ROLE (VARIABLE TERM)...)")),
    };
    let id = context.role(role)?;
    let role = context.protocol.role(id);
    let height = match height {
        Some(height) => number_in(height, "a height of this role", 1, role.trace.len())?,
        None => role.trace.len(),
    };
    let params = Scope::of_role(context.signature, role);
    let mut matcher = Matcher::default();
    for maplet in maplets {
        let pattern = bind(maplet, &params, scope, &mut matcher)?;
        let needed = role.height_of(pattern);
        let warning = (needed > height).then(|| {
            let message = format!(
                "this binding is dropped, because the role first uses `{}` at height {needed}",
                show(pattern)
            );
            maplet
                .warning(message)
                .with_help(format!("remove it, or give the strand height {needed}"))
        });
        warnings.note(Idle::Binding, maplet, warning);
    }
    let value = |&param: &Var| matcher.value(param).unwrap_or_else(|| supply.copy_of(param).term());
    Ok(Instance { role: id, height, bindings: role.params_at(height).iter().map(value).collect() })
}

/// Reads `(VARIABLE TERM)`, and gives the variable, for which any term over the role's may stand.
fn bind(maplet: &Sexp, params: &Scope, scope: &Scope, matcher: &mut Matcher) -> Result<Term> {
    let [left, right] = pair(maplet, "(VARIABLE TERM)")?;
    let pattern = params.term(left, Place::Formula)?;
    let is_medium = matches!(pattern.sort(), Sort::Chan | Sort::Locn);
    let value = scope.term(right, if is_medium { Place::Formula } else { Place::Message })?;
    let mut found = Vec::new();
    let is_match = matcher.each_match(pattern, value, &mut |matcher| {
        found.extend(pattern.vars().filter_map(|var| Some((var, matcher.value(var)?))));
        true
    });
    if is_match {
        found.retain(|&(var, _)| matcher.value(var).is_none());
        found.into_iter().for_each(|(var, value)| matcher.bind(var, value));
        return Ok(pattern);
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

fn node(written: &Sexp, strands: &Strands) -> Result<Node> {
    let [strand, index] = pair(written, "(STRAND POSITION)")?;
    let strand = number_in(strand, "a strand of this skeleton", 0, strands.count() - 1)?;
    let index = number_in(index, "a position on that strand", 0, strands.trace(strand).len() - 1)?;
    Ok(StrandId::new(strand).at(index))
}

fn edges(clauses: Clauses, key: &str, strands: &Strands) -> Result<Vec<Edge>> {
    let mut edges = IndexSet::with_hasher(FxBuildHasher);
    for written in clauses.values(key) {
        let [first, second] = pair(written, "((STRAND POSITION) (STRAND POSITION))")?;
        let (from, to) = (node(first, strands)?, node(second, strands)?);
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
    clauses: Clauses,
    scope: &Scope,
    strands: &Strands,
    constraints: &mut Vec<Atom>,
) -> Result<Vec<Assumption>> {
    let mut all = IndexSet::with_hasher(FxBuildHasher);
    for kind in Assumed::ALL {
        for written in clauses.values(kind.key()) {
            let assumption = assumptions::load(kind, written, scope, strands.count())?;
            check_assumption(assumption, &strands.events, written)?;
            match (written.head(), assumption.term.args()) {
                (Some("trans"), &[strand, index]) if is_node(strand, index, strands) => {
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

fn priority(written: &Sexp, strands: &Strands) -> Result<(Node, i64)> {
    const USAGE: &str = "((STRAND POSITION) PRIORITY)";
    let [place, priority] = pair(written, USAGE)?;
    Ok((node(place, strands)?, priority.number().ok_or_else(|| malformed(written, USAGE))?))
}
