//! The sentences of goals and rules, down to their atomic formulas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::scope::{Scope, parameters};
use super::terms::{Place, index, not_a_number, wrong_sort};
use crate::algebra::{Comparison, Sort, Term, Var, VarMask};
use crate::load::draft::{self, Conjunction, Predicate, Variable};
use crate::load::faults::number_in;
use crate::model::{Assumed, Atom, Disjunct, NodeTerm, RoleId, Sentence};
use crate::syntax::{Result, Sexp, Span};

pub fn check(written: &draft::Sentence, context: Context) -> Result<Sentence> {
    let (Conjunction { vars, atoms }, mut next) = (&written.antecedent, 0);
    let scope = Scope::declare(context.signature, vars, parameters(&mut next))?;
    let antecedent = conjunction(atoms, &scope, context)?;
    let conclusions = disjuncts(&written.conclusions, &scope, next, context)?;
    let bound = vars_of(&antecedent);
    let concluded = vars_of(conclusions.iter().flat_map(|disjunct| &disjunct.atoms));
    let is_loose = |(var, _): &(Var, _)| concluded.contains(var) && !bound.contains(var);
    if let Some((_, Variable { name, .. })) = scope.vars().zip(vars).find(is_loose) {
        return Err(name
            .error(format!("`{name}` occurs in the conclusion but not in the antecedent"))
            .with_help("bind it in the antecedent, or declare it with `exists`"));
    }
    let universals = scope.vars().filter(|var| bound.contains(var)).collect();
    Ok(renumbered(Sentence { universals, antecedent, conclusions }))
}

/// The alternatives of a conclusion. Their existentials are numbered from `next` on.
pub fn disjuncts(
    written: &[Conjunction],
    scope: &Scope,
    mut next: usize,
    context: Context,
) -> Result<Vec<Disjunct>> {
    let disjunct = |Conjunction { vars, atoms }: &Conjunction| {
        let inner = Scope::declare(context.signature, vars, parameters(&mut next))?.within(scope);
        let atoms = conjunction(atoms, &inner, context)?;
        let used = vars_of(if vars.is_empty() { &[][..] } else { &atoms });
        let existentials = inner.vars().filter(|var| used.contains(var)).collect();
        Ok(Disjunct { existentials, atoms })
    };
    written.iter().map(disjunct).collect()
}

pub fn vars_of<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> FxHashSet<Var> {
    atoms.into_iter().flat_map(|atom| atom.terms()).flat_map(|term| term.vars()).collect()
}

/// The sentence with its variables numbered from zero, without gaps.
pub fn renumbered(mut sentence: Sentence) -> Sentence {
    if sentence.vars().enumerate().all(|(number, var)| var.number() == number) {
        return sentence;
    }
    let numbered = sentence.vars().enumerate();
    let images: FxHashMap<Var, Var> = numbered
        .map(|(number, var)| (var, Var::parameter(number, var.sort(), var.name())))
        .collect();
    let rename = |vars: &mut Vec<Var>, atoms: &mut Vec<Atom>| {
        vars.iter_mut().for_each(|var| *var = images[var]);
        for atom in atoms {
            *atom = atom.map(|term| term.substitute(VarMask::ALL, &mut |var| images[&var].term()));
        }
    };
    rename(&mut sentence.universals, &mut sentence.antecedent);
    for disjunct in &mut sentence.conclusions {
        rename(&mut disjunct.existentials, &mut disjunct.atoms);
    }
    sentence
}

pub fn conjunction(written: &[draft::Atom], scope: &Scope, context: Context) -> Result<Vec<Atom>> {
    let resolve = |atom| Resolver { scope, context }.atom(atom);
    let atoms = written.iter().map(resolve).collect::<Result<Vec<_>>>()?;
    // A comparison tests numbers. It does not range over them.
    for (comparison, written) in atoms.iter().zip(written).filter(|it| it.0.comparison().is_some())
    {
        let bound = vars_of(atoms.iter().filter(|atom| atom.comparison().is_none()));
        let used = vars_of([comparison]);
        if let Some(var) = scope.vars().find(|var| used.contains(var) && !bound.contains(var)) {
            return Err(written
                .at
                .error(format!("nothing but a comparison says what `{}` is", var.name()))
                .with_help("bind it to a variable of a strand"));
        }
    }
    check_functions(&atoms, written, scope)?;
    Ok(atoms)
}

