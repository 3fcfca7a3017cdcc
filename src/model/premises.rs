//! What a claim speaks of: its claimants, and what it assumes of them (docs/semantics.md).

use std::sync::Arc;

use super::compromise::may_be;
use super::protocol::mark_determined;
use super::{
    Assumed, Assumption, Choice, Claim, Compromise, Instance, Likeness, Problem, Property,
    Protocol, Reveal, Role, RoleId, When,
};
use crate::algebra::{Op, Sort, Term, Var, VarSupply};

/// A role whose runs are runs of the claiming role, which is `likeness.role`.
#[derive(Clone, Debug)]
pub struct Claimant {
    pub role: RoleId,
    pub likeness: Likeness,
    /// How many events it has at least. Past its end, more events bring the keys of more names.
    pub height: usize,
}

impl Claim {
    /// How many events of the claiming `role` a claimant has.
    pub fn length(&self, role: &Role) -> usize {
        self.at.map_or(role.length(), |position| position + 1)
    }

    /// Whether all that it says is that its run can occur.
    pub fn is_reachability(&self) -> bool {
        matches!(&self.property, Property::Ensures { conclusions, .. } if conclusions.is_empty())
    }

    /// The terms that it keeps secret, agrees on, or gives up as messages.
    pub fn own_terms(&self) -> impl Iterator<Item = Term> {
        let on = self.property.partner().into_iter().flat_map(|(_, on)| on);
        let given = self.reveals.iter().filter_map(|reveal| reveal.secret.message());
        self.secret().or(self.password()).into_iter().chain(on.map(|(mine, _)| mine)).chain(given)
    }

    /// The long-term keys that it takes to be safe before it gives any up.
    pub fn safe_keys(&self, protocol: &Protocol, role: RoleId) -> Vec<Term> {
        let names = self.trusted.as_ref().unwrap_or(&protocol.role(role).params);
        keys_of(protocol.messages().chain(self.own_terms()), names, self.trusted.is_some())
    }

    /// The earliest time at which one of the claimant's own secrets may be revealed. That is when
    /// the claim gives it up, or gives up what is only another name for it.
    pub fn guard(&self, protocol: &Protocol, role: RoleId, atom: Term) -> Option<When> {
        let aliases = self.reveals.iter().filter(|it| it.secret.is_alias(protocol, role, atom));
        aliases.map(|it| it.when).chain(self.gives_up(atom)).min()
    }

    /// What this claim assumes of a run of `role`, over the role's parameters. A safe key that no
    /// role sends is `non-orig`, which then says the same as `pen-non-orig` and is quicker to use.
    pub fn assumptions(&self, protocol: &Protocol, role: RoleId) -> Vec<Assumption> {
        let sent = protocol.keys_sent();
        let kept = self.safe_keys(protocol, role).into_iter();
        let kept = kept.filter(|&key| self.gives_up(key) != Some(When::AnyTime));
        let safe = kept.map(|key| match sent.iter().any(|&atom| may_be(atom, key)) {
            true => Assumed::PenNonOrig.of(key),
            false => Assumed::NonOrig.of(key),
        });
        let is_revealed = |atom| self.guard(protocol, role, atom).is_some_and(|it| self.heeds(it));
        let weaken = |it: Assumption| match it.kind {
            Assumed::NonOrig if is_revealed(it.term) => Assumed::PenNonOrig.of(it.term),
            _ => it,
        };
        safe.chain(self.added.iter().copied()).map(weaken).collect()
    }

    /// The kinds of run that this claim speaks of, the claiming role's own first. A secret must
    /// outlast the end, so there is a kind for each later event that brings in a name.
    pub fn claimants(&self, protocol: &Protocol, role: RoleId) -> Vec<Claimant> {
        let claiming = protocol.role(role);
        let names = self
            .trusted
            .clone()
            .unwrap_or_else(|| claiming.names_at(claiming.trace.len()).collect());
        let mut heights = vec![self.length(claiming)];
        for height in names.iter().map(|name| claiming.height_of(name.term())) {
            let is_later = self.looks_ahead() && Some(&height) > heights.last();
            heights.extend(is_later.then_some(height));
        }
        let of_height = |height: usize| {
            let others = protocol.role_ids().filter(move |&other| other != role);
            let kin = others.filter_map(move |it| Some((it, protocol.as_kin(it, role, height)?)));
            let all = [(role, protocol.identity(role))].into_iter().chain(kin);
            all.map(move |(role, likeness)| Claimant { role, likeness, height })
        };
        heights.into_iter().flat_map(of_height).collect()
    }

