//! A skeleton in the syntax of a `defskeleton`.

use crate::algebra::{Names, Sort, Term, write_number};
use crate::model::{Assumed, Edge, Event, Node, Protocol, RoleId};
use crate::skeleton::{Skeleton, Strand};

/// Writes clauses on one line, each after a space.
pub struct Clauses<'a> {
    pub out: &'a mut String,
    pub names: &'a Names,
}

impl Clauses<'_> {
    pub fn word(&mut self, word: &str) {
        self.space();
        self.out.push_str(word);
    }

    pub fn number(&mut self, number: usize) {
        self.space();
        write_number(self.out, number);
    }

    pub fn term(&mut self, term: Term) {
        self.space();
        self.names.write(self.out, term);
    }

    pub fn node(&mut self, node: Node) {
        self.list("", |this| {
            [node.strand.number(), node.index()].into_iter().for_each(|n| this.number(n))
        });
    }

    pub fn edge(&mut self, (source, target): Edge) {
        self.list("", |this| [source, target].into_iter().for_each(|node| this.node(node)));
    }

    fn space(&mut self) {
        if !self.out.is_empty() && !self.out.ends_with('(') {
            self.out.push(' ');
        }
    }

    pub fn list(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        self.word("(");
        self.out.push_str(head);
        body(self);
        self.out.push(')');
    }

    /// A clause with an entry for each item; nothing if there are none.
    pub fn each<T>(
        &mut self,
        head: &str,
        items: impl IntoIterator<Item = T>,
        mut entry: impl FnMut(&mut Self, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.list(head, |this| items.for_each(|item| entry(this, item)));
        }
    }

    /// The clauses that read back as `skeleton`, from its name for the protocol on.
    pub fn skeleton(&mut self, protocol: &Protocol, skeleton: &Skeleton) {
        self.word(protocol.name.as_str());
        self.list("vars", |this| this.names.write_declarations(this.out, this.names.vars()));
        skeleton.strands.iter().for_each(|strand| self.strand(protocol, strand));
        let mut edges = skeleton.edges.clone();
        edges.sort_unstable();
        self.each("precedes", edges, Self::edge);
        for kind in Assumed::ALL {
            self.each(
                kind.key(),
                skeleton.assumed(kind).filter(|&term| !is_point(term)),
                |this, term| match kind {
                    Assumed::Absent => {
                        this.list("", |this| term.args().iter().for_each(|&part| this.term(part)))
                    }
                    Assumed::Precursor => this.list("", |this| {
                        [term.numeral().unwrap_or(0), 0].into_iter().for_each(|n| this.number(n))
                    }),
                    _ => this.term(term),
                },
            );
        }
        self.each(
            "leads-to",
            skeleton.leads_to().into_iter().filter(|(store, load)| store.strand != load.strand),
            Self::edge,
        );
    }

    fn strand(&mut self, protocol: &Protocol, strand: &Strand) {
        if strand.role == RoleId::LISTENER {
            return self.list("deflistener", |this| this.term(strand.bindings[0]));
        }
        let role = protocol.role(strand.role);
        self.list("defstrand", |this| {
            this.word(role.name.as_str());
            this.number(strand.height());
            for (param, &value) in
                role.params.iter().zip(&strand.bindings).filter(|&(_, &value)| !is_point(value))
            {
                this.list(param.name().as_str(), |this| this.term(value));
            }
        });
    }

    pub fn event(&mut self, event: Event) {
        self.list(event.keyword(), |this| {
            event.message.channel().into_iter().for_each(|channel| this.term(channel));
            this.term(event.message.payload());
        });
    }
}

/// The point of a store is implied by the role, and has no name there.
pub fn is_point(term: Term) -> bool {
    term.sort() == Sort::Pval
}
