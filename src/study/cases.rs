//! The results of the load cases on one grid, and their estimates.

use super::adjoints::Means;
use super::elastic_results::ElasticResults;
use super::equilibrium::Equilibrium;
use super::peak_targets::renew_peak;
use super::scalar_results::ScalarResults;
use crate::adapt::{Estimate, Estimator, Goal, Stresses};
use crate::model::Unknown;
use crate::post::{
    Quantity, Snapshot, StressResults, Summary, add_balance, add_body_maxima, add_body_stresses, add_contact_flows,
    add_estimates, add_pressures, add_stress, deflection_doubt, extremes, material_doubts, probe_doubts, readings,
};
use crate::problem::Headline;
use crate::system::{Forecast, Spot, System};
use crate::{Result, ranks};

/// The solution of one load case.
pub struct Case {
    pub equilibrium: Equilibrium,
    /// The mean or the strain energy.
    pub quantity: f64,
    /// The recovered stress, once it was needed.
    pub stress: Option<StressResults>,
    /// The highest strain energy that it has had, if it is one time of many.
    pub highest: f64,
}

/// All the user's load cases on one system.
pub struct Cases<'a> {
    pub system: &'a System,
    pub probes: &'a [Spot],
    pub list: &'a mut [Case],
}

impl Case {
    pub fn new(system: &System, equilibrium: Equilibrium) -> Result<Self> {
        let quantity = equilibrium.measure(system)?;
        if quantity.is_finite() {
            Ok(Self { equilibrium, quantity, stress: None, highest: 0.0 })
        } else {
            Err(system.model().overflow())
        }
    }

    /// Each element's part of the error of the mean or the strain energy. One that was carried over is shared out by energy.
    pub fn error_shares(&self, system: &System, global: Goal) -> Result<Vec<f64>> {
        if !global.shares.is_empty() {
            return Ok(global.shares);
        }
        let response = self.equilibrium.response(system);
        let errors = Estimator::new(system).errors(response.drive(), &[])?;
        let sum = ranks::sum(errors.energies().sum()).max(f64::MIN_POSITIVE);
        Ok(errors.energies().map(|energy| energy / sum * global.total).collect())
    }

    /// Its fields.
    pub fn snapshot(self, system: &System) -> Snapshot {
        let Equilibrium { loading, field, .. } = self.equilibrium;
        Snapshot {
            case: loading.index,
            field: system.with_shortenings(&loading.case, &field),
            recovery: self.stress.map(|stress| stress.recovery),
            fit: loading.case.fit,
            ..Snapshot::default()
        }
    }

    pub fn elastic_results<'a>(&'a self, system: &'a System) -> ElasticResults<'a> {
        ElasticResults::after(self.equilibrium.response(system), self.quantity, self.highest)
    }
}

