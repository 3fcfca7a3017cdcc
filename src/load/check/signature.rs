//! Building a signature from the built-in names and a protocol's declarations, and looking names up.

use crate::algebra::{Sort, Stamp, Symbol};
use crate::load::draft::{Declaration, Declared};
use crate::load::faults::unknown;
use crate::model::{Algebra, Assumed, Keyed, Operator, Signature};
use crate::syntax::{Result, Sexp};

const SORTS: [Sort; 13] = [
    Sort::Name,
    Sort::Text,
    Sort::Data,
    Sort::Skey,
    Sort::Akey,
    Sort::Mesg,
    Sort::Rndx,
    Sort::Expt,
    Sort::Chan,
    Sort::Locn,
    Sort::Strd,
    Sort::Indx,
    Sort::Pval,
];

/// The operators that every signature has, and none may declare.
const RESERVED: [&str; 5] = ["cat", "pubk", "privk", "invk", "ltk"];
/// The operators of Diffie-Hellman. Declaring one is legal but has no effect, as in CPSA.
const GROUP: [&str; 6] = ["bltk", "gen", "exp", "one", "rec", "mul"];

impl Signature {
    pub fn new(algebra: Algebra, declarations: &[Declaration]) -> Result<Self> {
        let operators = [("enc", Operator::Enc(Keyed::Any)), ("hash", Operator::Hash)];
        let mut signature = Signature {
            algebra,
            sorts: SORTS.iter().map(|&sort| (sort.name(), sort)).collect(),
            operators: operators
                .map(|(name, kind)| (name, (Symbol::new(name), kind)))
                .into_iter()
                .collect(),
            owners: Vec::new(),
            is_open: false,
            theory: None,
            has_sums: false,
            has_group_hash: false,
            stamp: Stamp::current(),
        };
        declarations.iter().try_for_each(|it| signature.declare(&it.name, it.kind))?;
        // A sort of the model's own hides this one.
        signature.sorts.entry(Sort::Nat.name()).or_insert(Sort::Nat);
        Ok(signature)
    }

    pub fn open() -> Result<Self> {
        Ok(Signature {
            is_open: true,
            has_group_hash: true,
            ..Signature::new(Algebra::DiffieHellman, &[])?
        })
    }

    fn declare(&mut self, written: &Sexp, kind: Declared) -> Result<()> {
        let name = Symbol::new(written.symbol().ok_or_else(|| written.error("expected a name"))?);
        let operator = match kind {
            Declared::Atoms => return self.declare_sort(written, Sort::Atom(name)),
            Declared::Owners => {
                self.owners.push(Sort::Atom(name));
                return self.declare_sort(written, Sort::Atom(name));
            }
            Declared::AsymmetricKeys => return self.declare_sort(written, Sort::Asymmetric(name)),
            Declared::Operator(operator) => operator,
        };
        let earlier = self.operators.insert(name.as_str(), (name, operator));
        if RESERVED.contains(&name.as_str()) || earlier.is_some() {
            let error = written.error(format!("`{name}` is already an operator"));
            return Err(error.with_help("choose another name"));
        }
        if operator != Operator::Cipher {
            return Ok(());
        }
        let inverse = written.with_symbol(Signature::inverse_of(name).as_str());
        self.declare(&inverse, Declared::Operator(Operator::Function { arity: 2, is_public: true }))
    }

    /// Declaring a sort of atoms again is harmless, and as asymmetric keys it makes them so.
    fn declare_sort(&mut self, written: &Sexp, sort: Sort) -> Result<()> {
        match self.sorts.get(sort.name()) {
            Some(Sort::Text | Sort::Data | Sort::Skey | Sort::Atom(_)) if !sort.is_asymmetric() => {
            }
            Some(Sort::Akey | Sort::Asymmetric(_) | Sort::Rndx | Sort::Expt) => {}
            None | Some(Sort::Text | Sort::Data | Sort::Atom(_)) => {
                self.sorts.insert(sort.name(), sort);
            }
            Some(_) => {
                let error = written.error(format!("`{}` is a built-in sort", sort.name()));
                return Err(error.with_help("choose another name"));
            }
        }
        Ok(())
    }

    /// Whether the protocol has an operator of its own with this name. That hides a built-in one such as `xor`.
    pub fn declares(&self, name: &str) -> bool {
        self.operators.contains_key(name)
    }

    /// An equation can let a value out of any place, so with equations fresh means `uniq-gen`.
    pub fn reading_of(&self, kind: Assumed) -> Assumed {
        if kind == Assumed::UniqOrig && self.theory.is_some() { Assumed::UniqGen } else { kind }
    }

    pub fn has_key_pairs(&self, sort: Sort) -> bool {
        self.is_open || self.owners.contains(&sort)
    }

    /// Refuses a form that means nothing without Diffie-Hellman.
    pub fn require_group(&self, form: &Sexp) -> Result<()> {
        if self.algebra == Algebra::DiffieHellman {
            return Ok(());
        }
        let head = form.head().unwrap_or_default();
        Err(form
            .error(format!("`{head}` needs the algebra `diffie-hellman`"))
            .with_help("write `diffie-hellman` in place of `basic`, after the protocol's name"))
    }

    pub fn sort(&self, name: &Sexp) -> Result<Sort> {
        let sort = name.symbol().and_then(|name| self.sorts.get(name));
        // It may be a sort of keys; if it is not, no term inverts it.
        let itself = || Some(Sort::Asymmetric(Symbol::new(name.symbol()?)));
        sort.copied()
            .or_else(|| self.is_open.then(itself)?)
            .ok_or_else(|| unknown("sort", name, self.sorts.keys().copied()))
    }

    /// The operator that `form` applies.
    pub fn operator(&self, form: &Sexp) -> Result<(Symbol, Operator)> {
        let name = &form.items()[0];
        let operator = name.symbol().and_then(|name| self.operators.get(name));
        let known = self.operators.keys().copied().chain(RESERVED).chain(GROUP).chain([
            "dhk",
            "xor",
            "zero",
            Signature::GROUP_HASH,
        ]);
        let itself = || Some((Symbol::new(name.symbol()?), Operator::Tuple(form.args().len())));
        let operator = operator.copied().or_else(|| self.is_open.then(itself)?);
        operator.ok_or_else(|| unknown("operator or macro", name, known))
    }
}
