//! A part's moment tables on a grid, for use by other immersed codes.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use crate::geometry::{Cell, Grid, Part, TrimmedFace};
use crate::moments::{self, HIGHEST_DEGREE, Table};
use crate::slice::{self, Fit, Options, Piece, Slice, Slicer};
use crate::{Error, Result, cad};

const MOST_CELLS: f64 = 1e8;
const MOST_BYTES: f64 = 8e9;

/// The Bernstein moments of a part, cell by cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MomentTables {
    /// The grid.
    pub grid: Grid,
    /// The degree of every table along each axis; 0 along z for a sheet.
    pub degree: [usize; 3],
    /// The lumps, sorted by cell. A cell has one for each connected piece of material in it.
    pub lumps: Vec<LumpMoments>,
    /// The pairs of lumps whose material is continuous across a cell side, as ascending indices.
    pub contacts: Vec<[usize; 2]>,
    /// A sentence for each repair or doubt.
    pub warnings: Vec<String>,
}

/// The moments of connected material in one cell. Their frame is that cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LumpMoments {
    /// The cell's position along each axis.
    pub cell: [u32; 3],
    /// Which of the part's separate solids it belongs to, from 0.
    pub solid: usize,
    /// Whether it fills the cell.
    pub full: bool,
    /// The integrals over its volume.
    pub volume: Table,
    /// The integrals over each CAD face that bounds it, by ascending id.
    pub faces: Vec<FaceMoments>,
}

/// The moments of the part of a CAD face that bounds one lump.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaceMoments {
    /// The face's id, from 1.
    pub id: usize,
    /// The integrals by dS. The measure is no polynomial, so it is interpolated on each patch.
    pub area: Table,
    /// The integrals by n dS, for each component of the outward normal.
    pub normal: [Table; 3],
}

impl MomentTables {
    /// Reads a CAD file, and tabulates it at a degree up to 12 on a grid with `cells` cells along its longest side.
    pub fn read(path: impl AsRef<Path>, cells: u32, degree: usize) -> Result<Self> {
        moment_tables(&cad::read(path.as_ref(), &[])?, cells, degree, None)
    }
}

/// Slices a part with `cells` cells along its longest side, and integrates the Bernstein basis of each cell.
pub fn moment_tables(part: &Part, cells: u32, degree: usize, slicer: Option<Slicer>) -> Result<MomentTables> {
    if degree > HIGHEST_DEGREE {
        return Err(Error::Input(format!("the degree of moments is {degree}, but can be at most {HIGHEST_DEGREE}")));
    }
    let grid = Grid::around(part.bounds, cells.max(1), part.dimension);
    if cells == 0 || grid.cells.map(f64::from).iter().product::<f64>() > MOST_CELLS {
        return Err(Error::Input(format!("{cells} cells along a side give a grid outside 1 to {MOST_CELLS:e} cells")));
    }
    let fit = Fit::for_splines(degree.div_ceil(2).clamp(1, 4), &grid);
    let slice = slice::slice(part, &grid, &Options { slicer, fit })?;
    let degree = [0, 1, 2].map(|k| if k < part.dimension { degree } else { 0 });
    let tables: usize = slice.pieces.iter().map(|piece| if piece.lump.is_some() { 9 } else { 1 }).sum();
    let bytes = (8 * tables * degree.map(|d| d + 1).iter().product::<usize>()) as f64;
    if bytes > MOST_BYTES {
        let fitting = f64::from(cells) * (MOST_BYTES / bytes).sqrt();
        return Err(Error::Input(format!(
            "the tables would take about {:.0} GB, over the limit of {:.0}; {fitting:.0} cells would fit",
            bytes / 1e9,
            MOST_BYTES / 1e9
        )));
    }
    let mut tables = tabulate(&slice, degree);
    tables.warnings.splice(0..0, part.warnings.iter().cloned());
    Ok(tables)
}

