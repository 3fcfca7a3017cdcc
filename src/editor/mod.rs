//! What an editor shows of a model that is being written: its faults, its verdicts, and what each
//! name in it means. Everything is placed by spans, and nothing here knows how it is served.

mod index;
mod review;
mod scheme;
mod spdl;
mod vocabulary;

use std::path::Path;

pub use self::index::{Definition, Entity, Index};
pub use self::review::{Note, Review, Standing, Subject};
use self::vocabulary::Keyword;
use crate::load;
use crate::syntax::{Files, Span};

/// A text, with the name of its file and the directory in which its includes are sought.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
    pub directory: Option<&'a Path>,
}

/// The names of a model and of all that it includes, however faulty it is.
pub fn index(Source { name, text, directory }: Source) -> Index {
    let (mut index, mut files) = (Index::default(), Files::default());
    if let Ok(file) = files.decode(name, text.as_bytes()) {
        let read = if load::is_spdl(name) { spdl::read } else { scheme::read };
        read(&mut index, &mut files, &file, directory);
    }
    Index { is_spdl: load::is_spdl(name), ..index }
}

/// Something that can be written.
pub struct Offer {
    pub word: String,
    /// None for a keyword.
    pub kind: Option<Entity>,
    pub detail: String,
}

/// A piece of the language, and what it means.
pub struct Gloss {
    pub code: String,
    pub meaning: String,
    /// Whether `meaning` has words of the model. Otherwise it is ours, and is Markdown.
    pub has_names: bool,
}

/// The most lines of a definition that are quoted.
const QUOTED_LINES: usize = 24;

impl Index {
    /// What the word at `cursor` means.
    pub fn glosses(&self, cursor: &Span) -> Vec<Gloss> {
        let meant = self.resolve(cursor);
        let keyword = self.word_at(cursor).filter(|word| meant.is_empty() && !word.is_operand());
        let keywords = keyword.into_iter().flat_map(|word| {
            let is_it = |it: &Keyword| it.word() == word.name;
            self.keywords(&word.at).into_iter().find(is_it)
        });
        let keywords = keywords.map(|it| Gloss {
            code: it.usage.into(),
            meaning: it.meaning.into(),
            has_names: false,
        });
        meant.into_iter().map(|it| self.gloss(it)).chain(keywords).collect()
    }

    fn gloss(&self, definition: &Definition) -> Gloss {
        let code = match definition.kind {
            Entity::Variable => format!("{}: {}", definition.name, definition.detail),
            Entity::Protocol => definition.whole.text().lines().next().unwrap_or_default().into(),
            _ => quoted(&definition.whole),
        };
        let owner = definition.parent.map(|parent| &self.definitions[parent]);
        let owner = owner.map(|it| format!(" of the {} {}", it.kind.noun(), it.name));
        Gloss {
            code,
            meaning: format!("A {}{}.", definition.kind.noun(), owner.unwrap_or_default()),
            has_names: true,
        }
    }

    /// The keywords that can start a word here.
    fn keywords(&self, word: &Span) -> Vec<Keyword> {
        if self.is_spdl {
            return vocabulary::spdl();
        }
        let mut heads = self.heads_around(word);
        if word.before().ends_with('(') {
            heads.pop();
            vocabulary::heads(heads.last().copied())
        } else {
            vocabulary::operands(&heads)
        }
    }

    /// The part of a word that comes before `cursor`.
    pub fn typed(&self, cursor: &Span) -> Span {
        let end = cursor.range().end;
        cursor.at(self.word_at(cursor).map_or(end, |word| word.at.range().start)..end)
    }

    /// What can be written at `cursor`.
    pub fn offers(&self, cursor: &Span) -> Vec<Offer> {
        let word = self.word_at(cursor);
        let at = word.map_or(cursor, |word| &word.at);
        let (is_head, heads) = (at.before().ends_with('('), self.heads_around(at));
        let is_declaring = heads.iter().rev().nth(usize::from(!is_head)) == Some(&"vars");
        let fits = |it: &&Definition| match it.kind {
            Entity::Rule | Entity::Question | Entity::Include => false,
            _ if self.is_spdl => it.kind != Entity::Protocol && it.is_visible(cursor),
            Entity::Declared => is_head || is_declaring,
            Entity::Macro => is_head,
            Entity::Variable => !is_head && !is_declaring && it.is_visible(cursor),
            Entity::Protocol | Entity::Role => {
                !is_head && heads.last().is_some_and(|head| scheme::takes(head) == Some(it.kind))
            }
        };
        let names = self.definitions.iter().filter(|it| !it.at.covers(cursor)).filter(fits);
        let names = names.map(|it| Offer {
            word: it.name.clone(),
            kind: Some(it.kind),
            detail: if it.detail.is_empty() { it.kind.noun().into() } else { it.detail.clone() },
        });
        let keywords = self.keywords(at).into_iter();
        let keywords = keywords.map(|it| Offer {
            word: it.word().into(),
            kind: None,
            detail: it.usage.into(),
        });
        let mut offers: Vec<Offer> = names.chain(keywords).collect();
        offers.sort_by(|a, b| a.word.cmp(&b.word));
        offers.dedup_by(|a, b| a.word == b.word);
        offers
    }
}

/// The first lines of a definition, without the indentation of the whole.
fn quoted(whole: &Span) -> String {
    let indent = whole.before().rsplit('\n').next().unwrap_or_default();
    let mut lines: Vec<&str> = whole.text().lines().take(QUOTED_LINES + 1).collect();
    lines.iter_mut().skip(1).for_each(|line| *line = line.strip_prefix(indent).unwrap_or(line));
    lines.iter_mut().skip(QUOTED_LINES).for_each(|line| *line = "...");
    lines.join("\n")
}
