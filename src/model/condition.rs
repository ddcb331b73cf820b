//! What a support or a load on faces must be able to say.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::{TrimmedFace, Vec3};
use crate::problem::Datum;

/// A condition on some faces: one `[[boundary]]` entry.
#[derive(Debug)]
pub struct Term {
    /// Ascending indices into the part's faces.
    pub faces: Vec<usize>,
    /// What holds there.
    pub condition: Box<dyn FaceCondition>,
}

/// A kind of support or load on faces.
pub trait FaceCondition: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// How it enters the equation.
    fn role(&self) -> Role;

    /// What it asks at a point of one of its faces.
    fn at(&self, place: &FacePoint) -> Result<FaceData>;

    /// The formulas that it is made of.
    fn data(&self) -> Vec<&Datum> {
        Vec::new()
    }

    /// Whether it depends on the point, other than through the normal. It is then integrated at a higher degree.
    fn varies(&self) -> bool {
        self.data().into_iter().any(Datum::uses_point)
    }

    /// Whether a solution of zero meets it.
    fn is_homogeneous(&self) -> bool;

    /// For a support: how it holds one component on a flat face that is normal to an axis.
    fn held(&self, _normal_axis: usize, _component: usize) -> Held {
        Held::Free
    }

    /// For a support: whether the directions that it holds turn with the normal.
    fn follows_normal(&self) -> bool {
        false
    }

    /// For a load that is given by its total: learns the pieces of its faces, as they were sliced.
    fn spread(&mut self, _pieces: &[&TrimmedFace]) {}
}

/// The three classical kinds of boundary condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A support: the solution, or a part of it, is prescribed.
    Dirichlet,
    /// A load: the flux or the traction is prescribed.
    Neumann,
    /// The flux falls as the solution rises, as in convection.
    Robin,
}

/// How a support holds one component of the solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Held {
    /// Not at all.
    Free,
    /// At this value everywhere.
    At(f64),
    /// At the values of a formula.
    Varying,
}

/// A point of a face in the true domain.
#[derive(Clone, Copy, Debug)]
pub struct FacePoint {
    /// The point.
    pub point: Vec3,
    /// The outward unit normal.
    pub normal: Vec3,
    /// The ratio of true area to the model's. It differs from 1 only under a mapping, so only in scalar problems.
    pub stretch: f64,
}

impl FacePoint {
    /// The value of a datum here.
    pub fn value(&self, datum: &Datum) -> Result<f64> {
        datum.on_face(&self.point, &self.normal)
    }
}

/// What holds at a point of a face: P u = g where it is supported, and σ n = t − h u in all other directions.
///
/// Densities are per area of the model. A scalar solution is the first of the three components.
#[derive(Clone, Copy, Debug, Default)]
pub struct FaceData {
    /// P, the projector onto the components that are prescribed.
    pub projector: Matrix3<f64>,
    /// g, their values.
    pub prescribed: Vec3,
    /// t, the traction, or the inward flux where the solution is zero.
    pub load: Vec3,
    /// h, the Robin coefficient, such as that of heat transfer.
    pub transfer: f64,
}

impl FaceData {
    /// A load alone.
    pub fn of_load(load: Vec3) -> Self {
        Self { load, ..Self::default() }
    }
}

impl std::ops::Add for FaceData {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            projector: self.projector + other.projector,
            prescribed: self.prescribed + other.prescribed,
            load: self.load + other.load,
            transfer: self.transfer + other.transfer,
        }
    }
}
