//! The shape of the material around each element, which sets how far a residual reaches.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fitted::wall::{FLARE, OPPOSED, RINGS};
use crate::geometry::{Cell, Vec3};
use crate::physics::{Domain, Sample};
use crate::space::{Space, basis_indices};
use crate::system::System;

/// The shape of the material around an element.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    /// Its thickness.
    pub thickness: f64,
    /// From 0 to 1, how far the element's faces are tied across a narrow gap to others, as at the root of a slit.
    pub weld: f64,
    /// From 0 to 1, how far the element holds a neck that is too short for its cell, as where a hole nears a side.
    pub neck: f64,
}

/// One CAD face on one element, as if it were flat.
struct Facet {
    center: Vec3,
    normal: Vec3,
    area: f64,
    /// Negative where it is hollow.
    curvature: f64,
}

/// The elements that have faces, by their cells.
type CellToElements = FxHashMap<Cell, SmallVec<[usize; 2]>>;

/// The wall around each element, given the elements that touch it.
pub fn walls(system: &System, neighbors: &[SmallVec<[u32; 6]>]) -> Vec<Wall> {
    let space = &system.domain.space;
    let facets: Vec<Vec<Facet>> = system.elements.par_iter().map(|own| facets(&own.measures.samples)).collect();
    let mut cell_to_elements = CellToElements::default();
    for element in (0..facets.len()).filter(|&element| !facets[element].is_empty()) {
        cell_to_elements.entry(space.elements.list[element].cell).or_default().push(element);
    }
    let wall = |(element, thickness): (usize, f64)| Wall {
        thickness,
        weld: weld(space, &facets, &cell_to_elements, element),
        neck: neck(&facets[element], system.elements[element].measures.volume),
    };
    thicknesses(&system.domain, neighbors, &facets).into_par_iter().enumerate().map(wall).collect()
}

fn facets(samples: &[Sample]) -> Vec<Facet> {
    let facet = |samples: &[Sample]| {
        let area: f64 = samples.iter().map(|sample| sample.weight).sum();
        let center = samples.iter().map(|sample| sample.weight / area * sample.point).sum();
        let normal = samples.iter().map(|sample| sample.weight / area * sample.normal).sum();
        let curvature = samples.iter().map(|sample| sample.weight / area * f64::from(sample.curvature)).sum();
        (area > 0.0).then_some(Facet { center, normal, area, curvature })
    };
    samples.chunk_by(|a, b| a.face == b.face).filter_map(facet).collect()
}

fn total_area(facets: &[Facet]) -> f64 {
    facets.iter().map(|facet| facet.area).sum()
}

/// Twice the volume over the area, around each element.
fn thicknesses(domain: &Domain, neighbors: &[SmallVec<[u32; 6]>], facets: &[Vec<Facet>]) -> Vec<f64> {
    let volume = |element: usize| domain.site(element).pieces().map(|piece| piece.volume).sum();
    let mut sums: Vec<[f64; 2]> =
        (0..facets.len()).map(|element| [volume(element), total_area(&facets[element])]).collect();
    for _ in 0..RINGS {
        let spread = |(own, others): (&[f64; 2], &SmallVec<[u32; 6]>)| {
            let others = others.iter().map(|&other| sums[other as usize]);
            others.fold(*own, |sum, other| [sum[0] + other[0], sum[1] + other[1]])
        };
        sums = sums.iter().zip(neighbors).map(spread).collect();
    }
    sums.iter().map(|&[volume, area]| if area > 0.0 { 2.0 * volume.abs() / area } else { f64::INFINITY }).collect()
}

/// How much of an element's faces looks across less than a cell of air at faces that share its functions.
///
/// There the splines hold a gap shut that the load would open like a crack, which costs far more energy than the same
/// residual does on an open face.
fn weld(space: &Space, facets: &[Vec<Facet>], cell_to_elements: &CellToElements, element: usize) -> f64 {
    if facets[element].is_empty() {
        return 0.0;
    }
    let cell = space.elements.list[element].cell;
    let size = space.grid.cell_size(cell.level);
    let shifted = |offset: [usize; 3]| Cell {
        index: [0, 1, 2].map(|k| (cell.index[k] + offset[k] as u32).wrapping_sub(1)),
        ..cell
    };
    let near: SmallVec<[usize; 32]> =
        basis_indices([2; 3]).filter_map(|offset| cell_to_elements.get(&shifted(offset))).flatten().copied().collect();
    let is_tied = |other: usize| space.nodes(other).any(|node| space.nodes(element).any(|own| own == node));
    let closeness = |own: &Facet| {
        let mut best: f64 = 0.0;
        let mut opposite_area = 0.0;
        for &other in &near {
            for facet in facets[other].iter().filter(|facet| facet.normal.dot(&own.normal) < OPPOSED) {
                let across = (facet.center - own.center) / size;
                let gap = across.dot(&own.normal);
                // Each must lie in front of the other, or the two sides of a thin curved wall would pass for a gap.
                if gap > 0.0 && gap < 1.0 && across.dot(&facet.normal) < 0.0 && is_tied(other) {
                    best = best.max(1.0 - gap);
                    opposite_area += facet.area;
                }
            }
        }
        best * own.area.min(opposite_area)
    };
    facets[element].iter().map(closeness).sum::<f64>() / total_area(&facets[element])
}

/// How far a wall between two of an element's faces widens within the element, against its mean thickness.
///
/// Where it widens by more than that, the strain is concentrated on a length that the splines cannot follow. They pass
/// far too much force through the neck, and leave little residual for it.
fn neck(facets: &[Facet], volume: f64) -> f64 {
    let mut most: f64 = 0.0;
    for hollow in facets.iter().filter(|facet| facet.curvature < 0.0) {
        // The mean of the normals is the shorter, the more they turn.
        let squared_length = 12.0 * (1.0 - hollow.normal.norm_squared()) / hollow.curvature.powi(2);
        let is_opposed = |other: &&Facet| other.normal.dot(&hollow.normal) < OPPOSED;
        let others = || facets.iter().filter(is_opposed);
        let area: f64 = others().map(|other| other.area).sum();
        if area > 0.0 {
            let flare = -hollow.curvature - others().map(|other| other.curvature * other.area / area).sum::<f64>();
            let thickness = volume.max(f64::MIN_POSITIVE) / area.min(hollow.area);
            most = most.max(0.5 * flare * squared_length / thickness);
        }
    }
    1.0 / (1.0 + (FLARE / most).powi(3))
}
