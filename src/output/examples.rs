//! An example of each kind of entry, for the first problem file and for the page on which faces are chosen.

/// The lines of one kind of entry, less its faces.
#[derive(Clone, Copy)]
pub struct Example {
    /// What it is, in a few words.
    pub label: &'static str,
    /// Whether it is for heat, and not for elasticity.
    pub is_thermal: bool,
    /// What stands in angle brackets is left out for a flat sheet.
    text: &'static str,
}

const fn elastic(label: &'static str, text: &'static str) -> Example {
    Example { label, is_thermal: false, text }
}

const fn thermal(label: &'static str, text: &'static str) -> Example {
    Example { label, is_thermal: true, text }
}

pub const EXAMPLES: [Example; 14] = [
    elastic("Fixed", "fixed = true"),
    elastic("Sliding, or a plane of symmetry", "sliding = true"),
    elastic("Pinned: round faces that may turn", "pinned = true"),
    elastic("Elastic bed", r#"spring = { normal = "100 N/mm^3", tangential = "10 N/mm^3" }"#),
    elastic("Force", r#"force = [<"0 N", >"0 N", "-100 N"]"#),
    elastic("Force at a distance", "force = [<\"0 N\", >\"0 N\", \"-100 N\"]\nat = [<0, >0, 0]"),
    elastic("Moment", r#"moment = <["0 N*m", "0 N*m", >"10 N*m"<]>"#),
    elastic("Bearing load on round faces", r#"bearing = [<"0 N", >"0 N", "-1 kN"]"#),
    elastic("Pressure", r#"pressure = "1 MPa""#),
    elastic("Point mass", "mass = \"2 kg\"\nat = [<0, >0, 0]"),
    thermal("Temperature", r#"temperature = "20 degC""#),
    thermal("Total heat", r#"power = "10 W""#),
    thermal("Heat per area", r#"flux = "10 kW/m^2""#),
    thermal("Convection", r#"convection = { coefficient = "10 W/(m^2*K)", ambient = "20 degC" }"#),
];

impl Example {
    /// Its lines for a solid or a sheet.
    pub fn lines(self, dimension: usize) -> String {
        self.text.split(['<', '>']).step_by(if dimension == 2 { 2 } else { 1 }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Problem;

    #[test]
    fn every_example_is_an_entry() {
        for (example, dimension) in EXAMPLES.into_iter().flat_map(|example| [(example, 2), (example, 3)]) {
            let analysis = if example.is_thermal { "heat" } else { "elasticity" };
            let head =
                format!("model = 'a'\nanalysis = '{analysis}'\nmaterial.name = 'steel'\n[[boundary]]\nfaces = 1\n");
            let problem = Problem::parse(&(head + &example.lines(dimension)), "p.toml").unwrap();
            assert_eq!(problem.entries().len(), 1, "{}", example.label);
        }
    }
}
