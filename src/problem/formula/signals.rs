//! How a formula depends on the time.
//!
//! Its *signals* are its largest parts that depend on the time alone, such as `sin(t)` in `x * sin(t) + 20`.

use super::operation::{Binary, Unary};
use super::{Formula, Step};

/// What a step depends on.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Number,
    Place,
    Time,
    /// A sum of products of a signal and a function of the place.
    Separable,
    Entangled,
}

impl Formula {
    /// Whether the time enters.
    pub fn uses_time(&self) -> bool {
        self.steps.contains(&Step::Time)
    }

    /// Whether the value at every place is an affine function of the signals.
    pub fn is_separable(&self) -> bool {
        !self.forms().contains(&Form::Entangled)
    }

    /// The values of the signals. The time enters through them alone.
    pub fn signals(&self, time: f64) -> Vec<f64> {
        let forms = self.forms();
        let mut is_signal = vec![false; forms.len()];
        is_signal[forms.len() - 1] = true;
        for (step, form) in self.steps.iter().zip(&forms) {
            if let (&Step::Binary(_, a, b), Form::Separable | Form::Entangled) = (step, form) {
                is_signal[a] = true;
                is_signal[b] = true;
            }
        }
        let values = self.values(&[0.0; 6], time);
        (0..forms.len()).filter(|&step| is_signal[step] && forms[step] == Form::Time).map(|step| values[step]).collect()
    }

    fn forms(&self) -> Vec<Form> {
        use Form::*;
        let mut forms: Vec<Form> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            forms.push(match *step {
                Step::Number(_) => Number,
                Step::Variable(_) => Place,
                Step::Time => Time,
                Step::Unary(operation, a) if forms[a] == Separable && operation != Unary::Negate => Entangled,
                Step::Unary(_, a) => forms[a],
                Step::Binary(operation, a, b) => match (operation, forms[a], forms[b]) {
                    (_, Number | Place, Number | Place) => Place,
                    (_, Number | Time, Number | Time) => Time,
                    (_, Entangled, _) | (_, _, Entangled) => Entangled,
                    (Binary::Add | Binary::Subtract, ..)
                    | (Binary::Multiply | Binary::Divide, _, Number | Place)
                    | (Binary::Multiply, Number | Place, _) => Separable,
                    _ => Entangled,
                },
            });
        }
        forms
    }
}

#[cfg(test)]
mod tests {
    use super::super::Variables;
    use super::*;

    #[test]
    fn signals_are_the_largest_parts_without_a_place() {
        for (text, signals, is_separable) in [
            ("x + 1", vec![], true),
            ("3 * t^2 + 1", vec![13.0], true),
            ("20 + sin(x) * (t + 1) / y - t^2", vec![3.0, 4.0], true),
            ("exp(-(x - 5 * t)^2)", vec![10.0], false),
            ("x / t", vec![2.0], false),
        ] {
            let formula = Formula::parse(text, Variables::Volume).unwrap();
            assert_eq!((formula.signals(2.0), formula.is_separable()), (signals, is_separable), "{text}");
        }
    }
}
