//! What stands beside the picture of a report: `templates/report.html` lays it out.

use super::bodies::Table;
use super::marks::entry_color;
use crate::geometry::Part;
use crate::model::Aim;
use crate::output::digest::Digest;
use crate::output::fields::label;
use crate::output::flows::Entry;
use crate::output::plot::{Series, linear, log_log};
use crate::output::studies::BUCKLING_CAUTION;
use crate::output::text::{counted, digits, give_or_take, with_unit};
use crate::output::verdict::Verdict;
use crate::post::{Extreme, Field, Instant, Quantity, Reading, Sense, Step, Summary};
use crate::problem::{AnalysisKind, Problem, Selector};

/// The most probes whose names fit beside a plot.
const MOST_PLOTTED: usize = 14;

/// The problem and its results.
pub struct Panel<'a> {
    pub digest: Digest<'a>,
}

/// One of the chief numbers.
pub struct Card {
    pub name: String,
    pub value: String,
    /// Its estimated error, or nothing.
    pub error: String,
}

impl<'a> Panel<'a> {
    pub fn new(problem: &'a Problem, part: &'a Part, summary: &'a Summary) -> Self {
        Self { digest: Digest { problem, part, summary } }
    }

    pub fn subtitle(&self) -> String {
        let is_timed = !self.digest.summary.history.is_empty();
        let kind = match self.digest.problem.kind() {
            AnalysisKind::Poisson => "Poisson's equation",
            AnalysisKind::Heat if is_timed => "Heat over time",
            AnalysisKind::Heat => "Steady heat conduction",
            AnalysisKind::Elasticity => "Linear elasticity",
            AnalysisKind::ThermalStress if is_timed => "Thermal stress over time",
            AnalysisKind::ThermalStress => "Thermal stress",
            AnalysisKind::Modal { .. } if self.digest.summary.balance.is_some() => "Vibration under load",
            AnalysisKind::Modal { .. } => "Free vibration",
            AnalysisKind::Buckling { .. } => "Linear buckling",
        };
        format!("{kind} · {}", counted(self.digest.summary.dofs, "unknown"))
    }

    pub fn cards(&self) -> Vec<Card> {
        let summary = self.digest.summary;
        let estimates = &summary.estimates;
        let (name, unit, error) = match summary.quantity {
            Quantity::Mean => ("Mean", self.digest.scalar_unit(), estimates.mean),
            Quantity::StrainEnergy => ("Strain energy", "mJ", estimates.strain_energy),
            Quantity::Frequency => ("Lowest frequency", "Hz", estimates.frequencies.iter().flatten().next().copied()),
            Quantity::BucklingFactor if summary.reversed_buckling_factor.is_some() => {
                ("Factor of the reversed loads", "", estimates.reversed_buckling_factor)
            }
            Quantity::BucklingFactor => {
                ("Buckling factor", "", estimates.buckling_factors.iter().flatten().next().copied())
            }
        };
        let at_end =
            |name: &str| if summary.history.is_empty() { name.to_owned() } else { format!("{name} at the end") };
        let worst = summary.worst_instant.iter().map(|own| match &own.peak_stress {
            Some(peak) => {
                card(&format!("Peak stress, at {} s", digits(own.time, 3)), peak.value, "MPa", Some(peak.estimate))
            }
            None => card(&format!("Hottest, at {} s", digits(own.time, 3)), own.max, "°C", Some(own.estimate)),
        });
        let peak =
            summary.peak_stress.iter().map(|peak| card(&at_end("Peak stress"), peak.value, "MPa", Some(peak.estimate)));
        let extremes = summary.extremes.iter().filter(|extreme| extreme.field != Field::VonMises);
        let extremes = extremes
            .map(|own| card(&at_end(&extreme_name(own)), own.value, own.field.unit(), self.digest.estimate_of(own)));
        let factor = summary.safety_factor.map(|factor| Card {
            value: digits(factor, 3),
            ..card("Safety factor", factor, "", estimates.safety_factor)
        });
        let whole = factor.is_none().then(|| match summary.quantity_value() {
            0.0 if summary.quantity == Quantity::BucklingFactor => {
                Card { value: "none".into(), ..card(name, 0.0, unit, None) }
            }
            value if summary.quantity == Quantity::BucklingFactor => card(name, value.abs(), unit, error),
            value => card(&at_end(name), value, unit, error),
        });
        let extremes = extremes.filter(|_| summary.worst_case.is_none() || summary.peak_stress.is_none());
        let case = summary.worst_case.clone().map(|value| Card {
            name: "Worst case".into(),
            value,
            error: format!("of {}", summary.cases.len()),
        });
        worst.chain(peak).chain(factor).chain(case).chain(extremes).chain(whole).collect()
    }

    pub fn verdict(&self) -> Option<Verdict> {
        Verdict::of(self.digest.summary)
    }

