//! The keys of supports, loads and load cases.

use super::node::{Node, Table};
use super::selectors::selector;
use crate::Result;
use crate::geometry::{Ball, Vec3};
use crate::problem::formula::Variables::{Surface, Volume};
use crate::problem::quantity::Measure;
use crate::problem::{Action, AnalysisKind, Case, Condition, Datum, Entry, Load, Spin};

const SCALAR_ACTIONS: [&str; 5] = ["value", "temperature", "flux", "convection", "power"];
const ELASTIC_ACTIONS: [&str; 11] = [
    "fixed",
    "sliding",
    "displacement",
    "pinned",
    "spring",
    "pressure",
    "traction",
    "force",
    "moment",
    "bearing",
    "mass",
];

pub fn case(node: &Node, analysis: AnalysisKind) -> Result<Case> {
    let table = node.table(&["name", "load", "boundary"])?;
    let name = table.need("name")?.text()?.to_owned();
    let (load, spin) = table.optional("load", |node| load(node, analysis))?.unwrap_or_default();
    Ok(Case { name, load, spin, entries: table.each("boundary", |node| entry(node, analysis))? })
}

/// Refuses a key of another analysis before its unit can be faulted instead.
fn suits(node: &Node, analysis: AnalysisKind, scalar: bool) -> Result<()> {
    if analysis.solves_for(scalar) {
        return Ok(());
    }
    Err(node.fault(&format!("this has no meaning with analysis = \"{}\"", analysis.name())))
}

pub fn load(node: &Node, analysis: AnalysisKind) -> Result<(Load, Option<Spin>)> {
    let table = node.table(&["source", "gravity", "temperature", "spin"])?;
    for (key, scalar) in [("source", true), ("gravity", false), ("temperature", false), ("spin", false)] {
        table.optional(key, |node| suits(node, analysis, scalar))?;
    }
    let load = Load {
        source: table.optional("source", |node| node.datum(Measure::HEAT_SOURCE.in_analysis(analysis), Volume))?,
        gravity: table.optional("gravity", |node| node.data(Measure::ACCELERATION, Volume))?,
        temperature: table.optional("temperature", |node| node.datum(Measure::RISE, Volume))?,
    };
    Ok((load, table.optional("spin", spin)?))
}

fn spin(node: &Node) -> Result<Spin> {
    let table = node.table(&["speed", "axis", "at"])?;
    Ok(Spin {
        speed: table.need("speed")?.constant(Measure::SPEED)?,
        axis: table.need("axis")?.vector(Measure::PLAIN)?,
        at: table.optional("at", |node| node.vector(Measure::LENGTH))?.unwrap_or_default(),
    })
}

pub fn entry(node: &Node, analysis: AnalysisKind) -> Result<Entry> {
    let table = node.table(&[&["faces", "name", "spot", "at"][..], &SCALAR_ACTIONS, &ELASTIC_ACTIONS].concat())?;
    for key in SCALAR_ACTIONS.iter().chain(&ELASTIC_ACTIONS) {
        table.optional(key, |node| suits(node, analysis, SCALAR_ACTIONS.contains(key)))?;
    }
    Ok(Entry {
        name: table.optional("name", |node| node.text().map(str::to_owned))?,
        faces: selector(&table.need("faces")?)?,
        spot: table.optional("spot", ball)?,
        action: action(&table, analysis)?,
    })
}

fn ball(node: &Node) -> Result<Ball> {
    let table = node.table(&["at", "radius"])?;
    Ok(Ball {
        at: table.need("at")?.vector(Measure::LENGTH)?,
        radius: table.need("radius")?.constant(Measure::LENGTH)?,
    })
}

