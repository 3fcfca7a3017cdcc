//! A protocol: its roles, and then its rules, leaks and claims, any of which may name any role.
//! What a role states becomes a rule about each strand that is long enough to bind the statement's
//! variables.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::context::{Context, Definition};
use super::scope::Scope;
use super::sentence::{disjuncts, renumbered, vars_of};
use super::{claims, compromise, divergence, role, sentence, theory};
use crate::algebra::{Sort, Symbol, Term, Var};
use crate::load::draft::{self, Branch, Statement};
use crate::load::faults::{check_room, number_in};
use crate::model::{Algebra, Atom, Protocol, Role, RoleId, Rule, Sentence, Signature};
use crate::syntax::{Result, limits};

/// Checks a protocol, of which the herald or the command line may expect an `algebra`.
pub fn check(
    draft: &draft::Protocol,
    algebra: Option<Algebra>,
    is_spdl: bool,
) -> Result<Definition<'_>> {
    if let ((Algebra::DiffieHellman, at), Some(Algebra::Basic)) = (&draft.algebra, algebra) {
        return Err(at
            .error("the herald or the command line asks for the algebra `basic`")
            .with_help("remove that option, or make it `diffie-hellman`"));
    }
    let mut free = Signature::new(draft.algebra.0, &draft.language)?;
    free.has_sums = theory::applies(&draft.source, &["xor", "zero"], &free);
    free.has_group_hash = theory::applies(&draft.source, &[Signature::GROUP_HASH], &free);
    let signature = Arc::new(Signature { theory: theory::check(draft, &free)?, ..free });
    let mut protocol = Protocol {
        name: draft.name,
        signature: Arc::clone(&signature),
        roles: vec![Role::listener()],
        rules: Vec::new(),
        lemmas: Vec::new(),
        leaks: Vec::new(),
        is_automatic: false,
        is_spdl,
        source: draft.source.clone(),
        location: draft.source.location(),
    };
    let mut names = FxHashSet::from_iter([Role::listener().name]);
    let roles = draft.roles.iter().enumerate().map(|(count, written)| {
        check_room(count, &written.at, "roles")?;
        let cheqs = draft.statements.iter().filter(|it| it.role == count && is_own(it, &signature));
        role::check(written, &Vec::from_iter(cheqs), &signature)
    });
    for (role, written) in all(roles)?.into_iter().zip(&draft.roles) {
        if !names.insert(role.name) {
            let error = written.name.error(format!("a second role named `{}`", role.name));
            return Err(error.with_help("rename one of them"));
        }
        protocol.roles.push(role);
    }
    let uncompared = divergence::check(&protocol, &draft.roles)?;
    add_statements(&mut protocol, draft, &signature)?;
    Ok(Definition { protocol: Arc::new(protocol), draft, uncompared })
}

/// In an equational protocol, a `cheq` is part of its role and not a rule.
fn is_own(statement: &Statement, signature: &Signature) -> bool {
    signature.theory.is_some() && statement.as_cheq().is_some()
}

pub fn stated_as_rules<'a>(
    draft: &'a draft::Protocol,
    signature: &'a Signature,
) -> impl Iterator<Item = &'a Statement> {
    draft.statements.iter().filter(|statement| !is_own(statement, signature))
}

/// Every outcome, or else the first error with some of the others.
fn all<T>(outcomes: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut values = Vec::new();
    let errors = outcomes.filter_map(|outcome| outcome.map(|value| values.push(value)).err());
    match &errors.take(limits::ERRORS).collect::<Vec<_>>()[..] {
        [] => Ok(values),
        [first, others @ ..] => Err(first.clone().with_others(others)),
    }
}

