//! The keys of a problem file, section by section. Whether their values are possible is checked afterwards.

use toml::de::DeValue;

use super::node::{Node, TOP_KEYS};
use crate::problem::Headline;
use crate::problem::formula::Variables::{self, Surface, Volume};
use crate::problem::quantity::Measure;
use crate::problem::spelling::suggestion;
use crate::problem::{
    Analysis, Boundary, Cells, Condition, DEFAULT_MODES, Datum, Diffusivity, Discretization, Load, Mapping, Material,
    Probe, Problem, Refinement, Region, Selector,
};
use crate::{Error, Result};

const SECTIONS: [&str; 8] = ["grid", "refine", "mapping", "material", "load", "boundary", "probe", "results"];
const SCALAR_CONDITIONS: [&str; 4] = ["value", "temperature", "flux", "convection"];
const ELASTIC_CONDITIONS: [&str; 6] = ["fixed", "sliding", "displacement", "pressure", "traction", "force"];

/// Reads the whole document. The model's path is as written.
pub fn problem(root: &Node) -> Result<Problem> {
    let top = root.table(&[&TOP_KEYS[..], &SECTIONS].concat())?;
    let model = top.need("model")?.text()?;
    let analysis = analysis(&top.need("analysis")?, top.get("modes"))?;
    Ok(Problem {
        bodies: top.each("bodies", |body| body.text().map(str::to_owned).or_else(|_| Ok(body.count()?.to_string())))?,
        exact: top.optional("exact", |node| exact(node, analysis))?.unwrap_or_default(),
        grid: top.optional("grid", grid)?.unwrap_or_default(),
        refinements: top.each("refine", refinement)?,
        mapping: top.optional("mapping", mapping)?,
        material: top.optional("material", |node| material(node, analysis))?.unwrap_or_default(),
        load: top.optional("load", |node| load(node, analysis))?.unwrap_or_default(),
        boundaries: top.each("boundary", |node| boundary(node, analysis))?,
        probes: top.each("probe", probe)?,
        goals: top.optional("grid", goals)?.unwrap_or_default(),
        margin: top.optional("results", margin)?.flatten(),
        ..Problem::new(model, analysis)
    })
}

/// What a key measures in this analysis: Poisson's equation is posed in plain numbers.
fn physical(analysis: Analysis, measure: Measure) -> Measure {
    if analysis == Analysis::Poisson { Measure::PLAIN } else { measure }
}

fn analysis(node: &Node, modes: Option<Node>) -> Result<Analysis> {
    let count = modes.as_ref().map_or(Ok(DEFAULT_MODES), |modes| modes.count().map(|count| count as usize))?;
    let known = [Analysis::Poisson, Analysis::Heat, Analysis::Elasticity, Analysis::Modal { modes: count }];
    let name = node.text()?.trim();
    match (known.into_iter().find(|analysis| analysis.name().eq_ignore_ascii_case(name)), modes) {
        (Some(analysis @ Analysis::Modal { .. }), _) | (Some(analysis), None) => Ok(analysis),
        (Some(_), Some(modes)) => Err(modes.fault("only a modal analysis has modes")),
        (None, _) => {
            let hint = suggestion(name, known.map(Analysis::name));
            Err(node.expected(&format!("poisson, heat, elasticity or modal{hint}")))
        }
    }
}

