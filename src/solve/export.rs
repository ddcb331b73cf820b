//! The system in Matrix Market format, for other solvers. A fixed row is that of the identity, or zero in a mass matrix.

use std::collections::BTreeMap;
use std::io::{self, Write};

use rayon::prelude::*;

use super::block::Scratch;
use super::{Matrix, Operator};

/// Writes the lower triangle of a stiffness matrix.
pub fn write_matrix(matrix: &Matrix, fixed: &[bool], out: &mut dyn Write) -> io::Result<()> {
    write_entries(matrix, &lower_triangle(matrix, fixed), out)
}

/// Writes that of a mass matrix. The fixed rows have no mass, so that they add no finite frequency.
pub fn write_mass(matrix: &Matrix, fixed: &[bool], out: &mut dyn Write) -> io::Result<()> {
    let mut entries = lower_triangle(matrix, fixed);
    entries.retain(|&(row, ..)| !fixed[row as usize]);
    write_entries(matrix, &entries, out)
}

fn write_entries(matrix: &Matrix, entries: &[(u32, u32, f64)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix coordinate real symmetric")?;
    writeln!(out, "{0} {0} {1}", matrix.size(), entries.len())?;
    entries.iter().try_for_each(|(row, column, value)| writeln!(out, "{} {} {value:e}", row + 1, column + 1))
}

/// Writes a dense matrix by its columns.
pub fn write_columns(columns: &[Vec<f64>], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix array real general\n{} {}", columns[0].len(), columns.len())?;
    columns.iter().flatten().try_for_each(|entry| writeln!(out, "{entry:e}"))
}

/// The right-hand side that goes with the matrix, given a vector that has the values of the fixed rows.
pub fn right_side(matrix: &Matrix, fixed: &[bool], loads: &[f64], values: &[f64]) -> Vec<f64> {
    let prescribed: Vec<f64> =
        values.iter().zip(fixed).map(|(&value, &fixed)| if fixed { value } else { 0.0 }).collect();
    let forces = matrix.times(&prescribed);
    (0..loads.len()).map(|i| if fixed[i] { values[i] } else { loads[i] - forces[i] }).collect()
}

/// The entries (row, column, value) on and below the diagonal, row by row.
pub fn lower_triangle(matrix: &Matrix, fixed: &[bool]) -> Vec<(u32, u32, f64)> {
    let width = matrix.components;
    let mut rows: Vec<BTreeMap<u32, [f64; 9]>> = vec![BTreeMap::new(); matrix.space.unknowns];
    let mut scratch = Scratch::default();
    for element in 0..matrix.block_count() {
        crate::interrupt::check();
        let unknowns = matrix.unknowns_of(element);
        let block = matrix.block(element, &mut scratch);
        for (i, &row) in unknowns.iter().enumerate() {
            for (j, &column) in unknowns.iter().enumerate().filter(|(_, column)| **column <= row) {
                let sums = rows[row as usize].entry(column).or_default();
                sums.iter_mut().zip((0..width).flat_map(|c| block.entries(i, c, j))).for_each(|(sum, x)| *sum += x);
            }
        }
    }
    let entries_of = |row: usize| {
        let spread = move |(&unknown, values): (&u32, &[f64; 9])| {
            let start = unknown as usize * width;
            let line = *values;
            (0..width).map(move |c| (start + c, line[row % width * width + c]))
        };
        let kept = move |&(column, _): &(usize, f64)| column == row || (column < row && !fixed[row] && !fixed[column]);
        let entry =
            move |(column, value): (usize, f64)| (row as u32, column as u32, if fixed[row] { 1.0 } else { value });
        rows[row / width].iter().flat_map(spread).filter(kept).map(entry)
    };
    (0..matrix.size()).into_par_iter().flat_map_iter(entries_of).collect()
}
