//! From an exact solid to the working geometry.

use rayon::prelude::*;

use super::accuracy::Accuracy;
use super::atlas::{Atlas, Oriented, Survey};
use super::bezier::Bezier;
use super::shell::{Curved, Edge, Face, Fault, NO_FACE, Shell, Side, Support, named};
use super::wire::{Flank, Shape, Wire};
use crate::geometry::exact::{self, Solid, Surface};
use crate::geometry::{Aabb, Vec2, Vec3};

/// The place of an edge in a face: the face, the loop, and the position in the loop.
type Place = [usize; 3];

/// An edge, with the places where faces run along it forward and backward.
type Pair = (usize, [Option<Place>; 2]);

/// A box through points of the edges and faces: good for scales, not for containment.
pub fn rough_bounds(solid: &Solid) -> Aabb {
    solid.faces.iter().fold(Aabb::EMPTY, |all, face| all.union(&face_bounds(solid, face)))
}

fn edge_points(edge: &exact::Edge) -> impl Iterator<Item = Vec3> {
    let [from, to] = edge.range;
    let curved = edge.curve.iter().filter(|curve| !matches!(curve, exact::Curve::Line { .. }));
    curved.flat_map(move |curve| [0.25, 0.5, 0.75].map(|t| curve.point(from + t * (to - from)))).chain(edge.ends)
}

fn face_bounds(solid: &Solid, face: &exact::Face) -> Aabb {
    Aabb::around(face.loops.iter().flatten().flat_map(|of| edge_points(&solid.edges[of.edge])))
}

/// The plane of a flat face. Some CAD systems write every plane as a spline, so those are looked at too.
fn plane_of(solid: &Solid, face: &exact::Face, noise: f64) -> Option<Support> {
    let sign = if face.reversed { -1.0 } else { 1.0 };
    match &face.surface {
        Surface::Plane(frame) => {
            // The frame's origin may lie far away, so the plane is anchored beside the face instead.
            let normal = frame.axes[0].cross(&frame.axes[1]).normalize();
            let near = face_bounds(solid, face).center();
            let point = near - normal * normal.dot(&(near - frame.origin));
            Some(Support::Plane { point, normal: sign * normal })
        }
        Surface::Spline(spline) => {
            spline.plane(noise).map(|[point, normal]| Support::Plane { point, normal: sign * normal })
        }
        _ => None,
    }
}

/// Builds the working geometry of a solid.
pub fn prepare(solid: &Solid, accuracy: &Accuracy) -> Result<Shell, Fault> {
    let bare = |face: &exact::Face| Face {
        support: plane_of(solid, face, accuracy.noise).unwrap_or(Support::Pending),
        origin: face.origin,
        size: face_bounds(solid, face).diagonal(),
        gap: 0.0,
        uses: Vec::new(),
    };
    let mut shell = Shell { edges: Vec::new(), faces: solid.faces.iter().map(bare).collect() };

    let pairs = pair_uses(solid, &shell)?;
    let fit = |(edge, places): &Pair| {
        let flanks = [flank(solid, &shell, places[0])?, flank(solid, &shell, places[1])?];
        let size = places.iter().flatten().map(|place| shell.faces[place[0]].size).fold(f64::INFINITY, f64::min);
        let mut segments = Wire { edge: &solid.edges[*edge], flanks }.fit(accuracy, size);
        meet_vertices(&mut segments, solid.edges[*edge].ends, accuracy.finished(size, 0.0));
        Ok(segments)
    };
    let mut runs: Vec<Vec<Edge>> = pairs.par_iter().with_min_len(8).map(fit).collect::<Result<_, Fault>>()?;
    let connectors = close_outlines(solid, &shell, &pairs, &mut runs);
    for edge in runs.into_iter().flatten().chain(connectors) {
        let finite = edge.curve.length().is_finite() && edge.sides.iter().all(|side| side.trim.length().is_finite());
        for side in edge.sides.iter().filter(|side| side.face != NO_FACE) {
            let face = &mut shell.faces[side.face as usize];
            if !(finite && edge.slack.is_finite()) {
                return Err(format!("an edge of {} cannot be evaluated", named(face.origin)));
            }
            face.gap = face.gap.max(edge.slack);
        }
        shell.add_edge(edge);
    }

    let survey = |index: usize| survey(&shell, index, Oriented::of(&solid.faces[index]), accuracy);
    let atlases: Vec<_> = (0..solid.faces.len()).into_par_iter().with_min_len(4).map(survey).collect();
    for (index, atlas) in atlases.into_iter().enumerate() {
        if let Some((atlas, tolerance)) = atlas {
            apply(&mut shell, index, atlas, Oriented::of(&solid.faces[index]), tolerance)?;
        }
    }
    Ok(shell)
}

