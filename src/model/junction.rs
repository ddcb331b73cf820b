//! The bodies that meet at a point of an edge, found by walking around it.

use std::f64::consts::{PI, TAU};

use super::exponents::{Bond, Exponents, Fan, Wedge};
use super::sides::Side;
use super::wedge::{Flank, LEEWAY, displacement_jumps, pressure_jump, shear_jumps};
use super::{LoadCase, Model};
use crate::geometry::Vec3;
use crate::geometry::exact::Edge;
use crate::problem::ContactKind;

/// The most wedges around an edge.
const MOST_WEDGES: usize = 8;
/// How far from the edge its faces are looked at, as shares of the margin and of the body's size. The lesser counts.
const OFFSETS: [f64; 2] = [0.02, 2e-3];
/// A contact that has yet to close counts where its gap is under this multiple of its least.
const FIRST_TO_CLOSE: f64 = 1.5;
/// The strength of a stress that grows as a logarithm, or depends on the direction from which the edge is approached.
const MILD: f64 = 0.1;

/// The bodies around a point of an edge.
pub(super) struct Junction {
    /// Each with its angle.
    wedges: Vec<(usize, f64)>,
    bonds: Vec<Bond>,
    /// The faces at both ends, unless the bodies go all round.
    ends: Option<[Rib; 2]>,
    /// Whether no earlier body has an edge there, and so lists it.
    pub is_ours: bool,
    /// Whether any of the contacts may open.
    pub opens: bool,
}

/// A face that starts at the edge.
#[derive(Clone, Copy)]
struct Rib {
    face: usize,
    /// Where it meets the edge.
    point: Vec3,
    normal: Vec3,
    /// The unit vector along it, away from the edge.
    inward: Vec3,
}

impl Model {
    /// Whether a face touches another body anywhere.
    pub fn has_contact(&self, face: usize) -> bool {
        !self.is_united && self.assembly.contacts.reach_of(face).is_some()
    }

    /// What meets a body at a parameter of one of its edges, if anything does.
    pub(super) fn junction(&self, body: usize, edge: &Edge, sides: [Side; 2], t: f64, margin: f64) -> Option<Junction> {
        if !sides.iter().any(|side| self.has_contact(side.index)) {
            return None;
        }
        let point = edge.curve.as_ref()?.point(t);
        let flanks = self.flanks(&LoadCase::default(), edge, sides, t)?;
        let [first, last] =
            [0, 1].map(|k| Rib { face: sides[k].index, point, normal: flanks[k].normal, inward: flanks[k].inward });
        let boundaries = &self.assembly.contacts.boundaries;
        let offset = (OFFSETS[0] * margin)
            .min(OFFSETS[1] * boundaries.lumps[body].bounds.diagonal())
            .max(2.0 * boundaries.touch);

        let mut junction = Junction {
            wedges: vec![(body, angle(&first, &last.inward))],
            bonds: Vec::new(),
            ends: None,
            is_ours: true,
            opens: false,
        };
        if let Some(end) = self.walk(&mut junction, body, last, offset) {
            junction.wedges.reverse();
            junction.bonds.reverse();
            junction.ends = Some([end, self.walk(&mut junction, body, first, offset)?]);
        }
        (!junction.bonds.is_empty()).then_some(junction)
    }

    /// Adds the wedges beyond a face. Gives the face at which they end, unless they come round to the body `home`.
    fn walk(&self, junction: &mut Junction, home: usize, mut rib: Rib, offset: f64) -> Option<Rib> {
        let contacts = &self.assembly.contacts;
        let boundaries = &contacts.boundaries;
        while junction.wedges.len() < MOST_WEDGES {
            let Some((contact, across)) = contacts.across(rib.face, &(rib.point + offset * rib.inward), &rib.normal)
            else {
                break;
            };
            let kind = self.joints()[contact].kind;
            let is_late = across.distance > FIRST_TO_CLOSE * contacts.list[contact].gap.max(0.0) + offset;
            if kind == ContactKind::None || kind.opens() && is_late {
                break;
            }
            junction.opens |= kind.opens();
            junction.bonds.push([kind.sticks(), true, kind.sticks()]);
            if across.solid == home {
                return None;
            }
            let point = rib.point + across.distance * rib.normal;
            let entry = Rib { face: across.face, point, normal: -rib.normal, inward: rib.inward };
            let beyond = point - offset * rib.inward;
            let goes_on =
                !boundaries.crossings(&beyond, &rib.normal, [-offset, offset], |face| face == across.face).is_empty();
            let is_neighbor = |face: usize| face != across.face && boundaries.solid_of(face) == across.solid;
            rib = match (!goes_on).then(|| boundaries.nearest(&point, 3.0 * offset, is_neighbor)).flatten() {
                Some((face, _, normal)) => {
                    junction.is_ours &= home <= across.solid;
                    let inward =
                        normal.cross(&entry.normal.cross(&entry.inward)).try_normalize(0.0).unwrap_or(entry.normal);
                    Rib { face, point, normal, inward }
                }
                None => Rib { inward: -entry.inward, ..entry },
            };
            junction.wedges.push((across.solid, angle(&entry, &rib.inward)));
        }
        Some(rib)
    }
}

