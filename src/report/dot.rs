//! Strand diagrams and search trees in Graphviz's language.
//!
//! Graphviz cannot be made to keep strands in columns and arrows clear of the text, so a diagram
//! carries its own positions and asks for the `nop2` layout. A tree is left to `dot`.

use std::io::{self, Write};

use super::picture::{self, Drawing, FONT_SIZE, Flow, Look, PADDING, Plate, Point, Wire};
use super::words::cast::Cast;
use super::words::questions::Answered;
use super::words::{outcome, steps, wrap};
use crate::search::{Fate, Label};
use crate::verdict::{Analysis, Search};

const POINTS_PER_INCH: f64 = 72.0;
const ARROWHEAD: usize = 8;
/// How far the outline of an arrowhead reaches past its tip.
const OVERSHOOT: usize = 3;
/// The most characters on a line of a label in a tree.
const LABEL_ROOM: usize = 40;

/// Every shape and attack, one under another in a single graph.
pub fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(graph(&outcome::title(&analysis.model), &picture::whole(analysis)).as_bytes())
}

/// The name and content of a file for each shape and attack.
pub fn files(analysis: &Analysis) -> Vec<(String, String)> {
    picture::files(analysis, "dot", graph)
}

/// A quoted label whose lines are set flush left. Graphviz reads entities even here.
fn label<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape =
        |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(|line| escape(line) + "\\l").collect::<String>())
}

fn graph(title: &str, drawing: &Drawing) -> String {
    let height = drawing.size().1;
    let margin = PADDING as f64 / POINTS_PER_INCH;
    let mut dot = format!(
        "// {}.\ndigraph shapes {{\n  layout=nop2; pad=0.2\n  \
         node [shape=box, fixedsize=true, margin=\"{margin:.3},0\", fontname=\"monospace\", \
         fontsize={}, color=\"#4d5663\"]\n  edge [arrowsize=0.8, penwidth=1.5]\n",
        wrap(title, 2 * LABEL_ROOM)[0],
        FONT_SIZE - 1
    );
    dot.extend(drawing.plates.iter().enumerate().map(|(id, plate)| node(id, plate, height)));
    dot.extend(drawing.wires.iter().map(|wire| edge(wire, height)));
    dot + "}\n"
}

fn node(id: usize, plate: &Plate, page_height: usize) -> String {
    let style = match plate.look {
        Look::Title => "shape=plaintext, fontname=\"monospace bold\"",
        Look::Note => "shape=plaintext",
        Look::Strand => "style=filled, fillcolor=\"#eceff3\"",
        Look::PointOfView => "style=filled, fillcolor=\"#eceff3\", peripheries=2",
        Look::Listener => "style=\"filled,dashed\", fillcolor=\"#eceff3\"",
        Look::Send => "style=filled, fillcolor=\"#dcebfc\"",
        Look::Receive => "style=rounded",
        Look::State => "shape=note, style=filled, fillcolor=\"#fbf1d3\"",
        Look::Adversary | Look::Work => {
            "style=\"filled,dashed\", color=\"#b3261e\", fillcolor=\"#fdeeed\""
        }
        Look::Reveal => "style=\"filled,bold\", color=\"#8a6100\", fillcolor=\"#fbf1d3\"",
        Look::Disclosure => "style=\"filled,bold\", color=\"#b3261e\", fillcolor=\"#fdeeed\"",
        Look::Unrealized => "style=\"rounded,dashed,bold\", color=\"#b3261e\"",
    };
    let ((left, top), (width, height)) = (plate.corner, plate.size);
    format!(
        "  n{id} [label={}, {style}, pos=\"{},{}\", width={:.3}, height={:.3}]\n",
        label(plate.caption.iter().chain(&plate.lines)),
        left + width / 2,
        page_height - top - height / 2,
        width as f64 / POINTS_PER_INCH,
        height as f64 / POINTS_PER_INCH
    )
}

