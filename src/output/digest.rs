//! A summary in words and rounded numbers. The terminal and the report each lay it out in their own way.

use super::phrase::Phrase;
use super::text::{counted, digits, ids, number, share, vector, with_unit};
use super::words::Words;
use crate::geometry::Part;
use crate::post::{BoundaryResult, Extreme, Field, Quantity, Reading, Sense, Step, Summary};
use crate::problem::{Analysis, Boundary, Problem};

const SINGULAR: &str = "singular: it keeps growing as cells shrink, so it is no result";

/// A problem with its results, to be put into words.
#[derive(Clone, Copy)]
pub struct Digest<'a> {
    pub problem: &'a Problem,
    pub part: &'a Part,
    pub summary: &'a Summary,
}

/// Something with its value.
pub struct Line {
    pub label: String,
    pub value: Phrase,
    /// The field that shows it, if it has one of its own.
    pub field: Option<Field>,
}

/// One `[[boundary]]` entry, or the headings of them all.
pub struct Entry {
    pub condition: String,
    pub faces: String,
    pub area: String,
    /// The heat or force that it passes; empty for modes.
    pub passed: String,
}

/// One solve of the refinement loop, or the headings of them all.
pub struct Round {
    pub cells: String,
    pub unknowns: String,
    pub quantity: String,
    pub estimate: String,
    pub at_probes: String,
    pub seconds: String,
}

fn line(label: impl Into<String>, value: impl Into<Phrase>) -> Line {
    Line { label: label.into(), value: value.into(), field: None }
}

