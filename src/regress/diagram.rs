//! A skeleton without its protocol, and when two are the same up to renaming.
//!
//! Two diagrams are isomorphic when, under one bijection of their strands, each is an instance of
//! the other. Roles play no part: strands with one trace are alike whichever role they come from.

use crate::algebra::{Matcher, Op, Term};

/// A strand's number and a position on it.
pub type Node = (usize, usize);

#[derive(Default)]
pub struct Diagram {
    pub strands: Vec<Strand>,
    /// A transitive reduction, sorted.
    pub ordering: Vec<(Node, Node)>,
    /// Each assumption, as a predicate applied to one term.
    pub facts: Vec<Term>,
    /// The image of each strand of the point of view.
    pub map: Vec<usize>,
    /// How it was written, a clause to a line.
    pub lines: Vec<String>,
}

pub struct Strand {
    /// None for a listener.
    pub role: Option<String>,
    /// Each event as a term.
    pub trace: Vec<Term>,
}

/// What to do with each bijection of strands; `true` ends the search.
type Accept<'a> = &'a mut dyn FnMut(&[usize]) -> bool;

impl Diagram {
    pub fn is_isomorphic_to(&self, other: &Diagram) -> bool {
        self.each_isomorphism(other, &[], &mut |_| true)
    }

    /// Calls `accept` on each isomorphism that has the `pinned` pairs of strands.
    pub fn each_isomorphism(
        &self,
        other: &Diagram,
        pinned: &[(usize, usize)],
        accept: Accept,
    ) -> bool {
        let sizes = |it: &Diagram| (it.strands.len(), it.ordering.len(), it.facts.len());
        let search = Search { source: self, target: other, pinned };
        sizes(self) == sizes(other)
            && search.extend(&mut Vec::new(), &mut Matcher::default(), accept)
    }

    /// Its strands in a few words: `resp 3, init 2, listener`.
    pub fn cast(&self) -> Vec<String> {
        let name = |strand: &Strand| match &strand.role {
            Some(role) => format!("{role} {}", strand.trace.len()),
            None => "listener".into(),
        };
        self.strands.iter().map(name).collect()
    }

    /// Whether one substitution takes each strand to its image, and the facts onto `target`'s.
    fn maps_onto(&self, target: &Diagram, images: &[usize]) -> bool {
        let mut matcher = Matcher::default();
        let facts: Vec<Term> = self.facts.iter().map(|&fact| renumbered(fact, images)).collect();
        let mut strands = self.strands.iter().zip(images);
        strands.all(|(strand, &image)| strand.matches(&target.strands[image], &mut matcher))
            && matcher.finish(&mut |matcher| pair_off(&facts, &mut target.facts.clone(), matcher))
    }
}

impl Strand {
    fn matches(&self, target: &Strand, matcher: &mut Matcher) -> bool {
        let mut events = self.trace.iter().zip(&target.trace);
        self.role.is_some() == target.role.is_some()
            && self.trace.len() == target.trace.len()
            && events
                .all(|(&from, &to)| from.outline() == to.outline() && matcher.require(from, to))
    }
}

struct Search<'a> {
    source: &'a Diagram,
    target: &'a Diagram,
    pinned: &'a [(usize, usize)],
}

impl Search<'_> {
    /// Chooses images for the strands that have none yet.
    fn extend(&self, images: &mut Vec<usize>, matcher: &mut Matcher, accept: Accept) -> bool {
        let Search { source, target, pinned } = *self;
        let next = images.len();
        let Some(strand) = source.strands.get(next) else {
            let mut inverse: Vec<usize> = (0..next).collect();
            inverse.sort_by_key(|&strand| images[strand]);
            return source.maps_onto(target, images)
                && target.maps_onto(source, &inverse)
                && accept(images);
        };
        (0..target.strands.len()).any(|image| {
            let is_allowed = pinned.iter().all(|&(from, to)| (from == next) == (to == image));
            if !is_allowed || images.contains(&image) {
                return false;
            }
            images.push(image);
            let is_done = self.keeps_order(images)
                && matcher.scope(|matcher| {
                    strand.matches(&target.strands[image], matcher)
                        && self.extend(images, matcher, accept)
                });
            images.pop();
            is_done
        })
    }

    fn keeps_order(&self, images: &[usize]) -> bool {
        let image = |(strand, index): Node| Some((*images.get(strand)?, index));
        let mut edges =
            self.source.ordering.iter().filter_map(|&(from, to)| image(from).zip(image(to)));
        edges.all(|edge| self.target.ordering.binary_search(&edge).is_ok())
    }
}

/// Whether each pattern can be matched to a target of its own.
fn pair_off(patterns: &[Term], targets: &mut [Term], matcher: &mut Matcher) -> bool {
    let Some((&pattern, rest)) = patterns.split_first() else { return true };
    (0..targets.len()).any(|chosen| {
        targets.swap(0, chosen);
        let (target, others) = (targets[0], &mut targets[1..]);
        let is_done = pattern.outline() == target.outline()
            && matcher.each_match(pattern, target, &mut |matcher| pair_off(rest, others, matcher));
        targets.swap(0, chosen);
        is_done
    })
}

/// A fact may name strands.
fn renumbered(term: Term, images: &[usize]) -> Term {
    match term.op() {
        Some(Op::Strand(number)) => {
            images.get(number as usize).map_or(term, |&to| Term::strand(to))
        }
        Some(fact @ Op::Fact(_)) => Term::app(
            fact,
            &term.args().iter().map(|&arg| renumbered(arg, images)).collect::<Vec<_>>(),
        ),
        _ => term,
    }
}
