//! Where the author's remarks go: each above the form that it was written above or beside.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::syntax::{Location, Span};

/// The remarks before each place, by its number in the order of printing.
pub struct Remarks {
    before: BTreeMap<usize, Lines>,
    /// Those that no form follows.
    pub last: Vec<String>,
}

#[derive(Default)]
pub struct Lines {
    /// Indented ones before a form that is not, which belong to the form before.
    pub closing: Vec<String>,
    pub opening: Vec<String>,
}

impl Remarks {
    /// Shares out `remarks` among the forms that were written at `places`.
    pub fn place(remarks: &[Span], places: impl Iterator<Item = Location>) -> Self {
        let mut numbers = BTreeMap::new();
        for (number, place) in places.enumerate() {
            numbers.entry(place).or_insert(number);
        }
        let mut placed = Remarks { before: BTreeMap::new(), last: Vec::new() };
        for remark in remarks {
            let (at, is_beside) = (remark.location(), remark.follows_code());
            let beside = numbers.range(..&at).next_back().filter(|_| is_beside);
            let mut near = beside.into_iter().chain(numbers.range(&at..).next());
            let lines = match near.find(|(place, _)| place.file == at.file) {
                Some((place, &number)) => {
                    let Lines { closing, opening } = placed.before.entry(number).or_default();
                    let is_deeper = place.column == 1 && remark.is_indented();
                    if is_deeper && !is_beside && opening.is_empty() { closing } else { opening }
                }
                None => &mut placed.last,
            };
            let text = remark.text().trim_start_matches('\n').trim_end();
            lines.extend(text.split('\n').map(|line| format!(";{}", line.trim_end())));
            if remark.precedes_blank_line() && !is_beside {
                lines.push(String::new());
            }
        }
        placed
    }

    pub fn before(&self, number: usize) -> Option<&Lines> {
        self.before.get(&number)
    }

    /// Whether any of these places has a remark.
    pub fn any_among(&self, numbers: Range<usize>) -> bool {
        self.before.range(numbers).next().is_some()
    }
}
