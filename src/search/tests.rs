//! The shapes depend neither on the order of tests nor on how the problem is written down.

use fastrand::Rng;
use rayon::prelude::*;

use super::{Aim, search};
use crate::algebra::{Symbol, Term, Var, VarMask};
use crate::model::{Assumed, Node, Problem, Settings, StrandId};
use crate::replay::tests::problem;
use crate::samples;
use crate::skeleton::{Context, Skeleton, Watch};

/// The shapes, if the search finishes and solves every test.
fn shapes(problem: &Problem, settings: &Settings) -> Option<Vec<Skeleton>> {
    let derivation = search(&Context::new(problem, settings, Watch::default()), Aim::default());
    let is_whole =
        derivation.finished() && derivation.shapes().all(|(_, it)| it.unrealized.is_empty());
    is_whole.then(|| derivation.shapes().map(|(_, vertex)| vertex.skeleton.clone()).collect())
}

/// Compares the shapes of each problem with those that `others` finds for it, of which only
/// those that `counts` picks need a match.
fn assert_same_shapes(
    problems: &[(Problem, Settings)],
    counts: fn(&Context, &Skeleton) -> bool,
    others: impl Fn(&Problem, &Settings, &mut Rng) -> Vec<Option<Vec<Skeleton>>> + Sync,
) {
    let compare = |(seed, (problem, settings)): (usize, &(Problem, Settings))| {
        let Some(usual) = shapes(problem, settings) else { return Vec::new() };
        let context = &Context::new(problem, settings, Watch::default());
        let covers = |general: &[Skeleton], special: &[Skeleton]| {
            let mut special = special.iter().filter(|shape| counts(context, shape));
            special.all(|shape| general.iter().any(|it| it.maps_into(context, shape)))
        };
        let count = |shapes: &[Skeleton]| shapes.iter().filter(|it| counts(context, it)).count();
        let found = others(problem, settings, &mut Rng::with_seed(seed as u64));
        let judge = |(number, other): (usize, Option<Vec<Skeleton>>)| {
            let other = other?;
            let facts =
                (covers(&usual, &other), covers(&other, &usual), count(&usual), count(&other));
            let is_same = facts.0 && facts.1 && facts.2 == facts.3;
            Some(
                (!is_same)
                    .then(|| format!("{} ({seed}), way {number}: {facts:?}", problem.location)),
            )
        };
        found.into_iter().enumerate().filter_map(judge).collect()
    };
    let outcomes: Vec<Option<String>> =
        problems.par_iter().enumerate().with_max_len(1).flat_map(compare).collect();
    println!("{} finished searches of {} problems", outcomes.len(), problems.len());
    assert!(outcomes.len() * 2 > problems.len(), "too few searches finish");
    let differences: Vec<String> = outcomes.into_iter().flatten().collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

fn in_other_orders(problem: &Problem, settings: &Settings) -> Vec<Option<Vec<Skeleton>>> {
    let flips: [fn(&mut Settings) -> &mut bool; 3] =
        [|it| &mut it.check_nonces, |it| &mut it.try_old_strands, |it| &mut it.reverse_nodes];
    let flipped = flips.map(|flip| {
        let mut settings = Settings { limit: settings.limit.min(1000), ..settings.clone() };
        *flip(&mut settings) ^= true;
        shapes(problem, &settings)
    });
    flipped.into()
}

/// Whether no role chooses a fresh value that it has received. The default reading leaves such
/// executions out, though a search may come upon one.
fn needs_no_luck(context: &Context, shape: &Skeleton) -> bool {
    let mut is_lucky = false;
    for strand in &shape.strands {
        let trace = &context.role(strand.role).trace[..strand.height()];
        for (index, event) in trace.iter().enumerate().filter(|(_, event)| event.is_send()) {
            event.message.each_carried(&mut |part| {
                let value = part.instantiate(&strand.bindings);
                is_lucky |= shape.assumes(Assumed::UniqOrig.of(value))
                    && !trace[..index].iter().any(|earlier| earlier.message.carries(part))
                    && strand.first_carrying(value) < Some(index);
            });
        }
    }
    !is_lucky
}

#[test]
fn the_order_of_tests_does_not_change_the_shapes() {
    let mut problems = samples::written();
    // Without generalization there are no shapes to speak of, only realized skeletons.
    problems.retain(|(_, settings)| !settings.no_iso_check);
    assert_same_shapes(&problems, |_, _| true, |problem, it, _| in_other_orders(problem, it));
}

#[test]
fn the_order_of_tests_changes_only_lucky_shapes_of_made_up_problems() {
    let problems = samples::made_up(0..600);
    assert_same_shapes(&problems, needs_no_luck, |problem, it, _| in_other_orders(problem, it));
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_in_any_order() {
    let problems = samples::made_up(samples::any_seeds());
    assert_same_shapes(&problems, needs_no_luck, |problem, it, _| in_other_orders(problem, it));
}

/// The vault opens for `votes` different votes. Thinning takes each voter for a twin of the first.
fn vault(votes: usize, voter_waits_for: &str) -> Problem {
    let names: Vec<String> = (0..votes).map(|number| format!("x{number}")).collect();
    let receptions: String = names.iter().map(|x| format!("(recv (enc n {x} k))")).collect();
    let pairs = (0..votes).flat_map(|a| (0..a).map(move |b| format!("(neq x{a} x{b})")));
    problem(&format!(
        "(defprotocol quorum basic
           (defrole vault (vars (k akey) (n text) ({} data))
             (trace (send (enc n k)) {receptions} (send n))
             (uniq-orig n) (non-orig (invk k)) (facts {}))
           (defrole mint (vars (x data) (a name)) (trace (send (enc x (ltk a a)))) (uniq-orig x))
           (defrole voter (vars (k akey) (n text) (x data) (a name))
             (trace (recv (enc n k)) (recv {voter_waits_for}) (send (enc n x k)))
             (non-orig (ltk a a))))
         (defskeleton quorum (vars (n text)) (defstrand vault 1 (n n)) (deflistener n))",
        names.join(" "),
        pairs.collect::<String>(),
    ))
}

#[test]
fn thinning_loses_no_shape_that_needs_several_twins() {
    for votes in 2..5 {
        let found = shapes(&vault(votes, "a"), &Settings::default()).unwrap();
        let sizes: Vec<usize> = found.iter().map(|shape| shape.strands.len()).collect();
        assert_eq!(sizes, [2 + votes]);
    }
}

#[test]
fn thinning_loses_no_shape_that_needs_twin_groups() {
    let (problem, settings) = (vault(2, "(enc x (ltk a a))"), Settings::default());
    let derivation = search(&Context::new(&problem, &settings, Watch::default()), Aim::any_shape());
    let sizes: Vec<usize> = derivation.shapes().map(|(_, it)| it.skeleton.strands.len()).collect();
    assert_eq!(sizes, [6]);
}

/// The first stamp is lucky by the point of view. A second can then be lucky in the same way, and
/// under a key that the adversary has.
#[test]
fn a_lucky_transmission_is_found_when_it_is_like_one_already_sent() {
    let problem = problem(
        "(defprotocol p basic
           (defrole seal (vars (n text) (s skey)) (trace (send (enc n s))) (uniq-orig n))
           (defrole stamp (vars (n m text) (s k skey))
             (trace (recv (enc n s)) (send (enc m (enc n s) k)))))
         (defskeleton p (vars (n text) (s k skey))
           (defstrand seal 1 (n n) (s s)) (defstrand stamp 2 (n n) (m n) (s s) (k k))
           (deflistener n) (non-orig s k))",
    );
    assert_eq!(shapes(&problem, &Settings::default()).unwrap().len(), 1);
}

