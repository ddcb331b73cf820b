//! Problems as plain data, and the files, units, formulas and selectors that pose them.
//!
//! Every number here is in one consistent system, mm-N-s-t-mW-°C, so that no equation needs a factor:
//!
//! | Quantity | Unit | | Quantity | Unit |
//! | --- | --- | --- | --- | --- |
//! | length | mm | | power | mW |
//! | force | N | | heat flux | mW/mm² |
//! | stress | MPa | | heat source | mW/mm³ |
//! | energy | mJ | | conductivity | mW/(mm K) |
//! | density | t/mm³ | | convection | mW/(mm² K) |
//! | acceleration | mm/s² | | temperature | °C |
//! | time | s | | specific heat | mJ/(t K) |

mod assembly;
mod check;
mod conflicts;
mod data;
mod datum;
mod definition;
mod entry;
mod faces;
mod file;
mod formula;
mod headline;
mod kind;
pub mod limits;
mod materials;
mod members;
mod outfit;
mod pairs;
mod quantity;
mod selection;
mod selector;
mod source;
mod spelling;
mod studies;
mod turning;
mod units;

pub use assembly::Assembly;
pub use data::{
    Analysis, Boundary, Cells, Condition, DEFAULT_MODES, Discretization, Load, Material, Probe, Refinement, Region,
};
pub use datum::{Datum, Diffusivity, Mapping};
pub use definition::{Problem, Substitute};
pub use entry::{Action, Case, Entry, Listed, Loads, Spin};
pub(crate) use faces::Faces;
pub use formula::Interval;
pub use headline::Headline;
pub use kind::AnalysisKind;
pub use materials::{Orthotropic, Properties, Strength};
pub use members::{BodyEntry, ContactEntry, ContactKind};
pub use outfit::Outfit;
pub use pairs::Joint;
pub use selection::{Selection, resolve};
pub use selector::{Selector, hex};
pub use spelling::point as spell_point;
pub use studies::{DEFAULT_FACTORS, Parameter, Time};
pub use turning::turned;
