//! Where an honest execution stops: the first reception that does not fit what is sent for it.
//!
//! One run of each role is played with no adversary. Each reception is matched with the transmission
//! that is most like it, once the sender has come that far. This only explains a verdict, which the
//! search has reached already.

use std::cmp::Reverse;

use crate::algebra::{Names, Op, Term, Unifier, VarSupply};
use crate::model::{Protocol, Role, RoleId};
use crate::notation::Notation;

/// The most terms that are compared, for one explanation.
const EFFORT: usize = 50_000;

/// A term of one event of a role.
#[derive(Clone, Copy)]
struct Place {
    role: RoleId,
    index: usize,
    term: Term,
}

struct Mismatch {
    expected: Place,
    /// What is sent for it, and the two parts at which they differ, the sender's first.
    sent: Option<(Place, [Term; 2])>,
}

struct Session<'a> {
    protocol: &'a Protocol,
    /// The values of each role's one run, and those of them that are fresh.
    values: Vec<Vec<Term>>,
    fresh: Vec<Term>,
    supply: VarSupply,
    /// What the receptions so far have made equal.
    equations: Vec<(Term, Term)>,
    /// How many events of each role have been, or are being, played.
    played: Vec<usize>,
    effort: usize,
}

/// Says in some sentences why no honest run of `role` has `height` events, if that can be told.
pub fn explain(protocol: &Protocol, role: RoleId, height: usize) -> Vec<String> {
    let mut supply = VarSupply::default();
    let copy = |role: &Role| role.params.iter().map(|&it| supply.copy_of(it).term()).collect();
    let values: Vec<Vec<Term>> = protocol.roles.iter().map(copy).collect();
    let assumed =
        protocol.roles.iter().zip(&values).flat_map(|(it, own)| it.inherited(it.trace.len(), own));
    let fresh = assumed.filter(|it| it.is_uniqueness()).filter_map(|it| it.term.uninverted().var());
    let mut fresh: Vec<Term> = fresh.map(|var| var.term()).collect();
    fresh.sort_by_key(|term| term.var().map(|var| var.number()));
    fresh.dedup();
    let (equations, played) = (Vec::new(), vec![0; values.len()]);
    let mut session =
        Session { protocol, values, fresh, supply, equations, played, effort: EFFORT };
    match session.play(role, height) {
        Err(mismatch) if session.effort > 0 => session.tell(&mismatch),
        _ => Vec::new(),
    }
}