/// A defined function or a sum is worked out from its arguments. No formula ranges over those.
fn check_functions(atoms: &[Atom], written: &[draft::Atom], scope: &Scope) -> Result<()> {
    fn outside(term: Term, found: &mut FxHashSet<Var>) {
        match term.may_reduce() {
            false => found.extend(term.vars()),
            true if term.defined_function().is_some() || term.is_sum() => {}
            true => term.args().iter().for_each(|&arg| outside(arg, found)),
        }
    }
    let Some(at) = atoms.iter().position(|atom| atom.terms().iter().any(|it| it.may_reduce()))
    else {
        return Ok(());
    };
    let mut bound = vars_of(atoms);
    scope.vars().for_each(|own| _ = bound.remove(&own));
    for _ in atoms {
        for atom in atoms {
            let is_bound = |term: Term| term.vars().all(|var| bound.contains(&var));
            let terms = match *atom {
                Atom::Equal(a, b) | Atom::Equal(b, a) if is_bound(a) => vec![b],
                Atom::Component(part, whole) if is_bound(whole) => vec![part],
                Atom::Equal(..) | Atom::Component(..) => Vec::new(),
                _ => atom.terms().to_vec(),
            };
            terms.into_iter().for_each(|term| outside(term, &mut bound));
        }
    }
    let used = vars_of(atoms);
    scope.vars().find(|var| used.contains(var) && !bound.contains(var)).map_or(Ok(()), |var| {
        Err(written[at]
            .at
            .error(format!(
                "nothing outside a sum or a function that has equations says what `{}` is",
                var.name()
            ))
            .with_help("bind it to a variable of a strand"))
    })
}

struct Resolver<'a> {
    scope: &'a Scope<'a>,
    context: Context<'a>,
}

