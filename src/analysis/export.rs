//! The system of a model as files for other solvers.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::model::Model;
use crate::{Error, Result, solve};

/// Writes the system into a folder. Each file appears whole or not at all.
pub(super) fn write(model: &Model, folder: &Path) -> Result<()> {
    let (matrix, (fixed, values)) = (model.stiffness(), model.constraints());
    let write = |name: &str, content: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let (path, partial) = (folder.join(name), folder.join(format!(".{name}.partial")));
        let attempt = || {
            fs::create_dir_all(folder)?;
            let mut out = BufWriter::new(fs::File::create(&partial)?);
            content(&mut out)?;
            out.flush()?;
            fs::rename(&partial, &path)
        };
        attempt().map_err(|cause| Error::Failed(format!("cannot write {}: {cause}", path.display())))
    };
    write("matrix.mtx", &|out| solve::write_matrix(&matrix, &fixed, out))?;
    match model.equation.inertia() {
        Some(_) => write("mass.mtx", &|out| solve::write_matrix(&model.mass(), &fixed, out)),
        None => write("right_side.mtx", &|out| solve::write_right_side(&matrix, &fixed, &model.load(), &values, out)),
    }
}
