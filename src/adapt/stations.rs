//! The points of an element at which its highest stress is sought.

use crate::geometry::{TrimmedFace, Vec2, Vec3};
use crate::physics::{Site, outline_points};
use crate::space::basis_indices;

/// The steps of regula falsi that find where a line leaves the margin.
const SECANTS: usize = 3;

/// A point in the material or on its boundary.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Station {
    /// The point.
    pub point: Vec3,
    /// The index of the CAD face that it lies on, and the outward unit normal there.
    pub side: Option<(usize, Vec3)>,
    /// Whether it is clear of the margin.
    pub is_clear: bool,
}

/// The stations of one element.
#[derive(Default)]
pub struct Stations {
    /// The stations.
    pub list: Vec<Station>,
    /// The largest curvature with which a face is hollow; zero if none is.
    pub hollow: f64,
}

/// How far a point lies beyond the margin, unless all do.
pub type Clearance<'a> = Option<&'a dyn Fn(&Vec3) -> f64>;

/// A point of a line, by its parameters, and its clearance.
type Knot = (Vec3, f64);

impl Stations {
    /// About `steps` points along each side of each face, and those where the lines between them leave the margin.
    pub fn new(site: Site, steps: usize, clearance: Clearance) -> Self {
        let mut stations = Self::default();
        for piece in site.pieces() {
            match &piece.lump {
                Some(lump) => lump.faces.iter().for_each(|face| stations.add_face(face, steps, clearance)),
                None => stations.add_cell(site, steps, clearance),
            }
        }
        stations
    }

    fn add_cell(&mut self, site: Site, steps: usize, clearance: Clearance) {
        let dimension = site.slice.grid.dimension;
        let bounds = &site.element.bounds;
        let unit = |index: [usize; 3]| Vec3::from(index.map(|i| i as f64 / steps as f64));
        for [_, y, z] in basis_indices([0, steps, if dimension == 3 { steps } else { 0 }]) {
            for axis in 0..dimension {
                let place = |x: usize| [[x, y, z], [y, x, z], [y, z, x]][axis];
                let line = (0..=steps).map(|x| bounds.at(&unit(place(x))));
                let knots = with_crossings(line, clearance, axis == 0);
                self.list.extend(knots.into_iter().map(|(point, is_clear)| Station { point, side: None, is_clear }));
            }
        }
    }

    /// The outline and a fan of rays. The outline of a cap lies on other faces, where the traction is known.
    fn add_face(&mut self, face: &TrimmedFace, steps: usize, clearance: Clearance) {
        let along: Vec<f64> = (0..=steps).map(|step| step as f64 / steps as f64).collect();
        let outline: Vec<Vec3> = outline_points(face, &along).iter().map(|[at, _]| at.push(0.0)).collect();
        let center = outline.iter().sum::<Vec3>() / outline.len() as f64;
        let affine = face.patch.is_affine().then(|| face.patch.jet(Vec2::zeros()));
        let point = |at: &Vec3| match affine {
            Some([origin, by_u, by_v]) => origin + at.x * by_u + at.y * by_v,
            None => face.patch.point(at.xy()),
        };
        let on_patch = clearance.map(|clearance| move |at: &Vec3| clearance(&point(at)));
        let on_patch: Clearance = on_patch.as_ref().map(|own| own as _);
        let mut knots = Vec::new();
        for curve in outline.chunks(steps + 1) {
            if face.cad_face().is_some() {
                knots.extend(with_crossings(curve.iter().copied(), on_patch, true));
            }
            for end in &curve[..steps] {
                let ray = with_crossings(along.iter().map(|&share| center.lerp(end, share)), on_patch, true);
                let is_new = |at: &Vec3| at != end && (*at != center || *end == outline[0]);
                knots.extend(ray.into_iter().filter(|(at, _)| is_new(at) && face.contains(at.xy())));
            }
        }
        let first = self.list.len();
        let flat_normal = affine.map(|[_, by_u, by_v]| by_u.cross(&by_v).try_normalize(0.0));
        let station = |(at, is_clear): (Vec3, bool)| {
            let side = match face.cad_face() {
                Some(index) => Some((index, flat_normal.unwrap_or_else(|| face.patch.normal(at.xy()))?)),
                None => None,
            };
            Some(Station { point: point(&at), side, is_clear })
        };
        self.list.extend(knots.into_iter().filter_map(station));
        if face.cad_face().is_some() && affine.is_none() {
            self.hollow = self.hollow.max(hollow(&self.list[first..]));
        }
    }
}

/// The largest curvature, between stations that follow each other, with which their face is hollow.
fn hollow(stations: &[Station]) -> f64 {
    let chords =
        stations.windows(2).filter_map(|pair| Some((pair[1].point - pair[0].point, pair[1].side?.1 - pair[0].side?.1)));
    let longest = chords.clone().map(|(chord, _)| chord.norm()).fold(0.0, f64::max);
    let sound = chords.filter(|(chord, _)| chord.norm() > 1e-4 * longest);
    sound.map(|(chord, turn)| -turn.dot(&chord) / chord.norm_squared()).fold(0.0, f64::max)
}

/// The points where a line leaves the margin, and if wanted its own, each with whether it is clear.
fn with_crossings(line: impl Iterator<Item = Vec3>, clearance: Clearance, keeps_own: bool) -> Vec<(Vec3, bool)> {
    let Some(clearance) = clearance else { return line.filter(|_| keeps_own).map(|at| (at, true)).collect() };
    let mut points = Vec::new();
    let mut before: Option<Knot> = None;
    for knot in line.map(|at| (at, clearance(&at))) {
        if let Some(before) = before.filter(|before| (before.1 < 0.0) != (knot.1 < 0.0)) {
            points.push((crossing([before, knot], clearance), true));
        }
        points.extend(keeps_own.then_some((knot.0, knot.1 >= 0.0)));
        before = Some(knot);
    }
    points
}

fn crossing(mut ends: [Knot; 2], clearance: &dyn Fn(&Vec3) -> f64) -> Vec3 {
    let secant = |[from, to]: [Knot; 2]| from.0.lerp(&to.0, from.1 / (from.1 - to.1));
    for _ in 0..SECANTS {
        let at = secant(ends);
        let own = clearance(&at);
        ends[usize::from((own < 0.0) != (ends[0].1 < 0.0))] = (at, own);
    }
    secant(ends)
}
