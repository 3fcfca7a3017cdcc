//! The steps that ask where a message came from, in an equational protocol.
//!
//! Every case is *narrowed*: each application of a defined function in it is irreducible in the
//! executions that meet it, so its terms can be taken as they are written. What was carried without
//! equations is here what is *exposed*, and a chain may go through any deduction.

use std::cell::RefCell;

use super::basis::{Basis, senders};
use super::constraints::{Cases, Constraints, Way};
use super::deductions::Deductions;
use super::descent::Descent;
use super::facts::Moment::{Event, Knows};
use super::facts::{Altered, Chain, Fact, Moment, Node, Opener, Pivot, has_component};
use super::proof::{Checked, Refusal};
use crate::algebra::{Class, Term, Theory, Unifier};
use crate::model::{self, Assumed, Role, RoleId};

/// A variant of a new run, as far as one of its transmissions.
struct Sender {
    node: Node,
    role: RoleId,
    values: Vec<Term>,
    earlier: Vec<model::Event>,
    message: Term,
}

impl Constraints {
    /// Every way for its pending equations to be true and its terms to be in normal form, unless that
    /// is so already.
    ///
    /// Sound, since the variants of each function are complete.
    pub fn narrowed(&self) -> Checked<Option<Vec<Constraints>>> {
        let terms = RefCell::new(self.values.clone());
        terms.borrow_mut().extend(self.events().map(|(_, event)| event.message));
        terms.borrow_mut().extend(self.runs.iter().flat_map(|run| &run.values));
        for fact in &self.facts {
            fact.map(&|term| {
                terms.borrow_mut().push(term);
                term
            });
        }
        let mut open = Vec::new();
        for term in terms.into_inner() {
            term.each_defined(&mut |it| {
                open.extend((!self.irreducible.contains(&it)).then_some(it))
            });
        }
        if open.is_empty() && self.pending.is_empty() {
            return Ok(None);
        }
        let (solved, mut unifier, mut cases) =
            (Constraints { pending: Vec::new(), ..self.clone() }, self.unifier(), Vec::new());
        unifier.unify_all(self.pending.iter().copied(), &mut |unifier| {
            unifier.narrow(&open, &mut |unifier| cases.push(solved.substituted(unifier)));
        });
        unifier.check()?;
        cases.into_iter().collect::<Checked<_>>().map(Some)
    }

    /// Every way to get `target` for the first time by a chain. It begins at a transmission, at a
    /// reveal, or at the result of a deduction that opens nothing.
    pub fn deduced(&self, basis: &Basis, deductions: &Deductions, target: Term) -> Cases {
        let may_be_relayed = Pivot::of(target).is_some() || basis.may_hide(target)?;
        let mut cases = Vec::new();
        let mut unifier = self.unifier();
        for (number, deduction) in (0..).zip(&deductions.all).filter(|it| it.1.main.is_none()) {
            unifier.scope(|unifier| {
                let deduction = deduction.copy(unifier);
                let by = Some(Opener::Deduction(number));
                let chain = Chain {
                    source: None,
                    opened: None,
                    by,
                    within: deduction.result,
                    sum: None,
                    target,
                };
                let start = self.by(Way::Rewritten(deduction.name));
                let leaf =
                    &mut |unifier: &Unifier, facts: &[Fact]| cases.push(start.then(unifier, facts));
                let facts = Vec::from_iter(self.has_guess.then(|| deduction.fact()));
                Descent { facts, ..Descent::new(self, deductions, leaf) }.enter(
                    unifier,
                    chain,
                    &deduction.others,
                );
            });
        }
        unifier.check()?;
        self.each_variant(basis, &mut |start, unifier, sender| {
            let Sender { node, message, earlier, .. } = sender;
            let heard = earlier.iter().map(|it| it.message).filter(|it| it.channel().is_none());
            let heard: Vec<Term> = heard.collect();
            // Unless some role hides the target, whoever relays it got it from the adversary.
            let is_old = |part: Term| {
                heard.iter().any(|&it| has_component(it, part))
                    || !may_be_relayed
                        && earlier.iter().any(|it| has_exposed(deductions.theory, it.message, part))
            };
            let open = message.channel().map(|it| Fact::Lacks(Assumed::Confidential.of(it)));
            let leaf = &mut |unifier: &Unifier, facts: &[Fact]| {
                let facts: Vec<Fact> = open.into_iter().chain(facts.iter().copied()).collect();
                cases.push(start.with_sender(basis, sender, unifier, &facts));
            };
            if message.location().is_none() {
                let chain = Chain::at(*node, message.payload(), target);
                Descent {
                    is_old: &is_old,
                    written_at: Some(*node),
                    ..Descent::new(self, deductions, leaf)
                }
                .enter(unifier, chain, &[]);
            }
        })?;
        for (case, source, message, target) in self.with_revealed_message(basis, target)? {
            let (mut unifier, chain) = (case.unifier(), Chain::at(source, message, target));
            unifier.narrow(&[message], &mut |unifier| {
                let leaf =
                    &mut |unifier: &Unifier, facts: &[Fact]| cases.push(case.then(unifier, facts));
                Descent::new(self, deductions, leaf).enter(unifier, chain, &[]);
            });
            unifier.check()?;
        }
        cases.into_iter().collect()
    }

