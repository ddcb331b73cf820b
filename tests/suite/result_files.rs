//! The files that the program writes, as VTK and NumPy read them.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Scratch, assert_near, case, project, python};

/// The surface and the volume that a run writes.
fn meshes(scratch: &Scratch, input: &str, cells: &str) -> [Value; 2] {
    scratch.succeed(&["run", input, "--cells", cells, "--out", "out"]);
    serde_json::from_value(python(scratch, "read_vtu.py", &["out/surface.vtu", "out/volume.vtu"])).unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

fn sum(list: &Value) -> Value {
    numbers(list).iter().sum::<f64>().into()
}

/// Each point of a mesh, with a field's value there.
fn samples<'a>(mesh: &'a Value, field: &str) -> impl Iterator<Item = (Vec<f64>, &'a Value)> {
    mesh["points"].as_array().unwrap().iter().map(numbers).zip(mesh["at_points"][field].as_array().unwrap())
}

#[test]
fn a_pipe_has_its_shape_and_lames_displacement() {
    let [surface, volume] = meshes(&Scratch::new(), &case("thick_pipe.toml"), "6");
    assert_near(&sum(&surface["in_cells"]["Area"]), 300.0 * PI + 200.0, 1e-3);
    assert_near(&sum(&volume["in_cells"]["Volume"]), 750.0 * PI, 3e-3);
    let mut areas = [0.0; 6];
    for (id, area) in numbers(&surface["in_cells"]["face"]).into_iter().zip(numbers(&surface["in_cells"]["Area"])) {
        areas[id as usize - 1] += area;
    }
    areas.sort_by(f64::total_cmp);
    for (area, exact) in areas.into_iter().zip([100.0, 100.0, 50.0 * PI, 75.0 * PI, 75.0 * PI, 100.0 * PI]) {
        assert_near(&area.into(), exact, 2e-3);
    }
    for mesh in [&surface, &volume] {
        for (point, displacement) in samples(mesh, "displacement") {
            let r = point[0].hypot(point[1]);
            let u = numbers(displacement);
            assert_near(&u[0].hypot(u[1]).into(), 1.3 / 210e3 * 100.0 / 3.0 * (0.4 * r + 400.0 / r), 1e-2);
        }
        assert_eq!(numbers(&mesh["at_points"]["stress"][0]).len(), 6);
        assert!(numbers(&mesh["at_points"]["von_mises"]).iter().all(|stress| (40.0..260.0).contains(stress)));
        assert!(numbers(&mesh["in_cells"]["error"]).iter().all(|share| *share >= 0.0));
    }
}

#[test]
fn a_cavity_inside_one_cell_stays_empty() {
    let [_, volume] = meshes(&Scratch::new(), &case("hollow_ball.step"), "1");
    assert_near(&sum(&volume["in_cells"]["Volume"]), 4.0 / 3.0 * PI * (50f64.powi(3) - 25f64.powi(3)), 1e-2);
    assert!(numbers(&volume["in_cells"]["Volume"]).iter().all(|size| *size > -1e-3));
    assert!(samples(&volume, "u").all(|(p, _)| (24.5..50.01).contains(&p[0].hypot(p[1]).hypot(p[2]))));
}

#[test]
fn a_mapped_sheet_is_drawn_where_the_mapping_puts_it() {
    let scratch = Scratch::new();
    let problem =
        "analysis = 'poisson'\nmapping = { x = '2*u', y = '-v' }\n[[boundary]]\nfaces = 'all'\nvalue = 'x + y'";
    scratch.write("p.toml", format!("model = {:?}\n{problem}", project("tests/fixtures/two_sheets.step")));
    let [edges, sheet] = meshes(&scratch, "p.toml", "3");
    assert_near(&sum(&edges["in_cells"]["Length"]), 38.0, 1e-6);
    assert_near(&sum(&sheet["in_cells"]["Area"]), 48.0, 1e-6);
    for (point, u) in samples(&edges, "u").chain(samples(&sheet, "u")) {
        assert!(point[1] < 1e-6 && point[2] == 0.0 && (u.as_f64().unwrap() - point[0] - point[1]).abs() < 1e-4);
    }
}

#[test]
fn the_names_of_faces_come_back_as_they_were() {
    let [surface, _] = meshes(&Scratch::new(), &project("tests/fixtures/inches.step"), "1");
    let names = surface["face_names"].as_array().unwrap();
    assert!(names.len() == 6 && names.contains(&"Träger 底面".into()), "{names:?}");
}

/// What the tables of a part give for a monomial.
fn tables(part: &str, cells: &str, degree: &str, powers: &[&str]) -> Value {
    let scratch = Scratch::new();
    let written = scratch.json(&["moments", part, "--cells", cells, "--moment-degree", degree]);
    python(&scratch, "read_npz.py", &[&[written["files"][0].as_str().unwrap()], powers].concat())
}

#[test]
fn moment_tables_integrate_a_monomial_over_a_pipe() {
    // The monomial is x³ y z², and the quarter ring lies between radii 10 and 20, from z = 0 to 10.
    let radial = (20f64.powi(6) - 1e6) / 6.0;
    for degree in ["3", "12"] {
        let found = tables(&case("thick_pipe.step"), "4", degree, &["3", "1", "2"]);
        assert_eq!(found["format_version"], 1);
        assert_near(&sum(&found["by_lump"]), radial / 4.0 * 1e3 / 3.0, 1e-5);
        assert_near(&found["flux"][2], radial / 4.0 * 100.0, 1e-5);
        let largest = numbers(&found["by_face"]).into_iter().fold(0.0, f64::max);
        assert_near(&largest.into(), 20f64.powi(5) / 4.0 * 1e3 / 3.0, 1e-5);
    }
}

#[test]
fn the_tables_of_a_sheet_are_two_dimensional() {
    let found = tables(&project("tests/fixtures/two_sheets.step"), "3", "2", &["2", "1"]);
    assert_near(&sum(&found["by_lump"]), 512.0 / 3.0 * 4.5, 1e-12);
    assert_near(&found["flux"][0], 64.0 * 4.5, 1e-12);
}

#[test]
fn faces_in_grid_planes_leave_no_empty_lumps() {
    let found = tables(&case("aligned.step"), "8", "0", &["0", "0", "0"]);
    assert!(numbers(&found["by_lump"]).iter().all(|volume| *volume > 1e-6));
    assert_near(&sum(&found["by_lump"]), 450.67846857, 1e-4);
    assert!(numbers(&found["flux"]).iter().all(|gap| gap.abs() < 1e-3), "{}", found["flux"]);
}

#[test]
fn the_prongs_of_a_fork_are_separate_lumps_of_one_cell() {
    let found = tables(&case("fork.step"), "4", "0", &["0", "0", "0"]);
    let last = found["cell"].as_array().unwrap().iter().filter(|cell| cell[0] == 3).count();
    let lumps = found["cell"].as_array().unwrap().len();
    assert_eq!(last, 2);
    // Lumps that are joined like a fork make a tree.
    assert_eq!(found["contacts"].as_array().unwrap().len(), lumps - 1);
}

#[test]
fn scipy_gets_our_frequencies_from_the_exported_matrices() {
    let scratch = Scratch::new();
    let result =
        scratch.json(&["run", &case("fork_modes.toml"), "--cells", "12", "--no-files", "--export-system", "s"]);
    let theirs = numbers(&python(&scratch, "read_modes.py", &["s"]));
    assert_eq!(theirs.len(), 4);
    for (mode, frequency) in theirs.into_iter().enumerate() {
        assert_near(&result["frequencies"][mode], frequency, 1e-5);
    }
}
