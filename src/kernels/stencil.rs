//! Correlations and products of small padded arrays, as the integrator needs them.

use std::cell::Cell;

use pulp::{Arch, Simd, WithSimd};

use super::{load, store};

/// The most numbers in a vector. The kernels work on rows rounded up to a multiple of it, whatever the processor.
pub const LANES: usize = 8;

thread_local!(static MULTIPLICATIONS: Cell<usize> = const { Cell::new(0) });

/// About how many multiply-adds the kernels have done on this thread, less their padding. The benchmark's rate needs it.
pub fn multiplications() -> usize {
    MULTIPLICATIONS.get()
}

fn count(more: usize) {
    MULTIPLICATIONS.set(MULTIPLICATIONS.get().wrapping_add(more));
}

/// A length rounded up to whole vectors.
pub fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// A small array of weights.
#[derive(Clone, Copy)]
pub struct Stencil<'a> {
    /// The weights, row by row.
    pub weights: &'a [f64],
    /// The last row and the last column.
    pub last: [usize; 2],
}

/// The entries (i, j) of an array with i < `rows`, j < `columns` and i + j < `diagonals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    /// The number of rows.
    pub rows: usize,
    /// The length of the first row.
    pub columns: usize,
    /// The number of antidiagonals.
    pub diagonals: usize,
}

impl Area {
    /// The length of a row.
    #[inline(always)]
    pub fn width(&self, row: usize) -> usize {
        self.columns.min(self.diagonals.saturating_sub(row))
    }

    /// The number of entries, provided that the diagonals reach every row and column.
    fn entries(&self) -> usize {
        let cut = (self.rows + self.columns).saturating_sub(self.diagonals + 1);
        (self.rows * self.columns).saturating_sub(cut * (cut + 1) / 2)
    }

    /// The length of an array that holds the padded rows.
    fn span(&self, stride: usize) -> usize {
        self.rows.saturating_sub(1) * stride + padded(self.columns)
    }
}

/// Sets each entry (i, j) in an area of the array at `to` to the sum of weight (a, b) times entry (i + a, j + b) of the
/// array at `from`, which may be the same. Entries beyond the area, up to its padded rectangle, may be set too.
pub fn correlate(data: &mut [f64], to: usize, from: usize, stride: usize, area: Area, stencil: Stencil) {
    let [m, n] = stencil.last;
    assert!(
        to.max(from + m * stride + n) + area.span(stride) <= data.len() && stencil.weights.len() == (m + 1) * (n + 1)
    );
    count(area.entries() * stencil.weights.len());
    Arch::new().dispatch(Correlate { data, to, from, stride, area, stencil });
}

struct Correlate<'a> {
    data: &'a mut [f64],
    to: usize,
    from: usize,
    stride: usize,
    area: Area,
    stencil: Stencil<'a>,
}

impl Correlate<'_> {
    /// Does `N` rows at once. A window of the source slides down in registers, so that each load serves several.
    #[inline(always)]
    fn rows<S: Simd, const N: usize>(&mut self, simd: S, first: usize) {
        let data = self.data.as_mut_ptr();
        let stride = self.stride;
        let Stencil { weights, last: [m, n] } = self.stencil;
        for vector in 0..padded(self.area.width(first)) / S::F64_LANES {
            let start = first * stride + vector * S::F64_LANES;
            let mut sums = [simd.splat_f64s(0.0); N];
            // SAFETY: the rows lie in the area, whose span `correlate` checked with the stencil's reach and size.
            unsafe {
                for b in 0..n + 1 {
                    let source = data.add(self.from + start + b);
                    let mut window = [simd.splat_f64s(0.0); N];
                    for (k, line) in window.iter_mut().enumerate().skip(1) {
                        *line = load::<S>(source.add((k - 1) * stride));
                    }
                    for a in 0..m + 1 {
                        for k in 1..N {
                            window[k - 1] = window[k];
                        }
                        window[N - 1] = load::<S>(source.add((a + N - 1) * stride));
                        let weight = simd.splat_f64s(*weights.get_unchecked(a * (n + 1) + b));
                        for k in 0..N {
                            sums[k] = simd.mul_add_e_f64s(weight, window[k], sums[k]);
                        }
                    }
                }
                for (k, sum) in sums.into_iter().enumerate() {
                    store::<S>(data.add(self.to + start + k * stride), sum);
                }
            }
        }
    }
}

impl WithSimd for Correlate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for first in (0..self.area.rows).step_by(6) {
            match self.area.rows - first {
                1 => self.rows::<S, 1>(simd, first),
                2 => self.rows::<S, 2>(simd, first),
                3 => self.rows::<S, 3>(simd, first),
                4 => self.rows::<S, 4>(simd, first),
                5 => self.rows::<S, 5>(simd, first),
                _ => self.rows::<S, 6>(simd, first),
            }
        }
    }
}

