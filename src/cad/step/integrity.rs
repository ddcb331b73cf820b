//! Whether the records that a solid needs are all there. The kernel would go on without them, and give another shape.

use rustc_hash::FxHashSet;

use super::entity::Id;
use super::exchange::Exchange;
use super::shapes::{is_solid, is_surface_curve};
use super::stand_ins::StandIns;

/// Replaces each solid that is of a kind which the kernel skips, or that needs a damaged or missing record.
pub fn replace_flawed_solids(exchange: &mut Exchange, stand_ins: &mut StandIns) {
    let is_skipped = |name: &str| {
        let is_swept = ["EXTRUDED_", "REVOLVED_", "SWEPT_"].iter().any(|start| name.starts_with(start));
        is_swept && name.ends_with("_SOLID") || name == "CSG_SOLID" || name == "SOLID_REPLICA"
    };
    for solid in exchange.find(is_skipped) {
        let flaw = format!("is not given by its faces, in {}; export it as a B-rep", exchange.name(solid));
        stand_ins.add(exchange, solid, flaw);
    }
    if exchange.is_whole() {
        return;
    }
    let mut solids = exchange.find(is_solid);
    // What a shape of solids lists and the file lacks may have been one.
    for shape in exchange.find(|name| name.ends_with("BREP_SHAPE_REPRESENTATION")) {
        let entity = exchange.entity(shape);
        let items = entity.as_ref().and_then(|own| own.last_of(|_| true)).map(|[items, _]| items.references());
        solids.extend(items.into_iter().flatten().filter(|&item| exchange.body(item).is_none_or(str::is_empty)));
    }
    let mut sound = FxHashSet::default();
    for solid in solids {
        if let Some(fault) = first_fault(exchange, solid, &mut sound) {
            stand_ins.add(exchange, solid, format!("needs {fault}"));
        }
    }
}

/// Refuses a file in which a shape, or the place of one in the assembly, is damaged.
pub fn check_assembly(exchange: &Exchange) -> Result<(), String> {
    if exchange.is_whole() {
        return Ok(());
    }
    let is_placement = |name: &str| matches!(name, "ITEM_DEFINED_TRANSFORMATION" | "MAPPED_ITEM");
    let is_link = |name: &str| {
        let shapes = ["BREP_SHAPE_REPRESENTATION", "DEPENDENT_SHAPE_REPRESENTATION", "_WITH_TRANSFORMATION"];
        shapes.iter().any(|end| name.ends_with(end)) || name == "SHAPE_REPRESENTATION_RELATIONSHIP"
    };
    let mut sound = FxHashSet::default();
    let placed = exchange.find(is_placement).into_iter().filter_map(|id| {
        let entity = exchange.entity(id);
        // The map of a mapped item leads to whole shapes, which may be mere annotations.
        let own = entity.as_ref().map_or(Vec::new(), |own| own.references());
        let skipped = usize::from(entity.is_some_and(|own| own.is("MAPPED_ITEM")));
        exchange
            .fault(id)
            .or_else(|| own.into_iter().skip(skipped).find_map(|own| first_fault(exchange, own, &mut sound)))
    });
    let linked = exchange.find(is_link).into_iter().filter_map(|id| {
        let entity = exchange.entity(id).filter(|own| !own.types().any(|name| name.contains("BREP")));
        let own = entity.map_or(Vec::new(), |own| own.references());
        [id].into_iter().chain(own).find_map(|own| exchange.fault(own))
    });
    placed.chain(linked).next().map_or(Ok(()), |fault| Err(format!("its shapes or their places need {fault}")))
}

/// The first damaged or missing record among all that one needs. Those in `sound` are known to need none.
fn first_fault(exchange: &Exchange, root: Id, sound: &mut FxHashSet<Id>) -> Option<String> {
    let mut seen = FxHashSet::from_iter([root]);
    let mut open = vec![root];
    while let Some(id) = open.pop() {
        let Some(entity) = exchange.entity(id) else { return exchange.fault(id) };
        // The kernel makes trimming curves anew from the curve in space.
        let in_space = entity.last_of(is_surface_curve).map(|[in_space, _, _]| in_space.references());
        let needed = in_space.unwrap_or_else(|| entity.references());
        open.extend(needed.into_iter().filter(|other| !sound.contains(other) && seen.insert(*other)));
    }
    sound.extend(seen);
    None
}
