//! An equation on a sliced part and a spline space.

use std::sync::Arc;

use super::{Equation, Law, Seams, Site, Stitch};
use crate::geometry::Vec3;
use crate::model::{Body, Material, Model};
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

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.space.elements.list.len()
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
