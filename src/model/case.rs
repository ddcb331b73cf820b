//! Load cases: all that drives a solution and leaves the matrices alone.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::Body;
use crate::Result;
use crate::geometry::{LinearField, Vec3};
use crate::problem::Datum;
use crate::space::Expansion;

/// One right-hand side. The default has no load at all.
#[derive(Clone, Debug, Default)]
pub struct LoadCase {
    /// Its index among the model's cases, if it is one of them.
    pub index: Option<usize>,
    /// The user's name for it, if the problem has cases.
    pub name: Option<String>,
    /// The loads on the volume.
    pub body_loads: Vec<Arc<dyn BodyLoad>>,
    /// The rise in K above the stress-free temperature.
    pub heating: Option<Datum>,
    /// In its place, the solved temperature on each element of one grid.
    pub temperatures: Option<Arc<[Expansion]>>,
    /// The time at which its formulas are taken, unless that is the end.
    pub time: Option<f64>,
    /// The indices of the model's terms that act with their data. The others still hold, with zero for their data.
    pub terms: Vec<usize>,
    /// The tractions that pass on the loads which are given by their totals, each with the index of its term.
    pub tractions: Vec<(usize, LinearField)>,
    /// A term of a scalar problem whose value or ambient is 1. That makes the adjoint of the flow through it.
    pub unit_term: Option<usize>,
    /// How the bodies fit together.
    pub fit: Fit,
}

/// The state of an assembly in a load case. By default all contacts are closed, and nothing is too long or too short.
#[derive(Clone, Debug, Default)]
pub struct Fit {
    /// Whether the gaps and press fits of the drawing count. They do not in an adjoint.
    pub has_gaps: bool,
    /// By how much each bolt is shortened; empty for not at all.
    pub shortenings: Vec<f64>,
    /// The state of each point of the contacts on one grid; empty if all are closed.
    pub grips: Arc<[Grip]>,
}

/// How the faces hold each other at a point of a contact that can open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grip {
    /// Not at all.
    Open,
    /// By a very weak spring, which keeps the matrix regular until a body that is afloat has come to rest.
    Tethered,
    /// Along the normal alone, even if the contact is rough.
    Slipping,
    /// As the kind of the contact says.
    Closed,
}

impl Grip {
    /// Whether the faces touch.
    pub fn touches(self) -> bool {
        matches!(self, Self::Slipping | Self::Closed)
    }
}

impl Fit {
    /// The state of the point with this index.
    pub fn grip(&self, point: usize) -> Grip {
        self.grips.get(point).copied().unwrap_or(Grip::Closed)
    }
}

/// A kind of load on the volume. It gives either its force per mass or its density.
pub trait BodyLoad: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The force on a unit of mass at a point. It acts on point masses too.
    fn per_mass(&self, _point: &Vec3) -> Result<Vec3> {
        Ok(Vec3::zeros())
    }

    /// The force per true volume at a true point. A scalar source is the first component.
    fn density(&self, body: &Body, point: &Vec3, _time: Option<f64>) -> Result<Vec3> {
        Ok(body.material.density * self.per_mass(point)?)
    }

    /// The angular velocity, if it is the pull of a rotation.
    fn spin(&self) -> Option<Vec3> {
        None
    }

    /// The formulas that it is made of.
    fn data(&self) -> Vec<&Datum> {
        Vec::new()
    }

    /// A bound on its degree in x, y and z, if it is a polynomial.
    fn degree(&self) -> Option<[usize; 3]> {
        self.data().into_iter().try_fold([0; 3], |most, datum| {
            let own = datum.degree()?;
            Some([0, 1, 2].map(|axis| own[axis].max(most[axis])))
        })
    }
}

impl LoadCase {
    /// The sum of the loads on the volume at a true point, per true volume.
    pub fn body_load(&self, body: &Body, point: &Vec3) -> Result<Vec3> {
        self.body_loads.iter().try_fold(Vec3::zeros(), |sum, load| Ok(sum + load.density(body, point, self.time)?))
    }

    /// The force on a unit of mass at a point.
    pub fn per_mass(&self, point: &Vec3) -> Result<Vec3> {
        self.body_loads.iter().try_fold(Vec3::zeros(), |sum, load| Ok(sum + load.per_mass(point)?))
    }

    /// Whether it has a thermal strain.
    pub fn is_heated(&self) -> bool {
        self.heating.is_some() || self.temperatures.is_some()
    }

    /// The free thermal strain of its `heating` at a true point, as a multiple of the material's pattern.
    pub fn thermal_strain(&self, body: &Body, point: &Vec3) -> Result<f64> {
        self.heating.as_ref().map_or(Ok(0.0), |rise| Ok(body.material.expansion * rise.at(point)?))
    }

    /// The degree of each load on the volume and of the heating, where that is a polynomial.
    pub fn degrees(&self) -> impl Iterator<Item = Option<[usize; 3]>> {
        self.body_loads.iter().map(|load| load.degree()).chain(self.heating.iter().map(Datum::degree))
    }
}
