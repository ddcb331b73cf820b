//! A few words with points and vectors among them.

use std::fmt;
use std::ops::Add;

/// Text in stretches. A page keeps each vector on one line.
#[derive(Clone, Debug, Default)]
pub struct Phrase(pub Vec<Span>);

/// A stretch of a phrase.
#[derive(Clone, Debug)]
pub struct Span {
    pub text: String,
    /// Whether a line may not break inside it.
    pub is_whole: bool,
}

impl Phrase {
    /// Text that stays on one line.
    pub fn whole(text: String) -> Self {
        Self(vec![Span { text, is_whole: true }])
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self(vec![Span { text, is_whole: false }])
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl<T: Into<Phrase>> Add<T> for Phrase {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|span| f.write_str(&span.text))
    }
}
