//! The adjoints of a static solution's results, and the terms of their derivatives that no Lagrangian has.

use std::sync::Arc;

use nalgebra::Matrix3;

use super::adjoints::{Means, Response};
use super::cases::Case;
use super::derivatives::{Differential, Further, Sensitivity, Slope};
use crate::adapt::fitted::goal::SPAN_FLOOR;
use crate::adapt::fitted::solver::OF_DERIVATIVE;
use crate::adapt::{Recovery, Stresses};
use crate::geometry::Vec3;
use crate::model::{Fit, LoadCase, Model, Role, Source};
use crate::physics::{von_mises, von_mises_slope};
use crate::post::derivatives::{Functional, Party, Sensor, Velocity};
use crate::post::{Gain, ProbeDerivatives, Quantity};
use crate::solve::{blend, dot};
use crate::system::{Spot, System};
use crate::{Result, ranks};

/// The step over which the recovered stress is differenced, as a share of a cell.
const STEP: f64 = 1e-3;

/// A result of one load case.
struct Subject {
    functional: Functional,
    scale: f64,
    /// How it is read, if that is at a probe of this rank's. The probe stays while the material moves on.
    footprint: Vec<Tap>,
    /// The element of a recovered stress, and the error that it has there.
    local_error: Option<(usize, f64)>,
}

/// One point of a reading, which is the sum over a few of them.
struct Tap {
    spot: Spot,
    /// The gradient there of what is read, times the point's weight.
    gradient: Vec3,
    /// The same of the last correction to it.
    doubt: Vec3,
}

/// What differentiates the results of one load case.
struct Differentiation<'a> {
    response: Response<'a>,
    means: Means<'a>,
    primal: Party,
}

/// Adds, for each load case, one that has its forces alone. It drives the adjoint of the energy.
pub fn add_force_cases(model: &mut Model) {
    let is_needed = !model.parameters.is_empty() && model.components() > 1;
    for case in model.posed_cases().to_vec().into_iter().filter(|_| is_needed) {
        let terms = case.terms.iter().copied().filter(|&term| model.condition(term).role() == Role::Neumann).collect();
        model.add_case(LoadCase { terms, body_loads: case.body_loads, ..LoadCase::default() });
    }
}

/// Differentiates the mean or the energy of a load case, and its probes.
pub fn differentiate(
    response: Response,
    case: &Case,
    probes: &[Spot],
    means: Means,
    velocities: &[Velocity],
) -> Result<Sensitivity> {
    let Response { system, field, .. } = response;
    let model = system.model();
    let own = Differentiation { response, means, primal: Party { field: field.into(), case: response.case.clone() } };
    let is_scalar = model.components() == 1;
    let whole = if is_scalar { own.integral(case.quantity)? } else { own.energy(case.quantity)? };
    let gain = match is_scalar {
        true => Gain::new(system, Quantity::Mean, whole.functional.clone(), -system.volume().recip(), -case.quantity),
        false => Gain::new(system, Quantity::StrainEnergy, whole.functional.clone(), -1.0, 0.0),
    };
    let mut sensitivity = Sensitivity::new(velocities, gain);

    let differential = Differential::all(system, means.estimator, &[(&whole.functional, whole.scale)])?;
    for (parameter, velocity) in velocities.iter().enumerate() {
        // A mean is an integral over a volume that grows too.
        let of_volume = f64::from(is_scalar) * case.quantity * velocity.body_to_area.iter().sum::<f64>();
        let further = Further { value: own.further(&whole, velocity).value - of_volume, ..Further::default() };
        let slope = differential[0].slope(velocity, further)?;
        let found =
            sensitivity.add(parameter, &slope, slope.value, if is_scalar { system.volume().recip() } else { 1.0 });
        for (all, value) in sensitivity.by_parameter[parameter].iter_mut().zip(found) {
            *if is_scalar { &mut all.mean } else { &mut all.strain_energy } = Some(value);
        }
    }
    for (probe, spot) in probes.iter().enumerate() {
        let mut subjects = (0..model.components()).map(|axis| own.value(spot, axis)).collect::<Result<Vec<_>>>()?;
        subjects.extend(own.stress(case, probe)?);
        own.add_probe(&model.probes[probe].name, &subjects, velocities, &mut sensitivity)?;
    }
    Ok(sensitivity)
}

