//! Load cases: all that drives a solution and leaves the matrices alone.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{FaceData, Material};
use crate::Result;
use crate::geometry::Vec3;
use crate::problem::Datum;

/// One right-hand side. The default has no load at all.
#[derive(Debug, Default)]
pub struct LoadCase {
    /// The loads on the volume.
    pub body_loads: Vec<Box<dyn BodyLoad>>,
    /// The rise in K above the stress-free temperature.
    pub heating: Option<Datum>,
    /// The indices of the model's terms that act with their data. The others still hold, with zero for their data.
    pub terms: Vec<usize>,
    /// A term of a scalar problem whose value or ambient is 1. That makes the adjoint of the flow through it.
    pub unit_term: Option<usize>,
}

/// A kind of load on the volume.
pub trait BodyLoad: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The force per true volume at a true point. A scalar source is the first component.
    fn density(&self, material: &Material, point: &Vec3) -> Result<Vec3>;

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
    /// What a term with these data asks in this case.
    pub fn data_of(&self, term: usize, data: FaceData) -> FaceData {
        if self.unit_term == Some(term) {
            return FaceData { prescribed: data.projector * Vec3::x(), load: data.transfer * Vec3::x(), ..data };
        }
        if self.terms.contains(&term) {
            data
        } else {
            FaceData { prescribed: Vec3::zeros(), load: Vec3::zeros(), ..data }
        }
    }

    /// The sum of the loads on the volume at a true point, per true volume.
    pub fn body_load(&self, material: &Material, point: &Vec3) -> Result<Vec3> {
        self.body_loads.iter().try_fold(Vec3::zeros(), |sum, load| Ok(sum + load.density(material, point)?))
    }

    /// The free thermal strain along every axis at a true point.
    pub fn thermal_strain(&self, material: &Material, point: &Vec3) -> Result<f64> {
        self.heating.as_ref().map_or(Ok(0.0), |rise| Ok(material.expansion * rise.at(point)?))
    }

    /// The degree of each load on the volume and of the heating, where that is a polynomial.
    pub fn degrees(&self) -> impl Iterator<Item = Option<[usize; 3]>> {
        self.body_loads.iter().map(|load| load.degree()).chain(self.heating.iter().map(Datum::degree))
    }
}
