//! Text from bytes as editors save them, and back.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Each comes before those that it contains.
const LINE_ENDS: [&str; 4] = ["\r\r\n", "\r\n", "\r", "\n"];

/// Decodes UTF-8, UTF-16, UTF-32 or Windows-1252, and ends each line with one line feed.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (code, mark) = Code::of(bytes);
    let text = code.decode(&bytes[mark..]);
    if !text.contains('\r') {
        return text;
    }
    LINE_ENDS[..3].iter().fold(text, |text, end| text.replace(end, "\n").into())
}

/// The usual end of a line of `text`.
pub fn line_end(text: &str) -> &'static str {
    let (mut rest, mut most) = (Cow::Borrowed(text), (0, "\n"));
    for end in LINE_ENDS {
        most = most.max((rest.matches(end).count(), end));
        rest = rest.replace(end, " ").into();
    }
    if most.0 == 0 { "\n" } else { most.1 }
}

/// `text` in the encoding of `original`, with its byte-order mark and its line ends. That cannot
/// be done if `original` is damaged, or has two encodings.
pub fn encode_like(text: &str, original: &[u8]) -> Option<Vec<u8>> {
    let (code, mark) = Code::of(original);
    let (mark, body) = original.split_at(mark);
    let before = code.decode(body);
    let bytes = [mark, &code.encode(&text.replace('\n', line_end(&before)))].concat();
    (code.encode(&before) == body && decode(&bytes) == text).then_some(bytes)
}

#[derive(Clone, Copy)]
enum Code {
    Utf8,
    Utf16 { is_little: bool },
    Utf32 { is_little: bool },
    Windows,
}

impl Code {
    /// The encoding of `bytes`, and the length of their byte-order mark.
    fn of(bytes: &[u8]) -> (Code, usize) {
        match (bytes, Encoding::for_bom(bytes)) {
            ([0xff, 0xfe, 0, 0, ..], _) => (Code::Utf32 { is_little: true }, 4),
            ([0, 0, 0xfe, 0xff, ..], _) => (Code::Utf32 { is_little: false }, 4),
            (_, Some((encoding, mark))) if encoding == UTF_8 => (Code::Utf8, mark),
            (_, Some((encoding, mark))) => (Code::Utf16 { is_little: encoding == UTF_16LE }, mark),
            _ => match unmarked_utf16(bytes) {
                Some(code) => (code, 0),
                None if str::from_utf8(bytes).is_ok() => (Code::Utf8, 0),
                None => (Code::Windows, 0),
            },
        }
    }

    fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Code::Utf8 => UTF_8.decode_without_bom_handling(bytes).0,
            Code::Utf16 { is_little: true } => UTF_16LE.decode_without_bom_handling(bytes).0,
            Code::Utf16 { is_little: false } => UTF_16BE.decode_without_bom_handling(bytes).0,
            Code::Utf32 { is_little: true } => utf32(bytes, u32::from_le_bytes).into(),
            Code::Utf32 { is_little: false } => utf32(bytes, u32::from_be_bytes).into(),
            Code::Windows => utf8_or_windows(bytes).into(),
        }
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Code::Utf8 => text.into(),
            Code::Utf16 { is_little } => {
                let bytes = if is_little { u16::to_le_bytes } else { u16::to_be_bytes };
                text.encode_utf16().flat_map(bytes).collect()
            }
            Code::Utf32 { is_little } => {
                let bytes = if is_little { u32::to_le_bytes } else { u32::to_be_bytes };
                text.chars().map(u32::from).flat_map(bytes).collect()
            }
            Code::Windows => WINDOWS_1252.encode(text).0.into(),
        }
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&chunk| char::from_u32(unit(chunk)));
    units.map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A model is mostly ASCII, so in UTF-16 one byte of most pairs is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<Code> {
    if !bytes.contains(&0) {
        return None;
    }
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) * 8 > bytes.len()).then_some(Code::Utf16 { is_little: odd > even })
}

/// Decides line by line, since a file that has been through two editors may hold both.
fn utf8_or_windows(bytes: &[u8]) -> String {
    let decode_line = |line| match str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    };
    bytes.split_inclusive(|&byte| byte == b'\n').map(decode_line).collect()
}
