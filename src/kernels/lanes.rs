//! Moving the numbers of several elements into the lanes of vectors, one element to a lane, and out again.

use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::width;

/// Writes numbers into one lane of some vectors.
#[inline(always)]
pub fn put<S: Simd>(vectors: &mut [S::f64s], lane: usize, values: &[f64]) {
    let numbers: &mut [f64] = cast_slice_mut(vectors);
    numbers.chunks_exact_mut(width::<S>()).zip(values).for_each(|(to, from)| to[lane] = *from);
}

/// Fills a lane from each row, which has a number for each vector.
#[inline(always)]
pub fn into_lanes<S: Simd>(vectors: &mut [S::f64s], rows: &[f64]) {
    let size = vectors.len();
    if rows.len() < size * width::<S>() {
        return rows.chunks_exact(size).enumerate().for_each(|(lane, row)| put::<S>(vectors, lane, row));
    }
    for block in 0..size.div_ceil(width::<S>()) {
        // The last may overlap that before.
        let start = (block * width::<S>()).min(size - width::<S>());
        transpose::<S>(&mut cast_slice_mut(vectors)[start * width::<S>()..], width::<S>(), &rows[start..], size);
    }
}

/// The reverse.
#[inline(always)]
pub fn out_of_lanes<S: Simd>(rows: &mut [f64], vectors: &[S::f64s]) {
    let size = vectors.len();
    let numbers: &[f64] = cast_slice(vectors);
    if rows.len() < size * width::<S>() {
        for (lane, row) in rows.chunks_exact_mut(size).enumerate() {
            row.iter_mut().zip(numbers.chunks_exact(width::<S>())).for_each(|(to, from)| *to = from[lane]);
        }
        return;
    }
    for block in 0..size.div_ceil(width::<S>()) {
        let start = (block * width::<S>()).min(size - width::<S>());
        transpose::<S>(&mut rows[start..], size, &numbers[start * width::<S>()..], width::<S>());
    }
}

/// Transposes a square as wide as a vector, given the steps between the rows on both sides.
#[inline(always)]
fn transpose<S: Simd>(target: &mut [f64], target_step: usize, source: &[f64], source_step: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use pulp::bytemuck::cast;
        use pulp::x86::{V3, V4};

        use super::{read, write};

        // The compiler would scatter single numbers, which takes several times as long as these shuffles.
        if let Some(V4 { avx512f, .. }) = (width::<S>() == 8).then(V4::try_new).flatten() {
            let picks = [[0i64, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15]];
            let mut rows = [cast([0.0; 8]); 8];
            rows.iter_mut().enumerate().for_each(|(i, row)| *row = cast(read::<S>(source, i * source_step)));
            for _ in 0..3 {
                let before = rows;
                for (i, row) in rows.iter_mut().enumerate() {
                    *row = avx512f._mm512_permutex2var_pd(before[i / 2], cast(picks[i % 2]), before[4 + i / 2]);
                }
            }
            return rows.iter().enumerate().for_each(|(i, row)| write::<S>(target, i * target_step, cast(*row)));
        }
        if let Some(V3 { avx, .. }) = (width::<S>() == 4).then(V3::try_new).flatten() {
            let row = |i: usize| cast(read::<S>(source, i * source_step));
            let even = [avx._mm256_unpacklo_pd(row(0), row(1)), avx._mm256_unpacklo_pd(row(2), row(3))];
            let odd = [avx._mm256_unpackhi_pd(row(0), row(1)), avx._mm256_unpackhi_pd(row(2), row(3))];
            for (i, [a, b]) in [even, odd].into_iter().enumerate() {
                write::<S>(target, i * target_step, cast(avx._mm256_permute2f128_pd::<0x20>(a, b)));
                write::<S>(target, (i + 2) * target_step, cast(avx._mm256_permute2f128_pd::<0x31>(a, b)));
            }
            return;
        }
    }
    for i in 0..width::<S>() {
        (0..width::<S>()).for_each(|j| target[j * target_step + i] = source[i * source_step + j]);
    }
}

/// Has some numbers brought from main memory, ahead of their use.
#[inline(always)]
pub fn prefetch(numbers: &[f64]) {
    #[cfg(target_arch = "x86_64")]
    for line in numbers.chunks(8) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every such processor has it, and it reads nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = numbers;
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows of 11 numbers, for every number of elements that fits.
    fn assert_round_trip<S: Simd>(simd: S) {
        for count in 1..=width::<S>() {
            let rows = Vec::from_iter((0..11 * count).map(|at| at as f64));
            let mut vectors = [simd.splat_f64s(-1.0); 11];
            into_lanes::<S>(&mut vectors, &rows);
            let numbers: &[f64] = cast_slice(&vectors);
            assert!((0..rows.len()).all(|at| numbers[at % 11 * width::<S>() + at / 11] == rows[at]));
            let mut back = vec![0.0; rows.len()];
            out_of_lanes::<S>(&mut back, &vectors);
            assert_eq!(back, rows);
        }
    }

    #[test]
    fn each_row_gets_a_lane_at_every_width() {
        assert_round_trip(pulp::Scalar::new());
        #[cfg(target_arch = "x86_64")]
        {
            pulp::x86::V3::try_new().into_iter().for_each(assert_round_trip);
            pulp::x86::V4::try_new().into_iter().for_each(assert_round_trip);
        }
    }
}
