//! `leak-old`, as roles that the protocol gains when its claims are judged.

use super::{Atom, Disjunct, Event, Protocol, Role, RoleId, RoleKind, Rule, Sentence};
use crate::algebra::{Op, Opening, Sort, Symbol, Term, Var};

impl Protocol {
    /// The protocol in which claims are judged. A role named by `leak-old` ends by sending a
    /// notice that only a `RoleKind::Leak` role can read; given a notice from each holder of one
    /// value, that role sends the value. Roles keep their ids, and leak roles come last.
    pub fn with_leaks(&self) -> Protocol {
        let mut protocol = self.clone();
        for (number, leak) in self.leaks.iter().enumerate() {
            let notice = |role: RoleId, value: Var| {
                let label = Symbol::new(&format!("{} finished #{number}", self.role(role).name));
                let parts =
                    [Term::pair(Term::tag(label), value.term()), Term::app(Op::Private, &[])];
                // No model can spell this operator, so no role takes a notice for its own message.
                Term::app(Op::Enc(Symbol::new("leak notice"), Opening::Inverse), &parts)
            };
            let Some(&(_, held)) = leak.holders.first() else { continue };
            let value = Var::parameter(0, held.sort(), held.name());
            let mut trace = Vec::new();
            for &(role, var) in &leak.holders {
                protocol.roles[role.0].trace.push(Event::send(notice(role, var)));
                trace.push(Event::recv(notice(role, value)));
            }
            trace.push(Event::send(value.term()));
            let name = Symbol::new(&format!("leak-old-{}", held.name()));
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
