//! Triangles on a trimmed face, for pictures and for measuring errors. Moments never come from them.

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::{Patch, TrimmedFace, Vec2, Vec3};

type Mesh = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// No curve, and no direction of a face, is divided further than this.
const MOST_SEGMENTS: f64 = 128.0;
/// How far from the boundary an inner vertex must stay, in steps of the lattice.
const CLEARANCE: f64 = 0.35;

/// How closely straight segments follow a curve or a face.
#[derive(Clone, Copy, Debug)]
pub struct Fineness {
    /// The longest segment.
    pub length: f64,
    /// The furthest that a segment strays.
    pub sag: f64,
    /// The largest turn from one segment to the next, in radians. It keeps small holes round.
    pub angle: f64,
}

/// A triangulated face.
#[derive(Clone, Debug, Default)]
pub struct Facets {
    /// The vertices in the patch's parameters.
    pub parameters: Vec<Vec2>,
    /// The same in space.
    pub points: Vec<Vec3>,
    /// Counterclockwise when seen from outside the material.
    pub triangles: Vec<[u32; 3]>,
}

impl Fineness {
    /// The number of equal steps in [0, 1] that a path needs, judged from five of its points.
    pub fn segments(&self, path: impl Fn(f64) -> Vec3) -> usize {
        let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(path);
        let chords = [0, 1, 2, 3].map(|i| points[i + 1] - points[i]);
        let length: f64 = chords.iter().map(Vec3::norm).sum();
        if length < 1e-3 * self.sag {
            // The directions of a side that has collapsed into a pole are noise.
            return 1;
        }
        let turn = 4.0 / 3.0 * chords.windows(2).map(|pair| pair[0].angle(&pair[1])).sum::<f64>();
        let needed = (length / self.length).max(turn / self.angle).max((length * turn / (8.0 * self.sag)).sqrt());
        (needed.ceil().min(MOST_SEGMENTS) as usize).max(1)
    }

    /// The steps in u and v that a rectangle of a patch needs.
    fn lattice(&self, patch: &Patch, low: Vec2, size: Vec2) -> Vec2 {
        let at = |u: f64, v: f64| patch.point(low + size.component_mul(&Vec2::new(u, v)));
        let most = |count: &dyn Fn(f64) -> usize| count(0.0).max(count(0.5)).max(count(1.0)) as f64;
        let steps = Vec2::new(most(&|v| self.segments(|u| at(u, v))), most(&|u| self.segments(|v| at(u, v))));
        // A saddle is curved although its parameter lines are straight.
        let [a, b, c, d] = [at(0.0, 0.0), at(1.0, 0.0), at(1.0, 1.0), at(0.0, 1.0)];
        let normal = (c - a).cross(&(d - b)).try_normalize(0.0).unwrap_or_default();
        let twist = 0.25 * (a - b + c - d).dot(&normal).abs();
        (steps * (twist / (self.sag * steps.product())).sqrt().max(1.0)).map(|count| count.ceil().min(MOST_SEGMENTS))
    }
}

#[doc(hidden)]
impl TrimmedFace {
    /// A constrained Delaunay triangulation of the face.
    ///
    /// A triangle is kept if the boundary winds around its middle, so loops may touch or cross.
    pub fn facets(&self, fineness: &Fineness) -> Facets {
        let mut outline = self.outline(fineness);
        let Some(&[first, _]) = outline.first() else { return Facets::default() };
        let (low, high) = outline.iter().fold((first, first), |(low, high), [a, _]| (low.inf(a), high.sup(a)));
        let size = high - low;
        if size.min() <= 0.0 {
            return Facets::default();
        }
        // In units of the lattice, round triangles are the ones that follow the surface best.
        let steps = fineness.lattice(&self.patch, low, size);
        let unit = size.component_div(&steps);
        for point in outline.as_flattened_mut() {
            *point = (*point - low).component_div(&unit);
        }
        let mesh = triangulate(&outline, steps);
        let parameters: Vec<Vec2> = mesh.vertices().map(|v| low + plain(v.position()).component_mul(&unit)).collect();
        let triangles = mesh
            .inner_faces()
            .filter(|face| face.area() > 1e-10 && winding(&outline, plain(face.center())) > 0)
            .map(|face| face.vertices().map(|vertex| vertex.index() as u32))
            .collect();
        Facets { points: parameters.iter().map(|at| self.patch.point(*at)).collect(), parameters, triangles }
    }

