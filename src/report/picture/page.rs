//! Figures on pages: all on one, or each in a file of its own.

use std::path::Path;

use super::figure::figures;
use super::{Drawing, Figure, Look};
use crate::report::words::outcome;
use crate::verdict::Analysis;

/// The most characters of a model's name that go into the name of a file.
const STEM_LENGTH: usize = 60;

pub fn draw(analysis: &Analysis, figures: &[Figure]) -> Drawing {
    let mut drawing = Drawing::default();
    figures.iter().for_each(|figure| drawing.add_figure(figure));
    for caveat in outcome::caveats(&analysis.settings) {
        drawing.add_note(Look::Note, caveat, usize::MAX);
    }
    if figures.is_empty() {
        let note = format!("Nothing to draw. {}", outcome::summary(analysis));
        drawing.add_note(Look::Note, &note, usize::MAX);
    }
    drawing.add_key();
    drawing
}

/// Every figure on one page.
pub fn whole(analysis: &Analysis) -> Drawing {
    draw(analysis, &figures(analysis))
}

/// Each figure by itself: the name of its file, and what `render` makes of its title and drawing.
pub fn files(
    analysis: &Analysis,
    extension: &str,
    render: fn(&str, &Drawing) -> String,
) -> Vec<(String, String)> {
    let stem = safe_stem(&analysis.model.name);
    let file = |figure: &Figure| {
        let drawing = draw(analysis, std::slice::from_ref(figure));
        (format!("{stem}-{}.{extension}", figure.name), render(&figure.title, &drawing))
    };
    figures(analysis).iter().map(file).collect()
}

/// The model's name in ASCII letters, digits, underscores and inner hyphens.
fn safe_stem(name: &str) -> String {
    let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    stem.truncate(STEM_LENGTH);
    if stem.is_empty() { "model".into() } else { stem }
}
