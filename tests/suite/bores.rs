//! Bores under pressure, whose round sizes make grid planes touch them. The true stresses are NGSolve's.

use serde_json::Value;

use crate::stretched::assert_honest;
use crate::support::{Scratch, assert_near, number, project};

/// Its true stresses are from an axisymmetric model at order 7.
const BUSH: &str =
    "inertia_relief = true\nboundary = [{ faces = { cylinder = { radius = 10 } }, pressure = '10 MPa' }]";

fn solved(part: &str, text: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    let model = project(&format!("tests/fixtures/{part}.step"));
    let material = "material = { young = '200 GPa', poisson = 0.3, density = '8000 kg/m^3' }";
    scratch.write("a.toml", format!("model = '{model}'\nanalysis = 'elasticity'\n{material}\n{text}"));
    scratch.json(&[&["run", "a.toml", "--no-files"], flags].concat())
}

#[test]
fn cells_stay_cubes_along_a_chamfered_bore() {
    let result = solved("bush", BUSH, &["--tolerance", "0.02"]);
    assert_honest(&result, 21.332, 0.02);
    assert!(number(&result["dofs"]) < 1e5, "{}", result["steps"]);
}

/// The grid plane x = 10 touches the bore, and the probe lies at the tip of the cusp between them.
#[test]
fn tiny_cells_where_a_grid_plane_touches_a_bore_have_no_false_stress() {
    let text = "grid = { continuity = 0, cells = [4, 4, 1] }
        probe = [{ name = 'tip', at = [10, 0.008, 7.89] }]
        refine = [{ at = [10, 0.008, 7.89], radius = 0.001, size = '0.002 mm' }]";
    let result = solved("bush", &format!("{BUSH}\n{text}"), &[]);
    assert_near(&result["probes"]["tip"]["von_mises"], 18.14, 3e-3);
    assert!(number(&result["probes"]["tip"]["estimate"]) < 0.05, "{}", result["probes"]);
}

/// The peak is at (6, 0, 4), where the bores meet, and z = 4 is a grid plane. Orders 4 and 5 agree on it.
#[test]
fn a_peak_where_a_grid_plane_touches_a_bore_converges() {
    let text = "boundary = [{ faces = 'xmin', fixed = true },
        { faces = { cylinder = { radius = 6 } }, pressure = '20 MPa' },
        { faces = { cylinder = { radius = 4 } }, pressure = '20 MPa' }]";
    let result = solved("manifold", text, &["--tolerance", "0.02", "--cells", "7", "--memory", "0.5"]);
    assert_honest(&result, 91.78, 0.02);
}
