//! The layout of `shapes fmt`. Only white space changes.
//!
//! The author's line breaks stay, since they group the parts of a message as no rule could. More
//! are added where a line is too long, and between the clauses of a form that takes several lines.
//! No break is ever taken away before an item, so a second pass finds nothing to do.

use std::iter::Peekable;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::reader::{self, Written};
use super::{Diagnostic, Result, Sexp, Span, limits};

const MARGIN: usize = 88;
/// Arguments line up under the first, unless it starts to the right of this.
const DEEPEST_ALIGNMENT: usize = 48;

/// Forms that have a line for each clause, unless all fit on one.
#[rustfmt::skip]
const STACKED: [&str; 14] = [
    "defprotocol", "defprot", "defrole", "defrule", "defskeleton", "defpreskeleton", "defgoal",
    "trace", "claims", "goals", "implies", "forall", "deflemma", "defequation",
];
/// Other forms whose items do not line up under the first.
#[rustfmt::skip]
const INDENTED: [&str; 9] = [
    "defmacro", "defstrand", "defstrandmax", "exists", "herald", "assume", "ensures", "msg", "strand",
];

/// The text of a whole `file`, laid out. It is read back, and refused unless it says the same.
pub fn format(file: &Span) -> Result<String> {
    let written = reader::read(file, limits::ITEMS);
    if let Some((first, others)) = written.errors.split_first() {
        return Err(first.clone().with_others(others));
    }
    // Such a word may be of another language, in which a line break changes the meaning.
    if let Some(word) = written.forms.iter().find(|form| !form.is_list()) {
        return Err(word.error("this is no form of a model").with_help("a remark starts with `;`"));
    }
    let text = file.file_text();
    let remarks = written.remarks.iter().map(|&start| remark(text, start)).peekable();
    let items = Gatherer { text, remarks, end: 0 }.items(&written.forms, text.len());
    let mut page = Page::default();
    page.top_level(&items);
    let copy = Span::of_file(file.file_name(), page.text.clone());
    match difference((&written, file), (&reader::read(&copy, limits::ITEMS), &copy)) {
        None => Ok(page.text),
        Some(error) => Err(error.with_help("check that its strings end with straight quotes")),
    }
}

fn remark(text: &str, start: u32) -> Range<usize> {
    let line = text[start as usize..].split('\n').next().unwrap_or_default();
    start as usize..start as usize + line.trim_end_matches([' ', '\t']).len()
}

fn difference(old: (&Written, &Span), new: (&Written, &Span)) -> Option<Diagnostic> {
    let remarks = |(written, file): (&Written, &Span)| -> Vec<String> {
        let text = file.file_text();
        written.remarks.iter().map(|&start| text[remark(text, start)].to_owned()).collect()
    };
    let mut copies = new.0.forms.iter().map(Sexp::to_string);
    let changed = old.0.forms.iter().find(|form| copies.next() != Some(form.to_string()));
    let is_same =
        copies.next().is_none() && new.0.errors.is_empty() && remarks(old) == remarks(new);
    let at = changed.map(Sexp::span).or((!is_same).then_some(old.1))?;
    Some(at.error("laying this out would change how it is read"))
}

/// What stood before an item.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    Spaces(usize),
    Line,
    BlankLine,
}

struct Item<'a> {
    gap: Gap,
    body: Body<'a>,
    /// The width up to its first line break, and whether it has none.
    width: usize,
    is_flat: bool,
}

enum Body<'a> {
    /// An atom, or a `comment` form, whose prose stays as it is.
    Word(&'a str),
    Remark(&'a str),
    List(Vec<Item<'a>>),
}

impl<'a> Item<'a> {
    fn new(gap: Gap, body: Body<'a>) -> Self {
        let (width, is_flat) = match &body {
            Body::Word(word) => (word.lines().next().map_or(0, str::width), !word.contains('\n')),
            Body::Remark(_) => (0, false),
            Body::List(items) => measure(items),
        };
        Item { gap, body, width, is_flat }
    }

    fn head(&self) -> Option<&'a str> {
        let Body::List(items) = &self.body else { return None };
        head(items)
    }

    fn is_list(&self) -> bool {
        matches!(self.body, Body::List(_))
            || matches!(self.body, Body::Word(it) if it.starts_with('('))
    }
}

fn head<'a>(items: &[Item<'a>]) -> Option<&'a str> {
    match items.first().filter(|item| !item.is_list())?.body {
        Body::Word(word) => Some(word),
        _ => None,
    }
}

fn measure(items: &[Item]) -> (usize, bool) {
    let mut width = 1;
    for (position, item) in items.iter().enumerate() {
        if matches!(item.body, Body::Remark(_)) || position > 0 && item.gap >= Gap::Line {
            return (width, false);
        }
        width += usize::from(position > 0) + item.width;
        if !item.is_flat {
            return (width, false);
        }
    }
    (width + 1, true)
}

