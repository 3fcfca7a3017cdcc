//! The steps that take the first of a kind, and so end a search that only repeats itself.

use super::basis::Basis;
use super::case::{Case, Timeline};
use super::constraints::{Cases, Constraints, Run, Way};
use super::facts::{Chain, Earliest, Fact, Family, Moment, has_component, is_rigid};
use super::proof::Refusal;
use crate::algebra::{Class, Op, Sort, Symbol, Term, Var, VarMask};
use crate::model::Assumed;

/// `least`: the adversary learns a first term that is like `known` but for its `free` variables.
///
/// Sound, since the schedule is finite and has one such term. The first is no later than `known`,
/// and so is before whatever that is before.
pub fn least(case: &Case, known: Term, free: &[usize]) -> Option<Constraints> {
    let (next, family, first) = family_of(&case.given, known, free)?;
    let edges = no_later(case, first, known);
    Some(next.with([Fact::Exposed(first), Fact::Least(family, first)]).with(edges))
}

/// That `first` comes before whatever `known` does.
fn no_later(case: &Case, first: Term, known: Term) -> impl Iterator<Item = Fact> {
    let terms = case.timeline.known().iter().copied().filter(|&it| is_rigid(it)).map(Moment::Knows);
    let moments = case.given.fixed_moments().chain(terms);
    let later = moments.filter(move |&it| case.timeline.is_earlier(Moment::Knows(known), it));
    later.map(move |moment| Fact::Earlier(Moment::Knows(first), moment))
}

/// The family of the terms that are like `term` but for its `free` variables, and a new one of those.
pub fn family_of(
    given: &Constraints,
    term: Term,
    free: &[usize],
) -> Option<(Constraints, Family, Term)> {
    let free = term.vars().enumerate().filter(|(place, _)| free.contains(place));
    let free: Vec<Var> = free.map(|(_, var)| var).collect();
    let mut next = given.by(Way::Only);
    let mut copy = || {
        let new = next.fresh(&free);
        let image =
            &mut |var: Var| free.iter().position(|&it| it == var).map_or(var.term(), |at| new[at]);
        (term.substitute(VarMask::ALL, image), Term::cat(&new))
    };
    let ((pattern, blanks), (first, _)) = (copy(), copy());
    // To narrow the pattern would change the family.
    let is_plain = is_rigid(term)
        && is_rigid(first)
        && !term.has_defined_function()
        && term.class() != Class::Frame;
    is_plain.then_some((next, Family { pattern, blanks: blanks? }, first))
}

/// `least-element`: the adversary learns a first element in which each of these `atoms` has the
/// power that it has in `known`. That is public or is taken from a message, unless the adversary has
/// one of the atoms by then.
///
/// Sound, since to raise an element to an exponent with none of the atoms changes none of their
/// powers, and whoever has an exponent has its factors.
pub fn least_element(basis: &Basis, case: &Case, known: Term, atoms: &[Term]) -> Cases {
    if known.class() != Class::Element || !atoms.iter().all(|atom| atom.is_atom()) {
        return Err(Refusal::Inapplicable);
    }
    let had = |&atom: &Term| {
        case.given.by(Way::Made).with([Fact::Earlier(Moment::Knows(atom), Moment::Knows(known))])
    };
    let mut cases: Vec<Constraints> = atoms.iter().map(had).collect();

    let mut next = case.given.by(Way::Guessed);
    let rest = next.supply.fresh(Sort::Expt, Symbol::new("w")).term();
    let owner = next.supply.fresh(Sort::Name, Symbol::new("c")).term();
    let exponent = Term::product([(known.args()[0], 1), (rest, 1)]).in_range()?;
    let first = Term::exp(exponent);
    let next = next
        .with(atoms.iter().map(|&atom| Fact::Has(Assumed::Absent.of(Term::pair(atom, rest)))))
        .with([Fact::LeastElement(Term::list(atoms), first)]);
    let statics = next.static_labels(basis).into_iter().map(|op: Op| Term::app(op, &[owner]));
    for public in statics.chain([Term::one()]) {
        cases.extend(next.equate(vec![(exponent, public)])?);
    }
    let next = next.with([Fact::Exposed(first)]).with(no_later(case, first, known));
    cases.extend(next.extracted(basis, first)?);
    Ok(cases)
}

/// `quotient`: an element that comes before the `first` with its powers of some `atoms` has another
/// power of one of them, which is therefore a factor of the quotient of their exponents.
pub fn quotient(case: &Case, (atoms, first): (Term, Term), earlier: Term) -> Cases {
    if earlier.class() != Class::Element
        || !case.timeline.is_earlier(Moment::Knows(earlier), Moment::Knows(first))
    {
        return Err(Refusal::Inapplicable);
    }
    let quotient = first.args()[0].over(earlier.args()[0]).in_range()?;
    let differs = |(number, &atom): (usize, &Term)| {
        case.given.by(Way::Numbered(number)).with([Fact::Factor(atom, quotient)])
    };
    Ok(atoms.args().iter().enumerate().map(differs).collect())
}

/// `earliest`: a chain goes on in a component of the value that `run` has for a parameter. It is
/// followed in the first run of that role to get such a value, of those with the same `kept` values.
///
/// Sound, since a chain that goes on in some component of one term does so in any other term that
/// has that component. `run` is such a run, so there is a first, which is no later.
pub fn earliest(
    basis: &Basis,
    case: &Case,
    chain: Chain,
    (run, param): (&Run, usize),
    kept: &[usize],
) -> Option<Constraints> {
    let role = basis.protocol.role(run.role);
    let goes_on = has_component(*run.values.get(param)?, chain.within) && chain.sum.is_none();
    let height = role.height_of(role.params[param].term());
    let (params, start) = (role.params_at(height), chain.start()?);
    if !goes_on
        || kept.iter().any(|&it| it >= params.len())
        || !case.timeline.is_earlier(Moment::Event(run.at(height - 1)), start)
    {
        return None;
    }
    let mut next = case.given.by(Way::Only);
    next.facts.retain(|fact| *fact != Fact::Chain(chain));
    let (id, mut values) = (next.fresh_id(), next.fresh(params));
    kept.iter().for_each(|&it| values[it] = run.values[it]);
    let within = next.reach(basis, (id, run.role, height), values)[param];
    let params = Term::list(&Vec::from_iter([param].iter().chain(kept).map(|&it| Term::index(it))));
    let Chain { source, opened, by, target, .. } = chain;
    let arrival = Moment::Event(next.run(id)?.at(height - 1));
    Some(next.with([
        Fact::Chain(Chain { within, ..chain }),
        Fact::Earlier(arrival, start),
        Fact::Earliest(Earliest { run: id, params, source, opened, by, target }),
    ]))
}

impl Earliest {
    /// Whether the case has a run that is of this kind and comes sooner.
    pub fn is_preceded(self, basis: &Basis, given: &Constraints, timeline: &Timeline) -> bool {
        let (Some(first), Some(param)) = (given.run(self.run), self.param()) else { return false };
        let role = basis.protocol.role(first.role);
        let index = role.height_of(role.params[param].term()) - 1;
        let goes_on_in = |value: Term| {
            given.facts.iter().any(|fact| {
                matches!(*fact, Fact::Chain(chain)
                    if chain == self.chain(chain.within) && has_component(value, chain.within))
            })
        };
        given.runs.iter().any(|run| {
            run.role == first.role
                && timeline.is_earlier(Moment::Event(run.at(index)), Moment::Event(first.at(index)))
                && self.kept().all(|it| run.values[it] == first.values[it])
                && goes_on_in(run.values[param])
        })
    }
}
