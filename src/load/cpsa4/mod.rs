//! The reader of our own language, which is CPSA 4's with claims, `defprot` and the sort `base`.
//! It knows the keywords and the shape of each form, and nothing of what a name refers to.

mod bases;
mod claims;
mod clauses;
mod defprot;
mod formulas;
mod herald;
mod ignored;
mod problem;
mod protocol;
mod statements;

use rustc_hash::FxHashMap;

use self::bases::Bases;
pub use self::clauses::gather_symbols;
use self::clauses::{language, name_of};
use self::ignored::Form;
pub use self::statements::is_statement;
use super::draft::{Definition, Draft, Problem};
use super::faults::unknown;
use crate::algebra::Symbol;
use crate::syntax::{self, Diagnostic, Result, Sexp};

const TOP_LEVEL: [&str; 8] = [
    "defprotocol",
    "defprot",
    "defskeleton",
    "defgoal",
    "defmacro",
    "include",
    "herald",
    "comment",
];

/// Reads a model. A fault costs only the top-level form that it is in.
pub fn read(written: syntax::Forms) -> Draft {
    let forms = written.forms.iter().cloned().map(Ok).collect();
    read_restated(written, forms)
}

/// Reads a model of another language, given each of its forms in ours or why that cannot be.
pub fn read_restated(written: syntax::Forms, restated: Vec<Result<Sexp>>) -> Draft {
    let syntax::Forms { forms, herald, start, includes, remarks, errors } = written;
    let mut reader = Reader::default();
    reader.draft.errors = errors;
    if let Some(Err(error)) = herald.as_ref().map(|herald| reader.herald(herald)) {
        reader.draft.definitions.push(Definition::Unreadable(error, None));
    }
    let mut faults = 0;
    let pairs = forms.iter().zip(&restated);
    for (form, restated) in pairs.filter(|(form, _)| !form.is("comment") && !form.is("herald")) {
        let definition = match restated {
            Ok(restated) => reader.definition(restated).unwrap_or_else(|it| unreadable(form, it)),
            Err(error) if form.is("defprotocol") || form.is("defprot") => {
                unreadable(form, error.clone())
            }
            Err(error) => Definition::Unnamed(error.clone()),
        };
        faults += usize::from(definition.is_faulty());
        let lemmas = match &definition {
            Definition::Protocol(protocol) => protocol::lemma_goals(protocol),
            _ => Vec::new(),
        };
        reader.draft.definitions.push(definition);
        reader.draft.definitions.extend(lemmas.into_iter().map(Definition::Problem));
        if faults > syntax::limits::FAULTS {
            let error = form.error("too many faults to read on");
            reader.draft.definitions.push(Definition::Unreadable(error, None));
            break;
        }
    }
    let forms: Vec<Sexp> = restated.into_iter().flatten().collect();
    reader.draft.ignored.extend(ignored::late_heralds(&forms, herald.as_ref()));
    Draft { start, includes, herald, forms, remarks, ..reader.draft }
}

/// A top-level form, as a `defprotocol` if it is in Alice-and-Bob form.
pub fn spelled_out(form: &Sexp) -> Result<Sexp> {
    if form.is("defprot") {
        defprot::translate(form).map(defprot::trimmed)
    } else {
        Ok(form.clone())
    }
}

#[derive(Default)]
struct Reader {
    draft: Draft,
    /// The herald's `lang` clauses.
    language: Vec<Sexp>,
    /// The `base` variables of the latest protocol of each name.
    bases: FxHashMap<&'static str, Bases>,
}

impl Reader {
    fn herald(&mut self, herald: &Sexp) -> Result<()> {
        self.draft.options = herald::options(herald)?;
        self.draft.ignored.extend(ignored::clauses(Form::Herald, herald));
        let clauses = herald.args().iter().filter(|item| item.is("lang"));
        self.draft.language = language(clauses.clone())?;
        self.language = clauses.cloned().collect();
        Ok(())
    }

    fn definition(&mut self, form: &Sexp) -> Result<Definition> {
        match form.head() {
            Some("defprotocol") => self.protocol(form),
            Some("defprot") => self.protocol(&defprot::translate(form)?),
            Some("defskeleton") => Ok(self.problem(form, Form::Skeleton)),
            Some("defgoal") => Ok(self.problem(form, Form::Goal)),
            _ => Err(not_a_definition(form)),
        }
    }

    fn protocol(&mut self, form: &Sexp) -> Result<Definition> {
        let bases = Bases::of_protocol(form);
        let protocol = protocol::read(form, &bases, &self.language)?;
        self.draft.ignored.extend(ignored::in_protocol(&protocol.source));
        self.bases.insert(protocol.name.as_str(), bases);
        Ok(Definition::Protocol(protocol))
    }

    fn problem(&mut self, form: &Sexp, kind: Form) -> Definition {
        let bases = match name_of(form, "the name of a protocol") {
            Ok(name) => self.bases.get(name),
            Err(error) => return Definition::Unnamed(error),
        };
        let mut annotations = Vec::new();
        let question = bases.unwrap_or(&Bases::default()).translate(form).and_then(|form| {
            self.draft.ignored.extend(ignored::clauses(kind, &form));
            annotations = problem::annotations(&form, kind);
            if kind == Form::Goal { problem::goals(&form) } else { problem::skeleton(&form) }
        });
        let (protocol, at) = (form.args()[0].clone(), form.span().clone());
        Definition::Problem(Problem { protocol, question, lemma: None, annotations, at })
    }
}

fn unreadable(form: &Sexp, error: Diagnostic) -> Definition {
    let is_protocol = form.is("defprotocol") || form.is("defprot");
    let name = form.args().first().and_then(Sexp::symbol).filter(|_| is_protocol);
    Definition::Unreadable(error, name.map(Symbol::new))
}

fn not_a_definition(form: &Sexp) -> Diagnostic {
    match form.head() {
        Some(keyword @ ("defmacro" | "include")) => {
            form.error(format!("a macro cannot produce `{keyword}`"))
        }
        Some(
            keyword @ ("defrole" | "defrule" | "deflemma" | "defequation" | "defstrand"
            | "deflistener"),
        ) => form
            .error(format!("`{keyword}` is outside the form that should hold it"))
            .with_help("an extra `)` above may have closed that form too early"),
        Some("defpreskeleton") => form.items()[0]
            .error("`defpreskeleton` is the old name of `defskeleton`")
            .with_help("write `defskeleton`, or pass `--cpsa3`")
            .replacing("defskeleton"),
        Some(_) => unknown("top-level form", &form.items()[0], TOP_LEVEL),
        None => form
            .error("expected a form such as `(defprotocol ...)` or `(defskeleton ...)`")
            .with_help("start a remark with `;`"),
    }
}