impl Junction {
    /// The distinct bodies, ascending.
    pub fn bodies(&self) -> Vec<usize> {
        Vec::from_iter(std::collections::BTreeSet::from_iter(self.wedges.iter().map(|&(body, _)| body)))
    }

    /// About 1 − λ, up to a half, if the stress is singular in any load case.
    pub fn strength(&self, model: &Model, exponents: &Exponents) -> Option<f64> {
        let wedge = |&(body, angle): &(usize, f64)| {
            let law = &model.bodies[body].material.law;
            let poisson = law.poisson()?;
            let in_plane_strain = if model.dimension() == 2 { poisson / (1.0 + poisson) } else { poisson };
            Some(Wedge::new(angle, 0.5 * law.young()? / (1.0 + poisson), in_plane_strain))
        };
        let flanks = |case: &LoadCase| {
            let flank = |rib: Rib| {
                Some(Flank {
                    normal: rib.normal,
                    inward: rib.inward,
                    data: model.face_data(case, rib.face, &rib.point, &rib.normal).ok()?,
                })
            };
            let [first, last] = self.ends?.map(flank);
            Some([first?, last?])
        };
        let held = |flank: Flank| {
            [flank.inward, flank.normal, flank.inward.cross(&flank.normal)].map(|direction| flank.holds(&direction))
        };
        let ends = if self.ends.is_some() { Some(flanks(&LoadCase::default())?.map(held)) } else { None };
        let wedges = self.wedges.iter().map(wedge).collect::<Option<_>>()?;
        let of_fan =
            exponents.strength(Fan { wedges, bonds: self.bonds.clone(), ends, is_solid: model.dimension() == 3 });

        let is_bonded = self.bonds.iter().all(|bond| bond[0]);
        let is_flat = (self.wedges.iter().map(|&(_, angle)| angle).sum::<f64>() - PI).abs() < LEEWAY;
        let expansion =
            |body: usize| model.bodies[body].material.expansion * model.bodies[body].material.expansion_pattern;
        let expands_unevenly = self.wedges.windows(2).any(|pair| expansion(pair[0].0) != expansion(pair[1].0));
        let is_mirrored = is_flat && ends.is_some_and(|ends| ends.iter().all(|end| end[1] && !end[0]));
        let is_smooth_inside = ends.is_none() && self.wedges.iter().all(|&(_, angle)| (angle - PI).abs() < LEEWAY);
        let in_case = |case: &LoadCase| {
            let flanks = flanks(case).filter(|_| is_bonded);
            if flanks.is_some_and(|[a, b]| displacement_jumps(&a, &b)) {
                return Some(0.5);
            }
            let load_jumps =
                flanks.is_some_and(|[a, b]| is_flat && (shear_jumps(&a, &b) || pressure_jump([a, b]) > 0.0));
            let strain_jumps =
                case.heating.is_some() && expands_unevenly && is_bonded && !is_mirrored && !is_smooth_inside;
            (load_jumps || strain_jumps).then_some(MILD)
        };
        model.cases.iter().filter_map(in_case).chain(of_fan).reduce(f64::max)
    }
}

/// The angle through the material from a face to some direction.
fn angle(from: &Rib, to: &Vec3) -> f64 {
    (-from.normal.dot(to)).atan2(from.inward.dot(to)).rem_euclid(TAU)
}
