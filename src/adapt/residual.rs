//! What a discrete solution leaves of its equation on one element.
//!
//! The energy of the error is the dual norm of the residual, and the product of two solutions' residuals likewise stands
//! for that of their errors.

use nalgebra::Matrix3;

use super::fitted::weight;
use super::lengths::Lengths;
use crate::Result;
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::physics::{Domain, ElementMatrices, State};
use crate::space::Expansion;
use crate::system::System;

/// A solution's residuals on one element.
#[derive(Clone, Debug)]
pub struct Residual {
    /// f + div σ, scaled so that its square is an energy density.
    interior: Expansion,
    /// t − σ n at points of faces and of cell sides, each with the weight that makes its square an energy.
    points: Vec<(f64, Vec3)>,
    /// Likewise, by how much the solution misses its weak supports.
    gaps: Vec<(f64, Vec3)>,
}

/// One number for each of the three kinds of residual.
#[derive(Clone, Copy, Debug)]
pub struct ByKind {
    interior: f64,
    points: f64,
    gaps: f64,
}

/// How much residuals count on an element.
///
/// Those of a smooth solution are all in the shortest waves, and so cost less energy than those at a singularity. The
/// two are told apart by the ratio of the residuals to the solution itself.
#[derive(Clone, Copy, Debug)]
pub struct Weighting(ByKind);

impl Weighting {
    /// From the square of a solution's residuals and its [`State::work`].
    pub fn new(square: ByKind, work: f64, domain: &Domain) -> Self {
        let error = (square.interior + square.points + weight::GAP_IN_ROUGHNESS * square.gaps).max(f64::MIN_POSITIVE);
        let roughness = |half_way: f64| error / (error + half_way * work.abs());
        let toward = |rough: f64| weight::SMOOTH + (rough - weight::SMOOTH) * roughness(weight::HALF_ROUGH);
        let has_jumps = domain.space.continuity == 0;
        let is_scalar = domain.components() == 1;
        Self(ByKind {
            interior: toward(if has_jumps { weight::ROUGH_INTERIOR_WITH_JUMPS } else { weight::ROUGH_INTERIOR }),
            points: toward(if is_scalar { weight::ROUGH_SCALAR_FACE } else { weight::ROUGH_ELASTIC_FACE }),
            gaps: weight::ROUGH_GAP * roughness(weight::HALF_ROUGH_GAP),
        })
    }

    /// The estimate of the energy product of two solutions' errors, from their [`Residual::product`].
    pub fn energy(&self, product: ByKind) -> f64 {
        self.0.interior * product.interior + self.0.points * product.points + self.0.gaps * product.gaps
    }
}

impl Residual {
    /// The residuals in an element and on its CAD faces. A `further` load is given by its coefficients.
    pub fn new(system: &System, state: &State, case: &LoadCase, further: &[f64], lengths: &Lengths) -> Result<Self> {
        let domain = &system.domain;
        let mut interior = state.flux.divergence(state.value.frame, domain.components());
        for load in [&body_load(domain, state, case)?, further] {
            interior.coefficients.iter_mut().zip(load).for_each(|(sum, load)| *sum += load);
        }
        let scale = state.modulus.sqrt().recip();
        let terms = interior.coefficients.chunks_exact_mut(interior.width).zip(lengths.of_terms(interior.frame.degree));
        terms.for_each(|(term, length)| term.iter_mut().for_each(|value| *value *= scale * length));

        let mut residual = Self { interior, points: Vec::new(), gaps: Vec::new() };
        residual.add_faces(system, state, case, lengths);
        Ok(residual)
    }

    /// Adds a residual at a point, with the weight that makes its square an energy.
    pub fn add_point(&mut self, weight: f64, misfit: Vec3) {
        self.points.push((weight, misfit));
    }

