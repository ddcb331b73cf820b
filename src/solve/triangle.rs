//! The entries of some of a matrix's rows, for a solver that needs them assembled.

use rustc_hash::FxHashMap;

use super::Matrix;
use super::block::Scratch;
use crate::ranks::{Numbering, Triangle};

/// What a matrix's own elements and links add to the upper triangle of the rows and columns that have a number.
pub fn triangle(matrix: &Matrix, numbering: &Numbering) -> Triangle {
    let width = matrix.components;
    let number = |unknown: u32, component: usize| numbering.number(unknown as usize * width + component);
    let first = |unknown: u32| (0..width).find_map(|component| number(unknown, component));
    let mut pair_to_sums: FxHashMap<[u32; 2], [[f64; 3]; 3]> = FxHashMap::default();
    let mut scratch = Scratch::default();
    for index in 0..matrix.block_count() {
        let unknowns = matrix.unknowns_of(index).into_iter().enumerate();
        let numbered = Vec::from_iter(unknowns.filter_map(|(local, unknown)| Some((local, unknown, first(unknown)?))));
        if numbered.is_empty() {
            continue;
        }
        let block = matrix.block(index, &mut scratch);
        for &(local, unknown, start) in &numbered {
            for &(theirs, other, _) in numbered.iter().filter(|other| other.2 >= start) {
                for (c, sums) in pair_to_sums.entry([unknown, other]).or_default()[..width].iter_mut().enumerate() {
                    sums.iter_mut().zip(block.entries(local, c, theirs)).for_each(|(sum, entry)| *sum += entry);
                }
            }
        }
    }
    let mut pairs = Vec::from_iter(pair_to_sums.keys().copied());
    pairs.sort_unstable();
    let mut triangle = Triangle::default();
    for pair in pairs {
        let sums = &pair_to_sums[&pair];
        for (i, j) in (0..width).flat_map(|i| (0..width).map(move |j| (i, j))) {
            if let Some(place) = number(pair[0], i).zip(number(pair[1], j)).filter(|(row, column)| row <= column) {
                triangle.places.push(place.into());
                triangle.values.push(sums[i][j]);
            }
        }
    }
    triangle
}
