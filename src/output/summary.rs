//! The results of an analysis, for a terminal.

use super::digest::{Digest, Line, Round};
use super::flows::Entry;
use super::members::Listing;
use super::studies::BUCKLING_CAUTION;
use super::text::{printable, row, section, table};
use super::verdict::Verdict;
use crate::geometry::Part;
use crate::post::{Seconds, Summary};
use crate::problem::Problem;
use crate::study::Stage;

/// The most bodies or contacts that are listed.
const MOST_ROWS: usize = 30;

type Row = Vec<String>;

/// The summary as text for a terminal. Warnings are not part of it.
pub fn summary_text(problem: &Problem, part: &Part, summary: &Summary) -> String {
    let digest = Digest { problem, part, summary };
    let mut overview = plain(digest.overview());
    overview.push(row!["time", times(summary.seconds)]);
    let entry = |own: Entry| row![own.number, own.condition, own.faces, own.area, own.passed, own.moment];
    let entries: Vec<Row> = [digest.entry_headings()].into_iter().chain(digest.entries()).map(entry).collect();
    let of_worst = |heading: &str| match &summary.worst_case {
        Some(name) => format!("{heading} in the case \"{}\"", printable(name)),
        None => heading.into(),
    };
    let round = |own: Round| row![own.cells, own.unknowns, own.quantity, own.estimate, own.at_probes, own.seconds];
    [
        table(&overview, 0),
        section(&of_worst("Boundary"), &entries, 1),
        // A single solve is no refinement.
        section("Refinement", &numbered(digest.round_headings(), digest.rounds(), round), 2),
        section("Cases", &digest.case_table(), 1),
        section("Results", &plain(digest.results().into_iter().chain(digest.totals()).collect()), 0),
        section("Further hot spots", &plain(digest.hot_spots()), 0),
        if summary.bodies.len() > 1 { shortened(&of_worst("Bodies"), digest.bodies()) } else { String::new() },
        shortened(&of_worst("Contacts"), digest.contacts()),
        section(
            &of_worst("Probes"),
            &grouped(summary.probes.iter().map(|(name, own)| (&name[..], digest.probe(own)))),
            0,
        ),
        section(&of_worst("Over time"), &digest.history_table(true), 1),
        section(&of_worst("Change for each mm that the faces move out"), &grouped(digest.derivatives()), 0),
        summary.buckling_factors.iter().map(|_| format!("\n{BUCKLING_CAUTION}\n")).collect(),
        Verdict::of(summary).map(|verdict| format!("\n{}\n", verdict.sentence())).unwrap_or_default(),
    ]
    .concat()
}

fn shortened(heading: &str, listing: Listing) -> String {
    let more = listing.rows.len().saturating_sub(MOST_ROWS);
    let rest =
        if more > 0 { format!("  and {more} more, which the report and the JSON have\n") } else { String::new() };
    section(heading, &listing.lines(MOST_ROWS), 1) + &rest
}

fn plain(lines: Vec<Line>) -> Vec<Row> {
    lines.into_iter().map(|line| row![line.label, line.value]).collect()
}

/// Headings, and then the items, each after its number.
fn numbered<T>(headings: T, items: Vec<T>, cells: impl Fn(T) -> Row) -> Vec<Row> {
    let items = items.into_iter().zip(1..).map(|(item, number): (T, usize)| [row![number], cells(item)].concat());
    [[row![""], cells(headings)].concat()].into_iter().chain(items).collect()
}

/// Lines, with the name of each group before its first.
fn grouped<'a>(groups: impl IntoIterator<Item = (&'a str, Vec<Line>)>) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, lines) in groups {
        for (index, line) in lines.into_iter().enumerate() {
            rows.push(row![if index == 0 { name } else { "" }, line.label, line.value]);
        }
    }
    rows
}

fn times(mut seconds: Seconds) -> String {
    let stages = Stage::ALL.map(|stage| format!("{} {:.2}", stage.name(), stage.entry(&mut seconds)));
    format!("{:.2} s: {}", seconds.total, stages.join(", "))
}
