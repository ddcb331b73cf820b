//! Small helpers for reading what people type, and for writing back to them.

use crate::geometry::{Part, Vec3};

/// What to say of a comma between digits, which may mark decimals or thousands.
pub const DECIMAL_COMMA: &str = "a comma in a number is ambiguous: write a decimal point in place of a decimal comma, \
                                 and no separator between thousands";

/// The unsigned decimal number at the start of a text, and its length in bytes.
pub fn leading_number(text: &str) -> Option<(f64, usize)> {
    let bytes = text.as_bytes();
    let after_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(0);
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let start = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if after_digits(start) > start {
            end = after_digits(start);
        }
    }
    Some((text[..end].parse().ok()?, end))
}

/// The known word that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(100).collect();
    let length = word.chars().count();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::damerau_levenshtein(&word, &candidate);
        // People lengthen and shorten keys: youngs_modulus for young, temp for temperature.
        let shares_stem = length.min(candidate.len()) >= 4 && (word.contains(&candidate) || candidate.contains(&word));
        if shares_stem { edits.min(length / 3) } else { edits }
    };
    let (edits, best) =
        known.into_iter().map(|candidate| (distance(candidate), candidate)).min_by_key(|pair| pair.0)?;
    (edits <= (length + 1) / 3).then_some(best)
}

/// "; did you mean `…`?", or nothing if no known word is close.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, known).map_or_else(String::new, |best| format!("; did you mean `{best}`?"))
}

/// Whether a text has something like `0,3` in it.
pub fn has_comma_between_digits(text: &str) -> bool {
    text.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}

/// A point as a problem file spells it, rounded to a millionth of the part's size.
pub fn point(point: &Vec3, part: &Part) -> String {
    let size = part.bounds.size().rows(0, part.dimension).max();
    let scale = 10f64.powf((6.0 - size.log10()).ceil().max(0.0));
    // Adding zero turns -0 into 0.
    let rounded = point.iter().take(part.dimension).map(|entry| ((entry * scale).round() / scale + 0.0).to_string());
    format!("[{}]", rounded.collect::<Vec<_>>().join(", "))
}
