//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::problem::{Headline, Substitute, limits};

const EXAMPLES: &str = "\
Examples:
  qfiga run bracket.step                         a first solve, which needs no set-up
  qfiga init bracket.step --analysis elasticity  write bracket.toml, to edit
  qfiga view bracket.step                        click faces to get their selectors
  qfiga run bracket.toml --tolerance 0.01        solve it to 1%

Exit status: 0 done; 2 the input is at fault; 1 the computation failed or missed its tolerance.";

/// What another program hands over in place of files.
#[derive(Clone, Debug, Default)]
pub struct Given {
    /// The text of the problem file.
    pub text: Option<String>,
    /// The model.
    pub model: Option<Substitute>,
}

/// Stress, heat and vibration straight from a CAD file, with no mesh
#[derive(Parser)]
#[command(name = "qfiga", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "For every command")]
pub struct Common {
    /// The folder for results [default: <name>.results]
    #[arg(long, short, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// Write no results
    #[arg(long, global = true)]
    pub no_files: bool,
    /// Print one JSON object in place of the summary
    #[arg(long, global = true)]
    pub json: bool,
    /// Worker threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = count(1, 1024))]
    pub threads: Option<usize>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a problem file, or the default problem on a part
    #[command(after_help = "\
Flags override the problem file. A part alone gets the default problem: -Δu = 1, with u = 0 on the largest face of \
each separate body and no flux elsewhere.

Examples:
  qfiga run bracket.step
  qfiga run bracket.toml --tolerance 0.01
  qfiga run bracket.toml --degree 3 --cells 40 --json --no-files")]
    Run(Run),
    /// List a part's bodies, faces and mass properties
    #[command(after_help = "Examples:\n  qfiga info bracket.step\n  qfiga info gearbox.stpZ --bodies 1,housing --json")]
    Info(Input),
    /// Write a commented problem file that runs as it is
    #[command(after_help = "\
The file goes into the current folder, or where --out says, which may also be the file's name. No file is overwritten. \
With --no-files the text is printed.

Examples:
  qfiga init bracket.step --analysis elasticity
  qfiga init housing.step --analysis heat --out cooling.toml")]
    Init(Init),
    /// Write a page on which to click faces and get their selectors
    #[command(after_help = "Example:\n  qfiga view bracket.step    then open bracket.results/view.html")]
    View(Input),
    /// Solve at several degrees and grid sizes, and tabulate the convergence
    #[command(after_help = "\
With `exact` in the problem file, the table has the true errors and their rates.

Example:
  qfiga study plate.toml --degree 1,2,3,4 --cells 4,8,16")]
    Study(Study),
    /// Write every cell's Bernstein moments as .npz, for other immersed codes
    #[command(after_help = "Example:\n  qfiga moments bracket.step --moment-degree 4 --cells 24")]
    Moments(Moments),
    /// Print a script that completes commands in a shell
    #[command(after_help = "\
Examples:
  source <(qfiga completions bash)
  qfiga completions fish > ~/.config/fish/completions/qfiga.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Input {
    /// A part (STEP, .stpZ, IGES or .brep) or a problem file (.toml)
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The solids to take, by number or name [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub bodies: Vec<String>,
    #[arg(skip)]
    pub given: Given,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    /// The degree of the splines, 1 to 4 [default: 2]
    #[arg(long, value_name = "P", value_parser = count(1, limits::DEGREE))]
    pub degree: Option<usize>,
    /// Cells along the longest side of the part's box [default: chosen from the part]
    #[arg(long, value_name = "N", value_parser = cells())]
    pub cells: Option<u32>,
    /// Refine until every result's estimated error is under T, as in 0.01 or 1% [default: aim for 5%, or solve once with --cells]
    #[arg(long, value_name = "T", value_parser = tolerance, allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Refine for just these results and the probes, such as strain_energy, peak_stress or bodies [default: all but bodies]
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    pub goal: Vec<Headline>,
    /// Write the last solve's matrix and right-hand side into this folder as Matrix Market [default: with the results]
    #[arg(long, value_name = "DIR", num_args = 0..=1, value_hint = ValueHint::DirPath)]
    pub export_system: Option<Option<PathBuf>>,
    #[command(flatten)]
    pub method: Method,
}

#[derive(Args)]
pub struct Method {
    /// Who intersects the faces with the grid [default: trace, and kernel if that fails its check]
    #[arg(long)]
    pub slicer: Option<Slicer>,
    /// The linear solver [default: the one predicted to be faster]
    #[arg(long)]
    pub solver: Option<Solver>,
    /// The memory to stay within, in GB [default: what the machine has]
    #[arg(long, value_name = "GB", value_parser = positive)]
    pub memory: Option<f64>,
}

#[derive(Args)]
pub struct Init {
    #[command(flatten)]
    pub input: Input,
    /// The kind of problem
    #[arg(long, value_name = "KIND", default_value = "elasticity", ignore_case = true)]
    pub analysis: Kind,
    /// Pose heat or thermal stress over time
    #[arg(long)]
    pub time: bool,
}

#[derive(Args)]
pub struct Study {
    #[command(flatten)]
    pub input: Input,
    /// The degrees of the splines [default: the problem's]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = count(1, limits::DEGREE))]
    pub degree: Vec<usize>,
    /// The numbers of cells along the longest side
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = cells(), default_value = "4,8,16")]
    pub cells: Vec<u32>,
    #[command(flatten)]
    pub method: Method,
}

#[derive(Args)]
pub struct Moments {
    #[command(flatten)]
    pub input: Input,
    /// The degree of the Bernstein basis along each axis [default: twice --degree]
    #[arg(long, value_name = "R")]
    pub moment_degree: Option<usize>,
    /// The degree of the splines that the moments are for [default: 2]
    #[arg(long, value_name = "P", value_parser = count(1, limits::DEGREE))]
    pub degree: Option<usize>,
    /// Cells along the longest side of the part's box [default: 16]
    #[arg(long, value_name = "N", value_parser = cells())]
    pub cells: Option<u32>,
    /// Who intersects the faces with the grid
    #[arg(long)]
    pub slicer: Option<Slicer>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    Poisson,
    Heat,
    Elasticity,
    Modal,
    Buckling,
    ThermalStress,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Slicer {
    Trace,
    Kernel,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Solver {
    #[value(alias = "direct")]
    Cholesky,
    #[value(alias = "cg")]
    Multigrid,
}

fn count(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least as u64..=most as u64)
}

fn cells() -> RangedU64ValueParser<u32> {
    RangedU64ValueParser::new().range(1..=limits::CELLS.into())
}

fn positive(text: &str) -> Result<f64, &'static str> {
    match text.trim().parse::<f64>() {
        Ok(value) if value > 0.0 && value.is_finite() => Ok(value),
        _ if text.contains(',') => Err("write a decimal point in place of the decimal comma"),
        _ => Err("expected a positive number"),
    }
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let value = text.strip_suffix('%').map_or_else(|| positive(text), |percent| Ok(positive(percent)? / 100.0))?;
    if value < 1.0 { Ok(value) } else { Err("expected a share under 1; 0.01 asks for 1%") }
}
