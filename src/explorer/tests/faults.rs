//! Each fault that can be put into the analysis is caught by a made-up case, and each law can fail.

use std::ops::Range;

use super::verdicts::examine;
use crate::explorer::form::{Form, form, word};
use crate::explorer::generate::case::{Case, case};
use crate::explorer::laws::Law;
use crate::explorer::verdicts::{Analyst, Blame, analyze, settings};
use crate::model::{Sabotage, Settings};
use crate::verdict::Verdict;

/// Each test stops at the first case that serves.
const SEEDS: Range<u64> = 0..20_000;

fn assert_caught(fault: Sabotage) {
    // To save time, pass over a case whose verdict the fault leaves alone. A vacuous claim is
    // left alone by `VacuousHolds`, but its goal is not.
    let verdict = |case: &Case, fault| analyze(&case.model, &settings(case, fault)).ok();
    let mut affected = SEEDS.map(case).filter(|case| {
        let sound = verdict(case, None);
        sound != verdict(case, Some(fault))
            || fault == Sabotage::VacuousHolds && sound == Some(Verdict::Vacuous)
    });
    let caught = affected.find_map(|case| {
        let found = examine(&case, Some(fault)).err()?;
        examine(&case, None).is_ok().then_some((case.seed, found.blame))
    });
    println!("{fault:?}: {:?}", caught.expect("no case catches the fault"));
}

/// One test for each fault. The `match` stops compiling if a fault is left out.
macro_rules! caught {
    ($($test:ident: $fault:ident,)*) => {
        const _: fn(Sabotage) = |fault| match fault { $(Sabotage::$fault)|* => () };
        $(#[test]
        fn $test() {
            assert_caught(Sabotage::$fault);
        })*
    };
}

caught! {
        a_lost_member_is_caught: LostMember,
    eager_thinning_is_caught: EagerThinning,
    a_lost_contraction_is_caught: Contraction,
    a_lost_displacement_is_caught: Displacement,
    a_listener_taken_for_a_run_is_caught: ListenerIsRun,
    ignored_kinship_is_caught: NoKin,
    a_statement_that_spreads_is_caught: StatementsSpread,
    an_origin_fixed_early_is_caught: EarlyOrigins,
    a_merely_causal_order_is_caught: CausalOrder,
    a_key_assumed_never_sent_is_caught: KeysNeverSent,
    fresh_values_that_coincide_are_caught: FreshValuesCoincide,
    luck_that_counts_is_caught: LuckCounts,
    a_vacuous_goal_that_holds_is_caught: VacuousHolds,
    a_sealed_channel_is_caught: ChannelsSealed,
    a_lost_reveal_is_caught: NoReveals,
    a_lost_static_public_key_is_caught: NoStaticContraction,
}

fn assert_fails(law: Law, analyst: Analyst) {
    let breaks = |case: &Case| {
        let (model, settings) = (&case.model, &settings(case, None));
        let check = |analyst: Analyst| {
            law.check((model, settings), analyst(model, settings)?, case.seed, analyst)
        };
        check(analyst).is_err_and(|it| it.blame == Blame::BrokenLaw) && check(&analyze).is_ok()
    };
    // To save time, pass over the cases that the law cannot be about, or seldom is.
    let is_apt = |case: &Case| match law {
        Law::PassiveAttack => case.passive,
        Law::NewRole => ["claims", "r2"].iter().all(|it| case.model.mentions(&word(it))),
        _ => true,
    };
    let broken = SEEDS.map(case).filter(is_apt).find(breaks);
    println!("{law:?}: {}", broken.expect("the law never fails").seed);
}

fn assert_fails_with(law: Law, fault: Sabotage) {
    assert_fails(law, &|model, settings| {
        analyze(model, &Settings { sabotage: Some(fault), ..settings.clone() })
    });
}

#[test]
fn a_claim_and_its_goal_can_disagree() {
    assert_fails_with(Law::ClaimAsGoal, Sabotage::KeysNeverSent);
}

#[test]
fn a_stronger_antecedent_can_reveal_a_lost_attack() {
    assert_fails(Law::StrongerAntecedent, &|model, settings| {
        let sabotage = (!model.mentions(&word("neq"))).then_some(Sabotage::Contraction);
        analyze(model, &Settings { sabotage, ..settings.clone() })
    });
}

#[test]
fn a_new_role_can_hide_an_attack() {
    assert_fails_with(Law::NewRole, Sabotage::StatementsSpread);
}

#[test]
fn a_passive_attack_can_be_lost_to_the_active_search() {
    assert_fails(Law::PassiveAttack, &|model, settings| {
        let sabotage = (!settings.passive).then_some(Sabotage::Contraction);
        analyze(model, &Settings { sabotage, ..settings.clone() })
    });
}

/// The stand-in overlooks the last clause of a protocol.
#[test]
fn a_verdict_can_depend_on_the_order_of_clauses() {
    assert_fails(Law::Renaming, &|model, settings| {
        let protocol = &model.items()[0];
        let shorter = Form::List(protocol.items()[..protocol.items().len() - 1].to_vec());
        analyze(&model.replace(protocol, &shorter), settings)
    });
}

/// The stand-in takes a search that was cut short for a proof.
#[test]
fn a_verdict_can_depend_on_the_order_of_tests() {
    assert_fails(Law::OrderOfTests, &|model, settings| {
        let verdict = analyze(model, &Settings { limit: 4, ..settings.clone() })?;
        Ok(if verdict == Verdict::Unknown { Verdict::Holds } else { verdict })
    });
}

/// The stand-in misreads one word of a claim.
fn assert_fails_reading(law: Law, written: &str, read: &str) {
    assert_fails(law, &|model, settings| {
        analyze(&model.replace(&word(written), &word(read)), settings)
    });
}

#[test]
fn giving_up_more_can_hide_an_attack() {
    assert_fails(Law::GivingUpMore, &|model, settings| {
        let sabotage = model.find("drop").map(|_| Sabotage::NoReveals);
        analyze(model, &Settings { sabotage, ..settings.clone() })
    });
}

#[test]
fn forward_secrecy_can_differ_from_its_spelling() {
    assert_fails_reading(Law::ForwardSecrecy, "forward-secret", "secret");
}

#[test]
fn a_late_leak_can_break_agreement() {
    assert_fails_reading(Law::LateLeak, "leak-after", "drop");
}

/// The stand-in stops every claimant that has a position at its first event.
#[test]
fn the_last_position_can_change_a_verdict() {
    assert_fails(Law::LastPosition, &|model, settings| {
        let first = model.find("at").map(|at| model.replace(at, &form!("(at 0)")));
        analyze(first.as_ref().unwrap_or(model), settings)
    });
}
