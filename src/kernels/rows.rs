//! The product of a small matrix and a vector, when the matrix comes from main memory.

use pulp::{Arch, Simd, WithSimd};

/// Sets `result` to a matrix, given row by row, times a vector.
///
/// It reads the matrix strictly in order, which lets the processor fetch ahead. That makes it quicker than a general
/// routine, and as quick as reading only one triangle of a symmetric matrix.
pub fn multiply_rows(result: &mut [f64], matrix: &[f64], vector: &[f64]) {
    assert_eq!(matrix.len(), result.len() * vector.len());
    Arch::new().dispatch(MultiplyRows { result, matrix, vector });
}

struct MultiplyRows<'a> {
    result: &'a mut [f64],
    matrix: &'a [f64],
    vector: &'a [f64],
}

impl WithSimd for MultiplyRows<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (values, last_values) = S::as_simd_f64s(self.vector);
        for (result, row) in self.result.iter_mut().zip(self.matrix.chunks_exact(self.vector.len())) {
            let (entries, last_entries) = S::as_simd_f64s(row);
            let mut sum = simd.splat_f64s(0.0);
            for (&entry, &value) in entries.iter().zip(values) {
                sum = simd.mul_add_e_f64s(entry, value, sum);
            }
            *result = simd.reduce_sum_f64s(sum);
            for (entry, value) in last_entries.iter().zip(last_values) {
                *result += entry * value;
            }
        }
    }
}
