//! What a command has to say, and how that is printed.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::arguments::Common;
use super::terminal::{print, tell};
use crate::output::{merged, printable};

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

impl Answer {
    /// What `--json` prints.
    pub fn whole_json(&self) -> Value {
        let files = Vec::from_iter(self.files.iter().map(|path| path.to_string_lossy()));
        merged(self.json.clone(), json!({ "files": files, "warnings": self.warnings }))
    }
}

pub fn deliver(mut answer: Answer, common: &Common) -> Result<()> {
    if common.json {
        answer.text = format!("{:#}\n", answer.whole_json());
    } else if !answer.files.is_empty() {
        answer.text += "\nWritten\n";
        answer.text.extend(answer.files.iter().map(|path| format!("  {}\n", printable(&path.to_string_lossy()))));
    }
    let Answer { text, warnings, shortfall, .. } = answer;
    print(&text)?;
    // They come last, where they do not scroll out of sight.
    for warning in &warnings {
        tell(&format!("warning: {}", printable(warning)));
    }
    shortfall.map_or(Ok(()), |why| Err(Shortfall(why).into()))
}
