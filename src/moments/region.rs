//! The moments of a trimmed region of the parameter plane, from its boundary by Green's theorem:
//! ∬ uᵃ vᵇ du dv = ∮ uᵃ⁺¹ vᵇ dv / (a + 1).

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use crate::geometry::{Vec2, split_bezier};
use crate::kernels::{Area, add_product, correlate_line, padded};

/// The control points of a Bézier curve.
pub type Points = SmallVec<[Vec2; 5]>;

/// A polynomial in powers of t, which runs from −1 to 1.
type Series = SmallVec<[f64; 8]>;

/// A curve is halved while the terms of its powers may grow to more than this times their sum.
const GROWTH: f64 = 64.0;

/// Terms of a power of a coordinate, which is at most about 1, are lost in its rounding below this.
const NEGLIGIBLE: f64 = 1e-19;

/// The moments of the region inside some loops in [−1, 1]², in rows of `stride`, over at least `area`.
///
/// The result has `length` entries, or more if the padded area needs them.
pub fn moments(boundary: &[Points], area: Area, stride: usize, length: usize) -> Vec<f64> {
    let direct = vec![0.0; length.max(padded(area.rows) * stride)];
    let mut sums = Sums { area, stride, direct, transposed: Vec::new(), scratch: SCRATCH.take() };
    for points in boundary {
        sums.add_curve(points, 0);
    }
    let Sums { mut direct, transposed, scratch, .. } = sums;
    SCRATCH.set(scratch);
    for (b, column) in transposed.chunks_exact(padded(area.rows)).take(area.columns).enumerate() {
        let rows = area.rows.min(area.diagonals.saturating_sub(b));
        column[..rows].iter().enumerate().for_each(|(a, value)| direct[a * stride + b] += value);
    }
    for (a, row) in direct.chunks_exact_mut(stride).take(area.rows).enumerate().skip(1) {
        let factor = 1.0 / (a + 1) as f64;
        row.iter_mut().for_each(|value| *value *= factor);
    }
    direct
}

/// The integrals of uᵃ⁺¹ vᵇ dv along the curves so far.
struct Sums {
    area: Area,
    stride: usize,
    /// With b running fastest.
    direct: Vec<f64>,
    /// With a running fastest, from the curves for which that is cheaper.
    transposed: Vec<f64>,
    scratch: Scratch,
}

/// Arrays that are kept from one curve to the next.
#[derive(Default)]
struct Scratch {
    lines: Vec<f64>,
    powers: Vec<f64>,
    depths: Vec<usize>,
    pulled: Vec<f64>,
    lengths: Vec<usize>,
}

thread_local!(static SCRATCH: Cell<Scratch> = Cell::default());

impl Sums {
    fn add_curve(&mut self, points: &[Vec2], halvings: usize) {
        let v = series(points, 1);
        if v.len() == 1 {
            return;
        }
        let u = series(points, 0);
        if let [u] = u[..] {
            return self.add_upright(u, points[0].y, points[points.len() - 1].y);
        }
        let Area { rows, columns, diagonals } = self.area;
        let bound = |series: &Series| series.iter().map(|c| c.abs()).sum::<f64>();
        if halvings < 6 && bound(&u).max(bound(&v)).powi(rows.max(columns) as i32) > GROWTH {
            return split_bezier(points, 0.5).iter().for_each(|half| self.add_curve(half, halvings + 1));
        }
        let mut measure: SmallVec<[f64; 16]> = smallvec![0.0; u.len() + v.len() - 2];
        for (j, slope) in v.iter().enumerate().skip(1) {
            u.iter().enumerate().for_each(|(i, c)| measure[i + j - 1] += j as f64 * slope * c);
        }
        if (v.len() - 1) * columns <= 2 * (u.len() - 1) * rows {
            add_pairs((&mut self.direct, self.stride), &measure, [&u, &v], self.area, &mut self.scratch);
        } else {
            let area = Area { rows: columns, columns: rows, diagonals };
            let stride = padded(rows);
            self.transposed.resize(padded(columns) * stride, 0.0);
            add_pairs((&mut self.transposed, stride), &measure, [&v, &u], area, &mut self.scratch);
        }
    }

