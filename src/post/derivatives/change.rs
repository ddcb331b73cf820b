//! The derivative of a Lagrangian as the material moves with a velocity V, and its fields move with it.
//!
//! ```text
//! ∫ L div V + (∇uᵀ σ(z) + ∇zᵀ σ(u)) : ∇V + ∂L/∂x · V    over the volume, where L is the Lagrangian per volume
//! ∫ Q divₛ V + ∂Q/∂x · V + ∂Q/∂n · ṅ                     over the faces, where Q is that per area
//! ```
//!
//! V is a spline, and misses some of the faces' true motion. Hadamard's formula adds that, on the faces and their edges.

use nalgebra::{Matrix3, Matrix3x2};
use rayon::prelude::*;

use super::borders::Border;
use super::functional::Jet;
use super::{Functional, Pair, Velocity};
use crate::geometry::{Vec3, Wrench};
use crate::physics::{Sample, wrench_at};
use crate::space::{Expansion, Gradient};
use crate::system::System;
use crate::{Result, ranks};

/// The step of the central differences of the data, as a share of a cell.
const STEP: f64 = 1e-4;

/// A derivative, with what its error is judged by.
pub struct Change {
    /// The derivative.
    pub value: f64,
    /// The sum of the sizes of the elements' parts.
    pub size: f64,
    /// For each element, the root mean square of ∇V.
    pub straining: Vec<f64>,
    /// For each element, the size of the part that is left to Hadamard's formula.
    pub off_faces: Vec<f64>,
}

/// What one element adds.
#[derive(Default)]
struct Part {
    value: f64,
    straining: f64,
    off_faces: f64,
    /// By term and party, what must be added to a load that is given by its total, for that to stay as it is.
    lacks: Vec<(usize, usize, Wrench)>,
}

/// An element in motion.
struct Moving<'a> {
    system: &'a System,
    element: usize,
    pair: Pair<'a>,
    velocity: Expansion,
    slopes: Gradient,
    step: f64,
}

/// The motion of a point of a face.
#[derive(Default)]
struct Shift {
    velocity: Vec3,
    /// ṅ.
    turn: Vec3,
    /// divₛ V.
    stretch: f64,
}

impl Change {
    /// That of a functional under a velocity. A sensor at a point moves with the material.
    pub fn new(system: &System, functional: &Functional, velocity: &Velocity) -> Result<Self> {
        let [primal, dual] = functional.parties().map(|own| system.tractions(&own.case, &own.field));
        let tractions = [primal?, dual?];
        let part = |element: usize| {
            let Some(own) = velocity.on(system, element).filter(|_| system.domain.owns(element)) else {
                return Ok(Part::default());
            };
            let pair = Pair::new(&system.domain, functional, element)?;
            let step = STEP * system.domain.site(element).cell_size();
            let moving = Moving { system, element, pair, slopes: own.gradient(), velocity: own, step };
            let mut part = moving.in_volume();
            moving.add_faces(velocity, &mut part);
            moving.add_contacts(velocity, &tractions, &mut part);
            Ok(part)
        };
        let parts: Vec<Part> = (0..system.elements.len()).into_par_iter().map(part).collect::<Result<_>>()?;

        let mut lacks = vec![[Wrench::default(); 2]; system.model().terms().len()];
        parts.iter().flat_map(|own| &own.lacks).for_each(|&(term, party, lack)| lacks[term][party] += lack);
        let work = |(term, lacks): (usize, &[Wrench; 2])| -> f64 {
            let motions = [&functional.dual, &functional.primal].map(|other| system.average_motion(term, &other.field));
            lacks.iter().zip(motions).map(|(lack, own)| lack.force.dot(&own.shift) + lack.moment.dot(&own.spin)).sum()
        };
        Ok(Self {
            value: ranks::sum(parts.iter().map(|own| own.value).chain(lacks.iter().enumerate().map(work)).sum()),
            size: ranks::sum(parts.iter().map(|own| own.value.abs()).sum()),
            straining: parts.iter().map(|own| own.straining).collect(),
            off_faces: parts.iter().map(|own| own.off_faces.abs()).collect(),
        })
    }
}

