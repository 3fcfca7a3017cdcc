//! A claim as a goal, where docs/semantics.md gives the two the same runs.

use crate::algebra::{Names, Sort, Term, Var};
use crate::explorer::cast::starts_with;
use crate::explorer::form::{Form, form, list, parse, spliced};
use crate::explorer::question::Asked;
use crate::explorer::verdicts::load;
use crate::model::{
    Assumed, Assumption, Atom, Claim, Property, Protocol, Reveal, Role, RoleId, When,
};
use crate::replay::equations::Assignment;
use crate::replay::terms;

pub struct Restated {
    /// The model with its claim replaced by a goal.
    pub model: Form,
    /// If not, the goal has more executions: those in which fresh values coincide.
    pub is_exact: bool,
}

pub fn as_goal(model: &Form) -> Option<Restated> {
    let loaded = load(model)?;
    let Asked::Claim(_, id, claim) = Asked::of(&loaded)? else { return None };
    let protocol = &loaded.protocols[0];
    let (role, length) = (protocol.role(id), claim.length(protocol.role(id)));
    let (used, later) = role.params.split_at(role.params_at(length).len());
    if later.iter().any(|var| var.sort() == Sort::Name) || needs_reveals(protocol, claim) {
        return None;
    }
    let vars: Vec<Var> = used.iter().copied().filter(|p| p.sort() != Sort::Pval).collect();
    let names = Names::new(vars.iter().copied());
    let binding = |theirs: Var, ours: Var| form!("({} {})", theirs.name(), names.show(ours.term()));

    let bindings: Vec<_> = vars.iter().map(|&var| binding(var, var)).collect();
    let mut antecedent = vec![form!("(strand {} z {length} {})", role.name, spliced(&bindings))];
    let safe = protocol.long_term_keys(id).into_iter().filter(|key| claim.gives_up(*key).is_none());
    let assumed = safe.map(|key| Assumed::PenNonOrig.of(key)).chain(claim.added.clone());
    let formula = |assumed: Assumption| parse(&Atom::Assumes(assumed).show(protocol, &names));
    antecedent.extend(assumed.map(formula));
    let mut named = vec![(id, length)];
    let (strands, conclusion) = match &claim.property {
        Property::Secret(term) => {
            antecedent.push(form!("(listener w {})", names.show(*term)));
            ("z w", form!("(false)"))
        }
        Property::Unguessable(_)
        | Property::Alive { .. }
        | Property::Synchronized(_)
        | Property::Ensures { .. } => {
            return None;
        }
        // A goal cannot say that the partner is another run, or the claimant's own.
        Property::Agree { partner, injective, .. } if *injective || *partner == id => return None,
        Property::Agree { partner, on, .. } => {
            let theirs = protocol.role(*partner);
            let height = on.iter().map(|it| theirs.height_of(it.1)).max().unwrap_or(1);
            let same: Vec<_> = on
                .iter()
                .map(|&(ours, theirs)| Some(binding(theirs.var()?, ours.var()?)))
                .collect::<Option<_>>()?;
            let run = form!("(strand {} w {height} {})", theirs.name, spliced(&same));
            named.push((*partner, height));
            if fits(protocol, id, *partner, height.min(length)) {
                return None;
            }
            ("z", form!("(exists ((w strd)) (and {run} (prec w {} z {})))", height - 1, length - 1))
        }
    };
    let declare = |var: &Var| form!("({} {})", names.show(var.term()), var.sort().name());
    let declared = spliced(&vars.iter().map(declare).collect::<Vec<_>>());
    let antecedent = list("and", antecedent);
    let sentence =
        form!("(forall (({strands} strd) {declared}) (implies {antecedent} {conclusion}))");
    let unclaimed = model.replace(model.find("claims")?, &form!("(comment)"));
    let restated = unclaimed.with(form!("(defgoal {} {sentence})", protocol.name));

    let is_exact = !protocol.roles.iter().any(|role| may_coincide(protocol, role));
    let is_comparable = protocol.leaks.is_empty() && has_one_reading(protocol, named);
    is_comparable.then_some(Restated { model: restated, is_exact })
}

