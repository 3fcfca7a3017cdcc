//! Laying forms out as people write them: a line for each clause, event and claim, and each remark
//! above the form that it was written above or beside.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::syntax::{Location, Sexp, Span, break_lines};

/// A form, and those of its items that may each start a line.
pub struct Block<'a> {
    form: &'a Sexp,
    /// How many items stay on the first line.
    heading: usize,
    parts: Vec<Block<'a>>,
    /// The number of blocks here, this one included.
    size: usize,
}

pub fn block(form: &Sexp) -> Block<'_> {
    let heading = match form.head() {
        Some("forall" | "exists") => 2,
        Some(
            "defprotocol" | "defrole" | "defrule" | "deflemma" | "defequation" | "defskeleton"
            | "defgoal" | "trace" | "claims" | "goals" | "implies" | "and" | "or",
        ) => form.items().iter().take_while(|item| !item.is_list()).count(),
        _ => usize::MAX,
    };
    let parts: Vec<Block> = form.items().iter().skip(heading).map(block).collect();
    Block { form, heading, size: 1 + parts.iter().map(|part| part.size).sum::<usize>(), parts }
}

impl Block<'_> {
    /// Where each block here was written, in the order of printing.
    pub fn places(&self) -> Vec<Location> {
        let within = self.parts.iter().flat_map(Block::places);
        std::iter::once(self.form.location()).chain(within).collect()
    }

    fn is_always_broken(&self) -> bool {
        match self.form.head() {
            Some("trace" | "claims") => self.parts.len() > 1,
            head => head.is_some_and(|head| head.starts_with("def")),
        }
    }
}

pub struct Page {
    text: String,
    margin: usize,
    /// The number of the next block.
    next: usize,
}

impl Page {
    pub fn new(margin: usize) -> Self {
        Page { text: String::new(), margin, next: 0 }
    }

    pub fn top_level(&mut self, block: &Block, remarks: &Remarks) {
        self.write(block, 0, 0, remarks);
    }

    pub fn finish(mut self, remarks: &Remarks) -> String {
        self.line(0, "");
        remarks.last.iter().for_each(|line| self.line(0, line));
        format!("{}\n", self.text.trim_matches('\n'))
    }

    /// Writes a block on new lines, leaving room for the parentheses that are `closing` after it.
    fn write(&mut self, block: &Block, indent: usize, closing: usize, remarks: &Remarks) {
        let (number, flat) = (self.next, block.form.to_string());
        self.lead_in(remarks.before(number).unwrap_or(&Lines::default()), indent);
        let room = self.margin.saturating_sub(indent + closing);
        let stays_whole = flat.len() <= room
            && !block.is_always_broken()
            && !remarks.any_among(number + 1..number + block.size);
        if block.parts.is_empty() || stays_whole {
            self.next += block.size;
            return self.filled(&flat, indent, room);
        }
        self.next += 1;
        let heading = block.form.with_items(block.form.items()[..block.heading].iter().cloned());
        self.filled(&heading.to_string(), indent, room);
        self.text.pop();
        for (position, part) in block.parts.iter().enumerate() {
            let closing = if position + 1 == block.parts.len() { closing + 1 } else { 0 };
            self.write(part, indent + 2, closing, remarks);
        }
        self.text.push(')');
    }

    /// What comes above a block. Blank lines are kept only between top-level forms.
    fn lead_in(&mut self, Lines { closing, opening }: &Lines, indent: usize) {
        closing.iter().filter(|it| !it.is_empty()).for_each(|it| self.line(indent + 2, it));
        if indent == 0 {
            self.line(0, "");
        }
        opening
            .iter()
            .filter(|it| indent == 0 || !it.is_empty())
            .for_each(|it| self.line(indent, it));
    }

    fn filled(&mut self, flat: &str, indent: usize, room: usize) {
        let mut lines = String::new();
        break_lines(flat, room, &mut lines);
        lines.split('\n').for_each(|line| self.line(indent, line));
    }

    fn line(&mut self, indent: usize, line: &str) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.text.push_str(line);
    }
}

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
