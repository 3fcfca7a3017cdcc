//! Goals and rules. A position in one counts the author's events, so which of ours it names
//! depends on the role that the sentence gives its strand.

use rustc_hash::FxHashMap;

use super::layout::{End, Layout, Placed, numeral};
use super::nodes;
use super::outline::Outline;
use super::sorts::{declared, redeclared};
use super::vocabulary::Vocabulary;
use crate::load::faults::brief;
use crate::syntax::{Result, Sexp};

/// A `defgoal`, `defrule` or `goals` with its sentences restated.
pub fn restate_within(form: &Sexp, outline: &Outline, vocabulary: &Vocabulary) -> Result<Sexp> {
    let scope = Scope { outline, vocabulary, runs: FxHashMap::default(), is_imposed: false };
    let items = form.items().iter().map(|item| match item.head() {
        Some("forall") => scope.sentence(&nodes::restate(item)?, form.is("defrule")),
        _ => Ok(item.clone()),
    });
    Ok(form.with_items(items.collect::<Result<Vec<_>>>()?))
}

/// A conclusion that a role states.
pub fn statement(form: &Sexp, outline: &Outline, vocabulary: &Vocabulary) -> Result<Sexp> {
    Scope { outline, vocabulary, runs: FxHashMap::default(), is_imposed: true }.conclusion(form)
}

/// The clauses for one of a skeleton or a claim, which differ for a `non-orig` that may be stored.
pub fn assumed(clause: &Sexp, outline: &Outline, vocabulary: &Vocabulary) -> Vec<Sexp> {
    if !(clause.is("non-orig") && outline.stores_secrets) {
        return vec![clause.clone()];
    }
    let facts = clause.args().iter().map(|atom| vocabulary.fact("non-orig", atom, [atom.clone()]));
    vec![clause.with_form("pen-non-orig", clause.args().to_vec()), clause.with_form("facts", facts)]
}

#[derive(Clone)]
struct Scope<'a> {
    outline: &'a Outline,
    vocabulary: &'a Vocabulary,
    /// What is known of each strand: its role, unless it is a listener, and its least height.
    runs: FxHashMap<String, (Option<&'a Layout>, usize)>,
    /// Whether the formulas are made true, as a rule's conclusion is, and not only tested.
    is_imposed: bool,
}

impl<'a> Scope<'a> {
    fn sentence(&self, form: &Sexp, is_rule: bool) -> Result<Sexp> {
        let [declarations, body] = form.args() else { return Ok(form.clone()) };
        let (true, [antecedent, conclusion]) =
            (body.is("implies") && declarations.is_list(), body.args())
        else {
            return Ok(form.clone());
        };
        let (inner, declarations, antecedent) = self.quantified(declarations, antecedent)?;
        let conclusion = Scope { is_imposed: is_rule, ..inner }.conclusion(conclusion)?;
        Ok(form.with_form(
            "forall",
            [declarations, body.with_form("implies", [antecedent, conclusion])],
        ))
    }

    fn conclusion(&self, form: &Sexp) -> Result<Sexp> {
        match (form.head(), form.args()) {
            (Some("or"), cases) => {
                let cases = cases.iter().map(|case| self.conclusion(case));
                Ok(form.with_form("or", cases.collect::<Result<Vec<_>>>()?))
            }
            (Some("exists"), [declarations, body]) if declarations.is_list() => {
                let (_, declarations, body) = self.quantified(declarations, body)?;
                Ok(form.with_form("exists", [declarations, body]))
            }
            _ => Ok(self.quantified(&form.with_items([]), form)?.2),
        }
    }

    /// Restates some declarations and a conjunction, and gives the scope that they make.
    fn quantified(&self, declarations: &Sexp, body: &Sexp) -> Result<(Self, Sexp, Sexp)> {
        let (mut inner, mut atoms) = (self.clone(), Vec::new());
        for (name, sort) in declared(declarations.items()) {
            inner.runs.remove(name.symbol().unwrap_or_default());
            if sort == "tag" && self.outline.has_tags {
                atoms.push(self.fact("tag", name));
            }
        }
        let written = conjuncts(body);
        written.iter().try_for_each(|atom| inner.note_length(atom))?;
        for atom in &written {
            atoms.extend(inner.note_parameter(atom));
        }
        for atom in &written {
            atoms.extend(inner.atom(atom)?);
        }
        let body = match &atoms[..] {
            [only] if !body.is("and") => only.clone(),
            _ => body.with_form("and", atoms),
        };
        let declarations =
            declarations.with_items(redeclared(declarations.items(), self.outline.has_tags));
        Ok((inner, declarations, body))
    }

    fn fact(&self, keyword: &str, term: &Sexp) -> Sexp {
        term.with_form("fact", self.vocabulary.fact(keyword, term, [term.clone()]).items().to_vec())
    }

    /// Notes that a strand reaches a height of a role, and says whether that is news.
    fn reaches(&mut self, strand: &Sexp, layout: Option<&'a Layout>, height: usize) -> bool {
        let known = self.runs.entry(strand.to_string()).or_insert((layout, 0));
        let is_news = known.1 < height;
        if is_news {
            *known = (layout, height);
        }
        is_news
    }

