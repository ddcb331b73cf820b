//! The moments of a trimmed region of the parameter plane, from its boundary by Green's theorem:
//! ∬ uᵃ vᵇ du dv = ∮ uᵃ⁺¹ vᵇ dv / (a + 1).

use smallvec::{SmallVec, smallvec};

use crate::geometry::{Vec2, split_bezier};
use crate::kernels::{Area, LANES, Tap, add_product, correlate, padded};

/// The control points of a Bézier curve.
pub type Points = SmallVec<[Vec2; 5]>;

/// A polynomial in powers of t, which runs from −1 to 1.
type Series = SmallVec<[f64; 8]>;

/// A curve is halved while the terms of its powers may grow to more than this times their sum.
const GROWTH: f64 = 64.0;

/// The moments of the region inside some loops in [−1, 1]², in rows of `stride`, over at least `area`.
///
/// The result has `length` entries, or more if the padded area needs them.
pub fn moments(boundary: &[Points], area: Area, stride: usize, length: usize) -> Vec<f64> {
    let direct = vec![0.0; length.max(padded(area.rows) * stride)];
    let mut sums = Sums { area, stride, direct, transposed: Vec::new(), scratch: Vec::new() };
    for points in boundary {
        sums.add_curve(points, 0);
    }
    let Sums { mut direct, transposed, .. } = sums;
    for (b, column) in transposed.chunks_exact(padded(area.rows)).take(area.columns).enumerate() {
        let rows = area.rows.min(area.diagonals.saturating_sub(b));
        column[..rows].iter().enumerate().for_each(|(a, value)| direct[a * stride + b] += value);
    }
    for (a, row) in direct.chunks_exact_mut(stride).take(padded(area.rows)).enumerate() {
        let factor = if a < area.rows { 1.0 / (a + 1) as f64 } else { 0.0 };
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
    scratch: Vec<f64>,
}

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
            let (area, stride) = (Area { rows: columns, columns: rows, diagonals }, padded(rows));
            self.transposed.resize(padded(columns) * stride, 0.0);
            add_pairs((&mut self.transposed, stride), &measure, [&v, &u], area, &mut self.scratch);
        }
    }

    /// Along a line of constant u the integrals separate.
    fn add_upright(&mut self, u: f64, start: f64, end: f64) {
        let mut ends = [1.0, 1.0];
        self.scratch.clear();
        self.scratch.extend((1..=self.area.columns).map(|power| {
            ends = [ends[0] * start, ends[1] * end];
            (ends[1] - ends[0]) / power as f64
        }));
        let mut power = 1.0;
        for (a, row) in self.direct.chunks_exact_mut(self.stride).take(self.area.rows).enumerate() {
            power *= u;
            row[..self.area.width(a)].iter_mut().zip(&self.scratch).for_each(|(sum, along)| *sum += power * along);
        }
    }
}

/// Adds ∫ `measure` fⁱ gʲ dt to entry (i, j). The moments of t are pulled back through f, and paired with g's powers.
fn add_pairs(sum: (&mut [f64], usize), measure: &[f64], [f, g]: [&[f64]; 2], area: Area, scratch: &mut Vec<f64>) {
    let (f_degree, g_degree) = (f.len() - 1, g.len() - 1);
    let depths: SmallVec<[usize; 64]> = (0..area.columns).map(|j| j * g_degree + 1).collect();
    let depth = depths[area.columns - 1];
    let mut lengths: SmallVec<[usize; 64]> = smallvec![0; area.rows + 1];
    for i in (0..area.rows).rev() {
        lengths[i] = depths[area.width(i) - 1].max(lengths[i + 1] + f_degree);
    }
    let (stride, width, margin) = (padded(lengths[0] + measure.len()), padded(area.columns), padded(g_degree));
    let line = margin + padded(depth);
    scratch.clear();
    scratch.resize((padded(area.rows) + 1) * stride + LANES + 2 * line + depth * width, 0.0);
    let (pulled, rest) = scratch.split_at_mut((padded(area.rows) + 1) * stride + LANES);
    let (lines, powers) = rest.split_at_mut(2 * line);
    let taps = |series: &[f64]| series.iter().copied().enumerate().collect::<SmallVec<[Tap; 16]>>();

    pulled[..stride].iter_mut().enumerate().step_by(2).for_each(|(k, moment)| *moment = 2.0 / (k + 1) as f64);
    correlate(pulled, stride, 0, 0, Area::line(lengths[0]), &taps(measure));
    let through_f = taps(f);
    for i in 1..area.rows {
        correlate(pulled, (i + 1) * stride, i * stride, 0, Area::line(lengths[i]), &through_f);
    }

    let times_g: SmallVec<[Tap; 8]> = g.iter().rev().copied().enumerate().collect();
    let (mut last, mut next) = (margin, line + margin);
    (lines[last], powers[0]) = (1.0, 1.0);
    for (j, &depth) in depths.iter().enumerate().skip(1) {
        correlate(lines, next, last - g_degree, 0, Area::line(depth), &times_g);
        powers.chunks_exact_mut(width).zip(&lines[next..next + depth]).for_each(|(row, &c)| row[j] = c);
        (last, next) = (next, last);
    }
    add_product(sum, (&pulled[stride..], stride), (powers, width), area, &depths);
}

/// One coordinate of a curve at its true degree.
fn series(points: &[Vec2], axis: usize) -> Series {
    // Coefficient k is a k-th difference at the midpoint, times a binomial.
    let degree = points.len() - 1;
    let mut differences: Series = points.iter().map(|point| point[axis]).collect();
    let (mut series, mut factor) = (Series::new(), 1.0);
    for k in 0..=degree {
        let mut work = Series::from_slice(&differences[..=degree - k]);
        for count in (1..work.len()).rev() {
            (0..count).for_each(|i| work[i] = 0.5 * (work[i] + work[i + 1]));
        }
        series.push(factor * work[0]);
        (0..degree - k).for_each(|i| differences[i] = 0.5 * (differences[i + 1] - differences[i]));
        factor *= (degree - k) as f64 / (k + 1) as f64;
    }
    while series.len() > 1 && series[series.len() - 1].abs() <= 2.0 * f64::EPSILON {
        series.pop();
    }
    series
}
