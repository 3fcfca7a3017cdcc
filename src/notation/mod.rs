//! Terms as papers write them: `{m}k`, `pk(a)`, `sk(a)`, `h(m)`, `g^xy`. A long subterm can be
//! given a name, its macro's if it has one, which a legend explains once.
//! The point of a stored value is never shown.

pub mod naming;
mod text;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use self::text::{count, printable, series, width};
use crate::algebra::{Kind, Names, Op, Sort, Term, Var, write_quoted};
use crate::model::{Kept, OtherRuns, Protocol, Secret};

/// What `brief` aims at.
const BRIEF_WIDTH: usize = 60;

pub struct Notation {
    names: Names,
    abbreviations: IndexMap<Term, String, FxBuildHasher>,
    is_spdl: bool,
}

impl Notation {
    /// Writes every term in full.
    pub fn new(names: Names) -> Self {
        Notation { names, abbreviations: IndexMap::default(), is_spdl: false }
    }

    /// Spells keys, hashes, constants and primes as the language of `protocol` does.
    pub fn of(self, protocol: &Protocol) -> Self {
        Notation { is_spdl: protocol.is_spdl, ..self }
    }

    pub fn has_name(&self, term: Term) -> bool {
        self.abbreviations.contains_key(&term)
    }

    /// `T1 = ...` for each abbreviation, after those that it uses.
    pub fn legend(&self) -> Vec<String> {
        let define = |(&term, name): (&Term, &String)| {
            let mut writer = self.writer(usize::MAX);
            writer.expand(term);
            printable(&format!("{name} = {}", writer.text)).into_owned()
        };
        self.abbreviations.iter().map(define).collect()
    }

    /// The name of a role's variable.
    pub fn variable(&self, param: Var) -> String {
        self.respelled(param.name().as_str())
    }

    fn respelled(&self, name: &str) -> String {
        if self.is_spdl { name.replace("_prime", "'") } else { name.to_owned() }
    }

    pub fn show(&self, term: Term) -> String {
        let mut writer = self.writer(usize::MAX);
        writer.list(term);
        printable(&writer.text).into_owned()
    }

    /// As `show`, with a concatenation in parentheses so that it can stand in a list.
    pub fn item(&self, term: Term) -> String {
        let mut writer = self.writer(usize::MAX);
        writer.item(term);
        printable(&writer.text).into_owned()
    }

    /// As `item`, with `..` for what is nested too deeply to fit in a sentence.
    pub fn brief(&self, term: Term) -> String {
        let mut best = String::new();
        for depth in 1.. {
            let mut writer = self.writer(depth);
            writer.item(term);
            if depth > 1 && (width(&writer.text) > BRIEF_WIDTH || writer.text == best) {
                break;
            }
            best = writer.text;
        }
        printable(&best).into_owned()
    }

    /// What a claim gives up. What another run keeps is named with its role: `y of server`.
    pub fn secret(&self, protocol: &Protocol, secret: Secret) -> String {
        match secret {
            Secret::Term(term) | Secret::Message(term) => self.brief(term),
            Secret::OfOthers(OtherRuns { role, key, .. }) => {
                let role = protocol.role(role);
                let notation = Notation::new(Names::new(role.params.iter().copied())).of(protocol);
                format!(
                    "{} of other runs of {}",
                    notation.brief(key),
                    printable(role.name.as_str())
                )
            }
            Secret::AllExponents => "all exponents".into(),
            Secret::Kept(Kept { role, atom, .. }) => {
                let role = protocol.role(role);
                let notation = Notation::new(Names::new(role.params.iter().copied())).of(protocol);
                format!("{} of {}", notation.brief(atom), printable(role.name.as_str()))
            }
        }
    }

    fn writer(&self, depth: usize) -> Writer<'_> {
        Writer { notation: self, text: String::new(), depth }
    }
}

/// Whether this is the point of a stored value, which the model never names.
pub fn is_point(term: Term) -> bool {
    term.sort() == Sort::Pval
}

