//! The loads on an element's volume: ∫ f · v, the thermal load ∫ σ(ε₀) : ∇v, and loads at a point.

use nalgebra::Matrix3;
use smallvec::SmallVec;

use super::Domain;
use super::element::{ElementLoad, ElementMeasures};
use super::rough_volume::rough_rule;
use super::site::{ShapeFunctions, add_to_component};
use crate::Result;
use crate::geometry::Vec3;
use crate::model::{LoadCase, Model};
use crate::moments::Table;
use crate::problem::Datum;
use crate::space::{Gradient, contract};

/// The degree along each axis of the polynomials that stand for the loads on the volume, in all load cases.
pub(super) fn load_degree(model: &Model) -> [usize; 3] {
    model.degree_for(model.cases.iter().flat_map(LoadCase::degrees))
}

/// The load of each case on an element's volume.
pub(super) fn volume_loads(
    domain: &Domain,
    element: usize,
    shapes: &ShapeFunctions,
    table: &Table,
    measures: &ElementMeasures,
) -> Result<SmallVec<[ElementLoad; 1]>> {
    domain.model().cases.iter().map(|case| volume_load(domain, element, shapes, table, measures, case)).collect()
}

/// That of one case, without the load of solved temperatures.
pub(super) fn volume_load(
    domain: &Domain,
    element: usize,
    shapes: &ShapeFunctions,
    table: &Table,
    measures: &ElementMeasures,
    case: &LoadCase,
) -> Result<ElementLoad> {
    match domain.model().has_uniform_loads(case) && case.heating.is_none() {
        true => uniform_load(domain, element, measures, case),
        false => projected_load(domain, element, shapes, table, case),
    }
}

fn uniform_load(domain: &Domain, element: usize, measures: &ElementMeasures, case: &LoadCase) -> Result<ElementLoad> {
    if case.body_loads.is_empty() {
        return Ok(ElementLoad::default());
    }
    let components = domain.components();
    let density = domain.body_load(element, case, &domain.site(element).element.bounds.center())?;
    let weights = &measures.weights;
    let vector = (0..components * weights.len()).map(|row| weights[row / components] * density[row % components]);
    Ok(ElementLoad { vector: vector.collect(), body_total: measures.volume * density, ..ElementLoad::default() })
}

fn projected_load(
    domain: &Domain,
    element: usize,
    shapes: &ShapeFunctions,
    table: &Table,
    case: &LoadCase,
) -> Result<ElementLoad> {
    let degree = load_degree(domain.model());
    // The three components of f, and then the thermal strain.
    let data = domain.site(element).project(degree, 4, &|point, row| {
        row[..3].copy_from_slice(domain.body_load(element, case, point)?.as_slice());
        row[3] = case.thermal_strain(domain.body(element), &domain.model().coordinates.flattened(*point))?;
        Ok(())
    })?;
    let table = table.lowered([0, 1, 2].map(|axis| shapes.frame.degree[axis] + degree[axis]));
    let weighted = |index: usize| {
        let datum = data.bernstein(index);
        (datum.range() != [0.0; 2]).then(|| table.times(&datum))
    };

    let mut vector = vec![0.0; domain.components() * shapes.count()];
    let mut load = ElementLoad::default();
    let formulas = case.body_loads.iter().flat_map(|load| load.data()).collect();
    let formulas = domain.model().notable(case, formulas, &shapes.frame.bounds, &domain.space.grid.bounds);
    if let Some(rule) = rough_rule(domain.model(), &Vec::from_iter(&formulas), domain.site(element)) {
        let mut integrals = vec![0.0; 3 * shapes.count()];
        for (point, weight) in rule {
            // Flat cells stick out of hollow faces a little, where a formula need not hold.
            let Ok(density) = domain.body_load(element, case, &point) else { continue };
            let followed = Vec3::from_fn(|component, _| data.value(component, &point));
            load.body_total += weight * density;
            load.missed_load += weight * (density - followed).norm_squared();
            for (sums, value) in integrals.chunks_exact_mut(3).zip(shapes.frame.values(&point)) {
                sums.iter_mut().zip(&density).for_each(|(sum, density)| *sum += weight * value * density);
            }
        }
        let on_nodes = contract(shapes.tests(None).each_ref(), 3, &integrals);
        vector = on_nodes.chunks_exact(3).flat_map(|node| &node[..domain.components()]).copied().collect();
    } else {
        for component in 0..domain.components() {
            if let Some(density) = weighted(component) {
                load.body_total[component] = density.total();
                add_to_component(&mut vector, component, 1.0, &shapes.integrals(&density, None));
            }
        }
    }
    let heating: Vec<&Datum> = case.heating.iter().collect();
    for (point, weight) in rough_rule(domain.model(), &heating, domain.site(element)).unwrap_or_default() {
        let missed = domain.thermal_strain(element, case, &point).map_or(0.0, |strain| strain - data.value(3, &point));
        load.missed_strain += weight * missed * missed;
    }
    if let Some(strain) = weighted(3) {
        let dimension = domain.model().dimension();
        let stress =
            domain.law(element).flux(&shapes.frame.bounds.center(), &domain.material(element).expansion_pattern)?;
        for axis in 0..dimension {
            let integrals = shapes.integrals(&strain, Some(axis));
            for component in 0..domain.components() {
                add_to_component(&mut vector, component, stress[(component, axis)], &integrals);
            }
        }
    }
    Ok(ElementLoad { vector: vector.into(), ..load })
}

