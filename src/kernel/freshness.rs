//! Where unique values start, and what follows from that (docs/semantics.md, "Assumptions" and
//! "Luck").

use smallvec::SmallVec;

use super::basis::Basis;
use super::constraints::{Constraints, Run, Way};
use super::facts::{Fact, Node, parts, surely_has};
use super::proof::{Checked, Refusal};
use crate::algebra::{Term, Var};
use crate::model::{Assumed, Assumption, Event};

impl Constraints {
    /// `start`: a unique atom that a run sends originates there, or else an earlier event of the run
    /// carries it.
    ///
    /// Sound by the definition of origination: what an event carries is one of the parts written
    /// there, as long as none is a `mesg` variable.
    pub fn start(
        &self,
        basis: &Basis,
        run: &Run,
        index: usize,
        atom: Term,
    ) -> Checked<Vec<Constraints>> {
        let fresh = Assumed::UniqOrig.of(atom);
        let earlier = run.trace[..index].iter().flat_map(|event| parts(event.message));
        let earlier: Vec<Term> = earlier.map(|part| part.term).collect();
        if !run.trace[index].is_send()
            || basis.protocol.role(run.role).is_reveal()
            || !self.facts.contains(&Fact::Has(fresh))
            || basis.deductions.is_some()
            || earlier.iter().any(|part| part.is_indeterminate())
        {
            return Err(Refusal::Inapplicable);
        }
        let mut cases = vec![self.by(Way::Numbered(0)).with([Fact::Starts(fresh, run.at(index))])];
        for (number, part) in earlier.into_iter().enumerate() {
            cases.extend(self.by(Way::Numbered(number + 1)).equate(vec![(atom, part)])?);
        }
        Ok(cases)
    }

    /// `halves`: in a claim, a run that makes up one half of a key pair, and a second run on which
    /// the other half starts. A fresh pair is new to all other runs, so the two must be one.
    pub fn makers_of_one_pair(&self, basis: &Basis) -> Option<(Term, Term)> {
        basis.premises.as_ref()?;
        let freshness = Freshness::new(basis, self);
        let has = |assumption| self.facts.contains(&Fact::Has(assumption));
        self.runs.iter().find_map(|run| {
            let choices = basis.free_choices(run.role, run.trace.len());
            choices.filter(|choice| choice.is_half_of_pair()).find_map(|choice| {
                let key = choice.fresh.term.instantiate(&run.values);
                let is_new = has(Assumed::UniqOrig.of(key))
                    || choice.fresh.term.var().is_some() && has(Assumed::PenNonOrig.of(key));
                let other_half = Assumed::UniqOrig.of(key.inverse());
                let mut starts = freshness.starts.iter().filter(|start| start.fresh == other_half);
                let maker = starts.find(|start| start.from.run != run.id)?.from.run;
                (is_new && has(other_half)).then_some((run.id, maker))
            })
        })
    }
}

/// A run on which a unique value originates or, if `fresh` is `uniq-gen`, is generated.
#[derive(Clone, Copy)]
pub struct Start {
    pub fresh: Assumption,
    /// It starts here or later on this run.
    pub from: Node,
}

pub struct Freshness<'a> {
    basis: &'a Basis<'a>,
    of: &'a Constraints,
    assumed: Vec<Assumption>,
    /// The values that are assumed `uniq-gen`, with one half standing for a key pair.
    generated: Vec<Term>,
    pub starts: Vec<Start>,
}

impl<'a> Freshness<'a> {
    pub fn new(basis: &'a Basis<'a>, of: &'a Constraints) -> Self {
        let assumed: Vec<_> = of.assumptions().filter(|it| it.is_uniqueness()).collect();
        let generated = assumed.iter().filter(|it| it.kind == Assumed::UniqGen);
        let generated = generated.map(|it| it.term.uninverted()).collect();
        let starts = Vec::with_capacity(2 * assumed.len());
        let mut this = Freshness { basis, of, assumed, generated, starts };
        for &fact in &of.facts {
            match fact {
                Fact::Starts(fresh, from) => this.note(fresh, from),
                // An equation can expose a value on one run that started on another.
                Fact::First(atom, from) if atom.is_atom() && basis.deductions.is_none() => {
                    this.note(Assumed::UniqOrig.of(atom), from)
                }
                _ => {}
            }
        }
        // It takes luck to choose a unique value that does not start on the run.
        for run in of.runs.iter().filter(|_| !basis.regime.deoriginate) {
            let first_send = run.trace.iter().position(|event| event.is_send()).unwrap_or(0);
            for choice in basis.free_choices(run.role, run.trace.len()) {
                if choice.fresh.kind != Assumed::UniqGen || !this.generated.is_empty() {
                    let fresh = choice.fresh.map(|it| it.instantiate(&run.values));
                    this.note(fresh, run.at(first_send));
                }
            }
        }
        this
    }

    /// Whether the value is assumed unique in just this sense. A key pair is generated as one.
    fn is_assumed(&self, fresh: Assumption) -> bool {
        match fresh.kind {
            Assumed::UniqGen => self.generated.contains(&fresh.term.uninverted()),
            _ => self.assumed.contains(&fresh),
        }
    }

    fn note(&mut self, fresh: Assumption, from: Node) {
        if (self.is_assumed(fresh) || self.is_assumed(Assumed::UniqGen.of(fresh.term)))
            && !self.starts_on(fresh, from.run)
        {
            self.starts.push(Start { fresh, from });
        }
    }

