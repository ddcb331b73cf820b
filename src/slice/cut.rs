//! Cutting a closed shell by an axis plane into two closed shells.
//!
//! Each edge is crossed with the plane once, for both its faces. Round any face the boundary then leaves the lower side
//! as often as it enters it, so joining exits to entries closes both parts of the face, and the joins close into the
//! cap. None of that depends on rounding or on gaps in the file; they only affect how flat the joins lie.

use std::sync::Arc;

use super::bezier::{self, Bezier, above};
use super::divide::Line;
use super::guide::Guide;
use super::section::{Station, Tracer};
use super::shell::{Edge, Face, Fault, NO_FACE, Shell, Side, Support, named, successive};
use crate::geometry::{Origin, Vec2, Vec3};

/// Where the boundary of a face passes through the plane.
struct Crossing {
    face: u32,
    /// Whether it leaves the lower side here.
    exit: bool,
    order: f64,
    station: Station,
    slack: f64,
}

/// How often one cut may divide one face. A crest that runs slantwise through a chart needs the most.
const DIVISIONS: usize = 2000;

impl Shell {
    /// The parts below and above a plane.
    pub fn cut(mut self, axis: usize, level: f64) -> Result<[Shell; 2], Fault> {
        for face in 0..self.faces.len() {
            self.find_guides(face, axis, level)?;
        }
        let Shell { edges, mut faces } = self;
        let caps = [true, false].map(|high| {
            faces.push(cap(axis, level, high));
            faces.len() as u32 - 1
        });
        let mut parts = [0, 1].map(|_| Shell { edges: Vec::with_capacity(edges.len() / 2 + 12), faces: Vec::new() });
        let mut known = [0, 1].map(|_| vec![NO_FACE; faces.len()]);
        let mut keep = |edge: Edge, upper: bool| {
            parts[usize::from(upper)].adopt(edge, &faces, &mut known[usize::from(upper)]);
        };

        let mut crossings = Vec::new();
        for mut edge in edges {
            let heights = edge.curve.heights(axis, level);
            let mut upper = above(heights[0]);
            for t in successive(&bezier::crossings(&heights)) {
                let mut after = edge.split_off(t);
                (edge.curve.tip_mut(1)[axis], after.curve.tip_mut(0)[axis]) = (level, level);
                for (k, side) in edge.sides.iter().enumerate() {
                    let station = (side.trim.end(), edge.curve.end());
                    let order = order(&faces[side.face as usize], axis, &station);
                    crossings.push(Crossing {
                        face: side.face,
                        exit: upper == (k == 1),
                        order,
                        station,
                        slack: edge.slack,
                    });
                }
                keep(std::mem::replace(&mut edge, after), upper);
                upper = !upper;
            }
            keep(edge, upper);
        }

        crossings.sort_by(|a, b| (a.face, a.exit).cmp(&(b.face, b.exit)).then(a.order.total_cmp(&b.order)));
        for on_face in crossings.chunk_by(|a, b| a.face == b.face) {
            let index = on_face[0].face;
            let face = &faces[on_face[0].face as usize];
            let (entries, exits) = on_face.split_at(on_face.partition_point(|crossing| !crossing.exit));
            if entries.len() != exits.len() {
                return Err(format!("the outline of {} is open", named(face.origin)));
            }
            for (exit, entry) in exits.iter().zip(entries).filter(|(a, b)| a.station != b.station) {
                join(face, axis, level, [exit, entry], &mut |curve, trim, slack| {
                    let sides = [Side::new(index, trim.clone()), Side::flat(caps[0])];
                    keep(Edge { curve: curve.clone(), sides, slack }, false);
                    keep(Edge { curve, sides: [Side::flat(caps[1]), Side::new(index, trim)], slack }, true);
                })?;
            }
        }
        Ok(parts)
    }

