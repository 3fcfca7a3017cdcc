//! A tree to a system: declarations and protocols.

use indexmap::IndexMap;

use super::options::Options;
use super::roles::{Labels, RoleReader};
use super::scopes::Scopes;
use super::system::{
    AGENT, FUNCTION, Instruction, PAIR, PK, Protocol, Report, Role, SK, Storage, System, TICKET,
};
use super::term::{Id, Term};
use super::tree::{self, Declaration, Keyword, Name, Statement};
use crate::algebra::Symbol as Word;
use crate::load::faults::{check_room, listed};
use crate::model::Typing;
use crate::syntax::{Result, Span, limits};

/// Scyther makes these agents whatever a file says of them. The last is untrusted.
const AGENTS: [&str; 7] = ["Alice", "Bob", "Charlie", "Dave", "Simon", "Pete", "Eve"];
/// The one type of all other atoms, when types may be confused.
const ATOM: &str = "Atom_";

pub fn resolve(statements: &[Statement], options: &Options, report: &mut Report) -> System {
    let mut resolver =
        Resolver { scopes: Scopes::new(options.nests_left, options.xor.clone()), options, report };
    resolver.scopes.system.key_functions.push((PK, SK, Span::default()));
    note_words(statements, &mut resolver.scopes);
    for statement in statements {
        let outcome = match &statement.kind {
            tree::Construct::Protocol { name, roles, body } => resolver.protocol(name, roles, body),
            tree::Construct::Option(_) => Ok(()),
            _ => resolver.shared(statement),
        };
        outcome.unwrap_or_else(|error| resolver.report.error(error));
    }
    let Scopes { mut system, levels, tags, .. } = resolver.scopes;
    for (name, (_, at)) in tags {
        report.warn(at.warning(format!("`{name}` is taken for a public constant")).with_help(
            "Scyther keeps the name of a type or protocol from the adversary, so its verdict may \
             differ; declare a `const` of another name",
        ));
    }
    for (name, &id) in levels[0].iter().filter(|(name, _)| AGENTS.contains(name)) {
        let symbol = &mut system.symbols[id.number];
        if symbol.types.is_empty() || symbol.is_agent() {
            symbol.types = vec![AGENT];
            system.untrusted.extend((*name == "Eve").then_some(id));
        }
    }
    loosen(&mut system, options.typing);
    give_pairs_types(&mut system);
    system
}

/// Notes the names and labels that are declared. Any other word is one of those, or a fault.
fn note_words(statements: &[Statement], scopes: &mut Scopes) {
    for statement in statements {
        let names = match &statement.kind {
            tree::Construct::Protocol { name, roles, body } => {
                note_words(body, scopes);
                [std::slice::from_ref(name), roles].concat()
            }
            tree::Construct::Role { body, .. } => {
                note_words(body, scopes);
                Vec::new()
            }
            tree::Construct::Declaration(Declaration { names, .. })
            | tree::Construct::Usertype(names) => names.clone(),
            tree::Construct::Macro(name, _) | tree::Construct::Event { label: Some(name), .. } => {
                vec![name.clone()]
            }
            _ => Vec::new(),
        };
        scopes.words.extend(names.iter().map(|name| name.text().to_owned()));
    }
}

/// Gives each symbol the types that `--match` leaves it. An agent stays an agent.
fn loosen(system: &mut System, typing: Typing) {
    for symbol in system.symbols.iter_mut().filter(|it| !it.is_agent() && !it.is_open()) {
        let is_function = symbol.types.contains(&FUNCTION);
        symbol.types = match (typing, symbol.kind) {
            (Typing::Untyped, Storage::Variable) => vec![TICKET],
            (Typing::Atoms, Storage::Variable) if is_function => vec![ATOM, AGENT, FUNCTION],
            (Typing::Atoms, Storage::Variable) => vec![ATOM, AGENT],
            (Typing::Atoms, _) if !is_function => vec![ATOM],
            _ => continue,
        };
    }
}

