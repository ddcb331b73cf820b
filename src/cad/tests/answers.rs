//! Whatever the kernel sends, decoding and checking it ends in a solid or an error.

use std::time::Duration;

use fastrand::Rng;

use super::fixture;
use crate::cad::kernel::messages::{Formula, Kind, Native, Request, Solid};
use crate::cad::kernel::{Kernel, Program, decode};
use crate::cad::{bounds, flaws};

const ODD_NUMBERS: [f64; 8] = [0.0, -1.0, 1e-300, 1e15, -1e300, f64::MAX, f64::INFINITY, f64::NAN];
const ODD_COUNTS: [usize; 5] = [0, 1, 5, 1000, usize::MAX];

fn pick<'a, T>(items: &'a mut [T], random: &mut Rng) -> Option<&'a mut T> {
    items.get_mut(random.usize(..items.len().max(1)))
}

fn spoil_numbers(numbers: &mut [f64], random: &mut Rng) -> Option<()> {
    *pick(numbers, random)? = random.choice(ODD_NUMBERS)?;
    Some(())
}

fn shorten<T>(items: &mut Vec<T>, random: &mut Rng) {
    items.truncate(random.usize(..=items.len()));
}

fn spoil_formulas(formulas: &mut Vec<Formula>, random: &mut Rng) -> Option<()> {
    let formula = pick(formulas, random)?;
    match random.usize(..9) {
        0 => shorten(&mut formula.numbers, random),
        1 => spoil_numbers(&mut formula.numbers, random)?,
        2 => formula.kind = random.choice([Kind::SplineCurve, Kind::OffsetCurve, Kind::Torus, Kind::SplineSurface])?,
        3 => shorten(&mut formula.bases, random),
        4 => pick(&mut formula.bases, random)?.degree = random.choice(ODD_COUNTS)?,
        5 => pick(&mut formula.bases, random)?.periodic = true,
        6 => shorten(&mut pick(&mut formula.bases, random)?.knots, random),
        7 => spoil_numbers(&mut pick(&mut formula.bases, random)?.knots, random)?,
        _ => shorten(formulas, random),
    }
    Some(())
}

/// Changes one thing, unless the solid has none of the sort that is drawn.
fn spoil(solid: &mut Solid, random: &mut Rng) -> Option<()> {
    let edge = pick(&mut solid.edges, random)?;
    let face = pick(&mut solid.faces, random)?;
    match random.usize(..9) {
        0 => spoil_numbers(&mut edge.range, random)?,
        1 => spoil_numbers(&mut edge.ends, random)?,
        2 => spoil_formulas(&mut edge.curve, random)?,
        3 => spoil_formulas(&mut face.surface, random)?,
        4 => spoil_formulas(&mut pick(&mut face.uses, random)?.trim, random)?,
        5 => pick(&mut face.uses, random)?.edge = random.choice(ODD_COUNTS)?,
        6 => shorten(&mut face.uses, random),
        7 => face.origin = random.choice([-1, i32::MAX])?,
        _ => solid.tolerance = random.choice(ODD_NUMBERS)?,
    }
    Some(())
}

/// Has the kernel describe a solid, by splitting it along no planes.
fn describe(kernel: &mut Kernel, solid: &Native) -> Solid {
    let slabs = &[f64::NEG_INFINITY, f64::INFINITY];
    let request = Request::Split { solid, axis: 0, slabs, bars: &[], cells: &[] };
    kernel.ask::<Vec<Solid>>(&request, Duration::from_secs(60)).unwrap().remove(0)
}

fn native(name: &str) -> Native {
    postcard::from_bytes::<Vec<Native>>(&fixture(name).native).unwrap().remove(0)
}

#[test]
fn spoilt_solids_cause_no_panic_or_hang() {
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    let mut random = Rng::with_seed(3);
    for name in ["nurbs_ball.step", "offset.step", "revolution.step", "extrusion.step", "torus.step"] {
        let native = native(name);
        let mut refused = 0;
        for _ in 0..300 {
            let mut described = describe(&mut kernel, &native);
            for _ in 0..random.usize(1..4) {
                spoil(&mut described, &mut random);
            }
            match decode::solid(&described, native.origins.len()) {
                Ok(solid) => {
                    let bounds = bounds::tight_box(&solid, described.tolerance);
                    flaws::find(&solid, &bounds, described.tolerance);
                }
                Err(_) => refused += 1,
            }
        }
        assert!((1..300).contains(&refused), "{name}: {refused}");
    }
}

#[test]
fn endless_windings_cause_no_hang() {
    let program = Program::embedded();
    let native = native("nurbs_ball.step");
    let mut described = describe(&mut Kernel::start(&program), &native);
    let face = &mut described.faces[0];
    face.surface[0].bases.iter_mut().for_each(|basis| basis.periodic = true);
    face.uses[0].trim = vec![Formula { kind: Kind::Line, numbers: vec![1e15; 6], bases: Vec::new() }];
    bounds::tight_box(&decode::solid(&described, 1).unwrap(), described.tolerance);

    let edge = described.edges.iter_mut().find(|edge| !edge.curve.is_empty()).unwrap();
    edge.curve[0].bases[0].periodic = true;
    edge.range[1] = 1e15;
    assert!(decode::solid(&described, 1).unwrap_err().contains("without end"));
}
