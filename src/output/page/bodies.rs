//! The tables of bodies and of contacts, and the patches where bodies meet. `templates/parts.html` lays out the tables.
//!
//! A page's body is one of [`Part::solids`], and is known to the script by its index there.

use crate::geometry::{Origin, Part, Vec3};

/// Rows under headings. Each row has one cell for each heading, which may be empty.
pub struct Table<Row> {
    pub headings: Vec<String>,
    /// How many cells after the first stand in small type beneath it. The panel has room for three further columns.
    pub beneath: usize,
    pub rows: Vec<Row>,
}

/// What is said of one body.
pub struct BodyRow {
    /// The index in [`Part::solids`].
    pub solid: usize,
    pub cells: Vec<String>,
}

/// What is said of one contact.
pub struct ContactRow {
    /// The index of its [`ContactPatch`].
    pub contact: usize,
    pub cells: Vec<String>,
}

/// Where two bodies meet.
pub struct ContactPatch {
    /// Their indices in [`Part::solids`]. It is drawn on the first that is shown.
    pub solids: [usize; 2],
    /// "bonded", "sliding", "separating", "rough" or "none".
    pub kind: &'static str,
    /// In the model's coordinates. Those of a sheet are walls from z = 0 to 1.
    pub triangles: Vec<[Vec3; 3]>,
}

/// The cells of a row, as they are laid out.
pub struct Layout<'a> {
    pub name: &'a str,
    pub beneath: String,
    pub columns: &'a [String],
}

impl<Row> Table<Row> {
    /// Lays out the cells of a row, or the headings.
    pub fn layout<'a>(&self, cells: &'a [String]) -> Layout<'a> {
        let (name, rest) = cells.split_first().map_or(("", cells), |(name, rest)| (name, rest));
        let (beneath, columns) = rest.split_at(self.beneath.min(rest.len()));
        let beneath: Vec<&str> = beneath.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect();
        Layout { name, beneath: beneath.join(" · "), columns }
    }
}

/// The bodies of a part. A page shows them if there are several.
pub fn body_table(part: &Part) -> Table<BodyRow> {
    let rows = solid_labels(part).into_iter().enumerate().map(|(solid, label)| BodyRow { solid, cells: vec![label] });
    Table { headings: vec!["Body".into()], beneath: 0, rows: rows.collect() }
}

/// The contacts of a part.
pub fn contact_table(_part: &Part) -> Table<ContactRow> {
    Table { headings: Vec::new(), beneath: 0, rows: Vec::new() }
}

/// The patch of each contact.
pub fn contact_patches(_part: &Part) -> Vec<ContactPatch> {
    Vec::new()
}

/// For each solid, the number and name of the CAD body of its first face.
pub fn solid_labels(part: &Part) -> Vec<String> {
    let label = |number: usize| {
        let name = part.bodies.iter().find(|body| body.number == number).and_then(|body| body.name.as_ref());
        name.map_or_else(|| number.to_string(), |name| format!("{number}: {name}"))
    };
    let body_of = |origin: Origin| match origin {
        Origin::Cad(face) => Some(part.faces.get(face as usize)?.body),
        _ => None,
    };
    let numbers = part.solids().into_iter().map(|solid| solid.faces.iter().find_map(|face| body_of(face.origin)));
    numbers.enumerate().map(|(index, number)| label(number.unwrap_or(index + 1))).collect()
}

#[cfg(test)]
mod tests {
    use askama::Template;

    use super::*;

    #[derive(Template)]
    #[template(ext = "html", source = r#"{% import "parts.html" as parts %}{{ parts::contacts(table) }}"#)]
    struct Contacts {
        table: Table<ContactRow>,
    }

    #[test]
    fn a_row_has_its_details_beneath_its_name_and_stays_text() {
        let headings = ["Between", "Kind", "Area", "Gap", "Force"].map(String::from).into();
        let cells = ["<b>", "rough", "", "<i>", "3 N"].map(String::from).into();
        let table = Table { headings, beneath: 3, rows: vec![ContactRow { contact: 7, cells }] };
        let html = Contacts { table }.render().unwrap();
        assert!(html.contains("<th>Between<small>Kind · Area · Gap</small></th><th>Force</th>"), "{html}");
        assert!(html.contains("<td>&#60;b&#62;<small>rough · &#60;i&#62;</small></td><td>3 N</td>"), "{html}");
        assert!(html.contains(r#"data-contact="7""#), "{html}");
    }
}