/// The halves of a role's key pair become values of one type of keys, which each variable takes that
/// took either.
fn give_pairs_types(system: &mut System) {
    let mut pairs: Vec<(Id, Id)> = system.inverses.iter().map(|(&a, &b)| (a, b)).collect();
    pairs.retain(|&(a, b)| !system[a].is_global() && a.number < b.number);
    pairs.sort_by_key(|(first, _)| first.number);
    for (first, second) in pairs {
        let mut own = [first, second].map(|half| system[half].only_type());
        own.sort_unstable();
        let pair = Word::new(&format!("{PAIR}{}_{}", own[0], own[1])).as_str();
        for symbol in system.symbols.iter_mut().filter(|it| it.kind == Storage::Variable) {
            let takes_one = own.iter().any(|it| symbol.types.contains(it)) && !symbol.is_open();
            symbol.types.extend((takes_one && !symbol.types.contains(&pair)).then_some(pair));
        }
        [first, second].iter().for_each(|half| system.symbols[half.number].types = vec![pair]);
    }
}

struct Resolver<'a, 'r> {
    scopes: Scopes<'a>,
    options: &'a Options,
    report: &'r mut Report,
}

impl<'a> Resolver<'a, '_> {
    fn protocol(&mut self, name: &'a Name, names: &'a [Name], body: &'a [Statement]) -> Result<()> {
        let protocols = &mut self.scopes.system.protocols;
        check_room(protocols.len(), name, "protocols")?;
        check_room(names.len(), name, "roles")?;
        if protocols.iter().any(|other| other.name.text() == name.text()) {
            let error = name.error(format!("a second protocol named `{}`", name.text()));
            return Err(error.with_help("rename one of them"));
        }
        protocols.push(Protocol { name: name.clone() });
        self.scopes.levels.push(IndexMap::new());
        let (mut labels, outer) = (Labels::default(), self.scopes.shared_variables.len());
        for statement in body {
            let outcome = match &statement.kind {
                tree::Construct::Role { name, is_singular, body } => {
                    self.role((name, *is_singular, &statement.at), names, (body, &mut labels))
                }
                _ => self.shared(statement),
            };
            outcome.unwrap_or_else(|error| self.report.error(error));
        }
        self.scopes.levels.pop();
        self.scopes.shared_variables.truncate(outer);
        Ok(())
    }

    fn role(
        &mut self,
        (name, is_singular, at): (&Name, bool, &Span),
        names: &'a [Name],
        (body, labels): (&'a [Statement], &mut Labels),
    ) -> Result<()> {
        let System { protocols, roles, .. } = &self.scopes.system;
        let (protocol, own) = (protocols.len() - 1, name.text());
        check_room(roles.len(), name, "roles")?;
        let Some(position) = names.iter().position(|other| other.text() == own) else {
            let known = listed(names.iter().map(Span::text));
            let error = name.error(format!("`{own}` is not a role of this protocol"));
            return Err(error.with_help(format!("its heading lists {known}")));
        };
        if roles.iter().any(|other| other.protocol == protocol && other.name.text() == own) {
            return Err(name.error(format!("a second role named `{own}`")));
        }
        let pairs = self.options.distinct_initiators || self.options.distinct_responders;
        self.scopes.spend(names.len().pow(1 + u32::from(pairs)), name)?;
        self.scopes.levels.push(IndexMap::new());
        let declare = |name| self.scopes.declare(name, Storage::RoleName, vec![AGENT]);
        let names = names.iter().map(declare).collect::<Result<Vec<Id>>>();
        let names = names.inspect_err(|_| drop(self.scopes.levels.pop()))?;
        let lent = self.lend_variables();
        self.scopes.levels.push(IndexMap::new());
        let (actor, locals, steps) = (names[position], names.clone(), Vec::new());
        let (name, at) = (name.clone(), at.clone());
        let role = Role { name, protocol, names, actor, locals, steps, is_singular, at };
        let mut reader = RoleReader::new(role, labels, self.options.auto_claims);
        for statement in body {
            let outcome = match &statement.kind {
                tree::Construct::Event { .. } | tree::Construct::Match { .. } => {
                    reader.step(statement, &mut self.scopes)
                }
                _ => self.shared(statement),
            };
            outcome.unwrap_or_else(|error| self.report.error(error));
        }
        let declared = self.scopes.levels.pop().unwrap_or_default();
        self.scopes.levels.pop();
        let mut role = reader.finish(declared.into_values().collect(), &mut self.scopes);
        for (id, name) in lent? {
            if role.steps.iter_mut().flat_map(Instruction::terms_mut).any(|term| term.mentions(id))
            {
                role.locals.push(id);
                self.report.warn(
                    name.warning(format!("each run that uses `{}` gets a variable of its own", name.text()))
                        .with_help("Scyther shares it between runs, so its verdict may differ; declare it in the role"),
                );
            }
        }
        let room = check_room(role.locals.len() - 1, &role.name, "variables").and(check_room(
            role.steps.len().saturating_sub(1),
            &role.name,
            "events",
        ));
        room.map(|()| self.scopes.system.roles.push(role))
    }

    /// Declares for the open role each `var` from outside that its protocol's heading does not hide.
    fn lend_variables(&mut self) -> Result<Vec<(Id, &'a Name)>> {
        let mut lent = Vec::new();
        for (name, types) in self.scopes.shared_variables.clone().into_iter().rev() {
            self.scopes.spend(1, name)?;
            if self.scopes.levels.last().is_some_and(|level| !level.contains_key(name.text())) {
                lent.push((self.scopes.declare(name, Storage::Variable, types)?, name));
            }
        }
        Ok(lent)
    }

    /// `inversekeys` of two values that the open role declares, if they are such.
    fn own_pair(&mut self, halves: [&tree::Term; 2], at: &Span) -> Result<bool> {
        let [first, second] =
            [self.scopes.term(halves[0])?.id(), self.scopes.term(halves[1])?.id()];
        let (Some((first, second)), system) = (first.zip(second), &mut self.scopes.system) else {
            return Ok(false);
        };
        match (system[first].kind, system[second].kind) {
            (Storage::Fresh, Storage::Fresh)
                if first == second || system.inverse(first) == second => {}
            (Storage::Fresh, Storage::Fresh)
                if [first, second].iter().any(|it| system.inverses.contains_key(it)) =>
            {
                return Err(at.error("one of these has another inverse already"));
            }
            (Storage::Fresh, Storage::Fresh) => {
                system.inverses.extend([(first, second), (second, first)]);
                self.report.warn(
                    at.warning("these fresh values are a key pair here, but not in Scyther")
                        .with_help(
                            "Scyther takes each for a symmetric key, so its verdict may differ",
                        ),
                );
            }
            (Storage::Variable, Storage::Variable) => self.report.warn(
                at.warning("`inversekeys` of variables has no effect")
                    .with_help("a key has the inverse that the role which made it declares"),
            ),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A statement that can stand at any level.
    fn shared(&mut self, Statement { kind, at }: &'a Statement) -> Result<()> {
        match kind {
            tree::Construct::Declaration(declaration) => return self.declaration(declaration, at),
            tree::Construct::Usertype(names) => {
                names.iter().for_each(|it| self.scopes.declare_type(it))
            }
            tree::Construct::Macro(name, terms) => self.scopes.define(name, terms),
            tree::Construct::Inverses { halves: [first, second], are_functions } => {
                if !are_functions && self.own_pair([first, second], at)? {
                    return Ok(());
                }
                let (first, second) = (self.constant(first)?, self.constant(second)?);
                let system = &mut self.scopes.system;
                match are_functions {
                    true => system.key_functions.push((first, second, at.clone())),
                    false => system.inverses.extend([(first, second), (second, first)]),
                }
            }
            tree::Construct::Compromised(terms) => {
                for written in terms {
                    let term = self.ground(written)?;
                    self.scopes.system.compromised.extend(term.components());
                }
            }
            tree::Construct::Untrusted(terms) => {
                for written in terms {
                    let agent = self.constant(written)?;
                    self.scopes.system.untrusted.insert(agent);
                }
            }
            tree::Construct::Idle(keyword) => self.report.warn(
                at.warning(format!("`{keyword}` has no effect, as in Scyther"))
                    .with_help("every role can be run by any agents, any number of times"),
            ),
            tree::Construct::Option(_) => {
                return Err(at.error("`option` belongs outside any protocol"));
            }
            tree::Construct::Role { .. } | tree::Construct::Protocol { .. } => {
                return Err(at.error("a role belongs inside a protocol"));
            }
            tree::Construct::Event { .. } | tree::Construct::Match { .. } => {
                return Err(at
                    .error("an event belongs inside a role")
                    .with_help("an extra `}` above may have closed the role too early"));
            }
        }
        Ok(())
    }

    fn declaration(&mut self, written: &'a Declaration, at: &Span) -> Result<()> {
        let Declaration { keyword, is_secret, names, .. } = written;
        let is_in_role = self.scopes.levels.len() > 2;
        let kind = match (keyword, is_in_role) {
            (Keyword::Var, true) => Storage::Variable,
            (_, true) => Storage::Fresh,
            (Keyword::Const | Keyword::Fresh, false) if *is_secret => Storage::Secret,
            (_, false) => Storage::Public,
        };
        let types = self.types(written);
        if *keyword == Keyword::Var && !is_in_role {
            self.scopes.shared_variables.extend(names.iter().map(|name| (name, types.clone())));
            return Ok(());
        }
        let is_new_agent = kind == Storage::Fresh && types == [AGENT];
        for name in names {
            let id = self.scopes.declare(name, kind, types.clone())?;
            if *keyword == Keyword::Hashfunction && !is_in_role {
                let system = &mut self.scopes.system;
                let inverse =
                    system.declare(&format!("un_{}", name.text()), Storage::Secret, vec![]);
                system.inverses.extend([(id, inverse), (inverse, id)]);
            }
        }
        match (keyword, is_in_role) {
            _ if is_new_agent => {
                let error = at.error("a fresh `Agent` is not supported");
                return Err(error.with_help("give a pseudonym a `usertype` of its own"));
            }
            (Keyword::Fresh, false) if *is_secret => {}
            (Keyword::Fresh, false) => {
                let error = at.error("a `fresh` value belongs to a role");
                return Err(error.with_help("declare it in each role that uses it"));
            }
            (Keyword::Const | Keyword::Hashfunction, true) => self.report.warn(
                at.warning("inside a role this declares a fresh value, as in Scyther")
                    .with_help("write `fresh`, or move it out of the role to share it"),
            ),
            (Keyword::Hashfunction, false) if *is_secret => self.report.warn(
                at.warning("the adversary can apply a secret hash function, as in Scyther")
                    .with_help("write `secret NAME: Function;`"),
            ),
            _ => {}
        }
        Ok(())
    }

    /// A faulty type is left out, so that the names are still declared.
    fn types(&mut self, written: &Declaration) -> Vec<&'static str> {
        let most = match written.keyword {
            Keyword::Var => limits::MEMBERS,
            Keyword::Hashfunction => 0,
            _ => 1,
        };
        if let Some(extra) = written.types.get(most) {
            self.report.error(
                extra
                    .error("one type too many")
                    .with_help("only a `var` can have several types, and a hash function has none"),
            );
        }
        let mut types = Vec::from_iter((most == 0).then_some(FUNCTION));
        for name in written.types.iter().take(most) {
            match self.scopes.type_named(name) {
                Ok(found) => types.extend((!types.contains(&found)).then_some(found)),
                Err(error) => self.report.error(error),
            }
        }
        types
    }

    fn ground(&mut self, written: &tree::Term) -> Result<Term> {
        let (term, system) = (self.scopes.term(written)?, &self.scopes.system);
        if let Some((id, at)) = term.atoms().find(|&(id, _)| !system[id].is_global()) {
            let message =
                format!("`{}` belongs to a run, and this needs a constant", system[id].name);
            return Err(at
                .error(message)
                .with_help("to give a value away, send it with a `!` label"));
        }
        Ok(term)
    }

    fn constant(&mut self, written: &tree::Term) -> Result<Id> {
        self.ground(written)?
            .id()
            .ok_or_else(|| written.at.error("expected the name of a constant"))
    }
}
