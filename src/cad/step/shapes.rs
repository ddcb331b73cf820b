//! Points, placements and faces, as far as they must be understood before the kernel reads them.

use rustc_hash::FxHashSet;

use super::entity::{Entity, Id, Value};
use super::exchange::Exchange;
use crate::geometry::Vec3;

/// An origin, and unit vectors at right angles.
#[derive(Clone, Copy)]
pub struct Axes {
    pub origin: Vec3,
    pub x: Vec3,
    pub z: Vec3,
}

impl Axes {
    /// Completes what a file gives, as ISO 10303-42 does.
    pub fn new(origin: Vec3, z: Option<Vec3>, x: Option<Vec3>) -> Option<Self> {
        let z = z.unwrap_or_else(Vec3::z).try_normalize(0.0)?;
        let across = |x: Vec3| (x - z * z.dot(&x)).try_normalize(1e-9 * x.norm());
        let x = [x, Some(Vec3::x()), Some(Vec3::y())].into_iter().flatten().find_map(across)?;
        Some(Self { origin, x, z })
    }

    pub fn y(&self) -> Vec3 {
        self.z.cross(&self.x)
    }

    /// A point's distance from the axis, and its height along it.
    pub fn meridian(&self, point: &Vec3) -> [f64; 2] {
        let arm = point - self.origin;
        [arm.cross(&self.z).norm(), arm.dot(&self.z)]
    }
}

/// Whether a type is that of a solid which the kernel reads.
pub fn is_solid(name: &str) -> bool {
    matches!(name, "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP")
}

pub fn is_face(name: &str) -> bool {
    matches!(name, "ADVANCED_FACE" | "FACE_SURFACE")
}

/// A number as STEP writes it.
pub fn real(number: f64) -> String {
    format!("{number:.17E}")
}

impl Exchange {
    /// The record that a parameter refers to.
    pub fn follow(&self, value: &Value) -> Option<Entity<'_>> {
        self.entity(value.id()?)
    }

    /// A point or a direction in space.
    pub fn vector(&self, value: &Value) -> Option<Vec3> {
        let entity = self.follow(value)?;
        let [list] = entity.last("CARTESIAN_POINT").or(entity.last("DIRECTION"))?;
        let [x, y, z] = list.items() else { return None };
        Some(Vec3::new(x.number()?, y.number()?, z.number()?))
    }

    pub fn axes(&self, value: &Value) -> Option<Axes> {
        let entity = self.follow(value)?;
        if let Some([origin, z]) = entity.last("AXIS1_PLACEMENT") {
            return Axes::new(self.vector(origin)?, self.vector(z), None);
        }
        let [origin, z, x] = entity.last("AXIS2_PLACEMENT_3D")?;
        Axes::new(self.vector(origin)?, self.vector(z), self.vector(x))
    }

    /// Adds a point or a direction.
    pub fn add_vector(&mut self, kind: &str, vector: &Vec3) -> Id {
        self.add(&format!("{kind}('',({},{},{}))", real(vector.x), real(vector.y), real(vector.z)))
    }

    /// Adds what a placement refers to, and gives its body.
    pub fn placement(&mut self, axes: &Axes) -> String {
        let origin = self.add_vector("CARTESIAN_POINT", &axes.origin);
        let [z, x] = [axes.z, axes.x].map(|direction| self.add_vector("DIRECTION", &direction));
        format!("AXIS2_PLACEMENT_3D('',#{origin},#{z},#{x})")
    }

    /// The surface of a face.
    pub fn surface_of(&self, face: Id) -> Option<Id> {
        let face = self.entity(face)?;
        let [surface, _] = face.last_of(is_face)?;
        surface.id()
    }

    /// Puts a face on another surface.
    pub fn set_surface(&mut self, face: Id, surface: Id) {
        if let Some((before, after)) = self.body(face).and_then(|body| body.rsplit_once('#')) {
            let after = after.trim_start_matches(|letter: char| letter.is_ascii_digit());
            self.replace(face, &format!("{before}#{surface}{after}"));
        }
    }

    /// Some points of a face's outline: its vertices, and the middle of each edge that is a circle or an ellipse.
    pub fn outline_points(&self, face: Id) -> Vec<Vec3> {
        const MOST_VISITED: usize = 200;
        let is_topology = |name: &str| is_face(name) || ["BOUND", "LOOP", "EDGE"].iter().any(|own| name.contains(own));
        let mut points = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = vec![face];
        while let Some(id) = open.pop().filter(|_| seen.len() < MOST_VISITED) {
            let Some(entity) = self.entity(id).filter(|_| seen.insert(id)) else { continue };
            points.extend(self.vertex(&entity).or_else(|| self.middle(&entity)));
            if entity.types().any(|name| is_topology(name) && !name.starts_with("BOUNDED")) {
                open.extend(entity.references());
            }
        }
        points
    }

    fn vertex(&self, entity: &Entity) -> Option<Vec3> {
        let [point] = entity.last("VERTEX_POINT")?;
        self.vector(point)
    }

    fn middle(&self, edge: &Entity) -> Option<Vec3> {
        let [start, end, curve, sense] = edge.last("EDGE_CURVE")?;
        let mut curve = self.follow(curve)?;
        if let Some([in_space, _, _]) = curve.last_of(is_surface_curve) {
            curve = self.follow(in_space)?;
        }
        let (axes, radii) = self.conic(&curve)?;
        let angle = |vertex: &Value| {
            let arm = self.vertex(&self.follow(vertex)?)? - axes.origin;
            Some((arm.dot(&axes.y()) / radii[1]).atan2(arm.dot(&axes.x) / radii[0]))
        };
        let [from, to] = if sense.word() == Some("F") { [end, start] } else { [start, end] }.map(angle);
        let middle = 0.5 * (from? + to?) + if to? <= from? { std::f64::consts::PI } else { 0.0 };
        Some(axes.origin + radii[0] * middle.cos() * axes.x + radii[1] * middle.sin() * axes.y())
    }

    /// The axes and half axes of a circle or an ellipse.
    pub fn conic(&self, curve: &Entity) -> Option<(Axes, [f64; 2])> {
        let circle = curve.last("CIRCLE").map(|[axes, radius]| [axes, radius, radius]);
        let [axes, first, second] = circle.or(curve.last("ELLIPSE").map(<[_; 3]>::each_ref))?;
        Some((self.axes(axes)?, [first.number()?, second.number()?]))
    }
}

/// Whether a type is that of a curve in space together with its trimming curves.
pub fn is_surface_curve(name: &str) -> bool {
    matches!(name, "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE")
}
