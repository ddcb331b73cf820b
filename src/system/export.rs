//! A system as Matrix Market files, for other solvers.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::System;
use crate::solve::{write_mass, write_matrix, write_right_side};
use crate::{Error, Result};

impl System {
    /// Writes the stiffness, and the mass or else the first load, into a folder. Gives the paths written.
    pub fn export(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let stiffness = self.stiffness();
        let fixed = self.fixed_rows();
        let first = write(folder, "matrix.mtx", |out| write_matrix(&stiffness, &fixed, out))?;
        let second = match self.mass() {
            Some(mass) => write(folder, "mass.mtx", |out| write_mass(&mass, &fixed, out))?,
            None => write(folder, "right_side.mtx", |out| {
                write_right_side(&stiffness, &fixed, &self.load(0), &self.prescribed(0), out)
            })?,
        };
        Ok(vec![first, second])
    }
}

/// Writes a file, whole or not at all.
fn write(folder: &Path, name: &str, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<PathBuf> {
    let path = folder.join(name);
    let partial = folder.join(format!(".{name}.partial"));
    let attempt = || {
        fs::create_dir_all(folder)?;
        let mut out = BufWriter::new(fs::File::create(&partial)?);
        content(&mut out)?;
        out.flush()?;
        fs::rename(&partial, &path)
    };
    attempt().map_err(|cause| Error::Failed(format!("cannot write {}: {cause}", path.display())))?;
    Ok(path)
}
