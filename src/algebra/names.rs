//! Printing terms in the model's syntax, with a distinct name for each variable.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Kind, Op, Term, Var, compares_numbers};

/// The names of the variables of one skeleton, role or formula.
///
/// The oldest variable with a given name keeps it; the others get `-0`, `-1` and so on.
#[derive(Clone, Debug, Default)]
pub struct Names {
    vars: Vec<Var>,
    /// By slot, each variable that has a suffix.
    suffixes: Vec<Option<(Var, u32)>>,
}

impl Names {
    /// Names `vars`, which may repeat.
    pub fn new(vars: impl IntoIterator<Item = Var>) -> Self {
        let mut by_slot: Vec<Option<Var>> = Vec::new();
        vars.into_iter().for_each(|var| *entry(&mut by_slot, var) = Some(var));
        let mut suffixes = vec![None; by_slot.len()];
        let vars: Vec<Var> = by_slot.into_iter().flatten().collect();
        let taken: FxHashSet<(&str, u32)> =
            vars.iter().filter_map(|var| split_suffix(var.name().as_str())).collect();
        let mut next_suffix = FxHashMap::with_capacity_and_hasher(vars.len(), FxBuildHasher);
        for &var in &vars {
            next_suffix
                .entry(var.name())
                .and_modify(|next| {
                    while taken.contains(&(var.name().as_str(), *next)) {
                        *next += 1;
                    }
                    suffixes[var.slot()] = Some((var, *next));
                    *next += 1;
                })
                .or_insert(0);
        }
        Names { vars, suffixes }
    }

    /// These names, and names for `more` variables that clash with none of them.
    pub fn extended(&self, more: &[Var]) -> Self {
        let mut names = self.clone();
        let mut taken: FxHashSet<String> =
            self.vars.iter().map(|var| self.show(var.term())).collect();
        for &var in more {
            names.vars.push(var);
            while !taken.insert(names.show(var.term())) {
                let next = names.suffix(var).map_or(0, |suffix| suffix + 1);
                *entry(&mut names.suffixes, var) = Some((var, next));
            }
        }
        names
    }

    /// What follows the name of `var`, to tell it from older ones.
    pub fn suffix(&self, var: Var) -> Option<u32> {
        let (owner, suffix) = (*self.suffixes.get(var.slot())?)?;
        (owner == var).then_some(suffix)
    }

