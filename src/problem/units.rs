//! Units and their dimensions.

use super::spelling::{DECIMAL_COMMA, suggestion};

/// The powers of length, mass, time and temperature.
pub type Dimension = [i32; 4];

pub const NUMBER: Dimension = [0, 0, 0, 0];
pub const LENGTH: Dimension = [1, 0, 0, 0];
pub const MASS: Dimension = [0, 1, 0, 0];
pub const TIME: Dimension = [0, 0, 1, 0];
pub const TEMPERATURE: Dimension = [0, 0, 0, 1];
pub const FORCE: Dimension = [1, 1, -2, 0];
pub const STRESS: Dimension = [-1, 1, -2, 0];
pub const ENERGY: Dimension = [2, 1, -2, 0];
pub const POWER: Dimension = [2, 1, -3, 0];
pub const ACCELERATION: Dimension = [1, 0, -2, 0];

const INCH: f64 = 25.4;
const POUND: f64 = 0.453_592_37e-3;
const STANDARD_GRAVITY: f64 = 9806.65;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;
const PSI: f64 = POUND_FORCE / (INCH * INCH);

/// Spellings, size in mm-t-s-K, and dimension.
///
/// Prefixes are listed, not combined freely, so that a slip such as `mPa` is refused instead of being off by 10⁹.
const UNITS: &[(&[&str], f64, Dimension)] = &[
    (&["nm"], 1e-6, LENGTH),
    (&["um", "µm", "μm"], 1e-3, LENGTH),
    (&["mm"], 1.0, LENGTH),
    (&["cm"], 10.0, LENGTH),
    (&["dm"], 100.0, LENGTH),
    (&["m"], 1e3, LENGTH),
    (&["km"], 1e6, LENGTH),
    (&["uin", "µin", "μin"], INCH * 1e-6, LENGTH),
    (&["mil", "thou"], INCH * 1e-3, LENGTH),
    (&["in", "inch", "inches"], INCH, LENGTH),
    (&["ft", "foot", "feet"], 12.0 * INCH, LENGTH),
    (&["yd"], 36.0 * INCH, LENGTH),
    (&["L", "l"], 1e6, [3, 0, 0, 0]),
    (&["mg"], 1e-9, MASS),
    (&["g"], 1e-6, MASS),
    (&["kg"], 1e-3, MASS),
    (&["t", "tonne", "Mg"], 1.0, MASS),
    (&["oz"], POUND / 16.0, MASS),
    (&["lb", "lbs", "lbm"], POUND, MASS),
    (&["slug"], POUND_FORCE / (12.0 * INCH), MASS),
    (&["us", "µs", "μs"], 1e-6, TIME),
    (&["ms"], 1e-3, TIME),
    (&["s", "sec"], 1.0, TIME),
    (&["min"], 60.0, TIME),
    (&["h", "hr"], 3600.0, TIME),
    (&["K", "degC", "°C", "C"], 1.0, TEMPERATURE),
    (&["degF", "°F", "F", "degR", "°R"], 1.0 / 1.8, TEMPERATURE),
    // Data sheets write W/mK for W/(m K); nobody means millikelvin here.
    (&["mK"], 1e3, [1, 0, 0, 1]),
    (&["mmK"], 1.0, [1, 0, 0, 1]),
    (&["kgK"], 1e-3, [0, 1, 0, 1]),
    (&["mN"], 1e-3, FORCE),
    (&["N"], 1.0, FORCE),
    (&["daN"], 10.0, FORCE),
    (&["kN"], 1e3, FORCE),
    (&["MN"], 1e6, FORCE),
    (&["kgf"], 1e-3 * STANDARD_GRAVITY, FORCE),
    (&["lbf"], POUND_FORCE, FORCE),
    (&["kip", "kips"], 1e3 * POUND_FORCE, FORCE),
    (&["Pa"], 1e-6, STRESS),
    (&["hPa", "mbar"], 1e-4, STRESS),
    (&["kPa"], 1e-3, STRESS),
    (&["MPa"], 1.0, STRESS),
    (&["GPa"], 1e3, STRESS),
    (&["bar"], 0.1, STRESS),
    (&["atm"], 0.101_325, STRESS),
    (&["psf"], PSI / 144.0, STRESS),
    (&["psi"], PSI, STRESS),
    (&["ksi", "kpsi"], 1e3 * PSI, STRESS),
    (&["Msi", "Mpsi"], 1e6 * PSI, STRESS),
    (&["mJ", "Nmm"], 1.0, ENERGY),
    (&["Ncm"], 10.0, ENERGY),
    (&["J", "Nm"], 1e3, ENERGY),
    (&["kJ", "kNm"], 1e6, ENERGY),
    (&["Btu", "BTU"], 1_055.055_852_62e3, ENERGY),
    (&["mW"], 1.0, POWER),
    (&["W"], 1e3, POWER),
    (&["kW"], 1e6, POWER),
    (&["MW"], 1e9, POWER),
    (&["gn"], STANDARD_GRAVITY, ACCELERATION),
    (&["ppm"], 1e-6, NUMBER),
];

const LONGEST: usize = 100;

/// A unit: its size in mm-t-s-K and its dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub factor: f64,
    pub dimension: Dimension,
}

impl Unit {
    const ONE: Self = Self { factor: 1.0, dimension: NUMBER };

