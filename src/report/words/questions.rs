//! Goals and claims, which the reports treat alike.

use super::{cast, count, goals, printable, series, width};
use crate::algebra::{Names, Symbol, Term};
use crate::model::{Claim, Property, Protocol, Role, Secret, When};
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

/// A secret that is wider than this goes by the name of its macro.
pub const SECRET_WIDTH: usize = 26;

/// As short as can be, while it differs from that of each other claim of the role.
pub fn title(protocol: &Protocol, role: &Role, claim: &Claim, notation: &Notation) -> String {
    let plain = |claim: &Claim| {
        said(protocol, claim, notation) + &compromise(protocol, role, claim, notation)
    };
    let full = |claim: &Claim| plain(claim) + &premises(protocol, claim, notation);
    let is_other = |other: &&Claim| other.source.to_string() != claim.source.to_string();
    let is_shared = |name: &dyn Fn(&Claim) -> String| {
        let (own, mut others) = (name(claim), role.claims.iter());
        others.any(|other| may_be_confused(claim, other) && name(other) == own && is_other(&other))
    };
    let name = if !is_shared(&plain) {
        plain(claim)
    } else if !is_shared(&full) {
        full(claim)
    } else {
        format!("{}, at {}:{}", full(claim), claim.location.line, claim.location.column)
    };
    format!("{}: {}", role.name, printable(&name))
}

/// A quick test, since a role can have very many automatic claims.
fn may_be_confused(a: &Claim, b: &Claim) -> bool {
    a.ladder == b.ladder && a.label.map(|label| label.name) == b.label.map(|label| label.name)
}

fn said(protocol: &Protocol, claim: &Claim, notation: &Notation) -> String {
    let property = match &claim.property {
        Property::Secret(term) => {
            format!("secret {}", claimed(claim, *term, notation))
        }
        Property::Unguessable(term) => format!("unguessable {}", notation.brief(*term)),
        Property::Agree { partner, on, injective } => {
            let verb = if *injective { "injective-agree" } else { "agree" };
            let name = |&(term, _): &(Term, Term)| {
                term.var().map_or_else(|| notation.brief(term), |var| var.name().to_string())
            };
            let vars: Vec<String> = on.iter().map(name).collect();
            let on = if vars.is_empty() { "" } else { " on " };
            format!("{verb} with {}{on}{}", protocol.role(*partner).name, vars.join(", "))
        }
        Property::Alive { partner, on } => {
            let vars: Vec<&str> = on.iter().map(|(var, _)| var.name().as_str()).collect();
            let partner = protocol.role(*partner).name;
            match &vars[..] {
                [] => format!("alive {partner}"),
                _ => format!("alive {} of {partner}", vars.join(", ")),
            }
        }
        Property::Synchronized(partners) => {
            let roles = partners.iter().map(|&role| protocol.role(role).name.as_str());
            let with = if partners.is_empty() { "" } else { " with " };
            format!("synchronized{with}{}", roles.collect::<Vec<_>>().join(", "))
        }
        Property::Ensures { conclusions, .. } => match conclusions.len() {
            0 => "reachable".into(),
            number => format!("ensures {}", count(number, "conclusion")),
        },
    };
    let at = claim.at.map_or(String::new(), |position| format!(" at {position}"));
    let partnered = if claim.partner_rule.is_some() { ", if it has a partner" } else { "" };
    claim.label.map_or(property + &at + partnered, |label| label.to_string())
}

/// What a claim adds to its role's assumptions, as in `, with conf line`.
fn premises(protocol: &Protocol, claim: &Claim, notation: &Notation) -> String {
    let trusted = claim.trusted.as_ref().map(|names| {
        let names: Vec<String> = names.iter().map(|&name| notation.variable(name)).collect();
        format!("trust in {}", if names.is_empty() { "no one".into() } else { series(&names) })
    });
    let all = cast::assumptions(protocol, &claim.added, notation).into_iter().chain(trusted);
    let is_idle = claim.is_forward && claim.reveals.is_empty();
    let all = all.chain(is_idle.then(|| "no lasting secret to reveal".into()));
    all.map(|premise| format!(", with {premise}")).collect()
}

/// What a claim gives up, as in `, with sk(a) revealed`.
fn compromise(protocol: &Protocol, role: &Role, claim: &Claim, notation: &Notation) -> String {
    let given = |when: When| {
        let secrets = claim.reveals.iter().filter(|it| it.when == when).map(|it| it.secret);
        let worth_naming = secrets.filter(|&secret| is_worth_naming(protocol, role, claim, secret));
        let names: Vec<String> = worth_naming.map(|it| notation.secret(protocol, it)).collect();
        (!names.is_empty()).then(|| series(&names))
    };
    let runs = if claim.password().is_some() { "all runs" } else { "the run" };
    match (given(When::AnyTime), given(When::AfterRun)) {
        (None, None) => String::new(),
        (Some(early), None) => format!(", with {early} revealed"),
        (None, Some(late)) => format!(", with {late} revealed after {runs}"),
        (Some(early), Some(late)) => format!(", with {early} revealed, and {late} after {runs}"),
    }
}

/// A claim makes safe, and may give up, the keys of all its names and of every two. Most of those
/// are written nowhere. And what other runs keep often has the name of a secret of the claimant.
fn is_worth_naming(protocol: &Protocol, role: &Role, claim: &Claim, secret: Secret) -> bool {
    let spelled = |role: &Role, term: Term| Names::new(role.params.iter().copied()).show(term);
    match secret {
        Secret::Term(key) if key.is_long_term() => {
            let (mut written, mut seen) = (Vec::new(), Vec::new());
            let events = protocol
                .roles
                .iter()
                .flat_map(|role| role.trace.iter().map(move |it| (role, it.message)));
            for (role, term) in events.chain(claim.secret().map(|term| (role, term))) {
                term.each_long_term(&mut |used| {
                    if used.uninverted().op() == key.uninverted().op()
                        && !seen.contains(&(role.name, used))
                    {
                        seen.push((role.name, used));
                        written.push(spelled(role, used.uninverted()));
                    }
                });
            }
            let is_written = |key: Term| written.contains(&spelled(role, key.uninverted()));
            let mut given = claim.reveals.iter().filter_map(|reveal| reveal.secret.term());
            is_written(key)
                || claim.source.to_string().contains(&spelled(role, key))
                || !given.any(is_written)
        }
        Secret::Kept(kept) => {
            let (name, mut given) =
                (spelled(protocol.role(kept.role), kept.atom), claim.reveals.iter());
            !given.any(|reveal| reveal.secret.term().is_some_and(|own| spelled(role, own) == name))
        }
        Secret::Term(_) | Secret::AllExponents | Secret::Message(_) | Secret::OfOthers(_) => true,
    }
}

/// The secret of a claim, by its author's name for it if it is long.
pub fn claimed(claim: &Claim, term: Term, notation: &Notation) -> String {
    let name = claim.source.args().first().and_then(|written| written.span().macro_name());
    let brief = notation.brief(term);
    name.filter(|_| width(&brief) > SECRET_WIDTH || brief.contains("..")).map_or(brief, Into::into)
}
