//! The meshes and fields that a page carries. `script/scene.js` reads them.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::bodies::{ContactPatch, solid_labels};
use crate::geometry::{Aabb, Part, Vec3};
use crate::output::drawing::{Mesh, Shape, Swatch};
use crate::output::vtu::deflate;

/// The steps in which the range of a field is divided inside the part, where it has the most values.
const INSIDE_LEVELS: u16 = 2047;

/// What the script is told.
pub struct Scene {
    /// Counts and descriptions.
    pub facts: Value,
    /// The arrays, one after another. Each has the first bytes of all its numbers first, which compresses far better.
    bytes: Vec<u8>,
    origin: Vec3,
}

impl Scene {
    /// Packs lines and triangles with `columns` values at each point, which `value` gives by swatch, point and column.
    pub fn new(
        part: &Part,
        swatches: &[&Swatch],
        columns: usize,
        value: impl Fn(&Swatch, usize, usize) -> f32 + Sync,
    ) -> Self {
        let points = || swatches.iter().flat_map(|swatch| &swatch.points);
        let vertices =
            || swatches.iter().flat_map(|&swatch| (0..swatch.points.len()).map(move |point| (swatch, point)));
        let bounds = Aabb::around(points().copied());
        let mut triangles = Vec::new();
        let mut lines = Vec::new();
        let mut count = 0;
        for swatch in swatches {
            let list = if swatch.shape == Shape::Line { &mut lines } else { &mut triangles };
            list.extend(swatch.cells.iter().map(|corner| corner + count));
            count += swatch.points.len() as u32;
        }
        let facts = json!({
            "dimension": part.dimension,
            "origin": bounds.center(),
            "radius": 0.5 * bounds.diagonal(),
            "faces": (0..part.faces.len()).map(|face| describe_face(part, face)).collect::<Vec<_>>(),
            "solids": solid_labels(part),
            "counts": { "vertices": count, "triangles": triangles.len() / 3, "lines": lines.len() / 2 },
            "inside": null,
            "contacts": [],
        });
        let mut scene = Self { facts, bytes: Vec::new(), origin: bounds.center() };
        scene.add_points(points());
        let normals = swatches.iter().flat_map(|swatch| &swatch.normals).flatten();
        scene.add(normals.map(|&component| ((127.0 * component).round() as i8).to_le_bytes()));
        scene.add(vertices().map(|(swatch, _)| swatch.face.to_le_bytes()));
        scene.add_indices(&Vec::from_iter(vertices().map(|(swatch, _)| swatch.solid)));
        scene.add_indices(&triangles);
        scene.add_indices(&lines);
        let values = |column: usize| vertices().map(|(swatch, point)| value(swatch, point, column)).collect();
        scene.facts["columns"] = scene.add_columns(&Vec::from_iter(0..columns), u16::MAX, values);
        scene
    }

    /// Adds the hexahedra through which a section is cut, with some of the columns at their points.
    pub fn add_inside(&mut self, mesh: &Mesh, columns: &[usize]) {
        self.add_points(mesh.points.iter());
        self.add_indices(&mesh.point_to_solid);
        self.add_indices(&mesh.cells);
        let values = |column: usize| mesh.values.iter().skip(column).step_by(mesh.width).copied().collect();
        let columns = self.add_columns(columns, INSIDE_LEVELS, values);
        self.facts["inside"] =
            json!({ "vertices": mesh.points.len(), "cells": mesh.cells.len() / 8, "columns": columns });
    }

    /// Adds the patches of contacts, which come last. `position` tells where a point of the model is drawn.
    pub fn add_contacts(&mut self, patches: &[ContactPatch], dimension: usize, position: impl Fn(&Vec3) -> Vec3) {
        let mut facts = Vec::new();
        for patch in patches {
            let (points, cells) = patch_mesh(patch, dimension);
            self.add_points(Vec::from_iter(points.iter().map(&position)).iter());
            self.add_indices(&cells);
            facts.push(
                json!({ "solids": patch.solids, "kind": patch.kind, "vertices": points.len(), "corners": cells.len() }),
            );
        }
        self.facts["contacts"] = facts.into();
    }

