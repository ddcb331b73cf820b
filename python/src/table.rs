//! A problem's dict as the text of a problem file, so that one parser reads both.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyString};
use toml::{Table, Value};

/// The text of a dict that holds only dicts, lists, texts, flags and numbers.
pub fn text(dict: &Bound<PyDict>) -> PyResult<String> {
    Ok(table(dict)?.to_string())
}

fn table(dict: &Bound<PyDict>) -> PyResult<Table> {
    dict.iter().map(|(key, own)| Ok((key.extract()?, value(&own)?))).collect()
}

fn value(any: &Bound<PyAny>) -> PyResult<Value> {
    if let Ok(dict) = any.cast::<PyDict>() {
        table(dict).map(Value::Table)
    } else if let Ok(list) = any.cast::<PyList>() {
        list.iter().map(|item| value(&item)).collect::<PyResult<_>>().map(Value::Array)
    } else if any.is_instance_of::<PyString>() {
        any.extract().map(Value::String)
    } else if any.is_instance_of::<PyBool>() {
        any.extract().map(Value::Boolean)
    } else {
        any.extract().map(Value::Integer).or_else(|_| any.extract().map(Value::Float))
    }
}
