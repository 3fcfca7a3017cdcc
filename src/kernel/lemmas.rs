//! Lemmas, which are proved by induction over events.
//!
//! A lemma is a sentence, to be shown true of every execution that the question speaks of. So even a
//! `deflemma` is proved again for each question that uses it: a reveal could make it false there.
//!
//! An instance of a lemma's antecedent has a *measure*: the last event named of each run, and the
//! moment at which each term that it calls known is deduced. One measure is smaller than another if
//! it comes from that by replacing some moments with any number of earlier ones. No chain of ever
//! smaller measures is endless (Dershowitz and Manna). So if some lemmas of a group are false of an
//! execution, one has a counterexample of least measure, and all of them are true of whatever has a
//! smaller one. That is the *hypothesis*, which the proof of each may apply.

use super::basis::{Law, Scope, in_order};
use super::case::Case;
use super::facts::{Moment, Node, each_component, is_rigid};
use super::obligation::{Conclusion, Obligation};
use super::proof::{Checked, Conjunction, Link, Measure, NamedRun, Refusal, Statement, Value};
use crate::algebra::{Comparison, Sort, Symbol, Term, Var};
use crate::model::{Atom, Disjunct, NodeTerm, Predicate, Protocol, RoleId, Sentence};

/// The most runs and links in a lemma that a proof states.
const MAX_ATOMS: usize = 200;

impl<'a> Obligation<'a> {
    /// The sentence that `statement` stands for, with a name for reports.
    pub fn lemma(&self, statement: &Statement) -> Checked<(Symbol, Sentence)> {
        let goal = match &self.conclusion {
            Conclusion::Sentence(sentence) => Some(sentence),
            Conclusion::Property(_) => None,
        };
        let lemma = match statement {
            Statement::Deflemma(number) => self
                .basis
                .protocol
                .lemmas
                .get(*number)
                .map(|it| (it.name, by_knowledge(&it.sentence))),
            Statement::Goal => goal.map(|goal| (Symbol::new("the goal"), by_knowledge(goal))),
            Statement::Invariant { given, cases } => {
                let protocol = &self.basis.protocol;
                let writer = Writer {
                    protocol,
                    goal,
                    next: 0,
                    runs: Vec::new(),
                    params: Vec::new(),
                    made: Vec::new(),
                    atoms: Vec::new(),
                };
                writer
                    .sentence(given, cases)
                    .map(|sentence| (Symbol::new("an invariant"), sentence))
            }
        };
        lemma.map(|(name, sentence)| (name, in_order(&sentence))).ok_or(Refusal::Inapplicable)
    }

    /// This, with a `group` of lemmas as further laws. Only `check` sees to it that they are proved.
    pub fn assuming(&self, group: &[(Symbol, Sentence)]) -> Self {
        self.with_laws(group, Scope::All)
    }

    /// The obligation to show that a member of `group` has no least counterexample.
    pub fn of_lemma(&self, group: &[(Symbol, Sentence)], member: usize) -> Self {
        let mut atoms = group.iter().flat_map(|(_, sentence)| &sentence.antecedent);
        let speaks_of_knowledge = atoms.any(|it| matches!(it, Atom::InProof(Predicate::Known, ..)));
        let mut obligation = self.with_laws(group, Scope::Smaller);
        obligation.induction =
            Some(if speaks_of_knowledge { Measure::Schedule } else { Measure::Events });
        obligation.conclusion = Conclusion::Sentence(group[member].1.clone());
        obligation
    }

    fn with_laws(&self, group: &[(Symbol, Sentence)], scope: Scope) -> Self {
        let law = |(name, sentence): &(Symbol, Sentence)| Law {
            name: *name,
            sentence: sentence.clone().into_rule(),
            scope,
        };
        let mut obligation = self.clone();
        obligation.lemmas = self.lemmas.iter().cloned().chain(group.iter().map(law)).collect();
        obligation
    }

    /// Whether these `values` for a hypothesis have a smaller measure than the case's counterexample.
    pub(super) fn is_smaller(&self, case: &Case, hypothesis: &Sentence, values: &[Term]) -> bool {
        let (Conclusion::Sentence(lemma), Some(measure)) = (&self.conclusion, self.induction)
        else {
            return false;
        };
        let own: Vec<Term> =
            lemma.universals.iter().map(|var| case.given.values[var.number()]).collect();
        let (mut old, mut new) = (self.moments(lemma, &own), self.moments(hypothesis, values));
        new.retain(|moment| {
            old.iter().position(|it| it == moment).map(|at| old.swap_remove(at)).is_none()
        });
        let is_earlier = |from: Moment, to: Moment| match (measure, from, to) {
            (Measure::Events, Moment::Event(from), Moment::Event(to)) => {
                case.timeline.precedes(from, to)
            }
            (Measure::Events, ..) => false,
            // A tuple is known with its last piece. A piece that is not rigid may be no deduction.
            (Measure::Schedule, ..) => {
                let mut later = pieces(to);
                later.retain(|it| !matches!(*it, Moment::Knows(term) if !is_rigid(term)));
                let is_before_one =
                    |&piece: &Moment| later.iter().any(|&it| case.timeline.is_earlier(piece, it));
                case.given.focus.is_none()
                    && !pieces(from).is_empty()
                    && pieces(from).iter().all(is_before_one)
            }
        };
        !old.is_empty() && new.iter().all(|&from| old.iter().any(|&to| is_earlier(from, to)))
    }

