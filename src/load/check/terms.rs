//! Terms, checked against the signature.

use smallvec::SmallVec;

use super::scope::Scope;
use crate::algebra::{FREE, Op, Opening, Overflow, Sort, Symbol, Term, compares_numbers};
use crate::load::faults::{args, brief, malformed, number_in};
use crate::model::{Keyed, Operator, Signature};
use crate::syntax::{Diagnostic, Result, Sexp, Span, Value, limits};

/// Where a term stands, which decides what it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Carried by a transmission. The only exponent allowed there is a `rndx` variable.
    Sent,
    /// Anywhere else in a message.
    Message,
    /// In a formula or fact, which can also speak of channels, locations, strands and indexes.
    Formula,
    /// In a result, which also has the notices of `leak-old`, and whatever key a `mesg` variable has
    /// become.
    Result,
}

/// Far deeper than a search goes, and shallow enough to walk recursively.
const RESULT_DEPTH: usize = 10_000;

impl Place {
    fn uncarried(self) -> Place {
        if self == Place::Sent { Place::Message } else { self }
    }
}

impl Scope<'_> {
    pub fn term(&self, written: &Sexp, place: Place) -> Result<Term> {
        self.term_at(written, place, 0)
    }

    /// A term of one sort, which is described as `what`.
    pub fn sorted(&self, written: &Sexp, sort: Sort, what: &str) -> Result<Term> {
        let term = self.term(written, Place::Formula)?;
        if sort.admits(term) {
            return Ok(term);
        }
        let error = wrong_sort(written, term, what);
        Err(error.with_help(format!("use a variable of sort `{}`", sort.name())))
    }

    /// A value in a location. CPSA lets the location itself, or a channel, be written there.
    pub fn stored(&self, written: &Sexp) -> Result<Term> {
        let term = self.term(written, Place::Formula)?;
        if matches!(term.sort(), Sort::Chan | Sort::Locn) {
            return Ok(term);
        }
        self.term(written, Place::Message)
    }

    fn term_at(&self, written: &Sexp, place: Place, depth: usize) -> Result<Term> {
        let is_result = place == Place::Result;
        let most = if is_result { RESULT_DEPTH } else { limits::TERM_DEPTH };
        if depth > most {
            return Err(too_deep(written, most));
        }
        let term = match (written.value(), written.head()) {
            (Value::Symbol(_), _) => self.lookup(written)?.term(),
            (Value::Text(text), _) => Term::tag(Symbol::new(text)),
            (Value::Number(_), _) => Term::number(numeral(written, place)?),
            (_, Some("+")) if !self.signature.declares("+") => {
                self.addition(written, place, depth)?
            }
            (_, Some(_)) if is_result && written.args().last().is_some_and(is_private) => {
                self.notice(written, depth)?
            }
            (_, Some(head @ ("xor" | "zero")))
                if !self.signature.declares(head) && !self.signature.is_open =>
            {
                return self.exclusive_or(written, place, depth);
            }
            (_, Some(head @ (Signature::GROUP_HASH | Signature::GROUP_LOG)))
                if !self.signature.declares(head)
                    && (head == Signature::GROUP_HASH || self.signature.has_group_hash) =>
            {
                self.group_hash(written, place, depth)?
            }
            (_, Some("cat")) => return self.cat(written, written.args(), place, depth),
            (_, Some("pubk" | "privk" | "invk" | "ltk" | "bltk")) => self.key(written)?,
            (_, Some("dhk")) if !self.signature.declares("dhk") => {
                match self.static_exponent(written) {
                    Err(_) if self.signature.is_open => self.application(written, place, depth)?,
                    exponent => exponent?,
                }
            }
            (_, Some("gen" | "exp" | "one" | "rec" | "mul")) => self.group_term(written)?,
            (_, Some("idx")) if written.args().iter().any(|arg| arg.number().is_some()) => {
                index(&args::<1>(written, "(idx NUMBER)")?[0])?
            }
            (_, Some(_)) => return self.application(written, place, depth),
            _ => return Err(not_a_term(written)),
        };
        check_place(written, term, place)
    }

    fn cat(&self, form: &Sexp, parts: &[Sexp], place: Place, depth: usize) -> Result<Term> {
        let mut terms: SmallVec<[Term; 8]> = SmallVec::new();
        for (position, part) in parts.iter().enumerate() {
            terms.push(self.term_at(part, place, depth + (position + 1).min(parts.len() - 1))?);
        }
        Term::cat(&terms).ok_or_else(|| usage(form, "TERM..."))
    }

    fn exclusive_or(&self, form: &Sexp, place: Place, depth: usize) -> Result<Term> {
        match (form.is("zero"), form.args().len()) {
            (true, 1..) => return Err(usage(form, "")),
            (false, ..2) => return Err(usage(form, "TERM TERM...")),
            _ if !self.signature.has_sums => {
                let error = form.error("this protocol has no exclusive or");
                return Err(error.with_help("a sum can stand here only if the protocol has one"));
            }
            _ => {}
        }
        let summand = |written: &Sexp| match self.term_at(written, place, depth + 1)? {
            term if term.sort() == Sort::Expt && place != Place::Result => {
                Err(wrong_sort(written, term, "a summand")
                    .with_help("use a `rndx`, or a group element"))
            }
            term => check_place(written, term, Place::Message),
        };
        Ok(Term::sum(form.args().iter().map(summand).collect::<Result<Vec<_>>>()?))
    }

    /// A hash into the group, or its logarithm.
    fn group_hash(&self, form: &Sexp, place: Place, depth: usize) -> Result<Term> {
        self.signature.require_group(form)?;
        let within = if place == Place::Result { place } else { Place::Message };
        let log = self.signature.group_log(self.cat(form, form.args(), within, depth + 1)?);
        match log {
            Some(log) if form.is(Signature::GROUP_HASH) => Ok(Term::exp(log)),
            Some(_) if place == Place::Sent => {
                Err(form.error("nobody knows this logarithm, so it cannot be sent"))
            }
            Some(log) => Ok(log),
            None => Err(form
                .error("this protocol has no hash into the group")
                .with_help("one can stand here only if the protocol has one")),
        }
    }

    /// One number that may have a variable, and numerals.
    fn addition(&self, form: &Sexp, place: Place, depth: usize) -> Result<Term> {
        let mut sum = Term::number(0);
        for written in form.args() {
            let summand = self.term_at(written, place, depth + 1)?;
            sum = match (summand.sort(), sum.variable_and_numeral(), summand.variable_and_numeral())
            {
                (Sort::Nat, _, (None, more)) => sum.plus(more),
                (Sort::Nat, (None, more), _) => summand.plus(more),
                (Sort::Nat, ..) => {
                    let error = written.error("a sum cannot have two variables");
                    return Err(error.with_help("add only numerals, as in `(+ n 1)`"));
                }
                _ => return Err(not_a_number(written, summand)),
            };
        }
        match form.args().len() {
            ..2 => Err(usage(form, "NUMBER NUMERAL")),
            _ if place != Place::Result
                && sum.variable_and_numeral().1 > limits::NUMERAL as u64 =>
            {
                Err(form.error(format!("this sum passes the limit of {}", limits::NUMERAL)))
            }
            _ => Ok(sum),
        }
    }

    /// A fact of a skeleton with this many `strands`. A numeral stands for one of those, unless it is
    /// compared with a number.
    pub fn fact_of_skeleton(
        &self,
        (predicate, written): (Symbol, &[Sexp]),
        strands: usize,
        place: Place,
    ) -> Result<Term> {
        let others = written.iter().filter(|argument| argument.number().is_none());
        let others = others.map(|it| self.term(it, place)).collect::<Result<Vec<_>>>()?;
        let has_strands = strands > 0 && !compares_numbers(predicate.as_str(), others.into_iter());
        let argument = |it: &Sexp| match it.number() {
            Some(_) if has_strands => strand(it, strands),
            _ => self.term(it, place),
        };
        let arguments = written.iter().map(argument).collect::<Result<Vec<_>>>()?;
        Ok(Term::app(Op::Fact(predicate), &arguments))
    }

    /// The operator of a notice is several words, so that no model can spell it.
    fn notice(&self, form: &Sexp, depth: usize) -> Result<Term> {
        let words: Vec<&str> = form.items().iter().map_while(Sexp::symbol).collect();
        let parts = &form.items()[words.len()..form.items().len() - 1];
        let args = [self.cat(form, parts, Place::Result, depth + 1)?, Term::app(Op::Private, &[])];
        Ok(Term::app(Op::Enc(Symbol::new(&words.join(" ")), Opening::Inverse), &args))
    }

    /// A predicate and its arguments, as a result has them.
    pub fn result_fact(&self, written: &Sexp) -> Result<Term> {
        let name = written.head().ok_or_else(|| not_a_term(written))?;
        self.fact_of_skeleton((Symbol::new(name), written.args()), u16::MAX.into(), Place::Result)
    }

    fn application(&self, form: &Sexp, place: Place, depth: usize) -> Result<Term> {
        let (name, operator) = self.signature.operator(form)?;
        match (operator, form.args()) {
            (Operator::Enc(keyed), [parts @ .., key]) if !parts.is_empty() => {
                let plaintext = self.cat(form, parts, place, depth + 1)?;
                let key_term = self.term_at(key, place.uncarried(), depth + 1)?;
                if place != Place::Result {
                    check_key(key, key_term, name, keyed)?;
                }
                Ok(Term::app(Op::Enc(name, keyed.opening()), &[plaintext, key_term]))
            }
            (Operator::Cipher, [parts @ .., key]) if !parts.is_empty() => {
                let plaintext = self.cat(form, parts, place, depth + 1)?;
                let key = self.term_at(key, place.uncarried(), depth + 1)?;
                let cipher = self.signature.theory.unwrap_or(&FREE).function(name, 2, true);
                Ok(Term::app(Op::Function(cipher), &[plaintext, key]))
            }
            (Operator::Enc(_) | Operator::Cipher, _) => Err(usage(form, "TERM... KEY")),
            (Operator::Hash, parts) => {
                let hashed = self.cat(form, parts, place.uncarried(), depth + 1)?;
                Ok(Term::app(Op::Hash(name), &[hashed]))
            }
            (Operator::Tuple(length), parts) if parts.len() == length => {
                let parts = parts.iter().map(|part| self.term_at(part, place, depth + 1));
                Ok(Term::app(Op::Tuple(name), &parts.collect::<Result<Vec<_>>>()?))
            }
            (Operator::Function { arity, is_public }, args) if args.len() == arity => {
                let args = args.iter().map(|arg| self.term_at(arg, place.uncarried(), depth + 1));
                let function =
                    self.signature.theory.unwrap_or(&FREE).function(name, arity, is_public);
                Ok(Term::app(Op::Function(function), &args.collect::<Result<Vec<_>>>()?))
            }
            (Operator::Tuple(length) | Operator::Function { arity: length, .. }, _) => {
                Err(usage(form, &vec!["TERM"; length].join(" ")))
            }
        }
    }

    /// A key of one name, with its label if it has one.
    fn owned(&self, form: &Sexp, op: fn(Option<Symbol>) -> Op) -> Result<Term> {
        let (label, owner) = match form.args() {
            [owner] => (None, owner),
            [label, owner] if label.text().is_some() => (label.text().map(Symbol::new), owner),
            _ => return Err(usage(form, "[\"LABEL\"] NAME")),
        };
        let is_owner = |it: &Term| !form.is("dhk") && self.signature.has_key_pairs(it.sort());
        let declared = self.lookup(owner).ok().filter(|_| owner.symbol().is_some());
        let owner = match declared.map(|var| var.term()).filter(is_owner) {
            Some(atom) => atom,
            None => self.sorted(owner, Sort::Name, "a name")?,
        };
        Ok(Term::app(op(label), &[owner]))
    }

    fn static_exponent(&self, form: &Sexp) -> Result<Term> {
        self.signature.require_group(form)?;
        self.owned(form, Op::Dhk)
    }

    fn key(&self, form: &Sexp) -> Result<Term> {
        let name = |written| self.sorted(written, Sort::Name, "a name");
        let public_key = || self.owned(form, Op::Pubk);
        match (form.head().unwrap_or_default(), form.args()) {
            ("pubk", _) => public_key(),
            ("privk", _) => public_key().map(Term::inverse),
            ("ltk", [a, b]) => Ok(Term::app(Op::Ltk, &[name(a)?, name(b)?])),
            ("bltk", [a, b]) => Ok(Term::app(Op::Bltk, &[name(a)?, name(b)?])),
            ("invk", [written]) => match self.term(written, Place::Formula)? {
                key if key.sort().is_asymmetric() => Ok(key.inverse()),
                other => Err(wrong_sort(written, other, "an asymmetric key")
                    .with_help("any other key is its own inverse, so drop `invk`")),
            },
            ("invk", _) => Err(usage(form, "KEY")),
            _ => Err(usage(form, "NAME NAME")),
        }
    }

    fn group_term(&self, form: &Sexp) -> Result<Term> {
        let exponent = |written| self.exponent(written);
        let term = match (form.head().unwrap_or_default(), form.args()) {
            ("gen", []) => Term::exp(Term::one()),
            ("one", []) => Term::one(),
            ("rec", [factor]) => Term::one().over(exponent(factor)?),
            ("mul", factors) => {
                let powers = factors.iter().map(|factor| Ok((exponent(factor)?, 1)));
                Term::product(powers.collect::<Result<Vec<_>>>()?)
            }
            ("exp", [base, power]) => {
                Term::exp(Term::product([(self.logarithm(base)?, 1), (exponent(power)?, 1)]))
            }
            ("exp", _) => return Err(usage(form, "BASE EXPONENT")),
            ("rec", _) => return Err(usage(form, "EXPONENT")),
            _ => return Err(usage(form, "")),
        };
        check_overflow(term.in_range(), form.span())
    }

    fn exponent(&self, written: &Sexp) -> Result<Term> {
        let (term, signature) = (self.term(written, Place::Formula)?, self.signature);
        let error = || wrong_sort(written, term, "an exponent");
        match term.op() {
            _ if term.sort().is_exponent() => Ok(term),
            Some(Op::Hash(_)) if signature.theory.is_some() || signature.is_open => {
                signature.require_group(written).map(|()| Term::app(Op::Scalar, &[term]))
            }
            Some(Op::Hash(_)) => Err(error().with_help("a hash can be one only if the protocol has such an exponent")),
            Some(Op::Exp) => Err(written
                .error("a product or power of group elements is out of reach")
                .with_help("only exponents can be multiplied, since nothing here can add them; hash the elements together instead")),
            _ => Err(error().with_help("use a variable of sort `expt` or `rndx`, or a hash")),
        }
    }

    /// The exponent of a group element.
    fn logarithm(&self, base: &Sexp) -> Result<Term> {
        match self.term(base, Place::Formula)? {
            element if element.op() == Some(Op::Exp) => Ok(element.args()[0]),
            other => Err(wrong_sort(base, other, "a group element")
                .with_help("write `(gen)`, or `(exp (gen) e)` for a variable `e` of sort `expt`")),
        }
    }
}

