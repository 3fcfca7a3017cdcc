//! The secrets that the runs of each role keep: those that outlast a run, and those that do not.

use super::{Assumed, Assumption, Atom, Kept, Protocol, Role, RoleId, RoleKind, Rule};
use crate::algebra::{Matcher, Op, Sort, Symbol, Term, Var, VarMask};

/// How long a chain of rules is followed from a fact to a secret.
const MAX_ROUNDS: usize = 8;
/// The most names in a value of a private function that counts as a lasting key.
const MAX_NAMES: usize = 3;

impl Protocol {
    /// What any role declares `long-term`, or assumes secret and does not make fresh. `claiming` has
    /// the role that makes a claim, and what the claim assumes besides.
    pub fn lasting_secrets(&self, claiming: (RoleId, &[Assumption])) -> Vec<Kept> {
        self.kept(|id, role| {
            let added = if id == claiming.0 { claiming.1 } else { &[] };
            let mut assumed: Vec<Assumption> =
                role.assumptions.iter().map(|it| it.assumption).collect();
            assumed.extend(self.concluded_of(id, added).into_iter().filter_map(assumption));
            let is_fresh = |atom: Term| {
                let mut unique = assumed.iter().filter(|it| it.is_uniqueness());
                unique.any(|it| it.term.uninverted() == atom.uninverted())
            };
            let secrets = assumed.iter().filter(|it| it.is_secrecy()).map(|it| it.term);
            let lasting = secrets.filter(|&atom| atom.is_long_term() || !is_fresh(atom));
            lasting.chain(role.long_term.iter().copied()).collect()
        })
    }

    /// What roles make fresh, do not send in the clear, and do not declare `long-term`.
    pub fn ephemeral_secrets(&self) -> Vec<Kept> {
        self.kept(|_, role| {
            let is_bare = |atom: &Term| {
                let mut messages = role.trace.iter().map(|event| event.message);
                messages.any(|message| message.components().contains(atom))
            };
            let assumed = role.assumptions.iter().map(|it| it.assumption);
            let fresh = assumed.filter(|it| it.is_uniqueness() && it.term.sort() != Sort::Pval);
            let halves = fresh.flat_map(|it| [it.term, it.term.inverse()]);
            halves.filter(|atom| !is_bare(atom) && !role.long_term.contains(atom)).collect()
        })
    }

    /// The values of private functions that outlast a run of `role` as its keys do: each constant, and
    /// each form that some role or equation applies to names alone, for the names of that run.
    pub fn private_function_keys(&self, role: RoleId) -> Vec<Term> {
        let names = self.role(role).params.iter().filter(|var| var.sort() == Sort::Name);
        let mut keys = Vec::new();
        for form in self.private_values().into_iter().filter(|&form| is_of_names(form)) {
            let (vars, mut choices) = (Vec::from_iter(form.vars()), vec![Vec::new()]);
            for _ in &vars {
                let longer = |chosen: &Vec<Term>| {
                    Vec::from_iter(names.clone().map(|name| [&chosen[..], &[name.term()]].concat()))
                };
                choices = choices.iter().flat_map(longer).collect();
            }
            for chosen in choices {
                let image = &mut |var| {
                    vars.iter().position(|&it| it == var).map_or(Var::term(var), |at| chosen[at])
                };
                let key = form.substitute(VarMask::ALL, image);
                keys.extend((!keys.contains(&key)).then_some(key));
            }
        }
        keys
    }

    /// The private functions of which some value is none of the `private_function_keys`.
    pub fn other_private_functions(&self) -> Vec<Symbol> {
        let others = self.private_values().into_iter().filter(|&value| !is_of_names(value));
        let mut functions = Vec::new();
        for value in others {
            if let Some(Op::Function(function)) = value.op()
                && !functions.contains(&function.name)
            {
                functions.push(function.name);
            }
        }
        functions
    }

    fn private_values(&self) -> Vec<Term> {
        let of_roles = self
            .roles
            .iter()
            .flat_map(|role| (0..role.trace.len()).flat_map(|index| role.terms_at(index)));
        let variants = self.signature.theory.into_iter().flat_map(|theory| theory.variants());
        let mut values = Vec::new();
        let mut note = |term: Term, is_of_role: bool| {
            term.each_subterm(&mut |part| {
                let is_private =
                    matches!(part.op(), Some(Op::Function(it)) if !it.is_public && !it.is_defined);
                values.extend((is_private && (is_of_role || is_of_names(part))).then_some(part));
            });
        };
        of_roles.for_each(|term| note(term, true));
        variants
            .flat_map(|it| it.args.into_iter().chain([it.result]))
            .for_each(|term| note(term, false));
        values
    }

