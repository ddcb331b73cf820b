//! Bounds on a formula over a box, by interval arithmetic, and whether a polynomial can follow it there.
//!
//! Sampling cannot tell that: a spot may lie between the points. So each operation is asked whether its operand stays
//! within the range over which that operation is tame.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use smallvec::SmallVec;

use super::operation::{Binary, Unary};
use super::{Formula, Step};

/// How far the operand of an exponential or a sine may range: a cubic then follows it to about 1%.
const TAME_WIDTH: f64 = 2.0;
/// The same for a root, a logarithm or a quotient, as the ratio of the operand's ends.
const TAME_RATIO: f64 = 3.0;
/// Whole powers up to this one are tame everywhere.
const TAME_POWER: f64 = 4.0;

/// What is known of a function over a box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// No value is less.
    pub low: f64,
    /// No value is greater.
    pub high: f64,
    /// Whether it may jump, kink, or vary on a smaller scale than the box.
    pub is_rough: bool,
}

impl Interval {
    const ANYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, is_rough: true };

    /// The range of something smooth.
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, is_rough: false }
    }

    /// The distance between its ends.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let empty = Self::new(f64::INFINITY, f64::NEG_INFINITY);
        values.into_iter().fold(empty, |all, value| Self::new(all.low.min(value), all.high.max(value)))
    }

    fn rough_if(self, is_rough: bool) -> Self {
        Self { is_rough: (self.is_rough || is_rough) && self.low < self.high, ..self }
    }

    fn straddles(self, value: f64) -> bool {
        self.low < value && value < self.high
    }

    fn abs(self) -> Self {
        Self::around([self.low.abs(), self.high.abs()].into_iter().chain(self.straddles(0.0).then_some(0.0)))
    }

    /// Whether it comes close to zero for its width.
    fn nears_zero(self) -> bool {
        self.abs().high > TAME_RATIO * self.abs().low
    }

    /// Whether it holds a point of the form `phase` + k `period`.
    fn meets(self, phase: f64, period: f64) -> bool {
        ((self.high - phase) / period).floor() >= ((self.low - phase) / period).ceil()
    }

    fn clamped(self, low: f64, high: f64) -> Self {
        Self::new(self.low.clamp(low, high), self.high.clamp(low, high))
    }
}

impl Formula {
    /// Bounds on the value, given those on the variables. Where the formula is undefined it is taken at the nearest
    /// operand for which it is not.
    pub fn over(&self, variables: &[Interval; 6], time: Interval) -> Interval {
        let mut all: SmallVec<[Interval; 32]> = SmallVec::with_capacity(self.steps.len());
        for step in &self.steps {
            let found = match *step {
                Step::Number(bits) => Interval::new(f64::from_bits(bits), f64::from_bits(bits)),
                Step::Variable(index) => variables[index],
                Step::Time => time,
                Step::Unary(operation, a) => unary(operation, all[a]).rough_if(all[a].is_rough),
                Step::Binary(operation, a, b) => binary(operation, all[a], all[b]),
            };
            all.push(if found.low <= found.high { found } else { Interval::ANYTHING });
        }
        all[all.len() - 1]
    }
}

fn unary(operation: Unary, a: Interval) -> Interval {
    let monotone = |a: Interval| Interval::around([operation.apply(a.low), operation.apply(a.high)]);
    let is_wide = a.width() > TAME_WIDTH;
    let wave = |crest: f64| {
        let ends = monotone(a);
        let low = if a.meets(crest + PI, TAU) { -1.0 } else { ends.low };
        Interval::new(low, if a.meets(crest, TAU) { 1.0 } else { ends.high }).rough_if(is_wide)
    };
    match operation {
        Unary::Negate => monotone(a),
        Unary::Power(power) if power < 0 && a.straddles(0.0) => Interval::ANYTHING,
        Unary::Power(power) => {
            let is_steep =
                f64::from(power).abs() > TAME_POWER && f64::from(power).abs() * a.width() > TAME_POWER * a.abs().high;
            monotone(if power % 2 == 0 { a.abs() } else { a }).rough_if(is_steep || power < 0 && a.nears_zero())
        }
        Unary::Sin => wave(FRAC_PI_2),
        Unary::Cos => wave(0.0),
        Unary::Tan if a.meets(FRAC_PI_2, PI) => Interval::ANYTHING,
        Unary::Tan => monotone(a).rough_if(monotone(a).width() > TAME_WIDTH),
        Unary::Asin | Unary::Acos => {
            monotone(a.clamped(-1.0, 1.0)).rough_if(a.width() > TAME_WIDTH * (1.0 - a.abs().high))
        }
        Unary::Atan => monotone(a).rough_if(is_wide && a.nears_zero()),
        Unary::Sinh | Unary::Tanh | Unary::Exp => monotone(a).rough_if(is_wide),
        Unary::Cosh => monotone(a.abs()).rough_if(is_wide),
        Unary::Ln | Unary::Log10 | Unary::Sqrt => monotone(a.clamped(0.0, f64::INFINITY)).rough_if(a.nears_zero()),
        Unary::Cbrt => monotone(a).rough_if(a.nears_zero()),
        Unary::Abs => a.abs().rough_if(a.straddles(0.0)),
        Unary::Sign | Unary::Step | Unary::Floor | Unary::Ceil => monotone(a).rough_if(true),
    }
}

