//! SVG, DOT and HTML, as far as they can be checked without Graphviz or a browser.

mod reports;

use std::path::Path;

use reports::{HOSTILE, hostile_model, protocol, report};
use roxmltree::{Document, Node};
use tempfile::tempdir;

/// Between them: many strands, state, channels, exponents, leaks and long terms.
const MODELS: [&str; 8] = [
    "tls-1.3",
    "needham-schroeder",
    "needham-schroeder-shared-key-leak",
    "ordered-sign-then-encrypt",
    "ordered-ideal",
    "single-use-ticket",
    "lynch-diffie-hellman",
    "otway-rees-nonce-in-clear",
];
const CELLS: [&str; 11] = [
    "strand",
    "viewpoint",
    "listener",
    "send",
    "recv",
    "state",
    "unrealized",
    "adversary",
    "doing",
    "reveal",
    "disclosure",
];
const ARROWS: [&str; 6] = ["delivered", "changed", "stored", "ordered", "taken", "supplied"];

/// Left, top, right and bottom.
type Bounds = [i64; 4];

fn groups<'a>(svg: &'a Document, classes: &'a [&str]) -> impl Iterator<Item = Node<'a, 'a>> {
    svg.descendants().filter(|node| node.attribute("class").is_some_and(|c| classes.contains(&c)))
}

fn points(shape: Node) -> Vec<(i64, i64)> {
    let number = |text: &str| text.parse::<i64>().unwrap();
    if let Some(list) = shape.attribute("points") {
        let pairs = list.split(' ').map(|pair| pair.split_once(',').unwrap());
        return pairs.map(|(x, y)| (number(x), number(y))).collect();
    }
    let [x, y, width, height] =
        ["x", "y", "width", "height"].map(|n| number(shape.attribute(n).unwrap()));
    vec![(x, y), (x + width, y + height)]
}

fn bounds(points: &[(i64, i64)]) -> Bounds {
    points.iter().fold([i64::MAX, i64::MAX, 0, 0], |[left, top, right, bottom], &(x, y)| {
        [left.min(x), top.min(y), right.max(x), bottom.max(y)]
    })
}

fn overlap(a: Bounds, b: Bounds) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

fn texts(node: Node) -> Vec<String> {
    let lines = node.descendants().filter(|node| node.has_tag_name("text"));
    lines.map(|line| line.text().unwrap_or_default().to_owned()).collect()
}

#[test]
fn nothing_overlaps_and_time_runs_down() {
    let mut bent = 0;
    for name in MODELS {
        let source = report(&protocol(name), &["--format", "svg", "--limit", "300"]);
        let svg = Document::parse(&source).unwrap();
        let outline = |group: Node| points(group.first_element_child().unwrap());
        let cells: Vec<Bounds> = groups(&svg, &CELLS).map(|cell| bounds(&outline(cell))).collect();
        assert!(cells.len() > 2, "{name}");
        for (position, (&cell, group)) in cells.iter().zip(groups(&svg, &CELLS)).enumerate() {
            assert!(!cells[..position].iter().any(|&other| overlap(cell, other)), "{name}");
            let widest = texts(group).iter().map(|line| line.chars().count()).max().unwrap();
            assert!(widest as i64 * 8 < cell[2] - cell[0], "{name}: {:?}", texts(group));
        }
        for arrow in groups(&svg, &ARROWS).map(outline) {
            bent += usize::from(arrow.len() > 2);
            for segment in arrow.windows(2) {
                assert!(segment[0].1 <= segment[1].1, "{name}: an arrow runs up");
                assert!(!cells.iter().any(|&cell| overlap(cell, bounds(segment))), "{name}");
            }
        }
    }
    assert!(bent > 0, "no model has an arrow that needs routing");
}

#[test]
fn lowes_attack_has_two_changed_messages_and_is_the_picture_in_the_docs() {
    let dir = tempdir().unwrap();
    report(&protocol("needham-schroeder"), &["-f", "svg", "--split", dir.path().to_str().unwrap()]);
    let source = dir.path().join("needham-schroeder-problem-1-shape-1.svg");
    let source = std::fs::read_to_string(source).unwrap();
    let svg = Document::parse(&source).unwrap();
    // The key has one more arrow of each kind.
    let counts = ["changed", "delivered", "send", "recv"].map(|c| groups(&svg, &[c]).count());
    assert_eq!(counts, [2 + 1, 1 + 1, 3, 3]);
    let heads: Vec<_> = groups(&svg, &["viewpoint", "strand"]).map(texts).collect();
    assert_eq!(heads, [["resp (point of view)", "a, b, na, nb"], ["init", "a, b=b-0, na, nb"]]);
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/needham-schroeder.svg");
    let is_current = std::fs::read_to_string(kept).is_ok_and(|kept| kept == source);
    assert!(is_current, "docs/needham-schroeder.svg is stale: docs/design.md says how to make it");
}

