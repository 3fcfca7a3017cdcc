//! Whom a claim speaks of, and what it assumes and gives up (docs/semantics.md, "Claims").
//!
//! This is a second account of `model/premises.rs`, written apart from the one that the search uses.
//! To assume too little here only loses proofs. To assume too much would prove another claim.

use super::facts::Fact;
use crate::algebra::{Op, Sort, Term, Var};
use crate::model::{
    Assumed, Assumption, Claim, Kept, Likeness, Property, Protocol, Reveal, RoleId, Secret, When,
    shared_variables,
};

/// Its terms are over the parameters of the claiming role.
#[derive(Clone)]
pub struct Premises {
    pub role: RoleId,
    /// How many events a claimant has.
    pub length: usize,
    /// The roles whose runs can be claimants.
    pub kinds: Vec<(RoleId, Likeness)>,
    pub assumed: Vec<Assumption>,
    /// Only secrecy and guessing speak of what comes after the end, so only there does `leak-after` count.
    pub reveals: Vec<Reveal>,
    /// For injectivity, the parameters that claimants share if their reveals count together.
    pub shared: Option<Vec<Var>>,
    /// The secret of `unguessable`.
    pub password: Option<Term>,
    guarded: Vec<(Term, Option<When>)>,
    looks_ahead: bool,
}

impl Premises {
    /// `sent` has the atoms that roles could be the first to send as long-term keys.
    pub fn new(protocol: &Protocol, role: RoleId, claim: &Claim, sent: &[Term]) -> Self {
        let claiming = protocol.role(role);
        let length = claim.at.map_or(claiming.length(), |position| position + 1);
        let looks_ahead = matches!(claim.property, Property::Secret(_) | Property::Unguessable(_));
        let mut reveals = claim.reveals.clone();
        reveals.retain(|reveal| looks_ahead || reveal.when == When::AnyTime);
        let given_up = |atom: Term| {
            claim.reveals.iter().filter(|it| gives(it.secret, atom)).map(|it| it.when).min()
        };
        let guard = |atom: Term| {
            let aliases =
                claim.reveals.iter().filter(|it| it.secret.is_alias(protocol, role, atom));
            aliases.map(|it| it.when).chain(given_up(atom)).min()
        };

        let names = claim.trusted.as_ref().unwrap_or(&claiming.params);
        let forms = key_forms(protocol.messages().chain(claim.own_terms()));
        let keys = keys_of_names(forms, names, claim.trusted.is_some());
        let safe = keys.iter().filter(|&&key| given_up(key) != Some(When::AnyTime));
        let safe = safe.map(|&key| match sent.iter().any(|&atom| may_be(atom, key)) {
            true => Assumed::PenNonOrig.of(key),
            false => Assumed::NonOrig.of(key),
        });
        let mut assumed: Vec<Assumption> = safe.chain(claim.added.iter().copied()).collect();
        for it in assumed.iter_mut().filter(|it| it.kind == Assumed::NonOrig) {
            if guard(it.term).is_some_and(|when| looks_ahead || when == When::AnyTime) {
                it.kind = Assumed::PenNonOrig;
            }
        }

        let own = claiming.assumptions.iter().filter(|it| it.height <= length);
        let secrets = own
            .map(|it| it.assumption)
            .chain(claim.added.iter().copied())
            .filter(|it| it.is_uniqueness() || it.is_secrecy());
        let secrets = secrets.map(|it| it.term).chain(keys).filter(|_| !reveals.is_empty());
        let guarded = secrets.map(|atom| (atom, guard(atom))).collect();

        let kin = |other| Some((other, protocol.as_kin(other, role, length)?));
        let kinds = protocol.role_ids().filter_map(kin).collect();
        let shared = match &claim.property {
            Property::Agree { on, injective: true, .. } => Some(shared_variables(on)),
            _ => None,
        };
        let password = claim.password();
        Premises { role, length, kinds, assumed, reveals, shared, password, guarded, looks_ahead }
    }

    pub fn may_guess(&self, atom: Term) -> bool {
        self.password.is_some_and(|password| may_be(atom, password))
    }

    /// What it gives up as whole messages, each over the parameters of its own role.
    pub fn messages(&self) -> impl Iterator<Item = Term> {
        self.reveals.iter().filter_map(|reveal| reveal.secret.message())
    }

    pub fn likeness(&self, kind: RoleId) -> Option<&Likeness> {
        self.kinds.iter().find(|it| it.0 == kind).map(|it| &it.1)
    }

