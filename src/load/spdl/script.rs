//! A role as a plain sequence of transmissions and receptions, with its claims and conditions
//! between them.
//!
//! A `match` becomes a substitution if nothing that its role has done so far could tell. For any
//! other, the role sends the value under a key of its own, and receives the pattern under that key.

use rustc_hash::{FxHashMap, FxHashSet};

use super::options::Options;
use super::system::{Claim, Instruction, Property, Report, Role, Storage, System, Transfer};
use super::term::{Form, Id, Term, Written};
use crate::load::draft::Ignored;
use crate::model::Direction;
use crate::syntax::{Result, Span, limits};

/// The type of the keys that guard a `match`.
pub const PRIVATE: &str = "Private_";

#[derive(Default)]
pub struct Script {
    /// The position of its role in the system.
    pub role: usize,
    pub events: Vec<Event>,
    /// Each with the number of events before it.
    pub claims: Vec<(Claim, usize)>,
    pub guards: Vec<Guard>,
    /// The symbols that it has besides its role's.
    pub keys: Vec<Id>,
    /// A fresh value by which a rule can tell a claimant from other runs, if a claim needs one.
    pub identity: Option<Id>,
}

impl Script {
    /// Whether a claim after this many events is of a secret that later ones could give away.
    /// Scyther asks only what the adversary learns while the run goes no further.
    pub fn is_interim(&self, (claim, before): &(Claim, usize)) -> bool {
        let is_sent = |it: &Event| it.direction == Direction::Send && it.written.is_some();
        matches!(claim.property, Property::Secret(_)) && self.events[*before..].iter().any(is_sent)
    }
}

pub struct Event {
    pub direction: Direction,
    pub message: Term,
    /// The `send` or `recv` that this is, unless it only serves a `match`.
    pub written: Option<Transfer>,
    pub at: Span,
}

/// `not match`: a run goes on to its next event only if the two sides cannot be equal.
pub struct Guard {
    pub sides: [Term; 2],
    /// The variables that have no value yet, and so stand for any.
    pub free: Vec<Id>,
    /// The number of events before it.
    pub after: usize,
    pub at: Span,
}

/// A script for each role that does or claims anything.
pub fn of_roles(system: &mut System, options: &Options, report: &mut Report) -> Vec<Script> {
    let mut scripts = Vec::new();
    for role in 0..system.roles.len() {
        let mut steps = distinct_names(&system.roles[role], options);
        steps.extend(system.roles[role].steps.iter().cloned());
        let script = Script { role, ..Script::default() };
        let mut writer = Writer { system, report, script, received: FxHashSet::default() };
        match writer.write(substituted(steps, writer.system)) {
            Err(error) => report.error(error),
            Ok(()) if writer.script.events.is_empty() && writer.script.claims.is_empty() => {}
            Ok(()) => scripts.push(writer.script),
        }
    }
    scripts
}

/// The conditions of `--init-unique` and `--resp-unique`.
fn distinct_names(role: &Role, options: &Options) -> Vec<Instruction> {
    let first = role.steps.iter().find_map(|step| match step {
        Instruction::Transfer(transfer) => Some(transfer.direction),
        _ => None,
    });
    let is_asked = match first {
        Some(Direction::Recv) => options.distinct_responders,
        _ => options.distinct_initiators,
    };
    let (names, at) = (if is_asked { &role.names[..] } else { &[] }, &role.name);
    let pairs = names.iter().enumerate().flat_map(|(i, a)| names[..i].iter().map(move |b| (a, b)));
    let differ = |(&a, &b)| {
        let (pattern, value) = (Term::atom(a, at), Term::atom(b, at));
        Instruction::Match { pattern, value, is_negated: true, at: at.clone() }
    };
    pairs.map(differ).collect()
}

struct Writer<'a> {
    system: &'a mut System,
    report: &'a mut Report,
    script: Script,
    received: FxHashSet<Id>,
}

