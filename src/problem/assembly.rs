//! The contacts that a problem finds on a part.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::pairs::Pairs;
use super::{ContactKind, Joint, Problem};
use crate::geometry::{DisjointSets, Part};
use crate::measure::{Boundaries, Contacts, Pairing};
use crate::{Result, cad};

/// A face is hidden if no more than this share of it is left uncovered, and bare if no more is covered.
const ROUNDING: f64 = 1e-3;
/// The most pairs that a warning names.
const MOST_NAMED: usize = 4;

/// Which bodies touch, and how. Indices are those of [`Part::bodies`].
#[derive(Debug, Default)]
pub struct Assembly {
    /// Where they touch.
    pub contacts: Contacts,
    /// What holds in each of those places.
    pub joints: Vec<Joint>,
    /// A sentence for each repair or doubt.
    pub warnings: Vec<String>,
    /// The pairs whose overlap is deep, and still there.
    pub(super) overlaps: BTreeSet<[usize; 2]>,
    /// The faces that lie wholly in contacts.
    spanned: BTreeSet<usize>,
}

impl Assembly {
    /// Cuts away the overlaps that are flaws of the drawing, and finds the contacts.
    pub fn fitted(problem: &Problem, part: &mut Cow<Part>) -> Result<Self> {
        if !Self::is_needed(problem, part) {
            return Ok(Self::default());
        }
        let pairs = Pairs::new(problem, part)?;
        let boundaries = Boundaries::new(part)?;
        let is_flaw = |bodies: &[usize; 2]| {
            let joint = pairs.joint(*bodies);
            joint.kind != ContactKind::None && !joint.interference
        };
        let mut body_to_tools: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for [a, b] in boundaries.overlaps().into_iter().filter(is_flaw) {
            // The smaller body, such as a screw in its tapped hole, keeps its shape.
            let [host, tool] =
                if boundaries.volumes[a] > (1.0 - 1e-4) * boundaries.volumes[b] { [a, b] } else { [b, a] };
            body_to_tools.entry(host).or_default().push(tool);
        }
        if body_to_tools.is_empty() {
            return Ok(Self::on(&pairs, boundaries, BTreeSet::new(), part));
        }

        let faults = cad::carve(part.to_mut(), &body_to_tools);
        let carved = Boundaries::new(part)?;
        let mut overlaps = BTreeSet::new();
        let mut warnings = Vec::new();
        let label = |body: usize| part.bodies[body].label();
        for (host, why) in &faults {
            let tools = body_to_tools.remove(host).unwrap_or_default();
            let labels = listed(tools.iter().map(|&tool| label(tool)));
            warnings.push(format!(
                "The overlap of {} with {labels} could not be cut away: {why}. It counts for both.",
                label(*host)
            ));
            overlaps.extend(tools.into_iter().map(|tool| [tool.min(*host), tool.max(*host)]));
        }
        let lost = |host: usize| boundaries.volumes[host] - carved.volumes[host];
        body_to_tools.retain(|&host, _| lost(host) > 1e-5 * carved.volumes[host] || is_bedded(part, host));
        let cuts = body_to_tools
            .iter()
            .map(|(&host, tools)| format!("{} out of {}", listed(tools.iter().map(|&tool| label(tool))), label(host)));
        warnings.extend((!body_to_tools.is_empty()).then(|| {
            format!("Bodies overlap in the drawing, so the smaller were cut out of the larger: {}. For a press fit, set `interference = true`.", listed(cuts))
        }));
        let assembly = Self::on(&pairs, carved, overlaps, part);
        Ok(Self { warnings: [warnings, assembly.warnings].concat(), ..assembly })
    }

    /// Finds the contacts of a part as it is.
    pub(super) fn as_drawn(problem: &Problem, part: &Part, overlaps: BTreeSet<[usize; 2]>) -> Result<Self> {
        if !Self::is_needed(problem, part) {
            return Ok(Self::default());
        }
        Ok(Self::on(&Pairs::new(problem, part)?, Boundaries::new(part)?, overlaps, part))
    }

    fn is_needed(problem: &Problem, part: &Part) -> bool {
        !part.is_united && (part.bodies.len() > 1 || !problem.is_plain())
    }

