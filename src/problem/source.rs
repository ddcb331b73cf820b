//! The text that a problem came from, kept so that any later error can show its line.

use std::ops::Range;

use toml::de::{DeTable, DeValue};

use crate::Error;

/// How many characters of a line are shown on either side of the start of a mark.
const REACH: usize = 70;

/// The text of a problem file, with `\n` for line ends.
#[derive(Debug)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { name: name.to_owned(), text, line_starts }
    }

    /// The number, from 1, of the line that holds a byte.
    pub fn line_number(&self, at: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= at)
    }

    /// The line that holds a byte, split there.
    pub fn line_around(&self, at: usize) -> (&str, &str) {
        let at = (0..=at.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let start = self.line_starts[self.line_number(at) - 1];
        (&self.text[start..at], self.text[at..].lines().next().unwrap_or(""))
    }

    /// An error that shows the line, with these bytes marked.
    pub fn fault(&self, span: Range<usize>, message: &str) -> Error {
        let (before, after) = self.line_around(span.start);
        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let skipped = before.chars().count().saturating_sub(REACH);
        let lead: String = "…".chars().filter(|_| skipped > 0).chain(before.chars().skip(skipped).map(shown)).collect();
        let tail: String = after.chars().take(REACH).map(shown).chain(after.chars().nth(REACH).map(|_| '…')).collect();
        let marked = after.char_indices().take_while(|(at, _)| *at < span.len()).take(REACH).count().max(1);
        let number = self.line_number(span.start).to_string();
        Error::Input(format!(
            "{}, line {number}: {message}\n  {number} | {lead}{tail}\n  {} | {}{}",
            self.name,
            " ".repeat(number.len()),
            " ".repeat(lead.chars().count()),
            "^".repeat(marked)
        ))
    }

    /// Where a value such as `boundary.2.faces` stands, or else the innermost table on the way to it.
    pub fn find(&self, path: &str) -> Option<Range<usize>> {
        let text = super::file::with_forward_slashes(&self.text);
        let root = DeTable::parse(&text).ok()?;
        let mut steps = path.split('.');
        let mut value = root.get_ref().get(steps.next()?)?;
        for step in steps {
            let inner = match (value.get_ref(), step.parse::<usize>()) {
                (DeValue::Array(items), Ok(index)) => items.get(index),
                (DeValue::Table(table), Err(_)) => table.get(step),
                // One value may stand for a list of one.
                (_, Ok(_)) => Some(value),
                _ => None,
            };
            let Some(inner) = inner else { break };
            value = inner;
        }
        Some(value.span())
    }
}
