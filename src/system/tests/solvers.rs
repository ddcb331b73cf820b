//! The solvers on sliced shapes, with Laplace's operator and with elasticity.

use std::f64::consts::PI;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector, Isometry3, Matrix3};

use super::{assembled, sliced};
use crate::Error;
use crate::geometry::Aabb;
use crate::model::Model;
use crate::problem::{Analysis, Problem};
use crate::slice::Slice;
use crate::slice::tests::shapes::Placement;
use crate::solve::*;
use crate::space::{Space, combine, contract};
use crate::system::{Stiffnesses, System};

/// A ball of radius 1/2, a little off the middle of its grid, with the cells at its top halved so many times.
fn ball(cells: u32, refinements: usize) -> Slice {
    let shape = &Placement { scale: 1.0, motion: Isometry3::translation(0.01, 0.003, -0.007) }.shapes()[0];
    let mut slice = sliced(shape, Aabb::new([-0.52; 3], [0.52; 3]), cells);
    for height in [0.0, 0.35].into_iter().take(refinements) {
        let mut cells: Vec<_> = slice.pieces.iter().map(|piece| piece.cell).collect();
        cells.retain(|&cell| slice.grid.cell_bounds(cell).center().z > height);
        cells.dedup();
        slice.refine(&cells).unwrap();
    }
    slice
}

/// Elasticity or else Laplace's operator on one solid, with a mass and no supports.
fn system(slice: &Slice, degree: usize, continuity: usize, elastic: bool) -> System {
    let mut problem = Problem::new("", if elastic { Analysis::Modal { modes: 1 } } else { Analysis::Poisson });
    problem.material.young = elastic.then_some(1.0);
    problem.material.poisson = Some(0.3);
    problem.material.density = Some(1.0);
    problem.properties.specific_heat = Some(1.0);
    let part = Placement::identity().fork().part(slice.grid.bounds);
    let model = Model::new(&problem, &crate::problem::resolve(&problem, &part).unwrap()).unwrap();
    assembled(model, slice.clone(), degree, continuity)
}

/// Fixes every row of the elements at the bottom.
fn clamped(system: &System) -> Vec<bool> {
    let matrix = system.stiffness();
    let mut fixed = vec![false; matrix.size()];
    for (index, _) in matrix.space.elements.list.iter().enumerate().filter(|(_, element)| element.cell.index[2] == 0) {
        for unknown in matrix.unknowns_of(index) {
            fixed[unknown as usize * matrix.components..][..matrix.components].fill(true);
        }
    }
    fixed
}

fn by(method: Method) -> Demand {
    Demand { method: Some(method), ..Demand::default() }
}

/// Solves for a known rough solution, checks the error's energy, and returns the number of iterations.
fn recover(system: &System, method: Method, tolerance: f64) -> usize {
    let fixed = clamped(system);
    recover_with(&Solver::new(system.stiffness(), &fixed, &by(method)).unwrap(), &fixed, tolerance)
}

fn recover_with(solver: &Solver, fixed: &[bool], tolerance: f64) -> usize {
    let matrix = solver.matrix();
    let truth = (0..fixed.len()).map(scattered).collect::<Vec<_>>();
    let mut found: Vec<f64> = truth.iter().zip(fixed).map(|(value, &fixed)| value * f64::from(fixed)).collect();
    let method = solver.method();
    let forces = matrix.times(&truth);
    let iterations = solver.solve(&forces, &mut found, tolerance).unwrap();
    let error: Vec<f64> = found.iter().zip(&truth).map(|(a, b)| a - b).collect();
    let relative = (dot(&error, &matrix.times(&error)).abs() / dot(&truth, &forces)).sqrt();
    assert!(relative < 5.0 * tolerance, "{method:?} is off by {relative:e}");
    assert!(error.iter().zip(fixed).all(|(error, fixed)| !fixed || *error == 0.0));
    iterations
}

