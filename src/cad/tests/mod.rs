//! Reads the fixtures and holds them against their closed forms, with a quadrature that shares no code with the slicers.

mod answers;
mod files;
mod poles;
mod shapes;
mod step;

use std::path::{Path, PathBuf};

use crate::bernstein::gauss;
use crate::geometry::exact::{EdgeUse, Face, Solid, Surface};
use crate::geometry::{Part, Vec2};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

fn fixture(name: &str) -> Part {
    super::read(&path("fixtures").join(name), &[]).unwrap()
}

#[track_caller]
fn assert_near(got: f64, wanted: f64, relative: f64) {
    assert!((got - wanted).abs() <= relative * wanted.abs(), "{got} is not {wanted}");
}

fn integrate(range: [f64; 2], breaks: Vec<(f64, usize)>, function: impl Fn(f64) -> f64) -> f64 {
    let stops = super::bounds::samples(range, breaks, 1, 4);
    let rule = gauss(10);
    let span = |a: f64, b: f64| -> f64 {
        rule.points.iter().zip(&rule.weights).map(|(t, weight)| (b - a) * weight * function(a + (b - a) * t)).sum()
    };
    stops.windows(2).map(|pair| span(pair[0], pair[1])).sum()
}

/// An edge in the parameter plane of its face, with its derivative.
fn trim_jet(solid: &Solid, face: &Face, used: &EdgeUse, t: f64) -> [Vec2; 2] {
    match (&used.trim, &face.surface, &solid.edges[used.edge].curve) {
        (Some(trim), ..) => trim.jet(t).map(|vector| vector.xy()),
        (None, Surface::Plane(frame), Some(curve)) => {
            let [point, tangent] = curve.jet(t);
            [point - frame.origin, tangent].map(|w| Vec2::new(w.dot(&frame.axes[0]), w.dot(&frame.axes[1])))
        }
        _ => panic!("a curved face has an edge without a trimming curve"),
    }
}

/// The volume by the theorems of Gauss and Green, after checking all that [`Solid`] promises.
fn volume(solid: &Solid) -> f64 {
    let mut total = 0.0;
    let mut balance = vec![0; solid.edges.len()];
    for face in &solid.faces {
        let mut area = 0.0;
        for (used, next) in face.loops.iter().flat_map(|uses| uses.iter().zip(uses.iter().cycle().skip(1))) {
            let edge = &solid.edges[used.edge];
            let following = &solid.edges[next.edge];
            let last = usize::from(used.forward);
            let first = usize::from(!next.forward);
            let jet = |t| trim_jet(solid, face, used, t);
            assert_eq!(edge.ends[last], following.ends[first]);
            assert!((jet(edge.range[last])[0] - trim_jet(solid, face, next, following.range[first])[0]).norm() < 1e-2);
            let middle = 0.5 * (edge.range[0] + edge.range[1]);
            let in_space = edge.curve.as_ref().map_or(edge.ends[0], |curve| curve.point(middle));
            assert!((face.surface.point(jet(middle)[0]) - in_space).norm() < 1e-2);

            let sense = if used.forward { 1 } else { -1 };
            balance[used.edge] += sense * i32::from(edge.curve.is_some());
            let breaks = || used.trim.iter().chain(&edge.curve).next().map_or(Vec::new(), |c| c.breaks(edge.range));
            let flux_up_to = |at: Vec2| {
                integrate([0.0, at.x], face.surface.breaks(0, [0.0, at.x]), |u| {
                    let [point, by_u, by_v] = face.surface.jet(Vec2::new(u, at.y));
                    point.dot(&by_u.cross(&by_v))
                })
            };
            area += f64::from(sense) * integrate(edge.range, breaks(), |t| jet(t)[0].x * jet(t)[1].y);
            total += f64::from(sense) * integrate(edge.range, breaks(), |t| flux_up_to(jet(t)[0]) * jet(t)[1].y);
        }
        assert_eq!(area < 0.0, face.reversed);
    }
    assert!(balance.iter().all(|&sum| sum == 0));
    total / 3.0
}

fn total_volume(part: &Part) -> f64 {
    part.solids().into_iter().map(volume).sum()
}
