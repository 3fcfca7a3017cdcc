//! `defprot`, a protocol in Alice-and-Bob form, rewritten as a `defprotocol`.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::clauses::{Clauses, gather_symbols, name_of};
use crate::load::faults::{args, check_room, malformed, unknown};
use crate::syntax::{Result, Sexp, Value};

struct Party<'a> {
    name: &'a Sexp,
    events: Vec<Sexp>,
    clauses: Vec<Sexp>,
}

#[derive(Default)]
struct Parties<'a>(IndexMap<&'a str, Party<'a>>);

pub fn translate(form: &Sexp) -> Result<Sexp> {
    name_of(form, "the name of the protocol")?;
    let (heading, body) = match form.args() {
        [_, algebra, body @ ..] if !algebra.is_list() => (&form.args()[..2], body),
        _ => {
            return Err(malformed(form, "(defprot NAME ALGEBRA (vars ...) (msg FROM TO TERM)...)"));
        }
    };
    let clauses = Clauses::new(body)?;
    let vars = clauses.only("vars", form, "(vars (NAME... SORT)...)")?;
    let mut parties = Parties::default();
    let mut others = Vec::new();
    for clause in clauses.all() {
        if !parties.step(clause)? {
            others.push(clause.clone());
        }
    }
    clauses.keyed("assume").try_for_each(|clause| parties.assume(clause))?;
    let roles = parties.0.into_values().map(|Party { name, events, clauses }| {
        let opening = [name.clone(), vars.clone(), name.with_form("trace", events)];
        name.with_form("defrole", opening.into_iter().chain(clauses))
    });
    Ok(form.with_form("defprotocol", heading.iter().cloned().chain(roles).chain(others)))
}

/// A translated protocol, each of whose roles declares only the variables that it mentions.
pub fn trimmed(protocol: Sexp) -> Sexp {
    protocol.with_items(protocol.items().iter().map(|role| {
        let (true, [name, vars, rest @ ..]) =
            (role.is("defrole") && role.args().get(1).is_some_and(|it| it.is("vars")), role.args())
        else {
            return role.clone();
        };
        let mut mentioned = FxHashSet::default();
        rest.iter().for_each(|clause| gather_symbols(clause, &mut mentioned));
        let declarations = vars.args().iter().filter_map(|declaration| {
            let (sort, names) = declaration.items().split_last()?;
            let is_used = |name: &&Sexp| name.symbol().is_some_and(|it| mentioned.contains(it));
            let kept = declaration.with_items(names.iter().filter(is_used).chain([sort]).cloned());
            (kept.items().len() > 1).then_some(kept)
        });
        let opening = [name.clone(), vars.with_form("vars", declarations)];
        role.with_form("defrole", opening.into_iter().chain(rest.iter().cloned()))
    }))
}

impl<'a> Parties<'a> {
    /// Takes in a clause, and says whether it belongs to this notation.
    fn step(&mut self, clause: &'a Sexp) -> Result<bool> {
        match (clause.head().unwrap_or_default(), clause.args()) {
            ("msg", [from, to, sent @ received] | [from, to, sent, received]) => {
                self.event(from, "send", sent)?;
                self.event(to, "recv", received)?;
            }
            ("msg", _) => return Err(malformed(clause, "(msg FROM TO TERM [TERM-AS-RECEIVED])")),
            ("from", [role, term]) => self.event(role, "send", term)?,
            ("to", [role, term]) => self.event(role, "recv", term)?,
            (key @ ("from" | "to"), _) => {
                return Err(malformed(clause, &format!("({key} ROLE TERM)")));
            }
            // CPSA 3's events of state.
            (keyword @ ("init" | "obsv" | "tran"), [role, states @ ..]) => {
                self.add(role, clause.with_form(keyword, states.iter().cloned()))?;
            }
            ("clone", _) => {
                let [original, copy] = args(clause, "(clone ROLE NEW-ROLE)")?;
                let events = self.existing(original)?.events.clone();
                let party = self.party(copy)?;
                if !party.events.is_empty() {
                    let error = copy.error(format!("role `{copy}` already has events"));
                    return Err(error.with_help("clone to a new name"));
                }
                let shared = Sexp::new(Value::Number(events.len() as i64), clause.span().clone());
                party.clauses.push(clause.with_form("clone-of", [original.clone(), shared]));
                party.events = events;
            }
            ("vars" | "assume", _) => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn event(&mut self, role: &'a Sexp, keyword: &str, message: &Sexp) -> Result<()> {
        let parts =
            if message.is("chmsg") { message.args() } else { std::slice::from_ref(message) };
        self.add(role, message.with_form(keyword, parts.iter().cloned()))
    }

    fn add(&mut self, role: &'a Sexp, event: Sexp) -> Result<()> {
        let events = &mut self.party(role)?.events;
        check_room(events.len(), event.span(), "events")?;
        events.push(event);
        Ok(())
    }

    fn assume(&mut self, clause: &Sexp) -> Result<()> {
        name_of(clause, "the name of a role")?;
        self.existing(&clause.args()[0])?.clauses.extend_from_slice(&clause.args()[1..]);
        Ok(())
    }

    fn party(&mut self, name: &'a Sexp) -> Result<&mut Party<'a>> {
        let key = name.symbol().ok_or_else(|| name.error("expected the name of a role"))?;
        if !self.0.contains_key(key) {
            check_room(self.0.len(), name.span(), "roles")?;
        }
        Ok(self.0.entry(key).or_insert(Party { name, events: Vec::new(), clauses: Vec::new() }))
    }

    fn existing(&mut self, name: &Sexp) -> Result<&mut Party<'a>> {
        match name.symbol().and_then(|name| self.0.get_index_of(name)) {
            Some(position) => Ok(&mut self.0[position]),
            None => Err(unknown("role", name, self.0.keys().copied())),
        }
    }
}
