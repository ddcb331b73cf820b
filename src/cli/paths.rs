//! What the files and folders on a command line stand for.

use std::path::{Path, PathBuf};

use super::arguments::{Common, Input};
use crate::Result;
use crate::output::Staging;
use crate::problem::Problem;

impl Input {
    /// Whether the file poses a problem. Notepad adds `.txt` to the name that it is given.
    pub fn is_problem_file(&self) -> bool {
        let name = self.file.to_string_lossy().to_lowercase();
        name.ends_with(".toml") || name.ends_with(".toml.txt")
    }

    /// The problem in the file, or the default one on the part.
    pub fn problem(&self) -> Result<Problem> {
        let mut problem = match (&self.given.text, self.given.model.as_ref()) {
            (Some(text), model) => Problem::parse_on(text, &self.file.to_string_lossy(), model)?,
            (None, model) if self.is_problem_file() => Problem::read_on(&self.file, model)?,
            (None, Some(model)) => Problem::default_for(&self.file).on(model),
            (None, None) => Problem::default_for(&self.file),
        };
        if !self.bodies.is_empty() {
            problem.bodies.clone_from(&self.bodies);
        }
        Ok(problem)
    }

    /// The file's name without its folder, with another extension.
    pub fn renamed(&self, ending: &str) -> PathBuf {
        let mut name = self.file.file_stem().unwrap_or("qfiga".as_ref()).to_owned();
        name.push(ending);
        name.into()
    }
}

impl Common {
    /// The folder for results, whether or not any are written.
    pub fn place(&self, input: &Input) -> PathBuf {
        self.out.clone().unwrap_or_else(|| input.renamed(".results"))
    }

    /// The folder for results, unless none are wanted.
    pub fn folder(&self, input: &Input) -> Result<Option<PathBuf>> {
        (!self.no_files).then(|| writable(&self.place(input))).transpose()
    }
}

/// Tries a folder now, so that no long computation ends with nowhere to write.
pub fn writable(folder: &Path) -> Result<PathBuf> {
    Staging::shared(folder)?;
    Ok(folder.to_owned())
}
