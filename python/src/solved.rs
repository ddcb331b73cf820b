//! A solved problem, as Python holds it.

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};

use pyo3::prelude::*;
use qfiga::Simulation;
use qfiga::brep::Vec3;
use qfiga::internal::output::{write_mesh, write_report};

use crate::worker::{Worker, written};

/// A field's name, the number of its components, and the bytes of its values.
type Column = (String, usize, Vec<u8>);

#[pyclass(frozen, module = "qfiga._native")]
pub struct Solved {
    /// Only workers wait for the lock, so no thread does while it holds the interpreter's.
    simulation: Arc<RwLock<Simulation>>,
    threads: Option<usize>,
    #[pyo3(get)]
    json: String,
    #[pyo3(get)]
    text: String,
    #[pyo3(get)]
    dimension: usize,
}

impl Solved {
    pub fn new(simulation: Simulation, threads: Option<usize>) -> Self {
        Self {
            json: simulation.json(),
            text: simulation.to_string(),
            dimension: simulation.inputs().1.dimension,
            simulation: Arc::new(RwLock::new(simulation)),
            threads,
        }
    }

    fn read<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&Simulation) -> qfiga::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let shared = self.simulation.clone();
        Worker::new(self.threads).carry_out(py, move |_| job(&shared.read().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Solved {
    fn at(&self, py: Python, points: &[u8], case: Option<String>, time: Option<f64>) -> PyResult<Vec<Column>> {
        let numbers = Vec::from_iter(points.as_chunks().0.iter().map(|bytes| f64::from_ne_bytes(*bytes)));
        let points = Vec::from_iter(numbers.chunks_exact(3).map(Vec3::from_column_slice));
        self.read(py, move |simulation| {
            let solution = simulation.outcome().solution.at_time(time)?;
            let columns = solution.sample(simulation.inputs().1, &points, case.as_deref())?;
            let bytes = |values: Vec<f64>| values.into_iter().flat_map(f64::to_ne_bytes).collect();
            Ok(columns
                .into_iter()
                .map(|(field, values)| (field.key().into(), field.components(), bytes(values)))
                .collect())
        })
    }

    fn mesh(&self, py: Python, surface: bool, time: Option<f64>) -> PyResult<Vec<u8>> {
        self.read(py, move |simulation| {
            let solution = simulation.outcome().solution.at_time(time)?;
            written(|out| write_mesh(simulation.inputs().1, &solution, surface, out))
        })
    }

    fn report(&self, py: Python) -> PyResult<Vec<u8>> {
        self.read(py, |simulation| {
            let (problem, part) = simulation.inputs();
            written(|out| write_report(problem, part, simulation.outcome(), out))
        })
    }

    fn export_system(&self, py: Python, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        self.read(py, move |simulation| simulation.outcome().export_system(&folder))
    }

    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        let shared = self.simulation.clone();
        Worker::new(self.threads).carry_out(py, move |_| {
            let mut simulation = shared.write().unwrap_or_else(PoisonError::into_inner);
            let known = simulation.files().len();
            simulation.write(folder)?;
            Ok(simulation.files()[known..].to_vec())
        })
    }
}
