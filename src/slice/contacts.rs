//! Which pieces touch across the sides of their cells.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Contact, Piece};
use crate::geometry::{Aabb, Cell, Grid, Origin, TrimmedFace, Vec2, Vec3};

/// The contacts among pieces sorted by cell, but for those between two whose ids are both below `new`. Two copies of
/// one cap differ by no more than `margin`.
pub fn contacts(grid: &Grid, pieces: &[Piece], new: u64, margin: f64) -> Vec<Contact> {
    let mut cell_to_pieces: FxHashMap<Cell, Range<usize>> = FxHashMap::default();
    cell_to_pieces.reserve(pieces.len());
    for (index, piece) in pieces.iter().enumerate() {
        cell_to_pieces.entry(piece.cell).or_insert(index..index).end = index + 1;
    }
    let across = |index: usize, axis: usize, high: bool, found: &mut Vec<Contact>| {
        let piece = &pieces[index];
        let Some(beside) = grid.neighbor(piece.cell, axis, high).filter(|_| is_open(piece, axis, high)) else { return };
        // Finer neighbors are left to find this piece from their side.
        let leaf = (0..=beside.level).rev().find_map(|level| cell_to_pieces.get(&beside.ancestor(level)));
        for other in leaf.cloned().unwrap_or(0..0) {
            let neighbor = &pieces[other];
            let seen_from_there = !high && neighbor.cell.level == piece.cell.level;
            let is_known = piece.id.max(neighbor.id) < new;
            if !seen_from_there
                && !is_known
                && neighbor.solid == piece.solid
                && touch(grid, [piece, neighbor], axis, high, margin)
            {
                let pair = if high { [index, other] } else { [other, index] };
                found.push(Contact { pieces: pair.map(|i| i as u32), axis: axis as u8 });
            }
        }
    };
    let around = |index: usize| {
        crate::interrupt::check();
        let mut found = Vec::new();
        (0..2 * grid.dimension).for_each(|side| across(index, side / 2, side % 2 == 1, &mut found));
        found
    };
    (0..pieces.len()).into_par_iter().with_min_len(64).flat_map_iter(around).collect()
}

fn caps(piece: &Piece, axis: usize, high: bool) -> impl Iterator<Item = &TrimmedFace> {
    let side = Origin::Cap { axis: axis as u8, high };
    piece.lump.iter().flat_map(|lump| &lump.faces).filter(move |face| face.origin == side)
}

/// Whether any material of a piece goes on through a side of its cell.
fn is_open(piece: &Piece, axis: usize, high: bool) -> bool {
    piece.lump.is_none() || caps(piece, axis, high).next().is_some()
}

/// Whether the first piece's caps on a side meet the second's, whose cell is no smaller.
fn touch(grid: &Grid, [piece, neighbor]: [&Piece; 2], axis: usize, high: bool, margin: f64) -> bool {
    if !is_open(neighbor, axis, !high) {
        return false;
    }
    if neighbor.lump.is_none() {
        return true;
    }
    if piece.lump.is_none() {
        // The side of a larger cell may border on several lumps, of which only one lies against this side.
        let middle = grid.cell_bounds(piece.cell).center();
        return piece.cell.level == neighbor.cell.level || caps(neighbor, axis, !high).any(|cap| holds(cap, &middle));
    }
    let [ours, theirs] = [(piece, high), (neighbor, !high)].map(|(of, high)| caps(of, axis, high).collect::<Vec<_>>());
    let meet = |a: &TrimmedFace, b: &TrimmedFace| {
        let reach = b.hull().widened(margin);
        let is_near = |point: &Vec3| reach.distance(point) == 0.0 && b.closest(point).distance <= margin;
        landmarks(a).any(|point| is_near(&point))
    };
    let alike = |a: &TrimmedFace, b: &TrimmedFace| {
        let ours = corners(a);
        let theirs = corners(b);
        let same_box = |a: Aabb, b: Aabb| a.widened(margin).encloses(&b) && b.widened(margin).encloses(&a);
        same_box(a.hull(), b.hull()) && ours.iter().all(|p| theirs.iter().any(|q| (p - q).amax() <= margin))
    };
    let any =
        |test: &dyn Fn(&TrimmedFace, &TrimmedFace) -> bool| ours.iter().any(|a| theirs.iter().any(|b| test(a, b)));
    any(&|a, b| alike(a, b) || landmarks(a).any(|point| holds(b, &point))) || any(&|a, b| meet(a, b) || meet(b, a))
}

/// Whether a cap holds a point of its plane. It is much quicker than finding the distance.
fn holds(cap: &TrimmedFace, point: &Vec3) -> bool {
    let [origin, by_u, by_v] = cap.patch.jet(Vec2::zeros());
    let parameter = |along: Vec3| (point - origin).dot(&along) / along.norm_squared();
    cap.patch.is_affine() && by_u.dot(&by_v) == 0.0 && cap.contains(Vec2::new(parameter(by_u), parameter(by_v)))
}

fn corners(cap: &TrimmedFace) -> Vec<Vec3> {
    let square =
        [Vec2::zeros(), Vec2::x(), Vec2::y(), Vec2::repeat(1.0)].into_iter().filter(|_| cap.boundary.is_empty());
    cap.boundary.iter().map(|curve| curve.points[0]).chain(square).map(|at| cap.patch.point(at)).collect()
}

/// A point on each curve of a cap. Every region of the cap has one, and it lies on the cap that faces that region.
fn landmarks(cap: &TrimmedFace) -> impl Iterator<Item = Vec3> {
    let middle = cap.boundary.is_empty().then(|| Vec2::repeat(0.5));
    cap.boundary.iter().map(|curve| curve.point(0.5)).chain(middle).map(|at| cap.patch.point(at))
}
