//! From the coordinates of the CAD model to those of the true domain.

use nalgebra::Matrix3;

use crate::geometry::Vec3;
use crate::problem::Mapping;
use crate::{Error, Result};

/// How the model lies in space. Without a mapping it is the true domain.
#[derive(Clone, Debug)]
pub struct Coordinates {
    /// 3, or 2 for a flat sheet, which is held as a prism from z = 0 to 1.
    pub dimension: usize,
    /// The map to the true domain.
    pub mapping: Option<Mapping>,
    /// The model's axes in the user's coordinates, as columns, if it was turned to suit the grid. Only results turn back.
    pub axes: Option<Matrix3<f64>>,
}

/// The mapping at a point.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    /// The mapped point.
    pub point: Vec3,
    /// The inverse of the Jacobian.
    pub inverse: Matrix3<f64>,
    /// The ratio of true volume to the model's.
    pub stretch: f64,
}

impl Image {
    /// The true unit normal, and the ratio of true area to the model's, by Nanson's formula.
    pub fn surface(&self, normal: &Vec3) -> (Vec3, f64) {
        let turned = self.inverse.tr_mul(normal);
        (turned.normalize(), self.stretch * turned.norm())
    }
}

impl Coordinates {
    /// Whether there is a mapping.
    pub fn is_mapped(&self) -> bool {
        self.mapping.is_some()
    }

    /// A point or a vector of the model in the user's coordinates.
    pub fn shown(&self, vector: &Vec3) -> Vec3 {
        self.axes.map_or(*vector, |axes| axes * vector)
    }

    /// The way back.
    pub fn own(&self, vector: &Vec3) -> Vec3 {
        self.axes.map_or(*vector, |axes| axes.tr_mul(vector))
    }

    /// A message from the work on the grid, whose places are in the model's coordinates.
    pub fn qualified(&self, message: &str) -> String {
        let has_place = message.contains("at (") || message.contains("near (");
        match self.axes.filter(|_| has_place) {
            Some(_) => message.replacen(')', ", along the grid's own axes)", 1),
            None => message.into(),
        }
    }

    /// The mapping at a point of the model.
    pub fn image(&self, point: &Vec3) -> Result<Image> {
        let point = self.flattened(*point);
        let Some(mapping) = &self.mapping else {
            return Ok(Image { point, inverse: Matrix3::identity(), stretch: 1.0 });
        };
        let (mapped, jacobian) = mapping.with_jacobian(&point)?;
        let inverse = jacobian.try_inverse().ok_or_else(|| Self::fold(&point))?;
        Ok(Image { point: mapped, inverse, stretch: jacobian.determinant().abs() })
    }

    /// The error for a mapping that folds at a point of the model.
    pub fn fold(point: &Vec3) -> Error {
        let place = format!("(u, v, w) = ({:.4}, {:.4}, {:.4})", point.x, point.y, point.z);
        Error::Input(format!("`mapping` folds near {place}: its Jacobian vanishes or changes sign there"))
    }

    /// A point with the z that users give it: zero on a sheet.
    pub fn flattened(&self, point: Vec3) -> Vec3 {
        if self.dimension == 2 { point.xy().push(0.0) } else { point }
    }

    /// A user's point within the material: on a sheet, half way up its prism.
    pub fn lifted(&self, point: Vec3) -> Vec3 {
        if self.dimension == 2 { point.xy().push(0.5) } else { point }
    }
}
