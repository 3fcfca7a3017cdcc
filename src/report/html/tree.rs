//! A search as data for `tree.js`, which draws a skeleton only when it is looked at.
//!
//! Skeletons have most of their strands and sentences in common, so each distinct string or list
//! is stored once in a pool, and everything refers to it by its position there.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};

use crate::report::markup::Markup;
use crate::report::picture::{Cell, Column, Diagram, Flow};
use crate::report::words::{count, steps};
use crate::search::{Fate, Label};
use crate::verdict::Search;

/// How many skeletons are put into words at once.
const BATCH: usize = 512;

pub fn write(page: &mut Markup, search: &Search) {
    let mut pool = Pool::default();
    let labels: Vec<Label> = (0..search.derivation.len()).collect();
    let mut skeletons = Vec::new();
    for batch in labels.chunks(BATCH) {
        let entries: Vec<Entry> =
            batch.par_iter().map(|&label| Entry::new(search, label)).collect();
        skeletons.extend(entries.into_iter().map(|entry| entry.record(search, &mut pool)));
    }
    let flows = Flow::ALL.map(Flow::name);
    let pool: Vec<Value> = pool.0.into_iter().map(Item::into_json).collect();
    page.element("details", &[("class", &"search")], |details| {
        details.leaf("summary", &[], &format!("Search tree: {}", count(labels.len(), "skeleton")));
        details.literal(include_str!("browser.html"));
        details.json(&json!({ "flows": flows, "pool": pool, "skeletons": skeletons }));
    });
}

#[derive(PartialEq, Eq, Hash)]
enum Item {
    Text(String),
    Numbers(Vec<usize>),
}

impl Item {
    fn into_json(self) -> Value {
        match self {
            Item::Text(text) => text.into(),
            Item::Numbers(numbers) => numbers.into(),
        }
    }
}

#[derive(Default)]
struct Pool(IndexSet<Item, FxBuildHasher>);

impl Pool {
    fn text(&mut self, text: impl Into<String>) -> usize {
        self.0.insert_full(Item::Text(text.into())).0
    }

    fn numbers(&mut self, numbers: Vec<usize>) -> usize {
        self.0.insert_full(Item::Numbers(numbers)).0
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        add: fn(&mut Self, T) -> usize,
    ) -> usize {
        let positions = items.into_iter().map(|item| add(self, item)).collect();
        self.numbers(positions)
    }

    fn cell(&mut self, Cell { look, caption, text }: Cell) -> usize {
        self.list([look.name().into(), caption, text], |pool, text: String| pool.text(text))
    }

    /// Its cells, the head first, and then their rows.
    fn column(&mut self, column: Column) -> usize {
        let cells = self.list([column.head].into_iter().chain(column.cells), Pool::cell);
        let rows = self.numbers(column.rows);
        self.numbers(vec![cells, rows])
    }
}

struct Entry<'a> {
    label: Label,
    diagram: Diagram<'a>,
    /// Its origin, its test and its fate.
    sentences: [String; 3],
    /// The legend, and then the assumptions.
    notes: Vec<String>,
}

impl<'a> Entry<'a> {
    fn new(search: &'a Search, label: Label) -> Self {
        let vertex = search.derivation.vertex(label);
        let diagram = Diagram::new(&search.problem.protocol, &vertex.skeleton, &vertex.unrealized);
        let cast = &diagram.cast;
        let test = steps::test(cast, vertex).unwrap_or_default();
        let sentences = [steps::origin(search, vertex), test, steps::fate(search, label, cast)];
        let mut notes = cast.notation.legend();
        notes.extend(cast.assumptions().map(|assumed| format!("Assuming {assumed}.")));
        Entry { label, diagram, sentences, notes }
    }

    /// The parent, and then positions in the pool. `Search.skeleton` in `tree.js` reads this.
    fn record(self, search: &Search, pool: &mut Pool) -> Value {
        let vertex = search.derivation.vertex(self.label);
        let kind = match vertex.fate {
            Fate::Shape => "shape",
            Fate::Settled => "settled",
            Fate::Cut(_) | Fate::Queued | Fate::Skipped => "unexplored",
            _ if steps::is_dead(search, self.label) => "dead",
            _ => "",
        };
        let arrows = self.diagram.arrows.iter().map(|arrow| {
            let (from, to) = (arrow.from, arrow.to);
            vec![from.0, from.1, to.0, to.1, arrow.flow as usize, arrow.lane]
        });
        let mut record = vec![vertex.parent.unwrap_or(0), pool.text(kind)];
        record.extend(self.sentences.map(|sentence| pool.text(sentence)));
        record.extend([
            pool.numbers(search.derivation.seen(self.label)),
            pool.list(arrows, Pool::numbers),
            pool.list(self.diagram.columns, Pool::column),
            pool.list(self.notes, |pool, note| pool.text(note)),
        ]);
        record.into()
    }
}
