//! What a summary says of the domain and its discretization, whatever the study.

use rayon::prelude::*;

use super::{BoundaryResult, Cells, Reading, Summary};
use crate::Result;
use crate::geometry::Vec3;
use crate::model::Term;
use crate::physics::{Domain, face_area};
use crate::problem::Probe;
use crate::slice::Slice;
use crate::system::System;

/// A summary with the sizes of everything, the places of the probes, and no results yet.
pub fn overview(system: &System) -> Result<Summary> {
    let model = system.model();
    let space = &system.domain.space;
    let areas = piece_areas(&system.domain)?;
    let boundary = |(index, term): (usize, &Term)| BoundaryResult {
        faces: term.faces.iter().map(|face| face + 1).collect(),
        area: areas.iter().filter(|(face, _)| model.terms_on(*face).contains(&index)).map(|(_, area)| area).sum(),
        ..BoundaryResult::default()
    };
    let place = |probe: &Probe| (probe.name.clone(), Reading { at: probe.at.into(), ..Reading::default() });
    Ok(Summary {
        volume: system.volume(),
        area: areas.iter().map(|(_, area)| area).sum(),
        centroid: model.coordinates.flattened(centroid(system)).into(),
        degree: space.degree[0],
        continuity: space.continuity,
        cells: cells(&system.domain.slice),
        dofs: system.degrees_of_freedom(),
        boundaries: model.terms().iter().enumerate().map(boundary).collect(),
        probes: model.probes.iter().map(place).collect(),
        ..Summary::default()
    })
}

/// The area of each piece of a CAD face, with the face's index.
fn piece_areas(domain: &Domain) -> Result<Vec<(usize, f64)>> {
    let faces = domain.slice.pieces.par_iter().flat_map_iter(|piece| piece.lump.iter().flat_map(|lump| &lump.faces));
    let cad_faces = faces.filter_map(|face| Some((face.cad_face()?, face)));
    cad_faces.map(|(index, face)| Ok((index, face_area(domain.model(), face)?))).collect()
}

fn centroid(system: &System) -> Vec3 {
    let elements = system.domain.space.elements.list.iter().zip(&system.elements);
    let moments = elements.map(|(element, own)| own.measures.moment + own.measures.volume * element.bounds.center());
    moments.sum::<Vec3>() / system.volume()
}

fn cells(slice: &Slice) -> Cells {
    let cells = || slice.pieces.chunk_by(|a, b| a.cell == b.cell);
    let inside = cells().filter(|pieces| pieces.iter().any(|piece| piece.full)).count();
    let levels = slice.pieces.iter().map(|piece| piece.cell.level).max().unwrap_or(0);
    Cells { cut: cells().count() - inside, inside, grid: slice.grid.cells, levels }
}
