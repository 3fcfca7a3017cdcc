//! Protocols and roles (Guttman, section 2.5).

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{
    Assumption, Atom, Claim, Direction, Event, LeakOld, NodeTerm, RoleId, Rule, Signature, When,
};
use crate::algebra::{Kind, Op, Sort, Symbol, Term, Theory, Var};
use crate::syntax::{Location, Sexp};

/// The priority of a reception that is given none.
pub const DEFAULT_PRIORITY: i64 = 5;

#[derive(Clone, Debug)]
pub struct Protocol {
    pub name: Symbol,
    pub signature: Arc<Signature>,
    /// The listener role, at `RoleId::LISTENER`, and then the roles as written.
    pub roles: Vec<Role>,
    /// Each `defrule`, and a rule for each `assume`, `facts`, `gen-st`, `rely`, `guar` and `cheq`
    /// of a role. The axioms of `neq` and of state are not listed.
    pub rules: Vec<Rule>,
    /// Each `deflemma`. It is no rule: a proof that uses one must prove it.
    pub lemmas: Vec<Rule>,
    pub leaks: Vec<LeakOld>,
    /// Whether this is the copy that has the claims of `--auto-claims`, and the freshness they need.
    pub is_automatic: bool,
    /// Whether it was written in SPDL, whose spelling of terms the reports then keep.
    pub is_spdl: bool,
    /// A `defprotocol` form that CPSA 4 reads as this protocol, unknown keys included.
    pub source: Sexp,
    pub location: Location,
}

impl Protocol {
    pub fn role(&self, id: RoleId) -> &Role {
        &self.roles[id.0]
    }

    pub fn role_ids(&self) -> impl DoubleEndedIterator<Item = RoleId> + Clone + use<> {
        (0..self.roles.len()).map(RoleId)
    }

    pub fn is_equational(&self) -> bool {
        self.signature.theory.is_some()
    }

    /// For a formula about a role: that role, the strand, and how many events it speaks of.
    pub fn reach(&self, atom: Atom) -> Option<(RoleId, Term, usize)> {
        match atom {
            Atom::Length { role, strand, height } => {
                Some((role, strand, height.numeral().unwrap_or(1)))
            }
            Atom::Param { role: id, param, strand, .. } => {
                let role = self.role(id);
                Some((id, strand, role.height_of(role.params[param].term())))
            }
            _ => None,
        }
    }

    /// The ways for two events to be loads of one critical section, each as a conjunction.
    pub fn loaded_together(&self, first: NodeTerm, second: NodeTerm) -> Vec<Vec<Atom>> {
        let of_role = |role: RoleId| {
            self.role(role).simultaneous_loads().into_iter().map(move |(i, j)| {
                vec![
                    Atom::Equal(first.strand, second.strand),
                    Atom::Equal(first.index, Term::index(i)),
                    Atom::Equal(second.index, Term::index(j)),
                    Atom::Length { role, strand: first.strand, height: Term::index(i.max(j) + 1) },
                ]
            })
        };
        self.role_ids().flat_map(of_role).collect()
    }

