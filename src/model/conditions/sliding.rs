//! A frictionless support, or a plane of symmetry.

use crate::Result;
use crate::model::{FaceCondition, FaceData, FacePoint, Held, Role};

/// No displacement along the normal.
#[derive(Debug)]
pub struct Sliding;

impl FaceCondition for Sliding {
    fn role(&self) -> Role {
        Role::Dirichlet
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        let projector = place.normal * place.normal.transpose() / place.normal.norm_squared();
        Ok(FaceData { projector, ..FaceData::default() })
    }

    fn is_homogeneous(&self) -> bool {
        true
    }

    fn held(&self, normal_axis: usize, component: usize) -> Held {
        if component == normal_axis { Held::At(0.0) } else { Held::Free }
    }

    fn follows_normal(&self) -> bool {
        true
    }
}
