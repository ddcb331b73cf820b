//! How closely faces are followed: the user's wish, and the tolerances in mm that come of it.

use crate::geometry::{Aabb, Grid};

/// How closely Bézier faces follow the exact ones.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The highest degree of a patch or curve, 1 to 6. Each gets the lowest degree that meets the tolerance.
    pub degree: usize,
    /// The distance allowed from the exact face, as a share of the cell's size, or of a smaller feature's.
    pub tolerance: f64,
}

impl Fit {
    /// A fit that does not limit the accuracy of splines of this degree on this grid: it tightens as their error falls.
    pub fn for_splines(degree: usize, grid: &Grid) -> Self {
        let longest = f64::from(grid.cells[0].max(grid.cells[1]).max(grid.cells[2]));
        Self { degree: 4, tolerance: (0.02 * longest.powi(-(degree as i32))).clamp(1e-12, 1e-4) }
    }
}

/// A [`Fit`] on one solid with cells of one size.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    pub fit: Fit,
    /// The length that the tolerance is a share of: the cell's size, or the walls' thickness if that is less.
    pub length: f64,
    /// What rounding does to coordinates of the solid's size and place.
    pub noise: f64,
}

impl Accuracy {
    pub fn new(fit: Fit, length: f64, bounds: &Aabb) -> Self {
        let fit = Fit { degree: fit.degree.clamp(1, 6), ..fit };
        Self {
            fit,
            length,
            noise: 16.0 * f64::EPSILON * (bounds.min.amax().max(bounds.max.amax()) + bounds.diagonal()),
        }
    }

    /// The same for a length, if that is smaller.
    pub fn at_most(self, length: f64) -> Self {
        Self { length: self.length.min(length), ..self }
    }

    /// The tolerance of the finished faces of a feature of some size, where the file leaves some gap.
    pub fn finished(&self, size: f64, gap: f64) -> f64 {
        let length = self.length.min(4.0 * size.max(1e-3 * self.length));
        (self.fit.tolerance * length).max((0.02 * gap).min(1e-5 * length)).max(4.0 * self.noise)
    }

    /// The tolerance of the working geometry. Smooth shapes take a far closer fit at little cost, which leaves room for
    /// refinement; across the knots of a spline it would take many more charts.
    pub fn working(&self, size: f64, gap: f64, smooth: bool) -> f64 {
        (self.finished(size, gap) * if smooth { 0.01 } else { 0.25 }).max(self.noise)
    }
}
