//! From a file to a part: the chosen bodies are checked and boxed.

use std::path::Path;
use std::sync::Arc;

use super::bond::unite;
use super::contents::{self, File, Found};
use super::kernel::{Fault, Kernel, Program};
use super::natives;
use super::shape::Shape;
use super::source::Source;
use super::{bounds, flaws};
use crate::geometry::{Aabb, Part};
use crate::{Error, Result};

/// Like [`read_apart`], and then makes one solid of the bodies that touch.
pub fn read(path: &Path, choices: &[String]) -> Result<Part> {
    let mut part = read_apart(path, choices)?;
    unite(&mut part)?;
    Ok(part)
}

/// Reads a STEP, IGES or `.brep` file into mm, with the chosen bodies, or with all if none are chosen.
///
/// A choice is a body's number from 1, its name, or that of its product. The faces are numbered through all the
/// bodies of the file, so that the choice does not change their indices.
pub fn read_apart(path: &Path, choices: &[String]) -> Result<Part> {
    read_model(path, None, choices)
}

/// The same of a shape if there is one, which messages then call by the path.
pub fn read_model(path: &Path, shape: Option<Arc<Shape>>, choices: &[String]) -> Result<Part> {
    let refuse = |reason: String| Error::Input(format!("{} cannot be read: {reason}", path.display()));
    let program = Program::embedded();
    // Started first, so that it loads its libraries while the file is loaded.
    let mut kernel = Kernel::start(&program);
    let mut warnings = Vec::new();
    let source = shape.map(Source::Shape).map_or_else(|| Source::load(path, &mut warnings), Ok).map_err(refuse)?;
    let file = contents::load(&mut kernel, source).map_err(|fault| match fault {
        Fault::System(_) => Error::Failed(format!("{}: {fault}", path.display())),
        _ => refuse(fault.to_string()),
    })?;
    warnings.extend(file.warnings);
    let File { dimension, unit, faces, bodies, .. } = file;
    if bodies.is_empty() {
        return Err(refuse(
            "it holds no solid and no faces; export the part as a solid, not as curves or a mesh".into(),
        ));
    }
    let several = bodies.len() > 1;
    let chosen = choose(bodies, choices).map_err(|reason| Error::Input(format!("{} {reason}", path.display())))?;

    let mut part = Part {
        dimension,
        unit,
        bounds: Aabb::EMPTY,
        faces,
        bodies: Vec::new(),
        reshaped: None,
        is_united: false,
        tolerance: 0.0,
        warnings,
        native: Vec::new(),
        rough_volumes: Vec::new(),
    };
    part.warnings.extend(repair_warnings(&chosen, several));
    let mut natives = Vec::new();
    for found in chosen {
        let mut bounds = bounds::tight_box(&found.body.solid, found.tolerance);
        if let Some(flaw) = found.flaw.or_else(|| flaws::find(&found.body.solid, &bounds, found.tolerance)) {
            let number = found.body.number;
            return Err(refuse(if several {
                format!("body {number} {flaw}. To go on without it, choose the others with `bodies`")
            } else {
                format!("the part {flaw}")
            }));
        }
        if let Some(doubt) = flaws::doubt(&found.body.solid, &bounds, found.tolerance) {
            part.warnings.push(format!("{doubt}."));
        }
        if dimension == 2 {
            (bounds.min.z, bounds.max.z) = (0.0, 1.0);
        }
        part.bounds = part.bounds.union(&bounds);
        part.tolerance = part.tolerance.max(found.tolerance);
        part.bodies.push(found.body);
        natives.push(found.native);
    }
    natives::store(&mut part, &natives).map_err(Error::Failed)?;
    Ok(part)
}

/// One warning for each distinct repair, which names its bodies if the file has several.
fn repair_warnings(bodies: &[Found], several: bool) -> Vec<String> {
    let mut repairs: Vec<(&String, Vec<String>)> = Vec::new();
    for Found { body, repairs: own, .. } in bodies {
        for repair in own {
            match repairs.iter_mut().find(|(known, _)| *known == repair) {
                Some((_, numbers)) => numbers.push(body.number.to_string()),
                None => repairs.push((repair, vec![body.number.to_string()])),
            }
        }
    }
    let sentence = |(repair, numbers): (&String, Vec<String>)| match &numbers[..] {
        _ if !several => format!("{repair}."),
        [number] => format!("{repair} (body {number})."),
        _ => format!("{repair} (bodies {}).", numbers.join(", ")),
    };
    repairs.into_iter().map(sentence).collect()
}

/// The bodies that some choice picks. An error completes the sentence "FILE ...".
fn choose(mut bodies: Vec<Found>, choices: &[String]) -> std::result::Result<Vec<Found>, String> {
    const MOST_LISTED: usize = 20;
    let count = bodies.len();
    let picks = |choice: &String, found: &Found| found.body.answers_to(choice, count);
    if let Some(choice) = choices.iter().find(|choice| !bodies.iter().any(|found| picks(choice, found))) {
        let entry = |Found { body, .. }: &Found| match &body.name {
            Some(name) => format!("{} {name:?}", body.number),
            None => body.number.to_string(),
        };
        let listed = bodies.iter().take(MOST_LISTED).map(entry).collect::<Vec<_>>().join(", ");
        let more = if count > MOST_LISTED { format!(" and so on to {count}") } else { String::new() };
        return Err(format!("has no body {choice:?}, which `bodies` asks for; it has {listed}{more}"));
    }
    bodies.retain(|found| choices.is_empty() || choices.iter().any(|choice| picks(choice, found)));
    Ok(bodies)
}
