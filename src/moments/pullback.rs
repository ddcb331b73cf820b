//! The moments of a face, from those of its region in the parameter plane.
//!
//! Multiplying by a polynomial convolves coefficients, so its transpose, which pulls moments back through that factor,
//! is a correlation. The region's moments are pulled through the weight, then again and again through one coordinate,
//! each result likewise through the next, and what is left is paired with the powers of the last.

use smallvec::{SmallVec, smallvec};

use super::chart::Chart;
use super::powers::Powers;
use super::region;
use crate::kernels::{Area, LANES, Stencil, correlate, correlate_line, dot, padded};

/// The share of a product's coefficients that may be left out, being less than the rounding of the others.
const NEGLIGIBLE: f64 = f64::EPSILON / 4.0;

/// For each weight w, adds ∬ w xⁱ yʲ zᵏ du dv to its array of `counts` entries in `sums`, with k running fastest.
pub fn add_moments(chart: &Chart, weights: &[Powers], counts: [usize; 3], sums: &mut [f64]) {
    let coordinates = &chart.coordinates;
    if let ([weight], Some(normal)) = (weights, chart.normal_axis())
        && weight.is_constant()
    {
        return add_level_face(chart, normal, weight.coefficients[0], counts, sums);
    }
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

    let mut moments = vec![0.0; counts.iter().product()];
    for (weight, sums) in weights.iter().zip(sums.chunks_exact_mut(counts.iter().product())) {
        correlate(&mut data, size, 0, stride, first_areas[varying[first] - 1], weight.stencil());
        for i in 0..varying[first] {
            if i > 0 {
                correlate(
                    &mut data,
                    size,
                    size,
                    stride,
                    first_areas[varying[first] - 1 - i],
                    coordinates[first].stencil(),
                );
            }
            let mut current = size;
            for j in 0..varying[second] {
                if j > 0 {
                    let area = second_areas[varying[second] - 1 - j];
                    correlate(&mut data, 2 * size, current, stride, area, coordinates[second].stencil());
                    current = 2 * size;
                }
                for (k, &area) in last_areas.iter().enumerate() {
                    moments[i * steps[first] + j * steps[second] + k * steps[last]] =
                        dot((&data[current..], stride), powers.get(k), area);
                }
            }
        }
        for axis in (0..3).filter(|&axis| varying[axis] < counts[axis]) {
            let value = coordinates[axis].coefficients[0];
            let step = steps[axis];
            for block in moments.chunks_exact_mut(counts[axis] * step) {
                (step..block.len()).for_each(|at| block[at] = value * block[at - step]);
            }
        }
        sums.iter_mut().zip(&moments).for_each(|(sum, moment)| *sum += moment);
    }
}

/// The case of most faces, those normal to an axis, where the other two coordinates are the parameters themselves.
fn add_level_face(chart: &Chart, normal: usize, weight: f64, counts: [usize; 3], sums: &mut [f64]) {
    let steps = [counts[1] * counts[2], counts[2], 1];
    let axes = [(normal + 1) % 3, (normal + 2) % 3];
    let [rows, columns] = axes.map(|axis| counts[axis]);
    let region =
        region::moments(&chart.boundary, Area { rows, columns, diagonals: rows + columns }, padded(columns), 0);
    let level = chart.coordinates[normal].coefficients[0];
    let mut factor = weight;
    for i in 0..counts[normal] {
        for (a, row) in region.chunks_exact(padded(columns)).take(rows).enumerate() {
            let line = sums[i * steps[normal] + a * steps[axes[0]]..].iter_mut().step_by(steps[axes[1]]);
            line.zip(&row[..columns]).for_each(|(sum, moment)| *sum += factor * moment);
        }
        factor *= level;
    }
}

/// Which coefficients of a product of polynomials can matter.
///
/// The higher terms of a gently curved patch are small, so most terms of a product of many fall below its rounding.
#[derive(Clone)]
struct Extent {
    degree: [usize; 2],
    /// For each total degree, its share in the product of the factors with their coefficients made positive.
    shares: Vec<f64>,
}

impl Extent {
    fn one() -> Self {
        Self { degree: [0, 0], shares: vec![1.0] }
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
        if times == 0 {
            return areas;
        }
        let own_last = factor.degree[0] + factor.degree[1];
        let mut own = vec![0.0; own_last + 1];
        let scale = factor.bound().recip();
        factor.terms().for_each(|(a, b, c)| own[own_last - a - b] += c.abs() * scale);
        let mut old = Vec::new();
        for _ in 0..times {
            let length = self.shares.len() + own_last;
            old.clear();
            old.resize(own_last, 0.0);
            old.append(&mut self.shares);
            old.resize(padded(length) + own_last, 0.0);
            self.shares.resize(padded(length), 0.0);
            correlate_line(&mut self.shares, &old, &own);
            let last = self.shares.iter().rposition(|&share| share >= 1e-3 * NEGLIGIBLE);
            self.shares.truncate(last.unwrap_or(0) + 1);
            self.degree = [0, 1].map(|k| self.degree[k] + factor.degree[k]);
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
        let reversed: Vec<f64> = base.coefficients.iter().rev().copied().collect();
        let stencil = Stencil { weights: &reversed, last: base.degree };
        for (k, &area) in areas.iter().enumerate().skip(1) {
            correlate(&mut data, k * size + margin, (k - 1) * size + margin - reach, stride, area, stencil);
        }
        Self { data, margin, size, stride }
    }

    fn get(&self, power: usize) -> (&[f64], usize) {
        (&self.data[power * self.size + self.margin..], self.stride)
    }
}
