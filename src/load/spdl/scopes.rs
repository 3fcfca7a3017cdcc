//! What each name of a file refers to, from its declaration on.

use std::ops::RangeFrom;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::system::{AGENT, FUNCTION, Storage, System, TICKET};
use super::term::{Form, Id, Term, Written};
use super::tree::{self, Name};
use crate::algebra::Symbol;
use crate::load::faults::closest;
use crate::syntax::{Diagnostic, Result, Span, limits};

const TYPES: [&str; 6] = [AGENT, FUNCTION, "Nonce", TICKET, "SessionKey", "Data"];

pub struct Scopes<'a> {
    pub system: System,
    /// The file's, and then those of the open protocol and role.
    pub levels: Vec<IndexMap<&'a str, Id>>,
    pub types: IndexSet<&'static str>,
    /// The `var`s declared outside any role, with their types. Each role gets its own.
    pub shared_variables: Vec<(&'a Name, Vec<&'static str>)>,
    /// The names of types and protocols that are used as constants, each where it first is.
    pub tags: IndexMap<String, (Id, Span)>,
    /// Every word so far, which a label that is made up must avoid.
    pub words: FxHashSet<String>,
    /// The numbers that such a label has not yet tried, after each prefix.
    numbers: FxHashMap<String, RangeFrom<usize>>,
    /// The terms of each macro, whose names are resolved at each use, and the macros that it sees.
    macros: FxHashMap<&'a str, Vec<(usize, &'a [tree::Term])>>,
    macros_defined: usize,
    /// How many more parts terms may have.
    room: usize,
    nests_left: bool,
    /// The function that is exclusive or.
    xor: Option<String>,
}

/// Where a term is being resolved.
#[derive(Clone, Copy)]
struct Site<'s> {
    /// How many macros had been defined where it was written.
    macros: usize,
    /// The outermost macro call that it comes from.
    call: Option<&'s Span>,
    depth: usize,
}

impl Site<'_> {
    fn place(self, at: &Span) -> Span {
        self.call.map_or_else(|| at.clone(), |call| at.called_from(call))
    }
}

impl<'a> Scopes<'a> {
    pub fn new(nests_left: bool, xor: Option<String>) -> Self {
        let mut system = System::default();
        let functions = [("pk", Storage::Public), ("sk", Storage::Secret), ("k", Storage::Secret)];
        let file = functions.map(|(name, kind)| (name, system.declare(name, kind, vec![FUNCTION])));
        Scopes {
            system,
            levels: vec![file.into_iter().collect()],
            types: TYPES.into_iter().collect(),
            shared_variables: Vec::new(),
            tags: IndexMap::new(),
            words: FxHashSet::default(),
            numbers: FxHashMap::default(),
            macros: FxHashMap::default(),
            macros_defined: 0,
            room: limits::ITEMS,
            nests_left,
            xor,
        }
    }

    /// Declaring a name again in one scope changes its type, and can make it public.
    pub fn declare(
        &mut self,
        name: &'a Name,
        kind: Storage,
        types: Vec<&'static str>,
    ) -> Result<Id> {
        let level = self.levels.len() - 1;
        let Some(&id) = self.levels[level].get(name.text()) else {
            let id = self.system.declare(name.text(), kind, types);
            self.levels[level].insert(name.text(), id);
            return Ok(id);
        };
        let symbol = &mut self.system.symbols[id.number];
        match (symbol.kind, kind) {
            (Storage::Public, Storage::Secret) => {}
            (Storage::Secret, Storage::Public) => symbol.kind = kind,
            (old, new) if old == new && new != Storage::RoleName => {}
            _ => {
                let error = name.error(format!("`{}` is declared twice", name.text()));
                return Err(error.with_help("remove or rename one of them"));
            }
        }
        symbol.types = types;
        Ok(id)
    }

    pub fn declare_type(&mut self, name: &Name) {
        self.types.insert(Symbol::new(name.text()).as_str());
    }

