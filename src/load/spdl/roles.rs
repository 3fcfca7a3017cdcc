//! The events and claims of a role, with the labels that Scyther gives the claims.

use rustc_hash::FxHashSet;

use super::scopes::{Scopes, too_deep};
use super::system::{Claim, Instruction, Property, Role, Storage, System, Transfer};
use super::term::{Id, Term};
use super::tree::{self, Name, Statement, Verb};
use crate::load::faults::{closest, listed};
use crate::model::Direction;
use crate::syntax::{Result, Span, limits};

#[rustfmt::skip]
const CLAIMS: [&str; 12] = [
    "Secret", "SKR", "Alive", "Weakagree", "Niagree", "Nisynch", "Commit", "Running", "Reachable",
    "Empty", "SID", "NotEqual",
];

/// The labels of a protocol's claims so far.
#[derive(Default)]
pub struct Labels {
    all: FxHashSet<String>,
    /// Those that the author wrote. One of these gives way only to another.
    written: FxHashSet<String>,
}

pub struct RoleReader<'a> {
    role: Role,
    labels: &'a mut Labels,
    /// How many claims the role has so far, signals and each `not match` included.
    claims: usize,
    /// Whether its claims give way to those of `--auto-claims`.
    is_automatic: bool,
}

impl<'a> RoleReader<'a> {
    pub fn new(role: Role, labels: &'a mut Labels, is_automatic: bool) -> Self {
        RoleReader { role, labels, claims: 0, is_automatic }
    }

    pub fn step(&mut self, Statement { kind, at }: &Statement, scopes: &mut Scopes) -> Result<()> {
        let step = match kind {
            tree::Construct::Match { sides: [pattern, value], is_negated } => {
                if *is_negated {
                    self.claims += 1;
                    self.new_label(scopes);
                }
                let (pattern, value) = (scopes.term(pattern)?, scopes.term(value)?);
                Some(Instruction::Match { pattern, value, is_negated: *is_negated, at: at.clone() })
            }
            tree::Construct::Event { verb: Verb::Claim, label, terms } => {
                self.claim((label.as_ref(), terms, at), scopes)?
            }
            tree::Construct::Event { verb, label, terms } => {
                let direction = if *verb == Verb::Send { Direction::Send } else { Direction::Recv };
                Some(self.transfer(direction, (label.as_ref(), terms, at), scopes)?)
            }
            _ => None,
        };
        self.role.steps.extend(step);
        Ok(())
    }

    fn transfer(
        &self,
        direction: Direction,
        (label, terms, at): (Option<&Name>, &[tree::Term], &Span),
        scopes: &mut Scopes,
    ) -> Result<Instruction> {
        let [from, to, _, ..] = terms else {
            let error = at.error("an event has a sender, a recipient and a message");
            return Err(error.with_help("write `send_1(FROM, TO, MESSAGE)`"));
        };
        let (parties, message) =
            ([scopes.term(from)?, scopes.term(to)?], scopes.tuple(&terms[2..])?);
        match direction {
            Direction::Send => self.check_actor(&parties[0], "sender")?,
            Direction::Recv => self.check_actor(&parties[1], "recipient")?,
        }
        let (label, at) = (label.cloned(), at.clone());
        Ok(Instruction::Transfer(Transfer { direction, label, parties, message, at }))
    }

    fn check_actor(&self, term: &Term, what: &str) -> Result<()> {
        if term.id() == Some(self.role.actor) {
            return Ok(());
        }
        let own = self.role.name.text();
        let error = term.at().error(format!("the {what} must be the role itself, `{own}`"));
        Err(error
            .with_help(format!("write `{own}` here, or move this to the other role"))
            .replacing(own))
    }

