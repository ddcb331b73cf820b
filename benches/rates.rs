//! The elastic product and the smoother's exact solve, beside the machine's bandwidth and faer's rate, as a Markdown table.

use std::hint::black_box;
use std::sync::Arc;

use qfiga::Problem;
use qfiga::internal::cad;
use qfiga::internal::geometry::Grid;
use qfiga::internal::model::Model;
use qfiga::internal::physics::Equation;
use qfiga::internal::problem::{Analysis, resolve};
use qfiga::internal::slice::{Fit, Options, slice};
use qfiga::internal::solve::{CutLayer, Operator, Smoother};
use qfiga::internal::system::{Assembly, Basis};
use rayon::prelude::*;

mod clock;
use clock::{fastest, product_rate};

/// The functions of a quadratic element.
const NODES: f64 = 27.0;
/// The multiply-adds for each: into the Legendre basis and back for three components, and the slopes both ways.
const FOR_A_NODE: f64 = 2.0 * 3.0 * (9.0 + 2.0) + 15.0;

/// The bytes per second that all cores read from main memory.
fn bandwidth() -> f64 {
    let numbers = vec![1u64; 1 << 27];
    let sum = |chunk: &[u64]| chunk.iter().fold(0, |sum, &own| own ^ sum);
    size_of_val(&numbers[..]) as f64 / fastest(|| _ = black_box(numbers.par_chunks(1 << 18).map(sum).sum::<u64>()))
}

fn main() -> anyhow::Result<()> {
    let mut problem = Problem::new(concat!(env!("CARGO_MANIFEST_DIR"), "/models/housing.step"), Analysis::Elasticity);
    problem.material.young = Some(210e3);
    problem.material.poisson = Some(0.3);
    let part = cad::read(&problem.model, &[])?;
    let equation = Arc::new(Equation::new(Model::new(&problem, &resolve(&problem, &part)?)?, false)?);
    let grid = Grid::around(part.bounds, 72, 3);
    let slice = slice(&part, &grid, &Options { slicer: None, fit: Fit::for_splines(2, &grid) })?;
    let system =
        Assembly::new(equation, slice, Basis { degree: 2, continuity: 1, aggregation: 0.0 }, None).assemble()?;
    let elements = &system.domain.space.elements.list;
    let matrix = system.stiffness();
    let vector: Vec<f64> = (0..matrix.size()).map(|row| (row as f64).sin()).collect();
    let mut image = vector.clone();
    let of_vectors = 2.0 * size_of_val(&vector[..]) as f64;

    let of_grams = NODES * NODES * elements.iter().filter(|element| !element.full).count() as f64;
    let work = FOR_A_NODE * NODES * elements.len() as f64 + 6.0 * of_grams;
    let product =
        ("The product with the stiffness", fastest(|| matrix.apply(&vector, &mut image)), 8.0 * of_grams, work);

    let layer = CutLayer::new(&matrix, &vec![true; matrix.size()]);
    // The factor is read forward and backward, in single precision.
    let entries = 2.0 * layer.plan.cost(3).entries;
    let smoother = Smoother::new(&matrix, layer, true)?;
    let solve = (
        "The smoother's solve on the cut cells",
        fastest(|| smoother.solve_layer(&vector, &mut image)),
        4.0 * entries,
        entries,
    );

    let rates = [bandwidth(), product_rate() * rayon::current_num_threads() as f64];
    println!("| Kernel | ns an unknown | Of the bandwidth | Of faer's rate |\n| --- | --- | --- | --- |");
    for (name, seconds, bytes, work) in [product, solve] {
        let shares = [(bytes + of_vectors) / rates[0], work / rates[1]].map(|least| 100.0 * least / seconds);
        println!("| {name} | {:.0} | {:.0}% | {:.0}% |", 1e9 * seconds / matrix.size() as f64, shares[0], shares[1]);
    }
    Ok(())
}
