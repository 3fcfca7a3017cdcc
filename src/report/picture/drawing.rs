//! Coordinates for diagrams and their captions, stacked down a page. All text is in a fixed-width
//! font, so its size is known without measuring.

use super::parts::Arrow;
use super::{Cell, Column, Diagram, Figure, Flow, Look};
use crate::report::words::{width, wrap};

pub const FONT_SIZE: usize = 13;
const CHAR_WIDTH: usize = 8;
pub const LINE_HEIGHT: usize = 16;
/// Between an outline and its text.
pub const PADDING: usize = 6;

const MARGIN: usize = 16;
const ROW_GAP: usize = 14;
const GUTTER: usize = 44;
const LANE: usize = 9;
const KEYS_IN_A_ROW: usize = 3;
/// The most characters on a line of a cell, and the fewest that a column has room for.
const CELL_ROOM: usize = 32;
const LEAST_CELL_ROOM: usize = 18;
/// The adversary's cells have sentences in them.
const ADVERSARY_ROOM: usize = 44;
/// Notes run as wide as their diagram, within these numbers of characters.
const NOTE_ROOM: [usize; 2] = [84, 130];

const TITLE_ROOM: usize = 90;

/// Distances from the left and from the top.
pub type Point = (usize, usize);

#[derive(Default)]
pub struct Drawing {
    pub plates: Vec<Plate>,
    pub wires: Vec<Wire>,
    /// How far down the page is filled.
    depth: usize,
}

/// Some lines of text, with the outline that their look calls for.
pub struct Plate {
    pub look: Look,
    pub corner: Point,
    pub size: Point,
    pub caption: Vec<String>,
    pub lines: Vec<String>,
}

/// A line from one plate to another, given by their positions in the drawing.
pub struct Wire {
    pub ends: (usize, usize),
    /// Each segment is level or upright.
    pub points: Vec<Point>,
    /// The line along a strand has none.
    pub flow: Option<Flow>,
}

impl Plate {
    fn new(look: Look, caption: &str, text: &str, room: usize) -> Self {
        let broken = |text: &str| -> Vec<String> {
            // The paragraphs of the adversary's work hang, to show where each starts.
            if look == Look::Work && caption.is_empty() {
                let lines = text.lines().flat_map(|it| wrap(it, room - 2).into_iter().zip(0..));
                return lines
                    .map(|(line, n)| format!("{} {line}", if n == 0 { '-' } else { ' ' }))
                    .collect();
            }
            if text.is_empty() { Vec::new() } else { wrap(text, room) }
        };
        let (caption, lines) = (broken(caption), broken(text));
        let widest = caption.iter().chain(&lines).map(|line| width(line)).max().unwrap_or(0);
        let height = (caption.len() + lines.len()).max(1) * LINE_HEIGHT;
        let size = (widest * CHAR_WIDTH + 2 * PADDING, height + 2 * PADDING);
        Plate { look, corner: (0, 0), size, caption, lines }
    }

    fn of_cell(cell: &Cell, room: usize) -> Self {
        Plate::new(cell.look, &cell.caption, &cell.text, room)
    }

    fn right(&self) -> usize {
        self.corner.0 + self.size.0
    }

    fn bottom(&self) -> usize {
        self.corner.1 + self.size.1
    }

    /// The height at which arrows meet it, the same for a whole row.
    fn level(&self) -> usize {
        self.corner.1 + PADDING + LINE_HEIGHT
    }
}

impl Drawing {
    pub fn size(&self) -> Point {
        (self.plates.iter().map(Plate::right).max().unwrap_or(0) + MARGIN, self.depth + 2 * MARGIN)
    }

    pub fn add_figure(&mut self, figure: &Figure) {
        self.depth += if self.depth > 0 { 2 * MARGIN } else { 0 };
        self.add_note(Look::Title, &figure.title, TITLE_ROOM);
        self.depth += ROW_GAP;
        let room = self.add_diagram(&figure.diagram) / CHAR_WIDTH;
        for note in figure.notes() {
            self.add_note(Look::Note, &note, room.clamp(NOTE_ROOM[0], NOTE_ROOM[1]));
        }
    }

    pub fn add_note(&mut self, look: Look, text: &str, room: usize) {
        let (caption, text) = if look == Look::Title { (text, "") } else { ("", text) };
        let corner = (MARGIN - PADDING, MARGIN + self.depth);
        let plate = Plate { corner, ..Plate::new(look, caption, text, room) };
        self.depth += plate.size.1 - PADDING - PADDING / 2;
        self.plates.push(plate);
    }

