//! A program written against version 0.1.0. It must go on compiling, so it may grow but never change.
//!
//! It builds every struct with a literal and matches every enum without a wildcard, wherever that release allows it.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use qfiga::brep::{Aabb, Curve, Lump, Patch, Polynomial, Table, TrimmedFace, Vec2, Vec3};
use qfiga::results::{self, Balance, BoundaryResult, Errors, Method, Peak, Reading, Seconds, Step, Stress, Summary};
use qfiga::setup::{
    Analysis, Boundary, Cells, Condition, Datum, Diffusivity, Discretization, Load, Mapping, Material, Probe,
    Refinement, Region, Selector,
};
use qfiga::tables::{FaceMoments, Grid, LumpMoments, MomentTables};
use qfiga::{Error, Problem, Simulation};

use crate::support::case;

fn modes(analysis: Analysis) -> usize {
    match analysis {
        Analysis::Poisson | Analysis::Heat | Analysis::Elasticity => 0,
        Analysis::Modal { modes } => modes,
    }
}

fn most_cells(cells: Cells) -> u32 {
    match cells {
        Cells::Longest(count) => count,
        Cells::PerAxis([x, y, z]) => x.max(y).max(z),
    }
}

fn data(condition: &Condition) -> Vec<Option<f64>> {
    match condition {
        Condition::Value(datum) | Condition::Flux(datum) | Condition::Pressure(datum) => vec![datum.constant()],
        Condition::Convection { coefficient, ambient } => vec![coefficient.constant(), ambient.constant()],
        Condition::Displacement([x, y, z]) => [x, y, z].into_iter().flatten().map(Datum::constant).collect(),
        Condition::Sliding => Vec::new(),
        Condition::Traction([x, y, z]) => [x, y, z].map(Datum::constant).into(),
        Condition::Force(force) => force.iter().copied().map(Some).collect(),
    }
}

fn selectors(selector: &Selector) -> usize {
    match selector {
        Selector::Any(list) => list.iter().map(selectors).sum(),
        Selector::Id(_) | Selector::Side { axis: _, high: _ } | Selector::All | Selector::Rest | Selector::Largest => 1,
        Selector::Near(_) | Selector::Name(_) | Selector::Color([_, _, _]) | Selector::Within(_) => 1,
        Selector::Cylinder { radius: _ } => 1,
    }
}

fn is_ball(region: &Region) -> bool {
    match region {
        Region::Faces(_) => false,
        Region::Ball { at: _, radius: _ } => true,
    }
}

fn entries(diffusivity: &Diffusivity) -> usize {
    match diffusivity {
        Diffusivity::Isotropic(_) => 1,
        Diffusivity::Matrix(entries) => entries.len(),
    }
}

/// A quarter of a pipe, 10 high, with a unit source and u = 0 at its bottom: u = 10 z − z²/2.
fn problem() -> Problem {
    let mut problem = Problem::new(case("thick_pipe.step"), Analysis::Poisson);
    problem.bodies = vec!["1".to_owned()];
    problem.exact = vec![Datum::formula("10*z - z^2/2").unwrap()];
    problem.grid = Discretization {
        cells: Some(Cells::PerAxis([3, 3, 2])),
        degree: Some(2),
        continuity: Some(1),
        projection_degree: Some(2),
        geometry_degree: Some(4),
        tolerance: None,
        bounds: Some(Aabb { min: Vec3::new(-1.0, -1.0, 0.0), max: Vec3::new(21.0, 21.0, 10.0) }),
    };
    problem.refinements =
        vec![Refinement { region: Region::Ball { at: Vec3::new(15.0, 0.0, 0.0), radius: 1.0 }, size: 4.0 }];
    problem.mapping = Some(Mapping::new("u", "v", "w").unwrap());
    let diffusivity = Some(Diffusivity::Isotropic(1.0.into()));
    problem.material = Material { diffusivity, young: None, poisson: None, density: None, expansion: None };
    problem.load = Load { source: Some(1.0.into()), gravity: None, temperature: None };
    problem.boundaries =
        vec![Boundary { faces: Selector::Side { axis: 2, high: false }, condition: Condition::Value(0.0.into()) }];
    problem.probes = vec![Probe { name: "top".to_owned(), at: Vec3::new(10.0, 10.0, 10.0) }];
    problem
}

#[test]
fn a_problem_is_built_and_taken_apart() {
    let problem = problem();
    assert!(problem.check().is_ok() && problem.text().is_none());
    assert_eq!(modes(problem.analysis), 0);
    assert_eq!(problem.grid.cells.map(most_cells), Some(3));
    assert_eq!(data(&problem.boundaries[0].condition), [Some(0.0)]);
    assert_eq!(data(&Condition::fixed([true, false, true])), [Some(0.0); 2]);
    assert_eq!(selectors(&Selector::Any(vec![Selector::All, problem.boundaries[0].faces.clone()])), 2);
    assert!(is_ball(&problem.refinements[0].region));
    assert_eq!(problem.material.diffusivity.as_ref().map(entries), Some(1));
    assert!(matches!(Problem::parse("", "empty.toml"), Err(Error::Input(_))));
    assert_eq!(Problem::default_for("part.step").title(), "part.step");
}

