//! Mutated models are loaded or refused, and never panic. `SHAPES_FUZZ` sets how many are tried.

use std::panic::catch_unwind;

use super::load;
use crate::algebra::mix;
use crate::load::convert;
use crate::model::{Model, Options};
use crate::syntax::break_lines;

const MANUAL: &str =
    concat!(include_str!("../../../docs/language.md"), include_str!("../../../docs/cpsa3.md"));

#[rustfmt::skip]
const ODDITIES: [&str; 30] = [
    "(", ")", "()", "\"", "\\", ";", "\n", "\r", "\t", "“", "”", "é", "\u{a0}", "\u{feff}", "\0",
    "\"\"", "-1", "0", "1000", "9223372036854775807", "(^)", "(idx 9)", "(comment ", "base",
    "mesg", "expt", "indx", "(false)", "(or)", "(fact trans z 0)",
];

/// A seeded stream of numbers.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 += 1;
        (mix(mix(self.0, 0x5eed), self.0) >> 16) as usize % bound
    }
}

/// The examples of the manual, which between them use every form, in pieces of about a token.
fn seeds() -> Vec<Vec<&'static str>> {
    let blocks = MANUAL.split("```scheme\n").skip(1).filter_map(|rest| rest.split("```").next());
    let pieces = |block: &'static str| {
        let pieces = block.split_inclusive([' ', '(', ')', '\n']).flat_map(|piece| {
            let (word, end) = piece.split_at(piece.trim_end_matches([' ', '(', ')', '\n']).len());
            [word, end]
        });
        pieces.filter(|piece| !piece.is_empty()).collect()
    };
    blocks.map(pieces).collect()
}

/// The extent of a random word or list.
fn item(pieces: &[&str], dice: &mut Dice) -> std::ops::Range<usize> {
    let from = dice.below(pieces.len());
    let start =
        (from..pieces.len()).find(|&at| ![" ", "\n", ")"].contains(&pieces[at])).unwrap_or(from);
    let mut depth = 0;
    let length = pieces[start..].iter().position(|&piece| {
        depth += i32::from(piece == "(") - i32::from(piece == ")");
        depth <= 0
    });
    start..start + length.unwrap_or(0) + 1
}

fn mutant(seeds: &[Vec<&'static str>], dice: &mut Dice) -> Vec<u8> {
    let mut pieces = seeds[dice.below(seeds.len())].clone();
    for _ in 0..=dice.below(3) {
        let donor = if dice.below(3) == 0 { &seeds[dice.below(seeds.len())] } else { &pieces };
        let (graft, target) = (donor[item(donor, dice)].to_vec(), item(&pieces, dice));
        let (target, graft) = match dice.below(6) {
            0 => (target, Vec::new()),
            1 => (target, vec![ODDITIES[dice.below(ODDITIES.len())]]),
            2 => (target.start..target.start, graft),
            _ => (target, graft),
        };
        pieces.splice(target, graft.into_iter().chain([" "]));
    }
    let mut bytes = pieces.concat().into_bytes();
    let place = dice.below(bytes.len());
    match dice.below(24) {
        0 => bytes[place] = dice.below(256) as u8,
        1 => bytes.truncate(place),
        _ => {}
    }
    bytes
}

/// Loads a model, and says whether it was accepted.
fn exercise(bytes: &[u8]) -> bool {
    let result = load("fuzz", bytes, None, &Default::default());
    match &result {
        Ok(loaded) => {
            assert!(
                loaded.warnings.iter().all(|warning| warning.render(false).starts_with("warning"))
            );
            check_reads_back(&loaded.model);
            if loaded.errors.is_empty() {
                let text = convert("fuzz", bytes, None, &Options::default()).unwrap();
                check_same_problems(&loaded.model, &text);
            }
        }
        Err(error) => {
            assert!(error.render(false).starts_with("error") && error.location().is_some())
        }
    }
    result.is_ok()
}

/// The forms that a model keeps give its problems again.
fn check_reads_back(model: &Model) {
    let mut text = String::new();
    for form in &model.forms {
        break_lines(&form.to_string(), 40, &mut text);
        text.push('\n');
    }
    check_same_problems(model, &text);
}

fn check_same_problems(model: &Model, text: &str) {
    let again = load("again", text.as_bytes(), None, &Default::default()).unwrap().model;
    assert_eq!(again.problems.len(), model.problems.len());
    for (again, problem) in again.problems.iter().zip(&model.problems) {
        assert_eq!((&again.strands, &again.assumptions), (&problem.strands, &problem.assumptions));
    }
}

#[test]
fn mutated_models_never_panic() {
    let rounds = std::env::var("SHAPES_FUZZ").map_or(4000, |rounds| rounds.parse().unwrap());
    let (seeds, mut dice) = (seeds(), Dice(0));
    let mut accepted = 0;
    for _ in 0..rounds {
        let bytes = mutant(&seeds, &mut dice);
        let Ok(is_accepted) = catch_unwind(|| exercise(&bytes)) else {
            panic!("this model caused a panic:\n{}", String::from_utf8_lossy(&bytes));
        };
        accepted += usize::from(is_accepted);
    }
    assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted} of {rounds} accepted");
}
