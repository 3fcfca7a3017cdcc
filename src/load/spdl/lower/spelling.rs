//! The symbols, sorts, operators and terms of a system, as our language writes them.

use std::cell::{Cell, RefCell};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::{Algebra, Applied, Constant};
use super::forms::{declarations, form, joined, spelled, symbol, text};
use crate::load::spdl::script::{PRIVATE, Script};
use crate::load::spdl::system::{AGENT, PAIR, PK, System};
use crate::load::spdl::term::{Form, Id, Term};
use crate::syntax::{Sexp, Span, limits};

#[rustfmt::skip]
const SORTS: [&str; 14] = [
    "name", "text", "data", "skey", "akey", "mesg", "rndx", "expt", "chan", "locn", "strd", "indx",
    "pval", "base",
];
const OPERATORS: [&str; 14] = [
    "cat", "enc", "pubk", "privk", "invk", "ltk", "bltk", "gen", "exp", "one", "rec", "mul", "dhk",
    "idx",
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Declared {
    Sort,
    Owner,
    Keys,
    Hash,
    Tuple,
}

pub struct Spelling<'a> {
    pub algebra: &'a Algebra<'a>,
    pub system: &'a System,
    /// The variables of each role, and the constants that are variables, by their numbers.
    names: FxHashMap<usize, String>,
    /// The name of each role of the system.
    roles: Vec<String>,
    /// The role that each variable belongs to.
    homes: FxHashMap<usize, usize>,
    /// What has been used, and so needs declaring.
    language: RefCell<IndexSet<(Declared, String)>>,
    /// How many items have been written.
    written: Cell<usize>,
}

impl<'a> Spelling<'a> {
    pub fn new(algebra: &'a Algebra<'a>, scripts: &[Script], globals: &[Id]) -> Self {
        let (system, mut names) = (algebra.system, FxHashMap::default());
        let mut name = |id: Id, taken: &mut FxHashSet<String>| {
            let plain = spelled(system[id].name.as_str());
            let others = (2..).map(|number| format!("{plain}_{number}"));
            let free =
                [plain.clone()].into_iter().chain(others).find(|it| taken.insert(it.clone()));
            names.insert(id.number, free.unwrap_or_default());
        };
        let mut shared = FxHashSet::default();
        globals.iter().for_each(|&id| name(id, &mut shared));
        let mut namesakes: FxHashMap<&str, usize> = FxHashMap::default();
        for script in scripts {
            let (role, mut taken) = (&system.roles[script.role], shared.clone());
            role.locals
                .iter()
                .chain(&script.keys)
                .chain(&script.identity)
                .for_each(|&id| name(id, &mut taken));
            *namesakes.entry(role.name.text()).or_default() += 1;
        }
        let roles = system.roles.iter().map(|role| match namesakes.get(role.name.text()) {
            None | Some(1) => spelled(role.name.text()),
            _ => spelled(&format!(
                "{}:{}",
                system.protocols[role.protocol].name.text(),
                role.name.text()
            )),
        });
        let own = system.roles.iter().enumerate();
        let homes =
            own.flat_map(|(role, it)| it.locals.iter().map(move |id| (id.number, role))).collect();
        let (language, written) = Default::default();
        Spelling { algebra, system, names, roles: roles.collect(), homes, language, written }
    }

    pub fn role(&self, script: &Script) -> &String {
        &self.roles[script.role]
    }

    pub fn name(&self, id: Id) -> String {
        let name = self.names.get(&id.number).map_or("", String::as_str);
        match self.homes.get(&id.number).filter(|_| id.part > 0) {
            Some(&role) => format!("{name}_of_{}", self.roles[role]),
            None => name.to_owned(),
        }
    }

    pub fn sort(&self, id: Id) -> String {
        let symbol = &self.system[id];
        match symbol.only_type() {
            _ if symbol.is_loose() => "mesg".into(),
            _ if symbol.is_global()
                && matches!(self.algebra.constant(id), Constant::Half { .. }) =>
            {
                // Of the sort `akey`, it could be the key of an agent.
                self.declared(Declared::Keys, "Pair_", &[])
            }
            only => self.sort_of(only),
        }
    }

    pub fn sort_of(&self, written: &str) -> String {
        match written {
            AGENT => "name".into(),
            PRIVATE => "skey".into(),
            _ if written.starts_with(PAIR) => self.declared(Declared::Keys, written, &[]),
            _ if self.algebra.owners.iter().any(|it| it.0 == written) => {
                self.declared(Declared::Owner, written, &SORTS)
            }
            _ => self.declared(Declared::Sort, written, &SORTS),
        }
    }

    fn declared(&self, kind: Declared, name: &str, reserved: &[&str]) -> String {
        if (kind, name) == (Declared::Hash, "hash") {
            return name.into();
        }
        let is_taken = reserved.contains(&name)
            || (kind, name) == (Declared::Tuple, "hash")
            || ["xor", "zero"].contains(&name) && !self.algebra.sums.is_empty();
        let name = spelled(name) + if is_taken { "_" } else { "" };
        self.language.borrow_mut().insert((kind, name.clone()));
        name
    }

