//! The reports of `shapes strength`.

pub mod html;
pub mod json;
pub mod text;

use super::words::questions::Answered;
use crate::algebra::Names;
use crate::model::Secret;
use crate::notation::Notation;
use crate::verdict::strength::{FindingId, Safe, Strength, Survey};

const NO_CLAIMS: &str = "This model has no claims. Write some, or ask for --auto-claims.";

const PASSWORDS: &str = "Shared keys that could be passwords";

fn duration(safe: Safe) -> &'static str {
    match safe {
        Safe::Never => "never",
        Safe::UntilTheEnd => "until the run ends",
        Safe::ForEver => "for ever",
    }
}

/// One claim, with the numbers by which a report refers to the findings about it.
struct Row<'a> {
    strength: &'a Strength,
    /// The claim with nothing given up.
    question: Answered<'a>,
    notation: Notation,
    /// Each finding that is told in full, with its number.
    cited: Vec<(FindingId, usize)>,
}

/// Those of the claims, and those of the keys that might be passwords.
fn rows(survey: &Survey) -> [Vec<Row<'_>>; 2] {
    let mut numbers = 1..;
    let mut row = |strength| {
        let result = &Strength::finding(strength, Strength::UNCOMPROMISED).result;
        let params = result.protocol.role(result.role).params.iter().copied();
        Row {
            strength,
            question: Answered::of_claim(result),
            notation: Notation::new(Names::new(params)).of(&result.protocol),
            cited: strength.cited().into_iter().zip(&mut numbers).collect(),
        }
    };
    [&survey.claims, &survey.passwords].map(|all| all.iter().map(&mut row).collect())
}

impl<'a> Row<'a> {
    fn number(&self, id: FindingId) -> Option<usize> {
        self.cited.iter().find(|(cited, _)| *cited == id).map(|&(_, number)| number)
    }

    fn show(&self, secret: Secret) -> String {
        let result = &self.strength.finding(Strength::UNCOMPROMISED).result;
        self.notation.secret(&result.protocol, secret)
    }

    /// The claim as it was asked for one finding.
    fn asked(&self, id: FindingId) -> Answered<'a> {
        let finding = self.strength.finding(id);
        let mut question = Answered::of_claim(&finding.result);
        question.subject.push_str(if finding.passive {
            ", against a passive adversary"
        } else {
            ""
        });
        question
    }
}
