//! Where the author's remarks go: each above the form that it was written above or beside.

use std::collections::BTreeMap;

use crate::syntax::{Location, Span};

/// The lines of remark above each place, by its number in the order of printing.
pub struct Remarks {
    above: BTreeMap<usize, Vec<String>>,
    /// Those that no form follows.
    pub last: Vec<String>,
}

impl Remarks {
    /// Shares out `remarks` among the forms that were written at `places`.
    pub fn place(remarks: &[Span], places: impl Iterator<Item = Location>) -> Self {
        let mut numbers = BTreeMap::new();
        for (number, place) in places.enumerate() {
            numbers.entry(place).or_insert(number);
        }
        let mut placed = Remarks { above: BTreeMap::new(), last: Vec::new() };
        for remark in remarks {
            let at = remark.location();
            let before = numbers.range(..&at).next_back().filter(|_| remark.follows_code());
            let near = before.into_iter().chain(numbers.range(&at..).next());
            let lines = match near.into_iter().find(|(place, _)| place.file == at.file) {
                Some((_, &number)) => placed.above.entry(number).or_default(),
                None => &mut placed.last,
            };
            let text = remark.text().trim_start_matches('\n').trim_end();
            lines.extend(text.split('\n').map(|line| format!(";{}", line.trim_end())));
            if remark.precedes_blank_line() && !remark.follows_code() {
                lines.push(String::new());
            }
        }
        placed
    }

    pub fn above(&self, number: usize) -> &[String] {
        self.above.get(&number).map_or(&[], Vec::as_slice)
    }

    /// Whether any of these places has a remark.
    pub fn any_among(&self, numbers: std::ops::Range<usize>) -> bool {
        self.above.range(numbers).next().is_some()
    }
}
