//! Goals and claims, which the reports treat alike.

use super::titles::{SECRET_WIDTH, claimed, title};
use super::{cast, goals, series, width};
use crate::algebra::{Names, Symbol};
use crate::model::Property;
use crate::notation::Notation;
use crate::syntax::Location;
use crate::verdict::{Answer, ClaimResult, ProblemResult, Search, Verdict, other_premises};

pub struct Answered<'a> {
    /// `goal "No replay"`, or `resp: secret nb`.
    pub subject: String,
    pub location: &'a Location,
    /// What a claim assumes. A goal's assumptions are those of its problem.
    pub assumptions: Option<String>,
    pub protocol: Symbol,
    pub answer: &'a Answer,
    /// A better reason than the answer's own.
    reason: Option<String>,
}

impl<'a> Answered<'a> {
    pub fn of_goals(result: &'a ProblemResult) -> Vec<Self> {
        let problem = &result.search.problem;
        let names: Vec<String> =
            problem.goals.iter().map(|goal| goals::name(problem, goal)).collect();
        let all = problem.goals.iter().zip(&result.goals).zip(&names);
        let questions = all.map(|((goal, found), name)| Answered {
            subject: match names.iter().filter(|other| *other == name).count() {
                1 => name.clone(),
                _ => format!("{name}, at {}:{}", goal.location.line, goal.location.column),
            },
            location: &goal.location,
            assumptions: None,
            protocol: problem.protocol.name,
            answer: &found.answer,
            reason: (found.answer.attack().and(goals::secrets(&problem.protocol, goal)))
                .map(|secrets| format!("the adversary learns {secrets}")),
        });
        questions.collect()
    }

    pub fn of_claim(result: &'a ClaimResult) -> Self {
        let role = result.protocol.role(result.role);
        let notation = Notation::new(Names::new(role.params.iter().copied())).of(&result.protocol);
        let (roles, rules) = other_premises(&result.protocol, Some(result.role));
        let listed = |head: &str, names: &[&str]| {
            let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
            (!names.is_empty()).then(|| format!("{head} {}", series(&names)))
        };
        let assumptions: Vec<String> = [
            cast::assumptions(&result.protocol, &result.assumptions, &notation),
            match result.protocol.is_automatic {
                true => listed("what is fresh or stated in", &roles),
                false => listed("what is stated in", &roles),
            },
            listed(if rules.len() == 1 { "the rule" } else { "the rules" }, &rules),
        ]
        .into_iter()
        .flatten()
        .collect();
        Answered {
            subject: title(&result.protocol, role, &result.claim, &notation),
            location: &result.claim.location,
            assumptions: Some(if assumptions.is_empty() {
                "nothing".into()
            } else {
                assumptions.join("; ")
            }),
            protocol: result.protocol.name,
            answer: &result.answer,
            reason: disclosure(result, &notation),
        }
    }

    /// Its own search, if that left it open.
    pub fn open_search(&self) -> Option<&'a Search> {
        if self.answer.verdict() == Verdict::Unknown { self.answer.search.as_ref() } else { None }
    }

    /// The reason for the verdict, what its attack turns on, and any warning about it.
    pub fn remarks(&self) -> Vec<String> {
        let warning = self.answer.warning.iter().map(|warning| format!("warning: {warning}"));
        let assurance = self.answer.assurance().map(|it| match it.shortfall() {
            None => "checked".into(),
            Some(reason) => format!("not checked: {reason}"),
        });
        let reason = self.reason.as_deref().or(self.answer.reason()).map(String::from);
        reason
            .into_iter()
            .chain(self.answer.notes.clone())
            .chain(warning)
            .chain(assurance)
            .collect()
    }
}

/// The reason that a secrecy claim is violated: the secret, and its value if that is short and other.
fn disclosure(result: &ClaimResult, notation: &Notation) -> Option<String> {
    let Property::Secret(term) = result.claim.property else { return None };
    let run = &result.answer.attack()?.execution.run;
    let value = run.strands[run.point_of_view[1].number()].bindings[0];
    let value = Notation::new(run.names()).of(&result.protocol).brief(value);
    let secret = claimed(&result.claim, term, notation);
    Some(if value == secret || width(&value) > SECRET_WIDTH || value.contains("..") {
        format!("the adversary learns {secret}")
    } else {
        format!("the adversary learns {secret}, which here is {value}")
    })
}
