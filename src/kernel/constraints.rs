//! Constraints on an execution: these runs exist, and these facts are true.
//!
//! An execution *meets* them if some values for their variables make them true of it. So two runs
//! may be one, two variables may be equal, and a run may go on past the events listed.

use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::basis::Basis;
use super::facts::{Fact, Moment, Node};
use super::proof::{Checked, Refusal};
use crate::algebra::{Sort, Symbol, Term, Unifier, Var, VarSupply};
use crate::model::{Assumption, Event, RoleId, When};

/// The most symbols in the value of a variable.
const MAX_SYMBOLS: usize = 10_000;

/// What a step leaves: every execution that meets its case meets one of these.
pub type Cases = Checked<Vec<Constraints>>;

/// A run of that very role, whatever others it resembles.
#[derive(Clone, Debug)]
pub struct Run {
    pub id: Term,
    pub role: RoleId,
    pub values: Vec<Term>,
    pub trace: Vec<Event>,
}

impl Run {
    pub fn at(&self, index: usize) -> Node {
        Node { run: self.id, index }
    }
}

/// Which case of its split this is. It is only for telling a proof in words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Way {
    #[default]
    Only,
    Made,
    Guessed,
    Revealed(When),
    Sent(RoleId, usize),
    /// Inside a `mesg` variable of that transmission.
    Forwarded(RoleId, usize, Term),
    /// By the equation with this name.
    Rewritten(Symbol),
    /// A summand was had alone, or was equal to another.
    Generator,
    Cancelled,
    /// It is the secret of `unguessable`, which the adversary is given offline.
    Offline,
    Verifier(Verifier),
    Numbered(usize),
}

/// A kind of thing that could tell a right guess from a wrong one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verifier {
    /// The adversary has the secret itself.
    Secret,
    Decryption,
    /// It has a term that it could also build.
    Rebuilding,
    KeyPair,
    /// It has a name that owns keys.
    Owner,
    /// It has two group elements, and the exponent that makes one of the other.
    Raising,
    /// This equation gives a term that it also has otherwise.
    Equation(Symbol),
    /// An equation or a sum gives a tuple.
    Splitting,
}

#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub runs: Vec<Rc<Run>>,
    pub facts: Vec<Fact>,
    /// What the question's variables stand for.
    pub values: Vec<Term>,
    /// The schedule lists all that precedes an event of this run, and then that event.
    pub focus: Option<Term>,
    /// Whether only a contradiction closes the case, and the question's conclusion does not.
    pub must_be_impossible: bool,
    /// Whether the schedule goes on offline. Nothing is decrypted there.
    pub has_guess: bool,
    /// If so, the role whose runs come after the end of all others.
    pub last_role: Option<RoleId>,
    /// The applications of defined functions that are in normal form.
    pub irreducible: Vec<Term>,
    /// The equations of each `cheq` that are yet to be solved.
    pub pending: Vec<(Term, Term)>,
    pub supply: VarSupply,
    pub way: Way,
}

impl Constraints {
    pub fn by(&self, way: Way) -> Constraints {
        Constraints { way, ..self.clone() }
    }

    pub fn drop_repeats(&mut self) {
        let mut seen = FxHashSet::with_capacity_and_hasher(self.facts.len(), FxBuildHasher);
        self.facts.retain(|fact| seen.insert(*fact));
    }

    pub fn add(&mut self, fact: Fact) {
        if !self.facts.contains(&fact) {
            self.facts.push(fact);
        }
    }

    pub fn with(mut self, facts: impl IntoIterator<Item = Fact>) -> Constraints {
        facts.into_iter().for_each(|fact| self.add(fact));
        self
    }

    /// With a fact that only a case with a guess has a use for.
    pub fn noting(self, fact: impl FnOnce() -> Fact) -> Constraints {
        let fact = self.has_guess.then(fact);
        self.with(fact)
    }

    pub fn assumptions(&self) -> impl Iterator<Item = Assumption> + Clone {
        self.facts.iter().filter_map(|fact| if let Fact::Has(it) = fact { Some(*it) } else { None })
    }

    pub fn run(&self, id: Term) -> Option<&Run> {
        self.runs.iter().find(|run| run.id == id).map(|run| &**run)
    }

    pub fn events(&self) -> impl Iterator<Item = (Node, Event)> + Clone {
        self.runs
            .iter()
            .flat_map(|run| (0..).map(|index| run.at(index)).zip(run.trace.iter().copied()))
    }

    /// The moments that are no deductions.
    pub fn fixed_moments(&self) -> impl Iterator<Item = Moment> {
        let events = self.events().map(|(node, _)| Moment::Event(node));
        events.chain([Moment::End, Moment::Offline].into_iter().filter(|_| self.has_guess))
    }

    pub fn event(&self, node: Node) -> Option<Event> {
        self.run(node.run)?.trace.get(node.index).copied()
    }

    pub fn fresh(&mut self, models: &[Var]) -> Vec<Term> {
        models.iter().map(|&model| self.supply.copy_of(model).term()).collect()
    }

