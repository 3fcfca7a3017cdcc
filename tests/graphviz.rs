//! Our DOT, rendered by Graphviz. Run with `cargo test --test graphviz -- --ignored`.

mod reports;

use std::path::Path;

use assert_cmd::Command;
use reports::{HOSTILE, hostile_model, protocol, report};
use roxmltree::{Document, ParsingOptions};
use tempfile::tempdir;

/// What Graphviz drew.
struct Rendering {
    /// Each line of text, with how far down it is.
    texts: Vec<(String, f64)>,
    nodes: usize,
    dashed_edges: usize,
}

fn render(model: &Path, options: &[&str]) -> Rendering {
    let dot = report(model, &[&["--format", "dot", "--limit", "300"], options].concat());
    let output = Command::new("dot").arg("-Tsvg").write_stdin(dot).output();
    let output = output.expect("Graphviz's dot is on PATH");
    // Fontconfig may grumble, but Graphviz must not.
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && !errors.contains("Warning:"),
        "{}: {errors}",
        model.display()
    );
    let source = String::from_utf8(output.stdout).unwrap();
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let svg = Document::parse_with_options(&source, options).unwrap();
    let of_class =
        |class| svg.descendants().filter(move |node| node.attribute("class") == Some(class));
    let texts = svg.descendants().filter(|node| node.has_tag_name("text"));
    Rendering {
        texts: texts
            .map(|text| {
                (text.text().unwrap().into(), text.attribute("y").unwrap().parse().unwrap())
            })
            .collect(),
        nodes: of_class("node").count(),
        dashed_edges: of_class("edge")
            .filter(|edge| edge.children().any(|part| part.has_attribute("stroke-dasharray")))
            .count(),
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn lowes_attack_is_drawn_with_time_running_down() {
    let drawn = render(&protocol("needham-schroeder"), &[]);
    let depth = |line: &str| drawn.texts.iter().find(|text| text.0 == line).expect(line).1;
    assert_eq!(depth("{na, a}pk(b-0)"), depth("{na, a}pk(b)"));
    assert!(depth("resp (point of view)") < depth("{na, a}pk(b)"));
    assert!(depth("{na, a}pk(b)") < depth("{na, nb}pk(a)"));
    assert!(depth("{na, nb}pk(a)") < depth("{nb}pk(b)"));
    // Two in the shape and in each attack, and two in the key.
    assert_eq!(drawn.dashed_edges, 8);
}

#[test]
#[ignore = "needs Graphviz"]
fn diagrams_and_trees_render_without_complaint() {
    for name in ["ordered-sign-then-encrypt", "single-use-ticket", "lynch-diffie-hellman"] {
        for options in [&[][..], &["--tree"]] {
            assert!(render(&protocol(name), options).nodes > 3, "{name} {options:?}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn a_models_text_stays_text() {
    let dir = tempdir().unwrap();
    let model = hostile_model(&dir);
    let squeezed = |drawn: Rendering| -> String {
        drawn.texts.iter().flat_map(|text| text.0.split_whitespace()).collect()
    };
    // A tag is shown in quotes, as the model writes it.
    let tag = HOSTILE.replace('\\', "\\\\").replace('"', "\\\"").replace(' ', "");
    assert!(squeezed(render(&model, &[])).contains(&tag));
    assert!(squeezed(render(&model, &["--tree"])).contains("<b>&p,<i>&r:secret<n>"));
}