    /// Along a line of constant u the integrals separate.
    fn add_upright(&mut self, u: f64, start: f64, end: f64) {
        let mut ends = [1.0, 1.0];
        self.scratch.lines.clear();
        self.scratch.lines.extend((1..=self.area.columns).map(|power| {
            ends = [ends[0] * start, ends[1] * end];
            (ends[1] - ends[0]) / power as f64
        }));
        let mut power = 1.0;
        for (a, row) in self.direct.chunks_exact_mut(self.stride).take(self.area.rows).enumerate() {
            power *= u;
            row[..self.area.width(a)]
                .iter_mut()
                .zip(&self.scratch.lines)
                .for_each(|(sum, along)| *sum += power * along);
        }
    }
}

/// Adds ∫ `measure` fⁱ gʲ dt to entry (i, j). The moments of t are pulled back through f, and paired with g's powers.
fn add_pairs(sum: (&mut [f64], usize), measure: &[f64], [f, g]: [&[f64]; 2], area: Area, scratch: &mut Scratch) {
    let width = padded(area.columns);
    scratch.set_powers(g, area.columns);
    let Scratch { powers, depths, pulled, lengths, .. } = scratch;
    lengths.clear();
    lengths.resize(area.rows + 1, 0);
    for i in (0..area.rows).rev() {
        lengths[i] = depths[area.width(i) - 1].max(lengths[i + 1] + f.len() - 1);
    }
    let stride = padded(lengths[0]) + padded(measure.len());
    pulled.clear();
    pulled.resize((padded(area.rows) + 1) * stride, 0.0);
    let mut rows = pulled.chunks_exact_mut(stride);
    let mut last = rows.next().expect("there is a row for the moments of t");
    last.iter_mut().zip(1..).step_by(2).for_each(|(moment, order)| *moment = 2.0 / f64::from(order));
    for (i, row) in rows.take(area.rows).enumerate() {
        correlate_line(&mut row[..padded(lengths[i])], last, if i == 0 { measure } else { f });
        last = row;
    }
    add_product(sum, (&pulled[stride..], stride), (powers, width), area, depths);
}

impl Scratch {
    /// Puts the coefficients of the first powers of a series in the columns of `powers`, and their numbers in `depths`.
    fn set_powers(&mut self, series: &[f64], count: usize) {
        let degree = series.len() - 1;
        let width = padded(count);
        let reversed: Series = series.iter().rev().copied().collect();
        let line = degree + padded((count - 1) * degree + 1);
        self.lines.clear();
        self.lines.resize(2 * line, 0.0);
        self.powers.clear();
        self.powers.resize(width, 0.0);
        self.depths.clear();
        self.depths.push(1);
        let (mut last, mut next) = self.lines.split_at_mut(line);
        (last[degree], self.powers[0]) = (1.0, 1.0);
        for j in 1..count {
            let before = self.depths[j - 1];
            let power = &mut next[degree..][..padded(before + degree)];
            correlate_line(power, last, &reversed);
            let depth =
                before + power[before..before + degree].iter().rposition(|c| c.abs() > NEGLIGIBLE).map_or(0, |k| k + 1);
            self.powers.resize(depth * width, 0.0);
            self.powers.chunks_exact_mut(width).zip(&*power).for_each(|(row, &c)| row[j] = c);
            self.depths.push(depth);
            (last, next) = (next, last);
        }
    }
}

/// One coordinate of a curve at its true degree.
fn series(points: &[Vec2], axis: usize) -> Series {
    let mut series: Series = smallvec![0.0; points.len()];
    if let [start, end] = points {
        series.copy_from_slice(&[0.5 * (start[axis] + end[axis]), 0.5 * (end[axis] - start[axis])]);
    } else {
        // Coefficient k is a k-th difference at the midpoint, times a binomial.
        let degree = points.len() - 1;
        let mut factor = 1.0;
        let mut differences: Series = points.iter().map(|point| point[axis]).collect();
        let differences = &mut differences[..];
        for (k, coefficient) in series.iter_mut().enumerate() {
            let order = degree - k;
            let mut sum = 0.0;
            let mut binomial = 1.0;
            for (i, difference) in differences[..=order].iter().enumerate() {
                sum += binomial * difference;
                binomial = binomial * (order - i) as f64 / (i + 1) as f64;
            }
            *coefficient = factor * sum * 0.5f64.powi(degree as i32);
            (0..order).for_each(|i| differences[i] = differences[i + 1] - differences[i]);
            factor = factor * order as f64 / (k + 1) as f64;
        }
    }
    while series.len() > 1 && series[series.len() - 1].abs() <= 2.0 * f64::EPSILON {
        series.pop();
    }
    series
}
