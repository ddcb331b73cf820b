//! From what the problem gives each body to the bodies of the model.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use nalgebra::Matrix3;

use super::body_loads::OwnSources;
use super::{Body, BodyLoad, Material, MaterialLaw};
use crate::geometry::exact::Solid;
use crate::geometry::{Origin, Part};
use crate::problem::{ContactKind, Datum, Outfit, Problem, Selection};
use crate::{Error, Result};

/// The temperature of no thermal strain, in °C, unless a material has its own.
pub const ROOM_TEMPERATURE: f64 = 20.0;

/// One for each of the part's solids, with the law of a scalar or of a displacement.
pub fn bodies(problem: &Problem, selection: &Selection, is_scalar: bool) -> Result<Vec<Body>> {
    let part = &*selection.part;
    let solids = part.solids();
    let clusters = match part.is_united {
        true => (0..solids.len()).collect(),
        false => selection.assembly.groups(solids.len(), |joint| joint.kind == ContactKind::Bonded),
    };
    let mut known: BTreeMap<_, Arc<Material>> = BTreeMap::new();
    let body = |(index, solid): (usize, &&Solid)| {
        let outfit = &selection.outfits[if part.is_united { 0 } else { index }];
        let own = Arc::new(material(problem, outfit, part.dimension, is_scalar)?);
        let material = known.entry((outfit.material_entry, outfit.source_entry)).or_insert(own).clone();
        let label = if part.is_united { united_label(part, solid) } else { outfit.label.clone() };
        Ok(Body { index, cluster: clusters[index], label, material })
    };
    solids.iter().enumerate().map(body).collect()
}

/// The sources that single bodies have, if any do.
pub fn own_sources(problem: &Problem, selection: &Selection) -> Option<Arc<dyn BodyLoad>> {
    let volume = |entry: usize| -> f64 {
        let all = selection.outfits.iter().zip(&selection.assembly.contacts.boundaries.volumes);
        all.filter(|(outfit, _)| outfit.source_entry == Some(entry)).map(|(_, volume)| volume).sum()
    };
    let entries = problem.body_entries.iter().enumerate();
    let sources =
        entries.map(|(index, own)| own.source.clone().or(own.power.map(|power| Datum::from(power / volume(index)))));
    let body_to_source: Vec<Option<usize>> = selection.outfits.iter().map(|outfit| outfit.source_entry).collect();
    body_to_source
        .iter()
        .any(Option::is_some)
        .then(|| Arc::new(OwnSources { sources: sources.collect(), body_to_source }) as _)
}

fn material(problem: &Problem, outfit: &Outfit, dimension: usize, is_scalar: bool) -> Result<Material> {
    let given = &outfit.material;
    let properties = &outfit.properties;
    let law = match (properties.orthotropic, given.young.zip(given.poisson)) {
        _ if is_scalar => MaterialLaw::Diffusion(given.diffusivity.clone().unwrap_or(1.0.into())),
        (Some(constants), _) if problem.mapping.is_none() => MaterialLaw::Orthotropic(constants),
        (_, Some((young, poisson))) if problem.mapping.is_none() => MaterialLaw::Hooke { young, poisson },
        // The problem's own check has made sure of the constants.
        _ => return Err(Error::Input("`mapping` applies to poisson and heat analyses only".into())),
    };
    let (expansion, pattern) = match properties.expansion {
        Some(tensor) => (tensor.amax(), tensor / tensor.amax().max(f64::MIN_POSITIVE)),
        None => (given.expansion.unwrap_or(0.0), Matrix3::identity()),
    };
    let density = given.density.unwrap_or(0.0);
    Ok(Material {
        law,
        density,
        inertia: if is_scalar { density * properties.specific_heat.unwrap_or(0.0) } else { density },
        stress_free: properties.stress_free.unwrap_or(ROOM_TEMPERATURE),
        expansion,
        expansion_pattern: pattern.map_with_location(|i, j, entry| if i.max(j) < dimension { entry } else { 0.0 }),
        strength: properties.strength,
    })
}

/// "body 2 (bolt)", and how many bodies are bonded to it in this solid.
fn united_label(part: &Part, solid: &Solid) -> String {
    let number = |origin| if let Origin::Cad(face) = origin { Some(part.faces[face as usize].body) } else { None };
    let numbers: BTreeSet<usize> = solid.faces.iter().filter_map(|face| number(face.origin)).collect();
    let mut members = part.bodies.iter().filter(|body| numbers.contains(&body.number));
    let Some(first) = members.next() else { return "the part".into() };
    let label = first.label();
    match members.count() {
        0 => label,
        others => format!("{label}, with {others} more bonded to it,"),
    }
}
