//! The bodies and the contacts, as a summary holds them.

use serde::Serialize;

use super::HotSpot;
use crate::geometry::Part;
use crate::measure::Touch;
use crate::problem::{Assembly, ContactKind};

/// The results of one body.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BodyResult {
    /// Its number in the file, from 1.
    pub number: usize,
    /// Its name there.
    pub name: Option<String>,
    /// The name of its material if that is a common one, or else the table that gives it, such as "[[body]] 2".
    pub material: String,
    /// Its volume; the area of a sheet.
    pub volume: f64,
    /// Its mass in kg, if it has a density.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<f64>,
    /// Its highest von Mises stress that is farther than the margin from every singular edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_stress: Option<HotSpot>,
    /// Its yield strength over that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub safety_factor: Option<f64>,
    /// For a bolt, the force along it under the load.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub force: Option<f64>,
    /// Its highest temperature, or the highest value of a potential.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

/// What passes between two bodies that touch.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ContactResult {
    /// Their numbers in the file: in the problem's order if it names the pair, or else ascending.
    pub between: [usize; 2],
    /// Their names.
    pub names: [Option<String>; 2],
    /// How they act on each other.
    pub kind: ContactKind,
    /// The area in which they touch. If they can part, it is that under the load.
    pub area: f64,
    /// Their least distance as drawn; negative for an overlap.
    pub gap: f64,
    /// The centroid of the area in which they may touch.
    pub centroid: [f64; 3],
    /// The force on the first body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub force: Option<[f64; 3]>,
    /// Its moment about the centroid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moment: Option<[f64; 3]>,
    /// The integral of the pressure. It does not cancel around a press fit, or between the two heads of a bolt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normal_force: Option<f64>,
    /// The largest pressure that is farther than the margin from every singular edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<f64>,
    /// Its estimated relative error. From 0.5 up, it is not resolved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure_estimate: Option<f64>,
    /// The heat that enters the first body from the second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heat: Option<f64>,
}

impl ContactResult {
    /// The contacts of an assembly as they are drawn.
    pub(crate) fn drawn(part: &Part, assembly: &Assembly) -> Vec<Self> {
        Self::all(assembly, &Vec::from_iter(part.bodies.iter().map(|body| (body.number, body.name.clone()))))
    }

    /// The same, given the number and the name of each body.
    pub(crate) fn all(assembly: &Assembly, bodies: &[(usize, Option<String>)]) -> Vec<Self> {
        let result = |(index, touch): (usize, &Touch)| Self {
            between: assembly.between(index).map(|body| bodies[body].0),
            names: assembly.between(index).map(|body| bodies[body].1.clone()),
            kind: assembly.joints[index].written,
            area: touch.area(),
            gap: touch.gap,
            centroid: touch.centroid().into(),
            force: None,
            moment: None,
            normal_force: None,
            pressure: None,
            pressure_estimate: None,
            heat: None,
        };
        assembly.contacts.list.iter().enumerate().map(result).collect()
    }
}
