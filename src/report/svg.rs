//! Strand diagrams as SVG.

use std::io::{self, Write};

use super::markup::{Attributes, Markup};
use super::picture::{
    self, Drawing, FONT_SIZE, Figure, LINE_HEIGHT, Look, PADDING, Plate, Point, Wire,
};
use super::words::outcome;
use super::words::questions::Answered;
use crate::verdict::{Analysis, ProblemResult};

pub(super) const STYLE: &str = include_str!("diagram.css");

/// The length of an arrowhead, and of the cut corners of a state node.
const TIP: usize = 8;
/// The most shapes in the picture of one problem, which an editor asks for at every edit.
const SHAPES_DRAWN: usize = 20;

/// Every shape and attack, one under another.
pub fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(document(&outcome::title(&analysis.model), &picture::whole(analysis)).as_bytes())
}

/// The name and content of a file for each shape and attack.
pub fn files(analysis: &Analysis) -> Vec<(String, String)> {
    picture::files(analysis, "svg", document)
}

/// The first shapes of one problem.
pub fn of_problem(analysis: &Analysis, number: usize, result: &ProblemResult) -> String {
    let figures = picture::of_problem(number, result, SHAPES_DRAWN);
    document(&outcome::title(&analysis.model), &picture::draw(analysis, &figures))
}

/// The attack on one goal or claim, if there is one.
pub fn of_attack(analysis: &Analysis, question: &Answered) -> Option<String> {
    let figure = Figure::of_attack(question, &analysis.settings)?;
    Some(document(&figure.title, &picture::draw(analysis, std::slice::from_ref(&figure))))
}

fn document(title: &str, drawing: &Drawing) -> String {
    let mut markup = Markup::default();
    image(&mut markup, title, drawing, true);
    format!("{}\n", markup.as_str())
}

/// An `svg` element. One that does not stand alone takes `STYLE` from its page.
pub(super) fn image(markup: &mut Markup, title: &str, drawing: &Drawing, stands_alone: bool) {
    let (width, height) = drawing.size();
    let attributes: Attributes = &[
        ("xmlns", &"http://www.w3.org/2000/svg"),
        ("class", &if stands_alone { "diagram alone" } else { "diagram" }),
        ("width", &width),
        ("height", &height),
        ("viewBox", &format!("0 0 {width} {height}")),
        ("font-size", &FONT_SIZE),
    ];
    markup.element("svg", attributes, |svg| {
        svg.leaf("title", &[], title);
        if stands_alone {
            svg.element("style", &[], |style| style.literal(STYLE));
            svg.leaf("rect", &[("class", &"paper"), ("width", &width), ("height", &height)], "");
        }
        drawing.wires.iter().for_each(|each| wire(svg, each));
        drawing.plates.iter().for_each(|each| plate(svg, each));
    });
}

fn coordinates(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ")
}

fn wire(svg: &mut Markup, wire: &Wire) {
    svg.literal("\n");
    let (Some(flow), [.., (before, _), (x, y)]) = (wire.flow, &wire.points[..]) else {
        let points = coordinates(&wire.points);
        return svg.leaf("polyline", &[("class", &"lifeline"), ("points", &points)], "");
    };
    let base = if before < x { x - TIP } else { x + TIP };
    let shaft = [&wire.points[..wire.points.len() - 1], &[(base, *y)]].concat();
    let head = [(*x, *y), (base, y - TIP / 2), (base, y + TIP / 2)];
    svg.element("g", &[("class", &flow.name())], |arrow| {
        arrow.leaf("polyline", &[("points", &coordinates(&shaft))], "");
        arrow.leaf("polygon", &[("points", &coordinates(&head))], "");
    });
}

fn plate(svg: &mut Markup, plate: &Plate) {
    svg.literal("\n");
    svg.element("g", &[("class", &plate.look.name())], |group| {
        outline(group, plate);
        let captions = plate.caption.iter().map(|line| ("caption", line));
        let lines = captions.chain(plate.lines.iter().map(|line| ("words", line)));
        for ((class, line), number) in lines.zip(1..) {
            // The baseline is a quarter of the way up its line.
            let y = plate.corner.1 + PADDING + number * LINE_HEIGHT - LINE_HEIGHT / 4;
            group.leaf(
                "text",
                &[("class", &class), ("x", &(plate.corner.0 + PADDING)), ("y", &y)],
                line,
            );
        }
    });
}

fn outline(group: &mut Markup, plate: &Plate) {
    let ((left, top), (width, height)) = (plate.corner, plate.size);
    let mut rectangle = |outset: usize, radius: usize| {
        let (x, y, width, height) =
            (left - outset, top - outset, width + 2 * outset, height + 2 * outset);
        group.leaf(
            "rect",
            &[("x", &x), ("y", &y), ("width", &width), ("height", &height), ("rx", &radius)],
            "",
        );
    };
    match plate.look {
        Look::Title | Look::Note => {}
        Look::Strand | Look::Listener | Look::Send => rectangle(0, 0),
        Look::Adversary | Look::Work | Look::Reveal | Look::Disclosure => rectangle(0, 0),
        Look::Receive | Look::Unrealized => rectangle(0, 11),
        Look::PointOfView => [3, 0].into_iter().for_each(|outset| rectangle(outset, 0)),
        Look::State => {
            let (right, bottom) = (left + width, top + height);
            let upper =
                [(left, top + TIP), (left + TIP, top), (right - TIP, top), (right, top + TIP)];
            let lower = upper.iter().rev().map(|&(x, y)| (x, bottom + top - y));
            let corners: Vec<Point> = upper.iter().copied().chain(lower).collect();
            group.leaf("polygon", &[("points", &coordinates(&corners))], "");
        }
    }
}
