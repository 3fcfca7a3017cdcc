//! Breaking a one-line S-expression into lines.
//!
//! A list that fits is copied whole. One that does not has its items filled onto lines two columns
//! in from its parenthesis.

const MAX_INDENT: usize = 400;

/// A line break and the deepest indentation.
const BREAK: &str = {
    const BYTES: [u8; MAX_INDENT + 1] = {
        let mut bytes = [b' '; MAX_INDENT + 1];
        bytes[0] = b'\n';
        bytes
    };
    match str::from_utf8(&BYTES) {
        Ok(text) => text,
        Err(_) => unreachable!(),
    }
};

/// Appends `flat`, one S-expression with single spaces between its items, in lines that keep
/// within `margin` where its atoms allow. It starts at column zero and adds no final newline.
pub fn break_lines(flat: &str, margin: usize, out: &mut String) {
    out.reserve(flat.len() + flat.len() / 4);
    let (lists, open) = (lists(flat.as_bytes()), Vec::with_capacity(16));
    Layout { flat, margin, out, lists, next_list: 0, copied: 0, column: 0, open }.write();
}

/// Lists are numbered in the order in which they open.
#[derive(Clone, Copy)]
struct List {
    /// Where it ends, or the end of the text if it never does.
    end: usize,
    /// The number of the first list that opens after that.
    next: usize,
}

/// A bit for each parenthesis and quotation mark among the first 64 bytes.
fn marks(text: &[u8]) -> u64 {
    let mut flags = text.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 64];
        padded[..text.len()].copy_from_slice(text);
        padded
    });
    for byte in &mut flags {
        *byte = u8::from((*byte | 1 == b')') | (*byte == b'"'));
    }
    // The product gathers the low bit of each byte in its top byte.
    let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080);
    flags.as_chunks().0.iter().fold(0, |bits, word| bits >> 8 | gather(word) & 0xff << 56)
}

fn lists(flat: &[u8]) -> Vec<List> {
    let (mut lists, mut open) = (Vec::with_capacity(flat.len() / 8), Vec::with_capacity(32));
    let mut start = 0;
    while start < flat.len() {
        let (base, mut marks) = (start, marks(&flat[start..]));
        start += 64;
        while marks != 0 {
            let at = base + marks.trailing_zeros() as usize;
            marks &= marks - 1;
            if flat[at] == b'(' {
                open.push(lists.len());
                lists.push(List { end: flat.len(), next: usize::MAX });
            } else if flat[at] == b'"' {
                let end = string_end(flat, at + 1);
                marks &= u64::MAX.unbounded_shl((end - base).min(64) as u32);
                start = start.max(end);
            } else if let Some(number) = open.pop() {
                lists[number] = List { end: at + 1, next: lists.len() };
            }
        }
    }
    lists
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
    lists: Vec<List>,
    next_list: usize,
    /// How much of `flat` is in `out`. The rest follows a line at a time.
    copied: usize,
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
                    self.pass(start, end)
                }
            };
        }
        self.out.push_str(&self.flat[self.copied..]);
    }

    /// Writes the list whole, or else its opening. Gives where to go on.
    fn list(&mut self, start: usize) -> usize {
        let List { end, next } = self.lists[self.next_list];
        let width = self.width(start, end);
        self.separate(start, width, true);
        let rest = &self.flat.as_bytes()[start + 1..];
        let head = || &self.flat[start + 1..atom_end(self.flat.as_bytes(), start + 1)];
        let is_definition = rest.starts_with(b"def")
            && !matches!(head(), "defstrand" | "defstrandmax" | "deflistener");
        if self.column + width <= self.margin && !is_definition {
            self.next_list = next;
            return self.pass(start, end);
        }
        self.next_list += 1;
        let head = head();
        let stacked = is_definition || matches!(head, "trace" | "traces" | "implies" | "claims");
        // Past the margin, further indentation would only make the output quadratic.
        let indent =
            (self.column + if head.is_empty() { 1 } else { 2 }).min(self.margin.min(MAX_INDENT));
        self.open.push(Broken { indent, stacked, after_broken: false });
        self.pass(start, start + 1)
    }

    fn close(&mut self, start: usize) -> usize {
        self.open.pop();
        if let Some(parent) = self.open.last_mut() {
            parent.after_broken = true;
        }
        self.pass(start, start + 1)
    }

    /// The room that an item needs, with the closing parentheses that follow it.
    fn width(&self, start: usize, end: usize) -> usize {
        let after = &self.flat.as_bytes()[end..];
        end - start + after.iter().take(64).take_while(|&&byte| byte == b')').count()
    }

    /// Keeps the space before an item, or breaks the line there.
    #[inline]
    fn separate(&mut self, start: usize, width: usize, is_list: bool) {
        let Some(parent) = self.open.last_mut() else { return };
        if self.flat.as_bytes()[start - 1] == b'(' {
            return;
        }
        let forced = std::mem::take(&mut parent.after_broken) || parent.stacked && is_list;
        if forced || self.column + 1 + width > self.margin {
            let line = &self.flat[self.copied..start];
            self.out.push_str(line.strip_suffix(' ').unwrap_or(line));
            self.out.push_str(&BREAK[..=parent.indent]);
            self.copied = start;
            self.column = parent.indent;
        } else {
            self.column += 1;
        }
    }

    fn pass(&mut self, start: usize, end: usize) -> usize {
        self.column += end - start;
        end
    }
}
