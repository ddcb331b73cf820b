//! A problem's equation and data at a point, pulled back to the model's coordinates.

use nalgebra::Matrix3;

use super::law::{Law, identity};
use crate::geometry::Vec3;
use crate::problem::{Analysis, Condition, Datum, Problem, Selection};
use crate::{Error, Result};

/// A problem that is bound to the faces of a part.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The problem.
    pub problem: Problem,
    /// 2 or 3.
    pub dimension: usize,
    /// The number of components of the solution.
    pub components: usize,
    /// The degree along each axis of the polynomials that stand for data.
    pub data_degree: [usize; 3],
    /// The law, unless it varies.
    pub uniform_law: Option<Law>,
    /// For each boundary entry that is a total force, the area over which it is spread.
    pub entry_to_area: Vec<f64>,
    face_to_entries: Vec<Vec<usize>>,
}

/// What holds at a point of a face. Densities are per area of the model.
#[derive(Clone, Copy, Debug, Default)]
pub struct FaceData {
    /// The projector onto the components that are prescribed.
    pub held: Matrix3<f64>,
    /// Their values.
    pub target: Vec3,
    /// The traction, or the inward flux where the solution is zero.
    pub load: Vec3,
    /// By how much the inward flux falls as the solution rises.
    pub film: f64,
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

impl Equation {
    /// Binds a problem that `problem::resolve` has passed to a part with this many faces.
    pub fn new(problem: &Problem, selection: &Selection, dimension: usize, faces: usize) -> Result<Self> {
        let mut face_to_entries = vec![Vec::new(); faces];
        for (entry, faces) in selection.boundary_to_faces.iter().enumerate() {
            faces.iter().for_each(|&face| face_to_entries[face].push(entry));
        }
        let data_degree = problem.grid.projection_degree.unwrap_or(problem.grid.spline_degree());
        let mut equation = Self {
            problem: problem.clone(),
            dimension,
            components: if problem.analysis.is_scalar() { 1 } else { dimension },
            data_degree: [0, 1, 2].map(|axis| if axis < dimension { data_degree } else { 0 }),
            uniform_law: None,
            entry_to_area: vec![1.0; problem.boundaries.len()],
            face_to_entries,
        };
        let material = &problem.material;
        if !problem.analysis.is_scalar() {
            let (Some(young), Some(poisson), None) = (material.young, material.poisson, &problem.mapping) else {
                return Err(Error::Input("`mapping` applies to poisson and heat analyses only".into()));
            };
            equation.uniform_law = Some(Law::elastic(young, poisson, dimension));
        } else if problem.mapping.is_none() && material.diffusivity.as_ref().is_none_or(|k| k.is_constant()) {
            equation.uniform_law = Some(equation.law(&Vec3::zeros())?);
        }
        Ok(equation)
    }

    /// The boundary entries that name a face.
    pub fn entries(&self, face: usize) -> &[usize] {
        &self.face_to_entries[face]
    }

    /// The condition of a boundary entry.
    pub fn condition(&self, entry: usize) -> &Condition {
        &self.problem.boundaries[entry].condition
    }

    /// The density, where the analysis needs a mass matrix.
    pub fn inertia(&self) -> Option<f64> {
        self.problem.material.density.filter(|_| matches!(self.problem.analysis, Analysis::Modal { .. }))
    }

    /// The mapping at a point of the model.
    pub fn image(&self, point: &Vec3) -> Result<Image> {
        let Some(mapping) = &self.problem.mapping else {
            return Ok(Image { point: self.flattened(*point), inverse: Matrix3::identity(), stretch: 1.0 });
        };
        let (mapped, jacobian) = mapping.with_jacobian(&self.flattened(*point))?;
        let inverse = jacobian.try_inverse().ok_or_else(|| Self::fold(&self.flattened(*point)))?;
        Ok(Image { point: mapped, inverse, stretch: jacobian.determinant().abs() })
    }

    /// The error for a mapping that folds at a point of the model.
    pub fn fold(point: &Vec3) -> Error {
        let place = format!("(u, v, w) = ({:.4}, {:.4}, {:.4})", point.x, point.y, point.z);
        Error::Input(format!("`mapping` folds near {place}: its Jacobian vanishes or changes sign there"))
    }

    /// A point with the z that users give it: zero on a sheet.
    pub fn flattened(&self, mut point: Vec3) -> Vec3 {
        if self.dimension == 2 {
            point.z = 0.0;
        }
        point
    }

    /// The law at a point, for gradients and fluxes in the model's coordinates.
    pub fn law(&self, point: &Vec3) -> Result<Law> {
        if let Some(law) = self.uniform_law {
            return Ok(law);
        }
        let image = self.image(point)?;
        let diffusivity = match &self.problem.material.diffusivity {
            Some(diffusivity) => diffusivity.at(&image.point)?,
            None => Matrix3::identity(),
        };
        Ok(Law::Diffusion(image.stretch * image.inverse * diffusivity * image.inverse.transpose()))
    }

    /// The degree along each axis of the polynomials that stand for the law.
    pub fn law_degree(&self) -> [usize; 3] {
        let entries = self.problem.material.diffusivity.as_ref().map_or(&[][..], |k| k.entries());
        match self.uniform_law {
            Some(_) => [0; 3],
            None => self.degree_for(entries),
        }
    }

    /// The degree along each axis of the polynomials that stand for the loads on the volume.
    pub fn load_degree(&self) -> [usize; 3] {
        self.degree_for(self.volume_data())
    }

