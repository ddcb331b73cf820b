//! An element's matrices and vectors.

use std::sync::Arc;

use faer::Mat;
use nalgebra::Matrix3;

use super::Equation;
use super::boundary::{Exchange, add_boundary};
use super::data::{Data, project};
use super::gram::{add_product, filler, gram, kronecker, moments, product};
use super::law::{Law, principal};
use super::samples::{Sample, cad_faces, samples};
use crate::bernstein::Polynomial;
use crate::geometry::Vec3;
use crate::moments::{self, Table};
use crate::slice::Slice;
use crate::space::{Element, Expansion, Factor, Frame, Legendre, Space, basis_size, contract};
use crate::{Error, Result};

/// The share by which a cut element's diagonal is raised, to outweigh rounding where its functions nearly coincide.
const ROUNDING: f64 = 1e-14;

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
    /// The symmetric stiffness matrix, with the terms of the element's faces. Full cells share theirs, and the
    /// analysis packs the others once they are complete.
    pub stiffness: Arc<[f64]>,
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
    /// Of a cut element, the Gram matrix of its frame's basis, with the filler.
    pub gram: Option<Arc<Mat<f64>>>,
}

/// An element being integrated.
pub(super) struct Site<'a> {
    pub setting: Setting<'a>,
    pub element: &'a Element,
    pub frame: Frame,
    /// Along each axis, from the coefficients of the nodes to those of the frame.
    extraction: [Factor; 3],
}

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
            true => vec![0.0; gram.nrows()],
            false => filler(&gram, frame.degree, frame.bounds.volume()).ok_or_else(|| site.failure())?,
        };
        filler.iter().enumerate().for_each(|(i, filler)| gram[(i, i)] += filler);
        let mut stiffness = match self.equation.uniform_law {
            Some(Law::Elastic { lambda, mu, .. }) => site.elastic_stiffness(&gram, lambda, mu),
            Some(Law::Diffusion(k)) => {
                site.diffusion_stiffness(&|a, b| (k[(a, b)] != 0.0).then(|| (k[(a, b)], gram.clone())))
            }
            None => site.varying_stiffness(table, &filler)?,
        };
        if !full {
            let size = self.equation.components * gram.nrows();
            stiffness.iter_mut().step_by(size + 1).for_each(|entry| *entry *= 1.0 + ROUNDING);
        }
        let mass = self.equation.inertia().map(|density| {
            let values = site.values();
            symmetric(&product(values.transpose(), product(gram.as_ref(), values.as_ref()).as_ref()), density).into()
        });
        let gram = (!full).then(|| Arc::new(gram));
        let mut operators = Operators { stiffness: stiffness.into(), mass, gram, ..Operators::default() };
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
        if cad_faces(self.slice, self.element(index)).any(|(face, _)| !self.equation.entries(face).is_empty()) {
            add_boundary(&self.site(index), weak, operators)?;
        }
        Ok(())
    }

    /// The load on an element's nodes that reads `force · v + couple : ∇v` of a field v at a point.
    pub fn point_load(&self, index: usize, point: &Vec3, force: &Vec3, couple: &Matrix3<f64>) -> Vec<f64> {
        let site = self.site(index);
        let (basis, values, slopes) = (site.frame.values(point), site.values(), site.slopes());
        let at = |matrix: &Mat<f64>, node: usize| {
            matrix.col_as_slice(node).iter().zip(&basis).map(|(a, b)| a * b).sum::<f64>()
        };
        let on_node = |node: usize| {
            let slope = Vec3::from_fn(|axis, _| slopes.get(axis).map_or(0.0, |slope| at(slope, node)));
            let load: Vec3 = force * at(&values, node) + couple * slope;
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

    /// The frame's coefficients of each node's function, in a column each.
    pub fn values(&self) -> Mat<f64> {
        kronecker(self.extraction.each_ref())
    }

    /// Likewise for their derivatives, along each axis that has any.
    pub fn slopes(&self) -> Vec<Mat<f64>> {
        (0..self.setting.equation.dimension).map(|axis| kronecker(self.slope_factors(axis).each_ref())).collect()
    }

    /// The integrals of a density against each node's function, or against its derivative along an axis.
    pub fn against_nodes(&self, density: &Table, axis: Option<usize>) -> Vec<f64> {
        let factors = axis.map_or_else(|| self.extraction.clone(), |axis| self.slope_factors(axis));
        contract(factors.map(|factor| factor.transposed()).each_ref(), 1, &moments(density, self.frame.degree))
    }

    /// By how much the law's energy of a gradient may differ between two points of the element.
    pub fn contrast(&self) -> Result<f64> {
        if self.setting.equation.uniform_law.is_some() {
            return Ok(1.0);
        }
        Ok(contrast(&self.diffusivity()?))
    }

    fn slope_factors(&self, axis: usize) -> [Factor; 3] {
        let mut factors = self.extraction.clone();
        let (derivative, side) = (&Legendre::of(self.frame.degree[axis]).derivative, self.frame.bounds.size()[axis]);
        let size = derivative.rows();
        factors[axis] = Factor::new(size, size, |i, j| derivative.row(i)[j] / side).times(&factors[axis]);
        factors
    }

    fn elastic_stiffness(&self, gram: &Mat<f64>, lambda: f64, mu: f64) -> Vec<f64> {
        let (slopes, nodes, width) = (self.slopes(), gram.nrows(), self.setting.equation.dimension);
        let weighted: Vec<Mat<f64>> = slopes.iter().map(|slope| product(gram.as_ref(), slope.as_ref())).collect();
        let size = nodes * width;
        let mut matrix = vec![0.0; size * size];
        for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            // Entry (a, b) is the integral of function a's derivative along axis i times function b's along axis j.
            let block = product(slopes[i].transpose(), weighted[j].as_ref());
            let columns: Vec<&[f64]> = (0..nodes).map(|a| block.col_as_slice(a)).collect();
            for (a, rows) in matrix.chunks_exact_mut(width * size).enumerate() {
                for (b, (&ba, ab)) in columns[a].iter().zip(columns.iter().map(|column| column[a])).enumerate() {
                    if i == j {
                        let entry = 0.5 * (ab + ba);
                        (0..width).for_each(|k| rows[k * size + b * width + k] += mu * entry);
                        rows[i * size + b * width + i] += (lambda + mu) * entry;
                    } else {
                        rows[i * size + b * width + j] = lambda * ab + mu * ba;
                        rows[j * size + b * width + i] = lambda * ba + mu * ab;
                    }
                }
            }
        }
        matrix
    }

    /// The stiffness, given for each pair of axes a factor and a Gram matrix whose product weighs the diffusivity.
    fn diffusion_stiffness(&self, weighted: &dyn Fn(usize, usize) -> Option<(f64, Mat<f64>)>) -> Vec<f64> {
        let (slopes, nodes) = (self.slopes(), basis_size(self.frame.degree));
        let mut matrix = Mat::zeros(nodes, nodes);
        for (a, b) in (0..slopes.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            if let Some((factor, gram)) = weighted(a, b) {
                let (count, right) = (if a == b { 1.0 } else { 2.0 }, product(gram.as_ref(), slopes[b].as_ref()));
                add_product(&mut matrix, count * factor, slopes[a].transpose(), right.as_ref());
            }
        }
        symmetric(&matrix, 1.0)
    }

    fn diffusivity(&self) -> Result<Expansion> {
        self.setting.project(self.element, self.setting.equation.law_degree(), 9, &|point, row| {
            if let Law::Diffusion(diffusivity) = self.setting.equation.law(point)? {
                row.copy_from_slice(diffusivity.as_slice());
            }
            Ok(())
        })
    }

    fn varying_stiffness(&self, table: &Table, filler: &[f64]) -> Result<Vec<f64>> {
        let diffusivity = self.diffusivity()?;
        let contrast = contrast(&diffusivity);
        Ok(self.diffusion_stiffness(&|a, b| {
            let (entry, mean) = (diffusivity.bernstein(3 * a + b), diffusivity.coefficients[3 * a + b]);
            (entry.range() != [0.0; 2]).then(|| {
                let mut weighted = gram(&table.times(&entry), self.frame.degree);
                filler.iter().enumerate().for_each(|(i, filler)| weighted[(i, i)] += contrast * mean * filler);
                (1.0, weighted)
            })
        }))
    }

    /// Fills in the load, the weights and the measures.
    fn set_vectors(&self, table: &Table, operators: &mut Operators) -> Result<()> {
        let (equation, bounds) = (self.setting.equation, self.frame.bounds);
        let (degree, width) = (equation.load_degree(), equation.components);
        let project = |width: usize, data: Data| self.setting.project(self.element, degree, width, data);
        let table = &table.lowered([0, 1, 2].map(|k| self.frame.degree[k] + degree[k]));
        if equation.problem.mapping.is_some() {
            let data = project(4, &|point, row| {
                let image = equation.image(point)?;
                row.copy_from_slice((image.stretch * (image.point - bounds.center()).push(1.0)).as_slice());
                Ok(())
            })?;
            let measure = table.times(&data.bernstein(3));
            (operators.weights, operators.volume) = (self.against_nodes(&measure, None).into(), measure.total());
            operators.moment = Vec3::from_fn(|k, _| table.integrate(&data.bernstein(k)));
        } else {
            let arm = |axis: usize| table.integrate(&Polynomial::variable(axis).shifted(-0.5)) * bounds.size()[axis];
            (operators.weights, operators.volume) = (self.against_nodes(table, None).into(), table.total());
            operators.moment = Vec3::from_fn(|axis, _| if axis < equation.dimension { arm(axis) } else { 0.0 });
        }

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

/// The entries of a multiple of a matrix's symmetric part.
fn symmetric(matrix: &Mat<f64>, factor: f64) -> Vec<f64> {
    let size = matrix.nrows();
    let mut entries = vec![0.0; size * size];
    for j in 0..size {
        for (i, value) in matrix.col_as_slice(j).iter().enumerate() {
            entries[j * size + i] += 0.5 * factor * value;
            entries[i * size + j] += 0.5 * factor * value;
        }
    }
    entries
}
