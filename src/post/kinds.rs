//! The kinds of result. Whoever shows one matches on these, and never on a name.

use std::borrow::Cow;

use crate::model::Unknown;

/// The one number that stands for a whole solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantity {
    /// The volume average of a scalar.
    #[default]
    Mean,
    /// The elastic energy.
    StrainEnergy,
    /// The lowest natural frequency.
    Frequency,
    /// The lowest buckling factor.
    BucklingFactor,
}

/// A quantity that has a value at every point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The solution of Poisson's equation.
    Potential,
    /// Its flux.
    Flux,
    /// The temperature.
    Temperature,
    /// The flow of heat per area.
    HeatFlux,
    /// The displacement.
    Displacement,
    /// The stress tensor, as xx, yy, zz, xy, yz and xz.
    Stress,
    /// The von Mises stress.
    VonMises,
    /// The principal stresses, descending.
    PrincipalStress,
    /// The pressure of another body on a face. It is negative where a bonded or sliding contact pulls.
    ContactPressure,
    /// The shape of the mode with this index, from 0.
    Mode(usize),
    /// By how much a mm³ of added material lowers a mean or an energy, or raises a frequency.
    Gain(Quantity),
}

/// Which end of a field's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// The highest value, or for a vector the greatest length.
    Max,
    /// The lowest value.
    Min,
}

/// An extreme of a field.
#[derive(Clone, Copy, Debug)]
pub struct Extreme {
    /// The field.
    pub field: Field,
    /// Which extreme.
    pub sense: Sense,
    /// The value.
    pub value: f64,
    /// Where it is, in the model's coordinates.
    pub at: [f64; 3],
    /// Whether it keeps growing under refinement, and so is no result.
    pub singular: bool,
}

impl Quantity {
    /// Its name in JSON and CSV.
    pub fn key(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::StrainEnergy => "strain_energy",
            Self::Frequency => "frequency",
            Self::BucklingFactor => "buckling_factor",
        }
    }
}

impl Field {
    /// The fields of a static solution, its unknown first.
    pub fn all_of(unknown: Unknown) -> &'static [Self] {
        match unknown {
            Unknown::Potential => &[Self::Potential, Self::Flux],
            Unknown::Temperature => &[Self::Temperature, Self::HeatFlux],
            Unknown::Displacement => &[Self::Displacement, Self::Stress, Self::VonMises, Self::PrincipalStress],
        }
    }

    /// Its name in files.
    pub fn key(self) -> Cow<'static, str> {
        Cow::Borrowed(match self {
            Self::Potential => "u",
            Self::Flux => "flux",
            Self::Temperature => "temperature",
            Self::HeatFlux => "heat_flux",
            Self::Displacement => "displacement",
            Self::Stress => "stress",
            Self::VonMises => "von_mises",
            Self::PrincipalStress => "principal_stress",
            Self::ContactPressure => "contact_pressure",
            Self::Gain(_) => "gain",
            Self::Mode(index) => return format!("mode_{}", index + 1).into(),
        })
    }

    /// The number of its components.
    pub fn components(self) -> usize {
        match self {
            Self::Potential | Self::Temperature | Self::VonMises | Self::ContactPressure | Self::Gain(_) => 1,
            Self::Flux | Self::HeatFlux | Self::Displacement | Self::PrincipalStress | Self::Mode(_) => 3,
            Self::Stress => 6,
        }
    }

    /// Its unit; empty for plain numbers.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Potential | Self::Flux | Self::Mode(_) => "",
            Self::Gain(Quantity::StrainEnergy) => "mJ/mm³",
            Self::Gain(Quantity::Frequency) => "Hz/mm³",
            Self::Gain(_) => "per mm³",
            Self::Temperature => "°C",
            Self::HeatFlux => "W/mm²",
            Self::Displacement => "mm",
            Self::Stress | Self::VonMises | Self::PrincipalStress | Self::ContactPressure => "MPa",
        }
    }

    /// Whether its components lie along the axes.
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Flux | Self::HeatFlux | Self::Displacement | Self::Mode(_))
    }

    /// Whether it is a measure of stress.
    pub fn is_stress(self) -> bool {
        matches!(self, Self::Stress | Self::VonMises | Self::PrincipalStress | Self::ContactPressure)
    }
}

impl Extreme {
    /// Its name in JSON.
    pub fn key(&self) -> &'static str {
        match (self.field, self.sense) {
            (Field::Displacement, _) => "displacement",
            (Field::VonMises, _) => "von_mises",
            (_, Sense::Max) => "max",
            (_, Sense::Min) => "min",
        }
    }
}
