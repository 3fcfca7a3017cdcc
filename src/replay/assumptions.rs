//! What is assumed of a run, and whether the run respects it.
//!
//! The run's own list is not trusted to be complete: what its strands inherit and what the
//! question declares are added to it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::bundle::Bundle;
use super::terms::{bind, has_parameters, is_part, origin};
use super::{Checked, Fault};
use crate::algebra::{Op, Sort, Term};
use crate::model::{Assumed, Assumption, Event, Instance, Node, StrandId};

pub struct Assumptions(IndexSet<Assumption, FxBuildHasher>);

impl Assumptions {
    /// Those that the run lists and those that its strands inherit.
    pub fn of(bundle: &Bundle) -> Checked<Self> {
        let mut all = Assumptions(bundle.run.assumptions.iter().copied().collect());
        for strand in bundle.strands() {
            let (role, instance) = (bundle.role(strand), bundle.instance(strand));
            let uses = role.uses();
            for inherited in role.assumptions.iter().filter(|a| a.height <= instance.height) {
                let image = inherited.assumption.map(|term| bind(term, &instance.bindings));
                let source = (inherited.assumption, &uses[..instance.height]);
                all.carry_over(source, (image, strand), bundle)?;
            }
        }
        Ok(all)
    }

    pub fn add(&mut self, assumption: Assumption) {
        self.0.insert(assumption);
    }

    /// Adds the image of an assumption about a trace of which `strand` is an instance. A value
    /// that is fresh at some place in that trace must be fresh at the same place on the strand.
    fn carry_over(
        &mut self,
        (assumption, trace): (Assumption, &[Event]),
        (image, strand): (Assumption, StrandId),
        bundle: &Bundle,
    ) -> Checked {
        self.add(image);
        let Some(place) = origin(assumption, trace) else { return Ok(()) };
        Fault::Assumption.unless(origin(image, bundle.uses(strand)) == Some(place), || {
            format!("{} is not fresh at node {}", bundle.show(image.term), strand.at(place))
        })
    }

    pub fn contains(&self, kind: Assumed, term: Term) -> bool {
        self.0.contains(&kind.of(term))
    }

    /// Whether the value is assumed unique in just this sense. A key pair is generated as one.
    pub fn starts(&self, fresh: Assumption) -> bool {
        self.0.contains(&fresh)
            || fresh.kind == Assumed::UniqGen && self.0.contains(&fresh.map(Term::inverse))
    }

    pub fn terms(&self, kind: Assumed) -> impl Iterator<Item = Term> {
        self.0.iter().filter(move |assumed| assumed.kind == kind).map(|assumed| assumed.term)
    }

    /// The atoms that the adversary cannot make up. A unique value that no strand originates is
    /// not among them: its one origin may be the adversary.
    pub fn secrets(&self, bundle: &Bundle) -> Vec<Term> {
        let is_secret = |assumed: &&Assumption| {
            matches!(assumed.kind, Assumed::NonOrig | Assumed::PenNonOrig)
                || origins(**assumed, bundle).next().is_some()
        };
        self.0.iter().filter(is_secret).map(|assumed| assumed.term).collect()
    }

    /// What the adversary hears of a message that is sent.
    pub fn audible(&self, message: Term) -> Option<Term> {
        let is_hidden = message.channel().is_some_and(|channel| {
            channel.sort() == Sort::Locn || self.contains(Assumed::Confidential, channel)
        });
        (!is_hidden).then(|| message.payload())
    }

    pub fn check(&self, bundle: &Bundle) -> Checked {
        self.0.iter().try_for_each(|&assumed| {
            Fault::Assumption.unless(
                is_respected(assumed, bundle) && exists_when_revealed(assumed, bundle),
                || format!("the run breaks ({} {})", assumed.kind.key(), bundle.show(assumed.term)),
            )
        })
    }
}

/// The nodes at which a `uniq-orig` value originates, or a `uniq-gen` value is generated.
pub fn origins(fresh: Assumption, bundle: &Bundle) -> impl Iterator<Item = Node> {
    let strands = bundle.strands().filter(|&strand| !bundle.role(strand).is_reveal());
    strands.filter_map(move |strand| Some(strand.at(origin(fresh, bundle.uses(strand))?)))
}

/// A fresh value cannot be revealed before it starts.
fn exists_when_revealed(fresh: Assumption, bundle: &Bundle) -> bool {
    let mut reveals = bundle.strands().filter(|&strand| {
        bundle.role(strand).is_reveal() && origin(fresh, bundle.trace(strand)).is_some()
    });
    reveals.all(|reveal| origins(fresh, bundle).all(|start| bundle.precedes(start, reveal.at(0))))
}

/// Whether a comparison is of two numerals, and true of them.
pub fn is_true_of_numerals(fact: Term) -> bool {
    fact.comparison().is_some_and(|it| match (it.low.op(), it.high.op()) {
        (Some(Op::Number(low)), Some(Op::Number(high))) => {
            low < high || !it.is_strict && low == high
        }
        _ => false,
    })
}

fn is_respected(assumed: Assumption, bundle: &Bundle) -> bool {
    let term = assumed.term;
    match (assumed.kind, &term.args().gather()[..]) {
        _ if has_parameters(term) => false,
        _ if term.is_scalar() => !assumed.is_secrecy() && !assumed.is_uniqueness(),
        // With equations, a run may send what one of them has let out.
        (Assumed::NonOrig, _) if bundle.protocol.is_equational() => {
            bundle.strands().all(|strand| {
                let Instance { height, bindings, .. } = bundle.instance(strand);
                let own = bundle.role(strand).originated(*height);
                own.into_iter().all(|atom| bind(atom, bindings) != term)
            })
        }
        (Assumed::NonOrig, _) => {
            !bundle.steps.iter().any(|step| is_part(term, step.event.message.payload()))
        }
        (Assumed::UniqOrig, _) => origins(assumed, bundle).count() <= 1,
        (Assumed::UniqGen, _) if term.is_static_exponent() => false,
        (Assumed::UniqGen, _) if bundle.protocol.is_equational() => {
            origins(assumed, bundle).count() <= 1
        }
        (Assumed::UniqGen, _) => origins(assumed, bundle).all(|generation| {
            let halves = [term, term.inverse()].map(|half| Assumed::UniqOrig.of(half));
            let mut starts = halves.into_iter().chain([assumed]).flat_map(|it| origins(it, bundle));
            starts.all(|start| start.strand == generation.strand)
        }),
        (Assumed::Absent, &[factor, exponent]) => exponent.factors().all(|other| other != factor),
        (Assumed::Fact, _) if term.comparison().is_some() => is_true_of_numerals(term),
        (Assumed::Fact, &[left, right]) if left == right => {
            !matches!(term.op(), Some(Op::Fact(name)) if name.as_str() == "neq")
        }
        // The rest restrict the adversary, and are checked at each reception.
        _ => true,
    }
}