/// Pairs the uses of each edge. It comes more than once if sheets of the boundary touch along it.
fn pair_uses(solid: &Solid, shell: &Shell) -> Result<Vec<Pair>, Fault> {
    let mut places = vec![[Vec::new(), Vec::new()]; solid.edges.len()];
    for (f, face) in solid.faces.iter().enumerate() {
        for (l, uses) in face.loops.iter().enumerate() {
            for (i, of) in uses.iter().enumerate() {
                places[of.edge][usize::from(!of.forward)].push([f, l, i]);
            }
        }
    }
    let mut pairs = Vec::new();
    for (edge, [forward, backward]) in places.into_iter().enumerate() {
        if solid.edges[edge].curve.is_none() {
            let curved = |place: &Place| matches!(shell.faces[place[0]].support, Support::Pending);
            pairs.extend(forward.into_iter().filter(curved).map(|place| (edge, [Some(place), None])));
            pairs.extend(backward.into_iter().filter(curved).map(|place| (edge, [None, Some(place)])));
        } else if forward.len() == backward.len() {
            pairs.extend(forward.into_iter().zip(backward).map(|(a, b)| (edge, [Some(a), Some(b)])));
        } else {
            let [face, ..] = forward.iter().chain(&backward).next().copied().unwrap_or_default();
            return Err(format!("an edge of {} has no face on its other side", named(solid.faces[face].origin)));
        }
    }
    Ok(pairs)
}

fn flank<'a>(solid: &'a Solid, shell: &Shell, place: Option<Place>) -> Result<Flank<'a>, Fault> {
    let Some([f, l, i]) = place else { return Ok(Flank { face: NO_FACE, shape: Shape::Absent }) };
    let shape = match (&shell.faces[f].support, &solid.faces[f].loops[l][i].trim) {
        (&Support::Plane { point, normal }, _) => Shape::Plane { point, normal },
        (_, Some(trim)) => Shape::Curved { surface: Oriented::of(&solid.faces[f]), trim },
        (_, None) => return Err(format!("an edge of {} has no curve on its surface", named(solid.faces[f].origin))),
    };
    Ok(Flank { face: f as u32, shape })
}

/// Bends the ends of an edge to its vertices. Where they are far apart, only a short stretch is bent.
fn meet_vertices(segments: &mut Vec<Edge>, vertices: [Vec3; 2], tolerance: f64) {
    for (which, vertex) in vertices.into_iter().enumerate() {
        let mut at = which * (segments.len() - 1);
        if segments[at].curve.degree() == 0 {
            return;
        }
        let miss = (segments[at].curve.tip(which) - vertex).norm();
        let share = (20.0 * miss / segments[at].curve.length()).max(1e-3);
        if miss > tolerance && share < 0.25 {
            let after = segments[at].split_off(if which == 0 { share } else { 1.0 - share });
            segments.insert(at + 1, after);
            at += which;
        }
        segments[at].curve.drag(which, vertex);
        segments[at].slack += miss;
    }
}

