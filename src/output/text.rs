//! Numbers, names and tables as plain text.

/// A number with six significant digits at most.
pub fn number(value: f64) -> String {
    digits(value, 6)
}

/// A number with this many significant digits at most, in exponent form only where that is shorter to read.
pub fn digits(value: f64, count: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", count - 1).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-3..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// A list of numbers, rounded to a millionth of `scale` or of the largest, so that rounding noise shows as 0.
pub fn vector(values: &[f64], scale: f64) -> String {
    rounded(values, scale, 6)
}

/// The same to so many digits of that.
pub fn rounded(values: &[f64], scale: f64, count: i32) -> String {
    let scale = values.iter().fold(scale, |most, value| most.max(value.abs()));
    let step = 10f64.powf(scale.log10().floor() - f64::from(count - 1));
    let shown = |value: &f64| number(if step.is_normal() { (value / step).round() * step } else { *value });
    format!("[{}]", values.iter().map(shown).collect::<Vec<_>>().join(", "))
}

/// A number or a list with its unit, which may be empty.
pub fn with_unit(amount: String, unit: &str) -> String {
    if unit.is_empty() { amount } else { format!("{amount} {unit}") }
}

/// A relative error with two significant digits: a percentage, unless it is tiny.
pub fn share(value: f64) -> String {
    if value >= 1e-4 { format!("{}%", digits(100.0 * value, 2)) } else { digits(value, 2) }
}

/// From this error up, a value says little.
pub const UNRESOLVED: f64 = 0.5;

/// What follows a result that has an estimated error.
pub fn give_or_take(estimate: Option<f64>) -> String {
    match estimate {
        Some(UNRESOLVED..) => " (not resolved)".into(),
        Some(error) => format!(" ± {}", share(error)),
        None => String::new(),
    }
}

/// A count with its noun, such as "1 face" or "3 faces".
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        (_, None) => format!("{count} {noun}s"),
    }
}

/// A body as a table calls it.
pub fn body_name(number: usize, name: Option<&String>) -> String {
    name.map_or_else(|| number.to_string(), |name| format!("{number}: {name}"))
}

/// Ascending ids, with runs as ranges and a long list cut short.
pub fn ids(ids: &[usize]) -> String {
    const SHOWN: usize = 8;
    let runs: Vec<&[usize]> = ids.chunk_by(|a, b| a + 1 == *b).collect();
    let spell = |run: &&[usize]| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => run.iter().map(usize::to_string).collect::<Vec<_>>().join(", "),
    };
    let list = runs.iter().take(SHOWN).map(spell).collect::<Vec<_>>().join(", ");
    if runs.len() > SHOWN { format!("{list}, … ({} in all)", ids.len()) } else { list }
}

/// A text from a file, with the characters that a terminal would obey written as escapes.
pub fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Rows as indented lines with aligned columns. Columns that are empty below the first `headings` rows are left out.
pub fn table(rows: &[Vec<String>], headings: usize) -> String {
    let rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |rows: &[Vec<String>], column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let columns = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).filter(|&k| width(&rows[headings..], k) > 0);
    let columns: Vec<(usize, usize)> = columns.map(|k| (k, width(&rows, k).min(200))).collect();
    let line = |row: &Vec<String>| {
        let cells = columns.iter().map(|&(k, width)| format!("  {:width$}", row.get(k).map_or("", String::as_str)));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Headings and then rows, less the columns in which no row has anything.
pub fn without_empty_columns(headings: Vec<String>, rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    let filled: Vec<usize> = (0..headings.len()).filter(|&k| rows.iter().any(|row| !row[k].is_empty())).collect();
    [headings].into_iter().chain(rows).map(|row| filled.iter().map(|&k| row[k].clone()).collect()).collect()
}

/// A table under a heading, unless it has no rows below its own `headings`.
pub fn section(heading: &str, rows: &[Vec<String>], headings: usize) -> String {
    if rows.len() > headings { format!("\n{heading}\n{}", table(rows, headings)) } else { String::new() }
}

/// A row of [`table`] from cells of any type that can be shown.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use row;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let shown = [0.0, -0.0, 71.30912, -2356.1945, 1234567.8, 12345678.0, 0.000123456789, 0.1 + 0.2].map(number);
        assert_eq!(shown, ["0", "0", "71.3091", "-2356.19", "1234570", "1.23457e7", "1.23457e-4", "0.3"]);
        assert_eq!(vector(&[1e-13, -100.00000001, 0.25], 0.0), "[0, -100, 0.25]");
        assert_eq!(vector(&[1e-13, 0.0], 10.0), "[0, 0]");
        assert_eq!(vector(&[0.0], 0.0), "[0]");
        assert_eq!([0.0123, 3.21e-7].map(share), ["1.2%", "3.2e-7"]);
    }

    #[test]
    fn runs_of_ids_become_ranges() {
        assert_eq!(ids(&[1, 2, 3, 5, 7, 8]), "1-3, 5, 7, 8");
        assert!(ids(&Vec::from_iter((1..100).step_by(2))).ends_with("15, … (50 in all)"));
    }

    #[test]
    fn tables_align_and_keep_names_as_text() {
        let rows = [row!["id", "color", "name"], row![1, "", "部品\u{1b}[2J\n"], row![100, "", "b"]];
        assert_eq!(table(&rows, 1), "  id   name\n  1    部品\\u{1b}[2J\\n\n  100  b\n");
    }
}
