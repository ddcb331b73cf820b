//! The numbers that an analysis gives. They serialize to the program's JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{
    Acceleration, Balance, BodyResult, BoundaryResult, ContactResult, Derivatives, EntryResult, Envelope, Estimates,
    Extreme, HotSpot, Instant, Quantity, Reading, Share, SingularEdge, add_temperatures,
};
use crate::solve::Method;

/// The results of an analysis, in mm, N, MPa, mJ, W, °C and Hz. With load cases, they are those of the worst.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The volume of the domain as integrated; the area of a sheet.
    pub volume: f64,
    /// The area of its boundary; the perimeter of a sheet.
    pub area: f64,
    /// Its centroid.
    pub centroid: [f64; 3],
    /// The degree of the splines.
    pub degree: usize,
    /// The number of their derivatives that are continuous.
    pub continuity: usize,
    /// The cells of the final solve.
    pub cells: Cells,
    /// The directions of the grid's three axes, if it was turned to suit the part. No result depends on them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid_axes: Option<[[f64; 3]; 3]>,
    /// The unknowns of the final solve.
    pub dofs: usize,
    /// The solver that it took.
    pub solver: Method,
    /// The steps of conjugate gradients that it took; none for modes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<usize>,
    /// The volume average of a scalar solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    /// The elastic energy stored in the part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strain_energy: Option<f64>,
    /// The highest von Mises stress that is farther than the margin from every singular edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_stress: Option<HotSpot>,
    /// The yield strength over the peak stress: the least over all bodies, cases and times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub safety_factor: Option<f64>,
    /// That strength.
    #[serde(rename = "yield", skip_serializing_if = "Option::is_none")]
    pub yield_strength: Option<f64>,
    /// The grade of material that it is typical of, unless the problem gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub yield_typical_of: Option<&'static str>,
    /// In an assembly, the number of the body that has that factor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weakest_body: Option<usize>,
    /// The highest separate maxima of the stress, from the peak down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hot_spots: Option<Vec<HotSpot>>,
    /// The loaded edges along which the stress has no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub singular_edges: Option<Vec<SingularEdge>>,
    /// The distance that the peak stress keeps from singular edges.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<f64>,
    /// The total force that the supports put on the part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reaction: Option<[f64; 3]>,
    /// The natural frequencies, ascending, without rigid motions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequencies: Option<Vec<f64>>,
    /// For each mode, the share of the mass that it moves along x, y and z.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective_mass: Option<Vec<[f64; 3]>>,
    /// The lowest positive multiples of the loads at which the part buckles, ascending. There may be fewer than were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buckling_factors: Option<Vec<f64>>,
    /// If there are none, the lowest multiple of the reversed loads at which it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reversed_buckling_factor: Option<f64>,
    /// The state at each output time. The last is the end, which the other results are of.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<Instant>,
    /// The state with the highest peak stress, or else the highest temperature. It may lie between those times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worst_instant: Option<Instant>,
    /// The steps in time on the final grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_steps: Option<usize>,
    /// How the results change with each parameter, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub derivatives: BTreeMap<String, Derivatives>,
    /// The solution at each probe, by name.
    pub probes: BTreeMap<String, Reading>,
    /// The errors against the exact solution, where the problem gives one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<Errors>,
    /// The estimated relative error of the mean, the strain energy or the worst frequency.
    pub estimate: f64,
    /// The estimated error of each headline result.
    pub estimates: Estimates,
    /// What each boundary entry acts on and passes, in the problem's order.
    #[serde(skip)]
    pub boundaries: Vec<BoundaryResult>,
    /// The same with names, moments and the force on each face.
    #[serde(rename = "boundaries")]
    pub entries: Vec<EntryResult>,
    /// Each body of the drawing.
    pub bodies: Vec<BodyResult>,
    /// Each pair of bodies that touch.
    pub contacts: Vec<ContactResult>,
    /// How each free solid accelerates under inertia relief.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accelerations: Vec<Acceleration>,
    /// What enters the part against what the supports take; none for modes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub balance: Option<Balance>,
    /// The extremes of the fields.
    pub peaks: Vec<Peak>,
    /// The name of the load case with the highest peak stress, or with the highest value of a scalar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worst_case: Option<String>,
    /// The worst of each result over all load cases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub envelope: Option<Envelope>,
    /// The results of each load case, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub cases: BTreeMap<String, Summary>,
    /// Every solve, in order.
    pub steps: Vec<Step>,
    /// Why the tolerance was missed, if it was. The results are then those of the last solve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<String>,
    /// A sentence for each repair or doubt, the part's own included.
    pub warnings: Vec<String>,
    /// The number of processes, if they were one job under MPI.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ranks: Option<usize>,
    /// What each of them had and did.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) shares: Vec<Share>,
    /// Wall time by stage.
    pub seconds: Seconds,
    /// What `estimate` and each step's `quantity` are of.
    #[serde(skip)]
    pub(crate) quantity: Quantity,
    /// What `peaks` lists, by kind.
    #[serde(skip)]
    pub(crate) extremes: Vec<Extreme>,
}

