//! The HTML report in headless Chromium. Run with `cargo test --test browser -- --ignored`.
#![cfg(unix)]

#[path = "reports/chromium.rs"]
mod chromium;
mod reports;

use chromium::Page;
use reports::{HOSTILE, hostile_model, protocol, report};
use serde_json::json;

fn needham_schroeder() -> Page {
    Page::open(&report(&protocol("needham-schroeder"), &["--format", "html"]))
}

/// The text that can be seen in the first element that `selector` picks.
fn text(page: &mut Page, selector: &str) -> String {
    page.eval(&format!("document.querySelector({selector:?}).innerText")).as_str().unwrap().into()
}

fn count(page: &mut Page, selector: &str) -> u64 {
    page.eval(&format!("document.querySelectorAll({selector:?}).length")).as_u64().unwrap()
}

fn focus(page: &mut Page, selector: &str) {
    page.eval(&format!("document.querySelector({selector:?}).focus()"));
}

/// Unfolds the search in a section, and tabs past its controls into the tree.
fn enter_tree(page: &mut Page, section: &str) {
    focus(page, &format!("{section} .search > summary"));
    page.press(&["Enter", "Tab", "Tab", "Tab", "Tab", "Tab"]);
    assert_eq!(page.eval("document.activeElement.role"), "treeitem");
}

#[test]
#[ignore = "needs Chromium"]
fn an_attack_is_stepped_through_by_keyboard() {
    let mut page = needham_schroeder();
    let verdicts = "[...document.querySelectorAll('#overview .verdict')].map((v) => v.innerText)";
    assert_eq!(page.eval(verdicts), json!(["holds", "holds", "violated", "violated"]));
    assert!(text(&mut page, "#claim-3 .lanes").contains("adversary"));
    focus(&mut page, "#claim-3 .attack");
    page.press(&["ArrowRight"]);
    assert_eq!(text(&mut page, "#claim-3 .chart ol").trim(), "1. {na, a}pk(b-0)");
    page.press(&["ArrowRight"]);
    assert_eq!(text(&mut page, "#claim-3 output"), "Step 2 of 6: adversary -> resp: {na, a}pk(b)");
    assert!(text(&mut page, "#claim-3 [aria-current=step]").contains("with sk(b-0)"));
    page.press(&["ArrowLeft"]);
    assert!(!text(&mut page, "#claim-3 .chart ol").contains("decrypts"));
    page.press(&["End"]);
    assert!(text(&mut page, "#claim-3 .chart ol").contains("6. learns nb"));
    // The first button is Start.
    page.press(&["Tab", "Enter"]);
    assert!(text(&mut page, "#claim-3 output").starts_with("Step 1 of 6"));
    page.finish();
}

#[test]
#[ignore = "needs Chromium"]
fn a_tree_is_browsed_by_keyboard() {
    let mut page = needham_schroeder();
    enter_tree(&mut page, "#claim-1");
    page.press(&["ArrowDown"]);
    assert!(text(&mut page, "#claim-1 .test").starts_with("Nonce test: listener.0 receives na."));
    page.press(&["ArrowRight", "ArrowRight"]);
    assert!(text(&mut page, "#claim-1 .skeleton").contains("added a run of resp"));
    assert!(text(&mut page, "#claim-1 .skeleton .outcome").contains("the adversary never has sk("));
    assert!(count(&mut page, "#claim-1 .skeleton .unrealized") > 0);
    assert!(count(&mut page, "#claim-1 .skeleton polyline") > 0);
    page.press(&["ArrowLeft", "ArrowLeft"]);
    assert_eq!(text(&mut page, "#claim-1 h4"), "Skeleton 1");
    assert!(!text(&mut page, "#claim-1 [role=tree]").contains("dead"));
    page.press(&["Home", "d"]);
    assert_eq!(page.eval("document.activeElement.dataset.label"), "2");
    page.finish();
}

#[test]
#[ignore = "needs Chromium"]
fn a_large_search_stays_small_and_is_built_only_where_it_is_opened() {
    // Any relay can feed any other, so the search never ends.
    let relay = |number| {
        format!(
            "(defrole r{number} (vars (x y text) (k skey))
               (trace (recv (cat \"{number}\" (enc x k))) (send (enc y k))) (non-orig k))"
        )
    };
    let relays: String = (0..6).map(relay).collect();
    let model = format!("(defprotocol p basic {relays}) (defskeleton p (vars) (defstrand r0 1))");
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("wide.sexp");
    std::fs::write(&path, model).unwrap();
    let html = report(&path, &["--format", "html", "--limit", "15000"]);
    assert!(html.len() < 3_000_000, "{} bytes", html.len());
    let mut page = Page::open(&html);
    enter_tree(&mut page, "#problem-1");
    let last = page.eval("Number(document.querySelector('.search input').max)");
    assert!(last.as_u64().unwrap() >= 15_000);
    page.press(&["u"]);
    assert_eq!(text(&mut page, ".skeleton .outcome"), "Not explored: step limit of 15000 reached.");
    assert!(count(&mut page, "*") < 2_000);
    page.finish();
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_is_light_or_dark_as_wanted() {
    let mut page = needham_schroeder();
    let colours = "[getComputedStyle(document.body).backgroundColor,
                    getComputedStyle(document.querySelector('.diagram .words')).fill]";
    let mut under = |scheme| {
        let features = json!([{ "name": "prefers-color-scheme", "value": scheme }]);
        page.call("Emulation.setEmulatedMedia", json!({ "features": features }));
        page.eval(colours)
    };
    let light = json!(["rgb(255, 255, 255)", "rgb(27, 31, 36)"]);
    assert_eq!(under("light"), light);
    assert_eq!(under("dark"), json!(["rgb(20, 23, 28)", "rgb(230, 233, 238)"]));
    focus(&mut page, "#theme");
    page.press(&["Enter"]);
    assert_eq!(page.eval(colours), light);
    page.finish();
}

#[test]
#[ignore = "needs Chromium"]
fn a_models_text_stays_text() {
    let dir = tempfile::tempdir().unwrap();
    let mut page = Page::open(&report(&hostile_model(&dir), &["--format", "html"]));
    enter_tree(&mut page, "#problem-1");
    assert!(text(&mut page, "h1").starts_with(HOSTILE));
    for part in ["#problem-1 .skeleton", "#claim-1 .chart"] {
        assert!(text(&mut page, part).contains("</script></title><img src=x"), "{part}");
    }
    assert_eq!(count(&mut page, "img, n, u"), 0);
    assert_eq!(page.eval("'hacked' in window"), false);
    page.finish();
}
