//! Solids are moved and turned against the grid, and their slices held against closed forms.

pub mod shapes;

use nalgebra::Isometry3;
use shapes::{Placement, Shape};

use super::{Fit, Options, Slice, slice, whole};
use crate::geometry::{Aabb, Cell, DisjointSets, Grid, Vec3};
use crate::moments::{self, Table};

fn cube(center: Vec3, half: f64, cells: u32) -> Grid {
    Grid::filling(Aabb { min: center, max: center }.widened(half), cells, 3)
}

fn sliced(shape: &Shape, grid: &Grid, tolerance: f64) -> Slice {
    let options = Options { slicer: None, fit: Fit { degree: 4, tolerance } };
    slice(&shape.part(grid.bounds), grid, &options).unwrap_or_else(|error| panic!("{}: {error}", shape.name))
}

/// Holds volume, area and centroid to a relative tolerance, and that the pieces hang together.
fn assert_measures(shape: &Shape, slice: &Slice, tolerance: f64, case: &str) {
    let mut volume = 0.0;
    let mut area = 0.0;
    let mut moment = Vec3::zeros();
    for piece in &slice.pieces {
        let cell = slice.grid.cell_bounds(piece.cell);
        let table =
            piece.lump.as_ref().map_or(Table::of_box(&cell, [1; 3]), |lump| moments::volume(lump, &cell, [1; 3]));
        for (corner, value) in table.values.iter().enumerate() {
            moment += *value * (cell.at(&Vec3::from_fn(|k, _| (corner >> (2 - k) & 1) as f64)) - shape.centroid);
        }
        volume += table.total();
        area += piece
            .lump
            .iter()
            .flat_map(|lump| &lump.faces)
            .filter(|face| face.cad_face().is_some())
            .map(moments::area)
            .sum::<f64>();
    }
    let errors = [volume / shape.volume - 1.0, area / shape.area - 1.0, moment.norm() / shape.volume.powf(4.0 / 3.0)];
    // Unlike the other two, an area is no polynomial integral: `moments::area` promises 1e-10.
    let allowed = [tolerance, tolerance.max(1e-10), tolerance];
    assert!(
        errors.iter().zip(allowed).all(|(error, allowed)| error.abs() <= allowed),
        "{}, {case}: {errors:?}",
        shape.name
    );
    let mut sets = DisjointSets::new(slice.pieces.len());
    slice.contacts.iter().for_each(|contact| sets.join(contact.pieces[0] as usize, contact.pieces[1] as usize));
    assert!((0..slice.pieces.len()).all(|piece| sets.find(piece) == 0), "{}, {case}: falls apart", shape.name);
}

pub fn random_vector(random: &mut fastrand::Rng) -> Vec3 {
    Vec3::from_fn(|_, _| 2.0 * random.f64() - 1.0)
}

#[test]
fn faces_seams_poles_and_tangents_on_the_grid_or_a_hair_beside_it() {
    let grid = cube(Vec3::zeros(), 1.5, 6);
    let mut random = fastrand::Rng::with_seed(1);
    for shift in (3..=14).map(|digits| 0.5 * 0.1f64.powi(digits)).chain([0.0]) {
        for turn in [0.0, shift] {
            let motion = Isometry3::new(shift * random_vector(&mut random), turn * random_vector(&mut random));
            for shape in (Placement { scale: 1.0, motion }).shapes() {
                assert_measures(&shape, &sliced(&shape, &grid, 1e-6), 1e-6, &format!("shift {shift:e}, turn {turn:e}"));
            }
        }
    }
}

#[test]
fn any_turn_any_size_any_place() {
    let mut random = fastrand::Rng::with_seed(2);
    for (scale, away) in [(1.0, 0.0), (0.05, 0.0), (5e4, 0.0), (1.0, 1e6), (10.0, 1e3)] {
        for cells in [1, 2, 7] {
            let center = away * random_vector(&mut random);
            let motion =
                Isometry3::new(center + 0.1 * scale * random_vector(&mut random), 3.0 * random_vector(&mut random));
            for shape in (Placement { scale, motion }).shapes() {
                let slice = sliced(&shape, &cube(center, 1.4 * scale, cells), 1e-6);
                assert_measures(&shape, &slice, 1e-6, &format!("scale {scale}, {away} away, {cells} cells"));
            }
        }
    }
}

#[test]
fn a_tight_fit_comes_to_rounding_error() {
    let motion = Isometry3::new(Vec3::new(0.03, 0.07, -0.02), Vec3::new(0.4, -0.9, 0.2));
    for shape in (Placement { scale: 1.0, motion }).shapes() {
        let grid = cube(Vec3::zeros(), 1.4, 5);
        let fit = Fit { degree: 6, tolerance: 1e-12 };
        let slice = slice(&shape.part(grid.bounds), &grid, &Options { slicer: None, fit }).unwrap();
        assert_measures(&shape, &slice, 1e-13, "tight");
    }
}

