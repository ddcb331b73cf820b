//! The terms of an element's volume: its moments, and the measures and matrices that follow from them.

use std::sync::Arc;

use super::Domain;
use super::element::{ElementMatrices, ElementMeasures, Operators};
use super::gram::{add_diagonal, gram, moments, stabilization, symmetric};
use super::law::VolumeIntegrals;
use super::site::ShapeFunctions;
use super::volume_load::{load_degree, volume_loads};
use crate::Result;
use crate::geometry::Vec3;
use crate::moments::{self, Table};
use crate::space::{Turned, contract};

impl Domain {
    /// The Bernstein moments of an element in its frame, of the degree that the equation needs.
    pub fn moments(&self, element: usize) -> Table {
        let site = self.site(element);
        let bounds = &site.element.bounds;
        let p = self.space.degree;
        let law = self.law(element).degree();
        let load = load_degree(self.model());
        // The stiffness integrates two splines times the law, and the load one spline times the data.
        let third = if self.model().has_triple_products() { p } else { [0; 3] };
        let degree = [0, 1, 2].map(|axis| p[axis] + (p[axis] + law[axis].max(third[axis])).max(load[axis]));
        if site.element.full {
            return Table::of_box(bounds, degree);
        }
        let mut table = Table::zero(bounds, degree);
        for piece in site.pieces() {
            table.add(&match piece.lump.as_ref().filter(|_| !piece.full) {
                Some(lump) => moments::volume(lump, bounds, degree),
                None => Table::of_box(&self.slice.grid.cell_bounds(piece.cell), degree),
            });
        }
        table
    }

    /// The same for an element with these matrices. They are not integrated again if they were kept.
    pub(super) fn kept_moments(&self, element: usize, matrices: &ElementMatrices) -> Arc<Table> {
        matrices.moments.clone().unwrap_or_else(|| Arc::new(self.moments(element)))
    }

    /// The terms of an element's volume, from its moments.
    pub fn volume_terms(&self, element: usize, table: &Table) -> Result<Operators> {
        let shapes = self.site(element).shape_functions();
        let matrices = self.volume_matrices(element, &shapes, table)?;
        let measures = self.volume_measures(element, &shapes, table)?;
        let loads = volume_loads(self, element, &shapes, table, &measures)?;
        Ok(Operators { measures, matrices, loads })
    }

    /// The same for an uncut cell under a uniform law, given those of another cell of its shape and material.
    pub fn volume_terms_like(&self, element: usize, other: &Operators) -> Result<Operators> {
        let model = self.model();
        if model.cases.iter().all(|case| model.has_uniform_loads(case)) {
            return Ok(other.clone());
        }
        let shapes = self.site(element).shape_functions();
        let table = self.moments(element);
        let measures = self.volume_measures(element, &shapes, &table)?;
        let loads = volume_loads(self, element, &shapes, &table, &measures)?;
        Ok(Operators { measures, matrices: other.matrices.clone(), loads })
    }

    pub(super) fn volume_matrices(
        &self,
        element: usize,
        shapes: &ShapeFunctions,
        table: &Table,
    ) -> Result<ElementMatrices> {
        let site = self.site(element);
        let frame = shapes.frame;
        let mut gram = gram(table, frame.degree);
        let stabilization = match site.element.full {
            true => vec![0.0; shapes.count()],
            false => stabilization(&gram, frame.degree, frame.bounds.volume()).ok_or_else(|| site.failure())?,
        };
        add_diagonal(&mut gram, &stabilization, 1.0);
        let mass = self.equation.has_mass.then(|| {
            let values = shapes.extraction.each_ref();
            symmetric(&Turned::new(&gram, values).finish(values), self.material(element).inertia).into()
        });
        let integrals = VolumeIntegrals { shapes, table, gram: gram.into(), stabilization };
        let stiffness = self.law(element).stiffness(site, &integrals)?;
        let gram = (!site.element.full).then_some(integrals.gram);
        let moments = (!site.element.full && self.equation.keeps_moments).then(|| Arc::new(table.clone()));
        Ok(ElementMatrices { stiffness, mass, gram, moments, ..ElementMatrices::default() })
    }

    fn volume_measures(&self, element: usize, shapes: &ShapeFunctions, table: &Table) -> Result<ElementMeasures> {
        if self.model().coordinates.is_mapped() {
            return self.mapped_measures(element, shapes, table);
        }
        let frame = shapes.frame;
        let legendre = moments(table, frame.degree);
        // The first Legendre polynomial along an axis is √12 times the distance from the middle, in sides of the frame.
        let linear = |axis: usize| frame.degree[axis + 1..].iter().map(|degree| degree + 1).product::<usize>();
        let arm = |axis: usize| legendre[linear(axis)] * frame.bounds.size()[axis] / 12f64.sqrt();
        Ok(ElementMeasures {
            volume: table.total(),
            moment: Vec3::from_fn(|axis, _| if axis < self.model().dimension() { arm(axis) } else { 0.0 }),
            weights: contract(shapes.tests(None).each_ref(), 1, &legendre).into(),
            ..ElementMeasures::default()
        })
    }

    fn mapped_measures(&self, element: usize, shapes: &ShapeFunctions, table: &Table) -> Result<ElementMeasures> {
        let degree = self.model().data_degree();
        let center = shapes.frame.bounds.center();
        // The Jacobian's determinant times x, y and z, and then alone.
        let data = self.site(element).project(degree, 4, &|point, row| {
            let image = self.model().coordinates.image(point)?;
            row.copy_from_slice((image.stretch * (image.point - center).push(1.0)).as_slice());
            Ok(())
        })?;
        let table = table.lowered([0, 1, 2].map(|axis| shapes.frame.degree[axis] + degree[axis]));
        let measure = table.times(&data.bernstein(3));
        Ok(ElementMeasures {
            volume: measure.total(),
            moment: Vec3::from_fn(|axis, _| table.integrate(&data.bernstein(axis))),
            weights: shapes.integrals(&measure, None).into(),
            ..ElementMeasures::default()
        })
    }
}
