//! Reading SPDL. What its models mean is tested through the command, on those of `tests/spdl`.

mod errors;
mod fuzz;
mod limits;

use super::{Loaded, MARK, load};
use crate::syntax::Result;

fn try_load(text: &str) -> Result<Loaded> {
    load("m.spdl", text.replace(MARK, "").as_bytes(), None, &Default::default())?.whole()
}

/// Some declarations, and a protocol whose role `A` has a nonce `n` and this body.
fn model(declarations: &str, body: &str) -> String {
    format!(
        "{declarations}
protocol p(A, B) {{
  role A {{ fresh n: Nonce;
    {body}
    claim_last(A, Alive);
  }}
}}"
    )
}
