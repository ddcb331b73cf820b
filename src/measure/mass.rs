//! Volumes, areas, centroids and inertia of uncut solids.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use rayon::prelude::*;
use serde::Serialize;

use crate::geometry::{Aabb, Lump, Part, TrimmedFace, Vec3};
use crate::slice::{self, Fit};
use crate::{Error, Result, moments};

/// A fit that gives six digits of a volume, for thin walls too.
const FIT: Fit = Fit { degree: 5, tolerance: 1e-7 };

/// The mass properties of a part.
#[derive(Clone, Debug)]
pub struct Measures {
    /// Of all bodies, summed as if they were apart.
    pub total: Mass,
    /// Of each of [`Part::bodies`].
    pub bodies: Vec<Mass>,
    /// Of each face of those bodies, by ascending id.
    pub faces: Vec<FaceMeasure>,
}

/// The mass properties of a solid of unit density, in powers of mm.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Mass {
    /// The volume; the area of a sheet.
    pub volume: f64,
    /// The area of the boundary; the perimeter of a sheet.
    pub area: f64,
    /// The centroid.
    pub centroid: [f64; 3],
    /// The inertia tensor about the centroid. Its entry xy is the integral of −xy.
    pub inertia: [[f64; 3]; 3],
}

/// The size and place of a face.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct FaceMeasure {
    /// Its index in [`Part::faces`], plus one.
    pub id: usize,
    /// Its area; the length of a sheet's edge.
    pub area: f64,
    /// A point on it, clear of its edges.
    pub point: [f64; 3],
}

/// The integrals of 1, r and r rᵀ over a solid, where r is measured from some origin.
#[derive(Clone, Copy, Default)]
struct Integrals {
    volume: f64,
    first: Vec3,
    second: Matrix3<f64>,
}

/// Integrates the chosen bodies of a part, without a grid.
pub fn measure(part: &Part) -> Result<Measures> {
    let lumps: Vec<Lump> = part.bodies.par_iter().map(|body| slice::whole(&body.solid, FIT)).collect::<Result<_>>()?;
    let mut bodies = Vec::new();
    let mut faces = Vec::new();
    for (body, lump) in part.bodies.iter().zip(&lumps) {
        let own_faces = measure_faces(lump, part.dimension);
        let mass = measure_solid(lump, own_faces.iter().map(|face| face.area).sum(), part.dimension);
        if !(mass.volume > 0.0 && mass.area.is_finite()) {
            return Err(Error::Failed(format!("the faces of body {} enclose no volume", body.number)));
        }
        bodies.push(mass);
        faces.extend(own_faces);
    }
    faces.sort_by_key(|face| face.id);
    Ok(Measures { total: combine(&bodies), bodies, faces })
}

/// The CAD faces of a lump, by ascending id. Each one's point lies on its largest patch.
pub(crate) fn measure_faces(lump: &Lump, dimension: usize) -> Vec<FaceMeasure> {
    let patches: Vec<_> =
        lump.faces.par_iter().filter_map(|face| Some((face.cad_face()?, moments::area(face), face))).collect();
    let mut faces: BTreeMap<usize, (f64, f64, &TrimmedFace)> = BTreeMap::new();
    for (index, area, patch) in patches {
        let (sum, most, largest) = faces.entry(index).or_insert((0.0, area, patch));
        *sum += area;
        if area > *most {
            (*most, *largest) = (area, patch);
        }
    }
    let describe = |(index, (area, _, largest)): (usize, (f64, f64, &TrimmedFace))| {
        let mut point = largest.patch.point(largest.inner_point());
        if dimension == 2 {
            point.z = 0.0;
        }
        FaceMeasure { id: index + 1, area, point: point.into() }
    };
    faces.into_iter().map(describe).collect()
}

fn measure_solid(lump: &Lump, area: f64, dimension: usize) -> Mass {
    let origin = lump.bounds.center();
    let cones: Vec<Integrals> = lump.faces.par_iter().map(|face| cone(face, &origin)).collect();
    let volume: f64 = cones.iter().map(|cone| cone.volume).sum();
    let offset = cones.iter().map(|cone| cone.first).sum::<Vec3>() / volume;
    let mut spread = cones.iter().map(|cone| cone.second).sum::<Matrix3<f64>>() - volume * offset * offset.transpose();
    let mut centroid = origin + offset;
    if dimension == 2 {
        centroid.z = 0.0;
        spread.row_mut(2).fill(0.0);
        spread.column_mut(2).fill(0.0);
    }
    Mass { volume, area, centroid: centroid.into(), inertia: inertia(spread).into() }
}

/// The signed integrals over the cone from an origin to a face.
///
/// For f homogeneous of degree d in r, div(f r) = (3 + d) f. This needs only total degree 2, so it is far cheaper than
/// a tensor-product table on patches of high degree.
fn cone(face: &TrimmedFace, origin: &Vec3) -> Integrals {
    const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];
    let arm = [0, 1, 2].map(|k| face.patch.coordinates[k].shifted(-origin[k]));
    let normal = moments::normal(&face.patch);
    let flux = &(&(&arm[0] * &normal[0]) + &(&arm[1] * &normal[1])) + &(&arm[2] * &normal[2]);
    let linear = arm.each_ref().map(|coordinate| coordinate * &flux);
    let quadratic = PAIRS.map(|(i, j)| &linear[i] * &arm[j]);
    let weights: Vec<_> = [flux].into_iter().chain(linear).chain(quadratic).collect();
    let tables = moments::surface(face, &Aabb::new([0.0; 3], [1.0; 3]), [0; 3], &weights);
    let mut second = Matrix3::zeros();
    for ((i, j), table) in PAIRS.into_iter().zip(&tables[4..]) {
        (second[(i, j)], second[(j, i)]) = (table.total() / 5.0, table.total() / 5.0);
    }
    Integrals { volume: tables[0].total() / 3.0, first: Vec3::from_fn(|k, _| tables[1 + k].total() / 4.0), second }
}

/// The inertia tensor that belongs to the integral of r rᵀ.
fn inertia(spread: Matrix3<f64>) -> Matrix3<f64> {
    Matrix3::from_diagonal_element(spread.trace()) - spread
}

/// Sums bodies by the parallel axis theorem.
fn combine(bodies: &[Mass]) -> Mass {
    let volume: f64 = bodies.iter().map(|body| body.volume).sum();
    let centroid: Vec3 = bodies.iter().map(|body| body.volume / volume * Vec3::from(body.centroid)).sum();
    let shifted = |body: &Mass| {
        let arm = Vec3::from(body.centroid) - centroid;
        Matrix3::from(body.inertia) + inertia(body.volume * arm * arm.transpose())
    };
    Mass {
        volume,
        area: bodies.iter().map(|body| body.area).sum(),
        centroid: centroid.into(),
        inertia: bodies.iter().map(shifted).sum::<Matrix3<f64>>().into(),
    }
}
