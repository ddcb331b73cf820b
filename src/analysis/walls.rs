//! The shape of the material around each element, which sets how far a residual reaches.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::model::Model;
use crate::geometry::{Cell, Vec3};
use crate::physics::{Operators, Wall};
use crate::space::{Element, basis_indices};

/// Two faces are across from each other if the cosine between their normals is under this.
const OPPOSED: f64 = -0.8;

/// One CAD face on one element, as if it were flat.
struct Facet {
    center: Vec3,
    normal: Vec3,
    area: f64,
}

/// The wall around each element, given the elements that touch it.
pub(super) fn walls(model: &Model, neighbors: &[SmallVec<[u32; 6]>]) -> Vec<Wall> {
    let facets: Vec<Vec<Facet>> = model.operators.par_iter().map(facets).collect();
    let mut cell_to_elements: FxHashMap<Cell, SmallVec<[usize; 2]>> = FxHashMap::default();
    for (index, element) in model.space.elements.list.iter().enumerate().filter(|(index, _)| !facets[*index].is_empty())
    {
        cell_to_elements.entry(element.cell).or_default().push(index);
    }
    let wall = |(element, thickness)| Wall { thickness, weld: weld(model, &facets, &cell_to_elements, element) };
    thicknesses(model, neighbors, &facets).into_par_iter().enumerate().map(wall).collect()
}

fn facets(operators: &Operators) -> Vec<Facet> {
    let facet = |samples: &[crate::physics::Sample]| {
        let area: f64 = samples.iter().map(|sample| sample.weight).sum();
        let center = samples.iter().map(|sample| sample.weight / area * sample.point).sum();
        let normal = samples.iter().map(|sample| sample.weight / area * sample.normal).sum();
        (area > 0.0).then_some(Facet { center, normal, area })
    };
    operators.samples.chunk_by(|a, b| a.face == b.face).filter_map(facet).collect()
}

/// Twice the volume over the area, within two steps of each element.
fn thicknesses(model: &Model, neighbors: &[SmallVec<[u32; 6]>], facets: &[Vec<Facet>]) -> Vec<f64> {
    let own = |(element, facets): (&Element, &Vec<Facet>)| {
        let volume: f64 = element.pieces.iter().map(|&piece| model.slice.pieces[piece as usize].volume).sum();
        [volume, facets.iter().map(|facet| facet.area).sum::<f64>()]
    };
    let mut sums: Vec<[f64; 2]> = model.space.elements.list.iter().zip(facets).map(own).collect();
    for _ in 0..2 {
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
fn weld(
    model: &Model,
    facets: &[Vec<Facet>],
    cell_to_elements: &FxHashMap<Cell, SmallVec<[usize; 2]>>,
    element: usize,
) -> f64 {
    let (space, cell) = (&model.space, model.space.elements.list[element].cell);
    if facets[element].is_empty() {
        return 0.0;
    }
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
        for &other in &near {
            for facet in facets[other].iter().filter(|facet| facet.normal.dot(&own.normal) < OPPOSED) {
                let gap = (facet.center - own.center).dot(&own.normal) / size;
                if gap > 0.0 && 1.0 - gap > best && is_tied(other) {
                    best = 1.0 - gap;
                }
            }
        }
        best * own.area
    };
    facets[element].iter().map(closeness).sum::<f64>() / facets[element].iter().map(|facet| facet.area).sum::<f64>()
}
