//! From the kernel's lists of numbers to exact solids.
//!
//! A damaged file can make the kernel send anything. So all that later code indexes or loops by is checked here.

use nalgebra::Vector4;

use super::messages::{self, Basis, Formula, Kind};
use super::{loops, periods};
use crate::geometry::exact::{Curve, Edge, EdgeUse, Face, Frame, Knots, Solid, SplineCurve, SplineSurface, Surface};
use crate::geometry::{Origin, Vec3};

/// OpenCASCADE's own limit.
const HIGHEST_DEGREE: usize = 25;

/// The most formulas in a curve or surface. An offset of a swept offset curve has four, and the cost of a point grows
/// severalfold with each offset.
const DEEPEST_NESTING: usize = 6;

const NOT_FINITE: &str = "a curve or surface has numbers that are not finite";
const MALFORMED: &str = "a curve or surface is malformed";

/// A solid with its loops in order. Its faces must stem from the first `cad_faces` of the file, or be caps.
pub fn solid(solid: &messages::Solid, cad_faces: usize) -> Result<Solid, String> {
    if !solid.tolerance.is_finite() {
        return Err("a solid has a tolerance that is not finite".into());
    }
    let edges: Vec<Edge> = solid.edges.iter().map(edge).collect::<Result<_, _>>()?;
    let faces = solid.faces.iter().map(|described| face(described, &edges, cad_faces)).collect::<Result<_, _>>()?;
    let mut decoded = Solid { edges, faces };
    loops::weld(&mut decoded, 2.0 * solid.tolerance);
    Ok(decoded)
}

fn edge(edge: &messages::Edge) -> Result<Edge, String> {
    let curve = curve_over(&edge.curve, edge.range)?;
    if !all_finite(&edge.range) || !all_finite(&edge.ends) {
        return Err("an edge has numbers that are not finite".into());
    }
    let ends = [0, 3].map(|first| Vec3::from_column_slice(&edge.ends[first..first + 3]));
    Ok(Edge { curve, range: edge.range, ends })
}

fn face(face: &messages::Face, edges: &[Edge], cad_faces: usize) -> Result<Face, String> {
    let edge_use = |used: &messages::EdgeUse| {
        let edge = edges.get(used.edge).ok_or("a face has an edge that its solid lacks")?;
        Ok(EdgeUse { edge: used.edge, forward: used.forward, trim: curve_over(&used.trim, edge.range)? })
    };
    let uses = face.uses.iter().map(edge_use).collect::<Result<_, String>>()?;
    let surface = surface(&face.surface)?;
    let origin = match (u32::try_from(face.origin), &surface) {
        (Ok(index), _) if (index as usize) < cad_faces => Origin::Cad(index),
        (Ok(_), _) => return Err("a face stems from one that the file lacks".into()),
        (Err(_), Surface::Plane(Frame { axes: [x, y, _], .. })) => {
            let normal = x.cross(y);
            let axis = normal.iamax();
            Origin::Cap { axis: axis as u8, high: (normal[axis] > 0.0) != face.reversed }
        }
        _ => return Err("a curved face stems from none of the file's faces".into()),
    };
    Ok(Face { surface, reversed: face.reversed, loops: loops::chain(uses, edges), origin })
}

/// The curve of an edge with this range, if it has one.
fn curve_over(formulas: &[Formula], range: [f64; 2]) -> Result<Option<Curve>, String> {
    if formulas.is_empty() {
        return Ok(None);
    }
    let curve = curve(formulas)?;
    if periods::curve_is_overwound(&curve, range) {
        return Err("an edge runs around its curve without end".into());
    }
    Ok(Some(curve))
}

