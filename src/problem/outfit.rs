//! What each body gets from `[material]` and from the `[[body]]` entries that name it.

use std::collections::BTreeSet;

use super::spelling::suggestion;
use super::{BodyEntry, Material, Problem, Properties};
use crate::Result;
use crate::geometry::{Body, Part};

/// The most bodies that a message lists.
const MOST_LISTED: usize = 12;

/// All that one body has of its own.
#[derive(Clone, Debug)]
pub struct Outfit {
    /// The body's number in the file.
    pub number: usize,
    /// Its name there.
    pub name: Option<String>,
    /// What messages call it.
    pub label: String,
    /// Its material, with all that the analysis needs.
    pub material: Material,
    /// The rest of that.
    pub properties: Properties,
    /// The index of the entry that gives it its material, if one does.
    pub material_entry: Option<usize>,
    /// The same for its source or power.
    pub source_entry: Option<usize>,
    /// The same for its preload.
    pub preload_entry: Option<usize>,
}

impl Outfit {
    /// What results call its material: the name of a common one, or else the table that gives it.
    pub fn material_name(&self) -> String {
        let table = || self.material_entry.map_or("[material]".into(), |entry| format!("[[body]] {}", entry + 1));
        self.properties.name.map_or_else(table, String::from)
    }
}

impl Problem {
    /// The indices of the bodies that some numbers or names pick, which stand at a path of the file.
    pub(super) fn pick(&self, part: &Part, choices: &[String], path: &str) -> Result<BTreeSet<usize>> {
        let count = part.faces.iter().map(|face| face.body).max().unwrap_or(0);
        let mut picked = BTreeSet::new();
        for choice in choices {
            let own =
                Vec::from_iter((0..part.bodies.len()).filter(|&body| part.bodies[body].answers_to(choice, count)));
            if own.is_empty() {
                let hint = suggestion(choice, part.bodies.iter().filter_map(|body| body.name.as_deref()));
                let labels: Vec<String> = part.bodies.iter().take(MOST_LISTED).map(Body::label).collect();
                let more = if part.bodies.len() > MOST_LISTED { ", and more that `qfiga info` lists" } else { "" };
                let why = format!("there is no body \"{choice:.60}\"{hint}; the part has {}{more}", labels.join(", "));
                return Err(self.fault(path, &why));
            }
            picked.extend(own);
        }
        Ok(picked)
    }

    /// One for each of a part's bodies.
    pub(super) fn outfits(&self, part: &Part, warnings: &mut Vec<String>) -> Result<Vec<Outfit>> {
        let with_material = self.givers(part, "material", |entry| entry.material.is_some())?;
        let with_source = self.givers(part, "source", |entry| entry.source.is_some() || entry.power.is_some())?;
        let with_preload = self.givers(part, "preload", |entry| entry.preload.is_some())?;
        let materials: Vec<_> = (0..self.body_entries.len()).map(|entry| self.completed(entry, warnings)).collect();
        let common = (self.material.clone(), self.properties.of(&self.material));
        let outfit = |(index, body): (usize, &Body)| {
            let own = with_material[index].and_then(|entry| materials[entry].as_ref());
            let (material, properties) = own.unwrap_or(&common).clone();
            let outfit = Outfit {
                number: body.number,
                name: body.name.clone(),
                label: body.label(),
                material,
                properties,
                material_entry: with_material[index],
                source_entry: with_source[index],
                preload_entry: with_preload[index],
            };
            self.refuse_lacks(&outfit).map(|()| outfit)
        };
        part.bodies.iter().enumerate().map(outfit).collect()
    }

    /// For each body, the one entry that names it and gives something.
    fn givers(&self, part: &Part, what: &str, gives: fn(&BodyEntry) -> bool) -> Result<Vec<Option<usize>>> {
        let mut givers = vec![None; part.bodies.len()];
        for (index, entry) in self.body_entries.iter().enumerate() {
            let path = format!("body.{index}.bodies");
            for body in self.pick(part, &entry.bodies, &path)?.into_iter().filter(|_| gives(entry)) {
                if let Some(earlier) = givers[body].replace(index) {
                    let label = part.bodies[body].label();
                    return Err(
                        self.fault(&path, &format!("{label} has its {what} from [[body]] {} already", earlier + 1))
                    );
                }
            }
        }
        Ok(givers)
    }

    /// An entry's material. Unless it is a named one, `[material]` gives what it leaves out.
    fn completed(&self, entry: usize, warnings: &mut Vec<String>) -> Option<(Material, Properties)> {
        let (own, properties) = self.body_entries[entry].material.clone()?;
        let common = &self.material;
        let shared = self.properties.of(common);
        let properties = Properties { stress_free: properties.stress_free.or(shared.stress_free), ..properties };
        if properties.name.is_some() {
            return Some((own, properties));
        }
        let is_stiffness_own = own.young.is_some() || properties.orthotropic.is_some();
        let is_other = is_stiffness_own || own.diffusivity.is_some();
        let lacks = self.needs(&own, &properties).into_iter().filter(|need| !need.is_met);
        let taken: BTreeSet<String> = lacks.map(|need| format!("`{}`", need.key)).collect();
        if is_other && !taken.is_empty() {
            let keys = Vec::from_iter(taken).join(" and ");
            warnings.push(format!("The material of [[body]] {} takes its {keys} from [material].", entry + 1));
        }
        let properties = Properties {
            name: shared.name.filter(|_| !is_other),
            // The strength of one material says nothing of another.
            strength: properties.strength.or(shared.strength.filter(|_| !is_other)),
            orthotropic: properties.orthotropic.or(shared.orthotropic.filter(|_| !is_stiffness_own)),
            expansion: properties.expansion.or(shared.expansion.filter(|_| own.expansion.is_none())),
            specific_heat: properties.specific_heat.or(shared.specific_heat),
            ..properties
        };
        let material = Material {
            diffusivity: own.diffusivity.or_else(|| common.diffusivity.clone()),
            young: own.young.or(common.young),
            poisson: own.poisson.or(common.poisson),
            density: own.density.or(common.density),
            expansion: own.expansion.or(common.expansion),
        };
        Some((material, properties))
    }

    fn refuse_lacks(&self, outfit: &Outfit) -> Result<()> {
        let needs = self.needs(&outfit.material, &outfit.properties);
        let Some(need) = needs.iter().find(|need| !need.is_met) else { return Ok(()) };
        let lack = format!("`{}` is needed for {}", need.key, need.purpose);
        let label = &outfit.label;
        Err(match outfit.material_entry {
            Some(entry) => self.fault(&format!("body.{entry}.material"), &format!("{lack}, and {label} has none")),
            None if needs.iter().any(|need| need.is_met) => self.fault("material", &format!("{lack}, and {label} has none")),
            None => self.fault("material", &format!("{label} has no material: name it in a [[body]] that has one, or give a [material] for all the rest ({lack})")),
        })
    }
}
