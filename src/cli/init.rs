//! The `init` command.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::answer::Answer;
use super::arguments::{Common, Init, Input, Kind};
use super::describe;
use crate::Error;
use crate::cad;
use crate::output::{Staging, template};
use crate::problem::{AnalysisKind, DEFAULT_FACTORS, DEFAULT_MODES};
use crate::study::Stage;

pub fn init(arguments: &Init, common: &Common, stage: &dyn Fn(Stage)) -> Result<Answer> {
    let analysis = match arguments.analysis {
        Kind::Poisson => AnalysisKind::Poisson,
        Kind::Heat => AnalysisKind::Heat,
        Kind::Elasticity => AnalysisKind::Elasticity,
        Kind::Modal => AnalysisKind::Modal { modes: DEFAULT_MODES },
        Kind::Buckling => AnalysisKind::Buckling { modes: DEFAULT_FACTORS },
        Kind::ThermalStress => AnalysisKind::ThermalStress,
    };
    if arguments.time && !analysis.has_heat() {
        return Err(Error::Input("`--time` needs `--analysis heat` or `--analysis thermal-stress`".into()).into());
    }
    let (problem, mut part) = describe::read(&arguments.input, stage)?;
    cad::unite(&mut part)?;
    let text_for = |folder: &Path| -> Result<String> {
        Ok(template(&part, &seen_from(folder, &problem.model)?, &problem.bodies, analysis, arguments.time)?)
    };
    let mut answer = Answer { warnings: part.warnings.clone(), ..Answer::default() };
    if common.no_files {
        let text = text_for(Path::new(""))?;
        return Ok(Answer { json: json!({ "text": text }), text, ..answer });
    }
    let path = target(&arguments.input, common, analysis)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let staging = Staging::new(folder)?;
    let text = text_for(folder)?;
    staging.write(path.file_name().unwrap_or_default(), |out| out.write_all(text.as_bytes()))?;
    answer.files = staging.publish()?;
    answer.text = "Edit the supports and loads in the problem file, then solve it with `qfiga run`.\n".into();
    Ok(Answer { json: json!({ "text": text }), ..answer })
}

/// A path that is not taken, since a problem file is somebody's work.
fn target(input: &Input, common: &Common, analysis: AnalysisKind) -> Result<PathBuf> {
    let out = common.out.clone().unwrap_or_default();
    let is_free = |path: &PathBuf| path.symlink_metadata().is_err();
    let taken = Error::Input(format!("{} exists already, and init overwrites nothing", out.display()));
    if out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        return Ok(Some(out).filter(is_free).ok_or(taken)?);
    }
    let kind = analysis.name();
    let endings =
        [".toml".to_owned(), format!("-{kind}.toml")].into_iter().chain((2..).map(|n| format!("-{kind}-{n}.toml")));
    Ok(endings.map(|ending| out.join(input.renamed(&ending))).find(is_free).ok_or(taken)?)
}

/// The model's path from a folder: relative if the two are close, so that they can be moved together.
fn seen_from(folder: &Path, model: &Path) -> Result<String> {
    let resolved = |folder: &Path| Path::new(".").join(folder).canonicalize();
    let folder = resolved(folder)?;
    let model = resolved(model.parent().unwrap_or(Path::new("")))?.join(model.file_name().unwrap_or_default());
    let close = folder.ancestors().take(3).enumerate().filter(|(_, base)| base.parent().is_some());
    let mut relative =
        close.filter_map(|(up, base)| Some(Path::new(&"../".repeat(up)).join(model.strip_prefix(base).ok()?)));
    let path = relative.next().unwrap_or(model.clone());
    let unfit = || Error::Input(format!("a problem file cannot hold the name {}; rename the part", path.display()));
    Ok(path.to_str().filter(|text| !text.contains(|c: char| c == '\\' || c.is_control())).ok_or_else(unfit)?.to_owned())
}
