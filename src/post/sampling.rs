//! A solution's fields at any points in space.

use rayon::prelude::*;

use super::{Field, Layer, Solution};
use crate::geometry::{Part, Vec3};
use crate::system::Locator;
use crate::{Error, Result, interrupt};

/// Two times are the same if they differ by less than this share. People round them.
const SAME_TIME: f64 = 1e-5;

impl Solution {
    /// The view of one of the output times, or without one of the end.
    pub fn at_time(&self, time: Option<f64>) -> Result<Self> {
        let Some(time) = time else { return Ok(self.clone()) };
        let times = self.times();
        match times.iter().find(|own| (*own - time).abs() <= SAME_TIME * *own) {
            Some(&found) => Ok(self.view(|own| own.time == found)),
            None if times.is_empty() => Err(Error::Input("`time`: the problem has no [time]".into())),
            None => {
                let list = Vec::from_iter(times.iter().map(|&own| (own as f32).to_string())).join(", ");
                Err(Error::Input(format!("`time`: the fields are not kept at {time} s, only at {list}")))
            }
        }
    }

    /// Each field of the volume with its values at one point after another, in a named case or else in the worst.
    ///
    /// They are NaN at a point that is too far outside the part for a probe.
    pub fn sample(&self, part: &Part, points: &[Vec3], case: Option<&str>) -> Result<Vec<(Field, Vec<f64>)>> {
        let mut column = self.layer_of(case)? * self.layer_width();
        let locator = self.locator.get_or_init(|| Locator::new(self.slice()));
        let mut rows = vec![f64::NAN; points.len() * self.width()];
        rows.par_chunks_exact_mut(self.width()).zip(points).for_each(|(row, point)| {
            interrupt::check();
            if let Some((piece, point)) = locator.piece_at(&self.domain, part, &self.coordinates().own(point)) {
                self.on(piece).values(&point, row);
            }
        });
        let mut fields = Vec::new();
        for &field in self.fields() {
            let own = column..column + field.components();
            column = own.end;
            if !matches!(field, Field::ContactPressure | Field::Gain(_)) {
                let values = rows.chunks_exact(self.width()).flat_map(|row| &row[own.clone()]);
                fields.push((field, values.copied().collect()));
            }
        }
        Ok(fields)
    }

    fn layer_of(&self, case: Option<&str>) -> Result<usize> {
        let Some(case) = case else { return Ok(self.worst()) };
        let name = |layer| match layer {
            Layer::Only => None,
            Layer::Case(name) => Some(name),
            Layer::Envelope => Some("envelope"),
        };
        let names = Vec::from_iter(self.layers().into_iter().filter_map(name));
        names.iter().position(|own| *own == case).ok_or_else(|| {
            let known = if names.is_empty() { "the problem has none".into() } else { format!("there are {names:?}") };
            Error::Input(format!("`case`: there is no load case {case:?}; {known}"))
        })
    }
}
