//! What each constant and function of a system is in our algebra.
//!
//! SPDL has one operator, and its functions are keys. Those that are used in the usual ways become
//! long-term keys, hashes and tuples. A constant becomes a tag if that is all that it need be, and
//! otherwise a variable that rules give one value in all runs.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::spdl::script::Script;
use crate::load::spdl::system::{FUNCTION, K, PK, Report, SK, Storage, System};
use crate::load::spdl::term::{Form, Id, Term};
use crate::syntax::Span;

/// What applying a function, or encrypting, comes to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Applied {
    /// A half of an agent's key pair, of the kind that this public function gives.
    Owned {
        public: Id,
        is_private: bool,
    },
    /// `k(A, B)`
    Shared,
    Hash(Id),
    /// A public function that the adversary can undo.
    Tuple(Id),
    /// The function that `--xor` names.
    Sum,
    Encryption,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constant {
    Tag,
    Variable,
    /// An asymmetric key: the variable that is named for this constant, or its inverse.
    Half {
        of: Id,
        is_inverse: bool,
    },
}

pub struct Algebra<'a> {
    pub system: &'a System,
    /// For each half of a pair of key functions, the public one and the private one.
    pairs: FxHashMap<Id, (Id, Id)>,
    /// The secret constants that the adversary starts with after all.
    given: FxHashSet<Id>,
    /// The constants that are used as more than makers of long-term keys.
    used: FxHashSet<Id>,
    /// The types of the variables that cannot stand for just any term.
    pub typed: FxHashSet<&'static str>,
    /// The one-way functions that must stay encryptions, since a variable is received under them.
    pub opened: FxHashSet<Id>,
    /// Each type other than `Agent` whose values own key pairs, with the public function.
    pub owners: IndexSet<(&'static str, Id)>,
    /// The functions that are applied as exclusive or.
    pub sums: FxHashSet<Id>,
}

impl<'a> Algebra<'a> {
    pub fn new(system: &'a System, scripts: &[Script], report: &mut Report) -> Self {
        let terms = all_terms(system, scripts);
        let variables = terms.iter().flat_map(|term| term.atoms()).map(|(id, _)| &system[id]);
        let variables = variables.filter(|it| it.kind == Storage::Variable && !it.is_open());
        let mut algebra = Algebra {
            system,
            pairs: FxHashMap::default(),
            given: system.compromised.iter().filter_map(Term::id).collect(),
            used: FxHashSet::default(),
            typed: variables.flat_map(|it| it.types.iter().copied()).collect(),
            opened: FxHashSet::default(),
            owners: IndexSet::new(),
            sums: terms
                .iter()
                .flat_map(|term| term.subterms())
                .filter_map(function_of_sum)
                .collect(),
        };
        algebra.find_pairs(&terms, report);
        for term in terms.iter().flat_map(|term| term.subterms()) {
            if let Form::Encryption { body, key, .. } = term.form()
                && let Applied::Owned { public, .. } = algebra.applied(body, key)
                && let Some(owner) = body.id().map(|id| &system[id]).filter(|it| !it.is_agent())
            {
                algebra.owners.insert((owner.only_type(), public));
                algebra.typed.insert(owner.only_type());
            }
        }
        algebra.used = algebra.uses(&terms).iter().map(|it| it.0).collect();
        algebra
    }

    pub fn is_public(&self, id: Id) -> bool {
        self.system[id].kind == Storage::Public || self.given.contains(&id)
    }

    /// Scyther's manual has `inversekeys` make key pairs of two functions. It can mean that only if
    /// they are applied to agents alone; `inversekeys(hash, unhash)` means something else.
    fn find_pairs(&mut self, terms: &[&Term], report: &mut Report) {
        let system = self.system;
        let (mut keys, mut others) = (FxHashSet::default(), FxHashSet::default());
        for term in terms.iter().flat_map(|term| term.subterms()) {
            let Form::Encryption { body, key, .. } = term.form() else { continue };
            others.extend(key.id().filter(|_| !system.is_agent(body)));
            if let Form::Encryption { key: function, .. } = key.form() {
                keys.extend(function.id());
            }
        }
        for (&a, &b) in system.inverses.iter().filter(|(id, _)| system[**id].is_global()) {
            let is_pair =
                [a, b].iter().all(|it| system[*it].types == [FUNCTION] && !others.contains(it));
            if is_pair
                && self.is_public(a)
                && !self.is_public(b)
                && keys.contains(&a) | keys.contains(&b)
            {
                self.pairs.extend([(a, (a, b)), (b, (a, b))]);
            }
        }
        for (a, b, at) in &system.key_functions {
            let (public, private) = if self.is_public(*a) { (*a, *b) } else { (*b, *a) };
            // A file may declare `pk` and `sk` anew, as two keys.
            let are_functions = [a, b].iter().all(|&&half| system[half].types == [FUNCTION]);
            let is_meant = are_functions || (*a, *b) != (PK, SK);
            if is_meant && self.is_public(public) && !self.is_public(private) {
                self.pairs.extend([(public, (public, private)), (private, (public, private))]);
            } else if (*a, *b) != (PK, SK) {
                report.error(
                    at.error("one of two inverse key functions must be secret, and one not"),
                );
            }
        }
    }

