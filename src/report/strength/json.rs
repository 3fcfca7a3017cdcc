//! The strength of claims as JSON (docs/json.md).

use std::io::{self, Write};

use serde::Serialize;

use super::{Row, duration, rows};
use crate::model::{Secret, When};
use crate::report::json::{self, schema};
use crate::verdict::strength::{self, FindingId, Strength, Survey};

/// The version of this format, which is not that of an analysis.
const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document {
    strength_version: u32,
    generator: &'static str,
    models: Vec<Model>,
}

#[derive(Serialize)]
struct Model {
    file: String,
    status: &'static str,
    claims: Vec<Claim>,
    passwords: Vec<Password>,
}

#[derive(Serialize)]
struct Password {
    protocol: String,
    role: String,
    key: Option<String>,
    #[serde(flatten)]
    answer: schema::Answer,
}

#[derive(Serialize)]
struct Claim {
    protocol: String,
    role: String,
    subject: String,
    locations: Vec<String>,
    #[serde(flatten)]
    uncompromised: Outcome,
    secrets: Vec<String>,
    sets: Vec<Vec<Need>>,
    open: Vec<Outcome>,
    properties: Vec<Property>,
    notes: Vec<String>,
    findings: Vec<Finding>,
}

#[derive(Serialize)]
struct Outcome {
    verdict: &'static str,
    /// The number of the finding that explains any verdict but `holds`.
    finding: Option<usize>,
}

#[derive(Serialize)]
struct Need {
    secret: String,
    safe: &'static str,
    otherwise: Outcome,
}

#[derive(Serialize)]
struct Property {
    name: &'static str,
    #[serde(flatten)]
    outcome: Outcome,
}

#[derive(Serialize)]
struct Finding {
    number: usize,
    drop: Vec<String>,
    leak_after: Vec<String>,
    passive: bool,
    #[serde(flatten)]
    answer: schema::Answer,
}

pub fn write(surveys: &[Survey], out: &mut dyn Write) -> io::Result<()> {
    let model = |survey: &Survey| {
        let [claims, passwords] = rows(survey);
        Model {
            file: survey.model.name.clone(),
            status: json::status(survey.status()),
            claims: claims.iter().map(claim).collect(),
            passwords: passwords.iter().map(password).collect(),
        }
    };
    let models = surveys.iter().map(model).collect();
    let document = Document { strength_version: VERSION, generator: json::GENERATOR, models };
    let mut text = serde_json::to_vec_pretty(&document)?;
    text.push(b'\n');
    out.write_all(&text)
}

fn password(row: &Row) -> Password {
    let result = &row.strength.finding(Strength::UNCOMPROMISED).result;
    let names = json::parameters(result.protocol.role(result.role));
    let schema::Claim { protocol, role, answer, .. } = json::claim(result);
    Password { protocol, role, key: result.claim.password().map(|key| names.show(key)), answer }
}

fn claim(row: &Row) -> Claim {
    let strength = row.strength;
    let result = &strength.finding(Strength::UNCOMPROMISED).result;
    let role = result.protocol.role(result.role);
    let names = json::parameters(role);
    let show = |secret: Secret| match secret {
        Secret::Term(term) | Secret::Message(term) => names.show(term),
        Secret::OfOthers(runs) => {
            let role = result.protocol.role(runs.role);
            format!("(of-others {} {})", role.name, json::parameters(role).show(runs.key))
        }
        Secret::AllExponents => "(all-exponents)".into(),
        Secret::Kept(kept) => {
            let role = result.protocol.role(kept.role);
            format!("(of {} {})", role.name, json::parameters(role).show(kept.atom))
        }
    };
    let outcome =
        |id: FindingId| Outcome { verdict: strength.verdict(id).name(), finding: row.number(id) };
    let need = |need: &strength::Need| Need {
        secret: show(need.secret),
        safe: duration(need.safe),
        otherwise: outcome(need.otherwise),
    };
    let finding = |&(id, number): &(FindingId, usize)| {
        let strength::Finding { result, passive } = strength.finding(id);
        let given = |when: When| {
            let secrets =
                result.claim.reveals.iter().filter(|it| it.when == when).map(|it| it.secret);
            secrets.map(show).collect()
        };
        let (drop, leak_after) = (given(When::AnyTime), given(When::AfterRun));
        Finding { number, drop, leak_after, passive: *passive, answer: json::claim(result).answer }
    };
    let property = |&(standard, id): &(strength::Standard, _)| Property {
        name: standard.name(),
        outcome: outcome(id),
    };
    Claim {
        protocol: result.protocol.name.to_string(),
        role: role.name.to_string(),
        subject: row.question.subject.clone(),
        locations: strength.locations.iter().map(ToString::to_string).collect(),
        uncompromised: outcome(Strength::UNCOMPROMISED),
        secrets: strength.secrets.iter().copied().map(show).collect(),
        sets: strength.sets.iter().map(|set| set.iter().map(need).collect()).collect(),
        open: strength.open.iter().copied().map(outcome).collect(),
        properties: strength.standards.iter().map(property).collect(),
        notes: strength.notes.clone(),
        findings: row.cited.iter().map(finding).collect(),
    }
}