impl Writer<'_> {
    fn write(&mut self, steps: Vec<Instruction>) -> Result<()> {
        for step in steps {
            match step {
                Instruction::Transfer(transfer) => self.transfer(transfer)?,
                Instruction::Claim(claim) => self.claim(claim)?,
                Instruction::Match { pattern, value, is_negated: true, at } => {
                    self.require(&value)?;
                    let free = self.unbound(&pattern).map(|(id, _)| id).collect();
                    let after = self.script.events.len();
                    self.script.guards.push(Guard { sides: [pattern, value], free, after, at });
                }
                Instruction::Match { pattern, value, at, .. } => {
                    self.private_loop(pattern, value, &at)?
                }
            }
        }
        let length = self.script.events.len();
        self.script.guards.retain(|guard| guard.after < length);
        for (claim, _) in self.script.claims.iter().filter(|it| self.script.is_interim(it)) {
            let warning =
                claim.at.warning("this claim says nothing of what the role sends after it");
            self.report.warn(
                warning.with_help("that is Scyther's meaning; for a lasting secret, put it last"),
            );
        }
        if self.script.claims.iter().any(|it| self.script.is_interim(it)) {
            self.script.identity =
                Some(self.system.declare("run_id", Storage::Fresh, vec!["Run_"]));
        }
        Ok(())
    }

    fn unbound<'t>(&self, term: &'t Term) -> impl Iterator<Item = (Id, &'t Span)> {
        let is_unbound =
            |id| self.system[id].kind == Storage::Variable && !self.received.contains(&id);
        term.atoms().filter(move |&(id, _)| is_unbound(id))
    }

    fn require(&self, term: &Term) -> Result<()> {
        let Some((id, at)) = self.unbound(term).next() else { return Ok(()) };
        let name = self.system[id].name;
        Err(at
            .error(format!("the variable `{name}` is used before it is received"))
            .with_help(format!("receive it first, or declare it with `fresh {name}`")))
    }

    fn transfer(&mut self, transfer: Transfer) -> Result<()> {
        let Transfer { direction, message, at, parties, .. } = transfer.clone();
        if direction == Direction::Recv {
            let names = parties[0].atoms().filter(|&(id, _)| !self.system[id].is_loose());
            self.received.extend(message.atoms().chain(names).map(|(id, _)| id));
        }
        self.require(&transfer.envelope())?;
        self.script.events.push(Event { direction, message, written: Some(transfer), at });
        Ok(())
    }

    fn private_loop(&mut self, pattern: Term, value: Term, at: &Span) -> Result<()> {
        self.require(&value)?;
        self.received.extend(pattern.atoms().map(|(id, _)| id));
        let key = self.system.declare("match_key", Storage::Fresh, vec![PRIVATE]);
        self.script.keys.push(key);
        for (direction, body) in [(Direction::Send, value), (Direction::Recv, pattern)] {
            let form =
                Form::Encryption { body, key: Term::atom(key, at), written: Written::InBraces };
            let message = Term::new(form, at);
            self.script.events.push(Event { direction, message, written: None, at: at.clone() });
        }
        Ok(())
    }

    fn claim(&mut self, claim: Claim) -> Result<()> {
        match &claim.property {
            Property::Secret(term) if self.require(term).is_err() => {
                let warning = claim
                    .at
                    .warning(format!(
                        "`{}_{}` is not decided: `{}` has no value here",
                        claim.keyword,
                        claim.label,
                        self.system.show(term)
                    ))
                    .with_help("receive each of its variables before the claim");
                self.report.ignored.push(Ignored { warning, is_question: true });
                return Ok(());
            }
            property => property.terms().iter().try_for_each(|term| self.require(term))?,
        }
        let is_guarded =
            self.script.guards.last().map(|it| it.after) == Some(self.script.events.len());
        if is_guarded && !matches!(claim.property, Property::Running(..)) {
            // Only an event can show that a run has passed the condition.
            let tag = self.system.declare("passed", Storage::Public, Vec::new());
            let (message, at) = (Term::atom(tag, &claim.at), claim.at.clone());
            self.script.events.push(Event {
                direction: Direction::Send,
                message,
                written: None,
                at,
            });
        }
        self.script.claims.push((claim, self.script.events.len()));
        Ok(())
    }
}

/// A `match` is not substituted if that would make its role larger than this.
const LARGEST_ROLE: usize = 4000;

/// The steps without each `match` that a substitution can replace.
pub fn substituted(mut steps: Vec<Instruction>, system: &System) -> Vec<Instruction> {
    let mut next = 0;
    while next < steps.len() {
        match without_match(&steps, next, system) {
            Some(rest) => steps = rest,
            None => next += 1,
        }
    }
    steps
}

fn without_match(steps: &[Instruction], place: usize, system: &System) -> Option<Vec<Instruction>> {
    let Instruction::Match { is_negated: false, .. } = &steps[place] else { return None };
    let is_quiet = |step: &Instruction| match step {
        Instruction::Transfer(transfer) => transfer.direction == Direction::Recv,
        Instruction::Claim(claim) => matches!(claim.property, Property::Running(..)),
        Instruction::Match { .. } => false,
    };
    let since = steps[..place].iter().rposition(|step| !is_quiet(step)).map_or(0, |last| last + 1);
    let mut steps = steps.to_vec();
    loop {
        let firsts = first_uses(&mut steps)?;
        let first = |id: Id| firsts.get(&id).copied().unwrap_or(place);
        let Instruction::Match { pattern, value, .. } = &steps[place] else { return None };
        if value.atoms().any(|(id, _)| system[id].kind == Storage::Variable && first(id) >= place) {
            return None;
        }
        let Some((left, right)) = pattern.differences(value).into_iter().next() else {
            steps.remove(place);
            return Some(steps);
        };
        let (variable, value) =
            [(&left, &right), (&right, &left)].into_iter().find_map(|(a, b)| {
                let variable = a.id().filter(|&id| admits(system, id, b) && !b.mentions(id))?;
                // What can be any term must stay where it was first received.
                let mut loose = b.atoms().filter(|&(id, _)| system[id].is_loose());
                let is_kept =
                    loose.all(|(id, _)| first(id) >= place || first(id) <= first(variable));
                (first(variable) >= since && is_kept).then_some((variable, b))
            })?;
        for term in steps.iter_mut().flat_map(Instruction::terms_mut) {
            *term = term.with(variable, value);
        }
    }
}

/// The step that first has each symbol, unless the steps are too large to substitute in.
fn first_uses(steps: &mut [Instruction]) -> Option<FxHashMap<Id, usize>> {
    let (mut firsts, mut room) = (FxHashMap::default(), LARGEST_ROLE);
    for (place, step) in steps.iter_mut().enumerate().rev() {
        for term in step.terms_mut() {
            room = room.checked_sub(term.size()).filter(|_| term.depth() < limits::NESTING / 2)?;
            firsts.extend(term.atoms().map(|(id, _)| (id, place)));
        }
    }
    Some(firsts)
}

/// Whether a variable can stand for every value of `term`.
fn admits(system: &System, id: Id, term: &Term) -> bool {
    let (variable, value) = (&system[id], term.id().map(|other| &system[other]));
    let fits = value.is_some_and(|it| {
        !it.is_open() && !it.types.is_empty() && it.types.iter().all(|t| variable.types.contains(t))
    });
    variable.kind == Storage::Variable && (variable.is_open() || fits)
}
