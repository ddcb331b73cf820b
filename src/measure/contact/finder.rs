//! The contacts of a part's solids. They follow from the faces alone, never from a grid.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::overlay::Overlay;
use super::pairing::{Pair, Seating};
use super::polygons::Trapezoid;
use super::{Boundaries, Crossing, Pairing, PatchEntry, Reach, Sweep};
use crate::geometry::{TrimmedFace, Vec2, Vec3};

/// The degree of the polynomials that the rule of a whole contact integrates.
const DEGREE: usize = 6;
/// Into how many parts an overlay is divided each way, unless its faces are flat and parallel.
const PARTS: f64 = 12.0;
/// Faces that only graze each other have less than this share of what may be within reach truly so.
const SEATED: f64 = 0.3;
/// By so many slacks the fitted faces may be out of reach, so that grazing shows.
const LEEWAY: f64 = 10.0;

/// All contacts between the solids of a part.
#[derive(Debug, Default)]
pub struct Contacts {
    /// The solids' faces.
    pub boundaries: Boundaries,
    /// One for each pair of solids that touch, ascending.
    pub list: Vec<Touch>,
    /// For two faces that touch, the index of their contact.
    mates: FxHashMap<[usize; 2], (usize, Seating)>,
    /// For each face, the farthest that any of its contacts reaches.
    face_to_reach: FxHashMap<usize, f64>,
}

/// Where two solids touch.
#[derive(Clone, Debug)]
pub struct Touch {
    /// Their ascending indices.
    pub solids: [usize; 2],
    /// How far it was sought.
    pub reach: Reach,
    /// The least distance; negative in an overlap.
    pub gap: f64,
    /// A quadrature rule.
    pub pairings: Vec<Pairing>,
    /// A picture of it.
    pub triangles: Vec<Triangle>,
}

/// A flat piece of a contact, on the first solid.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    /// Its corners.
    pub corners: [Vec3; 3],
    /// The distance near its middle.
    pub gap: f64,
}

/// What two patches have in common.
struct Share {
    pairings: Vec<Pairing>,
    triangles: Vec<Triangle>,
    gap: f64,
    /// The area that the fitted faces put within reach.
    near_area: f64,
    seating: Seating,
}

impl Touch {
    /// The area within reach.
    pub fn area(&self) -> f64 {
        self.pairings.iter().map(|own| own.area).sum()
    }

    /// The centroid of that.
    pub fn centroid(&self) -> Vec3 {
        self.pairings.iter().map(|own| 0.5 * own.area * (own.points[0] + own.points[1])).sum::<Vec3>() / self.area()
    }
}

impl Contacts {
    /// Finds them, given the reach between any two ascending solids, and a bound on all reaches.
    pub fn find(
        boundaries: Boundaries,
        reach: impl Fn(&Boundaries, [usize; 2]) -> Reach + Sync,
        farthest: f64,
    ) -> Self {
        let entries: Vec<&PatchEntry> = boundaries.patches.iter().collect();
        let of_patch = |entry: &&PatchEntry| {
            crate::interrupt::check();
            let own = boundaries.patch(entry);
            let distance = farthest + LEEWAY * boundaries.slack(entry.data[0]);
            let near = boundaries.patches.locate_with_selection_function(Sweep::of(own, distance));
            let shares = near.filter(|other| other.data[0] > entry.data[0]).filter_map(|other| {
                let solids = [entry.data[0], other.data[0]];
                let patches = [own, boundaries.patch(other)];
                let faces = [own.cad_face()?, patches[1].cad_face()?];
                let slack = LEEWAY * boundaries.slack(solids[0]).max(boundaries.slack(solids[1]));
                let pair = Pair { boundaries: &boundaries, faces, reach: reach(&boundaries, solids), slack };
                Some(((solids, faces, [entry.data[1], other.data[1]]), share(&pair, patches)?))
            });
            shares.collect::<Vec<_>>()
        };
        let shares: BTreeMap<_, Share> = entries.par_iter().flat_map_iter(of_patch).collect();
        let shares = Vec::from_iter(shares);

        let mut contacts = Self { boundaries, ..Self::default() };
        for mate in shares.chunk_by(|a, b| a.0.1 == b.0.1) {
            let (solids, faces, _) = mate[0].0;
            contacts.add(
                solids,
                faces,
                reach(&contacts.boundaries, solids),
                &Vec::from_iter(mate.iter().map(|(_, share)| share)),
            );
        }
        contacts
    }

