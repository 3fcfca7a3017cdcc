//! Unification and matching, checked against brute force over a small universe of values.

mod sums;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxHashSet;

use super::*;

fn var(number: usize, sort: Sort) -> Term {
    Var::new(number, sort, Symbol::new(sort.name())).term()
}

fn enc(plaintext: Term, key: Term) -> Term {
    Term::app(Op::Enc(Symbol::new("enc"), super::Opening::Inverse), &[plaintext, key])
}

fn pubk(name: Term) -> Term {
    Term::app(Op::Pubk(None), &[name])
}

fn names() -> [Term; 3] {
    [0, 1, 2].map(|number| var(number, Sort::Name))
}

fn keys() -> [Term; 2] {
    [3, 4].map(|number| var(number, Sort::Akey))
}

fn messages() -> [Term; 2] {
    [5, 6].map(|number| var(number, Sort::Mesg))
}

fn atoms() -> [Term; 3] {
    [7, 8, 9].map(|number| var(number, Sort::Rndx))
}

fn exponents() -> [Term; 2] {
    [10, 11].map(|number| var(number, Sort::Expt))
}

fn one_of(terms: &[Term]) -> impl Strategy<Value = Term> + Clone + use<> {
    proptest::sample::select(terms.to_vec())
}

fn key() -> impl Strategy<Value = Term> + Clone {
    let public = prop_oneof![one_of(&keys()), one_of(&names()).prop_map(pubk)];
    (public, any::<bool>()).prop_map(|(key, invert)| if invert { key.inverse() } else { key })
}

fn basic_term() -> impl Strategy<Value = Term> {
    let symmetric =
        (proptest::sample::select(vec![Op::Ltk, Op::Bltk]), one_of(&names()), one_of(&names()));
    let leaf = prop_oneof![
        one_of(&names()),
        one_of(&messages()),
        key(),
        symmetric.prop_map(|(op, a, b)| Term::app(op, &[a, b]))
    ];
    leaf.prop_recursive(2, 6, 2, |inner| {
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| Term::pair(a, b)),
            (inner, key()).prop_map(|(plaintext, key)| enc(plaintext, key)),
        ]
    })
}

fn exponent() -> impl Strategy<Value = Term> {
    let power = prop_oneof![3 => Just(0), 4 => -1..=1, 2 => -3..=3];
    proptest::collection::vec(power, 5)
        .prop_map(|powers| Term::product(atoms().into_iter().chain(exponents()).zip(powers)))
}

/// The values that brute force tries for a variable.
fn universe(sort: Sort, subterms: &[Term]) -> Vec<Term> {
    match sort {
        Sort::Name => names()[..2].to_vec(),
        Sort::Akey => {
            [keys()[0], pubk(names()[0])].into_iter().flat_map(|key| [key, key.inverse()]).collect()
        }
        Sort::Rndx => atoms()[..2].to_vec(),
        Sort::Expt => (-2..=2)
            .flat_map(|x| (-2..=2).map(move |y| Term::product([(atoms()[0], x), (atoms()[1], y)])))
            .collect(),
        _ => subterms.to_vec(),
    }
}

fn variables(terms: &[Term]) -> Vec<Var> {
    Names::new(terms.iter().flat_map(|term| term.vars())).vars().to_vec()
}

fn replace(term: Term, vars: &[Var], values: &[Term]) -> Term {
    let image = |var: Var| {
        vars.iter().zip(values).find(|(other, _)| **other == var).map_or(var.term(), |pair| *pair.1)
    };
    term.substitute(VarMask::ALL, &mut |var| image(var))
}

/// Every assignment to `vars`. An indeterminate ranges over the instances of the subterms.
fn assignments(vars: &[Var], terms: &[Term]) -> Vec<Vec<Term>> {
    let mut all = vec![Vec::new()];
    for var in vars {
        let extend = |values: Vec<Term>| {
            let mut subterms = Vec::new();
            terms.iter().for_each(|&term| {
                replace(term, vars, &values).each_subterm(&mut |part| subterms.push(part))
            });
            universe(var.sort(), &subterms)
                .into_iter()
                .map(move |value| [&values[..], &[value]].concat())
        };
        all = all.into_iter().flat_map(extend).collect();
    }
    all
}

fn is_instance(general: &[Term], special: &[Term]) -> bool {
    let mut matcher = Matcher::default();
    // The matcher maps an atom that cancels only to atoms that it has seen.
    atoms()
        .iter()
        .enumerate()
        .for_each(|(i, &atom)| matcher.bind(Var::parameter(i, Sort::Rndx, Symbol::new("x")), atom));
    general.iter().zip(special).all(|(&pattern, &target)| matcher.require(pattern, target))
        && matcher.finish(&mut |matcher| {
            assert!(
                general
                    .iter()
                    .zip(special)
                    .all(|(&pattern, &target)| matcher.apply(pattern) == target)
            );
            true
        })
}

