//! Ill-posed problems, caught before they are solved.

use super::model::Model;
use crate::geometry::{Aabb, Part, Vec3};
use crate::physics::{Equation, Freedom, cad_faces, freedoms, outline_points};
use crate::problem::Analysis;
use crate::slice::Slice;
use crate::{Error, Result};

/// Refuses a mapping whose Jacobian has both signs on the part, looking at the corners and edges of all pieces.
pub(super) fn refuse_folds(equation: &Equation, slice: &Slice) -> Result<()> {
    let Some(mapping) = &equation.problem.mapping else { return Ok(()) };
    let mut signs: [Vec<(f64, Vec3)>; 2] = Default::default();
    for piece in &slice.pieces {
        let faces = piece.lump.iter().flat_map(|lump| &lump.faces);
        let edges =
            faces.flat_map(|face| outline_points(face, &[0.0, 0.5]).into_iter().map(|[at, _]| face.patch.point(at)));
        let center = piece.full.then(|| slice.grid.cell_bounds(piece.cell).center());
        for point in edges.chain(center).map(|point| equation.flattened(point)) {
            // On the boundary a mapping may be singular, as at the pole of polar coordinates.
            if let Ok((_, jacobian)) = mapping.with_jacobian(&point) {
                signs[usize::from(jacobian.determinant() > 0.0)].push((jacobian.determinant().abs(), point));
            }
        }
    }
    let [rare, usual] = if signs[0].len() < signs[1].len() { [&signs[0], &signs[1]] } else { [&signs[1], &signs[0]] };
    let noise = 1e-6 * usual.iter().map(|(size, _)| *size).fold(0.0, f64::max);
    match rare.iter().filter(|(size, _)| *size > noise).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, point)) => Err(Equation::fold(point)),
        None => Ok(()),
    }
}

/// The free motions of each solid, with its index. Only a modal analysis may have any.
pub(super) fn free_motions(model: &Model, part: &Part) -> Result<Vec<(u32, Freedom)>> {
    let (list, mut all) = (&model.space.elements.list, Vec::new());
    let mut solid_to_elements = vec![Vec::new(); part.solids().len()];
    (0..list.len()).for_each(|index| solid_to_elements[model.solid(index) as usize].push(index));
    for (solid, elements) in (0..).zip(&solid_to_elements).filter(|(_, elements)| !elements.is_empty()) {
        let bounds = elements.iter().fold(Aabb::EMPTY, |bounds, &index| bounds.union(&list[index].bounds));
        let samples = elements.iter().flat_map(|&index| model.operators[index].samples.iter());
        let free = freedoms(model.equation, bounds.center(), samples);
        let name = || name(model, part, elements);
        let complaint = match model.equation.problem.analysis {
            Analysis::Modal { .. } => None,
            _ if free.is_empty() => None,
            Analysis::Poisson => {
                Some(format!("nothing sets the level of the solution in {}: give one of its faces a `value`", name()))
            }
            Analysis::Heat => Some(format!(
                "nothing sets the level of the temperature in {}: give one of its faces a `temperature` or `convection`",
                name()
            )),
            Analysis::Elasticity if free.len() == 3 * (part.dimension - 1) => Some(format!(
                "{} has no support, so it is free to move along any axis and to turn: make one of its faces `fixed`",
                name()
            )),
            Analysis::Elasticity => {
                let motions: Vec<String> = free.iter().map(Freedom::describe).collect();
                Some(format!(
                    "{} is free to {}: add a support that prevents this",
                    name(),
                    motions.join(", and free to ")
                ))
            }
        };
        if let Some(complaint) = complaint {
            return Err(Error::Input(complaint));
        }
        all.extend(free.into_iter().map(|freedom| (solid, freedom)));
    }
    Ok(all)
}

/// "body 2 (bolt)", and the bodies that are bonded to it.
fn name(model: &Model, part: &Part, elements: &[usize]) -> String {
    let faces = elements.iter().flat_map(|&index| cad_faces(&model.slice, &model.space.elements.list[index]));
    let numbers: std::collections::BTreeSet<usize> = faces.map(|(face, _)| part.faces[face].body).collect();
    let names: Vec<String> = (part.bodies.iter().filter(|body| numbers.contains(&body.number)))
        .map(|body| match &body.name {
            Some(name) => format!("body {} ({name})", body.number),
            None => format!("body {}", body.number),
        })
        .collect();
    match &names[..] {
        [] => "the part".into(),
        [only] => only.clone(),
        [first, others @ ..] => format!("{first}, with {} more bonded to it,", others.len()),
    }
}
