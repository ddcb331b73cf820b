//! The characters of a STEP file: in UTF-8, and without line breaks, which mean nothing even inside a token or a string.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::WINDOWS_1252;

/// The text as one line, and where each line after the first starts in it.
pub fn unwrapped(bytes: &[u8]) -> (String, Vec<u32>) {
    let (joined, line_starts) = join_lines(bytes);
    match String::from_utf8(joined) {
        Ok(text) => (text, line_starts),
        Err(_) => {
            let (joined, line_starts) = join_lines(recoded(bytes).as_bytes());
            (String::from_utf8_lossy(&joined).into_owned(), line_starts)
        }
    }
}

fn join_lines(bytes: &[u8]) -> (Vec<u8>, Vec<u32>) {
    let counted = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut joined = Vec::with_capacity(bytes.len());
    let mut line_starts = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
        let ending = line.last().copied().filter(|&byte| byte == b'\n' || byte == b'\r');
        joined.extend_from_slice(&line[..line.len() - usize::from(ending.is_some())]);
        line_starts.extend((ending == Some(counted)).then_some(joined.len() as u32));
    }
    (joined, line_starts)
}

/// Recodes names in a legacy code page. That has to precede parsing, since in Shift JIS and GBK the second byte of a
/// character may be a backslash.
fn recoded(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut foreign = 0;
    for name in bytes.split(|&byte| byte == b'\'').filter(|name| !name.is_ascii()).take(1000) {
        foreign = foreign.max(name.split(u8::is_ascii).map(<[u8]>::len).max().unwrap_or(0));
        detector.feed(name, false);
        detector.feed(b" ", false);
    }
    // Lone accented letters are too little evidence for the detector, and nearly always Western.
    let encoding = if foreign > 1 { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 };
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn legacy_code_pages_become_utf8() {
        let samples = [
            (WINDOWS_1252, "Träger"),
            (WINDOWS_1252, "Größe"),
            (encoding_rs::SHIFT_JIS, "表面のソリッド"),
            (encoding_rs::WINDOWS_1251, "Кронштейн"),
            (encoding_rs::GBK, "固定支架底面"),
        ];
        for (encoding, name) in samples {
            let text = format!("#1=PRODUCT('{name}','');");
            assert_eq!(unwrapped(&encoding.encode(&text).0).0, text);
        }
    }

    #[test]
    fn a_line_may_break_inside_a_character() {
        assert_eq!(unwrapped(b"'Tr\xc3\r\n\xa4ger'\n"), ("'Träger'".into(), vec![4, 9]));
    }
}