    /// Adds by how much the flux misses what the contacts carry, given that at all their points.
    pub fn add_contacts(
        &mut self,
        system: &System,
        state: &State,
        case: &LoadCase,
        tractions: &[Vec3],
        lengths: &Lengths,
    ) -> Result<()> {
        let domain = &system.domain;
        let samples = &system.elements[state.element].measures.samples;
        let mut face = usize::MAX;
        let mut compliance = 0.0;
        for stitch in domain.seams.stitches(state.element) {
            if face != stitch.face() {
                face = stitch.face();
                let curvature = samples.iter().find(|own| own.face as usize == face).map_or(0.0, |own| own.curvature);
                compliance = lengths.on_face(curvature.into(), &stitch.pairing.outward(stitch.side)) / state.modulus;
            }
            let flux =
                state.flux.combine(&state.value.frame.values(&stitch.point())) * stitch.pairing.outward(stitch.side);
            let load = domain.open_load(case, stitch.contact, stitch.pairing, stitch.side)?;
            self.add_point(stitch.pairing.area * compliance, load + stitch.traction(tractions) - flux);
        }
        Ok(())
    }

    /// The products with another solution's residuals on the element.
    pub fn product(&self, other: &Self, matrices: &ElementMatrices) -> ByKind {
        let sum = |own: &[(f64, Vec3)], theirs: &[(f64, Vec3)]| {
            own.iter().zip(theirs).map(|((weight, a), (_, b))| weight * a.dot(b)).sum::<f64>()
        };
        let own = &self.interior;
        let terms = own.coefficients.len() / own.width;
        let weighted = |term: usize| match &matrices.gram {
            Some(gram) => own.combine(&gram[term * terms..][..terms]),
            None => own.frame.bounds.volume() * own.term(term),
        };
        ByKind {
            interior: (0..terms).map(|term| other.interior.term(term).dot(&weighted(term))).sum(),
            points: sum(&self.points, &other.points),
            gaps: sum(&self.gaps, &other.gaps),
        }
    }

    fn add_faces(&mut self, system: &System, state: &State, case: &LoadCase, lengths: &Lengths) {
        let model = system.model();
        let samples = &system.elements[state.element].measures.samples;
        let penalty = system.elements[state.element].matrices.penalty;
        if samples.is_empty() {
            return;
        }
        let size = state.flux.terms.len();
        let mut bases = Vec::with_capacity(size * samples.len());
        samples.iter().for_each(|sample| state.value.frame.add_values(&sample.point, &mut bases));
        let fluxes = state.flux.combinations(&bases);

        self.points.reserve(samples.len());
        // The samples of one piece of a face share their curvature, and so their length.
        let mut piece = (u32::MAX, f32::NAN);
        let mut compliance = 0.0;
        for ((sample, basis), flux) in samples.iter().zip(bases.chunks_exact(size)).zip(fluxes) {
            if sample.is_joined {
                continue;
            }
            let face = sample.face as usize;
            let mut misfit = -(flux * sample.normal);
            if !model.terms_on(face).is_empty() {
                // A sample may lie beside its face, where the data need not be finite.
                let Ok(data) = model.face_data(case, face, &sample.point, &sample.normal) else { continue };
                let value = state.value.combine(basis);
                misfit += data.load - data.transfer * value;
                misfit -= data.projector * misfit;
                if penalty > 0.0 && data.projector.trace() > 0.0 {
                    let spring = system.domain.law(state.element).acoustic(&sample.point, &sample.normal);
                    let root = spring.ok().and_then(Matrix3::cholesky).map_or(Matrix3::zeros(), |factor| factor.l());
                    self.gaps.push((sample.weight * penalty, root.tr_mul(&(data.projector * value - data.prescribed))));
                }
            }
            if piece != (sample.face, sample.curvature) {
                piece = (sample.face, sample.curvature);
                compliance = lengths.on_face(sample.curvature.into(), &sample.normal) / state.modulus;
            }
            self.points.push((sample.weight * compliance, misfit));
        }
    }
}

/// The leading coefficients of f in the element's frame. Those that are left out are zero.
fn body_load(domain: &Domain, state: &State, case: &LoadCase) -> Result<Vec<f64>> {
    let components = domain.components();
    let frame = state.value.frame;
    if case.body_loads.is_empty() {
        return Ok(Vec::new());
    }
    if domain.model().has_uniform_loads(case) {
        return Ok(domain.body_load(state.element, case, &frame.bounds.center())?.as_slice()[..components].to_vec());
    }
    let projected = domain.site(state.element).project(frame.degree, components, &|point, row| {
        row.copy_from_slice(&domain.body_load(state.element, case, point)?.as_slice()[..components]);
        Ok(())
    })?;
    Ok(projected.coefficients)
}