    /// The measure of a sentence whose universals have these values.
    fn moments(&self, sentence: &Sentence, values: &[Term]) -> Vec<Moment> {
        let mut images =
            vec![Term::index(0); sentence.vars().map(|var| var.number() + 1).max().unwrap_or(0)];
        sentence
            .universals
            .iter()
            .zip(values)
            .for_each(|(var, &value)| images[var.number()] = value);
        let (mut ends, mut moments) = (Vec::<Node>::new(), Vec::new());
        for &atom in &sentence.antecedent {
            let (run, height) = match (atom, self.basis.protocol.reach(atom)) {
                (Atom::InProof(Predicate::Known, term, _), _) => {
                    moments.push(Moment::Knows(term.instantiate(&images)));
                    continue;
                }
                (Atom::InProof(Predicate::RunOf(_), run, height), _) => {
                    (run, height.numeral().unwrap_or(1))
                }
                (_, Some((_, run, height))) => (run, height),
                _ => continue,
            };
            match ends.iter_mut().find(|end| end.run == run) {
                Some(end) => end.index = end.index.max(height - 1),
                None => ends.push(Node { run, index: height - 1 }),
            }
        }
        let event = |end: Node| Moment::Event(Node { run: end.run.instantiate(&images), ..end });
        ends.into_iter().map(event).chain(moments).collect()
    }
}

fn pieces(moment: Moment) -> Vec<Moment> {
    let Moment::Knows(term) = moment else { return vec![moment] };
    let mut pieces = Vec::new();
    each_component(term, &mut |piece| pieces.push(Moment::Knows(piece)));
    pieces
}

fn listeners(sentence: &Sentence) -> Vec<Term> {
    let listener = |atom: &Atom| match *atom {
        Atom::Length { role: RoleId::LISTENER, strand, .. }
        | Atom::Param { role: RoleId::LISTENER, strand, .. } => Some(strand),
        _ => None,
    };
    sentence.antecedent.iter().filter_map(listener).collect()
}

/// `sentence`, said of what the adversary knows, whether or not a listener hears it. This needs no
/// argument, since it is the new sentence that is proved and used.
fn by_knowledge(sentence: &Sentence) -> Sentence {
    let names = |atom: &Atom, strand: Term| atom.terms().iter().any(|term| term.contains(strand));
    let mut idle = listeners(sentence);
    idle.retain(|&strand| {
        let is_other = |atom: &Atom| {
            !matches!(
                atom,
                Atom::Length { role: RoleId::LISTENER, .. }
                    | Atom::Param { role: RoleId::LISTENER, .. }
            )
        };
        let mut others =
            sentence.antecedent.iter().copied().filter(is_other).chain(sentence.concluded());
        !others.any(|atom| names(&atom, strand))
    });
    let restate = |&atom: &Atom| match atom {
        Atom::Length { strand, height, .. }
            if idle.contains(&strand) && height.numeral().is_some() =>
        {
            None
        }
        Atom::Param { strand, value, .. } if idle.contains(&strand) => {
            Some(Atom::InProof(Predicate::Known, value, value))
        }
        _ => Some(atom),
    };
    let antecedent: Vec<Atom> = sentence.antecedent.iter().filter_map(restate).collect();
    let mut universals = sentence.universals.clone();
    universals.retain(|var| {
        !idle.contains(&var.term()) || antecedent.iter().any(|it| names(it, var.term()))
    });
    Sentence { universals, antecedent, conclusions: sentence.conclusions.clone() }
}

/// Turns an invariant into a sentence. It gives nothing for one that names what there is not.
struct Writer<'a> {
    protocol: &'a Protocol,
    goal: Option<&'a Sentence>,
    /// The number of the next variable.
    next: usize,
    /// The strand of each run so far, and the variable for each of their parameters that is used.
    runs: Vec<(Term, NamedRun)>,
    params: Vec<((usize, usize), Term)>,
    /// Those of the present conjunction.
    made: Vec<Var>,
    atoms: Vec<Atom>,
}