/// The items of a concatenation. A tail that `stays_whole` is one of them.
fn spread(mut term: Term, stays_whole: impl Fn(Term) -> bool) -> Vec<Term> {
    let mut items = Vec::new();
    while let Kind::App(Op::Pair, halves) = term.kind()
        && (items.is_empty() || !stays_whole(term))
    {
        items.push(halves[0]);
        term = halves[1];
    }
    items.push(term);
    items
}

/// The factors of an exponent in alphabetical order, with the divisors last.
fn factors(exponent: Term, names: &Names) -> Vec<(Term, i32)> {
    let mut factors: Vec<_> = exponent.powers().collect();
    factors.sort_by_cached_key(|&(factor, power)| (power < 0, names.show(factor)));
    factors
}

struct Writer<'a> {
    notation: &'a Notation,
    text: String,
    /// How many more brackets may open before their contents are left out.
    depth: usize,
}

impl Writer<'_> {
    fn list(&mut self, term: Term) {
        match self.notation.abbreviations.get(&term) {
            Some(name) => self.text.push_str(name),
            None => self.expand(term),
        }
    }

    fn item(&mut self, term: Term) {
        self.group_if(matches!(term.op(), Some(Op::Pair | Op::Channel)), term);
    }

    fn group_if(&mut self, is_ambiguous: bool, term: Term) {
        let is_grouped = is_ambiguous && !self.notation.abbreviations.contains_key(&term);
        self.text.push_str(if is_grouped { "(" } else { "" });
        self.list(term);
        self.text.push_str(if is_grouped { ")" } else { "" });
    }

    fn items(&mut self, terms: &[Term]) {
        for (position, &term) in terms.iter().filter(|&&term| !is_point(term)).enumerate() {
            self.text.push_str(if position > 0 { ", " } else { "" });
            self.item(term);
        }
    }

    fn call(&mut self, head: &str, args: &[Term]) {
        self.text.push_str(head);
        self.text.push('(');
        self.items(args);
        self.text.push(')');
    }

    fn nested(&mut self, head: &str, [open, close]: [char; 2], body: Term) {
        self.text.push_str(head);
        self.text.push(open);
        if self.depth == 0 {
            self.text.push_str("..");
        } else {
            self.depth -= 1;
            self.list(body);
            self.depth += 1;
        }
        self.text.push(close);
    }

    fn expand(&mut self, term: Term) {
        let (op, args) = match term.kind() {
            Kind::App(op, args) => (*op, &args.gather()[..]),
            Kind::Var(_) => {
                let names = &self.notation.names;
                if self.notation.is_spdl {
                    return self.text.push_str(&self.notation.respelled(&names.show(term)));
                }
                return term.vars().for_each(|var| names.write_var(&mut self.text, var));
            }
            Kind::Product(_) => return self.product(term),
        };
        let is_spdl = self.notation.is_spdl;
        match op {
            Op::Tag(text) if is_spdl => self.text.push_str(text.as_str()),
            Op::Hash(name) | Op::Tuple(name) if is_spdl => {
                self.nested(name.as_str().trim_matches('_'), ['(', ')'], args[0]);
            }
            Op::Ltk if is_spdl => self.call("k", args),
            Op::Tag(text) => write_quoted(&mut self.text, text.as_str()),
            Op::Pair => self.items(&spread(term, |tail| self.notation.has_name(tail))),
            Op::Enc(name, _) => self.encryption(name.as_str(), args[0], args[1]),
            Op::Hash(name) if name.as_str() == "hash" => self.nested("h", ['(', ')'], args[0]),
            Op::Hash(name) => self.nested(name.as_str(), ['(', ')'], args[0]),
            Op::Fact(sign) if term.comparison().is_some() => {
                self.expand(args[0]);
                self.text.push_str(&format!(" {sign} "));
                self.expand(args[1]);
            }
            Op::Number(number) => self.text.push_str(&number.to_string()),
            Op::Plus(more) => {
                self.expand(args[0]);
                self.text.push_str(&format!("+{more}"));
            }
            Op::Tuple(name) | Op::Fact(name) => self.call(name.as_str(), args),
            Op::Function(function) if self.depth == 0 && !args.is_empty() => {
                self.text.push_str(&format!("{}(..)", function.name));
            }
            Op::Function(function) => {
                let depth = self.depth;
                self.depth = depth.saturating_sub(1);
                self.call(function.name.as_str(), args);
                self.depth = depth;
            }
            Op::Scalar => self.list(args[0]),
            Op::Xor if args.is_empty() => self.text.push_str("zero"),
            Op::Xor => {
                for (position, summand) in
                    self.notation.names.summands(term).into_iter().enumerate()
                {
                    self.text.push_str(if position > 0 { " ⊕ " } else { "" });
                    self.item(summand);
                }
            }
            Op::Pubk(_) => self.owned_key("pk", term),
            Op::Invk if args[0].var().is_none() => self.owned_key("sk", args[0]),
            Op::Invk => self.call("inv", args),
            Op::Dhk(_) => self.owned_key("dh", term),
            Op::Ltk => self.call("ltk", args),
            Op::Bltk => self.call("bltk", args),
            Op::Exp => self.power(args[0]),
            Op::Channel => {
                self.list(args[0]);
                self.text.push_str(": ");
                self.list(term.content());
            }
            Op::Private => self.text.push_str("private"),
            Op::Strand(number) => self.text.push_str(&format!("strand {number}")),
            Op::Index(number) => self.text.push_str(&number.to_string()),
        }
    }

    fn encryption(&mut self, operator: &str, plaintext: Term, key: Term) {
        self.nested(if operator == "enc" { "" } else { operator }, ['{', '}'], plaintext);
        let runs_on =
            matches!(key.op(), Some(Op::Pair | Op::Enc(..) | Op::Exp | Op::Plus(_) | Op::Xor));
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        self.group_if(runs_on || matches!(key.kind(), Kind::Product(_)), key);
        self.depth = depth;
    }

    fn owned_key(&mut self, head: &str, public_key: Term) {
        match public_key.op() {
            Some(Op::Pubk(Some(label)) | Op::Dhk(Some(label))) => {
                self.call(head, &[Term::tag(label), public_key.args()[0]])
            }
            _ => self.call(head, &public_key.args().gather()),
        }
    }

    /// `g^xy` where every factor is one letter, and `g^(na*x)` otherwise.
    fn power(&mut self, exponent: Term) {
        let names = &self.notation.names;
        let is_taken = names.vars().iter().any(|var| var.name().as_str() == "g");
        let exponent = match exponent.over_group_hash() {
            Some((hashed, rest)) => {
                self.nested("G", ['(', ')'], hashed);
                rest
            }
            None => {
                self.text.push_str(if is_taken { "gen()" } else { "g" });
                exponent
            }
        };
        let letter = |(factor, power): (Term, i32)| {
            Some(names.show(factor)).filter(|name| power == 1 && name.chars().count() == 1)
        };
        match factors(exponent, names).into_iter().map(letter).collect::<Option<String>>() {
            Some(letters) if letters.is_empty() => {}
            Some(letters) => self.text.push_str(&format!("^{letters}")),
            None => {
                self.text.push('^');
                self.group_if(!exponent.is_static_exponent() && !exponent.is_scalar(), exponent);
            }
        }
    }

    /// A product such as `x*y^2/z`.
    fn product(&mut self, term: Term) {
        let factors = factors(term, &self.notation.names);
        if factors.iter().all(|&(_, power)| power < 0) {
            self.text.push('1');
        }
        for (position, (factor, power)) in factors.into_iter().enumerate() {
            self.text.extend((power < 0).then_some('/').or((position > 0).then_some('*')));
            self.expand(factor);
            if power.abs() > 1 {
                self.text.push_str(&format!("^{}", power.abs()));
            }
        }
    }
}
