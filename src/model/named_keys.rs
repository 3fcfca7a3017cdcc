//! The long-term keys that a variable stands for when the protocol runs as it is written.
//!
//! A sender may know a prekey only as the `s` of a certificate. To give up `s` is then to give up that
//! key. A key that only the adversary would put there is not meant, and stays safe.

use super::compromise::may_be;
use super::{Atom, Kept, Protocol, RoleId, Secret};
use crate::algebra::{Op, Sort, Term, Unifier, Var, VarSupply};

/// Roles that wrap what they pass on could lead to ever deeper places.
const MAX_HOLDERS: usize = 200;

impl Secret {
    /// Whether this secret of a claim of `role` is meant to be `atom`, in some runs: a variable that
    /// names such a key, or a fresh value of the claimant that another role receives and keeps.
    pub fn is_alias(self, protocol: &Protocol, role: RoleId, atom: Term) -> bool {
        match self {
            _ if !self.may_cover(atom) => false,
            Secret::Term(term) if atom.is_long_term() => {
                term.uninverted().var().is_some_and(|var| {
                    let mut keys = protocol.keys_named_by(role, var).into_iter();
                    keys.any(|key| may_be(key.uninverted(), atom.uninverted()))
                })
            }
            Secret::Kept(Kept { role: keeper, atom: kept, .. }) if !atom.is_long_term() => {
                protocol.role(keeper).long_term.contains(&kept)
                    && protocol.role(keeper).is_sent(kept)
            }
            _ => false,
        }
    }
}

/// The way from a term down to a part of it: each operator, with the position of an argument.
type Path = Vec<(Op, usize)>;

/// A variable of a role, and the place in its value at which a key is sought.
#[derive(Clone, PartialEq, Eq)]
struct Holder {
    role: RoleId,
    var: Var,
    path: Path,
}

impl Protocol {
    /// The keys that roles send where `role` receives `var`, at first hand or passed on by others.
    /// Each is over the parameters of its sender.
    pub fn keys_named_by(&self, role: RoleId, var: Var) -> Vec<Term> {
        let (mut keys, mut done) = (Vec::new(), 0);
        let mut holders = vec![Holder { role, var, path: Path::new() }];
        while let Some(holder) = holders.get(done).cloned() {
            done += 1;
            for (role, expected, sent) in self.sources(holder.role, holder.var) {
                for path in paths_to(holder.var, expected) {
                    let path = [path, holder.path.clone()].concat();
                    let Some((value, rest)) = follow(&path, sent) else { continue };
                    let is_product = value.sort() == Sort::Expt;
                    for part in if is_product { value.factors().collect() } else { vec![value] } {
                        keys.extend(part.is_long_term().then_some(part));
                        let next = part.uninverted().var().map(|var| Holder {
                            role,
                            var,
                            path: rest.to_vec(),
                        });
                        holders.extend(
                            next.filter(|it| !holders.contains(it) && holders.len() < MAX_HOLDERS),
                        );
                    }
                }
            }
        }
        keys
    }

    /// Each term of `role` that has `var`, with a role and a term of that which it could be: one
    /// that is sent, or one of its own that a rule equates it with.
    fn sources(&self, role: RoleId, var: Var) -> Vec<(RoleId, Term, Term)> {
        let (receiver, mut supply, mut found) = (self.role(role), VarSupply::default(), Vec::new());
        let apart: Vec<Term> =
            receiver.params.iter().map(|&it| supply.copy_of(it).term()).collect();
        let receptions = receiver.trace.iter().filter(|event| event.is_recv());
        let expected = receptions.flat_map(|event| units(event.message));
        for expected in expected.filter(|unit| unit.mentions(var)) {
            let renamed = expected.instantiate(&apart);
            for sender in self.role_ids().skip(1) {
                let sends = self.role(sender).trace.iter().filter(|event| event.is_send());
                let sent = sends.flat_map(|event| units(event.message));
                let alike = sent.filter(|&sent| Unifier::new(supply).unifiable([(renamed, sent)]));
                found.extend(alike.map(|sent| (sender, expected, sent)));
            }
        }
        for atom in self.concluded_of(role, &[]) {
            if let Atom::Equal(left, right) = atom {
                let sides = [(role, left, right), (role, right, left)];
                found.extend(sides.into_iter().filter(|(_, own, _)| own.mentions(var)));
            }
        }
        found
    }
}

/// A message, and the parts of it that can travel on their own and still be recognized.
fn units(message: Term) -> Vec<Term> {
    [vec![message.payload()], message.sealed_parts()].concat()
}

/// The places at which `term` has just `var` or its inverse.
fn paths_to(var: Var, term: Term) -> Vec<Path> {
    let Some(op) = term.op().filter(|_| term.uninverted() != var.term()) else {
        return Vec::from_iter((term.uninverted() == var.term()).then(Path::new));
    };
    // The key of an encryption tells the receiver nothing that it did not have.
    let count = if matches!(op, Op::Enc(..)) { 1 } else { term.args().len() };
    let within = (0..count).flat_map(|position| {
        let paths = paths_to(var, term.args()[position]).into_iter();
        paths.map(move |path| [vec![(op, position)], path].concat())
    });
    within.collect()
}

/// The part of `term` at the end of `path`, or a `mesg` variable on the way with the rest of that.
fn follow(path: &[(Op, usize)], term: Term) -> Option<(Term, &[(Op, usize)])> {
    match path {
        [(op, position), rest @ ..] if term.op() == Some(*op) => {
            follow(rest, *term.args().iter().nth(*position)?)
        }
        _ => (path.is_empty() || term.is_indeterminate()).then_some((term, path)),
    }
}
