//! Mutated models are loaded or refused, and never panic. `SHAPES_FUZZ` sets how many are tried.

use std::fs;
use std::panic::catch_unwind;

use super::super::fuzz::Dice;
use crate::load::{convert, load, spdl};
use crate::model::Options;

#[rustfmt::skip]
const ODDITIES: [&str; 32] = [
    "(", ")", "{", "}", ",", ";", ":", "_", "=", "\"", "/*", "//", "\n", "é", "\0", "@", "!", "-1", "^",
    "Ticket", "Agent", "Function", "pk", "sk", "k", "Eve", "secret", "include", "not",
    "option \"--match=1\";", "option \"-m2 --init-unique\";", "option \"--auto-claims\";",
];

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || "!@'^-".contains(letter)
}

/// The models of `tests/spdl`, without their remarks.
fn seeds() -> Vec<String> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/spdl")).unwrap();
    let mut seeds: Vec<_> =
        folder.map(|it| fs::read_to_string(it.unwrap().path()).unwrap()).collect();
    seeds.sort();
    let code = |line: &str| format!("{}\n", line.split("//").next().unwrap());
    seeds.iter().map(|text| text.lines().map(code).collect()).collect()
}

/// Each word of `text`, and each other character.
fn pieces(text: &str) -> Vec<&str> {
    let parted = text.split_inclusive(|letter| !is_letter(letter));
    let halves = parted.flat_map(|it| {
        <[&str; 2]>::from(it.split_at(it.trim_end_matches(|c| !is_letter(c)).len()))
    });
    halves.filter(|piece| !piece.is_empty()).collect()
}

fn mutant(seeds: &[String], dice: &mut Dice) -> String {
    let mut text = seeds[dice.below(seeds.len())].clone();
    for _ in 0..=dice.below(2) {
        let donor = if dice.below(4) == 0 { &seeds[dice.below(seeds.len())] } else { &text };
        let by_line = dice.below(3) == 0;
        let [mut parts, grafts] = [&text, donor]
            .map(|it| if by_line { it.split_inclusive('\n').collect() } else { pieces(it) });
        let word = |parts: &[&str], from: usize| {
            (from..parts.len()).find(|&at| parts[at].contains(is_letter)).unwrap_or(from)
        };
        let (place, graft) =
            (dice.below(parts.len()), grafts[word(&grafts, dice.below(grafts.len()))]);
        let oddity = ODDITIES[dice.below(ODDITIES.len())];
        match (dice.below(6), word(&parts, place)) {
            (0, _) => parts[place] = "",
            (1, _) => parts.insert(place, oddity),
            (2, place) => parts[place] = oddity,
            (3, _) if by_line => parts.insert(place, graft),
            (_, place) => parts[place] = graft,
        }
        text = parts.concat();
    }
    text
}

/// Says whether a model was accepted. The reader must find every fault itself, since the checker
/// would speak of forms that the analyst never wrote.
fn exercise(text: &str) -> bool {
    let bytes = text.as_bytes();
    match load("fuzz.spdl", bytes, None, &Default::default()) {
        Ok(loaded) => {
            assert!(loaded.warnings.iter().all(|it| it.render(false).starts_with("warning")));
            let converted = convert("fuzz.spdl", bytes, None, &Options::default()).unwrap();
            let again = load("again", converted.as_bytes(), None, &Default::default()).unwrap();
            assert_eq!(format!("{:?}", again.model.forms), format!("{:?}", loaded.model.forms));
            true
        }
        Err(error) => {
            assert!(error.render(false).starts_with("error") && error.location().is_some());
            let errors = spdl::read("fuzz.spdl", bytes, None, &Default::default()).errors;
            assert!(!errors.is_empty(), "{error}");
            false
        }
    }
}

#[test]
fn mutated_models_never_panic() {
    let rounds = std::env::var("SHAPES_FUZZ").map_or(3000, |rounds| rounds.parse().unwrap());
    let (seeds, mut dice, mut accepted) = (seeds(), Dice(0), 0);
    for _ in 0..rounds {
        let text = mutant(&seeds, &mut dice);
        let outcome = catch_unwind(|| exercise(&text));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("this model panicked:\n{text}")));
    }
    assert!(accepted * 20 > rounds, "only {accepted} of {rounds} mutants reach the translation");
}
