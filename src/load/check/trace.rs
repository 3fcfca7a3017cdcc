//! The trace of a role, and the checks on the order in which its variables appear.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::scope::Scope;
use super::terms::Place;
use crate::algebra::rewriting::applications;
use crate::algebra::{Op, Sort, Symbol, Term, Var, VarMask};
use crate::load::draft::{self, Medium, Statement, Subject, variables_in};
use crate::load::faults::{check_room, show};
use crate::model::{Assumed, Cheq, Direction, Event, Role, Unmasking};
use crate::syntax::{Diagnostic, Result, Span};

/// A role with nothing yet but its events.
pub struct Trace<'a> {
    pub role: Role,
    written: &'a [draft::Event],
    /// The parameter that each declared variable became, if an event uses it.
    params: FxHashMap<Var, Var>,
    /// With equations, the declared `mesg` variables whose values the role holds.
    acquired: Vec<Var>,
    declared_unique: Vec<Symbol>,
}

impl<'a> Trace<'a> {
    pub fn new(draft: &'a draft::Role, cheqs: &[&Statement], scope: &Scope) -> Result<Self> {
        let name = Symbol::new(draft.name.symbol().unwrap_or_default());
        let role = Role::new(name, Vec::new(), Vec::with_capacity(draft.events.len()));
        let role = Role { theory: scope.signature.theory, ..role };
        let params = FxHashMap::with_capacity_and_hasher(draft.vars.len(), FxBuildHasher);
        let unique = draft.assumptions.iter().filter_map(|it| match (&it.subject, it.kind) {
            (Subject::Term(term), Assumed::UniqOrig | Assumed::UniqGen) => Some(term),
            _ => None,
        });
        let declared_unique = unique.flat_map(variables_in).map(Symbol::new).collect();
        let mut trace =
            Trace { role, written: &draft.events, params, acquired: Vec::new(), declared_unique };
        // The points of loads and stores need a name that no declared variable has.
        let mut point = String::from("pt");
        while scope.vars().any(|var| var.name().as_str() == point) {
            point.push('_');
        }
        let (point, declared) = (Symbol::new(&point), scope.vars().count());
        for (height, written) in draft.events.iter().enumerate() {
            check_room(height, &written.at, "events")?;
            let point = || Var::parameter(declared + height, Sort::Pval, point);
            let event = event(written, scope, point)?;
            let own = cheqs.iter().filter(|cheq| cheq.height == Some(height + 1));
            // One that stands before a reception may speak of what that brings.
            let mut later = Vec::new();
            for cheq in own {
                if cheq.is_last
                    || !later.is_empty()
                    || trace.check_cheq(cheq, scope, event).is_err()
                {
                    later.push(cheq);
                }
            }
            if let Some(cheq) = later.first().filter(|cheq| event.is_send() && !cheq.is_last) {
                trace.check_cheq(cheq, scope, event)?;
            }
            trace.push(event, &written.at)?;
            later.into_iter().try_for_each(|cheq| trace.check_cheq(cheq, scope, event))?;
        }
        if trace.written.is_empty() {
            return Err(draft
                .trace_at
                .error("this trace has no events")
                .with_help("add a `send` or `recv`"));
        }
        trace.check()?;
        Ok(trace)
    }

    fn push(&mut self, event: Event, written: &Span) -> Result<()> {
        let mut unmasked = Vec::new();
        if self.role.theory.is_some() {
            unmasked.extend(
                event
                    .is_recv()
                    .then(|| acquire(event.message, &mut self.acquired))
                    .into_iter()
                    .flatten(),
            );
            self.unacquired(event.message).map_or(Ok(()), |var| Err(not_acquired(var, written)))?;
        }
        let is_new = |var: &Var| {
            !self.params.contains_key(var)
                && (var.sort() != Sort::Mesg || !self.acquired.contains(var))
        };
        event
            .message
            .vars()
            .filter(is_new)
            .try_for_each(|var| check_first_use(var, event, written))?;
        let (index, event) = (self.role.trace.len(), event.map(|message| self.adopt(message)));
        for (sum, summand) in unmasked {
            let [mask, summand] = [sum.xor(summand), summand].map(|term| self.renumber(term));
            self.role.unmaskings.push(Unmasking { index, summand, mask });
        }
        self.role.trace.push(event);
        Ok(())
    }

