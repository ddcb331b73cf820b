//! A quadrature rule for rough data in the volume of an element.

use super::Site;
use super::subdivision::{Image, Tile, subdivide};
use crate::geometry::{Aabb, Fineness, Hexahedron, Vec3, trilinear};
use crate::measure::hexahedra;
use crate::model::Model;
use crate::problem::Datum;
use crate::space::basis_indices;

/// The halvings that a surface across the whole grid gets. An element gets its share of them, within `HALVINGS`.
const ALL_HALVINGS: f64 = 3e5;
const HALVINGS: [f64; 2] = [20.0, 3000.0];
/// How far the flat cells of the rule may stray from a face, as a share of the element's cell.
const SAG: f64 = 2e-3;

/// Points and weights in the material, if some data are rough there.
pub fn rough_rule(model: &Model, data: &[&Datum], site: Site) -> Option<Vec<(Vec3, f64)>> {
    let variation = |bounds: &Aabb| model.variation(data, bounds, &Aabb::new([0.0; 3], [0.0; 3]));
    if variation(&site.element.bounds).rough_range == 0.0 {
        return None;
    }
    let size = site.cell_size();
    let fineness = Fineness { length: 2.0 * size, sag: SAG * size, angle: 0.5 };
    let cells: Vec<Hexahedron> =
        site.element.pieces.iter().flat_map(|&piece| hexahedra(site.slice, piece as usize, &fineness)).collect();
    let image = |tile: &Tile| {
        let at = |unit: Vec3| trilinear(&cells[tile.root], tile.within.at(&unit).into());
        let corners: Vec<Vec3> = basis_indices([1; 3]).map(|index| at(index.map(|i| i as f64).into()).0).collect();
        let length = |step: usize| (corners[step] - corners[0]).norm() + (corners[7] - corners[7 - step]).norm();
        Image {
            variation: variation(&Aabb::around(corners.iter().copied())),
            measure: at(Vec3::repeat(0.5)).1.abs() * tile.within.volume(),
            lengths: Vec3::new(length(4), length(2), length(1)),
        }
    };
    let dimension = model.dimension();
    let halvings =
        (ALL_HALVINGS * (size / site.space.grid.cell_size(0) / 16.0).powi(2)).clamp(HALVINGS[0], HALVINGS[1]);
    let points = |tile: Tile| {
        let cell = &cells[tile.root];
        tile.rule(dimension, site.space.degree[0].max(2) + 1).map(move |(at, weight)| {
            let (point, determinant) = trilinear(cell, at.into());
            (point, weight * determinant.max(0.0))
        })
    };
    Some(subdivide(cells.len(), dimension, halvings as usize, image).into_iter().flat_map(points).collect())
}
