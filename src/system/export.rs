//! A system as Matrix Market files, for other solvers.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::System;
use crate::geometry::{Vec3, Wrench};
use crate::solve::{right_side, write_columns, write_mass, write_matrix};
use crate::{Error, Result};

impl System {
    /// Writes the stiffness, and the mass or else a column of loads for each case, into a folder. Gives the paths written.
    pub fn export(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let fixed = self.fixed_rows();
        let mut paths = vec![write(folder, "matrix.mtx", |out| write_matrix(&self.stiffness(), &fixed, out))?];
        let (name, columns) = match self.mass() {
            Some(mass) => {
                paths.push(write(folder, "mass.mtx", |out| write_mass(&mass, &fixed, out))?);
                ("point_masses.mtx", self.point_mass_columns())
            }
            None => ("right_side.mtx", self.right_sides(&fixed)?),
        };
        if !columns.is_empty() {
            paths.push(write(folder, name, |out| write_columns(&columns, out))?);
        }
        Ok(paths)
    }

    fn right_sides(&self, fixed: &[bool]) -> Result<Vec<Vec<f64>>> {
        let stiffness = self.stiffness();
        let column = |case: usize| {
            let mut loading = self.loading(&self.model().cases[case])?;
            self.add_contact_load(&loading.case, None, &mut loading.vector)?;
            Ok(right_side(&stiffness, fixed, &loading.vector, &self.prescribed(case)))
        };
        (0..self.model().posed_cases().len()).map(column).collect()
    }

    /// The columns of B, where the point masses add B Bᵀ to the mass.
    fn point_mass_columns(&self) -> Vec<Vec<f64>> {
        let mut columns = Vec::new();
        for rider in self.riders(&self.model().cases[0].terms) {
            for axis in 0..self.model().dimension() {
                let mut column = vec![0.0; self.size()];
                let wrench = Wrench::of_force(Vec3::ith(axis, rider.mass.sqrt()), &rider.arm);
                self.footprint(rider.term).add_load(wrench, &mut column);
                self.supports.fixed.iter().for_each(|fixed| column[fixed.row] = 0.0);
                columns.push(column);
            }
        }
        columns
    }
}

/// Writes a file, whole or not at all.
fn write(folder: &Path, name: &str, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<PathBuf> {
    let path = folder.join(name);
    let attempt = || {
        fs::create_dir_all(folder)?;
        let partial = TempPath::try_from_path(folder.join(format!(".{name}.partial")))?;
        let mut out = BufWriter::new(fs::File::create(&partial)?);
        content(&mut out)?;
        out.flush()?;
        partial.persist(&path).map_err(io::Error::from)
    };
    attempt().map_err(|cause| Error::Failed(format!("cannot write {}: {cause}", path.display())))?;
    Ok(path)
}