impl Differentiation<'_> {
    /// The subjects are the components of the probe's value, and then its stress if it has one.
    fn add_probe(
        &self,
        name: &str,
        subjects: &[Subject],
        velocities: &[Velocity],
        sensitivity: &mut Sensitivity,
    ) -> Result<()> {
        let system = self.response.system;
        let width = system.domain.components();
        let results = Vec::from_iter(subjects.iter().map(|own| (&own.functional, own.scale)));
        let mut differentials = Differential::all(system, self.means.estimator, &results)?;
        for (differential, subject) in differentials.iter_mut().zip(subjects) {
            subject.local_error.into_iter().for_each(|(element, error)| differential.add_error(element, error));
        }
        for (parameter, velocity) in velocities.iter().enumerate() {
            let slopes = differentials
                .iter()
                .zip(subjects)
                .map(|(own, subject)| own.slope(velocity, self.further(subject, velocity)));
            let slopes = slopes.collect::<Result<Vec<_>>>()?;
            let length = slopes[..width].iter().map(|own| own.value.powi(2)).sum::<f64>().sqrt();
            let add = |(index, own): (usize, &Slope)| {
                sensitivity.add(parameter, own, if index < width { length } else { own.value }, 1.0)
            };
            let found: Vec<[f64; 2]> = slopes.iter().enumerate().map(add).collect();
            for (which, all) in sensitivity.by_parameter[parameter].iter_mut().enumerate() {
                let probe = ProbeDerivatives {
                    value: (width == 1).then(|| found[0][which]),
                    displacement: (width > 1)
                        .then(|| [0, 1, 2].map(|axis| if axis < width { found[axis][which] } else { 0.0 })),
                    von_mises: found.get(width).map(|own| own[which]),
                };
                all.probes.insert(name.into(), probe);
            }
        }
        Ok(())
    }

    /// What a probe's staying in its place adds, and a `power`'s spreading over more volume.
    fn further(&self, subject: &Subject, velocity: &Velocity) -> Further {
        let system = self.response.system;
        let mut further = Further::default();
        for taps in subject.footprint.chunk_by(|a, b| a.spot.element == b.spot.element) {
            let Some(own) = velocity.on(system, taps[0].spot.element) else { continue };
            let speeds = Vec::from_iter(taps.iter().map(|tap| own.combine(&own.frame.values(&tap.spot.point))));
            further.value -= taps.iter().zip(&speeds).map(|(tap, speed)| tap.gradient.dot(speed)).sum::<f64>();
            let doubt: f64 = taps.iter().zip(&speeds).map(|(tap, speed)| tap.doubt.dot(speed)).sum();
            further.doubts.push((taps[0].spot.element, doubt.abs()));
        }
        further.value = ranks::sum(further.value);
        let thinning = |(shares, power): (Vec<bool>, f64)| {
            let mut volume = 0.0;
            let mut integral = 0.0;
            for element in system.domain.own_elements().filter(|&own| shares[system.domain.site(own).body()]) {
                let measures = &system.elements[element].measures;
                let values = system.domain.space.gather(element, 1, &subject.functional.dual.field);
                volume += measures.volume;
                integral +=
                    values.iter().zip(measures.weights.iter()).map(|(value, weight)| value * weight).sum::<f64>();
            }
            let [volume, integral] = [volume, integral].map(|own| ranks::sum(own));
            let growth: f64 =
                velocity.body_to_area.iter().zip(shares).map(|(area, shares)| f64::from(shares) * area).sum();
            power * integral * growth / (volume * volume).max(f64::MIN_POSITIVE)
        };
        further.value -= system.model().spread_powers().map(thinning).sum::<f64>();
        further
    }

    /// The functional whose adjoint has some load, part of which a case describes.
    fn adjoint_of(&self, load: &[f64], mut case: LoadCase, sensor: Sensor) -> Result<Functional> {
        case.fit = Fit { grips: self.response.case.fit.grips.clone(), ..Fit::default() };
        let field = self.means.factorization.solve_homogeneous(load, OF_DERIVATIVE)?.into();
        Ok(Functional { primal: self.primal.clone(), dual: Party { field, case }, eigenvalue: 0.0, sensor })
    }

    fn integral(&self, mean: f64) -> Result<Subject> {
        let Response { system, field, .. } = self.response;
        let unit_source = LoadCase { body_loads: vec![Arc::new(Source(1.0.into()))], ..LoadCase::default() };
        let functional = self.adjoint_of(system.weights(), unit_source, Sensor::Values)?;
        Ok(Subject {
            functional,
            scale: system.volume() * self.scalar_scale(field, mean),
            footprint: Vec::new(),
            local_error: None,
        })
    }

    /// A scalar is measured by how much it varies, since its zero may be arbitrary.
    fn scalar_scale(&self, field: &[f64], mean: f64) -> f64 {
        let system = self.response.system;
        let varying = system.root_mean_square(&Vec::from_iter(field.iter().map(|value| value - mean)));
        varying.max(SPAN_FLOOR * mean.abs())
    }

    /// The energy's adjoint is driven by ∫ σ : ∇v. That is the work of the forces, less that of any bed.
    fn energy(&self, energy: f64) -> Result<Subject> {
        let Response { system, case, field, .. } = self.response;
        let model = system.model();
        let functional = match model.is_force_driven(case) {
            true => Functional {
                primal: self.primal.clone(),
                dual: Party { field: field.into(), case: LoadCase::default() },
                eigenvalue: 0.0,
                sensor: Sensor::Energy,
            },
            false => {
                let forces = &model.cases[model.posed_cases().len() + case.index.unwrap_or(0)];
                let fit = Fit { grips: case.fit.grips.clone(), ..Fit::default() };
                let mut load = self.means.factorization.loading(forces, fit)?.vector;
                let of_beds = (0..system.elements.len()).map(|element| (element, self.bed_load(element)));
                blend(&mut load, 1.0, &system.scattered(of_beds), 1.0);
                self.adjoint_of(&load, LoadCase::default(), Sensor::Energy)?
            }
        };
        Ok(Subject { functional, scale: energy, footprint: Vec::new(), local_error: None })
    }

    fn bed_load(&self, element: usize) -> Vec<f64> {
        let Response { system, field, .. } = self.response;
        let model = system.model();
        let is_bed = |&term: &usize| model.condition(term).role() == Role::Robin;
        let mut load = Vec::new();
        let samples = system.elements[element].measures.samples.iter();
        for sample in samples.filter(|own| !own.is_joined && model.terms_on(own.face as usize).iter().any(is_bed)) {
            let own = system.domain.restrict(element, field);
            let bed = model.restraint(sample.face as usize, &sample.point, &sample.normal).unwrap_or_default().transfer;
            let force = -sample.weight * bed * own.combine(&own.frame.values(&sample.point));
            let part = system.domain.point_load(element, &sample.point, &force);
            load.resize(part.len(), 0.0);
            load.iter_mut().zip(part).for_each(|(sum, own)| *sum += own);
        }
        load
    }

    fn value(&self, spot: &Spot, axis: usize) -> Result<Subject> {
        let Response { system, field, .. } = self.response;
        let load = system.point_load(spot, &Vec3::ith(axis, 1.0));
        let functional = self.adjoint_of(&load, self.means.factorization.inertia_against(&load), Sensor::Values)?;
        let scale = match system.domain.components() {
            1 => self.scalar_scale(field, dot(system.weights(), field) / system.volume()),
            _ => spot.value(&system.domain, field).norm().max(system.root_mean_square(field)),
        };
        let tap = |element: usize| {
            let own = system.domain.restrict(element, field);
            let basis = own.frame.values(&spot.point);
            let gradient = own.gradient();
            let whole = gradient.combine(&basis).row(axis).transpose();
            let doubt = whole - system.lowered(element, &gradient).combine(&basis).row(axis).transpose();
            Tap { spot: *spot, gradient: whole, doubt }
        };
        Ok(Subject { functional, scale, footprint: Vec::from_iter(spot.here().map(tap)), local_error: None })
    }

    /// A singular stress has no derivative, and nor has one of zero.
    fn stress(&self, case: &Case, probe: usize) -> Result<Option<Subject>> {
        let Some(stress) = case.stress.as_ref().filter(|own| !own.singular_probes.contains(&probe)) else {
            return Ok(None);
        };
        let system = self.response.system;
        let gauge = &stress.gauges[probe];
        let scale = gauge.spot.read(|element| stress.recovery.level(element)).max(von_mises(&gauge.stress));
        if von_mises(&gauge.stress) <= stress.least_peak.max(gauge.doubt) {
            return Ok(None);
        }
        let direction = von_mises_slope(&gauge.stress);
        let prestress =
            Stresses { system, case: self.response.case, recovery: &stress.recovery }.prestress(gauge, &direction)?;
        let footprint =
            gauge.spot.here().map(|_| taps(system, &stress.recovery, gauge.spot, &direction)).transpose()?;
        let functional = self.adjoint_of(
            &system.prestress_load(&prestress),
            LoadCase::default(),
            Sensor::Stress(prestress.clone()),
        )?;
        Ok(Some(Subject {
            functional,
            scale,
            footprint: footprint.unwrap_or_default(),
            local_error: gauge.spot.here().map(|element| (element, gauge.doubt)),
        }))
    }
}

