//! Problem files.

mod decode;
mod entries;
mod material;
mod members;
mod node;
mod sections;
mod selectors;
mod studies;

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

pub use decode::with_forward_slashes;
use node::{Document, Node};

use super::limits::FILE_SIZE;
use super::source::Source;
use super::spelling::{DECIMAL_COMMA, has_comma_between_digits, suggestion};
use super::{Problem, Substitute};
use crate::{Error, Result};

impl Problem {
    /// Reads and checks a problem file, in any Unicode encoding or in Windows-1252.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_on(path.as_ref(), None)
    }

    /// The same, with another model if one is given.
    pub(crate) fn read_on(path: &Path, model: Option<&Substitute>) -> Result<Self> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(FILE_SIZE + 1).read_to_end(&mut bytes));
        if read.map_err(|cause| Error::Input(format!("cannot read {name}: {cause}")))? as u64 > FILE_SIZE {
            return Err(Error::Input(format!(
                "{name} is over the limit of {} MiB for a problem file",
                FILE_SIZE >> 20
            )));
        }
        let (text, assumed) = decode::decode(&bytes);
        let mut problem = Self::parse_on(&text, &name, model)?;
        let mut doubt = String::new();
        if assumed && let Some(line) = problem.source.as_deref().and_then(first_line_beyond_ascii) {
            doubt = format!(
                "{name} is not UTF-8 and was read as Windows-1252; if line {line} is misread, save it as UTF-8"
            );
            problem.warnings.push(doubt.clone());
        }
        if model.is_some() {
            return Ok(problem);
        }
        problem.model = path.parent().unwrap_or(Path::new("")).join(&problem.model);
        if !problem.model.is_file() {
            let model = problem.model.display();
            let hint = similar_file(&problem.model);
            let doubt = if doubt.is_empty() { doubt } else { format!(" ({doubt})") };
            return Err(problem.fault("model", &format!("`model`: there is no file {model}{hint}{doubt}")));
        }
        Ok(problem)
    }

    /// Reads and checks the text of a problem file, which errors call `name`. The model's path stays as written.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        Self::parse_on(text, name, None)
    }

    /// The same, with another model if one is given.
    pub(crate) fn parse_on(text: &str, name: &str, model: Option<&Substitute>) -> Result<Self> {
        let source = Source::new(name, decode::tidied(text));
        if source.text.contains('\0') {
            return Err(Error::Input(format!("{name} is not a text file, so it cannot be a problem file")));
        }
        if source.text.trim().is_empty() {
            return Err(Error::Input(format!("{name} is empty; `qfiga init` writes a problem file to start from")));
        }
        let mut problem = {
            let text = with_forward_slashes(&source.text);
            let root = DeValue::Table(DeTable::parse(&text).map_err(|e| syntax_error(&source, &e))?.into_inner());
            let document = Document { source: &source, planar_path: Default::default(), end: Default::default() };
            let problem = sections::problem(&Node::root(&document, &root), model.is_none())?;
            let problem = if let Some(model) = model { problem.on(model) } else { problem };
            Self { planar_path: document.planar_path.get().cloned(), ..problem }
        };
        problem.source = Some(Arc::new(source));
        problem.check()?;
        Ok(problem)
    }

    /// The text of the problem file, unless the problem was built in code.
    pub fn text(&self) -> Option<&str> {
        self.source.as_ref().map(|source| source.text.as_str())
    }

    /// What to call the problem: the name of its file, or else of its model.
    pub fn title(&self) -> String {
        let path = self.source.as_ref().map_or(self.model.as_path(), |source| Path::new(&source.name));
        path.file_name().map_or("problem".into(), |name| name.to_string_lossy().into_owned())
    }

    /// An error about the value at a path such as `probe.0.at`, which shows its line if there is a file.
    pub(crate) fn fault(&self, path: &str, message: &str) -> Error {
        match self.source.as_ref().map(|source| (source, source.find(path))) {
            Some((source, Some(span))) => source.fault(span, message),
            Some((source, None)) => Error::Input(format!("{}: {message}", source.name)),
            None => Error::Input(message.to_owned()),
        }
    }
}

/// TOML's complaint, or its cause where that is one of the usual slips.
fn syntax_error(source: &Source, error: &toml::de::Error) -> Error {
    let span = error.span().unwrap_or(0..0);
    let (before, after) = source.line_around(span.start);
    let line = format!("{before}{after}");
    let unquoted: String = line.split(['"', '\'']).step_by(2).flat_map(str::chars).take_while(|&c| c != '#').collect();
    let unlisted = |value: &str| has_comma_between_digits(value.split('[').next().unwrap_or(""));
    let value = unquoted.split_once('=').map_or("", |(_, value)| value.trim());
    let cause = if unquoted.contains(['“', '”', '„', '‘', '’']) {
        "typographic quotes do not count as quotes; use \"".into()
    } else if unquoted.contains(|c: char| c.is_whitespace() && !c.is_ascii() || c == '\u{200b}') {
        "this line has a no-break or other special space; use a plain one".into()
    } else if unquoted.split('=').skip(1).any(unlisted) {
        DECIMAL_COMMA.into()
    } else if value.starts_with(|c: char| c.is_ascii_digit() || c == '-') && value.ends_with(char::is_alphanumeric) {
        format!("{}; a number with a unit, or a formula, goes in quotes", error.message())
    } else {
        error.message().to_owned()
    };
    source.fault(span, &cause)
}

/// The first line on which the code page matters, since it has more than ASCII outside a comment.
fn first_line_beyond_ascii(source: &Source) -> Option<usize> {
    let matters = |line: &str| {
        let mut quoted = false;
        let mut code = line.chars().take_while(|&c| {
            quoted ^= c == '"' || c == '\'';
            quoted || c != '#'
        });
        code.any(|c| !c.is_ascii())
    };
    source.text.lines().position(matters).map(|index| index + 1)
}

/// A hint at a file in the same folder whose name is close.
fn similar_file(path: &Path) -> String {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let names = fs::read_dir(folder).into_iter().flatten().flatten().filter(|entry| entry.path().is_file());
    let names: Vec<String> = names.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    let models = names.iter().map(String::as_str).filter(|name| !name.ends_with(".toml"));
    suggestion(&path.file_name().unwrap_or_default().to_string_lossy(), models)
}

#[cfg(test)]
mod tests;