impl Resolver<'_> {
    fn atom(&self, written: &draft::Atom) -> Result<Atom> {
        let message = |term| self.scope.term(term, Place::Message);
        let read = |kind| self.context.signature.reading_of(kind);
        let node = |node: &draft::Node| self.node(&node.strand, &node.index);
        Ok(match &written.predicate {
            Predicate::Length { role, strand, height } => self.length(role, strand, height)?,
            Predicate::Param { role, param, strand, value } => {
                self.param(role, param, strand, value)?
            }
            Predicate::Hears { listener, message: heard } => {
                let (strand, value) = (self.strand(listener)?, message(heard)?);
                Atom::Param { role: RoleId::LISTENER, param: 0, strand, value }
            }
            Predicate::Fact(fact) => self.fact(fact)?,
            Predicate::Assumes(kind @ (Assumed::Confidential | Assumed::Authentic), channel) => {
                Atom::Assumes(kind.of(self.scope.sorted(channel, Sort::Chan, "a channel")?))
            }
            Predicate::Assumes(kind @ Assumed::GenState, value) => {
                Atom::Assumes(kind.of(self.scope.stored(value)?))
            }
            Predicate::Assumes(kind, term) => Atom::Assumes(read(*kind).of(message(term)?)),
            Predicate::FreshAt(kind, term, at) => {
                Atom::FreshAt(read(*kind).of(message(term)?), node(at)?)
            }
            Predicate::Prec(from, to) => prec(node(from)?, node(to)?, &written.at)?,
            Predicate::CommPair(from, to) => Atom::CommPair(node(from)?, node(to)?),
            Predicate::LeadsTo(from, to) => Atom::LeadsTo(node(from)?, node(to)?),
            Predicate::SameLocn(one, other) => Atom::SameLocn(node(one)?, node(other)?),
            Predicate::StateNode(at) => Atom::StateNode(node(at)?),
            Predicate::Trans(at) => Atom::Trans(node(at)?),
            Predicate::Equal(left, right) => self.equation(left, right)?,
            &Predicate::Compares { ref low, ref high, is_strict } => {
                let (low, high) = (self.number(low)?, self.number(high)?);
                Atom::comparing(Comparison { low, high, is_strict })
            }
            Predicate::Component(part, whole) => {
                Atom::Component(self.component(part)?, self.component(whole)?)
            }
        })
    }

    /// CPSA states that a node is part of a transition as the fact `trans`. Of anything but a node,
    /// that is a fact like any other.
    fn fact(&self, fact: &draft::Fact) -> Result<Atom> {
        if let ("trans", [strand, at]) = (fact.predicate.as_str(), &fact.arguments[..])
            && self.strand(strand).is_ok()
            && (at.number().is_some() || self.index(at).is_ok())
        {
            return self.node(strand, at).map(Atom::Trans);
        }
        let fact =
            self.scope.fact_of_skeleton((fact.predicate, &fact.arguments), 0, Place::Formula)?;
        Ok(Atom::Assumes(Assumed::Fact.of(fact)))
    }

    fn number(&self, written: &Sexp) -> Result<Term> {
        match self.scope.term(written, Place::Formula)? {
            number if number.sort() == Sort::Nat => Ok(number),
            other => Err(not_a_number(written, other)),
        }
    }

    fn strand(&self, written: &Sexp) -> Result<Term> {
        self.scope.sorted(written, Sort::Strd, "a strand")
    }

    fn index(&self, written: &Sexp) -> Result<Term> {
        match written.number() {
            Some(_) => index(written),
            None => self.scope.sorted(written, Sort::Indx, "a position on a strand"),
        }
    }

    fn node(&self, strand: &Sexp, index: &Sexp) -> Result<NodeTerm> {
        Ok(NodeTerm { strand: self.strand(strand)?, index: self.index(index)? })
    }

    fn length(&self, role: &Sexp, strand: &Sexp, height: &Sexp) -> Result<Atom> {
        let (role, strand) = (self.context.role(role)?, self.strand(strand)?);
        let numeral =
            if height.is("idx") { height.args().first().unwrap_or(height) } else { height };
        if numeral.number().is_some() {
            number_in(
                numeral,
                "a height of this role",
                1,
                self.context.protocol.role(role).trace.len(),
            )?;
        }
        Ok(Atom::Length { role, strand, height: self.index(height)? })
    }

    fn param(&self, role: &Sexp, param: &Sexp, strand: &Sexp, value: &Sexp) -> Result<Atom> {
        let role = self.context.role(role)?;
        let param = self.context.param(role, param)?.number();
        let (strand, term) = (self.strand(strand)?, self.scope.term(value, Place::Formula)?);
        if matches!(term.sort(), Sort::Strd | Sort::Indx) {
            return Err(wrong_sort(value, term, "the value of a role's variable"));
        }
        Ok(Atom::Param { role, param, strand, value: term })
    }

    fn equation(&self, left: &Sexp, right: &Sexp) -> Result<Atom> {
        let load = |written: &Sexp, other: &Sexp| match written.number() {
            Some(_) if self.index(other).is_ok() => index(written),
            _ => self.scope.term(written, Place::Formula),
        };
        let (first, second) = (load(left, right)?, load(right, left)?);
        if (first.sort() == Sort::Strd) != (second.sort() == Sort::Strd) {
            let (written, term) =
                if first.sort() == Sort::Strd { (right, second) } else { (left, first) };
            return Err(wrong_sort(written, term, "equal to a strand"));
        }
        Ok(Atom::Equal(first, second))
    }

    fn component(&self, written: &Sexp) -> Result<Term> {
        match self.scope.term(written, Place::Formula)? {
            term if term.sort() == Sort::Strd => {
                Err(wrong_sort(written, term, "part of a message"))
            }
            term => Ok(term),
        }
    }
}

fn prec(first: NodeTerm, second: NodeTerm, at: &Span) -> Result<Atom> {
    if first.strand == second.strand {
        return Err(at
            .error("both nodes of this `prec` are on one strand")
            .with_help("remove it: the events of a strand are ordered already"));
    }
    Ok(Atom::Prec(first, second))
}
