//! Placements by an operator, which may scale or mirror. The kernel would take each for a rigid motion.

use rustc_hash::FxHashSet;

use super::entity::{Entity, Id, Value};
use super::exchange::Exchange;
use super::shapes::{Axes, is_solid};
use super::stand_ins::StandIns;

const OPERATOR: &str = "CARTESIAN_TRANSFORMATION_OPERATOR_3D";

/// Turns the rigid operators of mapped items into plain placements, and refuses the bodies that others place.
pub fn settle(exchange: &mut Exchange, stand_ins: &mut StandIns) -> Result<(), String> {
    if exchange.find(|name| name == OPERATOR).is_empty() {
        return Ok(());
    }
    for id in exchange.find(|name| name == "MAPPED_ITEM") {
        let Some(entity) = exchange.entity(id) else { continue };
        let Some([Value::Reference(map), target]) = entity.last("MAPPED_ITEM") else { continue };
        let (map, name) = (*map, entity.name().to_owned());
        match motion(exchange, target) {
            Some(Ok(axes)) => {
                let placement = exchange.placement(&axes);
                let placement = exchange.add(&placement);
                exchange.replace(id, &format!("MAPPED_ITEM('{name}',#{map},#{placement})"));
            }
            Some(Err(flaw)) if leads_to_faces(exchange, map) => stand_ins.add(exchange, id, flaw),
            _ => {}
        }
    }
    const RELATIONSHIP: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";
    for entity in exchange.find(|name| name == RELATIONSHIP).into_iter().filter_map(|id| exchange.entity(id)) {
        if let Some(Err(flaw)) = entity.last(RELATIONSHIP).and_then(|[operator]| motion(exchange, operator)) {
            return Err(format!("a component {flaw}"));
        }
    }
    Ok(())
}

/// The rigid motion of an operator, or else what completes the sentence "The body ...". None for any other record.
fn motion(exchange: &Exchange, operator: &Value) -> Option<Result<Axes, String>> {
    let entity = exchange.follow(operator)?;
    let [x, y, origin, scale, z] = parameters(&entity)?;
    let axes = Axes::new(exchange.vector(origin)?, exchange.vector(z), exchange.vector(x))?;
    let scale = scale.number().unwrap_or(1.0);
    let deed = if (scale - 1.0).abs() > 1e-9 {
        format!("scaled by {scale}")
    } else if exchange.vector(y).is_some_and(|y| y.dot(&axes.y()) < 0.0) {
        "mirrored".into()
    } else {
        return Some(Ok(axes));
    };
    let record = exchange.name(operator.id()?);
    Some(Err(format!(
        "is {deed} by the placement in {record}, and placements that scale or mirror cannot be read; \
         export such a copy as a body of its own"
    )))
}

fn parameters<'a, 'b>(operator: &'b Entity<'a>) -> Option<[&'b Value<'a>; 5]> {
    operator.last(OPERATOR).map(<[_; 5]>::each_ref).or_else(|| {
        let [x, y, origin, scale] = operator.last("CARTESIAN_TRANSFORMATION_OPERATOR")?;
        let [z] = operator.last(OPERATOR)?;
        Some([x, y, origin, scale, z])
    })
}

/// Whether a map is of solids or sheets, and not of annotations.
fn leads_to_faces(exchange: &Exchange, map: Id) -> bool {
    let mut seen = FxHashSet::from_iter([map]);
    let mut open = vec![map];
    while let Some(id) = open.pop() {
        let Some(entity) = exchange.entity(id) else { continue };
        // A plain shape may have its solids attached from elsewhere.
        if entity.types().any(|name| is_solid(name) || name.contains("SHELL") || name == "SHAPE_REPRESENTATION") {
            return true;
        }
        if entity.types().any(|name| name.contains("REPRESENTATION") || name == "MAPPED_ITEM") {
            open.extend(entity.references().into_iter().filter(|other| seen.insert(*other)));
        }
    }
    false
}
