//! Substitution with a few right-hand sides through one panel of a Cholesky factor.
//!
//! A panel is a lower triangle on top of a rectangle, by columns. Its solves are so small and so many that a general
//! routine spends most of its time setting up. Vectors run past the ends of columns here, into padding.

use pulp::bytemuck::cast_slice_mut;
use pulp::{Arch, Simd, WithSimd};

use super::{LANES, read, width, write};

/// The columns that are taken together.
const BLOCK: usize = 4;

/// A number in a panel.
pub trait Entry: Copy + Into<f64> {}

impl Entry for f32 {}
impl Entry for f64 {}

/// Columns of `rows` numbers each, followed by [`LANES`] zeros.
#[derive(Clone, Copy)]
pub struct Panel<'a, T> {
    /// The entries, in single or double precision. Sums are always in double.
    pub entries: &'a [T],
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub pivots: usize,
}

impl<T: Entry> Panel<'_, T> {
    /// The step from one right-hand side to the next.
    pub fn stride(&self) -> usize {
        self.rows + LANES
    }

    /// Solves with the triangle, and subtracts the rectangle's product with that from the rest of each side.
    pub fn forward(self, sides: &mut [f64]) {
        self.sweep::<true>(sides);
    }

    /// The transposed steps, in the reverse order.
    pub fn backward(self, sides: &mut [f64]) {
        sides.chunks_exact_mut(self.stride()).for_each(|side| side[self.rows..].fill(0.0));
        self.sweep::<false>(sides);
    }

    fn sweep<const FORWARD: bool>(self, sides: &mut [f64]) {
        let mut triples = sides.chunks_exact_mut(3 * self.stride());
        triples.by_ref().for_each(|sides| Arch::new().dispatch(Sweep::<T, 3, FORWARD>(self, sides)));
        let rest = triples.into_remainder().chunks_exact_mut(self.stride());
        rest.for_each(|side| Arch::new().dispatch(Sweep::<T, 1, FORWARD>(self, side)));
    }
}

struct Sweep<'a, T, const SIDES: usize, const FORWARD: bool>(Panel<'a, T>, &'a mut [f64]);

impl<T: Entry, const SIDES: usize, const FORWARD: bool> WithSimd for Sweep<'_, T, SIDES, FORWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(panel, sides) = self;
        let whole = panel.pivots / BLOCK * BLOCK;
        if FORWARD {
            for first in (0..whole).step_by(BLOCK) {
                forward::<S, T, SIDES, BLOCK>(simd, panel, first, sides);
            }
            for first in whole..panel.pivots {
                forward::<S, T, SIDES, 1>(simd, panel, first, sides);
            }
        } else {
            for first in (whole..panel.pivots).rev() {
                backward::<S, T, SIDES, 1>(simd, panel, first, sides);
            }
            for first in (0..whole).step_by(BLOCK).rev() {
                backward::<S, T, SIDES, BLOCK>(simd, panel, first, sides);
            }
        }
    }
}

/// `N` columns from the row of the first one's pivot, and how many rows follow their pivots, in whole vectors.
#[inline(always)]
fn columns<'a, S: Simd, T: Entry, const N: usize>(panel: Panel<'a, T>, first: usize) -> ([&'a [T]; N], usize) {
    let length = (panel.rows - first - N).next_multiple_of(width::<S>());
    let mut columns = [panel.entries; N];
    for (j, column) in columns.iter_mut().enumerate() {
        *column = &panel.entries[(first + j) * panel.rows + first..][..N + length];
    }
    (columns, length)
}

/// The vector of each column that starts at an index.
#[inline(always)]
fn widened<S: Simd, T: Entry, const N: usize>(simd: S, columns: &[&[T]; N], at: usize) -> [S::f64s; N] {
    let mut vectors = [simd.splat_f64s(0.0); N];
    let numbers: &mut [f64] = cast_slice_mut(&mut vectors);
    for (j, column) in columns.iter().enumerate() {
        let run = &column[at..at + width::<S>()];
        for lane in 0..width::<S>() {
            numbers[j * width::<S>() + lane] = run[lane].into();
        }
    }
    vectors
}

#[inline(always)]
fn forward<S: Simd, T: Entry, const SIDES: usize, const N: usize>(
    simd: S,
    panel: Panel<T>,
    first: usize,
    sides: &mut [f64],
) {
    let (columns, length) = columns::<S, T, N>(panel, first);
    let mut factors = [[simd.splat_f64s(0.0); N]; SIDES];
    for (c, factors) in factors.iter_mut().enumerate() {
        let own = &mut sides[c * panel.stride() + first..][..N];
        for j in 0..N {
            own[j] *= 1.0 / columns[j][j].into();
            for i in j + 1..N {
                own[i] -= own[j] * columns[j][i].into();
            }
            factors[j] = simd.splat_f64s(-own[j]);
        }
    }
    for at in (N..N + length).step_by(width::<S>()) {
        let entries = widened(simd, &columns, at);
        for (c, factors) in factors.iter().enumerate() {
            let mut sum = read::<S>(sides, c * panel.stride() + first + at);
            for j in 0..N {
                sum = simd.mul_add_e_f64s(entries[j], factors[j], sum);
            }
            write::<S>(sides, c * panel.stride() + first + at, sum);
        }
    }
}

#[inline(always)]
fn backward<S: Simd, T: Entry, const SIDES: usize, const N: usize>(
    simd: S,
    panel: Panel<T>,
    first: usize,
    sides: &mut [f64],
) {
    let (columns, length) = columns::<S, T, N>(panel, first);
    let mut sums = [[simd.splat_f64s(0.0); N]; SIDES];
    for at in (N..N + length).step_by(width::<S>()) {
        let entries = widened(simd, &columns, at);
        for (c, sums) in sums.iter_mut().enumerate() {
            let known = read::<S>(sides, c * panel.stride() + first + at);
            for j in 0..N {
                sums[j] = simd.mul_add_e_f64s(entries[j], known, sums[j]);
            }
        }
    }
    for (c, sums) in sums.iter().enumerate() {
        let own = &mut sides[c * panel.stride() + first..][..N];
        for j in (0..N).rev() {
            own[j] -= simd.reduce_sum_f64s(sums[j]);
            for i in j + 1..N {
                own[j] -= own[i] * columns[j][i].into();
            }
            own[j] *= 1.0 / columns[j][j].into();
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn sweeps_invert_the_factor_and_its_transpose() {
        let mut random = fastrand::Rng::with_seed(1);
        for (rows, pivots, count) in [(1, 1, 1), (5, 5, 3), (9, 2, 2), (23, 8, 4), (40, 19, 6)] {
            // The panel, completed to a square by the identity.
            let entry = |i: usize, j: usize| f64::from(i == j) + f64::from(i >= j && j < pivots) * 0.2 * random.f64();
            let factor = DMatrix::from_fn(rows, rows, entry);
            let entries = [&factor.as_slice()[..rows * pivots], &[0.0; LANES]].concat();
            let panel = Panel { entries: &entries, rows, pivots };
            let truth = DMatrix::from_fn(rows, count, |_, _| random.f64());
            let padded = |sides: DMatrix<f64>| sides.resize_vertically(panel.stride(), 0.0);
            let mut down = padded(&factor * &truth);
            let mut up = padded(factor.tr_mul(&truth));
            panel.forward(down.as_mut_slice());
            panel.backward(up.as_mut_slice());
            assert!((down.rows(0, rows) - &truth).amax() < 1e-13 && (up.rows(0, rows) - &truth).amax() < 1e-13);
        }
    }
}
