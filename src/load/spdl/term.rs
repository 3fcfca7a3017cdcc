//! SPDL's terms, once names are resolved. Applying a function is encrypting with it.

use std::rc::Rc;

use crate::syntax::Span;

/// A symbol of the system. A role's own symbols are told apart by the `part` that its run plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id {
    pub number: usize,
    pub part: usize,
}

#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    form: Form,
    at: Span,
    size: usize,
    depth: usize,
}

#[derive(Clone)]
pub enum Form {
    Atom(Id),
    Pair(Term, Term),
    Encryption { body: Term, key: Term, written: Written },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Written {
    InBraces,
    AsCall,
    /// A call of the function that `--xor` names. Its body is the pair of its two summands.
    AsSum,
}

impl Term {
    pub fn new(form: Form, at: &Span) -> Self {
        let (size, depth) = match &form {
            Form::Atom(_) => (1, 0),
            Form::Pair(a, b) | Form::Encryption { body: a, key: b, .. } => {
                (a.size().saturating_add(b.size()).saturating_add(1), 1 + a.depth().max(b.depth()))
            }
        };
        Term(Rc::new(Node { form, at: at.clone(), size, depth }))
    }

    pub fn atom(id: Id, at: &Span) -> Self {
        Term::new(Form::Atom(id), at)
    }

    pub fn pair(first: Term, second: Term) -> Self {
        let at = first.at().through(second.at());
        Term::new(Form::Pair(first, second), &at)
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn at(&self) -> &Span {
        &self.0.at
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    pub fn id(&self) -> Option<Id> {
        match self.form() {
            Form::Atom(id) => Some(*id),
            _ => None,
        }
    }

    /// This term and all within it, in the order written.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|term| match term.form() {
                Form::Atom(_) => {}
                Form::Pair(a, b) | Form::Encryption { body: a, key: b, .. } => {
                    pending.extend([b, a]);
                }
            })
        })
    }

    /// Each symbol here, with the place where it stands.
    pub fn atoms(&self) -> impl Iterator<Item = (Id, &Span)> {
        self.subterms().filter_map(|term| Some((term.id()?, term.at())))
    }

    pub fn mentions(&self, id: Id) -> bool {
        self.atoms().any(|(other, _)| other == id)
    }

    /// What is left once every tuple is taken apart.
    pub fn components(&self) -> Vec<Term> {
        match self.form() {
            Form::Pair(first, second) => [first.components(), second.components()].concat(),
            _ => vec![self.clone()],
        }
    }

    /// The items of a tuple that nests to the right.
    pub fn items(&self) -> Vec<&Term> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Form::Pair(first, second) = rest.form() {
            items.push(first);
            rest = second;
        }
        items.push(rest);
        items
    }

    /// This term with each atom replaced, and each place moved.
    pub fn rebuilt(
        &self,
        atom: &impl Fn(Id, &Span) -> Term,
        place: &impl Fn(&Span) -> Span,
    ) -> Term {
        let part = |term: &Term| term.rebuilt(atom, place);
        let form = match self.form() {
            Form::Atom(id) => return atom(*id, &place(self.at())),
            Form::Pair(first, second) => Form::Pair(part(first), part(second)),
            Form::Encryption { body, key, written } => {
                Form::Encryption { body: part(body), key: part(key), written: *written }
            }
        };
        Term::new(form, &place(self.at()))
    }

    pub fn renamed(&self, rename: impl Fn(Id) -> Id) -> Term {
        self.rebuilt(&|id, at| Term::atom(rename(id), at), &Span::clone)
    }

    pub fn with(&self, variable: Id, value: &Term) -> Term {
        let atom = |id, at: &Span| if id == variable { value.clone() } else { Term::atom(id, at) };
        self.rebuilt(&atom, &Span::clone)
    }

    pub fn is_sum(&self) -> bool {
        matches!(self.form(), Form::Encryption { written: Written::AsSum, .. })
    }

    /// The pairs of parts at which two terms differ, in the order written. A sum counts as one part.
    pub fn differences(&self, other: &Term) -> Vec<(Term, Term)> {
        let (mut found, mut pending) = (Vec::new(), vec![(self, other)]);
        while let Some((left, right)) = pending.pop() {
            match (left.form(), right.form()) {
                (Form::Atom(a), Form::Atom(b)) if a == b => {}
                (Form::Encryption { body: a, .. }, Form::Encryption { body: c, .. })
                    if left.is_sum() || right.is_sum() =>
                {
                    let is_same = left.is_sum() && right.is_sum() && a.equals(c);
                    found.extend((!is_same).then(|| (left.clone(), right.clone())));
                }
                (Form::Pair(a, b), Form::Pair(c, d))
                | (
                    Form::Encryption { body: a, key: b, .. },
                    Form::Encryption { body: c, key: d, .. },
                ) => pending.extend([(b, d), (a, c)]),
                _ => found.push((left.clone(), right.clone())),
            }
        }
        found
    }

    pub fn equals(&self, other: &Term) -> bool {
        self.size() == other.size() && self.differences(other).is_empty()
    }
}