#[test]
fn an_attack_shows_the_adversary_and_fits_a_page() {
    let dir = tempdir().unwrap();
    for name in ["needham-schroeder", "tls-1.3"] {
        report(&protocol(name), &["--no-proofs", "--split", dir.path().to_str().unwrap()]);
    }
    let read = |name: &str| std::fs::read_to_string(dir.path().join(name)).unwrap();
    let source = read("tls-1-3-claim-2-attack.svg");
    let svg = Document::parse(&source).unwrap();
    let says = |class| groups(&svg, &[class]).flat_map(texts).collect::<Vec<_>>().join(" ");
    assert_eq!(says("reveal"), "2. is given sk(s), which is revealed");
    assert!(says("doing").starts_with("1. takes nc, g^x - builds g^y from y"));
    assert!(says("doing").contains("3. sends ns, g^y, server-flight"));
    assert_eq!(says("disclosure"), "5. learns data");
    // At this size, the type is 7 points on A4 with margins of 2 cm.
    let size = ["width", "height"]
        .map(|it| svg.root_element().attribute(it).unwrap().parse::<u32>().unwrap());
    assert!(size[0] <= 890 && size[1] <= 1350, "{size:?}");
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/lowe.svg");
    let is_current =
        std::fs::read_to_string(kept).unwrap() == read("needham-schroeder-claim-3-attack.svg");
    assert!(is_current, "docs/lowe.svg is stale: docs/design.md says how to make it");
}

#[test]
fn channels_state_and_unrealized_nodes_are_named() {
    let dir = tempdir().unwrap();
    let model = dir.path().join("model.sexp");
    let source = "
        (defprotocol p basic
          (defrole r (vars (n text) (old mesg) (k skey) (c chan) (l locn))
            (trace (load l old) (stor l n) (send c n) (recv (enc n k))) (non-orig k) (conf c)))
        (defskeleton p (vars) (defstrand r 4))";
    std::fs::write(&model, source).unwrap();
    let source = report(&model, &["--format", "svg"]);
    let svg = Document::parse(&source).unwrap();
    let cells: Vec<_> = groups(&svg, &["state", "send", "unrealized"]).map(texts).collect();
    let expected = [
        ["0 load from l", "old"],
        ["1 store in l", "n"],
        ["2 send on c [conf]", "n"],
        ["3 recv (unrealized)", "{n}k"],
    ];
    assert_eq!(cells, expected);
}

#[test]
fn a_point_of_view_that_is_no_skeleton_is_drawn() {
    let dir = tempdir().unwrap();
    let model = dir.path().join("model.sexp");
    // Each nonce must originate after the other.
    let source = "
        (defprotocol p basic
          (defrole r (vars (m n text)) (trace (recv m) (send n)) (uniq-orig n)))
        (defskeleton p (vars (m n text))
          (defstrand r 2 (m m) (n n)) (defstrand r 2 (m n) (n m)) (precedes ((0 1) (1 0))))";
    std::fs::write(&model, source).unwrap();
    let source = report(&model, &["--format", "svg"]);
    let svg = Document::parse(&source).unwrap();
    assert_eq!(groups(&svg, &CELLS).count(), 6);
    assert!(texts(svg.root()).join(" ").contains("cannot occur"));
}

#[test]
fn a_models_text_stays_text() {
    let dir = tempdir().unwrap();
    let model = hostile_model(&dir);
    let source = report(&model, &["--format", "svg"]);
    let svg = Document::parse(&source).unwrap();
    let known = ["svg", "title", "style", "g", "rect", "text", "polyline", "polygon"];
    assert!(
        svg.descendants().filter(Node::is_element).all(|e| known.contains(&e.tag_name().name()))
    );
    assert!(svg.root_element().first_element_child().unwrap().text().unwrap().starts_with(HOSTILE));
    let html = report(&model, &["--format", "html"]);
    for markup in ["<img", "<!--", "<b>&p", "<i>&r", "<n>", "<u>", "\u{1b}"] {
        assert!(!html.contains(markup), "{markup}");
    }
    assert_eq!(html.matches("<script").count(), html.matches("</script").count());
}

#[test]
fn split_files_have_safe_names() {
    let (dir, out) = (tempdir().unwrap(), tempdir().unwrap());
    report(&hostile_model(&dir), &["--format", "dot", "--split", out.path().to_str().unwrap()]);
    let entries = std::fs::read_dir(out.path()).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    let stem = if cfg!(unix) { "u-m" } else { "m" };
    let expected = ["claim-1-attack", "problem-1-shape-1"].map(|name| format!("{stem}-{name}.dot"));
    assert_eq!(names, expected.map(std::ffi::OsString::from));
}

#[test]
fn the_tree_says_why_a_branch_died() {
    let tree = report(&protocol("needham-schroeder"), &["--format", "dot", "--tree"]);
    let tree = tree.replace("\\l", " ");
    assert!(tree.contains("Nonce test: resp.2 receives nb."), "{tree}");
    assert!(tree.contains("no run can supply na there, and the adversary never has sk("), "{tree}");
}

#[test]
fn every_report_is_the_same_on_any_number_of_threads() {
    let formats: [&[&str]; 5] =
        [&["text", "--executions"], &["dot"], &["dot", "--tree"], &["svg"], &["html"]];
    for name in ["ordered-sign-then-encrypt", "station-to-station"] {
        for format in formats {
            let on = |jobs| report(&protocol(name), &[&["-j", jobs, "-f"], format].concat());
            assert!(on("1") == on("4"), "{name} as {format:?}");
        }
    }
}
