//! One renderer for each format, all over one `Analysis`.

pub mod cpsa;
pub mod dot;
pub mod html;
pub mod json;
mod markup;
mod picture;
pub mod sas;
pub mod scyther;
pub mod skeleton_form;
pub mod strength;
pub mod svg;
pub mod text;
pub mod words;