    /// Reads a unit, or says what is wrong with it.
    ///
    /// All factors after a `/` divide, as in `W/m·K`. That cannot mislead, since the other reading has another
    /// dimension. For the same reason `lb` may be a force and `g` an acceleration, where that gives the `wanted` one.
    pub fn parse(text: &str, wanted: Dimension) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("a unit may be at most {LONGEST} bytes long"));
        }
        let text = normalized(text);
        let read = |weights| {
            let mut reader = Reader { rest: &text, weights };
            let unit = reader.product()?;
            if reader.rest.is_empty() { Ok(unit) } else { Err("the unit has a `)` too many".to_owned()) }
        };
        let unit = read(false)?;
        Ok(read(true).ok().filter(|other| unit.dimension != wanted && other.dimension == wanted).unwrap_or(unit))
    }

    fn times(self, other: Self, power: i32) -> Result<Self, String> {
        let dimension = [0, 1, 2, 3].map(|k| self.dimension[k] + power * other.dimension[k]);
        let factor = self.factor * other.factor.powi(power);
        if !factor.is_normal() || dimension.iter().any(|power| power.abs() > 99) {
            return Err("the unit's powers are too high".into());
        }
        Ok(Self { factor, dimension })
    }
}

/// The radians per second in a unit of rotational speed. A bare `1/s` is refused, since it may count turns or radians.
pub fn turning_rate(text: &str) -> Option<f64> {
    use std::f64::consts::TAU;
    match normalized(text).replace(' ', "").to_lowercase().as_str() {
        "rpm" | "rev/min" | "r/min" => Some(TAU / 60.0),
        "hz" | "rps" | "rev/s" => Some(TAU),
        "rad/s" | "rad/sec" => Some(1.0),
        "deg/s" | "°/s" => Some(TAU / 360.0),
        _ => None,
    }
}

/// The temperature in °C at which a scale reads zero.
pub fn scale_zero(text: &str) -> Option<f64> {
    match normalized(text).trim() {
        "degC" | "°C" | "C" => Some(0.0),
        "K" | "degR" | "°R" => Some(-273.15),
        "degF" | "°F" | "F" => Some(-32.0 / 1.8),
        _ => None,
    }
}

/// The text with look-alike signs replaced, and superscripts written on the line.
fn normalized(text: &str) -> String {
    let plain = |c: char| match c {
        'º' | '˚' => '°',
        '·' | '⋅' | '×' | '∙' => '*',
        '⁻' | '−' | '–' => '-',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        '⁴' => '4',
        '\u{212a}' => 'K',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    let text: String = text.chars().map(plain).collect();
    text.replace('℃', "°C").replace('℉', "°F").replace("deg ", "deg").replace("° ", "°").replace("**", "^")
}

struct Reader<'a> {
    rest: &'a str,
    /// Whether `lb` and `g` stand for what gravity makes of them.
    weights: bool,
}

impl Reader<'_> {
    fn eat(&mut self, marks: &[char]) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(marks).map(|rest| self.rest = rest).is_some()
    }

    fn product(&mut self) -> Result<Unit, String> {
        let mut unit = Unit::ONE;
        let mut sign = if self.eat(&['/']) { -1 } else { 1 };
        loop {
            let factor = self.factor()?;
            unit = unit.times(factor, sign * self.power()?)?;
            if self.eat(&['/']) {
                sign = -1;
            } else if !self.eat(&['*', '-', '.']) && (self.rest.is_empty() || self.rest.starts_with(')')) {
                return Ok(unit);
            }
        }
    }

    fn factor(&mut self) -> Result<Unit, String> {
        if self.eat(&['(']) {
            let inner = self.product()?;
            return if self.eat(&[')']) { Ok(inner) } else { Err("the unit lacks a `)`".into()) };
        }
        if self.rest.strip_prefix('1').is_some_and(|rest| rest.trim_start().starts_with('/')) {
            self.rest = &self.rest[1..];
            return Ok(Unit::ONE);
        }
        let ends = |&(at, c): &(usize, char)| !(c.is_alphabetic() || (at == 0 && c == '°'));
        let length = self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at);
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        let word = match (word, rest.chars().next()) {
            ("", None) => return Err("the unit ends too early".into()),
            ("", Some(',')) => return Err(DECIMAL_COMMA.into()),
            ("", Some('0'..='9' | '\'' | '’' | '_')) => {
                return Err("write one number, with no fraction bar and no separator between thousands".into());
            }
            ("", Some(c)) => return Err(format!("expected a unit, found `{}`", c.escape_debug())),
            ("lb" | "lbs", _) if self.weights => "lbf",
            ("g", _) if self.weights => "gn",
            _ => word,
        };
        let Some(&(_, factor, dimension)) = UNITS.iter().find(|(names, ..)| names.contains(&word)) else {
            let known = UNITS.iter().flat_map(|(names, ..)| names.iter().copied());
            return Err(format!("unknown unit `{word}`{}", suggestion(word, known)));
        };
        Ok(Unit { factor, dimension })
    }

    /// The power after a factor, as in `m^2`, `m2`, `K^-1`, `K^(-1)` or `K-1`; else 1.
    fn power(&mut self) -> Result<i32, String> {
        let is_digit = |c: char| c.is_ascii_digit();
        let attached = self.rest.strip_prefix('-').unwrap_or(self.rest).starts_with(is_digit);
        if !attached && !self.eat(&['^']) {
            return Ok(1);
        }
        let bracket = self.eat(&['(']);
        let negative = self.eat(&['-']);
        let (digits, rest) = self.rest.split_at(self.rest.find(|c| !is_digit(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        match digits.parse::<i32>() {
            Ok(power @ 1..=9) if !bracket || self.eat(&[')']) => Ok(if negative { -power } else { power }),
            _ => Err("a unit's power must be a whole number from 1 to 9, or its negative".into()),
        }
    }
}
