//! An equation on a sliced part and a spline space.

use std::sync::Arc;

use super::{Equation, Law, Site};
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

    /// A field with these coefficients, as polynomials on an element.
    pub fn restrict(&self, element: usize, field: &[f64]) -> Expansion {
        self.space.restrict(element, self.components(), field)
    }
}
