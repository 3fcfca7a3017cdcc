//! A protocol's equations. They must terminate, be confluent, and have finitely many variants.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::scope::{Scope, parameters};
use super::terms::Place;
use crate::algebra::rewriting::{Equation, applications, lacking_variant, normal_form, step};
use crate::algebra::{Matcher, Names, Op, Sort, Symbol, Term, Theory, Unifier, Var};
use crate::load::draft::{self, variables_in};
use crate::load::faults::listed;
use crate::model::{Direction, Operator, Signature};
use crate::syntax::{Diagnostic, Result, Sexp, limits};

/// The theory of `draft`, if it is equational. `signature` has none yet, so its functions are free.
pub fn check(draft: &draft::Protocol, signature: &Signature) -> Result<Option<&'static Theory>> {
    if let Some(excess) = draft.equations.get(limits::EQUATIONS) {
        let message = format!("more equations than the limit of {}", limits::EQUATIONS);
        return Err(excess.name.error(message));
    }
    let mut equations: Vec<Equation> = Vec::new();
    for written in &draft.equations {
        let next = equation(written, signature)?;
        if equations.iter().any(|earlier| earlier.name == next.name) {
            let error = written.name.error(format!("a second equation named `{}`", next.name));
            return Err(error.with_help("rename one of them"));
        }
        equations.push(next);
    }
    equations.extend(built_in(signature));
    let system = System { written: &draft.equations, equations: &equations };
    system.check_termination()?;
    system.check_confluence()?;
    let variants = system.variants()?;
    let ciphers = signature.ciphers().collect();
    Ok(is_equational(draft, signature).then(|| Theory::new(&equations, &variants, ciphers)))
}

/// The equations of each cipher, and of the hash into the group.
fn built_in(signature: &Signature) -> Vec<Equation> {
    let [x, key] = [(0, "x"), (1, "k")]
        .map(|(at, name)| Var::parameter(at, Sort::Mesg, Symbol::new(name)).term());
    let apply =
        |name: &str, args: &[Term]| Some(Term::app(Op::Function(signature.function(name)?), args));
    let undoing = |name: Symbol, undone: Symbol| {
        let left = apply(name.as_str(), &[apply(undone.as_str(), &[x, key])?, key])?;
        Some(Equation { name, left, right: x })
    };
    let ciphers = signature
        .ciphers()
        .flat_map(|[cipher, inverse]| [undoing(inverse, cipher), undoing(cipher, inverse)]);
    let hash = || {
        let (name, right) =
            (Symbol::new(Signature::GROUP_HASH), Term::exp(signature.group_log(x)?));
        Some(Equation { name, left: apply(name.as_str(), &[x])?, right })
    };
    ciphers.chain([hash()]).flatten().collect()
}

fn is_equational(draft: &draft::Protocol, signature: &Signature) -> bool {
    let binds = |statement: &draft::Statement| {
        statement.as_cheq().is_some_and(|cheq| binds_variable(&draft.roles[statement.role], cheq))
    };
    signature.operators.values().any(|(_, kind)| matches!(kind, Operator::Function { .. }))
        || draft.statements.iter().any(binds)
        || has_hash_as_exponent(&draft.source, signature)
        || signature.has_sums
        || signature.has_group_hash
}

/// Whether a term of the protocol `form` has one of these built-in `operators`. A variable may have
/// the name of one, and so may a predicate.
pub fn applies(form: &Sexp, operators: &[&str], signature: &Signature) -> bool {
    let is_one = |form: &Sexp| operators.iter().any(|&it| form.is(it) && !signature.declares(it));
    let within = |forms: &[Sexp]| forms.iter().any(|inner| applies(inner, operators, signature));
    match form.head() {
        Some("comment" | "vars" | "lang") => false,
        Some("forall" | "exists") => within(form.args().get(1..).unwrap_or_default()),
        Some("facts" | "own-facts") => form.args().iter().any(|fact| within(fact.args())),
        Some("strand") => form.args().iter().any(|binding| within(binding.args())),
        _ => is_one(form) || within(form.args()),
    }
}