#[test]
fn cholesky_solves_to_rounding_at_every_degree() {
    let slice = ball(3, 1);
    for (degree, elastic) in [(1, true), (2, true), (3, false), (4, false)] {
        assert!(recover(&system(&slice, degree, degree - 1, elastic), Method::Cholesky, 1e-11) <= 3);
    }
}

#[test]
fn multigrid_takes_as_many_iterations_on_any_grid() {
    for (cells, refinements, elastic) in [(8, 0, false), (15, 0, false), (27, 0, false), (7, 2, false), (7, 1, true)] {
        let slice = ball(cells, refinements);
        let iterations = recover(&system(&slice, 2, 1, elastic), Method::Multigrid, 1e-8);
        assert!(iterations <= 18, "{iterations} iterations on {cells} cells with {refinements} refinements");
    }
}

#[test]
fn multigrid_is_not_slowed_by_slivers_or_slits() {
    for overhang in [0.3, 1e-2, 1e-5, 1e-8] {
        let shift = 0.1 * overhang;
        let fork = Placement { scale: 1.0, motion: Isometry3::translation(shift, shift, shift) }.fork();
        let slice = sliced(&fork, Aabb::new([-1.0, -0.5, -0.5], [1.1, 0.6, 0.6]), 21);
        let iterations = recover(&system(&slice, 2, 1, false), Method::Multigrid, 1e-8);
        assert!(iterations <= 18, "{iterations} iterations with slivers of {overhang} cells");
    }
}

#[test]
fn two_grids_take_as_many_iterations_on_any_grid() {
    for (cells, refinements, continuity, alike) in
        [(4, 0, 0, true), (4, 2, 0, true), (12, 0, 1, true), (6, 1, 1, false)]
    {
        let slice = ball(cells, refinements);
        let system = system(&slice, 2, continuity, true);
        let fixed = clamped(&system);
        let solver = Solver::on_two_grids(system.stiffness(), &fixed, alike, MOST_ITERATIONS).unwrap();
        let iterations = recover_with(&solver, &fixed, 1e-4);
        assert!(iterations <= 35 && solver.gave_up_after().is_none(), "{iterations} iterations on {cells} cells");
    }
}

#[test]
fn two_grids_that_take_too_long_are_given_up() {
    let slice = ball(4, 0);
    let system = system(&slice, 2, 1, true);
    let fixed = clamped(&system);
    let solver = Solver::on_two_grids(system.stiffness(), &fixed, true, 2).unwrap();
    recover_with(&solver, &fixed, 1e-10);
    assert_eq!(solver.gave_up_after(), Some(2));
}

#[test]
fn a_wild_guess_does_not_loosen_the_tolerance() {
    let slice = ball(4, 0);
    let system = system(&slice, 2, 0, true);
    let matrix = system.stiffness();
    let fixed = clamped(&system);
    let noise = |from: usize| (from..).zip(&fixed).map(|(row, &fixed)| scattered(row) * f64::from(!fixed));
    let truth: Vec<f64> = noise(0).collect();
    let forces = matrix.times(&truth);
    let mut found = noise(7).map(|value| 1e4 * value).collect::<Vec<_>>();
    Solver::on_two_grids(system.stiffness(), &fixed, true, MOST_ITERATIONS)
        .unwrap()
        .solve(&forces, &mut found, 1e-2)
        .unwrap();
    let error: Vec<f64> = found.iter().zip(&truth).map(|(a, b)| a - b).collect();
    assert!(dot(&error, &matrix.times(&error)) < 9e-4 * dot(&truth, &forces));
}