/// Makes successive trimming curves meet exactly. Where they lie far apart, as beside a pole that has no edge of its
/// own, it returns a connecting edge that is a single point in space.
fn close_outlines(solid: &Solid, shell: &Shell, pairs: &[Pair], runs: &mut [Vec<Edge>]) -> Vec<Edge> {
    let mut found: Vec<(Place, usize, usize)> = Vec::new();
    for (run, (_, places)) in pairs.iter().enumerate() {
        found.extend((0..2).filter_map(|side| Some((places[side]?, run, side))));
    }
    found.retain(|(place, ..)| matches!(shell.faces[place[0]].support, Support::Pending));
    found.sort_unstable();

    let mut connectors = Vec::new();
    for uses in found.chunk_by(|a, b| a.0[..2] == b.0[..2]) {
        let face = uses[0].0[0];
        let surface = Oriented::of(&solid.faces[face]);
        for (&(_, before, side_before), &(_, after, side_after)) in uses.iter().zip(uses.iter().cycle().skip(1)) {
            // The run, its side, which of its ends meets the corner, and the segment there.
            let tips = [(before, side_before, 1 - side_before), (after, side_after, side_after)]
                .map(|(run, side, which)| (run, side, which, which * (runs[run].len() - 1)));
            let trims = tips.map(|(run, side, _, at)| &runs[run][at].sides[side].trim);
            let from: Vec2 = trims[0].tip(tips[0].2);
            let to: Vec2 = trims[1].tip(tips[1].2);
            let vertex = runs[before][tips[0].3].curve.tip(tips[0].2);
            let [_, by_u, by_v] = surface.jet(&from);
            let apart = (to - from).norm();
            let corner = from + 0.5 * (to - from);
            let moved = (to - from).abs().dot(&Vec2::new(by_u.norm(), by_v.norm()));
            let slack = tips.map(|(run, _, _, at)| runs[run][at].slack).into_iter().sum::<f64>();
            if apart <= 1e-6 * trims[0].length().min(trims[1].length()) || apart <= 1e-13 * (1.0 + from.amax()) {
                for (run, side, which, at) in tips {
                    runs[run][at].sides[side].trim.drag(which, corner);
                    runs[run][at].slack += 0.5 * moved;
                }
            } else {
                let sides = [Side::new(face as u32, Bezier::line(from, to)), Side::flat(NO_FACE)];
                let slack = slack.max((surface.point(&corner) - vertex).norm());
                connectors.push(Edge { curve: Bezier::constant(vertex), sides, slack });
            }
        }
    }
    connectors
}

/// The charts of a curved face and their tolerance.
fn survey(shell: &Shell, index: usize, surface: Oriented, accuracy: &Accuracy) -> Option<(Atlas, f64)> {
    let face = &shell.faces[index];
    if !matches!(face.support, Support::Pending) || face.uses.is_empty() {
        return None;
    }
    let mut domain = shell.rectangle(index);
    domain.max = domain.max.sup(&(domain.min + 1e-9 * domain.min.abs().add_scalar(1e-3)));
    let smooth = (0..2).all(|direction| surface.knots(direction, &domain).is_empty());
    let tolerance = accuracy.working(face.size, face.gap, smooth);
    let corners = face.uses.iter().map(|&of| shell.side(of).trim.start()).collect();
    Some((Survey { surface, tolerance, corners }.atlas(domain, 0), tolerance))
}

/// Divides a face as its atlas says.
fn apply(shell: &mut Shell, face: usize, atlas: Atlas, surface: Oriented, tolerance: f64) -> Result<(), Fault> {
    if shell.faces[face].uses.is_empty() {
        return Ok(());
    }
    match atlas {
        Atlas::Chart(chart, error) => {
            if !chart.nets.iter().all(|net| net.entries().all(f64::is_finite)) {
                return Err(format!("{} cannot be evaluated", named(shell.faces[face].origin)));
            }
            let reach = [0, 1, 2].map(|k| chart.nets[k].hull().map(|offset| chart.anchor[k] + offset));
            for i in 0..shell.faces[face].uses.len() {
                let edge = shell.faces[face].uses[i].edge as usize;
                shell.edges[edge].slack += error;
            }
            shell.faces[face].support =
                Support::Curved(Box::new(Curved { chart, tolerance, reach, guides: [None; 3] }));
            Ok(())
        }
        Atlas::Divided(line, halves) => {
            let other = shell.divide(face, line, &|at| surface.point(at), tolerance)?;
            let [lower, upper] = *halves;
            apply(shell, face, lower, surface, tolerance)?;
            apply(shell, other, upper, surface, tolerance)
        }
    }
}
