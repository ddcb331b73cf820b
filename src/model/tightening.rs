//! The axis of each bolt, and the stretch of its shank that nothing holds.

use super::{Bolt, Model};
use crate::Result;
use crate::geometry::exact::{Curve, Solid};
use crate::geometry::{Cylinder, Origin, Part, Vec3};
use crate::measure::Triangle;
use crate::problem::{ContactKind, Joint};

/// A free stretch under this share of the held length is none.
const LEAST_FREE: f64 = 0.02;
/// The share of a free stretch that is left at each end, so that what holds those lies clear of the shortening.
const CLEARANCE: f64 = 0.1;

/// A range along the axis in which something keeps a bolt from moving along it.
struct Hold {
    range: [f64; 2],
    is_support: bool,
}

impl Model {
    pub(super) fn find_bolts(&mut self, part: &Part) -> Result<()> {
        let mut clamped = Vec::new();
        for (body, outfit) in self.outfits.iter().enumerate() {
            let Some(entry) = outfit.preload_entry else { continue };
            let refusal = |why: &str| {
                self.fault(&format!("body.{entry}.preload"), &format!("{} cannot be tightened: {why}", outfit.label))
            };
            let axis = self
                .axis(part.solids()[body])
                .ok_or_else(|| refusal("it has no round face or straight edge to give it an axis"))?;
            let mut holds = self.holds(body, &axis);
            holds.sort_by(|a, b| a.range[0].total_cmp(&b.range[0]));
            let whole = [
                holds.first().map_or(0.0, |hold| hold.range[0]),
                holds.iter().map(|hold| hold.range[1]).reduce(f64::max).unwrap_or(0.0),
            ];
            if whole[1] - whole[0] <= 1e-3 * self.assembly.contacts.boundaries.lumps[body].bounds.diagonal() {
                return Err(refusal("it must bear on something at both ends. Check its contacts with `qfiga info`"));
            }
            let free = widest_gap(&holds).filter(|[from, to]| to - from > LEAST_FREE * (whole[1] - whole[0]));
            let is_snug = |(joint, own): (&Joint, &Triangle)| {
                let touches = own.gap <= self.assembly.contacts.boundaries.touch;
                joint.kind == ContactKind::Rough && touches && is_lateral(own, &axis)
            };
            clamped.extend((free.is_none() || self.bearings(body).any(is_snug)).then_some(body));
            let stretch =
                free.map_or(whole, |[from, to]| [from + CLEARANCE * (to - from), to - CLEARANCE * (to - from)]);
            let supports = || holds.iter().filter(|hold| hold.is_support);
            let middle = 0.5 * (stretch[0] + stretch[1]);
            let anchor =
                match (supports().any(|hold| hold.range[0] < middle), supports().any(|hold| hold.range[1] > middle)) {
                    (false, false) => 0.5,
                    (true, true) => return Err(refusal("supports hold both its ends. One must bear on another body")),
                    (is_low, _) => f64::from(!is_low),
                };
            let preload = self.problem.body_entries[entry].preload.unwrap_or_default();
            self.bolts.push(Bolt { body, preload, axis, stretch, anchor });
        }
        self.warnings.extend(clamped.first().map(|&body| {
            let others = if clamped.len() > 1 {
                format!(", as are those of {} more bolts", clamped.len() - 1)
            } else {
                String::new()
            };
            format!(
                "The shank of {} is held by its hole{others}. Its preload is then the mean force along it. A real \
                 shank is free: draw a clearance, or make its contact with the hole \"separating\".",
                self.bodies[body].label
            )
        }));
        Ok(())
    }

    /// That of the largest round face, or else the longest straight edge.
    fn axis(&self, solid: &Solid) -> Option<Vec3> {
        let areas = &self.assembly.contacts.boundaries.areas;
        let round = solid.faces.iter().filter(|_| self.dimension() == 3).filter_map(|face| {
            let Origin::Cad(index) = face.origin else { return None };
            Some(areas[index as usize] * Cylinder::of(face, solid)?.axis)
        });
        let straight = solid.edges.iter().filter(|edge| matches!(edge.curve, Some(Curve::Line { .. })));
        let straight = straight.map(|edge| self.coordinates.flattened(edge.ends[1] - edge.ends[0]));
        let longer = |a: &Vec3, b: &Vec3| a.norm().total_cmp(&b.norm());
        round.max_by(longer).or_else(|| straight.max_by(longer))?.try_normalize(0.0)
    }

    /// The triangles in which a body meets others.
    fn bearings(&self, body: usize) -> impl Iterator<Item = (&Joint, &Triangle)> {
        let contacts = self.assembly.contacts.list.iter().zip(self.joints());
        let own =
            contacts.filter(move |(touch, joint)| touch.solids.contains(&body) && joint.kind != ContactKind::None);
        own.flat_map(|(touch, joint)| touch.triangles.iter().map(move |triangle| (joint, triangle)))
    }

    fn holds(&self, body: usize, axis: &Vec3) -> Vec<Hold> {
        let contacts = &self.assembly.contacts;
        let range = |points: &[Vec3]| {
            points
                .iter()
                .map(|point| axis.dot(point))
                .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [low.min(own), high.max(own)])
        };
        let mut holds = Vec::new();
        for (joint, triangle) in self.bearings(body) {
            // A shank that is pulled gets thinner, and so comes free of most of a rough hole unless it was pressed in.
            let sticks = joint.kind.sticks() && (!joint.kind.opens() || joint.interference && triangle.gap < 0.0);
            if sticks || !is_lateral(triangle, axis) {
                holds.push(Hold { range: range(&triangle.corners), is_support: false });
            }
        }
        for patch in &contacts.boundaries.lumps[body].faces {
            let Some((face, normal)) = patch.cad_face().zip(patch.middle_normal()) else { continue };
            let corners: Vec<Vec3> = patch.curves().iter().map(|curve| patch.patch.point(curve.points[0])).collect();
            if self.restraint(face, &corners[0], &normal).is_ok_and(|data| axis.dot(&(data.restrained() * axis)) > 0.1)
            {
                holds.push(Hold { range: range(&corners), is_support: true });
            }
        }
        holds
    }
}

fn is_lateral(triangle: &Triangle, axis: &Vec3) -> bool {
    let [a, b, c] = triangle.corners;
    let normal = (b - a).cross(&(c - a));
    normal.dot(axis).abs() <= 0.3 * normal.norm()
}

/// The widest range between some ascending holds.
fn widest_gap(holds: &[Hold]) -> Option<[f64; 2]> {
    let mut reached = holds.first()?.range[1];
    let gaps = holds.iter().map(|hold| {
        let gap = [reached, hold.range[0]];
        reached = reached.max(hold.range[1]);
        gap
    });
    gaps.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
}