    /// The atoms that a claimant takes to be secret before any is given up: its keys, and what
    /// the claim or the role assumes. Each comes with whether it is meant to outlast the run.
    pub fn secrets(&self, protocol: &Protocol, role: RoleId) -> Vec<(Term, bool)> {
        let claiming = protocol.role(role);
        let own = claiming.assumptions.iter().filter(|it| it.height <= self.length(claiming));
        let mut stated: Vec<_> = own.map(|it| it.assumption).chain(self.added.clone()).collect();
        stated
            .extend(self.safe_keys(protocol, role).into_iter().map(|key| Assumed::NonOrig.of(key)));
        stated.retain(|it| it.term.sort() != Sort::Pval);
        let is_fresh = |term: Term| {
            stated.iter().any(|it| it.is_uniqueness() && it.term.uninverted() == term.uninverted())
        };
        let mut secrets: Vec<(Term, bool)> = Vec::new();
        for it in stated.iter().filter(|it| it.is_uniqueness() || it.is_secrecy()) {
            let lasts = it.term.is_long_term()
                || !is_fresh(it.term)
                || claiming.long_term.contains(&it.term);
            secrets.extend((!secrets.contains(&(it.term, lasts))).then_some((it.term, lasts)));
        }
        secrets
    }

    /// Adds the reveals of one claimant, which has these `values`.
    fn allow(&self, (protocol, role): (&Protocol, RoleId), values: &[Term], to: &mut Compromise) {
        let image = |term: Term| term.instantiate(values);
        let is_bound = |term: &Term| is_bound(*term, values);

        let guarded = self.secrets(protocol, role).into_iter().map(|(term, _)| term);
        let guard = |term: Term| (image(term), self.guard(protocol, role, term));
        to.guarded.extend(guarded.filter(is_bound).map(guard));
        let live = self.live_reveals().filter(|it| it.secret.term().as_ref().is_none_or(is_bound));
        to.reveals.extend(live.map(|it| Reveal { secret: it.secret.map(image), ..it }));
        to.ends.push(self.length(protocol.role(role)) - 1);
    }

    /// The point of view of these claimants, which have the same values for the claiming role's
    /// `shared` parameters. `assumed` is over those parameters.
    pub fn point_of_view(
        &self,
        protocol: &Arc<Protocol>,
        claimants: &[&Claimant],
        shared: &[Var],
        assumed: &[Assumption],
    ) -> Problem {
        let mut supply = VarSupply::default();
        let (mut vars, mut strands, mut assumptions) = (Vec::new(), Vec::new(), Vec::new());
        let mut compromise = Compromise::default();
        let mut first: Option<Vec<Term>> = None;
        for &&Claimant { ref role, ref likeness, height } in claimants {
            let claiming = protocol.role(likeness.role);
            let mut bindings: Vec<Term> = Vec::new();
            for &param in protocol.role(*role).params_at(height) {
                let plays =
                    shared.iter().find(|it| likeness.param(it.number()) == Some(param.number()));
                let known = plays.zip(first.as_ref()).map(|(var, values)| values[var.number()]);
                vars.extend(known.is_none().then(|| supply.copy_of(param)));
                bindings.push(known.unwrap_or(vars[vars.len() - 1].term()));
            }
            let values = likeness.bindings(&bindings);
            let due = assumed.iter().filter(|it| is_bound(it.term, &values));
            assumptions.extend(due.map(|it| it.map(|term| term.instantiate(&values))));
            if *role != likeness.role {
                assumptions.extend(claiming.inherited(height, &values));
            }
            if !self.reveals.is_empty() {
                self.allow((protocol, likeness.role), &values, &mut compromise);
            }
            strands.push(Instance { role: *role, height, bindings });
            first.get_or_insert(values);
        }
        Problem {
            protocol: Arc::clone(protocol),
            vars,
            strands,
            precedes: Vec::new(),
            assumptions,
            constraints: Vec::new(),
            priorities: Vec::new(),
            goals: Vec::new(),
            compromise,
            annotations: Vec::new(),
            location: self.location.clone(),
        }
    }
}

