//! Clauses that are legal, as any unknown key is, but were surely meant to have an effect.

use crate::load::draft::Ignored;
use crate::load::faults::closest;
use crate::model::Assumed;
use crate::syntax::{Diagnostic, Sexp};

pub fn in_protocol(protocol: &Sexp) -> impl Iterator<Item = Ignored> {
    let inner = protocol.args().iter().filter_map(|clause| match clause.head() {
        Some("defrole") => Some(clauses(Form::Role, clause)),
        Some("defrule" | "deflemma") => Some(clauses(Form::Rule, clause)),
        _ => None,
    });
    clauses(Form::Protocol, protocol).chain(inner.flatten())
}

pub fn clauses(form: Form, written: &Sexp) -> impl Iterator<Item = Ignored> {
    // A rule's name and sentence come before its clauses.
    let clauses = written.args().iter().skip(if form == Form::Rule { 2 } else { 0 });
    let unread = clauses.filter(move |clause| !form.reads(clause)).filter_map(move |clause| {
        let key = clause.head().filter(|&key| match form {
            _ if key == "comment" => false,
            Form::Protocol => key != "defgenrule",
            Form::Skeleton => !PRINTED_KEYS.contains(&key),
            _ => true,
        })?;
        let warning = warning(form, key, &clause.items()[0])?;
        let is_question = form != Form::Rule && asks(clause) || has_question(clause);
        Some(Ignored { warning, is_question })
    });
    unread.chain(repeats(form, written))
}

/// CPSA reads only the first `vars` and the first `trace`.
fn repeats(form: Form, written: &Sexp) -> impl Iterator<Item = Ignored> {
    let keys = ["vars", "trace"].into_iter().filter(move |key| form.keys().contains(key));
    keys.flat_map(|key| {
        written.args().iter().filter(move |clause| clause.is(key)).skip(1).map(move |clause| {
            let warning = clause.warning(format!("this second `{key}` clause is ignored"));
            Ignored { warning: warning.with_help("merge it into the first"), is_question: false }
        })
    })
}

/// The options of each herald among `forms` other than the one that is `heeded`.
pub fn late_heralds(forms: &[Sexp], heeded: Option<&Sexp>) -> Vec<Ignored> {
    let is_heeded = |clause: &Sexp| {
        heeded.into_iter().flat_map(Sexp::args).any(|other| other.to_string() == clause.to_string())
    };
    let is_option = |clause: &&Sexp| Form::Herald.reads(clause) && !clause.is("algebra");
    let ignored = |herald: &Sexp| {
        let option = herald.args().iter().filter(is_option).find(|it| !is_heeded(it))?;
        let warning = option
            .warning("this option is ignored, because its herald does not open the model")
            .with_help("put one `herald` first in the main file");
        Some(Ignored { warning, is_question: false })
    };
    let heralds = forms.iter().filter(|form| form.is("herald"));
    heralds.skip(usize::from(heeded.is_some())).filter_map(ignored).collect()
}

/// Whether a clause poses a question, or would if its key were spelled right.
fn asks(clause: &Sexp) -> bool {
    let keys = [
        "defskeleton",
        "defgoal",
        "deflemma",
        "goals",
        "forall",
        "claims",
        "secret",
        "agree",
        "injective-agree",
    ];
    clause.head().is_some_and(|key| closest(key, keys).is_some())
}

/// Whether a clause is or holds a problem, or a role's claims.
fn has_question(clause: &Sexp) -> bool {
    ["defskeleton", "defgoal", "claims"].iter().any(|key| clause.is(key))
        || !clause.is("comment") && clause.args().iter().any(has_question)
}

fn warning(form: Form, key: &str, written: &Sexp) -> Option<Diagnostic> {
    let keyword = form.keyword();
    if let Some(instead) = from_cpsa3(key, form) {
        let message = format!("`{key}` is a declaration of CPSA 3, and is ignored");
        return Some(
            written.warning(message).with_help(format!("pass `--cpsa3` to read it, or {instead}")),
        );
    }
    if let Some(home) = home(key, form) {
        let message = format!("this `{key}` is ignored, because it is inside a `{keyword}`");
        return Some(written.warning(message).with_help(home));
    }
    let as_key =
        Assumed::ALL.into_iter().find(|kind| kind.predicate() == Some(key)).map(Assumed::key);
    let meant = as_key.filter(|key| form.keys().contains(key));
    let elsewhere = ["defskeleton", "defgoal"];
    let meant = meant.or_else(|| closest(key, form.keys().iter().copied().chain(elsewhere)))?;
    let message = format!("unknown key `{key}` is ignored");
    Some(written.warning(message).suggesting(meant))
}

/// Where a key that means nothing in `form` does belong.
fn home(key: &str, form: Form) -> Option<String> {
    let home = match (key, form) {
        (
            "defskeleton" | "defgoal" | "defprotocol" | "defprot" | "defmacro" | "include"
            | "herald",
            _,
        ) => {
            return Some(format!(
                "close the `{}` before it, so that it is at the top level",
                form.keyword()
            ));
        }
        ("send" | "recv" | "load" | "stor" | "rely" | "guar" | "guarantee" | "cheq", _) => {
            "a role's `trace`"
        }
        ("secret" | "agree" | "injective-agree", _) => "a role's `(claims ...)`",
        ("forall", Form::Skeleton) => "`(goals ...)`",
        ("forall", Form::Rule) => "a `defrule` of its own",
        _ => {
            let homes = Form::ALL.into_iter().filter(|other| other.keys().contains(&key));
            let homes: Vec<String> =
                homes.map(|other| format!("a `{}`", other.keyword())).collect();
            return (!homes.is_empty()).then(|| format!("move it into {}", homes.join(" or ")));
        }
    };
    Some(format!("move it into {home}"))
}

/// What to write in place of one of CPSA 3's declarations.
fn from_cpsa3(key: &str, form: Form) -> Option<&'static str> {
    if !matches!(form, Form::Role | Form::Skeleton) {
        return None;
    }
    Some(match key {
        "neq" | "neqlist" => "write `(facts (neq X Y))` for each pair",
        "eq" => "use one variable for both, or in a role write `(assume (= X Y))`",
        "fn-of" => {
            "write `(facts (F X Y))`, and a `defrule` by which `(fact F x y)` and `(fact F x z)` imply `(= y z)`"
        }
        "lt" => {
            "write `(facts (lt X Y))`, and `defrule`s that make `lt` transitive and `(fact lt x x)` false"
        }
        "subsort" => "declare a sort of atoms with `(lang (NAME atom))`",
        "ind-zero" | "ind-zero-in" => "write `(absent (VARIABLE EXPONENT))`",
        "decl" => "state it with `(facts ...)`, and give it meaning with a `defrule`",
        "leadsto" if form == Form::Skeleton => "write `leads-to`",
        _ => return None,
    })
}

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
            Form::Protocol => &["defrole", "defrule", "deflemma", "defequation", "lang", "leak-old"],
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
