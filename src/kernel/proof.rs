//! Proofs as data, and the reasons to refuse one.

use serde::{Deserialize, Serialize};

use crate::algebra::Overflow;

/// A tree of splits in preorder: each line is followed by the proofs of its cases. A list has no
/// cycles, and a number that refers to nothing only gets its step refused.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// For injectivity: further parameters, the claimant's and the partner's, on which they agree.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also_agree: Vec<(usize, usize)>,
    /// Likewise, parts of their messages.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also_share: Vec<(Place, Place)>,
    /// Those of one group are proved by one induction, and are laws from the next group on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lemmas: Vec<Vec<Lemma>>,
    pub lines: Vec<Line>,
}

/// A part that an event of a role carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub event: usize,
    pub part: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub says: Statement,
    pub lines: Vec<Line>,
}

/// A proof may state any lemma, since it must go on to prove it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Statement {
    /// The protocol's `deflemma` with this number.
    Deflemma(usize),
    /// The goal itself.
    Goal,
    /// Wherever there are such runs, one of the cases is true. Its runs are numbered after those.
    Invariant { given: Conjunction, cases: Vec<Conjunction> },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Conjunction {
    pub runs: Vec<NamedRun>,
    pub links: Vec<Link>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedRun {
    pub role: usize,
    pub height: usize,
    /// If it is a claimant, or one of a goal's strands, the number of the question's variable for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub asked: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Link {
    Equal(Value, Value),
    /// Of two numbers, the first is less. Of other terms, it is a proper subterm.
    Below(Value, Value),
    AtMost(Value, Value),
    Known(Value),
    Same(usize, usize),
    /// Each event is a run and a position.
    Precedes((usize, usize), (usize, usize)),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Value {
    /// A run, and the number of a parameter of its role.
    Of(usize, usize),
    InverseOf(usize, usize),
    Numeral(u32),
}

/// A step, and how many of its cases the proof goes on to close.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line(pub Step, pub usize);

/// Runs, known terms, chains, series and combinations are numbered as the case lists them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Step {
    /// The conclusion is true, in the way that these hints pick.
    Conclude(Vec<usize>),
    /// How the adversary first learned a term.
    Learn(usize),
    /// Where, in a variable that has since got a value, a chain goes on.
    Unfold(usize),
    /// With equations, who first exposed the term to which a chain leads.
    Source(usize),
    /// Whether a series of alterations is one, or more.
    Alter(usize),
    /// What the adversary has at the end of such a series, since it had a part of its start.
    Retain(usize),
    /// The adversary has the sum of these known terms, and of what is left of a combination.
    Add { known: Vec<usize>, of: Option<usize> },
    /// Which generator has a summand of what is left of a combination.
    Pivot { combination: usize, summand: usize },
    /// Which summand a term is, of a variable that has since got a value.
    Pick(usize),
    /// Calls a known sum by a new variable, in place of one of its summands.
    Rename { known: usize, summand: usize },
    /// Whether the key of an encryption that is opened is half of a key pair.
    Invert(usize),
    /// As `least`, for what is left of a combination.
    Shortest { combination: usize, free: Vec<usize> },
    /// Which of the premises of a term the adversary lacks without a guess, since it lacks that.
    Lack { term: usize, way: usize },
    /// Who first made a part that an event carries.
    Origin { run: usize, event: usize, part: usize },
    /// What supplied a reception.
    Supply { run: usize, event: usize },
    /// Whether a factor of a known exponent stays in it, or cancels.
    Factor { known: usize, factor: usize },
    /// How an exponent that is absent from others cancels in them.
    Cancel(usize),
    /// Takes the first term that is like a known one, but for these of its variables.
    Least { known: usize, free: Vec<usize> },
    /// Takes the first element that has the powers of a known one, for these of its factors.
    LeastElement { known: usize, factors: Vec<usize> },
    /// Which of those factors has another power in a known element that comes earlier.
    Quotient { least: usize, known: usize },
    /// Which factor of an exponent is, or has, an atom that stays in it.
    Among(usize),
    /// Follows a chain in the first run like this one, whose parameter has what the chain goes on in.
    Earliest { chain: usize, run: usize, param: usize, kept: Vec<usize> },
    /// A rule, statement, axiom or lemma, applied where the hints pick.
    Apply { law: usize, hints: Vec<usize> },
    /// Several of those at once, each of which concludes only equations and assumptions.
    ApplyAll(Vec<(usize, Vec<usize>)>),
    /// Whether two runs are one.
    Compare(usize, usize),
    /// Starts a new schedule, which puts this run's past first.
    Focus(usize),
    /// Starts a new schedule, which puts the claimant's end as late as can be.
    Defer,
    /// Whether a unique atom that an event sends starts there, or was carried earlier on that run.
    Start { run: usize, event: usize, part: usize },
    /// A run makes up the other half of a key pair that starts on another, so the two are one.
    Halves,
    /// Whether one of the case's numbers exceeds another by at most this much.
    Order { high: usize, low: usize, by: i64 },
}

impl Step {
    /// The numbers of the laws that it applies.
    pub fn laws(&self) -> impl Iterator<Item = usize> {
        let one = if let Step::Apply { law, .. } = self { Some(*law) } else { None };
        let all = if let Step::ApplyAll(instances) = self { &instances[..] } else { &[] };
        one.into_iter().chain(all.iter().map(|&(law, _)| law))
    }
}

/// What "earlier" means in the measures of one group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The execution's own order. The counterexample is then chosen before the schedule is, so any
    /// run can be put in focus.
    Events,
    /// The order of a schedule that is chosen first, with no run in focus. A deduction has a place
    /// only there. The hypothesis is lost if the proof takes another schedule.
    Schedule,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the checker has no rule for {0}")]
    Unsupported(String),
    #[error("the proof or one of its cases is too large for the checker")]
    TooLarge,
    #[error("the step does not apply to its case")]
    Inapplicable,
    #[error("the step has {listed} cases, and the proof has {proved}")]
    Cases { listed: usize, proved: usize },
    #[error("a case has no proof")]
    Unproved,
    #[error("the step comes after the last case was closed")]
    Surplus,
}

impl From<Overflow> for Refusal {
    fn from(_: Overflow) -> Self {
        Refusal::TooLarge
    }
}

pub type Checked<T> = Result<T, Refusal>;

/// Makes each choice of a witness, so that the kernel never backtracks. A missing hint is 0.
pub struct Hints<'a> {
    given: &'a [usize],
    /// How many options each choice so far had, from which a prover can work out other hints.
    pub widths: Vec<usize>,
}

impl<'a> Hints<'a> {
    pub fn new(given: &'a [usize]) -> Self {
        Hints { given, widths: Vec::new() }
    }

    pub fn pick<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let wanted = self.given.get(self.widths.len()).copied().unwrap_or(0);
        let (mut width, mut picked) = (0, None);
        for option in options {
            if width == wanted {
                picked = Some(option);
            }
            width += 1;
        }
        self.widths.push(width);
        picked
    }
}
