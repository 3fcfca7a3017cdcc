//! The checker's own walks over terms and traces: substitution, Paulson's `parts`, and the places
//! where a value originates or is generated.

use smallvec::SmallVec;

use crate::algebra::{Args, Class, Kind, Term, Var, VarMask};
use crate::model::{Assumed, Assumption, Event, Instance, Role};

/// Replaces every variable by its image.
pub fn replace(term: Term, image: &impl Fn(Var) -> Term) -> Term {
    replace_within(term, &|_| true, image)
}

/// Replaces every parameter by its image.
pub fn replace_parameters(term: Term, image: &impl Fn(Var) -> Term) -> Term {
    replace_within(term, &has_parameters, image)
}

fn replace_within(
    term: Term,
    affected: &impl Fn(Term) -> bool,
    image: &impl Fn(Var) -> Term,
) -> Term {
    let inner = |part| replace_within(part, affected, image);
    match term.kind() {
        _ if !affected(term) => term,
        Kind::Var(_) => term.var().map_or(term, image),
        Kind::App(op, args) => {
            let new: SmallVec<[Term; 2]> = args.iter().copied().map(inner).collect();
            if args.are(&new) { term } else { Term::app(*op, &new) }
        }
        Kind::Product(_) if term.is_oversized() => term,
        Kind::Product(powers) => Term::product(powers.iter().map(|(x, n)| (inner(x), n))),
    }
}

pub fn has_parameters(term: Term) -> bool {
    term.mask().meets(VarMask::PARAMETERS)
}

/// A role's term under a strand's bindings. A parameter without a binding stays.
pub fn bind(term: Term, bindings: &[Term]) -> Term {
    replace_parameters(term, &|var| bindings.get(var.number()).copied().unwrap_or(var.term()))
}

/// The first `height` events of `role` under `bindings`.
pub fn trace(role: &Role, height: usize, bindings: &[Term]) -> Vec<Event> {
    role.trace[..height].iter().map(|event| event.map(|term| bind(term, bindings))).collect()
}

/// The events of an instance of `role`, as they count for where a fresh value starts.
pub fn uses(role: &Role, Instance { height, bindings, .. }: &Instance) -> Vec<Event> {
    role.uses()[..*height].iter().map(|event| event.map(|term| bind(term, bindings))).collect()
}

/// The arguments that someone with every key could extract.
pub fn extractable(term: Term) -> Args {
    match term.class() {
        Class::Tuple => term.args(),
        Class::Function { opening: Some(_), .. } => term.args().slice(..1),
        _ => Args::default(),
    }
}

/// Whether `part` is in Paulson's `parts {whole}`.
pub fn is_part(part: Term, whole: Term) -> bool {
    part == whole || extractable(whole).iter().any(|&inner| is_part(part, inner))
}

/// Whether `part` stands anywhere in `whole`, be it in a key, a hash or an exponent.
pub fn occurs(part: Term, whole: Term) -> bool {
    part == whole
        || match whole.kind() {
            Kind::Var(_) => false,
            Kind::App(_, args) => args.iter().any(|&arg| occurs(part, arg)),
            Kind::Product(powers) => powers.iter().any(|(factor, _)| occurs(part, factor)),
        }
}

/// The first event of `trace` that carries a `uniq-orig` value, or has a `uniq-gen` one anywhere.
pub fn first_having(fresh: Assumption, trace: &[Event]) -> Option<usize> {
    let atom = fresh.term;
    match fresh.kind {
        Assumed::UniqOrig => trace.iter().position(|event| is_part(atom, event.message.payload())),
        Assumed::UniqGen => trace.iter().position(|event| {
            [atom, atom.inverse()].iter().any(|&half| occurs(half, event.message.payload()))
        }),
        _ => None,
    }
}

/// The position at which `trace` originates or generates the value: the first event that has it,
/// if that is a transmission and no notice of `leak-old`.
pub fn origin(fresh: Assumption, trace: &[Event]) -> Option<usize> {
    first_having(fresh, trace).filter(|&at| trace[at].is_send() && !trace[at].is_notice())
}