impl Writer<'_> {
    fn sentence(mut self, given: &Conjunction, cases: &[Conjunction]) -> Option<Sentence> {
        if cases.iter().chain([given]).map(|it| 1 + it.runs.len() + it.links.len()).sum::<usize>()
            > MAX_ATOMS
        {
            return None;
        }
        // What is said of a goal's runs is said under its antecedent, but for its listeners.
        if let Some(goal) = self.goal.filter(|_| given.runs.iter().any(|run| run.asked.is_some())) {
            let names = |atom: &Atom, var: Term| atom.terms().iter().any(|term| term.contains(var));
            let heard = listeners(goal);
            self.atoms.extend(
                goal.antecedent.iter().filter(|atom| !heard.iter().any(|&it| names(atom, it))),
            );
            self.made.extend(
                goal.universals
                    .iter()
                    .filter(|var| self.atoms.iter().any(|it| names(it, var.term()))),
            );
            self.next = goal.universals.iter().map(|var| var.number() + 1).max()?;
        }
        let Disjunct { existentials: universals, atoms: antecedent } =
            self.conjunction(given, true)?;
        let (runs, params, mut conclusions) = (self.runs.len(), self.params.len(), Vec::new());
        for case in cases {
            conclusions.push(self.conjunction(case, false)?);
            self.runs.truncate(runs);
            self.params.truncate(params);
        }
        Some(Sentence { universals, antecedent, conclusions })
    }

    fn make(&mut self, sort: Sort, name: Symbol) -> Term {
        let var = Var::parameter(self.next, sort, name);
        self.next += 1;
        self.made.push(var);
        var.term()
    }

    fn conjunction(
        &mut self,
        Conjunction { runs, links }: &Conjunction,
        is_given: bool,
    ) -> Option<Disjunct> {
        for &run in runs {
            let (role, height) = (RoleId(run.role), Term::index(run.height));
            let written = self.protocol.roles.get(run.role)?;
            (1..=written.trace.len()).contains(&run.height).then_some(())?;
            let strand = match (run.asked, self.goal) {
                (Some(_), _) if !is_given => return None,
                (Some(number), Some(_)) => self
                    .made
                    .iter()
                    .find(|var| var.number() == number && var.sort() == Sort::Strd)?
                    .term(),
                _ => self.make(Sort::Strd, Symbol::new("z")),
            };
            if run.asked.is_some() && self.goal.is_none() {
                self.atoms.push(Atom::InProof(Predicate::Claimant, strand, strand));
            }
            self.atoms.push(match run.asked {
                Some(_) => Atom::Length { role, strand, height },
                None => Atom::InProof(Predicate::RunOf(role), strand, height),
            });
            self.runs.push((strand, run));
        }
        for &link in links {
            let atom = self.link(link)?;
            self.atoms.push(atom);
        }
        Some(Disjunct {
            existentials: std::mem::take(&mut self.made),
            atoms: std::mem::take(&mut self.atoms),
        })
    }

    fn link(&mut self, link: Link) -> Option<Atom> {
        let node = |runs: &[(Term, NamedRun)], (run, index): (usize, usize)| {
            let &(strand, run) = runs.get(run)?;
            (index < run.height).then(|| NodeTerm { strand, index: Term::index(index) })
        };
        Some(match link {
            Link::Equal(a, b) => Atom::Equal(self.value(a)?, self.value(b)?),
            Link::Below(low, high) | Link::AtMost(low, high) => {
                let (low, high, is_strict) =
                    (self.value(low)?, self.value(high)?, matches!(link, Link::Below(..)));
                match (low.sort(), high.sort()) {
                    (Sort::Nat, Sort::Nat) => Atom::comparing(Comparison { low, high, is_strict }),
                    _ => Atom::InProof(Predicate::Subterm { is_proper: is_strict }, low, high),
                }
            }
            Link::Known(value) => {
                self.value(value).map(|it| Atom::InProof(Predicate::Known, it, it))?
            }
            Link::Same(a, b) => Atom::Equal(self.runs.get(a)?.0, self.runs.get(b)?.0),
            Link::Precedes(from, to) => Atom::Prec(node(&self.runs, from)?, node(&self.runs, to)?),
        })
    }

    fn value(&mut self, value: Value) -> Option<Term> {
        let (run, param) = match value {
            Value::Numeral(numeral) => return Some(Term::number(numeral.into())),
            Value::InverseOf(run, param) => {
                return Some(self.value(Value::Of(run, param))?.inverse());
            }
            Value::Of(run, param) => (run, param),
        };
        if let Some(&(_, known)) = self.params.iter().find(|it| it.0 == (run, param)) {
            return Some(known);
        }
        let (strand, NamedRun { role, height, .. }) = *self.runs.get(run)?;
        let var = *self.protocol.roles[role].params_at(height).get(param)?;
        let value = self.make(var.sort(), var.name());
        self.atoms.push(Atom::Param { role: RoleId(role), param, strand, value });
        self.params.push(((run, param), value));
        Some(value)
    }
}
