//! What the adversary does to supply a message, in words. Nothing is told twice: neither a move,
//! nor where a term came from.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::cast::Cast;
use super::series;
use crate::algebra::{Function, Op, Sort, Term};
use crate::model::{Action, ExecutionStep, Move, Signature};

const PUBLIC: &str = "public";

/// The terms that a narration has accounted for.
#[derive(Default)]
pub struct Told {
    made: FxHashSet<Term>,
    cited: FxHashSet<Term>,
}

/// The moves for one reception.
pub struct Moves<'a> {
    pub cast: &'a Cast<'a>,
    pub steps: &'a [ExecutionStep],
    /// The number of the line that tells each earlier step.
    pub numbers: &'a [usize],
    pub moves: &'a [Move],
    pub told: &'a mut Told,
}

impl Moves<'_> {
    /// The moves worth telling, each as what the adversary does.
    pub fn tell(&mut self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (position, &Move { result, action }) in self.moves.iter().enumerate() {
            let shown = self.cast.notation.item(result);
            let sentence = match action {
                _ if self.told.made.contains(&result) => continue,
                Action::Decrypted { encryption, key } => {
                    self.told.cited.remove(&encryption);
                    format!("decrypts {} with {}", self.cite(encryption), self.cite(key))
                }
                Action::Raised { base, .. } if base == result => continue,
                Action::Raised { base, exponent } if base == Term::exp(Term::one()) => {
                    format!("builds {shown} from {}", self.cite(exponent))
                }
                Action::Raised { base, exponent } => {
                    format!("raises {} to {}, giving {shown}", self.cite(base), self.cite(exponent))
                }
                Action::Rewritten { function, redex } if deciphers(function) => {
                    self.deciphering(redex, &shown)
                }
                Action::Rewritten { function, redex }
                    if result.op() == Some(Op::Exp)
                        && function.name.as_str() == Signature::GROUP_HASH =>
                {
                    format!("builds {shown} from {}", self.sources(redex, true))
                }
                Action::Rewritten { redex, .. } => {
                    let name = action.equation().map_or("", |name| name.as_str());
                    redex.args().first().map(|main| self.told.cited.remove(main));
                    let sources = match self.sources(redex, false) {
                        none if none.is_empty() => none,
                        sources => format!(", from {sources}"),
                    };
                    let redex = self.cast.notation.item(redex);
                    format!("gets {shown} as {redex}, by the equation {name}{sources}")
                }
                Action::Added { addends } => self.addition(addends, result),
                Action::Built if result.is_scalar() => continue,
                Action::Built if result.defined_function().is_some_and(deciphers) => {
                    self.deciphering(result, &shown)
                }
                Action::Built if !self.is_loose_tuple(result) => match self.sources(result, true) {
                    none if none.is_empty() => format!("builds {shown}"),
                    sources => format!("builds {shown} from {sources}"),
                },
                Action::Built if position + 1 == self.moves.len() => {
                    match self.sources(result, false) {
                        none if none.is_empty() => continue,
                        sources => format!("uses {sources}"),
                    }
                }
                _ => continue,
            };
            self.told.made.insert(result);
            sentences.push(sentence);
        }
        sentences
    }

    fn deciphering(&mut self, application: Term, result: &str) -> String {
        let [text, key] = [0, 1].map(|at| application.args()[at]);
        self.told.cited.remove(&text);
        format!("deciphers {} with {}, giving {result}", self.cite(text), self.cite(key))
    }

    fn addition(&mut self, addends: Term, result: Term) -> String {
        let mut cancelled = Vec::new();
        for summand in addends.args().iter().flat_map(|addend| addend.summands()) {
            let is_new = !result.has_summand(summand) && !cancelled.contains(&summand);
            cancelled.extend(is_new.then_some(summand));
        }
        addends
            .args()
            .iter()
            .filter(|it| it.is_sum())
            .for_each(|sum| _ = self.told.cited.remove(sum));
        let cited: Vec<String> = addends.args().iter().map(|&addend| self.cite(addend)).collect();
        let mut cancelled: Vec<String> =
            cancelled.into_iter().map(|it| self.cast.notation.item(it)).collect();
        cancelled.sort();
        let outcome = match cancelled.len() {
            0 => ", giving".into(),
            1 => format!("; {} cancels, leaving", cancelled[0]),
            _ => format!("; {} cancel, leaving", series(&cancelled)),
        };
        format!("adds {}{outcome} {}", series(&cited), self.cast.notation.item(result))
    }

    /// Where the message is from, if the adversary only passes on what it has.
    pub fn provenance(&self) -> Option<String> {
        let last = self.moves.last()?;
        let is_had =
            matches!(last.action, Action::Heard(_) | Action::Split { .. } | Action::Guessed);
        self.origin(last.result).filter(|_| is_had)
    }

    /// A concatenation with no name, which needs no telling.
    fn is_loose_tuple(&self, term: Term) -> bool {
        term.op() == Some(Op::Pair) && !self.cast.notation.has_name(term)
    }

    fn action(&self, term: Term) -> Option<Action> {
        self.moves.iter().find(|made| made.result == term).map(|made| made.action)
    }

    fn cite(&mut self, term: Term) -> String {
        let origin = self.new_origin(term).map(|origin| format!(" ({origin})"));
        self.cast.notation.item(term) + &origin.unwrap_or_default()
    }

    /// The parts of `whole` by where they are from, and, if `all`, the public ones and those that need
    /// no citing.
    fn sources(&mut self, whole: Term, all: bool) -> String {
        let (mut cited, mut known, mut seen) =
            (IndexMap::<String, Vec<String>>::new(), Vec::new(), Vec::new());
        let mut pending: Vec<Term> = whole.args().iter().rev().copied().collect();
        while let Some(part) = pending.pop() {
            match self.action(part) {
                Some(Action::Built) if self.is_loose_tuple(part) => {
                    pending.extend(part.args().iter().rev())
                }
                Some(Action::Public) => {}
                _ if seen.contains(&part) => {}
                _ => {
                    seen.push(part);
                    let shown = self.cast.notation.show(part);
                    match self.new_origin(part) {
                        Some(origin) if !all && origin == PUBLIC => {}
                        Some(origin) => cited.entry(origin).or_default().push(shown),
                        None => known.extend(all.then_some(shown)),
                    }
                }
            }
        }
        let cited = cited.iter().map(|(origin, parts)| format!("{} ({origin})", parts.join(", ")));
        series(&cited.chain(known).collect::<Vec<_>>())
    }

    fn new_origin(&mut self, term: Term) -> Option<String> {
        self.origin(term).filter(|_| self.told.cited.insert(term))
    }

    /// Where the adversary got `term`, unless a move made it.
    fn origin(&self, term: Term) -> Option<String> {
        let is_public = term.sort() == Sort::Name || matches!(term.op(), Some(Op::Pubk(_)));
        Some(match self.action(term) {
            Some(Action::Heard(sent)) => match self.steps[sent].node {
                node if self.cast.role(node.strand).is_silent(node.index()) => PUBLIC.into(),
                node if self.cast.is_regular(node.strand) => format!("step {}", self.numbers[sent]),
                _ => format!("leaked in step {}", self.numbers[sent]),
            },
            Some(Action::Split { tuple }) => self.origin(tuple)?,
            Some(Action::Decrypted { encryption, .. }) => match self.origin(encryption)? {
                outer if outer.starts_with("decrypted") => outer,
                outer => format!("decrypted from {outer}"),
            },
            Some(
                Action::Built
                | Action::Raised { .. }
                | Action::Rewritten { .. }
                | Action::Added { .. },
            ) => return None,
            Some(Action::Tried) => "the guess".into(),
            Some(Action::Multiplied) => "a product of what it has".into(),
            Some(Action::Guessed) if !is_public => "not assumed secret".into(),
            _ => PUBLIC.into(),
        })
    }
}

fn deciphers(function: &Function) -> bool {
    function.inverse().is_some_and(|inverse| inverse.is_cipher)
}
