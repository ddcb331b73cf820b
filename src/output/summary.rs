//! The results of an analysis, for reading.

use super::study::quantity;
use super::text::{counted, digits, ids, number, row, share, table, vector};
use crate::analysis::{Reading, Summary};
use crate::geometry::Part;
use crate::problem::{Analysis, Problem};

/// The words and units that differ between a solid and a flat sheet.
pub(super) struct Words {
    pub face: &'static str,
    pub volume: [&'static str; 2],
    pub area: [&'static str; 2],
}

impl Words {
    pub fn of(part: &Part) -> Self {
        match part.dimension {
            2 => Self { face: "edge", volume: ["area", "mm²"], area: ["length", "mm"] },
            _ => Self { face: "face", volume: ["volume", "mm³"], area: ["area", "mm²"] },
        }
    }
}

/// A table under a heading, unless it has no rows below its own `headings`.
pub(super) fn section(heading: &str, rows: &[Vec<String>], headings: usize) -> String {
    if rows.len() > headings { format!("\n{heading}\n{}", table(rows, headings)) } else { String::new() }
}

/// The summary as text for a terminal. Warnings are not part of it.
pub fn summary_text(problem: &Problem, part: &Part, summary: &Summary) -> String {
    let writer = Writer { problem, part, summary };
    [
        table(&writer.overview(), 0),
        section("Boundary", &writer.boundaries(), 1),
        section("Refinement", &writer.steps(), 2),
        section("Results", &writer.results(), 0),
        section("Probes", &summary.probes.iter().flat_map(|(name, r)| writer.probe(name, r)).collect::<Vec<_>>(), 0),
    ]
    .concat()
}

pub(super) struct Writer<'a> {
    pub problem: &'a Problem,
    pub part: &'a Part,
    pub summary: &'a Summary,
}

type Rows = Vec<Vec<String>>;

const SINGULAR: &str = "singular: it keeps growing as cells shrink, so it is no result";

impl Writer<'_> {
    fn point(&self, at: &[f64; 3]) -> String {
        vector(&at[..self.part.dimension], self.part.bounds.diagonal())
    }

    /// The units of a scalar solution and of what flows, each with a space before it.
    fn scalar_units(&self) -> [&'static str; 2] {
        if self.problem.analysis == Analysis::Heat { [" °C", " W"] } else { ["", ""] }
    }

    /// A force, rounded as finely as the largest of all entries.
    fn force(&self, force: &[f64]) -> String {
        let all = self.summary.boundaries.iter().filter_map(|entry| entry.force).flatten();
        format!("{} N", vector(&force[..self.part.dimension], all.map(f64::abs).fold(0.0, f64::max)))
    }

    pub fn overview(&self) -> Rows {
        let (Summary { cells, degree, continuity, dofs, seconds, .. }, words) = (self.summary, Words::of(self.part));
        let lowered = if continuity + 1 < *degree { format!(", continuity {continuity}") } else { String::new() };
        let grid: Vec<String> = cells.grid[..self.part.dimension].iter().map(u32::to_string).collect();
        let halved = if cells.levels > 0 {
            format!(", halved up to {}", counted(cells.levels.into(), "time"))
        } else {
            String::new()
        };
        let measure = |[name, unit]: [&str; 2], value| format!("{name} {} {unit}", number(value));
        let stages = [
            ("read", seconds.read),
            ("slice", seconds.slice),
            ("integrate", seconds.integrate),
            ("assemble", seconds.assemble),
            ("solve", seconds.solve),
            ("estimate", seconds.estimate),
            ("write", seconds.write),
        ];
        let stages = stages.map(|(name, seconds)| format!("{name} {seconds:.2}")).join(", ");
        vec![
            row!["model", self.problem.model.display()],
            row![
                "domain",
                [measure(words.volume, self.summary.volume), measure(words.area, self.summary.area)].join(", ")
            ],
            row!["grid", format!("{} cells{halved}; {} cut, {} inside", grid.join(" × "), cells.cut, cells.inside)],
            row!["splines", format!("degree {degree}{lowered}, {}", counted(*dofs, "unknown"))],
            row!["time", format!("{:.2} s: {stages}", seconds.total)],
        ]
    }

