//! Gives the part of some faces that lies in a ball faces of its own.

use std::collections::{BTreeMap, BTreeSet};

use super::flaws;
use super::kernel::messages::{Request, Union};
use super::kernel::{Fault, Kernel, Program, decode, time_limit};
use super::natives;
use crate::geometry::exact::Solid;
use crate::geometry::{Ball, FaceLabel, Origin, Part};

/// By what share of the radius an edge may lie on the wrong side of the ball's skin.
const LEEWAY: f64 = 1e-3;

/// Splits some faces at a ball. Gives, for each that reaches into it, the index of the new face that is its inner part.
pub fn imprint(part: &mut Part, faces: &BTreeSet<usize>, ball: &Ball) -> Result<BTreeMap<usize, usize>, String> {
    let mut natives = natives::of(part)?;
    let mut solids: Vec<Solid> = part.solids().into_iter().cloned().collect();
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    let offset = part.faces.len();
    let listed: Vec<usize> = faces.iter().copied().collect();
    let mut face_to_inner = BTreeMap::new();
    for (solid, native) in solids.iter_mut().zip(&mut natives) {
        if !native.origins.iter().any(|&origin| faces.contains(&(origin as usize))) {
            continue;
        }
        let flat = part.dimension == 2;
        let request = Request::Imprint {
            solid: native,
            faces: &listed,
            center: ball.at.into(),
            radius: ball.radius,
            flat,
            offset,
        };
        let mut split: Union =
            kernel.ask(&request, time_limit(native.bytes.len())).map_err(|fault: Fault| fault.to_string())?;
        let origins = split.solid.faces.iter_mut().map(|face| &mut face.origin).chain(&mut split.native.origins);
        for origin in origins.filter(|origin| **origin >= offset as i32) {
            let next = offset + face_to_inner.len();
            *origin = *face_to_inner.entry(*origin as usize - offset).or_insert(next) as i32;
        }
        *solid = decode::solid(&split.solid, offset + face_to_inner.len())?;
        *native = split.native;
        part.tolerance = part.tolerance.max(split.solid.tolerance);
        if let Some(flaw) = flaws::find(solid, &part.bounds, part.tolerance) {
            return Err(format!("the body then {flaw}"));
        }
        if crosses(solid, part, faces, ball) {
            return Err("a face was not split where it leaves the ball".into());
        }
    }

    let inner_to_face: BTreeMap<usize, usize> = face_to_inner.iter().map(|(&face, &inner)| (inner, face)).collect();
    for face in inner_to_face.into_values() {
        part.faces.push(FaceLabel { whole: Some(part.face_id(face) - 1), ..part.faces[face].clone() });
    }
    part.reshaped = Some(solids);
    natives::store(part, &natives)?;
    Ok(face_to_inner)
}

/// Whether one of the chosen faces still has an edge in the ball, or a new face has one outside it.
fn crosses(solid: &Solid, part: &Part, chosen: &BTreeSet<usize>, ball: &Ball) -> bool {
    const SAMPLES: usize = 16;
    let leeway = LEEWAY * ball.radius + 2.0 * part.tolerance;
    solid.faces.iter().any(|face| {
        let side = match face.origin {
            Origin::Cad(index) if index as usize >= part.faces.len() => 1.0,
            Origin::Cad(index) if chosen.contains(&(index as usize)) => -1.0,
            _ => return false,
        };
        let edges = face.loops.iter().flatten().map(|used| &solid.edges[used.edge]);
        let mut points = edges.flat_map(|edge| {
            let [from, to] = edge.range;
            let at = move |step: usize| from + (to - from) * step as f64 / SAMPLES as f64;
            edge.curve.iter().flat_map(move |curve| (0..=SAMPLES).map(move |step| curve.point(at(step))))
        });
        points.any(|point| side * ((point - ball.at).rows(0, part.dimension).norm() - ball.radius) > leeway)
    })
}
