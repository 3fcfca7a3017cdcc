//! The ways to choose steps, and which of them take turns at a question.

use crate::kernel::Obligation;

/// How an attempt chooses its steps.
#[derive(Clone, Copy)]
pub struct Strategy {
    pub most_runs: usize,
    /// After how many steps a topic that was put off counts as having one case fewer.
    pub patience: usize,
    /// Whether each step is tried out, in place of a forecast.
    pub looks_ahead: bool,
    /// Whether a term that repeats a later one gives way to the first of their kind.
    pub inducts: bool,
    /// Whether a secret atom is asked about as soon as it is needed, however many cases it has. If
    /// it is truly secret, each of them soon closes.
    pub secrets_first: bool,
    /// Whether a term counts for more if the adversary might also build it, which only asks for its parts.
    pub shuns_building: bool,
    /// Whether a sum is taken apart before anything else branches, for any pad with its names.
    pub sums_first: bool,
    /// Unless this is 0, each form of topic gets an arbitrary handicap that depends on it. Nothing
    /// tells which splits are beside the point, and some order may put those last.
    pub shuffle: u64,
}

pub const QUICK: Strategy = Strategy {
    most_runs: 10,
    patience: 8,
    looks_ahead: false,
    inducts: false,
    secrets_first: false,
    shuns_building: false,
    sums_first: false,
    shuffle: 0,
};
pub const CAREFUL: Strategy = Strategy { most_runs: 14, looks_ahead: true, inducts: true, ..QUICK };

pub const FIRST: Strategy = Strategy { most_runs: 14, ..QUICK };
const SECRETS_FIRST: Strategy =
    Strategy { most_runs: 14, inducts: true, secrets_first: true, shuns_building: true, ..QUICK };
/// A list of shapes has a long proof, and the effort is better not divided among many.
const FOR_SHAPES: [Strategy; 2] = [Strategy { shuns_building: true, ..QUICK }, SECRETS_FIRST];
const STRATEGIES: [Strategy; 7] = [
    FIRST,
    SECRETS_FIRST,
    CAREFUL,
    Strategy { most_runs: 14, patience: 1, inducts: true, ..QUICK },
    Strategy { most_runs: 24, patience: 1_000, inducts: false, ..CAREFUL },
    Strategy { most_runs: 14, inducts: true, shuffle: 1, ..QUICK },
    Strategy { most_runs: 14, inducts: true, shuffle: 2, shuns_building: true, ..QUICK },
];
/// A forecast sees little of what equations allow, so with those each step is tried out.
const WITH_EQUATIONS: [Strategy; 4] = [
    CAREFUL,
    Strategy { inducts: false, patience: 2, ..CAREFUL },
    Strategy { most_runs: 14, inducts: true, secrets_first: true, ..QUICK },
    Strategy { most_runs: 14, inducts: true, shuffle: 1, ..QUICK },
];
const WITH_SUMS: Strategy =
    Strategy { most_runs: 14, inducts: true, sums_first: true, patience: 1_000, ..QUICK };
pub const WITH_LEMMAS: [Strategy; 2] =
    [Strategy { most_runs: 12, ..QUICK }, Strategy { patience: 2, ..CAREFUL }];

/// A question that is no claim and may have no lemmas is a list of shapes.
pub fn strategies_for(question: &Obligation, may_have_lemmas: bool) -> Vec<Strategy> {
    let basis = &question.basis;
    let mut strategies = match basis.protocol.is_equational() {
        true => WITH_EQUATIONS.to_vec(),
        false if !may_have_lemmas && basis.premises.is_none() => FOR_SHAPES.to_vec(),
        false => STRATEGIES.to_vec(),
    };
    strategies.splice(1..1, basis.protocol.signature.has_sums.then_some(WITH_SUMS));
    strategies
}
