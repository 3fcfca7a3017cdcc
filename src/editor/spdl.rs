//! The names of a file in SPDL. It is read a statement at a time and with no grammar, so that a
//! half-typed statement hides no other.

use std::path::Path;

use super::index::{Entity, Index, Sense};
use crate::load::spdl_words;
use crate::syntax::{Files, Span, is_quote};

/// Words that only ever start a statement, and so end one that lacks its semicolon.
#[rustfmt::skip]
const STARTERS: [&str; 13] = [
    "protocol", "role", "fresh", "var", "const", "hashfunction", "usertype", "macro", "include",
    "send", "recv", "read", "claim",
];

pub fn read(index: &mut Index, files: &mut Files, file: &Span, directory: Option<&Path>) {
    index.files.push(file.clone());
    let words = spdl_words(file);
    let mut reader = Reader { index, blocks: Vec::new() };
    let mut rest = &words[..];
    while !rest.is_empty() {
        let (statement, later) = rest.split_at(length(rest));
        rest = later;
        match statement {
            [keyword, written, ..] if keyword.text() == "include" => {
                let name = (written.text().trim_matches(is_quote), written);
                let (whole, owner) = (keyword.through(written), reader.blocks.last().copied());
                reader.index.define(Entity::Include, name, &whole, owner);
                if let Ok((included, path)) = files.enter(name, written, directory) {
                    reader.index.mention(name.0, written, Sense::File(included.at(0..0)));
                    read(reader.index, files, &included, path.parent());
                    files.leave();
                }
            }
            _ => reader.statement(statement),
        }
    }
    reader.close_to(0, file);
}

/// The number of words in the first statement, or in the heading of a block, or in its `}`.
fn length(words: &[Span]) -> usize {
    let is_heading = matches!(words[0].text(), "protocol" | "role");
    let mut braces = 0;
    for (position, word) in words.iter().enumerate() {
        match word.text() {
            ";" => return position + 1,
            "{" if is_heading => return position + 1,
            "{" => braces += 1,
            "}" if braces == 0 => return position.max(1),
            "}" => braces -= 1,
            text if position > 0 && STARTERS.contains(&text) => return position,
            _ => {}
        }
    }
    words.len()
}

fn is_name(word: &&Span) -> bool {
    word.text().starts_with(|it: char| it.is_ascii_alphanumeric() || "@^-!'".contains(it))
}

fn joined(words: &[Span]) -> String {
    words.iter().map(Span::text).filter(|&text| text != ";").collect()
}

struct Reader<'a> {
    index: &'a mut Index,
    /// The protocol and the role that are open, by their positions.
    blocks: Vec<usize>,
}

impl Reader<'_> {
    fn statement(&mut self, words: &[Span]) {
        let (keyword, rest) = (words[0].text(), &words[1..]);
        let whole = words[0].through(&words[words.len() - 1]);
        let first = rest.iter().find(is_name);
        match (keyword, first) {
            ("}", _) => self.close_to(self.blocks.len().saturating_sub(1), &whole),
            ("protocol" | "role", Some(name)) => {
                let (kind, depth) =
                    if keyword == "role" { (Entity::Role, 1) } else { (Entity::Protocol, 0) };
                self.close_to(depth, &whole.at(whole.range().start..whole.range().start));
                let number = self.define(kind, name, &whole, "");
                self.blocks.push(number);
                for agent in rest.iter().filter(is_name).skip(1) {
                    self.define(Entity::Variable, agent, agent, "Agent");
                }
            }
            ("macro", Some(name)) => _ = self.define(Entity::Macro, name, &whole, ""),
            (
                "fresh" | "var" | "const" | "secret" | "hashfunction" | "function" | "usertype",
                _,
            ) => {
                let colon = rest.iter().position(|word| word.text() == ":");
                let types = colon.map_or("Ticket".into(), |colon| joined(&rest[colon + 1..]));
                for name in rest[..colon.unwrap_or(rest.len())].iter().filter(is_name) {
                    match keyword {
                        "fresh" => {
                            self.define(Entity::Variable, name, name, &format!("fresh {types}"))
                        }
                        "var" => self.define(Entity::Variable, name, name, &types),
                        _ => self.define(Entity::Declared, name, &whole, ""),
                    };
                }
            }
            ("claim", _) => {
                let owner = self.blocks.last().copied();
                self.index.define(Entity::Question, (&joined(words), &words[0]), &whole, owner);
            }
            _ => {}
        }
        for (position, word) in words.iter().enumerate().filter(|(_, word)| is_name(word)) {
            let is_label = position > 0 && words[position - 1].text() == "_";
            if !is_label {
                self.index.mention(word.text(), word, Sense::Any);
            }
        }
    }

    fn define(&mut self, kind: Entity, name: &Span, whole: &Span, detail: &str) -> usize {
        let number =
            self.index.define(kind, (name.text(), name), whole, self.blocks.last().copied());
        self.index.definitions[number].detail = detail.into();
        number
    }

    /// Ends the blocks beyond `depth` with `end`, which settles the scope of what they define.
    fn close_to(&mut self, depth: usize, end: &Span) {
        for block in self.blocks.split_off(depth.min(self.blocks.len())) {
            let whole = self.index.definitions[block].whole.through(end);
            for it in &mut self.index.definitions[block..] {
                // A macro lasts to the end of the model.
                if it.parent == Some(block) && it.kind != Entity::Macro {
                    it.scope = Some(whole.clone());
                }
            }
            self.index.definitions[block].whole = whole;
        }
    }
}
