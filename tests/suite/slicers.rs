//! The tracing slicer against OpenCASCADE's splitter, which shares none of its intersecting.

use std::path::Path;

use qfiga::internal::cad;
use qfiga::internal::geometry::{Grid, Origin};
use qfiga::internal::slice::{Fit, Options, Piece, Slice, Slicer, slice};

fn by_both(file: &str, cells: u32) -> [Slice; 2] {
    let part = cad::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(file), &[]).unwrap();
    let mut bounds = part.bounds;
    for k in 0..part.dimension {
        bounds.min[k] -= 0.0137 * part.bounds.size()[k];
        bounds.max[k] += 0.0291 * part.bounds.size()[k];
    }
    let grid = Grid::filling(bounds, cells, part.dimension);
    let fit = Fit { degree: 4, tolerance: 1e-6 };
    [Slicer::Trace, Slicer::Kernel].map(|slicer| {
        let mut slice = slice(&part, &grid, &Options { slicer: Some(slicer), fit }).unwrap();
        assert_eq!((slice.slicer, &slice.warnings[..]), (slicer, &[][..]), "{file}");
        slice.pieces.sort_by(|a, b| a.cell.cmp(&b.cell).then(a.volume.total_cmp(&b.volume)));
        slice
    })
}

fn cad_faces(piece: &Piece) -> std::collections::BTreeSet<u32> {
    let faces = piece.lump.iter().flat_map(|lump| &lump.faces);
    faces.filter_map(|face| if let Origin::Cad(index) = face.origin { Some(index) } else { None }).collect()
}

#[test]
fn both_slicers_give_the_same_lumps() {
    let fixtures = ["cone", "torus", "nurbs_ball", "extrusion", "revolution", "offset", "void", "assembly"];
    let fixtures = fixtures.map(|name| (format!("tests/fixtures/{name}.step"), 3));
    let others = [("models/bracket.step", 5), ("tests/cases/fork.step", 9), ("tests/cases/paper_blob.step", 6)];
    for (file, cells) in fixtures.into_iter().chain(others.map(|(file, cells)| (file.to_string(), cells))) {
        let [traced, split] = by_both(&file, cells);
        assert_eq!((traced.pieces.len(), traced.contacts.len()), (split.pieces.len(), split.contacts.len()), "{file}");
        for (ours, theirs) in traced.pieces.iter().zip(&split.pieces) {
            assert_eq!(
                (ours.cell, ours.full, cad_faces(ours)),
                (theirs.cell, theirs.full, cad_faces(theirs)),
                "{file}"
            );
            let off = (ours.volume - theirs.volume).abs() / traced.grid.step(0).product();
            assert!(off < 1e-5, "{file}, {:?}: off by {off:e} of a cell", ours.cell);
        }
    }
}

#[test]
fn the_kernels_lumps_can_be_refined_by_tracing() {
    let [_, mut slice] = by_both("tests/fixtures/torus.step", 3);
    let cells: Vec<_> = slice.pieces.iter().map(|piece| piece.cell).collect();
    slice.refine(&cells).unwrap();
    let volume: f64 = slice.pieces.iter().map(|piece| piece.volume).sum();
    assert!(slice.pieces.iter().all(|piece| piece.cell.level == 1));
    assert!((volume / (2.0 * std::f64::consts::PI.powi(2) * 10.0 * 9.0) - 1.0).abs() < 1e-6);
}
