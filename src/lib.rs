//! Quadrature-free immersed isogeometric analysis: a CAD file in, a simulation out, and no mesh.
//!
//! The method is that of P. Antolin and T. Hirschler, *Quadrature-free Immersed Isogeometric Analysis*.
//!
//! | To | Start at |
//! | --- | --- |
//! | solve a problem from a file, or one built in code | [`Problem`], [`setup`], [`Simulation`], [`results`] |
//! | get a part's moment tables for another immersed code | [`tables`] |
//! | integrate polynomials over a boundary built in code | [`brep`] |
//!
//! Reading CAD files needs OpenCASCADE and the default feature `cad`. [`brep`] works without them.

// The layers, lowest first. A module imports only from those listed before it.
mod error;

mod interrupt;

mod ranks;

mod kernels;

mod bernstein;

mod geometry;

mod moments;

mod cad;

mod slice;

mod space;

mod measure;

mod problem;

mod model;

mod physics;

mod solve;

mod system;

mod adapt;

mod post;

mod study;

mod output;

mod simulation;

mod cli;

pub use error::{Error, Result};
pub use problem::Problem;
pub use simulation::Simulation;

/// Exact integrals of polynomials over solids and faces that are bounded by trimmed Bézier patches.
///
/// ```
/// use qfiga::brep::{Aabb, Curve, Patch, Polynomial, TrimmedFace};
///
/// // The part of the unit square below the parabola y = x².
/// let square = Patch::new([1, 1], &[[0., 0., 0.], [0., 1., 0.], [1., 0., 0.], [1., 1., 0.]])?;
/// let boundary = vec![
///     Curve::new(&[[0., 0.], [1., 0.]])?,
///     Curve::new(&[[1., 0.], [1., 1.]])?,
///     Curve::new(&[[1., 1.], [0.5, 0.], [0., 0.]])?,
/// ];
/// let table = TrimmedFace::new(square, boundary)?.planar_moments(&Aabb::new([0.; 3], [1.; 3]), [1, 1])?;
/// let xy = &Polynomial::variable(0) * &Polynomial::variable(1);
/// assert!((table.integrate(&xy) - 1. / 12.).abs() < 1e-15);
/// # Ok::<(), qfiga::Error>(())
/// ```
pub mod brep {
    pub use crate::bernstein::Polynomial;
    pub use crate::geometry::{Aabb, Curve, Lump, Patch, TrimmedFace, Vec2, Vec3};
    pub use crate::moments::Table;
}

/// A part's Bernstein moments, cell by cell.
pub mod tables {
    pub use crate::geometry::Grid;
    pub use crate::measure::{FaceMoments, LumpMoments, MomentTables};
}

/// What a [`Problem`] is made of.
pub mod setup {
    pub use crate::problem::{
        Analysis, Boundary, Cells, Condition, Datum, Diffusivity, Discretization, Headline, Load, Mapping, Material,
        Probe, Refinement, Region, Selector,
    };
}

/// The numbers of a [`Simulation`].
pub mod results {
    pub use crate::post::{
        Acceleration, Balance, BodyResult, BoundaryEstimate, BoundaryResult, Cells, ContactResult, Derivatives,
        EntryResult, Envelope, Errors, Estimates, GroupResult, HotSpot, Instant, Peak, ProbeDerivatives, Reading,
        Seconds, SingularEdge, Step, Stress, Summary, Worst,
    };
    pub use crate::problem::ContactKind;
    pub use crate::solve::Method;
}

/// What the binary, the Python package, the benchmarks and the tests need beyond the public API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::interrupt::Interrupt;

    pub mod cli {
        pub use crate::cli::*;
    }
    pub mod adapt {
        pub use crate::adapt::*;
    }
    pub mod measure {
        pub use crate::measure::*;
    }
    pub mod model {
        pub use crate::model::*;
    }
    pub mod post {
        pub use crate::post::*;
    }
    pub mod study {
        pub use crate::study::*;
    }
    pub mod system {
        pub use crate::system::*;
    }
    pub mod bernstein {
        pub use crate::bernstein::*;
    }
    pub mod cad {
        pub use crate::cad::*;
    }
    pub mod geometry {
        pub use crate::geometry::*;
    }
    pub mod kernels {
        pub use crate::kernels::*;
    }
    pub mod moments {
        pub use crate::moments::*;
    }
    pub mod output {
        pub use crate::output::*;
    }
    pub mod physics {
        pub use crate::physics::*;
    }
    pub mod problem {
        pub use crate::problem::*;
    }
    pub mod space {
        pub use crate::space::*;
    }
    pub mod solve {
        pub use crate::solve::*;
    }
    pub mod slice {
        pub use crate::slice::*;
    }
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
