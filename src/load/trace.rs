//! The trace of a role, and the checks on the order in which its variables appear.

use rustc_hash::FxHashMap;

use super::clauses::{check_room, malformed, show, unknown};
use super::scope::Scope;
use super::terms::Place;
use super::well_formed::{generation, origination};
use crate::algebra::{Op, Sort, Symbol, Term, Var, VarMask};
use crate::model::{Direction, Event, Role};
use crate::syntax::{Result, Sexp};

/// A role with nothing yet but its events.
pub struct Trace<'a> {
    pub role: Role,
    /// Each event as written.
    pub written: Vec<&'a Sexp>,
    /// Each `rely`, `guar` and `cheq`, with the height from which it holds.
    pub formulas: Vec<(&'a Sexp, usize)>,
    /// The parameter that each declared variable became, if an event uses it.
    params: FxHashMap<Var, Var>,
}

impl<'a> Trace<'a> {
    pub fn load(name: Symbol, clause: &'a Sexp, scope: &Scope) -> Result<Self> {
        let role = Role::new(name, Vec::new(), Vec::new());
        let mut trace =
            Trace { role, written: Vec::new(), formulas: Vec::new(), params: FxHashMap::default() };
        // The points of loads and stores need a name that no declared variable has.
        let mut point = String::from("pt");
        while scope.vars().any(|var| var.name().as_str() == point) {
            point.push('_');
        }
        let (point, declared) = (Symbol::new(&point), scope.vars().count());
        for item in clause.args() {
            let height = trace.written.len();
            match item.head() {
                Some("rely") => trace.formulas.push((item, height)),
                Some("guar" | "cheq") => trace.formulas.push((item, height + 1)),
                _ => {
                    check_room(height, item, "events")?;
                    let point = || Var::parameter(declared + height, Sort::Pval, point);
                    trace.push(event(item, scope, point)?, item)?;
                }
            }
        }
        if trace.written.is_empty() {
            return Err(clause
                .error("this trace has no events")
                .with_help("add a `send` or `recv`"));
        }
        trace.check()?;
        Ok(trace)
    }

    /// Adds an event, and makes parameters of the variables that it is the first to use.
    fn push(&mut self, event: Event, written: &'a Sexp) -> Result<()> {
        for var in event.message.vars() {
            if !self.params.contains_key(&var) {
                check_first_use(var, event, written)?;
                let param = Var::parameter(self.params.len(), var.sort(), var.name());
                self.params.insert(var, param);
                self.role.params.push(param);
            }
        }
        self.role.trace.push(event.map(|message| self.renumber(message)));
        self.written.push(written);
        Ok(())
    }

    /// A variable of `term`, which is over the declared variables, that no event uses.
    pub fn unused_in(&self, term: Term) -> Option<Var> {
        term.vars().find(|var| !self.params.contains_key(var))
    }

    /// A term over the declared variables, restated over the parameters.
    pub fn renumber(&self, term: Term) -> Term {
        term.substitute(VarMask::ALL, &mut |var| self.params.get(&var).unwrap_or(&var).term())
    }

    fn check(&self) -> Result<()> {
        if let [first, second, ..] = self.role.trace[..]
            && first.is_recv()
            && second == Event::send(first.message)
        {
            return Err(self.written[1]
                .error("a role may not start by repeating what it receives, as a listener does")
                .with_help("add a tag to one of the two messages, or use `deflistener`"));
        }
        self.check_formulas()?;
        self.check_locations()?;
        self.check_exponents()
    }

    fn check_formulas(&self) -> Result<()> {
        for &(formula, height) in &self.formulas {
            let event = height.checked_sub(1).and_then(|position| self.role.trace.get(position));
            let place = match (formula.head(), event.map(|event| event.direction)) {
                (Some("rely"), None | Some(Direction::Send)) => "just after a `recv` or `load`",
                (Some("guar"), None | Some(Direction::Recv)) => "just before a `send` or `stor`",
                (_, None) => "before the event from which it holds",
                _ => continue,
            };
            let error = formula.error(format!("misplaced `{}`", formula.items()[0]));
            return Err(error.with_help(format!("put it {place}")));
        }
        Ok(())
    }

