//! A given value, temperature or displacement on faces.

use crate::Result;
use crate::model::{FaceCondition, FaceData, FacePoint, Held, Role};
use crate::problem::Datum;

/// The value of each component of the solution, or `None` for one that is free.
#[derive(Debug)]
pub struct Prescribed(pub Vec<Option<Datum>>);

impl FaceCondition for Prescribed {
    fn role(&self) -> Role {
        Role::Dirichlet
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        let mut data = FaceData::default();
        for (component, datum) in self.0.iter().enumerate() {
            if let Some(datum) = datum {
                data.projector[(component, component)] = 1.0;
                data.prescribed[component] = place.value(datum)?;
            }
        }
        Ok(data)
    }

    fn data(&self) -> Vec<&Datum> {
        self.0.iter().flatten().collect()
    }

    fn attractor(&self) -> Option<&Datum> {
        self.0[0].as_ref()
    }

    fn is_homogeneous(&self) -> bool {
        self.0.iter().flatten().all(Datum::is_zero)
    }

    fn held(&self, _normal_axis: usize, component: usize) -> Held {
        match self.0.get(component) {
            Some(Some(datum)) => datum.constant().map_or(Held::Varying, Held::At),
            _ => Held::Free,
        }
    }
}
