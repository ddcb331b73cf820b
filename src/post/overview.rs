//! What a summary says of the domain and its discretization, whatever the study.

use rayon::prelude::*;

use super::bodies::body_results;
use super::{BoundaryResult, Cells, ContactResult, EntryResult, Reading, Summary};
use crate::model::Role;
use crate::physics::{Domain, face_area};
use crate::problem::Probe;
use crate::slice::Slice;
use crate::system::System;
use crate::{Result, ranks};

/// For each of the user's load cases, a summary with the sizes of everything, the places of the probes, and no results yet.
pub fn overviews(system: &System) -> Result<Vec<Summary>> {
    let model = system.model();
    let space = &system.domain.space;
    let areas = piece_areas(&system.domain)?;
    let covered = system.domain.own_elements().flat_map(|element| system.domain.covered(element));
    let covered: Vec<(usize, f64)> = covered.map(|own| (own.face(), -own.pairing.area)).collect();
    let entry = |index: usize| {
        let entry = &model.entries[index];
        let term = &model.terms()[entry.term];
        let area = areas
            .iter()
            .chain(covered.iter().filter(|_| term.condition.role() != Role::Dirichlet))
            .filter(|(face, _)| model.terms_on(*face).contains(&entry.term))
            .map(|(_, area)| area)
            .sum();
        let area = ranks::sum(area);
        EntryResult {
            name: entry.name.clone(),
            plain: BoundaryResult { faces: model.face_ids(&term.faces), area, ..BoundaryResult::default() },
            centroid: (model.components() > 1).then(|| term.footing.centroid.into()),
            listed: entry.listed,
            face_indices: term.faces.clone(),
            ..EntryResult::default()
        }
    };
    let entries: Vec<EntryResult> = (0..model.entries.len()).map(entry).collect();
    let place = |probe: &Probe| (probe.name.clone(), Reading { at: probe.at.into(), ..Reading::default() });
    let common = Summary {
        volume: system.volume(),
        bodies: body_results(system),
        contacts: ContactResult::all(
            &model.assembly,
            &model.outfits.iter().map(|own| (own.number, own.name.clone())).collect::<Vec<_>>(),
        ),
        area: ranks::sum(areas.iter().chain(&covered).map(|(_, area)| area).sum()),
        centroid: system.centroid(|_| true).into(),
        degree: space.degree[0],
        continuity: space.continuity,
        cells: cells(&system.domain.slice),
        dofs: system.degrees_of_freedom(),
        probes: model.probes.iter().map(place).collect(),
        ..Summary::default()
    };
    let of_case = |case: usize| {
        let mut summary = common.clone();
        summary.set_entries(
            entries
                .iter()
                .zip(&model.entries)
                .filter(|(_, own)| own.acts_in(case))
                .map(|(own, _)| own.clone())
                .collect(),
        );
        summary
    };
    Ok((0..model.posed_cases().len()).map(of_case).collect())
}

/// The area of each piece of a CAD face, with the face's index.
pub(super) fn piece_areas(domain: &Domain) -> Result<Vec<(usize, f64)>> {
    let faces =
        domain.slice.own_pieces().into_par_iter().flat_map_iter(|piece| piece.lump.iter().flat_map(|lump| &lump.faces));
    let cad_faces = faces.filter_map(|face| Some((face.cad_face()?, face)));
    cad_faces.map(|(index, face)| Ok((index, face_area(domain.model(), index, face)?))).collect()
}

/// The cells of all ranks.
pub fn cells(slice: &Slice) -> Cells {
    let pieces = slice.own_pieces();
    let cells = || pieces.chunk_by(|a, b| a.cell == b.cell);
    let inside = ranks::total(cells().filter(|pieces| pieces.iter().any(|piece| piece.full)).count());
    let levels = ranks::max(pieces.iter().map(|piece| piece.cell.level).max().unwrap_or(0).into()) as u8;
    Cells { cut: ranks::total(cells().count()) - inside, inside, grid: slice.grid.cells, levels }
}
