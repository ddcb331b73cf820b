//! Bodies, and what they are made of.

use std::sync::Arc;

use nalgebra::Matrix3;

use crate::problem::{Diffusivity, Orthotropic, Strength};

/// One separate solid of the part.
#[derive(Clone, Debug)]
pub struct Body {
    /// Its index among the bodies.
    pub index: usize,
    /// The index of the first body that it is bonded to, directly or not, or its own. Such a cluster moves as one.
    pub cluster: usize,
    /// What messages call it, such as "body 2 (bolt)".
    pub label: String,
    /// Bodies that share this pointer also share the matrices and loads of their uncut cells.
    pub material: Arc<Material>,
}

/// What a body is made of.
#[derive(Clone, Debug)]
pub struct Material {
    /// How its flux or stress follows from a gradient.
    pub law: MaterialLaw,
    /// The density in t/mm³; zero if the problem needs none and gives none.
    pub density: f64,
    /// What the mass matrix weighs by: the density, or for heat that times the specific heat.
    pub inertia: f64,
    /// The temperature of no thermal strain, in °C.
    pub stress_free: f64,
    /// The linear thermal expansion in 1/K, likewise.
    pub expansion: f64,
    /// The free thermal strain per unit of that: the identity, unless the expansion depends on the direction.
    pub expansion_pattern: Matrix3<f64>,
    /// The yield strength, if it is known.
    pub strength: Option<Strength>,
}

/// A constitutive law, by its constants.
#[derive(Clone, Debug)]
pub enum MaterialLaw {
    /// Fourier's or Fick's law.
    Diffusion(Diffusivity),
    /// Hooke's law for an isotropic material.
    Hooke {
        /// Young's modulus in MPa.
        young: f64,
        /// Poisson's ratio.
        poisson: f64,
    },
    /// Hooke's law for a material with three planes of symmetry.
    Orthotropic(Orthotropic),
}

impl MaterialLaw {
    /// Whether its constants are the same at every point.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Diffusion(diffusivity) => diffusivity.is_constant(),
            Self::Hooke { .. } | Self::Orthotropic(_) => true,
        }
    }

    /// Young's modulus, if the law is elastic: the least, if it has several.
    pub fn young(&self) -> Option<f64> {
        match *self {
            Self::Diffusion(_) => None,
            Self::Hooke { young, .. } => Some(young),
            Self::Orthotropic(constants) => Some(constants.young.min()),
        }
    }

    /// Poisson's ratio, if the law is elastic. An orthotropic one is given a usual value, by which its edges are judged.
    pub fn poisson(&self) -> Option<f64> {
        match *self {
            Self::Diffusion(_) => None,
            Self::Hooke { poisson, .. } => Some(poisson),
            Self::Orthotropic(_) => Some(0.3),
        }
    }
}
