//! Files and positions as the protocol names them: URIs, and lines of UTF-16 code units.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};

use crate::syntax::Span;

pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.as_str().eq_ignore_ascii_case("file"))?;
    let path = uri.path().as_estr().decode().into_string_lossy();
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    Some(path[usize::from(has_drive)..].into())
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    let path = path.to_str()?.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    let mut uri = String::from("file:///");
    for byte in path.trim_start_matches('/').bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
            uri.push(byte.into());
        } else {
            write!(uri, "%{byte:02X}").ok()?;
        }
    }
    uri.parse().ok()
}

/// `text` with line feeds alone, and a space for a byte-order mark. No position moves.
pub fn plain(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.strip_prefix('\u{feff}').map(|rest| format!(" {rest}")).unwrap_or(text)
}

fn start(span: &Span) -> Position {
    let (number, line) = span.line();
    let column = span.before()[line.start..].encode_utf16().count();
    Position::new(number as u32 - 1, column as u32)
}

pub fn range(span: &Span) -> Range {
    let end = span.range().end;
    Range::new(start(span), start(&span.at(end..end)))
}

/// The offset of `position` in a plain text, or of the nearest place that there is.
pub fn offset(text: &str, position: Position) -> usize {
    let lines = text.split_inclusive('\n').take(position.line as usize);
    let (mut offset, mut units) = (lines.map(str::len).sum(), 0);
    for letter in text[offset..].chars().take_while(|&letter| letter != '\n') {
        units += letter.len_utf16();
        if units > position.character as usize {
            break;
        }
        offset += letter.len_utf8();
    }
    offset
}
