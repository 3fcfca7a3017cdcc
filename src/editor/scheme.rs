//! The names of a file in our language, or in CPSA 3's.

use std::path::Path;

use super::index::{Entity, Index, Sense};
use crate::syntax::{Files, Sexp, Span, read_leniently};

/// The most characters of a claim that stand for it in an outline.
const CLAIM_WIDTH: usize = 60;

pub fn read(index: &mut Index, files: &mut Files, file: &Span, directory: Option<&Path>) {
    index.files.push(file.clone());
    for form in read_leniently(file) {
        match form.args() {
            [written] if form.is("include") => {
                let name = (written.text().unwrap_or_default(), written.span());
                index.define(Entity::Include, name, form.span(), None);
                if let Ok((included, path)) = files.enter(name, form.span(), directory) {
                    index.mention(name.0, name.1, Sense::File(included.at(0..0)));
                    read(index, files, &included, path.parent());
                    files.leave();
                }
            }
            _ => walk(index, &form, Within::default()),
        }
    }
}

/// What the first argument of a form names.
pub fn takes(head: &str) -> Option<Entity> {
    match head {
        "defskeleton" | "defpreskeleton" | "defgoal" => Some(Entity::Protocol),
        "defstrand" | "defstrandmax" | "strand" | "p" | "agree" | "injective-agree" | "alive"
        | "synchronized" | "clone-of" | "msg" | "from" | "to" | "clone" | "assume" => {
            Some(Entity::Role)
        }
        _ => None,
    }
}

#[derive(Clone, Copy, Default)]
struct Within<'a> {
    list: Option<&'a Sexp>,
    /// The innermost definition, and the protocol that is spoken of.
    owner: Option<usize>,
    protocol: Option<usize>,
}

fn name(item: &Sexp) -> Option<(&str, &Span)> {
    Some((item.symbol().or(item.text())?, item.span()))
}

fn walk(index: &mut Index, form: &Sexp, outer: Within) {
    if !form.is_list() || form.is("comment") {
        return;
    }
    index.lists.push((form.span().clone(), form.head().unwrap_or_default().into()));
    let within = define(index, form, outer);
    for (position, item) in form.items().iter().enumerate() {
        match name(item) {
            Some((word, at)) => {
                let sense = sense(form, position, outer.list, within.protocol);
                if item.symbol().is_some() || !matches!(sense, Sense::Any | Sense::Head) {
                    index.mention(word, at, sense);
                }
            }
            None => walk(index, item, Within { list: Some(form), ..within }),
        }
    }
}

fn sense(form: &Sexp, position: usize, outer: Option<&Sexp>, protocol: Option<usize>) -> Sense {
    let role_of = |form: &Sexp| Some(name(form.args().first()?)?.0.to_owned());
    let binds = |form: &&Sexp| matches!(form.head(), Some("defstrand" | "defstrandmax" | "strand"));
    let head = form.head().unwrap_or_default();
    match (head, position, takes(head)) {
        (_, 0, _) => outer
            .filter(binds)
            .and_then(role_of)
            .map_or(Sense::Head, |it| Sense::Parameter(protocol, it)),
        _ if outer.is_some_and(|it| binds(&it)) => Sense::Any,
        ("p", 2, _) if form.items()[2].text().is_some() => {
            role_of(form).map_or(Sense::Any, |role| Sense::Parameter(protocol, role))
        }
        (_, 1, Some(Entity::Protocol)) => Sense::Protocol,
        (_, 1, Some(_))
        | ("msg" | "clone", 2, _)
        | ("synchronized", ..)
        | ("with-partner", 1, _)
        | ("drop-others", 2, _)
        | ("leak-old", 2.., _) => Sense::Role(protocol),
        _ => Sense::Any,
    }
}

/// Notes what `form` defines, and gives what its items are within.
fn define<'a>(index: &mut Index, form: &Sexp, outer: Within<'a>) -> Within<'a> {
    let (whole, first) = (form.span(), form.args().first());
    let mut owned = |kind, name: Option<(&str, &Span)>| {
        let owner = name.map(|name| index.define(kind, name, whole, outer.owner));
        Within { owner: owner.or(outer.owner), ..outer }
    };
    match form.head().unwrap_or_default() {
        "defprotocol" | "defprot" => {
            let within = owned(Entity::Protocol, first.and_then(name));
            return Within { protocol: within.owner, ..within };
        }
        "defrole" => return owned(Entity::Role, first.and_then(name)),
        "defrule" | "deflemma" | "defequation" => return owned(Entity::Rule, first.and_then(name)),
        head @ ("defskeleton" | "defpreskeleton" | "defgoal") => {
            let subject = first.and_then(Sexp::symbol).unwrap_or_default();
            let title = format!("{} of {subject}", &head[3..]);
            let within = owned(Entity::Question, Some((&title, form.items()[0].span())));
            let mut all = index.definitions.iter();
            let protocol = all.rposition(|it| it.kind == Entity::Protocol && it.name == subject);
            return Within { protocol, ..within };
        }
        "defmacro" => {
            let pattern = first.map(Sexp::items).unwrap_or_default();
            let within = owned(Entity::Macro, pattern.first().and_then(name));
            let parameters = pattern.get(1..).unwrap_or_default();
            variables(index, parameters, "parameter", whole, within.owner);
            return within;
        }
        "claims" => {
            for claim in form.args().iter().filter(|it| it.head().is_some()) {
                let text = claim.to_string();
                let title: String = text[1..text.len() - 1].chars().take(CLAIM_WIDTH).collect();
                let at = claim.items()[0].span();
                index.define(Entity::Question, (&title, at), claim.span(), outer.owner);
            }
        }
        "vars" => declarations(index, form.args(), outer.list.unwrap_or(form).span(), outer.owner),
        "forall" | "exists" => {
            declarations(index, first.map(Sexp::items).unwrap_or_default(), whole, outer.owner);
        }
        "ensures" => {
            variables(index, form.args().get(..1).unwrap_or_default(), "strd", whole, outer.owner)
        }
        "lang" => {
            for declaration in form.args() {
                for declared in declaration.items().iter().rev().skip(1).filter_map(name) {
                    index.define(Entity::Declared, declared, declaration.span(), outer.owner);
                }
            }
        }
        "msg" | "from" | "to" | "clone" if outer.list.is_some_and(|it| it.is("defprot")) => {
            let parties = if form.is("msg") || form.is("clone") { 2 } else { 1 };
            for party in form.args().iter().take(parties).filter_map(name) {
                let mut own = index.definitions.iter().skip(outer.protocol.unwrap_or(0));
                if !own.any(|it| it.kind == Entity::Role && it.name == party.0) {
                    index.define(Entity::Role, party, whole, outer.protocol);
                }
            }
        }
        _ => {}
    }
    outer
}

/// Each is `(NAME... SORT)`.
fn declarations(index: &mut Index, all: &[Sexp], scope: &Span, owner: Option<usize>) {
    for (sort, names) in all.iter().filter_map(|it| it.items().split_last()) {
        variables(index, names, sort.symbol().unwrap_or_default(), scope, owner);
    }
}

fn variables(index: &mut Index, names: &[Sexp], sort: &str, scope: &Span, owner: Option<usize>) {
    for (name, at) in names.iter().filter_map(name) {
        let number = index.define(Entity::Variable, (name, at), at, owner);
        let variable = &mut index.definitions[number];
        (variable.scope, variable.detail) = (Some(scope.clone()), sort.into());
    }
}
