//! From the bridge's lists of numbers to exact solids.

use nalgebra::Vector4;

use super::bridge::{self, Formula, Kind};
use super::loops;
use crate::geometry::exact::{Curve, Edge, EdgeUse, Face, Frame, Knots, Solid, SplineCurve, SplineSurface, Surface};
use crate::geometry::{Origin, Vec3};

/// A solid with its loops in order.
pub fn solid(solid: &bridge::Solid) -> Result<Solid, String> {
    let edge = |edge: &bridge::Edge| {
        let ends = [0, 3].map(|first| Vec3::from_column_slice(&edge.ends[first..first + 3]));
        Ok(Edge { curve: optional_curve(&edge.curve)?, range: edge.range, ends })
    };
    let edges: Vec<Edge> = solid.edges.iter().map(edge).collect::<Result<_, String>>()?;
    let faces = solid.faces.iter().map(|described| face(described, &edges)).collect::<Result<_, _>>()?;
    let mut decoded = Solid { edges, faces };
    loops::weld(&mut decoded, 2.0 * solid.tolerance);
    Ok(decoded)
}

fn face(face: &bridge::Face, edges: &[Edge]) -> Result<Face, String> {
    let edge_use = |used: &bridge::EdgeUse| {
        Ok(EdgeUse { edge: used.edge, forward: used.forward, trim: optional_curve(&used.trim)? })
    };
    let uses = face.uses.iter().map(edge_use).collect::<Result<_, String>>()?;
    let surface = surface(&face.surface)?;
    let origin = match (u32::try_from(face.origin), &surface) {
        (Ok(index), _) => Origin::Cad(index),
        (Err(_), Surface::Plane(Frame { axes: [x, y, _], .. })) => {
            let normal = x.cross(y);
            let axis = normal.iamax();
            Origin::Cap { axis: axis as u8, high: (normal[axis] > 0.0) != face.reversed }
        }
        _ => return Err("a curved face stems from none of the file's faces".into()),
    };
    Ok(Face { surface, reversed: face.reversed, loops: loops::chain(uses, edges), origin })
}

fn optional_curve(formulas: &[Formula]) -> Result<Option<Curve>, String> {
    (!formulas.is_empty()).then(|| curve(formulas)).transpose()
}

fn curve(formulas: &[Formula]) -> Result<Curve, String> {
    let (formula, rest) = outermost(formulas)?;
    let vector = |index| formula.vector(index);
    Ok(match formula.kind {
        Kind::Line => Curve::Line { origin: vector(0), direction: vector(1) },
        Kind::Ellipse => Curve::Ellipse { center: vector(0), axes: [1, 2].map(vector) },
        Kind::Hyperbola => Curve::Hyperbola { center: vector(0), axes: [1, 2].map(vector) },
        Kind::Parabola => Curve::Parabola { vertex: vector(0), axes: [1, 2].map(vector) },
        Kind::SplineCurve => Curve::Spline(SplineCurve { knots: formula.knots(0), points: formula.points() }),
        Kind::OffsetCurve => {
            Curve::Offset { basis: Box::new(curve(rest)?), distance: formula.numbers[3], normal: vector(0) }
        }
        _ => return Err("a curve is of an unknown kind".into()),
    })
}

fn surface(formulas: &[Formula]) -> Result<Surface, String> {
    let (formula, rest) = outermost(formulas)?;
    let (vector, numbers) = (|index| formula.vector(index), &formula.numbers);
    let frame = || Frame { origin: vector(0), axes: [1, 2, 3].map(vector) };
    Ok(match formula.kind {
        Kind::Plane => Surface::Plane(frame()),
        Kind::Cone => Surface::Cone { frame: frame(), radius: numbers[12], angle: numbers[13] },
        Kind::Torus => Surface::Torus { frame: frame(), major: numbers[12], minor: numbers[13] },
        Kind::Extrusion => Surface::Extrusion { curve: curve(rest)?, direction: vector(0) },
        Kind::Revolution => Surface::Revolution { curve: curve(rest)?, origin: vector(0), axis: vector(1) },
        Kind::SplineSurface => {
            Surface::Spline(SplineSurface { knots: [formula.knots(0), formula.knots(1)], points: formula.points() })
        }
        Kind::OffsetSurface => Surface::Offset { basis: Box::new(surface(rest)?), distance: numbers[0] },
        _ => return Err("a surface is of an unknown kind".into()),
    })
}

/// The first formula and those that it is built on.
fn outermost(formulas: &[Formula]) -> Result<(&Formula, &[Formula]), String> {
    let finite = |(first, _): &(&Formula, _)| first.numbers.iter().all(|number| number.is_finite());
    formulas.split_first().filter(finite).ok_or_else(|| "a curve or surface has numbers that are not finite".into())
}

impl Formula {
    fn vector(&self, index: usize) -> Vec3 {
        Vec3::from_column_slice(&self.numbers[3 * index..3 * index + 3])
    }

    fn points(&self) -> Vec<Vector4<f64>> {
        self.numbers.chunks_exact(4).map(Vector4::from_column_slice).collect()
    }

    fn knots(&self, direction: usize) -> Knots {
        let basis = &self.bases[direction];
        Knots { degree: basis.degree, values: basis.knots.clone(), periodic: basis.periodic }
    }
}
