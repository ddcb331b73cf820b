//! Meshes in VTK's XML format for unstructured grids, with compressed binary arrays appended.

use std::fmt::Write as _;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use super::drawing::{Drawing, Mesh, Shape};
use super::fields::{component_names, main_field};
use super::text::printable;
use crate::geometry::{Aabb, Part};
use crate::post::{Field, Layer, Solution};
use crate::ranks;

/// The bytes that are compressed together.
const BLOCK: usize = 1 << 18;

/// Draws a solution's surface or else its volume, and writes that.
pub fn write_mesh(part: &Part, solution: &Solution, surface: bool, out: &mut dyn Write) -> io::Result<()> {
    let drawing = if surface { Drawing::new(part, solution) } else { Drawing::of_volume(part, solution) };
    write_vtu(&drawing, &if surface { drawing.surface_mesh() } else { drawing.volume_mesh() }, surface, out)
}

/// A file being put together: its XML, and the arrays that this points into.
#[derive(Default)]
struct Document {
    /// It lacks the arrays' offsets.
    xml: String,
    /// Each array, after the place in the XML where its offset belongs.
    appended: Vec<(usize, Vec<u8>)>,
}

impl Document {
    /// Adds an array. A user's name among its `attributes` must be [`escaped`].
    fn array<const N: usize>(&mut self, attributes: &str, values: impl Iterator<Item = [u8; N]>) -> io::Result<()> {
        let bytes = values.collect::<Vec<_>>().into_flattened();
        let blocks: Vec<Vec<u8>> =
            bytes.par_chunks(BLOCK).map(|block| deflate(block, Compression::fast())).collect::<io::Result<_>>()?;
        let header = [blocks.len(), BLOCK, bytes.len() % BLOCK].into_iter().chain(blocks.iter().map(Vec::len));
        let mut packed: Vec<u8> = header.flat_map(|number| (number as u64).to_le_bytes()).collect();
        blocks.iter().for_each(|block| packed.extend_from_slice(block));
        let _ = write!(self.xml, r#"<DataArray {attributes} format="appended" offset=""#);
        self.appended.push((self.xml.len(), packed));
        self.xml += "\"/>\n";
        Ok(())
    }

    /// Adds a list of texts in UTF-8, each ended by a zero. They are plain bytes, since meshio refuses VTK's strings.
    fn texts<'a>(&mut self, name: &str, texts: impl Iterator<Item = &'a str>) -> io::Result<()> {
        let bytes: Vec<u8> = texts.flat_map(|text| text.bytes().filter(|&byte| byte != 0).chain([0])).collect();
        let attributes = format!(r#"type="UInt8" Name="{name}" NumberOfTuples="{}""#, bytes.len());
        self.array(&attributes, bytes.into_iter().map(|byte| [byte]))
    }

    /// The XML of its points and their data, and of its cells' data, as a `.pvtu` file has it.
    fn declarations(&self) -> String {
        let mut is_declared = false;
        let mut declared = String::new();
        for line in self.xml.lines() {
            let is_section = |mark: &str| {
                ["Points", "PointData", "CellData"].iter().any(|tag| line.starts_with(&format!("{mark}{tag}")))
            };
            is_declared |= is_section("<");
            if is_declared {
                let (mark, rest) = line.split_at(if is_section("</") { 2 } else { 1 });
                let _ = writeln!(declared, "{mark}P{}", rest.replace(r#" format="appended" offset="""#, ""));
            }
            is_declared &= !is_section("</");
        }
        declared
    }

    /// Puts the arrays in the order of the file, and their offsets into the XML.
    ///
    /// The last comes first. meshio renumbers the offsets as it goes, and in any other order may mistake a new one for
    /// the next old one.
    fn lay_out(&mut self) {
        self.appended.reverse();
        let mut offset = 0;
        for (place, packed) in &self.appended {
            self.xml.insert_str(*place, &offset.to_string());
            offset += packed.len();
        }
    }

    fn geometry(&mut self, mesh: &Mesh) -> io::Result<()> {
        let bounds = Aabb::around(mesh.points.iter().copied());
        let coordinates = mesh.points.iter().flatten();
        self.xml += "<Points>\n";
        // Single precision would blur a part that lies far from the origin.
        if ranks::any(bounds.center().norm() > 10.0 * bounds.diagonal()) {
            self.array(r#"type="Float64" NumberOfComponents="3""#, coordinates.map(|x| x.to_le_bytes()))?;
        } else {
            self.array(r#"type="Float32" NumberOfComponents="3""#, coordinates.map(|&x| (x as f32).to_le_bytes()))?;
        }
        self.xml += "</Points>\n<Cells>\n";
        let cells = 1..=mesh.cell_to_piece.len();
        let ends = cells.clone().map(|count| ((count * mesh.shape.corners()) as u32).to_le_bytes());
        let code = match mesh.shape {
            Shape::Line => 3,
            Shape::Triangle => 5,
            Shape::Hexahedron => 12,
        };
        self.array(r#"type="Int32" Name="connectivity""#, mesh.cells.iter().map(|index| index.to_le_bytes()))?;
        self.array(r#"type="Int32" Name="offsets""#, ends)?;
        self.array(r#"type="UInt8" Name="types""#, cells.map(|_| [code]))?;
        self.xml += "</Cells>\n";
        Ok(())
    }

    fn point_data(&mut self, drawing: &Drawing, mesh: &Mesh, surface: bool) -> io::Result<()> {
        let fields = drawing.solution.fields();
        let role = |role: &str, name: Option<&str>| name.map(|name| format!(r#" {role}="{name}""#)).unwrap_or_default();
        let scalars = role(
            "Scalars",
            Some(main_field(fields)).filter(|field| field.components() == 1).map(Field::key).as_deref(),
        );
        let vectors = role("Vectors", Some(fields[0]).filter(|field| field.is_vector()).map(Field::key).as_deref());
        let _ = writeln!(self.xml, "<PointData{scalars}{vectors}>");
        let solution = drawing.solution;
        let named = solution.layers().into_iter().enumerate().filter_map(|(index, layer)| match layer {
            Layer::Only => None,
            Layer::Case(name) => Some((index, format!("cases.{}.", escaped(name)))),
            Layer::Envelope => Some((index, "envelope.".into())),
        });
        for (layer, prefix) in [(solution.worst(), String::new())].into_iter().chain(named) {
            let mut column = layer * solution.layer_width();
            for &field in fields {
                let count = field.components();
                column += count;
                if field == Field::ContactPressure && !surface {
                    continue;
                }
                let mut attributes =
                    format!(r#"type="Float32" Name="{prefix}{}" NumberOfComponents="{count}""#, field.key());
                for (index, name) in component_names(field).iter().enumerate() {
                    let _ = write!(attributes, r#" ComponentName{index}="{name}""#);
                }
                let values = mesh.values.chunks_exact(mesh.width).flat_map(|row| &row[column - count..column]);
                self.array(&attributes, values.map(|value| value.to_le_bytes()))?;
            }
        }
        self.xml += "</PointData>\n";
        Ok(())
    }

    fn cell_data(&mut self, drawing: &Drawing, mesh: &Mesh, faces: bool) -> io::Result<()> {
        let solution = drawing.solution;
        let slice = drawing.solution.slice();
        let pieces = || mesh.cell_to_piece.iter().map(|&piece| piece as usize);
        self.xml += "<CellData>\n";
        if faces {
            let ids = mesh.cell_to_face.iter().map(|&face| drawing.part.face_id(face as usize - 1) as u32);
            self.array(r#"type="Int32" Name="face""#, ids.map(u32::to_le_bytes))?;
        }
        self.array(
            r#"type="Float32" Name="error""#,
            pieces().map(|piece| (solution.error(piece) as f32).to_le_bytes()),
        )?;
        self.array(r#"type="UInt8" Name="level""#, pieces().map(|piece| [slice.pieces[piece].cell.level]))?;
        let numbers = solution.solid_numbers();
        self.array(
            r#"type="Int32" Name="solid""#,
            pieces().map(|piece| numbers[slice.pieces[piece].solid as usize].to_le_bytes()),
        )?;
        if !drawing.part.is_united && drawing.part.bodies.len() > 1 {
            let number = |piece: usize| drawing.part.bodies[slice.pieces[piece].solid as usize].number as u32;
            self.array(r#"type="Int32" Name="body""#, pieces().map(|piece| number(piece).to_le_bytes()))?;
        }
        self.xml += "</CellData>\n";
        Ok(())
    }
}

/// A text as the value of an attribute. XML has no way to write a control character.
fn escaped(text: &str) -> String {
    let spell = |c: char| if "<>&\"'".contains(c) { format!("&#{};", c as u32) } else { c.to_string() };
    printable(text).chars().filter(|c| !matches!(c, '\u{fffe}' | '\u{ffff}')).map(spell).collect()
}

/// Compresses bytes into a zlib stream.
pub(super) fn deflate(bytes: &[u8], effort: Compression) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::with_capacity(bytes.len() / 2), effort);
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// Writes a mesh with the fields of its drawing. That of the surface also gets the ids and names of the faces.
pub(super) fn write_vtu(drawing: &Drawing, mesh: &Mesh, surface: bool, out: &mut dyn Write) -> io::Result<()> {
    write_piece(drawing, mesh, surface, out).map(drop)
}

/// The same, and gives the declarations of its arrays for a `.pvtu` file.
pub(super) fn write_piece(drawing: &Drawing, mesh: &Mesh, surface: bool, out: &mut dyn Write) -> io::Result<String> {
    if mesh.cells.len() > i32::MAX as usize {
        return Err(io::Error::other("the mesh is too large for a VTK file"));
    }
    let mut document = Document::default();
    if surface {
        document.xml += "<FieldData>\n";
        let faces = drawing.part.faces.iter().filter(|face| face.whole.is_none());
        document.texts("face_names", faces.map(|face| face.name.as_deref().unwrap_or("")))?;
        document.xml += "</FieldData>\n";
    }
    let points = mesh.points.len();
    let cells = mesh.cell_to_piece.len();
    let _ = writeln!(document.xml, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#);
    document.geometry(mesh)?;
    document.point_data(drawing, mesh, surface)?;
    document.cell_data(drawing, mesh, surface)?;
    let declarations = document.declarations();
    document.lay_out();
    write!(
        out,
        r#"<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
{}</Piece>
</UnstructuredGrid>
<AppendedData encoding="raw">
_"#,
        document.xml
    )?;
    document.appended.iter().try_for_each(|(_, packed)| out.write_all(packed))?;
    out.write_all(b"\n</AppendedData>\n</VTKFile>\n")?;
    Ok(declarations)
}
