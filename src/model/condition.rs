//! What a support or a load on faces must be able to say.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use nalgebra::Matrix3;

use super::LoadCase;
use crate::Result;
use crate::geometry::{Vec3, Wrench};
use crate::measure::FaceNode;
use crate::problem::Datum;

/// What a condition has to say against its faces.
#[derive(Clone, Debug)]
pub enum Objection {
    /// It can go on, with this warning.
    Doubt(String),
    /// It cannot.
    Refusal(String),
}

/// A mass that moves with the average motion of some faces.
#[derive(Clone, Copy, Debug)]
pub struct PointMass {
    /// In t.
    pub mass: f64,
    /// Its place, by default the faces' centroid.
    pub at: Option<Vec3>,
}

/// A kind of support or load on faces.
pub trait FaceCondition: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// How it enters the equation.
    fn role(&self) -> Role;

    /// What it asks at a point of one of its faces.
    fn at(&self, _place: &FacePoint) -> Result<FaceData> {
        Ok(FaceData::default())
    }

    /// For a load that is given by its total: that, with its moment about the centroid of the faces. What `at` leaves of
    /// it is passed on as a linear traction, and every grid gets all of it.
    fn resultant(&self, _case: &LoadCase, _centroid: &Vec3) -> Result<Option<Wrench>> {
        Ok(None)
    }

    /// The point away from its faces at which its total acts, as on a rigid lever.
    fn lever(&self) -> Option<Vec3> {
        None
    }

    /// Whether it is a pressure, which turns with its faces as they deform.
    fn is_pressure(&self) -> bool {
        false
    }

    /// The mass that it adds.
    fn point_mass(&self) -> Option<PointMass> {
        None
    }

    /// What stands for it in the load case with this index, if its values differ from case to case.
    fn in_case(&self, _case: usize) -> Option<&dyn FaceCondition> {
        None
    }

    /// The formulas that it is made of.
    fn data(&self) -> Vec<&Datum> {
        Vec::new()
    }

    /// The formula of its Robin coefficient, if it has one.
    fn coefficient(&self) -> Option<&Datum> {
        None
    }

    /// The formula of the value toward which it draws a scalar.
    fn attractor(&self) -> Option<&Datum> {
        None
    }

    /// Whether it depends on the point, other than through the normal. It is then integrated at a higher degree.
    fn varies(&self) -> bool {
        self.data().into_iter().any(Datum::uses_point)
    }

    /// The least degree of the polynomials that stand for it on a piece of a face.
    fn least_degree(&self) -> usize {
        0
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

    /// Learns its faces as they were sliced, from a quadrature rule that has each point with its face's index.
    fn settle(&mut self, _nodes: &[(usize, FaceNode)], _centroid: &Vec3) -> Option<Objection> {
        None
    }
}

/// The three classical kinds of boundary condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A support: the solution, or a part of it, is prescribed.
    Dirichlet,
    /// A load: the flux or the traction is prescribed.
    Neumann,
    /// The flux falls as the solution rises, as in convection or on an elastic bed.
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
    /// The index of the face.
    pub face: usize,
    /// The point.
    pub point: Vec3,
    /// The outward unit normal.
    pub normal: Vec3,
    /// The ratio of true area to the model's. It differs from 1 only under a mapping, so only in scalar problems.
    pub stretch: f64,
    /// The time, unless it is the end.
    pub time: Option<f64>,
}

impl FacePoint {
    /// The value of a datum here.
    pub fn value(&self, datum: &Datum) -> Result<f64> {
        datum.when(&self.point, &self.normal, self.time)
    }
}

/// What holds at a point of a face: P u = g where it is supported, and σ n = t − H u in all other directions.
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
    /// H, the Robin coefficient: that of heat transfer, or the stiffness of a bed.
    pub transfer: Matrix3<f64>,
}

impl FaceData {
    /// A load alone.
    pub fn of_load(load: Vec3) -> Self {
        Self { load, ..Self::default() }
    }

    /// The projector onto the directions in which the face is held, rigidly or not.
    pub fn restrained(&self) -> Matrix3<f64> {
        const ROUNDING: f64 = 1e-12;
        if self.transfer == Matrix3::zeros() {
            return self.projector;
        }
        let eigen = (self.projector + self.transfer / self.transfer.trace()).symmetric_eigen();
        let directions = eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues);
        directions.filter(|(_, share)| **share > ROUNDING).map(|(direction, _)| direction * direction.transpose()).sum()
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
