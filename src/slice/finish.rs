//! From the working geometry to the trimmed Bézier faces of a lump, at the lowest degrees that meet the tolerance.

use super::accuracy::Accuracy;
use super::bezier::{Bezier, span};
use super::chart::{Chart, Net, Rectangle};
use super::divide::Line;
use super::outline::loops;
use super::shell::{Face, NO_FACE, Shell, Support, plane_axes};
use crate::bernstein::Polynomial;
use crate::geometry::{Aabb, Curve, Lump, Origin, Patch, TrimmedFace, Vec2, Vec3};

/// How often a face may be halved to meet the tolerance: only degree 1 comes near it.
const DEPTH: usize = 16;

impl Shell {
    /// The lump that this shell bounds. It is known to lie in `limits`, give or take what its edges show.
    pub fn lump(&self, accuracy: &Accuracy, limits: &Aabb) -> Lump {
        let mut bounds = Aabb::EMPTY;
        for edge in &self.edges {
            for k in 0..3 {
                let [low, high] = edge.curve.hull(k);
                if low < bounds.min[k] || high > bounds.max[k] {
                    let [low, high] = edge.curve.range(k);
                    (bounds.min[k], bounds.max[k]) = (bounds.min[k].min(low), bounds.max[k].max(high));
                }
            }
        }
        let limits = limits.union(&bounds);
        let mut faces = Vec::with_capacity(self.faces.len());
        for index in 0..self.faces.len() {
            self.finish_face(index, accuracy, &mut faces, &mut bounds);
        }
        Lump { faces, bounds: Aabb { min: bounds.min.sup(&limits.min), max: bounds.max.inf(&limits.max) } }
    }

    fn finish_face(&self, index: usize, accuracy: &Accuracy, faces: &mut Vec<TrimmedFace>, bounds: &mut Aabb) {
        let face = &self.faces[index];
        let tolerance_of = |face: &Face| accuracy.finished(face.size, face.gap);
        let mut finisher =
            Finisher { origin: face.origin, degree: accuracy.fit.degree, tolerance: tolerance_of(face), faces, bounds };
        match &face.support {
            Support::Plane { point, normal } => {
                // A plane is exact, and its curves must fit as closely as the faces beyond them.
                let beyond = face.uses.iter().map(|of| self.edge(*of).sides[1 - of.side as usize].face);
                let tolerances =
                    beyond.filter(|&other| other != NO_FACE).map(|other| tolerance_of(&self.faces[other as usize]));
                finisher.tolerance = tolerances.fold(finisher.tolerance, f64::min);
                finisher.plane(point, normal, self.outline(index));
            }
            Support::Curved(curved) => finisher.curved(&curved.chart, self.outline(index), 0),
            Support::Pending => {}
        }
    }
}

/// Turns one working face into finished ones.
struct Finisher<'a> {
    origin: Origin,
    degree: usize,
    tolerance: f64,
    faces: &'a mut Vec<TrimmedFace>,
    /// Grown by any bulge of the face beyond its edges.
    bounds: &'a mut Aabb,
}

