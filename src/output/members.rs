//! The bodies and the contacts of an assembly, in words and rounded numbers.

use super::digest::Digest;
use super::text::{body_name, digits, give_or_take, with_unit};
use super::words::Words;
use crate::geometry::{Part, Vec3};
use crate::post::{BodyResult, ContactResult};

/// Headings, and under them a row of cells for each body or contact. A cell may be empty.
pub struct Listing {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Listing {
    fn new<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [Option<String>; N]>) -> Self {
        let rows = rows.map(|row| row.map(Option::unwrap_or_default).to_vec()).collect();
        Self { headings: headings.map(String::from).to_vec(), rows }
    }

    /// The headings, and then at most so many rows.
    pub fn lines(self, most: usize) -> Vec<Vec<String>> {
        [self.headings].into_iter().chain(self.rows.into_iter().take(most)).collect()
    }
}

/// The contacts as they are drawn.
pub fn drawn_contacts(part: &Part, contacts: &[ContactResult]) -> Listing {
    let row = |contact: &ContactResult| drawn(part, contact).map(Some);
    Listing::new(["between", "kind", Words::of(part).area.name, "gap"], contacts.iter().map(row))
}

fn drawn(part: &Part, contact: &ContactResult) -> [String; 4] {
    let names = [0, 1].map(|side| body_name(contact.between[side], contact.names[side].as_ref()));
    let gap = match contact.gap {
        gap if gap.abs() <= part.tolerance => String::new(),
        ..0.0 => format!("overlap {} mm", digits(-contact.gap, 3)),
        gap => format!("gap {} mm", digits(gap, 3)),
    };
    [names.join(" – "), contact.kind.name().into(), with_unit(digits(contact.area, 4), Words::of(part).area.unit), gap]
}

impl Digest<'_> {
    /// The first three columns describe a body, and the others are its results.
    pub fn bodies(&self) -> Listing {
        let amount = |value: f64, unit: &str| with_unit(digits(value, 4), unit);
        let row = |body: &BodyResult| {
            [
                Some(body_name(body.number, body.name.as_ref())),
                Some(body.material.clone()),
                body.mass.map(|mass| if mass < 1.0 { amount(1e3 * mass, "g") } else { amount(mass, "kg") }),
                body.peak_stress.as_ref().map(|peak| amount(peak.value, "MPa") + &give_or_take(Some(peak.estimate))),
                body.safety_factor.map(|factor| digits(factor, 3)),
                body.force.map(|force| amount(force, "N")),
                body.max.map(|max| amount(max, self.scalar_unit())),
            ]
        };
        let headings = ["body", "material", "mass", "peak stress", "safety factor", "bolt force", "max"];
        Listing::new(headings, self.summary.bodies.iter().map(row))
    }

    /// The first four columns are those of [`drawn_contacts`].
    pub fn contacts(&self) -> Listing {
        let sizes =
            self.summary.contacts.iter().flat_map(|own| own.force.into_iter().flatten().chain(own.normal_force));
        let noise = 1e-7 * sizes.map(f64::abs).fold(0.0, f64::max);
        let newtons = |force: f64| digits(if force.abs() > noise { force } else { 0.0 }, 4) + " N";
        let row = |contact: &ContactResult| {
            let [between, kind, area, gap] = drawn(self.part, contact).map(Some);
            let force = contact.force.map(|force| newtons(Vec3::from(force).norm()));
            let pressure =
                contact.pressure.map(|own| digits(own, 4) + " MPa" + &give_or_take(contact.pressure_estimate));
            let heat = contact.heat.map(|heat| with_unit(digits(heat, 4), self.flow_unit()));
            [between, kind, area, gap, force, contact.normal_force.map(newtons), pressure, heat]
        };
        let area = Words::of(self.part).area.name;
        let headings = ["between", "kind", area, "gap", "force", "normal force", "pressure", "flow into the first"];
        Listing::new(headings, self.summary.contacts.iter().map(row))
    }
}
