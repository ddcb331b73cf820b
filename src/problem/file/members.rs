//! The keys of `[[body]]` and `[[contact]]`.

use super::material::material;
use super::node::Node;
use crate::Result;
use crate::problem::formula::Variables::Volume;
use crate::problem::quantity::Measure;
use crate::problem::spelling::suggestion;
use crate::problem::{AnalysisKind, BodyEntry, ContactEntry, ContactKind};

/// A body's name, or its number as text.
pub fn choice(node: &Node) -> Result<String> {
    let number = |_| node.count().map(|count| count.to_string()).map_err(|_| node.expected("a body's name or number"));
    node.text().map(str::to_owned).or_else(number)
}

pub fn body(node: &Node, analysis: AnalysisKind) -> Result<BodyEntry> {
    let table = node.table(&["bodies", "material", "source", "power", "preload"])?;
    let constant = |key, measure: Measure| table.optional(key, |node| node.constant(measure.in_analysis(analysis)));
    Ok(BodyEntry {
        bodies: table.need("bodies")?.items().iter().map(choice).collect::<Result<_>>()?,
        material: table.optional("material", |node| material(node, analysis))?,
        source: table.optional("source", |node| node.datum(Measure::HEAT_SOURCE.in_analysis(analysis), Volume))?,
        power: constant("power", Measure::POWER)?,
        preload: constant("preload", Measure::FORCE)?,
    })
}

pub fn contact(node: &Node, analysis: AnalysisKind) -> Result<ContactEntry> {
    let table = node.table(&["between", "kind", "gap", "interference", "conductance"])?;
    Ok(ContactEntry {
        between: table.optional("between", between)?,
        kind: table.optional("kind", kind)?,
        gap: table.optional("gap", |node| node.constant(Measure::LENGTH))?,
        interference: table.optional("interference", Node::flag)?,
        conductance: table.optional("conductance", |node| node.constant(Measure::CONVECTION.in_analysis(analysis)))?,
    })
}

fn between(node: &Node) -> Result<[Vec<String>; 2]> {
    let side = |side: &Node| side.items().iter().map(choice).collect::<Result<Vec<_>>>();
    match &node.items()[..] {
        [first, second] => Ok([side(first)?, side(second)?]),
        _ => Err(node.expected("two bodies, or two lists of them, as in [\"bolt\", [\"plate\", 3]]")),
    }
}

fn kind(node: &Node) -> Result<ContactKind> {
    let given = node.text()?.trim();
    let names = ContactKind::ALL.map(ContactKind::name);
    let unknown = || node.expected(&format!("one of {}{}", names.join(", "), suggestion(given, names)));
    ContactKind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(given)).ok_or_else(unknown)
}
