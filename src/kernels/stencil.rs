//! Correlations and products of small padded arrays, as the integrator needs them.

use std::cell::Cell;

use pulp::{Arch, Simd, WithSimd};

use super::{load, store};

/// The most numbers in a vector. The kernels work on rows rounded up to a multiple of it, whatever the processor.
pub const LANES: usize = 8;

thread_local!(static MULTIPLICATIONS: Cell<usize> = const { Cell::new(0) });

/// How many multiply-adds these kernels have done on this thread, not counting padding. The benchmark's rate needs it.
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

/// One term of a stencil: an offset and a weight.
pub type Tap = (usize, f64);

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
    /// A single row.
    pub fn line(columns: usize) -> Self {
        Self { rows: 1, columns, diagonals: columns }
    }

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

/// Sets `data[to + i]` to the sum of `weight * data[from + i + offset]` over the taps, for each i in the padded area.
///
/// It goes up through the array, so `to` may equal `from`.
pub fn correlate(data: &mut [f64], to: usize, from: usize, stride: usize, area: Area, taps: &[Tap]) {
    let reach = taps.iter().map(|tap| tap.0).max().unwrap_or(0);
    assert!(to.max(from + reach) + area.span(stride) <= data.len());
    count(area.entries() * taps.len());
    Arch::new().dispatch(Correlate { data, to, from, stride, area, taps });
}

struct Correlate<'a> {
    data: &'a mut [f64],
    to: usize,
    from: usize,
    stride: usize,
    area: Area,
    taps: &'a [Tap],
}

impl Correlate<'_> {
    /// Several vectors at once, so that their additions overlap in time.
    #[inline(always)]
    fn batch<S: Simd, const N: usize>(&mut self, simd: S, starts: &[usize]) {
        let data = self.data.as_mut_ptr();
        let mut sums = [simd.splat_f64s(0.0); N];
        // SAFETY: the starts lie in the area, whose span `correlate` checked.
        unsafe {
            for &(offset, weight) in self.taps {
                let (source, weight) = (data.add(self.from + offset), simd.splat_f64s(weight));
                for k in 0..N {
                    sums[k] = simd.mul_add_e_f64s(weight, load::<S>(source.add(starts[k])), sums[k]);
                }
            }
            for k in 0..N {
                store::<S>(data.add(self.to + starts[k]), sums[k]);
            }
        }
    }
}

impl WithSimd for Correlate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (mut starts, mut count) = ([0; 6], 0);
        for row in 0..self.area.rows {
            for vector in 0..padded(self.area.width(row)) / S::F64_LANES {
                starts[count] = row * self.stride + vector * S::F64_LANES;
                count += 1;
                if count == 6 {
                    self.batch::<S, 6>(simd, &starts);
                    count = 0;
                }
            }
        }
        match count {
            0 => {}
            1 => self.batch::<S, 1>(simd, &starts),
            2 => self.batch::<S, 2>(simd, &starts),
            3 => self.batch::<S, 3>(simd, &starts),
            4 => self.batch::<S, 4>(simd, &starts),
            _ => self.batch::<S, 5>(simd, &starts),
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
        let (mut sum, mut other) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
        for row in 0..area.rows {
            for column in (0..padded(area.width(row)) / S::F64_LANES).map(|vector| vector * S::F64_LANES) {
                // SAFETY: `dot` checked the area's span in both arrays.
                let (a, b) = unsafe {
                    let (a, b) = (left.0.as_ptr().add(row * left.1), right.0.as_ptr().add(row * right.1));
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
    let (rows, columns, depth) = (padded(area.rows), padded(area.columns), depths.iter().max().map_or(0, |&d| d));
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
