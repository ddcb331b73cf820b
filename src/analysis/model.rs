//! An equation on one slice, and the global matrices and vectors that its elements add up to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::probes::Spot;
use crate::physics::{Equation, Operators, Setting, Supports};
use crate::slice::Slice;
use crate::solve::Matrix;
use crate::space::{Space, basis_size};

/// An equation on one slice, ready to be solved.
pub(super) struct Model<'a> {
    pub equation: &'a Equation,
    pub slice: Slice,
    pub space: Space,
    pub supports: Supports,
    pub operators: Vec<Operators>,
    pub spots: Vec<Spot>,
}

impl Model<'_> {
    pub fn setting(&self) -> Setting<'_> {
        Setting { equation: self.equation, slice: &self.slice, space: &self.space }
    }

    /// The solid that an element belongs to.
    pub fn solid(&self, element: usize) -> u32 {
        self.slice.pieces[self.space.elements.list[element].pieces[0] as usize].solid
    }

    /// The volume of all elements.
    pub fn volume(&self) -> f64 {
        self.operators.iter().map(|operators| operators.volume).sum()
    }

    pub fn stiffness(&self) -> Matrix<'_> {
        let elements = self.operators.iter().map(|operators| operators.stiffness.clone()).collect();
        Matrix::new(&self.space, self.equation.components, elements)
    }

    /// The mass matrix, with that of one component repeated for each.
    pub fn mass(&self) -> Matrix<'_> {
        let (width, nodes) = (self.equation.components, basis_size(self.space.degree));
        let mut spread: FxHashMap<*const f64, Arc<[f64]>> = Default::default();
        let elements = self.operators.iter().flat_map(|operators| &operators.mass).map(|mass| {
            let entry = |row: usize, column: usize| {
                if row % width == column % width { mass[row / width * nodes + column / width] } else { 0.0 }
            };
            let whole = || (0..width * nodes).flat_map(|row| (0..width * nodes).map(move |column| entry(row, column)));
            spread.entry(mass.as_ptr()).or_insert_with(|| whole().collect()).clone().into()
        });
        Matrix::new(&self.space, width, elements.collect())
    }

    /// Which coefficients are fixed, and a vector with their values.
    pub fn constraints(&self) -> (Vec<bool>, Vec<f64>) {
        let size = self.space.unknowns * self.equation.components;
        let (mut fixed, mut values) = (vec![false; size], vec![0.0; size]);
        self.supports.fixed.iter().for_each(|&(index, _, value)| (fixed[index], values[index]) = (true, value));
        (fixed, values)
    }

    /// The sum of one vector of each element.
    pub fn sum(&self, width: usize, vector: impl Fn(&Operators) -> &[f64]) -> Vec<f64> {
        self.space.sum(width, |element| vector(&self.operators[element]))
    }

    pub fn load(&self) -> Vec<f64> {
        self.sum(self.equation.components, |operators| &operators.load)
    }

    /// A field of the step before, on this step's space.
    pub fn adopt(&self, earlier: &Model, field: &[f64]) -> Vec<f64> {
        let holders = earlier.slice.pieces.iter().zip(&earlier.space.elements.piece_to_element);
        let id_to_holder: FxHashMap<u64, usize> =
            holders.map(|(piece, &element)| (piece.id, element as usize)).collect();
        self.space.adopt(&earlier.space, self.equation.components, field, |element| {
            let piece = &self.slice.pieces[self.space.elements.list[element].pieces[0] as usize];
            id_to_holder.get(&piece.id).or(id_to_holder.get(&piece.parent)).copied()
        })
    }
}
