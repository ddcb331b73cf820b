//! The units of ISO 10303-41. Each is worked out here, and handed to the kernel in the one form that it knows.

use std::f64::consts::{FRAC_PI_2, PI};

use rustc_hash::FxHashMap;

use super::entity::{Entity, Id, Value};
use super::exchange::Exchange;
use super::shapes::{is_face, is_solid, real};

/// Through how many others a unit may be defined. It ends the search in a circle of definitions.
const LONGEST_CHAIN: usize = 16;
const MILLIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";
const RADIAN: &str = "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))";
const STERADIAN: &str = "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())";
const PREFIXES: [(&str, i32); 16] = [
    ("EXA", 18),
    ("PETA", 15),
    ("TERA", 12),
    ("GIGA", 9),
    ("MEGA", 6),
    ("KILO", 3),
    ("HECTO", 2),
    ("DECA", 1),
    ("DECI", -1),
    ("CENTI", -2),
    ("MILLI", -3),
    ("MICRO", -6),
    ("NANO", -9),
    ("PICO", -12),
    ("FEMTO", -15),
    ("ATTO", -18),
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Length,
    Angle,
}

#[derive(Clone)]
struct Unit {
    kind: Kind,
    /// In mm or radians.
    size: f64,
    name: String,
}

/// Gives the context of every shape a unit of length and one of angle. An error completes "FILE cannot be read: ...".
pub fn settle(exchange: &mut Exchange, warnings: &mut Vec<String>) -> Result<(), String> {
    let mut contexts = Vec::new();
    for (context, holds_faces) in shape_contexts(exchange) {
        match (declared_units(exchange, context, warnings), holds_faces) {
            (Ok(units), _) => contexts.push((context, holds_faces, units)),
            (Err(fault), true) => return Err(format!("its units are unknown: {fault}")),
            (Err(_), false) => {}
        }
    }
    let first = |kind: usize| contexts.iter().find_map(|(_, _, units)| units[kind].clone());
    let lacks = |kind: usize| contexts.iter().any(|(_, holds_faces, units)| *holds_faces && units[kind].is_none());
    let length = first(0).unwrap_or(Unit { kind: Kind::Length, size: 1.0, name: "millimetre".into() });
    if lacks(0) {
        let name = if length.size == 1.0 { "mm" } else { &length.name };
        warnings.push(format!("The file declares no unit of length for a shape; it was taken to be {name}."));
    }
    let angle = if lacks(1) { angle_by_cones(exchange, warnings) } else { None };
    let angle = angle.or(first(1)).unwrap_or(angle_unit(1.0, "radian"));

    let solid_angle = exchange.add(STERADIAN);
    for (context, _, [own_length, own_angle]) in &contexts {
        let own_length = own_length.as_ref().unwrap_or(&length);
        let uncertainty = exchange.entity(*context).and_then(|entity| uncertainty(exchange, &entity));
        let length = add_unit(exchange, own_length);
        let angle = add_unit(exchange, own_angle.as_ref().unwrap_or(&angle));
        // The kernel takes an uncertainty in the context's unit, whichever it names.
        let uncertainty = uncertainty.map_or(String::new(), |size| {
            let size = real(size / own_length.size);
            let measure = format!("UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({size}),#{length},'','')");
            format!("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#{}))", exchange.add(&measure))
        });
        let units = format!("GLOBAL_UNIT_ASSIGNED_CONTEXT((#{length},#{angle},#{solid_angle}))");
        let body = format!("(GEOMETRIC_REPRESENTATION_CONTEXT(3){uncertainty}{units}REPRESENTATION_CONTEXT('',''))");
        exchange.replace(*context, &body);
    }
    Ok(())
}

/// The contexts of the shapes in the file's order, and whether each is that of some solids or sheets.
fn shape_contexts(exchange: &Exchange) -> Vec<(Id, bool)> {
    let is_shape = |name: &str| name.ends_with("SHAPE_REPRESENTATION") || name == "REPRESENTATION";
    let has_faces = |name: &str| is_solid(name) || name == "SHELL_BASED_SURFACE_MODEL";
    let mut contexts: Vec<(Id, bool)> = Vec::new();
    let mut id_to_index = FxHashMap::default();
    for shape in exchange.find(|name| name.ends_with("SHAPE_REPRESENTATION")) {
        let Some(entity) = exchange.entity(shape) else { continue };
        let Some(&[Value::List(ref items), Value::Reference(context)]) = entity.last_of(is_shape) else { continue };
        let mut items = items.iter().filter_map(|item| exchange.follow(item));
        let index = *id_to_index.entry(context).or_insert(contexts.len());
        contexts.extend((index == contexts.len()).then_some((context, false)));
        contexts[index].1 |= items.any(|item| item.types().any(has_faces));
    }
    let is_flat = |context: Id| exchange.body(context).is_some_and(|body| body.contains("REPRESENTATION_CONTEXT(2)"));
    contexts.retain(|&(context, holds_faces)| holds_faces || !is_flat(context));
    contexts
}

