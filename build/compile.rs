//! Runs the compiler: in parallel, and only on the files that changed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs, io, thread};

/// A source file, and how to compile it.
pub struct Unit {
    pub source: PathBuf,
    pub compiler: cc::Tool,
    /// The headers whose changes make it stale.
    pub headers: Vec<PathBuf>,
}

/// Compiles the units into a folder, and returns their objects.
pub fn objects(units: &[Unit], folder: &Path) -> io::Result<Vec<PathBuf>> {
    let object = |unit: &Unit| folder.join(unit.source.file_name().unwrap_or_default()).with_extension("o");
    let queue = Mutex::new(units.iter());
    let work = || {
        while let Some(unit) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            compile_if_changed(unit, &object(unit))?;
        }
        io::Result::Ok(())
    };
    let jobs = env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| io::Error::other("a job panicked"))?)
    })?;
    Ok(units.iter().map(object).collect())
}

/// Compiles one file, unless the stamp beside its object shows that nothing it depends on has changed.
fn compile_if_changed(unit: &Unit, object: &Path) -> io::Result<()> {
    let mut inputs = DefaultHasher::new();
    (unit.compiler.path(), unit.compiler.args()).hash(&mut inputs);
    for file in unit.headers.iter().chain([&unit.source]) {
        fs::read(file)?.hash(&mut inputs);
    }
    let digest = inputs.finish().to_string();
    let stamp = object.with_extension("stamp");
    if object.exists() && fs::read_to_string(&stamp).is_ok_and(|old| old == digest) {
        return Ok(());
    }
    fs::write(&stamp, "")?;
    run(unit.compiler.to_command().arg("-c").arg(&unit.source), object)?;
    fs::write(stamp, digest)
}

/// Has the compiler make a file, and passes on its warnings or errors.
pub fn run(compiler: &mut Command, product: &Path) -> io::Result<()> {
    let output = compiler.arg("-o").arg(product).output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        return Err(io::Error::other(format!("{}\n{said}", product.display())));
    }
    said.lines().for_each(|line| println!("cargo::warning={line}"));
    Ok(())
}
