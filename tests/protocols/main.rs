//! The known result of each model in `protocols/`, grouped by source.

#[path = "../findings/mod.rs"]
mod findings;

mod compromise;
mod guttman;
mod key_servers;
mod loops;
mod lynch;
mod oauth;
mod ordered_messages;
mod passwords;
mod paulson;
mod sums;
mod theories;
mod two_parties;
mod woo_lam;

use std::fs;
use std::path::Path;

use findings::{Findings, analyze};

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).expect(path)
}

fn source(name: &str) -> String {
    read(&format!("protocols/{name}.sexp"))
}

fn model(name: &str) -> Findings {
    analyze(&source(name), &[])
}

/// The model with one passage changed, to show that a result depends on that passage.
fn edited(name: &str, passage: &str, replacement: &str) -> Findings {
    let source = source(name);
    assert_eq!(source.matches(passage).count(), 1, "`{passage}` in {name}");
    analyze(&source.replace(passage, replacement), &[])
}

fn names() -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols")).unwrap();
    let files = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = files.filter_map(|f| Some(f.strip_suffix(".sexp")?.into())).collect();
    names.sort();
    assert!(names.len() >= 30);
    names
}

#[test]
fn every_model_has_claims_and_settles_every_question() {
    for name in names() {
        let found = model(&name);
        assert!(!found.claims.is_empty(), "{name}");
        // A goal about a loop has endless shapes, and it is its verdict that counts.
        let mut skeletons = found.problems.iter().filter(|problem| problem.goals.is_empty());
        assert!(skeletons.all(|problem| problem.status == "finished"), "{name}");
        let answers = found.claims.iter().map(|claim| &claim.answer).chain(found.goals());
        let mut is_violated = false;
        for answer in answers {
            assert!(["holds", "violated"].contains(&answer.verdict.as_str()), "{name}");
            assert_eq!(answer.warning, None, "{name}");
            is_violated |= answer.verdict == "violated";
        }
        assert_eq!(found.exit, Some(is_violated.into()), "{name}");
    }
}

#[test]
fn every_model_opens_with_a_comment_and_has_a_row_in_the_table() {
    let page = read("docs/protocols.md");
    let rows = page.lines().filter_map(|line| line.strip_prefix("| [")?.split(".sexp]").next());
    let mut listed: Vec<_> = rows.collect();
    listed.sort_unstable();
    assert_eq!(listed, names());
    for name in listed {
        assert!(source(name).starts_with("; "), "{name}");
    }
}
