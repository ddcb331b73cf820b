//! The problem and the results, beside the picture of a report.

use super::html::{Html, cells, dot, section, table, text, warnings};
use crate::analysis::{Step, Summary};
use crate::geometry::Part;
use crate::output::fields::label;
use crate::output::plot::{Series, log_log};
use crate::output::summary::Writer;
use crate::output::text::{counted, digits, share};
use crate::problem::{Analysis, Problem, Selector};

const DEFAULT_PROBLEM: &str = "<p>This is the default problem: −Δu = 1, with u = 0 on the largest face of each separate \
    body and no flux elsewhere. <code>qfiga init</code> writes a file in which to pose another.</p>";

/// The color of a boundary entry's marks. None of them occurs in the scale of a field.
pub fn entry_color(index: usize) -> &'static str {
    const COLORS: [&str; 6] = ["#4a5568", "#c2329b", "#7a4fd6", "#9a5b22", "#0f7a6c", "#f29ab8"];
    COLORS[index % COLORS.len()]
}

/// The rows of the summary for a terminal, as tables, with the chief numbers above them.
pub fn panel(problem: &Problem, part: &Part, summary: &Summary) -> Html {
    let writer = Writer { problem, part, summary };
    let kind = match problem.analysis {
        Analysis::Poisson => "Poisson's equation",
        Analysis::Heat => "Steady heat conduction",
        Analysis::Elasticity => "Linear elasticity",
        Analysis::Modal { .. } => "Free vibration",
    };
    let probe = |(name, reading)| {
        let rows = writer.probe(String::as_str(name), reading).into_iter().map(|row| row[1..].to_vec());
        text(name).within("h3") + plain(rows.collect())
    };
    let by_default = problem.boundaries.iter().any(|entry| entry.faces == Selector::Largest);
    let posed = match problem.text() {
        Some(source) => text(source.trim()).within("pre"),
        None if by_default => Html::own(DEFAULT_PROBLEM),
        None => Html::default(),
    };
    text(format!("{kind} · {}", counted(summary.dofs, "unknown"))).classed("p", "faint")
        + cards(problem, summary)
        + warnings(summary.shortfall.iter().chain(summary.warnings.iter().filter(|w| Some(*w) != summary.shortfall.as_ref())))
        + section("Results", plain(writer.results()))
        + section("Supports and loads", boundaries(writer.boundaries(), summary))
        + section("Probes", summary.probes.iter().map(probe).collect())
        + section("Convergence", convergence(writer.steps(), problem, summary))
        // The time is left out, since the run is not over yet.
        + section("Model", plain(writer.overview().into_iter().filter(|row| row[0] != "time").collect()))
        + section("Problem", posed)
}

fn cards(problem: &Problem, summary: &Summary) -> Html {
    let card =
        |name: &str, value: String| (text(name).within("small") + text(value).within("b")).classed("div", "card");
    let amount = |value: f64, unit: &str| format!("{} {unit}", digits(value, 4));
    let degrees = if problem.analysis == Analysis::Heat { "°C" } else { "" };
    let peaks = summary.peaks.iter().map(|peak| {
        let name = if peak.name.len() == 3 { label(peak.name) } else { format!("{}, max", label(peak.name)) };
        card(&name, if peak.singular { "singular".into() } else { amount(peak.value, peak.unit) })
    });
    let overall = [
        summary.mean.map(|mean| card("Mean", amount(mean, degrees))),
        summary.strain_energy.map(|energy| card("Strain energy", amount(energy, "mJ"))),
        summary.frequencies.iter().flatten().next().map(|lowest| card("Lowest frequency", amount(*lowest, "Hz"))),
        Some(card("Estimated error", share(summary.estimate))),
    ];
    peaks.chain(overall.into_iter().flatten()).collect::<Html>().classed("div", "cards")
}

/// Rows of a name and a value. Clicking that of a mode shows it.
fn plain(rows: Vec<Vec<String>>) -> Html {
    let row = |row: &Vec<String>| match row[0].strip_prefix("mode ") {
        Some(number) => cells(row.iter().map(text)).within_with("tr", &[("data-field", &format!("mode_{number}"))]),
        None => cells(row.iter().map(|cell| with_whole_vectors(cell))).within("tr"),
    };
    table(&[], rows.iter().map(row))
}

/// Text in which no line breaks inside a short list of numbers.
fn with_whole_vectors(words: &str) -> Html {
    let stretch = |words: &str| match words.find('[') {
        Some(at) if words.len() - at < 32 => text(&words[..at]) + text(&words[at..]).classed("span", "whole"),
        _ => text(words),
    };
    words.split_inclusive(']').map(stretch).collect()
}

/// Pointing at a row shows its faces.
fn boundaries(rows: Vec<Vec<String>>, summary: &Summary) -> Html {
    let shown = if summary.frequencies.is_some() { 1..4 } else { 1..5 };
    let entries = rows[1..].iter().zip(&summary.boundaries).enumerate().map(|(index, (row, result))| {
        let rest = row[2..shown.end].iter().map(text);
        cells([dot(entry_color(index)) + text(&row[1])].into_iter().chain(rest))
            .within_with("tr", &[("data-faces", &format!("{:?}", result.faces))])
    });
    table(&rows[0][shown.clone()].iter().map(String::as_str).collect::<Vec<_>>(), entries)
}

fn convergence(rows: Vec<Vec<String>>, problem: &Problem, summary: &Summary) -> Html {
    if summary.steps.len() < 2 {
        return Html::default();
    }
    let line = |label: &str, color: usize, value: &dyn Fn(&Step) -> Option<f64>| {
        let points: Vec<_> = summary.steps.iter().filter_map(|step| Some([step.dofs as f64, value(step)?])).collect();
        (!points.is_empty()).then(|| Series { label: label.into(), color, dashed: color == 2, points })
    };
    let lines = [
        line("overall", 0, &|step| Some(step.estimate)),
        line("at probes", 1, &|step| step.probe_estimate),
        line("tolerance", 2, &|_| problem.grid.tolerance),
    ];
    let plot = log_log("", ["unknowns", "estimated relative error"], &lines.into_iter().flatten().collect::<Vec<_>>());
    let headings: Vec<&str> = rows[0][2..5].iter().map(String::as_str).collect();
    let steps = rows[1..].iter().map(|row| cells(row[2..5].iter().map(text)).within("tr"));
    Html::own(plot) + table(&headings, steps)
}
