//! A model with the implementations of its laws and terms.

use super::Law;
use super::face_term::FaceTerm;
use super::laws::{Anisotropic, Diffusion, Hooke, VaryingDiffusion};
use super::terms::{Neumann, Nitsche, Robin};
use crate::Result;
use crate::geometry::Vec3;
use crate::model::{MaterialLaw, Model, Role};

/// A model, ready to be integrated.
#[derive(Debug)]
pub struct Equation {
    /// The model.
    pub model: Model,
    /// Whether elements get a mass matrix.
    pub has_mass: bool,
    /// Whether each law is the same all over its body, so that uncut cells of one shape have one stiffness.
    pub is_uniform: bool,
    /// Whether cut elements keep their moments, for integrals that come after the assembly.
    pub(super) keeps_moments: bool,
    body_to_law: Vec<Box<dyn Law>>,
}

impl Equation {
    /// Chooses the implementation of each body's law.
    pub fn new(model: Model, has_mass: bool) -> Result<Self> {
        let is_uniform = model.has_uniform_laws();
        let law = |law: &MaterialLaw| -> Result<Box<dyn Law>> {
            let dimension = model.dimension();
            Ok(match law {
                MaterialLaw::Hooke { young, poisson } => Box::new(Hooke::new(*young, *poisson, dimension)),
                MaterialLaw::Orthotropic(constants) => Box::new(Anisotropic::new(constants, dimension)?),
                MaterialLaw::Diffusion(diffusivity) if is_uniform => {
                    Box::new(Diffusion { diffusivity: diffusivity.at(&Vec3::zeros())?, dimension })
                }
                MaterialLaw::Diffusion(diffusivity) => Box::new(VaryingDiffusion::new(&model, diffusivity)),
            })
        };
        let body_to_law = model.bodies.iter().map(|body| law(&body.material.law)).collect::<Result<_>>()?;
        let keeps_moments =
            model.has_triple_products() || model.cases.iter().any(|case| !model.timed_data(case).is_empty());
        Ok(Self { model, has_mass, is_uniform, keeps_moments, body_to_law })
    }

    /// The law of a body.
    pub fn law(&self, body: usize) -> &dyn Law {
        &*self.body_to_law[body]
    }

    /// The weak form of a term.
    pub(super) fn weak_form(&self, term: usize) -> &'static dyn FaceTerm {
        match self.model.condition(term).role() {
            Role::Dirichlet => &Nitsche,
            Role::Neumann => &Neumann,
            Role::Robin => &Robin,
        }
    }
}
