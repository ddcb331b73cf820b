//! One element while it is worked on: its geometry and its shape functions.

use super::gram::moments;
use super::projection::{Data, project};
use crate::geometry::TrimmedFace;
use crate::moments::Table;
use crate::slice::{Piece, Slice};
use crate::space::{Element, Expansion, Factor, Frame, Space, basis_size, contract};
use crate::{Error, Result};

/// An element, with the slice and the space that it belongs to.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    /// The geometry.
    pub slice: &'a Slice,
    /// The space.
    pub space: &'a Space,
    /// The element's index in the space.
    pub index: usize,
    /// The element.
    pub element: &'a Element,
}

/// The B-splines that are alive on an element, one for each of its nodes, written in the Legendre basis of its frame.
pub struct ShapeFunctions {
    pub frame: Frame,
    /// Along each axis, from the coefficients of the nodes to those of the frame.
    pub extraction: [Factor; 3],
}

impl<'a> Site<'a> {
    /// The piece in the element's own cell, and then the slivers that are aggregated to it.
    pub fn pieces(self) -> impl Iterator<Item = &'a Piece> {
        self.element.pieces.iter().map(move |&piece| &self.slice.pieces[piece as usize])
    }

    /// The piece in the element's own cell.
    pub fn root(self) -> &'a Piece {
        &self.slice.pieces[self.element.pieces[0] as usize]
    }

    /// The index of the body.
    pub fn body(self) -> usize {
        self.root().solid as usize
    }

    /// The longest side of the element's cell.
    pub fn cell_size(self) -> f64 {
        self.space.grid.cell_size(self.element.cell.level)
    }

    /// The pieces of CAD faces that bound the element, each with its face's index.
    pub fn faces(self) -> impl Iterator<Item = (usize, &'a TrimmedFace)> {
        let lumps = self.pieces().filter_map(|piece| piece.lump.as_deref());
        lumps.flat_map(|lump| &lump.faces).filter_map(|face| Some((face.cad_face()?, face)))
    }

    /// Projects `width` data onto the polynomials of some degree in the element's frame.
    pub fn project(self, degree: [usize; 3], width: usize, data: Data) -> Result<Expansion> {
        project(self.slice, self.element, Frame { bounds: self.element.bounds, degree }, width, data)
    }

    pub(super) fn shape_functions(self) -> ShapeFunctions {
        ShapeFunctions { frame: self.space.frame(self.index), extraction: self.space.extraction(self.index) }
    }

    /// The error for moments that make no sense.
    pub(super) fn failure(self) -> Error {
        let at = self.element.bounds.center();
        Error::Failed(format!("the cell at ({:.4}, {:.4}, {:.4}) could not be integrated", at.x, at.y, at.z))
    }
}

impl ShapeFunctions {
    /// The number of nodes.
    pub fn count(&self) -> usize {
        basis_size(self.frame.degree)
    }

    /// Like `extraction`, for the derivatives along an axis.
    pub fn derivative(&self, axis: usize) -> [Factor; 3] {
        self.frame.slope(&self.extraction, axis)
    }

    /// Along each axis, the matrix from what is known of the frame's functions, such as an integral or a value, to the
    /// same of the nodes' functions, or of their derivatives along an axis.
    pub fn tests(&self, axis: Option<usize>) -> [Factor; 3] {
        let derivative = axis.map(|axis| self.derivative(axis));
        derivative.as_ref().unwrap_or(&self.extraction).each_ref().map(Factor::transposed)
    }

    /// The integrals of a density against each node's function, or against its derivative along an axis.
    pub fn integrals(&self, density: &Table, axis: Option<usize>) -> Vec<f64> {
        contract(self.tests(axis).each_ref(), 1, &moments(density, self.frame.degree))
    }
}

/// Adds a multiple of one number for each node to one component of an element's vector.
pub fn add_to_component(vector: &mut [f64], component: usize, factor: f64, values: &[f64]) {
    let components = vector.len() / values.len();
    for (sum, value) in vector[component..].iter_mut().step_by(components).zip(values) {
        *sum += factor * value;
    }
}