#[test]
fn a_uniform_strain_has_its_energy_without_a_matrix() {
    let strain = Matrix3::new(1.0, 0.5, -2.0, 0.5, 3.0, 0.25, -2.0, 0.25, -1.5);
    let turn = Matrix3::new(0.0, 4.0, 1.0, -4.0, 0.0, 2.0, -1.0, -2.0, 0.0);
    let lambda = 0.3 / (1.3 * 0.4);
    let mu = 1.0 / 2.6;
    let work = PI / 6.0 * (lambda * f64::powi(strain.trace(), 2) + 2.0 * mu * strain.norm_squared());
    let slice = ball(4, 1);
    for degree in 1..=4 {
        let system = system(&slice, degree, degree - 1, true);
        let matrix = system.stiffness();
        let motion: Vec<f64> =
            system.domain.space.anchors().flat_map(|(at, _)| <[f64; 3]>::from((strain + turn) * at)).collect();
        let found = dot(&motion, &matrix.times(&motion));
        assert!(system.elements.iter().all(|element| element.matrices.stiffness.entries.is_none()));
        assert!((found / work - 1.0).abs() < 2e-4, "{found} at degree {degree}");
    }
}

#[test]
fn a_field_is_the_same_after_refinement() {
    let before = ball(4, 1);
    let after = ball(4, 2);
    for continuity in [0, 1] {
        let [old, new] = [&before, &after].map(|slice| Space::new(slice, 2, continuity, 0.0));
        let field: Vec<f64> = (0..old.unknowns).map(scattered).collect();
        let holder = |element: usize| {
            let cell = new.elements.list[element].cell;
            old.elements.list.iter().position(|own| cell.ancestor(own.cell.level.min(cell.level)) == own.cell)
        };
        let adopted = new
            .adopt(1, |element| holder(element).map(|own| (old.elements.list[own].cell, old.gather(own, 1, &field))));
        for (element, own) in new.elements.list.iter().enumerate() {
            let [found, given] =
                [new.restrict(element, 1, &adopted), old.restrict(holder(element).unwrap(), 1, &field)]
                    .map(|values| values.combine(&values.frame.values(&own.bounds.center())).x);
            assert!((found - given).abs() < 1e-10, "{found} against {given}");
        }
    }
}

#[test]
fn a_coarse_function_is_the_same_on_the_fine_grid() {
    let slice = ball(5, 2);
    for (degree, continuity) in [(1, 0), (2, 0), (2, 1), (3, 1)] {
        let mut space = Space::new(&slice, degree, continuity, 0.0);
        for depth in [Some(1), None, Some(-1), None] {
            let coarsening = depth.map_or_else(|| space.coarsened(), |depth| space.cut_off(depth));
            let coarse: Vec<f64> = (0..coarsening.space.unknowns).map(scattered).collect();
            let rows = (0..space.unknowns).map(|unknown| coarsening.prolongation.row(unknown));
            let fine: Vec<f64> = rows.map(|row| combine::<1>(row, &coarse)[0]).collect();
            for (element, children) in coarsening.element_to_children.iter().enumerate() {
                let parents = coarsening.space.gather(element, 1, &coarse);
                for child in children.iter().map(|&child| child as usize) {
                    let factors = coarsening.child_to_factors[child].map(|index| &coarsening.factors[index as usize]);
                    let own = space.gather(child, 1, &fine);
                    let theirs = contract(factors, 1, &parents);
                    assert!(own.iter().zip(theirs).all(|(own, theirs)| (own - theirs).abs() < 1e-13));
                }
            }
            space = coarsening.space;
        }
    }
}

#[test]
fn a_free_ball_has_its_repeated_modes() {
    // Neumann's eigenvalues are (z / radius)², for the first zeros z of the slopes of j₁ (threefold) and j₂ (fivefold).
    let expected = [[2.081_575_978; 3].as_slice(), &[3.342_093_657; 5]].concat();
    let slice = ball(8, 0);
    let system = system(&slice, 2, 1, false);
    let mass = system.mass().unwrap();
    for method in [Method::Cholesky, Method::Multigrid] {
        let solver = Solver::new(system.stiffness(), &vec![false; system.size()], &by(method)).unwrap();
        let modes = solver
            .modes(Eigenproblem { rigid: &[vec![1.0; system.size()]], ..Eigenproblem::new(&mass, 8, 1e-5) })
            .unwrap();
        for ((value, shape), zero) in modes.eigenvalues.iter().zip(&modes.shapes).zip(&expected) {
            assert!((0.5 * value.sqrt() / zero - 1.0).abs() < 1e-3, "{method:?} gives {value}");
            assert!((dot(shape, &mass.times(shape)) - 1.0).abs() < 1e-9);
        }
        assert!((mass.times(&vec![1.0; system.size()]).iter().sum::<f64>() - PI / 6.0).abs() < 1e-4);
    }
}

