//! The tight box of a solid. The kernel's is padded, and its tighter one is slow and still inexact.

use super::kernel::periods;
use crate::geometry::exact::{Curve, Face, Frame, Solid, Surface};
use crate::geometry::{Aabb, Vec2, Vec3};

/// The least box around a solid. A side within `tolerance` of a planar face parallel to it is put in that plane.
pub fn tight_box(solid: &Solid, tolerance: f64) -> Aabb {
    let mut points = Vec::new();
    for edge in &solid.edges {
        points.extend(edge.ends);
        if let Some(curve) = &edge.curve {
            add_extremes(curve, edge.range, &mut points);
        }
    }
    let mut bounds = Aabb::around(points);
    for face in &solid.faces {
        grow_by_bulges(&mut bounds, solid, face);
    }
    snap_to_planes(bounds, solid, tolerance.min(1e-4 * bounds.diagonal()))
}

/// Parameters across a range: `each` steps between neighboring breaks, and `least` or more in all.
pub fn samples(range: [f64; 2], breaks: Vec<(f64, usize)>, each: usize, least: usize) -> Vec<f64> {
    let steps = each.max(least.div_ceil(breaks.len() + 1));
    let stops: Vec<f64> = [range[0]].into_iter().chain(breaks.into_iter().map(|(t, _)| t)).chain([range[1]]).collect();
    let within = |a: f64, b: f64| (0..steps).map(move |k| a + (b - a) * k as f64 / steps as f64);
    stops.windows(2).flat_map(|span| within(span[0], span[1])).chain([range[1]]).collect()
}

/// Adds the points of a curve at which a coordinate turns back.
fn add_extremes(curve: &Curve, range: [f64; 2], points: &mut Vec<Vec3>) {
    if matches!(curve, Curve::Line { .. }) {
        return;
    }
    let jets: Vec<_> = samples(range, curve.breaks(range), 2, 12).into_iter().map(|t| (t, curve.jet(t))).collect();
    points.extend(jets.iter().map(|(_, [point, _])| point));
    for pair in jets.windows(2) {
        let (start, [_, before]) = pair[0];
        let (end, [_, after]) = pair[1];
        // The bound ignores the noise in a coordinate that is constant.
        let turns = |&k: &usize| before[k] * after[k] < 0.0 && (before[k] - after[k]).abs() > 1e-10 * before.norm();
        for axis in (0..3).filter(turns) {
            let mut low = start;
            let mut high = end;
            // The coordinate's error is the square of the parameter's.
            for _ in 0..28 {
                let middle = 0.5 * (low + high);
                *(if curve.jet(middle)[1][axis] * before[axis] > 0.0 { &mut low } else { &mut high }) = middle;
            }
            points.push(curve.point(0.5 * (low + high)));
        }
    }
}

/// A curved face's boundary in its parameter plane, as short chords.
fn outline(solid: &Solid, face: &Face) -> Vec<[Vec2; 2]> {
    let mut chords = Vec::new();
    for uses in &face.loops {
        let mut corners = Vec::new();
        for used in uses {
            let (Some(trim), range) = (&used.trim, solid.edges[used.edge].range) else { continue };
            let least = if matches!(trim, Curve::Line { .. }) { 1 } else { 24 };
            let first = corners.len();
            corners.extend(samples(range, trim.breaks(range), 1, least).into_iter().map(|t| trim.point(t).xy()));
            if !used.forward {
                corners[first..].reverse();
            }
        }
        chords.extend(corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| [*a, *b]));
    }
    chords
}

fn encloses(outline: &[[Vec2; 2]], at: Vec2) -> bool {
    let crosses =
        |[a, b]: &&[Vec2; 2]| (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x);
    outline.iter().filter(crosses).count() % 2 == 1
}