/// The key comes out only to someone who can already encrypt with it.
#[test]
fn a_key_is_not_listened_for_on_the_way_to_itself() {
    let problem = problem(
        "(defprotocol p basic
           (defrole ask (vars (x m text) (p akey)) (trace (send (enc x m p))))
           (defrole tell (vars (x m text) (p akey))
             (trace (recv (enc x m p)) (send (cat m (enc m p p))))))
         (defskeleton p (vars (p akey))
           (defstrand tell 1 (p p)) (non-orig (invk p)) (pen-non-orig p))",
    );
    assert_eq!(shapes(&problem, &Settings::default()).map(|found| found.len()), Some(1));
}

#[test]
fn a_generated_factor_comes_first_or_is_cancelled() {
    let edges_of_shapes = |other: &str| -> Vec<usize> {
        let problem = problem(&format!(
            "(defprotocol p diffie-hellman
               (defrole maker (vars (x rndx)) (trace (send (exp (gen) x))) (uniq-gen x))
               (defrole taker (vars (y z expt)) (trace (recv (cat (exp (gen) y) (exp (gen) z))))))
             (defskeleton p (vars (x rndx) (e expt))
               (defstrand maker 1 (x x)) (defstrand taker 1 (y (mul x e)) (z {other})))"
        ));
        shapes(&problem, &Settings::default()).unwrap().iter().map(|it| it.edges.len()).collect()
    };
    assert_eq!(edges_of_shapes("(one)"), [0], "e can cancel x, so the taker need not wait");
    assert_eq!(edges_of_shapes("e"), [1], "then the second element would have x instead");
}

