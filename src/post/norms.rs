//! The true error of a solution, where the problem gives the exact one.
//!
//! The rule shares nothing with the moment tables: it is Gauss's, on convex cells that fill each piece. A signed rule
//! from the divergence theorem would follow curved faces exactly, but it samples outside the material, where a spline
//! is arbitrary and the exact solution may have a pole. Here every weight is positive and the squared difference is
//! formed point by point, so the flat cells change a norm by a small share of itself, however tiny the error is.

use rayon::prelude::*;

use super::{Errors, Solution};
use crate::bernstein::gauss;
use crate::geometry::{Fineness, Hexahedron, Vec3, trilinear};
use crate::measure::{hexahedra, wall_thickness};
use crate::problem::Datum;
use crate::{Error, Result, ranks};

/// The integrals of the squares of the error, the exact solution, and the gradients of both.
type Squares = nalgebra::Vector4<f64>;

/// What is summed over the points.
#[derive(Default)]
struct Sums {
    squares: Squares,
    volume: f64,
    /// The volume in which the exact solution could not be evaluated.
    missed: f64,
    /// The first reason for that.
    fault: Option<Error>,
}

/// The L² and H¹ errors against one formula for each component of the unknown.
///
/// Each is relative to the same norm of the exact solution, unless that is zero.
pub fn true_errors(solution: &Solution, exact: &[Datum]) -> Result<Errors> {
    let slice = solution.slice();
    let wall = wall_thickness(slice);
    let pieces = solution.domain().own_pieces();
    let count = ranks::total(pieces.len()) as f64;
    // Few pieces can afford to be followed more closely, and a sheet's always can.
    let share = if slice.grid.dimension == 2 { 2e-4 } else { (1e-5 * count).clamp(1e-3, 2e-2) };
    let parts = (300.0 / count).cbrt().max(0.5);
    let integrate = |piece: usize| {
        let size = slice.grid.cell_size(slice.pieces[piece].cell.level);
        let fineness = Fineness { length: size / parts, sag: share * wall.clamp(0.02 * size, size), angle: 0.5 };
        sum_over(solution, exact, piece, &hexahedra(slice, piece, &fineness))
    };
    let mut all = Sums::default();
    for sums in pieces.into_par_iter().map(integrate).collect::<Vec<_>>() {
        all.squares += sums.squares;
        all.volume += sums.volume;
        all.missed += sums.missed;
        all.fault = all.fault.or(sums.fault);
    }
    all = Sums {
        squares: ranks::summed(all.squares),
        volume: ranks::sum(all.volume),
        missed: ranks::sum(all.missed),
        ..all
    };
    // Flat cells stick out of hollow faces a little, and a formula need not hold there.
    if let Some(fault) = all.fault
        && all.missed > 1e-3 * all.volume
    {
        return Err(fault);
    }
    let relative = |error: f64, whole: f64| (if whole > 0.0 { error / whole } else { error }).sqrt();
    Ok(Errors { l2: relative(all.squares[0], all.squares[1]), h1: relative(all.squares[2], all.squares[3]) })
}

fn sum_over(solution: &Solution, exact: &[Datum], piece: usize, cells: &[Hexahedron]) -> Sums {
    let grid = &solution.slice().grid;
    let local = solution.on(piece);
    let step = grid.step(solution.slice().pieces[piece].cell.level);
    let mut sums = Sums::default();
    for (point, weight) in cells.iter().flat_map(|cell| rule(cell, &step, solution.degree() + 2, grid.dimension)) {
        let (place, weight) = match solution.is_moved() {
            true => (solution.position(&point), weight * solution.jacobian(&point).determinant().abs()),
            false => (point, weight),
        };
        let (values, gradients) = local.unknown(&point);
        sums.volume += weight;
        for (k, formula) in exact.iter().enumerate() {
            match formula.with_gradient(&place) {
                Ok((value, mut gradient)) => {
                    gradient.rows_range_mut(grid.dimension..).fill(0.0);
                    let slope = (gradients.row(k).transpose() - gradient).norm_squared();
                    sums.squares += weight
                        * Squares::new((values[k] - value).powi(2), value * value, slope, gradient.norm_squared());
                }
                Err(fault) => {
                    sums.missed += weight;
                    sums.fault.get_or_insert(fault);
                }
            }
        }
    }
    sums
}

/// Gauss points and weights in a convex cell: `order` of them across a whole cell of the grid, and fewer across less.
fn rule(cell: &Hexahedron, step: &Vec3, order: usize, dimension: usize) -> impl Iterator<Item = (Vec3, f64)> {
    const EDGES: [[(usize, usize); 4]; 3] =
        [[(0, 1), (3, 2), (4, 5), (7, 6)], [(0, 3), (1, 2), (4, 7), (5, 6)], [(0, 4), (1, 5), (2, 6), (3, 7)]];
    let rules = [0, 1, 2].map(|k| {
        let extent = EDGES[k].iter().map(|&(a, b)| (cell[b] - cell[a]).component_div(step).amax()).fold(0.0, f64::max);
        gauss(if k < dimension { (2 + (extent.sqrt() * (order - 1) as f64) as usize).min(order) } else { 1 })
    });
    let along = move |k: usize| rules[k].points.iter().zip(&rules[k].weights);
    let square = along(0).flat_map(move |u| along(1).map(move |v| (u, v)));
    square.flat_map(move |uv| along(2).map(move |w| (uv, w))).map(move |(((u, a), (v, b)), (w, c))| {
        let (mut point, determinant) = trilinear(cell, [*u, *v, *w]);
        if dimension == 2 {
            point.z = 0.0;
        }
        (point, a * b * c * determinant.max(0.0))
    })
}