    /// Divides a face until each part that the plane meets has a guide.
    fn find_guides(&mut self, face: usize, axis: usize, level: f64) -> Result<(), Fault> {
        let mut waiting = smallvec::SmallVec::<[usize; 8]>::from_slice(&[face]);
        let mut divisions = 0;
        while let Some(face) = waiting.pop() {
            let Support::Curved(curved) = &self.faces[face].support else { continue };
            if curved.guides[axis].is_some() || self.faces[face].uses.is_empty() {
                continue;
            }
            // The edges count too, since a gap may put them on the other side of the plane from their face.
            let edges = bezier::span(self.faces[face].uses.iter().flat_map(|&of| self.edge(of).curve.hull(axis)));
            let crossed = above(edges[0] - level) != above(edges[1] - level);
            let margin = 0.5 * curved.tolerance;
            let meets = |[low, high]: [f64; 2]| crossed || (low + margin < level && level < high - margin);
            if !meets(curved.reach[axis]) {
                continue;
            }
            let chart = Arc::clone(&curved.chart);
            let tolerance = curved.tolerance;
            let within = self.rectangle(face);
            let net = chart.net_over(axis, &within);
            let reach = net.hull().map(|offset| chart.anchor[axis] + offset);
            // A bump that is lower than the face's gaps, and that no edge confirms, is not worth chasing for long.
            let slack = self.faces[face].uses.iter().map(|&of| self.edge(of).slack).fold(0.0, f64::max);
            let flatness = tolerance.max(0.1 * slack) * (1 << (divisions / 100).min(16)) as f64;
            let guide = if within.has_area() { Guide::find(&net, within, flatness) } else { Ok(Guide::level(within)) };
            if let Support::Curved(curved) = &mut self.faces[face].support {
                (curved.reach[axis], curved.guides[axis]) = (reach, guide.ok());
            }
            if let (Err(direction), true) = (guide, meets(reach)) {
                divisions += 1;
                if divisions > DIVISIONS {
                    return Err(format!("the section of {} is too intricate", named(self.faces[face].origin)));
                }
                let corners = self.faces[face].uses.iter().map(|&of| self.side(of).trim.start());
                let line = Line::halving(direction, &within, corners);
                waiting.extend([face, self.divide(face, line, &|at| chart.point(at), tolerance)?]);
            }
        }
        Ok(())
    }
}

fn cap(axis: usize, level: f64, high: bool) -> Face {
    let up = Vec3::ith(axis, 1.0);
    Face {
        support: Support::Plane { point: level * up, normal: if high { up } else { -up } },
        origin: Origin::Cap { axis: axis as u8, high },
        size: f64::INFINITY,
        gap: 0.0,
        uses: Vec::new(),
    }
}

/// A number that orders a face's crossings along its section.
fn order(face: &Face, axis: usize, (at, point): &Station) -> f64 {
    match &face.support {
        Support::Plane { normal, .. } => {
            let along = Vec3::ith(axis, 1.0).cross(normal);
            if along.amax() > 1e-12 { along.dot(point) } else { point[(axis + 1) % 3] }
        }
        Support::Curved(curved) => curved.guides[axis].map_or(at.x, |guide| guide.order(at)),
        Support::Pending => 0.0,
    }
}

/// Gives `emit` the edges from an exit to an entry.
fn join(
    face: &Face,
    axis: usize,
    level: f64,
    ends: [&Crossing; 2],
    emit: &mut dyn FnMut(Bezier<3>, Bezier<2>, f64),
) -> Result<(), Fault> {
    let stations = ends.map(|end| end.station);
    let Support::Curved(curved) = &face.support else {
        let slack = ends[0].slack.max(ends[1].slack);
        emit(Bezier::line(stations[0].1, stations[1].1), Bezier::constant(Vec2::zeros()), slack);
        return Ok(());
    };
    // Without a guide, the crossings come from an edge that a neighbor's division left grazing the plane.
    let guide = curved.guides[axis].unwrap_or(Guide::level(curved.chart.domain));
    let allowed = 4.0 * (face.gap + ends[0].slack + ends[1].slack) + 100.0 * curved.tolerance;
    let mut worst = 0.0f64;
    let tracer = Tracer { chart: &curved.chart, guide, axis, level, tolerance: curved.tolerance };
    tracer.trace(stations, &mut |curve, trim, slack| {
        worst = if slack <= worst { worst } else { slack };
        emit(curve, trim, slack);
    });
    if worst <= allowed {
        return Ok(());
    }
    let [x, y, z] = stations[0].1.into();
    Err(format!(
        "a section of {} near ({x:.6}, {y:.6}, {z:.6}) strays {worst:.1e} mm from its plane",
        named(face.origin)
    ))
}