/// Whether a run with these values has come far enough to give `term` one.
pub fn is_bound(term: Term, values: &[Term]) -> bool {
    term.vars().all(|var| var.number() < values.len())
}

/// The variables in which two claimants are alike if they are so in all that they agree `on`.
pub fn shared_variables(on: &[(Term, Term)]) -> Vec<Var> {
    let vars = || on.iter().flat_map(|(mine, _)| mine.vars());
    let mut determined = vec![false; vars().map(|var| var.number() + 1).max().unwrap_or(0)];
    on.iter().for_each(|&(mine, _)| mark_determined(mine, &mut determined));
    vars().filter(|var| std::mem::take(&mut determined[var.number()])).collect()
}

impl Protocol {
    /// The height at which `partner` has used all the variables that it must agree `on`.
    pub fn agreement_height(&self, partner: RoleId, on: &[(Term, Term)]) -> usize {
        on.iter().map(|&(_, theirs)| self.role(partner).height_of(theirs)).max().unwrap_or(1)
    }

    /// Each kind of long-term key that the protocol uses, for all the names in a run of `role`.
    pub fn long_term_keys(&self, role: RoleId) -> Vec<Term> {
        keys_of(self.messages(), &self.role(role).params, false)
    }

    /// Those of all its events, and the sides of each `cheq` of an equational protocol.
    pub fn messages(&self) -> impl Iterator<Item = Term> {
        self.roles.iter().flat_map(|role| (0..role.trace.len()).flat_map(|at| role.terms_at(at)))
    }

    /// The keys that roles are the first to send, other than those that they make up.
    fn keys_sent(&self) -> Vec<Term> {
        let of_role = |role: RoleId| {
            let is_key = move |choice: &Choice| {
                choice.fresh.kind == Assumed::UniqOrig
                    && matches!(choice.fresh.term.sort(), Sort::Skey | Sort::Akey | Sort::Rndx)
                    && !choice.is_notice
                    && (choice.made_up.is_none() || self.may_tie_to_key(role, *choice))
            };
            self.role(role).choices().into_iter().filter(is_key).map(|choice| choice.fresh.term)
        };
        self.role_ids().flat_map(of_role).collect()
    }
}

/// The keys of the names among `vars`, of each kind in `used`. Unless `all_pairs` are wanted, a name shares a key with
/// itself only if the protocol writes such a key, and likewise with another.
fn keys_of(used: impl Iterator<Item = Term>, vars: &[Var], all_pairs: bool) -> Vec<Term> {
    let names = vars.iter().filter(|var| var.sort() == Sort::Name).map(|var| var.term());
    let mut keys = Vec::new();
    let mut note = |key: Term| {
        if !keys.contains(&key) {
            keys.push(key);
        }
    };
    for term in used {
        term.each_long_term(&mut |key| match (key.uninverted().op(), &key.args().gather()[..]) {
            (Some(op @ (Op::Pubk(_) | Op::Dhk(_))), _) => {
                names.clone().for_each(|name| note(Term::app(op, &[name]).inverse()));
            }
            (Some(op @ (Op::Ltk | Op::Bltk)), &[first, second]) => {
                for a in names.clone() {
                    let is_wanted = |&b: &Term| all_pairs || (a == b) == (first == second);
                    for b in names.clone().filter(is_wanted) {
                        note(Term::app(op, &[a, b]));
                    }
                }
            }
            _ => {}
        });
    }
    keys
}
