//! Systems on shapes that are built in code.

mod cases;
mod solvers;

use std::sync::Arc;

use super::{Assembly, Basis, System};
use crate::geometry::{Aabb, Grid};
use crate::model::Model;
use crate::physics::Equation;
use crate::slice::tests::shapes::Shape;
use crate::slice::{Fit, Options, Slice, slice};

const OPTIONS: Options = Options { slicer: None, fit: Fit { degree: 3, tolerance: 1e-4 } };

fn sliced(shape: &Shape, bounds: Aabb, cells: u32) -> Slice {
    slice(&shape.part(bounds), &Grid::filling(bounds, cells, 3), &OPTIONS).unwrap()
}

/// The system of a model, with its mass.
fn assembled(model: Model, slice: Slice, degree: usize, continuity: usize) -> System {
    let equation = Arc::new(Equation::new(model, true).unwrap());
    Assembly::new(equation, slice, Basis { degree, continuity, aggregation: 0.0 }, None).assemble().unwrap()
}
