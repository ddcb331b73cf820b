//! Convergence studies: observed rates, as text, CSV, JSON and a plot.

use serde::Serialize;
use serde_json::{Value, json};

use super::plot::{Series, log_log};
use super::text::{digits, printable, table};
use crate::post::Summary;

/// Solves of one problem, by degree and then by ascending number of cells.
#[derive(Clone, Debug, Default)]
pub struct Convergence {
    rows: Vec<Row>,
}

#[derive(Clone, Debug, Serialize)]
struct Row {
    /// The cells along the longest side.
    size: u32,
    rates: Rates,
    #[serde(flatten)]
    summary: Summary,
}

/// The orders of convergence observed since the rows before.
#[derive(Clone, Copy, Debug, Default, Serialize)]
struct Rates {
    l2: Option<f64>,
    h1: Option<f64>,
    quantity: Option<f64>,
}

/// One column: its heading, how many digits the text shows, and a value for each row that has one.
struct Column {
    heading: String,
    style: fn(f64) -> String,
    values: Vec<Option<f64>>,
}

/// The order p with which three values approach their limit as size⁻ᵖ, if they do so from one side.
fn order(sizes: [f64; 3], values: [f64; 3]) -> Option<f64> {
    let changes = [values[1] - values[0], values[2] - values[1]];
    if changes[1].abs() <= 1e-13 * values[2].abs() {
        return None;
    }
    let ratio = |p: f64| ((sizes[1] / sizes[0]).powf(p) - 1.0) / (1.0 - (sizes[1] / sizes[2]).powf(p));
    let observed = changes[0] / changes[1];
    let mut low = 0.01;
    let mut high = 30.0;
    if !(ratio(low)..ratio(high)).contains(&observed) {
        return None;
    }
    while high - low > 1e-6 {
        let middle = 0.5 * (low + high);
        *(if ratio(middle) < observed { &mut low } else { &mut high }) = middle;
    }
    Some(low)
}

impl Convergence {
    /// Adds a solve with `size` cells along the longest side.
    pub fn push(&mut self, size: u32, summary: Summary) {
        let mut earlier = self.rows.iter().rev().take_while(|row| row.summary.degree == summary.degree);
        let mut rates = Rates::default();
        if let Some(last) = earlier.next() {
            if let (Some(before), Some(now)) = (last.summary.errors, summary.errors) {
                let refinement = f64::from(size) / f64::from(last.size);
                let rate = |before: f64, now: f64| Some((before / now).log(refinement)).filter(|rate| rate.is_finite());
                rates.l2 = rate(before.l2, now.l2);
                rates.h1 = rate(before.h1, now.h1);
            }
            rates.quantity = earlier.next().and_then(|first| {
                let values = [&first.summary, &last.summary, &summary].map(Summary::quantity_value);
                order([first.size, last.size, size].map(f64::from), values)
            });
        }
        self.rows.push(Row { size, rates, summary });
    }

    fn columns(&self) -> Vec<Column> {
        let Some(first) = self.rows.first() else { return Vec::new() };
        let column = |heading: &str, style: fn(f64) -> String, value: &dyn Fn(&Row) -> Option<f64>| Column {
            heading: heading.to_owned(),
            style,
            values: self.rows.iter().map(value).collect(),
        };
        let whole = |value: f64| value.to_string();
        let long = |value| digits(value, 8);
        let error = |value| format!("{value:.2e}");
        let fixed = |value| format!("{value:.2}");
        let name = first.summary.quantity.key();
        let mut columns = vec![
            column("degree", whole, &|row| Some(row.summary.degree as f64)),
            column("cells", whole, &|row| Some(row.size.into())),
            column("dofs", whole, &|row| Some(row.summary.dofs as f64)),
        ];
        if first.summary.errors.is_some() {
            columns.extend([
                column("l2", error, &|row| Some(row.summary.errors?.l2)),
                column("l2_rate", fixed, &|row| row.rates.l2),
                column("h1", error, &|row| Some(row.summary.errors?.h1)),
                column("h1_rate", fixed, &|row| row.rates.h1),
            ]);
        }
        columns.extend([
            column(name, long, &|row| Some(row.summary.quantity_value())),
            column(&format!("{name}_rate"), fixed, &|row| row.rates.quantity),
            column("estimate", error, &|row| Some(row.summary.estimate)),
        ]);
        // The prefix also keeps a spreadsheet from taking a probe's name for a formula.
        for (name, reading) in &first.summary.probes {
            let heading = format!("{}:{name}", if reading.value.is_some() { "value" } else { "von_mises" });
            columns.push(column(&heading, long, &|row| {
                row.summary.probes.get(name).and_then(|r| r.value.or(r.von_mises))
            }));
        }
        columns.push(column("seconds", fixed, &|row| Some(row.summary.seconds.total)));
        columns
    }

