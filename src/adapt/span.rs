//! The size of a cell, as an error sees it.
//!
//! A stretched cell resolves what varies across it as finely as a cube of its width does. That holds where the faces run
//! along it or end it squarely, and the singular edges run along it. Elsewhere the solution may be rough along it too, and it
//! counts as a cube of its length.

use super::fitted::stretch::ALIGNED;
use super::fitted::wall::SIDE_LEEWAY;
use crate::geometry::Vec3;
use crate::physics::Domain;
use crate::system::System;

/// The sizes of one element's cell.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// For what varies across the cell.
    pub across: f64,
    /// For what varies along it alone: its longest side.
    pub along: f64,
    /// The axis along which it is stretched, if those differ.
    pub axis: Option<usize>,
}

impl Span {
    pub fn of(system: &System, element: usize) -> Self {
        let site = system.domain.site(element);
        let along = site.cell_size();
        let samples = &system.elements[element].measures.samples;
        let is_aligned = |&axis: &usize| {
            samples
                .iter()
                .all(|own| runs_along(&own.normal, axis) || own.curvature == 0.0 && points_along(&own.normal, axis))
                && (samples.is_empty() || edges_in(&system.domain, element).iter().all(|way| points_along(way, axis)))
        };
        let axis = site.slice.long_axis.filter(is_aligned);
        let width = |axis: usize| site.slice.grid.step(site.element.cell.level).remove_row(axis).max();
        Self { across: axis.map_or(along, width), along, axis }
    }

    /// The size for what happens at a face or a side with this normal.
    pub fn behind(&self, normal: &Vec3) -> f64 {
        if self.axis.is_some_and(|axis| runs_along(normal, axis)) { self.across } else { self.along }
    }

    /// The size for what happens around a line of this direction.
    pub fn around(&self, direction: &Vec3) -> f64 {
        if self.axis.is_some_and(|axis| points_along(direction, axis)) { self.across } else { self.along }
    }
}

/// The stretches of singular edges within an element's box, each from its start to its end. A tip has no length.
pub fn edges_in(domain: &Domain, element: usize) -> Vec<Vec3> {
    let site = domain.site(element);
    let step = site.slice.grid.step(site.element.cell.level);
    let low = site.element.bounds.min - SIDE_LEEWAY * step;
    let high = site.element.bounds.max + SIDE_LEEWAY * step;
    let clipped = |[from, way]: [Vec3; 2]| {
        let [mut start, mut end] = [0.0f64, 1.0];
        for axis in 0..3 {
            let [a, b] = [low[axis], high[axis]].map(|side| (side - from[axis]) / way[axis]);
            start = start.max(a.min(b));
            end = end.min(a.max(b));
        }
        (start < end).then(|| (end - start) * way)
    };
    let near = domain.model().margin.vicinity(site.body(), &(0.5 * (low + high)), 0.5 * (high - low).norm());
    near.segments.into_iter().filter_map(clipped).collect()
}

/// Whether a face with this unit normal is about parallel to an axis.
pub fn runs_along(normal: &Vec3, axis: usize) -> bool {
    normal[axis].abs() < ALIGNED
}

/// Whether a vector is.
pub fn points_along(direction: &Vec3, axis: usize) -> bool {
    direction.remove_row(axis).norm() < ALIGNED * direction.norm()
}
