//! The kernel's slicer: OpenCASCADE splits the solids, and its pieces are fitted and checked like traced ones.

use rayon::prelude::*;

use super::found::Found;
use super::gather::gather;
use super::prepare::{prepare, rough_bounds};
use super::shell::Fault;
use super::subject::Subject;
use crate::cad;
use crate::geometry::exact::Solid;
use crate::geometry::{Grid, Part};

/// How far each try moves the grid's sides outward, as shares of a cell that no design is likely to repeat.
const SHIFTS: [[f64; 2]; 4] = [[0.0, 0.0], [0.0713, 0.0271], [0.0389, 0.1607], [0.2311, 0.1259]];

/// The checked pieces, the grid that they belong to, and the fault that made it a shifted one.
pub fn slice(part: &Part, subjects: &[Subject], grid: &Grid) -> Result<(Vec<Found>, Grid, Option<Fault>), Fault> {
    let mut first_fault = None;
    for [down, up] in SHIFTS {
        let mut shifted = *grid;
        for k in 0..grid.dimension {
            shifted.bounds.min[k] -= down * grid.step(0)[k];
            shifted.bounds.max[k] += up * grid.step(0)[k];
        }
        match attempt(part, subjects, &shifted) {
            Ok(found) => return Ok((found, shifted, first_fault)),
            Err(fault) => first_fault = first_fault.or(Some(fault)),
        }
    }
    Err(first_fault.unwrap_or_default())
}

/// How far the kernel may leave a piece beyond its cell.
pub fn overhang(part: &Part) -> f64 {
    2.0 * part.tolerance.max(1e-7)
}

fn attempt(part: &Part, subjects: &[Subject], grid: &Grid) -> Result<Vec<Found>, Fault> {
    let planes = [0, 1, 2].map(|k| (1..grid.cells[k]).map(|i| grid.plane(k, 0, i)).collect());
    let solids = cad::split(part, &planes).map_err(|error| error.to_string())?;
    let convert = |(index, solid): &(usize, Solid)| {
        let accuracy = &subjects[*index].accuracy;
        let cell = grid.locate(&rough_bounds(solid).center(), 0);
        gather(prepare(solid, accuracy)?, grid, cell, *index as u32, accuracy, overhang(part))
    };
    let mut by_solid: Vec<Vec<Found>> = subjects.iter().map(|_| Vec::new()).collect();
    for found in solids.par_iter().map(convert).collect::<Result<Vec<_>, Fault>>()?.into_iter().flatten() {
        by_solid[found.solid as usize].push(found);
    }
    for (subject, found) in subjects.iter().zip(&mut by_solid) {
        subject.reference.conserved(&Vec::from_iter(&*found), |_| ())?;
        found.sort_by_key(|own| own.cell);
    }
    Ok(by_solid.into_iter().flatten().collect())
}
