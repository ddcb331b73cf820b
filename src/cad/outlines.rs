//! Finds faces whose outlines cross, so that some area counts twice or as less than nothing.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::bounds::samples;
use crate::geometry::exact::{Curve, EdgeUse, Face, Solid, Surface};
use crate::geometry::{Vec2, Vec3};

/// The least chords that stand for a curved edge.
const CHORDS: usize = 16;
/// An overlap counts if it is deeper than this many of the file's tolerances, and than what the chords cut off.
const TOLERANCES: f64 = 10.0;
/// And than this share of the face's size.
const SHARE_OF_FACE: f64 = 1e-4;
/// How many chords after a crossing are looked at, for a point that lies deep in the overlap.
const FOLLOWED: usize = 8;
/// How many crossings are looked at in one face. It keeps the time in proportion to the edges.
const MOST_CROSSINGS: usize = 64;

/// A straight stretch of an outline, in a plane whose lengths are about those on the face.
struct Chord {
    ends: [Vec2; 2],
    /// How far the edge strays from it.
    sag: f64,
    /// Where it starts in space.
    point: Vec3,
}

/// The first face whose outlines cross, and a point of the overlap.
pub fn crossing(solid: &Solid, tolerance: f64) -> Option<(&Face, Vec3)> {
    solid
        .faces
        .par_iter()
        .with_min_len(16)
        .find_map_first(|face| Some((face, overlap(&chords(solid, face), tolerance)?)))
}

fn chords(solid: &Solid, face: &Face) -> Vec<Chord> {
    let place = |used: &EdgeUse, t: f64| match (&used.trim, &face.surface, &solid.edges[used.edge].curve) {
        (Some(trim), ..) => trim.point(t).xy(),
        (None, Surface::Plane(frame), Some(curve)) => {
            let arm = curve.point(t) - frame.origin;
            Vec2::new(arm.dot(&frame.axes[0]), arm.dot(&frame.axes[1]))
        }
        _ => Vec2::zeros(),
    };
    let uses = || face.loops.iter().flatten();
    let speeds = |used: &EdgeUse| {
        let [from, to] = solid.edges[used.edge].range;
        let [_, by_u, by_v] = face.surface.jet(place(used, 0.5 * (from + to)));
        Vec2::new(by_u.norm(), by_v.norm())
    };
    // Mirroring a reversed face makes every outline run anticlockwise.
    let sign = Vec2::new(if face.reversed { -1.0 } else { 1.0 }, 1.0);
    let scale = (uses().map(speeds).sum::<Vec2>() / uses().count() as f64).component_mul(&sign);

    let mut chords: Vec<Chord> = Vec::new();
    for uses in &face.loops {
        let first = chords.len();
        for used in uses {
            let edge = &solid.edges[used.edge];
            let Some(curve) = used.trim.as_ref().or(edge.curve.as_ref()) else { continue };
            let least = if matches!(curve, Curve::Line { .. }) { 1 } else { CHORDS };
            let mut stops = samples(edge.range, curve.breaks(edge.range), 1, least);
            if !used.forward {
                stops.reverse();
            }
            chords.extend(stops.windows(2).map(|pair| {
                let [start, middle, end] =
                    [pair[0], 0.5 * (pair[0] + pair[1]), pair[1]].map(|t| place(used, t).component_mul(&scale));
                let sag = (middle - start).perp(&(end - start).try_normalize(0.0).unwrap_or_default()).abs();
                let point = edge.curve.as_ref().map_or(edge.ends[0], |curve| curve.point(pair[0]));
                Chord { ends: [start, end], sag, point }
            }));
        }
        for index in first..chords.len() {
            chords[index].ends[1] = chords.get(index + 1).unwrap_or(&chords[first]).ends[0];
        }
    }
    chords
}

/// A point where the outlines do not have material on their left and none on their right.
fn overlap(chords: &[Chord], tolerance: f64) -> Option<Vec3> {
    if chords.len() < 4 || !chords.iter().all(|chord| chord.ends[0].iter().all(|x| x.abs() < 1e100)) {
        return None;
    }
    let line = |chord: &Chord| Line::new(chord.ends[0].into(), chord.ends[1].into());
    let entries = chords.iter().enumerate().map(|(index, chord)| GeomWithData::new(line(chord), index));
    let tree: RTree<GeomWithData<Line<[f64; 2]>, usize>> = RTree::bulk_load(entries.collect());
    let whole = tree.root().envelope();
    let size = (Vec2::from(whole.upper()) - Vec2::from(whole.lower())).norm();
    let least_depth = (TOLERANCES * tolerance).max(SHARE_OF_FACE * size);

    let is_crossed = |index: &usize| {
        let mut near = tree.locate_in_envelope_intersecting(&line(&chords[*index]).envelope());
        near.any(|other| cross(&chords[*index], &chords[other.data]))
    };
    let winding = |at: Vec2| -> i32 {
        let ray = AABB::from_corners(at.into(), [whole.upper()[0].max(at.x), at.y]);
        let turn = |[a, b]: [Vec2; 2]| match (a.y > at.y, b.y > at.y, (b - a).perp(&(at - a)) > 0.0) {
            (false, true, true) => 1,
            (true, false, false) => -1,
            _ => 0,
        };
        tree.locate_in_envelope_intersecting(&ray).map(|entry| turn(chords[entry.data].ends)).sum()
    };
    let is_wrong = |at: Vec2, depth: f64| {
        let mut nearest = tree.nearest_neighbor_iter(&at.into()).take(2 * FOLLOWED);
        let is_clear = |entry: &GeomWithData<Line<[f64; 2]>, usize>| {
            entry.geom().distance_2(&at.into()).sqrt() > 0.5 * depth + chords[entry.data].sag
        };
        !(0..=1).contains(&winding(at)) && nearest.all(is_clear)
    };
    let crossed = (0..chords.len()).filter(is_crossed).take(MOST_CROSSINGS);
    let mut suspects = crossed.flat_map(|index| chords.iter().skip(index.saturating_sub(FOLLOWED)).take(2 * FOLLOWED));
    let borders_overlap = |chord: &&Chord| {
        let [start, end] = chord.ends;
        let depth = least_depth + 3.0 * chord.sag;
        let left = depth * Vec2::new(start.y - end.y, end.x - start.x).try_normalize(0.0).unwrap_or_default();
        let mut points = [0.02, 0.25, 0.5, 0.75, 0.98].into_iter().map(|share| start.lerp(&end, share));
        points.any(|at| is_wrong(at + left, depth) || is_wrong(at - left, depth))
    };
    suspects.find(borders_overlap).map(|chord| chord.point)
}

/// Whether two chords that do not follow each other have a point in common.
fn cross(a: &Chord, b: &Chord) -> bool {
    let straddles = |[start, end]: [Vec2; 2], others: [Vec2; 2]| {
        others.map(|other| (end - start).perp(&(other - start))).iter().product::<f64>() <= 0.0
    };
    let are_linked = a.ends == b.ends || a.ends[1] == b.ends[0] || a.ends[0] == b.ends[1];
    !are_linked && straddles(a.ends, b.ends) && straddles(b.ends, a.ends)
}