    fn on(pairs: &Pairs, boundaries: Boundaries, overlaps: BTreeSet<[usize; 2]>, part: &Part) -> Self {
        let farthest = pairs.farthest(&boundaries);
        let reach = |boundaries: &Boundaries, bodies| pairs.reach(boundaries, bodies, overlaps.contains(&bodies));
        let contacts = Contacts::find(boundaries, reach, farthest);
        let joints: Vec<Joint> = contacts.list.iter().map(|touch| pairs.joint(touch.solids)).collect();
        let used: BTreeSet<usize> =
            contacts.list.iter().filter_map(|touch| Some(pairs.entry(touch.solids)?.0)).collect();
        let idle = pairs.named.iter().filter(|(entry, _)| !used.contains(entry)).filter_map(|(entry, sides)| {
            let pair = [*sides[0].first()?, *sides[1].last()?];
            let [first, second] = sides.each_ref().map(|side| listed(side.iter().map(|&body| part.bodies[body].label())));
            (pairs.joint(pair).kind != ContactKind::None).then(|| {
                format!("[[contact]] {} has no effect: no face of {first} lies on one of {second}. A larger `gap` reaches further.", entry + 1)
            })
        });
        let mut assembly = Self { warnings: idle.collect(), contacts, joints, overlaps, spanned: BTreeSet::new() };
        let joining =
            assembly.contacts.list.iter().zip(&assembly.joints).filter(|(_, joint)| joint.kind != ContactKind::None);
        [assembly.spanned, _] = assembly.faces_under(part, joining.flat_map(|(touch, _)| &touch.pairings));
        assembly
    }

    /// Whether all of a face lies in contacts.
    pub fn is_spanned(&self, face: usize) -> bool {
        self.spanned.contains(&face)
    }

    /// Whether a point of a contact is shut off from the loads on its faces. One that has yet to close is not.
    pub fn covers(&self, contact: usize, pairing: &Pairing) -> bool {
        let kind = self.joints[contact].kind;
        kind != ContactKind::None && (!kind.opens() || pairing.gap <= self.contacts.boundaries.touch)
    }

    /// The points of all contacts that are so shut off.
    pub fn covered(&self) -> impl Iterator<Item = &Pairing> {
        let all = self.contacts.list.iter().enumerate();
        all.flat_map(move |(contact, touch)| touch.pairings.iter().filter(move |own| self.covers(contact, own)))
    }

    /// The faces that other bodies cover wholly, and those that they cover in part.
    pub(super) fn hidden_faces(&self, part: &Part) -> [BTreeSet<usize>; 2] {
        self.faces_under(part, self.covered())
    }

    fn faces_under<'a>(&self, part: &Part, pairings: impl Iterator<Item = &'a Pairing>) -> [BTreeSet<usize>; 2] {
        let mut face_to_cover: BTreeMap<usize, f64> = BTreeMap::new();
        for pairing in pairings {
            for face in pairing.faces {
                // Across a gap, a curved face is larger than the one that covers it.
                let leeway = part.faces[face].radius.map_or(0.0, |radius| (2.0 * pairing.gap.abs() / radius).min(0.05));
                *face_to_cover.entry(face).or_default() +=
                    pairing.area * (1.0 + leeway) / self.contacts.boundaries.areas[face];
            }
        }
        let covered = face_to_cover.iter().filter(|&(_, &share)| share > ROUNDING).map(|(&face, _)| face);
        covered.partition(|face| face_to_cover[face] > 1.0 - ROUNDING).into()
    }

    /// For each of so many bodies, the first that it hangs together with through the wanted joints.
    pub fn groups(&self, bodies: usize, is_wanted: impl Fn(&Joint) -> bool) -> Vec<usize> {
        let mut sets = DisjointSets::new(bodies);
        for (touch, _) in self.contacts.list.iter().zip(&self.joints).filter(|(_, joint)| is_wanted(joint)) {
            sets.join(touch.solids[0], touch.solids[1]);
        }
        (0..bodies).map(|body| sets.find(body)).collect()
    }

    /// The two bodies of a contact, in the problem's order.
    pub fn between(&self, contact: usize) -> [usize; 2] {
        let [low, high] = self.contacts.list[contact].solids;
        if self.joints[contact].is_reversed { [high, low] } else { [low, high] }
    }
}

/// Whether a body has a face that another has cut into it.
fn is_bedded(part: &Part, body: usize) -> bool {
    part.faces.iter().any(|face| face.whole.is_some() && face.body == part.bodies[body].number)
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MOST_NAMED);
    let named = items.take(MOST_NAMED).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{named} and {more} more") } else { named }
}