    fn kept(&self, atoms_of: impl Fn(RoleId, &Role) -> Vec<Term>) -> Vec<Kept> {
        let mut all = Vec::new();
        for id in self.role_ids().filter(|&id| self.role(id).kind == RoleKind::Regular) {
            let role = self.role(id);
            for atom in atoms_of(id, role).into_iter().filter(|atom| atom.is_atom()) {
                let kept = Kept { role: id, atom, may_be_fresh: role.acquires(atom) };
                if !all.contains(&kept) {
                    all.push(kept);
                }
            }
        }
        all
    }

    /// What rules and statements may conclude of a run of `role` that has the `added` assumptions,
    /// over its parameters. What else a rule asks for is taken to be true.
    pub fn concluded_of(&self, role: RoleId, added: &[Assumption]) -> Vec<Atom> {
        let own = self.role(role).assumptions.iter().map(|it| it.assumption);
        let mut assumed: Vec<Assumption> = own.chain(added.iter().copied()).collect();
        let mut concluded: Vec<Atom> = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let before = concluded.len();
            for atom in self.rules.iter().flat_map(|rule| self.instances(rule, role, &assumed)) {
                concluded.extend((!concluded.contains(&atom)).then_some(atom));
            }
            let new = concluded[before..].iter().copied().filter_map(assumption);
            if new.clone().next().is_none() {
                break;
            }
            assumed.extend(new);
        }
        concluded
    }

    /// The conclusions of `rule` whose variables are parameters of `role`, by what the antecedent
    /// says of a run of it and by one of the things that are `assumed` of that.
    fn instances(&self, rule: &Rule, role: RoleId, assumed: &[Assumption]) -> Vec<Atom> {
        let (antecedent, mut known, mut found) =
            (&rule.sentence.antecedent, Matcher::default(), Vec::new());
        for atom in antecedent {
            if let Atom::Param { role: id, param, value, .. } = *atom
                && let (Some(var), param) = (value.var(), self.role(id).params[param].term())
                && id == role
                && var.sort().admits(param)
            {
                known.bind(var, param);
            }
        }
        let mut note = |known: &mut Matcher| {
            let is_bound = |atom: &Atom| atom.terms().iter().all(|&term| known.binds_all(term));
            let bound = rule.sentence.concluded().filter(is_bound);
            found.extend(bound.map(|atom| atom.map(|term| known.apply(term))));
            false
        };
        note(&mut known);
        for wanted in antecedent.iter().copied().filter_map(assumption) {
            for given in assumed.iter().filter(|given| given.kind == wanted.kind) {
                known.each_match(wanted.term, given.term, &mut note);
            }
        }
        found
    }

    /// The rules that make something secret which is no role's to keep, and so is never given up.
    pub fn rules_with_secrets_of_their_own(&self, claiming: (RoleId, &[Assumption])) -> Vec<&Rule> {
        let is_secret = |atom: Atom| assumption(atom).is_some_and(Assumption::is_secrecy);
        let is_about = |rule: &Rule, role: RoleId| {
            let added = if role == claiming.0 { claiming.1 } else { &[] };
            let own = self.role(role).assumptions.iter().map(|it| it.assumption);
            let concluded = self.concluded_of(role, added).into_iter().filter_map(assumption);
            let assumed: Vec<Assumption> =
                own.chain(concluded).chain(added.iter().copied()).collect();
            self.instances(rule, role, &assumed).into_iter().any(is_secret)
        };
        let with_secrets =
            self.rules.iter().filter(|rule| rule.sentence.concluded().any(is_secret));
        with_secrets.filter(|rule| !self.role_ids().any(|role| is_about(rule, role))).collect()
    }
}

fn is_of_names(term: Term) -> bool {
    term.vars().all(|var| var.sort() == Sort::Name) && term.vars().count() <= MAX_NAMES
}

fn assumption(atom: Atom) -> Option<Assumption> {
    if let Atom::Assumes(assumption) = atom { Some(assumption) } else { None }
}

impl Role {
    /// Whether it draws the atom fresh, or is sent it.
    fn acquires(&self, atom: Term) -> bool {
        let draws =
            |it: Assumption| it.is_uniqueness() && it.term.uninverted() == atom.uninverted();
        self.assumptions.iter().any(|it| draws(it.assumption)) || self.is_sent(atom)
    }

    pub fn is_sent(&self, atom: Term) -> bool {
        let first = Assumed::UniqOrig.of(atom).first_in(&self.trace);
        first.is_some_and(|index| self.trace[index].is_recv())
    }
}
