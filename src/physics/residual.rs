//! What a discrete solution leaves of its equation on one element, as a measure of its error.
//!
//! The error's energy is the residual's dual norm. The residual is orthogonal to the splines, so it varies at least as
//! fast as the cells do, and its norm is close to its square times a known length: a share of the cell's size, or less
//! in a thin wall or on a tight curve. The product of two solutions' residuals likewise stands for that of their errors.

use nalgebra::Matrix3;

use super::law::{Law, identity};
use super::{Operators, Setting};
use crate::Result;
use crate::geometry::Vec3;
use crate::space::{Expansion, Gradient, Space};

// The lengths, as shares of the cell's size. Those of the interior and of jumps are close to the exact ones of splines on
// a line. The others are fitted to parts whose answers are known from fine meshes.
const INTERIOR: f64 = 0.15;
const JUMP: f64 = 0.02;
const FACE: f64 = 0.11;
const WELD: f64 = 0.6;
/// By how much the size grows where all of a cell's functions follow from coarser ones.
const COARSE: f64 = 0.6;

/// What drives a solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    /// The problem's own data.
    Loaded,
    /// A unit source, with zero on the supports. It is the adjoint of the solution's integral.
    Uniform,
    /// Inertia at this squared angular frequency.
    Mode(f64),
    /// A load at a probe, which is the adjoint of a reading there.
    Point,
}

/// The shape of the material around an element.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    /// Its thickness.
    pub thickness: f64,
    /// From 0 to 1, how far the element's faces are tied across a narrow gap to others, as at the root of a slit.
    pub weld: f64,
}

/// A solution on one element.
#[derive(Clone, Debug)]
pub struct State {
    /// The solution.
    pub value: Expansion,
    /// Its gradient, less the free thermal strain.
    pub strain: Gradient,
    /// Its flux or stress.
    pub flux: Gradient,
    /// What drives it.
    pub case: Case,
    /// The index of the element.
    pub element: usize,
    modulus: f64,
}

/// A solution's residuals on one element.
#[derive(Clone, Debug)]
pub struct Residual {
    /// In the volume, scaled so that its square is an energy density.
    interior: Expansion,
    /// At points of faces and of cell sides, each with the weight that makes its square an energy.
    points: Vec<(f64, Vec3)>,
    /// Likewise, by how much the solution misses its weak supports.
    gaps: Vec<(f64, Vec3)>,
}

/// How much residuals count on an element. Those of a smooth solution are all in the shortest waves, and so cost less
/// energy than those at a singularity. The two are told apart by the ratio of the residuals to the solution itself.
#[derive(Clone, Copy, Debug)]
pub struct Weighting([f64; 3]);

impl Weighting {
    /// From the square of a solution's residuals and its [`State::work`].
    pub fn new([interior, points, gap]: [f64; 3], work: f64, setting: Setting) -> Self {
        let error = (interior + points + 0.5 * gap).max(f64::MIN_POSITIVE);
        let roughness = |half_way: f64| error / (error + half_way * work.abs());
        let between = |smooth: f64, rough: f64| smooth + (rough - smooth) * roughness(3e-3);
        // At a singularity the residuals on faces tell nearly all, the more so where the sides of cells are among them.
        let rough = if setting.space.continuity == 0 { 0.18 } else { 0.6 };
        let on_faces = if setting.equation.components == 1 { 1.7 } else { 1.45 };
        Self([between(0.4, rough), between(0.4, on_faces), 0.7 * roughness(2e-2)])
    }

    /// The estimate of the energy product of two solutions' errors, from their [`Residual::product`].
    pub fn energy(&self, product: [f64; 3]) -> f64 {
        self.0.iter().zip(product).map(|(weight, part)| weight * part).sum()
    }
}

