//! The contacts on one grid: which elements of two bodies lie on each other, and the points that join them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rstar::RTree;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::geometry::{TrimmedFace, Vec3};
use crate::measure::{Boundaries, Pairing, Sweep};
use crate::model::{Model, Role};
use crate::problem::ContactKind;
use crate::ranks;
use crate::slice::Slice;
use crate::space::{ABSENT, Space};

/// A bound on the error of a fitted face, as a share of a cell of the first grid.
const SLACK: f64 = 1e-3;

/// Two elements of different bodies that lie on each other.
#[derive(Clone, Debug)]
pub struct Link {
    /// The index of the contact.
    pub contact: usize,
    /// The first is of the body with the lower index.
    pub elements: [usize; 2],
    /// The indices of its points.
    pub points: Range<usize>,
}

/// All links of a grid.
#[derive(Debug, Default)]
pub struct Seams {
    /// By ascending contact.
    pub links: Vec<Link>,
    /// The points of one link after those of another.
    pub pairings: Vec<Pairing>,
    /// Whether any rank has links.
    pub has_any: bool,
    element_to_links: FxHashMap<usize, SmallVec<[u32; 4]>>,
    /// The points between two pieces, by their ids. A finer grid takes them over.
    known: FxHashMap<[u64; 2], Arc<[Pairing]>>,
    /// The least id that no piece has yet.
    next_id: u64,
}

/// A point of a link, as one of its elements has it.
#[derive(Clone, Copy, Debug)]
pub struct Stitch<'a> {
    /// The index of the point.
    pub index: usize,
    /// The index of the contact.
    pub contact: usize,
    /// Whether the element is the link's first or its second.
    pub side: usize,
    /// The point.
    pub pairing: &'a Pairing,
}

impl Stitch<'_> {
    /// The index of the element's CAD face there.
    pub fn face(&self) -> usize {
        self.pairing.faces[self.side]
    }

    /// The place on that.
    pub fn point(&self) -> Vec3 {
        self.pairing.points[self.side]
    }

    /// What acts on the element, given the tractions on the first elements of all points.
    pub fn traction(&self, tractions: &[Vec3]) -> Vec3 {
        if self.side == 0 { tractions[self.index] } else { -tractions[self.index] }
    }
}

impl Seams {
    /// Pairs the pieces of all faces that touch. What a `coarser` grid has paired is not paired again.
    pub fn new(model: &Model, slice: &Slice, space: &Space, coarser: Option<&Self>) -> Self {
        if model.joints().is_empty() {
            return Self::default();
        }
        let contacts = &model.assembly.contacts;
        let pieces = &slice.pieces;
        let patch = |[piece, face]: [usize; 2]| pieces[piece].lump.as_ref().map(|lump| &lump.faces[face]);
        let touching = |piece: usize| {
            let faces = pieces[piece].lump.iter().flat_map(|lump| lump.faces.iter().enumerate());
            faces.filter(|(_, face)| face.cad_face().is_some_and(|own| model.has_contact(own)))
        };
        let entries = (0..pieces.len())
            .into_par_iter()
            .flat_map_iter(|piece| touching(piece).map(move |(index, face)| Boundaries::entry(face, [piece, index])));
        let tree = RTree::bulk_load(entries.collect());

        let slack = SLACK * slice.grid.cell_size(0);
        // Twice the splines' degree and two more is exact for a uniform stress on any flat face at degree 2. Under convection
        // or a bed the points must also take away the products of two splines, or the matrix may turn indefinite.
        let degree = |faces: [&TrimmedFace; 2]| {
            let mut terms = faces.iter().filter_map(|face| face.cad_face()).flat_map(|face| model.terms_on(face));
            let factor = if terms.any(|&term| model.condition(term).role() == Role::Robin) { 4 } else { 2 };
            factor * space.degree[0] + 2
        };
        // No heat crosses a gap that has yet to close.
        let carries = |own: &Pairing| {
            model.components() > 1
                || contacts.between(own.faces).is_some_and(|contact| model.assembly.covers(contact, own))
        };
        let of_piece = |piece: usize| {
            let mut other_to_faces: BTreeMap<usize, Vec<[&TrimmedFace; 2]>> = BTreeMap::new();
            for (_, face) in touching(piece) {
                let reach = face.cad_face().and_then(|own| contacts.reach_of(own)).unwrap_or(0.0);
                for entry in tree.locate_with_selection_function(Sweep::of(face, reach + slack)) {
                    let Some(other) = patch(entry.data) else { continue };
                    let contact =
                        face.cad_face().zip(other.cad_face()).and_then(|faces| contacts.between(faces.into()));
                    if contact.is_some_and(|contact| model.joints()[contact].kind != ContactKind::None) {
                        other_to_faces.entry(entry.data[0]).or_default().push([face, other]);
                    }
                }
            }
            other_to_faces.into_iter().filter_map(move |(other, faces)| {
                let ids = [piece, other].map(|own| pieces[own].id);
                let pairings: Arc<[Pairing]> = match coarser.filter(|before| ids[0].max(ids[1]) < before.next_id) {
                    Some(before) => before.known.get(&ids)?.clone(),
                    None => {
                        let all = faces.into_iter().flat_map(|faces| contacts.pairings(faces, degree(faces), slack));
                        all.filter(carries).collect()
                    }
                };
                let contact = contacts.between(pairings.first()?.faces)?;
                let elements = [piece, other].map(|own| space.elements.piece_to_element[own] as usize);
                Some(((contact, elements), ids, pairings))
            })
        };
        let mut found: Vec<_> = (0..pieces.len()).into_par_iter().with_max_len(16).flat_map_iter(of_piece).collect();
        found.sort_by_key(|own| (own.0, own.1));

        let mut seams = Self { next_id: pieces.iter().map(|piece| piece.id + 1).max().unwrap_or(0), ..Self::default() };
        for run in found.chunk_by(|a, b| a.0 == b.0).filter(|run| !run[0].0.1.contains(&(ABSENT as usize))) {
            let (contact, elements) = run[0].0;
            let start = seams.pairings.len();
            run.iter().for_each(|own| seams.pairings.extend_from_slice(&own.2));
            elements
                .iter()
                .for_each(|&element| seams.element_to_links.entry(element).or_default().push(seams.links.len() as u32));
            seams.links.push(Link { contact, elements, points: start..seams.pairings.len() });
        }
        seams.has_any = ranks::any(!seams.links.is_empty());
        Self { known: found.into_iter().map(|(_, ids, pairings)| (ids, pairings)).collect(), ..seams }
    }

    /// The links of an element.
    pub fn links_of(&self, element: usize) -> impl Iterator<Item = &Link> + Clone {
        self.element_to_links.get(&element).into_iter().flatten().map(|&link| &self.links[link as usize])
    }

    /// Whether an element has any link.
    pub fn has(&self, element: usize) -> bool {
        self.element_to_links.contains_key(&element)
    }

    /// The points of all an element's links.
    pub fn stitches(&self, element: usize) -> impl Iterator<Item = Stitch<'_>> + Clone {
        let links = self.element_to_links.get(&element).into_iter().flatten().map(|&link| &self.links[link as usize]);
        links.flat_map(move |link| {
            let side = usize::from(link.elements[1] == element);
            link.points.clone().map(move |index| Stitch {
                index,
                contact: link.contact,
                side,
                pairing: &self.pairings[index],
            })
        })
    }

    /// The links of one contact.
    pub fn of_contact(&self, contact: usize) -> &[Link] {
        let start = self.links.partition_point(|link| link.contact < contact);
        &self.links[start..self.links.partition_point(|link| link.contact <= contact)]
    }
}
