//! Vector kernels. Each picks AVX-512, AVX2, NEON or scalar code when it runs.

pub mod dense;
mod stencil;
mod symmetric;

use pulp::Simd;

pub use stencil::{Area, LANES, Stencil, add_product, correlate, correlate_line, dot, multiplications, padded};
pub use symmetric::{multiply_symmetric, pack, unpack};

/// # Safety
/// A whole vector must be readable from `at`.
#[inline(always)]
unsafe fn load<S: Simd>(at: *const f64) -> S::f64s {
    unsafe { at.cast::<S::f64s>().read_unaligned() }
}

/// # Safety
/// A whole vector must be writable from `at`.
#[inline(always)]
unsafe fn store<S: Simd>(at: *mut f64, value: S::f64s) {
    unsafe { at.cast::<S::f64s>().write_unaligned(value) }
}