    pub fn applied(&self, body: &Term, key: &Term) -> Applied {
        if key.id().is_some_and(|id| self.sums.contains(&id))
            && matches!(body.form(), Form::Pair(..))
        {
            return Applied::Sum;
        }
        let Some(id) = key.id().filter(|&id| self.system[id].is_global()) else {
            return Applied::Encryption;
        };
        let (inverse, is_function) = (self.system.inverse(id), self.system[id].types == [FUNCTION]);
        match (self.pairs.get(&id), body.form()) {
            (Some(&(public, private)), _) => Applied::Owned { public, is_private: id == private },
            (_, Form::Pair(a, b))
                if self.is_shared(id) && self.system.is_agent(a) && self.system.is_agent(b) =>
            {
                Applied::Shared
            }
            _ if !self.is_public(id) => Applied::Encryption,
            _ if !self.is_public(inverse) => {
                let is_one_way = !self.used.contains(&inverse) && !self.opened.contains(&id);
                if is_one_way { Applied::Hash(id) } else { Applied::Encryption }
            }
            _ if is_function && !self.typed.contains(FUNCTION) => Applied::Tuple(id),
            _ => Applied::Encryption,
        }
    }

    pub fn is_shared(&self, id: Id) -> bool {
        id == K && !self.is_public(K) && self.system[K].types == [FUNCTION]
    }

    /// What a symbol is written as, unless that is just a variable of its role.
    pub fn written_as(&self, id: Id) -> Option<Constant> {
        let inverse = self.system.inverse(Id { part: 0, ..id }).number;
        if self.system[id].is_global() {
            Some(self.constant(id))
        } else {
            let of = Id { number: inverse.min(id.number), ..id };
            (inverse != id.number).then_some(Constant::Half { of, is_inverse: of != id })
        }
    }

    pub fn constant(&self, id: Id) -> Constant {
        let (symbol, inverse) = (&self.system[id], self.system.inverse(id));
        if inverse != id && !(self.is_public(id) && self.is_public(inverse)) {
            let rank = |id: Id| (!self.is_public(id), id.number);
            let of = if rank(id) < rank(inverse) { id } else { inverse };
            return Constant::Half { of, is_inverse: of != id };
        }
        let is_plain = !symbol.is_agent() && !self.typed.contains(symbol.only_type());
        if self.is_public(id) && is_plain { Constant::Tag } else { Constant::Variable }
    }

    /// Each constant, where it stands, and whether that is as a key.
    pub fn uses<'t>(&self, terms: &[&'t Term]) -> Vec<(Id, &'t Span, bool)> {
        let mut uses = Vec::new();
        terms.iter().for_each(|term| self.note_uses(term, false, &mut uses));
        uses
    }

    fn note_uses<'t>(&self, term: &'t Term, is_key: bool, uses: &mut Vec<(Id, &'t Span, bool)>) {
        match term.form() {
            Form::Atom(id) if self.system[*id].is_global() => uses.push((*id, term.at(), is_key)),
            Form::Atom(_) => {}
            Form::Pair(a, b) => [a, b].iter().for_each(|part| self.note_uses(part, false, uses)),
            Form::Encryption { body, key, .. } => {
                self.note_uses(body, false, uses);
                if !matches!(
                    self.applied(body, key),
                    Applied::Owned { .. } | Applied::Shared | Applied::Sum
                ) {
                    self.note_uses(key, true, uses);
                }
            }
        }
    }

    /// The other function of a key pair.
    pub fn partner(&self, id: Id) -> Id {
        self.pairs
            .get(&id)
            .map_or(id, |&(public, private)| if id == public { private } else { public })
    }

    /// The fewest hashes that hide `id` in `term`, unless it occurs only within keys.
    pub fn hashes_over(&self, term: &Term, id: Id) -> Option<Vec<Id>> {
        match term.form() {
            Form::Atom(other) => (*other == id).then(Vec::new),
            Form::Pair(a, b) => {
                [a, b].iter().filter_map(|it| self.hashes_over(it, id)).min_by_key(Vec::len)
            }
            Form::Encryption { body, key, .. } => {
                let within = self.hashes_over(body, id)?;
                match self.applied(body, key) {
                    Applied::Hash(function) => Some([within, vec![function]].concat()),
                    Applied::Tuple(_) | Applied::Sum | Applied::Encryption => Some(within),
                    Applied::Owned { .. } | Applied::Shared => None,
                }
            }
        }
    }

    /// What can be taken out of `term`, given keys.
    pub fn carried<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        let (mut parts, mut next) = (vec![term], 0);
        while let Some(&part) = parts.get(next) {
            match part.form() {
                Form::Pair(a, b) => parts.extend([a, b]),
                Form::Encryption { body, key, .. } => parts.extend(
                    matches!(
                        self.applied(body, key),
                        Applied::Tuple(_) | Applied::Sum | Applied::Encryption
                    )
                    .then_some(body),
                ),
                Form::Atom(_) => {}
            }
            next += 1;
        }
        parts
    }
}

fn function_of_sum(term: &Term) -> Option<Id> {
    match term.form() {
        Form::Encryption { key, .. } if term.is_sum() => key.id(),
        _ => None,
    }
}

/// Every term that a role's events, conditions and claims have.
pub fn terms_of(script: &Script) -> impl Iterator<Item = &Term> {
    let parties = script.events.iter().flat_map(|event| &event.written).flat_map(|it| &it.parties);
    let messages = script.events.iter().map(|event| &event.message);
    let sides = script.guards.iter().flat_map(|guard| &guard.sides);
    let claimed = script.claims.iter().flat_map(|(claim, _)| claim.property.terms());
    messages.chain(parties).chain(sides).chain(claimed)
}

/// Those of all the roles, and what is compromised.
pub fn all_terms<'a>(system: &'a System, scripts: &'a [Script]) -> Vec<&'a Term> {
    scripts.iter().flat_map(terms_of).chain(&system.compromised).collect()
}
