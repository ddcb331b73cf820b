//! Whether a problem is complete and possible, be it from a file or built in code.

mod demands;
mod loads;
mod material;
mod members;
mod studies;

use rustc_hash::FxHashSet;

use super::{Cells, Datum, Headline, Loads, Problem, Region, limits};
use crate::Result;
use crate::geometry::Part;

impl Problem {
    /// Checks all that can be checked without the part.
    pub fn check(&self) -> Result<()> {
        self.check_grid()?;
        self.check_goals()?;
        self.check_time()?;
        self.check_parameters()?;
        self.check_materials()?;
        self.check_members()?;
        self.check_loads()?;
        self.check_exact()?;
        self.check_places()?;
        for (path, datum) in self.data() {
            self.require(datum.constant().is_none_or(f64::is_finite), &path, "must be finite")?;
            self.require(path.contains("boundary") || !datum.uses_normal(), &path, "has no normal to use")?;
        }
        Ok(())
    }

    fn check_grid(&self) -> Result<()> {
        let grid = &self.grid;
        let counts = match grid.cells {
            None => [1; 3],
            Some(Cells::Longest(count)) => [count; 3],
            Some(Cells::PerAxis(counts)) => counts,
        };
        for count in counts {
            self.require_in(Some(count as usize), 1..=limits::CELLS as usize, "grid.cells")?;
        }
        self.require_in(grid.degree, 1..=limits::DEGREE, "grid.degree")?;
        let degree = grid.spline_degree();
        let below = format!("must be less than the degree, which is {degree}");
        self.require(grid.continuity.is_none_or(|continuity| continuity < degree), "grid.continuity", &below)?;
        self.require_in(grid.projection_degree, 0..=limits::PROJECTION_DEGREE, "grid.projection_degree")?;
        self.require_in(grid.geometry_degree, 1..=limits::GEOMETRY_DEGREE, "grid.geometry_degree")?;
        let is_share = grid.tolerance.is_none_or(|tolerance| tolerance > 0.0 && tolerance < 1.0);
        self.require(is_share, "grid.tolerance", "must lie between 0 and 1; 0.01 asks for 1%")?;
        self.require_in(self.kind().modes(), 1..=limits::MODES, "modes")
    }

    fn check_goals(&self) -> Result<()> {
        let known = self.kind().headlines();
        if let Some(goal) = self.goals.iter().find(|goal| !known.contains(goal)) {
            let known: Vec<&str> = known.iter().map(|known| known.key()).collect();
            let message =
                format!("the goal `{}` {}, whose goals are {}", goal.key(), self.meaningless(), known.join(", "));
            return Err(self.fault("grid.goals", &message));
        }
        let has_a_goal = !self.probes.is_empty() || self.goals != [Headline::Probes];
        self.require(has_a_goal, "grid.goals", "names only the probes, and there are none")?;
        let has_parameters = !self.parameters.is_empty() || !self.goals.contains(&Headline::Derivatives);
        self.require(has_parameters, "grid.goals", "names the derivatives, and there is no [[parameter]]")?;
        self.require(self.margin.is_none() || self.kind().has_peak_stress(), "results.margin", &self.meaningless())?;
        self.require_positive(self.margin, "results.margin")
    }

    fn check_exact(&self) -> Result<()> {
        let scalar = self.kind().is_scalar();
        self.require(self.exact.is_empty() || scalar || self.kind().has_peak_stress(), "exact", &self.meaningless())?;
        let complete = [0, if scalar { 1 } else { 3 }].contains(&self.exact.len());
        self.require(complete, "exact", "needs one formula for each component of the solution")
    }

    fn check_places(&self) -> Result<()> {
        for (index, refinement) in self.refinements.iter().enumerate() {
            self.require_positive(Some(refinement.size), &format!("refine.{index}.size"))?;
            if let Region::Ball { at, radius } = &refinement.region {
                self.require_finite(at, &format!("refine.{index}.at"))?;
                self.require(*radius >= 0.0, &format!("refine.{index}.radius"), "must not be negative")?;
            }
        }
        let mut names = FxHashSet::default();
        for (index, probe) in self.probes.iter().enumerate() {
            let path = format!("probe.{index}.name");
            self.require(!probe.name.trim().is_empty(), &path, "of a probe must not be empty")?;
            self.require(names.insert(&probe.name), &path, &format!("\"{:.60}\" is given to two probes", probe.name))?;
            self.require_finite(&probe.at, &format!("probe.{index}.at"))?;
        }
        Ok(())
    }

