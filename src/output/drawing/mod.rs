//! Meshes that show a solution, or a bare part. They serve pictures only.

mod edges;
mod gathered;
mod mesh;
mod solved;
mod swatch;

use rayon::prelude::*;

use edges::edge_paths;
pub use mesh::Mesh;
pub use solved::Drawing;
pub use swatch::{Shape, Swatch};

use crate::geometry::exact::Solid;
use crate::geometry::{Fineness, Lump, Part};
use crate::{Result, slice};

/// Each solid of a part as one lump, fitted well enough to look at.
pub fn whole_solids(part: &Part) -> Result<Vec<Lump>> {
    let fit = slice::Fit { degree: 4, tolerance: 1e-5 };
    part.solids().into_par_iter().map(|solid| slice::whole(solid, fit)).collect()
}

/// The faces and edges of a part without a solution, given its [`whole_solids`].
pub fn bare_part(part: &Part, lumps: &[Lump]) -> Vec<Swatch> {
    let size = part.bounds.size().rows(0, part.dimension).norm();
    let fineness = Fineness { length: size, sag: 3e-4 * size, angle: 0.17 };
    let of_solid = |(index, (lump, solid)): (usize, (&Lump, &Solid))| {
        let faces = lump.faces.par_iter().filter_map(|face| Swatch::of_face(face, &fineness, part.dimension));
        let mut swatches: Vec<_> = faces.collect();
        if part.dimension == 2 {
            swatches.push(Swatch::of_cells(&lump.hexahedra(&fineness, 2), 1e-9 * size, 2));
        } else {
            swatches.extend(edge_paths(solid, &fineness).into_iter().map(|(_, points)| Swatch::of_path(points)));
        }
        swatches.into_iter().map(move |swatch| Swatch { solid: index as u32, ..swatch })
    };
    lumps.par_iter().zip(part.solids()).enumerate().flat_map_iter(of_solid).collect()
}