/// Whether the adversary can get `wanted`, given a role that answers `g^z` with `answer`.
fn is_obtainable(wanted: &str, answer: &str) -> Option<bool> {
    let problem = problem(&format!(
        "(defprotocol p diffie-hellman
           (defrole maker (vars (x u rndx) (z expt))
             (trace (send (exp (gen) x)) (send (exp (gen) u)) (recv (exp (gen) z))
                    (send (enc {answer} (hash z))))
             (uniq-gen x u))
           (defrole oracle (vars (y rndx) (z expt))
             (trace (recv (exp (gen) z)) (send (exp (gen) (mul y z))))
             (uniq-gen y)))
         (defskeleton p (vars (x u rndx))
           (defstrand maker 2 (x x) (u u)) (deflistener (exp (gen) {wanted})))"
    ));
    let settings = Settings { limit: 200, bound: 8, ..Settings::default() };
    let found = search(&Context::new(&problem, &settings, Watch::default()), Aim::any_shape());
    (found.satisfied || found.finished()).then_some(found.satisfied)
}

#[test]
fn an_oracle_is_not_chained_without_end_for_an_element_out_of_reach() {
    assert_eq!(is_obtainable("(mul x u)", "(exp (gen) x)"), Some(false));
    assert_eq!(is_obtainable("(mul x x)", "(exp (gen) x)"), Some(false));
    assert_eq!(is_obtainable("(rec x)", "(exp (gen) (mul x z))"), Some(false));
    assert_eq!(is_obtainable("(mul x u)", "(exp (gen) (mul x u))"), Some(true));
    assert_eq!(is_obtainable("(mul x x x x)", "(exp (gen) (mul x x x x z))"), Some(true));
    assert_eq!(is_obtainable("(rec x)", "(exp (gen) (mul (rec x) z))"), Some(true));
}

#[test]
fn renaming_variables_and_permuting_strands_does_not_change_the_shapes() {
    assert_same_shapes(
        &samples::made_up(0..600),
        |_, _| true,
        |problem, settings, rng| {
            let count = problem.vars.iter().map(|var| var.number() + 1).max().unwrap_or(0);
            let numbers = samples::permutation(count, rng);
            let places = samples::permutation(problem.strands.len(), rng);
            let other = |var: Var| Var::new(numbers[var.number()], var.sort(), Symbol::new("v"));
            let rename = |term: Term| term.substitute(VarMask::ALL, &mut |var| other(var).term());
            let place = |node: Node| StrandId::new(places[node.strand.number()]).at(node.index());
            let mut copy = problem.clone();
            for (strand, &place) in problem.strands.iter().zip(&places) {
                copy.strands[place] = strand.clone();
                copy.strands[place].bindings.iter_mut().for_each(|term| *term = rename(*term));
            }
            copy.vars.iter_mut().for_each(|var| *var = other(*var));
            copy.assumptions.iter_mut().for_each(|assumed| *assumed = assumed.map(rename));
            copy.precedes.iter_mut().for_each(|edge| *edge = (place(edge.0), place(edge.1)));
            let as_first_stated = |shape: &Skeleton| {
                let view = places.iter().map(|&place| shape.point_of_view[place]);
                shape.viewed_from(view.collect(), shape.values.clone())
            };
            vec![shapes(&copy, settings).map(|found| found.iter().map(as_first_stated).collect())]
        },
    );
}
