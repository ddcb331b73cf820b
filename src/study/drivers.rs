//! The load of a case at any time.
//!
//! Most loads are sums of fixed patterns times functions of the time. The load at a new time is then a combination of those
//! at a few earlier ones, and no element is integrated again.

use crate::Result;
use crate::model::LoadCase;
use crate::problem::Datum;
use crate::solve::blend;
use crate::system::System;

/// Signals that known ones give to within this share of their size need no load of their own.
const SPANNED: f64 = 1e-12;
/// A load is kept if its signals differ from all known ones by this much. A lesser difference would magnify its rounding.
const DISTINCT: f64 = 1e-3;

/// The loads of one case.
pub struct Drivers<'a> {
    system: &'a System,
    case: &'a LoadCase,
    data: Vec<Vec<&'a Datum>>,
    /// Orthonormal signals, each with its load.
    known: Vec<(Vec<f64>, Vec<f64>)>,
}

impl<'a> Drivers<'a> {
    pub fn new(system: &'a System, case: &'a LoadCase) -> Self {
        Self { system, case, data: system.model().timed_data(case), known: Vec::new() }
    }

    /// Whether the load changes at all.
    pub fn is_timed(&self) -> bool {
        !self.data.is_empty()
    }

    /// f at a time.
    pub fn load(&mut self, time: f64) -> Result<Vec<f64>> {
        let assembled = || Ok(self.system.loading(&LoadCase { time: Some(time), ..self.case.clone() })?.vector);
        let Some(mut signals) = self.signals(time) else { return assembled() };
        let size = product(&signals, &signals).sqrt();
        let mut combined = vec![0.0; self.system.size()];
        // The second pass restores the orthogonality that cancellation cost the first.
        for (unit, load) in self.known.iter().chain(&self.known) {
            let share = product(&signals, unit);
            blend(&mut signals, 1.0, unit, -share);
            blend(&mut combined, 1.0, load, share);
        }
        let rest = product(&signals, &signals).sqrt();
        if rest <= SPANNED * size {
            return Ok(combined);
        }
        let load = assembled()?;
        if rest > DISTINCT.max(SPANNED.sqrt() * size) {
            blend(&mut combined, -rest.recip(), &load, rest.recip());
            self.known.push((signals.iter().map(|own| own / rest).collect(), combined));
        }
        Ok(load)
    }

    /// The numbers that the load is linear in, if there are any such and they are finite.
    fn signals(&self, time: f64) -> Option<Vec<f64>> {
        let mut all = vec![1.0];
        for set in &self.data {
            let mut products = vec![1.0];
            for datum in set {
                let signals = datum.is_separable().then(|| datum.signals(time))?;
                products = [1.0]
                    .iter()
                    .chain(&signals)
                    .flat_map(|own| products.iter().map(move |other| own * other))
                    .collect();
            }
            all.extend(&products[1..]);
        }
        product(&all, &all).is_finite().then_some(all)
    }
}

fn product(signals: &[f64], others: &[f64]) -> f64 {
    signals.iter().zip(others).map(|(a, b)| a * b).sum()
}