    /// The headings and then the rows, with numbers as `spell` writes them.
    fn cells(&self, spell: impl Fn(&Column, f64) -> String) -> Vec<Vec<String>> {
        let columns = self.columns();
        let cell =
            |column: &Column, row: usize| column.values[row].map(|value| spell(column, value)).unwrap_or_default();
        let rows = (0..self.rows.len()).map(|row| columns.iter().map(|column| cell(column, row)).collect());
        [columns.iter().map(|column| column.heading.clone()).collect()].into_iter().chain(rows).collect()
    }

    /// The table for a terminal.
    pub fn text(&self) -> String {
        table(&self.cells(|column, value| (column.style)(value)), 1)
    }

    /// The table as comma-separated values, with all digits.
    pub fn csv(&self) -> String {
        let quoted = |cell: &String| match printable(cell) {
            cell if cell.contains([',', ';', '"']) => format!("\"{}\"", cell.replace('"', "\"\"")),
            cell => cell,
        };
        let line = |row: &Vec<String>| row.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n";
        self.cells(|_, value| digits(value, 17)).iter().map(line).collect()
    }

    /// Every solve's results, with its size and rates.
    pub fn json(&self) -> Value {
        json!({ "rows": self.rows })
    }

    /// The errors, or else their estimates, against the number of cells.
    pub fn svg(&self, title: &str) -> String {
        let exact = self.rows.iter().any(|row| row.summary.errors.is_some());
        let mut series = Vec::new();
        for rows in self.rows.chunk_by(|a, b| a.summary.degree == b.summary.degree) {
            let degree = rows[0].summary.degree;
            let line = |norm: &str, dashed, error: fn(&Summary) -> Option<f64>| Series {
                label: format!("p = {degree}{norm}"),
                color: degree - 1,
                dashed,
                points: rows.iter().filter_map(|row| Some([row.size.into(), error(&row.summary)?])).collect(),
            };
            if exact {
                series
                    .extend([line(", L²", false, |s| Some(s.errors?.l2)), line(", H¹", true, |s| Some(s.errors?.h1))]);
            } else {
                series.push(line("", false, |summary| Some(summary.estimate)));
            }
        }
        let error = if exact { "relative error" } else { "estimated relative error" };
        log_log(title, ["cells along the longest side", error], &series)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::post::{Errors, Reading};

    fn study(probe: &str) -> Convergence {
        let mut study = Convergence::default();
        for (degree, size) in [(1, 4), (1, 6), (1, 16), (2, 4)] {
            let h = 1.0 / f64::from(size);
            let probes = [(probe.to_owned(), Reading { value: Some(h), ..Reading::default() })].into();
            let errors = Some(Errors { l2: 3.0 * h * h, h1: h });
            study.push(size, Summary { degree, errors, probes, mean: Some(5.0 - h.powf(1.5)), ..Summary::default() });
        }
        study
    }

    #[test]
    fn rates_are_those_of_the_data_on_uneven_steps() {
        let rates: Vec<Rates> = study("p").rows.iter().map(|row| row.rates).collect();
        assert!((rates[1].l2.unwrap() - 2.0).abs() < 1e-12 && (rates[2].h1.unwrap() - 1.0).abs() < 1e-12);
        assert!((rates[2].quantity.unwrap() - 1.5).abs() < 1e-5);
        assert!(rates[0].l2.is_none() && rates[1].quantity.is_none() && rates[3].l2.is_none());
        assert_eq!(order([1.0, 2.0, 4.0], [1.0, 1.2, 1.1]), None);
    }

    #[test]
    fn a_name_stays_one_text_cell_in_csv() {
        let csv = study("=A1,\"x\"\n").csv();
        assert!(csv.lines().next().unwrap().ends_with(",\"value:=A1,\"\"x\"\"\\n\",seconds"), "{csv}");
        assert_eq!(csv.lines().count(), 5);
    }
}
