//! The protocol in which a claim is judged, which has roles for the claim's reveals.

use super::{
    Assumed, Assumption, Atom, Claim, Event, Kept, Protocol, Reveal, Role, RoleId, RoleKind,
    Secret, When,
};
use crate::algebra::{Sort, Symbol, Term, Var};

impl Claim {
    /// `written` with the roles of `leak-old`, and after them those that reveal a value. What may
    /// be revealed is no longer `non-orig` in any role or rule, since that would forbid the reveal
    /// and let the claim hold for no reason.
    pub fn protocol(&self, written: &Protocol, role: RoleId) -> Protocol {
        let mut protocol = written.with_leaks();
        if self.reveals.is_empty() {
            return protocol;
        }
        let of_roles =
            written.roles.iter().flat_map(|role| &role.assumptions).map(|it| it.assumption);
        let stated: Vec<Assumption> = of_roles.chain(self.added.iter().copied()).collect();
        // A variable that nothing assumes to be a lasting secret is not meant for a name's key.
        let may_be_key = |secret: Secret, key: Term| match secret {
            Secret::Term(term) | Secret::Kept(Kept { atom: term, .. }) => {
                term.is_long_term()
                    || stated.contains(&Assumed::NonOrig.of(term))
                    || secret.is_alias(written, role, key)
            }
            Secret::AllExponents => true,
        };
        let weaken = |it: &mut Assumption| {
            let is_given = self.live_reveals().any(|Reveal { secret, .. }| {
                secret.may_cover(it.term)
                    && (!it.term.is_long_term() || may_be_key(secret, it.term))
            });
            if it.kind == Assumed::NonOrig && is_given {
                it.kind = Assumed::PenNonOrig;
            }
        };
        let inherited = protocol.roles.iter_mut().flat_map(|role| &mut role.assumptions);
        inherited.for_each(|it| weaken(&mut it.assumption));
        let cases = protocol.rules.iter_mut().flat_map(|rule| &mut rule.sentence.conclusions);
        for atom in cases.flat_map(|case| &mut case.atoms) {
            if let Atom::Assumes(it) = atom {
                weaken(it);
            }
        }
        protocol.roles.extend([When::AnyTime, When::AfterRun].map(Role::reveal));
        protocol
    }
}

impl Role {
    /// Hands a value to the adversary. The value does not originate there.
    fn reveal(when: When) -> Role {
        // No model can spell these names.
        let name = match when {
            When::AnyTime => "reveal at any time",
            When::AfterRun => "reveal after the run",
        };
        let x = Var::parameter(0, Sort::Mesg, Symbol::new("x"));
        let role = Role::new(Symbol::new(name), vec![x], vec![Event::send(x.term())]);
        Role { kind: RoleKind::Reveal(when), ..role }
    }

    pub fn is_reveal(&self) -> bool {
        matches!(self.kind, RoleKind::Reveal(_))
    }
}

impl Protocol {
    /// The role that reveals a value at this time, in the protocol of a claim that has reveals.
    pub fn reveal_role(&self, when: When) -> Option<RoleId> {
        self.role_ids().rfind(|&id| self.role(id).kind == RoleKind::Reveal(when))
    }
}
