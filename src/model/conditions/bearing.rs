//! The force of a pin or a shaft on cylindrical faces.

use std::collections::BTreeMap;

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::{Cylinder, Vec3, Wrench};
use crate::measure::FaceNode;
use crate::model::{FaceCondition, FaceData, FacePoint, LoadCase, Objection, Role};

/// The steps of Newton's method that find the crown. Each ends with the exact one unless the loaded side shifts.
const STEPS: usize = 30;
/// The cosine of the angle by which the crown may lie off the force, on faces that do not go all round: 45°.
const LEAST_ALIGNMENT: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// The share of the force along the axis from which that earns a warning.
const AXIAL: f64 = 0.01;
/// A direction in which the faces push by less than this share of the most is the axis.
const ROUNDING: f64 = 1e-6;

/// A pressure that follows the cosine over the half that the force pushes on.
#[derive(Debug)]
pub struct Bearing {
    force: Vec3,
    /// By the index of each face.
    cylinders: BTreeMap<usize, Cylinder>,
    /// The traction where the pressure is highest.
    crown: Vec3,
    /// The moment of the pressure about the centroid of the faces.
    moment: Vec3,
}

impl Bearing {
    pub fn new(force: Vec3, cylinders: BTreeMap<usize, Cylinder>) -> Self {
        Self { force, cylinders, crown: Vec3::zeros(), moment: Vec3::zeros() }
    }

    /// The unit vector into the material. It follows the cylinder and not its fit, so that it causes no torque.
    fn inward(&self, face: usize, point: &Vec3, normal: &Vec3) -> Vec3 {
        let radial = self.cylinders[&face].arm(point).try_normalize(0.0).unwrap_or_default();
        -radial.dot(normal).signum() * radial
    }

    fn traction(&self, inward: &Vec3) -> Vec3 {
        self.crown.dot(inward).max(0.0) * inward
    }
}

impl FaceCondition for Bearing {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        Ok(FaceData::of_load(self.traction(&self.inward(place.face, &place.point, &place.normal))))
    }

    fn resultant(&self, _case: &LoadCase, _centroid: &Vec3) -> Result<Option<Wrench>> {
        Ok(Some(Wrench { force: self.force, moment: self.moment }))
    }

    fn varies(&self) -> bool {
        true
    }

    fn is_homogeneous(&self) -> bool {
        self.force == Vec3::zeros()
    }

    fn settle(&mut self, nodes: &[(usize, FaceNode)], centroid: &Vec3) -> Option<Objection> {
        if self.is_homogeneous() {
            return None;
        }
        let inwards: Vec<Vec3> =
            nodes.iter().map(|(face, node)| self.inward(*face, &node.point, &node.normal)).collect();
        let weighted = || inwards.iter().zip(nodes).map(|(inward, (_, node))| (inward, node));
        // The matrix from the crown to the force, over the side that is pushed.
        let response = |is_pushed: &dyn Fn(&Vec3) -> bool| -> Matrix3<f64> {
            weighted()
                .filter(|(inward, _)| is_pushed(inward))
                .map(|(own, node)| node.area * own * own.transpose())
                .sum()
        };
        let solve = |matrix: Matrix3<f64>, force: Vec3| {
            matrix.pseudo_inverse(ROUNDING * matrix.trace().abs()).unwrap_or_default() * force
        };
        let whole = response(&|_| true);
        let radial = whole * solve(whole, self.force);
        if radial.norm() < AXIAL * self.force.norm() {
            return Some(Objection::Refusal("acts along the axis of its faces; use `force` for that".into()));
        }
        self.crown = (0..STEPS).fold(radial, |crown, _| solve(response(&|inward| crown.dot(inward) > 0.0), radial));

        let carried: Wrench = weighted()
            .map(|(inward, node)| Wrench::of_force(node.area * self.traction(inward), &(node.point - centroid)))
            .sum();
        self.moment = carried.moment;
        let is_aligned = self.crown.dot(&radial) > LEAST_ALIGNMENT * self.crown.norm() * radial.norm();
        if !is_aligned || (carried.force - radial).norm() > AXIAL * radial.norm() {
            let why = "pushes on a side where its faces are missing; give all the faces of the bore, or turn the force";
            return Some(Objection::Refusal(why.into()));
        }
        let axial = (self.force - radial).norm();
        (axial > AXIAL * self.force.norm()).then(|| {
            Objection::Doubt(format!("has {axial:.1} N along the axis, which is spread evenly over its faces as shear"))
        })
    }
}
