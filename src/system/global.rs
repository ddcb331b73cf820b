//! The global matrices and vectors that the elements add up to.

use std::sync::Arc;

use nalgebra::{DMatrix, Matrix3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::footprint::Footprint;
use super::links::{Links, couplings};
use super::{Spot, Stiffnesses};
use crate::geometry::{LinearField, Vec3};
use crate::model::{Fit, LoadCase, Model};
use crate::physics::{Coupling, Domain, Operators, State, Stiffness, Supports};
use crate::solve::Matrix;
use crate::space::{Expansion, Frame, Gradient, basis_size};
use crate::{Result, ranks};

/// A model on one space, with all its elements integrated: K u = f for each load case.
///
/// Row `unknown * components + c` belongs to component c of an unknown of the space.
pub struct System {
    /// The equation, the slice and the space.
    pub domain: Domain,
    /// How the supports are imposed.
    pub supports: Supports,
    /// What each element adds.
    pub elements: Vec<Operators>,
    /// What each link adds.
    pub(super) couplings: Vec<Coupling>,
    volume: f64,
    weights: Vec<f64>,
    anchors: Vec<Vec3>,
    term_to_footprint: Vec<Footprint>,
}

impl System {
    pub(super) fn new(domain: Domain, supports: Supports, elements: Vec<Operators>) -> Result<Self> {
        let couplings = couplings(&domain, &elements)?;
        let weights = domain.space.sum(1, |element| &elements[element].measures.weights);
        let anchors: Vec<Vec3> = domain.space.anchors().map(|(point, _)| point).collect();
        let model = domain.model();
        let footprint = |term: usize| model.has_total(term).then(|| Footprint::new(&domain, term, &anchors));
        let term_to_footprint = (0..model.terms().len()).map(|term| footprint(term).unwrap_or_default()).collect();
        let volume = ranks::sum(elements[domain.own_elements()].iter().map(|own| own.measures.volume).sum());
        Ok(Self { domain, supports, elements, couplings, volume, weights, anchors, term_to_footprint })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        self.domain.model()
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.domain.space.unknowns * self.domain.components()
    }

    /// The number of rows of all ranks that are not fixed.
    pub fn degrees_of_freedom(&self) -> usize {
        let width = self.domain.components();
        let copies = self.domain.space.copies.copies();
        let fixed = self.supports.fixed.iter().filter(|own| copies.binary_search(&((own.row / width) as u32)).is_err());
        width * self.domain.space.total_unknowns() - ranks::total(fixed.count())
    }

    /// What this rank's own elements add.
    pub fn own_elements(&self) -> &[Operators] {
        &self.elements[self.domain.own_elements()]
    }

    /// The size of the stiffest element's matrix.
    pub fn stiffest(&self) -> f64 {
        ranks::max(self.own_elements().iter().map(|element| element.matrices.stiffness.scale()).fold(0.0, f64::max))
    }

    /// The volume of all elements.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The centroid of the bodies with some indices.
    pub fn centroid(&self, is_wanted: impl Fn(usize) -> bool) -> Vec3 {
        let mut moment = Vec3::zeros();
        let mut volume = 0.0;
        for site in
            self.domain.own_elements().map(|element| self.domain.site(element)).filter(|site| is_wanted(site.body()))
        {
            let own = &self.elements[site.index].measures;
            moment += own.moment + own.volume * site.element.bounds.center();
            volume += own.volume;
        }
        self.model().coordinates.flattened(ranks::summed(moment) / ranks::sum(volume))
    }

    /// K, with all contacts closed.
    pub fn stiffness(&self) -> Matrix<'_> {
        self.stiffness_in(&Fit::default())
    }

    /// K, with the contacts in some state.
    pub fn stiffness_in(&self, fit: &Fit) -> Matrix<'_> {
        self.linked(self.elements.iter().map(|element| element.matrices.stiffness.clone()).collect(), fit)
    }

    /// The matrix of some elements' parts, and of the contacts in some state.
    pub(super) fn linked(&self, elements: Vec<Stiffness>, fit: &Fit) -> Matrix<'_> {
        Matrix::new(&self.domain.space, self.domain.components(), Box::new(Stiffnesses(elements)))
            .linked(Box::new(Links::new(&self.domain, &self.couplings, fit.clone())))
    }

    /// M of the bodies, if the equation has a mass.
    pub fn mass(&self) -> Option<Matrix<'_>> {
        let components = self.domain.components();
        let mut shared: FxHashMap<*const f64, Arc<[f64]>> = FxHashMap::default();
        let elements = self.elements.iter().map(|element| {
            let mass = element.matrices.mass.as_ref()?;
            Some(shared.entry(mass.as_ptr()).or_insert_with(|| for_each_component(mass, components)).clone().into())
        });
        Some(Matrix::new(&self.domain.space, components, Box::new(Stiffnesses(elements.collect::<Option<_>>()?))))
    }

    /// For each unknown, the point at which a linear field has its coefficient as value.
    pub fn anchors(&self) -> &[Vec3] {
        &self.anchors
    }

    /// That of a term which is given by its total.
    pub(super) fn footprint(&self, term: usize) -> &Footprint {
        &self.term_to_footprint[term]
    }

    /// The load ∫ σ₀ : ∇v, given σ₀ on some elements.
    pub fn prestress_load(&self, prestress: &[(usize, Gradient)]) -> Vec<f64> {
        let load = |(element, own): &(usize, Gradient)| {
            (*element, self.domain.prestress_load(*element, &self.integrals(*element, own)))
        };
        self.scattered(prestress.par_iter().map(load).collect::<Vec<_>>())
    }

    /// The average motion in a field of the faces of a term that is given by its total.
    pub fn average_motion(&self, term: usize, field: &[f64]) -> LinearField {
        self.footprint(term).average_motion(field)
    }

    /// The load on an element's nodes of a polynomial source.
    pub fn source_load(&self, element: usize, source: &Expansion) -> Vec<f64> {
        let width = source.width;
        let terms = source.coefficients.len() / width;
        let integral = |term: usize| match &self.elements[element].matrices.gram {
            Some(gram) => source.combine(&gram[term * terms..][..terms]),
            None => source.frame.bounds.volume() * source.term(term),
        };
        let integrals: Vec<f64> =
            (0..terms).flat_map(|term| integral(term).data.0[0].into_iter().take(width)).collect();
        self.domain.on_nodes(element, width, &integrals)
    }

    /// The sum of the elements' loads in a case. A [`Loading`](super::Loading) completes it.
    pub fn load(&self, case: usize) -> Vec<f64> {
        self.domain.space.sum(self.domain.components(), |element| &self.elements[element].loads[case].vector)
    }

    /// The integral of each unknown's function.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The load of a force at a point.
    pub fn point_load(&self, spot: &Spot, force: &Vec3) -> Vec<f64> {
        self.scattered(spot.here().map(|element| (element, self.domain.point_load(element, &spot.point, force))))
    }

    /// The global vector of the loads on some elements' nodes. Those of the halo are left to their owners.
    pub fn scattered(&self, loads: impl IntoIterator<Item = (usize, Vec<f64>)>) -> Vec<f64> {
        let mut global = vec![0.0; self.size()];
        for (element, load) in loads.into_iter().filter(|own| self.domain.owns(own.0)) {
            self.domain.space.scatter(element, self.domain.components(), &load, &mut global);
        }
        global
    }

    /// The integrals over an element of a polynomial matrix times each function of its frame.
    pub fn integrals(&self, element: usize, field: &Gradient) -> Vec<Matrix3<f64>> {
        let volume = self.domain.site(element).element.bounds.volume();
        match &self.elements[element].matrices.gram {
            Some(gram) => field.combinations(gram),
            None => field.terms.iter().map(|term| volume * term).collect(),
        }
    }

    /// The integrals of the products of some functions of an element's frame, with the stabilization.
    pub fn gram(&self, element: usize, functions: &[usize]) -> DMatrix<f64> {
        let count = functions.len();
        let size = basis_size(self.domain.space.degree);
        match &self.elements[element].matrices.gram {
            Some(gram) => DMatrix::from_fn(count, count, |i, j| gram[functions[i] * size + functions[j]]),
            None => DMatrix::from_diagonal_element(count, count, self.domain.site(element).element.bounds.volume()),
        }
    }

    /// The projection of a polynomial matrix onto the total degrees under that of the splines, in an element's material.
    pub fn lowered(&self, element: usize, field: &Gradient) -> Gradient {
        self.projected(element, field, self.domain.space.degree[0])
    }

    /// The same onto those under some limit.
    pub fn projected(&self, element: usize, field: &Gradient, limit: usize) -> Gradient {
        let places: Vec<usize> =
            Frame::lowest(self.domain.space.degree, limit).into_iter().map(|(place, _)| place).collect();
        let integrals = self.integrals(element, field);
        let inverse =
            self.gram(element, &places).try_inverse().unwrap_or_else(|| DMatrix::zeros(places.len(), places.len()));
        let mut terms = vec![Matrix3::zeros(); integrals.len()];
        for (row, &place) in inverse.row_iter().zip(&places) {
            terms[place] = row.iter().zip(&places).map(|(share, &other)| *share * integrals[other]).sum();
        }
        Gradient { terms }
    }

    /// About the root mean square of a field, from its coefficients.
    pub fn root_mean_square(&self, field: &[f64]) -> f64 {
        let values = field.chunks_exact(self.domain.components());
        let square = |value: &[f64]| value.iter().map(|part| part * part).sum::<f64>();
        let integral: f64 = values.zip(&self.weights).map(|(value, weight)| weight * square(value)).sum();
        (ranks::sum(integral).abs() / self.volume()).sqrt()
    }

    /// The strain energy of the response to a load case, from its stresses.
    pub fn stored_energy(&self, case: &LoadCase, field: &[f64]) -> Result<f64> {
        let work = |(element, own): (usize, &Operators)| {
            Ok(State::new(&self.domain, element, field, case)?.work(&own.matrices))
        };
        let parts: Vec<f64> = self.own_elements().par_iter().enumerate().map(work).collect::<Result<_>>()?;
        Ok(0.5 * ranks::sum(parts.iter().sum()).max(0.0))
    }

    /// Whether each row is fixed.
    pub fn fixed_rows(&self) -> Vec<bool> {
        let mut rows = vec![false; self.size()];
        self.supports.fixed.iter().for_each(|fixed| rows[fixed.row] = true);
        rows
    }

    /// The vector with the values of a load case in the fixed rows, and zero in the others.
    pub fn prescribed(&self, case: usize) -> Vec<f64> {
        let case = &self.model().cases[case];
        let mut values = vec![0.0; self.size()];
        for fixed in &self.supports.fixed {
            values[fixed.row] = if case.terms.contains(&fixed.term) {
                fixed.value
            } else {
                f64::from(case.unit_term == Some(fixed.term))
            };
        }
        values
    }
}

/// The matrix that acts on each of several components as this one does on one.
fn for_each_component(matrix: &[f64], components: usize) -> Arc<[f64]> {
    let nodes = matrix.len().isqrt();
    let size = components * nodes;
    let entry = move |row: usize, column: usize| match row % components == column % components {
        true => matrix[row / components * nodes + column / components],
        false => 0.0,
    };
    (0..size).flat_map(|row| (0..size).map(move |column| entry(row, column))).collect()
}