/// The units of length and of angle that a context declares.
fn declared_units(exchange: &Exchange, context: Id, warnings: &mut Vec<String>) -> Result<[Option<Unit>; 2], String> {
    let entity = sound(exchange, context)?;
    let listed = entity.last("GLOBAL_UNIT_ASSIGNED_CONTEXT").map_or(Vec::new(), |[units]| units.references());
    let mut units: [Option<Unit>; 2] = [None, None];
    let mut unknown = None;
    for id in listed {
        match checked_unit(exchange, id, warnings) {
            Ok(Some(unit)) => match &mut units[unit.kind as usize] {
                Some(other) if differ(other.size, unit.size) => {
                    return Err(format!("{} lists both {} and {}", exchange.name(context), other.name, unit.name));
                }
                slot => *slot = Some(unit),
            },
            Ok(None) => {}
            Err(fault) => unknown = Some(fault),
        }
    }
    // With both at hand, a unit that cannot be read is of something else.
    unknown.filter(|_| units.iter().any(Option::is_none)).map_or(Ok(units), Err)
}

/// A unit by its definition. A well-known name stands in for a definition that is broken, and casts doubt on an odd one.
fn checked_unit(exchange: &Exchange, id: Id, warnings: &mut Vec<String>) -> Result<Option<Unit>, String> {
    let entity = sound(exchange, id)?;
    let named = entity.last("CONVERSION_BASED_UNIT").map(|[name, _]| name);
    let named = named.or(entity.last("CONTEXT_DEPENDENT_UNIT").map(|[name]| name));
    let by_name = named.and_then(Value::word).and_then(well_known);
    let record = exchange.name(id);
    let (unit, warning) = match (unit(exchange, id, LONGEST_CHAIN), by_name) {
        (Ok(Some(unit)), Some(usual)) if differ(unit.size, usual.size) => {
            let ratio = unit.size / usual.size;
            let name = usual.name;
            (unit, format!("The unit \"{name}\" of {record} is {ratio:.4} times the usual one; check the part's size."))
        }
        (Err(fault), Some(usual)) => {
            let warning = format!("The unit \"{}\" was taken by its name, since {fault}.", usual.name);
            (usual, warning)
        }
        (outcome, _) => return outcome,
    };
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
    Ok(Some(unit))
}

/// A unit of length or angle; none if it is of something else.
fn unit(exchange: &Exchange, id: Id, chain_left: usize) -> Result<Option<Unit>, String> {
    let entity = sound(exchange, id)?;
    let declared = [("LENGTH_UNIT", Kind::Length), ("PLANE_ANGLE_UNIT", Kind::Angle)];
    let declared = declared.into_iter().find(|(name, _)| entity.is(name)).map(|(_, kind)| kind);
    let unknown = |reason: &str| format!("{} {reason}", exchange.name(id));
    let chain_left = chain_left.checked_sub(1).ok_or_else(|| unknown("is defined through itself"))?;
    let found = if let Some([prefix, name]) = entity.last("SI_UNIT") {
        let power = |prefix| PREFIXES.iter().find(|(own, _)| *own == prefix).map(|&(_, power)| power);
        let power = prefix.word().map_or(Some(0), power).ok_or_else(|| unknown("has an unknown prefix"))?;
        let prefix = prefix.word().unwrap_or("").to_lowercase();
        match name.word() {
            Some("METRE" | "METER") => {
                Some(Unit { kind: Kind::Length, size: 10f64.powi(power + 3), name: prefix + "metre" })
            }
            Some("RADIAN") => Some(angle_unit(10f64.powi(power), &(prefix + "radian"))),
            _ => None,
        }
    } else if let Some([name, measure]) = entity.last("CONVERSION_BASED_UNIT") {
        let measure = measure.id().ok_or_else(|| unknown("has no size"))?;
        let base = measured(exchange, measure, chain_left)?;
        base.map(|base| Unit { name: name.word().unwrap_or("").into(), ..base })
    } else if let Some([elements]) = entity.last("DERIVED_UNIT") {
        let element = if let [only] = elements.items() { exchange.follow(only) } else { None };
        let parts = element.as_ref().and_then(|element| element.last("DERIVED_UNIT_ELEMENT"));
        let base = parts.filter(|[_, power]| power.number() == Some(1.0)).and_then(|[base, _]| base.id());
        base.map_or(Ok(None), |base| unit(exchange, base, chain_left))?
    } else {
        None
    };
    match (found, declared) {
        (Some(unit), _) if !(unit.size.is_normal() && unit.size > 0.0) => Err(unknown("has no positive size")),
        (found, Some(kind)) if found.as_ref().is_none_or(|unit| unit.kind != kind) => {
            Err(unknown("is not defined by the metre or the radian, as it should be"))
        }
        (found, _) => Ok(found),
    }
}