#[test]
fn a_simulation_gives_its_results() {
    let simulation = Simulation::run(&problem()).unwrap();
    let summary: &Summary = simulation.summary();
    let Summary {
        volume,
        area: _,
        centroid: [_, _, _],
        degree: 2,
        continuity: 1,
        cells: results::Cells { cut: _, inside: _, grid: [3, 3, 2], levels: 1 },
        dofs: _,
        solver: Method::Cholesky | Method::Multigrid,
        iterations: Some(_),
        mean: Some(mean),
        strain_energy: None,
        reaction: None,
        frequencies: None,
        probes,
        errors: Some(Errors { l2, h1: _ }),
        estimate: _,
        boundaries,
        balance: Some(Balance { applied, reacted: _, imbalance: _ }),
        peaks,
        steps,
        shortfall: None,
        warnings: _,
        seconds: Seconds { read: _, slice: _, integrate: _, assemble: _, solve: _, estimate: _, write: _, total: _ },
        ..
    } = summary
    else {
        panic!("{summary:?}")
    };
    let near = |found: f64, expected: f64| (found / expected - 1.0).abs() < 1e-4;
    let Reading { at: _, value, displacement: _, stress: _, von_mises: _, principal: _, estimate: _, singular: _ } =
        probes["top"];
    let BoundaryResult { faces: _, area: _, heat, force: _ } = boundaries[0];
    let Peak { name, value: highest, unit: _, at: _, singular: _ } = peaks[0];
    let Step { dofs: _, cells: _, quantity, estimate: _, probe_estimate: _, seconds: _ } = steps[0];
    assert!(near(*volume, 750.0 * std::f64::consts::PI) && near(applied[0], *volume) && near(-heat.unwrap(), *volume));
    assert!(near(*mean, 100.0 / 3.0) && quantity == *mean && *l2 < 1e-4);
    assert!(near(value.unwrap(), 50.0) && name == "max" && near(highest, 50.0));
    assert!(simulation.files().is_empty() && simulation.json().starts_with('{'));
}

#[test]
fn results_are_built_with_literals() {
    let mut summary = Summary::default();
    let stress = Some(Stress { xx: 1.0, yy: 0.0, zz: 0.0, xy: 0.0, yz: 0.0, xz: 0.0 });
    let at = [0.0; 3];
    let reading = Reading {
        at,
        value: None,
        displacement: None,
        stress,
        von_mises: None,
        principal: None,
        estimate: None,
        singular: false,
    };
    summary.probes.insert("a".to_owned(), reading);
    summary.cells = results::Cells { cut: 1, inside: 2, grid: [1, 1, 3], levels: 0 };
    summary.errors = Some(Errors { l2: 0.0, h1: 0.0 });
    summary.boundaries.push(BoundaryResult { faces: vec![1], area: 1.0, heat: None, force: Some(at) });
    summary.balance = Some(Balance { applied: vec![1.0], reacted: vec![-1.0], imbalance: 0.0 });
    summary.peaks.push(Peak { name: "max", value: 2.0, unit: "", at, singular: false });
    summary.steps.push(Step { dofs: 1, cells: 3, quantity: 1.0, estimate: 0.0, probe_estimate: None, seconds: 0.0 });
    summary.seconds = Seconds {
        read: 0.0,
        slice: 0.0,
        integrate: 0.0,
        assemble: 0.0,
        solve: 0.0,
        estimate: 0.0,
        write: 0.0,
        total: 3.0,
    };
    let json = serde_json::to_value(&summary).unwrap();
    assert!(
        json["probes"]["a"]["stress"]["xx"] == 1.0
            && json["peaks"][0]["value"] == 2.0
            && json["seconds"]["total"] == 3.0
    );
}

#[test]
fn boundaries_and_tables_are_built_with_literals() {
    let frame = Aabb { min: Vec3::zeros(), max: Vec3::new(1.0, 1.0, 1.0) };
    let patch = Patch { coordinates: [Polynomial::variable(0), Polynomial::variable(1), Polynomial::constant(0.0)] };
    let corners = [Vec2::new(0.0, 0.0), Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0), Vec2::new(0.0, 0.0)];
    let boundary: Vec<Curve> = corners.windows(2).map(|ends| Curve { points: ends.to_vec() }).collect();
    let origin = TrimmedFace::new(patch.clone(), boundary.clone()).unwrap().origin;
    let lump = Lump { faces: vec![TrimmedFace { patch, boundary, origin }], bounds: frame };
    assert!((lump.faces[0].area() - 0.5).abs() < 1e-14);
    assert_eq!(Table { degree: [1, 0, 0], frame, values: vec![0.5, 0.5] }, Table::of_box(&frame, [1, 0, 0]));
    assert_eq!(Grid { bounds: frame, cells: [2; 3], dimension: 3 }, Grid::filling(frame, 2, 3));

    let MomentTables { grid: _, degree, lumps, contacts: _, warnings: _, .. } =
        MomentTables::read(case("thick_pipe.step"), 1, 0).unwrap();
    let LumpMoments { cell: _, solid: _, full: _, volume, faces, .. } = &lumps[0];
    let FaceMoments { id: _, area: _, normal: [_, _, _], .. } = &faces[0];
    assert!(degree == [0; 3] && (volume.total() / 2356.194 - 1.0).abs() < 1e-3);
}

/// What has only to compile.
#[allow(dead_code, reason = "it is a check of types")]
fn traits_and_signatures() {
    fn portable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn plain<T: Clone + Debug>() {}
    fn shown<T: Display>() {}
    portable::<(Simulation, Problem, Summary, Error, MomentTables, Lump, Table)>();
    plain::<(Problem, Summary, Error, MomentTables, Lump, Table)>();
    shown::<Simulation>();
    let _: fn(&Problem) -> qfiga::Result<Simulation> = Simulation::run;
    let _: fn(&mut Simulation, PathBuf) -> qfiga::Result<()> = Simulation::write;
    let _: fn(&'static Path) -> qfiga::Result<Problem> = Problem::read;
    let _: fn(&Lump, &Aabb, [usize; 3]) -> qfiga::Result<Table> = Lump::moments;
    let _: fn(&TrimmedFace, &Aabb, [usize; 3]) -> qfiga::Result<[Table; 3]> = TrimmedFace::flux_moments;
}
