//! A support whose values differ from one load case to another.

use crate::Result;
use crate::model::{FaceCondition, FaceData, FacePoint, Held, Role};
use crate::problem::Datum;

/// The support in each case. All hold the same directions, so that one matrix serves them.
#[derive(Debug)]
pub struct ByCase(pub Vec<Box<dyn FaceCondition>>);

impl FaceCondition for ByCase {
    fn role(&self) -> Role {
        self.0[0].role()
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        self.0[0].at(place)
    }

    fn in_case(&self, case: usize) -> Option<&dyn FaceCondition> {
        self.0.get(case).map(|own| &**own)
    }

    fn data(&self) -> Vec<&Datum> {
        self.0.iter().flat_map(|own| own.data()).collect()
    }

    fn varies(&self) -> bool {
        self.0.iter().any(|own| own.varies())
    }

    fn least_degree(&self) -> usize {
        self.0[0].least_degree()
    }

    fn coefficient(&self) -> Option<&Datum> {
        self.0[0].coefficient()
    }

    fn is_homogeneous(&self) -> bool {
        self.0.iter().all(|own| own.is_homogeneous())
    }

    fn held(&self, normal_axis: usize, component: usize) -> Held {
        let first = self.0[0].held(normal_axis, component);
        if self.0.iter().all(|own| own.held(normal_axis, component) == first) { first } else { Held::Varying }
    }

    fn follows_normal(&self) -> bool {
        self.0[0].follows_normal()
    }
}