/// A number with a unit of length or angle.
fn measured(exchange: &Exchange, id: Id, chain_left: usize) -> Result<Option<Unit>, String> {
    let entity = sound(exchange, id)?;
    let uncertainty = entity.last("UNCERTAINTY_MEASURE_WITH_UNIT").map(|[number, unit, _, _]| [number, unit]);
    let is_measure = |name: &str| name.ends_with("MEASURE_WITH_UNIT") || name == "MEASURE_REPRESENTATION_ITEM";
    let parts = uncertainty.or(entity.last_of(is_measure).map(<[_; 2]>::each_ref));
    let parts = parts.and_then(|[number, unit]| number.number().zip(unit.id()));
    let (number, base) = parts.ok_or_else(|| format!("{} is no number with a unit", exchange.name(id)))?;
    Ok(unit(exchange, base, chain_left)?.map(|base| Unit { size: number * base.size, ..base }))
}

/// The least distance in mm that a context tells apart.
fn uncertainty(exchange: &Exchange, context: &Entity) -> Option<f64> {
    let [list] = context.last("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT")?;
    let measures = list.references().into_iter().filter_map(|id| measured(exchange, id, LONGEST_CHAIN).ok()?);
    measures.filter(|own| own.kind == Kind::Length && own.size.is_finite()).map(|own| own.size).reduce(f64::min)
}

fn sound(exchange: &Exchange, id: Id) -> Result<Entity<'_>, String> {
    exchange.entity(id).ok_or_else(|| format!("it needs {}", exchange.fault(id).unwrap_or_default()))
}

fn differ(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() > 1e-3
}

fn angle_unit(size: f64, name: &str) -> Unit {
    Unit { kind: Kind::Angle, size, name: name.into() }
}

fn well_known(name: &str) -> Option<Unit> {
    let (kind, size) = match name.to_lowercase().replace("meter", "metre").trim_end_matches('s') {
        "millimetre" | "mm" => (Kind::Length, 1.0),
        "centimetre" => (Kind::Length, 10.0),
        "metre" => (Kind::Length, 1000.0),
        "inch" | "inche" => (Kind::Length, 25.4),
        "foot" | "feet" => (Kind::Length, 304.8),
        "degree" => (Kind::Angle, PI / 180.0),
        _ => return None,
    };
    Some(Unit { kind, size, name: name.into() })
}

/// The unit in which the angles of the cones fit their outlines. No other surface of a solid has an angle.
fn angle_by_cones(exchange: &Exchange, warnings: &mut Vec<String>) -> Option<Unit> {
    let misfits = |face: Id| {
        let surface = exchange.entity(exchange.surface_of(face)?)?;
        let [axes, radius, angle] = surface.last("CONICAL_SURFACE")?;
        let axes = exchange.axes(axes)?;
        let [radius, angle] = [radius.number()?, angle.number()?];
        let points: Vec<[f64; 2]> = exchange.outline_points(face).iter().map(|point| axes.meridian(point)).collect();
        let misfit = |angle: f64| {
            let off = |[own, height]: &[f64; 2]| (own - (radius + height * angle.tan()).abs()).abs() * angle.cos();
            if angle.abs() < FRAC_PI_2 { points.iter().map(off).sum() } else { f64::INFINITY }
        };
        Some([misfit(angle), misfit(angle.to_radians()) + 1e-9 * radius.abs()])
    };
    let all = exchange.find(is_face).into_iter().filter_map(misfits);
    let [in_radians, in_degrees] = all.reduce(|sum, own| [sum[0] + own[0], sum[1] + own[1]])?;
    let unit = if in_degrees < in_radians { angle_unit(PI / 180.0, "degree") } else { angle_unit(1.0, "radian") };
    warnings.push(format!("The file declares no unit of angle; its cones were taken to be in {}s.", unit.name));
    Some(unit)
}

fn add_unit(exchange: &mut Exchange, unit: &Unit) -> Id {
    let size = real(unit.size);
    let (base, kind, power) = match unit.kind {
        Kind::Length => (MILLIMETRE, "LENGTH", 1),
        Kind::Angle => (RADIAN, "PLANE_ANGLE", 0),
    };
    let base = exchange.add(base);
    if unit.size == 1.0 {
        return base;
    }
    let measure = exchange.add(&format!("{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({size}),#{base})"));
    let exponents = exchange.add(&format!("DIMENSIONAL_EXPONENTS({power}.,0.,0.,0.,0.,0.,0.)"));
    let mut parts = [format!("{kind}_UNIT()"), format!("NAMED_UNIT(#{exponents})")];
    parts.sort();
    exchange.add(&format!("(CONVERSION_BASED_UNIT('{}',#{measure}){})", unit.name, parts.concat()))
}
