//! The integrator for boundaries that are built in code, which it checks first.

use std::array::from_fn;

use super::{Table, area, normal, planar, surface, volume};
use crate::bernstein::Polynomial;
use crate::geometry::{Aabb, Curve, Lump, Origin, Patch, TrimmedFace, Vec2, Vec3};
use crate::{Error, Result};

/// The highest degree of a table along one axis.
pub const HIGHEST_DEGREE: usize = 12;
const HIGHEST_GEOMETRY_DEGREE: usize = 6;
/// The share of a boundary's area by which it may fail to close.
const OPENING: f64 = 1e-6;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Input(complaint())) }
}

fn check_table(frame: &Aabb, degree: &[usize]) -> Result<()> {
    require(degree.iter().all(|&d| d <= HIGHEST_DEGREE), || {
        format!("the degrees {degree:?} go beyond {HIGHEST_DEGREE}")
    })?;
    let sides = frame.size();
    require(sides.iter().take(degree.len()).all(|side| side.is_finite() && *side > 0.0), || {
        "the frame must have a finite, positive length along each axis".into()
    })
}

impl Patch {
    /// The patch with these degrees in u and v, from 1 to 6, and these control points, with v running fastest.
    pub fn new(degree: [usize; 2], points: &[[f64; 3]]) -> Result<Self> {
        require(degree.iter().all(|d| (1..=HIGHEST_GEOMETRY_DEGREE).contains(d)), || {
            format!("a patch has the degrees {degree:?}, but each must be from 1 to {HIGHEST_GEOMETRY_DEGREE}")
        })?;
        let count = (degree[0] + 1) * (degree[1] + 1);
        require(points.len() == count, || {
            format!("a patch of degrees {degree:?} needs {count} points, not {}", points.len())
        })?;
        require(points.as_flattened().iter().all(|x| x.is_finite()), || {
            "a patch has a point that is not finite".into()
        })?;
        let coordinate = |k: usize| Polynomial::new([degree[0], degree[1], 0], points.iter().map(|p| p[k]).collect());
        Ok(Self { coordinates: from_fn(coordinate) })
    }
}

impl Curve {
    /// The curve with these two to seven control points (u, v).
    pub fn new(points: &[[f64; 2]]) -> Result<Self> {
        let most = HIGHEST_GEOMETRY_DEGREE + 1;
        require((2..=most).contains(&points.len()), || {
            format!("a curve needs 2 to {most} points, not {}", points.len())
        })?;
        require(points.as_flattened().iter().all(|x| x.is_finite()), || {
            "a curve has a point that is not finite".into()
        })?;
        Ok(Self { points: points.iter().map(|&point| Vec2::from(point)).collect() })
    }
}

impl TrimmedFace {
    /// The region of a patch that lies to the left of some closed loops, or with no curves the whole patch.
    ///
    /// The loops follow one another, and each curve starts exactly where the one before it in its loop ends.
    pub fn new(patch: Patch, boundary: Vec<Curve>) -> Result<Self> {
        // The first point of the loop under way, and the last so far.
        let mut open: Option<(Vec2, Vec2)> = None;
        for (index, curve) in boundary.iter().enumerate() {
            let [start, .., end] = curve.points[..] else {
                return Err(Error::Input(format!("curve {index} has fewer than two points")));
            };
            let (first, last) = open.unwrap_or((start, start));
            require(start == last, || format!("curve {index} does not start where the one before it ends"))?;
            open = (end != first).then_some((first, end));
        }
        require(open.is_none(), || "the last loop of curves is not closed".into())?;
        let face = Self { patch, boundary, origin: Origin::Cad(0) };
        require(area(&face) >= 0.0, || "the curves run clockwise; the region must lie to their left".into())?;
        Ok(face)
    }

    /// The area. Unlike the moments it is not exact, as its integrand is no polynomial, but good to about ten digits.
    pub fn area(&self) -> f64 {
        area(self)
    }

    /// The integrals of the Bernstein basis of `frame` against each component of n dS, where n is the unit normal.
    pub fn flux_moments(&self, frame: &Aabb, degree: [usize; 3]) -> Result<[Table; 3]> {
        check_table(frame, &degree)?;
        let tables = surface(self, frame, degree, &normal(&self.patch));
        Ok(from_fn(|k| tables[k].clone()))
    }

    /// For a patch in the xy plane whose normal points up, the integrals over the face of the basis in x and y.
    pub fn planar_moments(&self, frame: &Aabb, degree: [usize; 2]) -> Result<Table> {
        check_table(frame, &degree)?;
        Ok(planar(self, frame, degree))
    }
}

impl Lump {
    /// The solid inside some faces. On each, the cross product of the derivatives by u and v must point outward.
    ///
    /// It is an error if the faces' vector areas do not cancel to a millionth, or if they enclose no volume.
    pub fn new(faces: Vec<TrimmedFace>) -> Result<Self> {
        let bounds = faces.iter().fold(Aabb::EMPTY, |all, face| all.union(&face.hull()));
        require(bounds.size().min() > 0.0, || "the faces enclose no volume".into())?;
        let vector_area =
            |face: &TrimmedFace| Ok(Vec3::from(face.flux_moments(&bounds, [0; 3])?.map(|table| table.total())));
        let opening = faces.iter().map(vector_area).sum::<Result<Vec3>>()?.norm();
        require(opening <= OPENING * faces.iter().map(area).sum::<f64>(), || {
            format!("the faces leave an opening of area {opening:.3e}: one is missing or turned inward")
        })?;
        let lump = Self { faces, bounds };
        require(volume(&lump, &bounds, [0; 3]).total() > 0.0, || "the faces' normals point inward".into())?;
        Ok(lump)
    }

    /// The integrals over the solid of the Bernstein basis of `frame`, at degrees up to 12.
    pub fn moments(&self, frame: &Aabb, degree: [usize; 3]) -> Result<Table> {
        check_table(frame, &degree)?;
        Ok(volume(self, frame, degree))
    }

    /// The integral over the solid of a polynomial in x, y and z themselves, of degrees up to 12.
    pub fn integrate(&self, integrand: &Polynomial) -> Result<f64> {
        let table = self.moments(&self.bounds, integrand.degree())?;
        Ok(table.integrate(&integrand.restricted(self.bounds.min.into(), self.bounds.max.into())))
    }
}