    /// The boundary as directed segments in the parameter plane.
    pub fn outline(&self, fineness: &Fineness) -> Vec<[Vec2; 2]> {
        let mut outline = Vec::new();
        for curve in self.curves().iter() {
            let needed = fineness.segments(|t| self.patch.point(curve.point(t)));
            // A lens between an arc and its chord would vanish if the arc became one segment.
            let count = if self.boundary.len() <= 2 && curve.points.len() > 2 { needed.max(3) } else { needed };
            let at = |i: usize| curve.point(i as f64 / count as f64);
            outline.extend((0..count).map(|i| [at(i), at(i + 1)]));
        }
        outline
    }
}

fn plain(point: Point2<f64>) -> Vec2 {
    Vec2::new(point.x, point.y)
}

/// Triangulates the ends of the segments and the integer points well inside them.
fn triangulate(outline: &[[Vec2; 2]], steps: Vec2) -> Mesh {
    let mut mesh = Mesh::with_capacity(outline.len(), 3 * outline.len(), 2 * outline.len());
    for [start, _] in outline {
        insert(&mut mesh, *start);
    }
    for i in 1..steps.x as u32 {
        for j in 1..steps.y as u32 {
            let point = Vec2::new(i.into(), j.into());
            if winding(outline, point) > 0 && outline.iter().all(|segment| distance(segment, point) > CLEARANCE) {
                insert(&mut mesh, point);
            }
        }
    }
    for segment in outline {
        constrain(&mut mesh, *segment, 12);
    }
    mesh
}

fn insert(mesh: &mut Mesh, point: Vec2) -> Option<FixedVertexHandle> {
    mesh.insert(spade::mitigate_underflow(Point2::new(point.x, point.y))).ok()
}

/// Makes a segment an edge of the mesh, in halves if it is long or crosses another. The bit around a crossing is left
/// out, since the crossing point itself cannot be computed reliably.
fn constrain(mesh: &mut Mesh, [a, b]: [Vec2; 2], halvings: u32) {
    let (Some(from), Some(to)) = (insert(mesh, a), insert(mesh, b)) else { return };
    let done = from == to || ((b - a).amax() < 1.9 && !mesh.try_add_constraint(from, to).is_empty());
    if !done && halvings > 0 {
        let middle = 0.5 * (a + b);
        constrain(mesh, [a, middle], halvings - 1);
        constrain(mesh, [middle, b], halvings - 1);
    }
}

/// How often closed loops of segments run counterclockwise around a point.
fn winding(outline: &[[Vec2; 2]], point: Vec2) -> i32 {
    let crossing = |[a, b]: &[Vec2; 2]| match (a.y <= point.y, b.y <= point.y) {
        (true, false) if (b - a).perp(&(point - a)) > 0.0 => 1,
        (false, true) if (b - a).perp(&(point - a)) < 0.0 => -1,
        _ => 0,
    };
    outline.iter().map(crossing).sum()
}

fn distance([a, b]: &[Vec2; 2], point: Vec2) -> f64 {
    let along = (point - a).dot(&(b - a)) / (b - a).norm_squared().max(f64::MIN_POSITIVE);
    (a.lerp(b, along.clamp(0.0, 1.0)) - point).norm()
}

