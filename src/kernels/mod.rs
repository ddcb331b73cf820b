//! Vector kernels. Each picks AVX-512, AVX2, NEON or scalar code when it runs.

pub mod dense;
mod elastic;
mod lanes;
mod panel;
mod small;
mod stencil;
mod symmetric;

use pulp::Simd;

pub use elastic::{Elastic, multiply_elastic};
pub use panel::Panel;
pub use small::along;
pub use stencil::{Area, LANES, Stencil, add_product, correlate, correlate_line, dot, multiplications, padded};
pub use symmetric::{multiply_symmetric, pack, symmetric_entry, unpack};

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

/// The numbers in a vector.
const fn width<S: Simd>() -> usize {
    size_of::<S::f64s>() / size_of::<f64>()
}

/// The vector that starts at an index.
#[inline(always)]
fn read<S: Simd>(numbers: &[f64], at: usize) -> S::f64s {
    // SAFETY: the slice is a vector long.
    unsafe { load::<S>(numbers[at..at + width::<S>()].as_ptr()) }
}

/// Overwrites the vector that starts at an index.
#[inline(always)]
fn write<S: Simd>(numbers: &mut [f64], at: usize, value: S::f64s) {
    // SAFETY: the slice is a vector long.
    unsafe { store::<S>(numbers[at..at + width::<S>()].as_mut_ptr(), value) }
}
