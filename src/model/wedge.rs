//! Whether the stress along an edge is singular, by Williams' expansion for a wedge.
//!
//! Near the edge the stress goes as r^(λ − 1), where λ depends on the wedge's angle and on how its two faces are held.
//! The problem splits into one across the edge and one along it, and each has an angle beyond which λ < 1.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::FaceData;
use crate::geometry::Vec3;

/// How far an angle must be past the critical one: 2°. Short of that the stress grows by under 2% when the distance is
/// halved, and faces that are meant to be tangent may be that far off.
pub const LEEWAY: f64 = 0.035;
/// About how fast 1 − λ grows with the angle, in radians, past the critical one. It is exact for two free faces.
const GROWTH: f64 = 2.0 / PI;
/// The critical angle between a free face and one that is held along itself: half of 257.4°.
const ANTISYMMETRIC_ANGLE: f64 = 2.2467;
/// A direction counts as held if the projector keeps more than this share of its square, and as free under it.
const PARTLY_HELD: f64 = 0.02;
/// The share by which two values must differ to make a jump.
const JUMP: f64 = 1e-3;

/// One of the two faces at a point of an edge.
#[derive(Clone, Copy)]
pub struct Flank {
    /// The outward unit normal.
    pub normal: Vec3,
    /// The unit vector along the face, away from the edge.
    pub inward: Vec3,
    /// Its supports and loads.
    pub data: FaceData,
}

/// How a face is held in the plane across the edge.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Free,
    /// Along its normal only, as a plane of symmetry is.
    Sliding,
    /// Along itself only.
    Antisymmetric,
    Clamped,
}

impl Flank {
    /// Whether a support holds it along a unit vector.
    pub fn holds(&self, direction: &Vec3) -> bool {
        direction.dot(&(self.data.projector * direction)) > PARTLY_HELD
    }

    fn grip(&self) -> Grip {
        match (self.holds(&self.normal), self.holds(&self.inward)) {
            (false, false) => Grip::Free,
            (true, false) => Grip::Sliding,
            (false, true) => Grip::Antisymmetric,
            (true, true) => Grip::Clamped,
        }
    }
}

/// About 1 − λ, up to a half, if the stress is singular. `poisson` is the ratio in plane strain.
pub fn singularity([a, b]: [Flank; 2], poisson: f64) -> Option<f64> {
    let angle = angle(&a, &b);
    let is_near = |other: f64| (angle - other).abs() < LEEWAY;
    let is_shear_jump = is_near(PI) && shear_jumps(&a, &b);
    if is_shear_jump || displacement_jumps(&a, &b) {
        return Some(if is_shear_jump { 0.1 } else { 0.5 });
    }
    let grips = if a.grip() <= b.grip() { [a.grip(), b.grip()] } else { [b.grip(), a.grip()] };
    let across = match grips {
        [Grip::Free, Grip::Free] | [Grip::Clamped, Grip::Clamped] => PI,
        [Grip::Free, Grip::Clamped] => (1.0 - poisson).min(1.0).sqrt().asin(),
        [Grip::Free, Grip::Antisymmetric] => ANTISYMMETRIC_ANGLE,
        [Grip::Sliding, Grip::Antisymmetric] if !is_near(FRAC_PI_2) => FRAC_PI_4,
        [first, second] if first == second && is_near(PI) => PI,
        _ => FRAC_PI_2,
    };
    let tangent = a.inward.cross(&a.normal);
    let along = if a.holds(&tangent) == b.holds(&tangent) { PI } else { FRAC_PI_2 };
    let excess = angle - across.min(along);
    (excess > LEEWAY).then_some((GROWTH * excess).min(0.5))
}

/// The same for the flux of a scalar. One that is given and jumps on a smooth face is singular too, if only just.
pub fn scalar_singularity([a, b]: [Flank; 2]) -> Option<f64> {
    let angle = angle(&a, &b);
    if displacement_jumps(&a, &b) {
        return Some(0.5);
    }
    let is_alike = a.data.load == b.data.load && a.data.transfer == b.data.transfer;
    let excess = angle - if a.holds(&Vec3::x()) == b.holds(&Vec3::x()) { PI } else { FRAC_PI_2 };
    let at_jump = (!is_alike && (angle - PI).abs() < LEEWAY).then_some(0.1);
    (excess > LEEWAY).then_some((GROWTH * excess).min(0.5)).or(at_jump)
}

