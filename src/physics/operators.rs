//! An element's matrices and vectors.

use std::sync::Arc;

use nalgebra::Matrix3;

use super::Equation;
use super::boundary::{Exchange, add_boundary};
use super::data::{Data, project};
use super::gram::{filler, gram, moments};
use super::law::{Law, principal};
use super::samples::{Sample, SideSample, cad_faces, samples, side_samples};
use super::stiffness::{Hooke, ROUNDING, Stiffness};
use crate::geometry::Vec3;
use crate::kernels::pack;
use crate::moments::{self, Table};
use crate::slice::Slice;
use crate::space::{Element, Expansion, Factor, Frame, Legendre, Space, Turned, basis_size, contract};
use crate::{Error, Result};

/// An equation on a space: all that the work on one element needs.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// The equation.
    pub equation: &'a Equation,
    /// The geometry.
    pub slice: &'a Slice,
    /// The space.
    pub space: &'a Space,
}

/// What one element adds to the system. Vectors list the components of one node after those of another.
#[derive(Clone, Debug, Default)]
pub struct Operators {
    /// The stiffness, with the terms of the element's faces.
    pub stiffness: Stiffness,
    /// For modes, the mass matrix of one component.
    pub mass: Option<Arc<[f64]>>,
    /// The load.
    pub load: Arc<[f64]>,
    /// The integral of each node's function.
    pub weights: Arc<[f64]>,
    /// The volume.
    pub volume: f64,
    /// The integral of the position less the center of the frame.
    pub moment: Vec3,
    /// The total of the source or the weight.
    pub body_total: Vec3,
    /// What each boundary entry passes to the element.
    pub exchanges: Vec<Exchange>,
    /// Nitsche's penalty.
    pub penalty: f64,
    /// Points on its CAD faces.
    pub samples: Arc<[Sample]>,
    /// Points on the sides of its cell, if the flux jumps there and it has any faces.
    pub sides: Arc<[SideSample]>,
    /// Of a cut element, the Gram matrix of its frame's basis, with the filler.
    pub gram: Option<Arc<[f64]>>,
}

/// An element being integrated.
pub(super) struct Site<'a> {
    pub setting: Setting<'a>,
    pub element: &'a Element,
    pub frame: Frame,
    /// Along each axis, from the coefficients of the nodes to those of the frame.
    pub extraction: [Factor; 3],
}

/// A factor and a Gram matrix.
type Weighted = (f64, Arc<[f64]>);

