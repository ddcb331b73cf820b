//! The same problem in other coordinates, where it can be put so.
//!
//! It cannot if it has a formula in the point or the normal, or holds a face along only some of x, y and z. Each function
//! here then gives `None`.

use nalgebra::Matrix3;

use super::{Action, Condition, Datum, Diffusivity, Load, Outfit, Problem, Region, Selection, Spin};
use crate::cad;
use crate::geometry::Vec3;

/// A problem on one solid and its faces, after a rotation about the origin.
pub fn turned(
    problem: &Problem,
    selection: &Selection,
    rotation: &Matrix3<f64>,
) -> Option<(Problem, Selection<'static>)> {
    if problem.mapping.is_some() || !problem.exact.is_empty() || !problem.is_plain() {
        return None;
    }
    let turn = Turn(rotation);
    let mut problem = problem.clone();
    turn.loads(&mut problem.load, &mut problem.spin)?;
    problem.cases.iter_mut().try_for_each(|case| turn.loads(&mut case.load, &mut case.spin))?;
    problem.time.iter().try_for_each(|time| uniform(&time.initial))?;
    problem.probes.iter_mut().for_each(|probe| turn.vector(&mut probe.at));
    for refinement in &mut problem.refinements {
        if let Region::Ball { at, .. } = &mut refinement.region {
            turn.vector(at);
        }
    }
    let mut entries = selection.entries.clone();
    entries.iter_mut().try_for_each(|listed| turn.action(&mut listed.entry.action))?;
    let mut outfits = selection.outfits.clone();
    outfits.iter_mut().try_for_each(|outfit| turn.outfit(outfit))?;
    let selection = Selection {
        part: std::borrow::Cow::Owned(cad::turned(&selection.part, rotation)?),
        outfits,
        entries,
        assembly: selection.assembly.clone(),
        entry_to_faces: selection.entry_to_faces.clone(),
        entry_to_leader: selection.entry_to_leader.clone(),
        refinement_to_faces: selection.refinement_to_faces.clone(),
        parameter_to_faces: selection.parameter_to_faces.clone(),
        warnings: selection.warnings.clone(),
    };
    Some((problem, selection))
}

fn uniform(datum: &Datum) -> Option<()> {
    (!datum.uses_point() && !datum.uses_normal()).then_some(())
}

struct Turn<'a>(&'a Matrix3<f64>);

impl Turn<'_> {
    fn vector(&self, vector: &mut Vec3) {
        *vector = self.0 * *vector;
    }

    fn data(&self, mut data: [&mut Datum; 3]) -> Option<()> {
        let value = |datum: &Datum| datum.constant().filter(|value| value.is_finite() && !datum.uses_time());
        let turned = self.0 * Vec3::new(value(data[0])?, value(data[1])?, value(data[2])?);
        data.iter_mut().zip(&turned).for_each(|(datum, &part)| **datum = part.into());
        Some(())
    }

    fn loads(&self, Load { source, gravity, temperature }: &mut Load, spin: &mut Option<Spin>) -> Option<()> {
        source.iter().chain(&*temperature).try_for_each(uniform)?;
        if let Some(Spin { axis, at, .. }) = spin {
            [axis, at].into_iter().for_each(|own| self.vector(own));
        }
        gravity.iter_mut().try_for_each(|gravity| self.data(gravity.each_mut()))
    }

    fn action(&self, action: &mut Action) -> Option<()> {
        match action {
            Action::Plain(Condition::Value(datum) | Condition::Flux(datum) | Condition::Pressure(datum)) => {
                uniform(datum)?
            }
            Action::Plain(Condition::Convection { coefficient, ambient }) => {
                uniform(coefficient).and(uniform(ambient))?
            }
            Action::Plain(Condition::Displacement([x, y, z])) => self.data([x.as_mut()?, y.as_mut()?, z.as_mut()?])?,
            Action::Plain(Condition::Traction(traction)) => self.data(traction.each_mut())?,
            Action::Plain(Condition::Force(own)) | Action::Moment(own) | Action::Bearing(own) => self.vector(own),
            Action::RemoteForce { force, at } => [force, at].into_iter().for_each(|own| self.vector(own)),
            Action::Mass { at, .. } => at.iter_mut().for_each(|at| self.vector(at)),
            Action::Plain(Condition::Sliding) | Action::Pinned | Action::Spring { .. } | Action::Power(_) => {}
        }
        Some(())
    }

    fn outfit(&self, Outfit { material, properties, .. }: &mut Outfit) -> Option<()> {
        properties.orthotropic.iter_mut().for_each(|own| own.axes = self.0 * own.axes);
        properties.expansion.iter_mut().for_each(|own| *own = self.0 * *own * self.0.transpose());
        match &material.diffusivity {
            Some(Diffusivity::Isotropic(datum)) => uniform(datum),
            Some(Diffusivity::Matrix(_)) => None,
            None => Some(()),
        }
    }
}
