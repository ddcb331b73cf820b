//! Numbers and formulas with units, checked against what a key measures.

use super::AnalysisKind;
use super::formula::{Fault, Formula, Variables};
use super::spelling::{DECIMAL_COMMA, leading_number};
use super::units::{self, Dimension, Unit};

/// What a key measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    name: &'static str,
    dimension: Dimension,
    /// A unit to show in messages.
    usual: &'static str,
}

impl Measure {
    pub const PLAIN: Self = Self::new("a plain number", units::NUMBER, "");
    pub const LENGTH: Self = Self::new("a length", units::LENGTH, "mm");
    pub const FORCE: Self = Self::new("a force", units::FORCE, "N");
    pub const STRESS: Self = Self::new("a stress or pressure", units::STRESS, "MPa");
    pub const DENSITY: Self = Self::new("a density", [-3, 1, 0, 0], "kg/m^3");
    pub const ACCELERATION: Self = Self::new("an acceleration", units::ACCELERATION, "m/s^2");
    pub const TEMPERATURE: Self = Self::new("a temperature", units::TEMPERATURE, "degC");
    pub const RISE: Self = Self::new("a rise in temperature", units::TEMPERATURE, "K");
    pub const EXPANSION: Self = Self::new("an expansion per degree", [0, 0, 0, -1], "1/K");
    pub const CONDUCTIVITY: Self = Self::new("a conductivity", [1, 1, -3, -1], "W/(m*K)");
    pub const CONVECTION: Self = Self::new("a heat transfer coefficient", [0, 1, -3, -1], "W/(m^2*K)");
    pub const HEAT_FLUX: Self = Self::new("a power per area", [0, 1, -3, 0], "W/m^2");
    pub const HEAT_SOURCE: Self = Self::new("a power per volume", [-1, 1, -3, 0], "W/m^3");
    pub const MASS: Self = Self::new("a mass", units::MASS, "kg");
    pub const POWER: Self = Self::new("a power", units::POWER, "W");
    pub const MOMENT: Self = Self::new("a moment", units::ENERGY, "N*m");
    pub const BEDDING: Self = Self::new("a force per area per length", [-2, 1, -2, 0], "N/mm^3");
    pub const TIME: Self = Self::new("a time", units::TIME, "s");
    pub const SPECIFIC_HEAT: Self = Self::new("a specific heat", [2, 0, -2, -1], "J/(kg*K)");
    pub const SPEED: Self = Self::new("a speed of rotation", [0, 0, -1, 0], "rpm");

    /// Those by which a wrong unit is described.
    const ALL: [Self; 19] = [
        Self::PLAIN,
        Self::LENGTH,
        Self::FORCE,
        Self::STRESS,
        Self::DENSITY,
        Self::ACCELERATION,
        Self::TEMPERATURE,
        Self::EXPANSION,
        Self::CONDUCTIVITY,
        Self::CONVECTION,
        Self::HEAT_FLUX,
        Self::HEAT_SOURCE,
        Self::MASS,
        Self::POWER,
        Self::MOMENT,
        Self::BEDDING,
        Self::TIME,
        Self::SPECIFIC_HEAT,
        Self::new("a force per length", [0, 1, -2, 0], "N/mm"),
    ];

    const fn new(name: &'static str, dimension: Dimension, usual: &'static str) -> Self {
        Self { name, dimension, usual }
    }

    /// What the key measures in an analysis: Poisson's equation is posed in plain numbers.
    pub fn in_analysis(self, analysis: AnalysisKind) -> Self {
        if analysis == AnalysisKind::Poisson { Self::PLAIN } else { self }
    }

    fn needs_unit(self) -> bool {
        self != Self::PLAIN && self != Self::LENGTH
    }

    /// Takes a number that has no unit, where that is allowed.
    pub fn bare(self, value: f64) -> Result<f64, String> {
        if self.needs_unit() {
            return Err(format!("{} needs a unit: write both in quotes, as in \"1 {}\"", self.name, self.usual));
        }
        Ok(value)
    }

