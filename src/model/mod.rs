//! A problem and a part, lowered to what is solved: bodies with their laws, terms on faces, and load cases.
//!
//! The layers above ask a [`FaceCondition`] or a [`BodyLoad`] for its data at a point, and never for its kind. Each kind
//! has a file in `conditions/` or `body_loads/`, and a line in `lower.rs`.

mod aim;
mod bodies;
mod body;
mod body_loads;
mod bolt;
mod case;
mod condition;
mod conditions;
mod coordinates;
mod definition;
mod exponents;
mod junction;
mod lower;
mod margin;
mod rigid;
mod rim;
mod roughness;
mod settling;
mod sides;
mod singular;
mod term;
mod tightening;
mod timing;
mod wedge;

pub use aim::{Aim, DEFAULT_TOLERANCE, Effort};
pub use body::{Body, Material, MaterialLaw};
pub use body_loads::{Inertia, Source, StoredHeat};
pub use bolt::Bolt;
pub use case::{BodyLoad, Fit, Grip, LoadCase};
pub use condition::{FaceCondition, FaceData, FacePoint, Held, Objection, PointMass, Role};
pub use coordinates::{Coordinates, Image};
pub use definition::{Model, Parameter, StudyKind, Unknown, Zone};
pub use margin::{Foot, Margin, Rim, Rims, SingularEdge, Vicinity};
pub use rigid::{FreeMotion, RigidMotion};
pub use roughness::Variation;
pub use settling::default_margin;
pub use term::{Entry, Footing, Group, Term};