impl State {
    /// A field with these coefficients on an element.
    pub fn new(setting: Setting, element: usize, field: &[f64], case: Case) -> Result<Self> {
        let (equation, own) = (setting.equation, setting.element(element));
        let value = setting.space.restrict(element, equation.components, field);
        let (frame, mut strain) = (value.frame, value.gradient());
        if case == Case::Loaded && equation.problem.load.temperature.is_some() {
            let swelling =
                setting.project(own, frame.degree, 1, &|point, row| equation.swelling(point).map(|s| row[0] = s))?;
            let unit = identity(equation.dimension);
            strain.terms.iter_mut().zip(swelling.coefficients).for_each(|(term, swelling)| *term -= swelling * unit);
        }
        let (terms, law) = match equation.uniform_law {
            Some(law) => (strain.terms.iter().map(|term| law.flux(term)).collect(), law),
            None => {
                let flux = setting.project(own, frame.degree, 12, &|point, row| {
                    if let Law::Diffusion(diffusivity) = equation.law(point)? {
                        row[..9].copy_from_slice((strain.combine(&frame.values(point)) * diffusivity).as_slice());
                        row[9..].copy_from_slice(diffusivity.diagonal().as_slice());
                    }
                    Ok(())
                })?;
                let mean = Matrix3::from_diagonal(&Vec3::from_column_slice(&flux.coefficients[9..12]));
                let terms = flux.coefficients.chunks_exact(12).map(|row| Matrix3::from_column_slice(&row[..9]));
                (terms.collect(), Law::Diffusion(mean))
            }
        };
        Ok(Self { value, strain, flux: Gradient { terms }, case, element, modulus: law.modulus(equation.dimension) })
    }

    /// The integral of flux times strain: twice the stored energy.
    pub fn work(&self, operators: &Operators) -> f64 {
        let [flux, strain] = [&self.flux, &self.strain].map(|field| &field.terms);
        let Some(gram) = &operators.gram else {
            return self.value.frame.bounds.volume() * flux.iter().zip(strain).map(|(a, b)| a.dot(b)).sum::<f64>();
        };
        strain.iter().zip(self.flux.combinations(gram)).map(|(strain, flux)| strain.dot(&flux)).sum()
    }

    /// The residuals in the element and on its CAD faces.
    pub fn residual(&self, setting: Setting, operators: &Operators, wall: Wall) -> Result<Residual> {
        let (equation, frame, own) = (setting.equation, self.value.frame, setting.element(self.element));
        let width = equation.components;
        let mut interior = self.flux.divergence(frame, width);
        let source = |point: &Vec3, row: &mut [f64]| {
            let image = equation.image(point)?;
            let load =
                if self.case == Case::Uniform { image.stretch * Vec3::x() } else { equation.body_load(&image)? };
            row.copy_from_slice(&load.as_slice()[..width]);
            Ok(())
        };
        let (factor, load) = match self.case {
            Case::Point => (0.0, Vec::new()),
            Case::Mode(eigenvalue) => (eigenvalue * equation.inertia().unwrap_or(0.0), self.value.coefficients.clone()),
            _ if equation.has_uniform_loads() => {
                let mut load = vec![0.0; width];
                source(&frame.bounds.center(), &mut load).map(|()| (1.0, load))?
            }
            Case::Loaded | Case::Uniform => (1.0, setting.project(own, frame.degree, width, &source)?.coefficients),
        };
        interior.coefficients.iter_mut().zip(load).for_each(|(sum, load)| *sum += factor * load);
        let lengths = Lengths::new(setting.space, self.element, operators, wall);
        let scale = lengths.interior / self.modulus.sqrt();
        interior.coefficients.iter_mut().for_each(|value| *value *= scale);

        let (mut points, mut gaps) = (Vec::with_capacity(operators.samples.len()), Vec::new());
        if operators.samples.is_empty() {
            return Ok(Residual { interior, points, gaps });
        }
        let size = self.flux.terms.len();
        let mut bases = Vec::with_capacity(size * operators.samples.len());
        operators.samples.iter().for_each(|sample| frame.add_values(&sample.point, &mut bases));
        let (fluxes, mut known) = (self.flux.combinations(&bases), (f32::NAN, 0.0));
        for ((sample, basis), flux) in operators.samples.iter().zip(bases.chunks_exact(size)).zip(fluxes) {
            let mut misfit = -(flux * sample.normal);
            if !equation.entries(sample.face as usize).is_empty() {
                // A sample may lie beside its face, where the data need not be finite.
                let Ok(data) = equation.face_data(sample.face as usize, &sample.point, &sample.normal) else {
                    continue;
                };
                let (value, given) = (self.value.combine(basis), f64::from(self.case == Case::Loaded));
                misfit += given * data.load - data.film * value;
                misfit -= data.held * misfit;
                if operators.penalty > 0.0 && data.held.trace() > 0.0 {
                    let spring =
                        equation.law(&sample.point).map_or(Matrix3::zeros(), |law| law.acoustic(&sample.normal));
                    let root = spring.cholesky().map_or(Matrix3::zeros(), |factor| factor.l());
                    let gap = root.tr_mul(&(data.held * value - given * data.target));
                    gaps.push((sample.weight * operators.penalty, gap));
                }
            }
            if known.0 != sample.curvature {
                known = (sample.curvature, lengths.on_face(sample.curvature.into()) / self.modulus);
            }
            points.push((sample.weight * known.1, misfit));
        }
        Ok(Residual { interior, points, gaps })
    }

