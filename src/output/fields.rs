//! How the fields of a solution are shown.

use crate::post::{Field, Quantity};

/// The names of a field's components; none for a scalar.
pub fn component_names(field: Field) -> &'static [&'static str] {
    match field {
        Field::Stress => &["xx", "yy", "zz", "xy", "yz", "xz"],
        Field::PrincipalStress => &["1", "2", "3"],
        _ if field.is_vector() => &["x", "y", "z"],
        _ => &[],
    }
}

/// The field to show first.
pub fn main_field(fields: &[Field]) -> Field {
    if fields.contains(&Field::VonMises) { Field::VonMises } else { fields[0] }
}

/// The name of a field in words.
pub fn label(field: Field) -> String {
    let words = match field {
        Field::Potential => "u",
        Field::Flux => "Flux",
        Field::Temperature => "Temperature",
        Field::HeatFlux => "Heat flux",
        Field::Displacement => "Displacement",
        Field::Stress => "Stress",
        Field::VonMises => "Von Mises stress",
        Field::PrincipalStress => "Principal stress",
        Field::ContactPressure => "Contact pressure",
        Field::Gain(Quantity::StrainEnergy) => "Added material: fall in strain energy",
        Field::Gain(Quantity::Frequency) => "Added material: rise in frequency",
        Field::Gain(_) => "Added material: fall in the mean",
        Field::Mode(index) => return format!("Mode {}", index + 1),
    };
    words.into()
}
