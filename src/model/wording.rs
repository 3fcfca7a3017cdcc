//! How reports speak of a role that was restated from CPSA 3. No analysis looks at this.

use super::{Assumed, Assumption, Protocol, Role, Wording};
use crate::algebra::{Op, Sort, Symbol, Term};

impl Role {
    /// The position by which the author knows an event.
    pub fn written_position(&self, index: usize) -> usize {
        self.wording.as_ref().and_then(|it| it.positions.get(index).copied()).unwrap_or(index)
    }

    /// How many of the author's events a strand of this height has, in whole or in part.
    pub fn written_height(&self, height: usize) -> usize {
        height.checked_sub(1).map_or(0, |last| self.written_position(last) + 1)
    }

    /// Whether an event only parts two events of state.
    pub fn is_filler(&self, index: usize) -> bool {
        let position = self.written_position(index);
        let mut others = (0..self.trace.len()).filter(|&other| other != index);
        self.trace[index].message == Term::tag(Symbol::new(""))
            && others.any(|other| self.written_position(other) == position)
    }
}

impl Protocol {
    fn wordings(&self) -> impl Iterator<Item = &Wording> {
        self.roles.iter().filter_map(|role| role.wording.as_ref())
    }

    /// Whether a value is a machine, which CPSA 3 does not name.
    pub fn is_machine(&self, value: Term) -> bool {
        value.sort() == Sort::Locn && self.wordings().any(|it| !it.implied.is_empty())
    }

    /// Whether an assumption only spells out what CPSA 3's state means.
    pub fn is_implied(&self, assumption: Assumption) -> bool {
        self.wordings().any(|it| match assumption.term.op() {
            _ if assumption.kind == Assumed::GenState => !it.implied.is_empty(),
            Some(Op::Fact(name)) => it.implied.contains(&name),
            _ => false,
        })
    }
}
