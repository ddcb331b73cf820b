//! The ways to name faces in a problem file.

use toml::de::DeValue;

use super::node::Node;
use crate::Result;
use crate::problem::Selector;
use crate::problem::quantity::Measure;
use crate::problem::spelling::suggestion;

pub fn selector(node: &Node) -> Result<Selector> {
    const WORDS: [&str; 9] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "all", "rest", "largest"];
    const KEYS: [&str; 5] = ["near", "name", "color", "within", "cylinder"];
    match node.value() {
        DeValue::Array(_) => node.items().iter().map(selector).collect::<Result<_>>().map(Selector::Any),
        DeValue::Table(_) => Ok(match node.table(&KEYS)?.one_of(&KEYS)? {
            ("near", point) => Selector::Near(point.vector(Measure::LENGTH)?),
            ("name", name) => Selector::Name(name.text()?.to_owned()),
            ("color", code) => Selector::Color(color(code.text()?).ok_or_else(|| code.expected("\"#rrggbb\""))?),
            ("within", bounds) => Selector::Within(bounds.aabb()?),
            (_, shape) => {
                Selector::Cylinder { radius: shape.table(&["radius"])?.need("radius")?.constant(Measure::LENGTH)? }
            }
        }),
        DeValue::String(word) if node.count().is_err() => {
            match WORDS.iter().position(|known| known.eq_ignore_ascii_case(word.trim())) {
                Some(side @ 0..6) => Ok(Selector::Side { axis: side / 2, high: side % 2 == 1 }),
                Some(other) => Ok([Selector::All, Selector::Rest, Selector::Largest][other - 6].clone()),
                None => Err(node.expected(&format!(
                    "a face id, \"xmin\" to \"zmax\", \"all\", \"rest\" or a table such as {{ name = \"…\" }}{}",
                    suggestion(word, WORDS)
                ))),
            }
        }
        _ => Ok(Selector::Id(node.count()? as usize)),
    }
}

fn color(code: &str) -> Option<[u8; 3]> {
    let digits = code.trim().trim_start_matches('#');
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    (digits.len() == 6 && !digits.starts_with('+')).then_some([red, green, blue])
}