    /// The claiming role's values that count in a claimant of this `kind`, which has its `own`.
    pub fn values(
        &self,
        protocol: &Protocol,
        kind: RoleId,
        own: &[Term],
        height: usize,
    ) -> Vec<Term> {
        let Some(likeness) = self.likeness(kind) else { return Vec::new() };
        let counted = if self.looks_ahead { likeness.height } else { self.length };
        let mut values = likeness.bindings(own);
        values.truncate(protocol.role(self.role).params_at(height.min(counted)).len());
        values
    }

    /// What is true of a claimant with these values.
    pub fn facts(&self, values: &[Term]) -> Vec<Fact> {
        let is_bound = |fact: &Fact| match *fact {
            Fact::Has(Assumption { term, .. }) | Fact::Guarded(term, _) => {
                term.vars().all(|var| var.number() < values.len())
            }
            _ => false,
        };
        let guards = self.guarded.iter().map(|&(atom, from)| Fact::Guarded(atom, from));
        let facts = self.assumed.iter().copied().map(Fact::Has).chain(guards).filter(is_bound);
        facts.map(|fact| fact.map(&|term| term.instantiate(values))).collect()
    }

    /// How a role's or a rule's assumption is read: a reveal overrides `non-orig`. `stated` has
    /// what the roles and the claim assume.
    pub fn weaken(&self, protocol: &Protocol, it: Assumption, stated: &[Assumption]) -> Assumption {
        let may_give = |reveal: &Reveal| match reveal.secret {
            Secret::Term(term) | Secret::Kept(Kept { atom: term, .. }) => {
                let may_be_key = term.is_long_term()
                    || stated.contains(&Assumed::NonOrig.of(term))
                    || reveal.secret.is_alias(protocol, self.role, it.term);
                let is_alike = match term.sort() {
                    Sort::Expt => it.term.sort() == Sort::Rndx,
                    _ => may_be(it.term, term),
                };
                is_alike && (may_be_key || !it.term.is_long_term())
            }
            Secret::AllExponents => it.term.sort() == Sort::Rndx,
            Secret::Message(_) | Secret::OfOthers(_) => false,
        };
        match it.kind {
            Assumed::NonOrig if self.reveals.iter().any(may_give) => {
                Assumed::PenNonOrig.of(it.term)
            }
            _ => it,
        }
    }
}

fn gives(secret: Secret, atom: Term) -> bool {
    match secret {
        Secret::Term(term) => term == atom || term.power_of(atom) != 0,
        Secret::AllExponents => atom.sort() == Sort::Rndx,
        Secret::Kept(_) | Secret::Message(_) | Secret::OfOthers(_) => false,
    }
}

/// Whether two atoms, of any roles, have an instance in common.
fn may_be(a: Term, b: Term) -> bool {
    let form = |key: Term| (key.op(), key.uninverted().op());
    a.sort() == b.sort() && (!a.is_long_term() || !b.is_long_term() || form(a) == form(b))
}

/// One long-term key of each form that is `used`. To share a key with oneself is a form.
pub fn key_forms(used: impl Iterator<Item = Term>) -> Vec<Term> {
    let form = |key: &Term| (key.op(), key.args()[0].sort(), is_own(*key));
    let mut keys: Vec<Term> = Vec::new();
    for term in used {
        term.each_long_term(&mut |key| {
            let key = key.uninverted();
            keys.extend(keys.iter().all(|it| form(it) != form(&key)).then_some(key));
        });
    }
    keys
}

fn is_own(key: Term) -> bool {
    key.args().len() == 2 && key.args()[0] == key.args()[1]
}

/// The secret keys of the names among `params`: of each form in use, or for `all_pairs` of them.
fn keys_of_names(forms: Vec<Term>, params: &[Var], all_pairs: bool) -> Vec<Term> {
    let names = || params.iter().filter(|var| var.sort() == Sort::Name).map(|var| var.term());
    let mut keys = Vec::new();
    for (form, a) in forms.into_iter().flat_map(|it| names().map(move |a| (it, a))) {
        match form.op() {
            Some(op @ (Op::Ltk | Op::Bltk)) => {
                let others = names().filter(|&b| all_pairs || (a == b) == is_own(form));
                keys.extend(others.map(|b| Term::app(op, &[a, b])));
            }
            op => keys.extend(op.map(|op| Term::app(op, &[a]).inverse())),
        }
    }
    keys
}