fn action(table: &Table, analysis: AnalysisKind) -> Result<Action> {
    let kinds = [(true, &SCALAR_ACTIONS[..]), (false, &ELASTIC_ACTIONS[..])];
    let keys = kinds.into_iter().filter(|&(scalar, _)| analysis.solves_for(scalar)).flat_map(|(_, keys)| keys);
    let (key, node) = table.one_of(&Vec::from_iter(keys.copied()))?;
    let at = table.optional("at", |node| match key {
        "force" | "mass" => node.vector(Measure::LENGTH),
        _ => Err(node.fault("only a `force` or a `mass` acts at a point; `spot` limits an entry to part of its faces")),
    })?;
    Ok(match (key, at) {
        ("force", Some(at)) => Action::RemoteForce { force: node.vector(Measure::FORCE)?, at },
        ("moment", _) if !node.value().is_array() => Action::Moment(node.about_z(Measure::MOMENT)? * Vec3::z()),
        ("moment", _) => Action::Moment(node.vector(Measure::MOMENT)?),
        ("bearing", _) => Action::Bearing(node.vector(Measure::FORCE)?),
        ("pinned", _) => switched_on(&node).map(|()| Action::Pinned)?,
        ("spring", _) => {
            let table = node.table(&["normal", "tangential"])?;
            let rate = |key| table.optional(key, |node| node.constant(Measure::BEDDING)).map(Option::unwrap_or_default);
            Action::Spring { normal: rate("normal")?, tangential: rate("tangential")? }
        }
        ("mass", at) => Action::Mass { mass: node.constant(Measure::MASS)?, at },
        ("power", _) => Action::Power(node.constant(Measure::POWER.in_analysis(analysis))?),
        _ => Action::Plain(condition(key, &node, analysis)?),
    })
}

fn condition(key: &str, node: &Node, analysis: AnalysisKind) -> Result<Condition> {
    let datum = |node: &Node, measure: Measure| node.datum(measure.in_analysis(analysis), Surface);
    Ok(match key {
        "value" | "temperature" => Condition::Value(datum(node, Measure::TEMPERATURE)?),
        "flux" => Condition::Flux(datum(node, Measure::HEAT_FLUX)?),
        "convection" => {
            let table = node.table(&["coefficient", "ambient"])?;
            let coefficient = datum(&table.need("coefficient")?, Measure::CONVECTION)?;
            Condition::Convection { coefficient, ambient: datum(&table.need("ambient")?, Measure::TEMPERATURE)? }
        }
        "fixed" => Condition::fixed(fixed_axes(node)?),
        "sliding" => switched_on(node).map(|()| Condition::Sliding)?,
        "displacement" => Condition::Displacement(displacement(node)?),
        "pressure" => Condition::Pressure(datum(node, Measure::STRESS)?),
        "traction" => Condition::Traction(node.data(Measure::STRESS, Surface)?),
        _ => Condition::Force(node.vector(Measure::FORCE)?),
    })
}

fn switched_on(node: &Node) -> Result<()> {
    if node.value().as_bool() == Some(true) { Ok(()) } else { Err(node.expected("true; a free face needs no entry")) }
}

fn fixed_axes(node: &Node) -> Result<[bool; 3]> {
    if node.value().as_bool() == Some(true) {
        return Ok([true; 3]);
    }
    let letters: Option<String> = node.items().iter().map(|item| item.value().as_str()).collect();
    let letters = letters.unwrap_or_default().to_lowercase().replace([' ', ','], "");
    if letters.is_empty() || !letters.chars().all(|letter| "xyz".contains(letter)) {
        return Err(node.expected("true, or the axes to hold, as in \"xz\"; a free face needs no entry"));
    }
    Ok(['x', 'y', 'z'].map(|axis| letters.contains(axis)))
}

fn displacement(node: &Node) -> Result<[Option<Datum>; 3]> {
    if !node.value().is_table() {
        return Ok(node.data(Measure::LENGTH, Surface)?.map(Some));
    }
    let table = node.table(&["x", "y", "z"])?;
    let component = |key| table.optional(key, |node| node.datum(Measure::LENGTH, Surface));
    Ok([component("x")?, component("y")?, component("z")?])
}
