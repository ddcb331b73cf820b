//! A summary in words and rounded numbers. The terminal and the report each lay it out in their own way.

use super::phrase::Phrase;
use super::text::{
    body_name, counted, digits, give_or_take, number, rounded, share, vector, with_unit, without_empty_columns,
};
use super::words::Words;
use crate::geometry::Part;
use crate::post::{Extreme, Field, HotSpot, Quantity, Reading, Sense, Step, Summary};
use crate::problem::Problem;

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
    /// The rank from 0 of the hot spot that it is about, if it is.
    pub hot_spot: Option<usize>,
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

pub(super) fn line(label: impl Into<String>, value: impl Into<Phrase>) -> Line {
    Line { label: label.into(), value: value.into(), field: None, hot_spot: None }
}

impl<'a> Digest<'a> {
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
        let turned = if self.summary.grid_axes.is_some() { " along the part's own axes" } else { "" };
        let lowered = if continuity + 1 < degree { format!(", continuity {continuity}") } else { String::new() };
        vec![
            line("model", self.problem.model.display().to_string()),
            line("domain", domain.join(", ")),
            line(
                "grid",
                format!("{} cells{turned}{halved}; {} cut, {} inside", grid.join(" × "), cells.cut, cells.inside),
            ),
            line("splines", format!("degree {degree}{lowered}, {}", counted(dofs, "unknown"))),
        ]
    }

    pub fn round_headings(&self) -> Round {
        let quantity = match self.summary.quantity {
            Quantity::Mean => "mean",
            Quantity::StrainEnergy => "strain energy",
            Quantity::Frequency => "frequency",
            Quantity::BucklingFactor => "factor",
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
        let estimates = &summary.estimates;
        let mean = summary.mean.map(|mean| with_unit(number(mean), self.scalar_unit()));
        lines.extend(summary.worst_case.iter().map(|name| line("worst case", name.as_str())));
        lines.extend(self.times());
        lines.extend(
            summary
                .peak_stress
                .iter()
                .map(|peak| Line { hot_spot: Some(0), ..line("peak stress", self.hot_spot(peak)) }),
        );
        lines.extend(
            self.safety_factor()
                .zip(self.strength())
                .map(|(factor, strength)| line("safety factor", format!("{factor} against {strength}"))),
        );
        lines.extend(mean.map(|mean| line("mean", mean + &give_or_take(estimates.mean))));
        let energy =
            summary.strain_energy.map(|energy| number(energy) + " mJ" + &give_or_take(estimates.strain_energy));
        lines.extend(energy.map(|energy| line("strain energy", energy)));
        lines.extend(self.modes());
        lines.extend(summary.errors.map(|e| line("true error", format!("{:.2e} in L², {:.2e} in H¹", e.l2, e.h1))));
        let extremes = summary.extremes.iter().filter(|extreme| extreme.field != Field::VonMises);
        lines.extend(extremes.map(|extreme| self.extreme(extreme)));
        let edges = summary.singular_edges.as_ref().filter(|edges| !edges.is_empty()).zip(summary.margin);
        lines.extend(edges.map(|(edges, margin)| {
            line("singular edges", format!("{}; no stress within {} mm of one counts", edges.len(), digits(margin, 4)))
        }));
        lines
    }

    /// The hot spots after the peak.
    pub fn hot_spots(&self) -> Vec<Line> {
        let spots = self.summary.hot_spots.iter().flatten().zip(1..).skip(1);
        spots
            .map(|(spot, rank): (&HotSpot, usize)| Line {
                hot_spot: Some(rank - 1),
                ..line(rank.to_string(), self.hot_spot(spot))
            })
            .collect()
    }

    /// The safety factor with its error, if there is one.
    pub fn safety_factor(&self) -> Option<String> {
        Some(digits(self.summary.safety_factor?, 3) + &give_or_take(self.summary.estimates.safety_factor))
    }

    /// What the safety factor is measured against.
    pub fn strength(&self) -> Option<String> {
        let typical = self.summary.yield_typical_of.map(|grade| format!(", typical of {grade}")).unwrap_or_default();
        let body = self.summary.weakest_body.map(|number| format!(", in body {}", self.body_name(number)));
        let strength = digits(self.summary.yield_strength?, 4);
        let when = if self.summary.history.is_empty() { "" } else { ", at the worst time" };
        Some(format!("a yield strength of {strength} MPa{typical}{}{when}", body.unwrap_or_default()))
    }

    /// The same for each load case, with its name, in the problem's order.
    pub fn cases(&self) -> Vec<(&'a str, Self)> {
        let own = |name: &'a String| Some((name.as_str(), Self { summary: self.summary.cases.get(name)?, ..*self }));
        self.problem.cases.iter().filter_map(|case| own(&case.name)).collect()
    }

    /// Headings, and then a row with the chief results of each load case.
    pub fn case_table(&self) -> Vec<Vec<String>> {
        let cells = |(name, own): (&str, Digest)| {
            let summary = own.summary;
            let worst = summary.worst_instant.as_ref();
            let peak = worst.map_or(&summary.peak_stress, |own| &own.peak_stress).as_ref();
            let peak = peak.map(|peak| digits(peak.value, 4) + " MPa" + &give_or_take(Some(peak.estimate)));
            let amount = |value: f64, unit: &str| with_unit(digits(value, 4), unit);
            let hottest = worst.filter(|_| peak.is_none()).map(|own| amount(own.max, "°C"));
            let highest = hottest.or(summary.extremes.first().map(|own| amount(own.value, own.field.unit())));
            let mean = summary.mean.map(|mean| amount(mean, self.scalar_unit()));
            let lowest = |all: &Option<Vec<f64>>, unit| {
                all.as_ref().map(|all| all.first().map_or("none".into(), |&own| amount(own, unit)))
            };
            let modes = [lowest(&summary.frequencies, "Hz"), lowest(&summary.buckling_factors, "")];
            let cells = [Some(name.to_owned()), peak, own.safety_factor(), highest, mean].into_iter().chain(modes);
            cells.map(Option::unwrap_or_default).collect()
        };
        let highest = if self.problem.kind().is_scalar() { "max" } else { "displacement" };
        let headings = ["case", "peak stress", "safety factor", highest, "mean", "lowest frequency", "buckling factor"];
        without_empty_columns(headings.map(String::from).into(), self.cases().into_iter().map(cells).collect())
    }

    /// The estimated error of an extreme, if it is a headline result.
    pub fn estimate_of(&self, extreme: &Extreme) -> Option<f64> {
        match (extreme.field, extreme.sense) {
            (Field::Displacement, _) => self.summary.estimates.displacement,
            (Field::Temperature, Sense::Max) => self.summary.estimates.max,
            _ => None,
        }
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
        if self.problem.kind().has_heat() { "°C" } else { "" }
    }

    fn hot_spot(&self, spot: &HotSpot) -> Phrase {
        Phrase::from(format!("{} MPa{} ", digits(spot.value, 4), give_or_take(Some(spot.estimate)))) + self.place(spot)
    }

    /// Where a hot spot is.
    pub fn place(&self, spot: &HotSpot) -> Phrase {
        let face = spot.face.map(|face| format!(" on {} {face}", Words::of(self.part).face)).unwrap_or_default();
        let label = spot.face.filter(|_| self.part.bodies.len() > 1).and_then(|id| self.part.faces.get(id - 1));
        let face = face + &label.map(|own| format!(" of body {}", self.body_name(own.body))).unwrap_or_default();
        let margin = if spot.at_margin { ", beside a singular edge" } else { "" };
        let at = rounded(&spot.at[..self.part.dimension], self.part.bounds.diagonal(), 5);
        Phrase::from("at ") + Phrase::whole(at) + face + margin
    }

    fn body_name(&self, number: usize) -> String {
        body_name(
            number,
            self.part.bodies.iter().find(|body| body.number == number).and_then(|body| body.name.as_ref()),
        )
    }

    fn extreme(&self, extreme: &Extreme) -> Line {
        let label = match (extreme.field, extreme.sense) {
            (Field::Displacement, _) => "max displacement",
            (_, Sense::Max) if self.summary.strain_energy.is_some() => "max temperature",
            (_, Sense::Min) if self.summary.strain_energy.is_some() => "min temperature",
            (_, Sense::Max) => "max",
            (_, Sense::Min) => "min",
        };
        let value = with_unit(number(extreme.value), extreme.field.unit()) + &give_or_take(self.estimate_of(extreme));
        line(label, Phrase::from(value + " at ") + self.point(&extreme.at))
    }

    pub(super) fn point(&self, at: &[f64; 3]) -> Phrase {
        Phrase::whole(vector(&at[..self.part.dimension], self.part.bounds.diagonal()))
    }
}