fn add_statements(
    protocol: &mut Protocol,
    draft: &draft::Protocol,
    signature: &Signature,
) -> Result<()> {
    let context = Context { protocol, signature };
    let rules = draft.rules.iter().map(|rule| {
        let sentence = sentence::check(&rule.sentence, context)?;
        Ok(Rule { name: rule.name, sentence: sentence.into_rule(), owner: None })
    });
    let lemmas = draft.lemmas.iter().map(|lemma| {
        let sentence = sentence::check(&lemma.sentence, context)?;
        Ok(Rule { name: lemma.name, sentence, owner: None })
    });
    let lemmas = all(lemmas)?;
    let statements = stated_as_rules(draft, signature).map(|it| rule(it, context));
    let rules = rules.chain(statements).collect::<Result<_>>()?;
    let leaks = draft.leaks.iter().map(|leak| compromise::leak(leak, context));
    (protocol.rules, protocol.leaks) = (rules, leaks.collect::<Result<_>>()?);
    protocol.lemmas = lemmas;
    mark_tests(protocol);
    let (roles, context) =
        (draft.roles.iter().zip((1..).map(RoleId)), Context { protocol, signature });
    let claims = all(roles.clone().map(|(written, id)| {
        let claims = written.claims.as_ref().map_err(Clone::clone)?;
        all(claims.iter().map(|claim| claims::claim(claim, id, context)))
    }))?;
    for ((written, id), claims) in roles.zip(claims) {
        let context = Context { protocol, signature };
        let clone_of = written.clone_of.as_ref().map(|it| branch(it, id, context)).transpose()?;
        protocol.roles[id.0].actor = claims::actor(written, id, context)?;
        (protocol.roles[id.0].claims, protocol.roles[id.0].clone_of) = (claims, clone_of);
    }
    Ok(())
}

fn mark_tests(protocol: &mut Protocol) {
    let mut stated = protocol.rules.clone();
    stated.retain(|it| {
        it.owner.is_some() && it.sentence.concluded().any(|it| it.comparison().is_some())
    });
    for rule in stated {
        if let Some((role, _, height)) = protocol.reach(rule.sentence.antecedent[0]) {
            let role = &mut protocol.roles[role.0];
            role.first_test = Some(role.untested_length().min(height - 1));
        }
    }
}

/// The role that `id` says it branches from, and how many events they share.
fn branch(written: &Branch, id: RoleId, context: Context) -> Result<(RoleId, usize)> {
    let Branch { role: name, height, at } = written;
    let original = context.role(name)?;
    let most = context.protocol.role(original).trace.len();
    let height = number_in(height, "a height of that role", 1, most)?;
    if original == id || context.protocol.likeness(id, original, height).is_none() {
        return Err(at
            .error(format!("this role does not branch from `{name}` at height {height}"))
            .with_help("name another role, whose events up to there differ only in their names"));
    }
    Ok((original, height))
}

pub fn rule(statement: &Statement, context: Context) -> Result<Rule> {
    let &Statement { name, height, keyword, ref at, .. } = statement;
    let id = RoleId(statement.role + 1);
    let role = context.protocol.role(id);
    let strand = Var::parameter(role.params.len(), Sort::Strd, Symbol::new("z"));
    let scope = Scope::of_role(context.signature, role);
    let conclusions = disjuncts(&statement.conclusions, &scope, strand.number() + 1, context)?;
    let used = vars_of(conclusions.iter().flat_map(|disjunct| &disjunct.atoms));
    let mut universals: Vec<Var> =
        role.params.iter().copied().filter(|var| used.contains(var)).collect();
    let earliest = universals.last().map_or(1, |var| role.height_of(var.term()));
    if let Some(late) = universals.last().filter(|_| height.is_some_and(|it| it < earliest)) {
        return Err(at
            .error(format!("the role has not yet used `{}` at this `{keyword}`", late.name()))
            .with_help(format!("`{}` first appears in event {earliest}", late.name())));
    }
    let height = Term::index(height.unwrap_or(earliest));
    let mut antecedent = vec![Atom::Length { role: id, strand: strand.term(), height }];
    antecedent.extend(universals.iter().map(|var| Atom::Param {
        role: id,
        param: var.number(),
        strand: strand.term(),
        value: var.term(),
    }));
    universals.push(strand);
    let sentence = renumbered(Sentence { universals, antecedent, conclusions });
    Ok(Rule { name, sentence, owner: Some(id) })
}
