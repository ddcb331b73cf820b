//! The states over time, as a series of VTK files that ParaView plays.

use super::Staging;
use super::drawing::Drawing;
use super::pieces::write_pieces;
use super::vtu::write_mesh;
use crate::geometry::Part;
use crate::post::Solution;
use crate::{Result, ranks};

/// Writes `series.pvd`, and a file of the volume for each time but the end, for which it names `volume.vtu`.
pub fn write_series(staging: &Staging, part: &Part, solution: &Solution) -> Result<()> {
    let times = solution.times();
    if times.is_empty() {
        return Ok(());
    }
    let mut entries = String::new();
    for (number, &time) in (1..).zip(&times) {
        let stem = if number < times.len() { format!("volume_{number:03}") } else { "volume".into() };
        let name = format!("{stem}.{}", if ranks::is_job() { "pvtu" } else { "vtu" });
        if number < times.len() {
            let view = solution.view(|own| own.time == time);
            match ranks::is_job() {
                true => write_pieces(staging, &stem, &Drawing::of_volume(part, &view), false)?,
                false => staging.write(&name, |out| write_mesh(part, &view, false, out))?,
            }
        }
        entries += &format!("<DataSet timestep=\"{time}\" part=\"0\" file=\"{name}\"/>\n");
    }
    if !ranks::is_first() {
        return Ok(());
    }
    staging.write("series.pvd", |out| {
        writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n{entries}</Collection>\n</VTKFile>")
    })
}
