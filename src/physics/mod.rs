//! Element matrices and element loads from moment tables, for every equation.
//!
//! Each equation is −div σ(u) = f, for a field u with one component or with one for each axis. A [`Law`] gives the flux
//! σ, and has a file in `laws/`. A `FaceTerm` gives the weak form of one kind of boundary condition, and has a file in
//! `terms/`.
//!
//! | | Volume | Faces |
//! | --- | --- | --- |
//! | Matrices, once | `volume.rs` | `face_matrix.rs` |
//! | Loads, for each load case | `volume_load.rs` | `face_load.rs` |
//!
//! Between bodies, `seams.rs` pairs the elements, `coupling.rs` has their matrices, and `offsets.rs` their loads.

mod coupling;
mod densities;
mod dirichlet;
mod domain;
mod element;
mod equation;
mod face_load;
mod face_matrix;
mod face_moments;
mod face_term;
mod faces;
mod folds;
mod gram;
mod law;
mod laws;
mod levers;
mod offsets;
mod penalty;
mod projection;
mod retiming;
mod rigid;
mod rough_face;
mod rough_volume;
mod samples;
mod seams;
mod site;
mod solid;
mod state;
mod stiffness;
mod stress;
mod subdivision;
mod terms;
mod triples;
mod volume;
mod volume_load;

pub use coupling::{Coupling, Joined, Trace, share_across};
pub use densities::face_area;
pub use dirichlet::{Fixed, Supports};
pub use domain::Domain;
pub use element::{ElementLoad, ElementMatrices, ElementMeasures, Exchange, Operators};
pub use equation::Equation;
pub use folds::refuse_folds;
pub use law::Law;
pub use levers::wrench_at;
pub use penalty::Penalty;
pub use rigid::{Restraint, plainest, unopposed};
pub use samples::{Sample, outline_points, side_samples};
pub use seams::{Link, Seams, Stitch};
pub use site::Site;
pub use solid::{Moduli, SolidStiffness};
pub use state::State;
pub use stiffness::Stiffness;
pub use stress::{ENTRIES, identity, principal, symmetric, von_mises, von_mises_slope};
