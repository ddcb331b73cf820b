//! A Neumann condition σ n = t, which adds ∫ t · v to the load.

use crate::Result;
use crate::model::{FaceData, LoadCase};
use crate::physics::face_term::{FaceSite, FaceTerm, LoadDensities, MatrixDensities};

pub struct Neumann;

impl FaceTerm for Neumann {
    fn has_matrix(&self) -> bool {
        false
    }

    fn matrix(&self, _at: &FaceSite, _data: &FaceData) -> Result<MatrixDensities> {
        Ok(MatrixDensities::default())
    }

    fn load(&self, _at: &FaceSite, data: &FaceData, _case: &LoadCase) -> Result<LoadDensities> {
        Ok(LoadDensities { traction: data.load, ..LoadDensities::default() })
    }
}
