//! The iteration of the contacts, cut short.

use crate::model::Model;
use crate::problem::{Problem, resolve};
use crate::study::Settings;
use crate::study::clock::Clock;
use crate::study::refinement::refine;
use crate::study::statics::Statics;
use crate::{Error, cad};

#[test]
fn a_contact_that_has_not_settled_gives_its_names_and_no_result() {
    let mut problem = Problem::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/roller.toml")).unwrap();
    problem.grid.tolerance = Some(0.5);
    let part = cad::read_apart(&problem.model, &[]).unwrap();
    let selection = resolve(&problem, &part).unwrap();
    let model = Model::new(&problem, &selection).unwrap();
    let hasty = Statics { contact_steps: 1 };
    let outcome = refine(&hasty, model, &selection.part, &Settings::default(), &mut Clock::start(&|_| {}));
    let Err(Error::Failed(why)) = outcome else { panic!("it must fail") };
    assert!(why.contains("between body 1 (roller) and body 2 (block) did not settle"), "{why}");
}
