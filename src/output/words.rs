//! The words and units that differ between a solid and a flat sheet.

use super::text::number;
use crate::geometry::Part;

/// What a part's faces and measures are called.
pub struct Words {
    pub face: &'static str,
    pub volume: Measure,
    pub area: Measure,
}

/// The name of a measure, and its unit.
pub struct Measure {
    pub name: &'static str,
    pub unit: &'static str,
}

impl Words {
    pub fn of(part: &Part) -> Self {
        let length = Measure { name: "length", unit: "mm" };
        let area = Measure { name: "area", unit: "mm²" };
        match part.dimension {
            2 => Self { face: "edge", volume: area, area: length },
            _ => Self { face: "face", volume: Measure { name: "volume", unit: "mm³" }, area },
        }
    }
}

impl Measure {
    /// A value with its unit.
    pub fn amount(&self, value: f64) -> String {
        format!("{} {}", number(value), self.unit)
    }
}
