//! Quadrature-free immersed isogeometric analysis: a CAD file in, a simulation out, and no mesh.
//!
//! The method is that of P. Antolin and T. Hirschler, *Quadrature-free Immersed Isogeometric Analysis*.

// The layers, lowest first. A module imports only from those listed before it.
mod error;

mod kernels;

mod bernstein;

mod geometry;

mod moments;

mod cad;

mod slice;

mod space;

mod problem;

mod physics;

mod solve;

mod analysis;

mod output;

mod simulation;

pub use error::{Error, Result};
pub use problem::{Cells, Problem};
pub use simulation::Simulation;

/// What the `qfiga` binary, the benchmarks and the tests need beyond the public API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub mod analysis {
        pub use crate::analysis::*;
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
