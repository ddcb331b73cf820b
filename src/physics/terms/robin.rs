//! A Robin condition σ n = t − H u, which adds ∫ v · H u to the matrix and ∫ t · v to the load.

use super::Neumann;
use crate::Result;
use crate::model::{FaceData, LoadCase};
use crate::physics::face_term::{FaceSite, FaceTerm, LoadDensities, MatrixDensities};

pub struct Robin;

impl FaceTerm for Robin {
    fn has_matrix(&self) -> bool {
        true
    }

    fn matrix(&self, _at: &FaceSite, data: &FaceData) -> Result<MatrixDensities> {
        Ok(MatrixDensities { spring: data.transfer, ..MatrixDensities::default() })
    }

    fn load(&self, at: &FaceSite, data: &FaceData, case: &LoadCase) -> Result<LoadDensities> {
        Neumann.load(at, data, case)
    }
}
