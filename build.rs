//! Compiles the C++ half of the `cad` module and links OpenCASCADE.

#[cfg(feature = "cad")]
#[path = "build/compile.rs"]
mod compile;
#[cfg(feature = "cad")]
#[path = "build/kernel.rs"]
mod kernel;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cad")]
    if let Err(message) = build_bridge() {
        message.lines().for_each(|line| println!("cargo::error={line}"));
    }
}

#[cfg(feature = "cad")]
fn build_bridge() -> Result<(), String> {
    let kernel = kernel::Kernel::find()?;
    compile::bridge(&kernel.headers).map_err(|fault| format!("The bridge to OpenCASCADE did not compile: {fault}"))?;
    kernel.link();
    Ok(())
}
