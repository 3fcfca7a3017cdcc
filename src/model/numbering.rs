//! Numerals for the variables of sort `nat` in a run, since only numerals can be compared.
//!
//! Which of them show an attack depends on the question, so several are proposed, the smallest
//! first. Each keeps the run's comparisons, and as far as it can keeps different terms different.

use super::{Action, Execution, ExecutionStep, Instance, Move, Protocol, Run, Source};
use crate::algebra::{Bounds, Comparison, Sort, Term, Unifier};

/// The room that is left between the values of two variables.
const GAPS: [u64; 5] = [0, 1, 10, 1_000, 10_000_000_000];
/// Failing those, each of the first few variables gets each of this many values from its least on.
const SMALL: u64 = 4;

impl Run {
    /// A run with no such variable has one numbering, which changes nothing.
    pub fn numberings(&self, protocol: &Protocol) -> impl Iterator<Item = Unifier> + use<> {
        let vars = self.number_variables();
        let mut written = Vec::new();
        for strand in self.strands.iter().filter(|_| !vars.is_empty()) {
            for event in strand.trace(protocol) {
                event.message.each_subterm(&mut |term| {
                    written.extend((term.sort() == Sort::Nat).then_some(term));
                });
            }
        }
        let bounds = Bounds::of(self.assumptions.iter().map(|assumed| assumed.term));
        let (gaps, turns) =
            if vars.is_empty() { (1, 1) } else { (GAPS.len(), 2 * vars.len().min(6)) };
        let small = if vars.is_empty() { 0 } else { SMALL.pow(vars.len().min(4) as u32) };
        let (all, given) = (vars.clone(), bounds.clone().unwrap_or_default());
        let small = (0..small).filter_map(move |code| near_least(&all, given.clone(), code));
        let spread = (0..gaps * turns).filter_map(move |number| {
            let (mut order, turn) = (vars.clone(), number % turns);
            order.rotate_left(turn / 2);
            if turn % 2 == 1 {
                order.reverse();
            }
            numbering(&order, &written, bounds.clone().unwrap_or_default(), GAPS[number / turns])
        });
        spread.chain(small)
    }

    pub fn number_variables(&self) -> Vec<Term> {
        let bindings = self.strands.iter().flat_map(|strand| &strand.bindings);
        let terms = bindings.chain(&self.values).chain(self.assumptions.iter().map(|it| &it.term));
        let mut vars: Vec<_> =
            terms.flat_map(|it| it.vars()).filter(|it| it.sort() == Sort::Nat).collect();
        vars.sort_by_key(|var| var.slot());
        vars.dedup();
        vars.into_iter().map(|var| var.term()).collect()
    }

    pub fn numbered(&self, numbering: &Unifier) -> Run {
        let all = |terms: &[Term]| terms.iter().map(|&term| numbering.apply(term)).collect();
        let strand = |it: &Instance| Instance { bindings: all(&it.bindings), ..*it };
        let assumptions = self.assumptions.iter().map(|it| it.map(|term| numbering.apply(term)));
        Run {
            strands: self.strands.iter().map(strand).collect(),
            assumptions: assumptions.collect(),
            values: all(&self.values),
            ..self.clone()
        }
    }
}

fn numbering(order: &[Term], written: &[Term], mut bounds: Bounds, gap: u64) -> Option<Unifier> {
    let numerals =
        |var| written.iter().map(|it| it.variable_and_numeral()).filter(move |it| it.0 == var);
    let mut taken: Vec<u64> = numerals(None).map(|(_, numeral)| numeral).collect();
    let (mut equations, mut floor) = (Vec::new(), gap);
    for &var in order {
        let at_most = |low, high| Comparison { low, high, is_strict: false };
        let is_allowed = |value| !bounds.entails(at_most(Term::number(value), var).negated());
        let is_new =
            |value: u64| numerals(Some(var)).all(|(_, more)| !taken.contains(&(value + more)));
        let from = |start| (start..).take_while(|&value| is_allowed(value)).find(|&it| is_new(it));
        let least = bounds.least(var);
        let value = from(least.max(floor)).or_else(|| from(least)).unwrap_or(least);
        fix(&mut bounds, var, value)?;
        taken.extend(numerals(Some(var)).map(|(_, more)| value + more));
        equations.push((var, Term::number(value)));
        floor = if gap == 0 { 0 } else { floor.max(value + gap) };
    }
    solved(equations)
}

/// The digits of `code` say by how much each variable exceeds the least value that it can have.
fn near_least(vars: &[Term], mut bounds: Bounds, mut code: u64) -> Option<Unifier> {
    let mut equations = Vec::new();
    for &var in vars {
        let value = bounds.least(var) + code % SMALL;
        fix(&mut bounds, var, value)?;
        equations.push((var, Term::number(value)));
        code /= SMALL;
    }
    solved(equations)
}

fn fix(bounds: &mut Bounds, var: Term, value: u64) -> Option<()> {
    bounds.add(Comparison { low: var, high: Term::number(value), is_strict: false })?;
    bounds.add(Comparison { low: Term::number(value), high: var, is_strict: false })
}

fn solved(equations: Vec<(Term, Term)>) -> Option<Unifier> {
    let mut numbering = None;
    Unifier::default().unify_all(equations, &mut |unifier| numbering = Some(unifier.clone()));
    numbering
}

impl Execution {
    pub fn numbered(&self, numbering: &Unifier) -> Execution {
        let image = |term| numbering.apply(term);
        let one = |&Move { result, action }: &Move| Move {
            result: image(result),
            action: match action {
                Action::Split { tuple } => Action::Split { tuple: image(tuple) },
                Action::Decrypted { encryption, key } => {
                    Action::Decrypted { encryption: image(encryption), key: image(key) }
                }
                Action::Guessed if result.sort() == Sort::Nat => Action::Public,
                other => other,
            },
        };
        let step = |step: &ExecutionStep| ExecutionStep {
            node: step.node,
            event: step.event.map(image),
            source: match &step.source {
                Source::Adversary(moves) => Source::Adversary(moves.iter().map(one).collect()),
                Source::InitialState(moves) => {
                    Source::InitialState(moves.iter().map(one).collect())
                }
                other => other.clone(),
            },
        };
        Execution {
            run: self.run.numbered(numbering),
            steps: self.steps.iter().map(step).collect(),
            test: self.test.clone(),
        }
    }
}
