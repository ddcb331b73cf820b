//! Each kind of surface, sheets, assemblies, and the splitter.

use std::f64::consts::PI;

use super::{assert_near, fixture, path, total_volume, volume};
use crate::cad::{read, split};
use crate::geometry::{Aabb, Grid, Origin, Part, Vec3};

/// Ramanujan's second formula, good to 1e-9 at an aspect ratio of 2.
fn ellipse_perimeter(a: f64, b: f64) -> f64 {
    let h = 3.0 * ((a - b) / (a + b)).powi(2);
    PI * (a + b) * (1.0 + h / (10.0 + (4.0 - h).sqrt()))
}

#[test]
fn every_kind_of_surface_gives_its_volume_and_box() {
    let centered = |half: Vec3| Aabb { min: -half, max: half };
    let torus = centered(Vec3::new(2.0, 3.0, 6.0).map(|axis: f64| 10.0 * (1.0 - axis * axis / 49.0).sqrt() + 3.0));
    let thickened = 8.0 * PI + ellipse_perimeter(4.0, 2.0) + PI;
    let cases = [
        ("cone.step", "cone", 100.0 * PI, Aabb::new([-5.0, -5.0, 0.0], [5.0, 5.0, 12.0])),
        ("mirrored.brep", "cone", 800.0 * PI, Aabb::new([-10.0, -10.0, -24.0], [10.0, 10.0, 0.0])),
        ("torus.step", "torus", 180.0 * PI * PI, torus),
        ("nurbs_ball.step", "spline", 500.0 / 3.0 * PI, centered(Vec3::repeat(5.0))),
        ("extrusion.step", "extrusion", 150.0 * PI, Aabb::new([-5.0, -3.0, 0.0], [7.0, 3.0, 10.0])),
        ("revolution.step", "revolution", 160.0 * PI * PI, centered(Vec3::new(14.0, 14.0, 2.0))),
        ("offset.step", "offset", 20.0 * PI * thickened, centered(Vec3::new(15.0, 15.0, 3.0))),
        ("void.step", "plane", 6000.0 - 48.0, Aabb::new([0.0; 3], [10.0, 20.0, 30.0])),
    ];
    for (name, kind, wanted, bounds) in cases {
        let part = fixture(name);
        assert_eq!((part.dimension, part.faces[0].kind.as_str(), part.warnings.len()), (3, kind, 0), "{name}");
        assert_near(total_volume(&part), wanted, 1e-6);
        let error = (part.bounds.min - bounds.min).norm() + (part.bounds.max - bounds.max).norm();
        assert!(error < 1e-6, "{name}: {:?}", part.bounds);
    }
}

#[test]
fn a_sheet_becomes_a_prism_whose_walls_are_its_edges() {
    let part = fixture("two_sheets.step");
    assert_eq!((part.dimension, part.bodies.len(), part.solids().len(), part.faces.len()), (2, 2, 1, 8));
    assert!(part.faces.iter().all(|face| face.kind == "line"));
    assert_eq!(part.bounds, Aabb::new([0.0; 3], [8.0, 3.0, 1.0]));
    assert_near(total_volume(&part), 24.0, 1e-12);
    let count = |wanted: Origin| part.bodies[1].solid.faces.iter().filter(|face| face.origin == wanted).count();
    assert_eq!([false, true].map(|high| count(Origin::Cap { axis: 2, high })), [1, 1]);
}

#[test]
fn an_assembly_is_placed_and_bonded_where_it_touches_or_overlaps() {
    let part = fixture("assembly.step");
    let names: Vec<_> = part.bodies.iter().map(|body| body.name.as_deref().unwrap()).collect();
    assert_eq!(names, ["plate", "peg", "peg", "peg"]);
    assert!((part.bounds.max - Vec3::new(60.0, 20.0, 15.0)).norm() < 1e-9);
    let volumes: Vec<f64> = part.solids().into_iter().map(volume).collect();
    assert_eq!(volumes.len(), 2);
    assert_near(volumes[0], 4000.0 + 9.0 * PI * 18.0, 1e-9);
    assert_near(volumes[1], 90.0 * PI, 1e-9);
    assert!(part.solids()[0].faces.iter().all(|face| matches!(face.origin, Origin::Cad(0..12))));
}

#[test]
fn bodies_are_chosen_by_number_or_name_and_keep_their_face_indices() {
    let choose = |choice: &str| read(&path("fixtures/assembly.step"), &[choice.into()]);
    let pegs = choose("peg").unwrap();
    assert_eq!(pegs.bodies.iter().map(|body| body.number).collect::<Vec<_>>(), [2, 3, 4]);
    assert!(pegs.reshaped.is_none());
    let last = choose("4").unwrap();
    assert_eq!(last.bodies[0].solid.faces[0].origin, Origin::Cad(12));
    assert_eq!((last.faces[12].body, last.faces[12].radius), (4, Some(3.0)));
    for missing in ["0", "5", "bolt"] {
        let message = choose(missing).unwrap_err().to_string();
        assert!(message.contains(&format!("no body \"{missing}\"")) && message.contains("1 \"plate\""), "{message}");
    }
}

/// Splits a part, checks that each piece lies in one cell and its caps on that cell's sides, and sums the volumes.
fn split_volume(part: &Part, cells: u32) -> f64 {
    let grid = Grid::filling(part.bounds, cells, part.dimension);
    let planes = [0, 1, 2].map(|axis| (1..grid.cells[axis]).map(|index| grid.plane(axis, 0, index)).collect());
    let pieces = split(part, &planes).unwrap();
    let slack = 1e-3 * grid.cell_size(0);
    assert!(pieces.len() >= cells as usize);
    for (_, piece) in &pieces {
        let bounds = crate::cad::bounds::tight_box(piece, 0.0);
        let cell = grid.cell_bounds(grid.locate(&bounds.center(), 0));
        assert!(cell.widened(slack).encloses(&bounds), "{bounds:?} leaves {cell:?}");
        for face in &piece.faces {
            let Origin::Cap { axis, high } = face.origin else { continue };
            let corner = piece.edges[face.loops[0][0].edge].ends[0];
            assert!((corner[usize::from(axis)] - cell.side(axis.into(), high)).abs() < slack);
        }
    }
    pieces.iter().map(|(_, piece)| volume(piece)).sum()
}

#[test]
fn splitting_keeps_the_volume() {
    assert_near(split_volume(&fixture("torus.step"), 3), 180.0 * PI * PI, 1e-5);
    assert_near(split_volume(&fixture("cone.step"), 5), 100.0 * PI, 1e-5);
    assert_near(split_volume(&fixture("assembly.step"), 6), 4000.0 + 9.0 * PI * 28.0, 1e-6);
    assert_near(split_volume(&fixture("two_sheets.step"), 5), 24.0, 1e-12);
}

#[test]
fn a_face_in_a_cutting_plane_keeps_its_origin() {
    let pieces = split(&fixture("void.step"), &[vec![2.0], vec![], vec![]]).unwrap();
    let of_the_void = |face: &&crate::geometry::exact::Face| matches!(face.origin, Origin::Cad(6..));
    let mut counts: Vec<_> = pieces.iter().map(|(_, piece)| piece.faces.iter().filter(of_the_void).count()).collect();
    counts.sort_unstable();
    assert_eq!(counts, [1, 5]);
}
