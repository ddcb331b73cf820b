//! What a problem says of time, and of the faces that may move.

use super::{Datum, Selector};

/// How many buckling factors are found unless a problem says otherwise.
pub const DEFAULT_FACTORS: usize = 3;
/// How many times the state is reported unless a problem says otherwise.
pub const DEFAULT_OUTPUTS: usize = 10;

/// The `[time]` table.
#[derive(Clone, Debug)]
pub struct Time {
    /// In s.
    pub end: f64,
    /// The temperature at t = 0, in °C.
    pub initial: Datum,
    /// The times at which the state is reported: ascending, after 0, and ending with `end`.
    pub outputs: Vec<f64>,
}

/// One `[[parameter]]` entry.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Its name in the results.
    pub name: String,
    /// The faces that move along their normal.
    pub faces: Selector,
}
