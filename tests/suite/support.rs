//! Running the program in a scratch folder, and judging what it says.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// The absolute path of a file of the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The absolute path of a file in `tests/cases`.
pub fn case(name: &str) -> String {
    project(&format!("tests/cases/{name}"))
}

/// A temporary folder in which the program runs.
pub struct Scratch(tempfile::TempDir);

/// What a run of the program left.
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds copies of a case's part and problem file.
    pub fn with_case(name: &str) -> Self {
        let scratch = Self::new();
        for file in [format!("{name}.step"), format!("{name}.toml")] {
            scratch.write(&file, fs::read(case(&file)).unwrap());
        }
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qfiga"));
        command.args(words).current_dir(self.0.path());
        command
    }

    /// Runs the program, whatever comes of it.
    pub fn attempt(&self, words: &[&str]) -> Finished {
        self.command(words).output().unwrap().into()
    }

    /// Runs the program, which must succeed.
    #[track_caller]
    pub fn succeed(&self, words: &[&str]) -> Finished {
        let finished = self.attempt(words);
        assert_eq!(finished.status, Some(0), "{words:?}: {}", finished.stderr);
        finished
    }

    /// Runs the program with `--json`, which must succeed.
    #[track_caller]
    pub fn json(&self, words: &[&str]) -> Value {
        serde_json::from_str(&self.succeed(&[words, &["--json"]].concat()).stdout).unwrap()
    }

    /// Runs the program, which must blame its input and name the cause.
    #[track_caller]
    pub fn refuse(&self, words: &[&str], cause: &str) {
        let Finished { status, stdout, stderr } = self.attempt(words);
        assert!(status == Some(2) && stderr.contains(cause), "{words:?} should name {cause:?}: {status:?}, {stderr}");
        assert_eq!(stdout, "");
    }
}

/// The results of a problem file, with no files written.
#[track_caller]
pub fn solve(problem: &str, flags: &[&str]) -> Value {
    Scratch::new().json(&[&["run", problem, "--no-files"], flags].concat())
}

/// What a script in `tests/readers` prints.
pub fn python(scratch: &Scratch, script: &str, words: &[&str]) -> Value {
    let mut command = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    command.arg(project(&format!("tests/readers/{script}"))).args(words).current_dir(scratch.path(""));
    let output = command.output().expect("Python is missing; `make test` installs it");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A JSON number.
#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Asserts that a JSON number is within a relative tolerance of what is expected.
#[track_caller]
pub fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    let error = (value.as_f64().unwrap_or(f64::NAN) / expected - 1.0).abs();
    assert!(error <= tolerance, "{value} against {expected}: off by {error:.1e}, allowed {tolerance:.1e}");
}