    /// The distinct variables, oldest first.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub fn show(&self, term: Term) -> String {
        let mut text = String::new();
        self.write(&mut text, term);
        text
    }

    pub fn write_var(&self, out: &mut String, var: Var) {
        out.push_str(var.name().as_str());
        if let Some(suffix) = self.suffix(var) {
            out.push('-');
            write_number(out, suffix as usize);
        }
    }

    /// Writes `(x y text) (k skey)` for `vars`, each group after a space.
    pub fn write_declarations(&self, out: &mut String, vars: &[Var]) {
        let mut sorts = Vec::new();
        for var in vars {
            if !sorts.contains(&var.sort()) {
                sorts.push(var.sort());
            }
        }
        for sort in sorts {
            out.push_str(" (");
            for &var in vars.iter().filter(|var| var.sort() == sort) {
                self.write_var(out, var);
                out.push(' ');
            }
            out.push_str(sort.name());
            out.push(')');
        }
    }

    /// Writes `term` on one line.
    pub fn write(&self, out: &mut String, term: Term) {
        let (op, args) = match term.kind() {
            Kind::Var(var) => return self.write_var(out, var),
            Kind::Product(powers) => {
                return self.write_product(out, &Vec::from_iter(powers.iter()));
            }
            Kind::App(op, args) => (*op, args),
        };
        if let Some((hashed, rest)) = (op == Op::Exp).then(|| args[0].over_group_hash()).flatten() {
            return self.write_group_hash(out, hashed, rest);
        }
        let head = match op {
            Op::Tag(text) => return write_quoted(out, text.as_str()),
            Op::Strand(number) => return write_number(out, number as usize),
            Op::Number(number) => return out.push_str(&number.to_string()),
            Op::Plus(_) => "+",
            Op::Exp if args[0] == Term::one() => return out.push_str("(gen)"),
            Op::Invk if args[0].var().is_none() => "privk",
            Op::Pair => "cat",
            Op::Tuple(name) | Op::Enc(name, _) | Op::Hash(name) | Op::Fact(name) => name.as_str(),
            Op::Function(function) => function.name.as_str(),
            Op::Scalar => "mul",
            Op::Xor if args.is_empty() => "zero",
            Op::Xor => "xor",
            Op::Pubk(_) => "pubk",
            Op::Invk => "invk",
            Op::Dhk(_) => "dhk",
            Op::Ltk => "ltk",
            Op::Bltk => "bltk",
            Op::Exp => "exp (gen)",
            Op::Channel => "ch-msg",
            Op::Private => "private",
            Op::Index(_) => "idx ",
        };
        out.push('(');
        out.push_str(head);
        match op {
            Op::Index(number) => write_number(out, number as usize),
            Op::Plus(more) => self.write_each(out, &[args[0], Term::number(more)]),
            Op::Fact(name) => {
                let has_numbers = compares_numbers(name.as_str(), args.iter().copied());
                for &arg in args {
                    match arg.op() {
                        Some(Op::Number(number)) if !has_numbers => {
                            out.push_str(&format!(" (+ 0 {number})"));
                        }
                        _ => self.write_each(out, &[arg]),
                    }
                }
            }
            Op::Exp if args[0].is_scalar() => self.write_each(out, args[0].args()),
            Op::Xor => self.write_each(out, &self.summands(term)),
            Op::Pair => self.write_spread(out, term),
            Op::Enc(..) | Op::Hash(_) => {
                self.write_spread(out, args[0]);
                self.write_each(out, args.slice(1..));
            }
            Op::Invk if args[0].var().is_none() => self.write_owner(out, args[0]),
            Op::Pubk(_) | Op::Dhk(_) => self.write_owner(out, term),
            _ => self.write_each(out, args),
        }
        out.push(')');
    }

    /// The summands of a term in the order in which they are written: the simplest first.
    pub fn summands(&self, term: Term) -> Vec<Term> {
        let mut summands: Vec<Term> = term.summands().collect();
        summands.sort_by_cached_key(|&summand| (summand.size(), self.show(summand)));
        summands
    }

    /// Writes each term after a space.
    pub fn write_each<'a>(&self, out: &mut String, terms: impl IntoIterator<Item = &'a Term>) {
        for &term in terms {
            out.push(' ');
            self.write(out, term);
        }
    }

    fn write_spread(&self, out: &mut String, mut term: Term) {
        while let Kind::App(Op::Pair, parts) = term.kind() {
            self.write_each(out, parts.slice(..1));
            term = parts[1];
        }
        self.write_each(out, &[term]);
    }

    fn write_group_hash(&self, out: &mut String, hashed: Term, exponent: Term) {
        let is_raised = exponent != Term::one();
        out.push_str(if is_raised { "(exp (hash-to-group" } else { "(hash-to-group" });
        self.write_spread(out, hashed);
        out.push(')');
        if is_raised {
            self.write_each(out, &[exponent]);
            out.push(')');
        }
    }

    fn write_owner(&self, out: &mut String, key: Term) {
        if let Some(Op::Pubk(Some(label)) | Op::Dhk(Some(label))) = key.op() {
            out.push(' ');
            write_quoted(out, label.as_str());
        }
        self.write_each(out, key.args());
    }

    fn write_product(&self, out: &mut String, powers: &[(Term, i32)]) {
        let write_factor = |out: &mut String, factor: Term, power: i32| {
            out.push_str(if power < 0 { "(rec " } else { "" });
            self.write(out, if factor.is_scalar() { factor.args()[0] } else { factor });
            out.push_str(if power < 0 { ")" } else { "" });
        };
        match *powers {
            [] => out.push_str("(one)"),
            [(factor, -1)] => write_factor(out, factor, -1),
            _ => {
                out.push_str("(mul");
                for &(factor, power) in powers {
                    for _ in 0..power.abs() {
                        out.push(' ');
                        write_factor(out, factor, power);
                    }
                }
                out.push(')');
            }
        }
    }
}

fn entry<T: Copy>(by_slot: &mut Vec<Option<T>>, var: Var) -> &mut Option<T> {
    if by_slot.len() <= var.slot() {
        by_slot.resize(var.slot() + 64, None);
    }
    &mut by_slot[var.slot()]
}

/// The parts of a name that looks as if it had a suffix.
fn split_suffix(name: &str) -> Option<(&str, u32)> {
    let digits = name.bytes().rev().take_while(u8::is_ascii_digit).count();
    let (stem, number) = name.split_at(name.len() - digits);
    Some((stem.strip_suffix('-')?, number.parse().ok()?))
}

/// As `write!`, at a fraction of its cost.
pub fn write_number(out: &mut String, number: usize) {
    if number >= 10 {
        write_number(out, number / 10);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}

pub fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    let mut copied = 0;
    for (at, _) in text.bytes().enumerate().filter(|(_, byte)| matches!(byte, b'"' | b'\\')) {
        out.push_str(&text[copied..at]);
        out.push('\\');
        copied = at;
    }
    out.push_str(&text[copied..]);
    out.push('"');
}
