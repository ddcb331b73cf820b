//! Compiles c/ against the system's PETSc and MPI.

const SOURCES: [&str; 2] = ["c/ranks.c", "c/solver.c"];

pub fn build() -> Result<(), String> {
    println!("cargo::rerun-if-changed=c");
    println!("cargo::rerun-if-env-changed=QFIGA_WERROR");
    let probe = |names: &[&str], links: bool| {
        names.iter().find_map(|name| pkg_config::Config::new().cargo_metadata(links).probe(name).ok()).ok_or_else(|| {
            format!(
                "The feature `petsc` needs {}, and pkg-config does not find it.\nOn Debian run `scripts/install.sh cluster`. \
                 Elsewhere, add its lib/pkgconfig to PKG_CONFIG_PATH.",
                names[0]
            )
        })
    };
    let both = |links: bool| {
        Ok::<_, String>([probe(&["PETSc", "petsc"], links)?, probe(&["MPI", "mpi", "ompi", "mpich"], links)?])
    };
    let mut compiler = cc::Build::new();
    compiler.files(SOURCES).std("c11").warnings(true).extra_warnings(true);
    compiler.warnings_into_errors(std::env::var_os("QFIGA_WERROR").is_some());
    for folder in both(false)?.iter().flat_map(|library| &library.include_paths) {
        compiler.flag("-isystem").flag(folder);
    }
    compiler.try_compile("qfiga_shim").map_err(|fault| format!("c/ could not be compiled: {fault}"))?;
    // The linker wants a library named after those that use it.
    for folder in both(true)?.iter().flat_map(|library| &library.link_paths) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    Ok(())
}