impl Moving<'_> {
    /// Calls `visit` with the index of each point, the fields there, V and ∇V.
    fn for_points(&self, points: &[Vec3], mut visit: impl FnMut(usize, &Jet, Vec3, &Matrix3<f64>)) {
        let size = self.slopes.terms.len();
        let mut bases = Vec::with_capacity(size * points.len());
        points.iter().for_each(|point| self.velocity.frame.add_values(point, &mut bases));
        let slopes = self.slopes.combinations(&bases);
        for (index, (jet, basis)) in self.pair.jets(points, &bases).zip(bases.chunks_exact(size)).enumerate() {
            visit(index, &jet, self.velocity.combine(basis), &slopes[index]);
        }
    }

    /// The derivative of a function of a multiple of the motion.
    fn rate(&self, function: impl Fn(f64) -> f64) -> f64 {
        (function(self.step) - function(-self.step)) / (2.0 * self.step)
    }

    fn in_volume(&self) -> Part {
        let domain = &self.system.domain;
        let own = &self.system.elements[self.element];
        let (points, weights): (Vec<Vec3>, Vec<f64>) =
            domain.moment_weights(self.element, &own.matrices).into_iter().unzip();
        let parties = self.pair.functional.parties();
        let is_uniform =
            domain.equation.is_uniform && parties.iter().all(|own| domain.model().has_uniform_loads(&own.case));
        let mut part = Part::default();
        let mut square = 0.0;
        self.for_points(&points, |index, jet, velocity, slope| {
            let momentum = jet.gradients[0].tr_mul(&jet.fluxes[1]) + jet.gradients[1].tr_mul(&jet.fluxes[0]);
            let of_data =
                if is_uniform { 0.0 } else { self.rate(|share| self.data_at(jet, &(jet.point + share * velocity))) };
            part.value += weights[index] * (self.pair.density(jet) * slope.trace() + momentum.dot(slope) + of_data);
            square += weights[index] * slope.norm_squared();
        });
        Part { straining: (square / self.system.gram(self.element, &[0])[0]).abs().sqrt(), ..part }
    }

    /// The terms of the Lagrangian whose data depend on the place.
    fn data_at(&self, jet: &Jet, place: &Vec3) -> f64 {
        let domain = &self.system.domain;
        let heating = domain.thermal_strain(self.element, &self.pair.functional.primal.case, place).unwrap_or(0.0);
        let flux = domain.law(self.element).true_flux(place, &jet.strain);
        let of_law = if domain.equation.is_uniform { 0.0 } else { flux.dot(&jet.gradients[1]) };
        self.pair.work(jet, place) + heating * domain.material(self.element).expansion_pattern.dot(&jet.fluxes[1])
            - of_law
    }

    /// The points along each direction of a face or edge. What V misses swings about zero, and fewer take that for a
    /// shift of the loads: with one less, a pulled bar's probe drifts sideways by 3% of its motion.
    fn order(&self) -> usize {
        self.system.domain.space.degree[0] + 3
    }

    fn add_faces(&self, whole: &Velocity, part: &mut Part) {
        // V was fitted at the element's own samples, which therefore do not see what it misses.
        let mut samples = self.system.domain.face_samples(self.element, self.order());
        self.add_borders(whole, &samples, part);
        samples.retain(|own| !own.is_joined);
        self.for_points(&Vec::from_iter(samples.iter().map(|own| own.point)), |index, jet, velocity, slope| {
            let sample = &samples[index];
            let Sample { normal, weight, .. } = *sample;
            let face = sample.face as usize;
            let missed = whole.speed(face, false) - velocity.dot(&normal);
            let swept = self.pair.swept(jet, &self.pair.tractions(jet, face, &normal), &normal, &normal);
            part.value += weight * missed * swept;
            part.off_faces += weight * missed * swept;
            if !self.system.model().terms_on(face).is_empty() {
                let shift = Shift {
                    velocity: velocity + missed * normal,
                    turn: self.turn(sample, &velocity).unwrap_or_default(),
                    stretch: stretch(slope, &normal) + f64::from(sample.curvature) * missed,
                };
                self.add_terms(jet, sample, &shift, part);
            }
        });
    }

    /// A face with a condition gains the strips at its edges by which V falls short.
    fn add_borders(&self, whole: &Velocity, samples: &[Sample], part: &mut Part) {
        let model = self.system.model();
        let borders = Border::all(self.system.domain.site(self.element), self.order(), |face, _| {
            !model.terms_on(face).is_empty()
        });
        self.for_points(&Vec::from_iter(borders.iter().map(|own| own.point)), |index, jet, velocity, _| {
            let border = &borders[index];
            let is_covered = |face: usize| {
                let distance = |own: &Sample| (own.point - border.point).norm_squared();
                let on_face = samples.iter().filter(|own| own.face as usize == face);
                on_face.min_by(|a, b| distance(a).total_cmp(&distance(b))).is_some_and(|own| own.is_joined)
            };
            let [face, _] = border.faces;
            if is_covered(face) {
                return;
            }
            let speeds = border.faces.map(|own| whole.speed(own, is_covered(own)));
            let strip = Sample {
                point: border.point,
                normal: border.normals[0],
                weight: border.missed_area(speeds, &velocity),
                curvature: 0.0,
                face: face as u32,
                is_joined: false,
            };
            self.add_terms(jet, &strip, &Shift { stretch: 1.0, ..Shift::default() }, part);
        });
    }

    /// Adds the change in the terms at a point of a face.
    fn add_terms(&self, jet: &Jet, sample: &Sample, shift: &Shift, part: &mut Part) {
        let density = self.pair.on_face(jet, sample.face as usize, &jet.point, &sample.normal);
        let of_data = self.rate(|share| self.on_moved_face(jet, sample, shift, share));
        part.value += sample.weight * (density * shift.stretch + of_data);
        self.add_lacks(sample, shift, part);
    }

    /// ṅ. A face moves out evenly, whatever V misses of that, so its normal turns only as a point slides along a curved one.
    fn turn(&self, sample: &Sample, velocity: &Vec3) -> Option<Vec3> {
        let pieces = self.system.domain.site(self.element).faces();
        let pieces = pieces.filter(|(face, piece)| *face == sample.face as usize && !piece.patch.is_affine());
        let closest = pieces.map(|(_, piece)| (&piece.patch, piece.closest(&sample.point)));
        let (patch, closest) = closest.min_by(|a, b| a.1.distance.total_cmp(&b.1.distance))?;
        let [_, by_u, by_v] = patch.jet(closest.at);
        let tangents = Matrix3x2::from_columns(&[by_u, by_v]);
        let step = self.step * tangents.tr_mul(&tangents).try_inverse()? * tangents.tr_mul(velocity);
        Some((patch.normal(closest.at + step)? - patch.normal(closest.at - step)?) / (2.0 * self.step))
    }

    /// The Lagrangian per area after some of the motion, with the work of the reactions on what the supports then miss.
    fn on_moved_face(&self, jet: &Jet, sample: &Sample, shift: &Shift, share: f64) -> f64 {
        let face = sample.face as usize;
        let place = jet.point + share * shift.velocity;
        let normal = sample.normal + share * shift.turn;
        let data = |place, normal| {
            self.system.model().face_data(&self.pair.functional.primal.case, face, place, normal).unwrap_or_default()
        };
        let before = data(&jet.point, &sample.normal);
        let after = data(&place, &normal);
        let reaction = before.projector * (jet.fluxes[0] * sample.normal - before.load);
        let of_adjoint = before.projector * jet.fluxes[1] * sample.normal;
        self.pair.on_face(jet, face, &place, &normal)
            + reaction.dot(&(after.projector * jet.values[1]))
            + of_adjoint.dot(&(after.projector * jet.values[0] - after.prescribed))
    }

    /// A total keeps its size as its faces grow. Unless it acts at a point, it moves with their centroid.
    fn add_lacks(&self, sample: &Sample, shift: &Shift, part: &mut Part) {
        let model = self.system.model();
        let face = sample.face as usize;
        for &term in model.terms_on(face).iter().filter(|&&term| model.has_total(term)) {
            let footing = &model.terms()[term].footing;
            for (index, party) in self.pair.functional.parties().into_iter().enumerate() {
                let moved = |share: f64| {
                    let point = sample.point + share * shift.velocity;
                    let place = model.face_point(face, &point, &(sample.normal + share * shift.turn));
                    let load =
                        place.and_then(|place| model.term_data(&party.case, term, &place)).unwrap_or_default().load;
                    wrench_at(model, &load.as_slice()[..model.components()], &(point - footing.centroid))
                        * (1.0 + share * shift.stretch)
                };
                let mut lack = (moved(-self.step) - moved(self.step)) * (0.5 * sample.weight / self.step);
                if model.condition(term).lever().is_none() && model.components() > 1 {
                    let arm = model.coordinates.flattened(sample.point - footing.centroid);
                    let drift = sample.weight / footing.area * (shift.velocity + shift.stretch * arm);
                    let total = model.resultant(&party.case, term).ok().flatten().map(|own| own.force);
                    let spread =
                        party.case.tractions.iter().filter(|own| own.0 == term).map(|own| footing.area * own.1.shift);
                    lack.moment += drift.cross(&total.unwrap_or_else(|| spread.sum()));
                }
                part.lacks.push((term, index, lack));
            }
        }
    }

    /// Both sides of a contact should slide along it together. What they miss of that is swept back.
    fn add_contacts(&self, whole: &Velocity, tractions: &[Vec<Vec3>; 2], part: &mut Part) {
        let domain = &self.system.domain;
        let width = domain.model().dimension();
        let links = domain.seams.links_of(self.element);
        for (link, side) in links.map(|link| (link, usize::from(link.elements[1] == self.element))) {
            let other = domain.space.restrict(link.elements[1 - side], width, &whole.field);
            let pairings = &domain.seams.pairings[link.points.clone()];
            let resistance = f64::from(domain.components() == 1) * domain.model().joints()[link.contact].resistance;
            self.for_points(
                &Vec::from_iter(pairings.iter().map(|own| own.points[side])),
                |index, jet, velocity, slope| {
                    let pairing = &pairings[index];
                    let normal = pairing.outward(side);
                    let own = tractions
                        .each_ref()
                        .map(|all| if side == 0 { 1.0 } else { -1.0 } * all[link.points.start + index]);
                    let mean = 0.5 * (velocity + other.combine(&other.frame.values(&pairing.points[1 - side])));
                    let swept = pairing.area
                        * self.pair.swept(jet, &own, &normal, &(mean - mean.dot(&normal) * normal - velocity));
                    let of_joint = -0.5 * resistance * own[0].dot(&own[1]) * stretch(slope, &normal);
                    part.value += swept + pairing.area * of_joint;
                    part.off_faces += swept;
                },
            );
        }
    }
}

/// divₛ V, from ∇V.
fn stretch(slope: &Matrix3<f64>, normal: &Vec3) -> f64 {
    slope.trace() - normal.dot(&(slope * normal))
}
