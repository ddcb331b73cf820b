//! A mesh that each rank writes a piece of, under one `.pvtu` file.

use super::Staging;
use super::drawing::Drawing;
use super::vtu::write_piece;
use crate::{Result, ranks};

/// Writes the surface or else the volume as `STEM.pvtu`, and this rank's piece as `STEM.RANK.vtu`. It is collective.
pub fn write_pieces(staging: &Staging, stem: &str, drawing: &Drawing, surface: bool) -> Result<()> {
    let mesh = if surface { drawing.surface_mesh() } else { drawing.volume_mesh() };
    let name = |rank: usize| format!("{stem}.{rank}.vtu");
    let mut arrays = String::new();
    staging.write(name(ranks::own()), |out| write_piece(drawing, &mesh, surface, out).map(|own| arrays = own))?;
    let sizes = ranks::gathered(mesh.points.len());
    if !ranks::is_first() {
        return Ok(());
    }
    staging.write(format!("{stem}.pvtu"), |out| {
        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            out,
            r#"<VTKFile type="PUnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        write!(out, "<PUnstructuredGrid GhostLevel=\"0\">\n{arrays}")?;
        for rank in (0..sizes.len()).filter(|&rank| sizes[rank] > 0) {
            writeln!(out, r#"<Piece Source="{}"/>"#, name(rank))?;
        }
        writeln!(out, "</PUnstructuredGrid>\n</VTKFile>")
    })
}