impl Session<'_> {
    fn play(&mut self, role: RoleId, height: usize) -> Result<(), Mismatch> {
        while self.played[role.0] < height && self.effort > 0 {
            let index = self.played[role.0];
            self.played[role.0] += 1;
            let event = self.protocol.role(role).trace[index];
            if event.is_recv() {
                self.receive(Place { role, index, term: event.message })?;
            }
        }
        Ok(())
    }

    /// A message may be put together from several, so each encryption or hash can have a sender of
    /// its own. The rest anybody can supply.
    fn receive(&mut self, whole: Place) -> Result<(), Mismatch> {
        if let Some(sent) = self.counterpart(whole) {
            return self.deliver(sent, whole);
        }
        let units =
            if whole.term.channel().is_some() { vec![whole.term] } else { whole.term.components() };
        for term in units.into_iter().filter(|it| it.encryption_key().or(it.channel()).is_some()) {
            let expected = Place { term, ..whole };
            let is_needed = self.needs_a_role(expected);
            match self.nearest(expected) {
                Some((sent, fits)) if fits || is_needed => self.deliver(sent, expected)?,
                None if is_needed => return Err(Mismatch { expected, sent: None }),
                _ => {}
            }
        }
        Ok(())
    }

    fn deliver(&mut self, sent: Place, expected: Place) -> Result<(), Mismatch> {
        self.play(sent.role, sent.index)?;
        let differences = self.compare(sent, expected).1;
        differences.map_or(Ok(()), |parts| Err(Mismatch { expected, sent: Some((sent, parts)) }))
    }

    /// The one transmission that SPDL's labels, or a `match`, make meant for this reception.
    fn counterpart(&self, reception: Place) -> Option<Place> {
        let own = self.protocol.role(reception.role);
        if own.is_silent(reception.index) {
            let index = reception.index.checked_sub(1)?;
            return Some(Place { index, term: own.trace[index].message, ..reception });
        }
        let label = own.labels.get(reception.index)?.0.as_str().strip_prefix("recv_")?;
        let mut sends = self.transmissions().filter(|send| {
            let labels = &self.protocol.role(send.role).labels;
            labels.get(send.index).and_then(|it| it.0.as_str().strip_prefix("send_")) == Some(label)
        });
        sends.next().filter(|_| !label.starts_with('!') && sends.next().is_none())
    }

    fn transmissions(&self) -> impl Iterator<Item = Place> {
        self.protocol.role_ids().skip(1).flat_map(|role| {
            let events = self.protocol.role(role).trace.iter().enumerate();
            let sends = events.filter(|(_, event)| event.is_send());
            sends.map(move |(index, event)| Place { role, index, term: event.message })
        })
    }

    /// The part of a transmission that is most like this, and whether it fits.
    fn nearest(&mut self, expected: Place) -> Option<(Place, bool)> {
        let parts = self.transmissions().flat_map(|send| {
            let parts = [send.term].into_iter().chain(send.term.sealed_parts());
            parts.map(move |term| Place { term, ..send })
        });
        let is_own = |it: &Place| it.role == expected.role;
        let parts: Vec<Place> = parts
            .filter(|it| {
                it.term.op() == expected.term.op() && (!is_own(it) || it.index < expected.index)
            })
            .collect();
        let ranked = parts.into_iter().map(|sent| {
            let before = self.equations.len();
            let (likeness, difference) = self.compare(sent, expected);
            self.equations.truncate(before);
            // A role's own message coming back is seldom what is meant.
            (Reverse((!is_own(&sent), difference.is_none(), likeness)), sent, difference.is_none())
        });
        ranked.min_by_key(|(rank, ..)| *rank).map(|(_, sent, fits)| (sent, fits))
    }

    /// Whether it has a secret key or a fresh value, or is on a channel.
    fn needs_a_role(&self, Place { role, term, .. }: Place) -> bool {
        let assumed = &self.protocol.role(role).assumptions;
        let mut is_needed = assumed.iter().any(|it| term.contains(it.assumption.term.uninverted()));
        term.each_long_term(&mut |key| is_needed |= !matches!(key.op(), Some(Op::Pubk(_))));
        is_needed || term.channel().is_some()
    }

    /// Makes the two equal, part by part. Gives how alike they are, and the first parts that cannot be.
    fn compare(&mut self, sent: Place, expected: Place) -> (usize, Option<[Term; 2]>) {
        let (mut likeness, mut first, mut pending) = (0, None, vec![[sent.term, expected.term]]);
        while let Some([a, b]) = pending.pop() {
            let is_compound =
                !a.is_atom() && a.op().is_some_and(|op| op != Op::Exp) && !a.args().is_empty();
            if is_compound && a.op() == b.op() {
                let pairs: Vec<_> = a.args().iter().zip(b.args()).map(|(&a, &b)| [a, b]).collect();
                pending.extend(pairs.into_iter().rev());
            } else if self.equate(
                a.instantiate(&self.values[sent.role.0]),
                b.instantiate(&self.values[expected.role.0]),
            ) {
                let names = |term: Term| term.vars().map(|var| var.name()).collect::<Vec<_>>();
                likeness += 1 + usize::from(names(a) == names(b));
            } else {
                first = first.or(Some([a, b]));
            }
        }
        (likeness, first)
    }

    /// Adds an equation, unless it cannot hold while the fresh values are new and different.
    fn equate(&mut self, a: Term, b: Term) -> bool {
        self.effort = self.effort.saturating_sub(1 + self.equations.len() / 8);
        let (mut is_possible, equations) = (false, self.equations.iter().copied().chain([(a, b)]));
        if self.effort > 0 {
            Unifier::new(self.supply).unify_all(equations, &mut |unifier| {
                let values =
                    self.fresh.iter().map(|&value| unifier.apply(value).uninverted().var());
                let mut numbers: Vec<_> = values.map(|var| var.map(|var| var.number())).collect();
                numbers.sort_unstable();
                is_possible |=
                    !numbers.contains(&None) && numbers.windows(2).all(|it| it[0] != it[1]);
            });
        }
        self.equations.extend(is_possible.then_some((a, b)));
        is_possible
    }

    fn show(&self, role: RoleId, term: Term) -> String {
        let names = Names::new(self.protocol.role(role).params.iter().copied());
        Notation::new(names).of(self.protocol).brief(term.content())
    }

    fn event(&self, Place { role, index, .. }: Place) -> String {
        let role = self.protocol.role(role);
        match role.labels.get(index) {
            Some((_, at)) if role.is_silent(index) => {
                format!("the match of {} (line {})", role.name, at.line)
            }
            Some((label, at)) => format!("{label} of {} (line {})", role.name, at.line),
            None => format!("event {} of {}", index + 1, role.name),
        }
    }

    fn is_fresh(&self, role: RoleId, term: Term) -> bool {
        self.fresh.contains(&term.uninverted().instantiate(&self.values[role.0]))
    }

    fn tell(&self, &Mismatch { expected, sent }: &Mismatch) -> Vec<String> {
        let (receiver, stop) = (
            self.protocol.role(expected.role),
            format!("no honest execution gets past {}", self.event(expected)),
        );
        let Some((sent, [theirs, ours])) = sent else {
            let wanted = self.show(expected.role, expected.term);
            return vec![format!(
                "{stop}: it expects {wanted}, and no role sends anything like that"
            )];
        };
        let (given, wanted) = (self.show(sent.role, theirs), self.show(expected.role, ours));
        if receiver.is_silent(expected.index) {
            let fix = "match compares and does not assign, so name the value by a macro, or by a var of type Ticket";
            let is_assignment =
                self.is_fresh(expected.role, ours) || self.is_fresh(sent.role, theirs);
            return [format!("{stop}: {wanted} is never {given}")]
                .into_iter()
                .chain(is_assignment.then(|| fix.into()))
                .collect();
        }
        let whole = [sent, expected].map(|place| self.show(place.role, place.term));
        let difference = format!("they differ where the first has {given} and the second {wanted}");
        let unsent = !receiver.trace[..expected.index]
            .iter()
            .enumerate()
            .any(|(index, event)| !receiver.is_silent(index) && event.message.contains(ours));
        let (own_pair, lengths) = (ours.inverse(), [theirs, ours].map(|it| it.components().len()));
        let is_bound = receiver.height_of(ours) <= expected.index;
        let cause = if own_pair != ours && self.is_fresh(expected.role, ours) && is_bound {
            let other = self.show(expected.role, own_pair);
            format!("a pattern names the key that a message was made with, which may be {other}")
        } else if self.is_fresh(expected.role, ours) && unsent {
            format!("{} receives its own fresh {wanted}, so declare that with var", receiver.name)
        } else if lengths[0] != lengths[1] && (is_bound || ours.var().is_none()) {
            "one has more parts than the other".into()
        } else if ours.var().is_some() && !ours.sort().admits(theirs) && !is_bound {
            let any = if self.protocol.is_spdl { "type Ticket" } else { "sort mesg" };
            format!("{wanted} cannot take such a value, and one of {any} would")
        } else {
            String::new()
        };
        let mut sentences = vec![
            format!("{stop}: {} sends {}, and it expects {}", self.event(sent), whole[0], whole[1]),
            difference,
        ];
        sentences.extend((!cause.is_empty()).then_some(cause));
        sentences
    }
}
