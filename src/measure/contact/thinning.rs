//! A quadrature rule of few points from one of many, by Carathéodory's theorem.
//!
//! Of any rule with positive weights, as many points as there are polynomials suffice to integrate those alike, and their
//! weights stay positive. Each other point hands its weight to them, or takes the place of one that would turn negative.

use crate::geometry::{Vec2, corners_around};

/// A polynomial is left out if the others give it to within this, as they do on a sliver.
const DEPENDENT: f64 = 1e-7;

/// The indices and new weights of the points that integrate polynomials of some total degree as all do.
pub fn thinned(rule: &[(Vec2, f64)], degree: usize) -> Vec<(usize, f64)> {
    let mut weights: Vec<f64> = rule.iter().map(|(_, weight)| *weight).collect();
    if rule.len() <= (degree + 1) * (degree + 2) / 2 {
        return weights.into_iter().enumerate().collect();
    }
    let mut rows = polynomials(rule, degree);
    let mut kept = Vec::new();
    while kept.len() < rows.len() {
        let row = &rows[kept.len()];
        let largest = (0..row.len()).max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs())).unwrap_or(0);
        if row[largest].abs() < DEPENDENT {
            rows.swap_remove(kept.len());
        } else {
            pivot(&mut rows, kept.len(), largest, 0);
            kept.push(largest);
        }
    }
    // Now column j holds the combination of the kept points that stands for point j.
    let first_kept = kept.clone();
    for point in (0..rule.len()).filter(|point| !first_kept.contains(point)) {
        let limits = (0..rows.len()).filter(|&row| rows[row][point] < -DEPENDENT);
        let limit = limits.map(|row| (row, weights[kept[row]] / -rows[row][point])).min_by(|a, b| a.1.total_cmp(&b.1));
        let limit = limit.filter(|&(_, most)| most < weights[point]);
        let handed = limit.map_or(weights[point], |(_, most)| most);
        weights[point] -= handed;
        for (row, &own) in rows.iter().zip(&kept) {
            weights[own] = (weights[own] + handed * row[point]).max(0.0);
        }
        if let Some((row, _)) = limit {
            pivot(&mut rows, row, point, point);
            kept[row] = point;
        }
    }
    kept.sort_unstable();
    kept.into_iter().map(|point| (point, weights[point])).filter(|&(_, weight)| weight > 0.0).collect()
}

/// The values of Chebyshev's polynomials on the points' box, a row for each.
fn polynomials(rule: &[(Vec2, f64)], degree: usize) -> Vec<Vec<f64>> {
    let [low, high] = corners_around(rule.iter().map(|(at, _)| *at));
    let [across, up] = [0, 1].map(|axis| {
        let size = (high[axis] - low[axis]).max(f64::MIN_POSITIVE);
        let linear: Vec<f64> = rule.iter().map(|(at, _)| 2.0 * (at[axis] - low[axis]) / size - 1.0).collect();
        let mut lines = vec![vec![1.0; rule.len()], linear];
        for order in 2..=degree {
            lines
                .push((0..rule.len()).map(|k| 2.0 * lines[1][k] * lines[order - 1][k] - lines[order - 2][k]).collect());
        }
        lines
    });
    let pairs = (0..=degree).flat_map(|total| (0..=total).map(move |i| (i, total - i)));
    pairs.map(|(i, j)| across[i].iter().zip(&up[j]).map(|(a, b)| a * b).collect()).collect()
}

/// Makes a column a unit vector by Gauss–Jordan elimination. Those before `from` are of no further use.
fn pivot(rows: &mut [Vec<f64>], row: usize, column: usize, from: usize) {
    let mut unit = std::mem::take(&mut rows[row]);
    let scale = unit[column].recip();
    unit[from..].iter_mut().for_each(|entry| *entry *= scale);
    for other in rows.iter_mut().filter(|other| !other.is_empty()) {
        let factor = other[column];
        other[from..].iter_mut().zip(&unit[from..]).for_each(|(entry, own)| *entry -= factor * own);
    }
    rows[row] = unit;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_points_integrate_as_many_do_even_on_a_sliver() {
        let mut random = fastrand::Rng::with_seed(3);
        for width in [1.0, 1e-3, 0.0] {
            let point = |_| {
                let along = random.f64();
                (Vec2::new(along, along + width * random.f64()), random.f64())
            };
            let rule: Vec<(Vec2, f64)> = (0..600).map(point).collect();
            let few = thinned(&rule, 6);
            assert!(few.len() <= 28 && few.iter().all(|&(_, weight)| weight > 0.0));
            let sextic = |at: Vec2| (1.0 + at.x - 0.3 * at.y).powi(6);
            let all: f64 = rule.iter().map(|&(at, weight)| weight * sextic(at)).sum();
            let found: f64 = few.iter().map(|&(point, weight)| weight * sextic(rule[point].0)).sum();
            assert!((found / all - 1.0).abs() < 1e-6, "{width}: {found} against {all}");
        }
    }
}