    /// Makes parameters of the variables that `term` is the first to use, and restates it.
    fn adopt(&mut self, term: Term) -> Term {
        for var in term.vars() {
            if !self.params.contains_key(&var) {
                let param = Var::parameter(self.params.len(), var.sort(), var.name());
                self.params.insert(var, param);
                self.role.params.push(param);
            }
        }
        self.renumber(term)
    }

    /// A `mesg` variable that `term` carries or has in a function or sum, and that the role does not hold.
    fn unacquired(&self, term: Term) -> Option<Var> {
        let (mut inside, messages) =
            (applications(term), term.vars().filter(|it| it.sort() == Sort::Mesg));
        term.each_sum(&mut |sum| inside.push(sum));
        messages.filter(|var| !self.acquired.contains(var)).find(|&var| {
            term.carries(var.term()) || inside.iter().any(|application| application.mentions(var))
        })
    }

    /// Adds a `cheq` that belongs to `event`. One side must be worked out from what the role has.
    fn check_cheq(&mut self, written: &Statement, scope: &Scope, event: Event) -> Result<()> {
        let Some((index, [left, right])) = written.as_cheq() else { return Ok(()) };
        let [left, right] = [scope.term(left, Place::Formula)?, scope.term(right, Place::Formula)?];
        let is_new = |var: &Var| !self.params.contains_key(var);
        let new = |term: Term| term.vars().filter(is_new).count();
        let lacks = |term: Term| {
            let mut open = term.vars().filter(|var| matches!(var.sort(), Sort::Mesg | Sort::Expt));
            open.find(is_new)
        };
        let fault = |[known, pattern]: [Term; 2]| {
            let mut bound = pattern.vars().filter(|var| var.sort() == Sort::Mesg && is_new(var));
            let is_worked_out = !applications(known).is_empty() || known.has_sum();
            let held = (pattern.vars().any(|var| is_new(&var)) || is_worked_out)
                .then(|| self.unacquired(known));
            let mut acquired = self.acquired.clone();
            acquire(pattern, &mut acquired);
            lacks(known).or(held.flatten()).or(bound.find(|var| !acquired.contains(var)))
        };
        // The side that is worked out carries nothing new, or has the function that takes apart.
        let carries_new =
            |term: Term| term.vars().any(|var| is_new(&var) && term.carries(var.term()));
        let mut ways = [[left, right], [right, left]];
        ways.sort_by_key(|&[known, _]| (carries_new(known), !known.may_reduce(), new(known)));
        let Some([known, pattern]) = ways.into_iter().find(|&way| fault(way).is_none()) else {
            return fault(ways[0]).map_or(Ok(()), |var| Err(not_acquired(var, &written.at)));
        };
        if event.is_recv()
            && self.role.trace.len() == index
            && event
                .message
                .vars()
                .any(|var| is_new(&var) && (known.mentions(var) || pattern.mentions(var)))
        {
            return Err(written.at.error("this `cheq` must wait for its reception"));
        }
        let is_name = |part: &Term| part.is_indeterminate() && new(*part) == 1;
        let is_definition =
            pattern.components().iter().all(is_name) && pattern.components().len() == new(pattern);
        let mut opened = Vec::new();
        known.each_defined(&mut |application| opened.extend(application.vars()));
        let is_worked_out = |var: &Var| {
            let is_chosen =
                self.declared_unique.contains(&var.name()) && !pattern.carries(var.term());
            !is_chosen && (!is_definition || opened.contains(var))
        };
        let worked_out: Vec<Var> =
            Term::pair(known, pattern).vars().filter(is_new).filter(is_worked_out).collect();
        let mut acquired = self.acquired.clone();
        acquire(pattern, &mut acquired);
        self.acquired.extend(acquired.into_iter().filter(is_new).collect::<Vec<_>>());
        let [known, pattern] = [known, pattern].map(|side| self.adopt(side));
        self.role.worked_out.extend(worked_out.iter().map(|var| self.params[var]));
        self.role.cheqs.push(Cheq { index, known, pattern, is_definition });
        self.role.first_test.get_or_insert(index);
        Ok(())
    }

    /// Whether events use every variable of `term`, which is over the declared variables.
    pub fn binds(&self, term: Term) -> bool {
        term.vars().all(|var| self.params.contains_key(&var))
    }

    /// A term over the declared variables, restated over the parameters.
    pub fn renumber(&self, term: Term) -> Term {
        term.substitute(VarMask::ALL, &mut |var| self.params.get(&var).unwrap_or(&var).term())
    }

