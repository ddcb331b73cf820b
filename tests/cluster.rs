//! Jobs of several ranks on this machine. `make test-cluster` runs them.

#[path = "suite/support.rs"]
#[allow(dead_code, reason = "the suite uses the rest")]
mod support;

use std::f64::consts::PI;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde_json::Value;
use support::{Finished, Scratch, assert_near, case, number, project, python, solve};

const QFIGA: &str = env!("CARGO_BIN_EXE_qfiga");
/// For Open MPI: as any user, on any number of cores, and through shared memory alone.
const LOCAL: &str =
    "--allow-run-as-root --oversubscribe --timeout 600 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";

/// A folder to run jobs in. There is one at a time, since ranks that wait for a core wait for each other too.
struct Jobs {
    scratch: Scratch,
    _turn: MutexGuard<'static, ()>,
}

impl Jobs {
    fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        Self { scratch: Scratch::new(), _turn: TURN.lock().unwrap_or_else(PoisonError::into_inner) }
    }

    fn launcher(&self, ranks: usize) -> Command {
        let mut command = Command::new("mpirun");
        command.args(LOCAL.split(' ')).args(["--host", &format!("localhost:{ranks}"), "-n", &ranks.to_string()]);
        command.current_dir(self.scratch.path("")).stdin(Stdio::null());
        command
    }

    fn attempt(&self, ranks: usize, options: &str, words: &[&str]) -> Finished {
        self.launcher(ranks).env("PETSC_OPTIONS", options).arg(QFIGA).args(words).output().unwrap().into()
    }

    #[track_caller]
    fn json(&self, ranks: usize, words: &[&str]) -> Value {
        let finished = self.attempt(ranks, "", &[words, &["--json"]].concat());
        assert_eq!(finished.status, Some(0), "{words:?}: {}", finished.stderr);
        serde_json::from_str(&finished.stdout).unwrap()
    }

    #[track_caller]
    fn solve(&self, ranks: usize, problem: &str, flags: &str) -> Value {
        let result = self.json(ranks, &[vec!["run", problem, "--no-files"], flags.split(' ').collect()].concat());
        assert_eq!(result["ranks"], ranks);
        result
    }

    /// The job must blame its input, once, and name the cause.
    #[track_caller]
    fn refuse(&self, options: &str, words: &[&str], cause: &str) {
        let Finished { status, stdout, stderr } = self.attempt(3, options, words);
        assert!(status == Some(2) && stderr.contains(cause), "{words:?} should name {cause:?}: {status:?}, {stderr}");
        assert_eq!((stderr.matches("error: ").count(), stdout.as_str()), (1, ""), "{stderr}");
    }
}

fn at<'a>(result: &'a Value, key: &str) -> &'a Value {
    result.pointer(&format!("/{}", key.replace('.', "/"))).unwrap_or_else(|| panic!("there is no {key}"))
}

/// Solves on so many ranks and in one process, and compares the sizes and some results.
#[track_caller]
fn assert_as_one_process(ranks: usize, problem: &str, flags: &str, keys: &str) {
    let job = Jobs::new().solve(ranks, problem, flags);
    let alone = solve(problem, &Vec::from_iter(flags.split(' ')));
    assert_eq!([&job["dofs"], &job["cells"]], [&alone["dofs"], &alone["cells"]], "{problem}");
    for key in ["volume", "area"].into_iter().chain(keys.split(' ')) {
        // An estimate rests on adjoints, which are solved for loosely.
        assert_near(at(&job, key), number(at(&alone, key)), if key.contains("estimate") { 2e-2 } else { 2e-5 });
    }
}

#[test]
fn stresses_and_their_estimates_are_those_of_one_process() {
    let keys = "strain_energy estimate peak_stress.value estimates.peak_stress hot_spots.1.value boundaries.0.force.2";
    assert_as_one_process(4, &project("models/bracket_stress.toml"), "--cells 24 --solver multigrid", keys);
    assert_as_one_process(3, &case("thick_pipe.toml"), "--cells 20", "probes.bore.von_mises boundaries.0.force.0");
}

#[test]
fn a_slit_stays_open_on_a_grid_of_several_levels() {
    let jobs = Scratch::new();
    let fork = std::fs::read_to_string(case("fork.toml"))
        .unwrap()
        .replace("\"fork.step\"", &format!("{:?}", case("fork.step")));
    jobs.write("fork.toml", fork + "\n[[refine]]\nfaces = \"xmin\"\nsize = 1\n");
    for degree in 1..=3 {
        let flags = format!("--cells 6 --degree {degree} --solver multigrid");
        assert_as_one_process(4, jobs.path("fork.toml").to_str().unwrap(), &flags, "strain_energy estimate");
    }
}

