//! The lengths that turn residuals into energies.
//!
//! A residual is orthogonal to the splines, so it varies at least as fast as the cells do. Its dual norm is therefore
//! close to its square times a known length: a share of the cell's size, or less in a thin wall or on a tight curve.

use super::fitted::length;
use super::walls::Wall;
use crate::physics::Site;
use crate::system::System;

/// The lengths of one element.
pub struct Lengths {
    /// For the residual in the volume.
    pub interior: f64,
    spacing: f64,
    flat_face: f64,
    welded: f64,
}

impl Lengths {
    pub fn new(system: &System, element: usize, wall: Wall) -> Self {
        let space = &system.domain.space;
        // Where a refined zone ends, small cells still have the functions of large ones.
        let weights = &system.elements[element].measures.weights;
        let coarse = if space.has_bubbles() { 0.0 } else { space.coarse_share(element, weights) };
        let spacing = spacing(system.domain.site(element)) * (1.0 + length::COARSE_FUNCTIONS * coarse);
        // Wider supports tie a longer stretch of a gap.
        let support = (0.5 * space.degree[0] as f64).powi(2).max(length::LEAST_WELD);
        Self {
            spacing,
            interior: length::INTERIOR * lesser(spacing, length::THICKNESSES_INSIDE * wall.thickness),
            flat_face: length::FACE * lesser(spacing, length::THICKNESSES_ON_FACE * wall.thickness),
            welded: length::WELD * wall.weld * spacing * support,
        }
    }

    /// For the misfit on a face of some curvature, which is negative in a hole.
    pub fn on_face(&self, curvature: f64) -> f64 {
        let radius = 1.0 / curvature.abs();
        // A hole too small for the splines to see costs the whole energy of Kirsch's solution, which goes by its radius.
        let resolved = (length::RADII_OF_HOLE * radius / self.spacing).powi(length::FALL_OF_HOLE);
        let hole = if curvature < 0.0 { radius / (1.0 + resolved) } else { 0.0 };
        lesser(self.flat_face + self.welded, length::SHARE_OF_RADIUS * radius).max(hole)
    }
}

/// For an element's half of a jump in the flux.
pub fn jump_length(site: Site) -> f64 {
    length::JUMP * spacing(site)
}

/// The size of an element's cell, less for repeated knots, which shorten the waves that the splines resolve.
fn spacing(site: Site) -> f64 {
    let multiplicity = site.space.degree[0] - site.space.continuity;
    site.cell_size() / (multiplicity as f64).sqrt()
}

/// About the lesser of two lengths, but smooth in both.
fn lesser(a: f64, b: f64) -> f64 {
    1.0 / (a.powi(-2) + b.powi(-2)).sqrt()
}
