//! The keys that each form reads.

use crate::syntax::Sexp;

/// The keys with which an analysis describes a skeleton that it prints. The next one restates them.
pub const PRINTED_KEYS: [&str; 24] = [
    "traces",
    "label",
    "parent",
    "operation",
    "seen",
    "seen-ops",
    "strand-map",
    "unrealized",
    "realized",
    "shape",
    "maps",
    "origs",
    "ugens",
    "satisfies",
    "satisfies-all",
    "rule",
    "dead",
    "preskeleton",
    "fringe",
    "aborted",
    "pov",
    "strands",
    "new",
    "nodes",
];

/// A form that has keyed clauses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Herald,
    Protocol,
    Role,
    Rule,
    Skeleton,
    Goal,
}

impl Form {
    pub const ALL: [Form; 6] =
        [Form::Role, Form::Skeleton, Form::Protocol, Form::Herald, Form::Goal, Form::Rule];

    pub fn keyword(self) -> &'static str {
        match self {
            Form::Herald => "herald",
            Form::Protocol => "defprotocol",
            Form::Role => "defrole",
            Form::Rule => "defrule",
            Form::Skeleton => "defskeleton",
            Form::Goal => "defgoal",
        }
    }

    /// The keys that have an effect in this form.
    #[rustfmt::skip]
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Form::Herald => &[
                "algebra", "lang", "limit", "bound", "depth", "margin", "expand", "noisochk",
                "check-nonces", "try-old-strands", "reverse-nodes", "goals-sat", "max-runs",
                "passive",
            ],
            Form::Protocol => &["defrole", "defrule", "lang", "leak-old"],
            Form::Role => &[
                "vars", "trace", "non-orig", "pen-non-orig", "uniq-orig", "uniq-gen", "absent",
                "conf", "auth", "facts", "own-facts", "assume", "gen-st", "priority",
                "reverse-search", "claims",
                "actor", "long-term", "clone-of", "labels",
            ],
            Form::Rule => &[],
            Form::Skeleton => &[
                "vars", "defstrand", "defstrandmax", "deflistener", "precedes", "leads-to",
                "non-orig", "pen-non-orig", "uniq-orig", "uniq-gen", "absent", "precur", "conf",
                "auth", "facts", "gen-st", "priority", "goals",
            ],
            Form::Goal => &["forall"],
        }
    }

    pub fn reads(self, clause: &Sexp) -> bool {
        clause.head().is_some_and(|key| self.keys().contains(&key))
    }
}