impl Domain {
    /// The load of a case at a point of an element, per volume of the model.
    pub fn body_load(&self, element: usize, case: &LoadCase, point: &Vec3) -> Result<Vec3> {
        let image = self.model().coordinates.image(point)?;
        Ok(image.stretch * case.body_load(self.body(element), &image.point)?)
    }

    /// The free thermal strain of a case at a point of an element.
    pub fn thermal_strain(&self, element: usize, case: &LoadCase, point: &Vec3) -> Result<f64> {
        let material = self.material(element);
        match &case.temperatures {
            Some(all) => Ok(material.expansion * (all[element].value(0, point) - material.stress_free)),
            None => case.thermal_strain(self.body(element), &self.model().coordinates.flattened(*point)),
        }
    }

    /// That strain on all of the element, as a tensor.
    pub fn thermal_strains(&self, element: usize, case: &LoadCase) -> Result<Gradient> {
        let material = self.material(element);
        let amounts = match &case.temperatures {
            Some(all) => {
                let mut rise = all[element].coefficients.clone();
                rise[0] -= material.stress_free;
                rise.into_iter().map(|own| material.expansion * own).collect()
            }
            None => {
                let amount =
                    |point: &Vec3, row: &mut [f64]| self.thermal_strain(element, case, point).map(|own| row[0] = own);
                self.site(element).project(self.space.degree, 1, &amount)?.coefficients
            }
        };
        Ok(Gradient { terms: amounts.into_iter().map(|own| own * material.expansion_pattern).collect() })
    }

    /// The load on an element's nodes that reads `force · v` of a field v at a point.
    pub fn point_load(&self, element: usize, point: &Vec3, force: &Vec3) -> Vec<f64> {
        let shapes = self.site(element).shape_functions();
        let values = contract(shapes.tests(None).each_ref(), 1, &shapes.frame.values(point));
        values.iter().flat_map(|value| force.iter().take(self.components()).map(move |part| part * value)).collect()
    }

    /// The value and the gradient of each node's function at a point.
    pub fn node_jets(&self, element: usize, point: &Vec3) -> Vec<(f64, Vec3)> {
        let shapes = self.site(element).shape_functions();
        let basis = shapes.frame.values(point);
        let [values, x, y, z] =
            [None, Some(0), Some(1), Some(2)].map(|axis| contract(shapes.tests(axis).each_ref(), 1, &basis));
        (0..values.len()).map(|node| (values[node], Vec3::new(x[node], y[node], z[node]))).collect()
    }

    /// The integrals of `width` densities against each node's function, given those against each function of the frame.
    pub fn on_nodes(&self, element: usize, width: usize, integrals: &[f64]) -> Vec<f64> {
        contract(self.site(element).shape_functions().tests(None).each_ref(), width, integrals)
    }

    /// The load ∫ σ₀ : ∇v on an element's nodes, given the integrals of σ₀ times each function of its frame.
    pub fn prestress_load(&self, element: usize, integrals: &[Matrix3<f64>]) -> Vec<f64> {
        let shapes = self.site(element).shape_functions();
        let components = self.components();
        let mut load = vec![0.0; components * shapes.count()];
        for axis in 0..self.model().dimension() {
            let column: Vec<f64> =
                integrals.iter().flat_map(|integral| (0..components).map(move |row| integral[(row, axis)])).collect();
            let on_nodes = contract(shapes.tests(Some(axis)).each_ref(), components, &column);
            load.iter_mut().zip(on_nodes).for_each(|(sum, value)| *sum += value);
        }
        load
    }
}
