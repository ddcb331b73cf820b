//! Modes, histories and derivatives, in words and rounded numbers.

use super::digest::{Digest, Line, line};
use super::phrase::Phrase;
use super::text::{digits, give_or_take, number, rounded, share, with_unit, without_empty_columns};
use super::words::Words;
use crate::geometry::Vec3;
use crate::post::{Derivatives, Field, Instant};

/// What must be said beside any buckling factor.
pub const BUCKLING_CAUTION: &str = "Real parts buckle sooner than the linear factor says, since none is perfectly shaped or \
    loaded. Thin shells may take a fifth of it.";

impl Digest<'_> {
    /// Each frequency or buckling factor.
    pub fn modes(&self) -> Vec<Line> {
        let summary = self.summary;
        let estimates = &summary.estimates;
        let error = |all: &Option<Vec<f64>>, mode: usize| give_or_take(all.iter().flatten().nth(mode).copied());
        let of_mode =
            |label: String, value: String, mode: usize| Line { field: Some(Field::Mode(mode)), ..line(label, value) };
        let mut lines = Vec::new();
        for (mode, frequency) in summary.frequencies.iter().flatten().enumerate() {
            let shares = summary.effective_mass.iter().flatten().nth(mode).copied().unwrap_or_default();
            let moved = ["x", "y", "z"]
                .iter()
                .zip(shares)
                .filter(|(_, own)| *own >= 0.005)
                .map(|(axis, own)| format!("{} along {axis}", share(own)));
            let moved =
                moved.reduce(|first, next| format!("{first}, {next}")).map(|list| format!("; of the mass {list}"));
            let value = number(*frequency) + " Hz" + &error(&estimates.frequencies, mode) + &moved.unwrap_or_default();
            lines.push(of_mode(format!("mode {}", mode + 1), value, mode));
        }
        for (mode, factor) in summary.buckling_factors.iter().flatten().enumerate() {
            lines.push(of_mode(
                format!("buckling factor {}", mode + 1),
                number(*factor) + &error(&estimates.buckling_factors, mode),
                mode,
            ));
        }
        lines.extend(
            summary.buckling_factors.iter().filter(|all| all.is_empty()).map(|_| line("buckling factor", "none")),
        );
        lines.extend(summary.reversed_buckling_factor.map(|factor| {
            of_mode(
                "with the loads reversed".into(),
                number(factor) + &give_or_take(estimates.reversed_buckling_factor),
                0,
            )
        }));
        lines
    }

    /// The worst instant, and the time that the other results are of.
    pub fn times(&self) -> Vec<Line> {
        let Some((worst, end)) = self.summary.worst_instant.as_ref().zip(self.summary.history.last()) else {
            return Vec::new();
        };
        let when = format!(" at {} s, ", digits(worst.time, 4));
        let worst = match &worst.peak_stress {
            Some(peak) => line(
                "highest over time",
                Phrase::from(digits(peak.value, 4) + " MPa" + &give_or_take(Some(peak.estimate)) + &when)
                    + self.place(peak),
            ),
            None => line(
                "highest over time",
                Phrase::from(number(worst.max) + " °C" + &give_or_take(Some(worst.estimate)) + &when + "at ")
                    + self.point(&worst.max_at),
            ),
        };
        vec![
            worst,
            line("time", format!("{} s, after {} steps", number(end.time), self.summary.time_steps.unwrap_or(0))),
        ]
    }

    /// The output times, and the worst instant among them.
    pub fn instants(&self) -> Vec<&Instant> {
        let mut all = Vec::from_iter(self.summary.history.iter().chain(&self.summary.worst_instant));
        all.sort_by(|a, b| a.time.total_cmp(&b.time));
        all.dedup_by_key(|own| own.time);
        all
    }

    /// Headings, and then a row for each of those. It has the probes if `is_wide`.
    pub fn history_table(&self, is_wide: bool) -> Vec<Vec<String>> {
        let probes = || self.summary.probes.keys().filter(|_| is_wide);
        let headings = ["s", "mean °C", "max °C", "min °C", "±", "peak MPa"].map(String::from).into_iter();
        let row = |own: &Instant| {
            let peak = own.peak_stress.as_ref().map(|peak| digits(peak.value, 4) + &give_or_take(Some(peak.estimate)));
            let cells = [own.time, own.mean, own.max, own.min].map(|value| digits(value, 4)).into_iter();
            let readings = probes().map(|name| {
                own.probes.get(name).and_then(|own| own.value).map(|value| digits(value, 4)).unwrap_or_default()
            });
            cells.chain([share(own.estimate), peak.unwrap_or_default()]).chain(readings).collect()
        };
        without_empty_columns(
            headings.chain(probes().map(|name| format!("{name} °C"))).collect(),
            self.instants().into_iter().map(row).collect(),
        )
    }

    /// Each parameter's name, with what a mm of it does.
    pub fn derivatives(&self) -> Vec<(&str, Vec<Line>)> {
        let names = self.problem.parameters.iter().map(|own| own.name.as_str());
        let summary = self.summary;
        names
            .filter_map(|name| {
                Some((name, self.slopes(summary.derivatives.get(name)?, summary.estimates.derivatives.get(name)?)))
            })
            .collect()
    }

    fn slopes(&self, own: &Derivatives, errors: &Derivatives) -> Vec<Line> {
        let slope = |label: String, value: Option<f64>, error: Option<f64>, unit: &str| {
            Some(line(label, with_unit(digits(value?, 4), unit) + &give_or_take(error)))
        };
        let volume = Words::of(self.part).volume;
        let mut lines = vec![line(volume.name, volume.amount(own.volume))];
        let scalar_unit = if self.scalar_unit().is_empty() { "" } else { "K" };
        lines.extend(slope("strain energy".into(), own.strain_energy, errors.strain_energy, "mJ"));
        lines.extend(slope("mean".into(), own.mean, errors.mean, scalar_unit));
        for (mode, (&value, &error)) in
            own.frequencies.iter().flatten().zip(errors.frequencies.iter().flatten()).enumerate()
        {
            lines.extend(slope(format!("mode {}", mode + 1), Some(value), Some(error), "Hz"));
        }
        for ((name, own), errors) in own.probes.iter().zip(errors.probes.values()) {
            lines.extend(slope(name.clone(), own.value, errors.value, scalar_unit));
            lines.extend(own.displacement.map(|parts| {
                let error = give_or_take(errors.displacement.map(|own| Vec3::from(own).max()));
                line(name.clone(), Phrase::whole(rounded(&parts[..self.part.dimension], 0.0, 4)) + " mm" + error)
            }));
            lines.extend(slope(format!("{name}, von Mises"), own.von_mises, errors.von_mises, "MPa"));
        }
        lines
    }
}
