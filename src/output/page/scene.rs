//! The meshes and fields that a page carries. `script/scene.js` reads them.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::geometry::{Aabb, Part};
use crate::output::drawing::{Shape, Swatch};
use crate::output::vtu::deflate;

/// What the script is told.
pub struct Scene {
    /// Counts and descriptions.
    pub facts: Value,
    /// The arrays, compressed and in base 64.
    pub arrays: String,
}

impl Scene {
    /// Packs lines and triangles with `columns` values at each point, which `value` gives by swatch, point and column.
    pub fn new(
        part: &Part,
        swatches: &[&Swatch],
        columns: usize,
        value: impl Fn(&Swatch, usize, usize) -> f32,
    ) -> io::Result<Self> {
        let points = || swatches.iter().flat_map(|swatch| &swatch.points);
        let vertices =
            || swatches.iter().flat_map(|&swatch| (0..swatch.points.len()).map(move |point| (swatch, point)));
        let bounds = Aabb::around(points().copied());
        let origin = bounds.center();
        let mut triangles = Vec::new();
        let mut lines = Vec::new();
        let mut count = 0;
        for swatch in swatches {
            let list = if swatch.shape == Shape::Line { &mut lines } else { &mut triangles };
            list.extend(swatch.cells.iter().map(|corner| corner + count));
            count += swatch.points.len() as u32;
        }

        // Rounding off bits that no picture needs lets the rest compress far better.
        let rounded =
            |value: f32, dropped: u32| value.to_bits().saturating_add(1 << (dropped - 1)) >> dropped << dropped;
        let normals = swatches.iter().flat_map(|swatch| &swatch.normals).flatten();
        let mut words: Vec<u32> = Vec::with_capacity(count as usize * (7 + columns) + triangles.len() + lines.len());
        words.extend(points().flat_map(|point| <[f64; 3]>::from(point - origin)).map(|x| (x as f32).to_bits()));
        words.extend(normals.map(|&component| rounded(component as f32, 16)));
        words.extend(vertices().map(|(swatch, _)| swatch.face));
        words.extend(triangles.iter().chain(&lines));
        for column in 0..columns {
            words.extend(vertices().map(|(swatch, point)| value(swatch, point, column).to_bits()));
        }
        let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();

        let facts = json!({
            "dimension": part.dimension,
            "origin": origin,
            "radius": 0.5 * bounds.diagonal(),
            "faces": (0..part.faces.len()).map(|face| describe_face(part, face)).collect::<Vec<_>>(),
            "counts": { "vertices": count, "triangles": triangles.len() / 3, "lines": lines.len() / 2, "columns": columns },
        });
        Ok(Self { facts, arrays: STANDARD.encode(deflate(&bytes)?) })
    }
}

fn describe_face(part: &Part, face: usize) -> String {
    let label = &part.faces[face];
    let noun = if part.dimension == 2 { "Edge" } else { "Face" };
    let radius = label.radius.map(|radius| format!(", radius {}", radius as f32)).unwrap_or_default();
    let name = label.name.as_ref().map(|name| format!(", “{name}”")).unwrap_or_default();
    format!("{noun} {}: {}{radius}{name}", face + 1, label.kind)
}
