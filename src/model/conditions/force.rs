//! A total force, spread evenly over faces.

use rayon::prelude::*;

use crate::Result;
use crate::geometry::{TrimmedFace, Vec3};
use crate::model::{FaceCondition, FaceData, FacePoint, Role};
use crate::moments;

/// The force in N. It is divided by the area of the faces as they were sliced, so the grid gets all of it.
#[derive(Debug)]
pub struct Force {
    total: Vec3,
    area: f64,
}

impl Force {
    pub fn new(total: Vec3) -> Self {
        Self { total, area: 1.0 }
    }
}

impl FaceCondition for Force {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn at(&self, _place: &FacePoint) -> Result<FaceData> {
        Ok(FaceData::of_load(self.total / self.area))
    }

    fn is_homogeneous(&self) -> bool {
        self.total == Vec3::zeros()
    }

    fn spread(&mut self, pieces: &[&TrimmedFace]) {
        let areas: Vec<f64> = pieces.par_iter().map(|piece| moments::area(piece)).collect();
        self.area = areas.iter().sum();
    }
}