    fn add(&mut self, solids: [usize; 2], faces: [usize; 2], reach: Reach, shares: &[&Share]) {
        let area: f64 = shares.iter().flat_map(|own| &own.pairings).map(|own| own.area).sum();
        let near_area: f64 = shares.iter().map(|own| own.near_area).sum();
        let least = self.boundaries.touch * self.boundaries.areas[faces[0]].min(self.boundaries.areas[faces[1]]).sqrt();
        let seating = Seating {
            is_even: shares.iter().all(|own| own.seating.is_even),
            is_clear: shares.iter().all(|own| own.seating.is_clear),
        };
        if area <= least || !reach.is_loose && seating.is_clear && area < SEATED * near_area {
            return;
        }
        if self.list.last().is_none_or(|last| last.solids != solids) {
            self.list.push(Touch { solids, reach, gap: f64::INFINITY, pairings: Vec::new(), triangles: Vec::new() });
        }
        let index = self.list.len() - 1;
        let touch = &mut self.list[index];
        for share in shares.iter().filter(|own| !own.pairings.is_empty()) {
            touch.gap = touch.gap.min(if share.gap.abs() < 1e-4 * self.boundaries.touch { 0.0 } else { share.gap });
            touch.pairings.extend(&share.pairings);
            touch.triangles.extend(&share.triangles);
        }
        self.mates.insert(faces, (index, seating));
        for face in faces {
            let known = self.face_to_reach.entry(face).or_default();
            *known = known.max(reach.distance());
        }
    }

    /// How far the contacts of a face reach, if it has any.
    pub fn reach_of(&self, face: usize) -> Option<f64> {
        self.face_to_reach.get(&face).copied()
    }

    /// The index of the contact between two faces, of which the first is on the lower solid.
    pub fn between(&self, faces: [usize; 2]) -> Option<usize> {
        self.mates.get(&faces).map(|&(contact, _)| contact)
    }

    /// A rule for polynomials of some degree on what two pieces of such faces share. They are fitted to within `slack`.
    pub fn pairings(&self, pieces: [&TrimmedFace; 2], degree: usize, slack: f64) -> Vec<Pairing> {
        let [Some(first), Some(second)] = pieces.map(TrimmedFace::cad_face) else { return Vec::new() };
        let Some(&(contact, seating)) = self.mates.get(&[first, second]) else { return Vec::new() };
        let Some(overlay) = Overlay::new(pieces) else { return Vec::new() };
        let reach = self.list[contact].reach;
        let slack = slack + self.boundaries.touch;
        let pair = Pair { boundaries: &self.boundaries, faces: [first, second], reach, slack };
        let order = degree / 2 + 1 + usize::from(overlay.is_curved());
        let points = overlay.trapezoids.iter().flat_map(|own| own.rule(order, overlay.size));
        let (mut pairings, _) = pair.rule(&overlay, points, degree);
        pairings.retain(|own| {
            (seating.is_even || reach.holds(own.gap, 0.0)) && (seating.is_clear || !pair.is_shadowed(own))
        });
        pairings
    }

    /// The face that lies across from a point of one, which has this outward normal, with the index of their contact.
    pub fn across(&self, face: usize, point: &Vec3, normal: &Vec3) -> Option<(usize, Crossing)> {
        let solid = self.boundaries.solid_of(face);
        let contact = |other: usize| self.between([face, other]).or_else(|| self.between([other, face]));
        let far = self.reach_of(face)? + self.boundaries.slack(solid) + 1e-4 * self.boundaries.size;
        let crossings = self.boundaries.crossings(point, normal, [-far, far], |other| contact(other).is_some());
        let within = crossings.into_iter().filter_map(|own| {
            let contact = contact(own.face)?;
            let reach = &self.list[contact].reach;
            let slack = self.boundaries.slack(solid).max(self.boundaries.slack(own.solid));
            (reach.holds(own.distance, slack) && -own.normal.dot(normal) > reach.alignment()).then_some((contact, own))
        });
        within.min_by(|a, b| a.1.distance.abs().total_cmp(&b.1.distance.abs()))
    }
}

