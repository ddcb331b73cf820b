//! Moment tables as a NumPy archive.

use std::io::{self, BufWriter, Write};

use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

use crate::measure::MomentTables;

/// Raised whenever an array changes its name, shape or meaning. Adding an array leaves it as it is.
const FORMAT_VERSION: i64 = 1;

/// A type that NumPy knows.
trait Element: Copy {
    const DESCRIPTION: &str;
    fn write(self, out: &mut impl Write) -> io::Result<()>;
}

impl Element for f64 {
    const DESCRIPTION: &str = "<f8";
    fn write(self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.to_le_bytes())
    }
}

impl Element for i64 {
    const DESCRIPTION: &str = "<i8";
    fn write(self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.to_le_bytes())
    }
}

impl Element for bool {
    const DESCRIPTION: &str = "|b1";
    fn write(self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&[self.into()])
    }
}

struct Archive<'a>(ZipWriter<StreamWriter<&'a mut dyn Write>>);

impl Archive<'_> {
    /// Adds an array in version 1.0 of the `.npy` format. The last index of the values runs fastest.
    fn add<T: Element>(&mut self, name: &str, shape: &[usize], values: impl IntoIterator<Item = T>) -> io::Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(1))
            .large_file(shape.iter().product::<usize>() > 1 << 28);
        self.0.start_file(format!("{name}.npy"), options)?;
        let sizes: String = shape.iter().map(|size| format!("{size},")).collect();
        let header = format!("{{'descr': '{}', 'fortran_order': False, 'shape': ({sizes})}}", T::DESCRIPTION);
        // With the ten bytes before it, the header fills a multiple of 64.
        let header = format!("{header:0$}\n", (header.len() + 11).next_multiple_of(64) - 11);
        let mut out = BufWriter::new(&mut self.0);
        out.write_all(b"\x93NUMPY\x01\x00")?;
        out.write_all(&(header.len() as u16).to_le_bytes())?;
        out.write_all(header.as_bytes())?;
        values.into_iter().try_for_each(|value| value.write(&mut out))?;
        out.flush()
    }
}

/// Writes moment tables as `.npz`. `docs/results.md` lists the arrays.
pub fn write_npz(tables: &MomentTables, out: &mut dyn Write) -> io::Result<()> {
    let MomentTables { grid, degree, lumps, contacts, .. } = tables;
    let d = grid.dimension;
    let shape = |leading: &[usize]| [leading, &vec![degree[0] + 1; d]].concat();
    let faces: Vec<_> =
        lumps.iter().zip(0i64..).flat_map(|(lump, index)| lump.faces.iter().map(move |face| (index, face))).collect();
    let n = lumps.len();
    let m = faces.len();

    let mut archive = Archive(ZipWriter::new_stream(out));
    archive.add("format_version", &[], [FORMAT_VERSION])?;
    archive.add("dimension", &[], [d as i64])?;
    archive.add("degree", &[], [degree[0] as i64])?;
    archive.add("grid_min", &[d], grid.bounds.min.iter().take(d).copied())?;
    archive.add("grid_max", &[d], grid.bounds.max.iter().take(d).copied())?;
    archive.add("grid_cells", &[d], grid.cells.map(i64::from).into_iter().take(d))?;
    archive.add("cell", &[n, d], lumps.iter().flat_map(|lump| lump.cell.map(i64::from).into_iter().take(d)))?;
    archive.add("solid", &[n], lumps.iter().map(|lump| lump.solid as i64))?;
    archive.add("full", &[n], lumps.iter().map(|lump| lump.full))?;
    archive.add("volume", &shape(&[n]), lumps.iter().flat_map(|lump| &lump.volume.values).copied())?;
    archive.add("contacts", &[contacts.len(), 2], contacts.iter().flatten().map(|&lump| lump as i64))?;
    archive.add("surface_lump", &[m], faces.iter().map(|(lump, _)| *lump))?;
    archive.add("surface_face", &[m], faces.iter().map(|(_, face)| face.id as i64))?;
    archive.add("surface", &shape(&[m]), faces.iter().flat_map(|(_, face)| &face.area.values).copied())?;
    let normals = faces.iter().flat_map(|(_, face)| &face.normal[..d]);
    archive.add("surface_normal", &shape(&[m, d]), normals.flat_map(|table| &table.values).copied())?;
    archive.0.finish()?;
    Ok(())
}
