//! What the supports and loads pass to the part, in words and rounded numbers.

use super::digest::{Digest, Line, line};
use super::phrase::Phrase;
use super::text::{give_or_take, ids, number, rounded, share, with_unit};
use super::words::Words;
use crate::post::{Acceleration, EntryResult};

/// The most separate places of an entry that are listed. The JSON has all.
const MOST_PLACES: usize = 24;
/// The digits of forces and moments. The solver leaves the rest to chance.
const FORCE_DIGITS: i32 = 4;

/// One `[[boundary]]` entry, or one of the separate places where it acts, or the headings of them all.
#[derive(Default)]
pub struct Entry {
    /// Its number among those of its case; empty for a place.
    pub number: String,
    /// Its index among all the problem's entries.
    pub listed: usize,
    /// The indices of its faces in the part.
    pub face_indices: Vec<usize>,
    /// Its name and kind, or the point of a place.
    pub condition: String,
    pub faces: String,
    pub area: String,
    /// The heat or force that it passes; empty for modes.
    pub passed: String,
    /// The moment that it passes, if there is any to speak of.
    pub moment: String,
}

impl Digest<'_> {
    pub fn entry_headings(&self) -> Entry {
        let words = Words::of(self.part);
        let passed = match [true, false].map(|scalar| self.problem.kind().solves_for(scalar)) {
            [true, true] => "force or heat",
            [true, false] => "flow into the part",
            _ => "force on the part",
        };
        Entry {
            condition: "condition".into(),
            faces: format!("{}s", words.face),
            area: words.area.name.into(),
            passed: passed.into(),
            moment: "moment about its centroid".into(),
            ..Entry::default()
        }
    }

    /// Each entry, followed by its separate places unless they are too many to read.
    pub fn entries(&self) -> Vec<Entry> {
        let listed = self.problem.entries();
        let mut rows = Vec::new();
        for (index, result) in self.summary.entries.iter().enumerate() {
            let EntryResult { plain, name, .. } = result;
            let error = self.summary.estimates.boundaries.get(index).map(|own| own.heat).filter(|&error| error > 0.0);
            let heat = plain.heat.map(|heat| self.flow(&[heat]) + give_or_take(error));
            let key = listed[result.listed].entry.action.key(self.problem.kind());
            rows.push(Entry {
                number: (index + 1).to_string(),
                listed: result.listed,
                face_indices: result.face_indices.clone(),
                condition: name.as_ref().map_or(key.into(), |name| format!("{name}: {key}")),
                faces: ids(&plain.faces),
                area: Words::of(self.part).area.amount(plain.area),
                passed: heat.or(plain.force.map(|force| self.flow(&force))).unwrap_or_default().to_string(),
                moment: result.moment.map(|moment| self.moment(moment)).unwrap_or_default(),
            });
            rows.extend(result.groups.iter().filter(|_| result.groups.len() <= MOST_PLACES).map(|group| {
                Entry {
                    listed: result.listed,
                    face_indices: result
                        .face_indices
                        .iter()
                        .copied()
                        .filter(|&face| group.faces.contains(&self.part.face_id(face)))
                        .collect(),
                    condition: format!(
                        "at {}",
                        rounded(&group.centroid[..self.part.dimension], self.part.bounds.diagonal(), 4)
                    ),
                    faces: ids(&group.faces),
                    passed: self.flow(&group.force).to_string(),
                    moment: self.moment(group.moment),
                    ..Entry::default()
                }
            }));
        }
        rows
    }

    /// The accelerations, the reaction and the balance.
    pub fn totals(&self) -> Vec<Line> {
        let summary = self.summary;
        let mut lines = Vec::new();
        lines.extend(summary.accelerations.iter().map(|own| self.acceleration(own)));
        lines.extend(summary.reaction.map(|reaction| line("reaction", self.flow(&reaction))));
        if let Some(balance) = &summary.balance {
            let is_stored = !summary.history.is_empty() && summary.reaction.is_none();
            let reacted = if is_stored { " in reaction and storage" } else { " in reaction" };
            let totals = self.flow(&balance.applied) + " applied, " + self.flow(&balance.reacted) + reacted;
            lines.push(line("balance", totals + "; off by " + share(balance.imbalance)));
        }
        lines
    }

    fn acceleration(&self, own: &Acceleration) -> Line {
        let label = if self.summary.accelerations.len() > 1 {
            format!("acceleration of solid {}", own.solid)
        } else {
            "acceleration".into()
        };
        let size = self.part.bounds.diagonal();
        let scale = own.linear.into_iter().chain(own.angular.map(|part| part * size)).map(f64::abs).fold(0.0, f64::max);
        let linear = rounded(&own.linear.map(|part| 1e-3 * part)[..self.part.dimension], 1e-3 * scale, FORCE_DIGITS);
        line(
            label,
            Phrase::whole(linear)
                + " m/s², "
                + Phrase::whole(rounded(&own.angular, scale / size, FORCE_DIGITS))
                + " rad/s²",
        )
    }

    /// The unit of a scalar's flow.
    pub fn flow_unit(&self) -> &'static str {
        if self.problem.kind().has_heat() { "W" } else { "" }
    }

    /// A heat, or a force that is rounded as finely as the largest of all entries.
    fn flow(&self, total: &[f64]) -> Phrase {
        if let [heat] = *total {
            return with_unit(number(heat), self.flow_unit()).into();
        }
        Phrase::whole(rounded(&total[..self.part.dimension], self.force_scale(), FORCE_DIGITS)) + " N"
    }

    /// Nothing, for one that is rounding beside the forces.
    fn moment(&self, moment: [f64; 3]) -> String {
        let scale = self.force_scale() * self.part.bounds.diagonal();
        let parts = if self.part.dimension == 2 { &moment[2..] } else { &moment[..] };
        let text = rounded(parts, scale, FORCE_DIGITS + 1);
        if text.contains(|c: char| ('1'..='9').contains(&c)) { text + " N·mm" } else { String::new() }
    }

    fn force_scale(&self) -> f64 {
        let forces = self.summary.boundaries.iter().filter_map(|entry| entry.force).flatten();
        let forces =
            forces.chain(self.summary.entries.iter().flat_map(|entry| &entry.groups).flat_map(|group| group.force));
        let moments = self.summary.entries.iter().filter_map(|entry| entry.moment).flatten();
        forces.chain(moments.map(|moment| moment / self.part.bounds.diagonal())).map(f64::abs).fold(0.0, f64::max)
    }
}