/// Whether a claim gives up anything but keys that are the adversary's once they are not assumed.
fn needs_reveals(protocol: &Protocol, claim: &Claim) -> bool {
    let cases = protocol.rules.iter().flat_map(|rule| &rule.sentence.conclusions);
    let concluded = cases.flat_map(|case| &case.atoms).filter_map(|atom| match *atom {
        Atom::Assumes(assumption) => Some(assumption),
        _ => None,
    });
    let inherited = protocol.roles.iter().flat_map(|role| &role.assumptions);
    let stated = inherited.map(|it| it.assumption).chain(concluded).chain(claim.added.clone());
    claim.reveals.iter().any(|&Reveal { secret, when }| {
        when == When::AfterRun
            || !secret.term().is_some_and(Term::is_long_term)
            || stated.clone().any(|it| secret.may_cover(it.term))
    })
}

/// Whether each strand that fits a role, as far as the question or a rule names it, is its run.
fn has_one_reading(protocol: &Protocol, mut named: Vec<(RoleId, usize)>) -> bool {
    for sentence in protocol.rules.iter().map(|rule| &rule.sentence) {
        let concluded = sentence.conclusions.iter().flat_map(|case| &case.atoms);
        named.extend(sentence.antecedent.iter().chain(concluded).filter_map(|atom| match *atom {
            Atom::Length { role, height, .. } => Some((role, height.numeral()?)),
            _ => None,
        }));
    }
    let has_statements = protocol.rules.iter().any(|rule| rule.owner.is_some());
    named.into_iter().all(|(role, height)| {
        let is_kin = |other| {
            let kin = protocol.kin_of(other);
            kin.iter().any(|it| it.role == role && it.height >= height && !it.swaps_names)
        };
        let mut others = protocol.role_ids().filter(|&it| it != role && it != RoleId::LISTENER);
        others.all(|other| !fits(protocol, other, role, height) || !has_statements && is_kin(other))
    })
}

/// Whether the first events of a run of `own` can fit those of `other`.
fn fits(protocol: &Protocol, own: RoleId, other: RoleId, height: usize) -> bool {
    let (theirs, mut given) = (protocol.role(other), Assignment::default());
    let unknowns: Vec<Term> = theirs.params.iter().map(|&param| given.spare(param)).collect();
    let prefix = terms::trace(theirs, height, &unknowns);
    !starts_with(&protocol.role(own).trace, &prefix, &given).is_empty()
}

/// Whether a role makes up values that only a claim keeps from each other, or from long-term keys.
fn may_coincide(protocol: &Protocol, role: &Role) -> bool {
    let is_made_up = |var: &&Var| role.trace[role.height_of(var.term()) - 1].is_send();
    let made_up: Vec<Var> = role.params.iter().filter(is_made_up).copied().collect();
    let start = |var: Var| {
        let fresh = [Assumed::UniqOrig, Assumed::UniqGen].map(|kind| kind.of(var.term()));
        role.assumptions.iter().find(|it| fresh.contains(&it.assumption)).map(|it| it.height)
    };
    let may_be_one = |x: Var, y: Var| {
        x != y && x.sort() == y.sort() && start(x).zip(start(y)).is_none_or(|(i, j)| i == j)
    };
    let keys: Vec<Term> = protocol.role_ids().flat_map(|id| protocol.long_term_keys(id)).collect();
    made_up.iter().filter(|x| !matches!(x.sort(), Sort::Name | Sort::Pval)).any(|&x| {
        x.sort() == Sort::Akey
            || keys.iter().any(|key| key.sort() == x.sort())
            || made_up.iter().any(|&y| may_be_one(x, y))
    })
}
