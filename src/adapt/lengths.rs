//! The lengths that turn residuals into energies.
//!
//! A residual is orthogonal to the splines, so it varies at least as fast as the cells do. Its dual norm is therefore
//! close to its square times a known length: a share of the cell's size, or less in a thin wall or on a tight curve.

use super::fitted::length;
use super::span::Span;
use super::walls::Wall;
use crate::geometry::Vec3;
use crate::space::basis_indices;
use crate::system::System;

/// The lengths of one element.
pub struct Lengths {
    span: Span,
    wall: Wall,
    /// The factor from a cell's size to the spacing of its knots. Repeated ones shorten the waves that splines resolve.
    repeats: f64,
    /// The factor on that for the functions which the element really has.
    coarseness: f64,
    /// The length that a weld adds, for each unit of the spacing.
    welded: f64,
}

impl Lengths {
    pub fn new(system: &System, element: usize, wall: Wall) -> Self {
        let space = &system.domain.space;
        // Where a refined zone ends, small cells still have the functions of large ones.
        let weights = &system.elements[element].measures.weights;
        let coarse = if space.has_bubbles() { 0.0 } else { space.coarse_share(element, weights) };
        // Wider supports tie a longer stretch of a gap.
        let support = (0.5 * space.degree[0] as f64).powi(2).max(length::LEAST_WELD);
        Self {
            span: Span::of(system, element),
            wall,
            repeats: ((space.degree[0] - space.continuity) as f64).sqrt().recip(),
            coarseness: 1.0 + length::COARSE_FUNCTIONS * coarse,
            welded: length::WELD * wall.weld * support,
        }
    }

    /// For a residual in the volume that may vary in any direction.
    pub fn interior(&self) -> f64 {
        self.inside(self.span.along)
    }

    /// For each term of that residual in a frame. One that varies across a stretched cell has a shorter wave.
    pub fn of_terms(&self, degree: [usize; 3]) -> impl Iterator<Item = f64> {
        let across = self.inside(self.span.across);
        let along = self.inside(self.span.along);
        let is_along = |index: [usize; 3], axis: usize| index[axis] > 0 && index[axis] == index.iter().sum::<usize>();
        let axis = self.span.axis;
        basis_indices(degree)
            .map(move |index| if axis.is_some_and(|axis| is_along(index, axis)) { along } else { across })
    }

    /// For the misfit on a face of some curvature, which is negative in a hole.
    pub fn on_face(&self, curvature: f64, normal: &Vec3) -> f64 {
        let spacing = self.spacing(self.span.behind(normal));
        let flat = length::FACE * lesser(spacing, length::THICKNESSES_ON_FACE * self.wall.thickness);
        let radius = 1.0 / curvature.abs();
        // A hole too small for the splines to see costs the whole energy of Kirsch's solution, which goes by its radius.
        let resolved = (length::RADII_OF_HOLE * radius / spacing).powi(length::FALL_OF_HOLE);
        let hole = if curvature < 0.0 { radius / (1.0 + resolved) } else { 0.0 };
        lesser(flat + self.welded * spacing, length::SHARE_OF_RADIUS * radius).max(hole)
    }

    /// For the element's half of a jump in the flux, through a side that is normal to an axis.
    pub fn of_jump(&self, axis: usize) -> f64 {
        length::JUMP * self.repeats * self.span.behind(&Vec3::ith(axis, 1.0))
    }

    fn inside(&self, size: f64) -> f64 {
        length::INTERIOR * lesser(self.spacing(size), length::THICKNESSES_INSIDE * self.wall.thickness)
    }

    fn spacing(&self, size: f64) -> f64 {
        size * self.repeats * self.coarseness
    }
}

/// About the lesser of two lengths, but smooth in both.
fn lesser(a: f64, b: f64) -> f64 {
    1.0 / (a.powi(-2) + b.powi(-2)).sqrt()
}
