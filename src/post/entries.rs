//! What the supports and loads pass to the part, as a summary holds it.

use serde::Serialize;

/// What one boundary entry acts on and passes.
#[derive(Clone, Debug, Default, Serialize)]
pub struct BoundaryResult {
    /// The ids of its faces, as users see them, from 1.
    pub faces: Vec<usize>,
    /// Their area.
    pub area: f64,
    /// The heat, or for Poisson's equation the flux, that enters the part through them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heat: Option<f64>,
    /// The force that the entry puts on the part: a support's reaction or a load's total.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub force: Option<[f64; 3]>,
}

/// The same in full.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct EntryResult {
    /// The name that the problem gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Its faces, their area, and its heat or force.
    #[serde(flatten)]
    pub plain: BoundaryResult,
    /// The centroid of its faces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centroid: Option<[f64; 3]>,
    /// The moment about that in N·mm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moment: Option<[f64; 3]>,
    /// The force on each of its faces, in their order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faces_force: Option<Vec<[f64; 3]>>,
    /// If its faces lie in separate places, as bolt holes do, what it passes in each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<GroupResult>,
    /// Its index among all the problem's entries.
    #[serde(skip)]
    pub(crate) listed: usize,
    /// The indices of its faces in the part, where a spot has faces of its own.
    #[serde(skip)]
    pub(crate) face_indices: Vec<usize>,
}

/// What an entry passes through some faces that hang together.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GroupResult {
    /// Their ids.
    pub faces: Vec<usize>,
    /// Their centroid.
    pub centroid: [f64; 3],
    /// The force on the part.
    pub force: [f64; 3],
    /// The moment about the centroid.
    pub moment: [f64; 3],
}

/// How a free solid accelerates under inertia relief.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Acceleration {
    /// Its number among the solids, from 1. Of bodies that are bonded, it is that of the first.
    pub solid: usize,
    /// Its centroid.
    pub at: [f64; 3],
    /// The acceleration there, in mm/s².
    pub linear: [f64; 3],
    /// The angular acceleration, in rad/s².
    pub angular: [f64; 3],
}

/// The totals of heat (one number) or force (three) that enter the part. They should cancel.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Balance {
    /// From sources, gravity, fluxes and surface loads.
    pub applied: Vec<f64>,
    /// From supports, fixed values, convection and inertia relief.
    pub reacted: Vec<f64>,
    /// The size of their sum, relative to the sum of the sizes of all contributions.
    pub imbalance: f64,
}
