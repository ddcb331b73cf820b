//! How supports and loads are drawn on the part. `script/marks.js` draws them.

use serde::Serialize;

use crate::geometry::Vec3;
use crate::post::BoundaryResult;
use crate::problem::{Action, Condition, Datum, Listed, Problem};

/// A support or a load.
#[derive(Debug, Default, Serialize)]
pub struct Mark {
    kind: Kind,
    /// One more than the index of each of its faces.
    faces: Vec<usize>,
    color: &'static str,
    /// The user's name for it.
    name: Option<String>,
    /// The index of its case; none if it acts in all.
    case: Option<usize>,
    /// Of a load that has one, or the one axis that a support holds.
    direction: Option<Vec3>,
    /// Whether a load along the normal leaves the part.
    outward: bool,
    /// Where it acts, if that is off its faces.
    point: Option<Vec3>,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Support,
    Pin,
    Spring,
    #[default]
    Arrows,
    Bearing,
    Moment,
    Mass,
    Gravity,
    Spin,
}

/// The color of an entry's marks, by its index among all. None of them occurs in the scale of a field.
pub fn entry_color(index: usize) -> &'static str {
    const COLORS: [&str; 6] = ["#4a5568", "#c2329b", "#7a4fd6", "#9a5b22", "#0f7a6c", "#f29ab8"];
    COLORS[index % COLORS.len()]
}

impl Mark {
    /// That of the entry with some index, on the faces with these. What it passes, if known, shows which way it acts.
    pub fn of_entry(index: usize, listed: &Listed, faces: &[usize], result: &BoundaryResult) -> Self {
        let action = &listed.entry.action;
        let (kind, direction) = match action {
            Action::Plain(Condition::Force(force)) | Action::RemoteForce { force, .. } => (Kind::Arrows, Some(*force)),
            Action::Plain(Condition::Traction(traction)) => {
                (Kind::Arrows, constant(traction).or(result.force.map(Vec3::from)))
            }
            Action::Plain(Condition::Displacement(held)) if held.iter().flatten().count() == 1 => {
                (Kind::Support, Some(Vec3::from_fn(|k, _| f64::from(held[k].is_some()))))
            }
            Action::Plain(condition) if condition.is_support() => (Kind::Support, None),
            Action::Plain(_) | Action::Power(_) => (Kind::Arrows, None),
            Action::Moment(moment) => (Kind::Moment, Some(*moment)),
            Action::Bearing(force) => (Kind::Bearing, Some(*force)),
            Action::Pinned => (Kind::Pin, None),
            Action::Spring { .. } => (Kind::Spring, None),
            Action::Mass { .. } => (Kind::Mass, None),
        };
        let outward = match action {
            Action::Plain(Condition::Pressure(pressure)) => pressure.constant().is_some_and(|value| value < 0.0),
            _ => matches!(kind, Kind::Arrows) && result.heat.is_some_and(|heat| heat < 0.0),
        };
        Self {
            kind,
            faces: faces.iter().map(|face| face + 1).collect(),
            color: entry_color(index),
            name: listed.entry.name.clone(),
            case: listed.case,
            direction: direction.filter(|direction| direction.norm() > 0.0),
            outward,
            point: action.point(),
        }
    }

    /// Those of gravity and rotation.
    pub fn of_volume(problem: &Problem) -> Vec<Self> {
        let mut marks = Vec::new();
        for loads in problem.loads() {
            let mark = |kind, name: &str, direction: Vec3, point| {
                let name = Some(name.into());
                (direction.norm() > 0.0).then_some(Self {
                    kind,
                    color: "#1f5fbf",
                    name,
                    case: loads.case,
                    direction: Some(direction),
                    point,
                    ..Self::default()
                })
            };
            marks.extend(
                loads.load.gravity.as_ref().and_then(|own| mark(Kind::Gravity, "gravity", constant(own)?, None)),
            );
            marks.extend(loads.spin.and_then(|own| mark(Kind::Spin, "spin", own.speed * own.axis, Some(own.at))));
        }
        marks
    }
}

fn constant([x, y, z]: &[Datum; 3]) -> Option<Vec3> {
    Some(Vec3::new(x.constant()?, y.constant()?, z.constant()?))
}
