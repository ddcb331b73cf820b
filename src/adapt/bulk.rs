//! A rough measure of a part, and the cells that it will take.

use rayon::prelude::*;

use super::fitted::sizing::CUT_CELLS_PER_AREA;
use crate::geometry::exact::Solid;
use crate::geometry::{Grid, Part};
use crate::slice::{self, Fit, Slice};
use crate::{Error, Result, moments, ranks};

/// A fit that is good enough for counting cells.
const ROUGH_FIT: Fit = Fit { degree: 3, tolerance: 2e-2 };

/// A part's volume and the area of its CAD faces, roughly.
#[derive(Clone, Copy)]
pub struct Bulk {
    volume: f64,
    area: f64,
}

/// Numbers of cells.
#[derive(Clone, Copy)]
pub struct Counts {
    /// Those that hold material.
    pub all: f64,
    /// Those of them that are cut.
    pub cut: f64,
}

impl Bulk {
    pub fn of(part: &Part) -> Result<Self> {
        let measure = |solid: &&Solid| {
            let lump = slice::whole(solid, ROUGH_FIT)?;
            let area = lump.faces.iter().filter(|face| face.cad_face().is_some()).map(moments::area).sum();
            Ok(Self { volume: moments::volume(&lump, &lump.bounds, [0; 3]).total(), area })
        };
        let solids: Vec<Self> = part.solids().par_iter().map(measure).collect::<Result<_>>()?;
        let volume: f64 = solids.iter().map(|solid| solid.volume).sum();
        let area = solids.iter().map(|solid| solid.area).sum();
        if area > 0.0 {
            Ok(Self { volume: volume.max(0.0), area })
        } else {
            Err(Error::Input("the part has no faces".into()))
        }
    }

    /// The mean thickness of the walls.
    pub fn thickness(&self) -> f64 {
        2.0 * self.volume / self.area
    }

    /// The cells that the part is expected to take in a grid.
    pub fn counts(&self, grid: &Grid) -> Counts {
        let cell = grid.step(0).product();
        let cut = CUT_CELLS_PER_AREA * self.area * cell.powf(1.0 / grid.dimension as f64) / cell;
        let all = (self.volume / cell + 0.5 * cut).min(Counts::at_most(grid).all);
        Counts { all, cut: cut.min(all) }
    }
}

impl Counts {
    /// The pieces of a slice, with its halo.
    pub fn of(slice: &Slice) -> Self {
        Self { all: slice.pieces.len() as f64, cut: slice.pieces.iter().filter(|piece| !piece.full).count() as f64 }
    }

    /// Those of all ranks together.
    pub fn summed(self) -> Self {
        Self { all: ranks::sum(self.all), cut: ranks::sum(self.cut) }
    }

    /// Every cell of a grid, and all of them cut.
    pub fn at_most(grid: &Grid) -> Self {
        let all = grid.cells.map(f64::from).iter().product();
        Self { all, cut: all }
    }
}
