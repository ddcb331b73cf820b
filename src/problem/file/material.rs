//! The keys of a material.

use nalgebra::Matrix3;

use super::node::{Node, Table};
use crate::Result;
use crate::geometry::Vec3;
use crate::problem::formula::Variables::Volume;
use crate::problem::materials::named;
use crate::problem::quantity::Measure;
use crate::problem::{AnalysisKind, Datum, Diffusivity, Material, Orthotropic, Properties, Strength};

const KEYS: [&str; 11] = [
    "name",
    "diffusivity",
    "conductivity",
    "young",
    "poisson",
    "density",
    "expansion",
    "yield",
    "orthotropic",
    "specific_heat",
    "stress_free",
];
const ORTHOTROPIC_KEYS: [&str; 6] = ["young", "poisson", "shear", "conductivity", "expansion", "axes"];
/// The cosine by which two axes may miss a right angle. People round their components.
const SKEW: f64 = 0.02;

pub fn material(node: &Node, analysis: AnalysisKind) -> Result<(Material, Properties)> {
    let table = node.table(&KEYS)?;
    let by_name = |name: &Node| match analysis {
        AnalysisKind::Poisson => {
            Err(name.fault("a poisson analysis has plain numbers; give `diffusivity`, or use heat"))
        }
        _ => named(name.text()?).map_err(|error| name.fault(&error.to_string())),
    };
    let (base, typical) = table.optional("name", by_name)?.unwrap_or_default();
    let conducts = match (table.get("diffusivity"), table.get("conductivity")) {
        (Some(node), _) if analysis != AnalysisKind::Poisson => {
            return Err(node.fault("only a poisson analysis has a diffusivity; heat needs `conductivity`"));
        }
        (Some(_), Some(second)) => return Err(second.fault("give either this or `diffusivity`")),
        (first, second) => first.or(second),
    };
    let directed = table.optional("orthotropic", |node| node.table(&ORTHOTROPIC_KEYS))?;
    for key in ["young", "poisson", "conductivity", "expansion"] {
        if let Some(plain) = table.get(key).filter(|_| directed.as_ref().is_some_and(|own| own.get(key).is_some())) {
            return Err(plain.fault("`orthotropic` gives this too; keep one of them"));
        }
    }
    let inner = |key| directed.as_ref().and_then(|own| own.get(key));
    let axes = inner("axes").as_ref().map(axes).transpose()?.unwrap_or_else(Matrix3::identity);
    let measure = Measure::CONDUCTIVITY.in_analysis(analysis);
    let conducts = conducts.or(inner("conductivity")).map(|node| diffusivity(&node, measure, &axes)).transpose()?;
    let orthotropic = directed.as_ref().map(|table| orthotropic(table, axes)).transpose()?.flatten();

    let constant = |key, measure| table.optional(key, |node| node.constant(measure));
    let material = Material {
        diffusivity: conducts.or(base.diffusivity),
        young: constant("young", Measure::STRESS)?.or(base.young),
        poisson: constant("poisson", Measure::PLAIN)?.or(base.poisson),
        density: constant("density", Measure::DENSITY)?.or(base.density),
        expansion: constant("expansion", Measure::EXPANSION)?.or(base.expansion),
    };
    let strength = constant("yield", Measure::STRESS)?.map(|value| Strength { value, typical_of: None });
    let properties = Properties {
        name: typical.name,
        // A named material's strength says nothing of the same one printed in layers.
        strength: strength.or(typical.strength.filter(|_| orthotropic.is_none())),
        orthotropic,
        expansion: inner("expansion").map(|node| along(&axes, &node, Measure::EXPANSION)).transpose()?,
        specific_heat: constant("specific_heat", Measure::SPECIFIC_HEAT)?.or(typical.specific_heat),
        stress_free: constant("stress_free", Measure::TEMPERATURE)?,
        young: material.young,
    };
    Ok((material, properties))
}

/// The elastic constants, if any of them is given.
fn orthotropic(table: &Table, axes: Matrix3<f64>) -> Result<Option<Orthotropic>> {
    if ["young", "poisson", "shear"].iter().all(|key| table.get(key).is_none()) {
        return Ok(None);
    }
    Ok(Some(Orthotropic {
        young: three(&table.need("young")?, Measure::STRESS)?,
        poisson: three(&table.need("poisson")?, Measure::PLAIN)?,
        shear: three(&table.need("shear")?, Measure::STRESS)?,
        axes,
    }))
}

fn three(node: &Node, measure: Measure) -> Result<Vec3> {
    if node.items().len() == 3 { node.vector(measure) } else { Err(node.expected("a list of three values")) }
}

/// The tensor that has three values along some axes.
fn along(axes: &Matrix3<f64>, node: &Node, measure: Measure) -> Result<Matrix3<f64>> {
    Ok(axes * Matrix3::from_diagonal(&three(node, measure)?) * axes.transpose())
}

fn axes(node: &Node) -> Result<Matrix3<f64>> {
    let [first, second] = &node.items()[..] else {
        return Err(node.expected("the material's first two directions, as in [[1, 0, 0], [0, 1, 0]]"));
    };
    let unit =
        |own: &Node| own.vector(Measure::PLAIN)?.try_normalize(0.0).ok_or_else(|| own.fault("a direction is zero"));
    let x = unit(first)?;
    let y = unit(second)?;
    if x.dot(&y).abs() > SKEW {
        return Err(node.fault("the two directions must be at a right angle"));
    }
    let z = x.cross(&y).normalize();
    Ok(Matrix3::from_columns(&[x, z.cross(&x), z]))
}

fn diffusivity(node: &Node, measure: Measure, axes: &Matrix3<f64>) -> Result<Diffusivity> {
    if !node.value().is_array() {
        return node.datum(measure, Volume).map(Diffusivity::Isotropic);
    }
    let rows = node.items();
    if rows.len() == 3 && !rows.iter().any(|row| row.value().is_array()) {
        let tensor = along(axes, node, measure)?;
        let entries = [tensor.m11, tensor.m22, tensor.m33, tensor.m12, tensor.m23, tensor.m13];
        return Ok(Diffusivity::Matrix(Box::new(entries.map(Datum::from))));
    }
    if !rows.iter().all(|row| row.value().is_array() && row.items().len() == rows.len()) {
        return Err(
            node.expected("one value, three along the material's axes, or a square matrix as a list of its rows")
        );
    }
    let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] =
        node.per_axis([0.0, 0.0, 1.0].map(Datum::from), |row| row.data(measure, Volume))?;
    if ![(&xy, yx), (&yz, zy), (&xz, zx)].iter().all(|(upper, lower)| upper.agrees_with(lower)) {
        return Err(node.fault("the matrix must be symmetric"));
    }
    Ok(Diffusivity::Matrix(Box::new([xx, yy, zz, xy, yz, xz])))
}