impl<'a> Setting<'a> {
    /// One element.
    pub fn element(&self, index: usize) -> &'a Element {
        &self.space.elements.list[index]
    }

    /// The moments of an element, of the degree that the equation needs.
    pub fn table(&self, index: usize) -> Table {
        let (element, p) = (self.element(index), self.space.degree);
        let (law, load) = (self.equation.law_degree(), self.equation.load_degree());
        let degree = [0, 1, 2].map(|k| p[k] + (p[k] + law[k]).max(load[k]));
        if element.full {
            return Table::of_box(&element.bounds, degree);
        }
        let mut table = Table::zero(&element.bounds, degree);
        for piece in element.pieces.iter().map(|&piece| &self.slice.pieces[piece as usize]) {
            table.add(&match piece.lump.as_ref().filter(|_| !piece.full) {
                Some(lump) => moments::volume(lump, &element.bounds, degree),
                None => Table::of_box(&self.slice.grid.cell_bounds(piece.cell), degree),
            });
        }
        table
    }

    /// The terms of an element's volume, from its table.
    pub fn volume_terms(&self, index: usize, table: &Table) -> Result<Operators> {
        let site = self.site(index);
        let (frame, full) = (site.frame, site.element.full);
        let mut gram = gram(table, frame.degree);
        let filler = match full {
            true => vec![0.0; basis_size(frame.degree)],
            false => filler(&gram, frame.degree, frame.bounds.volume()).ok_or_else(|| site.failure())?,
        };
        add_diagonal(&mut gram, &filler, 1.0);
        let mass = self.equation.inertia().map(|density| {
            let values = site.extraction.each_ref();
            symmetric(&Turned::new(&gram, values).finish(values), density).into()
        });
        let gram: Arc<[f64]> = gram.into();
        let own_gram = (!full).then(|| gram.clone());
        let stiffness = match self.equation.uniform_law {
            Some(Law::Elastic { lambda, mu, dimension }) => {
                let solid = Hooke::new([lambda, mu], frame, site.extraction.clone(), own_gram.clone());
                if dimension == 3 {
                    Stiffness { solid: Some(Arc::new(solid)), entries: None }
                } else {
                    let mut entries = Vec::new();
                    solid.write(&mut entries);
                    site.kept(entries)
                }
            }
            Some(Law::Diffusion(k)) => {
                site.diffusion_stiffness(&|a, b| (k[(a, b)] != 0.0).then(|| (k[(a, b)], gram.clone())))
            }
            None => site.varying_stiffness(table, &filler)?,
        };
        let mut operators = Operators { stiffness, mass, gram: own_gram, ..Operators::default() };
        site.set_vectors(table, &mut operators)?;
        Ok(operators)
    }

    /// The terms of the volume of a full cell, given those of another one of its shape under a uniform law.
    pub fn volume_terms_like(&self, index: usize, other: &Operators) -> Result<Operators> {
        let mut operators = other.clone();
        if !self.equation.has_uniform_loads() {
            self.site(index).set_vectors(&self.table(index), &mut operators)?;
        }
        Ok(operators)
    }

    /// Adds the terms of an element's CAD faces. Of the supports, only the `weak` entries have any.
    pub fn set_face_terms(&self, index: usize, weak: &[usize], operators: &mut Operators) -> Result<()> {
        operators.samples = samples(self.slice, self.element(index), self.space.degree[0].max(2)).into();
        if self.space.continuity == 0 && !operators.samples.is_empty() {
            operators.sides =
                side_samples(self.slice, self.element(index), self.space.degree[0].max(2), |_| true).into();
        }
        if cad_faces(self.slice, self.element(index)).any(|(face, _)| !self.equation.entries(face).is_empty()) {
            add_boundary(&self.site(index), weak, operators)?;
        }
        Ok(())
    }

    /// The load on an element's nodes that reads `force · v + couple : ∇v` of a field v at a point.
    pub fn point_load(&self, index: usize, point: &Vec3, force: &Vec3, couple: &Matrix3<f64>) -> Vec<f64> {
        let site = self.site(index);
        let basis = site.frame.values(point);
        let at_point = |axis: Option<usize>| contract(site.tests(axis).each_ref(), 1, &basis);
        let (values, slopes) = (at_point(None), [0, 1, 2].map(|axis| at_point(Some(axis))));
        let on_node = |node: usize| {
            let load: Vec3 = force * values[node] + couple * Vec3::from_fn(|axis, _| slopes[axis][node]);
            (0..self.equation.components).map(move |component| load[component])
        };
        (0..basis.len()).flat_map(on_node).collect()
    }

    /// Projects `width` data onto polynomials in an element's frame.
    pub(super) fn project(&self, element: &Element, degree: [usize; 3], width: usize, data: Data) -> Result<Expansion> {
        project(self.slice, element, Frame { bounds: element.bounds, degree }, width, data)
    }

    fn site(&self, index: usize) -> Site<'a> {
        let (frame, extraction) = (self.space.frame(index), self.space.extraction(index));
        Site { setting: *self, element: self.element(index), frame, extraction }
    }
}

