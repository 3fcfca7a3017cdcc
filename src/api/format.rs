//! The choice of a renderer.

use std::io::{self, Write};

use crate::report::{cpsa, dot, html, json, sas, scyther, svg, text};
use crate::verdict::Analysis;

/// A way to write an analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A report for people.
    #[default]
    Text,
    /// The whole search tree, as CPSA 4 prints it.
    Cpsa,
    /// Data for programs, with a versioned schema.
    Json,
    /// For each problem, the strongest goal that it achieves.
    Sas,
    /// Diagrams of the shapes, for Graphviz.
    Dot,
    /// Diagrams of the shapes, as one image.
    Svg,
    /// A page with verdicts, diagrams, attacks and search trees, which works offline.
    Html,
    /// One line for each claim, as Scyther prints it.
    Scyther,
}

/// The choices within a format.
#[derive(Clone, Copy, Default)]
pub(crate) struct Presentation {
    pub colour: bool,
    pub executions: bool,
    pub columns: Option<usize>,
    /// Draw the search trees, not the shapes.
    pub tree: bool,
}

impl Format {
    pub(crate) const ALL: [Format; 8] = [
        Format::Text,
        Format::Cpsa,
        Format::Json,
        Format::Sas,
        Format::Dot,
        Format::Svg,
        Format::Html,
        Format::Scyther,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Format::Text => "text",
            Format::Cpsa => "cpsa",
            Format::Json => "json",
            Format::Sas => "sas",
            Format::Dot => "dot",
            Format::Svg => "svg",
            Format::Html => "html",
            Format::Scyther => "scyther",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Format> {
        Format::ALL.into_iter().find(|format| format.name() == name)
    }

    pub(crate) fn write(
        self,
        analyses: &[Analysis],
        Presentation { colour, executions, columns, tree }: Presentation,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut each = analyses.iter();
        match self {
            Format::Text => each.enumerate().try_for_each(|(position, analysis)| {
                if analyses.len() > 1 {
                    let gap = if position > 0 { "\n" } else { "" };
                    writeln!(out, "{gap}==> {} <==", analysis.model.name)?;
                }
                text::write(analysis, &text::Style { colour, executions, columns }, out)
            }),
            Format::Cpsa => each.try_for_each(|analysis| cpsa::write(analysis, out)),
            Format::Json => json::write(analyses, executions, out),
            Format::Sas => each.try_for_each(|analysis| sas::write(analysis, out)),
            Format::Dot if tree => each.try_for_each(|analysis| dot::write_tree(analysis, out)),
            Format::Dot => each.try_for_each(|analysis| dot::write(analysis, out)),
            Format::Svg => each.try_for_each(|analysis| svg::write(analysis, out)),
            Format::Html => each.try_for_each(|analysis| html::write(analysis, out)),
            Format::Scyther => each.try_for_each(|analysis| scyther::write(analysis, out)),
        }
    }
}
