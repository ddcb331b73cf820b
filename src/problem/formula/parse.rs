//! A recursive-descent parser for formulas, which folds constants and shares repeated subexpressions.

use std::f64::consts::{E, PI};

use rustc_hash::FxHashMap;

use super::operation::{Binary, Unary};
use super::{Fault, Formula, Step};
use crate::problem::limits::{FORMULA_LENGTH, FORMULA_NESTING};
use crate::problem::spelling::{DECIMAL_COMMA, leading_number, suggestion};

/// The variables that a formula may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variables {
    /// x, y and z.
    Volume,
    /// Those and the normal.
    Surface,
    /// The model's coordinates u, v and w, in a mapping.
    Model,
}

impl Variables {
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Volume => &["x", "y", "z"],
            Self::Surface => &["x", "y", "z", "nx", "ny", "nz"],
            Self::Model => &["u", "v", "w"],
        }
    }
}

/// A subexpression: a number not yet written down as a step, or the index of a step.
#[derive(Clone, Copy)]
enum Term {
    Number(f64),
    Step(usize),
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    variables: Variables,
    steps: Vec<Step>,
    step_to_index: FxHashMap<Step, usize>,
}

type Parsed<T = Term> = Result<T, Fault>;

const MINUS: [&str; 3] = ["-", "−", "–"];

impl Formula {
    /// Parses a text.
    pub fn parse(text: &str, variables: Variables) -> Result<Self, Fault> {
        let mut parser =
            Parser { text, at: 0, depth: 0, variables, steps: Vec::new(), step_to_index: FxHashMap::default() };
        let term = parser.sum()?;
        if !parser.rest().is_empty() {
            return Err(parser.unexpected("an operator"));
        }
        match term {
            Term::Number(value) if value.is_finite() => Ok(Self::constant(value)),
            Term::Number(_) => Err(Fault { at: 0, text: "the formula has no finite value".into() }),
            // The whole is no part of itself, so it is the newest step.
            Term::Step(_) => Ok(Self { steps: parser.steps }),
        }
    }
}

impl<'a> Parser<'a> {
    /// What is left of the text, after any white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let found = spellings.iter().find(|spelling| rest.starts_with(**spelling));
        self.at += found.map_or(0, |spelling| spelling.len());
        found.is_some()
    }

    fn fault(&self, text: impl Into<String>) -> Fault {
        Fault { at: self.at, text: text.into() }
    }

    fn unexpected(&mut self, wanted: &str) -> Fault {
        let mut ahead = self.rest().chars();
        let is_digit = |c: char| c.is_ascii_digit();
        match ahead.next() {
            None => self.fault(format!("the formula ends where {wanted} should follow")),
            Some(',') if self.text[..self.at].ends_with(is_digit) && ahead.next().is_some_and(is_digit) => {
                self.fault(DECIMAL_COMMA)
            }
            Some(c) if c.is_alphabetic() || c == '(' => {
                self.fault(format!("expected {wanted} before `{c}`; a product needs its `*`"))
            }
            Some(c) => self.fault(format!("expected {wanted}, found `{}`", c.escape_debug())),
        }
    }

    fn record(&mut self, step: Step) -> usize {
        *self.step_to_index.entry(step).or_insert_with(|| {
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    fn index(&mut self, term: Term) -> usize {
        match term {
            Term::Number(value) => self.record(Step::Number(value.to_bits())),
            Term::Step(index) => index,
        }
    }

    fn unary(&mut self, operation: Unary, a: Term) -> Term {
        match a {
            Term::Number(a) => Term::Number(operation.apply(a)),
            Term::Step(a) => Term::Step(self.record(Step::Unary(operation, a))),
        }
    }

    fn binary(&mut self, operation: Binary, a: Term, b: Term) -> Term {
        match (operation, a, b) {
            (_, Term::Number(a), Term::Number(b)) => Term::Number(operation.apply(a, b)),
            (Binary::Power, _, Term::Number(power)) if power.fract() == 0.0 && power.abs() <= 64.0 => {
                self.unary(Unary::Power(power as i32), a)
            }
            _ => {
                let step = Step::Binary(operation, self.index(a), self.index(b));
                Term::Step(self.record(step))
            }
        }
    }

    /// Operands joined from left to right by either of two operators.
    fn chain(&mut self, operators: [(&[&str], Binary); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(spellings, _)| self.eat(spellings)) {
            let right = operand(self)?;
            left = self.binary(operation, left, right);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([(&["+"], Binary::Add), (&MINUS, Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([(&["*", "·", "×"], Binary::Multiply), (&["/"], Binary::Divide)], Self::signed)
    }

    /// Every recursion passes through here, so this is where the limits are kept.
    fn signed(&mut self) -> Parsed {
        if self.depth > FORMULA_NESTING {
            return Err(self.fault(format!("the formula is nested more than {FORMULA_NESTING} deep")));
        }
        if self.at > FORMULA_LENGTH {
            return Err(self.fault(format!("the formula is longer than {FORMULA_LENGTH} bytes")));
        }
        self.depth += 1;
        let term = if self.eat(&MINUS) {
            let operand = self.signed()?;
            self.unary(Unary::Negate, operand)
        } else if self.eat(&["+"]) {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(term)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        let exponent = if self.eat(&["^", "**"]) {
            self.signed()?
        } else if self.eat(&["²"]) {
            Term::Number(2.0)
        } else if self.eat(&["³"]) {
            Term::Number(3.0)
        } else {
            return Ok(base);
        };
        Ok(self.binary(Binary::Power, base, exponent))
    }

    fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.eat(&[mark]) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    fn atom(&mut self) -> Parsed {
        if self.eat(&["("]) {
            let inner = self.sum()?;
            return self.expect(")").map(|()| inner);
        }
        let rest = self.rest();
        if let Some((value, length)) = leading_number(rest) {
            self.at += length;
            return Ok(Term::Number(value));
        }
        let length = rest.find(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '_')).unwrap_or(rest.len());
        if length == 0 {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.named(&rest[..length])
    }

    fn named(&mut self, name: &str) -> Parsed {
        let start = self.at;
        self.at += name.len();
        if let Some(index) = self.variables.names().iter().position(|known| *known == name) {
            return Ok(Term::Step(self.record(Step::Variable(index))));
        }
        if let Some(&(_, operation)) = Unary::NAMED.iter().find(|(known, _)| *known == name) {
            self.expect("(")?;
            let a = self.sum()?;
            self.expect(")")?;
            return Ok(self.unary(operation, a));
        }
        if let Some(&(_, operation)) = Binary::NAMED.iter().find(|(known, _)| *known == name) {
            self.expect("(")?;
            let a = self.sum()?;
            self.expect(",")?;
            let b = self.sum()?;
            self.expect(")")?;
            return Ok(self.binary(operation, a, b));
        }
        let text = match name {
            "pi" | "π" => return Ok(Term::Number(PI)),
            "t" if self.variables != Variables::Model => return Ok(Term::Step(self.record(Step::Time))),
            "e" => return Ok(Term::Number(E)),
            "nx" | "ny" | "nz" if self.variables == Variables::Volume => {
                format!("the normal `{name}` exists only on faces")
            }
            _ => {
                let variables = self.variables.names();
                let functions = Unary::NAMED.iter().map(|f| f.0).chain(Binary::NAMED.iter().map(|f| f.0));
                let hint = suggestion(name, variables.iter().copied().chain(["pi"]).chain(functions));
                format!("unknown name `{name:.40}` in a formula of {}{hint}", variables.join(", "))
            }
        };
        Err(Fault { at: start, text })
    }
}
