//! Exact solids with known measures, built without the kernel.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::{Isometry3, Point3};

use crate::geometry::exact::{Curve, Edge, EdgeUse, Face, Frame, Solid, Surface};
use crate::geometry::{Aabb, Body, FaceLabel, Origin, Part, Vec3};

/// A solid and its closed-form measures.
pub struct Shape {
    pub name: &'static str,
    pub solid: Solid,
    pub volume: f64,
    pub area: f64,
    pub centroid: Vec3,
}

/// Where the shapes, which lie within [-1, 1]³, are put.
#[derive(Clone, Copy)]
pub struct Placement {
    pub scale: f64,
    pub motion: Isometry3<f64>,
}

/// A stretch of a profile in the half plane of radius and height, running anticlockwise round the material.
enum Stretch {
    Line([f64; 2], [f64; 2]),
    /// About a point of a given radius at height 0: that radius, the arc's own, and the range of its angle.
    Arc(f64, f64, [f64; 2]),
}

impl Placement {
    pub fn identity() -> Self {
        Self { scale: 1.0, motion: Isometry3::identity() }
    }

    fn point(&self, x: f64, y: f64, z: f64) -> Vec3 {
        (self.motion * Point3::new(self.scale * x, self.scale * y, self.scale * z)).coords
    }

    fn vector(&self, x: f64, y: f64, z: f64) -> Vec3 {
        self.motion * Vec3::new(x, y, z)
    }

    fn frame(&self, height: f64) -> Frame {
        Frame {
            origin: self.point(0.0, 0.0, height),
            axes: [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| self.motion * axis),
        }
    }

    fn shape(&self, name: &'static str, solid: Solid, volume: f64, area: f64, [x, y, z]: [f64; 3]) -> Shape {
        Shape {
            name,
            solid,
            volume: volume * self.scale.powi(3),
            area: area * self.scale.powi(2),
            centroid: self.point(x, y, z),
        }
    }

    /// Shapes with seams, poles, an apex, tangent sides, a void and a slit.
    pub fn shapes(&self) -> Vec<Shape> {
        use Stretch::{Arc, Line};
        let polygon = |corners: &[[f64; 2]]| corners.windows(2).map(|pair| Line(pair[0], pair[1])).collect::<Vec<_>>();
        let ball = |radius| [Arc(0.0, radius, [-FRAC_PI_2, FRAC_PI_2])];
        let mut hollow = self.revolved(&ball(1.0), Solid::default());
        hollow = self.revolved(&ball(0.125), hollow);
        let void = &mut hollow.faces[1];
        void.reversed = true;
        void.loops[0].reverse();
        void.loops[0].iter_mut().for_each(|of| of.forward = !of.forward);
        let tube = polygon(&[[0.5, -0.5], [1.0, -0.5], [1.0, 0.5], [0.5, 0.5], [0.5, -0.5]]);
        let cone = polygon(&[[0.0, -0.5], [0.5, -0.5], [0.0, 0.5]]);
        let ring = [Arc(0.5, 0.25, [0.0, TAU])];
        let revolved = |profile: &[Stretch]| self.revolved(profile, Solid::default());
        vec![
            self.shape("ball", revolved(&ball(0.5)), PI / 6.0, PI, [0.0; 3]),
            self.shape(
                "hollow ball",
                hollow,
                4.0 / 3.0 * PI * (1.0 - 1.0 / 512.0),
                4.0 * PI * (1.0 + 1.0 / 64.0),
                [0.0; 3],
            ),
            self.shape("tube", revolved(&tube), 0.75 * PI, 4.5 * PI, [0.0; 3]),
            self.shape("cone", revolved(&cone), PI / 12.0, PI * (0.25 + 0.5 * 1.25f64.sqrt()), [0.0, 0.0, -0.25]),
            self.shape("ring", revolved(&ring), PI * PI / 16.0, PI * PI / 2.0, [0.0; 3]),
            self.fork(),
        ]
    }