#[test]
fn each_study_gives_what_one_process_does() {
    for (problem, flags, keys) in [
        ("tests/cases/nafems_t4.toml", "--cells 20", "probes.E.value boundaries.0.heat probes.E.estimate"),
        ("tests/cases/paper_disc.toml", "--cells 16", "errors.l2 errors.h1"),
        ("tests/cases/fork_modes.toml", "--cells 30", "frequencies.0 frequencies.3 estimates.frequencies.3"),
        ("tests/cases/column.toml", "--cells 12", "buckling_factors.0 estimates.buckling_factors.0"),
        ("tests/cases/taut_column.toml", "--cells 12", "frequencies.0"),
        ("tests/cases/quenched_ball.toml", "--cells 6", "probes.center.value strain_energy history.0.mean"),
        ("tests/cases/pipe_faces.toml", "--cells 8", "derivatives.bore.strain_energy derivatives.bore.volume"),
        ("tests/cases/roller.toml", "--cells 10", "contacts.0.area contacts.0.normal_force strain_energy"),
        ("models/flange.toml", "--cells 10", "strain_energy contacts.0.area"),
    ] {
        assert_as_one_process(3, &project(problem), flags, keys);
    }
}

#[test]
fn ranks_that_own_no_cell_take_part() {
    assert_as_one_process(4, &case("column.toml"), "--cells 1", "buckling_factors.0");
    assert_as_one_process(4, &case("fork.toml"), "--cells 2 --solver multigrid", "strain_energy");
}

#[test]
fn refinement_meets_the_known_values_and_keeps_the_shares_even() {
    let table = std::fs::read_to_string(case("expected.tsv")).unwrap();
    let jobs = Jobs::new();
    for name in ["pinhole", "shrink_fit", "warm_pipe", "pipe_faces", "column"] {
        let is_wanted = |line: &&str| line.contains(&format!("/{name}.toml\t--tolerance"));
        let row = Vec::from_iter(table.lines().find(is_wanted).unwrap().split('\t'));
        let result = jobs.solve(2, &project(row[1]), row[2]);
        assert_near(at(&result, row[3]), row[4].parse().unwrap(), row[5].parse().unwrap());
        let cells = [0, 1].map(|rank| number(&result["shares"][rank]["cells"]));
        assert!(cells[0].max(cells[1]) < 2.0 * cells[0].min(cells[1]), "{name}: {cells:?}");
    }
}

#[test]
fn four_ranks_take_about_the_iterations_of_one_and_hold_a_part_each() {
    let jobs = Jobs::new();
    let [one, four] = [1, 4].map(|ranks| jobs.solve(ranks, &case("thick_pipe.toml"), "--cells 32"));
    assert!(number(&four["iterations"]) <= 1.5 * number(&one["iterations"]) && one["solver"] == "multigrid");
    // Lamé's displacement at the bore.
    assert_near(&four["probes"]["bore"]["displacement"][0], 1.3 / 210e3 * 100.0 / 3.0 * 44.0, 1e-4);
    let held = |share: &Value| number(&share["cells"]) + number(&share["halo"]);
    assert!(four["shares"].as_array().unwrap().iter().all(|share| held(share) < 0.6 * held(&one["shares"][0])));
}

#[test]
fn the_pieces_make_up_the_part() {
    let jobs = Jobs::new();
    let result = jobs.json(3, &["run", &case("thick_pipe.toml"), "--cells", "6", "--out", "out"]);
    let pieces = |stem: &'static str| ["0.vtu", "1.vtu", "2.vtu", "pvtu"].map(|end| format!("{stem}.{end}"));
    let names = [&["report.html".into(), "summary.json".into()][..], &pieces("surface"), &pieces("volume")].concat();
    assert_eq!((jobs.scratch.list("out"), result["files"].as_array().unwrap().len()), (names, 10));
    let meshes = python(&jobs.scratch, "read_vtu.py", &["out/surface.pvtu", "out/volume.pvtu"]);
    let sum = |list: &Value| Value::from(list.as_array().unwrap().iter().map(number).sum::<f64>());
    assert_near(&sum(&meshes[0]["in_cells"]["Area"]), 300.0 * PI + 200.0, 1e-3);
    assert_near(&sum(&meshes[1]["in_cells"]["Volume"]), 750.0 * PI, 3e-3);
    for (point, u) in
        meshes[1]["points"].as_array().unwrap().iter().zip(meshes[1]["at_points"]["displacement"].as_array().unwrap())
    {
        let [r, u] = [point, u].map(|own| number(&own[0]).hypot(number(&own[1])));
        assert_near(&u.into(), 1.3 / 210e3 * 100.0 / 3.0 * (0.4 * r + 400.0 / r), 1e-2);
    }
}