    pub fn type_named(&self, name: &Name) -> Result<&'static str> {
        self.types.get(name.text()).copied().ok_or_else(|| {
            let help = format!("declare it with `usertype {};`", name.text());
            undeclared("type ", name, self.types.iter().copied(), help)
        })
    }

    pub fn define(&mut self, name: &'a Name, terms: &'a [tree::Term]) {
        self.macros.entry(name.text()).or_default().push((self.macros_defined, terms));
        self.macros_defined += 1;
    }

    /// Counts items that macros, or the roles of a protocol, produce.
    pub fn spend(&mut self, items: usize, at: &Span) -> Result<()> {
        let left = self.room.checked_sub(items);
        self.room = left.unwrap_or(0);
        left.map(drop).ok_or_else(|| too_large(at))
    }

    pub fn term(&mut self, written: &tree::Term) -> Result<Term> {
        self.tuple(std::slice::from_ref(written))
    }

    pub fn tuple(&mut self, written: &[tree::Term]) -> Result<Term> {
        self.tuple_at(written, Site { macros: self.macros_defined, call: None, depth: 0 })
    }

    fn tuple_at(&mut self, written: &[tree::Term], site: Site) -> Result<Term> {
        if written.len() > limits::TERM_DEPTH {
            return Err(too_deep(&site.place(&written[limits::TERM_DEPTH].at)));
        }
        let site = Site { depth: site.depth + 1, ..site };
        let parts = written.iter().map(|it| self.term_at(it, site)).collect::<Result<Vec<_>>>()?;
        let tuple = match self.nests_left {
            true => parts.into_iter().reduce(Term::pair),
            false => parts.into_iter().rev().reduce(|rest, part| Term::pair(part, rest)),
        };
        let tuple = tuple.ok_or_else(|| Diagnostic::unplaced("an empty tuple"))?;
        if tuple.depth() > limits::TERM_DEPTH { Err(too_deep(tuple.at())) } else { Ok(tuple) }
    }

    fn term_at(&mut self, written: &tree::Term, site: Site) -> Result<Term> {
        let at = site.place(&written.at);
        if site.depth > limits::NESTING {
            return Err(
                at.error(format!("terms nest deeper than the limit of {}", limits::NESTING))
            );
        }
        self.spend(1, &at)?;
        let (body, key, written) = match &written.form {
            tree::Form::Name => return self.name(&written.at, site),
            tree::Form::Tuple(parts) => return self.tuple_at(parts, site),
            tree::Form::Call(function, arguments)
                if Some(function.text()) == self.xor.as_deref() =>
            {
                let function = self.symbol(&site.place(function))?;
                return self.sum(arguments, &function, site, &at);
            }
            tree::Form::Call(function, arguments) => (
                self.tuple_at(arguments, site)?,
                self.symbol(&site.place(function))?,
                Written::AsCall,
            ),
            tree::Form::Encryption(parts, key) => {
                let key = self.tuple_at(std::slice::from_ref(key), site)?;
                (self.tuple_at(parts, site)?, key, Written::InBraces)
            }
        };
        Ok(Term::new(Form::Encryption { body, key, written }, &at))
    }

    /// Each argument is one summand, even if it is a tuple.
    fn sum(
        &mut self,
        arguments: &[tree::Term],
        function: &Term,
        site: Site,
        at: &Span,
    ) -> Result<Term> {
        let summands = arguments.iter().map(|it| self.tuple_at(std::slice::from_ref(it), site));
        let add = |sum, summand| {
            let (body, key) = (Term::pair(sum, summand), function.clone());
            Term::new(Form::Encryption { body, key, written: Written::AsSum }, at)
        };
        match summands.take(limits::NESTING).collect::<Result<Vec<_>>>()?.into_iter().reduce(add) {
            Some(sum) if (2..limits::NESTING).contains(&arguments.len()) => Ok(sum),
            _ => Err(
                at.error(format!("exclusive or takes from 2 to {} arguments", limits::NESTING - 1))
            ),
        }
    }

    /// What a word stands for, if it is a macro for one term, and so on.
    pub fn unabbreviated<'t>(&self, mut term: &'t tree::Term) -> &'t tree::Term
    where
        'a: 't,
    {
        let mut visible = self.macros_defined;
        while let (tree::Form::Name, Some(versions)) = (&term.form, self.macros.get(term.at.text()))
            && let Some(&(earlier, [only])) = versions.iter().rfind(|version| version.0 < visible)
        {
            (visible, term) = (earlier, only);
        }
        term
    }

    fn name(&mut self, name: &Name, site: Site) -> Result<Term> {
        let versions = self.macros.get(name.text()).map_or(&[][..], Vec::as_slice);
        match versions[..versions.partition_point(|it| it.0 < site.macros)].last() {
            Some(&(macros, terms)) => {
                let site = Site { macros, call: site.call.or(Some(name)), ..site };
                let made = self.tuple_at(terms, site)?;
                Ok(Term::new(made.form().clone(), &made.at().made_by(name.text())))
            }
            None => self.symbol(&site.place(name)),
        }
    }

    /// The name of a type or of a protocol, as a public constant that no typed variable takes.
    fn tag(&mut self, name: &Name) -> Option<Id> {
        let text = name.text();
        let is_protocol = || self.system.protocols.iter().any(|it| it.name.text() == text);
        if !self.types.contains(text) && !is_protocol() {
            return None;
        }
        let declare = || (self.system.declare(text, Storage::Public, vec!["Tag_"]), name.clone());
        Some(self.tags.entry(text.to_owned()).or_insert_with(declare).0)
    }

    fn symbol(&mut self, name: &Name) -> Result<Term> {
        let found = self.levels.iter().rev().find_map(|level| level.get(name.text())).copied();
        found.or_else(|| self.tag(name)).map(|id| Term::atom(id, name)).ok_or_else(|| {
            let known = self.levels.iter().flat_map(|level| level.keys().copied());
            let help = "declare it above, with `fresh`, `var`, `const` or `hashfunction`";
            undeclared("", name, known.take(limits::MEMBERS), help.into())
        })
    }

    /// The first of `I1`, `I2` and so on that is not yet a word of the file.
    pub fn new_label(&mut self, prefix: &str) -> String {
        let numbers = self.numbers.entry(prefix.to_owned()).or_insert(1..);
        let mut labels = numbers.map(|number| format!("{prefix}{number}"));
        labels.find(|label| self.words.insert(label.clone())).unwrap_or_default()
    }
}

fn undeclared<'k>(
    what: &str,
    name: &Name,
    known: impl Iterator<Item = &'k str>,
    help: String,
) -> Diagnostic {
    let error = name.error(format!("the {what}name `{}` is not declared", name.text()));
    error.with_help(help).perhaps_meaning(closest(name.text(), known))
}

pub fn too_deep(at: &Span) -> Diagnostic {
    at.error(format!("this term is deeper than the limit of {}", limits::TERM_DEPTH))
        .with_help("each part of a tuple adds a level, so group the parts")
}

pub fn too_large(at: &Span) -> Diagnostic {
    at.error(format!("spelled out, the model is larger than the limit of {} items", limits::ITEMS))
}