fn share(pair: &Pair, patches: [&TrimmedFace; 2]) -> Option<Share> {
    let facing = -patches[0].middle_normal()?.dot(&patches[1].middle_normal()?);
    let are_flat = patches.iter().all(|own| own.patch.is_affine());
    let [first, second] = patches.map(TrimmedFace::hull);
    let apart = (first.min - second.max).sup(&(second.min - first.max)).max();
    if apart > pair.reach.distance() + pair.slack || facing < if are_flat { pair.reach.alignment() } else { -0.5 } {
        return None;
    }
    let overlay = Overlay::new(patches)?;
    let step = if are_flat && facing > 1.0 - 1e-12 { f64::INFINITY } else { overlay.size / PARTS };
    let tiles: Vec<Trapezoid> = overlay.trapezoids.iter().flat_map(|own| own.divided(step)).collect();
    let points = tiles.iter().flat_map(|own| own.rule(DEGREE / 2 + 1, overlay.size));
    let (mut pairings, is_whole) = pair.rule(&overlay, points, DEGREE);
    let near_area = pairings.iter().map(|own| own.area).sum();
    let near_count = pairings.len();
    pairings.retain(|own| pair.reach.holds(own.gap, 0.0));
    let count = pairings.len();
    pairings.retain(|own| !pair.is_shadowed(own));

    let seating = Seating { is_even: is_whole && count == near_count, is_clear: pairings.len() == count };
    let shown = tiles.iter().filter_map(|tile| {
        let middle = pair.exact(&pair.sight(&overlay, tile.at(0.5, 0.5))?, 0.0);
        let is_within = pair.reach.holds(middle.gap, 0.0) && (seating.is_clear || !pair.is_shadowed(&middle));
        let corner = |across: f64, up: f64| Some(overlay.sight(tile.at(across, up))?.points[0]);
        let [a, b, c, d] = [corner(0.0, 0.0)?, corner(1.0, 0.0)?, corner(1.0, 1.0)?, corner(0.0, 1.0)?];
        is_within.then_some([[a, b, c], [a, c, d]].map(|corners| Triangle { corners, gap: middle.gap }))
    });
    let gap = pairings.iter().map(|own| own.gap).fold(least_gap(pair, &overlay, &tiles), f64::min);
    (near_count > 0).then(|| Share { triangles: shown.flatten().collect(), pairings, gap, near_area, seating })
}

/// Goes down from the middle of the best tile, within that tile.
fn least_gap(pair: &Pair, overlay: &Overlay, tiles: &[Trapezoid]) -> f64 {
    let gap = |tile: &Trapezoid, at: Vec2| {
        let pairing = pair.sight(overlay, tile.at(at.x, at.y)).map(|sight| pair.exact(&sight, 0.0));
        pairing.map(|own| own.gap).filter(|&gap| pair.reach.holds(gap, 0.0)).unwrap_or(f64::INFINITY)
    };
    let mut at = Vec2::repeat(0.5);
    let middles = tiles.iter().map(|tile| (tile, gap(tile, at)));
    let Some((tile, mut least)) = middles.min_by(|a, b| a.1.total_cmp(&b.1)) else { return f64::INFINITY };
    for halvings in 1..16 {
        for direction in [Vec2::x(), -Vec2::x(), Vec2::y(), -Vec2::y()] {
            let trial = (at + 0.5f64.powi(halvings) * direction).map(|share| share.clamp(0.0, 1.0));
            let own = gap(tile, trial);
            if own < least {
                least = own;
                at = trial;
            }
        }
    }
    least
}
