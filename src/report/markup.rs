//! SVG and HTML in which a model's text can only ever be text: tags and the names of attributes
//! are literals of this program, and everything else is escaped.

use std::fmt::Display;

use super::words::printable;

pub type Attributes<'a> = &'a [(&'static str, &'a dyn Display)];

#[derive(Default)]
pub struct Markup(String);

impl Markup {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Markup, style or script that is part of this program.
    pub fn literal(&mut self, markup: &'static str) {
        self.0.push_str(markup);
    }

    pub fn text(&mut self, text: &str) {
        for c in printable(text).chars() {
            match c {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                _ => self.0.push(c),
            }
        }
    }

    pub fn element(
        &mut self,
        tag: &'static str,
        attributes: Attributes,
        body: impl FnOnce(&mut Self),
    ) {
        self.0.extend(["<", tag]);
        for (name, value) in attributes {
            self.0.extend([" ", name, "=\""]);
            self.text(&value.to_string());
            self.0.push('"');
        }
        self.0.push('>');
        body(self);
        self.0.extend(["</", tag, ">"]);
    }

    /// An element with nothing in it but `text`.
    pub fn leaf(&mut self, tag: &'static str, attributes: Attributes, text: &str) {
        self.element(tag, attributes, |this| this.text(text));
    }

    /// Data for a script. With no `<` in it, nothing can end its element early.
    pub fn json(&mut self, data: &serde_json::Value) {
        self.element("script", &[("type", &"application/json")], |this| {
            this.0.push_str(&data.to_string().replace('<', "\\u003c"));
        });
    }
}
