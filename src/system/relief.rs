//! Inertia relief: a free body accelerates until its inertia balances its loads.
//!
//! With the free motions R, the acceleration is R a for (Rᵀ M R) a = Rᵀ f, and the part is strained by f − M R a. Its
//! displacement is measured from the frame in which the bodies' own mass has no mean motion.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::{Loading, System};
use crate::geometry::Vec3;
use crate::model::{FreeMotion, Inertia, LoadCase, RigidMotion};
use crate::solve::{Deflation, blend, dot};
use crate::{Error, Result, ranks};

/// A load of which less than this share is left, as of gravity alone, strains nothing. The rest is rounding.
const WEIGHTLESS: f64 = 1e-6;

/// The free motions of a system, made orthonormal in the mass of the bodies.
#[derive(Default)]
pub(super) struct Relief {
    /// Each of the orthonormal motions, as a sum of the given ones.
    mixes: Vec<Vec<RigidMotion>>,
}

impl Relief {
    /// Also gives the coefficients of the motions and their inertias.
    pub fn new(system: &System, free: &[FreeMotion]) -> Result<(Self, Deflation)> {
        let mut relief = Self::default();
        let mut deflation = Deflation::default();
        for motion in free {
            let mut mix = motion.parts.clone();
            let mut field = system.motion(motion);
            for (earlier, own) in
                relief.mixes.iter().enumerate().filter(|(earlier, _)| free[*earlier].group == motion.group)
            {
                let share = dot(&field, &deflation.measures[earlier]);
                blend(&mut field, 1.0, &deflation.motions[earlier], -share);
                mix.extend(own.iter().map(|part| part.times(-share)));
            }
            let mix = by_cluster(mix);
            let inertia = system.body_inertia(&mix, &field);
            let scale = dot(&field, &inertia).sqrt().recip();
            if !scale.is_finite() {
                return Err(failure());
            }
            let scaled = |vector: Vec<f64>| vector.into_iter().map(|entry| scale * entry).collect();
            relief.mixes.push(mix.iter().map(|part| part.times(scale)).collect());
            deflation.motions.push(scaled(field));
            deflation.measures.push(scaled(inertia));
        }
        Ok((relief, deflation))
    }

    /// The inertia of the bodies alone that balances a load.
    pub fn reaction(&self, deflation: &Deflation, load: &[f64]) -> LoadCase {
        let accelerations = self.accelerations(deflation.motions.iter().map(|motion| dot(motion, load)));
        let body_loads = (!accelerations.is_empty()).then(|| Arc::new(Inertia(accelerations)) as _);
        LoadCase { body_loads: Vec::from_iter(body_loads), ..LoadCase::default() }
    }

    /// Adds to a loading the inertia that balances it, with that of its point masses.
    pub fn balance(&self, system: &System, deflation: &Deflation, loading: &mut Loading) -> Result<()> {
        let Deflation { motions, measures } = deflation;
        let count = motions.len();
        if count == 0 {
            return Ok(());
        }
        let riders = system.riders(&loading.case.terms);
        let mut mass = DMatrix::identity(count, count);
        for rider in &riders {
            let forces: Vec<Vec3> = motions.iter().map(|motion| rider.inertia(system, motion).force).collect();
            mass += DMatrix::from_fn(count, count, |i, j| forces[i].dot(&forces[j]) / rider.mass);
        }
        let works = DVector::from_iterator(count, motions.iter().map(|motion| dot(motion, &loading.vector)));
        let amounts = mass.cholesky().ok_or_else(failure)?.solve(&works);

        let size = |vector: &[f64]| ranks::sum(vector.iter().map(|entry| entry.abs()).sum());
        let before = size(&loading.vector);
        let mut acceleration = vec![0.0; system.size()];
        let components = system.domain.components();
        for ((motion, inertia), &amount) in motions.iter().zip(measures).zip(&amounts) {
            blend(&mut acceleration, 1.0, motion, amount);
            blend(&mut loading.vector, 1.0, inertia, -amount);
            inertia.iter().enumerate().for_each(|(row, force)| loading.inertia[row % components] -= amount * force);
        }
        loading.inertia = ranks::summed(loading.inertia);
        for rider in &riders {
            let wrench = rider.inertia(system, &acceleration) * -1.0;
            loading.add(system, rider.term, wrench);
            loading.case.tractions.push(rider.traction(system, wrench));
        }
        loading.accelerations = self.accelerations(amounts.iter().copied());
        loading.case.body_loads.push(Arc::new(Inertia(loading.accelerations.clone())));
        if size(&loading.vector) < WEIGHTLESS * before {
            loading.vector.fill(0.0);
            loading.case.body_loads.clear();
            loading.case.tractions.clear();
        }
        Ok(())
    }

    /// The sum of so much of each motion.
    fn accelerations(&self, amounts: impl Iterator<Item = f64>) -> Vec<RigidMotion> {
        by_cluster(
            self.mixes
                .iter()
                .zip(amounts)
                .flat_map(|(mix, amount)| mix.iter().map(move |part| part.times(amount)))
                .collect(),
        )
    }
}

/// The sum of some motions, with one entry for each cluster.
fn by_cluster(mut parts: Vec<RigidMotion>) -> Vec<RigidMotion> {
    parts.sort_by_key(|part| part.cluster);
    let sum = |own: &[RigidMotion]| RigidMotion {
        shift: own.iter().map(|part| part.velocity(&own[0].center)).sum(),
        spin: own.iter().map(|part| part.spin).sum(),
        ..own[0]
    };
    parts.chunk_by(|a, b| a.cluster == b.cluster).map(sum).collect()
}

fn failure() -> Error {
    Error::Failed("inertia relief failed, since a free body has no mass on this grid".into())
}
