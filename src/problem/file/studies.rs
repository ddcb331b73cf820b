//! The keys of `[time]` and `[[parameter]]`.

use super::node::{Node, Table};
use super::selectors::selector;
use crate::Result;
use crate::problem::formula::Variables;
use crate::problem::limits::OUTPUTS;
use crate::problem::quantity::Measure;
use crate::problem::studies::{DEFAULT_OUTPUTS, Parameter, Time};

/// Times that differ by less than this share of the end are the same, in other units.
const SAME_TIME: f64 = 1e-9;

pub fn time(node: &Node) -> Result<Time> {
    let table = node.table(&["end", "initial", "outputs"])?;
    let end = table.need("end")?.constant(Measure::TIME)?;
    if end <= 0.0 {
        return Err(table.need("end")?.expected("a time after 0"));
    }
    let outputs = outputs(&table, end)?;
    node.know_time(end);
    Ok(Time {
        end,
        initial: table.need("initial")?.datum(Measure::TEMPERATURE, Variables::Volume)?.at_time(0.0),
        outputs,
    })
}

fn outputs(table: &Table, end: f64) -> Result<Vec<f64>> {
    let evenly = |count: usize| (1..count).map(|k| end * k as f64 / count as f64).chain([end]).collect();
    let Some(node) = table.get("outputs") else { return Ok(evenly(DEFAULT_OUTPUTS)) };
    let refusal = || node.expected(&format!("a count from 1 to {OUTPUTS}, or a list of as many times"));
    if !node.value().is_array() && !node.value().is_str() {
        return node
            .count()
            .ok()
            .map(|count| count as usize)
            .filter(|count| (1..=OUTPUTS).contains(count))
            .map(evenly)
            .ok_or_else(refusal);
    }
    let within = |item: &Node| match item.constant(Measure::TIME)? {
        time if (0.0..=(1.0 + SAME_TIME) * end).contains(&time) => Ok(time),
        _ => Err(item.expected(&format!("a time from 0 to the end, which is {end} s"))),
    };
    let mut times = node.items().iter().map(within).collect::<Result<Vec<_>>>()?;
    if times.len() > OUTPUTS {
        return Err(refusal());
    }
    times.retain(|&time| time > SAME_TIME * end && time < (1.0 - SAME_TIME) * end);
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| *later - *earlier < SAME_TIME * end);
    times.push(end);
    Ok(times)
}

pub fn parameter(node: &Node) -> Result<Parameter> {
    let table = node.table(&["name", "faces"])?;
    Ok(Parameter { name: table.need("name")?.text()?.to_owned(), faces: selector(&table.need("faces")?)? })
}