/// The angle that the material spans between two faces.
fn angle(a: &Flank, b: &Flank) -> f64 {
    // Faces that fold back onto each other are a cusp or a crack, and the normals cannot tell which. Both get a margin.
    let turn = a.inward.dot(&b.normal).atan2(a.normal.dot(&b.normal));
    if PI - turn.abs() < 0.1 * LEEWAY { 2.0 * PI } else { PI + turn }
}

/// By how much the pressure jumps between two faces that are tangent and not held; zero if it hardly does.
pub fn pressure_jump([a, b]: [Flank; 2]) -> f64 {
    let jump = a.normal.dot(&(a.data.load - b.data.load)).abs();
    let is_free = !a.holds(&a.normal) && !b.holds(&b.normal);
    let counts =
        is_free && (a.normal - b.normal).norm() < LEEWAY && jump > LEEWAY * (a.data.load.norm() + b.data.load.norm());
    if counts { jump } else { 0.0 }
}

/// On a flat face a jump in the pressure leaves the stress bounded, and one in the shear, or in a bed that takes
/// shear, does not.
pub fn shear_jumps(a: &Flank, b: &Flank) -> bool {
    let shear = |flank: &Flank| flank.data.load - flank.normal * flank.normal.dot(&flank.data.load);
    let jump = shear(a) - shear(b);
    let free_jump = jump - a.data.projector * jump;
    let [first, second] = [a, b].map(|flank| flank.inward.dot(&(flank.data.transfer * flank.inward)));
    let bed_jumps = (first - second).abs() > LEEWAY * (a.data.transfer + b.data.transfer).amax();
    bed_jumps || free_jump.norm() > LEEWAY * (a.data.load.norm() + b.data.load.norm())
}

/// Whether both faces prescribe some direction, and differently.
pub fn displacement_jumps(a: &Flank, b: &Flank) -> bool {
    let jump = a.data.prescribed - b.data.prescribed;
    // Alternating the projectors leaves what they have in common.
    let common = (a.data.projector * b.data.projector).pow(64) * jump;
    common.norm() > JUMP * (a.data.prescribed.norm() + b.data.prescribed.norm()) && common.norm() > f64::EPSILON.sqrt()
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix3;

    use super::*;

    /// A wedge along z that starts at the x axis. Each face is free, sliding or clamped.
    fn flanks(degrees: f64, grips: [Grip; 2]) -> [Flank; 2] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let flank = |inward: Vec3, normal: Vec3, grip: Grip| {
            let projector = match grip {
                Grip::Clamped => Matrix3::identity(),
                Grip::Sliding => normal * normal.transpose(),
                _ => Matrix3::zeros(),
            };
            Flank { normal, inward, data: FaceData { projector, ..FaceData::default() } }
        };
        let second = flank(Vec3::new(cos, sin, 0.0), Vec3::new(-sin, cos, 0.0), grips[1]);
        [flank(Vec3::x(), -Vec3::y(), grips[0]), second]
    }

    fn wedge(degrees: f64, grips: [Grip; 2]) -> Option<f64> {
        singularity(flanks(degrees, grips), 0.3)
    }

    /// A harmonic function goes as r to the power of π over the angle, or half that between unlike faces.
    #[test]
    fn a_flux_is_singular_past_a_straight_angle_or_past_a_right_one_between_unlike_faces() {
        use Grip::{Clamped, Free};
        for (grips, critical) in [([Free; 2], 180.0), ([Clamped; 2], 180.0), ([Clamped, Free], 90.0)] {
            let is_singular = |degrees: f64| scalar_singularity(flanks(degrees, grips)).is_some();
            assert!(!is_singular(critical) && is_singular(critical + 3.0), "{critical}°");
        }
    }

    #[test]
    fn the_critical_angles_are_those_of_williams() {
        use Grip::{Clamped, Free, Sliding};
        for (grips, critical) in [
            ([Free; 2], 180.0),
            ([Clamped; 2], 180.0),
            ([Clamped, Free], 56.8),
            ([Free, Sliding], 90.0),
            ([Sliding; 2], 90.0),
        ] {
            assert!(wedge(critical, grips).is_none() && wedge(critical + 3.0, grips).is_some(), "{critical}°");
        }
        assert!(wedge(180.0, [Sliding; 2]).is_none());
        // For two free faces at 195°, sin λα = −λ sin α has the root 0.857.
        assert!((wedge(195.0, [Free; 2]).unwrap() - 0.143).abs() < 0.03);
    }
}
