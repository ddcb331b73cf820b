//! A quadrature rule for rough data on a piece of a face.

use super::subdivision::{Image, Tile, subdivide};
use crate::geometry::{Aabb, Curve, TrimmedFace, Vec2, Vec3};
use crate::model::Model;
use crate::problem::Datum;

/// By what share a box through a few points of a curved tile is widened, so that it holds the tile.
const BULGE: f64 = 0.05;

/// Points and signed weights in the parameter plane, if some data are rough on the piece.
///
/// The region is a fan of curved triangles about its middle, each the image of a square.
pub fn rough_rule(
    model: &Model,
    data: &[&Datum],
    face: &TrimmedFace,
    halvings: usize,
    order: usize,
) -> Option<Vec<(Vec2, f64)>> {
    if data.iter().all(|datum| datum.constant().is_some()) {
        return None;
    }
    let curves = face.curves();
    let center = curves.iter().map(|curve| curve.point(0.5)).sum::<Vec2>() / curves.len() as f64;
    let fan = Fan { face, curves: &curves, center };
    let image = |tile: &Tile| fan.image(model, data, tile);
    let whole = |root: usize| image(&Tile { root, within: Aabb::new([0.0; 3], [1.0; 3]) });
    if (0..curves.len()).all(|root| whole(root).variation.rough_range == 0.0) {
        return None;
    }
    let points = |tile: Tile| {
        tile.rule(2, order)
            .map(move |(at, weight)| (fan.parameters(tile.root, &at), weight * fan.density(tile.root, &at)))
    };
    Some(subdivide(curves.len(), 2, halvings, image).into_iter().flat_map(points).collect())
}

/// In each square, x runs along a curve of the outline and y from the center out to it.
#[derive(Clone, Copy)]
struct Fan<'a> {
    face: &'a TrimmedFace,
    curves: &'a [Curve],
    center: Vec2,
}

impl Fan<'_> {
    fn parameters(&self, curve: usize, at: &Vec3) -> Vec2 {
        self.center.lerp(&self.curves[curve].point(at.x), at.y)
    }

    /// The signed area in the parameter plane, per area of the square.
    fn density(&self, curve: usize, at: &Vec3) -> f64 {
        const STEP: f64 = 1e-5;
        let curve = &self.curves[curve];
        let tangent = (curve.point(at.x + STEP) - curve.point(at.x - STEP)) / (2.0 * STEP);
        at.y * (curve.point(at.x) - self.center).perp(&tangent)
    }

    fn image(&self, model: &Model, data: &[&Datum], tile: &Tile) -> Image {
        let jet =
            |x: f64, y: f64| self.face.patch.jet(self.parameters(tile.root, &tile.within.at(&Vec3::new(x, y, 0.0))));
        let corners = [jet(0.0, 0.0), jet(1.0, 0.0), jet(0.0, 1.0), jet(1.0, 1.0)];
        let is_straight = self.curves[tile.root].points.len() == 2 && self.face.patch.is_affine();
        let between = if is_straight {
            Vec::new()
        } else {
            vec![jet(0.5, 0.0), jet(0.5, 1.0), jet(0.0, 0.5), jet(1.0, 0.5), jet(0.5, 0.5)]
        };
        let around = |of: &dyn Fn(&[Vec3; 3]) -> Option<Vec3>| {
            let bounds = Aabb::around(corners.iter().chain(&between).filter_map(of));
            let bulge = bounds.size() * if is_straight { 0.0 } else { BULGE };
            Aabb { min: bounds.min - bulge, max: bounds.max + bulge }
        };
        let points = around(&|jet| Some(jet[0]));
        let normals = around(&|jet| jet[1].cross(&jet[2]).try_normalize(0.0));
        let length = |from: usize, to: usize| model.coordinates.flattened(corners[to][0] - corners[from][0]).norm();
        let stretch = corners.iter().map(|jet| jet[1].cross(&jet[2]).norm()).fold(0.0, f64::max);
        Image {
            variation: model.variation(data, &points, &normals),
            measure: stretch * tile.within.volume() * self.density(tile.root, &tile.within.center()).abs(),
            lengths: Vec3::new(length(2, 3), length(0, 2).max(length(1, 3)), 0.0),
        }
    }
}
