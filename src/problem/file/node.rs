//! Typed access to the values of a TOML document, with errors that show their place.

use std::cell::OnceCell;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::geometry::{Aabb, Vec3};
use crate::problem::Datum;
use crate::problem::datum::NO_TIME;
use crate::problem::formula::{Fault, Formula, Variables};
use crate::problem::quantity::Measure;
use crate::problem::source::Source;
use crate::problem::spelling::{DECIMAL_COMMA, has_comma_between_digits, suggestion};
use crate::{Error, Result};

/// What the reading of one file shares.
pub struct Document<'a> {
    pub source: &'a Source,
    /// The first list that was given without z.
    pub planar_path: OnceCell<String>,
    /// The end of the time, once that is known.
    pub end: OnceCell<f64>,
}

/// A value, with its key and place.
#[derive(Clone)]
pub struct Node<'a> {
    document: &'a Document<'a>,
    value: &'a DeValue<'a>,
    span: Range<usize>,
    key: &'a str,
    /// The way here from the top, as in `boundary.2.faces`.
    path: String,
}

/// A table whose keys are all known.
pub struct Table<'a> {
    pub node: Node<'a>,
    entries: &'a DeTable<'a>,
}

/// The keys at the top of a file. One that is written below a heading lands in that table by mistake.
pub const TOP_KEYS: [&str; 6] = ["model", "bodies", "analysis", "modes", "exact", "inertia_relief"];

impl<'a> Node<'a> {
    pub fn root(document: &'a Document<'a>, value: &'a DeValue<'a>) -> Self {
        Self { document, value, span: 0..0, key: "", path: String::new() }
    }

    fn child(&self, key: &'a str, step: &str, value: &'a Spanned<DeValue<'a>>) -> Self {
        let path = if self.path.is_empty() { step.to_owned() } else { format!("{}.{step}", self.path) };
        Self { document: self.document, value: value.get_ref(), span: value.span(), key, path }
    }

    pub fn value(&self) -> &'a DeValue<'a> {
        self.value
    }

    /// An error about this value.
    pub fn fault(&self, message: &str) -> Error {
        self.document.source.fault(self.span.clone(), &format!("`{}`: {message}", self.key))
    }

    /// An error that says what should stand here.
    pub fn expected(&self, what: &str) -> Error {
        self.fault(&format!("expected {what}"))
    }