    pub fn fresh_id(&mut self) -> Term {
        static NAME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("z"));
        self.supply.fresh(Sort::Strd, *NAME).term()
    }

    /// Says that `id` names a run of `role` with at least `height` events, and gives its values.
    /// They begin with `given`, if the run is new. Its role must be that long.
    pub fn reach(
        &mut self,
        basis: &Basis,
        (id, role, height): (Term, RoleId, usize),
        given: Vec<Term>,
    ) -> Vec<Term> {
        let place = self.runs.iter().position(|run| run.id == id && run.role == role);
        let (mut values, known) = place
            .map_or((given, 0), |at| (self.runs[at].values.clone(), self.runs[at].trace.len()));
        if known < height {
            let written = basis.protocol.role(role);
            values.extend(self.fresh(&written.params_at(height)[values.len()..]));
            let events = written.trace[..height].iter();
            let trace = events.map(|event| event.map(|it| it.instantiate(&values))).collect();
            let run = Rc::new(Run { id, role, values: values.clone(), trace });
            match place {
                Some(at) => self.runs[at] = run,
                None => self.runs.push(run),
            }
            let cheqs = written.cheqs_within(height).filter(|cheq| cheq.index >= known);
            let sides =
                cheqs.map(|it| (it.known.instantiate(&values), it.pattern.instantiate(&values)));
            self.pending.extend(sides.filter(|(known, pattern)| known != pattern));
            self.inherit(basis, (id, role, height), &values);
            self.assume_of_claimant(basis, id);
        }
        values
    }

    /// Gives a run the assumptions of `role`, in which it has these `values`.
    pub fn inherit(
        &mut self,
        basis: &Basis,
        (run, role, height): (Term, RoleId, usize),
        values: &[Term],
    ) {
        for (inherited, start) in basis.inherited[role.0].iter().filter(|it| it.0.height <= height)
        {
            let assumption = inherited.assumption.map(|term| term.instantiate(values));
            self.add(Fact::Has(assumption));
            if let Some(index) = *start {
                self.add(Fact::Starts(assumption, Node { run, index }));
            }
        }
    }

    /// Adds what the claim assumes of `id`, if that is a claimant, as far as it is known to go.
    pub fn assume_of_claimant(&mut self, basis: &Basis, id: Term) {
        if let Some((premises, run)) = basis.premises.as_ref().zip(self.run(id))
            && self.facts.contains(&Fact::Claimant(id))
        {
            let values = premises.values(&basis.protocol, run.role, &run.values, run.trace.len());
            premises.facts(&values).into_iter().for_each(|fact| self.add(fact));
        }
    }

    /// One that gives new variables, and keeps what is irreducible so.
    pub fn unifier(&self) -> Unifier {
        let mut unifier = Unifier::new(self.supply);
        unifier.assume_irreducible(self.irreducible.iter().copied());
        unifier
    }

    /// `unifier` must have come from `self.unifier()`.
    pub fn substituted(&self, unifier: &Unifier) -> Checked<Constraints> {
        let image = |term| unifier.apply(term);
        let mut runs = self.runs.clone();
        for run in &mut runs {
            if run.values.iter().chain([&run.id]).any(|it| it.mask().meets(unifier.touched())) {
                let values: Vec<Term> = run.values.iter().map(|&it| image(it)).collect();
                if values
                    .iter()
                    .zip(&run.values)
                    .any(|(new, old)| new != old && new.is_larger_than(MAX_SYMBOLS))
                {
                    return Err(Refusal::TooLarge);
                }
                let trace = run.trace.iter().map(|event| event.map(image)).collect();
                *run = Rc::new(Run { id: image(run.id), role: run.role, values, trace });
            }
        }
        let mut facts = Vec::with_capacity(self.facts.len() + 16);
        facts.extend(self.facts.iter().map(|fact| fact.map(&image)));
        let values = self.values.iter().map(|&it| image(it)).collect();
        let (focus, supply) = (self.focus.map(image), unifier.supply());
        let pending = self.pending.iter().map(|&(a, b)| (image(a), image(b))).collect();
        let irreducible = unifier.irreducible();
        Ok(Constraints { runs, facts, values, focus, irreducible, pending, supply, ..*self })
    }

    /// These constraints and the `facts`, under `unifier`.
    pub fn then(&self, unifier: &Unifier, facts: &[Fact]) -> Checked<Constraints> {
        let images = facts.iter().map(|fact| fact.map(&|term| unifier.apply(term)));
        Ok(self.substituted(unifier)?.with(images))
    }

    /// Every way for the terms to be equal.
    pub fn equate(&self, equations: Vec<(Term, Term)>) -> Checked<Vec<Constraints>> {
        let (mut unifier, mut found) = (self.unifier(), Vec::new());
        unifier.unify_all(equations, &mut |unifier| found.push(self.substituted(unifier)));
        unifier.check()?;
        found.into_iter().collect()
    }
}