impl Site<'_> {
    /// The error for moments that make no sense.
    pub fn failure(&self) -> Error {
        let at = self.frame.bounds.center();
        Error::Failed(format!("the cell at ({:.4}, {:.4}, {:.4}) could not be integrated", at.x, at.y, at.z))
    }

    /// Along each axis, the matrix from what is known of the frame's functions, such as an integral or a value, to the
    /// same of the nodes' functions, or of their derivatives along an axis.
    pub fn tests(&self, axis: Option<usize>) -> [Factor; 3] {
        let slope = axis.map(|axis| self.frame.slope(&self.extraction, axis));
        slope.as_ref().unwrap_or(&self.extraction).each_ref().map(Factor::transposed)
    }

    /// The integrals of a density against each node's function, or against its derivative along an axis.
    pub fn against_nodes(&self, density: &Table, axis: Option<usize>) -> Vec<f64> {
        contract(self.tests(axis).each_ref(), 1, &moments(density, self.frame.degree))
    }

    /// A whole matrix as it is kept: packed, unless other cells will share it.
    fn kept(&self, entries: Vec<f64>) -> Stiffness {
        let shared = self.element.full && self.setting.equation.uniform_law.is_some();
        if shared { Arc::<[f64]>::from(entries) } else { pack(&entries) }.into()
    }

    /// By how much the law's energy of a gradient may differ between two points of the element.
    pub fn contrast(&self) -> Result<f64> {
        if self.setting.equation.uniform_law.is_some() {
            return Ok(1.0);
        }
        Ok(contrast(&self.diffusivity()?))
    }

    /// The stiffness, given for each pair of axes a factor and a Gram matrix whose product weighs the diffusivity.
    fn diffusion_stiffness(&self, weighted: &dyn Fn(usize, usize) -> Option<Weighted>) -> Stiffness {
        let (nodes, dimension) = (basis_size(self.frame.degree), self.setting.equation.dimension);
        let slopes = [0, 1, 2].map(|axis| self.frame.slope(&self.extraction, axis));
        let mut matrix = vec![0.0; nodes * nodes];
        for (a, b) in (0..dimension).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            if let Some((factor, gram)) = weighted(a, b) {
                let factor = if a == b { factor } else { 2.0 * factor };
                let block = Turned::new(&gram, slopes[b].each_ref()).finish(slopes[a].each_ref());
                matrix.iter_mut().zip(block).for_each(|(sum, entry)| *sum += factor * entry);
            }
        }
        if !self.element.full {
            matrix.iter_mut().step_by(nodes + 1).for_each(|entry| *entry *= 1.0 + ROUNDING);
        }
        self.kept(symmetric(&matrix, 1.0))
    }

    fn diffusivity(&self) -> Result<Expansion> {
        self.setting.project(self.element, self.setting.equation.law_degree(), 9, &|point, row| {
            if let Law::Diffusion(diffusivity) = self.setting.equation.law(point)? {
                row.copy_from_slice(diffusivity.as_slice());
            }
            Ok(())
        })
    }

    fn varying_stiffness(&self, table: &Table, filler: &[f64]) -> Result<Stiffness> {
        let diffusivity = self.diffusivity()?;
        let contrast = contrast(&diffusivity);
        Ok(self.diffusion_stiffness(&|a, b| {
            let (entry, mean) = (diffusivity.bernstein(3 * a + b), diffusivity.coefficients[3 * a + b]);
            (entry.range() != [0.0; 2]).then(|| {
                let mut weighted = gram(&table.times(&entry), self.frame.degree);
                add_diagonal(&mut weighted, filler, contrast * mean);
                (1.0, weighted.into())
            })
        }))
    }

    /// Fills in the load, the weights and the measures.
    fn set_vectors(&self, table: &Table, operators: &mut Operators) -> Result<()> {
        let (equation, bounds) = (self.setting.equation, self.frame.bounds);
        let (degree, width) = (equation.load_degree(), equation.components);
        let project = |width: usize, data: Data| self.setting.project(self.element, degree, width, data);
        let plain = moments(table, self.frame.degree);
        let lowered = || table.lowered([0, 1, 2].map(|k| self.frame.degree[k] + degree[k]));
        if equation.problem.mapping.is_some() {
            let table = lowered();
            let data = project(4, &|point, row| {
                let image = equation.image(point)?;
                row.copy_from_slice((image.stretch * (image.point - bounds.center()).push(1.0)).as_slice());
                Ok(())
            })?;
            let measure = table.times(&data.bernstein(3));
            (operators.weights, operators.volume) = (self.against_nodes(&measure, None).into(), measure.total());
            operators.moment = Vec3::from_fn(|k, _| table.integrate(&data.bernstein(k)));
        } else {
            // The first Legendre polynomial is √12 times the distance from the middle.
            let first = |axis: usize| self.frame.degree[axis + 1..].iter().map(|d| d + 1).product::<usize>();
            let arm = |axis: usize| plain[first(axis)] * bounds.size()[axis] / 12f64.sqrt();
            (operators.weights, operators.volume) =
                (contract(self.tests(None).each_ref(), 1, &plain).into(), table.total());
            operators.moment = Vec3::from_fn(|axis, _| if axis < equation.dimension { arm(axis) } else { 0.0 });
        }
        if equation.has_uniform_loads() && equation.problem.load.temperature.is_none() {
            let body = equation.body_load(&equation.image(&bounds.center())?)?;
            operators.body_total = operators.volume * body;
            let weights = &operators.weights;
            operators.load = (0..width * weights.len()).map(|row| weights[row / width] * body[row % width]).collect();
            return Ok(());
        }

        let table = lowered();
        let data = project(4, &|point, row| {
            row.copy_from_slice(
                equation.body_load(&equation.image(point)?)?.push(equation.swelling(point)?).as_slice(),
            );
            Ok(())
        })?;
        let datum = |index: usize| Some(data.bernstein(index)).filter(|datum| datum.range() != [0.0; 2]);
        let density = |index: usize| datum(index).map(|datum| table.times(&datum));
        let mut load = vec![0.0; width * basis_size(self.frame.degree)];
        let (swelling, stress) = (density(3), equation.swelling_stress());
        for component in 0..width {
            let body = density(component);
            operators.body_total[component] = body.as_ref().map_or(0.0, Table::total);
            let body = body.map(|body| (1.0, self.against_nodes(&body, None)));
            let thermal = swelling.as_ref().map(|swelling| (stress.m11, self.against_nodes(swelling, Some(component))));
            for (factor, values) in body.into_iter().chain(thermal) {
                load[component..].iter_mut().step_by(width).zip(values).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        operators.load = load.into();
        Ok(())
    }
}

/// The ratio of the extreme eigenvalues of a diffusivity at its Gauss points, each taken relative to its mean.
fn contrast(diffusivity: &Expansion) -> f64 {
    let mean = Matrix3::from_column_slice(&diffusivity.coefficients[..9]);
    let whiten = mean.cholesky().and_then(|factor| factor.l().try_inverse()).unwrap_or_else(Matrix3::identity);
    let factors = Legendre::factors(diffusivity.frame.degree, |line| &line.to_values);
    let (least, most) = contract(factors, 9, &diffusivity.coefficients)
        .chunks_exact(9)
        .map(|entries| principal(&(whiten * Matrix3::from_column_slice(entries) * whiten.transpose())))
        .fold((1.0, 1.0), |(least, most), [high, _, low]| (low.min(least), high.max(most)));
    most / f64::max(least, 1e-6 * most)
}

/// A multiple of a square matrix's symmetric part.
fn symmetric(matrix: &[f64], factor: f64) -> Vec<f64> {
    let (size, mut entries) = (matrix.len().isqrt(), Vec::with_capacity(matrix.len()));
    for (i, row) in matrix.chunks_exact(size).enumerate() {
        entries
            .extend(row.iter().zip(matrix.chunks_exact(size)).map(|(entry, other)| 0.5 * factor * (entry + other[i])));
    }
    entries
}

fn add_diagonal(matrix: &mut [f64], diagonal: &[f64], factor: f64) {
    matrix.iter_mut().step_by(diagonal.len() + 1).zip(diagonal).for_each(|(entry, added)| *entry += factor * added);
}