    /// The factor and the offset that take a number in this unit to the problem's system.
    pub fn conversion(self, unit: Option<&str>) -> Result<(f64, f64), String> {
        let Some(text) = unit else {
            let missing = || format!("{} needs a unit, as in `unit = \"{}\"`", self.name, self.usual);
            return if self.needs_unit() { Err(missing()) } else { Ok((1.0, 0.0)) };
        };
        if self == Self::SPEED {
            return Ok((units::turning_rate(text).ok_or("a speed of rotation is given in rpm, Hz or rad/s")?, 0.0));
        }
        let unit = Unit::parse(text, self.dimension)?;
        if unit.dimension != self.dimension {
            let found = Self::ALL.iter().find(|other| other.dimension == unit.dimension);
            let found = found.map_or("something else", |other| other.name);
            let usual = if self == Self::PLAIN { "no unit".into() } else { format!("a unit such as {}", self.usual) };
            return Err(format!("expected {}, with {usual}, but `{text}` measures {found}", self.name));
        }
        if self != Self::TEMPERATURE {
            return Ok((unit.factor, 0.0));
        }
        let zero = units::scale_zero(text).ok_or("a temperature is given in degC, K, degF or degR")?;
        Ok((unit.factor, zero))
    }

    /// Reads a number with its unit, such as `210 GPa`, or a formula where no unit is needed.
    pub fn parse(self, text: &str, variables: Variables) -> Result<Formula, Fault> {
        let as_formula = Formula::parse(text, variables);
        let quantity = split(text);
        let fault = |rest: &str, text_of_fault| Fault { at: text.len() - rest.len(), text: text_of_fault };
        match (as_formula, quantity) {
            (Ok(formula), _) if !self.needs_unit() => Ok(formula),
            (Ok(formula), _) => Err(fault(text, self.unit_missing(formula.as_constant()))),
            (Err(_), Some((_, rest))) if rest.starts_with(',') => Err(fault(rest, DECIMAL_COMMA.into())),
            (Err(_), Some((value, rest))) if self.takes_as_unit(rest.trim_end()) => {
                let (factor, offset) = self.conversion(Some(rest.trim_end())).map_err(|why| fault(rest, why))?;
                let value = value * factor + offset;
                if value.is_finite() { Ok(Formula::constant(value)) } else { Err(fault(text, TOO_LARGE.into())) }
            }
            (Err(fault), _) if !self.needs_unit() => Err(fault),
            (Err(_), _) => Err(fault(text, self.unit_missing(None))),
        }
    }

    /// Whether what follows a number was meant as its unit, and not as the rest of a formula.
    fn takes_as_unit(self, rest: &str) -> bool {
        let is_formula = rest.is_empty() || rest.starts_with(['*', '+', '-', '^', 'x', 'z']);
        match self {
            Self::PLAIN => Unit::parse(rest, self.dimension).is_ok(),
            Self::LENGTH => !is_formula && !rest.starts_with(['/', '(']),
            _ => !is_formula,
        }
    }

    fn unit_missing(self, constant: Option<f64>) -> String {
        constant.and_then(|value| self.bare(value).err()).unwrap_or_else(|| {
            let Self { name, usual, .. } = self;
            format!("expected {name}: a number and its unit, or `{{ formula = \"…\", unit = \"{usual}\" }}`")
        })
    }
}

const TOO_LARGE: &str = "the number is too large";

