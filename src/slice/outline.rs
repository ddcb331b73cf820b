//! Outlines in a plane: ordering their curves into loops, and telling which loop lies in which.

use super::bezier::{Bezier, above, crossings};
use crate::geometry::Vec2;

/// The indices of an outline's curves, loop by loop.
pub fn loops(outline: &[Bezier<2>]) -> Vec<Vec<usize>> {
    let key = |point: Vec2| [point.x + 0.0, point.y + 0.0].map(f64::to_bits);
    let mut by_start: Vec<_> = outline.iter().enumerate().map(|(i, curve)| (key(curve.start()), i)).collect();
    by_start.sort_unstable();
    let mut taken = vec![false; outline.len()];
    let mut loops = Vec::new();
    for first in 0..outline.len() {
        let mut members = Vec::new();
        let mut next = (!taken[first]).then_some(first);
        while let Some(curve) = next {
            taken[curve] = true;
            members.push(curve);
            let end = key(outline[curve].end());
            let starts =
                by_start[by_start.partition_point(|entry| entry.0 < end)..].iter().take_while(|entry| entry.0 == end);
            next = starts.map(|entry| entry.1).find(|&i| !taken[i] && end != key(outline[first].start()));
        }
        if !members.is_empty() {
            loops.push(members);
        }
    }
    loops
}

/// Roughly the area inside a loop; negative for a hole.
pub fn rough_area(outline: &[Bezier<2>], members: &[usize]) -> f64 {
    let origin = outline[members[0]].start();
    let swept = |curve: &Bezier<2>| {
        let steps = if curve.degree() > 1 { 16 } else { 1 };
        let point = |i: u32| curve.point(f64::from(i) / f64::from(steps)) - origin;
        (0..steps).map(|i| 0.5 * point(i).perp(&point(i + 1))).sum::<f64>()
    };
    members.iter().map(|&i| swept(&outline[i])).sum()
}

/// Whether a loop winds round a point.
pub fn surrounds(outline: &[Bezier<2>], members: &[usize], point: &Vec2) -> bool {
    let mut winding = 0;
    for curve in members.iter().map(|&i| &outline[i]) {
        let heights = curve.heights(1, point.y);
        let mut turn = if above(heights[0]) { -1 } else { 1 };
        for t in crossings(&heights) {
            winding += if curve.point(t).x > point.x { turn } else { 0 };
            turn = -turn;
        }
    }
    winding != 0
}