    /// The arrays, compressed and in base 64.
    pub fn arrays(&self) -> io::Result<String> {
        Ok(STANDARD.encode(deflate(&self.bytes, Compression::new(2))?))
    }

    fn add<const N: usize>(&mut self, numbers: impl Iterator<Item = [u8; N]>) {
        let numbers: Vec<[u8; N]> = numbers.collect();
        (0..N).for_each(|byte| self.bytes.extend(numbers.iter().map(|number| number[byte])));
    }

    fn add_points<'a>(&mut self, points: impl Iterator<Item = &'a Vec3>) {
        let origin = self.origin;
        self.add(points.flat_map(|point| <[f64; 3]>::from(point - origin)).map(|x| (x as f32).to_le_bytes()));
    }

    /// Each is given by its step from the one before.
    fn add_indices(&mut self, indices: &[u32]) {
        self.add(
            indices
                .iter()
                .zip([0].iter().chain(indices))
                .map(|(index, before)| index.wrapping_sub(*before).to_le_bytes()),
        );
    }

    /// Adds each column in whole steps up from its least value, and lists their indices with that and the step.
    fn add_columns(&mut self, columns: &[usize], steps: u16, values: impl Fn(usize) -> Vec<f32> + Sync) -> Value {
        let quantized = |&column: &usize| {
            let values = values(column);
            let finite = || values.iter().copied().filter(|value| value.is_finite());
            let low = f64::from(finite().reduce(f32::min).unwrap_or(0.0));
            let step = (f64::from(finite().reduce(f32::max).unwrap_or(0.0)) - low) / f64::from(steps);
            let levels = values.iter().map(|&value| ((f64::from(value) - low) / step).round() as u16);
            // Each is given by its change from the one before, with the sign in the lowest bit.
            let changes =
                levels.scan(0, |before, level| Some(level.wrapping_sub(std::mem::replace(before, level)) as i16));
            (
                json!([column, low, step]),
                changes.map(|change| ((change << 1) ^ (change >> 15)).to_le_bytes()).collect::<Vec<_>>(),
            )
        };
        let (ranges, all): (Vec<Value>, Vec<_>) = columns.par_iter().map(quantized).unzip();
        all.into_iter().for_each(|levels| self.add(levels.into_iter()));
        ranges.into()
    }
}

/// The distinct points of a patch, and the corners of its triangles, or on a sheet the ends of the lines at its foot.
fn patch_mesh(patch: &ContactPatch, dimension: usize) -> (Vec<Vec3>, Vec<u32>) {
    let mut points = Vec::new();
    let mut cells = Vec::new();
    let mut known = FxHashMap::default();
    for triangle in &patch.triangles {
        let corners: Vec<&Vec3> = triangle.iter().filter(|corner| dimension == 3 || corner.z < 1e-6).collect();
        if corners.len() != dimension {
            continue;
        }
        for corner in corners {
            cells.push(*known.entry(corner.map(f64::to_bits)).or_insert_with(|| {
                points.push(*corner);
                points.len() as u32 - 1
            }));
        }
    }
    (points, cells)
}

fn describe_face(part: &Part, face: usize) -> String {
    let label = &part.faces[face];
    let noun = if part.dimension == 2 { "Edge" } else { "Face" };
    let radius = label.radius.map(|radius| format!(", radius {}", radius as f32)).unwrap_or_default();
    let name = label.name.as_ref().map(|name| format!(", “{name}”")).unwrap_or_default();
    let spot = if label.whole.is_some() { ", within a spot" } else { "" };
    format!("{noun} {}: {}{radius}{name}{spot}", part.face_id(face), label.kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_shares_its_points_and_on_a_sheet_is_its_foot() {
        let [a, b, c, d] = [Vec3::zeros(), Vec3::x(), Vec3::x() + Vec3::z(), Vec3::z()];
        let wall = ContactPatch { solids: [0, 1], kind: "bonded", triangles: vec![[a, b, c], [a, c, d]] };
        assert_eq!(patch_mesh(&wall, 3), (vec![a, b, c, d], vec![0, 1, 2, 0, 2, 3]));
        assert_eq!(patch_mesh(&wall, 2), (vec![a, b], vec![0, 1]));
    }
}
