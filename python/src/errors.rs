//! The libraries' errors as Python's.

use std::io;

use nearplane_render::Error;
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};

pub(crate) fn raised(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = error.to_string();
    match &error {
        Error::Model(nearplane_model::Error::Io { error: cause, .. })
        | Error::Read { cause, .. }
        | Error::Write { cause, .. } => of_system(cause, message),
        Error::Memory(..) => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The subclass of `OSError` for a cause, with the whole message.
fn of_system(cause: &io::Error, message: String) -> PyErr {
    use io::ErrorKind::{IsADirectory, NotADirectory, NotFound, PermissionDenied};
    match cause.kind() {
        kind @ (IsADirectory | NotADirectory | NotFound | PermissionDenied) => {
            io::Error::new(kind, message).into()
        }
        _ => PyOSError::new_err(message),
    }
}

pub(crate) fn invalid(message: impl Into<String>) -> PyErr {
    PyValueError::new_err(message.into())
}
