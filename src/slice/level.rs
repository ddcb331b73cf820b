//! Choosing where exactly to cut.
//!
//! A plane through a vertex, or along an edge or a face, is moved just clear of it: by no more than the geometry is
//! uncertain there anyway. It moves off a flat face to the side away from the material, so that no sliver is left
//! beyond, and otherwise to the side on which it cuts less.

use super::bezier::above;
use super::shell::{Face, Shell, Support};

/// How far planes keep from vertices and extremes.
#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    /// The least distance: rounding noise.
    pub least: f64,
    /// The farthest that a plane may move.
    pub most: f64,
}

impl Shell {
    /// The level at which to cut, for a grid plane.
    pub fn clear_level(&self, axis: usize, plane: f64, clearance: Clearance) -> f64 {
        let mut blocked: Vec<[f64; 2]> = Vec::new();
        let mut nearby = Vec::new();
        for edge in &self.edges {
            let [low, high] = edge.curve.hull(axis);
            if low - 2.0 * clearance.most <= plane && plane <= high + 2.0 * clearance.most {
                let margin = (2.0 * edge.slack).min(0.25 * clearance.most).max(clearance.least);
                let mut heights = edge.curve.turns(axis);
                heights.insert(0, edge.curve.start()[axis]);
                heights.push(edge.curve.end()[axis]);
                let close = heights.iter().filter(|&height| (height - plane).abs() <= 2.0 * clearance.most);
                blocked.extend(close.map(|height| [height - margin, height + margin]));
                nearby.push(heights);
            }
        }
        blocked.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut run = [f64::NEG_INFINITY; 2];
        for [low, high] in blocked {
            if low <= run[1] {
                run[1] = run[1].max(high);
            } else if low <= plane {
                run = [low, high];
            }
        }
        if run[1] < plane {
            return plane;
        }
        let facing: f64 = self.faces.iter().map(|face| self.facing(face, axis, run)).sum();
        let cost = |level: f64| {
            let crosses = |pair: &&[f64]| above(pair[0] - level) != above(pair[1] - level);
            let crossings: usize = nearby.iter().map(|heights| heights.windows(2).filter(crosses).count()).sum();
            ((level - plane).abs() > clearance.most, facing * (level - plane) < 0.0, crossings, (level - plane).abs())
        };
        let level = if cost(run[0]) < cost(run[1]) { run[0] } else { run[1] };
        level.clamp(plane - clearance.most, plane + clearance.most)
    }

    /// For a flat face that lies between two levels, a measure of its size, signed as its normal along the axis.
    fn facing(&self, face: &Face, axis: usize, [low, high]: [f64; 2]) -> f64 {
        let curves = || face.uses.iter().map(|&of| &self.edge(of).curve);
        match face.support {
            Support::Plane { normal, .. } if curves().all(|curve| (low..=high).contains(&curve.start()[axis])) => {
                normal[axis].round() * curves().map(|curve| curve.length()).sum::<f64>().powi(2)
            }
            _ => 0.0,
        }
    }
}