    pub fn boundaries(&self) -> Rows {
        let Words { face, area: [area, unit], .. } = Words::of(self.part);
        let passed = if self.problem.analysis.is_scalar() { "flow into the part" } else { "force on the part" };
        let mut rows = vec![row!["", "condition", format!("{face}s"), area, passed]];
        for (index, (entry, result)) in self.problem.boundaries.iter().zip(&self.summary.boundaries).enumerate() {
            let heat = result.heat.map(|heat| number(heat) + self.scalar_units()[1]);
            let passed = heat.or(result.force.map(|force| self.force(&force))).unwrap_or_default();
            let area = format!("{} {unit}", number(result.area));
            rows.push(row![index + 1, entry.condition.key(self.problem.analysis), ids(&result.faces), area, passed]);
        }
        rows
    }

    pub fn steps(&self) -> Rows {
        let name = quantity(self.summary).0.replace('_', " ");
        let mut rows = vec![row!["", "cells", "unknowns", name, "estimate", "at probes", "seconds"]];
        for (index, step) in self.summary.steps.iter().enumerate() {
            let (probes, seconds) =
                (step.probe_estimate.map(share).unwrap_or_default(), format!("{:.2}", step.seconds));
            rows.push(row![
                index + 1,
                step.cells,
                step.dofs,
                number(step.quantity),
                share(step.estimate),
                probes,
                seconds
            ]);
        }
        rows
    }

    pub fn results(&self) -> Rows {
        let (summary, [unit, flow]) = (self.summary, self.scalar_units());
        let mut rows = Rows::new();
        rows.extend(summary.mean.map(|mean| row!["mean", number(mean) + unit]));
        rows.extend(summary.strain_energy.map(|energy| row!["strain energy", number(energy) + " mJ"]));
        for (index, frequency) in summary.frequencies.iter().flatten().enumerate() {
            rows.push(row![format!("mode {}", index + 1), number(*frequency) + " Hz"]);
        }
        let advice = match self.problem.grid.tolerance {
            None if summary.estimate > 0.01 => "; --tolerance 0.01 refines until it is under 1%",
            _ => "",
        };
        rows.push(row!["estimated error", share(summary.estimate) + advice]);
        rows.extend(summary.errors.map(|e| row!["true error", format!("{:.2e} in L², {:.2e} in H¹", e.l2, e.h1)]));
        for peak in &summary.peaks {
            let name = match peak.name {
                "max" | "min" => peak.name.to_owned(),
                field => format!("max {}", field.replace("von_mises", "von Mises")),
            };
            let (value, at) = (format!("{} {}", number(peak.value), peak.unit), self.point(&peak.at));
            let singular = format!("at {at}, {SINGULAR} ({} {} on this grid)", digits(peak.value, 3), peak.unit);
            rows.push(row![name, if peak.singular { singular } else { format!("{} at {at}", value.trim_end()) }]);
        }
        rows.extend(summary.reaction.map(|reaction| row!["reaction", self.force(&reaction)]));
        if let Some(balance) = &summary.balance {
            let total = |values: &[f64]| if let [heat] = values { number(*heat) + flow } else { self.force(values) };
            let (applied, reacted, off) = (total(&balance.applied), total(&balance.reacted), share(balance.imbalance));
            rows.push(row!["balance", format!("{applied} applied, {reacted} in reaction; off by {off}")]);
        }
        rows
    }

    pub fn probe(&self, name: &str, reading: &Reading) -> Rows {
        let mut rows = vec![row![name, "at", self.point(&reading.at)]];
        let mut add = |label: &str, text: Option<String>| rows.extend(text.map(|text| row!["", label, text]));
        add("value", reading.value.map(|value| number(value) + self.scalar_units()[0]));
        add(
            "displacement",
            reading.displacement.map(|vector_mm| vector(&vector_mm[..self.part.dimension], 0.0) + " mm"),
        );
        if reading.singular {
            add("stress", Some(SINGULAR.into()));
        } else {
            add("von Mises", reading.von_mises.map(|stress| number(stress) + " MPa"));
            add(
                "xx yy zz xy yz xz",
                reading.stress.map(|s| vector(&[s.xx, s.yy, s.zz, s.xy, s.yz, s.xz], 0.0) + " MPa"),
            );
            add("principal", reading.principal.map(|stresses| vector(&stresses, 0.0) + " MPa"));
        }
        add("estimated error", reading.estimate.map(share));
        rows
    }
}
