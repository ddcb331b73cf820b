//! The shape of the writers of pictures, until there are some.

use crate::{Error, Problem, Result, analysis::Outcome, geometry::Part};

pub fn write_results(_: &super::Staging, _: &Problem, _: &Part, _: &Outcome, _: &str) -> Result<()> {
    Err(Error::Failed("pictures are not available; use --no-files".into()))
}
pub fn write_view(_: &std::path::Path, _: &Part, _: &str) -> Result<()> {
    Err(Error::Failed("pictures are not available".into()))
}
