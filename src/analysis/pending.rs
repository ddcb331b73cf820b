//! The shape of the pipeline, until there is one.

use super::{Step, Summary};
use crate::{Error, Problem, Result, geometry::Part, slice::Slicer};

#[derive(Default)]
pub struct Settings {
    pub slicer: Option<Slicer>,
    pub solver: Option<Method>,
    pub memory: Option<u64>,
    pub export_system: Option<std::path::PathBuf>,
}
pub enum Method {
    Cholesky,
    Multigrid,
}
pub enum Progress {
    Stage(&'static str),
    Step(Step),
}
pub struct Outcome {
    pub summary: Summary,
}
pub fn run(_: &Problem, _: &Part, _: &Settings, _: &(dyn Fn(Progress) + Sync)) -> Result<Outcome> {
    Err(Error::Failed("solving is not available".into()))
}
