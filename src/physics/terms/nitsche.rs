//! A Dirichlet condition P u = P g, for a projector P, by the symmetric form of Nitsche's method. It adds
//!
//! ```text
//! − ∫ σ̄(u) n · P v − ∫ σ̄(v) n · P (u − g) + γ ∫ A P (u − g) · P v
//! ```
//!
//! where A is the law's acoustic tensor, σ̄ the flux of the projected gradient, and γ the penalty of `penalty.rs`.

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{FaceData, LoadCase, Model};
use crate::physics::face_term::{FaceSite, FaceTerm, LoadDensities, MatrixDensities};

pub struct Nitsche;

impl FaceTerm for Nitsche {
    fn has_matrix(&self) -> bool {
        true
    }

    fn matrix(&self, at: &FaceSite, data: &FaceData) -> Result<MatrixDensities> {
        let spring = data.projector * at.law.acoustic(at.point, at.normal)? * data.projector;
        // Column c of Tₖ is the held part of the traction that a unit of ∂ₖu in component c causes.
        let mut traction = [Matrix3::zeros(); 3];
        for (axis, matrix) in traction.iter_mut().enumerate().take(at.model.dimension()) {
            for component in 0..at.model.components() {
                let unit = Matrix3::from_fn(|i, j| f64::from(i == component && j == axis));
                matrix.set_column(component, &(data.projector * (at.law.flux(at.point, &unit)? * at.normal)));
            }
        }
        Ok(MatrixDensities { penalized: true, spring, traction })
    }

    fn load(&self, at: &FaceSite, data: &FaceData, case: &LoadCase) -> Result<LoadDensities> {
        // The support bears whatever load acts on its face along the held directions, and the thermal stress.
        let mut borne = at.model.face_data(case, at.face, at.point, at.normal)?.load;
        if case.heating.is_some() {
            let strain = case.thermal_strain(at.body, &at.model.coordinates.flattened(*at.point))?;
            borne += strain * at.law.flux(at.point, &at.body.material.expansion_pattern)? * at.normal;
        }
        let mut densities = LoadDensities { traction: -(data.projector * borne), ..LoadDensities::default() };
        // The terms in g are those of the matrix with g in the place of u.
        if data.prescribed != Vec3::zeros() {
            let matrix = self.matrix(at, data)?;
            densities.spring = matrix.spring * data.prescribed;
            densities.flux =
                Matrix3::from_fn(|component, axis| matrix.traction[axis].column(component).dot(&data.prescribed));
        }
        Ok(densities)
    }

    fn varies(&self, model: &Model, _term: usize, face: usize) -> bool {
        model.terms_on(face).iter().any(|&term| model.varies(term))
            || !model.has_uniform_laws()
            || model.cases.iter().any(|case| case.heating.is_some())
    }
}
