//! `nearplane._core`. The Python modules beside it check and convert what users give; this does the work.

mod color;
mod errors;
mod frame;
mod mesh;
mod scene;
mod settings;
mod threads;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command, and gives its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| nearplane::run(arguments))
}

#[pymodule(name = "_core")]
fn core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<scene::Scene>()?;
    module.add_class::<settings::Environment>()?;
    module.add_class::<frame::Shot>()?;
    module.add_class::<frame::Trace>()?;
    module.add_class::<frame::Picture>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
