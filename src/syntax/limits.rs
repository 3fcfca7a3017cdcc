//! How large a model may be. Each limit is far above real models, and keeps a hostile or mistaken
//! one from exhausting the stack, the memory or the analyst's patience.

/// The bytes of a file together with all that it includes.
pub const FILE_BYTES: usize = 64 << 20;
/// The words and lists written in those files, apart from what top-level comments hold.
pub const ITEMS: usize = 250_000;
/// Lists within lists, whether written or made by macros.
pub const NESTING: usize = 200;
/// The depth of a term, in which each further part of a concatenation is a level.
pub const TERM_DEPTH: usize = 400;
/// Times that one macro call may expand into another.
pub const MACRO_STEPS: usize = 1000;
/// The items that all macro calls together may produce.
pub const MACRO_ITEMS: usize = 250_000;
/// Files within files.
pub const INCLUDE_DEPTH: usize = 16;
/// Inclusions in all.
pub const INCLUDES: usize = 1000;
/// The variables of a form, events of a role, roles of a protocol or strands of a skeleton.
pub const MEMBERS: usize = 1000;
/// The events of all the strands of a skeleton.
pub const NODES: usize = 10_000;
/// The greatest numeral.
pub const NUMERAL: usize = 1_000_000_000;
/// The faults of syntax after which reading gives up.
pub const ERRORS: usize = 20;
/// The faulty definitions, problems and goals after which a model is refused whole.
pub const FAULTS: usize = 1000;
/// The equations of a protocol, the symbols of one side of one or of a variant, and the variants
/// beyond one for each equation.
pub const EQUATIONS: usize = 100;
pub const EQUATION_SYMBOLS: usize = 100;
pub const VARIANTS: usize = 60;
