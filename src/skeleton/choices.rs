//! What the reading asks of the values that runs choose (docs/semantics.md).
//!
//! An equation can move the origin of a value long after the strand is added, when it is too late
//! to undo what the origin implied. So the ties of a choice are tried before its origin is fixed.

use super::{Context, Preskeleton};
use crate::algebra::Term;
use crate::model::{Assumed, Assumption, Choice, Node, Sabotage, StrandId, Tie};

/// A choice that must be tied in one of these ways, unless its value may start at `origin`.
pub(super) struct OpenChoice<'a> {
    pub strand: StrandId,
    pub value: Term,
    pub ties: Vec<&'a Tie>,
    pub origin: Option<(Assumption, Node)>,
}

/// A choice as one strand makes it.
#[derive(Clone, Copy)]
struct Made {
    id: StrandId,
    choice: Choice,
    /// The choice's atom under the strand's bindings.
    fresh: Assumption,
}

impl Preskeleton {
    /// Whether every choice is one that the reading allows.
    pub fn is_admissible(&self, context: &Context) -> bool {
        self.forbidden_choice(context).is_none()
    }

    /// Whether an equation could put the value in an earlier event than this origin of it.
    pub fn may_move(&self, context: &Context, (fresh, node): (Assumption, Node)) -> bool {
        context.has_equations
            && self.choices_on(context, node.strand).any(|made| {
                made.choice.index == node.index()
                    && starts(made, fresh)
                    && !self.movers(context, made).is_empty()
            })
    }

