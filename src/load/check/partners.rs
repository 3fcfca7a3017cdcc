//! How far a claim reaches, and what its claimant shares with a partner.

use super::context::Context;
use super::scope::Scope;
use super::sentence::renumbered;
use super::terms::Place;
use crate::algebra::{Op, Sort, Symbol, Term, Var};
use crate::load::draft::Agreed;
use crate::model::{Assumed, Assumption, Atom, Disjunct, Role, RoleId, Rule, Sentence};
use crate::syntax::{Diagnostic, Result, Sexp, Span};

/// The events of a role that a claim speaks of.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    pub role: &'a Role,
    pub at: Option<usize>,
}

impl Reach<'_> {
    /// Refuses a term with a variable that a claimant has not used by its end.
    pub fn require(self, term: Term, written: &Span) -> Result<()> {
        self.require_all(term.vars(), written)
    }

    /// As `require`, but a run may be meant for a name before any event shows it.
    pub fn require_but_names(self, term: Term, written: &Span) -> Result<()> {
        self.require_all(term.vars().filter(|var| var.sort() != Sort::Name), written)
    }

    pub fn require_all(self, vars: impl Iterator<Item = Var>, written: &Span) -> Result<()> {
        let first_uses = vars.map(|var| (self.role.height_of(var.term()) - 1, var));
        match (first_uses.max_by_key(|&(first, _)| first), self.at) {
            (Some((first, var)), Some(end)) if first > end => Err(written
                .error(format!("`{}` is not yet bound at position {end}", var.name()))
                .with_help(format!(
                    "role `{}` first uses it at position {first}, so write `(at {first})` or later",
                    self.role.name
                ))),
            _ => Ok(()),
        }
    }
}

/// Each term of the claimant, with that of `partner`.
pub fn agreed(
    written: &[Agreed],
    partner: RoleId,
    (scope, reach): (&Scope, Reach),
    context: Context,
) -> Result<Vec<(Term, Term)>> {
    let its_scope = Scope::of_role(context.signature, context.protocol.role(partner));
    let pair = |[mine, theirs]: &Agreed| {
        // A name that is quoted in place of an equation is a variable, as in a formula.
        let term = |scope: &Scope, side: &Sexp| match side.text() {
            Some(_) if mine.span().range() == theirs.span().range() => {
                Ok(scope.lookup(side)?.term())
            }
            _ => scope.term(side, Place::Formula),
        };
        let (own, other) = (term(scope, mine)?, term(&its_scope, theirs)?);
        reach.require_but_names(own, mine.span())?;
        if can_agree(own, other) { Ok((own, other)) } else { Err(two_sorts(mine, own, other)) }
    };
    written.iter().map(pair).collect()
}

/// `with-partner`: a fact about the claimant, and the rule by which that calls for a partner.
pub fn partner_rule(partner: RoleId, on: &[(Term, Term)], context: Context) -> (Assumption, Rule) {
    let (name, role) = (Symbol::new("with-partner"), context.protocol.role(partner));
    let height = context.protocol.agreement_height(partner, on);
    let new = |number, sort| Var::parameter(role.params.len() + number, sort, Symbol::new("x"));
    let universals: Vec<Var> = (1..=on.len()).map(|number| new(number, Sort::Mesg)).collect();
    let (strand, mut existentials) = (new(0, Sort::Strd).term(), vec![new(0, Sort::Strd)]);
    let mut atoms = vec![Atom::Length { role: partner, strand, height: Term::index(height) }];
    for &var in role.params.iter().filter(|&&var| on.iter().any(|(_, its)| its.mentions(var))) {
        atoms.push(Atom::Param { role: partner, param: var.number(), strand, value: var.term() });
        existentials.push(var);
    }
    atoms.extend(universals.iter().zip(on).map(|(var, &(_, its))| Atom::Equal(var.term(), its)));
    let fact = |terms: Vec<Term>| Assumed::Fact.of(Term::app(Op::Fact(name), &terms));
    let antecedent = vec![Atom::Assumes(fact(universals.iter().map(|var| var.term()).collect()))];
    let conclusions = vec![Disjunct { existentials, atoms }];
    let sentence = renumbered(Sentence { universals, antecedent, conclusions });
    (fact(on.iter().map(|&(mine, _)| mine).collect()), Rule { name, sentence, owner: None })
}

/// Whether the sorts of two terms have a value in common.
pub fn can_agree(first: Term, second: Term) -> bool {
    first.sort().admits(second) || second.sort().admits(first)
}

pub fn two_sorts(name: &Sexp, first: Term, second: Term) -> Diagnostic {
    let [first, second] = [first.sort(), second.sort()].map(Sort::name);
    name.error(format!("`{name}` has sort `{first}` in one role and `{second}` in another"))
        .with_help("give it the same sort in both")
}

pub fn regular_role(name: &Sexp, context: Context) -> Result<RoleId> {
    match context.role(name)? {
        RoleId::LISTENER => Err(name.error("expected the name of a role")),
        role => Ok(role),
    }
}
