//! Reading CAD files, and cutting parts with the kernel's splitter. No other module sees OpenCASCADE.

#[cfg(feature = "cad")]
mod archive;
#[cfg(feature = "cad")]
mod bond;
#[cfg(feature = "cad")]
mod bounds;
#[cfg(feature = "cad")]
mod carve;
#[cfg(feature = "cad")]
mod contents;
#[cfg(feature = "cad")]
mod flaws;
#[cfg(feature = "cad")]
mod imprint;
#[cfg(feature = "cad")]
mod kernel;
#[cfg(feature = "cad")]
mod natives;
#[cfg(feature = "cad")]
mod outlines;
#[cfg(feature = "cad")]
mod read;
mod shape;
#[cfg(feature = "cad")]
mod source;
#[cfg(feature = "cad")]
mod split;
#[cfg(feature = "cad")]
mod step;
#[cfg(all(test, feature = "cad"))]
mod tests;
#[cfg(feature = "cad")]
mod turn;
#[cfg(feature = "cad")]
mod volume;

#[cfg(not(feature = "cad"))]
pub use absent::{carve, imprint, other_volume, read, read as read_apart, read_model, split, turned, unite};
pub use shape::Shape;
#[cfg(feature = "cad")]
pub use {
    bond::unite,
    carve::carve,
    imprint::imprint,
    kernel::{KERNEL_PROGRAM, find_libraries_in, keep_kernels},
    read::{read, read_apart, read_model},
    source::Source,
    split::split,
    turn::turned,
    volume::other_volume,
};

#[cfg(not(feature = "cad"))]
mod absent {
    use std::collections::{BTreeMap, BTreeSet};
    use std::path::Path;
    use std::sync::Arc;

    use super::shape::Shape;
    use crate::geometry::{Ball, Part, exact::Solid};
    use crate::{Error, Result};

    const REASON: &str = "qfiga was built without its `cad` feature";

    /// Fails, since there is no kernel to read the file.
    pub fn read(path: &Path, _bodies: &[String]) -> Result<Part> {
        Err(Error::Input(format!("{} cannot be read: {REASON}", path.display())))
    }

    /// Likewise.
    pub fn read_model(path: &Path, _shape: Option<Arc<Shape>>, bodies: &[String]) -> Result<Part> {
        read(path, bodies)
    }

    /// Fails, since there is no kernel to split the faces.
    pub fn imprint(_: &mut Part, _: &BTreeSet<usize>, _: &Ball) -> std::result::Result<BTreeMap<usize, usize>, String> {
        Err(REASON.into())
    }

    /// Leaves the bodies apart, since there is no kernel to unite them.
    pub fn unite(_: &mut Part) -> Result<()> {
        Ok(())
    }

    /// Fails for each body, since there is no kernel to cut it.
    pub fn carve(_: &mut Part, body_to_tools: &BTreeMap<usize, Vec<usize>>) -> Vec<(usize, String)> {
        body_to_tools.keys().map(|&body| (body, REASON.into())).collect()
    }

    /// None, since no part was read that could lie askew.
    pub fn turned(_part: &Part, _rotation: &nalgebra::Matrix3<f64>) -> Option<Part> {
        None
    }

    /// None, since there is no kernel to ask.
    pub fn other_volume(_part: &Part, _solid: usize, _volume: f64, _doubt: f64) -> Option<f64> {
        None
    }

    /// Fails, since there is no kernel to cut the part.
    pub fn split(_part: &Part, _planes: &[Vec<f64>; 3]) -> Result<Vec<(usize, Solid)>> {
        Err(Error::Failed(format!("the kernel's splitter is not available: {REASON}")))
    }
}
