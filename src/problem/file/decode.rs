//! From the bytes of a file, however it was saved, to text that TOML accepts.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, and whether its code page had to be assumed.
pub fn decode(bytes: &[u8]) -> (String, bool) {
    let utf32 = |unit: fn([u8; 4]) -> u32| -> String {
        let units = bytes.as_chunks().0.iter();
        units.map(|bytes| char::from_u32(unit(*bytes)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    // A problem file starts with an ASCII character, whose zero bytes give away a wide encoding that has no mark.
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (utf32(u32::from_le_bytes), false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (utf32(u32::from_be_bytes), false),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (UTF_16LE.decode(bytes).0.into_owned(), false),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (UTF_16BE.decode(bytes).0.into_owned(), false),
        // Files that were edited in two programs mix UTF-8 with a code page.
        _ => {
            let parts = bytes
                .utf8_chunks()
                .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
            (parts.collect(), std::str::from_utf8(bytes).is_err())
        }
    }
}

/// The text without byte-order marks or an end-of-file mark, and with `\n` for line ends.
pub fn tidied(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// The text with the backslashes on the line of `model` turned into slashes, so that every byte keeps its place.
///
/// TOML would refuse `"C:\Users"`, and would silently read a tab into `"parts\tube.step"`.
pub fn with_forward_slashes(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let is_model = line.split_once('=').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == "model");
        if !is_model {
            result.push_str(line);
            continue;
        }
        let mut doubled = false;
        for (at, c) in line.char_indices() {
            let kept = c != '\\' || (!doubled && is_escape(&line[at + 1..]));
            doubled = c == '\\' && !doubled;
            result.push(if kept { c } else { '/' });
        }
    }
    result
}

/// Whether what follows a backslash is a quote or a code such as `u00e4`, which programs write as escapes.
fn is_escape(text: &str) -> bool {
    let digits = match text.bytes().next() {
        Some(b'u') => 4,
        Some(b'U') => 8,
        other => return other == Some(b'"'),
    };
    text.get(1..=digits).is_some_and(|code| code.bytes().all(|byte| byte.is_ascii_hexdigit()))
}