    /// An error at a place inside this string. Where escapes have moved that place, the whole string is marked.
    fn fault_inside(&self, text: &str, fault: Fault) -> Error {
        let written = &self.document.source.text[self.span.clone()];
        let Some(offset) = written.find(text).filter(|_| fault.at > 0) else { return self.fault(&fault.text) };
        let at = self.span.start + offset + fault.at;
        Self { span: at..at + 1, ..self.clone() }.fault(&fault.text)
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn flag(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// The value, if it is written as a number.
    fn bare(&self) -> Option<f64> {
        match self.value {
            DeValue::Integer(whole) if whole.radix() != 10 => {
                i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64)
            }
            DeValue::Integer(whole) => whole.as_str().parse().ok(),
            DeValue::Float(real) => real.as_str().parse().ok(),
            _ => None,
        }
    }

    /// A whole number from 0 up. One too large to hold becomes the largest, which every limit refuses.
    pub fn count(&self) -> Result<u32> {
        match self.bare().or_else(|| self.value.as_str()?.trim().parse().ok()) {
            Some(number) if number >= 0.0 && number.fract() == 0.0 => Ok(number as u32),
            _ => Err(self.expected("a whole number that is not negative")),
        }
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(&self) -> Vec<Self> {
        let DeValue::Array(items) = self.value else { return vec![self.clone()] };
        items.iter().enumerate().map(|(index, item)| self.child(self.key, &index.to_string(), item)).collect()
    }

    /// One value for each axis, where a flat sheet may leave out z.
    pub fn per_axis<T>(&self, flat: T, read: impl Fn(&Self) -> Result<T>) -> Result<[T; 3]> {
        match &self.items()[..] {
            [x, y, z] => Ok([read(x)?, read(y)?, read(z)?]),
            [x, y] => {
                self.document.planar_path.get_or_init(|| self.path.clone());
                Ok([read(x)?, read(y)?, flat])
            }
            items => {
                let commas = items.len() > 3 && has_comma_between_digits(&self.document.source.text[self.span.clone()]);
                let hint = if commas { format!("; {DECIMAL_COMMA}") } else { String::new() };
                Err(self.expected(&format!("a list of values for x, y and z, but found {}{hint}", items.len())))
            }
        }
    }

    /// This value as a table that may hold only these keys.
    pub fn table(&self, known: &[&str]) -> Result<Table<'a>> {
        let DeValue::Table(entries) = self.value else {
            return Err(self.expected(&format!("a table with keys from {}", known.join(", "))));
        };
        let unknown = entries.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else {
            return Ok(Table { node: self.clone(), entries });
        };
        let name: &str = key.get_ref();
        let mut hint = suggestion(name, known.iter().copied());
        if TOP_KEYS.contains(&name) {
            hint = "; it belongs at the top of the file, above the first [heading]".into();
        } else if hint.is_empty() {
            hint = format!("; the keys here are {}", known.join(", "));
        }
        let place = if self.key.is_empty() { String::new() } else { format!(" in `{}`", self.key) };
        Err(self.document.source.fault(key.span(), &format!("unknown key `{name:.60}`{place}{hint}")))
    }

    fn formula(&self, measure: Measure, variables: Variables) -> Result<Formula> {
        match (self.value, self.bare()) {
            (_, Some(number)) if !number.is_finite() => Err(self.expected("a finite number")),
            (_, Some(number)) => measure.bare(number).map(Formula::constant).map_err(|why| self.fault(&why)),
            (DeValue::String(text), _) => {
                measure.parse(text, variables).map_err(|fault| self.fault_inside(text, fault))
            }
            (DeValue::Table(_), _) => {
                let table = self.table(&["formula", "unit"])?;
                let under_this_key = |node| Self { key: self.key, ..node };
                let formula = under_this_key(table.need("formula")?).formula(Measure::PLAIN, variables)?;
                let unit = table.get("unit").map(under_this_key);
                let conversion = measure.conversion(unit.as_ref().map(Self::text).transpose()?);
                let (factor, offset) = conversion.map_err(|why| unit.as_ref().unwrap_or(self).fault(&why))?;
                Ok(formula.scaled(factor, offset))
            }
            _ => Err(self.expected("a number, a quantity such as \"3 in\", or a formula")),
        }
    }

    /// A quantity that may vary from place to place.
    pub fn datum(&self, measure: Measure, variables: Variables) -> Result<Datum> {
        let source = self.document.source;
        let key = format!("`{}` ({}, line {})", self.key, source.name, source.line_number(self.span.start));
        let datum = Datum::new(&key, self.formula(measure, variables)?);
        match self.document.end.get() {
            Some(&end) => Ok(datum.at_time(end)),
            None if datum.uses_time() => Err(self.fault(NO_TIME)),
            None => Ok(datum),
        }
    }

    /// Lets the formulas that are read from now on use the time, which has this end.
    pub fn know_time(&self, end: f64) {
        self.document.end.get_or_init(|| end);
    }

    /// A quantity that is the same everywhere.
    pub fn constant(&self, measure: Measure) -> Result<f64> {
        let formula = self.formula(measure, Variables::Surface)?;
        formula.as_constant().ok_or_else(|| self.expected("one value here, not a formula that varies"))
    }

    /// A vector that may vary from place to place.
    pub fn data(&self, measure: Measure, variables: Variables) -> Result<[Datum; 3]> {
        self.per_axis(0.0.into(), |item| item.datum(measure, variables))
    }

    /// A point, or a vector that is the same everywhere.
    pub fn vector(&self, measure: Measure) -> Result<Vec3> {
        self.per_axis(0.0, |item| item.constant(measure)).map(Vec3::from)
    }

    /// The one component that a rotation has on a flat sheet.
    pub fn about_z(&self, measure: Measure) -> Result<f64> {
        self.document.planar_path.get_or_init(|| self.path.clone());
        self.constant(measure)
    }

    /// A box, as `{ min, max }`.
    pub fn aabb(&self) -> Result<Aabb> {
        let table = self.table(&["min", "max"])?;
        Ok(Aabb { min: table.need("min")?.vector(Measure::LENGTH)?, max: table.need("max")?.vector(Measure::LENGTH)? })
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        let (name, value) = self.entries.get_key_value(key)?;
        Some(self.node.child(name.get_ref(), key, value))
    }

    pub fn need(&self, key: &str) -> Result<Node<'a>> {
        self.get(key).ok_or_else(|| match self.node.key {
            "" => Error::Input(format!("{}: the key `{key}` is missing", self.node.document.source.name)),
            _ => self.node.fault(&format!("the key `{key}` is missing")),
        })
    }

    /// Reads a key if it is there.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Node<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Reads each item under a key, of which there may be none.
    pub fn each<T>(&self, key: &str, read: impl Fn(&Node<'a>) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).iter().flat_map(Node::items).map(|item| read(&item)).collect()
    }

    /// The one key of these that the table has, with its value.
    pub fn one_of<'k>(&self, keys: &[&'k str]) -> Result<(&'k str, Node<'a>)> {
        let mut found = keys.iter().filter_map(|key| Some((*key, self.get(key)?)));
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(only),
            (Some((first, _)), Some((_, second))) => {
                Err(second.fault(&format!("cannot share an entry with `{first}`")))
            }
            (None, _) => Err(self.node.expected(&format!("one of {}", keys.join(", ")))),
        }
    }
}
