//! Problems on the parts that lie off all axes, posed in the parts' own coordinates.
//!
//! The bar runs from x = 0 to 60, and is 12 wide in y and 8 high in z, about its axis. The link runs from x = −10 to 90, is
//! 20 wide about its axis and reaches from z = 0 to 6. It has holes of radius 4 at x = 0 and 80.

use nalgebra::{Matrix3, Vector3};
use serde_json::Value;

use crate::support::{Scratch, number, project};

pub type Vec3 = Vector3<f64>;

pub const STEEL: &str = r#"material = { young = "200 GPa", poisson = 0, density = "8000 kg/m^3" }"#;

const ORIGIN: Vec3 = Vec3::new(100.0, 200.0, 300.0);

fn turn() -> Matrix3<f64> {
    Matrix3::new(2.0, -1.0, 2.0, 2.0, 2.0, -1.0, -1.0, 2.0, 2.0) / 3.0
}

/// Writes a problem. In its text, `<1, 2, 3>` is a point and `<1, 2, 3, N>` a vector with its unit, which may be empty.
pub fn posed(part: &str, analysis: &str, text: &str) -> Scratch {
    posed_on(&format!("turned_{part}"), analysis, text)
}

/// The same for any turned file in `tests/fixtures`.
pub fn posed_on(fixture: &str, analysis: &str, text: &str) -> Scratch {
    let spell = |(index, piece): (usize, &str)| {
        if index % 2 == 0 {
            return piece.to_owned();
        }
        let words: Vec<&str> = piece.split(',').map(str::trim).collect();
        let vector = turn() * Vec3::from_fn(|k, _| words[k].parse().unwrap());
        match words.get(3) {
            None => format!("{:?}", (vector + ORIGIN).as_slice()),
            Some(&"") => format!("{:?}", vector.as_slice()),
            Some(unit) => format!("{:?}", vector.map(|part| format!("{part} {unit}")).as_slice()),
        }
    };
    let text: String = text.split(['<', '>']).enumerate().map(spell).collect();
    let scratch = Scratch::new();
    let model = project(&format!("tests/fixtures/{fixture}.step"));
    scratch.write("a.toml", format!("model = '{model}'\nanalysis = '{analysis}'\n{text}"));
    scratch
}

#[track_caller]
pub fn solved(part: &str, analysis: &str, text: &str) -> Value {
    posed(part, analysis, text).json(&["run", "a.toml", "--no-files"])
}

#[track_caller]
pub fn refused(part: &str, text: &str, cause: &str) {
    posed(part, "elasticity", text).refuse(&["run", "a.toml", "--no-files", "--cells", "8"], cause);
}

/// A vector of the results, in the part's own axes.
#[track_caller]
pub fn local(vector: &Value) -> Vec3 {
    turn().tr_mul(&Vec3::from_fn(|k, _| number(&vector[k])))
}

/// The same for a point.
#[track_caller]
pub fn local_point(point: &Value) -> Vec3 {
    local(point) - turn().tr_mul(&ORIGIN)
}

/// Asserts that a vector of the results is what is expected in the part's axes, to within some length.
#[track_caller]
pub fn assert_vector(vector: &Value, expected: [f64; 3], allowed: f64) {
    let found = local(vector);
    assert!((found - Vec3::from(expected)).norm() <= allowed, "{:?} against {expected:?}", found.as_slice());
}
