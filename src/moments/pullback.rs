//! The moments of a face, from those of its region in the parameter plane.
//!
//! Multiplying by a polynomial convolves coefficients, so its transpose, which pulls moments back through that factor,
//! is a correlation. The region's moments are pulled through the weight, then again and again through one coordinate,
//! each result likewise through the next, and what is left is paired with the powers of the last.

use smallvec::{SmallVec, smallvec};

use super::chart::Chart;
use super::powers::{Numbers, Powers};
use super::region;
use crate::kernels::{Area, LANES, Tap, correlate, dot, padded};

/// The share of a product's coefficients that may be left out, being less than the rounding of the others.
const NEGLIGIBLE: f64 = f64::EPSILON / 4.0;

/// For each weight w, adds ∬ w xⁱ yʲ zᵏ du dv to its array of `counts` entries in `sums`, with k running fastest.
pub fn add_moments(chart: &Chart, weights: &[Powers], counts: [usize; 3], sums: &mut [f64]) {
    let coordinates = &chart.coordinates;
    // A constant coordinate only scales the moments. Of the others the costliest goes first, as it is used least.
    let varying = [0, 1, 2].map(|k| if coordinates[k].is_constant() { 1 } else { counts[k] });
    let mut order = [0, 1, 2];
    order.sort_by_key(|&k| (varying[k] > 1, std::cmp::Reverse(coordinates[k].coefficients.len())));
    let [first, second, last] = order;
    let steps = [counts[1] * counts[2], counts[2], 1];

    let mut extent = Extent::one();
    let [last_areas, second_areas, first_areas] =
        [last, second, first].map(|k| extent.multiply_repeatedly(&coordinates[k], varying[k] - 1));
    let whole = weights.iter().map(|weight| extent.clone().multiply(weight)).fold(first_areas[0], |a, b| Area {
        rows: a.rows.max(b.rows),
        columns: a.columns.max(b.columns),
        diagonals: a.diagonals.max(b.diagonals),
    });

    // Three arrays in one: the region's moments, and those pulled through the first and the second coordinate.
    let reach = |k: usize| coordinates.iter().chain(weights).map(|factor| factor.degree[k]).max().unwrap_or(0);
    let stride = padded(whole.columns + reach(1));
    let size = (padded(whole.rows).max(whole.rows + reach(0)) + 1) * stride;
    let mut data = region::moments(&chart.boundary, whole, stride, 3 * size);
    let powers = PowerArrays::new(&coordinates[last], &last_areas);
    let [first_taps, second_taps] = [first, second].map(|k| coordinates[k].taps(stride));

    for (weight, sums) in weights.iter().zip(sums.chunks_exact_mut(counts.iter().product())) {
        let mut moments: SmallVec<[f64; 256]> = smallvec![0.0; sums.len()];
        correlate(&mut data, size, 0, stride, first_areas[varying[first] - 1], &weight.taps(stride));
        for i in 0..varying[first] {
            if i > 0 {
                correlate(&mut data, size, size, stride, first_areas[varying[first] - 1 - i], &first_taps);
            }
            let mut current = size;
            for j in 0..varying[second] {
                if j > 0 {
                    let area = second_areas[varying[second] - 1 - j];
                    correlate(&mut data, 2 * size, current, stride, area, &second_taps);
                    current = 2 * size;
                }
                for (k, &area) in last_areas.iter().enumerate() {
                    moments[i * steps[first] + j * steps[second] + k * steps[last]] =
                        dot((&data[current..], stride), powers.get(k), area);
                }
            }
        }
        for axis in (0..3).filter(|&axis| varying[axis] < counts[axis]) {
            let (value, step) = (coordinates[axis].coefficients[0], steps[axis]);
            for block in moments.chunks_exact_mut(counts[axis] * step) {
                (step..block.len()).for_each(|at| block[at] = value * block[at - step]);
            }
        }
        sums.iter_mut().zip(&moments).for_each(|(sum, moment)| *sum += moment);
    }
}

/// Which coefficients of a product of polynomials can matter.
///
/// The higher terms of a gently curved patch are small, so most terms of a product of many fall below its rounding.
#[derive(Clone)]
struct Extent {
    degree: [usize; 2],
    /// For each total degree, its share in the product of the factors with their coefficients made positive.
    shares: Numbers,
}

impl Extent {
    fn one() -> Self {
        Self { degree: [0, 0], shares: smallvec![1.0] }
    }

    fn area(&self) -> Area {
        let mut tail = 0.0;
        let negligible = self.shares.iter().rev().take_while(|&share| {
            tail += share;
            tail < NEGLIGIBLE
        });
        let diagonals = (self.shares.len() - negligible.count()).max(1);
        Area { rows: diagonals.min(self.degree[0] + 1), columns: diagonals.min(self.degree[1] + 1), diagonals }
    }

    fn multiply(&mut self, factor: &Powers) -> Area {
        self.multiply_repeatedly(factor, 1)[1]
    }

    /// The area before and after each of several multiplications.
    fn multiply_repeatedly(&mut self, factor: &Powers, times: usize) -> SmallVec<[Area; 8]> {
        let mut areas = smallvec![self.area()];
        let mut own: SmallVec<[f64; 16]> = smallvec![0.0; factor.degree[0] + factor.degree[1] + 1];
        let bound = factor.bound();
        factor.terms().for_each(|(a, b, c)| own[a + b] += c.abs() / bound);
        for _ in 0..times {
            let mut shares: Numbers = smallvec![0.0; self.shares.len() + own.len() - 1];
            for (shift, share) in own.iter().enumerate() {
                shares[shift..].iter_mut().zip(&self.shares).for_each(|(sum, old)| *sum += share * old);
            }
            while shares.len() > 1 && shares[shares.len() - 1] < 1e-3 * NEGLIGIBLE {
                shares.pop();
            }
            *self = Self { degree: [0, 1].map(|k| self.degree[k] + factor.degree[k]), shares };
            areas.push(self.area());
        }
        areas
    }
}

/// The powers of a polynomial, each in an array with zeros around it.
struct PowerArrays {
    data: Vec<f64>,
    margin: usize,
    size: usize,
    stride: usize,
}

impl PowerArrays {
    fn new(base: &Powers, areas: &[Area]) -> Self {
        let largest = areas[areas.len() - 1];
        let stride = padded(padded(largest.columns) + base.degree[1]);
        let reach = base.degree[0] * stride + base.degree[1];
        let margin = reach.next_multiple_of(LANES);
        let size = margin + largest.rows * stride;
        let mut data = vec![0.0; areas.len() * size];
        data[margin] = 1.0;
        let taps: SmallVec<[Tap; 32]> = base.taps(stride).into_iter().map(|(offset, c)| (reach - offset, c)).collect();
        for (k, &area) in areas.iter().enumerate().skip(1) {
            correlate(&mut data, k * size + margin, (k - 1) * size + margin - reach, stride, area, &taps);
        }
        Self { data, margin, size, stride }
    }

    fn get(&self, power: usize) -> (&[f64], usize) {
        (&self.data[power * self.size + self.margin..], self.stride)
    }
}