    /// `unfold`, with equations.
    pub fn continued(&self, deductions: &Deductions, chain: Chain) -> Cases {
        let (mut rest, mut unifier, mut cases) = (self.clone(), self.unifier(), Vec::new());
        rest.facts.retain(|fact| *fact != Fact::Chain(chain));
        let leaf = &mut |unifier: &Unifier, facts: &[Fact]| {
            cases.push(rest.by(Way::Numbered(cases.len())).then(unifier, facts));
        };
        Descent::new(self, deductions, leaf).resume(&mut unifier, chain);
        unifier.check()?;
        cases.into_iter().collect()
    }

    /// `origin`, with equations, but for the case that the adversary built `term`: it is first exposed
    /// by a transmission or by a deduction, no later than the moment `carrier`. That is an event which
    /// exposes it or, for `source`, its own deduction by a chain.
    ///
    /// Sound, since a deduction exposes only what its premises do, and what is new in its result. If
    /// that is an alteration, the same is asked of the term with which its series began.
    pub fn first_exposed(
        &self,
        basis: &Basis,
        deductions: &Deductions,
        term: Term,
        carrier: Moment,
    ) -> Cases {
        if !matches!(term.class(), Class::Function { .. }) && !term.is_atom() {
            return Err(Refusal::Inapplicable);
        }
        let traced = self.clone().with([Fact::Traced(term)]);
        let (mut unifier, mut series) = (self.unifier(), Vec::new());
        if let Some(whole) = deductions.altering(term).map(|it| it.whole.copy(&mut unifier)) {
            let from = whole.main.unwrap_or(term);
            let mut facts = vec![
                Fact::Altered(Altered { from, to: term, last: term }),
                Fact::Traced(from),
                Fact::Earlier(Knows(from), Knows(term)),
            ];
            facts.extend((carrier != Knows(term)).then_some(Fact::Earlier(Knows(term), carrier)));
            unifier.unify(whole.result, term, &mut |unifier| {
                let carrier = match carrier {
                    Knows(term) => Knows(unifier.apply(term)),
                    Event(_) | Moment::End | Moment::Offline => carrier,
                };
                series.push((traced.then(unifier, &facts), unifier.apply(from), carrier));
            });
        }
        unifier.check()?;
        let mut cases = traced.exposed_unaltered(basis, deductions, term, carrier)?;
        for (case, from, carrier) in series {
            cases.extend(case?.exposed_unaltered(basis, deductions, from, carrier)?);
        }
        Ok(cases)
    }

    fn exposed_unaltered(
        &self,
        basis: &Basis,
        deductions: &Deductions,
        term: Term,
        carrier: Moment,
    ) -> Cases {
        let (theory, mut cases, mut unifier) = (deductions.theory, Vec::new(), self.unifier());
        let is_later = match carrier {
            Event(node) => self.event(node).is_some_and(|event| event.is_recv()),
            Knows(_) | Moment::End | Moment::Offline => true,
        };
        let new_in = |whole: Term, older: &[Term]| {
            let mut parts = Vec::new();
            theory.each_exposed(whole, &mut |part| {
                let is_new = !older.iter().any(|&it| has_exposed(theory, it, part));
                parts.extend((is_new && !part.is_sum() && !parts.contains(&part)).then_some(part));
            });
            parts
        };
        for (link, deduction) in deductions
            .links()
            .flat_map(|(link, _)| deductions.of(link).iter().map(move |it| (link, it)))
        {
            unifier.scope(|unifier| {
                let deduction = deduction.copy(unifier);
                let premises: Vec<Term> = deduction.premises().collect();
                let altered = matches!(link, Opener::Series(_)).then_some(deduction.result);
                let facts: Vec<Fact> =
                    premises.iter().map(|&it| Fact::Earlier(Knows(it), carrier)).collect();
                for part in new_in(deduction.result, &premises)
                    .into_iter()
                    .filter(|&it| Some(it) != altered)
                {
                    unifier.unify(part, term, &mut |unifier| {
                        cases.push(self.by(Way::Rewritten(deduction.name)).then(unifier, &facts));
                    });
                }
            });
        }
        unifier.check()?;
        let first = |node: Node| {
            let order = is_later.then_some(Fact::Earlier(Event(node), carrier));
            Vec::from_iter([Fact::First(term, node)].into_iter().chain(order))
        };
        self.each_variant(basis, &mut |start, unifier, sender| {
            let earlier: Vec<Term> = sender.earlier.iter().map(|event| event.message).collect();
            for part in new_in(sender.message, &earlier) {
                if part.is_indeterminate() {
                    cases.push(Err(Refusal::Unsupported(
                        "a role that sends a `mesg` that it did not receive".into(),
                    )));
                }
                unifier.unify(part, term, &mut |unifier| {
                    cases.push(start.with_sender(basis, sender, unifier, &first(sender.node)));
                });
            }
        })?;
        // The `mesg` variables of a revealed message were received before.
        for (case, source, message, term) in self.with_revealed_message(basis, term)? {
            let mut unifier = case.unifier();
            unifier.narrow(&[message], &mut |unifier| {
                let parts = new_in(unifier.apply(message), &[]);
                for part in parts.into_iter().filter(|part| !part.is_indeterminate()) {
                    unifier.unify(part, term, &mut |unifier| {
                        cases.push(case.then(unifier, &[Fact::First(term, source)]));
                    });
                }
            });
            unifier.check()?;
        }
        cases.into_iter().collect()
    }

