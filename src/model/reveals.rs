//! The protocol in which a claim is judged. It gains roles for `leak-old` and for the claim's
//! reveals.

use super::{
    Assumed, Assumption, Atom, Claim, Disjunct, Event, Kept, Protocol, Reveal, Role, RoleId,
    RoleKind, Rule, Secret, Sentence, When,
};
use crate::algebra::{Op, Opening, Sort, Symbol, Term, Var};

impl Claim {
    /// `written` with the roles of `leak-old`, and after them those that reveal a value. What may
    /// be revealed is no longer `non-orig` in any role or rule, since that would forbid the reveal
    /// and let the claim hold for no reason.
    pub fn protocol(&self, written: &Protocol, role: RoleId) -> Protocol {
        let mut protocol = written.with_leaks();
        protocol.rules.extend(self.partner_rule.clone());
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
            Secret::AllExponents | Secret::Message(_) | Secret::OfOthers(_) => true,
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

    /// Whether it is judged in the protocol just as that is written.
    pub fn keeps_protocol(&self, written: &Protocol) -> bool {
        self.reveals.is_empty() && self.partner_rule.is_none() && written.leaks.is_empty()
    }
}

impl Role {
    /// Hands a value to the adversary. The value does not originate there.
    pub fn reveal(when: When) -> Role {
        // No model can spell these names.
        let name = match when {
            When::AnyTime => "reveal at any time",
            When::AfterRun => "reveal after the run",
        };
        let x = Var::parameter(0, Sort::Mesg, Symbol::new("x"));
        let role = Role::new(Symbol::new(name), vec![x], vec![Event::send(x.term())]);
        Role { kind: RoleKind::Reveal(when), ..role }
    }

    /// The least height at which it has carried each atom and `mesg` variable that `message` carries.
    /// With equations, that at which it has each one that is exposed there.
    pub fn height_carrying(&self, message: Term) -> Option<usize> {
        let mut height = Some(0);
        if let Some(theory) = self.theory {
            theory.each_exposed(message, &mut |part| {
                let is_value = part.is_atom() || part.is_indeterminate();
                height = height.max(is_value.then(|| self.height_of(part)));
            });
            return height;
        }
        message.each_carried(&mut |part| {
            if part.is_atom() || part.is_indeterminate() {
                let first =
                    self.trace[..self.length()].iter().position(|it| it.message.carries(part));
                height = height.zip(first).map(|(height, first)| height.max(first + 1));
            }
        });
        height
    }

    /// A `mesg` variable that `message` carries, and that is in a key or a hash by the time it is received.
    pub fn key_before_value(&self, message: Term) -> Option<Term> {
        let mut vars = message
            .vars()
            .map(Var::term)
            .filter(|&var| var.is_indeterminate() && message.carries(var));
        vars.find(|&var| {
            let events = self.trace.iter().take(self.height_carrying(var).unwrap_or(0));
            let mut sealed = events.flat_map(|event| event.message.sealed_parts());
            sealed.any(|part| part.encryption_key().is_some_and(|key| key.contains(var)))
        })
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

impl Protocol {
    /// The protocol in which claims are judged. A role named by `leak-old` ends by sending a
    /// notice that only a `RoleKind::Leak` role can read; given a notice from each holder of one
    /// value, that role sends the value. Roles keep their ids, and leak roles come last.
    pub fn with_leaks(&self) -> Protocol {
        let mut protocol = self.clone();
        for (number, leak) in self.leaks.iter().enumerate() {
            let notice = |role: RoleId, value: Term| {
                let label = Symbol::new(&format!("{} finished #{number}", self.role(role).name));
                let parts = [Term::pair(Term::tag(label), value), Term::app(Op::Private, &[])];
                // No model can spell this operator, so no role takes a notice for its own message.
                Term::app(Op::Enc(Symbol::new("leak notice"), Opening::Inverse), &parts)
            };
            let Some(&(_, held)) = leak.holders.first() else { continue };
            let called = held.var().map_or(Symbol::new("key"), Var::name);
            let value = Var::parameter(0, held.sort(), called);
            let mut trace = Vec::new();
            for &(role, term) in &leak.holders {
                protocol.roles[role.0].trace.push(Event::send(notice(role, term)));
                trace.push(Event::recv(notice(role, value.term())));
            }
            trace.push(Event::send(value.term()));
            let name = match held.var() {
                Some(_) => Symbol::new(&format!("leak-old-{called}")),
                None => Symbol::new(&format!("leak-old-{}", number + 1)),
            };
            let leak = Role { kind: RoleKind::Leak, ..Role::new(name, vec![value], trace) };
            protocol.rules.push(leaks_once(RoleId(protocol.roles.len()), &leak));
            protocol.roles.push(leak);
        }
        protocol
    }

    /// The notices, each of which only a leak role can read, that would let `value` leak.
    pub fn notices_of(&self, value: Term) -> impl Iterator<Item = Term> {
        let leaks = self.roles.iter().filter(|role| role.kind == RoleKind::Leak);
        leaks
            .filter(move |leak| leak.params[0].sort().admits(value))
            .flat_map(|leak| leak.trace.iter().filter(|event| event.is_recv()))
            .map(move |notice| notice.message.instantiate(&[value]))
    }
}

/// A value leaks at most once. A later leak tells the adversary nothing new, and without this rule
/// the search would explain each leak by a run that got the value from yet another.
fn leaks_once(role: RoleId, leak: &Role) -> Rule {
    let value = leak.params[0];
    let [one, other] = [1, 2].map(|number| Var::parameter(number, Sort::Strd, Symbol::new("z")));
    let leaks = |strand: Var| {
        let (strand, height) = (strand.term(), Term::index(leak.trace.len()));
        [
            Atom::Length { role, strand, height },
            Atom::Param { role, param: 0, strand, value: value.term() },
        ]
    };
    let same =
        Disjunct { existentials: vec![], atoms: vec![Atom::Equal(one.term(), other.term())] };
    let sentence = Sentence {
        universals: vec![value, one, other],
        antecedent: [leaks(one), leaks(other)].concat(),
        conclusions: vec![same],
    };
    Rule { name: leak.name, sentence, owner: None }
}
