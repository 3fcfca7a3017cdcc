//! Induction on the schedule: if the adversary learns a term of some kind, it learns a first one.

use super::case::Case;
use super::constraints::{Constraints, Way};
use super::facts::{Fact, Kind, Moment};
use super::terms::is_rigid;
use crate::algebra::{Term, Var, VarMask};

impl Case {
    /// The kind is that of `known`, with any values for its `free` variables.
    pub fn first_of_kind(&self, known: Term, free: &[Var]) -> Option<Constraints> {
        let mut next = self.given.by(Way::Only);
        let mut copy = || {
            let new = next.fresh(free);
            let image = &mut |var: Var| {
                free.iter().position(|&it| it == var).map_or(var.term(), |at| new[at])
            };
            (known.substitute(VarMask::ALL, image), Term::cat(&new))
        };
        let ((pattern, blanks), (first, _)) = (copy(), copy());
        let kind = Kind { pattern, blanks: blanks.filter(|_| is_rigid(known) && is_rigid(first))? };
        let events = self
            .given
            .runs
            .iter()
            .flat_map(|run| (0..run.trace.len()).map(|it| Moment::Event(run.at(it))));
        let terms =
            self.timeline.known().iter().filter(|&&it| is_rigid(it)).map(|&it| Moment::Knows(it));
        let later =
            events.chain(terms).filter(|&it| self.timeline.is_earlier(Moment::Knows(known), it));
        let edges = later.map(|it| Fact::Earlier(Moment::Knows(first), it));
        Some(next.with([Fact::Exposed(first), Fact::Least(kind, first)]).with(edges))
    }
}
