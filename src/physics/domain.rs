//! An equation on a sliced part and a spline space.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Equation, Law, Link, Seams, Site, Stitch};
use crate::geometry::Vec3;
use crate::model::{Body, Material, Model};
use crate::ranks::{self, Message};
use crate::slice::Slice;
use crate::space::{Expansion, Space};

/// All that the work on any one element needs.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The equation.
    pub equation: Arc<Equation>,
    /// The geometry.
    pub slice: Slice,
    /// The space of each component of the solution.
    pub space: Space,
    /// Where the elements of different bodies meet.
    pub seams: Arc<Seams>,
}

impl Domain {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.equation.model
    }

    /// The number of components of the solution.
    pub fn components(&self) -> usize {
        self.model().components()
    }

    /// The number of elements, with those of the halo.
    pub fn element_count(&self) -> usize {
        self.space.elements.list.len()
    }

    /// The elements that this rank owns. Only they count in its part of a sum.
    pub fn own_elements(&self) -> Range<usize> {
        0..self.space.elements.own
    }

    /// Whether an element is one of those.
    pub fn owns(&self, element: usize) -> bool {
        element < self.space.elements.own
    }

    /// The indices of their pieces, ascending.
    pub fn own_pieces(&self) -> Vec<usize> {
        (0..self.slice.pieces.len())
            .filter(|&piece| self.owns(self.space.elements.piece_to_element[piece] as usize))
            .collect()
    }

    /// Whether it owns a link: it does if it owns the first element.
    pub fn owns_link(&self, link: &Link) -> bool {
        self.owns(link.elements[0])
    }

    /// Those links.
    pub fn own_links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.seams.links.iter().filter(|link| self.owns_link(link))
    }

    /// Given what each rank knows of a few ascending elements, all that is known of those here. It is collective.
    pub fn published<T: Message>(&self, known: Vec<(usize, T)>) -> Vec<(usize, T)> {
        if !ranks::is_job() {
            return known;
        }
        let name = |element: usize| self.site(element).root().name;
        let all = ranks::listed(known.into_iter().map(|(element, own)| (name(element), own)).collect());
        let mut all = FxHashMap::from_iter(all);
        (0..self.element_count()).filter_map(|element| Some((element, all.remove(&name(element))?))).collect()
    }

    /// One element.
    pub fn site(&self, element: usize) -> Site<'_> {
        crate::interrupt::check();
        Site { slice: &self.slice, space: &self.space, index: element, element: &self.space.elements.list[element] }
    }

    /// The law in an element.
    pub fn law(&self, element: usize) -> &dyn Law {
        self.equation.law(self.site(element).body())
    }

    /// The body of an element.
    pub fn body(&self, element: usize) -> &Body {
        &self.model().bodies[self.site(element).body()]
    }

    /// The material of an element.
    pub fn material(&self, element: usize) -> &Arc<Material> {
        &self.body(element).material
    }

    /// The points at which other bodies cover an element's faces, and so shut them off from their loads.
    pub fn covered(&self, element: usize) -> impl Iterator<Item = Stitch<'_>> {
        self.seams.stitches(element).filter(|own| self.model().assembly.covers(own.contact, own.pairing))
    }

    /// The nearest point of a contact to a point on one of an element's faces, if the contact reaches there.
    pub fn stitch_at(&self, element: usize, face: usize, point: &Vec3, normal: &Vec3) -> Option<Stitch<'_>> {
        let distance = |own: &Stitch| (own.point() - point).norm_squared();
        let on_face = self.seams.stitches(element).filter(|own| own.face() == face);
        let nearest = on_face.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        // On the rim of a contact a ray may miss, so it starts a little way in.
        let inside = point.lerp(&nearest.point(), 0.02);
        let assembly = &self.model().assembly;
        (assembly.is_spanned(face) || assembly.contacts.across(face, &inside, normal).is_some()).then_some(nearest)
    }

    /// A field with these coefficients, as polynomials on an element.
    pub fn restrict(&self, element: usize, field: &[f64]) -> Expansion {
        self.space.restrict(element, self.components(), field)
    }
}
