//! Settles overlaps: one body keeps its shape, and is cut out of the other.

use std::collections::BTreeMap;

use super::kernel::messages::{Native, Request, Union};
use super::kernel::{Kernel, Program, decode, time_limit};
use super::{flaws, natives};
use crate::geometry::exact::Solid;
use crate::geometry::{FaceLabel, Part};

/// Faces that are this near count as one, as a share of the part's size.
const FUZZ: f64 = 1e-6;

/// Cuts some bodies out of each of some others, all by their indices. Gives for each why that failed, if it did.
///
/// The faces of the beds are new, and come after all others.
pub fn carve(part: &mut Part, body_to_tools: &BTreeMap<usize, Vec<usize>>) -> Vec<(usize, String)> {
    let drawn = match natives::of(part) {
        Ok(natives) => natives,
        Err(why) => return body_to_tools.keys().map(|&body| (body, why.clone())).collect(),
    };
    let mut natives = drawn.clone();
    let mut solids: Vec<Solid> = part.solids().into_iter().cloned().collect();
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    let mut faults = Vec::new();
    for (&body, tools) in body_to_tools {
        let tools: Vec<Native> = tools.iter().map(|&tool| drawn[tool].clone()).collect();
        match cut(&mut kernel, part, body, &drawn[body], &tools) {
            Ok(carved) => (solids[body], natives[body]) = carved,
            Err(why) => faults.push((body, why)),
        }
    }
    part.reshaped = Some(solids);
    faults.extend(natives::store(part, &natives).err().map(|why| (0, why)));
    faults
}

fn cut(
    kernel: &mut Kernel,
    part: &mut Part,
    body: usize,
    solid: &Native,
    tools: &[Native],
) -> Result<(Solid, Native), String> {
    let request = Request::Carve { solid, tools, fuzz: FUZZ * part.bounds.diagonal() };
    let limit = time_limit(tools.iter().chain([solid]).map(|native| native.bytes.len()).sum());
    let mut rest: Union = kernel.ask(&request, limit).map_err(|fault| fault.to_string())?;

    let number = part.bodies[body].number;
    let mut beds: Vec<usize> = Vec::new();
    let origins = rest.solid.faces.iter_mut().map(|face| &mut face.origin).chain(&mut rest.native.origins);
    for origin in origins.filter(|origin| part.faces.get(**origin as usize).is_some_and(|label| label.body != number)) {
        let place = beds.iter().position(|&face| face == *origin as usize).unwrap_or_else(|| {
            beds.push(*origin as usize);
            beds.len() - 1
        });
        *origin = (part.faces.len() + place) as i32;
    }
    let carved = decode::solid(&rest.solid, part.faces.len() + beds.len())?;
    if let Some(flaw) = flaws::find(&carved, &part.bounds, rest.solid.tolerance) {
        return Err(format!("the rest {flaw}"));
    }
    part.tolerance = part.tolerance.max(rest.solid.tolerance);
    for face in beds {
        part.faces.push(FaceLabel {
            body: number,
            whole: Some(face),
            name: None,
            color: None,
            ..part.faces[face].clone()
        });
    }
    Ok((carved, rest.native))
}