/// Whether a `cheq` has a variable that no event has by then, or a `mesg` that none has received.
fn binds_variable(role: &draft::Role, (index, sides): (usize, [&Sexp; 2])) -> bool {
    sides.into_iter().flat_map(variables_in).any(|name| {
        let declared = role.vars.iter().find(|var| var.name.symbol() == Some(name));
        let is_message = declared.is_some_and(|var| var.sort.symbol() == Some("mesg"));
        let mut events = role.events[..=index].iter();
        declared.is_some()
            && !events.any(|event| {
                (event.direction == Direction::Recv || !is_message)
                    && event.terms().flat_map(variables_in).any(|other| other == name)
            })
    })
}

fn has_hash_as_exponent(form: &Sexp, signature: &Signature) -> bool {
    let exponents = match form.head() {
        Some("comment") => return false,
        Some("exp") => form.args().get(1..).unwrap_or_default(),
        Some("mul" | "rec") => form.args(),
        _ => &[],
    };
    let kind = |term: &Sexp| Some(signature.operators.get(term.head()?)?.1);
    exponents.iter().any(|exponent| kind(exponent) == Some(Operator::Hash))
        || form.args().iter().any(|inner| has_hash_as_exponent(inner, signature))
}

fn equation(written: &draft::Equation, signature: &Signature) -> Result<Equation> {
    let name = Symbol::new(written.name.symbol().unwrap_or_default());
    let scope = Scope::declare(signature, &written.vars, parameters(&mut 0))?;
    let side = |side: &Sexp| {
        check_operators(side, name, signature)?;
        let term = scope.term(side, Place::Message)?;
        if term.is_larger_than(limits::EQUATION_SYMBOLS) {
            let limit = limits::EQUATION_SYMBOLS;
            return Err(
                side.error(format!("this side of `{name}` passes the limit of {limit} symbols"))
            );
        }
        match term.vars().find(|var| var.sort().is_exponent() || var.sort() == Sort::Pval) {
            Some(var) => Err(side
                .error(format!(
                    "`{}` cannot have sort `{}` in `{name}`",
                    var.name(),
                    var.sort().name()
                ))
                .with_help("give it the sort `mesg`, which has every value")),
            None => Ok(term),
        }
    };
    let (left, right) = (side(&written.left)?, side(&written.right)?);
    if !matches!(left.op(), Some(Op::Function(_))) {
        return Err(written
            .left
            .error(format!("the left side of `{name}` does not start with a declared function"))
            .with_help("declare one with `(lang (NAME (function N)))`; the built-in operators have no other equations"));
    }
    match right.vars().find(|&var| !left.mentions(var)) {
        Some(var) => Err(written
            .right
            .error(format!("the right side of `{name}` has `{}`, which the left lacks", var.name()))
            .with_help("make it an argument of the function on the left")),
        None => Ok(Equation { name, left, right }),
    }
}

fn check_operators(term: &Sexp, equation: Symbol, signature: &Signature) -> Result<()> {
    const REFUSED: [&str; 9] = ["ltk", "bltk", "dhk", "gen", "exp", "one", "mul", "rec", "+"];
    let is_built_in = |head: &str| {
        ["xor", "zero", Signature::GROUP_HASH].contains(&head) && !signature.declares(head)
    };
    match term.head().filter(|head| REFUSED.contains(head) || is_built_in(head)) {
        Some(head) => Err(term
            .error(format!("`{head}` cannot occur in the equation `{equation}`"))
            .with_help("write a variable of sort `mesg`, which may have this as its value")),
        None => term.args().iter().try_for_each(|arg| check_operators(arg, equation, signature)),
    }
}

struct System<'a> {
    written: &'a [draft::Equation],
    equations: &'a [Equation],
}

