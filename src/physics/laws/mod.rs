//! The constitutive laws, a file for each.

mod anisotropic;
mod diffusion;
mod hooke;
mod varying_diffusion;

pub use anisotropic::Anisotropic;
pub use diffusion::Diffusion;
pub(super) use diffusion::diffusion_matrix;
pub use hooke::Hooke;
pub use varying_diffusion::VaryingDiffusion;
