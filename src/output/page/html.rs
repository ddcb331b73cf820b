//! Markup in which a user's words stay text.

use std::fmt::Display;

/// A fragment of markup. A user's text gets into one only by way of [`text`], which escapes it.
#[derive(Clone, Debug, Default)]
pub struct Html(String);

impl Html {
    /// Markup of our own, with nothing of a user's in it.
    pub fn own(markup: impl Into<String>) -> Self {
        Self(markup.into())
    }

    /// This inside an element.
    pub fn within(self, tag: &'static str) -> Self {
        self.within_with(tag, &[])
    }

    /// This inside an element of a class.
    pub fn classed(self, tag: &'static str, class: &str) -> Self {
        self.within_with(tag, &[("class", class)])
    }

    /// This inside an element with attributes.
    pub fn within_with(self, tag: &'static str, attributes: &[(&'static str, &str)]) -> Self {
        let attributes: String =
            attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", text(value).0)).collect();
        Self(format!("<{tag}{attributes}>{}</{tag}>", self.0))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::ops::Add for Html {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + &other.0)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// Plain text.
pub fn text(words: impl Display) -> Html {
    Html(words.to_string().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;"))
}

/// A heading and what follows it, or nothing if nothing does.
pub fn section(heading: &str, body: Html) -> Html {
    if body.0.is_empty() { body } else { text(heading).within("h2") + body }
}

/// The cells of a table's row.
pub fn cells(contents: impl IntoIterator<Item = Html>) -> Html {
    contents.into_iter().map(|content| content.within("td")).collect()
}

/// A table, or nothing if it has no rows.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Html>) -> Html {
    let rows: Html = rows.into_iter().collect();
    let head: Html = headings.iter().map(|heading| text(heading).within("th")).collect();
    if rows.0.is_empty() { rows } else { (head.within("tr") + rows).within("table") }
}

/// A dot of a color.
pub fn dot(color: &str) -> Html {
    Html::default().within_with("span", &[("class", "dot"), ("style", &format!("background: {color}"))])
}

/// A box for each warning.
pub fn warnings<'a>(sentences: impl IntoIterator<Item = &'a String>) -> Html {
    section("Warnings", sentences.into_iter().map(|sentence| text(sentence).classed("p", "warning")).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_attributes_are_escaped() {
        let markup = text("<b>R&D").within_with("p", &[("title", "\"><i>")]);
        assert_eq!(markup.as_str(), "<p title=\"&quot;&gt;&lt;i&gt;\">&lt;b&gt;R&amp;D</p>");
    }
}