fn tabulate(slice: &Slice, degree: [usize; 3]) -> MomentTables {
    let owners = owners(slice);
    let kept: Vec<usize> = (0..owners.len()).filter(|&piece| owners[piece] == piece).collect();
    let piece_to_lump: Vec<usize> = owners.iter().map(|owner| kept.partition_point(|piece| piece < owner)).collect();
    let mut members: Vec<Vec<&Piece>> = vec![Vec::new(); kept.len()];
    for (piece, &lump) in slice.pieces.iter().zip(&piece_to_lump) {
        members[lump].push(piece);
    }
    let lumps = kept.par_iter().zip(&members).map(|(&owner, members)| {
        let Piece { cell, solid, full, .. } = slice.pieces[owner];
        let (volume, faces) = integrate(&slice.grid, cell, members, degree);
        LumpMoments { cell: cell.index, solid: solid as usize, full, volume, faces }
    });
    let pairs = slice.contacts.iter().map(|contact| contact.pieces.map(|piece| piece_to_lump[piece as usize]));
    let mut contacts: Vec<_> = pairs.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    contacts.sort_unstable();
    contacts.dedup();
    MomentTables { grid: slice.grid, degree, lumps: lumps.collect(), contacts, warnings: slice.warnings.clone() }
}

/// The piece that each one counts as part of.
///
/// A face in a grid plane can leave a film of no thickness beyond that plane, which carries the face. Other codes
/// expect the face with the material that it bounds, so a film goes to the piece that it lies on.
fn owners(slice: &Slice) -> Vec<usize> {
    let pieces = &slice.pieces;
    let step = slice.grid.step(0);
    let is_film =
        |piece: usize, k: usize| pieces[piece].lump.as_ref().is_some_and(|lump| lump.bounds.size()[k] < 1e-6 * step[k]);
    let mut owners: Vec<usize> = (0..pieces.len()).collect();
    for contact in &slice.contacts {
        let [lower, upper] = contact.pieces.map(|piece| piece as usize);
        for (film, base) in [(lower, upper), (upper, lower)] {
            if is_film(film, contact.axis.into()) && pieces[base].volume > pieces[owners[film]].volume {
                owners[film] = base;
            }
        }
    }
    // Volumes grow along each chain, so it ends.
    let last = |piece| std::iter::successors(Some(piece), |&at: &usize| (owners[at] != at).then(|| owners[at])).last();
    (0..pieces.len()).filter_map(last).collect()
}

fn integrate(grid: &Grid, cell: Cell, members: &[&Piece], degree: [usize; 3]) -> (Table, Vec<FaceMoments>) {
    let frame = grid.cell_bounds(cell);
    let zero = Table::zero(&frame, degree);
    let mut volume = zero.clone();
    let mut faces: BTreeMap<usize, FaceMoments> = BTreeMap::new();
    for piece in members {
        match &piece.lump {
            Some(lump) if !piece.full => volume.add(&moments::volume(lump, &frame, degree)),
            _ => volume.add(&Table::of_box(&frame, degree)),
        }
        let patches = piece.lump.iter().flat_map(|lump| &lump.faces);
        for (id, patch) in patches.filter_map(|patch| Some((patch.cad_face()? + 1, patch))) {
            let empty = || FaceMoments { id, area: zero.clone(), normal: [0; 3].map(|_| zero.clone()) };
            let FaceMoments { area, normal, .. } = faces.entry(id).or_insert_with(empty);
            let tables = moments::surface(patch, &frame, degree, &weights(patch));
            normal.iter_mut().chain([area]).zip(&tables).for_each(|(sum, table)| sum.add(table));
        }
    }
    (volume, faces.into_values().collect())
}

/// The weights for n dS and then for dS.
fn weights(face: &TrimmedFace) -> [crate::bernstein::Polynomial; 4] {
    let [x, y, z] = moments::normal(&face.patch);
    [x, y, z, moments::weight(&face.patch, if face.patch.is_affine() { 0 } else { 10 }, |_, _| 1.0)]
}
