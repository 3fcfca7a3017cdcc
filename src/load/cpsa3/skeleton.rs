//! `defskeleton`, whose heights and nodes count the author's events.

use super::budget::restate_each;
use super::declarations;
use super::formulas;
use super::layout::{End, Layout, numeral};
use super::outline::Outline;
use super::sorts::{declared, redeclared};
use super::vocabulary::Vocabulary;
use crate::load::faults::{malformed, number_in};
use crate::syntax::{Result, Sexp};

pub fn restate(form: &Sexp, outline: &Outline, vocabulary: &Vocabulary) -> Result<Sexp> {
    let strands = form.args().iter().filter(|clause| is_strand(clause));
    let strands = strands.map(|strand| Strand::of(strand, outline)).collect::<Result<_>>()?;
    let skeleton = Skeleton { strands, outline, vocabulary };
    Ok(form.with_form("defskeleton", restate_each(form.args(), |clause| skeleton.clause(clause))?))
}

fn is_strand(clause: &Sexp) -> bool {
    matches!(clause.head(), Some("defstrand" | "defstrandmax" | "deflistener"))
}

/// A run of a known role, with its height as the author counts.
struct Strand<'a> {
    layout: &'a Layout,
    height: usize,
    bindings: &'a [Sexp],
}

impl<'a> Strand<'a> {
    /// Nothing for a listener, or for a strand that is faulty in both languages.
    fn of(form: &'a Sexp, outline: &'a Outline) -> Result<Option<Self>> {
        let [role, rest @ ..] = form.args() else { return Ok(None) };
        let Some(layout) = outline.layout(role) else { return Ok(None) };
        let (height, bindings) = match (form.head(), rest) {
            (Some("defstrand"), [height, bindings @ ..]) if !height.is_list() => {
                (layout.height(height)?, bindings)
            }
            (Some("defstrandmax"), [lacking, bindings @ ..]) if !lacking.is_list() => {
                let what = "a number of events that this role can lack";
                (layout.len() - number_in(lacking, what, 0, layout.len() - 1)?, bindings)
            }
            (Some("defstrandmax"), bindings) => (layout.len(), bindings),
            _ => return Ok(None),
        };
        Ok(Some(Strand { layout, height, bindings }))
    }

    fn restated(&self, form: &Sexp) -> Sexp {
        let opening = [form.args()[0].clone(), numeral(self.layout.reach(self.height), form)];
        form.with_form("defstrand", opening.into_iter().chain(self.bindings.to_vec()))
    }
}

struct Skeleton<'a> {
    strands: Vec<Option<Strand<'a>>>,
    outline: &'a Outline,
    vocabulary: &'a Vocabulary,
}

impl Skeleton<'_> {
    fn clause(&self, clause: &Sexp) -> Result<Vec<Sexp>> {
        if let Some(items) = declarations::read(clause, self.vocabulary) {
            let mut facts = Vec::new();
            for item in items? {
                item.places.iter().try_for_each(|place| self.check_place(place))?;
                facts.extend(item.facts);
            }
            return Ok(vec![clause.with_form("facts", facts)]);
        }
        let each = |key, change: &dyn Fn(&Sexp) -> Result<Sexp>| {
            let values = clause.args().iter().map(change).collect::<Result<Vec<_>>>()?;
            Ok(vec![clause.with_form(key, values)])
        };
        match clause.head() {
            Some("vars") => Ok(self.vars(clause)),
            Some("precedes") => each("precedes", &|it| self.edge(it)),
            Some("leadsto" | "leads-to") => each("leads-to", &|it| self.edge(it)),
            Some("priority") => each("priority", &|it| match it.items() {
                [node, priority] => {
                    Ok(it.with_items([self.node(node, End::First)?, priority.clone()]))
                }
                _ => Ok(it.clone()),
            }),
            Some("goals") => {
                Ok(vec![formulas::restate_within(clause, self.outline, self.vocabulary)?])
            }
            _ if is_strand(clause) => {
                let strand = Strand::of(clause, self.outline)?;
                Ok(vec![strand.map_or_else(|| clause.clone(), |it| it.restated(clause))])
            }
            _ => Ok(formulas::assumed(
                &declarations::respelled(clause)?,
                self.outline,
                self.vocabulary,
            )),
        }
    }

    fn vars(&self, clause: &Sexp) -> Vec<Sexp> {
        let has_tags = self.outline.has_tags;
        let tags = declared(clause.args()).filter(|&(_, sort)| has_tags && sort == "tag");
        let facts = tags.map(|(name, _)| self.vocabulary.fact("tag", name, [name.clone()]));
        let facts = Some(clause.with_form("facts", facts)).filter(|it| !it.args().is_empty());
        let vars = clause.with_form("vars", redeclared(clause.args(), has_tags));
        std::iter::once(vars).chain(facts).collect()
    }

    /// The role and the author's position of a node, if it is on a run.
    fn place(&self, node: &Sexp) -> Result<Option<(&Layout, usize)>> {
        let [number, position] = node.items() else { return Ok(None) };
        let strand = number.number().and_then(|it| self.strands.get(usize::try_from(it).ok()?));
        let Some(Some(Strand { layout, height, .. })) = strand else { return Ok(None) };
        Ok(Some((layout, number_in(position, "a position on that strand", 0, height - 1)?)))
    }

    fn check_place(&self, place: &Sexp) -> Result<()> {
        let [number, _] = place.items() else { return Err(malformed(place, "(STRAND POSITION)")) };
        number_in(number, "a strand of this skeleton", 0, self.strands.len().saturating_sub(1))?;
        self.place(place).map(drop)
    }

    fn node(&self, node: &Sexp, end: End) -> Result<Sexp> {
        let Some((layout, position)) = self.place(node)? else { return Ok(node.clone()) };
        Ok(node.with_items([node.items()[0].clone(), numeral(layout.at(position, end), node)]))
    }

    fn edge(&self, edge: &Sexp) -> Result<Sexp> {
        let [from, to] = edge.items() else { return Ok(edge.clone()) };
        self.place(to)?.map_or(Ok(()), |(layout, position)| layout.check_arrival(position, to))?;
        Ok(edge.with_items([self.node(from, End::Last)?, self.node(to, End::First)?]))
    }
}
