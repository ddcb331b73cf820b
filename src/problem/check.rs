//! Whether a problem is complete and possible, be it from a file or built in code.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::{Analysis, Boundary, Cells, Condition, Datum, Headline, Problem, Region, limits};
use crate::Result;
use crate::geometry::{Part, Vec3};

const ABSOLUTE_ZERO: f64 = -273.15;

impl Problem {
    /// Checks all that can be checked without the part.
    pub fn check(&self) -> Result<()> {
        self.check_grid()?;
        self.check_goals()?;
        self.check_material()?;
        self.check_loads()?;
        (0..self.boundaries.len()).try_for_each(|index| self.check_boundary(index))?;
        self.check_places()?;
        for (path, datum) in self.data() {
            self.require(datum.constant().is_none_or(f64::is_finite), &path, "must be finite")?;
            self.require(path.starts_with("boundary") || !datum.uses_normal(), &path, "has no normal to use")?;
        }
        Ok(())
    }

    /// Fails unless something holds of the key at the end of a path.
    fn require(&self, holds: bool, path: &str, demand: &str) -> Result<()> {
        let key = path.rsplit('.').next().unwrap_or(path);
        if holds { Ok(()) } else { Err(self.fault(path, &format!("`{key}` {demand}"))) }
    }

    fn require_in(&self, value: Option<usize>, range: RangeInclusive<usize>, path: &str) -> Result<()> {
        let demand = format!("must be from {} to {}", range.start(), range.end());
        self.require(value.is_none_or(|value| range.contains(&value)), path, &demand)
    }

    fn require_positive(&self, value: Option<f64>, path: &str) -> Result<()> {
        self.require(value.is_none_or(|value| value > 0.0 && value.is_finite()), path, "must be positive")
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
        if let Analysis::Modal { modes } = self.analysis {
            self.require_in(Some(modes), 1..=limits::MODES, "modes")?;
        }
        Ok(())
    }

    fn check_goals(&self) -> Result<()> {
        let known = Headline::all_of(self.analysis);
        if let Some(goal) = self.goals.iter().find(|goal| !known.contains(goal)) {
            let known: Vec<&str> = known.iter().map(|known| known.key()).collect();
            let message =
                format!("the goal `{}` {}, whose goals are {}", goal.key(), self.meaningless(), known.join(", "));
            return Err(self.fault("grid.goals", &message));
        }
        let has_a_goal = !self.probes.is_empty() || self.goals != [Headline::Probes];
        self.require(has_a_goal, "grid.goals", "names only the probes, and there are none")?;
        self.require(
            self.margin.is_none() || self.analysis == Analysis::Elasticity,
            "results.margin",
            &self.meaningless(),
        )?;
        self.require_positive(self.margin, "results.margin")
    }

