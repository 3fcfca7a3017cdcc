//! Models as trees of words, which are easy to make up and to cut down.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Word(String),
    List(Vec<Form>),
}

pub fn word(text: impl ToString) -> Form {
    Form::Word(text.to_string())
}

pub fn list(head: impl ToString, rest: impl IntoIterator<Item = Form>) -> Form {
    Form::List([word(head)].into_iter().chain(rest).collect())
}

/// The form that `text` spells. No word in it has a space or a parenthesis.
pub fn parse(text: &str) -> Form {
    let mut open = vec![Vec::new()];
    for token in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        if token == "(" {
            open.push(Vec::new());
            continue;
        }
        let item = if token == ")" { Form::List(open.pop().unwrap()) } else { word(token) };
        open.last_mut().expect("balanced parentheses").push(item);
    }
    open.remove(0).remove(0)
}

/// `format!` for forms.
macro_rules! form {
    ($($text:tt)*) => { $crate::explorer::form::parse(&format!($($text)*)) };
}
pub(super) use form;

/// Several forms as text, to be spliced into another.
pub fn spliced<'a>(forms: impl IntoIterator<Item = &'a Form>) -> String {
    forms.into_iter().map(Form::to_string).collect::<Vec<_>>().join(" ")
}

impl Form {
    pub fn items(&self) -> &[Form] {
        match self {
            Form::Word(_) => &[],
            Form::List(items) => items,
        }
    }

    pub fn is(&self, operator: &str) -> bool {
        matches!(self.items().first(), Some(Form::Word(head)) if head == operator)
    }

    /// The outermost form within this one that starts with `operator`.
    pub fn find(&self, operator: &str) -> Option<&Form> {
        let inner = || self.items().iter().find_map(|item| item.find(operator));
        self.is(operator).then_some(self).or_else(inner)
    }

    /// This list with one more item.
    pub fn with(&self, item: Form) -> Form {
        Form::List([self.items(), &[item]].concat())
    }

    pub fn mentions(&self, part: &Form) -> bool {
        self == part || self.items().iter().any(|item| item.mentions(part))
    }

    /// The arguments of this term or event that can be extracted, given keys.
    pub fn carried(&self) -> &[Form] {
        match self.items() {
            [_, parts @ .., _] if self.is("enc") => parts,
            [_, parts @ ..] if self.is("cat") => parts,
            [.., payload] if self.is_event() => std::slice::from_ref(payload),
            _ => &[],
        }
    }

    pub fn is_event(&self) -> bool {
        self.is_transmission() || self.is("recv") || self.is("load")
    }

    pub fn is_transmission(&self) -> bool {
        self.is("send") || self.is("stor")
    }

    pub fn carries(&self, part: &Form) -> bool {
        self == part || self.carried().iter().any(|inner| inner.carries(part))
    }

    pub fn replace(&self, old: &Form, new: &Form) -> Form {
        match self {
            _ if self == old => new.clone(),
            Form::Word(_) => self.clone(),
            Form::List(items) => Form::List(items.iter().map(|i| i.replace(old, new)).collect()),
        }
    }

    /// The forms that are one cut smaller: an item is dropped, or gives way to a part of itself.
    /// Most are not models at all, which the loader will say.
    pub fn cuts(&self) -> Vec<Form> {
        let items = self.items();
        let with = |place: usize, new: Option<Form>| {
            let (before, after) =
                (items[..place].iter().cloned(), items[place + 1..].iter().cloned());
            Form::List(before.chain(new).chain(after).collect())
        };
        let is_term = |item: &Form| ["cat", "enc", "hash"].iter().any(|&head| item.is(head));
        let mut cuts = Vec::new();
        for (place, item) in items.iter().enumerate() {
            // Without its head a form would pass for an annotation, or a binding for another.
            if place > 0 || matches!(item, Form::List(_)) || self.is_declaration() {
                cuts.push(with(place, None));
            }
            let parts = item.items().iter().skip(1).filter(|_| is_term(item)).cloned();
            cuts.extend(parts.chain(item.cuts()).map(|smaller| with(place, Some(smaller))));
        }
        cuts
    }

    fn is_declaration(&self) -> bool {
        let sorts = ["name", "text", "skey", "akey", "mesg", "rndx", "expt"].map(word);
        self.items().last().is_some_and(|last| sorts.contains(last))
    }

    /// Cuts this form down for as long as it stays `interesting`.
    pub fn shrink(mut self, interesting: impl Fn(&Form) -> bool) -> Form {
        while let Some(smaller) = self.cuts().into_iter().find(&interesting) {
            self = smaller;
        }
        self
    }

    /// The text of a model whose top-level forms are this one's items.
    pub fn text(&self) -> String {
        let lines = self.items().iter().map(|form| format!("{form}\n"));
        lines.collect::<String>().replace(" (defr", "\n  (defr")
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Form::Word(text) => f.write_str(text),
            Form::List(items) => write!(f, "({})", spliced(items)),
        }
    }
}
