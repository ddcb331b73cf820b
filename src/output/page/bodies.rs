//! The tables of bodies and of contacts, and the patches where bodies meet. `templates/parts.html` lays out the tables.
//!
//! A page's body is one of [`Part::solids`], and is known to the script by its index there.

use crate::geometry::{Origin, Part, Vec3};
use crate::measure::Touch;
use crate::output::members::Listing;
use crate::output::text::body_name;
use crate::problem::Assembly;

/// Rows under headings: one for each of the page's bodies, or for each [`ContactPatch`].
pub struct Table {
    pub headings: Vec<String>,
    /// How many cells after the first stand in small type beneath it. The panel has room for three further columns.
    beneath: usize,
    pub rows: Vec<Vec<String>>,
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
    pub columns: Vec<String>,
}

impl Table {
    /// Leaves out the columns that are empty.
    fn new(listing: Listing, beneath: usize) -> Self {
        let is_filled = |&column: &usize| listing.rows.iter().any(|row| !row[column].is_empty());
        let filled: Vec<usize> = (0..listing.headings.len()).filter(is_filled).collect();
        let kept = |row: &Vec<String>| filled.iter().map(|&column| row[column].clone()).collect();
        Self {
            headings: kept(&listing.headings),
            beneath: filled.iter().filter(|column| (1..=beneath).contains(column)).count(),
            rows: listing.rows.iter().map(kept).collect(),
        }
    }

    /// The bodies of a part, with their results unless it was united. A page shows them if there are several.
    pub fn of_bodies(part: &Part, results: Option<Listing>) -> Self {
        let rows = || solid_labels(part).into_iter().map(|label| vec![label]).collect();
        let results = results.filter(|_| !part.is_united);
        Self::new(results.unwrap_or_else(|| Listing { headings: vec!["body".into()], rows: rows() }), 2)
    }

    /// The contacts of a part.
    pub fn of_contacts(contacts: Listing) -> Self {
        Self::new(contacts, 3)
    }

    /// Lays out the cells of a row, or the headings.
    pub fn layout<'a>(&self, cells: &'a [String]) -> Layout<'a> {
        let (name, rest) = cells.split_first().map_or(("", cells), |(name, rest)| (name, rest));
        let (beneath, columns) = rest.split_at(self.beneath.min(rest.len()));
        let beneath: Vec<&str> = beneath.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect();
        // A narrow column breaks before an error, and never between a number and its unit.
        let glued = |cell: &String| cell.replace(' ', "\u{a0}").replace("\u{a0}±", " ±").replace("\u{a0}(", " (");
        let is_value = |cell: &String| cell.starts_with(|first: char| first.is_ascii_digit() || first == '-');
        let columns = columns.iter().map(|cell| if is_value(cell) { glued(cell) } else { cell.clone() }).collect();
        Layout { name, beneath: beneath.join(" · "), columns }
    }
}

/// The patch of each contact.
pub fn contact_patches(part: &Part, assembly: &Assembly) -> Vec<ContactPatch> {
    let mut body_to_solid = vec![0; part.bodies.iter().map(|body| body.number + 1).max().unwrap_or(0)];
    for (index, solid) in part.solids().into_iter().enumerate() {
        solid.faces.iter().filter_map(|face| body_of(part, face.origin)).for_each(|body| body_to_solid[body] = index);
    }
    let patch = |(index, touch): (usize, &Touch)| ContactPatch {
        solids: touch.solids.map(|body| body_to_solid[part.bodies[body].number]),
        kind: assembly.joints[index].written.name(),
        triangles: touch.triangles.iter().map(|triangle| triangle.corners).collect(),
    };
    assembly.contacts.list.iter().enumerate().map(patch).collect()
}

/// The number of the CAD body that a face comes from.
fn body_of(part: &Part, origin: Origin) -> Option<usize> {
    match origin {
        Origin::Cad(face) => Some(part.faces.get(face as usize)?.body),
        _ => None,
    }
}

/// For each solid, the number and name of the CAD body of its first face.
pub fn solid_labels(part: &Part) -> Vec<String> {
    let label = |number: usize| {
        let name = part.bodies.iter().find(|body| body.number == number).and_then(|body| body.name.as_ref());
        body_name(number, name)
    };
    let numbers = part.solids().into_iter().map(|solid| solid.faces.iter().find_map(|face| body_of(part, face.origin)));
    numbers.enumerate().map(|(index, number)| label(number.unwrap_or(index + 1))).collect()
}

#[cfg(test)]
mod tests {
    use askama::Template;

    use super::*;

    #[derive(Template)]
    #[template(ext = "html", source = r#"{% import "parts.html" as parts %}{{ parts::contacts(table) }}"#)]
    struct Contacts {
        table: Table,
    }

    #[test]
    fn a_row_has_its_details_beneath_its_name_and_stays_text() {
        let headings = ["Between", "Kind", "Area", "Gap", "Force"].map(String::from).into();
        let cells = ["<b>", "rough", "", "<i>", "3 N"].map(String::from).into();
        let table = Table::of_contacts(Listing { headings, rows: vec![cells] });
        let html = Contacts { table }.render().unwrap();
        assert!(html.contains("<th>Between<small>Kind · Gap</small></th><th>Force</th>"), "{html}");
        assert!(html.contains("<td>&#60;b&#62;<small>rough · &#60;i&#62;</small></td><td>3\u{a0}N</td>"), "{html}");
        assert!(html.contains(r#"data-contact="0""#), "{html}");
    }
}
