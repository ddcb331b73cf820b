//! The linear solvers beside faer's sparse Cholesky with its minimum-degree ordering, as a Markdown table.
//!
//! The systems are those of quadratic splines for elasticity on the bracket, held at its lowest cells. Times run from
//! the elements' matrices to the solution, but faer's leave out the assembly of the sparse matrix that it needs.

use std::sync::Arc;
use std::time::Instant;

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{ColMut, Side};
use qfiga::Problem;
use qfiga::internal::cad;
use qfiga::internal::geometry::Grid;
use qfiga::internal::model::Model;
use qfiga::internal::physics::Equation;
use qfiga::internal::problem::Analysis;
use qfiga::internal::slice::{Fit, Options, slice};
use qfiga::internal::solve::{Demand, Matrix, Method, Solver, lower_triangle};
use qfiga::internal::system::{Assembly, Basis};

fn faer_seconds(matrix: &Matrix, fixed: &[bool], loads: &[f64]) -> anyhow::Result<f64> {
    let entry = |(row, column, value): (u32, u32, f64)| Triplet::new(row as usize, column as usize, value);
    let entries: Vec<_> = lower_triangle(matrix, fixed).into_iter().map(entry).collect();
    let sparse = SparseColMat::try_new_from_triplets(loads.len(), loads.len(), &entries)?;
    let start = Instant::now();
    sparse.sp_cholesky(Side::Lower)?.solve_in_place(ColMut::from_slice_mut(&mut loads.to_vec()).as_mat_mut());
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> anyhow::Result<()> {
    let mut problem = Problem::new(concat!(env!("CARGO_MANIFEST_DIR"), "/models/bracket.step"), Analysis::Elasticity);
    problem.material.young = Some(210e3);
    problem.material.poisson = Some(0.3);
    let part = cad::read(&problem.model, &[])?;
    let equation =
        Arc::new(Equation::new(Model::new(&problem, &qfiga::internal::problem::resolve(&problem, &part)?)?, false)?);
    println!("| Cells | Unknowns | faer's sparse Cholesky, s | Cholesky, s | Multigrid, s | Its iterations to 1e-8 |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for cells in [16, 28, 40] {
        let grid = Grid::around(part.bounds, cells, 3);
        let slice = slice(&part, &grid, &Options { slicer: None, fit: Fit::for_splines(2, &grid) })?;
        let basis = Basis { degree: 2, continuity: 1, aggregation: 0.0 };
        let system = Assembly::new(equation.clone(), slice, basis, None).assemble()?;
        let space = &system.domain.space;
        let matrix = system.stiffness();
        let mut held = vec![0.0; 3 * space.unknowns];
        for (index, _) in space.elements.list.iter().enumerate().filter(|(_, element)| element.cell.index[2] == 0) {
            space.scatter(index, 3, &[1.0; 81], &mut held);
        }
        let fixed: Vec<bool> = held.iter().map(|&count| count > 0.0).collect();
        let loads = matrix.times(&(0..fixed.len()).map(|row| (row as f64).sin()).collect::<Vec<_>>());
        let timed = |method| -> qfiga::Result<(f64, usize)> {
            let start = Instant::now();
            let iterations = Solver::new(
                system.stiffness(),
                &fixed,
                &Demand { method: Some(method), tolerances: vec![1e-8], ..Demand::default() },
            )?
            .solve(&loads, &mut vec![0.0; loads.len()], 1e-8)?;
            Ok((start.elapsed().as_secs_f64(), iterations))
        };
        let (direct, _) = timed(Method::Cholesky)?;
        let (iterative, iterations) = timed(Method::Multigrid)?;
        let theirs = faer_seconds(&matrix, &fixed, &loads)?;
        println!("| {cells} | {} | {theirs:.2} | {direct:.2} | {iterative:.2} | {iterations} |", loads.len());
    }
    Ok(())
}
