//! Timing, and the machine's rate to hold a kernel against.

use std::time::Instant;

use faer::Mat;
use qfiga::internal::kernels::dense;

/// The least of several times, in seconds.
pub fn fastest(mut work: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..15).map(timed).fold(f64::INFINITY, f64::min)
}

/// The multiply-adds per second of faer's product of square matrices. At this size it uses one thread.
pub fn product_rate() -> f64 {
    let size = 288;
    let factor = Mat::from_fn(size, size, |i, j| 1.0 / (1 + i + j) as f64);
    let mut result = Mat::zeros(size, size);
    size.pow(3) as f64 / fastest(|| dense::multiply(result.as_mut(), factor.as_ref(), factor.as_ref()))
}