/// The points at which `direction` : σ is read for a spot. It is a weighted mean over a patch of elements.
fn taps(
    system: &System,
    recovery: &Recovery,
    Spot { element, point }: Spot,
    direction: &Matrix3<f64>,
) -> Result<Vec<Tap>> {
    let fit = recovery.fit(&recovery.patch(&system.domain, element)?);
    let step = STEP * system.domain.site(element).cell_size();
    let slope = |of: &dyn Fn(&Vec3) -> Matrix3<f64>, at: &Vec3| {
        Vec3::from_fn(|axis, _| {
            direction.dot(&(of(&(at + Vec3::ith(axis, step))) - of(&(at - Vec3::ith(axis, step))))) / (2.0 * step)
        })
    };
    let mut footprint = Vec::new();
    for (element, density) in recovery.reading(&system.domain, element, &point, &Matrix3::identity())? {
        let frame = system.domain.space.frame(element);
        for (point, weight) in system.domain.moment_weights(element, &system.elements[element].matrices) {
            let weight = weight * density.combine(&frame.values(&point)).m11;
            let [gradient, doubt] =
                [slope(&|at| fit.at(at), &point), slope(&|at| fit.last_correction(at), &point)].map(|own| weight * own);
            footprint.push(Tap { spot: Spot { element, point }, gradient, doubt });
        }
    }
    Ok(footprint)
}