fn numeral(written: &Sexp, place: Place) -> Result<u64> {
    let most = if place == Place::Result { usize::MAX >> 2 } else { limits::NUMERAL };
    number_in(written, "a numeral within the limit", 0, most).map(|number| number as u64)
}

pub fn not_a_number(written: &Sexp, term: Term) -> Diagnostic {
    wrong_sort(written, term, "a number").with_help("use a numeral, or a variable of sort `nat`")
}

/// One of this many strands, as a term.
pub fn strand(written: &Sexp, strands: usize) -> Result<Term> {
    number_in(written, "a strand of this skeleton", 0, strands.saturating_sub(1)).map(Term::strand)
}

/// A position on a strand, as a term.
pub fn index(written: &Sexp) -> Result<Term> {
    number_in(written, "a position on a strand", 0, u32::MAX as usize).map(Term::index)
}

fn is_private(written: &Sexp) -> bool {
    written.is("private") && written.args().is_empty()
}

fn check_place(written: &Sexp, term: Term, place: Place) -> Result<Term> {
    match term.sort() {
        Sort::Chan | Sort::Locn | Sort::Strd | Sort::Indx
            if matches!(place, Place::Sent | Place::Message) =>
        {
            Err(wrong_sort(written, term, "part of a message").with_help(
                "a channel or location goes first in its event, as in `(send CHANNEL TERM)`",
            ))
        }
        Sort::Expt if place == Place::Sent => Err(written
            .error(format!("the bare exponent `{}` cannot be sent", brief(written)))
            .with_help("send `(exp (gen) ...)` of it, or a variable of sort `rndx`")),
        _ => Ok(term),
    }
}

