//! Supports, loads and load cases in full. The public types are frozen, and hold only the plainer kinds.

use super::{AnalysisKind, Boundary, Condition, Datum, Load, Selector};
use crate::geometry::{Ball, Vec3};

/// One `[[boundary]]` entry.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its label in all output.
    pub name: Option<String>,
    /// The faces, or on a flat sheet the edges.
    pub faces: Selector,
    /// The ball to which it is limited.
    pub spot: Option<Ball>,
    /// What holds there.
    pub action: Action,
}

/// What an entry does to its faces.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Action {
    /// One of the kinds that a [`Boundary`] can hold.
    Plain(Condition),
    /// A force in N that acts at a point.
    RemoteForce { force: Vec3, at: Vec3 },
    /// A moment in N·mm.
    Moment(Vec3),
    /// The force in N of a pin on cylindrical faces.
    Bearing(Vec3),
    /// Cylindrical faces are held, but may turn.
    Pinned,
    /// An elastic bed, in N/mm³.
    Spring { normal: f64, tangential: f64 },
    /// A mass in t at a point, by default the faces' centroid.
    Mass { mass: f64, at: Option<Vec3> },
    /// A total heat in mW.
    Power(f64),
}

/// A steady rotation.
#[derive(Clone, Copy, Debug)]
pub struct Spin {
    /// In rad/s.
    pub speed: f64,
    /// The direction of the axis.
    pub axis: Vec3,
    /// A point of the axis.
    pub at: Vec3,
}

/// One `[[case]]` entry: what acts in it, besides all that stands outside any case.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name in the results.
    pub name: String,
    /// The loads on the volume.
    pub load: Load,
    /// The rotation.
    pub spin: Option<Spin>,
    /// The loads on faces.
    pub entries: Vec<Entry>,
}

/// An entry, with its place in the problem.
#[derive(Clone, Debug)]
pub struct Listed {
    /// The entry.
    pub entry: Entry,
    /// The index of its case; none if it acts in all.
    pub case: Option<usize>,
    /// Its path in the file, such as `case.1.boundary.0`.
    pub path: String,
    /// What messages call it, such as `[[boundary]] 2`.
    pub title: String,
}

/// A `[load]` table, with its place in the problem.
#[derive(Clone, Debug)]
pub struct Loads<'a> {
    /// The plain loads.
    pub load: &'a Load,
    /// The rotation.
    pub spin: Option<&'a Spin>,
    /// The index of its case; none if it acts in all.
    pub case: Option<usize>,
    /// Its path in the file.
    pub path: String,
}

impl From<Boundary> for Entry {
    fn from(Boundary { faces, condition }: Boundary) -> Self {
        Self { name: None, faces, spot: None, action: Action::Plain(condition) }
    }
}

impl Entry {
    /// The same as a public type, if that can hold it.
    pub(super) fn plain(&self) -> Option<Boundary> {
        match self {
            Self { name: None, faces, spot: None, action: Action::Plain(condition) } => {
                Some(Boundary { faces: faces.clone(), condition: condition.clone() })
            }
            _ => None,
        }
    }
}

impl Listed {
    /// Whether it acts in a case.
    pub fn acts_in(&self, case: usize) -> bool {
        self.case.is_none_or(|own| own == case)
    }
}

impl Action {
    /// The key that poses it in a problem file.
    pub fn key(&self, analysis: AnalysisKind) -> &'static str {
        match self {
            Self::Plain(Condition::Value(_)) if analysis.has_heat() => "temperature",
            Self::Plain(condition) => condition.key(analysis.plain()),
            Self::RemoteForce { .. } => "force",
            Self::Moment(_) => "moment",
            Self::Bearing(_) => "bearing",
            Self::Pinned => "pinned",
            Self::Spring { .. } => "spring",
            Self::Mass { .. } => "mass",
            Self::Power(_) => "power",
        }
    }

    /// Whether it acts on a temperature or a potential, and not on a displacement.
    pub fn is_scalar(&self) -> bool {
        use Condition::{Convection, Flux, Value};
        matches!(self, Self::Power(_) | Self::Plain(Value(_) | Flux(_) | Convection { .. }))
    }

    /// Whether it holds the part, rigidly or not, and so is part of the matrix.
    pub fn restrains(&self) -> bool {
        match self {
            Self::Plain(condition) => condition.is_support() || matches!(condition, Condition::Convection { .. }),
            other => matches!(other, Self::Pinned | Self::Spring { .. }),
        }
    }

    /// Whether two differ in their values at most, so that one matrix serves both.
    pub(super) fn restrains_like(&self, other: &Self) -> bool {
        use Condition::{Convection, Displacement, Sliding, Value};
        match (self, other) {
            (Self::Plain(own), Self::Plain(other)) => match (own, other) {
                (Value(_), Value(_)) | (Sliding, Sliding) => true,
                (Displacement(own), Displacement(other)) => (0..3).all(|k| own[k].is_some() == other[k].is_some()),
                (Convection { coefficient: own, .. }, Convection { coefficient: other, .. }) => own.agrees_with(other),
                _ => false,
            },
            (Self::Spring { normal, tangential }, Self::Spring { normal: first, tangential: second }) => {
                normal == first && tangential == second
            }
            _ => matches!((self, other), (Self::Pinned, Self::Pinned)),
        }
    }

    /// Its values that may vary.
    pub(super) fn data(&self) -> Vec<&Datum> {
        let Self::Plain(condition) = self else { return Vec::new() };
        match condition {
            Condition::Value(datum) | Condition::Flux(datum) | Condition::Pressure(datum) => vec![datum],
            Condition::Convection { coefficient, ambient } => vec![coefficient, ambient],
            Condition::Displacement(components) => components.iter().flatten().collect(),
            Condition::Traction(components) => components.iter().collect(),
            Condition::Sliding | Condition::Force(_) => Vec::new(),
        }
    }

    /// Its total force, moment or heat, if it is given by that.
    pub(super) fn total(&self) -> Option<Vec3> {
        match *self {
            Self::Plain(Condition::Force(total)) | Self::Moment(total) | Self::Bearing(total) => Some(total),
            Self::RemoteForce { force, .. } => Some(force),
            Self::Power(power) => Some(power * Vec3::x()),
            _ => None,
        }
    }

    /// The point away from its faces at which it acts.
    pub fn point(&self) -> Option<Vec3> {
        match *self {
            Self::RemoteForce { at, .. } => Some(at),
            Self::Mass { at, .. } => at,
            _ => None,
        }
    }
}
