//! Terms as results print them. Unlike a model's, they may name the points of stores, strands,
//! and the notices behind `leak-old`.

use rustc_hash::FxHashMap;

use crate::algebra::{Op, Opening, Sort, Symbol, Term, Var};
use crate::load::{Operator, Signature};
use crate::model::Protocol;
use crate::syntax::{Diagnostic, Result, Sexp, Value, read_text};

/// Far deeper than a search goes, and shallow enough to walk recursively.
const MAX_DEPTH: usize = 10_000;

/// The sorts, operators and variables of one skeleton.
pub struct Vocabulary {
    signature: Signature,
    /// Whether a sort or an operator that the signature lacks stands for itself.
    is_open: bool,
    vars: FxHashMap<String, Var>,
}

impl Vocabulary {
    pub fn of(protocol: &Protocol) -> Result<Self> {
        let declared = protocol.source.args().iter().filter(|clause| clause.is("lang"));
        let signature = Signature::declared(declared)?;
        Ok(Vocabulary { signature, is_open: false, vars: FxHashMap::default() })
    }

    /// For terms whose protocol is unknown. They can be compared, but not reasoned about.
    pub fn open() -> Result<Self> {
        Ok(Vocabulary {
            signature: Signature::declared([])?,
            is_open: true,
            vars: FxHashMap::default(),
        })
    }

    pub fn declare(&mut self, name: &str, written: &Sexp) -> Result<()> {
        let sort = match (self.signature.sort(written), written.symbol()) {
            // It may be a sort of keys; if it is not, no term inverts it.
            (Err(_), Some(sort)) if self.is_open => Sort::Asymmetric(Symbol::new(sort)),
            (sort, _) => sort?,
        };
        let var = Var::new(self.vars.len(), sort, Symbol::new(name));
        match self.vars.insert(name.into(), var) {
            Some(_) => Err(written.error(format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    pub fn term(&self, written: &Sexp) -> Result<Term> {
        self.term_at(written, 0)
    }

    pub fn fact(&self, written: &Sexp) -> Result<Term> {
        let name = written.head().ok_or_else(|| malformed(written))?;
        Ok(Term::app(Op::Fact(Symbol::new(name)), &self.terms(written.args(), 0)?))
    }

    fn term_at(&self, written: &Sexp, depth: usize) -> Result<Term> {
        match written.value() {
            _ if depth > MAX_DEPTH => Err(written.error("a term is too deep")),
            Value::Symbol(name) => match self.vars.get(&**name) {
                Some(var) => Ok(var.term()),
                None => Err(written.error(format!("undeclared variable `{name}`"))),
            },
            Value::Text(text) => Ok(Term::tag(Symbol::new(text))),
            Value::Number(_) => numeral(written).map(Term::strand),
            Value::List { .. } => self.application(written, depth),
        }
    }

    fn terms(&self, written: &[Sexp], depth: usize) -> Result<Vec<Term>> {
        written.iter().zip(depth + 1..).map(|(item, depth)| self.term_at(item, depth)).collect()
    }

    fn application(&self, form: &Sexp, depth: usize) -> Result<Term> {
        let head = form.head().ok_or_else(|| malformed(form))?;
        let is_private = |item: &Sexp| item.is("private") && item.args().is_empty();
        let term = match form.args() {
            [number] if head == "idx" && number.number().is_some() => {
                Some(Term::index(numeral(number)?))
            }
            [] if head == "private" => Some(Term::app(Op::Private, &[])),
            [.., key] if is_private(key) => {
                // The operator of a notice is several words, so that no model can spell it.
                let words: Vec<&str> = form.items().iter().map_while(Sexp::symbol).collect();
                let args = self.terms(&form.items()[words.len()..], depth)?;
                encryption(Op::Enc(Symbol::new(&words.join(" ")), Opening::Inverse), &args)
            }
            args => self.apply(form, head, &self.terms(args, depth)?)?,
        };
        term.ok_or_else(|| malformed(form))
    }

    /// None if the arguments do not suit the operator.
    fn apply(&self, form: &Sexp, head: &str, args: &[Term]) -> Result<Option<Term>> {
        Ok(match head {
            "cat" => Term::cat(args),
            "pubk" | "privk" | "invk" | "ltk" | "bltk" => key(head, args),
            "gen" | "exp" | "one" | "rec" | "mul" => {
                group_term(head, args).filter(|term| !term.is_oversized())
            }
            _ => match self.signature.operator(&form.items()[0]) {
                Ok((name, Operator::Enc(keyed))) => {
                    encryption(Op::Enc(name, keyed.opening()), args)
                }
                Ok((name, Operator::Hash)) => {
                    Term::cat(args).map(|all| Term::app(Op::Hash(name), &[all]))
                }
                Ok((name, Operator::Tuple(length))) => {
                    (args.len() == length).then(|| Term::app(Op::Tuple(name), args))
                }
                Err(_) if head == "dhk" && key(head, args).is_some() => key(head, args),
                Err(_) if self.is_open => Some(Term::app(Op::Tuple(Symbol::new(head)), args)),
                Err(error) => return Err(error),
            },
        })
    }
}

/// The one S-expression that `text` is.
pub fn single(text: &str) -> Result<Sexp> {
    match read_text("a term", text)?.as_slice() {
        [only] => Ok(only.clone()),
        _ => Err(Diagnostic::unplaced(format!("`{text}` is not one term"))),
    }
}

fn malformed(written: &Sexp) -> Diagnostic {
    written.error(format!("`{written}` is not a term"))
}

fn numeral(written: &Sexp) -> Result<usize> {
    let number = written.number().and_then(|number| u16::try_from(number).ok());
    number.map(usize::from).ok_or_else(|| malformed(written))
}

fn encryption(op: Op, args: &[Term]) -> Option<Term> {
    let (&key, parts) = args.split_last()?;
    Some(Term::app(op, &[Term::cat(parts)?, key]))
}

fn key(head: &str, args: &[Term]) -> Option<Term> {
    let (label, names) = match args.first()?.op() {
        Some(Op::Tag(label)) => (Some(label), &args[1..]),
        _ => (None, args),
    };
    match (head, label, names) {
        ("invk", None, [key]) => key.sort().is_asymmetric().then(|| key.inverse()),
        _ if names.iter().any(|name| name.sort() != Sort::Name) => None,
        ("pubk", _, [_]) => Some(Term::app(Op::Pubk(label), names)),
        ("privk", _, [_]) => Some(Term::app(Op::Pubk(label), names).inverse()),
        ("dhk", _, [_]) => Some(Term::app(Op::Dhk(label), names)),
        ("ltk", None, [_, _]) => Some(Term::app(Op::Ltk, names)),
        ("bltk", None, [_, _]) => Some(Term::app(Op::Bltk, names)),
        _ => None,
    }
}

fn group_term(head: &str, args: &[Term]) -> Option<Term> {
    let product = |factors: &[Term], power| {
        let are_exponents = factors.iter().all(|factor| factor.sort().is_exponent());
        are_exponents.then(|| Term::product(factors.iter().map(|&factor| (factor, power))))
    };
    match (head, args) {
        ("gen", []) => Some(Term::exp(Term::one())),
        ("one", []) | ("mul", _) => product(args, 1),
        ("rec", [_]) => product(args, -1),
        ("exp", &[base, power]) if base.op() == Some(Op::Exp) => {
            product(&[base.args()[0], power], 1).map(Term::exp)
        }
        _ => None,
    }
}
