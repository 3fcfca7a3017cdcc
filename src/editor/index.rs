//! What a model defines, and which definition each of its words refers to.

use crate::syntax::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entity {
    Protocol,
    Role,
    Variable,
    Macro,
    /// A sort, an operator or a constant of the model's own.
    Declared,
    Rule,
    /// A skeleton, a goal or a claim.
    Question,
    Include,
}

impl Entity {
    pub fn noun(self) -> &'static str {
        match self {
            Entity::Protocol => "protocol",
            Entity::Role => "role",
            Entity::Variable => "variable",
            Entity::Macro => "macro",
            Entity::Declared => "declaration",
            Entity::Rule => "rule",
            Entity::Question => "question",
            Entity::Include => "file",
        }
    }
}

pub struct Definition {
    pub kind: Entity,
    pub name: String,
    /// Where the name is written.
    pub at: Span,
    pub whole: Span,
    /// Where the name alone refers to it, unless that is everywhere.
    pub scope: Option<Span>,
    /// The sort of a variable.
    pub detail: String,
    /// The position of the definition that it is part of.
    pub parent: Option<usize>,
}

impl Definition {
    pub(super) fn is_visible(&self, at: &Span) -> bool {
        self.scope.as_ref().is_none_or(|scope| scope.covers(at))
    }
}

pub struct Word {
    pub at: Span,
    pub name: String,
    pub sense: Sense,
    /// How many definitions come before it.
    pub after: usize,
}

/// What a word can refer to, given where it stands. Protocols go by their positions.
#[derive(Clone)]
pub enum Sense {
    /// Whatever is in scope.
    Any,
    Head,
    Protocol,
    Role(Option<usize>),
    /// A variable of the role with this name.
    Parameter(Option<usize>, String),
    /// The start of the file that it names.
    File(Span),
}

impl Word {
    /// Whether its place shows that it is no keyword.
    pub fn is_operand(&self) -> bool {
        !matches!(self.sense, Sense::Any | Sense::Head)
    }
}

#[derive(Default)]
pub struct Index {
    pub is_spdl: bool,
    /// The whole of each file that was read.
    pub files: Vec<Span>,
    pub definitions: Vec<Definition>,
    pub(super) words: Vec<Word>,
    /// Each list, with the word that starts it. Outer ones come first.
    pub(super) lists: Vec<(Span, String)>,
}

impl Index {
    /// Adds a definition that is visible everywhere, and gives its position.
    pub(super) fn define(
        &mut self,
        kind: Entity,
        (name, at): (&str, &Span),
        whole: &Span,
        parent: Option<usize>,
    ) -> usize {
        let (name, at, whole) = (name.to_owned(), at.clone(), whole.clone());
        let (scope, detail) = (None, String::new());
        self.definitions.push(Definition { kind, name, at, whole, scope, detail, parent });
        self.definitions.len() - 1
    }

    pub(super) fn mention(&mut self, name: &str, at: &Span, sense: Sense) {
        let after = self.definitions.len();
        self.words.push(Word { at: at.clone(), name: name.to_owned(), sense, after });
    }

    pub(super) fn word_at(&self, cursor: &Span) -> Option<&Word> {
        self.words.iter().rfind(|word| word.at.covers(cursor))
    }

    /// The heads of the lists that are open where `at` starts, outermost first.
    pub(super) fn heads_around(&self, at: &Span) -> Vec<&str> {
        let start = at.range().start;
        let is_open = |list: &Span| {
            let is_past = list.range().end == start && is_balanced(list.text());
            list.covers(at) && list.range().start < start && !is_past
        };
        self.lists.iter().filter(|(list, _)| is_open(list)).map(|it| it.1.as_str()).collect()
    }

    /// Where the word at `cursor` is defined.
    pub fn targets(&self, cursor: &Span) -> Vec<Span> {
        match self.word_at(cursor) {
            Some(Word { sense: Sense::File(start), .. }) => vec![start.clone()],
            _ => self.resolve(cursor).into_iter().map(|it| it.at.clone()).collect(),
        }
    }

    /// What the word at `cursor` refers to. A variable that a macro leaves free may be any role's.
    pub(super) fn resolve(&self, cursor: &Span) -> Vec<&Definition> {
        let Some(word) = self.word_at(cursor) else { return Vec::new() };
        let named = self.definitions.iter().enumerate().filter(|(_, it)| {
            it.name == word.name && !matches!(it.kind, Entity::Question | Entity::Include)
        });
        if let Some((_, itself)) = named.clone().find(|(_, it)| it.at.covers(&word.at)) {
            return vec![itself];
        }
        // The nearest scope wins, and then the latest definition before the word.
        let best =
            named.clone().filter(|(_, it)| self.fits(word, it)).min_by_key(|&(number, it)| {
                let breadth = it.scope.as_ref().map_or(usize::MAX, |scope| scope.range().len());
                (
                    breadth,
                    it.kind != Entity::Role,
                    number >= word.after,
                    number.abs_diff(word.after),
                )
            });
        let is_in_macro = || {
            self.definitions.iter().any(|it| it.kind == Entity::Macro && it.whole.covers(cursor))
        };
        match best {
            Some((_, definition)) => vec![definition],
            None if matches!(word.sense, Sense::Any) && is_in_macro() => {
                let of_role = |it: &&Definition| {
                    it.kind == Entity::Variable
                        && it
                            .parent
                            .is_some_and(|owner| self.definitions[owner].kind == Entity::Role)
                };
                named.map(|it| it.1).filter(of_role).collect()
            }
            None => Vec::new(),
        }
    }

    fn fits(&self, word: &Word, it: &Definition) -> bool {
        let is_of =
            |it: &Definition, protocol: Option<usize>| protocol.is_none() || it.parent == protocol;
        match (&word.sense, it.kind) {
            (Sense::Any, Entity::Variable | Entity::Declared | Entity::Macro) => {
                it.is_visible(&word.at)
            }
            (Sense::Any, Entity::Role) => it.scope.is_some() && it.is_visible(&word.at),
            (Sense::Head, Entity::Macro | Entity::Declared)
            | (Sense::Protocol, Entity::Protocol) => true,
            (Sense::Role(protocol), Entity::Role) => is_of(it, *protocol),
            (Sense::Parameter(protocol, role), Entity::Variable) => {
                it.parent.is_some_and(|parent| {
                    let owner = &self.definitions[parent];
                    let is_role = owner.kind == Entity::Role && owner.name == *role;
                    is_role && is_of(owner, *protocol) || Some(parent) == *protocol
                })
            }
            _ => false,
        }
    }
}

fn is_balanced(list: &str) -> bool {
    list.matches('(').count() <= list.matches(')').count()
}