    /// Whether the loads on the volume are the same everywhere.
    pub fn has_uniform_loads(&self) -> bool {
        self.problem.mapping.is_none() && self.volume_data().all(|datum| datum.constant().is_some())
    }

    fn volume_data(&self) -> impl Iterator<Item = &Datum> {
        let load = &self.problem.load;
        load.source.iter().chain(load.gravity.iter().flatten()).chain(&load.temperature)
    }

    fn degree_for<'a>(&self, data: impl IntoIterator<Item = &'a Datum>) -> [usize; 3] {
        if self.problem.mapping.is_some() {
            return self.data_degree;
        }
        data.into_iter().fold([0; 3], |most, datum| {
            let own = datum.degree().unwrap_or(self.data_degree);
            [0, 1, 2].map(|k| most[k].max(own[k].min(self.data_degree[k])))
        })
    }

    /// The source or the weight, per volume of the model.
    pub fn body_load(&self, image: &Image) -> Result<Vec3> {
        let load = match (&self.problem.load.source, &self.problem.load.gravity) {
            (Some(source), _) => Vec3::x() * source.at(&image.point)?,
            (_, Some(gravity)) => {
                self.problem.material.density.unwrap_or(0.0) * vector(gravity, &image.point, &Vec3::zeros())?
            }
            _ => Vec3::zeros(),
        };
        Ok(image.stretch * load)
    }

    /// The free thermal strain along every axis.
    pub fn swelling(&self, point: &Vec3) -> Result<f64> {
        let Some(rise) = &self.problem.load.temperature else { return Ok(0.0) };
        Ok(self.problem.material.expansion.unwrap_or(0.0) * rise.at(&self.flattened(*point))?)
    }

    /// The stress that a unit of swelling relieves.
    pub fn swelling_stress(&self) -> Matrix3<f64> {
        self.uniform_law.map_or(Matrix3::zeros(), |law| law.flux(&identity(self.dimension)))
    }

    /// Whether an entry's data vary from point to point, other than through the normal.
    pub fn varies(&self, entry: usize) -> bool {
        let placed = |datum: &Datum| (0..3).any(|axis| datum.uses_axis(axis));
        self.problem.mapping.is_some()
            || match self.condition(entry) {
                Condition::Value(datum) | Condition::Flux(datum) | Condition::Pressure(datum) => placed(datum),
                Condition::Convection { coefficient, ambient } => placed(coefficient) || placed(ambient),
                Condition::Displacement(components) => components.iter().flatten().any(placed),
                Condition::Traction(components) => components.iter().any(placed),
                Condition::Sliding | Condition::Force(_) => false,
            }
    }

    /// What all the entries of a face add up to at a point.
    pub fn face_data(&self, face: usize, point: &Vec3, normal: &Vec3) -> Result<FaceData> {
        self.entries(face).iter().try_fold(FaceData::default(), |sum, &entry| {
            let own = self.entry_data(face, entry, point, normal)?;
            let (held, target) = (sum.held + own.held, sum.target + own.target);
            Ok(FaceData { held, target, load: sum.load + own.load, film: sum.film + own.film })
        })
    }

    /// What one entry asks at a point of one of its faces.
    pub fn entry_data(&self, face: usize, entry: usize, point: &Vec3, model_normal: &Vec3) -> Result<FaceData> {
        let image = self.image(point)?;
        let (normal, stretch) = image.surface(model_normal);
        let value = |datum: &Datum| datum.on_face(&image.point, &normal);
        let mut data = FaceData::default();
        match self.condition(entry) {
            Condition::Value(datum) => (data.held.m11, data.target.x) = (1.0, value(datum)?),
            Condition::Flux(datum) => data.load.x = stretch * value(datum)?,
            Condition::Convection { coefficient, ambient } => {
                data.film = stretch * value(coefficient)?;
                data.load.x = data.film * value(ambient)?;
                if data.film < 0.0 {
                    return Err(coefficient.fault("is negative", &image.point));
                }
            }
            Condition::Displacement(components) => {
                for (axis, datum) in components.iter().enumerate().take(self.dimension) {
                    if let Some(datum) = datum {
                        (data.held[(axis, axis)], data.target[axis]) = (1.0, value(datum)?);
                    }
                }
            }
            Condition::Sliding => {
                // Other supports of the face hold some components. This one holds what is left of the normal.
                let (mut free, mut moved) = (normal, 0.0);
                for &other in self.entries(face) {
                    if matches!(self.condition(other), Condition::Displacement(_)) {
                        let other = self.entry_data(face, other, point, model_normal)?;
                        free -= other.held * free;
                        moved += normal.dot(&other.target);
                    }
                }
                if free.norm() > 1e-3 {
                    data.held = free * free.transpose() / free.norm_squared();
                    data.target = -moved * free / free.norm_squared();
                }
            }
            Condition::Pressure(datum) => data.load = -value(datum)? * normal,
            Condition::Traction(components) => data.load = vector(components, &image.point, &normal)?,
            Condition::Force(force) => data.load = force / self.entry_to_area[entry],
        }
        Ok(data)
    }
}

fn vector([x, y, z]: &[Datum; 3], point: &Vec3, normal: &Vec3) -> Result<Vec3> {
    Ok(Vec3::new(x.on_face(point, normal)?, y.on_face(point, normal)?, z.on_face(point, normal)?))
}