/// Each unifier unifies, and each solution that brute force finds is an instance of one.
fn check_unifiers(a: Term, b: Term) {
    let vars = variables(&[a, b]);
    let mut unifiers: Vec<Vec<Term>> = Vec::new();
    Unifier::new(VarSupply::after(12)).unify(a, b, &mut |unifier| {
        assert_eq!(unifier.apply(a), unifier.apply(b));
        assert!(unifier.equates(a, b));
        assert!(vars.iter().all(|var| var.sort().admits(unifier.apply(var.term()))));
        unifiers.push(vars.iter().map(|var| unifier.apply(var.term())).collect());
    });
    for values in assignments(&vars, &[a, b]) {
        if replace(a, &vars, &values) == replace(b, &vars, &values) {
            assert!(
                unifiers.iter().any(|unifier| is_instance(unifier, &values)),
                "{values:?} is not covered by {unifiers:?}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn basic_unifiers_unify_and_are_most_general(a in basic_term(), b in basic_term()) {
        check_unifiers(a, b);
    }

    #[test]
    fn exponent_unifiers_unify_and_are_most_general(a in exponent(), b in exponent()) {
        check_unifiers(Term::exp(a), Term::exp(b));
    }

    #[test]
    fn systems_of_exponents_are_solved_together(a in exponent(), b in exponent(), c in exponent()) {
        check_unifiers(Term::pair(a, b), Term::pair(c, a));
    }

    #[test]
    fn a_term_matches_each_of_its_instances(a in basic_term(), e in exponent(), f in exponent(), pick: proptest::sample::Index) {
        for pattern in [a, Term::pair(Term::exp(e), f)] {
            let vars = variables(&[pattern]);
            let all = assignments(&vars, &[pattern]);
            prop_assert!(is_instance(&[pattern], &[replace(pattern, &vars, pick.get::<Vec<Term>>(&all))]));
        }
    }

    #[test]
    fn removing_a_factor_is_most_general(e in exponent(), f in exponent()) {
        let atom = atoms()[0];
        let vars = variables(&[atom, e, f]);
        let is_absent = |atom: Term, e: Term, f: Term| e.power_of(atom) == 0 && f.power_of(atom) == 0;
        let mut ways: Vec<Vec<Term>> = Vec::new();
        Unifier::new(VarSupply::after(12)).remove_factor(vars[0].term(), &[e, f], &mut |unifier| {
            assert!(is_absent(unifier.apply(atom), unifier.apply(e), unifier.apply(f)));
            ways.push(vars.iter().map(|var| unifier.apply(var.term())).collect());
        });
        for values in assignments(&vars, &[]) {
            if is_absent(values[0], replace(e, &vars, &values), replace(f, &vars, &values)) {
                prop_assert!(ways.iter().any(|way| is_instance(way, &values)), "{values:?}");
            }
        }
    }
}

#[test]
fn the_occurs_check_follows_bindings() {
    let ([x, y], a) = (messages(), names()[0]);
    let mut unifier = Unifier::default();
    assert!(unifier.unifiable([(x, Term::pair(y, a))]));
    assert!(!unifier.unifiable([(x, Term::pair(y, a)), (y, Term::pair(x, a))]));
    assert!(!unifier.unifiable([(keys()[0], keys()[0].inverse())]));
}

#[test]
fn an_exponent_out_of_range_is_reported() {
    let large = Term::product([(atoms()[0], 1 << 10)]);
    assert_eq!(large.in_range(), Ok(large));
    let huge = Term::product([(large, 1 << 10)]);
    let message = Term::pair(Term::exp(huge), names()[0]);
    let renamed = message.substitute(VarMask::ALL, &mut |_| names()[1]);
    for term in [huge, huge.over(huge), Term::product([(huge, 0)]), message, renamed] {
        assert_eq!(term.in_range(), Err(Overflow));
    }
}

#[test]
fn a_solver_reports_an_overflow_after_its_scope_has_ended() {
    let ([e, f], x) = (exponents(), atoms()[0]);
    let power = |base| Term::product([(base, 200)]);
    let mut unifier = Unifier::default();
    assert!(!unifier.unifiable([(e, power(x)), (f, power(e))]));
    assert_eq!(unifier.check(), Err(Overflow));

    let pattern = Term::pair(e, Term::product([(e, 200), (f, 1)]));
    let mut matcher = Matcher::default();
    assert!(!matcher.each_match(pattern, Term::pair(power(x), x), &mut |_| true));
    assert_eq!(matcher.check(), Err(Overflow));
    assert_eq!(linear::solve(&[vec![1]], &[1 << 40]), Err(Overflow));
}

#[test]
fn stores_share_their_constants_and_nothing_else() {
    let constants =
        || [Term::one(), Term::strand(1), Term::index(900), Term::app(Op::Index(2), &[])];
    let (outer, store) = ((constants(), names()), Store::new());
    let inner = store.enter(|| (constants(), names()));
    assert!(inner.0 == outer.0 && inner.1 != outer.1 && outer.1 == names());
    assert!(inner.1 == store.enter(names));
}

#[test]
#[should_panic(expected = "a term is used outside its store")]
fn a_term_that_outlives_its_store_is_caught() {
    let stale = Store::new().enter(|| names()[0]);
    Store::new().enter(|| pubk(stale));
}

#[test]
fn too_many_ways_to_cancel_are_reported() {
    let product = |numbers: std::ops::Range<usize>| {
        Term::product(numbers.map(|number| (var(number, Sort::Rndx), 1)))
    };
    let mut unifier = Unifier::default();
    assert!(unifier.unifiable([(product(0..5), product(20..25))]));
    assert_eq!(unifier.check(), Ok(()));
    unifier.unifiable([(product(0..20), product(20..40))]);
    assert_eq!(unifier.check(), Err(Overflow));
}

#[test]
fn a_key_learned_late_opens_what_came_early() {
    let (secret, key) = (var(0, Sort::Text), keys()[0]);
    let secrets: FxHashSet<Term> = [secret, key.inverse()].into_iter().collect();
    let mut knowledge = Knowledge::new(&secrets);
    knowledge.learn([enc(secret, key)]);
    assert!(!knowledge.derives(secret) && knowledge.derives(Term::pair(enc(secret, key), key)));
    knowledge.learn([key.inverse()]);
    assert!(knowledge.derives(secret));
}

#[test]
fn a_group_element_is_raised_only_to_known_exponents() {
    let [x, y, own] = atoms();
    let secrets: FxHashSet<Term> = [x, y].into_iter().collect();
    let power = |a, b| Term::exp(Term::product([(a, 1), (b, 1)]));
    let mut knowledge = Knowledge::new(&secrets);
    knowledge.learn([Term::exp(x), Term::exp(y)]);
    assert!(
        knowledge.derives(power(x, own))
            && !knowledge.derives(power(x, y))
            && !knowledge.derives(x)
    );
    knowledge.learn([y]);
    assert!(knowledge.derives(power(x, y)));
}

#[test]
fn a_stamp_is_good_only_within_its_own_store() {
    let is_good = |stamp: super::Stamp| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| stamp.verify())).is_ok()
    };
    let store = super::Store::new();
    let (stamp, enter) = (store.enter(super::Stamp::current), store.entrance());
    assert!(store.enter(|| is_good(stamp)) && !is_good(stamp));
    drop(store);
    let is_good_after_its_end = std::thread::spawn(move || (enter(), is_good(stamp)).1);
    assert!(!is_good_after_its_end.join().unwrap());
}