fn exact(node: &Node, analysis: Analysis) -> Result<Vec<Datum>> {
    Ok(match analysis {
        Analysis::Poisson => vec![node.datum(Measure::PLAIN, Volume)?],
        // It is compared with the results, so it may be written in their unit.
        Analysis::Heat => {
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

fn material(node: &Node, analysis: Analysis) -> Result<Material> {
    let table = node.table(&["name", "diffusivity", "conductivity", "young", "poisson", "density", "expansion"])?;
    let named = |name: &Node| match analysis {
        Analysis::Poisson => Err(name.fault("a poisson analysis has plain numbers; give `diffusivity`, or use heat")),
        _ => Material::named(name.text()?).map_err(|error| name.fault(&error.to_string())),
    };
    let base = table.optional("name", named)?.unwrap_or_default();
    let conducts = match (table.get("diffusivity"), table.get("conductivity")) {
        (Some(node), _) if analysis != Analysis::Poisson => {
            return Err(node.fault("only a poisson analysis has a diffusivity; heat needs `conductivity`"));
        }
        (Some(_), Some(second)) => return Err(second.fault("give either this or `diffusivity`")),
        (first, second) => first.or(second),
    };
    let conducts = conducts.map(|node| diffusivity(&node, physical(analysis, Measure::CONDUCTIVITY))).transpose()?;
    let constant = |key, measure| table.optional(key, |node| node.constant(measure));
    Ok(Material {
        diffusivity: conducts.or(base.diffusivity),
        young: constant("young", Measure::STRESS)?.or(base.young),
        poisson: constant("poisson", Measure::PLAIN)?.or(base.poisson),
        density: constant("density", Measure::DENSITY)?.or(base.density),
        expansion: constant("expansion", Measure::EXPANSION)?.or(base.expansion),
    })
}

fn diffusivity(node: &Node, measure: Measure) -> Result<Diffusivity> {
    if !node.value().is_array() {
        return node.datum(measure, Volume).map(Diffusivity::Isotropic);
    }
    let rows = node.items();
    if !rows.iter().all(|row| row.value().is_array() && row.items().len() == rows.len()) {
        return Err(node.expected("one value, or a square matrix as a list of its rows"));
    }
    let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] =
        node.per_axis([0.0, 0.0, 1.0].map(Datum::from), |row| row.data(measure, Volume))?;
    if ![(&xy, yx), (&yz, zy), (&xz, zx)].iter().all(|(upper, lower)| upper.agrees_with(lower)) {
        return Err(node.fault("the matrix must be symmetric"));
    }
    Ok(Diffusivity::Matrix(Box::new([xx, yy, zz, xy, yz, xz])))
}

/// Refuses a key of another analysis before its unit can be faulted instead.
fn suits(node: &Node, analysis: Analysis, scalar: bool) -> Result<()> {
    if analysis.is_scalar() == scalar {
        return Ok(());
    }
    Err(node.fault(&format!("this has no meaning with analysis = \"{}\"", analysis.name())))
}

fn load(node: &Node, analysis: Analysis) -> Result<Load> {
    let table = node.table(&["source", "gravity", "temperature"])?;
    for (key, scalar) in [("source", true), ("gravity", false), ("temperature", false)] {
        table.optional(key, |node| suits(node, analysis, scalar))?;
    }
    Ok(Load {
        source: table.optional("source", |node| node.datum(physical(analysis, Measure::HEAT_SOURCE), Volume))?,
        gravity: table.optional("gravity", |node| node.data(Measure::ACCELERATION, Volume))?,
        temperature: table.optional("temperature", |node| node.datum(Measure::RISE, Volume))?,
    })
}

fn boundary(node: &Node, analysis: Analysis) -> Result<Boundary> {
    let table = node.table(&[&["faces"][..], &SCALAR_CONDITIONS, &ELASTIC_CONDITIONS].concat())?;
    for key in SCALAR_CONDITIONS.iter().chain(&ELASTIC_CONDITIONS) {
        table.optional(key, |node| suits(node, analysis, SCALAR_CONDITIONS.contains(key)))?;
    }
    let faces = selector(&table.need("faces")?)?;
    let (key, node) = table.one_of(if analysis.is_scalar() { &SCALAR_CONDITIONS } else { &ELASTIC_CONDITIONS })?;
    let datum = |node: &Node, measure| node.datum(physical(analysis, measure), Surface);
    let condition = match key {
        "value" | "temperature" => Condition::Value(datum(&node, Measure::TEMPERATURE)?),
        "flux" => Condition::Flux(datum(&node, Measure::HEAT_FLUX)?),
        "convection" => {
            let table = node.table(&["coefficient", "ambient"])?;
            let coefficient = datum(&table.need("coefficient")?, Measure::CONVECTION)?;
            Condition::Convection { coefficient, ambient: datum(&table.need("ambient")?, Measure::TEMPERATURE)? }
        }
        "fixed" => Condition::fixed(fixed_axes(&node)?),
        "sliding" if node.value().as_bool() == Some(true) => Condition::Sliding,
        "sliding" => return Err(node.expected("true; a free face needs no entry")),
        "displacement" => Condition::Displacement(displacement(&node)?),
        "pressure" => Condition::Pressure(datum(&node, Measure::STRESS)?),
        "traction" => Condition::Traction(node.data(Measure::STRESS, Surface)?),
        _ => Condition::Force(node.vector(Measure::FORCE)?),
    };
    Ok(Boundary { faces, condition })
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

fn probe(node: &Node) -> Result<Probe> {
    let table = node.table(&["name", "at"])?;
    Ok(Probe { name: table.need("name")?.text()?.to_owned(), at: table.need("at")?.vector(Measure::LENGTH)? })
}

fn selector(node: &Node) -> Result<Selector> {
    const WORDS: [&str; 9] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "all", "rest", "largest"];
    const KEYS: [&str; 5] = ["near", "name", "color", "within", "cylinder"];
    match node.value() {
        DeValue::Array(_) => node.items().iter().map(selector).collect::<Result<_>>().map(Selector::Any),
        DeValue::Table(_) => Ok(match node.table(&KEYS)?.one_of(&KEYS)? {
            ("near", point) => Selector::Near(point.vector(Measure::LENGTH)?),
            ("name", name) => Selector::Name(name.text()?.to_owned()),
            ("color", code) => Selector::Color(color(code.text()?).ok_or_else(|| code.expected("\"#rrggbb\""))?),
            ("within", bounds) => Selector::Within(bounds.aabb()?),
            (_, shape) => {
                Selector::Cylinder { radius: shape.table(&["radius"])?.need("radius")?.constant(Measure::LENGTH)? }
            }
        }),
        DeValue::String(word) if node.count().is_err() => {
            match WORDS.iter().position(|known| known.eq_ignore_ascii_case(word.trim())) {
                Some(side @ 0..6) => Ok(Selector::Side { axis: side / 2, high: side % 2 == 1 }),
                Some(other) => Ok([Selector::All, Selector::Rest, Selector::Largest][other - 6].clone()),
                None => Err(node.expected(&format!(
                    "a face id, \"xmin\" to \"zmax\", \"all\", \"rest\" or a table such as {{ name = \"…\" }}{}",
                    suggestion(word, WORDS)
                ))),
            }
        }
        _ => Ok(Selector::Id(node.count()? as usize)),
    }
}

fn color(code: &str) -> Option<[u8; 3]> {
    let digits = code.trim().trim_start_matches('#');
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    (digits.len() == 6 && !digits.starts_with('+')).then_some([red, green, blue])
}
