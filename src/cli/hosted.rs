//! The commands as another program calls them. They print nothing, and give their results as data.

use std::ffi::OsString;

use clap::Parser;
use serde_json::Value;

use super::arguments::{Arguments, Command, Common, Given};
use super::{describe, solve};
use crate::measure::MomentTables;
use crate::simulation::Simulation;
use crate::study::Progress;
use crate::{Error, Result};

/// A command that is ready to be carried out.
pub struct Call {
    command: Command,
    common: Common,
}

impl Call {
    /// Parses the words after the program's name.
    pub fn parse(words: Vec<OsString>, given: Given) -> Result<Self> {
        let Arguments { mut command, common } = Arguments::try_parse_from(["qfiga".into()].into_iter().chain(words))
            .map_err(|fault| {
                // The paragraphs after the first point to the usage and the help.
                let text = fault.to_string();
                Error::Input(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().into())
            })?;
        match &mut command {
            Command::Run(own) => own.input.given = given,
            Command::Moments(own) => own.input.given = given,
            Command::Info(input) => input.given = given,
            _ => return Err(another_command()),
        }
        Ok(Self { command, common })
    }

    /// The threads that it asks for. Starting them is up to the caller.
    pub fn threads(&self) -> Option<usize> {
        self.common.threads
    }

    /// Carries out `run`.
    pub fn run(&self, progress: &(dyn Fn(Progress) + Sync)) -> Result<Simulation> {
        let Command::Run(own) = &self.command else { return Err(another_command()) };
        solve::simulate(own, &self.common, &own.problem()?, progress)
    }

    /// Carries out `info`, and gives its JSON.
    pub fn info(&self) -> Result<Value> {
        let Command::Info(input) = &self.command else { return Err(another_command()) };
        Ok(describe::info(input, &|_| {})?.whole_json())
    }

    /// Carries out `moments`.
    pub fn moments(&self) -> Result<MomentTables> {
        let Command::Moments(own) = &self.command else { return Err(another_command()) };
        Ok(describe::moments(own, &self.common, &|_| {})?.1)
    }
}

fn another_command() -> Error {
    Error::Input("the words are those of another command".into())
}