    /// What turns the square of a jump of the flux, times an area, into this element's half of its energy.
    pub fn jump_weight(&self, space: &Space) -> f64 {
        JUMP * spacing(space, self.element) / self.modulus
    }
}

/// The lengths that turn residuals into energies.
struct Lengths {
    spacing: f64,
    interior: f64,
    flat_face: f64,
    welded: f64,
}

/// About the lesser of two lengths, but smooth in both.
fn lesser(a: f64, b: f64) -> f64 {
    1.0 / (a.powi(-2) + b.powi(-2)).sqrt()
}

/// The size of an element's cell, less for repeated knots, which shorten the waves that the splines resolve.
fn spacing(space: &Space, element: usize) -> f64 {
    space.grid.cell_size(space.elements.list[element].cell.level) / ((space.degree[0] - space.continuity) as f64).sqrt()
}

impl Lengths {
    fn new(space: &Space, element: usize, operators: &Operators, Wall { thickness, weld }: Wall) -> Self {
        // Where a refined zone ends, small cells still have the functions of large ones.
        let coarse = if space.has_bubbles() { 0.0 } else { space.coarse_share(element, &operators.weights) };
        let spacing = spacing(space, element) * (1.0 + COARSE * coarse);
        Self {
            spacing,
            interior: INTERIOR * lesser(spacing, 4.0 * thickness),
            flat_face: FACE * lesser(spacing, 2.0 * thickness),
            // Wider supports tie a longer stretch of the gap.
            welded: WELD * weld * spacing * (0.5 * space.degree[0] as f64).powi(2).max(0.5),
        }
    }

    /// The length on a face of some curvature, which is negative in a hole.
    fn on_face(&self, curvature: f64) -> f64 {
        let radius = 1.0 / curvature.abs();
        // A hole too small for the splines to see costs the whole energy of Kirsch's solution, which goes by its radius.
        let hole = if curvature < 0.0 { radius / (1.0 + (2.0 * radius / self.spacing).powi(3)) } else { 0.0 };
        lesser(self.flat_face + self.welded, 0.5 * radius).max(hole)
    }
}

impl Residual {
    /// Adds a residual at a point, with the weight that makes its square an energy.
    pub fn add_point(&mut self, weight: f64, misfit: Vec3) {
        self.points.push((weight, misfit));
    }

    /// The products with another solution's residuals on the element: in the volume, at points, and of the gaps.
    pub fn product(&self, other: &Self, operators: &Operators) -> [f64; 3] {
        let sum = |own: &[(f64, Vec3)], theirs: &[(f64, Vec3)]| {
            own.iter().zip(theirs).map(|((weight, a), (_, b))| weight * a.dot(b)).sum::<f64>()
        };
        let (own, theirs) = (&self.interior, &other.interior);
        let terms = own.coefficients.len() / own.width;
        let weighted = |term: usize| match &operators.gram {
            Some(gram) => own.combine(&gram[term * terms..][..terms]),
            None => own.frame.bounds.volume() * own.term(term),
        };
        let interior: f64 = (0..terms).map(|term| theirs.term(term).dot(&weighted(term))).sum();
        [interior, sum(&self.points, &other.points), sum(&self.gaps, &other.gaps)]
    }
}
