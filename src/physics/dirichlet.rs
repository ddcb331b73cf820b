//! Which Dirichlet conditions are imposed strongly, by fixing unknowns, and which weakly, by Nitsche's method.
//!
//! The knots are open, so on a side of the grid's box only one layer of functions is alive. One of those is fixed if
//! all that it covers of the side is held at one constant by one term. Any other supported face is left to Nitsche.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Domain;
use crate::geometry::TrimmedFace;
use crate::model::{Held, Role};
use crate::ranks;
use crate::space::basis_indices;

/// How far from a side of the box a face that lies in it may be, as a share of a cell.
const FLUSH: f64 = 1e-7;

/// How the supports are imposed on a space.
#[derive(Clone, Debug, Default)]
pub struct Supports {
    /// The fixed coefficients, by ascending row.
    pub fixed: Vec<Fixed>,
    /// For each element, the terms that it imposes by Nitsche's method.
    pub element_to_weak: Vec<SmallVec<[usize; 2]>>,
}

/// A coefficient that a support fixes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fixed {
    /// Its row in the system.
    pub row: usize,
    /// The index of the term.
    pub term: usize,
    /// Its value in the load cases where that term acts.
    pub value: f64,
}

/// The term that would fix a coefficient, and the value. `None` stands for a veto.
type Claim = Option<(usize, f64)>;

/// The claim on each row that has any.
type Claims = FxHashMap<usize, Claim>;

/// A side of the grid's box.
#[derive(Clone, Copy)]
struct Side {
    axis: usize,
    high: bool,
}

impl Supports {
    /// Sorts the supports of a domain into strong and weak ones.
    pub fn new(domain: &Domain) -> Self {
        let sides: Vec<Side> = sides(domain).collect();
        let mut side_to_claims: Vec<Claims> = sides.par_iter().map(|&side| claims_on(domain, side)).collect();
        for (&side, claims) in sides.iter().zip(&mut side_to_claims).filter(|_| ranks::is_job()) {
            *claims = agreed(domain, side, claims);
        }
        let mut claims = Claims::default();
        for (row, claim) in side_to_claims.into_iter().flatten().filter(|(_, claim)| claim.is_some()) {
            stake(&mut claims, row, claim);
        }
        let elements = (0..domain.element_count()).into_par_iter();
        let element_to_weak = elements.map(|element| weak_terms(domain, element, &claims)).collect();
        let granted = |(row, claim): (usize, Claim)| claim.map(|(term, value)| Fixed { row, term, value });
        let mut fixed: Vec<Fixed> = claims.into_iter().filter_map(granted).collect();
        fixed.sort_unstable_by_key(|fixed| fixed.row);
        Self { fixed, element_to_weak }
    }
}

/// Records a claim. Claims that differ cancel.
fn stake(claims: &mut Claims, row: usize, claim: Claim) {
    claims.entry(row).and_modify(|known| *known = known.filter(|_| *known == claim)).or_insert(claim);
}

fn sides(domain: &Domain) -> impl Iterator<Item = Side> + use<> {
    (0..domain.model().dimension()).flat_map(|axis| [false, true].map(|high| Side { axis, high }))
}

/// The claims of the faces along one side.
fn claims_on(domain: &Domain, side: Side) -> Claims {
    let model = domain.model();
    let components = domain.components();
    let mut found: Vec<(usize, [Claim; 3])> = Vec::new();
    for element in (0..domain.element_count()).filter(|&element| side.borders(domain, element)) {
        for (face, piece) in domain.site(element).faces() {
            let claim = |component: usize| {
                model.terms_on(face).iter().find_map(|&term| match model.condition(term).held(side.axis, component) {
                    Held::At(value) => Some((term, value)),
                    Held::Free | Held::Varying => None,
                })
            };
            if side.holds(domain, piece) {
                found.push((element, [0, 1, 2].map(claim)));
            } else if side.is_faced_by(piece) {
                // Fixing the side behind this face would hold the face too.
                found.push((element, [None; 3]));
            }
        }
    }
    let mut claims = Claims::default();
    if ranks::is_job() || found.iter().any(|(_, own)| own.iter().any(Option::is_some)) {
        for (element, own) in found {
            for unknown in side.unknowns(domain, element) {
                (0..components).for_each(|k| stake(&mut claims, unknown * components + k, own[k]));
            }
        }
    }
    claims
}

