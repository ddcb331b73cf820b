//! A pin in a hole, about which the part may turn.

use std::collections::BTreeMap;

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::Cylinder;
use crate::model::{FaceCondition, FaceData, FacePoint, Role};

/// Nitsche's penalty multiplies what a polynomial misses of the projector, and the pin would resist turning by that.
const DEGREE: usize = 8;

/// No displacement along the radius or the axis.
#[derive(Debug)]
pub struct Pinned {
    /// By the index of each face.
    pub cylinders: BTreeMap<usize, Cylinder>,
    pub dimension: usize,
}

impl FaceCondition for Pinned {
    fn role(&self) -> Role {
        Role::Dirichlet
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        let cylinder = &self.cylinders[&place.face];
        let around = cylinder.axis.cross(&cylinder.arm(&place.point)).try_normalize(0.0).unwrap_or_default();
        let all = Matrix3::from_fn(|i, j| f64::from(i == j && i < self.dimension));
        Ok(FaceData { projector: all - around * around.transpose(), ..FaceData::default() })
    }

    fn varies(&self) -> bool {
        true
    }

    fn least_degree(&self) -> usize {
        DEGREE
    }

    fn is_homogeneous(&self) -> bool {
        true
    }

    fn follows_normal(&self) -> bool {
        true
    }
}