/// Grows the box to the extremes inside a face. A ruled face has all of its on its edges.
fn grow_by_bulges(bounds: &mut Aabb, solid: &Solid, face: &Face) {
    let surface = &face.surface;
    let hull = match surface {
        Surface::Plane(_) | Surface::Cone { .. } | Surface::Extrusion { .. } => return,
        Surface::Spline(spline) => Aabb::around(spline.points.iter().map(|point| point.xyz() / point.w)),
        Surface::Torus { frame, major, minor } => {
            let half = frame.axes[2].map(|z| major * (1.0 - z * z).max(0.0).sqrt() + minor);
            Aabb { min: frame.origin - half, max: frame.origin + half }
        }
        _ => Aabb::new([f64::NEG_INFINITY; 3], [f64::INFINITY; 3]),
    };
    if bounds.encloses(&hull) {
        return;
    }
    let outline = outline(solid, face);
    let Some(&[first, _]) = outline.first() else { return };
    let (low, high) = outline.iter().fold((first, first), |(low, high), [at, _]| (low.inf(at), high.sup(at)));
    let [us, vs] = [0, 1].map(|k| {
        let range = [low[k], high[k]];
        let overwound = periods::surface_is_overwound(surface, k, range);
        let all = samples(range, if overwound { Vec::new() } else { surface.breaks(k, range) }, 2, 10);
        all.iter().copied().step_by(all.len().div_ceil(64)).chain([high[k]]).collect::<Vec<_>>()
    });
    let points: Vec<Vec3> = us.iter().flat_map(|&u| vs.iter().map(move |&v| surface.point(Vec2::new(u, v)))).collect();
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        for (i, j) in (0..us.len()).flat_map(|i| (0..vs.len()).map(move |j| (i, j))) {
            let limit = sign * bounds.side(axis, sign > 0.0);
            if sign * hull.side(axis, sign > 0.0) <= limit {
                break;
            }
            let height = |i: usize, j: usize| sign * points[i * vs.len() + j][axis];
            let near = |k: usize, count: usize| k.saturating_sub(1)..=(k + 1).min(count - 1);
            let around = near(i, us.len()).flat_map(|a| near(j, vs.len()).map(move |b| height(a, b)));
            let (least, most) = around.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), h| (a.min(h), b.max(h)));
            // Climb from each peak among the samples, if the summit could lie outside the box.
            if height(i, j) < most || most + (most - least) <= limit + 1e-12 * bounds.diagonal() {
                continue;
            }
            let step = (high - low).component_div(&Vec2::new(us.len() as f64, vs.len() as f64));
            let summit = climb(|at| sign * surface.point(at)[axis], Vec2::new(us[i], vs[j]), step, [low, high]);
            if encloses(&outline, summit) {
                *bounds = bounds.union(&Aabb::around([surface.point(summit)]));
            }
        }
    }
}

/// A local maximum in a rectangle, by compass search, which needs no derivatives and does not mind ridges and poles.
fn climb(height: impl Fn(Vec2) -> f64, mut at: Vec2, mut step: Vec2, [low, high]: [Vec2; 2]) -> Vec2 {
    let mut best = height(at);
    let mut halvings = 0;
    for _ in 0..400 {
        let moves = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)].into_iter();
        let tries = moves.map(|(u, v)| (at + Vec2::new(u * step.x, v * step.y)).sup(&low).inf(&high));
        match tries.map(|next| (next, height(next))).find(|&(_, reached)| reached > best) {
            Some(better) => (at, best) = better,
            None if halvings == 28 => break,
            None => (step, halvings) = (0.5 * step, halvings + 1),
        }
    }
    at
}

/// Edges and vertices may stray from their faces, and supports on a side of the box need that side in the face.
fn snap_to_planes(bounds: Aabb, solid: &Solid, tolerance: f64) -> Aabb {
    let mut planes = Aabb::EMPTY;
    for face in &solid.faces {
        let Surface::Plane(Frame { origin, axes: [x, y, _] }) = &face.surface else { continue };
        let normal = x.cross(y);
        let axis = normal.iamax();
        if normal.abs().sum() - normal[axis].abs() < 1e-12 {
            planes.min[axis] = planes.min[axis].min(origin[axis]);
            planes.max[axis] = planes.max[axis].max(origin[axis]);
        }
    }
    let snap = |side: f64, plane: f64| if (side - plane).abs() <= tolerance { plane } else { side };
    Aabb { min: bounds.min.zip_map(&planes.min, snap), max: bounds.max.zip_map(&planes.max, snap) }
}
