//! Surfaces of revolution whose profile crosses the axis.
//!
//! Such a surface has two sheets, which meet at its poles. The kernel looks for poles only at the ends of a profile, and
//! takes a torus for the whole tube. So each face gets a surface of its own sheet alone.

use std::f64::consts::PI;

use rustc_hash::FxHashSet;

use super::entity::{Entity, Id, Value};
use super::exchange::Exchange;
use super::shapes::{Axes, is_face, real};
use crate::geometry::Vec3;

/// The share of a profile's size by which it may stray from a plane through the axis, or a pole from the axis.
const LEEWAY: f64 = 1e-6;

/// A stretch of a profile, and the axis that it turns about.
struct Sheet {
    axis: Axes,
    curve: Profile,
    ends: [Vec3; 2],
}

enum Profile {
    Given(Id),
    Circle(Axes, f64),
}

/// Gives a surface of one sheet to each face that needs one.
pub fn trim_profiles(exchange: &mut Exchange) {
    let is_suspect = |name: &str| name.ends_with("TOROIDAL_SURFACE") || name == "SURFACE_OF_REVOLUTION";
    let is_sound_torus = |surface: &Entity| {
        surface.last("TOROIDAL_SURFACE").is_some_and(|[major, minor]| major.number() >= minor.number())
    };
    let mut surfaces: FxHashSet<Id> = exchange.find(is_suspect).into_iter().collect();
    surfaces.retain(|&id| exchange.entity(id).is_some_and(|surface| !is_sound_torus(&surface)));
    for face in if surfaces.is_empty() { Vec::new() } else { exchange.find(is_face) } {
        let Some(surface) = exchange.surface_of(face).filter(|id| surfaces.contains(id)) else { continue };
        let points = exchange.outline_points(face);
        let sheet = exchange.entity(surface).and_then(|surface| {
            torus_sheet(exchange, &surface, &points).or_else(|| revolved_sheet(exchange, &surface, &points))
        });
        if let Some(sheet) = sheet.filter(|sheet| sheet.ends.iter().flatten().all(|x| x.is_finite())) {
            let own = add_sheet(exchange, &sheet);
            exchange.set_surface(face, own);
        }
    }
}

/// The inner sheet of a torus is a lemon, and the outer one an apple. The normal of each points out of it.
fn torus_sheet(exchange: &Exchange, surface: &Entity, points: &[Vec3]) -> Option<Sheet> {
    let degenerate = surface.last("DEGENERATE_TOROIDAL_SURFACE");
    let plain = surface.last("TOROIDAL_SURFACE").map(<[_; 3]>::each_ref);
    let [axis, major, minor] = plain.or(degenerate.map(|[axis, major, minor, _]| [axis, major, minor]))?;
    let axis = exchange.axes(axis)?;
    let [major, minor] = [major.number()?, minor.number()?];
    let pole_height = Some(minor * minor - major * major).filter(|square| *square > 0.0)?.sqrt();
    let places: Vec<[f64; 2]> = points.iter().map(|point| axis.meridian(point)).collect();
    // Some writers mark the inner sheet by a negative radius.
    let is_inner = major < 0.0 || degenerate.is_some_and(|[.., outer]| outer.word() == Some("F"));
    let misfit =
        |center: f64| places.iter().map(|[radius, z]| ((radius - center).hypot(*z) - minor).abs()).sum::<f64>();
    let said = if is_inner { -major.abs() } else { major };
    let center = if misfit(-said) + 1e3 * LEEWAY * minor < 0.5 * misfit(said) { -said } else { said };
    // The kernel reads a face on an apple well, as long as that neither meets the axis nor goes around it.
    let arms = || points.iter().map(|point| (point - axis.origin).cross(&axis.z));
    let toward: Vec3 = arms().sum();
    if center > 0.0 && degenerate.is_none() && arms().all(|arm| arm.dot(&toward) > LEEWAY * minor * minor) {
        return None;
    }
    let circle = Axes { origin: axis.origin + center * axis.x, x: axis.x, z: -axis.y() };
    let ends = [-pole_height, pole_height].map(|height| axis.origin + height * axis.z);
    Some(Sheet { axis, curve: Profile::Circle(circle, minor), ends })
}