/// The signed number that starts a text, and what follows it.
fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim_start();
    let (sign, digits) = match text.strip_prefix(['-', '−', '–']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let digits = digits.trim_start();
    let (value, length) = leading_number(digits)?;
    Some((sign * value, digits[length..].trim_start()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(measure: Measure, text: &str) -> Result<f64, String> {
        measure.parse(text, Variables::Volume).map(|formula| formula.as_constant().unwrap()).map_err(|fault| fault.text)
    }

    /// The US factors are those of NIST Special Publication 811, which gives seven digits.
    #[test]
    fn units_convert_to_the_problem_system() {
        let table: [(Measure, &[&str], f64); 28] = [
            (Measure::MOMENT, &["100 N*m", "100 Nm", "0.1 kN·m", "1e5 N mm"], 1e5),
            (Measure::MOMENT, &["1 lbf*ft", "12 lb-in"], 1355.818),
            (Measure::SPEED, &["3000 rpm", "50 Hz", "314.15927 rad/s"], 314.15927),
            (Measure::BEDDING, &["2 N/mm^3", "2 GPa/m"], 2.0),
            (Measure::LENGTH, &["3 in", "0.25ft", "76.2", "7.62 cm", "76200 µm", "3*25.4", " +76.2 mm "], 76.2),
            (Measure::STRESS, &["210 GPa", "210GPa", "2.1e5 N/mm²", "2.1E+11Pa", "210\u{a0}kN/mm2"], 210e3),
            (Measure::STRESS, &["-1000 bar", "−100 MPa", "-100 N mm^-2", "-100 N·mm⁻²", "-100 N/mm**2"], -100.0),
            (Measure::STRESS, &["1 ksi", "1000 psi", "1000 lb/in^2", "1000 lbf/in/in"], 6.894757),
            (Measure::FORCE, &["1 lbf", "1 lb", "0.001 kip", "1 slug*ft/s^2"], 4.448222),
            (Measure::FORCE, &["1 kgf", "9.80665 kg m/s^2"], 9.80665),
            (Measure::DENSITY, &["7850 kg/m^3", "7.85 g/cm³", "7.85e-9 t/mm^3", "7.85 kg/L"], 7.85e-9),
            (Measure::DENSITY, &["1 lb/in^3", "1 lbm/in3"], 2.767990e-8),
            (Measure::ACCELERATION, &["-1 g", "-9.80665 m/s^2", "-9.80665 N/kg", "-1gn"], -9806.65),
            (Measure::TEMPERATURE, &["100 degC", "100°C", "100 ºC", "100 ℃", "100 deg C", "373.15 K"], 100.0),
            (Measure::TEMPERATURE, &["212 degF", "212 °F", "671.67 degR"], 100.0),
            (Measure::TEMPERATURE, &["-40 degF"], -40.0),
            (Measure::RISE, &["100 K", "100 degC", "180 degF"], 100.0),
            (Measure::EXPANSION, &["1.2e-5 1/K", "1.2e-5/K", "12 ppm/°C", "12 µm/(m*K)", "1.2e-5 K^(-1)"], 1.2e-5),
            (Measure::EXPANSION, &["1e-5 in/in/degF", "10 µin/in-°F"], 1.8e-5),
            (Measure::CONDUCTIVITY, &["52 W/(m*K)", "52 W/mK", "52 W/m·K", "52 W/m/K", "52 W/m-K", "52 W/m°C"], 52.0),
            (Measure::CONDUCTIVITY, &["1 Btu/(h*ft*degF)", "12 BTU in/(hr ft² °F)"], 1.730735),
            (Measure::CONVECTION, &["750 W/(m^2*K)", "750 W/m²K", "750 W m-2 K-1"], 0.75),
            (Measure::CONVECTION, &["1 Btu/(h*ft^2*degF)"], 5.678263e-3),
            (Measure::HEAT_FLUX, &["1 kW/m^2", "0.1 W/cm^2"], 1.0),
            (Measure::HEAT_SOURCE, &["1 MW/m^3", "1 W/cm^3"], 1.0),
            (Measure::PLAIN, &["0.3", "3/10"], 0.3),
            (Measure::STRESS, &["1 atm"], 0.101325),
            (Measure::LENGTH, &["1 mil"], 0.0254),
        ];
        for (measure, texts, expected) in table {
            for text in texts {
                let value = read(measure, text).unwrap_or_else(|why| panic!("{text}: {why}"));
                assert!((value / expected - 1.0).abs() < 5e-7, "{text} gave {value}");
            }
        }
    }

    #[test]
    fn faults_name_their_cause() {
        for (measure, text, cause) in [
            (Measure::STRESS, "210", "needs a unit"),
            (Measure::STRESS, "210 mm", "measures a length"),
            (Measure::STRESS, "210 Gpa", "did you mean `GPa`"),
            (Measure::STRESS, "210 mPa", "did you mean `MPa`"),
            (Measure::STRESS, "2,1 GPa", "decimal comma"),
            (Measure::STRESS, "210,000 MPa", "decimal comma"),
            (Measure::STRESS, "210.000,5 MPa", "decimal comma"),
            (Measure::STRESS, "210 000 MPa", "thousands"),
            (Measure::STRESS, "210'000 MPa", "thousands"),
            (Measure::STRESS, "2*x MPa", "formula ="),
            (Measure::STRESS, "GPa", "formula ="),
            (Measure::STRESS, "1e308 GPa", "too large"),
            (Measure::STRESS, "1 N/(mm^2", "lacks a `)`"),
            (Measure::STRESS, "1 N/", "ends too early"),
            (Measure::STRESS, "1 N/mm^2.5", "one number"),
            (Measure::FORCE, "10 kg", "measures a mass"),
            (Measure::FORCE, "1 1/2 lbf", "fraction"),
            (Measure::SPEED, "50 1/s", "rpm, Hz or rad/s"),
            (Measure::BEDDING, "50 N/mm", "measures a force per length"),
            (Measure::HEAT_FLUX, "5 W", "measures a power"),
            (Measure::TEMPERATURE, "5 K*m/m", "degC, K"),
            (Measure::PLAIN, "0,3", "decimal comma"),
            (Measure::PLAIN, "3 mm", "no unit"),
            (Measure::PLAIN, "2x", "needs its `*`"),
            (Measure::LENGTH, "1 ((((((m^9)^9)^9)^9)^9)^9)", "operator"),
            (Measure::STRESS, "1 ((((((m^9)^9)^9)^9)^9)^9)", "too high"),
        ] {
            let why = read(measure, text).unwrap_err();
            assert!(why.contains(cause), "{text}: {why}");
        }
    }

    /// Set `QFIGA_FUZZ` to a number of rounds for a longer search.
    #[test]
    fn random_texts_give_a_finite_value_or_a_fault() {
        let words: Vec<_> =
            "1 2.5 1e308 1e- . 0 9 , ( ( ) ) ^ ** * / - − + x ny pi e sin( max( sqrt( ² ⁻¹ ° °C deg K mm \
                             m N GPa lb g s W µ \u{a0} \u{0} 部 ' _"
                .split(' ')
                .chain([" "])
                .collect();
        let rounds = std::env::var("QFIGA_FUZZ").map_or(100_000, |rounds| rounds.parse().unwrap());
        let mut random = fastrand::Rng::with_seed(6);
        let mut accepted = 0;
        for _ in 0..rounds {
            let text: String = (0..random.usize(..9)).map(|_| words[random.usize(..words.len())]).collect();
            let text = if random.bool() { format!("3 {text}") } else { text };
            let measure = Measure::ALL[if random.bool() { 0 } else { random.usize(..Measure::ALL.len()) }];
            match measure.parse(&text, Variables::Surface) {
                Ok(formula) => {
                    accepted += 1;
                    assert!(formula.as_constant().is_none_or(f64::is_finite), "{text}");
                    let at = [0.3, -0.7, 1.1, 0.0, 1.0, 0.0];
                    assert!(formula.value(&at, 0.0).total_cmp(&formula.with_gradient(&at, 0.0).0).is_eq(), "{text}");
                }
                Err(fault) => assert!(text.is_char_boundary(fault.at) && !fault.text.is_empty(), "{text}"),
            }
        }
        assert!(accepted > rounds / 100);
    }
}