    fn note_length(&mut self, atom: &Sexp) -> Result<()> {
        match (length(atom), atom.args()) {
            (Some((role, strand, _)), _) if role.text() == Some("") => {
                _ = self.reaches(strand, None, 2)
            }
            (Some((role, strand, height)), _) => {
                if let Some(layout) =
                    self.outline.layout(role).filter(|_| height.number().is_some())
                {
                    self.reaches(strand, Some(layout), layout.height(height)?);
                }
            }
            (None, [strand, _]) if atom.is("listener") => _ = self.reaches(strand, None, 2),
            _ => {}
        }
        Ok(())
    }

    /// A strand that has used a variable has all of the author's event that first does. Gives the
    /// formula which says so, if one is needed.
    fn note_parameter(&mut self, atom: &Sexp) -> Option<Sexp> {
        let [role, name, strand, _] = atom.args().first_chunk().filter(|_| atom.is("p"))?;
        if role.text() == Some("") {
            self.reaches(strand, None, 2);
        }
        let layout = self.outline.layout(role)?;
        let position = layout.first_use(&[name.with_symbol(name.text().or(name.symbol())?)]);
        let is_needed = self.reaches(strand, Some(layout), position + 1)
            && layout.events[position].range.len() > 1;
        let height = numeral(layout.reach(position + 1), atom);
        is_needed.then(|| atom.with_form("p", [role.clone(), strand.clone(), height]))
    }

    fn atom(&self, atom: &Sexp) -> Result<Vec<Sexp>> {
        if let (Some("non"), [term], true) = (atom.head(), atom.args(), self.outline.stores_secrets)
        {
            return Ok(vec![atom.with_form("pnon", [term.clone()]), self.fact("non-orig", term)]);
        }
        if !self.outline.is_shifted() || !atom.is_list() {
            return Ok(vec![atom.clone()]);
        }
        let mut items = atom.items().to_vec();
        if let Some((role, _, height)) = length(atom)
            && let Some(layout) = self.outline.layout(role)
        {
            items[3] = numeral(layout.reach(layout.height(height)?), height);
        }
        // Where in the formula each node starts, and which end of its event is meant.
        let nodes: &[(usize, End)] = match (atom.head().unwrap_or_default(), atom.args().len()) {
            ("prec" | "leads-to" | "comm-pr", 4) => &[(1, End::Last), (3, End::First)],
            ("same-locn", 4) => &[(1, End::First), (3, End::First)],
            ("uniq-at" | "ugen-at", 3) => &[(2, End::Last)],
            ("state-node" | "trans", 2) => &[(1, End::First)],
            _ => &[],
        };
        for &(start, end) in nodes {
            let is_awaited = self.is_imposed && atom.is("prec") && end == End::First;
            items[start + 1] = self.index(&items[start], &items[start + 1], end, is_awaited)?;
        }
        Ok(vec![atom.with_items(items)])
    }

    /// Our position for the author's `index` on a strand. Every role that the strand may be a run
    /// of must give the same.
    fn index(&self, strand: &Sexp, index: &Sexp, end: End, is_awaited: bool) -> Result<Sexp> {
        let position = index.number().and_then(|number| usize::try_from(number).ok());
        let position = position.ok_or_else(|| {
            index.error(format!("`{}` is not a position", brief(index))).with_help("write a number")
        })?;
        let layouts = self.outline.layouts.values().filter(|it| position < it.len());
        let (candidates, may_listen): (Vec<&Layout>, bool) =
            match self.runs.get(&strand.to_string()) {
                Some((None, _)) => return Ok(index.clone()),
                Some(&(Some(layout), height)) if position < height => (vec![layout], false),
                Some(&(Some(layout), height)) => {
                    (layouts.filter(|other| begin_alike(layout, other, height)).collect(), false)
                }
                None => (layouts.collect(), position < 2),
            };
        if is_awaited {
            candidates.iter().try_for_each(|layout| layout.check_arrival(position, index))?;
        }
        let ours = candidates.iter().map(|layout| layout.at(position, end));
        let mut ours = ours.chain(may_listen.then_some(position));
        // If no such strand has the event, the formula is false, as it is of any later position.
        let longest = self.outline.layouts.values().map(|it| it.reach(it.len())).max();
        let first = ours.next().unwrap_or(position.max(longest.unwrap_or(0)));
        if ours.all(|other| other == first) {
            return Ok(numeral(first, index));
        }
        Err(index
            .error(format!("which event this is depends on the role of `{}`", brief(strand)))
            .with_help(format!("add `(p \"ROLE\" {} {})`", brief(strand), position + 1)))
    }
}

/// The atoms of a conjunction.
pub fn conjuncts(form: &Sexp) -> Vec<&Sexp> {
    if form.is("and") { form.args().iter().flat_map(conjuncts).collect() } else { vec![form] }
}

/// The role, strand and height of a formula that gives them.
fn length(atom: &Sexp) -> Option<(&Sexp, &Sexp, &Sexp)> {
    match (atom.head()?, atom.args()) {
        ("p", [role, strand, height]) | ("strand", [role, strand, height, ..]) => {
            Some((role, strand, height))
        }
        _ => None,
    }
}

fn begin_alike(one: &Layout, other: &Layout, height: usize) -> bool {
    let is_alike = |(a, b): (&Placed, &Placed)| a.written.head() == b.written.head();
    one.events[..height].iter().zip(&other.events).all(is_alike)
}
