//! Formulas, compiled into a list of steps in which each subexpression is computed once.

mod interval;
mod operation;
mod parse;
mod signals;

use smallvec::SmallVec;

use crate::geometry::Vec3;
pub use interval::Interval;
use operation::{Binary, Unary};
pub use parse::Variables;

/// Why a text could not be read, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The offset in bytes.
    pub at: usize,
    /// What is wrong.
    pub text: String,
}

/// One step of a formula. Its operands are the indices of earlier steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    /// The bits of a number, so that steps can be hashed.
    Number(u64),
    Variable(usize),
    Time,
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// A function of six variables, a point and a normal, and of the time. Its value is that of its last step.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    steps: Vec<Step>,
}

impl Formula {
    /// The formula that is one number.
    pub fn constant(value: f64) -> Self {
        Self { steps: vec![Step::Number(value.to_bits())] }
    }

    /// This formula times `factor`, plus `offset`.
    pub fn scaled(mut self, factor: f64, offset: f64) -> Self {
        if let Some(value) = self.as_constant() {
            return Self::constant(value * factor + offset);
        }
        for (operation, number, neutral) in [(Binary::Multiply, factor, 1.0), (Binary::Add, offset, 0.0)] {
            if number != neutral {
                let last = self.steps.len() - 1;
                self.steps.extend([Step::Number(number.to_bits()), Step::Binary(operation, last, last + 1)]);
            }
        }
        self
    }

    /// The value, if no variable enters.
    pub fn as_constant(&self) -> Option<f64> {
        self.number(self.steps.len() - 1)
    }

    fn number(&self, step: usize) -> Option<f64> {
        if let Step::Number(bits) = self.steps[step] { Some(f64::from_bits(bits)) } else { None }
    }

    /// Whether a variable enters.
    pub fn uses(&self, variable: usize) -> bool {
        self.steps.contains(&Step::Variable(variable))
    }

    /// The value.
    pub fn value(&self, variables: &[f64; 6], time: f64) -> f64 {
        self.values(variables, time)[self.steps.len() - 1]
    }

    /// That of every step.
    #[inline]
    fn values(&self, variables: &[f64; 6], time: f64) -> SmallVec<[f64; 64]> {
        let mut values: SmallVec<[f64; 64]> = SmallVec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match *step {
                Step::Number(bits) => f64::from_bits(bits),
                Step::Variable(index) => variables[index],
                Step::Time => time,
                Step::Unary(operation, a) => operation.apply(values[a]),
                Step::Binary(operation, a, b) => operation.apply(values[a], values[b]),
            });
        }
        values
    }

    /// The value and its gradient by the first three variables, by forward differentiation.
    pub fn with_gradient(&self, variables: &[f64; 6], time: f64) -> (f64, Vec3) {
        // A slope that is not finite must not spoil directions in which its operand does not vary, as in (-x)^2.
        let chain = |slope: f64, inner: Vec3| inner.map(|entry| if entry == 0.0 { 0.0 } else { slope * entry });
        let mut jets: SmallVec<[(f64, Vec3); 64]> = SmallVec::with_capacity(self.steps.len());
        for step in &self.steps {
            jets.push(match *step {
                Step::Number(bits) => (f64::from_bits(bits), Vec3::zeros()),
                Step::Time => (time, Vec3::zeros()),
                Step::Variable(index) => (variables[index], Vec3::from_fn(|axis, _| f64::from(axis == index))),
                Step::Unary(operation, a) => {
                    let value = operation.apply(jets[a].0);
                    (value, chain(operation.slope(jets[a].0, value), jets[a].1))
                }
                Step::Binary(operation, a, b) => {
                    let value = operation.apply(jets[a].0, jets[b].0);
                    let [by_a, by_b] = operation.slopes(jets[a].0, jets[b].0, value);
                    (value, chain(by_a, jets[a].1) + chain(by_b, jets[b].1))
                }
            });
        }
        jets[jets.len() - 1]
    }

    /// A bound on the degree in each of the first three variables, if this is a polynomial in them alone.
    pub fn degree(&self) -> Option<[usize; 3]> {
        let mut degrees: Vec<[usize; 3]> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let both = |a: usize, b: usize, join: fn(usize, usize) -> usize| {
                [0, 1, 2].map(|axis| join(degrees[a][axis], degrees[b][axis]))
            };
            degrees.push(match *step {
                Step::Number(_) | Step::Time => [0; 3],
                Step::Variable(index @ 0..3) => [0, 1, 2].map(|axis| usize::from(axis == index)),
                Step::Unary(Unary::Negate, a) => degrees[a],
                Step::Unary(Unary::Power(power @ 0..), a) => degrees[a].map(|d| d.saturating_mul(power as usize)),
                Step::Binary(Binary::Add | Binary::Subtract, a, b) => both(a, b, usize::max),
                Step::Binary(Binary::Multiply, a, b) => both(a, b, usize::saturating_add),
                Step::Binary(Binary::Divide, a, b) if degrees[b] == [0; 3] => degrees[a],
                Step::Unary(_, a) if degrees[a] == [0; 3] => [0; 3],
                Step::Binary(_, a, b) if both(a, b, usize::max) == [0; 3] => [0; 3],
                _ => return None,
            });
        }
        degrees.pop()
    }
}

#[cfg(test)]
mod tests;
