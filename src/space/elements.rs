//! Elements: pieces of cells, each with the slivers that it absorbs.

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::hosts::{ABSENT, adjacency, hosts, piece_bounds};
use crate::geometry::{Aabb, Cell};
use crate::ranks::Copies;
use crate::slice::Slice;

/// The least side of an element's frame, as a share of its cell's.
const THINNEST_FRAME: f64 = 0.1;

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
    /// This rank's own in the order of their cells, and then those of its halo.
    pub list: Vec<Element>,
    /// The number of its own.
    pub own: usize,
    /// In a job, how they are tied to those of other ranks.
    pub halo: Option<Halo>,
    /// The element of each piece. At the rim of a halo it may be [`ABSENT`].
    pub piece_to_element: Vec<u32>,
    /// The pairs of elements that touch, each ascending and listed once.
    pub contacts: Vec<[u32; 2]>,
}

/// The elements that several ranks have.
///
/// Those of multigrid's spaces may each be owned in part by several. They are tied through the finest ones that they hold.
#[derive(Clone, Debug)]
pub struct Halo {
    /// Of the finest elements.
    pub copies: Copies,
    /// The element that holds each of those that is shared.
    pub(super) shared_to_element: Vec<u32>,
    /// For each own element, the volume of the uncut cells that this rank owns in it.
    pub(super) uncut: Vec<f64>,
    /// For each, whether those of all ranks leave part of its cell.
    pub(super) is_cut: Vec<bool>,
}

impl Halo {
    fn new(slice: &Slice, list: &[Element], own: usize, piece_to_element: &[u32]) -> Option<Self> {
        let division = slice.division.as_ref()?;
        let mut originals = Vec::from_iter(piece_to_element.iter().map(|&element| u64::from(element)));
        division.copies.share_words(&mut originals);
        let copy = |(index, element): (u32, &Element)| {
            [index, division.stretches.owner(element.cell) as u32, originals[element.pieces[0] as usize] as u32]
        };
        let copies = Copies::new(list.len(), &Vec::from_iter((0..).zip(list).skip(own).map(copy)));
        Some(Self {
            shared_to_element: copies.shared().to_vec(),
            copies,
            uncut: list[..own].iter().map(|element| f64::from(element.full) * element.bounds.volume()).collect(),
            is_cut: list[..own].iter().map(|element| !element.full).collect(),
        })
    }
}

impl Elements {
    /// Groups the pieces. A sliver may be up to the share `reach` of a cell thick. It is collective.
    pub fn new(slice: &Slice, reach: f64) -> Self {
        let piece_to_host = hosts(slice, reach);
        let mut piece_to_element = vec![ABSENT; slice.pieces.len()];
        let mut list = Vec::with_capacity(slice.pieces.len());
        let roots = (0..).zip(&slice.pieces).filter(|(index, _)| piece_to_host[*index as usize] == *index);
        let (own, others): (Vec<_>, Vec<_>) = roots.partition(|(index, _)| slice.owns(*index as usize));
        for &(index, piece) in own.iter().chain(&others) {
            piece_to_element[index as usize] = list.len() as u32;
            let bounds = piece_bounds(&slice.grid, piece);
            list.push(Element { cell: piece.cell, pieces: smallvec![index], full: piece.full, bounds });
        }
        for (index, &host) in (0..).zip(&piece_to_host).filter(|&(index, &host)| index != host && host != ABSENT) {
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
            .filter_map(|[a, b]| (a != b && a.max(b) != ABSENT).then_some([a.min(b), a.max(b)]))
            .collect();
        contacts.par_sort_unstable();
        contacts.dedup();
        let own = own.len();
        Self { halo: Halo::new(slice, &list, own, &piece_to_element), list, own, piece_to_element, contacts }
    }

    /// Which of the finest elements are copies of other ranks'.
    pub fn copies(&self) -> Copies {
        self.halo.as_ref().map(|halo| halo.copies.clone()).unwrap_or_default()
    }

    /// Whether an own element's material leaves part of its cell.
    pub fn is_cut(&self, element: usize) -> bool {
        self.halo.as_ref().map_or(!self.list[element].full, |halo| halo.is_cut[element])
    }

    /// The elements that touch each element.
    pub fn neighbors(&self) -> Vec<SmallVec<[u32; 6]>> {
        adjacency(self.list.len(), self.contacts.iter().copied())
    }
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