    /// Explains the kinds of arrow that have been drawn.
    pub fn add_key(&mut self) {
        let is_used = |flow: &Flow| self.wires.iter().any(|wire| wire.flow == Some(*flow));
        let used: Vec<Flow> = Flow::ALL.into_iter().filter(is_used).collect();
        let (mut left, mut top) = (MARGIN, MARGIN + self.depth + ROW_GAP);
        for (position, flow) in used.into_iter().enumerate() {
            if position == KEYS_IN_A_ROW {
                (left, top) = (MARGIN, MARGIN + self.depth);
            }
            let level = top + PADDING + LINE_HEIGHT / 2;
            let start = Plate::new(Look::Note, "", "", CELL_ROOM);
            let label = Plate::new(Look::Note, "", flow.meaning(), CELL_ROOM);
            let label = Plate { corner: (left + GUTTER, top), ..label };
            let ends = (self.plates.len(), self.plates.len() + 1);
            let points = vec![(left, level), (left + GUTTER, level)];
            self.wires.push(Wire { ends, points, flow: Some(flow) });
            let corner = (left - start.size.0, top);
            (left, self.depth) = (label.right() + MARGIN, label.bottom() - MARGIN);
            self.plates.extend([Plate { corner, ..start }, label]);
        }
    }

    /// Gives the width of the diagram.
    pub fn add_diagram(&mut self, diagram: &Diagram) -> usize {
        let columns: Vec<Vec<Plate>> = diagram.columns.iter().map(plates).collect();
        // The heads have a row of their own, above the others.
        let rows = |column: &Column| {
            [0].into_iter().chain(column.rows.iter().map(|row| row + 1)).collect()
        };
        let rows: Vec<Vec<usize>> = diagram.columns.iter().map(rows).collect();
        let mut heights = vec![0; rows.iter().flatten().max().map_or(0, |last| last + 1)];
        for (plate, &row) in columns.iter().flatten().zip(rows.iter().flatten()) {
            heights[row] = heights[row].max(plate.size.1 + ROW_GAP);
        }
        let mut tops = Vec::new();
        for height in heights {
            tops.push(MARGIN + self.depth);
            self.depth += height;
        }
        let (mut left, mut heads) = (MARGIN, Vec::new());
        for (number, (column, rows)) in columns.into_iter().zip(rows).enumerate() {
            heads.push(self.plates.len());
            let right = self.add_column(column, left, rows.iter().map(|&row| tops[row]));
            let beside = diagram.arrows.iter().filter(|arrow| arrow.gutter() == number);
            left = right + GUTTER + LANE * beside.map(|arrow| arrow.lane).max().unwrap_or(0);
        }
        diagram.arrows.iter().for_each(|arrow| self.add_arrow(diagram, arrow, &heads));
        left.saturating_sub(MARGIN + GUTTER)
    }

    /// Gives the right edge of the column.
    fn add_column(
        &mut self,
        column: Vec<Plate>,
        left: usize,
        tops: impl Iterator<Item = usize>,
    ) -> usize {
        let breadth = column.iter().map(|plate| plate.size.0).max().unwrap_or(0);
        let (first, middle) = (self.plates.len(), left + breadth / 2);
        for (plate, top) in column.into_iter().zip(tops) {
            if let Some(above) = self.plates[first..].last() {
                let ends = (self.plates.len() - 1, self.plates.len());
                let points = vec![(middle, above.bottom()), (middle, top)];
                self.wires.push(Wire { ends, points, flow: None });
            }
            self.plates.push(Plate { corner: (left, top), size: (breadth, plate.size.1), ..plate });
        }
        left + breadth
    }

    fn add_arrow(&mut self, diagram: &Diagram, arrow: &Arrow, heads: &[usize]) {
        let ends = (heads[arrow.from.0] + 1 + arrow.from.1, heads[arrow.to.0] + 1 + arrow.to.1);
        let (source, target) = (&self.plates[ends.0], &self.plates[ends.1]);
        let (start, end) = if arrow.from.0 < arrow.to.0 {
            (source.right(), target.corner.0)
        } else {
            (source.corner.0, target.right())
        };
        let mut points = vec![(start, source.level())];
        if diagram.row(arrow.from) != diagram.row(arrow.to) {
            let lane = self.plates[heads[arrow.gutter()]].right() + GUTTER / 2 + LANE * arrow.lane;
            points.extend([(lane, source.level()), (lane, target.level())]);
        }
        points.push((end, target.level()));
        self.wires.push(Wire { ends, points, flow: Some(arrow.flow) });
    }
}

/// The head of a column and then its cells. The bindings wrap to the width of the messages.
fn plates(column: &Column) -> Vec<Plate> {
    let room = if column.head.look == Look::Adversary { ADVERSARY_ROOM } else { CELL_ROOM };
    let cells: Vec<Plate> = column.cells.iter().map(|cell| Plate::of_cell(cell, room)).collect();
    let needs = cells.iter().map(|plate| (plate.size.0 - 2 * PADDING) / CHAR_WIDTH);
    let squarish = width(&column.head.text) / 3;
    let room = needs.chain([width(&column.head.caption), squarish]).max().unwrap_or(0);
    let head = Plate::of_cell(&column.head, room.clamp(LEAST_CELL_ROOM, CELL_ROOM));
    [head].into_iter().chain(cells).collect()
}