    pub(super) fn open_choice<'a>(&self, context: &'a Context) -> Option<OpenChoice<'a>> {
        self.forbidden_choice(context).or_else(|| self.movable_origin(context))
    }

    fn choices_on(&self, context: &Context, id: StrandId) -> impl Iterator<Item = Made> + Clone {
        let strand = self.strand(id);
        context.choices.of(strand.role, strand.height()).map(move |choice| Made {
            id,
            choice,
            fresh: choice.fresh.map(|atom| atom.instantiate(&strand.bindings)),
        })
    }

    fn ties<'a>(&self, context: &'a Context, made: Made) -> Vec<&'a Tie> {
        if context.settings.has(Sabotage::EarlyOrigins) {
            return Vec::new();
        }
        let stated = (0..self.point_of_view.len()).filter(|&i| self.point_of_view[i] == made.id);
        context.choices.ties(self.strand(made.id).role, made.choice, stated.map(StrandId::new))
    }

    /// The ties, not yet met, that would put the value in an earlier event.
    fn movers<'a>(&self, context: &'a Context, made: Made) -> Vec<&'a Tie> {
        let mut ties = self.ties(context, made);
        ties.retain(|it| {
            it.moves_origin && !it.holds_of(&self.strand(made.id).trace, made.fresh.term)
        });
        ties
    }

    fn movable_origin<'a>(&self, context: &'a Context) -> Option<OpenChoice<'a>> {
        let ids = self.strand_ids().filter(|_| context.has_equations);
        ids.flat_map(|id| self.choices_on(context, id)).find_map(|made| {
            let Made { id, choice, fresh } = made;
            if choice.is_declared
                || choice.is_notice
                || !self.is_unique(fresh)
                || self.strand(id).first_having(fresh) != Some(choice.index)
            {
                return None;
            }
            let generated = Assumed::UniqGen.of(fresh.term);
            let generates =
                |other| other != id && generated.start_in(&self.strand(other).trace).is_some();
            let origin = if self.is_unique(generated)
                && self.strand_ids().any(generates)
                && fresh != generated
            {
                None
            } else {
                let node = id.at(choice.index);
                let mut unique = self.assumptions.iter().filter(|&&it| starts(made, it));
                Some((*unique.find(|&&it| !self.origins.contains(&(it, node)))?, node))
            };
            let ties = self.movers(context, made);
            (!ties.is_empty()).then_some(OpenChoice { strand: id, value: fresh.term, ties, origin })
        })
    }

    /// Whether the value may start in only one place, in the sense of `fresh`.
    fn is_unique(&self, fresh: Assumption) -> bool {
        self.assumptions.iter().any(|it| match it.kind {
            Assumed::UniqGen => it.term.uninverted() == fresh.term.uninverted(),
            _ => *it == fresh && it.is_uniqueness(),
        })
    }

    /// A choice that the reading allows only if it is tied, and that is not tied yet.
    fn forbidden_choice<'a>(&self, context: &'a Context) -> Option<OpenChoice<'a>> {
        let (settings, reading) = (context.settings, context.reading);
        let bars_luck = !settings.deoriginate && !settings.has(Sabotage::LuckCounts);
        let is_claim = reading.claiming.is_some();
        let is_open = |&id: &StrandId| reading.excludes_luck && !self.chooses_plainly(context, id);
        let ids = self.strand_ids().filter(is_open);
        ids.flat_map(|id| self.choices_on(context, id)).find_map(|made| {
            let is_lucky = bars_luck && self.is_lucky(context, made);
            let is_taken = is_claim
                && (self.is_safe_key(made)
                    || self.coincides(context, made)
                    || self.is_half_of_anothers(made));
            if !is_lucky && !is_taken {
                return None;
            }
            let mut ties = self.ties(context, made);
            ties.retain(|tie| tie.moves_origin || !is_lucky);
            let (strand, value) = (made.id, made.fresh.term);
            let is_tied = ties.iter().any(|tie| tie.holds_of(&self.strand(strand).trace, value));
            (!is_tied).then_some(OpenChoice { strand, value, ties, origin: None })
        })
    }

    /// Whether the strand alone shows that no choice of its is forbidden, whatever is assumed.
    fn chooses_plainly(&self, context: &Context, id: StrandId) -> bool {
        let strand = self.strand(id);
        let is_plain = |Made { choice, fresh, .. }: Made| {
            let value = fresh.term.uninverted();
            let is_new = || strand.first_having(fresh).is_none_or(|first| first >= choice.index);
            let is_alone =
                || strand.bindings.iter().filter(|it| it.uninverted() == value).count() < 2;
            !choice.is_notice
                && !choice.is_half_of_pair()
                && (choice.is_declared || is_new())
                && (choice.made_up.is_none() || !value.is_long_term() && is_alone())
        };
        *strand.chooses_plainly.get_or_init(|| self.choices_on(context, id).all(is_plain))
    }

    fn is_lucky(&self, context: &Context, Made { id, choice, fresh }: Made) -> bool {
        let strand = self.strand(id);
        !choice.is_declared
            && !choice.is_notice
            && strand.first_having(fresh).is_some_and(|first| first < choice.index)
            && self.is_unique(fresh)
            && !(fresh.start_in(&strand.trace).is_some() && self.is_own(context, id, fresh.term))
    }

    /// Whether the strand's role or the problem puts the start of `value` on it, and the problem
    /// does not take it for a value that starts elsewhere.
    fn is_own(&self, context: &Context, id: StrandId, value: Term) -> bool {
        let (problem, strand) = (context.problem, self.strand(id));
        let is_value = |term: Term| term.uninverted() == value.uninverted();
        let mut inherited = context.role(strand.role).inherited(strand.height(), &strand.bindings);
        let mut is_own = inherited.any(|it| it.is_uniqueness() && is_value(it.term));
        for fresh in problem.premises().filter(|it| it.is_uniqueness()) {
            if is_value(self.value_of(context, fresh.term)) {
                let stated = problem.strands.iter().zip(&self.point_of_view);
                is_own = stated.filter(|(_, image)| **image == id).any(|(stated, _)| {
                    fresh.start_in(&stated.trace(context.protocol).collect::<Vec<_>>()).is_some()
                });
                if !is_own {
                    return false;
                }
            }
        }
        is_own
    }

    /// Whether the strand sends, as a value of its own, a key that the adversary cannot make up.
    fn is_safe_key(&self, Made { choice, fresh, .. }: Made) -> bool {
        fresh.kind == Assumed::UniqOrig
            && (choice.made_up.is_some() || choice.is_notice)
            && fresh.term.is_long_term()
            && self.assumes(Assumed::PenNonOrig.of(fresh.term))
    }

    /// Whether the strand makes up one half of a key pair whose other half is fresh on another.
    fn is_half_of_anothers(&self, Made { id, choice, fresh }: Made) -> bool {
        if !choice.is_half_of_pair() {
            return false;
        }
        let other_half = fresh.map(Term::inverse);
        let is_maker = |other: StrandId| {
            let strand = self.strand(other);
            other != id && !strand.is_reveal && other_half.start_in(&strand.trace).is_some()
        };
        let is_secret = || self.assumes(Assumed::PenNonOrig.of(fresh.term));
        (self.assumes(fresh) || choice.fresh.term.var().is_some() && is_secret())
            && self.assumes(other_half)
            && self.strand_ids().any(is_maker)
    }

    /// Whether a value that the strand draws fresh is a long-term key, or is made up twice.
    fn coincides(&self, context: &Context, made: Made) -> bool {
        let Made { id, choice, fresh } = made;
        let strand = self.strand(id);
        let value = fresh.term.uninverted();
        let is_repeated = || {
            strand.bindings.iter().filter(|it| it.uninverted() == value).count() > 1
                && self.choices_on(context, id).any(|other| {
                    other.choice.made_up.is_some_and(|var| Some(var) != choice.made_up)
                        && !other.choice.is_notice
                        && other.fresh.kind == fresh.kind
                        && other.fresh.term.uninverted() == value
                })
        };
        choice.made_up.is_some()
            && !choice.is_notice
            && (value.is_long_term() || is_repeated())
            && self.assumptions.iter().any(|&it| starts(made, it))
            && fresh.start_in(&strand.trace).is_some()
            && !context.settings.has(Sabotage::FreshValuesCoincide)
    }
}

/// Whether `unique` is an assumption of the choice's kind about its value.
fn starts(Made { fresh, .. }: Made, unique: Assumption) -> bool {
    unique == fresh
        || (unique.kind, fresh.kind) == (Assumed::UniqGen, Assumed::UniqGen)
            && unique.term.uninverted() == fresh.term.uninverted()
}