fn binary(operation: Binary, a: Interval, b: Interval) -> Interval {
    let corners = |a: Interval, b: Interval| {
        // Zero times an unbounded factor is zero, which the other corners then do not hide.
        let at = |x: f64, y: f64| {
            if operation == Binary::Multiply && (x == 0.0 || y == 0.0) { 0.0 } else { operation.apply(x, y) }
        };
        Interval::around([at(a.low, b.low), at(a.low, b.high), at(a.high, b.low), at(a.high, b.high)])
    };
    let radius = || Interval::new(a.abs().low.hypot(b.abs().low), a.abs().high.hypot(b.abs().high));
    let found = match operation {
        Binary::Add | Binary::Subtract | Binary::Multiply => corners(a, b),
        Binary::Divide if b.straddles(0.0) => Interval::ANYTHING,
        Binary::Divide => corners(a, b).rough_if(b.nears_zero()),
        Binary::Power => {
            let power = corners(a.clamped(0.0, f64::INFINITY), b);
            power.rough_if(a.nears_zero() || power.high > TAME_WIDTH.exp() * power.low)
        }
        Binary::Atan2 if a.low < 0.0 && a.high >= 0.0 && b.low <= 0.0 => Interval::new(-PI, PI).rough_if(true),
        Binary::Atan2 => corners(a, b).rough_if(radius().nears_zero()),
        Binary::Hypot => radius().rough_if(radius().nears_zero()),
        Binary::Min if a.high <= b.low => return a,
        Binary::Min if b.high <= a.low => return b,
        Binary::Max if a.low >= b.high => return a,
        Binary::Max if b.low >= a.high => return b,
        Binary::Min | Binary::Max => corners(a, b).rough_if(true),
    };
    found.rough_if(a.is_rough || b.is_rough)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::formula::Variables;

    fn over(text: &str, low: f64, high: f64) -> (Formula, Interval) {
        let formula = Formula::parse(text, Variables::Surface).unwrap();
        let interval = formula.over(&[Interval::new(low, high); 6], Interval::new(0.0, 0.0));
        (formula, interval)
    }

    #[test]
    fn every_value_lies_within_the_bounds() {
        let mut random = fastrand::Rng::with_seed(1);
        let unary = Unary::NAMED.map(|(name, _)| format!("{name}(x)"));
        let binary = Binary::NAMED.map(|(name, _)| format!("{name}(x, y - 0.3)"));
        for text in unary.into_iter().chain(binary).chain(["x/y - x*y", "x^2 + y^3", "x^-2"].map(Into::into)) {
            for _ in 0..300 {
                let low = 8.0 * random.f64() - 4.0;
                let width = 4.0 * random.f64().powi(2);
                let (formula, bounds) = over(&text, low, low + width);
                let value = formula.value(&[0; 6].map(|_| low + width * random.f64()), 0.0);
                assert!(!(value < bounds.low || value > bounds.high), "{text} from {low}: {value}, {bounds:?}");
            }
        }
    }

    #[test]
    fn a_spot_is_rough_only_where_it_varies() {
        for spot in
            ["step(0.1 - abs(x - 5))", "exp(-100*(x - 5)^2)", "1/(1 + 1000*(x - 5)^2)", "max(0, 1 - 100*(x - 5)^2)"]
        {
            assert!(over(spot, 0.0, 8.0).1.is_rough && !over(spot, 5.01, 5.02).1.is_rough, "{spot}");
        }
        assert!(!over("step(1 - x) * step(y - 5)", 2.0, 8.0).1.is_rough);
        assert!(!over("x^4 * y + sin(x/10)", -5.0, 5.0).1.is_rough);
    }
}