    fn starts_on(&self, fresh: Assumption, run: Term) -> bool {
        self.starts.iter().any(|it| it.fresh == fresh && it.from.run == run)
    }

    /// Two runs that must be one, since a unique value starts on both, and the assumption.
    pub fn rivals(&self) -> Option<(Term, Term, Assumption)> {
        self.starts.iter().find_map(|a| {
            let is_rival = |b: &&Start| match a.fresh.kind {
                Assumed::UniqGen => a.fresh.term.uninverted() == b.fresh.term.uninverted(),
                _ => a.fresh == b.fresh && self.is_assumed(a.fresh),
            };
            let b = self.starts.iter().filter(|b| b.from.run != a.from.run).find(is_rival)?;
            Some((a.from.run, b.from.run, a.fresh))
        })
    }

    /// Each unique value that starts on a run, so that the adversary does not start with it.
    pub fn held(&self) -> impl Iterator<Item = (Assumption, Node)> {
        self.assumed.iter().filter_map(|&it| {
            let is_it = |start: &&Start| match it.kind {
                Assumed::UniqGen => {
                    start.fresh.kind == it.kind
                        && start.fresh.term.uninverted() == it.term.uninverted()
                }
                _ => start.fresh == it,
            };
            Some((it, self.starts.iter().find(is_it)?.from))
        })
    }

    /// A value is received only after it starts: the first event to have it cannot be a reception,
    /// since the adversary does not start with it, and so is the one transmission that starts it.
    /// Nor is a value revealed before it starts.
    pub fn edges(&self) -> Vec<(Node, Node)> {
        let mut edges = Vec::new();
        for (fresh, start) in self.held() {
            for run in self.of.runs.iter().filter(|run| run.id != start.run) {
                let is_reveal = self.basis.protocol.role(run.role).is_reveal();
                let has = |event: &Event| {
                    (event.is_recv() || is_reveal) && self.needs(event.message, fresh)
                };
                edges.extend(run.trace.iter().position(has).map(|index| (start, run.at(index))));
            }
        }
        edges
    }

    /// An assumption that a run breaks by having the value too soon, or by generating a static one.
    pub fn broken(&self) -> Option<Assumption> {
        self.of.facts.iter().find_map(|fact| match *fact {
            Fact::Has(it) if it.kind == Assumed::UniqGen && it.term.is_static_exponent() => {
                Some(it)
            }
            Fact::Starts(fresh, node) => {
                let mut before = self.of.run(node.run)?.trace.iter().take(node.index);
                before.any(|event| self.needs(event.message, fresh)).then_some(fresh)
            }
            _ => None,
        })
    }

    /// In a claim, a value that a run makes up although it is not new.
    pub fn coincidence(&self) -> Option<Term> {
        let basis = self.basis;
        self.of.runs.iter().filter(|_| basis.premises.is_some()).find_map(|run| {
            let made_up = basis.free_choices(run.role, run.trace.len()).filter_map(|choice| {
                Some((choice.made_up?, choice.fresh.map(|it| it.instantiate(&run.values))))
            });
            let made_up: SmallVec<[_; 16]> = made_up.collect();
            let is_old = |&&(var, fresh): &&(_, Assumption)| {
                let is_key = fresh.term.is_long_term();
                let is_repeated = made_up.iter().any(|&(other, it)| {
                    other != var
                        && it.kind == fresh.kind
                        && it.term.uninverted() == fresh.term.uninverted()
                });
                let is_safe = || {
                    [Assumed::PenNonOrig, Assumed::NonOrig]
                        .iter()
                        .any(|kind| self.of.facts.contains(&Fact::Has(kind.of(fresh.term))))
                };
                is_key && fresh.kind == Assumed::UniqOrig && is_safe()
                    || (is_key || is_repeated)
                        && self.is_assumed(fresh)
                        && self.starts_on(fresh, run.id)
            };
            made_up.iter().find(is_old).map(|it| it.1.term)
        })
    }

    /// The secret of `unguessable`, if a run makes it up under another name.
    pub fn made_up_password(&self) -> Option<Term> {
        let name = self.basis.premises.as_ref()?.password?.uninverted().var().map(Var::name);
        let password = self.of.password(self.basis, self.of.claimants().next()?)?;
        let makes_up = |run: &Run| {
            self.basis.free_choices(run.role, run.trace.len()).any(|choice| {
                choice.made_up.is_some_and(|var| Some(var.name()) != name)
                    && choice.fresh.term.instantiate(&run.values).uninverted()
                        == password.uninverted()
            })
        };
        self.of.runs.iter().any(|run| makes_up(run)).then_some(password)
    }

    /// Whether nobody can have `message` before the value starts. The adversary may guess the other
    /// half of a key pair, or the key of an owner, so for those only what is carried counts, and
    /// nothing if an equation makes keys.
    fn needs(&self, message: Term, fresh: Assumption) -> bool {
        let sort = fresh.term.sort();
        let may_be_guessed =
            sort.is_asymmetric() || self.basis.keys.iter().any(|key| key.args()[0].sort() == sort);
        match fresh.kind == Assumed::UniqGen && !may_be_guessed {
            true => surely_has(message, fresh.term),
            false if may_be_guessed && self.basis.makes_keys => false,
            false => message.carries_atom(fresh.term),
        }
    }
}
