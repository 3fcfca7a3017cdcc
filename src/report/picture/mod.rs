//! Strand diagrams, the same in every format.
//!
//! A `Figure` says what to show. Its `Diagram` has the boxes and arrows, each in its place on a
//! grid, and a `Drawing` gives them coordinates.

mod attack;
mod diagram;
mod drawing;
mod figure;
mod page;
mod parts;

pub use diagram::Diagram;
pub use drawing::{Drawing, FONT_SIZE, LINE_HEIGHT, PADDING, Plate, Point, Wire};
pub use figure::{Figure, of_problem};
pub use page::{draw, files, whole};
pub use parts::{Cell, Column, Flow, Look};
