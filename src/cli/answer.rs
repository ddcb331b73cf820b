//! What a command has to say, and how that is printed.

use std::path::PathBuf;

use anyhow::Result;
use qfiga::internal::output::{merged, printable};
use serde_json::{Value, json};

use super::arguments::Common;
use super::terminal::{print, tell};

/// What a command has to say when it is done.
#[derive(Default)]
pub struct Answer {
    pub text: String,
    pub json: Value,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
    /// Why the results are not all that was asked for.
    pub shortfall: Option<String>,
}

/// A failure that comes after results were printed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Shortfall(String);

pub fn deliver(answer: Answer, common: &Common) -> Result<()> {
    let Answer { mut text, json, files, warnings, shortfall } = answer;
    let files: Vec<_> = files.iter().map(|path| path.to_string_lossy()).collect();
    if common.json {
        text = format!("{:#}\n", merged(json, json!({ "files": files, "warnings": warnings })));
    } else if !files.is_empty() {
        text += "\nWritten\n";
        text.extend(files.iter().map(|path| format!("  {}\n", printable(path))));
    }
    print(&text)?;
    // They come last, where they do not scroll out of sight.
    for warning in &warnings {
        tell(&format!("warning: {}", printable(warning)));
    }
    shortfall.map_or(Ok(()), |why| Err(Shortfall(why).into()))
}