    fn check(&self) -> Result<()> {
        if let [first, second, ..] = self.role.trace[..]
            && first.is_recv()
            && second == Event::send(first.message)
            && self.role.cheqs_within(2).next().is_none()
        {
            return Err(self.written[1]
                .at
                .error("a role may not start by repeating what it receives, as a listener does")
                .with_help("add a tag to one of the two messages, or use `deflistener`"));
        }
        let messages = self.role.params.iter().filter(|var| var.sort() == Sort::Mesg);
        for &var in messages.filter(|_| self.role.theory.is_none()) {
            if let Some(sent) = Assumed::UniqOrig.of(var.term()).start_in(&self.role.trace) {
                return Err(not_acquired(var, &self.written[sent].at));
            }
        }
        self.check_locations()?;
        self.check_exponents()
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
                    .at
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
            if let Some(sent) = Assumed::UniqOrig.of(var.term()).start_in(events)
                && Assumed::UniqGen.of(var.term()).start_in(events).is_none()
                && self.role.theory.is_none_or(|theory| {
                    !events[..sent].iter().any(|event| theory.exposes(event.message, var.term()))
                })
            {
                let name = show(var.term());
                return Err(self.written[sent]
                    .at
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

fn event(written: &draft::Event, scope: &Scope, point: impl FnOnce() -> Var) -> Result<Event> {
    let direction = written.direction;
    let place = if direction == Direction::Send { Place::Sent } else { Place::Message };
    let content = || scope.term(&written.message, place);
    let message = match &written.medium {
        Medium::Network => content()?,
        Medium::Channel(channel) => {
            let channel = scope.sorted(channel, Sort::Chan, "a channel").map_err(|error| {
                error.with_help("declare it as a `chan`; to join terms, write `(cat TERM...)`")
            })?;
            Term::app(Op::Channel, &[channel, content()?])
        }
        Medium::Location(location) => {
            let location = scope.sorted(location, Sort::Locn, "a location")?;
            Term::app(Op::Channel, &[location, Term::pair(point().term(), content()?)])
        }
    };
    Ok(Event { direction, message })
}

/// Whether `message` carries `var`, or an encryption whose key is made from it. A role that stands
/// for an equation between keys takes it from there, and may use it only in other keys and hashes.
fn is_matched(var: Var, message: Term) -> bool {
    let is_in_key = |part: &Term| part.decryption_key().is_some_and(|key| key.mentions(var));
    message.carries(var.term()) || message.sealed_parts().iter().any(is_in_key)
}

/// Adds the variables that a role gets by receiving `message`. Gives each sum of which it had all but one
/// summand, with that summand, which it then takes apart like any message.
fn acquire(message: Term, acquired: &mut Vec<Var>) -> Vec<(Term, Term)> {
    let (mut sums, mut unmasked, mut next) = (Vec::new(), Vec::new(), Some(message));
    while let Some(term) = next {
        term.each_carried(&mut |part| {
            acquired.extend(part.var());
            sums.extend(part.is_sum().then_some(part));
        });
        let is_lacked = |summand: &Term| {
            summand.vars().any(|var| var.sort() == Sort::Mesg && !acquired.contains(&var))
        };
        let ready = sums.iter().position(|sum| sum.summands().filter(is_lacked).count() == 1);
        let found = ready
            .map(|at| sums.remove(at))
            .and_then(|sum| Some((sum, sum.summands().find(is_lacked)?)));
        unmasked.extend(found);
        next = found.map(|(_, summand)| summand);
    }
    unmasked
}

fn not_acquired(var: Var, written: &Span) -> Diagnostic {
    let name = var.name();
    written
        .error(format!("`{name}` has sort `mesg`, but is not acquired before this use"))
        .with_help(format!(
            "first receive `{name}` outside any key, hash or function, and in a sum only beside what the role has, or give it a sort such as `text`"
        ))
}

/// A role cannot make up a message or an exponent of unknown form: it must receive them.
fn check_first_use(var: Var, event: Event, written: &Span) -> Result<()> {
    let name = var.name();
    match var.sort() {
        Sort::Mesg if event.is_send() || !is_matched(var, event.message) => {
            Err(not_acquired(var, written))
        }
        Sort::Expt if event.is_send() => Err(written
            .error(format!("`{name}` has sort `expt`, but is sent before it is received"))
            .with_help("an exponent that the role chooses has sort `rndx`")),
        _ => Ok(()),
    }
}