impl Digest<'_> {
    /// The model and its discretization.
    pub fn overview(&self) -> Vec<Line> {
        let Summary { cells, degree, continuity, dofs, volume, area, .. } = *self.summary;
        let words = Words::of(self.part);
        let domain = [(words.volume, volume), (words.area, area)];
        let domain = domain.map(|(measure, value)| format!("{} {}", measure.name, measure.amount(value)));
        let grid: Vec<String> = cells.grid[..self.part.dimension].iter().map(u32::to_string).collect();
        let halved = match cells.levels {
            0 => String::new(),
            levels => format!(", halved up to {}", counted(levels.into(), "time")),
        };
        let lowered = if continuity + 1 < degree { format!(", continuity {continuity}") } else { String::new() };
        vec![
            line("model", self.problem.model.display().to_string()),
            line("domain", domain.join(", ")),
            line("grid", format!("{} cells{halved}; {} cut, {} inside", grid.join(" × "), cells.cut, cells.inside)),
            line("splines", format!("degree {degree}{lowered}, {}", counted(dofs, "unknown"))),
        ]
    }

    pub fn entry_headings(&self) -> Entry {
        let words = Words::of(self.part);
        let passed = if self.problem.analysis.is_scalar() { "flow into the part" } else { "force on the part" };
        Entry {
            condition: "condition".into(),
            faces: format!("{}s", words.face),
            area: words.area.name.into(),
            passed: passed.into(),
        }
    }

    pub fn entries(&self) -> Vec<Entry> {
        let entry = |(boundary, result): (&Boundary, &BoundaryResult)| {
            let heat = result.heat.map(|heat| self.flow(&[heat]));
            let passed = heat.or(result.force.map(|force| self.flow(&force))).unwrap_or_default();
            Entry {
                condition: boundary.condition.key(self.problem.analysis).into(),
                faces: ids(&result.faces),
                area: Words::of(self.part).area.amount(result.area),
                passed: passed.to_string(),
            }
        };
        self.problem.boundaries.iter().zip(&self.summary.boundaries).map(entry).collect()
    }

    pub fn round_headings(&self) -> Round {
        let quantity = match self.summary.quantity {
            Quantity::Mean => "mean",
            Quantity::StrainEnergy => "strain energy",
            Quantity::Frequency => "frequency",
        };
        Round {
            cells: "cells".into(),
            unknowns: "unknowns".into(),
            quantity: quantity.into(),
            estimate: "estimate".into(),
            at_probes: "at probes".into(),
            seconds: "seconds".into(),
        }
    }

    pub fn rounds(&self) -> Vec<Round> {
        let round = |step: &Step| Round {
            cells: step.cells.to_string(),
            unknowns: step.dofs.to_string(),
            quantity: number(step.quantity),
            estimate: share(step.estimate),
            at_probes: step.probe_estimate.map(share).unwrap_or_default(),
            seconds: format!("{:.2}", step.seconds),
        };
        self.summary.steps.iter().map(round).collect()
    }

    pub fn results(&self) -> Vec<Line> {
        let summary = self.summary;
        let mut lines = Vec::new();
        lines.extend(summary.mean.map(|mean| line("mean", with_unit(number(mean), self.scalar_unit()))));
        lines.extend(summary.strain_energy.map(|energy| line("strain energy", number(energy) + " mJ")));
        for (index, frequency) in summary.frequencies.iter().flatten().enumerate() {
            let mode = line(format!("mode {}", index + 1), number(*frequency) + " Hz");
            lines.push(Line { field: Some(Field::Mode(index)), ..mode });
        }
        let advice = match self.problem.grid.tolerance {
            None if summary.estimate > 0.01 => "; --tolerance 0.01 refines until it is under 1%",
            _ => "",
        };
        lines.push(line("estimated error", share(summary.estimate) + advice));
        lines.extend(summary.errors.map(|e| line("true error", format!("{:.2e} in L², {:.2e} in H¹", e.l2, e.h1))));
        lines.extend(summary.extremes.iter().map(|extreme| self.extreme(extreme)));
        lines.extend(summary.reaction.map(|reaction| line("reaction", self.flow(&reaction))));
        if let Some(balance) = &summary.balance {
            let totals = self.flow(&balance.applied) + " applied, " + self.flow(&balance.reacted) + " in reaction";
            lines.push(line("balance", totals + "; off by " + share(balance.imbalance)));
        }
        lines
    }

    pub fn probe(&self, reading: &Reading) -> Vec<Line> {
        let mut lines = vec![line("at", self.point(&reading.at))];
        lines.extend(reading.value.map(|value| line("value", with_unit(number(value), self.scalar_unit()))));
        let displacement = reading.displacement.map(|parts| vector(&parts[..self.part.dimension], 0.0));
        lines.extend(displacement.map(|parts| line("displacement", Phrase::whole(parts) + " mm")));
        if reading.singular {
            lines.push(line("stress", SINGULAR));
        } else {
            let tensor = reading.stress.map(|s| vector(&[s.xx, s.yy, s.zz, s.xy, s.yz, s.xz], 0.0));
            lines.extend(reading.von_mises.map(|stress| line("von Mises", number(stress) + " MPa")));
            lines.extend(tensor.map(|tensor| line("xx yy zz xy yz xz", tensor + " MPa")));
            lines.extend(reading.principal.map(|stresses| line("principal", vector(&stresses, 0.0) + " MPa")));
        }
        lines.extend(reading.estimate.map(|estimate| line("estimated error", share(estimate))));
        lines
    }

    /// The unit of a scalar solution.
    pub fn scalar_unit(&self) -> &'static str {
        if self.problem.analysis == Analysis::Heat { "°C" } else { "" }
    }

    fn extreme(&self, extreme: &Extreme) -> Line {
        let label = match (extreme.field, extreme.sense) {
            (Field::Displacement, _) => "max displacement",
            (Field::VonMises, _) => "max von Mises",
            (_, Sense::Max) => "max",
            (_, Sense::Min) => "min",
        };
        let unit = extreme.field.unit();
        let place = Phrase::from("at ") + self.point(&extreme.at);
        if extreme.singular {
            return line(label, place + format!(", {SINGULAR} ({} {unit} on this grid)", digits(extreme.value, 3)));
        }
        line(label, Phrase::from(with_unit(number(extreme.value), unit) + " ") + place)
    }

    fn point(&self, at: &[f64; 3]) -> Phrase {
        Phrase::whole(vector(&at[..self.part.dimension], self.part.bounds.diagonal()))
    }

    /// A heat, or a force that is rounded as finely as the largest of all entries.
    fn flow(&self, total: &[f64]) -> Phrase {
        if let [heat] = *total {
            return with_unit(number(heat), if self.problem.analysis == Analysis::Heat { "W" } else { "" }).into();
        }
        let all = self.summary.boundaries.iter().filter_map(|entry| entry.force).flatten();
        Phrase::whole(vector(&total[..self.part.dimension], all.map(f64::abs).fold(0.0, f64::max))) + " N"
    }
}
