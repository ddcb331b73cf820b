//! The CAD edges of a solid, as paths.

use crate::geometry::exact::{Edge, Solid};
use crate::geometry::{Fineness, Origin, Vec3};

/// Each edge between two different faces: their indices, and points along it. Seams are left out.
pub fn edge_paths(solid: &Solid, fineness: &Fineness) -> Vec<([usize; 2], Vec<Vec3>)> {
    let mut edge_to_faces = vec![Vec::new(); solid.edges.len()];
    for face in &solid.faces {
        if let Origin::Cad(index) = face.origin {
            face.loops.iter().flatten().for_each(|side| edge_to_faces[side.edge].push(index as usize));
        }
    }
    let path = |(edge, faces): (&Edge, &Vec<usize>)| {
        let other = faces.iter().find(|face| **face != faces[0])?;
        Some(([faces[0], *other], points_along(edge, fineness)?))
    };
    solid.edges.iter().zip(&edge_to_faces).filter_map(path).collect()
}

fn points_along(edge: &Edge, fineness: &Fineness) -> Option<Vec<Vec3>> {
    let curve = edge.curve.as_ref()?;
    let [start, end] = edge.range;
    // A spline can wind between the few points that its segments are judged from, so it is taken in stretches.
    let stretches = (curve.breaks(edge.range).len() + 1).min(32);
    let mut points = vec![curve.point(start)];
    for stretch in 0..stretches {
        let at = |t: f64| curve.point(start + (end - start) * (stretch as f64 + t) / stretches as f64);
        let count = fineness.segments(at);
        points.extend((1..=count).map(|i| at(i as f64 / count as f64)));
    }
    Some(points)
}
