use std::f64::consts::PI;

use super::*;
use crate::problem::limits::{FORMULA_LENGTH, FORMULA_NESTING};

const AT: [f64; 6] = [0.3, 0.7, -1.1, 0.0, 0.6, 0.8];

fn parse(text: &str) -> Result<Formula, Fault> {
    Formula::parse(text, Variables::Surface)
}

#[test]
fn operators_bind_as_in_mathematics() {
    let [x, y, z, _, ny, nz] = AT;
    for (text, expected) in [
        ("1 + 2*3 - 4/8", 6.5),
        ("8/4/2 - 1 - 1", -1.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("-x^2", -x * x),
        ("x² − y³", x * x - y * y * y),
        ("z^2 + z^-1", z * z + 1.0 / z),
        (".5e1*x + 1.*y", 5.0 * x + y),
        ("2*pi^2 *\n sin(pi*x) * sin(pi*y)", 2.0 * PI * PI * (PI * x).sin() * (PI * y).sin()),
        ("ny*y + nz*z", ny * y + nz * z),
        ("max(1,2) + min(x, z) + step(z) + atan2(y, x)", 2.0 + z + y.atan2(x)),
        ("x", x),
    ] {
        assert!((parse(text).unwrap().value(&AT, 0.0) - expected).abs() < 1e-14, "{text}");
    }
}

#[test]
fn every_gradient_matches_a_central_difference() {
    let unary = Unary::NAMED.map(|(name, _)| format!("{name}(x*y + z/10 + 0.4)"));
    let binary = Binary::NAMED.map(|(name, _)| format!("{name}(x*y + 1, y - z)"));
    let others = ["-z^3/y", "(-x)^2", "x^y", "abs(z)^2.5", "2^z", "x^0"].map(String::from);
    for text in unary.iter().chain(&binary).chain(&others) {
        let formula = parse(text).unwrap();
        let (_, gradient) = formula.with_gradient(&AT, 0.0);
        for axis in 0..3 {
            let shifted = |step: f64| formula.value(&std::array::from_fn(|k| AT[k] + step * f64::from(k == axis)), 0.0);
            let difference = (shifted(1e-6) - shifted(-1e-6)) / 2e-6;
            assert!((gradient[axis] - difference).abs() < 1e-8, "{text} along {axis}");
        }
    }
}

#[test]
fn constants_are_folded_and_repeats_are_shared() {
    assert_eq!(parse("3*(2 + cos(0))").unwrap().as_constant(), Some(9.0));
    assert_eq!(parse("sin(pi*x) + sin(pi*x)").unwrap().steps.len(), 5);
    assert_eq!(parse("x").unwrap().scaled(2.0, 1.0).value(&AT, 0.0), 1.6);
}

#[test]
fn polynomials_know_their_degree() {
    assert_eq!(parse("(1 + x)^2*y/3 - x*z + sin(1)").unwrap().degree(), Some([2, 1, 1]));
    for text in ["1/x", "x^-1", "x^0.5", "sin(x)", "nx"] {
        assert_eq!(parse(text).unwrap().degree(), None, "{text}");
    }
}

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, at, cause) in [
        ("", 0, "ends"),
        ("1 +", 3, "ends"),
        ("(x", 2, "`)`"),
        ("x)", 1, "operator"),
        ("2 x", 2, "`*`"),
        ("x + sinn(y)", 4, "did you mean `sin`"),
        ("X", 0, "did you mean `x`"),
        ("0,5*x", 1, "decimal comma"),
        ("sin(0,5)", 5, "decimal comma"),
        ("1/0", 0, "finite"),
        ("max(sqrt(-1), 0)", 0, "finite"),
    ] {
        let fault = parse(text).unwrap_err();
        assert!(fault.at == at && fault.text.contains(cause), "{text}: {fault:?}");
    }
    assert!(Formula::parse("nx", Variables::Volume).unwrap_err().text.contains("only on faces"));
    assert!(Formula::parse("x", Variables::Model).unwrap_err().text.contains("u, v, w"));
}

#[test]
fn limits_stop_every_kind_of_recursion() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(parse(&nested(FORMULA_NESTING)).unwrap().value(&AT, 0.0), AT[0]);
    for text in [nested(FORMULA_NESTING + 1), "-".repeat(99_999), "x^".repeat(9999), "sin(".repeat(9999)] {
        assert!(parse(&text).unwrap_err().text.contains("nested"));
    }
    assert!((parse(&vec!["x"; 10_000].join("+")).unwrap().value(&AT, 0.0) - 3000.0).abs() < 1e-8);
    assert!(parse(&vec!["x"; FORMULA_LENGTH].join("+")).unwrap_err().text.contains("longer"));
}