fn edge(wire: &Wire, page_height: usize) -> String {
    let style = match wire.flow {
        None => "arrowhead=none, penwidth=4, color=\"#c3cad4\", weight=100",
        Some(Flow::Delivered) => "style=solid",
        Some(Flow::Taken) => "color=\"#b3261e\"",
        Some(Flow::Changed | Flow::Supplied) => "style=dashed, color=\"#b3261e\"",
        Some(Flow::Stored) => "penwidth=3, color=\"#8a6100\"",
        Some(Flow::Ordered) => "style=dotted, color=\"#4d5663\"",
    };
    let show = |&(x, y): &Point| format!("{x},{}", page_height - y);
    let (mut points, mut spline) = (wire.points.clone(), Vec::new());
    if let (Some(_), [.., before, tip]) = (wire.flow, &mut points[..]) {
        let back = |by: usize| (if before.0 < tip.0 { tip.0 - by } else { tip.0 + by }, tip.1);
        spline.push(format!("e,{}", show(&back(OVERSHOOT))));
        *tip = back(OVERSHOOT + ARROWHEAD);
    }
    // A straight segment is a Bézier curve whose control points are its ends.
    spline.extend(points.first().map(show));
    spline.extend(points.windows(2).flat_map(|ends| [&ends[0], &ends[1], &ends[1]]).map(show));
    format!("  n{} -> n{} [{style}, pos=\"{}\"]\n", wire.ends.0, wire.ends.1, spline.join(" "))
}

/// The search of every problem, goal and claim, each as a cluster of one graph.
pub fn write_tree(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let mut searches: Vec<(String, &Search)> = Vec::new();
    for (result, number) in analysis.problems.iter().zip(1..) {
        let (search, protocol) = (&result.search, result.search.problem.protocol.name);
        searches.push((format!("{protocol}, problem {number}"), search));
        for goal in Answered::of_goals(result) {
            let title = format!("{protocol}, problem {number}, {}", goal.subject);
            searches.extend(goal.answer.search.as_ref().map(|search| (title, search)));
        }
    }
    for claim in analysis.claims.iter().map(Answered::of_claim) {
        let title = format!("{}, {}", claim.protocol, claim.subject);
        searches.extend(claim.answer.search.as_ref().map(|search| (title, search)));
    }
    writeln!(out, "digraph searches {{\n  fontname=\"monospace bold\"; labeljust=l")?;
    writeln!(out, "  node [shape=box, fontname=\"monospace\", fontsize=10]")?;
    for (tree, (title, search)) in searches.iter().enumerate() {
        writeln!(
            out,
            "  subgraph cluster_{tree} {{\n    label={}",
            label(&wrap(title, LABEL_ROOM))
        )?;
        (0..search.derivation.len())
            .try_for_each(|label| write_vertex(tree, search, label, out))?;
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

fn write_vertex(tree: usize, search: &Search, id: Label, out: &mut dyn Write) -> io::Result<()> {
    let vertex = search.derivation.vertex(id);
    let cast = Cast::plain(&search.problem.protocol, vertex.skeleton.to_run());
    let mut sentences = vec![format!("{id}: {}", steps::origin(search, vertex))];
    sentences.extend(steps::test(&cast, vertex));
    sentences.push(steps::fate(search, id, &cast));
    let lines: Vec<String> = sentences.iter().flat_map(|text| wrap(text, LABEL_ROOM)).collect();
    let style = match vertex.fate {
        Fate::Shape => ", peripheries=2, style=filled, fillcolor=\"#dcebfc\"",
        Fate::Cut(_) | Fate::Queued | Fate::Skipped => ", style=dashed",
        _ if steps::is_dead(search, id) => ", style=\"rounded,filled\", fillcolor=\"#eceff3\"",
        _ => "",
    };
    writeln!(out, "    t{tree}_{id} [label={}{style}]", label(&lines))?;
    if let Some(parent) = vertex.parent {
        writeln!(out, "    t{tree}_{parent} -> t{tree}_{id}")?;
    }
    search.derivation.seen(id).into_iter().try_for_each(|seen| {
        writeln!(out, "    t{tree}_{id} -> t{tree}_{seen} [style=dotted, constraint=false]")
    })
}