/// Puts the remarks back among the forms.
struct Gatherer<'a, R: Iterator> {
    text: &'a str,
    remarks: Peekable<R>,
    /// Where the last item, or opening parenthesis, ended.
    end: usize,
}

impl<'a, R: Iterator<Item = Range<usize>>> Gatherer<'a, R> {
    fn items(&mut self, forms: &[Sexp], limit: usize) -> Vec<Item<'a>> {
        let mut items = Vec::new();
        for form in forms {
            let range = form.span().range();
            self.remarks_before(range.start, &mut items);
            let gap = self.gap(range.start);
            let body = if form.is_list() && !form.is("comment") {
                self.end = range.start + 1;
                Body::List(self.items(form.items(), range.end))
            } else {
                while self.remarks.next_if(|remark| remark.start < range.end).is_some() {}
                Body::Word(&self.text[range.clone()])
            };
            self.end = range.end;
            items.push(Item::new(gap, body));
        }
        self.remarks_before(limit, &mut items);
        items
    }

    fn remarks_before(&mut self, limit: usize, items: &mut Vec<Item<'a>>) {
        while let Some(remark) = self.remarks.next_if(|remark| remark.start < limit) {
            items.push(Item::new(self.gap(remark.start), Body::Remark(&self.text[remark.clone()])));
            self.end = remark.end;
        }
    }

    fn gap(&self, start: usize) -> Gap {
        let between = &self.text[self.end..start];
        match between.matches('\n').count() {
            0 => Gap::Spaces(between.chars().count().max(1)),
            1 => Gap::Line,
            _ => Gap::BlankLine,
        }
    }
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    line: usize,
}

impl Page {
    fn top_level(&mut self, items: &[Item]) {
        let mut follows_block = false;
        for item in items {
            let gap = match item.body {
                Body::Remark(_) => item.gap,
                // Macros come in groups.
                _ if follows_block && item.head() != Some("defmacro") => Gap::BlankLine,
                _ => item.gap.max(Gap::Line),
            };
            if !self.text.is_empty() {
                self.skip(gap, 0);
            }
            let line = self.line;
            self.item(item, 0);
            follows_block = self.line > line;
        }
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    /// Writes an item, with room for the parentheses that are `closing` after it.
    fn item(&mut self, item: &Item, closing: usize) {
        match &item.body {
            Body::Word(text) | Body::Remark(text) => self.write(text),
            Body::List(items) => {
                let is_one_line = item.is_flat && self.fits(item, 0, closing);
                self.list(items, is_one_line, closing);
            }
        }
    }

    fn fits(&self, item: &Item, space: usize, closing: usize) -> bool {
        self.column + space + item.width + if item.is_flat { closing } else { 0 } <= MARGIN
    }

    fn list(&mut self, items: &[Item], is_one_line: bool, closing: usize) {
        let head = head(items);
        let is_among = |heads: &[&str]| head.is_some_and(|head| heads.contains(&head));
        let is_stacked = !is_one_line && is_among(&STACKED);
        let lines_up = head.is_some() && !is_among(&STACKED) && !is_among(&INDENTED);
        // Past the margin, further indentation would only make the output quadratic.
        let mut indent = (self.column + if head.is_some() { 2 } else { 1 }).min(MARGIN);
        let mut follows_block = false;
        self.write("(");
        for (position, item) in items.iter().enumerate() {
            let closing = if position + 1 == items.len() { closing + 1 } else { 0 };
            let is_clause = is_stacked && item.is_list() && (position, head) != (1, Some("forall"));
            // The first argument stays beside its operator if it can be broken there instead.
            let stays = position == 1 && head.is_some() && self.column < DEEPEST_ALIGNMENT;
            let is_too_long = !self.fits(item, 1, closing) && !stays && self.column >= indent;
            match item.body {
                Body::Remark(_) => self.skip(item.gap, indent),
                _ if position == 0 => {}
                _ if item.gap >= Gap::Line || is_clause || follows_block || is_too_long => {
                    self.skip(item.gap.max(Gap::Line), indent);
                }
                _ => {
                    self.write(" ");
                    if position == 1 && lines_up && self.column <= DEEPEST_ALIGNMENT {
                        indent = self.column;
                    }
                }
            }
            let line = self.line;
            self.item(item, closing);
            follows_block = self.line > line;
        }
        if let Some(Item { body: Body::Remark(_), .. }) = items.last() {
            self.skip(Gap::Line, indent);
        }
        self.write(")");
    }

    fn skip(&mut self, gap: Gap, indent: usize) {
        let (ends, spaces) = match gap {
            Gap::Spaces(spaces) => ("", spaces),
            Gap::Line => ("\n", indent),
            Gap::BlankLine => ("\n\n", indent),
        };
        self.write(&format!("{ends}{:spaces$}", "", spaces = spaces.min(MARGIN)));
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        match text.rsplit_once('\n') {
            Some((_, last)) => (self.column, self.line) = (last.width(), self.line + 1),
            None => self.column += text.width(),
        }
    }
}
