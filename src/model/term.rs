//! The terms on faces, and the problem's entries that they stand for.

use nalgebra::Matrix3;

use super::FaceCondition;
use crate::geometry::{LinearField, Vec3, Wrench};
use crate::measure::FaceNode;

/// A condition on some faces.
#[derive(Debug)]
pub struct Term {
    /// Ascending indices into the part's faces.
    pub faces: Vec<usize>,
    /// What holds there.
    pub condition: Box<dyn FaceCondition>,
    /// The size and place of its faces, once the model has settled on a slice.
    pub footing: Footing,
    /// Its faces in sets that hang together, such as the two halves of each bolt hole.
    pub groups: Vec<Group>,
}

/// Faces of a term that hang together.
#[derive(Clone, Debug)]
pub struct Group {
    /// Ascending indices into the part's faces.
    pub faces: Vec<usize>,
    /// Their centroid, once the model has settled on a slice.
    pub centroid: Vec3,
}

/// One `[[boundary]]` entry. A support that stands in each case has several, which share one term.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its index among all the problem's entries.
    pub listed: usize,
    /// The index of its term.
    pub term: usize,
    /// The index of its case; none if it acts in all.
    pub case: Option<usize>,
    /// The user's name for it.
    pub name: Option<String>,
    /// What messages call it.
    pub title: String,
    /// The key that says what it does.
    pub key: &'static str,
    /// Its path in the problem file.
    pub path: String,
}

/// The area of some faces, and how it is laid out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footing {
    /// The area.
    pub area: f64,
    /// Its centroid.
    pub centroid: Vec3,
    /// Its tensor of inertia about that.
    pub inertia: Matrix3<f64>,
}

impl Entry {
    /// Whether it acts in a case.
    pub fn acts_in(&self, case: usize) -> bool {
        self.case.is_none_or(|own| own == case)
    }
}

impl Footing {
    /// That of a quadrature rule.
    pub fn of<'a>(nodes: impl Iterator<Item = &'a FaceNode> + Clone) -> Self {
        let Some(first) = nodes.clone().next() else { return Self::default() };
        let area: f64 = nodes.clone().map(|node| node.area).sum();
        let centroid =
            first.point + nodes.clone().map(|node| node.area / area * (node.point - first.point)).sum::<Vec3>();
        let inertia = nodes.map(|node| -node.area * (node.point - centroid).cross_matrix().pow(2)).sum();
        Self { area, centroid, inertia }
    }

    /// The traction of least mean square that has a force, and a moment about the centroid.
    pub fn traction(&self, wrench: Wrench) -> LinearField {
        // The straight edge of a sheet has no inertia about itself.
        let inverse = self.inertia.pseudo_inverse(1e-14 * self.inertia.trace().abs()).unwrap_or_default();
        LinearField { shift: wrench.force / self.area, spin: inverse * wrench.moment, center: self.centroid }
    }
}
