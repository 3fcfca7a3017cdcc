//! The parts of a diagram: columns of cells, and arrows between them.

pub struct Column {
    pub head: Cell,
    pub cells: Vec<Cell>,
    /// The row of each cell.
    pub rows: Vec<usize>,
}

pub struct Cell {
    pub look: Look,
    pub caption: String,
    /// A line feed starts a paragraph.
    pub text: String,
}

/// Each has an outline of its own and a caption that names it, so none depends on colour.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Title,
    Note,
    Strand,
    PointOfView,
    Listener,
    Send,
    Receive,
    State,
    Unrealized,
    /// The head of the adversary's column, and what it does.
    Adversary,
    Work,
    Reveal,
    Disclosure,
}

impl Look {
    pub fn name(self) -> &'static str {
        match self {
            Look::Title => "title",
            Look::Note => "note",
            Look::Strand => "strand",
            Look::PointOfView => "viewpoint",
            Look::Listener => "listener",
            Look::Send => "send",
            Look::Receive => "recv",
            Look::State => "state",
            Look::Unrealized => "unrealized",
            Look::Adversary => "adversary",
            Look::Work => "doing",
            Look::Reveal => "reveal",
            Look::Disclosure => "disclosure",
        }
    }
}

/// A column, and a position in it.
pub type Place = (usize, usize);

pub struct Arrow {
    pub from: Place,
    pub to: Place,
    pub flow: Flow,
    /// Where it runs down the gutter beside its target, counting from the left.
    pub lane: usize,
}

impl Arrow {
    /// The gutter beside its target, numbered as the column on the gutter's left.
    pub fn gutter(&self) -> usize {
        self.to.0 - usize::from(self.from.0 < self.to.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Delivered,
    Changed,
    Stored,
    Ordered,
    Taken,
    Supplied,
}

impl Flow {
    pub const ALL: [Flow; 6] =
        [Flow::Delivered, Flow::Changed, Flow::Stored, Flow::Ordered, Flow::Taken, Flow::Supplied];

    pub fn name(self) -> &'static str {
        match self {
            Flow::Delivered => "delivered",
            Flow::Changed => "changed",
            Flow::Stored => "stored",
            Flow::Ordered => "ordered",
            Flow::Taken => "taken",
            Flow::Supplied => "supplied",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Flow::Delivered => "arrives unchanged",
            Flow::Changed => "changed by the adversary",
            Flow::Stored => "stored, then loaded",
            Flow::Ordered => "only comes before",
            Flow::Taken => "taken by the adversary",
            Flow::Supplied => "sent by the adversary",
        }
    }
}