    /// Every datum that may vary, with its path.
    fn data(&self) -> Vec<(String, Datum)> {
        let mut all = Vec::new();
        let mut add =
            |path: String, data: Vec<&Datum>| all.extend(data.into_iter().map(|own| (path.clone(), own.clone())));
        add("exact".into(), self.exact.iter().collect());
        add("time.initial".into(), self.time.iter().map(|time| &time.initial).collect());
        for (path, material, _) in self.materials() {
            let entries = material.diffusivity.iter().flat_map(|own| own.entries());
            add(format!("{path}.{}", self.diffusivity_key()), entries.collect());
        }
        for (index, entry) in self.body_entries.iter().enumerate() {
            add(format!("body.{index}.source"), entry.source.iter().collect());
        }
        for Loads { load, path, .. } in self.loads() {
            add(format!("{path}.source"), load.source.iter().collect());
            add(format!("{path}.gravity"), load.gravity.iter().flatten().collect());
            add(format!("{path}.temperature"), load.temperature.iter().collect());
        }
        for listed in self.entries() {
            add(self.action_path(&listed), listed.entry.action.data());
        }
        all
    }

    /// A sentence for each thing that is possible but hardly meant.
    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = [self.warnings.clone(), self.contact_doubts()].concat();
        let kind = self.kind();
        if kind.modes().is_some() && !self.probes.is_empty() {
            doubts
                .push(format!("Probes give nothing in a {} analysis; the report shows the mode shapes.", kind.name()));
        }
        if kind.modes().is_none() {
            doubts.extend(self.load_doubts());
        }
        doubts
    }

    /// Checks that the problem suits a part's size and dimension.
    pub(super) fn check_against(&self, part: &Part) -> Result<()> {
        if let Some(bounds) = &self.grid.bounds {
            let room = bounds.widened(1e-9 * part.bounds.diagonal() + part.tolerance);
            let own = &part.bounds;
            let holds = |k: usize| room.min[k] <= own.min[k] && own.max[k] <= room.max[k] && bounds.size()[k] > 0.0;
            let [low, high] = [own.min, own.max].map(|corner| super::spelling::point(&corner, part));
            let demand = format!("must hold the whole part, which reaches from {low} to {high}");
            self.require(bounds.size().sum().is_finite() && (0..part.dimension).all(holds), "grid.box", &demand)?;
        }
        for (index, refinement) in self.refinements.iter().enumerate() {
            let least = limits::FINEST_CELL * part.bounds.size().rows(0, part.dimension).max();
            let demand = format!("must be at least {least:.1e} mm for a part of this size");
            self.require(refinement.size >= least, &format!("refine.{index}.size"), &demand)?;
        }
        match &self.planar_path {
            _ if part.dimension == 2 => self.check_flat(),
            Some(path) => self.require(false, path, "needs three values, since the part is a solid"),
            None => Ok(()),
        }
    }

    fn check_flat(&self) -> Result<()> {
        for (path, datum) in self.data() {
            self.require_flat(!datum.uses_axis(2), &path)?;
        }
        self.require_flat(
            !matches!(self.grid.cells, Some(Cells::PerAxis([_, _, layers])) if layers > 1),
            "grid.cells",
        )?;
        if let Some(mapping) = &self.mapping {
            let [x, y, z] = &mapping.coordinates;
            self.require_flat(!x.uses_axis(2) && !y.uses_axis(2) && z.agrees_with(&Datum::formula("z")?), "mapping")?;
        }
        self.check_flat_loads()?;
        let mut probes = self.probes.iter().enumerate();
        probes.try_for_each(|(index, probe)| self.require_flat(probe.at.z == 0.0, &format!("probe.{index}.at")))
    }
}
