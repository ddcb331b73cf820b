//! The stiffness that loads add to a part, or take from it.
//!
//! | Cause | Term |
//! | --- | --- |
//! | The stress σ | ∫ σ : ∇uᵀ∇v |
//! | A pressure p, which turns with its faces | the symmetric part of ∫ p (n div u − ∇uᵀ n) · v |
//! | A spin ω, whose pull grows with the radius | −∫ ρ (ω × u) · (ω × v) |
//! | A force F at the end of a lever r, which turns by θ | θ · (F · r I − F rᵀ) θ |

use nalgebra::{DMatrix, Matrix3};
use rayon::prelude::*;

use super::{Stiffnesses, System};
use crate::geometry::{Vec3, Wrench};
use crate::model::LoadCase;
use crate::physics::{Sample, State, Stiffness};
use crate::solve::{Matrix, Operator, blend};
use crate::space::Gradient;
use crate::{Result, ranks};

/// Faces are one plane if their mean normal is this long.
const FLAT: f64 = 0.9999;

/// The stress of a static solution.
#[derive(Clone)]
pub struct Prestress {
    /// On each element, as a polynomial of the splines' total degree.
    pub stresses: Vec<Gradient>,
    /// On each element, its root mean square over Young's modulus.
    pub strains: Vec<f64>,
}

/// The stiffness that a stress and its loads add.
pub struct Geometric<'a> {
    system: &'a System,
    /// That of the stress, for one component.
    of_stress: Matrix<'a>,
    of_pressure: Option<Matrix<'a>>,
    /// The cross product with ω twice, and the mass.
    of_spin: Option<(Matrix3<f64>, Box<dyn Operator + 'a>)>,
    /// Each term with the moment for a unit of its faces' rotation.
    of_levers: Vec<(usize, Matrix3<f64>)>,
}

impl Prestress {
    /// That of the response to a load case, less another.
    pub fn new(system: &System, case: &LoadCase, field: &[f64], less: Option<&Self>) -> Result<Self> {
        let on_element = |element: usize| {
            let flux = State::new(&system.domain, element, field, case)?.flux;
            // The terms of higher degree may be wild on a small cut.
            let mut stress = system.projected(element, &flux, system.domain.space.degree[0] + 1);
            let others = less.iter().flat_map(|other| &other.stresses[element].terms);
            stress.terms.iter_mut().zip(others).for_each(|(own, other)| *own -= other);
            let square: f64 = system.integrals(element, &stress).iter().zip(&stress.terms).map(|(a, b)| a.dot(b)).sum();
            let volume = system.gram(element, &[0])[0].max(f64::MIN_POSITIVE);
            let young = system.domain.material(element).law.young().unwrap_or(1.0);
            Ok((stress, (square / volume).max(0.0).sqrt() / young))
        };
        let all: Vec<(Gradient, f64)> =
            (0..system.elements.len()).into_par_iter().map(on_element).collect::<Result<_>>()?;
        let (stresses, strains) = all.into_iter().unzip();
        Ok(Self { stresses, strains })
    }

    /// The same, scaled down in each element whose strain is over some limit.
    pub fn capped(&self, limit: Option<f64>) -> Self {
        let limit = limit.unwrap_or(f64::INFINITY);
        let mut capped = self.clone();
        for (stress, strain) in capped.stresses.iter_mut().zip(&mut capped.strains).filter(|(_, own)| **own > limit) {
            stress.terms.iter_mut().for_each(|term| *term *= limit / *strain);
            *strain = limit;
        }
        capped
    }

    /// The root mean square of the strain over the part.
    pub fn typical_strain(&self, system: &System) -> f64 {
        let squares =
            self.strains.iter().zip(system.own_elements()).map(|(strain, own)| strain * strain * own.measures.volume);
        (ranks::sum(squares.sum()) / system.volume()).max(0.0).sqrt()
    }
}

impl<'a> Geometric<'a> {
    /// That of a stress, and of the loads of a case.
    pub fn new(system: &'a System, prestress: &Prestress, case: &LoadCase) -> Result<Self> {
        let domain = &system.domain;
        let stiffness =
            |(element, stress)| domain.geometric_stiffness(element, &system.elements[element].matrices, stress);
        let of_stress = prestress.stresses.par_iter().enumerate().map(stiffness).collect();
        let spin = case.body_loads.iter().find_map(|load| load.spin());
        let of_spin = spin.map(|spin| Ok((spin.cross_matrix().pow(2), Box::new(system.whole_mass()?) as _)));
        let mut of_levers = Vec::new();
        for &term in &case.terms {
            let lever = system.model().condition(term).lever();
            if let Some((at, total)) = lever.zip(system.model().resultant(case, term)?) {
                let outer = total.force * (at - system.model().terms()[term].footing.centroid).transpose();
                of_levers.push((term, Matrix3::from_diagonal_element(outer.trace()) - outer.symmetric_part()));
            }
        }
        Ok(Self {
            system,
            of_stress: Matrix::new(&domain.space, 1, Box::new(Stiffnesses(of_stress))),
            of_pressure: pressure_stiffness(system, case),
            of_spin: of_spin.transpose()?,
            of_levers,
        })
    }

