//! One renderer for each format, all over one `Analysis`.

pub mod cpsa;
pub mod sas;
mod skeleton_form;