impl Finisher<'_> {
    /// A plane becomes a graph over two of the coordinates, which keeps the degrees in the integrator lowest.
    fn plane(&mut self, point: &Vec3, normal: &Vec3, outline: Vec<Bezier<2>>) {
        let [u, v, w] = plane_axes(normal);
        let within = Rectangle::around(&outline);
        if !within.has_area() {
            return;
        }
        let slopes = -Vec2::new(normal[u], normal[v]) / normal[w];
        let height = |unit: Vec2| point[w] + slopes.dot(&(within.at(unit) - Vec2::new(point[u], point[v])));
        let degree = [0, 1].map(|k| usize::from(slopes[k].abs() > 4.0 * f64::EPSILON));
        let stations = |k: usize| if degree[k] == 0 { &[0.5][..] } else { &[0.0, 1.0] };
        let heights =
            stations(0).iter().flat_map(|&s| stations(1).iter().map(move |&t| height(Vec2::new(s, t)))).collect();

        let mut coordinates = [
            (u, Polynomial::new([1, 0, 0], within.range(0).into())),
            (v, Polynomial::new([0, 1, 0], within.range(1).into())),
            (w, Polynomial::new([degree[0], degree[1], 0], heights)),
        ];
        coordinates.sort_by_key(|(axis, _)| *axis);
        let speeds = within.size().component_mul(&slopes.map(|slope| (1.0 + slope * slope).sqrt()));
        self.trim(Patch { coordinates: coordinates.map(|(_, polynomial)| polynomial) }, &outline, &within, &speeds);
    }

    fn curved(&mut self, chart: &Chart, outline: Vec<Bezier<2>>, depth: usize) {
        let within = Rectangle::around(&outline);
        if !within.has_area() {
            return;
        }
        let nets = [0, 1, 2].map(|k| chart.net_over(k, &within));
        let lowered = nets.each_ref().map(|net| net.lowered(self.degree, self.tolerance));
        let losses = lowered.iter().filter_map(|net| net.as_ref().err().copied()).map(Vec2::from);
        if let Some(loss) = losses.reduce(|a, b| a.sup(&b)).filter(|_| depth < DEPTH) {
            let line = Line::halving(loss.imax(), &within, outline.iter().map(Bezier::start));
            if let Some(parts) = line.divide_outline(outline.clone()) {
                return parts.into_iter().for_each(|part| self.curved(chart, part, depth + 1));
            }
        }
        let mut speeds = Vec2::zeros();
        let coordinates = [0, 1, 2].map(|k| {
            let net: &Net = &nets[k];
            let slopes = [net.slopes(0), net.slopes(1)];
            speeds += Vec2::from(slopes.map(|[least, most]| most.max(-least).powi(2)));
            if slopes.iter().all(|&[least, most]| least < -self.tolerance && most > self.tolerance) {
                let [low, high] = net.hull().map(|offset| chart.anchor[k] + offset);
                (self.bounds.min[k], self.bounds.max[k]) = (self.bounds.min[k].min(low), self.bounds.max[k].max(high));
            }
            let net = lowered[k].clone().unwrap_or_else(|_| net.at_degree(net.degree.map(|n| n.min(self.degree))));
            Polynomial::new(
                [net.degree[0], net.degree[1], 0],
                net.entries().map(|offset| chart.anchor[k] + offset).collect(),
            )
        });
        self.trim(Patch { coordinates }, &outline, &within, &speeds.map(f64::sqrt));
    }

    /// Adds the face. `speeds` bounds how far a point of the patch moves for a unit of each parameter.
    fn trim(&mut self, patch: Patch, outline: &[Bezier<2>], within: &Rectangle, speeds: &Vec2) {
        let mut boundary = Vec::with_capacity(outline.len());
        for members in loops(outline) {
            let first = boundary.len();
            for i in members {
                self.lower(outline[i].map(|point| within.unit(point)), speeds, 0, &mut boundary);
            }
            merge_lines(&mut boundary, first, speeds, 1e-4 * self.tolerance);
        }
        let side_of_square = |curve: &Curve| {
            let [low, high] = span(curve.points.iter().flatten().map(|x| x.min(1.0 - x)));
            curve.points.len() == 2 && low.abs().max(high.abs()) < 1e-14
        };
        let enclosed =
            || boundary.iter().map(|curve: &Curve| 0.5 * curve.points[0].perp(&curve.points[1])).sum::<f64>();
        if boundary.len() == 4 && boundary.iter().all(side_of_square) && enclosed() > 0.9 {
            boundary = Vec::new();
        } else if boundary.is_empty() {
            return;
        }
        self.faces.push(TrimmedFace { patch, boundary, origin: self.origin });
    }

    fn lower(&self, mut curve: Bezier<2>, speeds: &Vec2, depth: usize, boundary: &mut Vec<Curve>) {
        let tolerance = if depth < DEPTH / 2 { self.tolerance } else { f64::INFINITY };
        if let Some(lowered) = curve.lowered(self.degree, speeds, tolerance) {
            if lowered.degree() > 1 || lowered.start() != lowered.end() {
                boundary.push(Curve { points: lowered.points.into_vec() });
            }
        } else if depth < DEPTH {
            let after = curve.split_off(0.5);
            self.lower(curve, speeds, depth + 1, boundary);
            self.lower(after, speeds, depth + 1, boundary);
        }
    }
}

/// Joins the straight curves that continue each other in the loop from `first` on, and drops it if nothing is left.
fn merge_lines(boundary: &mut Vec<Curve>, first: usize, speeds: &Vec2, tolerance: f64) {
    let continues = |before: &Curve, after: &Curve| {
        let ([a, b], [_, c]) = (&before.points[..], &after.points[..]) else { return false };
        let step = (b - a).component_mul(speeds);
        let run = (c - a).component_mul(speeds);
        step.perp(&run).abs() <= (tolerance.min(1e-6 * speeds.min())) * run.norm()
    };
    let mut at = first;
    while at < boundary.len() && boundary.len() > first + 1 {
        let next = if at + 1 < boundary.len() { at + 1 } else { first };
        if continues(&boundary[at], &boundary[next]) {
            boundary[next].points[0] = boundary[at].points[0];
            boundary.remove(at);
        } else {
            at += 1;
        }
    }
    if boundary.len() == first + 1 && boundary[first].points.len() == 2 {
        boundary.pop();
    }
}
