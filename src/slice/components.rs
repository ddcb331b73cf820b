//! Taking a shell apart into its connected boundaries.

use rustc_hash::FxHashMap;

use super::outline::{loops, rough_area, surrounds};
use super::shell::{NO_FACE, Shell};
use crate::geometry::DisjointSets;

impl Shell {
    /// The connected parts of the boundary. The wall of a closed void is one of its own.
    pub fn components(self) -> Vec<Shell> {
        let mut sets = DisjointSets::new(self.edges.len());
        let mut first_at = FxHashMap::with_capacity_and_hasher(self.edges.len(), Default::default());
        for (index, edge) in self.edges.iter().enumerate() {
            for tip in [edge.curve.start(), edge.curve.end()] {
                let key = [tip.x + 0.0, tip.y + 0.0, tip.z + 0.0].map(f64::to_bits);
                sets.join(index, *first_at.entry(key).or_insert(index));
            }
        }
        for (index, face) in self.faces.iter().enumerate() {
            let mut roots = face.uses.iter().map(|of| sets.find(of.edge as usize));
            if roots.next().is_some_and(|first| roots.any(|root| root != first)) {
                self.join_holes(index, &mut sets);
            }
        }
        if (0..self.edges.len()).all(|edge| sets.find(edge) == 0) {
            return if self.edges.is_empty() { Vec::new() } else { vec![self] };
        }

        let mut parts: Vec<(Shell, Vec<u32>)> = Vec::new();
        let mut root_to_part = vec![usize::MAX; self.edges.len()];
        for (index, edge) in self.edges.into_iter().enumerate() {
            let part = &mut root_to_part[sets.find(index)];
            if *part == usize::MAX {
                *part = parts.len();
                parts.push((Shell::default(), vec![NO_FACE; self.faces.len()]));
            }
            let (shell, known) = &mut parts[*part];
            shell.adopt(edge, &self.faces, known);
        }
        parts.into_iter().map(|(shell, _)| shell).collect()
    }

    /// Joins each hole of a face to the least loop around it.
    fn join_holes(&self, face: usize, sets: &mut DisjointSets) {
        let outline = self.outline(face);
        let mut loops: Vec<_> =
            loops(&outline).into_iter().map(|members| (rough_area(&outline, &members), members)).collect();
        loops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (holes, outer) = loops.split_at(loops.partition_point(|(area, _)| *area < 0.0));
        let edge = |members: &[usize]| self.faces[face].uses[members[0]].edge as usize;
        for (area, hole) in holes {
            // A hole may touch the loop around it, so one point of it is not enough to go by.
            let inside = |members: &[usize]| {
                let point = |t| outline[hole[(t * hole.len() as f64) as usize]].point(t);
                [0.13, 0.47, 0.81].into_iter().filter(|&t| surrounds(&outline, members, &point(t))).count() >= 2
            };
            if let Some((_, around)) = outer.iter().find(|(size, members)| *size >= -area && inside(members)) {
                sets.join(edge(hole), edge(around));
            }
        }
    }

    /// Adds the faces and edges of another shell.
    pub fn absorb(&mut self, other: Shell) {
        let mut known = vec![NO_FACE; other.faces.len()];
        for edge in other.edges {
            self.adopt(edge, &other.faces, &mut known);
        }
    }
}