    /// A hash that nothing else uses, with which a role can mention values and tell nothing of them.
    pub fn hidden(&self, values: Vec<Sexp>, at: &Span) -> Sexp {
        form![at; &self.declared(Declared::Hash, "has_", &[]), values]
    }

    pub fn declarations(&self, ids: impl IntoIterator<Item = Id>, at: &Span) -> Vec<Sexp> {
        declarations(ids.into_iter().map(|id| (self.name(id), self.sort(id))), at)
    }

    /// The declarations of a `lang` clause, for all that has been written.
    pub fn language(&self, at: &Span) -> Vec<Sexp> {
        let mut by_kind: IndexMap<Declared, Vec<Sexp>> = IndexMap::new();
        for (kind, name) in self.language.borrow().iter() {
            by_kind.entry(*kind).or_default().push(symbol(name, at));
        }
        let declare = |(kind, names): (Declared, Vec<Sexp>)| match kind {
            Declared::Sort => form![at; names, "atom"],
            Declared::Keys => form![at; names, "akey"],
            Declared::Owner => form![at; names, "owner"],
            Declared::Hash => form![at; names, "hash"],
            Declared::Tuple => form![at; names, form![at; "tuple", 1]],
        };
        by_kind.into_iter().map(declare).collect()
    }

    /// Counts items that are about to be written, and says whether the model has room for them.
    pub fn reserve(&self, items: usize) -> bool {
        self.written.set(self.written.get().saturating_add(items));
        self.written.get() <= 2 * limits::ITEMS
    }

    /// Whether a variable could stand for this symbol, as it cannot for an operator.
    pub fn is_value(&self, id: Id) -> bool {
        match self.system[id].is_global().then(|| self.algebra.constant(id)) {
            None | Some(Constant::Tag) => true,
            Some(Constant::Variable) => self.names.contains_key(&id.number),
            Some(Constant::Half { of, .. }) => self.names.contains_key(&of.number),
        }
    }

    pub fn atom(&self, id: Id, at: &Span) -> Sexp {
        match self.algebra.written_as(id) {
            Some(Constant::Tag) => text(self.system[id].name.as_str(), at),
            Some(Constant::Half { of, is_inverse: true }) => form![at; "invk", &self.name(of)],
            _ => symbol(&self.name(id), at),
        }
    }

    pub fn term(&self, term: &Term) -> Sexp {
        let at = term.at();
        let (body, key) = match term.form() {
            Form::Atom(id) => return self.atom(*id, at),
            Form::Pair(..) => return form![at; "cat", self.items(term)],
            Form::Encryption { body, key, .. } => (body, key),
        };
        let operator =
            |kind, id: Id| self.declared(kind, self.system[id].name.as_str(), &OPERATORS);
        match self.algebra.applied(body, key) {
            Applied::Owned { public, is_private } => {
                self.owned(public, is_private, self.term(body))
            }
            Applied::Shared => form![at; "ltk", self.items(body)],
            Applied::Hash(id) => form![at; &operator(Declared::Hash, id), self.items(body)],
            Applied::Tuple(id) => {
                form![at; &operator(Declared::Tuple, id), joined("cat", self.items(body), at)]
            }
            Applied::Sum => {
                let Form::Pair(sum, summand) = body.form() else { return self.term(body) };
                form![at; "xor", self.term(sum), self.term(summand)]
            }
            Applied::Encryption => form![at; "enc", self.items(body), self.term(key)],
        }
    }

    /// A half of the key pair that the `public` function gives its `owner`.
    pub fn owned(&self, public: Id, is_private: bool, owner: Sexp) -> Sexp {
        let at = &owner.span().clone();
        let label = (public != PK).then(|| text(self.system[public].name.as_str(), at));
        form![at; if is_private { "privk" } else { "pubk" }, label, owner]
    }

    fn items(&self, tuple: &Term) -> Vec<Sexp> {
        tuple.items().into_iter().map(|item| self.term(item)).collect()
    }
}

/// Adds the variables that `term` has once it is written, constants that become ones included.
pub fn note_variables(algebra: &Algebra, term: &Term, found: &mut IndexSet<Id>) {
    match term.form() {
        Form::Atom(id) => match algebra.written_as(*id) {
            Some(Constant::Tag) => {}
            Some(Constant::Half { of, .. }) => found.extend([of]),
            _ => found.extend([*id]),
        },
        Form::Pair(a, b) => [a, b].iter().for_each(|part| note_variables(algebra, part, found)),
        Form::Encryption { body, key, .. } => {
            note_variables(algebra, body, found);
            if algebra.applied(body, key) == Applied::Encryption {
                note_variables(algebra, key, found);
            }
        }
    }
}