    /// The results of each load case with its name, or the only ones with none.
    pub fn cases(&self) -> Vec<(&'a str, Digest<'a>)> {
        Some(self.digest.cases()).filter(|cases| !cases.is_empty()).unwrap_or_else(|| vec![("", self.digest)])
    }

    /// The bodies in one of [`Self::cases`].
    pub fn bodies(&self, case: &Digest) -> Table {
        Table::of_bodies(case.part, Some(case.bodies()))
    }

    /// The contacts in one of [`Self::cases`].
    pub fn contacts(&self, case: &Digest) -> Table {
        Table::of_contacts(case.contacts())
    }

    pub fn warnings(&self) -> Vec<&String> {
        self.digest.summary.shortfall.iter().chain(&self.digest.summary.warnings).collect()
    }

    /// The color of an entry, and its faces as the script numbers them.
    pub fn entry_marks(&self, entry: &Entry) -> (&'static str, String) {
        (entry_color(entry.listed), format!("{:?}", Vec::from_iter(entry.face_indices.iter().map(|face| face + 1))))
    }

    /// The estimates against the unknowns, as SVG with none of a user's text in it.
    pub fn convergence_plot(&self) -> String {
        let steps = &self.digest.summary.steps;
        let line = |label: &str, color: usize, dashed: bool, value: &dyn Fn(&Step) -> Option<f64>| {
            let points: Vec<_> = steps.iter().filter_map(|step| Some([step.dofs as f64, value(step)?])).collect();
            (!points.is_empty()).then(|| Series { label: label.into(), color, dashed, points })
        };
        let lines = [
            line(&self.digest.round_headings().quantity, 0, false, &|step| Some(step.estimate)),
            line("at probes", 1, false, &|step| step.probe_estimate),
            line("tolerance", 2, true, &|_| Aim::of(self.digest.problem).tolerance()),
        ];
        log_log("", ["unknowns", "estimated relative error"], &lines.into_iter().flatten().collect::<Vec<_>>())
    }

    /// The temperatures of one of [`Self::cases`] over time, and its stresses if it has any, as SVG with names escaped.
    pub fn history_plots(&self, case: &Digest) -> String {
        let initial = self.digest.problem.time.as_ref().and_then(|time| time.initial.constant());
        let start = initial.map(|value| {
            let reading = |name: &String| (name.clone(), Reading { value: Some(value), ..Reading::default() });
            Instant {
                mean: value,
                max: value,
                probes: case.summary.probes.keys().map(reading).collect(),
                ..Instant::default()
            }
        });
        let instants = Vec::from_iter(start.iter().chain(case.instants()));
        let line = |label: &str, color: usize, dashed: bool, value: &dyn Fn(&Instant) -> Option<f64>| {
            let points: Vec<_> = instants.iter().filter_map(|own| Some([own.time, value(own)?])).collect();
            (!points.is_empty()).then(|| Series { label: label.into(), color, dashed, points })
        };
        let of_probes = |value: fn(&Reading) -> Option<f64>| {
            let probes = case.summary.probes.keys().zip(2..).take(MOST_PLOTTED);
            Vec::from_iter(probes.map(|(name, color)| line(name, color, false, &|own| value(own.probes.get(name)?))))
        };
        let temperatures =
            vec![line("max", 1, true, &|own| Some(own.max)), line("mean", 0, true, &|own| Some(own.mean))];
        let stresses = vec![line("peak", 1, true, &|own| Some(own.peak_stress.as_ref()?.value))];
        let plots = [
            ("temperature, °C", [temperatures, of_probes(|own| own.value)]),
            ("von Mises stress, MPa", [stresses, of_probes(|own| own.von_mises.filter(|_| !own.singular))]),
        ];
        let plot = |(label, lines): (&str, [Vec<Option<Series>>; 2])| {
            let lines = Vec::from_iter(lines.into_iter().flatten().flatten());
            (!lines.is_empty()).then(|| linear("", ["time, s", label], &lines))
        };
        plots.into_iter().filter_map(plot).collect()
    }

    /// What must be said of a buckling factor, if there is one.
    pub fn caution(&self) -> Option<&'static str> {
        self.digest.summary.buckling_factors.as_ref().map(|_| BUCKLING_CAUTION)
    }

    pub fn is_default_problem(&self) -> bool {
        self.digest.problem.boundaries.iter().any(|entry| entry.faces == Selector::Largest)
    }
}

fn card(name: &str, value: f64, unit: &str, estimate: Option<f64>) -> Card {
    Card { name: name.into(), value: with_unit(digits(value, 4), unit), error: give_or_take(estimate) }
}

fn extreme_name(extreme: &Extreme) -> String {
    match (extreme.field, extreme.sense) {
        (Field::Potential | Field::Temperature, Sense::Max) => "Max".into(),
        (_, Sense::Min) => "Min".into(),
        (field, Sense::Max) => format!("{}, max", label(field)),
    }
}
