//! Finds what healing could not mend, and says where it is.

use super::bounds::samples;
use super::outlines;
use crate::geometry::exact::{EdgeUse, Face, Solid, Surface};
use crate::geometry::{Aabb, Origin, Vec3};

/// The farthest that an edge may lie from its faces or vertices, as a share of the body's diagonal.
const WIDEST_GAP: f64 = 0.02;
/// From this share on, a gap earns a warning.
const DOUBTFUL_GAP: f64 = 1e-3;

/// Why a solid encloses no definite volume, naming the faces at fault. It completes the sentence "The body ...".
pub fn find(solid: &Solid, bounds: &Aabb, tolerance: f64) -> Option<String> {
    if !bounds.diagonal().is_finite() || bounds.diagonal() > 1e15 {
        return Some("has a face that is unbounded".into());
    }
    if bounds.size().min() <= 1e-9 * bounds.diagonal() {
        return Some("has faces but no thickness; for a 2D analysis a sheet must lie in the plane z = 0".into());
    }
    let closure = broken_outline(solid, tolerance).or_else(|| unpaired_edges(solid));
    closure.or_else(|| stray_edges(solid, bounds, tolerance)).or_else(|| crossing_outlines(solid, tolerance))
}

/// The kernel widens its tolerance until every edge lies on its faces, however far apart they are.
fn stray_edges(solid: &Solid, bounds: &Aabb, tolerance: f64) -> Option<String> {
    gaps(solid, tolerance, WIDEST_GAP * bounds.diagonal()).map(|gaps| format!("is not closed: the {gaps}"))
}

/// A sentence without its full stop, if a solid's gaps are wide enough to show in its results.
pub fn doubt(solid: &Solid, bounds: &Aabb, tolerance: f64) -> Option<String> {
    let gaps = gaps(solid, tolerance, DOUBTFUL_GAP * bounds.diagonal())?;
    Some(format!("The {gaps}, so the shape and the volume are no more exact than that"))
}

/// "edges of face 3 leave a gap of up to 0.1 mm", if that is more than is allowed.
fn gaps(solid: &Solid, tolerance: f64, allowed: f64) -> Option<String> {
    if tolerance <= allowed {
        return None;
    }
    let gap = |face: &Face, used: &EdgeUse| {
        let edge = &solid.edges[used.edge];
        let at = |t: f64| {
            let point = edge.curve.as_ref().map_or(edge.ends[0], |curve| curve.point(t));
            match (&used.trim, &face.surface) {
                (Some(trim), surface) => (surface.point(trim.point(t).xy()) - point).norm(),
                (None, Surface::Plane(frame)) => (point - frame.origin).dot(&frame.axes[2]).abs(),
                _ => 0.0,
            }
        };
        let to_vertices = [0, 1]
            .map(|end| edge.curve.as_ref().map_or(0.0, |curve| (curve.point(edge.range[end]) - edge.ends[end]).norm()));
        samples(edge.range, Vec::new(), 4, 4).into_iter().map(at).chain(to_vertices).fold(0.0, f64::max)
    };
    let gaps = solid.faces.iter().flat_map(|face| face.loops.iter().flatten().map(move |used| gap(face, used)));
    let widest = gaps.fold(0.0, f64::max);
    (widest > allowed).then(|| {
        let faces = faces_where(solid, |face, uses| uses.iter().any(|used| gap(face, used) > allowed));
        format!("edges of {faces} leave a gap of up to {} mm", rounded(widest))
    })
}

fn crossing_outlines(solid: &Solid, tolerance: f64) -> Option<String> {
    let (crossed, at) = outlines::crossing(solid, tolerance)?;
    let face = faces_where(solid, |face, _| std::ptr::eq(face, crossed));
    Some(format!("is no valid solid: the outlines of {face} cross each other near {}", place(at)))
}

fn place(at: Vec3) -> String {
    let [x, y, z] = [at.x, at.y, at.z].map(|coordinate| (1e4 * coordinate).round() / 1e4 + 0.0);
    format!("[{x}, {y}, {z}]")
}

fn broken_outline(solid: &Solid, tolerance: f64) -> Option<String> {
    let gap = |face: &Face, uses: &[EdgeUse]| loop_gap(solid, face, uses, tolerance);
    let gaps = solid.faces.iter().flat_map(|face| face.loops.iter().map(|uses| gap(face, uses)));
    let widest = gaps.fold(0.0, f64::max);
    (widest > 0.0).then(|| {
        let faces = faces_where(solid, |face, uses| gap(face, uses) > 0.0);
        format!("is not closed: there is a gap of up to {} mm in the outline of {faces}", rounded(widest))
    })
}