fn curve(formulas: &[Formula]) -> Result<Curve, String> {
    let (formula, rest) = outermost(formulas)?;
    let vector = |index| formula.vector(index);
    Ok(match formula.kind {
        Kind::Line => Curve::Line { origin: vector(0)?, direction: vector(1)? },
        Kind::Ellipse => Curve::Ellipse { center: vector(0)?, axes: [vector(1)?, vector(2)?] },
        Kind::Hyperbola => Curve::Hyperbola { center: vector(0)?, axes: [vector(1)?, vector(2)?] },
        Kind::Parabola => Curve::Parabola { vertex: vector(0)?, axes: [vector(1)?, vector(2)?] },
        Kind::SplineCurve => {
            let knots = formula.knots(0)?;
            let points = formula.points(knots.count())?;
            Curve::Spline(SplineCurve { knots, points })
        }
        Kind::OffsetCurve => {
            Curve::Offset { basis: Box::new(curve(rest)?), distance: formula.number(3)?, normal: vector(0)? }
        }
        _ => return Err("a curve is of an unknown kind".into()),
    })
}

fn surface(formulas: &[Formula]) -> Result<Surface, String> {
    let (formula, rest) = outermost(formulas)?;
    let vector = |index| formula.vector(index);
    let number = |index| formula.number(index);
    Ok(match formula.kind {
        Kind::Plane => Surface::Plane(formula.frame()?),
        Kind::Cone => Surface::Cone { frame: formula.frame()?, radius: number(12)?, angle: number(13)? },
        Kind::Torus => Surface::Torus { frame: formula.frame()?, major: number(12)?, minor: number(13)? },
        Kind::Extrusion => Surface::Extrusion { curve: curve(rest)?, direction: vector(0)? },
        Kind::Revolution => Surface::Revolution { curve: curve(rest)?, origin: vector(0)?, axis: vector(1)? },
        Kind::SplineSurface => {
            let knots = [formula.knots(0)?, formula.knots(1)?];
            let points = formula.points(knots[0].count() * knots[1].count())?;
            Surface::Spline(SplineSurface { knots, points })
        }
        Kind::OffsetSurface => Surface::Offset { basis: Box::new(surface(rest)?), distance: number(0)? },
        _ => return Err("a surface is of an unknown kind".into()),
    })
}

/// The first formula and those that it is built on.
fn outermost(formulas: &[Formula]) -> Result<(&Formula, &[Formula]), &'static str> {
    let (first, rest) = formulas.split_first().filter(|_| formulas.len() <= DEEPEST_NESTING).ok_or(MALFORMED)?;
    if all_finite(&first.numbers) { Ok((first, rest)) } else { Err(NOT_FINITE) }
}

fn all_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}

impl Formula {
    fn number(&self, index: usize) -> Result<f64, &'static str> {
        self.numbers.get(index).copied().ok_or(MALFORMED)
    }

    fn vector(&self, index: usize) -> Result<Vec3, &'static str> {
        self.numbers.get(3 * index..3 * index + 3).map(Vec3::from_column_slice).ok_or(MALFORMED)
    }

    fn frame(&self) -> Result<Frame, &'static str> {
        Ok(Frame { origin: self.vector(0)?, axes: [self.vector(1)?, self.vector(2)?, self.vector(3)?] })
    }

    /// The control points, of which there must be `count`.
    fn points(&self, count: usize) -> Result<Vec<Vector4<f64>>, &'static str> {
        if self.numbers.len() != 4 * count {
            return Err(MALFORMED);
        }
        Ok(self.numbers.chunks_exact(4).map(Vector4::from_column_slice).collect())
    }

    fn knots(&self, direction: usize) -> Result<Knots, &'static str> {
        let &Basis { degree, ref knots, periodic } = self.bases.get(direction).ok_or(MALFORMED)?;
        if !all_finite(knots) {
            return Err(NOT_FINITE);
        }
        if !(1..=HIGHEST_DEGREE).contains(&degree) || knots.len() < 2 * (degree + 1) || !knots.is_sorted() {
            return Err(MALFORMED);
        }
        let decoded = Knots { degree, values: knots.clone(), periodic };
        let [low, high] = decoded.range();
        if low < high { Ok(decoded) } else { Err(MALFORMED) }
    }
}
