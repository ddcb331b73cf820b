//! The parts of a problem, as the library shows them.

use super::{Datum, Diffusivity, Selector};
use crate::geometry::{Aabb, Vec3};

/// How many modes are found unless a problem says otherwise.
pub const DEFAULT_MODES: usize = 6;

/// The equation to solve. A problem file's buckling and thermal stress count as `Elasticity`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Analysis {
    /// −div(K grad u) = f, in plain numbers.
    Poisson,
    /// Heat conduction.
    Heat,
    /// Linear elasticity.
    Elasticity,
    /// Free vibration.
    Modal {
        /// How many of the lowest frequencies to find, apart from rigid motions.
        modes: usize,
    },
}

/// The grid and the splines on it. What is `None` is chosen from the part.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Discretization {
    /// The number of cells.
    pub cells: Option<Cells>,
    /// The degree p of the splines, 1 to 4.
    pub degree: Option<usize>,
    /// How many derivatives are continuous between cells, 0 to p − 1; by default p − 1.
    pub continuity: Option<usize>,
    /// The degree of the polynomials that stand for data in each cell.
    pub projection_degree: Option<usize>,
    /// The highest degree of the patches that stand for curved faces, 1 to 6.
    pub geometry_degree: Option<usize>,
    /// The relative error to refine to; by default there is one solve.
    pub tolerance: Option<f64>,
    /// The grid's box, to be used exactly as given. On a flat sheet its z is ignored.
    pub bounds: Option<Aabb>,
}

/// The number of cells of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// This many along the longest side, with near-cubic cells.
    Longest(u32),
    /// This many along each axis; 1 along z for a flat sheet.
    PerAxis([u32; 3]),
}

/// A wish for smaller cells.
#[derive(Clone, Debug)]
pub struct Refinement {
    /// Where, in the model's coordinates.
    pub region: Region,
    /// The longest side that a cell may have there.
    pub size: f64,
}

/// Where to refine.
#[derive(Clone, Debug)]
pub enum Region {
    /// In the cells that these faces pass through.
    Faces(Selector),
    /// In the cells that meet a ball.
    Ball {
        /// Its center.
        at: Vec3,
        /// Its radius.
        radius: f64,
    },
}

/// A material. An analysis reads only what it needs.
#[derive(Clone, Debug, Default)]
pub struct Material {
    /// The diffusivity, or the conductivity in mW/(mm K). A `Poisson` analysis takes 1 where there is none.
    pub diffusivity: Option<Diffusivity>,
    /// Young's modulus in MPa.
    pub young: Option<f64>,
    /// Poisson's ratio.
    pub poisson: Option<f64>,
    /// The density in t/mm³.
    pub density: Option<f64>,
    /// The linear thermal expansion in 1/K.
    pub expansion: Option<f64>,
}

/// The loads on the volume.
#[derive(Clone, Debug, Default)]
pub struct Load {
    /// The right-hand side f, or the heat source in mW/mm³.
    pub source: Option<Datum>,
    /// The acceleration of gravity in mm/s².
    pub gravity: Option<[Datum; 3]>,
    /// The rise in K above the stress-free temperature.
    pub temperature: Option<Datum>,
}

/// A support or a load on some faces.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// The faces, or on a flat sheet the edges.
    pub faces: Selector,
    /// What holds there.
    pub condition: Condition,
}

/// What holds on a face.
///
/// Several entries may share a face where they add up: different kinds of load, supports of different components, and
/// loads on a face that is held only in part.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The solution's value, or the temperature in °C.
    Value(Datum),
    /// The inward flux K grad u · n, for heat in mW/mm².
    Flux(Datum),
    /// An inward flux of `coefficient` × (`ambient` − u).
    Convection {
        /// In mW/(mm² K); never negative.
        coefficient: Datum,
        /// In °C.
        ambient: Datum,
    },
    /// The displacement in mm along x, y and z. A component that is `None` is free.
    Displacement([Option<Datum>; 3]),
    /// No displacement along the normal, and no friction.
    Sliding,
    /// A pressure in MPa, which pushes against the outward normal.
    Pressure(Datum),
    /// A force per area in MPa.
    Traction([Datum; 3]),
    /// A total force in N, spread evenly over the area of all the entry's faces.
    Force(Vec3),
}

/// A point at which to report the solution.
#[derive(Clone, Debug)]
pub struct Probe {
    /// Its name in the results.
    pub name: String,
    /// The point, in the model's coordinates.
    pub at: Vec3,
}

impl Analysis {
    /// The name that a problem file uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Poisson => "poisson",
            Self::Heat => "heat",
            Self::Elasticity => "elasticity",
            Self::Modal { .. } => "modal",
        }
    }

    /// Whether the unknown is one number at each point, not a displacement.
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Poisson | Self::Heat)
    }
}

impl Discretization {
    /// The degree of the splines, which is 2 unless another was asked for.
    pub fn spline_degree(&self) -> usize {
        self.degree.unwrap_or(2)
    }
}

impl Condition {
    /// No displacement along the marked axes.
    pub fn fixed(axes: [bool; 3]) -> Self {
        Self::Displacement(axes.map(|held| held.then(|| 0.0.into())))
    }

    /// Whether this prescribes the solution or a part of it, rather than a load.
    pub fn is_support(&self) -> bool {
        matches!(self, Self::Value(_) | Self::Displacement(_) | Self::Sliding)
    }

    /// The key that poses this condition in a problem file.
    pub fn key(&self, analysis: Analysis) -> &'static str {
        match self {
            Self::Value(_) if analysis == Analysis::Heat => "temperature",
            Self::Value(_) => "value",
            Self::Flux(_) => "flux",
            Self::Convection { .. } => "convection",
            Self::Displacement(components) if components.iter().flatten().all(Datum::is_zero) => "fixed",
            Self::Displacement(_) => "displacement",
            Self::Sliding => "sliding",
            Self::Pressure(_) => "pressure",
            Self::Traction(_) => "traction",
            Self::Force(_) => "force",
        }
    }
}