impl Cases<'_> {
    /// A case that met the tolerance on an `earlier` grid keeps its estimate. Its peak is looked at again on the last grid.
    pub fn estimate(&mut self, means: Means, earlier: Option<&[Estimate]>) -> Result<Vec<Estimate>> {
        let aim = &self.system.model().aim;
        let is_met = |estimate: &Estimate| aim.tolerance().is_some_and(|most| estimate.worst(aim) <= most);
        let kept = |case: usize| earlier.map(|all| &all[case]).filter(|own| is_met(own));
        let (settled, open): (Vec<usize>, Vec<usize>) = (0..self.list.len()).partition(|&case| kept(case).is_some());
        let seeks_peak = aim.covers(Headline::PeakStress);
        if seeks_peak || !self.probes.is_empty() {
            self.read_stresses(&open, seeks_peak)?;
        }
        let estimate = |case: usize| match kept(case) {
            Some(own) => Ok(own.carried_over()),
            None => self.estimate_one(case, means, earlier.map(|all| &all[case])),
        };
        let mut estimates = (0..self.list.len()).map(estimate).collect::<Result<Vec<_>>>()?;
        if seeks_peak && estimates.iter().all(is_met) {
            self.read_stresses(&settled, true)?;
            for case in settled {
                self.list[case]
                    .stress
                    .iter()
                    .for_each(|stress| renew_peak(&mut estimates[case], &self.system.domain, stress));
                if !is_met(&estimates[case]) {
                    estimates[case] = self.estimate_one(case, means, None)?;
                }
            }
        }
        Ok(estimates)
    }

    /// Adds the results of each case to its summary.
    pub fn conclude(&mut self, means: &Forecast, estimates: &mut [Estimate], summaries: &mut [Summary]) -> Result<()> {
        let is_surveyed = |case: &Case| case.stress.as_ref().is_some_and(|stress| stress.survey.is_some());
        let unsurveyed: Vec<usize> = (0..self.list.len()).filter(|&case| !is_surveyed(&self.list[case])).collect();
        self.read_stresses(&unsurveyed, true)?;
        for case in unsurveyed {
            self.list[case]
                .stress
                .iter()
                .for_each(|stress| renew_peak(&mut estimates[case], &self.system.domain, stress));
        }
        let mut all = self.list.iter().zip(estimates).zip(summaries);
        all.try_for_each(|((case, estimate), summary)| self.conclude_one(case, means, estimate, summary))
    }

    /// A scalar has none.
    pub fn read_stresses(&mut self, cases: &[usize], surveys: bool) -> Result<()> {
        if self.system.model().unknown == Unknown::Displacement {
            let results: Vec<_> = cases.iter().map(|&case| self.list[case].elastic_results(self.system)).collect();
            for (stress, &case) in ElasticResults::read_stresses(&results, self.probes, surveys)?.into_iter().zip(cases)
            {
                self.list[case].stress = Some(stress);
            }
        }
        Ok(())
    }

    fn estimate_one(&self, case: usize, means: Means, earlier: Option<&Estimate>) -> Result<Estimate> {
        let Self { system, probes, .. } = *self;
        let case = &self.list[case];
        if system.model().unknown == Unknown::Displacement {
            let mut results = case.elastic_results(system);
            results.earlier = earlier;
            return results.estimate(probes, means, case.stress.as_ref());
        }
        ScalarResults { response: case.equilibrium.response(system), flows: case.equilibrium.heats(system), past: None }
            .estimate(probes, means)
    }

    fn conclude_one(&self, case: &Case, means: &Forecast, estimate: &Estimate, summary: &mut Summary) -> Result<()> {
        let system = self.system;
        let equilibrium = &case.equilibrium;
        let response = equilibrium.response(system);
        summary.iterations = Some(equilibrium.iterations);
        add_balance(summary, system, &equilibrium.loading, response.field, &equilibrium.flows(system));
        let shown = system.with_shortenings(response.case, response.field);
        summary.set_extremes(extremes(&system.domain, &shown));
        summary.probes = readings(&system.domain, &shown, self.probes, estimate);
        summary.warnings.extend(probe_doubts(&system.domain, self.probes));
        add_contact_flows(summary, system, &equilibrium.loading, response.field)?;
        if let Some(stress) = &case.stress {
            summary.quantity = Quantity::StrainEnergy;
            summary.strain_energy = Some(case.quantity);
            let stresses = Stresses { system, case: response.case, recovery: &stress.recovery };
            add_stress(summary, stresses, stress, estimate);
            add_body_stresses(summary, system, stress, estimate);
            add_pressures(summary, stresses, estimate, stress.least_peak)?;
            summary.warnings.extend(deflection_doubt(
                system,
                response.field,
                case.quantity,
                Forecast { fit: response.case.fit.clone(), ..means.clone() },
            )?);
        } else {
            summary.quantity = Quantity::Mean;
            summary.mean = Some(case.quantity);
            add_body_maxima(summary, &system.domain, response.field);
        }
        add_estimates(summary, system.model(), equilibrium.loading.index, estimate);
        summary.warnings.extend(material_doubts(system.model(), summary));
        Ok(())
    }
}