impl Facets {
    /// The corners of each triangle.
    pub fn corners(&self) -> impl Iterator<Item = [Vec3; 3]> + '_ {
        self.triangles.iter().map(|triangle| triangle.map(|index| self.points[index as usize]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bernstein::Polynomial;
    use crate::geometry::{Curve, Origin};

    const FINE: Fineness = Fineness { length: 0.2, sag: 1e-4, angle: 0.1 };

    /// The graph of a polynomial over the unit square, trimmed by polygons.
    fn graph(height: Polynomial, loops: &[&[[f64; 2]]]) -> TrimmedFace {
        let side =
            |ring: &[[f64; 2]], i: usize| Curve { points: vec![ring[i].into(), ring[(i + 1) % ring.len()].into()] };
        let ramp = |degree| Polynomial::new(degree, vec![0.0, 1.0]);
        TrimmedFace {
            patch: Patch { coordinates: [ramp([1, 0, 0]), ramp([0, 1, 0]), height] },
            boundary: loops.iter().flat_map(|ring| (0..ring.len()).map(|i| side(ring, i))).collect(),
            origin: Origin::Cad(0),
        }
    }

    fn flat(loops: &[&[[f64; 2]]]) -> TrimmedFace {
        graph(Polynomial::constant(0.0), loops)
    }

    /// The area, counted negative for a triangle that faces down.
    fn area(face: &TrimmedFace) -> f64 {
        let signed = |normal: Vec3| 0.5 * normal.norm().copysign(normal.z);
        face.facets(&FINE).corners().map(|[a, b, c]| signed((b - a).cross(&(c - a)))).sum()
    }

    const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

    #[test]
    fn a_hole_may_touch_the_rim() {
        let face = flat(&[&SQUARE, &[[0.0, 0.5], [0.5, 0.75], [0.5, 0.25]]]);
        assert!((area(&face) - 0.875).abs() < 1e-14);
    }

    #[test]
    fn a_hole_may_cross_the_rim_slightly() {
        let face = flat(&[&SQUARE, &[[-1e-4, 0.5], [0.5, 0.75], [0.5, 0.25]]]);
        assert!((area(&face) - 0.875).abs() < 1e-3);
    }

    #[test]
    fn a_sliver_keeps_its_area_and_an_inverted_one_vanishes() {
        let [a, b, c] = [[0.0, 0.0], [1.0, 0.0], [0.5, 1e-13]];
        assert!((area(&flat(&[&[a, b, c]])) / 5e-14 - 1.0).abs() < 1e-9);
        assert_eq!(area(&flat(&[&[a, c, b]])), 0.0);
        assert_eq!(area(&flat(&[&[a, b]])), 0.0);
    }

    #[test]
    fn a_parabolic_cylinder_has_its_area() {
        let face = graph(Polynomial::new([2, 0, 0], vec![0.0, 0.0, 1.0]), &[]);
        let exact = 0.5 * 5f64.sqrt() + 0.25 * 2f64.asinh();
        assert!((area(&face) / exact - 1.0).abs() < 1e-4);
    }

    #[test]
    fn triangles_stay_near_a_saddle() {
        let face = graph(Polynomial::new([1, 1, 0], vec![0.0, 0.0, 0.0, 1.0]), &[]);
        let middles = face.facets(&FINE).corners().map(|[a, b, c]| (a + b + c) / 3.0).collect::<Vec<_>>();
        assert!(!middles.is_empty() && middles.iter().all(|p| (p.z - p.x * p.y).abs() < 2.0 * FINE.sag));
    }

    #[test]
    fn tangled_loops_cover_no_more_than_the_square() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            // Few distinct coordinates make points coincide and segments overlap, exactly or nearly.
            let mut coordinate = || f64::from(random.u8(0..5)) / 4.0 + [0.0, 1e-16, 1e-9][random.usize(0..3)];
            let ring: Vec<[f64; 2]> = (0..9).map(|_| [coordinate(), coordinate()]).collect();
            assert!((0.0..1.0 + 1e-8).contains(&area(&flat(&[&ring]))));
        }
    }
}