    fn check_locations(&self) -> Result<()> {
        let location = |position: usize| self.role.trace[position].message.location();
        let sections = self.role.critical_sections();
        for run in sections.into_iter().flat_map(|(loads, stores)| [loads, stores]) {
            let repeats =
                |&later: &usize| (run.start..later).any(|i| location(i) == location(later));
            if let Some(position) = run.clone().find(repeats) {
                let keyword = self.role.trace[position].keyword();
                return Err(self.written[position]
                    .error(format!("a second `{keyword}` of this location in one critical section"))
                    .with_help("remove it, or put a `send` or `recv` between the two"));
            }
        }
        Ok(())
    }

    /// An exponent that arrived only inside a group element cannot be taken out and sent.
    fn check_exponents(&self) -> Result<()> {
        let events = &self.role.trace;
        for var in self.role.params.iter().filter(|var| var.sort().is_exponent()) {
            if let Some(sent) = origination(events, var.term())
                && generation(events, var.term()).is_none()
            {
                let name = show(var.term());
                return Err(self.written[sent]
                    .error(format!(
                        "`{name}` is sent here, but was received only where it cannot be extracted"
                    ))
                    .with_help(format!(
                        "receive `{name}` itself first, or send `(exp (gen) {name})`"
                    )));
            }
        }
        Ok(())
    }
}

fn event(form: &Sexp, scope: &Scope, point: impl FnOnce() -> Var) -> Result<Event> {
    let keyword = form.head().ok_or_else(|| malformed(form, "(send TERM)` or `(recv TERM)"))?;
    let (direction, place) = match keyword {
        "send" | "stor" => (Direction::Send, Place::Sent),
        "recv" | "load" => (Direction::Recv, Place::Message),
        _ => return Err(unknown_event(form, keyword)),
    };
    let message = match (keyword, form.args()) {
        ("send" | "recv", [payload]) => scope.term(payload, place)?,
        ("send" | "recv", [channel, payload]) => {
            let channel = scope.sorted(channel, Sort::Chan, "a channel").map_err(|error| {
                error.with_help("declare it as a `chan`; to join terms, write `(cat TERM...)`")
            })?;
            Term::app(Op::Channel, &[channel, scope.term(payload, place)?])
        }
        ("send" | "recv", _) => {
            return Err(malformed(form, &format!("({keyword} [CHANNEL] TERM)")).with_help(
                format!("write `({keyword} [CHANNEL] TERM)`; to join terms, write `(cat TERM...)`"),
            ));
        }
        (_, [location, value]) => {
            let location = scope.sorted(location, Sort::Locn, "a location")?;
            let payload = Term::pair(point().term(), scope.term(value, place)?);
            Term::app(Op::Channel, &[location, payload])
        }
        _ => return Err(malformed(form, &format!("({keyword} LOCATION TERM)"))),
    };
    Ok(Event { direction, message })
}

fn unknown_event(form: &Sexp, keyword: &str) -> crate::syntax::Diagnostic {
    let instead = match keyword {
        "init" => "`(stor LOCATION STATE)`",
        "obsv" => "`(load LOCATION STATE)`",
        "tran" => "`(load LOCATION OLD) (stor LOCATION NEW)`",
        _ => {
            let known = ["send", "recv", "load", "stor", "rely", "guar", "cheq"];
            return unknown("event", &form.items()[0], known);
        }
    };
    form.error(format!("`{keyword}` is an event of CPSA 3, which CPSA 4 does not have"))
        .with_help(format!("declare a variable of sort `locn` and write {instead}"))
}

/// A role cannot make up a message or an exponent of unknown form: it must receive them.
fn check_first_use(var: Var, event: Event, written: &Sexp) -> Result<()> {
    let name = var.name();
    match var.sort() {
        Sort::Mesg if event.is_send() || !event.message.carries(var.term()) => Err(written
            .error(format!("`{name}` has sort `mesg`, but is not acquired before this use"))
            .with_help(format!(
                "first receive `{name}` outside any key or hash, or give it a sort such as `text`"
            ))),
        Sort::Expt if event.is_send() => Err(written
            .error(format!("`{name}` has sort `expt`, but is sent before it is received"))
            .with_help("an exponent that the role chooses has sort `rndx`")),
        _ => Ok(()),
    }
}