fn unpaired_edges(solid: &Solid) -> Option<String> {
    let mut balance = vec![0_i32; solid.edges.len()];
    for used in solid.faces.iter().flat_map(|face| face.loops.iter().flatten()) {
        if solid.edges[used.edge].curve.is_some() {
            balance[used.edge] += if used.forward { 1 } else { -1 };
        }
    }
    let is_open = |edge: usize| balance[edge] % 2 != 0;
    let open: Vec<usize> = (0..solid.edges.len()).filter(|&edge| is_open(edge)).collect();
    if !open.is_empty() {
        let faces = faces_where(solid, |_, uses| uses.iter().any(|used| is_open(used.edge)));
        let (width, at) = widest_gap(solid, &open);
        let width = rounded(width);
        let at = place(at);
        return Some(format!("is not closed: there is a gap of up to {width} mm at {faces}, widest near {at}"));
    }
    balance.iter().any(|&sum| sum != 0).then(|| {
        // A loop that is at odds with all its neighbors is the likely culprit.
        let at_odds = |used: &EdgeUse| balance[used.edge] != 0;
        let whole = solid.faces.iter().flat_map(|face| &face.loops).any(|uses| uses.iter().all(at_odds));
        let faces =
            faces_where(solid, |_, uses| if whole { uses.iter().all(at_odds) } else { uses.iter().any(at_odds) });
        format!("has no clear inside: the outlines of {faces} cross, or run against those of their neighbors")
    })
}

/// A size with two significant digits.
pub fn rounded(size: f64) -> f64 {
    format!("{size:.1e}").parse().unwrap_or(size)
}

/// The widest break between one edge of a loop and the next, in space or around a periodic surface.
fn loop_gap(solid: &Solid, face: &Face, uses: &[EdgeUse], tolerance: f64) -> f64 {
    let end = |used: &EdgeUse, last: bool| {
        let edge = &solid.edges[used.edge];
        let side = usize::from(used.forward == last);
        (edge.ends[side], used.trim.as_ref().map(|trim| trim.point(edge.range[side]).xy()))
    };
    let joint = |(before, after)| {
        let (vertex, from) = end(before, true);
        let (next, to) = end(after, false);
        // Trimming curves may miss a vertex by many times the stated tolerance. What counts is a detour between them.
        let detour = from.zip(to).map_or(0.0, |(from, to)| {
            let [start, middle, stop] = [0.0, 0.5, 1.0].map(|share| face.surface.point(from.lerp(&to, share)));
            (middle - start).norm() - (stop - start).norm()
        });
        (next - vertex).norm().max(if detour > 10.0 * tolerance { detour } else { 0.0 })
    };
    uses.iter().zip(uses.iter().cycle().skip(1)).map(joint).fold(0.0, f64::max)
}

/// Names the faces that have a loop at fault.
fn faces_where(solid: &Solid, at_fault: impl Fn(&Face, &[EdgeUse]) -> bool) -> String {
    const MOST: usize = 12;
    let faces = solid.faces.iter().filter(|face| face.loops.iter().any(|uses| at_fault(face, uses)));
    let ids: Vec<String> = faces
        .filter_map(|face| if let Origin::Cad(index) = face.origin { Some((index + 1).to_string()) } else { None })
        .collect();
    match ids.len() {
        0 => "the sheet's face".into(),
        1 => format!("face {}", ids[0]),
        2..=MOST => format!("faces {}", ids.join(", ")),
        count => format!("faces {} and {} more", ids[..MOST].join(", "), count - MOST),
    }
}

/// The width and place of the widest gap: how far the middle of an open edge is from the nearest other one.
fn widest_gap(solid: &Solid, open: &[usize]) -> (f64, Vec3) {
    const STEPS: usize = 32;
    let polyline = |&index: &usize| {
        let edge = &solid.edges[index];
        let curve = edge.curve.as_ref()?;
        Some(samples(edge.range, Vec::new(), STEPS, STEPS).into_iter().map(|t| curve.point(t)).collect::<Vec<_>>())
    };
    let lines: Vec<Vec<Vec3>> = open.iter().filter_map(polyline).collect();
    let width = |(index, line): (usize, &Vec<Vec3>)| {
        let middle = line[STEPS / 2];
        let chords =
            lines.iter().enumerate().filter(|&(other, _)| other != index).flat_map(|(_, line)| line.windows(2));
        let to_others = chords.map(|chord| {
            let along = chord[1] - chord[0];
            let share = ((middle - chord[0]).dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
            (chord[0] + share * along - middle).norm()
        });
        // A closed edge may be the whole rim of a hole.
        let across = if (line[0] - line[STEPS]).norm() < (line[0] - line[1]).norm() {
            (line[0] - middle).norm()
        } else {
            f64::INFINITY
        };
        let nearest = to_others.fold(across, f64::min);
        (if nearest.is_finite() { nearest } else { (line[0] - line[STEPS]).norm() }, middle)
    };
    // A sample of the edges keeps the search short when there are very many.
    let widths = lines.iter().enumerate().step_by(lines.len().div_ceil(500).max(1)).map(width);
    widths.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}