fn check_key(written: &Sexp, key: Term, operator: Symbol, keyed: Keyed) -> Result<()> {
    let (asymmetric, inverse) = (key.sort().is_asymmetric(), key.op() == Some(Op::Invk));
    let wanted = match keyed {
        Keyed::Symmetric if asymmetric => "a symmetric key, such as `(ltk a b)` or an `skey`",
        Keyed::Public if !asymmetric || inverse => "a public key, such as `(pubk a)` or an `akey`",
        Keyed::Private if !inverse => "a private key, such as `(privk a)` or `(invk k)`",
        _ => return Ok(()),
    };
    let error = written.error(format!("`{operator}` cannot take the key `{}`", brief(written)));
    Err(error.with_help(format!("it needs {wanted}")))
}

pub fn wrong_sort(written: &Sexp, term: Term, what: &str) -> Diagnostic {
    let sort = term.sort().name();
    written.error(format!("`{}` has sort `{sort}`, so it cannot be {what}", brief(written)))
}

fn usage(form: &Sexp, arguments: &str) -> Diagnostic {
    malformed(form, &format!("({})", format!("{} {arguments}", form.items()[0]).trim_end()))
}

fn not_a_term(written: &Sexp) -> Diagnostic {
    written
        .error(format!("`{}` is not a term", brief(written)))
        .with_help("a list starts with an operator; to join terms, write `(cat TERM...)`")
}

fn too_deep(written: &Sexp, most: usize) -> Diagnostic {
    written
        .error(format!("this term is deeper than the limit of {most}"))
        .with_help("each part of a concatenation adds a level, so group the parts")
}

/// Refuses what is written `at` if arithmetic on its exponents has left their range.
pub fn check_overflow<T>(result: std::result::Result<T, Overflow>, at: &Span) -> Result<T> {
    result.map_err(|Overflow| at.error("a power of one exponent here passes the limit of 16384"))
}
