//! How the fields of a solution are named and shown.

use crate::analysis::Field;

/// The names of a field's components; none for a scalar.
pub fn component_names(field: &Field) -> &'static [&'static str] {
    match field.components {
        1 => &[],
        6 => &["xx", "yy", "zz", "xy", "yz", "xz"],
        _ if is_vector(field) => &["x", "y", "z"],
        _ => &["1", "2", "3"],
    }
}

/// Whether the components lie along the axes.
pub fn is_vector(field: &Field) -> bool {
    field.components == 3 && !field.name.starts_with("principal")
}

/// The field to show first.
pub fn main_field(fields: &[Field]) -> &Field {
    fields.iter().find(|field| field.name == "von_mises").unwrap_or(&fields[0])
}

/// The name of a field or a peak in words.
pub fn label(name: &str) -> String {
    match name {
        "u" => "u".into(),
        "von_mises" => "Von Mises stress".into(),
        _ => name[..1].to_uppercase() + &name[1..].replace('_', " "),
    }
}
