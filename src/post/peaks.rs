//! The search for the largest value of a function over all elements.

use rayon::prelude::*;

use crate::geometry::{TrimmedFace, Vec2, Vec3};
use crate::physics::{Domain, Site, outline_points};
use crate::ranks;
use crate::space::basis_indices;
use crate::system::Spot;

/// How many of the best elements are searched again, more closely.
const FINALISTS: usize = 4;
/// The steps along each axis of that search.
const STEPS: usize = 8;

/// The largest value that was found, and its place.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Found {
    /// The value.
    pub value: f64,
    /// The place.
    pub spot: Spot,
}

/// Where to look in an element.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    /// At the corners and middles of its CAD faces, or of its cell if that is full.
    Corners,
    /// At a lattice on all its faces, or in its cell.
    Lattice,
}

/// The largest of each of some functions. `on_element` makes them for one element.
pub fn highest<const N: usize, F: Fn(&Vec3) -> [f64; N]>(
    domain: &Domain,
    on_element: impl Fn(usize) -> F + Sync,
) -> [Found; N] {
    highest_among(domain, &Vec::from_iter(domain.own_elements()), on_element)
}

/// The same in some of the own elements. If no rank has any, the values are −∞.
pub fn highest_among<const N: usize, F: Fn(&Vec3) -> [f64; N]>(
    domain: &Domain,
    elements: &[usize],
    on_element: impl Fn(usize) -> F + Sync,
) -> [Found; N] {
    let search = |element: usize, look: Look| {
        let functions = on_element(element);
        let mut best = [Found { value: f64::NEG_INFINITY, spot: Spot { element, point: Vec3::zeros() } }; N];
        for point in points(domain.site(element), look) {
            for (best, value) in best.iter_mut().zip(functions(&point)).filter(|(best, value)| *value > best.value) {
                *best = Found { value, spot: Spot { element, point } };
            }
        }
        best
    };
    let rough: Vec<[f64; N]> =
        elements.par_iter().map(|&element| search(element, Look::Corners).map(|found| found.value)).collect();
    std::array::from_fn(|which| {
        let mut order: Vec<usize> = (0..rough.len()).collect();
        let descending = |a: &usize, b: &usize| rough[*b][which].total_cmp(&rough[*a][which]).then(a.cmp(b));
        if order.len() > FINALISTS {
            order.select_nth_unstable_by(FINALISTS - 1, descending);
            order.truncate(FINALISTS);
        }
        let least = ranks::least_of_highest(order.iter().map(|&index| rough[index][which]).collect(), FINALISTS);
        order.retain(|&index| rough[index][which] >= least);
        let closely = order.iter().map(|&index| search(elements[index], Look::Lattice)[which]);
        let higher = |best: Found, other: Found| if other.value > best.value { other } else { best };
        let nowhere =
            Found { value: f64::NEG_INFINITY, spot: Spot { element: ranks::ELSEWHERE, point: Vec3::zeros() } };
        ranks::listed(closely.collect()).into_iter().reduce(higher).unwrap_or(nowhere)
    })
}

fn points(site: Site, look: Look) -> Vec<Vec3> {
    let grid = &site.slice.grid;
    let steps = if look == Look::Lattice { STEPS } else { 1 };
    let mut points = Vec::new();
    for piece in site.pieces() {
        if let Some(lump) = piece.lump.as_ref().filter(|_| !piece.full) {
            for face in lump.faces.iter().filter(|face| look == Look::Lattice || face.cad_face().is_some()) {
                add_face_points(face, steps, &mut points);
            }
        } else {
            let cell = grid.cell_bounds(piece.cell);
            let lattice = basis_indices([0, 1, 2].map(|axis| if axis < grid.dimension { steps } else { 0 }));
            points.extend(lattice.map(|index| cell.at(&index.map(|i| i as f64 / steps as f64).into())));
        }
    }
    points
}

/// Adds `steps` points on each curve around a face, and a lattice inside it, which for one step is its middle.
fn add_face_points(face: &TrimmedFace, steps: usize, points: &mut Vec<Vec3>) {
    let along: Vec<f64> = (0..steps).map(|i| i as f64 / steps as f64).collect();
    points.extend(outline_points(face, &along).into_iter().map(|[at, _]| face.patch.point(at)));
    let [low, high] = face.window();
    if steps == 1 {
        points.extend(Some(0.5 * (low + high)).filter(|&at| face.contains(at)).map(|at| face.patch.point(at)));
    } else {
        let lattice = basis_indices([steps - 1, steps - 1, 0]);
        let inner = lattice.map(|[i, j, _]| low + (high - low).component_mul(&Vec2::new(along[i], along[j])));
        points.extend(inner.filter(|&at| face.contains(at)).map(|at| face.patch.point(at)));
    }
}
