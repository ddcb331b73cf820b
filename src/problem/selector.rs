//! Ways to name faces.

use std::fmt;

use crate::geometry::{Aabb, Vec3};

/// A way to name faces, or the edges of a flat sheet.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// The face with this id, counted from 1.
    Id(usize),
    /// The faces that lie in one side of the part's box.
    Side {
        /// The axis normal to the side: 0, 1 or 2.
        axis: usize,
        /// Whether it is the side with the greater coordinate.
        high: bool,
    },
    /// Every face.
    All,
    /// The faces that no other boundary entry names.
    Rest,
    /// The largest face of each separate body.
    Largest,
    /// The face nearest to a point.
    Near(Vec3),
    /// The faces with this name in the CAD file.
    Name(String),
    /// The faces with this red, green and blue in the CAD file.
    Color([u8; 3]),
    /// The faces that lie wholly in a box.
    Within(Aabb),
    /// The cylindrical faces, or circular edges, of one radius.
    Cylinder {
        /// In mm.
        radius: f64,
    },
    /// The faces that any of these name.
    Any(Vec<Selector>),
}

/// Writes the selector as a problem file spells it.
impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let point = |p: &Vec3| format!("[{}, {}, {}]", p.x, p.y, p.z);
        match self {
            Self::Id(id) => write!(f, "{id}"),
            Self::Side { axis, high } => {
                write!(f, "\"{}{}\"", ["x", "y", "z"].get(*axis).unwrap_or(&"?"), if *high { "max" } else { "min" })
            }
            Self::All => f.write_str("\"all\""),
            Self::Rest => f.write_str("\"rest\""),
            Self::Largest => f.write_str("\"largest\""),
            Self::Near(at) => write!(f, "{{ near = {} }}", point(at)),
            Self::Name(name) => write!(f, "{{ name = {} }}", serde_json::Value::from(name.as_str())),
            Self::Color(color) => write!(f, "{{ color = \"{}\" }}", hex(*color)),
            Self::Within(Aabb { min, max }) => {
                write!(f, "{{ within = {{ min = {}, max = {} }} }}", point(min), point(max))
            }
            Self::Cylinder { radius } => write!(f, "{{ cylinder = {{ radius = {radius} }} }}"),
            Self::Any(list) => write!(f, "[{}]", list.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// A color as `#rrggbb`.
pub fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