fn revolved_sheet(exchange: &Exchange, surface: &Entity, points: &[Vec3]) -> Option<Sheet> {
    let [profile, axis] = surface.last("SURFACE_OF_REVOLUTION")?;
    let axis = exchange.axes(axis)?;
    let curve = exchange.follow(profile)?;
    let ends = match curve.last("LINE") {
        Some(line) => ray(exchange, line, &axis, points)?,
        None => arc(exchange.conic(&curve)?, &axis, points)?,
    };
    Some(Sheet { axis, curve: Profile::Given(profile.id()?), ends })
}

/// The ends of the arc of a conic, from the axis to the axis, that some points lie on.
fn arc((conic, radii): (Axes, [f64; 2]), axis: &Axes, points: &[Vec3]) -> Option<[Vec3; 2]> {
    let arm = conic.origin - axis.origin;
    if conic.z.dot(&axis.z).abs() > LEEWAY || conic.z.dot(&arm).abs() > LEEWAY * radii[0] {
        return None;
    }
    let at = |angle: f64| conic.origin + radii[0] * angle.cos() * conic.x + radii[1] * angle.sin() * conic.y();
    // The signed distance from the axis is middle + swing · cos(angle − farthest).
    let outward = conic.z.cross(&axis.z);
    let [along_x, along_y] = [radii[0] * conic.x.dot(&outward), radii[1] * conic.y().dot(&outward)];
    let farthest = along_y.atan2(along_x);
    let half = Some(-arm.dot(&outward) / along_x.hypot(along_y)).filter(|own| own.abs() < 1.0 - LEEWAY)?.acos();
    let misfit = |side: f64| -> f64 {
        let off = |point: &Vec3| {
            let [radius, height] = axis.meridian(point);
            let arm = side * radius * outward + height * axis.z - arm;
            ((arm.dot(&conic.x) / radii[0]).hypot(arm.dot(&conic.y()) / radii[1]) - 1.0).abs()
        };
        points.iter().map(off).sum()
    };
    // Both sheets of a ball are the same, and a face lies on that where its profile starts.
    let bias = 1e3 * LEEWAY * (at(0.0) - axis.origin).dot(&outward).signum();
    let [middle, half] = if misfit(1.0) < misfit(-1.0) + bias { [farthest, half] } else { [farthest + PI, PI - half] };
    Some([at(middle - half), at(middle + half)])
}

/// The ends of the stretch of a line, from the axis on, that some points lie on.
fn ray(exchange: &Exchange, [origin, vector]: &[Value; 2], axis: &Axes, points: &[Vec3]) -> Option<[Vec3; 2]> {
    let origin = exchange.vector(origin)?;
    let vector = exchange.follow(vector)?;
    let [direction, _] = vector.last("VECTOR")?;
    let direction = exchange.vector(direction)?.try_normalize(0.0)?;
    let outward = Some(direction.cross(&axis.z)).filter(|own| own.norm() > LEEWAY)?;
    let apex = origin - direction * (origin - axis.origin).cross(&axis.z).dot(&outward) / outward.norm_squared();
    let farthest = points.iter().map(|point| point - apex).max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    if axis.meridian(&apex)[0] > LEEWAY * farthest.norm() {
        return None;
    }
    let rise = farthest.dot(&axis.z) * direction.dot(&axis.z);
    let is_ahead =
        if rise.abs() > LEEWAY * farthest.norm() { rise > 0.0 } else { (origin - apex).dot(&direction) >= 0.0 };
    // An edge may bulge beyond the points.
    let reach = 10.0 * farthest.norm() * direction;
    Some(if is_ahead { [apex, apex + reach] } else { [apex - reach, apex] })
}

fn add_sheet(exchange: &mut Exchange, sheet: &Sheet) -> Id {
    let curve = match sheet.curve {
        Profile::Given(id) => id,
        Profile::Circle(axes, radius) => {
            let placement = exchange.placement(&axes);
            let placement = exchange.add(&placement);
            exchange.add(&format!("CIRCLE('',#{placement},{})", real(radius)))
        }
    };
    let [from, to] = sheet.ends.map(|end| exchange.add_vector("CARTESIAN_POINT", &end));
    let stretch = exchange.add(&format!("TRIMMED_CURVE('',#{curve},(#{from}),(#{to}),.T.,.CARTESIAN.)"));
    let origin = exchange.add_vector("CARTESIAN_POINT", &sheet.axis.origin);
    let direction = exchange.add_vector("DIRECTION", &sheet.axis.z);
    let axis = exchange.add(&format!("AXIS1_PLACEMENT('',#{origin},#{direction})"));
    exchange.add(&format!("SURFACE_OF_REVOLUTION('',#{stretch},#{axis})"))
}
