//! An execution: a realized run in numbered steps, with what the adversary did to supply each
//! reception (Guttman's adversary web, Def. 3.3).

use super::{Event, Node, Run};
use crate::algebra::{FREE, Function, Op, Symbol, Term};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Execution {
    pub run: Run,
    /// Every node of the run once, in an order that its ordering allows. Steps refer to one
    /// another by position here, counting from zero.
    pub steps: Vec<ExecutionStep>,
    /// For `unguessable`, how the adversary afterwards tells a right guess from a wrong one.
    pub test: Option<Test>,
}

/// Moves, each after those that yield its premises. A move names a premise by the term that this is
/// in the execution, and means the last move with that result. So it can be made with other values too.
pub type Recipe = Vec<Move>;

/// It passes if each move can be made, and the two recipes, if it has two, yield the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Test {
    pub recipe: Recipe,
    pub equals: Option<Recipe>,
}

impl Test {
    pub fn recipes(&self) -> impl Iterator<Item = &Recipe> {
        [&self.recipe].into_iter().chain(&self.equals)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExecutionStep {
    pub node: Node,
    pub event: Event,
    pub source: Source,
}

/// Where the message of a step comes from. Every step named precedes this one in the run's
/// partial order, not merely in the numbering.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// The strand itself sends or stores it.
    Own,
    /// It arrives unchanged, on the same channel or location, from the step at this position.
    Delivered(usize),
    /// The adversary supplies it. The last move yields the payload.
    Adversary(Recipe),
    /// A load finds a value that no strand stored, so one that the adversary could have put
    /// there. The last move yields the value.
    InitialState(Recipe),
}

impl Source {
    /// The adversary's moves, each after those that yield its premises.
    pub fn moves(&self) -> &[Move] {
        match self {
            Source::Own | Source::Delivered(_) => &[],
            Source::Adversary(moves) | Source::InitialState(moves) => moves,
        }
    }
}

/// One thing that the adversary does, and the term that it has as a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub result: Term,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The result is the payload sent by the step at this position.
    Heard(usize),
    /// The result is a tag, a number, the generator, `(one)` or `(zero)`.
    Public,
    /// The result is an atom or variable that nothing assumes secret: a name, a public key, a
    /// compromised key, or a value of the adversary's own.
    Guessed,
    /// In a test, the value that is tried for the secret. The result is the secret.
    Tried,
    /// The result is one of the parts of this tuple.
    Split { tuple: Term },
    /// The result is the plaintext. `key` is the one that opens the encryption.
    Decrypted { encryption: Term, key: Term },
    /// The result is a tuple, encryption or hash, made from its arguments.
    Built,
    /// The result is the group element `base` raised to `exponent`.
    Raised { base: Term, exponent: Term },
    /// The result is a product of exponents, made from its variables.
    Multiplied,
    /// The result is the normal form of `redex`, a public function of its arguments, which is written
    /// with the free operator so that it stays as it is.
    Rewritten { function: &'static Function, redex: Term },
    /// The result is the exclusive or of the arguments of `addends`.
    Added { addends: Term },
}

impl Move {
    /// What the adversary must already have to make this move.
    pub fn premises(self) -> Vec<Term> {
        match self.action {
            Action::Heard(_) | Action::Public | Action::Guessed | Action::Tried => Vec::new(),
            Action::Split { tuple } => vec![tuple],
            Action::Decrypted { encryption, key } => vec![encryption, key],
            Action::Built => self.result.args().to_vec(),
            Action::Raised { base, exponent } => vec![base, exponent],
            Action::Multiplied => self.result.factors().collect(),
            Action::Rewritten { redex: list, .. } | Action::Added { addends: list } => {
                list.args().to_vec()
            }
        }
    }
}

impl Action {
    pub fn applying(function: &'static Function, args: &[Term]) -> Action {
        Action::Rewritten { function, redex: Term::app(Op::Function(function.under(&FREE)), args) }
    }

    pub fn adding(addends: &[Term]) -> Action {
        Action::Added { addends: Term::list(addends) }
    }

    /// The equation by which it gets its result, if there is one.
    pub fn equation(self) -> Option<Symbol> {
        let Action::Rewritten { function, redex } = self else { return None };
        Some(function.rewrite(&redex.args().gather())?.0)
    }
}
