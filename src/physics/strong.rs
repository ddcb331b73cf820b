//! Which supports are imposed strongly, by fixing unknowns, and which by Nitsche's method.
//!
//! The knots are open, so on a side of the grid's box only one layer of functions is alive. One of those is fixed if
//! all that it covers of the side is held at one constant by one entry. Any other supported face is left to Nitsche.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Setting;
use super::samples::cad_faces;
use crate::geometry::TrimmedFace;
use crate::problem::Condition;
use crate::space::basis_indices;

/// How far from a side of the box a face that lies in it may be, as a share of a cell.
const FLUSH: f64 = 1e-7;

/// The entry that fixes a coefficient, and its value. `None` stands for a veto.
type Claim = Option<(usize, f64)>;

/// A side of the grid's box: an axis, and whether it is the high one.
type Side = (usize, bool);

/// How the supports are imposed on a space.
#[derive(Clone, Debug, Default)]
pub struct Supports {
    /// The fixed coefficients, ascending: each index, with its entry and its value.
    pub fixed: Vec<(usize, usize, f64)>,
    /// For each element, the entries that it imposes by Nitsche's method.
    pub element_to_weak: Vec<SmallVec<[usize; 2]>>,
}

/// Records a claim; claims that differ cancel.
fn stake(claims: &mut FxHashMap<usize, Claim>, index: usize, claim: Claim) {
    claims.entry(index).and_modify(|known| *known = known.filter(|_| *known == claim)).or_insert(claim);
}

impl Setting<'_> {
    /// Sorts the supports.
    pub fn supports(&self) -> Supports {
        let mut claims: FxHashMap<usize, Claim> = FxHashMap::default();
        let sides: Vec<Side> = self.sides().collect();
        for own in sides.into_par_iter().map(|side| self.claims(side)).collect::<Vec<_>>() {
            for (index, claim) in own.into_iter().filter(|(_, claim)| claim.is_some()) {
                stake(&mut claims, index, claim);
            }
        }
        let elements = (0..self.space.elements.list.len()).into_par_iter();
        let element_to_weak = elements.map(|element| self.weak(element, &claims)).collect();
        let mut fixed: Vec<_> =
            claims.into_iter().filter_map(|(index, claim)| claim.map(|(entry, value)| (index, entry, value))).collect();
        fixed.sort_unstable_by_key(|fixed| fixed.0);
        Supports { fixed, element_to_weak }
    }

    fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        (0..self.equation.dimension).flat_map(|axis| [(axis, false), (axis, true)])
    }

    fn borders(&self, element: usize, (axis, high): Side) -> bool {
        self.space.grid.neighbor(self.element(element).cell, axis, high).is_none()
    }

    fn lies_in(&self, face: &TrimmedFace, (axis, high): Side) -> bool {
        let (plane, slack) = (self.space.grid.bounds.side(axis, high), FLUSH * self.space.grid.step(0)[axis]);
        face.patch.coordinates[axis].range().iter().all(|value| (value - plane).abs() <= slack)
    }

    /// The unknowns that are alive on an element's side.
    fn unknowns(&self, element: usize, (axis, high): Side) -> impl Iterator<Item = usize> {
        let layer = if high { self.space.degree[axis] } else { 0 };
        (self.space.nodes(element).zip(basis_indices(self.space.degree)))
            .filter(move |(_, local)| local[axis] == layer)
            .flat_map(|(node, _)| self.space.node_to_unknowns.row(node as usize))
            .map(|&(unknown, _)| unknown as usize)
    }

    /// If an entry holds a component on a face that is normal to `axis`: the value, if that is a constant.
    fn holds(&self, entry: usize, axis: usize, component: usize) -> Option<Option<f64>> {
        match self.equation.condition(entry) {
            Condition::Value(datum) => Some(datum.constant()),
            Condition::Displacement(components) => components[component].as_ref().map(|datum| datum.constant()),
            Condition::Sliding => (component == axis).then_some(Some(0.0)),
            _ => None,
        }
    }

    fn claims(&self, side: Side) -> FxHashMap<usize, Claim> {
        let (width, mut claims) = (self.equation.components, FxHashMap::default());
        let mut found: Vec<(usize, [Claim; 3])> = Vec::new();
        for element in (0..self.space.elements.list.len()).filter(|&element| self.borders(element, side)) {
            for (face, trimmed) in cad_faces(self.slice, self.element(element)) {
                let claim = |component: usize| {
                    let hold = |&entry: &usize| Some((entry, self.holds(entry, side.0, component)??));
                    self.equation.entries(face).iter().find_map(hold)
                };
                if self.lies_in(trimmed, side) {
                    found.push((element, [0, 1, 2].map(claim)));
                } else if faces_toward(trimmed, side) {
                    // Fixing the side behind this face would hold the face too.
                    found.push((element, [None; 3]));
                }
            }
        }
        if found.iter().any(|(_, claims)| claims.iter().any(Option::is_some)) {
            for (element, own) in found {
                for unknown in self.unknowns(element, side) {
                    (0..width).for_each(|component| stake(&mut claims, unknown * width + component, own[component]));
                }
            }
        }
        claims
    }

    fn weak(&self, element: usize, claims: &FxHashMap<usize, Claim>) -> SmallVec<[usize; 2]> {
        let (width, mut weak) = (self.equation.components, SmallVec::new());
        for (face, trimmed) in cad_faces(self.slice, self.element(element)) {
            for &entry in self.equation.entries(face) {
                let is_fixed = |index| matches!(claims.get(&index), Some(Some((owner, _))) if *owner == entry);
                let is_strong = |side: Side| {
                    let mut held = (0..width).filter(|&component| self.holds(entry, side.0, component).is_some());
                    held.all(|component| {
                        self.unknowns(element, side).all(|unknown| is_fixed(unknown * width + component))
                    })
                };
                let mut sides = self.sides().filter(|&side| self.borders(element, side) && self.lies_in(trimmed, side));
                if self.equation.condition(entry).is_support() && !weak.contains(&entry) && !sides.any(is_strong) {
                    weak.push(entry);
                }
            }
        }
        weak
    }
}

fn faces_toward(face: &TrimmedFace, (axis, high): Side) -> bool {
    let [low_corner, high_corner] = face.window();
    let [_, by_u, by_v] = face.patch.jet(0.5 * (low_corner + high_corner));
    let normal = by_u.cross(&by_v);
    (if high { normal[axis] } else { -normal[axis] }) > 0.5 * normal.norm()
}