    fn diffusivity_path(&self) -> &'static str {
        if self.analysis == Analysis::Poisson { "material.diffusivity" } else { "material.conductivity" }
    }

    fn check_material(&self) -> Result<()> {
        let material = &self.material;
        let analysis = self.analysis;
        self.require_positive(material.young, "material.young")?;
        self.require_positive(material.density, "material.density")?;
        let possible = material.poisson.is_none_or(|ratio| ratio > -1.0 && ratio < 0.5);
        self.require(possible, "material.poisson", "must be greater than -1 and less than 0.5")?;
        self.require(material.expansion.is_none_or(f64::is_finite), "material.expansion", "must be finite")?;
        if let Some(diffusivity) = material.diffusivity.as_ref().filter(|diffusivity| diffusivity.is_constant()) {
            let demand =
                if diffusivity.entries().len() == 1 { "must be positive" } else { "must be positive definite" };
            self.require(diffusivity.at(&Vec3::zeros()).is_ok(), self.diffusivity_path(), demand)?;
        }
        let elastic = !analysis.is_scalar();
        let modal = matches!(analysis, Analysis::Modal { .. });
        for (needed, given, key, purpose) in [
            (analysis == Analysis::Heat, material.diffusivity.is_some(), "conductivity", "heat"),
            (elastic, material.young.is_some(), "young", "elasticity"),
            (elastic, material.poisson.is_some(), "poisson", "elasticity"),
            (modal, material.density.is_some(), "density", "vibration"),
            (elastic && self.load.gravity.is_some(), material.density.is_some(), "density", "gravity"),
            (
                elastic && self.load.temperature.is_some(),
                material.expansion.is_some(),
                "expansion",
                "a temperature load",
            ),
        ] {
            let demand = format!("is needed for {purpose}: give it in [material], or a `name` such as \"steel\"");
            self.require(given || !needed, &format!("material.{key}"), &demand)?;
        }
        Ok(())
    }

    fn meaningless(&self) -> String {
        format!("has no meaning with analysis = \"{}\"", self.analysis.name())
    }

    fn check_loads(&self) -> Result<()> {
        let load = &self.load;
        let scalar = self.analysis.is_scalar();
        let statics = self.analysis == Analysis::Elasticity;
        self.require(load.source.is_none() || scalar, "load.source", &self.meaningless())?;
        self.require(load.gravity.is_none() || statics, "load.gravity", &self.meaningless())?;
        self.require(load.temperature.is_none() || statics, "load.temperature", &self.meaningless())?;
        self.require(self.exact.is_empty() || scalar || statics, "exact", &self.meaningless())?;
        let complete = [0, if scalar { 1 } else { 3 }].contains(&self.exact.len());
        self.require(complete, "exact", "needs one formula for each component of the solution")
    }

    fn boundary_path(&self, index: usize) -> String {
        format!("boundary.{index}.{}", self.boundaries[index].condition.key(self.analysis))
    }

    fn check_boundary(&self, index: usize) -> Result<()> {
        let condition = &self.boundaries[index].condition;
        let path = self.boundary_path(index);
        let scalar = matches!(condition, Condition::Value(_) | Condition::Flux(_) | Condition::Convection { .. });
        let suits = match self.analysis {
            Analysis::Modal { .. } => matches!(condition.key(self.analysis), "fixed" | "sliding"),
            analysis => analysis.is_scalar() == scalar,
        };
        self.require(suits, &path, &self.meaningless())?;
        let at_least = |datum: &Datum, least: f64| datum.constant().is_none_or(|value| value >= least);
        let possible = |temperature, path: &str| {
            let holds = self.analysis != Analysis::Heat || at_least(temperature, ABSOLUTE_ZERO - 1e-9);
            self.require(holds, path, "is below absolute zero")
        };
        match condition {
            Condition::Value(temperature) => possible(temperature, &path),
            Condition::Convection { coefficient, ambient } => {
                self.require(at_least(coefficient, 0.0), &format!("{path}.coefficient"), "must not be negative")?;
                possible(ambient, &format!("{path}.ambient"))
            }
            Condition::Displacement(components) => {
                let path = format!("boundary.{index}.displacement");
                self.require(components.iter().any(Option::is_some), &path, "holds no component")
            }
            Condition::Force(force) => self.require(is_finite(force), &path, "must be finite"),
            _ => Ok(()),
        }
    }

    fn check_places(&self) -> Result<()> {
        for (index, refinement) in self.refinements.iter().enumerate() {
            self.require_positive(Some(refinement.size), &format!("refine.{index}.size"))?;
            if let Region::Ball { at, radius } = &refinement.region {
                self.require(is_finite(at), &format!("refine.{index}.at"), "must be finite")?;
                self.require(*radius >= 0.0, &format!("refine.{index}.radius"), "must not be negative")?;
            }
        }
        let mut names = FxHashSet::default();
        for (index, probe) in self.probes.iter().enumerate() {
            let path = format!("probe.{index}.name");
            self.require(!probe.name.trim().is_empty(), &path, "of a probe must not be empty")?;
            self.require(names.insert(&probe.name), &path, &format!("\"{:.60}\" is given to two probes", probe.name))?;
            self.require(is_finite(&probe.at), &format!("probe.{index}.at"), "must be finite")?;
        }
        Ok(())
    }

    /// Every datum that may vary, with its path.
    fn data(&self) -> Vec<(String, &Datum)> {
        let diffusivity = self.material.diffusivity.iter().flat_map(|diffusivity| diffusivity.entries());
        let mut groups: Vec<(String, Vec<&Datum>)> = vec![
            ("exact".into(), self.exact.iter().collect()),
            (self.diffusivity_path().into(), diffusivity.collect()),
            ("load.source".into(), self.load.source.iter().collect()),
            ("load.gravity".into(), self.load.gravity.iter().flatten().collect()),
            ("load.temperature".into(), self.load.temperature.iter().collect()),
        ];
        for (index, boundary) in self.boundaries.iter().enumerate() {
            let data = match &boundary.condition {
                Condition::Value(datum) | Condition::Flux(datum) | Condition::Pressure(datum) => vec![datum],
                Condition::Convection { coefficient, ambient } => vec![coefficient, ambient],
                Condition::Displacement(components) => components.iter().flatten().collect(),
                Condition::Traction(components) => components.iter().collect(),
                Condition::Sliding | Condition::Force(_) => Vec::new(),
            };
            groups.push((self.boundary_path(index), data));
        }
        groups.into_iter().flat_map(|(path, data)| data.into_iter().map(move |datum| (path.clone(), datum))).collect()
    }

    /// A sentence for each thing that is possible but hardly meant.
    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = self.warnings.clone();
        let drives = |(path, datum): &(String, &Datum)| {
            (path.starts_with("load") || path.starts_with("boundary")) && !datum.is_zero()
        };
        let pushes = |entry: &Boundary| matches!(entry.condition, Condition::Force(force) if force != Vec3::zeros());
        if let Analysis::Modal { .. } = self.analysis {
            if !self.probes.is_empty() {
                doubts.push("Probes give nothing in a modal analysis; the report shows the mode shapes.".into());
            }
        } else if !self.data().iter().any(drives) && !self.boundaries.iter().any(pushes) {
            doubts.push("Every load and prescribed value is zero, so the solution is too.".into());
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
            self.require(is_finite(&bounds.size()) && (0..part.dimension).all(holds), "grid.box", &demand)?;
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
        let flat = |holds, path: &str| self.require(holds, path, "involves z, but the part is a flat sheet");
        for (path, datum) in self.data() {
            flat(!datum.uses_axis(2), &path)?;
        }
        flat(!matches!(self.grid.cells, Some(Cells::PerAxis([_, _, layers])) if layers > 1), "grid.cells")?;
        flat(self.load.gravity.iter().all(|gravity| gravity[2].is_zero()), "load.gravity")?;
        if let Some(mapping) = &self.mapping {
            let [x, y, z] = &mapping.coordinates;
            flat(!x.uses_axis(2) && !y.uses_axis(2) && z.agrees_with(&Datum::formula("z")?), "mapping")?;
        }
        for (index, boundary) in self.boundaries.iter().enumerate() {
            let in_plane = match &boundary.condition {
                Condition::Displacement([None, None, _]) => false,
                Condition::Displacement([_, _, Some(z)]) | Condition::Traction([_, _, z]) => z.is_zero(),
                Condition::Force(force) => force.z == 0.0,
                _ => true,
            };
            flat(in_plane, &self.boundary_path(index))?;
        }
        let mut probes = self.probes.iter().enumerate();
        probes.try_for_each(|(index, probe)| flat(probe.at.z == 0.0, &format!("probe.{index}.at")))
    }
}

fn is_finite(vector: &Vec3) -> bool {
    vector.iter().all(|entry| entry.is_finite())
}
