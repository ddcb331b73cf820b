//! A small matrix applied along one index of an array.

use pulp::{Arch, Simd, WithSimd};

use super::{LANES, read, width, write};

/// Applies a matrix of up to 9 columns to the index of an array that advances once in `stride` numbers.
pub fn along(matrix: &[f64], columns: usize, stride: usize, input: &[f64], output: &mut [f64]) {
    // The matrices are so small that loops of a known length are several times as fast.
    let kernel = match columns {
        1 => by_stride::<1>,
        2 => by_stride::<2>,
        3 => by_stride::<3>,
        4 => by_stride::<4>,
        5 => by_stride::<5>,
        6 => by_stride::<6>,
        7 => by_stride::<7>,
        8 => by_stride::<8>,
        9 => by_stride::<9>,
        _ => unreachable!("no basis has more than 9 functions along an axis"),
    };
    kernel(matrix, stride, input, output);
}

fn by_stride<const COLUMNS: usize>(matrix: &[f64], stride: usize, input: &[f64], output: &mut [f64]) {
    let job = Along::<COLUMNS> { rows: matrix.as_chunks().0, stride, input, output };
    if stride < LANES { job.with_simd(pulp::Scalar::new()) } else { Arch::new().dispatch(job) }
}

struct Along<'a, const COLUMNS: usize> {
    rows: &'a [[f64; COLUMNS]],
    stride: usize,
    input: &'a [f64],
    output: &'a mut [f64],
}

impl<const COLUMNS: usize> WithSimd for Along<'_, COLUMNS> {
    type Output = ();

    /// Takes a vector of neighbors at once. The last one may overlap that before.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { rows, stride, input, output } = self;
        for (from, to) in input.chunks_exact(COLUMNS * stride).zip(output.chunks_exact_mut(rows.len() * stride)) {
            for run in 0..stride.div_ceil(width::<S>()) {
                let at = (run * width::<S>()).min(stride - width::<S>());
                let mut lines = [simd.splat_f64s(0.0); COLUMNS];
                for (j, line) in lines.iter_mut().enumerate() {
                    *line = read::<S>(from, j * stride + at);
                }
                for (i, row) in rows.iter().enumerate() {
                    let mut sum = simd.mul_f64s(simd.splat_f64s(row[0]), lines[0]);
                    for j in 1..COLUMNS {
                        sum = simd.mul_add_e_f64s(simd.splat_f64s(row[j]), lines[j], sum);
                    }
                    write::<S>(to, i * stride + at, sum);
                }
            }
        }
    }
}
