//! Solves a problem that is built in code: a steel bracket, held at its bottom and pulled at its bore.
//!
//!     cargo run --release --example solve

use qfiga::brep::Vec3;
use qfiga::setup::{Analysis, Boundary, Cells, Condition, Selector};
use qfiga::{Problem, Simulation};

fn main() -> qfiga::Result<()> {
    let mut problem = Problem::new(concat!(env!("CARGO_MANIFEST_DIR"), "/models/bracket.step"), Analysis::Elasticity);
    problem.grid.cells = Some(Cells::Longest(16));
    // In code, numbers are in mm, N and MPa.
    problem.material.young = Some(210e3);
    problem.material.poisson = Some(0.3);
    problem.boundaries = vec![
        Boundary { faces: Selector::Name("bottom".into()), condition: Condition::fixed([true; 3]) },
        Boundary { faces: Selector::Name("bore".into()), condition: Condition::Force(Vec3::new(1000.0, 0.0, 0.0)) },
    ];
    let simulation = Simulation::run(&problem)?;
    println!("{simulation}");
    Ok(())
}