impl Summary {
    /// The mean, the strain energy, or the lowest frequency or buckling factor.
    pub(crate) fn quantity_value(&self) -> f64 {
        let value = match self.quantity {
            Quantity::Mean => self.mean,
            Quantity::StrainEnergy => self.strain_energy,
            Quantity::Frequency => self.frequencies.iter().flatten().next().copied(),
            Quantity::BucklingFactor => {
                self.buckling_factors.iter().flatten().next().copied().or(self.reversed_buckling_factor.map(|own| -own))
            }
        };
        value.unwrap_or(0.0)
    }

    /// Brings the temperatures within bounds that the true ones keep to, which can only lessen their error.
    pub(crate) fn clamp_temperatures(&mut self, [low, high]: [f64; 2]) {
        let mut extremes = std::mem::take(&mut self.extremes);
        let of_probes = self.probes.values_mut().filter_map(|own| own.value.as_mut());
        let of_bodies = self.bodies.iter_mut().filter_map(|own| own.max.as_mut());
        let all = extremes.iter_mut().map(|own| &mut own.value).chain(of_probes).chain(of_bodies).chain(&mut self.mean);
        all.for_each(|value| *value = value.max(low).min(high));
        self.set_extremes(extremes);
    }

    /// Adds to the summary of a stress that of the heat which causes it.
    pub(crate) fn add_heat(&mut self, heat: Self) {
        self.mean = heat.mean;
        self.estimates.mean = heat.estimates.mean;
        self.estimates.max = heat.estimates.max;
        self.set_extremes([&self.extremes[..], &heat.extremes].concat());
        let mut entries = [&self.entries[..], &heat.entries].concat();
        entries.sort_by_key(|own| own.listed);
        self.set_entries(entries);
        add_temperatures(&mut self.probes, &heat.probes);
        self.estimates.probes.extend(self.probes.iter().filter_map(|(name, own)| Some((name.clone(), own.estimate?))));
        self.bodies.iter_mut().zip(heat.bodies).for_each(|(own, other)| own.max = other.max);
        self.contacts.iter_mut().zip(heat.contacts).for_each(|(own, other)| own.heat = other.heat);
        self.history = heat.history;
        self.time_steps = heat.time_steps;
        let further = Vec::from_iter(heat.warnings.into_iter().filter(|own| !self.warnings.contains(own)));
        self.warnings.extend(further);
    }

    /// Sets the entries, and the `boundaries` that show them.
    pub(crate) fn set_entries(&mut self, entries: Vec<EntryResult>) {
        self.boundaries = entries.iter().map(|entry| entry.plain.clone()).collect();
        self.entries = entries;
    }

    /// Sets the extremes, and the `peaks` that show them.
    pub(crate) fn set_extremes(&mut self, extremes: Vec<Extreme>) {
        let peak = |extreme: &Extreme| Peak {
            name: extreme.key(),
            value: extreme.value,
            unit: extreme.field.unit(),
            at: extreme.at,
            singular: extreme.singular,
        };
        self.peaks = extremes.iter().map(peak).collect();
        self.extremes = extremes;
    }
}

/// The cells that hold material.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Cells {
    /// Those that the boundary passes through.
    pub cut: usize,
    /// Those that the material fills.
    pub inside: usize,
    /// The cells along each axis before any refinement.
    pub grid: [u32; 3],
    /// How often the finest were halved.
    pub levels: u8,
}

/// Errors relative to the same norm of the exact solution.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Errors {
    /// In the L² norm.
    pub l2: f64,
    /// In the H¹ seminorm.
    pub h1: f64,
}

/// An extreme of a field.
#[derive(Clone, Debug, Serialize)]
pub struct Peak {
    /// "max" or "min" of a scalar solution, or "displacement" or "von_mises".
    pub name: &'static str,
    /// The value.
    pub value: f64,
    /// Its unit.
    pub unit: &'static str,
    /// Where it is, in the model's coordinates.
    pub at: [f64; 3],
    /// Whether it keeps growing under refinement, and so is no result.
    pub singular: bool,
}

/// One solve of the refinement loop.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Step {
    /// The unknowns.
    pub dofs: usize,
    /// The cells that hold material.
    pub cells: usize,
    /// The mean, the strain energy, or the lowest frequency or buckling factor.
    pub quantity: f64,
    /// The estimated relative error of that, or of the worst frequency.
    pub estimate: f64,
    /// The largest estimated relative error at a probe that is not singular.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probe_estimate: Option<f64>,
    /// Wall time since the analysis began.
    pub seconds: f64,
}

/// Wall time by stage, over all steps. The caller fills in `read` and `write` and adds them to `total`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Seconds {
    /// Reading the part.
    pub read: f64,
    /// Slicing it.
    pub slice: f64,
    /// Computing moments.
    pub integrate: f64,
    /// Building the space and the system.
    pub assemble: f64,
    /// Solving.
    pub solve: f64,
    /// Estimating the error and evaluating results.
    pub estimate: f64,
    /// Writing files.
    pub write: f64,
    /// Everything.
    pub total: f64,
}
