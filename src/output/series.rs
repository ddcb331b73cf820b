//! The states over time, as a series of VTK files that ParaView plays.

use super::Staging;
use super::vtu::write_mesh;
use crate::Result;
use crate::geometry::Part;
use crate::post::Solution;

/// Writes `series.pvd`, and a file of the volume for each time but the end, for which it names `volume.vtu`.
pub fn write_series(staging: &Staging, part: &Part, solution: &Solution) -> Result<()> {
    let times = solution.times();
    if times.is_empty() {
        return Ok(());
    }
    let mut entries = String::new();
    for (number, &time) in (1..).zip(&times) {
        let name = if number < times.len() { format!("volume_{number:03}.vtu") } else { "volume.vtu".into() };
        if number < times.len() {
            let view = solution.view(|own| own.time == time);
            staging.write(&name, |out| write_mesh(part, &view, false, out))?;
        }
        entries += &format!("<DataSet timestep=\"{time}\" part=\"0\" file=\"{name}\"/>\n");
    }
    staging.write("series.pvd", |out| {
        writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n{entries}</Collection>\n</VTKFile>")
    })
}
