//! A draft as a model in our own language.
//!
//! Every reader gives the source of its definitions in that language, since saved results carry
//! it. So what is printed here is what `replay` reads, laid out and with the author's remarks.

mod page;

use self::page::{Page, Remarks};
use super::cpsa4;
use super::draft::Draft;
use crate::syntax::{Result, Sexp};

const MARGIN: usize = 88;

pub fn print(draft: &Draft) -> Result<String> {
    // Any other herald has no effect, and must not gain one by coming first.
    let others = draft.forms.iter().filter(|form| !form.is("herald")).map(cpsa4::spelled_out);
    let forms =
        draft.herald.iter().cloned().map(Ok).chain(others).collect::<Result<Vec<Sexp>>>()?;
    let mut page = Page::new(draft.options.margin.unwrap_or(MARGIN));
    let blocks: Vec<_> = forms.iter().map(page::block).collect();
    let remarks = Remarks::place(&draft.remarks, blocks.iter().flat_map(page::Block::places));
    blocks.iter().for_each(|block| page.top_level(block, &remarks));
    Ok(page.finish(&remarks))
}
