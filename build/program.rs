//! What the kernel's program is made of: cpp/, an allocator and OpenCASCADE.

use std::path::PathBuf;
use std::{env, fs, io};

use crate::compile::{self, Unit};
use crate::kernel::Kernel;

/// The program's name in `OUT_DIR`, where src/cad/kernel/program.rs expects it.
const NAME: &str = "qfiga-kernel";

/// Compiles and links the program.
pub fn build(kernel: &Kernel) -> io::Result<()> {
    println!("cargo::rerun-if-changed=cpp");
    println!("cargo::rerun-if-changed={}", kernel.version_header().display());
    for variable in ["CXX", "LDFLAGS", "QFIGA_WERROR"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    let folder = path_in("OUT_DIR")?;
    let system = env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    let linux = system == "linux";
    let compiler = cpp_compiler(kernel)?;

    let mut units = Vec::new();
    // Elsewhere a program's own malloc does not serve the shared libraries that it loads.
    if linux {
        units.push(allocator()?);
    }
    units.extend(own_units(&compiler, kernel)?);

    let mut linker = compiler.to_command();
    linker.args(compile::objects(&units, &folder)?);
    // Each start copies the program, so it is kept small. With a static kernel this also drops the unused code that
    // refers to toolkits which are not linked.
    if system == "macos" {
        linker.arg("-Wl,-dead_strip");
    } else {
        linker.args(["-Wl,--gc-sections", "-Wl,--as-needed", "-s"]);
    }
    linker.args(env::var("LDFLAGS").unwrap_or_default().split_whitespace());
    compile::run(linker.args(kernel.link_arguments(linux)), &folder.join(NAME))
}

fn cpp_compiler(kernel: &Kernel) -> io::Result<cc::Tool> {
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").debug(false).flag("-pthread").flag("-isystem").flag(&kernel.headers);
    // The time is spent inside the kernel, so a higher level would only slow the build.
    build.opt_level(1);
    // Errors only on request: a newer compiler's new warnings must not stop a user's install.
    build.warnings(true).extra_warnings(true).warnings_into_errors(env::var_os("QFIGA_WERROR").is_some());
    build.try_get_compiler().map_err(io::Error::other)
}

fn own_units(compiler: &cc::Tool, kernel: &Kernel) -> io::Result<Vec<Unit>> {
    let mut files = fs::read_dir("cpp")?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.sort();
    let ending_in =
        |extension: &'static str| files.iter().filter(move |file| file.extension() == Some(extension.as_ref()));
    let headers: Vec<PathBuf> = ending_in("hpp").cloned().chain([kernel.version_header()]).collect();
    let unit = |source: &PathBuf| Unit { source: source.clone(), compiler: compiler.clone(), headers: headers.clone() };
    Ok(ending_in("cpp").map(unit).collect())
}

/// mimalloc in place of malloc, from the source in `libmimalloc-sys`. The kernel makes millions of small allocations.
fn allocator() -> io::Result<Unit> {
    let headers = path_in("DEP_MIMALLOC_INCLUDE_DIR")?;
    let mut build = cc::Build::new();
    build.include(&headers).opt_level(2).debug(false).warnings(false);
    build.define("MI_MALLOC_OVERRIDE", None).define("MI_BUILD_RELEASE", None).define("NDEBUG", None);
    // Clearing huge pages would take longer than reading a small file does.
    build.define("MI_NO_THP", None);
    build.flag("-fno-builtin-malloc").flag("-ftls-model=initial-exec");
    Ok(Unit {
        source: headers.with_file_name("src").join("static.c"),
        compiler: build.try_get_compiler().map_err(io::Error::other)?,
        headers: vec![headers.join("mimalloc.h")],
    })
}

fn path_in(variable: &str) -> io::Result<PathBuf> {
    env::var_os(variable).map(PathBuf::from).ok_or_else(|| io::Error::other(format!("{variable} is not set")))
}