/// A term with 2^`depth` places for `seed`, and only `depth` other subterms.
fn doubled(seed: Term, depth: usize) -> Term {
    (0..depth).fold(seed, |term, _| enc(term, term))
}

#[test]
fn a_shared_subterm_is_walked_once() {
    let ([a, b, _], parameter) = (names(), Var::parameter(0, Sort::Mesg, Symbol::new("p")));
    let term = doubled(parameter.term(), 80).instantiate(&[pubk(a)]);
    assert!(term == doubled(pubk(a), 80));
    assert!(term.contains(pubk(a)) && !term.contains(enc(a, a)) && !term.contains(pubk(b)));
    assert!(term.is_larger_than(1 << 30));
    assert!(doubled(a, 3).is_larger_than(14) && !doubled(a, 3).is_larger_than(15));
    let mut keys = FxHashSet::default();
    term.each_long_term(&mut |key| _ = keys.insert(key));
    assert_eq!(Vec::from_iter(keys), [pubk(a)]);
}

#[test]
fn the_image_of_a_large_term_follows_the_bindings() {
    let ([a, b, _], [x, y]) = (names(), messages());
    let large = |first, second| doubled(Term::pair(first, second), 80);
    let (mut unifier, mut right) = (Unifier::default(), Vec::new());
    for name in [a, b] {
        unifier.unify(x, name, &mut |unifier| {
            right.push(unifier.apply(large(x, y)) == large(name, y));
            unifier.unify(y, a, &mut |it| right.push(it.apply(large(x, y)) == large(name, a)));
            right.push(unifier.apply(large(x, y)) == large(name, y));
        });
    }
    assert_eq!(right, [true; 6]);
}
