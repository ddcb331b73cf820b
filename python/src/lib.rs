//! The compiled part of the Python package. python/qfiga/_native.pyi has its signatures.

mod solved;
mod table;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use qfiga::internal::cad::{self, Shape};
use qfiga::internal::cli::{self, Call, Given};
use qfiga::internal::output::write_npz;
use qfiga::internal::problem::Substitute;

use solved::Solved;
use worker::{Worker, raised, written};

/// It serves only this library, and leaves Python's own allocations alone.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A command line, with what stands in for its files.
#[derive(FromPyObject)]
struct Request<'py> {
    words: Vec<OsString>,
    table: Option<Bound<'py, PyDict>>,
    model: Option<PathBuf>,
    brep: Option<Bound<'py, PyBytes>>,
    labels: Vec<[String; 2]>,
}

impl Request<'_> {
    fn parse(self) -> PyResult<Call> {
        let shape = self.brep.map(|brep| Arc::new(Shape { brep: brep.as_bytes().to_vec(), labels: self.labels }));
        let given = Given {
            text: self.table.as_ref().map(table::text).transpose()?,
            model: self.model.map(|path| Substitute { path, shape }),
        };
        Call::parse(self.words, given).map_err(raised)
    }
}

#[pyfunction]
fn run(py: Python, request: Request, progress: Option<Bound<PyAny>>) -> PyResult<Solved> {
    let call = request.parse()?;
    let threads = call.threads();
    let simulation = Worker { threads, progress }.carry_out(py, move |progress| call.run(progress))?;
    Ok(Solved::new(simulation, threads))
}

#[pyfunction]
fn info(py: Python, request: Request) -> PyResult<String> {
    let call = request.parse()?;
    Worker::new(call.threads()).carry_out(py, move |_| Ok(call.info()?.to_string()))
}

#[pyfunction]
fn moments(py: Python, request: Request) -> PyResult<(Vec<u8>, Vec<String>)> {
    let call = request.parse()?;
    Worker::new(call.threads()).carry_out(py, move |_| {
        let tables = call.moments()?;
        Ok((written(|out| write_npz(&tables, out))?, tables.warnings))
    })
}

#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| cli::main(words))
}

#[pyfunction]
fn keep_kernels(keeps: bool) {
    cad::keep_kernels(keeps);
}

#[pyfunction]
fn find_libraries_in(folder: PathBuf) {
    cad::find_libraries_in(folder);
}

#[pyfunction]
fn kernel_program() -> &'static [u8] {
    cad::KERNEL_PROGRAM
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Solved, find_libraries_in, info, keep_kernels, kernel_program, main, moments, run};

    #[pymodule_export]
    const VERSION: &str = qfiga::internal::cli::VERSION;
}
