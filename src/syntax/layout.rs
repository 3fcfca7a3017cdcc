//! Breaking a one-line S-expression into lines.
//!
//! A list that fits is copied whole. One that does not has its items filled onto lines two columns
//! in from its parenthesis.

/// Appends `flat`, one S-expression with single spaces between its items, in lines that keep
/// within `margin` where its atoms allow. It starts at column zero and adds no final newline.
pub fn break_lines(flat: &str, margin: usize, out: &mut String) {
    out.reserve(flat.len() + flat.len() / 4);
    Layout { flat, margin, out, column: 0, open: Vec::with_capacity(16) }.write();
}

/// The end of the list that opens at `start`, if it is no longer than `most`.
fn list_end(flat: &[u8], start: usize, most: usize) -> Option<usize> {
    let near = &flat[..flat.len().min(start.saturating_add(most))];
    let (mut next, mut depth) = (start, 0);
    while let Some(&byte) = near.get(next) {
        next = if byte == b'"' { string_end(flat, next + 1) } else { next + 1 };
        // Parentheses are too frequent and too irregular to branch on.
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if depth == 0 {
            return Some(next);
        }
    }
    None
}

/// The end of the string whose text starts at `next`.
fn string_end(flat: &[u8], mut next: usize) -> usize {
    while let Some(&byte) = flat.get(next) {
        next += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    next.min(flat.len())
}

fn atom_end(flat: &[u8], start: usize) -> usize {
    if flat.get(start) == Some(&b'"') {
        return string_end(flat, start + 1);
    }
    let length = flat[start..].iter().position(|byte| matches!(byte, b' ' | b'(' | b')' | b'"'));
    length.map_or(flat.len(), |length| start + length)
}

/// A list that is being written over several lines.
struct Broken {
    indent: usize,
    /// Whether each list within it starts a line.
    stacked: bool,
    /// Whether the last item was itself broken, so that the next must start a line.
    after_broken: bool,
}

struct Layout<'a> {
    flat: &'a str,
    margin: usize,
    out: &'a mut String,
    column: usize,
    open: Vec<Broken>,
}

impl Layout<'_> {
    fn write(&mut self) {
        let flat = self.flat.as_bytes();
        let mut start = 0;
        while let Some(&byte) = flat.get(start) {
            start = match byte {
                b' ' => start + 1,
                b')' => self.close(start),
                b'(' => self.list(start),
                _ => {
                    let end = atom_end(flat, start);
                    self.separate(start, self.width(start, end), false);
                    self.copy(start, end)
                }
            };
        }
    }

    /// Writes the list whole, or else its opening. Gives where to go on.
    fn list(&mut self, start: usize) -> usize {
        let end = list_end(self.flat.as_bytes(), start, self.margin);
        let width = end.map_or(self.flat.len(), |end| self.width(start, end));
        self.separate(start, width, true);
        let head = &self.flat[start + 1..atom_end(self.flat.as_bytes(), start + 1)];
        let is_definition = head.starts_with("def")
            && !matches!(head, "defstrand" | "defstrandmax" | "deflistener");
        if let Some(end) = end.filter(|_| self.column + width <= self.margin && !is_definition) {
            return self.copy(start, end);
        }
        let stacked = is_definition || matches!(head, "trace" | "traces" | "implies" | "claims");
        // Past the margin, further indentation would only make the output quadratic.
        let indent = (self.column + if head.is_empty() { 1 } else { 2 }).min(self.margin.min(400));
        self.open.push(Broken { indent, stacked, after_broken: false });
        self.copy(start, start + 1)
    }

    fn close(&mut self, start: usize) -> usize {
        self.open.pop();
        if let Some(parent) = self.open.last_mut() {
            parent.after_broken = true;
        }
        self.copy(start, start + 1)
    }

    /// The room that an item needs, with the closing parentheses that follow it.
    fn width(&self, start: usize, end: usize) -> usize {
        end - start
            + self.flat.as_bytes()[end..].iter().take(64).take_while(|&&b| b == b')').count()
    }

    /// Writes the space or line break before an item.
    fn separate(&mut self, start: usize, width: usize, is_list: bool) {
        let Some(parent) = self.open.last_mut() else { return };
        if self.flat.as_bytes()[start - 1] == b'(' {
            return;
        }
        let forced = std::mem::take(&mut parent.after_broken) || parent.stacked && is_list;
        if forced || self.column + 1 + width > self.margin {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', parent.indent));
            self.column = parent.indent;
        } else {
            self.out.push(' ');
            self.column += 1;
        }
    }

    fn copy(&mut self, start: usize, end: usize) -> usize {
        self.out.push_str(&self.flat[start..end]);
        self.column += end - start;
        end
    }
}
