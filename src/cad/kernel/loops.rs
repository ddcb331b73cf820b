//! Puts a face's edges in order. The kernel's own wire explorer skips edges that it cannot place.

use crate::geometry::Vec3;
use crate::geometry::exact::{Edge, EdgeUse, Solid};

/// One end of an edge use.
#[derive(Clone, Copy)]
struct End {
    vertex: Vec3,
    parameters: Vec3,
}

impl End {
    /// Sharing a vertex counts first; at a seam or pole, where several ends do, the parameters decide.
    fn separation(&self, other: &Self) -> (f64, f64) {
        ((self.vertex - other.vertex).norm_squared(), (self.parameters - other.parameters).norm_squared())
    }
}

/// Chains edge uses into loops, each use followed by the one that starts nearest to its end.
pub fn chain(uses: Vec<EdgeUse>, edges: &[Edge]) -> Vec<Vec<EdgeUse>> {
    let with_ends = |used: EdgeUse| {
        let edge = &edges[used.edge];
        let end = |side: bool| End {
            vertex: edge.ends[usize::from(side)],
            parameters: used.trim.as_ref().map_or(Vec3::zeros(), |trim| trim.point(edge.range[usize::from(side)])),
        };
        (end(!used.forward), end(used.forward), used)
    };
    // Reversed, so that taking uses in the kernel's order, which is mostly right, takes them off the end.
    let mut left: Vec<(End, End, EdgeUse)> = uses.into_iter().rev().map(with_ends).collect();
    let mut loops = Vec::new();
    while let Some((start, mut tip, first)) = left.pop() {
        let mut chain = vec![first];
        loop {
            let mut nearest = tip.separation(&start);
            let mut next = None;
            for (index, (candidate, ..)) in left.iter().enumerate().rev() {
                if nearest == (0.0, 0.0) {
                    break;
                }
                let separation = tip.separation(candidate);
                if separation < nearest {
                    (nearest, next) = (separation, Some(index));
                }
            }
            let Some(index) = next else { break };
            let (_, end, used) = left.remove(index);
            tip = end;
            chain.push(used);
        }
        loops.push(chain);
    }
    loops
}

/// Merges the vertices where one edge of a loop ends within `reach` of the next one's start, but not at it.
pub fn weld(solid: &mut Solid, reach: f64) {
    for uses in solid.faces.iter().flat_map(|face| &face.loops) {
        for (before, after) in uses.iter().zip(uses.iter().cycle().skip(1)) {
            let kept = solid.edges[before.edge].ends[usize::from(before.forward)];
            let dropped = solid.edges[after.edge].ends[usize::from(!after.forward)];
            if kept != dropped && (kept - dropped).norm() <= reach {
                let ends = solid.edges.iter_mut().flat_map(|edge| &mut edge.ends);
                ends.filter(|end| **end == dropped).for_each(|end| *end = kept);
            }
        }
    }
}
