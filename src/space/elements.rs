//! Elements: pieces of cells, each with the slivers that it absorbs.
//!
//! A sliver that lies along a neighbor's cell gets no functions of its own. The neighbor's polynomials are extended
//! over it instead. That adds no stiffness, and the jump that it leaves in a spline with c continuous derivatives is of
//! the order of the sliver's thickness to the power c + 1.

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::geometry::{Aabb, Cell, Grid};
use crate::moments;
use crate::slice::{Piece, Slice};

/// The least side of an element's frame, as a share of its cell's.
const THINNEST_FRAME: f64 = 0.1;
/// The share of a cell under which a volume or a thickness is within the noise of the geometry.
const NEGLIGIBLE: f64 = 1e-9;
/// The least area of the faces of a film, as a share of a side of its cell.
const LEAST_FILM: f64 = 1e-6;

/// Connected material on which each function of the space is one polynomial.
#[derive(Clone, Debug)]
pub struct Element {
    /// The cell whose functions it uses.
    pub cell: Cell,
    /// Indices in [`Slice::pieces`]: the piece in that cell, then the slivers.
    pub pieces: SmallVec<[u32; 4]>,
    /// Whether it is exactly its cell.
    pub full: bool,
    /// The box in whose basis it is integrated: a close one, but never very thin.
    pub bounds: Aabb,
}

/// The elements of a slice.
#[derive(Clone, Debug)]
pub struct Elements {
    /// The elements, in the order of their cells.
    pub list: Vec<Element>,
    /// The element of each piece.
    pub piece_to_element: Vec<u32>,
    /// The pairs of elements that touch, each ascending and listed once.
    pub contacts: Vec<[u32; 2]>,
}

impl Elements {
    /// Groups the pieces. A sliver may be up to the share `reach` of a cell thick.
    pub fn new(slice: &Slice, reach: f64) -> Self {
        let piece_to_host = hosts(slice, reach);
        let mut piece_to_element = vec![0; slice.pieces.len()];
        let mut list = Vec::with_capacity(slice.pieces.len());
        for (index, piece) in (0..).zip(&slice.pieces).filter(|(index, _)| piece_to_host[*index as usize] == *index) {
            piece_to_element[index as usize] = list.len() as u32;
            let bounds = piece_bounds(&slice.grid, piece);
            list.push(Element { cell: piece.cell, pieces: smallvec![index], full: piece.full, bounds });
        }
        for (index, &host) in (0..).zip(&piece_to_host).filter(|(index, host)| index != *host) {
            piece_to_element[index as usize] = piece_to_element[host as usize];
            let element = &mut list[piece_to_element[host as usize] as usize];
            element.pieces.push(index);
            element.full = false;
            element.bounds = element.bounds.union(&piece_bounds(&slice.grid, &slice.pieces[index as usize]));
        }
        for element in list.iter_mut().filter(|element| !element.full) {
            element.bounds = thickened(element.bounds, &slice.grid.cell_bounds(element.cell));
        }
        let mut contacts: Vec<[u32; 2]> = (slice.contacts.iter())
            .map(|contact| contact.pieces.map(|piece| piece_to_element[piece as usize]))
            .filter_map(|[a, b]| (a != b).then_some([a.min(b), a.max(b)]))
            .collect();
        contacts.par_sort_unstable();
        contacts.dedup();
        Self { list, piece_to_element, contacts }
    }

    /// The elements that touch each element.
    pub fn neighbors(&self) -> Vec<SmallVec<[u32; 6]>> {
        adjacency(self.list.len(), self.contacts.iter().copied())
    }
}

/// A close box around a piece.
pub fn piece_bounds(grid: &Grid, piece: &Piece) -> Aabb {
    match &piece.lump {
        Some(lump) if !piece.full => lump.bounds,
        _ => grid.cell_bounds(piece.cell),
    }
}

