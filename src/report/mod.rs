//! One renderer for each format, all over one `Analysis`.

pub mod cpsa;
mod notation;
pub mod sas;
mod skeleton_form;
pub mod text;
mod words;
