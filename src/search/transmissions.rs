//! An index of where the roles send things, made once for a search.

use std::collections::BTreeSet;

use super::escape::{EscapeSet, Wrappers, is_wrapper};
use crate::algebra::{Op, Sort, Symbol, Term, Unifier, Var};
use crate::model::{Event, Protocol, RoleId};

/// Every transmission of every role, with the places at which it carries something.
pub struct Transmissions {
    all: Vec<Transmission>,
    static_exponents: Vec<Term>,
    /// The powers that are written in some role, and 1.
    pub powers: BTreeSet<i32>,
    /// Whether some role sends an exponent as it is.
    pub have_exponents: bool,
    /// Whether some role makes a group element whose exponent is not a lone `rndx`.
    pub have_products: bool,
}

pub struct Transmission {
    pub role: RoleId,
    pub height: usize,
    pub places: Vec<Place>,
}

pub struct Place {
    pub term: Term,
    pub wrappers: Wrappers,
    /// For an indeterminate, what wrapped it when the role received it.
    pub acquired_in: Wrappers,
    /// For an atom that the role chooses after receiving something, the position of the choice.
    pub chosen_at: Option<usize>,
    /// For such an atom, the parts of the transmission that carry it.
    pub carriers: Vec<Term>,
}

impl Transmissions {
    pub fn new(protocol: &Protocol) -> Self {
        let mut all = Vec::new();
        for id in protocol
            .role_ids()
            .filter(|&id| id != RoleId::LISTENER && !protocol.role(id).is_reveal())
        {
            let trace = &protocol.role(id).trace;
            for (index, event) in trace.iter().enumerate().filter(|(_, event)| event.is_send()) {
                let mut places = Vec::new();
                collect_places(event.message, &Wrappers::new(), &trace[..index], &mut places);
                for place in places.iter_mut().filter(|place| place.chosen_at.is_some()) {
                    event.message.each_carried(&mut |part| {
                        place.carriers.extend(part.carries(place.term).then_some(part));
                    });
                }
                all.push(Transmission { role: id, height: index + 1, places });
            }
        }
        let (mut static_exponents, mut powers) = (Vec::new(), BTreeSet::from([1]));
        for event in protocol.roles.iter().flat_map(|role| &role.trace) {
            note_static_exponents(event.message, &mut static_exponents);
            note_powers(event.message, &mut powers);
        }
        let places = || all.iter().flat_map(|transmission: &Transmission| &transmission.places);
        let have_exponents = places().any(|place| place.term.sort().is_exponent());
        let have_products = places().any(|place| {
            place.term.op() == Some(Op::Exp)
                && place.term.args()[0].sort() != Sort::Rndx
                && place.acquired_in.is_empty()
        });
        Transmissions { all, static_exponents, powers, have_exponents, have_products }
    }

    pub fn all(&self) -> &[Transmission] {
        &self.all
    }

    /// Each kind of static exponent that the roles use.
    pub fn static_exponents(&self) -> &[Term] {
        &self.static_exponents
    }
}

pub fn note_powers(term: Term, powers: &mut BTreeSet<i32>) {
    term.each_subterm(&mut |part| {
        if part.sort() == Sort::Expt {
            powers.extend(part.powers().map(|(_, power)| power));
        }
    });
}

/// Adds the kinds of static exponent in `term`, each with one and the same parameter as its owner.
pub fn note_static_exponents(term: Term, kinds: &mut Vec<Term>) {
    term.each_long_term(&mut |key| {
        if let Some(op @ Op::Dhk(_)) = key.op()
            && kinds.iter().all(|kind| kind.op() != Some(op))
        {
            kinds.push(Term::app(op, &[Var::parameter(0, Sort::Name, Symbol::new("c")).term()]));
        }
    });
}

fn collect_places(term: Term, wrappers: &Wrappers, past: &[Event], places: &mut Vec<Place>) {
    if !matches!(term.op(), Some(Op::Pair | Op::Tuple(_) | Op::Tag(_) | Op::Channel)) {
        let bare = EscapeSet { critical: term, members: &[] };
        let earlier =
            past.iter().filter_map(|event| bare.exposure(&Unifier::default(), event.message));
        // What came unwrapped, or wrapped as it goes out, cannot be escaping here.
        let acquired_in = earlier.min_by_key(|wrappers| wrappers.len());
        let is_repeat =
            places.iter().any(|place| place.term == term && place.wrappers == *wrappers);
        if !is_repeat
            && acquired_in.as_ref().is_none_or(|old| !old.iter().all(|w| wrappers.contains(w)))
        {
            places.push(Place {
                term,
                wrappers: wrappers.clone(),
                acquired_in: acquired_in.unwrap_or_default(),
                chosen_at: chosen_at(term, past),
                carriers: Vec::new(),
            });
        }
    }
    let mut inner = wrappers.clone();
    inner.extend(is_wrapper(term).then_some(term));
    term.carried_args().iter().for_each(|&part| collect_places(part, &inner, past, places));
}

fn chosen_at(term: Term, past: &[Event]) -> Option<usize> {
    let first = past.iter().position(|event| event.message.carries(term)).unwrap_or(past.len());
    let is_chosen = past.get(first).is_none_or(|event| event.is_send());
    (term.is_atom() && is_chosen && past[..first].iter().any(|it| it.is_recv())).then_some(first)
}
