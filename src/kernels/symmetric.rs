//! The product of a symmetric matrix and a vector.

use pulp::{Arch, Simd, WithSimd};

/// Sets `result` to a symmetric matrix times a vector. Memory limits its speed, so it reads only one triangle.
pub fn symmetric_product(result: &mut [f64], matrix: &[f64], vector: &[f64]) {
    assert!(result.len() == vector.len() && matrix.len() == vector.len().pow(2));
    Arch::new().dispatch(SymmetricProduct { result, matrix, vector });
}

struct SymmetricProduct<'a> {
    result: &'a mut [f64],
    matrix: &'a [f64],
    vector: &'a [f64],
}

impl WithSimd for SymmetricProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { result, matrix, vector } = self;
        let size = vector.len();
        for (i, row) in matrix.chunks_exact(size).enumerate() {
            // Left of the diagonal's square an entry serves its row and its column. The square is read in full.
            let start = i - i % S::F64_LANES;
            let end = size.min(start + S::F64_LANES);
            let own = simd.splat_f64s(vector[i]);
            let mut sum =
                simd.mul_f64s(simd.partial_load_f64s(&row[start..end]), simd.partial_load_f64s(&vector[start..end]));
            let pairs = S::as_simd_f64s(&row[..start]).0.iter().zip(S::as_simd_f64s(&vector[..start]).0);
            for ((&entries, &values), target) in pairs.zip(S::as_mut_simd_f64s(&mut result[..start]).0) {
                sum = simd.mul_add_e_f64s(entries, values, sum);
                *target = simd.mul_add_e_f64s(entries, own, *target);
            }
            result[i] = simd.reduce_sum_f64s(sum);
        }
    }
}