    /// Visits each variant of each transmission of a new run, with these constraints as they are once
    /// that run has a name.
    fn each_variant(
        &self,
        basis: &Basis,
        visit: &mut dyn FnMut(&Constraints, &mut Unifier, &Sender),
    ) -> Checked<()> {
        let mut start = self.clone();
        let run = start.fresh_id();
        let mut unifier = start.unifier();
        for id in senders(&basis.protocol) {
            let role = basis.protocol.role(id);
            for index in (0..role.trace.len()).filter(|&index| role.trace[index].is_send()) {
                unifier.scope(|unifier| {
                    let (values, cancelling) = unmasked(role, index, unifier);
                    let image = |term: Term| term.instantiate(&values);
                    let cheqs =
                        role.cheqs_within(index + 1).map(|it| (image(it.known), image(it.pattern)));
                    let trace: Vec<_> =
                        role.trace[..=index].iter().map(|it| it.map(image)).collect();
                    let messages: Vec<Term> = trace.iter().map(|event| event.message).collect();
                    unifier.unify_all(cheqs, &mut |unifier| {
                        each_cancellation(unifier, &cancelling, &messages, &mut |unifier| {
                            let earlier = trace[..index]
                                .iter()
                                .map(|it| it.map(|it| unifier.apply(it)))
                                .collect();
                            let (node, message) =
                                (Node { run, index }, unifier.apply(messages[index]));
                            let values = values.clone();
                            visit(
                                &start,
                                unifier,
                                &Sender { node, role: id, values, earlier, message },
                            );
                        });
                    });
                });
            }
        }
        Ok(unifier.check()?)
    }

    fn with_sender(
        &self,
        basis: &Basis,
        &Sender { node, role, ref values, .. }: &Sender,
        unifier: &Unifier,
        facts: &[Fact],
    ) -> Checked<Constraints> {
        let mut case = self.by(Way::Sent(role, node.index)).then(unifier, facts)?;
        let values = values.iter().map(|&value| unifier.apply(value)).collect();
        case.reach(basis, (node.run, role, node.index + 1), values);
        Ok(case)
    }
}

/// Whether an earlier `message` that exposes `part` as written shows that it was exposed by then. In a sum
/// it may have cancelled, but a `mesg` variable only with what the run had, by `unmasked`.
fn has_exposed(theory: &Theory, message: Term, part: Term) -> bool {
    match part.is_indeterminate() {
        true => theory.exposes(message, part),
        false => theory.surely_exposes(message, part),
    }
}

/// Values for a new run up to `index`, in which a variable that it receives under a mask is a new one plus
/// that mask. So the reception has the new one alone. Also, each other summand that it unmasks, paired with
/// each summand of the mask that could cancel it.
fn unmasked(role: &Role, index: usize, unifier: &mut Unifier) -> (Vec<Term>, Vec<(Term, Term)>) {
    let mut values: Vec<Term> =
        role.params_at(index + 1).iter().map(|&it| unifier.fresh(it)).collect();
    let mut pairs = Vec::new();
    for unmasking in role.unmaskings.iter().filter(|it| it.index <= index) {
        let mask = unmasking.mask.instantiate(&values);
        match unmasking.summand.var() {
            Some(var) => values[var.number()] = values[var.number()].xor(mask),
            None => pairs.extend(
                mask.summands()
                    .filter(|it| !it.is_indeterminate())
                    .map(|it| (unmasking.summand, it)),
            ),
        }
    }
    let pairs =
        pairs.into_iter().map(|(summand, other)| (summand.instantiate(&values), other)).collect();
    (values, pairs)
}

/// Calls `then` under each variant of `messages`, with each of the `pairs` made equal or left as it is.
fn each_cancellation(
    unifier: &mut Unifier,
    pairs: &[(Term, Term)],
    messages: &[Term],
    then: &mut dyn FnMut(&mut Unifier),
) {
    let Some((&(summand, other), rest)) = pairs.split_first() else {
        return unifier.narrow(messages, then);
    };
    each_cancellation(unifier, rest, messages, then);
    unifier.unify(summand, other, &mut |unifier| each_cancellation(unifier, rest, messages, then));
}
