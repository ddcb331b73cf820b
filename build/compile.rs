//! Compiles cpp/, in parallel, and only the files that changed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs, io, thread};

/// Builds the static library that holds both cxx's generated code and ours.
pub fn bridge(kernel_headers: &Path) -> io::Result<()> {
    const BRIDGE: &str = "src/cad/kernel/bridge.rs";
    println!("cargo::rerun-if-changed=cpp\ncargo::rerun-if-changed={BRIDGE}\ncargo::rerun-if-env-changed=CXX");
    println!("cargo::rerun-if-env-changed=QFIGA_WERROR");
    let mut build = cxx_build::bridge(BRIDGE);
    // The time is spent inside the kernel, so a higher level would only slow the build.
    build.std("c++17").opt_level(1).warnings(true).extra_warnings(true).flag("-isystem").flag(kernel_headers);
    // Only on request: a newer compiler's new warnings must not stop a user's install.
    build.warnings_into_errors(env::var_os("QFIGA_WERROR").is_some());

    let mut files = fs::read_dir("cpp")?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.sort();
    let (sources, headers): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.extension() == Some("cpp".as_ref()));
    let compiler = build.get_compiler();
    let mut shared = DefaultHasher::new();
    (compiler.path(), compiler.args(), fs::read(kernel_headers.join("Standard_Version.hxx"))?).hash(&mut shared);
    for file in headers.iter().map(|header| header.as_path()).chain([Path::new(BRIDGE)]) {
        fs::read(file)?.hash(&mut shared);
    }

    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    let object = |source: &Path| out.join(source.file_name().unwrap_or_default()).with_extension("o");
    let queue = Mutex::new(sources.iter());
    let work = || {
        while let Some(source) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            compile_if_changed(compiler.to_command(), shared.clone(), source, &object(source))?;
        }
        io::Result::Ok(())
    };
    let jobs = env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| io::Error::other("a job panicked"))?)
    })?;
    build.objects(sources.iter().map(|source| object(source))).try_compile("qfiga_bridge").map_err(io::Error::other)
}

/// Compiles one file, unless the stamp beside its object shows that nothing it depends on has changed.
fn compile_if_changed(
    mut compiler: Command,
    mut inputs: DefaultHasher,
    source: &Path,
    object: &Path,
) -> io::Result<()> {
    fs::read(source)?.hash(&mut inputs);
    let (stamp, digest) = (object.with_extension("stamp"), inputs.finish().to_string());
    if object.exists() && fs::read_to_string(&stamp).is_ok_and(|old| old == digest) {
        return Ok(());
    }
    fs::write(&stamp, "")?;
    let output = compiler.arg("-c").arg(source).arg("-o").arg(object).output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        return Err(io::Error::other(format!("{}\n{said}", source.display())));
    }
    said.lines().for_each(|line| println!("cargo::warning={line}"));
    fs::write(stamp, digest)
}
