//! Builds cpp/ into the program in which OpenCASCADE runs. The `cad` module embeds that program.
//!
//! With the feature `petsc`, also compiles c/.

#[cfg(feature = "cad")]
#[path = "build/compile.rs"]
mod compile;
#[cfg(feature = "cad")]
#[path = "build/kernel.rs"]
mod kernel;
#[cfg(feature = "petsc")]
#[path = "build/petsc.rs"]
mod petsc;
#[cfg(feature = "cad")]
#[path = "build/program.rs"]
mod program;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cad")]
    if let Err(message) = build_program() {
        message.lines().for_each(|line| println!("cargo::error={line}"));
    }
    #[cfg(feature = "petsc")]
    if let Err(message) = petsc::build() {
        message.lines().for_each(|line| println!("cargo::error={line}"));
    }
}

#[cfg(feature = "cad")]
fn build_program() -> Result<(), String> {
    let kernel = kernel::Kernel::find()?;
    program::build(&kernel).map_err(|fault| format!("The program that runs OpenCASCADE could not be built: {fault}"))
}