    fn claim(
        &mut self,
        (label, terms, at): (Option<&Name>, &[tree::Term], &Span),
        scopes: &mut Scopes,
    ) -> Result<Option<Instruction>> {
        let is_written = label.is_some();
        let mut label = label
            .map(|it| it.text().to_owned())
            .unwrap_or_else(|| format!("{}{}", self.role.name.text(), self.claims + 1));
        scopes.words.insert(label.clone());
        if self.is_automatic {
            return Ok(None);
        }
        self.claims += 1;
        let is_new = self.labels.all.insert(label.clone());
        if !(if is_written { self.labels.written.insert(label.clone()) } else { is_new }) {
            label = self.new_label(scopes);
        }
        let [claimant, kind, rest @ ..] = terms else {
            return Err(at.error("a claim names its role and its kind").with_help(format!(
                "write, for example, `claim({}, Alive)`",
                self.role.name.text()
            )));
        };
        self.check_actor(&scopes.term(claimant)?, "claimant")?;
        let kind = scopes.unabbreviated(kind);
        let Some(&keyword) = CLAIMS.iter().find(|&&known| known == kind.at.text()) else {
            let error = kind.at.error(format!("unknown claim `{}`", kind.at.text()));
            return Err(error.with_help(match closest(kind.at.text(), CLAIMS) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("expected one of {}", listed(&CLAIMS[..10])),
            }));
        };
        let given = (!rest.is_empty()).then(|| scopes.tuple(rest)).transpose()?;
        let (parts, at) = (given.as_ref().map_or(Vec::new(), Term::components), at.clone());
        if parts.len() > limits::TERM_DEPTH {
            return Err(too_deep(&at));
        }
        if let ("NotEqual", [pattern, value]) = (keyword, rest) {
            let (pattern, value) = (scopes.term(pattern)?, scopes.term(value)?);
            return Ok(Some(Instruction::Match { pattern, value, is_negated: true, at }));
        }
        let argument = given.map(|term| scopes.system.show(&term));
        let property = self.property(keyword, &parts, &at)?;
        Ok(property
            .map(|property| Instruction::Claim(Claim { property, keyword, label, argument, at })))
    }

    fn property(&self, keyword: &str, arguments: &[Term], at: &Span) -> Result<Option<Property>> {
        let role = |term: &Term| {
            let position = self.role.names.iter().position(|&name| term.id() == Some(name));
            position.ok_or_else(|| term.at().error("expected the name of a role"))
        };
        Ok(Some(match (keyword, arguments) {
            ("Empty" | "SID", _) => return Ok(None),
            ("Secret" | "SKR", [term]) => Property::Secret(term.clone()),
            ("Alive", [] | [_]) => Property::Alive(arguments.first().map(role).transpose()?),
            ("Weakagree", [] | [_]) => {
                Property::Weakagree(arguments.first().map(role).transpose()?)
            }
            ("Niagree", []) => Property::Niagree,
            ("Nisynch", []) => Property::Nisynch,
            ("Reachable", []) => Property::Reachable,
            ("Commit", [partner, data @ ..]) => Property::Commit(role(partner)?, data.to_vec()),
            ("Running", [partner, data @ ..]) => Property::Running(role(partner)?, data.to_vec()),
            _ => {
                let takes = match keyword {
                    "Secret" | "SKR" => "one term, and no tuple; write a claim for each secret",
                    "Alive" | "Weakagree" => "at most the name of one role",
                    "Commit" | "Running" => "the name of a role, and then the data to agree on",
                    "NotEqual" => "two terms",
                    _ => "no argument",
                };
                return Err(at.error(format!("`{keyword}` takes {takes}")));
            }
        }))
    }

    fn new_label(&mut self, scopes: &mut Scopes) -> String {
        let label = scopes.new_label(self.role.name.text());
        self.labels.all.insert(label.clone());
        label
    }

    /// The role, which has `declared` these symbols.
    pub fn finish(mut self, declared: Vec<Id>, scopes: &mut Scopes) -> Role {
        if self.is_automatic && !scopes.system.protocols[self.role.protocol].is_helper() {
            // Scyther spends a label on the key that it makes up for each `match`.
            let is_match =
                |step: &&Instruction| matches!(step, Instruction::Match { is_negated: false, .. });
            for _ in 0..self.role.steps.iter().filter(is_match).count() {
                self.new_label(scopes);
            }
            for (property, keyword) in usual_claims(&declared, &scopes.system, &self.role.name) {
                let argument = property.terms().first().map(|term| scopes.system.show(term));
                let (label, at) = (self.new_label(scopes), self.role.name.clone());
                self.role.steps.push(Instruction::Claim(Claim {
                    property,
                    keyword,
                    label,
                    argument,
                    at,
                }));
            }
        }
        self.role.locals.extend(declared);
        self.role
    }
}

/// The claims of `--auto-claims`, in Scyther's order.
fn usual_claims(declared: &[Id], system: &System, at: &Span) -> Vec<(Property, &'static str)> {
    let of_kind = |kind| declared.iter().rev().filter(move |&&id| system[id].kind == kind);
    let values = of_kind(Storage::Fresh).chain(of_kind(Storage::Variable));
    let secrets = values.map(|&id| (Property::Secret(Term::atom(id, at)), "Secret"));
    let authentication = [
        (Property::Alive(None), "Alive"),
        (Property::Weakagree(None), "Weakagree"),
        (Property::Niagree, "Niagree"),
        (Property::Nisynch, "Nisynch"),
    ];
    secrets.chain(authentication).collect()
}