    pub fn role_named(&self, name: &str) -> Option<RoleId> {
        self.role_ids().find(|&id| self.role(id).name.as_str() == name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoleKind {
    Regular,
    Listener,
    /// Hears that runs have finished with a value, and hands it to the adversary (`leak-old`).
    Leak,
    /// Hands the adversary a value that a claim gives up.
    Reveal(When),
}

#[derive(Clone, Debug)]
pub struct Role {
    /// Empty for the listener.
    pub name: Symbol,
    pub kind: RoleKind,
    /// The variables of the trace, numbered and listed by the first event that mentions them.
    /// A load or store has a `Pval` of its own among them.
    pub params: Vec<Var>,
    pub trace: Vec<Event>,
    /// That of its protocol, if that is equational.
    pub theory: Option<&'static Theory>,
    /// In an equational protocol, in order. In any other, each `cheq` is a rule.
    pub cheqs: Vec<Cheq>,
    /// The parameters to which a `cheq` gives their values, as a reception does. It chooses none of them.
    pub worked_out: Vec<Var>,
    /// The summands that it takes out of the sums that it receives, in the order in which it does.
    pub unmaskings: Vec<Unmasking>,
    /// Includes those that go without saying: the point of a store originates uniquely, and a
    /// `uniq-gen` exponent is absent from the exponents before it.
    pub assumptions: Vec<Inherited>,
    /// Priorities of receptions, by position, where they differ from the default.
    pub priorities: Vec<(usize, i64)>,
    pub reverse_search: bool,
    pub wording: Option<Wording>,
    pub claims: Vec<Claim>,
    /// The name that acts in its runs, if that is declared or evident.
    pub actor: Option<Var>,
    /// The atoms that it declares to outlive its runs: `(long-term TERM...)`.
    pub long_term: Vec<Term>,
    /// The role that this one branches from, and how many events they share.
    pub clone_of: Option<(RoleId, usize)>,
    /// The position of the first event at which it compares numbers or has one of its `cheqs`. Only so
    /// far can a run of another role be taken for one of this, or the reverse.
    pub first_test: Option<usize>,
    /// What the model calls its first events, and where it does.
    pub labels: Vec<(Symbol, Location)>,
    pub abbreviations: Vec<Abbreviation>,
}

/// Two terms that are equal in each run that has the event at `index`.
#[derive(Clone, Copy, Debug)]
pub struct Cheq {
    pub index: usize,
    /// The role has received each `mesg` variable of this side, and the other may bind new ones.
    pub known: Term,
    pub pattern: Term,
    /// Whether the pattern only gives new names to the other side, or to its members.
    pub is_definition: bool,
}

/// The reception at `index` has a sum of which the role had every summand but this one.
#[derive(Clone, Copy, Debug)]
pub struct Unmasking {
    pub index: usize,
    pub summand: Term,
    /// The sum of the others.
    pub mask: Term,
}

/// A term of a role's trace that a macro made. Only reports look at it.
#[derive(Clone, Debug)]
pub struct Abbreviation {
    pub name: Box<str>,
    pub term: Term,
}

impl Role {
    /// A role that has nothing but its trace.
    pub fn new(name: Symbol, params: Vec<Var>, trace: Vec<Event>) -> Self {
        Role {
            name,
            kind: RoleKind::Regular,
            params,
            trace,
            theory: None,
            cheqs: Vec::new(),
            worked_out: Vec::new(),
            unmaskings: Vec::new(),
            assumptions: Vec::new(),
            priorities: Vec::new(),
            reverse_search: false,
            wording: None,
            claims: Vec::new(),
            actor: None,
            long_term: Vec::new(),
            clone_of: None,
            first_test: None,
            labels: Vec::new(),
            abbreviations: Vec::new(),
        }
    }

    /// Whether an event is only a device of the model, which reports leave out.
    pub fn is_silent(&self, position: usize) -> bool {
        self.labels.get(position).is_some_and(|(label, _)| label.as_str().is_empty())
    }

    /// The label of an event, or else its position, for use in a sentence.
    pub fn event_name(&self, position: usize) -> String {
        match self.labels.get(position).map(|(label, _)| label.as_str()) {
            None => format!("position {position}"),
            Some("") => format!("line {}", self.labels[position].1.line),
            Some(label) => label.to_owned(),
        }
    }

    /// The role that hears any message and repeats it, witnessing that the adversary has it.
    pub fn listener() -> Self {
        let x = Var::parameter(0, Sort::Mesg, Symbol::new("x"));
        let trace = vec![Event::recv(x.term()), Event::send(x.term())];
        Role { kind: RoleKind::Listener, ..Role::new(Symbol::new(""), vec![x], trace) }
    }

    pub fn cheqs_within(&self, height: usize) -> impl Iterator<Item = &Cheq> + Clone {
        self.cheqs.iter().take_while(move |cheq| cheq.index < height)
    }

    /// The message of an event, and the sides of each `cheq` that belongs to it.
    pub fn terms_at(&self, index: usize) -> impl Iterator<Item = Term> {
        let own = self.cheqs.iter().filter(move |cheq| cheq.index == index);
        [self.trace[index].message].into_iter().chain(own.flat_map(|it| [it.known, it.pattern]))
    }

    /// Its events, as they count for where a fresh value starts. An equation can drop a value from a
    /// message, so with equations a transmission has all that the run has by then, and a reception all
    /// that it has as written.
    pub fn uses(&self) -> Cow<'_, [Event]> {
        if self.theory.is_none() {
            return Cow::Borrowed(&self.trace);
        }
        let spelled_out = |(index, event): (usize, &Event)| {
            let own = self.params_at(index + 1).iter().filter(|it| !self.worked_out.contains(it));
            let mut had: Vec<Term> = own.map(|it| it.term()).collect();
            self.terms_at(index).for_each(|term| term.each_long_term(&mut |key| had.push(key)));
            match event.is_send() && !event.is_notice() {
                true => Event::send(Term::cat(&had).unwrap_or(Term::one())),
                false if event.is_recv() && event.message.may_reduce() => {
                    let written = event.message.vars().map(Var::term);
                    Event::recv(
                        written.fold(event.message.payload(), |rest, var| Term::pair(var, rest)),
                    )
                }
                false => *event,
            }
        };
        self.trace.iter().enumerate().map(spelled_out).collect()
    }

    /// The least height at which every variable of `term` has appeared.
    pub fn height_of(&self, term: Term) -> usize {
        let has = |index: usize, var| self.terms_at(index).any(|term| term.mentions(var));
        let first = |var| (0..self.trace.len()).find(|&index| has(index, var));
        term.vars().filter_map(first).max().unwrap_or(0) + 1
    }

    /// The parameters that an instance of this height binds.
    pub fn params_at(&self, height: usize) -> &[Var] {
        let vars = (0..height).flat_map(|index| self.terms_at(index)).flat_map(Term::vars);
        &self.params[..vars.map(|var| var.number() + 1).max().unwrap_or(0)]
    }

    /// For each height in turn, whether a trace that long determines each parameter that it uses.
    pub fn determined(&self) -> impl Iterator<Item = Vec<bool>> {
        (0..self.trace.len()).scan(Vec::new(), |determined: &mut Vec<bool>, index| {
            let vars = self.terms_at(index).flat_map(Term::vars);
            let count = vars.map(|var| var.number() + 1).max().unwrap_or(0);
            determined.resize(count.max(determined.len()), false);
            mark_determined(self.trace[index].message, determined);
            Some(determined.clone())
        })
    }

    /// How many of the first events give each of their variables a value that can be read off.
    /// Past that, a run of another role could fit this one in several ways.
    pub fn legible_length(&self) -> usize {
        let known = self.determined().take(self.untested_length());
        known.take_while(|known| known.iter().all(|&it| it)).count()
    }

    pub fn untested_length(&self) -> usize {
        self.first_test.unwrap_or(self.trace.len())
    }

    /// The assumptions that an instance inherits.
    pub fn inherited(&self, height: usize, bindings: &[Term]) -> impl Iterator<Item = Assumption> {
        let due = self.assumptions.iter().filter(move |inherited| inherited.height <= height);
        due.map(|inherited| inherited.assumption.map(|term| term.instantiate(bindings)))
    }

    /// The critical sections: each is some loads and then some stores, with nothing between.
    /// Gives the positions of the loads and of the stores.
    pub fn critical_sections(&self) -> Vec<(Range<usize>, Range<usize>)> {
        let run = |from: usize, direction| {
            let fits = |event: &&Event| event.is_state() && event.direction == direction;
            from..from + self.trace[from..].iter().take_while(fits).count()
        };
        let mut sections = Vec::new();
        let mut next = 0;
        while next < self.trace.len() {
            let loads = run(next, Direction::Recv);
            let stores = run(loads.end, Direction::Send);
            if stores.end > next {
                sections.push((loads, stores.clone()));
            }
            next = stores.end.max(next + 1);
        }
        sections
    }

    /// Each two loads of one critical section, by position. If their locations turn out to be one,
    /// they find the same value, and neither comes between the other and its store.
    pub fn simultaneous_loads(&self) -> Vec<(usize, usize)> {
        let sections =
            self.critical_sections().into_iter().filter(|(_, stores)| !stores.is_empty());
        let pairs = sections.flat_map(|(loads, _)| {
            loads.clone().flat_map(move |first| loads.clone().map(move |second| (first, second)))
        });
        pairs.filter(|(first, second)| first != second).collect()
    }

    /// The height from which the event at `position` is part of a transition: it is a store, or
    /// a load whose location is stored to in the same critical section.
    pub fn transition_height(&self, position: usize) -> Option<usize> {
        let location = self.trace[position].message.location()?;
        let mut sections = self.critical_sections().into_iter();
        let (_, mut stores) = sections.find(|(_, stores)| position < stores.end)?;
        let store = stores.find(|&i| self.trace[i].message.location() == Some(location))?;
        Some(store.max(position) + 1)
    }
}

/// How the author of a role that was restated from CPSA 3 sees it. Only reports look at this.
#[derive(Clone, Debug)]
pub struct Wording {
    /// For each event, the position of the author's event that it is part of.
    pub positions: Vec<usize>,
    /// The predicates of the facts that spell out what its state means. None, if it has no state.
    pub implied: Vec<Symbol>,
}

/// An assumption of a role, which instances inherit from `height` on.
#[derive(Clone, Copy, Debug)]
pub struct Inherited {
    pub assumption: Assumption,
    pub height: usize,
}

/// Marks the parameters whose values can be read off any instance of `term`.
pub(super) fn mark_determined(term: Term, determined: &mut [bool]) {
    match term.kind() {
        Kind::Var(_) => term.vars().for_each(|var| determined[var.number()] = true),
        Kind::App(Op::Bltk | Op::Xor, _) | Kind::Product(_) => {}
        Kind::App(..) if term.defined_function().is_some() => {}
        Kind::App(_, args) => args.iter().for_each(|&arg| mark_determined(arg, determined)),
    }
}
