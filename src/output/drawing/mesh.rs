//! Swatches joined into one mesh.

use rustc_hash::FxHashMap;

use super::swatch::{Shape, Swatch, lattice_key};
use crate::geometry::Vec3;

/// Cells of one shape, with fields at their points.
pub struct Mesh {
    pub shape: Shape,
    pub points: Vec<Vec3>,
    pub point_to_solid: Vec<u32>,
    /// The number of values at a point.
    pub width: usize,
    /// All fields at each point.
    pub values: Vec<f32>,
    /// The indices of each cell's points.
    pub cells: Vec<u32>,
    pub cell_to_piece: Vec<u32>,
    /// One more than the index of each cell's CAD face, or 0.
    pub cell_to_face: Vec<u32>,
    resolution: f64,
    /// The first point at each place, solid and face.
    known: FxHashMap<([i64; 3], u32, u32), u32>,
}

impl Mesh {
    /// An empty mesh in which points closer than `resolution` can become one.
    pub fn new(shape: Shape, width: usize, resolution: f64) -> Self {
        Self {
            shape,
            points: Vec::new(),
            point_to_solid: Vec::new(),
            width,
            values: Vec::new(),
            cells: Vec::new(),
            cell_to_piece: Vec::new(),
            cell_to_face: Vec::new(),
            resolution,
            known: FxHashMap::default(),
        }
    }

    /// Adds a swatch. It shares a point with earlier ones of its solid and face only where all fields agree, so the
    /// two banks of a slit stay apart, and so do stresses that jump between cells.
    pub fn add(&mut self, swatch: &Swatch) {
        let rows = swatch.points.iter().zip(swatch.values.chunks_exact(self.width));
        let indices: Vec<u32> = rows.map(|(point, row)| self.index(point, row, swatch)).collect();
        self.cells.extend(swatch.cells.iter().map(|&corner| indices[corner as usize]));
        let count = self.cells.len() / self.shape.corners();
        self.cell_to_piece.resize(count, swatch.piece as u32);
        self.cell_to_face.resize(count, swatch.face);
    }

    fn index(&mut self, point: &Vec3, row: &[f32], swatch: &Swatch) -> u32 {
        let next = self.points.len() as u32;
        let first = *self.known.entry((lattice_key(point, self.resolution), swatch.solid, swatch.face)).or_insert(next);
        // The floor lets through rounding noise in a component that vanishes.
        let floor = 1e-12 * row.iter().fold(0.0, |most: f32, value| most.max(value.abs()));
        let agree = |(a, b): (&f32, &f32)| (a - b).abs() <= 1e-5 * a.abs() + floor;
        if first != next && row.iter().zip(&self.values[first as usize * self.width..]).all(agree) {
            return first;
        }
        self.points.push(*point);
        self.point_to_solid.push(swatch.solid);
        self.values.extend_from_slice(row);
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_shared_only_where_the_fields_agree() {
        let line = |x: f64, values: [f32; 2]| Swatch {
            values: values.to_vec(),
            ..Swatch::of_path(vec![Vec3::new(x, 0.0, 0.0), Vec3::new(x + 1.0, 0.0, 0.0)])
        };
        let mut mesh = Mesh::new(Shape::Line, 1, 1e-9);
        [line(0.0, [0.0, 1.0]), line(1.0 + 1e-14, [1.0, 2.0]), line(2.0, [5.0, 6.0])].iter().for_each(|s| mesh.add(s));
        assert_eq!(mesh.cells, [0, 1, 1, 2, 3, 4]);
        assert_eq!(mesh.values, [0.0, 1.0, 2.0, 5.0, 6.0]);
    }

    #[test]
    fn solids_share_no_points() {
        let line = |solid: u32| Swatch { solid, values: vec![1.0; 2], ..Swatch::of_path(vec![Vec3::x(), Vec3::y()]) };
        let mut mesh = Mesh::new(Shape::Line, 1, 1e-9);
        [0, 1, 1].into_iter().for_each(|solid| mesh.add(&line(solid)));
        assert_eq!(mesh.cells, [0, 1, 2, 3, 2, 3]);
        assert_eq!(mesh.point_to_solid, [0, 0, 1, 1]);
    }
}