fn adjacency(count: usize, pairs: impl Iterator<Item = [u32; 2]>) -> Vec<SmallVec<[u32; 6]>> {
    let mut lists = vec![SmallVec::new(); count];
    for [a, b] in pairs {
        lists[a as usize].push(b);
        lists[b as usize].push(a);
    }
    lists
}

/// The piece whose functions each piece uses. Larger pieces choose first, so that a host is never absorbed later.
fn hosts(slice: &Slice, reach: f64) -> Vec<u32> {
    let grid = &slice.grid;
    let pieces = &slice.pieces;
    let neighbors = adjacency(pieces.len(), slice.contacts.iter().map(|contact| contact.pieces));
    let share = |piece: &Piece| piece.volume / grid.step(piece.cell.level).product();
    let mut settled: Vec<bool> = pieces.iter().map(|piece| share(piece) > reach.max(NEGLIGIBLE)).collect();
    let mut piece_to_host: Vec<u32> = (0..pieces.len() as u32).collect();
    let mut small: Vec<usize> = (0..pieces.len()).filter(|&index| !settled[index]).collect();
    small.sort_by(|&a, &b| pieces[b].volume.total_cmp(&pieces[a].volume));
    let mut stray = Vec::new();
    let overhang_of = |piece: &Piece, host: u32| {
        let inner = piece_bounds(grid, piece);
        let outer = grid.cell_bounds(pieces[host as usize].cell);
        (outer.min - inner.min).sup(&(inner.max - outer.max)).component_div(&outer.size()).max()
    };
    for index in small {
        let piece = &pieces[index];
        // A film with a face of some size must not be taken for a speck: it may wrap around an edge of its cell, or lie
        // along several finer cells, and then no one neighbor's polynomials hold on all of that face.
        let unsound = share(piece) < NEGLIGIBLE && !is_film(grid, piece);
        let best = (neighbors[index].iter().filter(|&&other| settled[other as usize]))
            .map(|&other| piece_to_host[other as usize])
            .filter(|&host| unsound || pieces[host as usize].cell.level == piece.cell.level)
            .map(|host| (overhang_of(piece, host), host))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match best {
            Some((overhang, host)) if overhang <= reach || unsound => piece_to_host[index] = host,
            None if unsound || neighbors[index].is_empty() => {
                stray.push(index);
                continue;
            }
            _ => {}
        }
        settled[index] = true;
    }
    // A speck whose contacts were too small to be found would float freely, unless it is a whole body.
    for index in stray {
        let piece = &pieces[index];
        let nearest = (0..pieces.len() as u32)
            .filter(|&host| settled[host as usize] && piece_to_host[host as usize] == host)
            .filter(|&host| pieces[host as usize].solid == piece.solid)
            .min_by(|&a, &b| overhang_of(piece, a).total_cmp(&overhang_of(piece, b)));
        piece_to_host[index] = nearest.unwrap_or(index as u32);
        settled[index] = true;
    }
    piece_to_host
}

/// Whether the CAD faces of a piece have an area that matters.
fn is_film(grid: &Grid, piece: &Piece) -> bool {
    let faces = piece.lump.iter().flat_map(|lump| &lump.faces).filter(|face| face.cad_face().is_some());
    let side = grid.step(piece.cell.level).product() / grid.cell_size(piece.cell.level);
    faces.map(moments::area).sum::<f64>() > LEAST_FILM * side
}

/// Widens the thin sides of a box toward the middle of its cell.
fn thickened(mut bounds: Aabb, cell: &Aabb) -> Aabb {
    for axis in 0..3 {
        let lack = THINNEST_FRAME * cell.size()[axis] - bounds.size()[axis];
        if lack > 0.0 {
            let below = lack * cell.to_unit(&bounds.center())[axis].clamp(0.0, 1.0);
            bounds.min[axis] -= below;
            bounds.max[axis] += lack - below;
        }
    }
    bounds
}