/// Sets `result[i]` to the sum of `weights[k] * source[i + k]`. The result's length must be padded.
#[inline]
pub fn correlate_line(result: &mut [f64], source: &[f64], weights: &[f64]) {
    assert!(result.len() + weights.len() <= source.len() + 1);
    count(result.len().saturating_sub(LANES / 2) * weights.len());
    Arch::new().dispatch(CorrelateLine { result, source, weights });
}

struct CorrelateLine<'a> {
    result: &'a mut [f64],
    source: &'a [f64],
    weights: &'a [f64],
}

impl WithSimd for CorrelateLine<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (vector, result) in S::as_mut_simd_f64s(self.result).0.iter_mut().enumerate() {
            let mut sum = simd.splat_f64s(0.0);
            for (k, &weight) in self.weights.iter().enumerate() {
                // SAFETY: `correlate_line` checked that the source reaches beyond the result by the weights' length.
                let values = unsafe { load::<S>(self.source.as_ptr().add(vector * S::F64_LANES + k)) };
                sum = simd.mul_add_e_f64s(simd.splat_f64s(weight), values, sum);
            }
            *result = sum;
        }
    }
}

/// The sum of products of two arrays, each given with its stride, over the padded area.
pub fn dot(left: (&[f64], usize), right: (&[f64], usize), area: Area) -> f64 {
    assert!(area.span(left.1) <= left.0.len() && area.span(right.1) <= right.0.len());
    count(area.entries());
    Arch::new().dispatch(Dot { left, right, area })
}

struct Dot<'a> {
    left: (&'a [f64], usize),
    right: (&'a [f64], usize),
    area: Area,
}

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { left, right, area } = self;
        let mut sum = simd.splat_f64s(0.0);
        let mut other = simd.splat_f64s(0.0);
        for row in 0..area.rows {
            for column in (0..padded(area.width(row)) / S::F64_LANES).map(|vector| vector * S::F64_LANES) {
                // SAFETY: `dot` checked the area's span in both arrays.
                let (a, b) = unsafe {
                    let a = left.0.as_ptr().add(row * left.1);
                    let b = right.0.as_ptr().add(row * right.1);
                    (load::<S>(a.add(column)), load::<S>(b.add(column)))
                };
                (sum, other) = (other, simd.mul_add_e_f64s(a, b, sum));
            }
        }
        simd.reduce_sum_f64s(simd.add_f64s(sum, other))
    }
}

/// Adds `left` times `right` to the area of `sum`, rounded up to squares of [`LANES`]. Each comes with its stride.
///
/// Column j of `right` ends after `depths[j]` rows, and the depths ascend.
pub fn add_product(
    sum: (&mut [f64], usize),
    left: (&[f64], usize),
    right: (&[f64], usize),
    area: Area,
    depths: &[usize],
) {
    let rows = padded(area.rows);
    let columns = padded(area.columns);
    let depth = depths.iter().max().map_or(0, |&d| d);
    assert!(columns <= sum.1.min(right.1) && depth <= left.1);
    assert!(rows * sum.1 <= sum.0.len() && rows * left.1 <= left.0.len() && depth * right.1 <= right.0.len());
    count(depths.iter().enumerate().map(|(j, depth)| depth * area.rows.min(area.diagonals.saturating_sub(j))).sum());
    Arch::new().dispatch(AddProduct { sum, left, right, area, depths });
}

struct AddProduct<'a> {
    sum: (&'a mut [f64], usize),
    left: (&'a [f64], usize),
    right: (&'a [f64], usize),
    area: Area,
    depths: &'a [usize],
}

impl WithSimd for AddProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { sum, left, right, area, depths } = self;
        for row in (0..area.rows).step_by(LANES) {
            let width = area.width(row);
            for column in (0..width).step_by(S::F64_LANES) {
                let mut sums = [simd.splat_f64s(0.0); LANES];
                // SAFETY: `add_product` checked all three arrays for the padded rows and columns and the depth.
                unsafe {
                    for k in 0..depths[width.min(column + S::F64_LANES) - 1] {
                        let line = load::<S>(right.0.as_ptr().add(k * right.1 + column));
                        for (i, sum) in sums.iter_mut().enumerate() {
                            let factor = simd.splat_f64s(*left.0.get_unchecked((row + i) * left.1 + k));
                            *sum = simd.mul_add_e_f64s(factor, line, *sum);
                        }
                    }
                    for (i, part) in sums.into_iter().enumerate() {
                        let target = sum.0.as_mut_ptr().add((row + i) * sum.1 + column);
                        store::<S>(target, simd.add_f64s(load::<S>(target), part));
                    }
                }
            }
        }
    }
}
