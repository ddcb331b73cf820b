//! The keys of a problem file, section by section. Whether their values are possible is checked afterwards.

use toml::de::DeValue;

use super::entries::{case, entry, load};
use super::material::material;
use super::node::{Node, TOP_KEYS};
use super::selectors::selector;
use super::{members, studies};
use crate::problem::formula::Variables::{self, Volume};
use crate::problem::quantity::Measure;
use crate::problem::spelling::suggestion;
use crate::problem::{
    AnalysisKind, Boundary, Cells, DEFAULT_FACTORS, DEFAULT_MODES, Datum, Discretization, Entry, Headline, Mapping,
    Probe, Problem, Refinement, Region,
};
use crate::{Error, Result};

const SECTIONS: [&str; 13] = [
    "grid",
    "refine",
    "mapping",
    "material",
    "body",
    "contact",
    "load",
    "boundary",
    "case",
    "probe",
    "results",
    "time",
    "parameter",
];

/// Reads the whole document. The model's path is as written.
pub fn problem(root: &Node, needs_model: bool) -> Result<Problem> {
    let top = root.table(&[&TOP_KEYS[..], &SECTIONS].concat())?;
    let model = if needs_model { top.need("model")?.text()? } else { "" };
    let analysis = analysis(&top.need("analysis")?, top.get("modes"))?;
    let time = top.optional("time", studies::time)?;
    let (material, properties) = top.optional("material", |node| material(node, analysis))?.unwrap_or_default();
    let (load, spin) = top.optional("load", |node| load(node, analysis))?.unwrap_or_default();
    let entries = top.each("boundary", |node| entry(node, analysis))?;
    let boundaries: Vec<Boundary> = entries.iter().map_while(Entry::plain).collect();
    Ok(Problem {
        bodies: top.each("bodies", members::choice)?,
        body_entries: top.each("body", |node| members::body(node, analysis))?,
        contacts: top.each("contact", |node| members::contact(node, analysis))?,
        exact: top.optional("exact", |node| exact(node, analysis))?.unwrap_or_default(),
        grid: top.optional("grid", grid)?.unwrap_or_default(),
        refinements: top.each("refine", refinement)?,
        mapping: top.optional("mapping", mapping)?,
        material,
        properties,
        load,
        spin,
        further_entries: entries[boundaries.len()..].to_vec(),
        boundaries,
        cases: top.each("case", |node| case(node, analysis))?,
        inertia_relief: top.optional("inertia_relief", Node::flag)?.unwrap_or(false),
        probes: top.each("probe", probe)?,
        goals: top.optional("grid", goals)?.unwrap_or_default(),
        margin: top.optional("results", margin)?.flatten(),
        time,
        parameters: top.each("parameter", studies::parameter)?,
        written: analysis,
        ..Problem::new(model, analysis.plain())
    })
}

fn analysis(node: &Node, modes: Option<Node>) -> Result<AnalysisKind> {
    use AnalysisKind::*;
    let count = modes.as_ref().map(|modes| modes.count().map(|count| count as usize)).transpose()?;
    let modal = Modal { modes: count.unwrap_or(DEFAULT_MODES) };
    let known = [Poisson, Heat, Elasticity, ThermalStress, modal, Buckling { modes: count.unwrap_or(DEFAULT_FACTORS) }];
    let name = node.text()?.trim().replace(['_', ' '], "-");
    match (known.into_iter().find(|analysis| analysis.name().eq_ignore_ascii_case(&name)), modes) {
        (Some(analysis), Some(modes)) if analysis.modes().is_none() => {
            Err(modes.fault("only a modal or a buckling analysis has modes"))
        }
        (Some(analysis), _) => Ok(analysis),
        (None, _) => {
            let hint = suggestion(&name, known.map(AnalysisKind::name));
            Err(node.expected(&format!("poisson, heat, elasticity, thermal-stress, modal or buckling{hint}")))
        }
    }
}

fn exact(node: &Node, analysis: AnalysisKind) -> Result<Vec<Datum>> {
    Ok(match analysis {
        AnalysisKind::Poisson => vec![node.datum(Measure::PLAIN, Volume)?],
        // It is compared with the results, so it may be written in their unit.
        AnalysisKind::Heat => {
            vec![node.datum(Measure::PLAIN, Volume).or_else(|_| node.datum(Measure::TEMPERATURE, Volume))?]
        }
        _ => node.data(Measure::LENGTH, Volume)?.to_vec(),
    })
}

const GRID_KEYS: [&str; 8] =
    ["cells", "degree", "continuity", "projection_degree", "geometry_degree", "tolerance", "goals", "box"];

fn goals(node: &Node) -> Result<Vec<Headline>> {
    node.table(&GRID_KEYS)?
        .each("goals", |goal| goal.text()?.parse().map_err(|fault: Error| goal.fault(&fault.to_string())))
}

fn margin(node: &Node) -> Result<Option<f64>> {
    node.table(&["margin"])?.optional("margin", |node| node.constant(Measure::LENGTH))
}

fn grid(node: &Node) -> Result<Discretization> {
    let table = node.table(&GRID_KEYS)?;
    let count = |key| table.optional(key, |node| Ok(node.count()? as usize));
    let cells = |node: &Node| match node.value() {
        DeValue::Array(_) => node.per_axis(1, Node::count).map(Cells::PerAxis),
        _ => node.count().map(Cells::Longest),
    };
    Ok(Discretization {
        cells: table.optional("cells", cells)?,
        degree: count("degree")?,
        continuity: count("continuity")?,
        projection_degree: count("projection_degree")?,
        geometry_degree: count("geometry_degree")?,
        tolerance: table.optional("tolerance", |node| node.constant(Measure::PLAIN))?,
        bounds: table.optional("box", Node::aabb)?,
    })
}

fn refinement(node: &Node) -> Result<Refinement> {
    let table = node.table(&["faces", "at", "radius", "size"])?;
    let region = match table.one_of(&["faces", "at"])? {
        ("at", at) => {
            Region::Ball { at: at.vector(Measure::LENGTH)?, radius: table.need("radius")?.constant(Measure::LENGTH)? }
        }
        _ => Region::Faces(selector(&table.one_of(&["faces", "radius"])?.1)?),
    };
    Ok(Refinement { region, size: table.need("size")?.constant(Measure::LENGTH)? })
}

fn mapping(node: &Node) -> Result<Mapping> {
    let table = node.table(&["x", "y", "z"])?;
    let mut mapping = Mapping::new("u", "v", "w")?;
    for (key, coordinate) in ["x", "y", "z"].into_iter().zip(&mut mapping.coordinates) {
        if let Some(node) = table.get(key) {
            *coordinate = node.datum(Measure::LENGTH, Variables::Model)?;
        }
    }
    Ok(mapping)
}

fn probe(node: &Node) -> Result<Probe> {
    let table = node.table(&["name", "at"])?;
    Ok(Probe { name: table.need("name")?.text()?.to_owned(), at: table.need("at")?.vector(Measure::LENGTH)? })
}