/// The claims of one side that hold against those of all ranks.
fn agreed(domain: &Domain, side: Side, claims: &Claims) -> Claims {
    if !ranks::any(claims.values().any(Option::is_some)) {
        return Claims::default();
    }
    // The highest and, negated, the lowest term that is claimed, with −1 for a veto.
    let mut ends = vec![[f64::NEG_INFINITY; 2]; domain.space.unknowns * domain.components()];
    for (&row, claim) in claims {
        let term = claim.map_or(-1.0, |(term, _)| term as f64);
        ends[row] = [term, -term];
    }
    domain.space.copies.raise(ends.as_flattened_mut());
    let granted = |(row, [high, low]): (usize, [f64; 2])| {
        let term = (high >= 0.0 && high == -low).then_some(high as usize)?;
        let Held::At(value) = domain.model().condition(term).held(side.axis, row % domain.components()) else {
            return None;
        };
        Some((row, Some((term, value))))
    };
    ends.into_iter().enumerate().filter_map(granted).collect()
}

/// The supports on an element's faces that the granted claims do not impose.
fn weak_terms(domain: &Domain, element: usize, claims: &Claims) -> SmallVec<[usize; 2]> {
    let model = domain.model();
    let components = domain.components();
    let mut weak = SmallVec::new();
    for (face, piece) in domain.site(element).faces() {
        for &term in model.terms_on(face) {
            let condition = model.condition(term);
            let is_fixed = |row: usize| matches!(claims.get(&row), Some(Some((owner, _))) if *owner == term);
            let is_strong = |side: Side| {
                let mut held = (0..components).filter(|&k| condition.held(side.axis, k) != Held::Free);
                held.all(|k| side.unknowns(domain, element).all(|unknown| is_fixed(unknown * components + k)))
            };
            let mut own_sides = sides(domain).filter(|side| side.borders(domain, element) && side.holds(domain, piece));
            if condition.role() == Role::Dirichlet && !weak.contains(&term) && !own_sides.any(is_strong) {
                weak.push(term);
            }
        }
    }
    weak
}

impl Side {
    /// Whether an element's cell lies along it.
    fn borders(self, domain: &Domain, element: usize) -> bool {
        domain.space.grid.neighbor(domain.site(element).element.cell, self.axis, self.high).is_none()
    }

    /// Whether a piece of a face lies in it.
    fn holds(self, domain: &Domain, piece: &TrimmedFace) -> bool {
        let grid = &domain.space.grid;
        let plane = grid.bounds.side(self.axis, self.high);
        let slack = FLUSH * grid.step(0)[self.axis];
        piece.patch.coordinates[self.axis].range().iter().all(|value| (value - plane).abs() <= slack)
    }

    /// Whether the normal in the middle of a piece points at it, to within 60°.
    fn is_faced_by(self, piece: &TrimmedFace) -> bool {
        let [low, high] = piece.window();
        let [_, by_u, by_v] = piece.patch.jet(0.5 * (low + high));
        let normal = by_u.cross(&by_v);
        let outward = if self.high { normal[self.axis] } else { -normal[self.axis] };
        outward > 0.5 * normal.norm()
    }

    /// The unknowns of an element that are alive on it.
    fn unknowns(self, domain: &Domain, element: usize) -> impl Iterator<Item = usize> {
        let space = &domain.space;
        let outermost = if self.high { space.degree[self.axis] } else { 0 };
        (space.nodes(element).zip(basis_indices(space.degree)))
            .filter(move |(_, local)| local[self.axis] == outermost)
            .flat_map(|(node, _)| space.node_to_unknowns.row(node as usize))
            .map(|&(unknown, _)| unknown as usize)
    }
}
