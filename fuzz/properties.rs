//! What must hold of each of our parsers on any bytes: it returns, and an error says something.
//!
//! The fuzzer and `tests/mutations.rs` share these. Each has its own limits on time and memory.

use qfiga::Problem;
use qfiga::internal::cad::Source;
use qfiga::internal::geometry::Vec3;
use qfiga::setup::Datum;

/// A parser, given any bytes. It tells whether it took them.
pub type Property = fn(&[u8]) -> bool;

/// Each parser, by name.
pub const ALL: [(&str, Property); 4] =
    [("problem", problem), ("formula", formula), ("quantity", quantity), ("step", step)];

fn is_taken<T>(outcome: Result<T, impl ToString>) -> bool {
    outcome.map_err(|fault| assert!(!fault.to_string().is_empty())).is_ok()
}

fn problem(bytes: &[u8]) -> bool {
    is_taken(Problem::parse(&String::from_utf8_lossy(bytes), "fuzzed.toml"))
}

/// A formula's value is finite, or an error.
fn formula(bytes: &[u8]) -> bool {
    let datum = Datum::formula(&String::from_utf8_lossy(bytes));
    if let Ok(datum) = &datum {
        assert!(datum.on_face(&Vec3::new(0.3, -2.0, 0.0), &Vec3::x()).ok().is_none_or(f64::is_finite));
    }
    is_taken(datum)
}

/// A stress that is taken is positive and finite.
fn quantity(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes).replace(['\'', '\n', '\r'], " ");
    let file = format!("model = 'a.step'\nanalysis = 'modal'\nmaterial = {{ name = 'steel', young = '{text}' }}");
    let problem = Problem::parse(&file, "fuzzed.toml");
    assert!(problem.iter().flat_map(|own| own.material.young).all(|young| young.is_finite() && young > 0.0));
    is_taken(problem)
}

/// What is handed to the kernel is STEP in its turn.
fn step(bytes: &[u8]) -> bool {
    let source = Source::recognise(bytes.to_vec());
    if let Ok(Source::Step(step)) = &source {
        let again = Source::recognise(step.text().into_bytes()).err().unwrap_or_default();
        assert!(!again.contains("truncated") && !again.contains("not a STEP"), "{again}");
    }
    is_taken(source)
}