    /// A block with a slit from x = -0.5 to its end, between y = 0.1 and 0.11.
    pub fn fork(&self) -> Shape {
        let outline =
            [[-1.0, -0.5], [1.0, -0.5], [1.0, 0.1], [-0.5, 0.1], [-0.5, 0.11], [1.0, 0.11], [1.0, 0.5], [-1.0, 0.5]];
        let n = outline.len();
        let corner = |i: usize, z: f64| self.point(outline[i % n][0], outline[i % n][1], z);
        let line = |a: Vec3, b: Vec3| Edge {
            curve: Some(Curve::Line { origin: a, direction: b - a }),
            range: [0.0, 1.0],
            ends: [a, b],
        };
        let mut solid = Solid::default();
        for i in 0..n {
            let [bottom, top] = [-0.5, 0.5].map(|z| line(corner(i, z), corner(i + 1, z)));
            solid.edges.extend([bottom, top, line(corner(i, -0.5), corner(i, 0.5))]);
        }
        let along = |edge, forward| EdgeUse { edge, forward, trim: None };
        for i in 0..n {
            let [x, z] = [(corner(i + 1, 0.5) - corner(i, 0.5)).normalize(), self.vector(0.0, 0.0, 1.0)];
            let uses = vec![
                along(3 * i, true),
                along(3 * ((i + 1) % n) + 2, true),
                along(3 * i + 1, false),
                along(3 * i + 2, false),
            ];
            add_face(
                &mut solid,
                Surface::Plane(Frame { origin: corner(i, 0.5), axes: [x, z, x.cross(&z)] }),
                false,
                uses,
            );
        }
        add_face(&mut solid, Surface::Plane(self.frame(0.5)), false, (0..n).map(|i| along(3 * i + 1, true)).collect());
        add_face(
            &mut solid,
            Surface::Plane(self.frame(-0.5)),
            true,
            (0..n).rev().map(|i| along(3 * i, false)).collect(),
        );
        self.shape("fork", solid, 1.985, 2.0 * 1.985 + 9.0, [-0.015 * 0.25 / 1.985, -0.015 * 0.105 / 1.985, 0.0])
    }

    /// Adds the faces of a profile turned about z. Flat ones are left as cones, which the slicer takes for curved.
    fn revolved(&self, profile: &[Stretch], mut solid: Solid) -> Solid {
        let scale = self.scale;
        let mut circles = Vec::<([f64; 2], usize)>::new();
        let x = self.vector(1.0, 0.0, 0.0);
        let z = self.vector(0.0, 0.0, 1.0);
        for stretch in profile {
            let (surface, curve, range, ends) = match *stretch {
                Stretch::Line(a, b) => {
                    let angle = (b[0] - a[0]).atan2(b[1] - a[1]);
                    let seam = Curve::Line {
                        origin: self.point(a[0], 0.0, a[1]),
                        direction: angle.sin() * x + angle.cos() * z,
                    };
                    let length = scale * (b[0] - a[0]).hypot(b[1] - a[1]);
                    (
                        Surface::Cone { frame: self.frame(a[1]), radius: scale * a[0], angle },
                        seam,
                        [0.0, length],
                        [a, b],
                    )
                }
                Stretch::Arc(major, minor, range) => {
                    let seam = Curve::Ellipse {
                        center: self.point(major, 0.0, 0.0),
                        axes: [x, z].map(|axis| scale * minor * axis),
                    };
                    let ends = range.map(|v| [major + minor * v.cos().round(), minor * v.sin().round() + 0.0]);
                    (
                        Surface::Torus { frame: self.frame(0.0), major: scale * major, minor: scale * minor },
                        seam,
                        range,
                        ends,
                    )
                }
            };
            let vertices = ends.map(|[radius, height]| self.point(radius, 0.0, height));
            let [low, high] = [0, 1].map(|k| {
                if let Some(&(_, edge)) = circles.iter().find(|(at, _)| *at == ends[k]) {
                    return edge;
                }
                let [radius, height] = ends[k];
                let axes = [x, z.cross(&x)].map(|axis| scale * radius * axis);
                let curve = (radius > 0.0).then(|| Curve::Ellipse { center: self.point(0.0, 0.0, height), axes });
                solid.edges.push(Edge { curve, range: [0.0, TAU], ends: [vertices[k]; 2] });
                circles.push((ends[k], solid.edges.len() - 1));
                solid.edges.len() - 1
            });
            solid.edges.push(Edge { curve: Some(curve), range, ends: vertices });
            let seam = solid.edges.len() - 1;
            let along = |edge, forward, origin: Vec3, direction| EdgeUse {
                edge,
                forward,
                trim: Some(Curve::Line { origin, direction }),
            };
            let uses = vec![
                along(low, true, range[0] * Vec3::y(), Vec3::x()),
                along(seam, true, TAU * Vec3::x(), Vec3::y()),
                along(high, false, range[1] * Vec3::y(), Vec3::x()),
                along(seam, false, Vec3::zeros(), Vec3::y()),
            ];
            add_face(&mut solid, surface, false, uses);
        }
        solid
    }
}

fn add_face(solid: &mut Solid, surface: Surface, reversed: bool, uses: Vec<EdgeUse>) {
    solid.faces.push(Face { surface, reversed, loops: vec![uses], origin: Origin::Cad(solid.faces.len() as u32) });
}

impl Shape {
    /// The shape as a part that lies in a box.
    pub fn part(&self, bounds: Aabb) -> Part {
        let label = FaceLabel { body: 1, kind: "face".into(), radius: None, name: None, color: None, whole: None };
        Part {
            dimension: 3,
            unit: "mm".into(),
            bounds,
            faces: vec![label; self.solid.faces.len()],
            bodies: vec![Body { number: 1, name: None, aliases: Vec::new(), solid: self.solid.clone() }],
            reshaped: None,
            is_united: false,
            tolerance: 0.0,
            warnings: Vec::new(),
            native: Vec::new(),
            rough_volumes: Vec::new(),
        }
    }
}