impl System<'_> {
    /// An error at the first of the equations with these `names`, which go before `fault`.
    fn blame(&self, names: &[Symbol], fault: &str) -> Diagnostic {
        let is_named = |it: &&draft::Equation| {
            names.iter().any(|name| it.name.symbol() == Some(name.as_str()))
        };
        let named: Vec<&Sexp> = self.written.iter().filter(is_named).map(|it| &it.name).collect();
        // The built-in equations are at fault only beside the model's own.
        let named =
            if named.is_empty() { self.written.iter().map(|it| &it.name).collect() } else { named };
        let names = listed(named.iter().map(|name| name.to_string()));
        let error = named[0].error(format!("the theory of {names} {fault}"));
        named[1..]
            .iter()
            .take(3)
            .fold(error, |error, other| error.with_related(other.span(), "and this"))
    }

    fn is_defined(&self, term: Term) -> bool {
        self.equations.iter().any(|equation| equation.left.op() == term.op())
    }

    /// By dependency pairs (Arts and Giesl): rewriting ends if no chain of calls from a left side to a
    /// new application on its right goes on for ever. Each call on a cycle must make the term smaller.
    fn check_termination(&self) -> Result<()> {
        let mut calls = Vec::new();
        for &equation in self.equations {
            let is_new = |&call: &Term| !equation.left.args().iter().any(|arg| arg.contains(call));
            let made = applications(equation.right).into_iter().filter(|&it| self.is_defined(it));
            calls.extend(made.filter(is_new).map(|call| (equation, call)));
        }
        let numbered = || (0..).zip(&calls);
        let pairs = numbered().flat_map(|from| numbered().map(move |to| (from, to)));
        let links = pairs.filter(|((_, from), (_, to))| self.may_become(from.1, to.0.left));
        let graph = DiGraph::<(), ()>::from_edges(links.map(|((from, _), (to, _))| (from, to)));
        for cycle in tarjan_scc(&graph) {
            let is_cycle = cycle.len() > 1 || graph.contains_edge(cycle[0], cycle[0]);
            let calls: Vec<_> = cycle.iter().map(|node| calls[node.index()]).collect();
            let shrinks = |&(equation, call): &(Equation, Term)| {
                call.is_always_smaller_than(equation.left)
                    && call.args().iter().all(|&arg| self.never_grows(arg, &mut Vec::new()))
            };
            if is_cycle && !calls.iter().all(shrinks) {
                let equations: Vec<Equation> = calls.iter().map(|call| call.0).collect();
                return Err(self.endless(&equations));
            }
        }
        Ok(())
    }

    /// Whether an instance of `call` could become one of `left` by rewriting its arguments.
    fn may_become(&self, call: Term, left: Term) -> bool {
        let is_open = |term: Term| term.var().is_some() || term.op() == Some(Op::Invk);
        call.op() == left.op()
            && call.args().iter().zip(left.args()).all(|(&arg, &pattern)| {
                is_open(arg)
                    || is_open(pattern)
                    || self.is_defined(arg)
                    || self.may_become(arg, pattern)
            })
    }

    /// Whether no equation that can come to apply in `term` makes anything larger.
    fn never_grows(&self, term: Term, seen: &mut Vec<Symbol>) -> bool {
        let used = applications(term);
        let mut usable =
            self.equations.iter().filter(|it| used.iter().any(|app| app.op() == it.left.op()));
        usable.all(|&Equation { name, left, right }| {
            seen.contains(&name) || {
                seen.push(name);
                right.size() <= left.size()
                    && right.repeats_no_more_than(left)
                    && self.never_grows(right, seen)
            }
        })
    }

    /// Looks for a term that leads to one with an instance of itself in it.
    fn endless(&self, suspects: &[Equation]) -> Diagnostic {
        let names: Vec<Symbol> = suspects.iter().map(|equation| equation.name).collect();
        let cycle = suspects.iter().find_map(|suspect| {
            let start = suspect.left;
            let next = |&term: &Term| {
                let (next, _) = step(self.equations, term)?;
                (!next.is_larger_than(4 * limits::EQUATION_SYMBOLS)).then_some(next)
            };
            let repeats = |term: &Term| {
                let mut places = applications(*term).into_iter();
                places.any(|place| Matcher::default().each_match(start, place, &mut |_| true))
            };
            let mut later = std::iter::successors(Some(suspect.right), next).take(50);
            Some([start, later.find(repeats)?])
        });
        match cycle.map(shown) {
            Some([start, later]) => self
                .blame(&names, &format!("does not terminate: `{start}` is rewritten to `{later}`"))
                .with_help(
                    "an equation is used from left to right, so its right side must be the simpler",
                ),
            None => {
                let [left, right] = shown([suspects[0].left, suspects[0].right]);
                let fault =
                    format!("could not be shown to terminate: `{left}` is rewritten to `{right}`");
                self.blame(&names, &fault).with_help(
                    "where a function leads back to itself, its new arguments must be smaller than the old",
                )
            }
        }
    }

    /// Terminating equations are confluent if each term in which two of them overlap has one normal form.
    fn check_confluence(&self) -> Result<()> {
        for outer in self.equations {
            let (outer, supply) = outer.apart();
            for (place, inner) in applications(outer.left)
                .into_iter()
                .flat_map(|place| self.equations.iter().map(move |inner| (place, inner)))
            {
                let mut overlaps = Vec::new();
                Unifier::new(supply).unify(place, inner.left, &mut |unifier| {
                    let other = replaced(outer.left, place, inner.right);
                    overlaps.push([outer.left, outer.right, other].map(|it| unifier.apply(it)));
                });
                for [term, first, second] in overlaps {
                    let names = [outer.name, inner.name];
                    let [first, second] = [first, second].map(|it| self.normal_form(it, &names));
                    let (first, second) = (first?, second?);
                    if first != second {
                        let [term, first, second] = shown([term, first, second]);
                        let fault = format!(
                            "is not confluent: `{term}` equals both `{first}` and `{second}`"
                        );
                        return Err(self.blame(&names, &fault).with_help(
                            "equations have no order, so make their left sides differ, or add one that joins the results",
                        ));
                    }
                }
            }
        }
        Ok(())
    }

    fn normal_form(&self, term: Term, names: &[Symbol]) -> Result<Term> {
        normal_form(self.equations, term).map_err(|_| {
            self.blame(names, "could not be shown to be confluent, since its terms grow too large")
        })
    }

    fn variants(&self) -> Result<Vec<Equation>> {
        let mut variants: Vec<Equation> = Vec::new();
        let is_within = |variants: &[Equation]| {
            variants.len() <= self.equations.len() + limits::VARIANTS
                && variants
                    .last()
                    .is_none_or(|it| !it.left.is_larger_than(limits::EQUATION_SYMBOLS))
        };
        while let Some(Ok(lacking)) =
            is_within(&variants).then(|| lacking_variant(self.equations, &variants))
        {
            match lacking {
                Some(variant) => variants.push(variant),
                None => return Ok(variants),
            }
        }
        let last = variants.last().unwrap_or(&self.equations[0]);
        let mut alike = variants.iter().filter(|it| it.left.op() == last.left.op());
        let examples: Vec<String> =
            alike.by_ref().take(3).map(|it| shown([it.left])[0].clone()).collect();
        let names: Vec<Symbol> = alike.map(|it| it.name).chain([last.name]).collect();
        let fault = format!(
            "seems to have infinitely many variants: {}, and so on past the limits",
            examples.iter().map(|it| format!("`{it}`")).collect::<Vec<_>>().join(", ")
        );
        Err(self.blame(&names, &fault).with_help(
            "a term must reach its normal form in a bounded number of steps, whatever the values of its variables",
        ))
    }
}

/// `whole`, with `new` for the first occurrence of `old`.
fn replaced(whole: Term, old: Term, new: Term) -> Term {
    let mut args = whole.args().to_vec();
    match (whole.op(), args.iter_mut().find(|arg| arg.contains(old))) {
        (Some(op), Some(arg)) if whole != old => {
            *arg = replaced(*arg, old, new);
            Term::app(op, &args)
        }
        _ => new,
    }
}

fn shown<const N: usize>(terms: [Term; N]) -> [String; N] {
    let names = Names::new(terms.iter().flat_map(|term| term.vars()));
    terms.map(|term| names.show(term))
}