#[test]
fn a_face_in_a_grid_plane_leaves_no_sliver() {
    let slice = sliced(&Placement::identity().fork(), &cube(Vec3::zeros(), 1.5, 6), 1e-4);
    assert!(slice.pieces.iter().all(|piece| piece.volume > 0.02));
}

#[test]
fn a_slit_narrower_than_a_cell_stays_open() {
    let mut slice = sliced(
        &Placement::identity().fork(),
        &Grid::filling(Aabb::new([-1.0, -0.5, -0.5], [1.0, 0.5, 0.5]), 4, 3),
        1e-4,
    );
    // The slit runs through 3 × 2 cells and parts each in two.
    assert_eq!(slice.pieces.len(), 16 + 6);
    slice.refine(&[Cell { level: 0, index: [2, 1, 0] }]).unwrap();
    let center = |index: u32| {
        let piece = &slice.pieces[index as usize];
        piece.lump.as_ref().map_or(slice.grid.cell_bounds(piece.cell), |lump| lump.bounds).center()
    };
    for [a, b] in slice.contacts.iter().map(|contact| contact.pieces.map(center)).filter(|pair| pair[0].x > -0.5) {
        assert_eq!(a.y > 0.105, b.y > 0.105, "{a:?} touches {b:?}");
    }
}

#[test]
fn a_void_inside_a_cell_belongs_to_the_material_around_it() {
    let shape = Placement::identity().shapes().swap_remove(1);
    let slice = sliced(&shape, &cube(Vec3::zeros(), 1.0, 5), 1e-6);
    let middle: Vec<_> = slice.pieces.iter().filter(|piece| piece.cell.index == [2; 3]).collect();
    assert!(middle.len() == 1 && !middle[0].full);
    assert!((middle[0].volume - (0.064 - std::f64::consts::PI / 384.0)).abs() < 1e-8);
}

#[test]
fn refined_cells_keep_the_measures_and_the_other_pieces() {
    let mut random = fastrand::Rng::with_seed(3);
    for turn in [0.0, 2.0] {
        let motion = Isometry3::rotation(turn * random_vector(&mut random));
        for shape in (Placement { scale: 1.0, motion }).shapes() {
            let mut slice = sliced(&shape, &cube(Vec3::zeros(), 1.5, 3), 1e-6);
            for _ in 0..3 {
                let cells: Vec<Cell> =
                    slice.pieces.iter().filter(|_| random.f64() < 0.4).map(|piece| piece.cell).collect();
                let kept: Vec<u64> =
                    slice.pieces.iter().filter(|piece| !cells.contains(&piece.cell)).map(|piece| piece.id).collect();
                slice.refine(&cells).unwrap();
                assert!(kept.iter().all(|id| slice.pieces.iter().any(|piece| piece.id == *id)));
                assert_measures(&shape, &slice, 1e-6, "refined");
            }
        }
    }
}

#[test]
fn the_error_of_a_whole_solid_follows_the_tolerance_at_every_degree() {
    for shape in Placement::identity().shapes() {
        for (degree, tolerance) in [(1, 1e-3), (2, 1e-4), (3, 1e-6), (6, 1e-10)] {
            let volume = super::check::volume(&whole(&shape.solid, Fit { degree, tolerance }).unwrap());
            assert!(
                (volume - shape.volume).abs() <= 4.0 * tolerance * shape.area,
                "{} at degree {degree}: {volume}",
                shape.name
            );
        }
    }
}

#[test]
fn an_open_or_inverted_boundary_is_refused() {
    let grid = cube(Vec3::zeros(), 1.5, 4);
    let refusal = |shape: &Shape| {
        slice(&shape.part(grid.bounds), &grid, &Options { slicer: None, fit: Fit::for_splines(2, &grid) })
            .unwrap_err()
            .to_string()
    };
    let mut open = Placement::identity().fork();
    open.solid.faces.pop();
    assert!(refusal(&open).contains("face 1 has no face on its other side"));
    let mut inverted = Placement::identity().fork();
    for face in &mut inverted.solid.faces {
        face.reversed = !face.reversed;
        face.loops[0].iter_mut().for_each(|of| of.forward = !of.forward);
    }
    assert!(refusal(&inverted).contains("volume of -1.985"));
}

#[test]
fn a_cell_that_cannot_be_refined_is_left_whole() {
    let shape = &Placement::identity().shapes()[2];
    let mut slice = sliced(shape, &cube(Vec3::zeros(), 1.2, 5), 1e-6);
    let mut cut = slice.pieces.iter().enumerate().filter(|(_, piece)| piece.lump.is_some());
    let [(spoiled, bad), (_, good)] =
        [cut.next(), cut.next_back()].map(|own| own.map(|(at, own)| (at, own.cell)).unwrap());
    // No children add up to this.
    slice.pieces[spoiled].volume += 1.0;
    assert!(slice.clone().refine(&[bad]).is_err());
    slice.refine(&[bad, good]).unwrap();
    let has = |cell: Cell| slice.pieces.iter().any(|piece| piece.cell == cell);
    assert!(has(bad) && !has(good) && slice.warnings[0].contains("left unrefined"));
    assert_measures(shape, &slice, 1e-5, "one cell left whole");
}
