//! The comparison of shapes, on made-up protocols and on the faults that it has found.

use std::ops::Range;

use rayon::prelude::*;

use super::SHOWN;
use crate::explorer::form::Form;
use crate::explorer::generate;
use crate::explorer::shapes::{Blame, Tally, Variation, compare};
use crate::model::Sabotage;
use crate::replay::tests::{problem, try_problem};
use crate::samples;

const SEEDS: Range<u64> = 0..300;
const DEFAULT: Variation = Variation { deoriginate: false, sabotage: None };
const DEORIGINATE: Variation = Variation { deoriginate: true, sabotage: None };

fn blame(model: &Form, variation: Variation) -> Option<Blame> {
    Some(compare(&try_problem(&model.text()).ok()?, variation).err()?.blame)
}

/// Compares the search with the explorer on each seed, and describes where they disagree.
fn sweep(seeds: Range<u64>, variation: Variation) -> (Tally, Vec<String>) {
    // A few made-up points of view contradict themselves, and the loader refuses them.
    let outcome =
        |seed| Some((seed, compare(&try_problem(&generate::model(seed).text()).ok()?, variation)));
    let outcomes: Vec<_> = seeds.into_par_iter().filter_map(outcome).collect();
    let (mut tally, mut reports) = (Tally::default(), Vec::new());
    for (seed, outcome) in outcomes {
        match outcome {
            Ok(more) => tally = tally.plus(more),
            Err(found) if reports.len() < SHOWN => {
                reports.push(report(seed, variation, found.blame))
            }
            Err(found) => reports.push(format!("seed {seed}: {:?}", found.blame)),
        }
    }
    (tally, reports)
}

fn report(seed: u64, variation: Variation, blamed: Blame) -> String {
    let text = generate::model(seed).shrink(|model| blame(model, variation) == Some(blamed)).text();
    let evidence = compare(&problem(&text), variation).expect_err("it was shrunk so").evidence;
    format!("seed {seed}: {blamed:?}, {variation:?}\n{text}{evidence}")
}

fn agrees_on_made_up_protocols(variation: Variation) {
    let (tally, reports) = sweep(SEEDS, variation);
    assert!(reports.is_empty(), "{}", reports.join("\n"));
    // A comparison with no executions to compare would pass whatever the search did.
    assert!(tally.live * 2 > SEEDS.count(), "{tally:?}");
}

#[test]
fn the_shapes_cover_every_execution() {
    agrees_on_made_up_protocols(DEFAULT);
}

#[test]
fn the_shapes_cover_every_execution_with_deoriginate() {
    agrees_on_made_up_protocols(DEORIGINATE);
}

/// The role passes for one that ignores its ticket, but by luck it chooses the nonce inside.
#[test]
fn a_lucky_choice_may_be_the_secret_in_an_unopened_ticket() {
    let problem = problem(
        "(defprotocol p basic
           (defrole seal (vars (b name) (m text)) (trace (send (enc m (pubk b))))
             (non-orig (privk b)))
           (defrole blurt (vars (m text) (t mesg)) (trace (recv t) (send m))))
         (defskeleton p (vars (m text)) (defstrand seal 1 (m m)) (deflistener m) (uniq-orig m))",
    );
    assert_eq!(compare(&problem, DEFAULT).unwrap().shapes, 0);
    assert_eq!(compare(&problem, DEORIGINATE).unwrap().shapes, 1);
}

/// The ticket must be all that was signed, which is more than the encryption that guards `x`.
#[test]
fn a_lucky_ticket_may_be_any_part_of_a_message() {
    let problem = problem(
        "(defprotocol p basic
           (defrole sign (vars (b name) (m data) (x text))
             (trace (send (enc (enc x (pubk b)) m (privk b)))) (non-orig (privk b)))
           (defrole blurt (vars (x text) (p akey) (t mesg))
             (trace (recv (enc t (invk p))) (send x)) (non-orig (invk p))))
         (defskeleton p (vars (x text)) (defstrand sign 1 (x x)) (deflistener x) (uniq-orig x))",
    );
    assert_eq!(compare(&problem, DEFAULT).unwrap().shapes, 0);
    assert!(compare(&problem, DEORIGINATE).unwrap().shapes > 0);
}

fn is_caught(sabotage: Sabotage) -> bool {
    let variation = Variation { sabotage: Some(sabotage), ..DEFAULT };
    SEEDS.map(generate::model).any(|model| blame(&model, variation) == Some(Blame::LostShape))
}

#[test]
fn a_search_without_displacement_is_caught() {
    assert!(is_caught(Sabotage::Displacement));
}

#[test]
fn a_search_without_contraction_is_caught() {
    assert!(is_caught(Sabotage::Contraction));
}

fn agrees_on_any_seeds(variation: Variation) {
    let (tally, reports) = sweep(samples::any_seeds(), variation);
    println!("{variation:?}: {tally:?}");
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_by_default() {
    agrees_on_any_seeds(DEFAULT);
}

#[test]
#[ignore = "takes minutes"]
fn any_seeds_with_deoriginate() {
    agrees_on_any_seeds(DEORIGINATE);
}