    fn add_spin(&self, vector: &[f64], product: &mut [f64]) {
        let Some((twice, mass)) = &self.of_spin else { return };
        let width = self.system.domain.components();
        let turned = |values: &[f64]| -> Vec<f64> {
            let entry = |own: &[f64], row: usize| (0..width).map(|k| twice[(row, k)] * own[k]).sum::<f64>();
            values.chunks_exact(width).flat_map(|own| (0..width).map(move |row| entry(own, row))).collect()
        };
        // Turning before and after keeps the product symmetric where a point mass couples the components.
        let mut weighed = vec![0.0; vector.len()];
        mass.apply(&turned(vector), &mut weighed);
        blend(product, 1.0, &turned(&weighed), 2.0 / twice.trace().min(-f64::MIN_POSITIVE));
    }
}

impl Operator for Geometric<'_> {
    fn size(&self) -> usize {
        self.system.size()
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        let width = self.system.domain.components();
        let unknowns = self.system.domain.space.unknowns;
        for (vector, product) in vectors.chunks_exact(self.size()).zip(products.chunks_exact_mut(self.size())) {
            let apart: Vec<f64> = (0..width).flat_map(|k| vector[k..].iter().step_by(width).copied()).collect();
            let mut forces = vec![0.0; apart.len()];
            self.of_stress.apply(&apart, &mut forces);
            product.iter_mut().enumerate().for_each(|(row, own)| *own = forces[row % width * unknowns + row / width]);
            self.of_pressure.iter().for_each(|matrix| blend(product, 1.0, &matrix.times(vector), 1.0));
            self.add_spin(vector, product);
            for (term, stiffness) in &self.of_levers {
                let footprint = self.system.footprint(*term);
                let moment = stiffness * footprint.average_motion(vector).spin;
                footprint.add_load(Wrench { force: Vec3::zeros(), moment }, product);
            }
        }
    }
}

/// A pressure on one plane stands for a force, as on the end of a column, and keeps its direction.
fn pressure_stiffness<'a>(system: &'a System, case: &LoadCase) -> Option<Matrix<'a>> {
    let model = system.model();
    // The integrals of the normal, and of one.
    let mut face_to_sums = DMatrix::zeros(4, model.face_count());
    for sample in system.own_elements().iter().flat_map(|own| own.measures.samples.iter()) {
        face_to_sums.column_mut(sample.face as usize).axpy(sample.weight, &sample.normal.push(1.0), 1.0);
    }
    ranks::add_up(face_to_sums.as_mut_slice());
    let mut face_to_terms = vec![Vec::new(); model.face_count()];
    for &term in case.terms.iter().filter(|&&term| model.condition(term).is_pressure()) {
        for group in &model.terms()[term].groups {
            let sums = face_to_sums.select_columns(&group.faces).column_sum();
            if sums.rows(0, 3).norm() < FLAT * sums[3] {
                group.faces.iter().for_each(|&face| face_to_terms[face].push(term));
            }
        }
    }
    let pressure = |sample: &Sample| -> f64 {
        let face = sample.face as usize;
        let place = model.face_point(face, &sample.point, &sample.normal).ok().filter(|_| !sample.is_joined);
        let loads = face_to_terms[face].iter().filter_map(|&term| model.term_data(case, term, &place?).ok());
        loads.map(|data| -data.load.dot(&sample.normal)).sum()
    };
    face_to_terms.iter().any(|terms| !terms.is_empty()).then(|| {
        let elements = (0..system.elements.len()).into_par_iter();
        let matrices = elements.map(|element| follower_matrix(system, element, &pressure)).collect();
        Matrix::new(&system.domain.space, system.domain.components(), Box::new(Stiffnesses(matrices)))
    })
}

fn follower_matrix(system: &System, element: usize, pressure: &impl Fn(&Sample) -> f64) -> Stiffness {
    let width = system.domain.components();
    let measures = &system.elements[element].measures;
    let size = width * measures.weights.len();
    let mut matrix = Vec::new();
    for sample in measures.samples.iter() {
        let weight = 0.5 * sample.weight * pressure(sample);
        if weight == 0.0 {
            continue;
        }
        matrix.resize(size * size, 0.0);
        let jets = system.domain.node_jets(element, &sample.point);
        for (b, (_, slope)) in jets.iter().enumerate() {
            let turn = weight * (sample.normal * slope.transpose() - slope * sample.normal.transpose());
            for (i, j) in (0..width).flat_map(|i| (0..width).map(move |j| (i, j))).filter(|(i, j)| i != j) {
                for (a, (value, _)) in jets.iter().enumerate() {
                    matrix[(a * width + i) * size + b * width + j] += value * turn[(i, j)];
                    matrix[(b * width + j) * size + a * width + i] += value * turn[(i, j)];
                }
            }
        }
    }
    if matrix.is_empty() { Stiffness::default() } else { Stiffness::of_entries(matrix, false) }
}