#[test]
fn the_exported_system_has_the_same_solution() {
    let slice = ball(2, 1);
    let system = system(&slice, 1, 0, true);
    let matrix = system.stiffness();
    let fixed = clamped(&system);
    let size = matrix.size();
    let truth: Vec<f64> = (0..size).map(scattered).collect();
    let mut entries = Vec::new();
    let mut side = Vec::new();
    write_matrix(&matrix, &fixed, &mut entries).unwrap();
    write_columns(&[right_side(&matrix, &fixed, &matrix.times(&truth), &truth)], &mut side).unwrap();
    let numbers = |text: Vec<u8>| -> Vec<f64> {
        let text = String::from_utf8(text).unwrap();
        text.lines().skip(2).flat_map(str::split_whitespace).map(|word| word.parse().unwrap()).collect()
    };
    let mut dense = DMatrix::zeros(size, size);
    for entry in numbers(entries).chunks(3) {
        let i = entry[0] as usize - 1;
        let j = entry[1] as usize - 1;
        assert!(j <= i);
        (dense[(i, j)], dense[(j, i)]) = (entry[2], entry[2]);
    }
    assert!((dense * DVector::from(truth) - DVector::from(numbers(side))).amax() < 1e-13);
}

#[test]
fn the_choice_follows_the_cost_and_the_memory() {
    let slice = ball(24, 0);
    let system = system(&slice, 1, 0, true);
    let chosen = |solves, tolerance, memory| {
        let demand = Demand { memory, tolerances: vec![tolerance; solves], ..Demand::default() };
        Solver::new(system.stiffness(), &clamped(&system), &demand).unwrap().method()
    };
    assert_eq!(chosen(100, 1e-12, None), Method::Cholesky);
    assert_eq!(chosen(100, 1e-12, Some(100_000_000)), Method::Multigrid);
}

#[test]
fn failures_are_errors() {
    let slice = ball(3, 0);
    let system = system(&slice, 1, 0, false);
    let mass = system.mass().unwrap();
    let fixed = clamped(&system);
    let ones = vec![1.0; system.size()];
    let stop = Stop { tolerance: 1e-8, least_energy: 0.0, most: MOST_ITERATIONS };
    let complaint = |error: Option<Error>| error.expect("it succeeded").to_string();
    assert!(
        complaint(Solver::new(system.stiffness(), &fixed, &Demand { memory: Some(100), ..Demand::default() }).err())
            .contains("memory")
    );
    let negated = |entries: &Arc<[f64]>| entries.iter().map(|entry| -entry).collect::<Arc<_>>().into();
    let entries = || system.elements.iter().flat_map(|own| &own.matrices.stiffness.entries);
    let negated = || Matrix::new(&system.domain.space, 1, Box::new(Stiffnesses(entries().map(negated).collect())));
    assert!(complaint(Solver::new(negated(), &fixed, &Demand::default()).err()).contains("positive definite"));
    assert!(
        complaint(conjugate_gradients(&negated(), &mass, &ones, &mut vec![0.0; ones.len()], stop).err())
            .contains("converge")
    );
    let solver = Solver::new(system.stiffness(), &fixed, &Demand::default()).unwrap();
    assert!(complaint(solver.modes(Eigenproblem::new(&mass, 60, 1e-5)).err()).contains("too few unknowns"));
    assert!(solver.solve(&vec![f64::NAN; ones.len()], &mut ones.clone(), 1e-8).is_err());
}