#[test]
fn a_series_names_the_pieces_of_each_time() {
    let jobs = Jobs::new();
    jobs.json(2, &["run", &case("quenched_ball.toml"), "--cells", "4", "--out", "out"]);
    let series = jobs.scratch.read("out/series.pvd");
    assert!(series.contains("\"volume_001.pvtu\"") && series.contains("\"volume.pvtu\""), "{series}");
    let meshes = python(&jobs.scratch, "read_vtu.py", &["out/volume_001.pvtu"]);
    let volume: f64 = meshes[0]["in_cells"]["Volume"].as_array().unwrap().iter().map(number).sum();
    assert_near(&volume.into(), 4.0 / 3.0 * PI * 25f64.powi(3), 2e-2);
}

#[test]
fn bad_input_gives_one_message_and_leaves_nothing() {
    let jobs = Jobs::new();
    let pipe = case("thick_pipe.toml");
    jobs.refuse("", &["run", "missing.step"], "missing.step");
    jobs.refuse("", &["run", &pipe, "--cels", "4"], "--cels");
    jobs.refuse("", &["run", &pipe, "--export-system"], "several ranks");
    jobs.refuse("-ksp_type nonsense", &["run", &pipe, "--cells", "4"], "nonsense");
    // Only the rank at one end of the pipe meets this.
    let problem = format!(
        "model = {:?}\nanalysis = \"poisson\"\nload.source = \"sqrt(19 - x)\"\nboundary = [{{ faces = \"zmin\", value = 0 }}]\n",
        case("thick_pipe.step")
    );
    jobs.scratch.write("corner.toml", problem);
    jobs.refuse("", &["run", "corner.toml", "--cells", "24"], "has no finite value at (19.");
    assert_eq!(jobs.scratch.list(""), ["corner.toml"]);
}

#[test]
fn a_killed_rank_ends_the_job_and_leaves_no_result() {
    let jobs = Jobs::new();
    let script = "echo $$ > new$OMPI_COMM_WORLD_RANK; mv new$OMPI_COMM_WORLD_RANK id$OMPI_COMM_WORLD_RANK; exec \"$@\"";
    let words = ["sh", "-c", script, "sh", QFIGA, "run", &case("thick_pipe.toml"), "--cells", "90", "--out", "out"];
    let mut job = jobs.launcher(3).args(words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let start = Instant::now();
    while !jobs.scratch.path("id1").exists() || start.elapsed() < Duration::from_secs(3) {
        assert!(job.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(50));
    }
    assert!(Command::new("sh").args(["-c", "kill -9 $0", jobs.scratch.read("id1").trim()]).status().unwrap().success());
    assert_eq!(job.wait().unwrap().code(), Some(128 + 9));
    assert!(!jobs.scratch.path("out/summary.json").exists());
}

#[test]
fn petscs_options_pass_through() {
    let jobs = Jobs::new();
    let words = ["run", &case("thick_pipe.toml"), "--cells", "20", "--no-files"];
    let finished = jobs.attempt(
        2,
        "-ksp_type fgmres -ksp_view -pc_mg_cycle_type w -seams_pc_type bjacobi -seams_sub_pc_type cholesky",
        &words,
    );
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    assert!(
        ["type: fgmres", "cycles=w", "71.309"].iter().all(|text| finished.stdout.contains(text)),
        "{}",
        finished.stdout
    );
}

#[test]
fn the_first_rank_carries_out_other_commands_alone() {
    let jobs = Jobs::new();
    assert_near(&jobs.json(2, &["info", &case("thick_pipe.step")])["volume"], 750.0 * PI, 1e-6);
    jobs.json(2, &["study", &case("paper_disc.toml"), "--cells", "4,8", "--out", "out"]);
    assert_eq!(jobs.scratch.list("out"), ["study.csv", "study.svg"]);
}
