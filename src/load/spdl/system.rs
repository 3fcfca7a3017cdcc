//! All that a file declares, with its names resolved and its macros expanded.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Form, Id, Term, Written};
use crate::algebra::Symbol as Word;
use crate::load::draft::Ignored;
use crate::model::Direction;
use crate::syntax::{Diagnostic, Span, limits};

pub const AGENT: &str = "Agent";
pub const FUNCTION: &str = "Function";
pub const TICKET: &str = "Ticket";

/// How the type of a role's own key pair begins. No type of SPDL can.
pub const PAIR: &str = "Pair_of_";

/// The functions that every file has.
pub const PK: Id = Id { number: 0, part: 0 };
pub const SK: Id = Id { number: 1, part: 0 };
pub const K: Id = Id { number: 2, part: 0 };

#[derive(Default)]
pub struct System {
    pub symbols: Vec<Symbol>,
    pub protocols: Vec<Protocol>,
    pub roles: Vec<Role>,
    /// The constant or fresh value that opens what another encrypts, if that is not itself.
    pub inverses: FxHashMap<Id, Id>,
    /// Functions whose values are each other's inverses.
    pub key_functions: Vec<(Id, Id, Span)>,
    pub compromised: Vec<Term>,
    pub untrusted: FxHashSet<Id>,
}

pub struct Symbol {
    pub name: Word,
    pub kind: Storage,
    /// A variable may have several, and anything may have none.
    pub types: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Public,
    Secret,
    Fresh,
    Variable,
    /// The agent that a run takes to play one of the protocol's roles.
    RoleName,
}

impl Symbol {
    pub fn is_global(&self) -> bool {
        matches!(self.kind, Storage::Public | Storage::Secret)
    }

    pub fn is_agent(&self) -> bool {
        self.types == [AGENT]
    }

    /// Its type, if it has just one. Atoms of no type are as those of type `Ticket`.
    pub fn only_type(&self) -> &'static str {
        self.types.first().unwrap_or(&TICKET)
    }

    /// Whether it is a variable that can stand for any term.
    pub fn is_open(&self) -> bool {
        self.kind == Storage::Variable && (self.types.is_empty() || self.types.contains(&TICKET))
    }

    /// Whether it is a variable whose values are not all of one type.
    pub fn is_loose(&self) -> bool {
        self.is_open() || self.types.len() > 1
    }
}

pub struct Protocol {
    pub name: Span,
}

impl Protocol {
    /// Its runs are powers of the adversary, and show nobody to be alive.
    pub fn is_helper(&self) -> bool {
        self.name.text().starts_with('@')
    }
}

pub struct Role {
    pub name: Span,
    pub protocol: usize,
    /// Its own symbols for the protocol's roles, in their order.
    pub names: Vec<Id>,
    pub actor: Id,
    /// Every symbol of its own, those included.
    pub locals: Vec<Id>,
    pub steps: Vec<Instruction>,
    pub is_singular: bool,
    pub at: Span,
}

#[derive(Clone)]
pub enum Instruction {
    Transfer(Transfer),
    Match { pattern: Term, value: Term, is_negated: bool, at: Span },
    Claim(Claim),
}

/// A `send` or a `recv`.
#[derive(Clone)]
pub struct Transfer {
    pub direction: Direction,
    pub label: Option<Span>,
    /// Who is meant to send it and to receive it. The adversary need not respect that.
    pub parties: [Term; 2],
    pub message: Term,
    pub at: Span,
}

impl Transfer {
    /// Whether its label promises a counterpart.
    pub fn is_linked(&self) -> bool {
        self.label.as_ref().is_some_and(|label| !label.text().starts_with('!'))
    }

    /// All that the two ends must agree on.
    pub fn envelope(&self) -> Term {
        let [from, to] = self.parties.clone();
        Term::pair(from, Term::pair(to, self.message.clone()))
    }
}

#[derive(Clone)]
pub struct Claim {
    pub property: Property,
    /// As Scyther prints them: `Secret`, `i1` and `ni`.
    pub keyword: &'static str,
    pub label: String,
    pub argument: Option<String>,
    pub at: Span,
}

/// A number is the position of a role in its protocol.
#[derive(Clone)]
pub enum Property {
    Secret(Term),
    Alive(Option<usize>),
    Weakagree(Option<usize>),
    Niagree,
    Nisynch,
    Commit(usize, Vec<Term>),
    Running(usize, Vec<Term>),
    Reachable,
}

impl Property {
    pub fn terms(&self) -> &[Term] {
        match self {
            Property::Secret(term) => std::slice::from_ref(term),
            Property::Commit(_, data) | Property::Running(_, data) => data,
            _ => &[],
        }
    }
}

impl Instruction {
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Instruction::Transfer(Transfer { parties: [from, to], message, .. }) => {
                vec![from, to, message]
            }
            Instruction::Match { pattern, value, .. } => vec![pattern, value],
            Instruction::Claim(Claim { property, .. }) => match property {
                Property::Secret(term) => vec![term],
                Property::Commit(_, data) | Property::Running(_, data) => data.iter_mut().collect(),
                _ => Vec::new(),
            },
        }
    }
}

impl Index<Id> for System {
    type Output = Symbol;

    fn index(&self, id: Id) -> &Symbol {
        &self.symbols[id.number]
    }
}

impl System {
    pub fn declare(&mut self, name: &str, kind: Storage, types: Vec<&'static str>) -> Id {
        self.symbols.push(Symbol { name: Word::new(name), kind, types });
        Id { number: self.symbols.len() - 1, part: 0 }
    }

    pub fn inverse(&self, id: Id) -> Id {
        self.inverses.get(&id).copied().unwrap_or(id)
    }

    pub fn is_agent(&self, term: &Term) -> bool {
        term.id().is_some_and(|id| self[id].is_agent())
    }

    /// A term of a role, as the run that plays this part has it.
    pub fn cast(&self, term: &Term, part: usize) -> Term {
        term.renamed(|id| if self[id].is_global() { id } else { Id { part, ..id } })
    }

    /// A term as Scyther prints it.
    pub fn show(&self, term: &Term) -> String {
        let list = |term: &Term| {
            term.items().into_iter().map(|item| self.show(item)).collect::<Vec<_>>().join(",")
        };
        match term.form() {
            Form::Atom(id) => self[*id].name.to_string(),
            Form::Pair(..) => format!("({})", list(term)),
            Form::Encryption { body, key, written: Written::AsCall | Written::AsSum } => {
                format!("{}({})", self.show(key), list(body))
            }
            Form::Encryption { body, key, .. } => format!("{{{}}}{}", list(body), self.show(key)),
        }
    }
}

/// What there is to tell the analyst.
#[derive(Default)]
pub struct Report {
    pub errors: Vec<Diagnostic>,
    pub ignored: Vec<Ignored>,
}

impl Report {
    pub fn error(&mut self, error: Diagnostic) {
        self.errors.extend((self.errors.len() < limits::FAULTS).then_some(error));
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.ignored.len() < limits::FAULTS {
            self.ignored.push(Ignored { warning, is_question: false });
        }
    }
}
