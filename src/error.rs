//! The library's error type.

/// Why something could not be done. The text is a sentence for the user that names the file, key or face at fault.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault: a file, a value or an ill-posed problem.
    #[error("{0}")]
    Input(String),
    /// The input is sound, but the computation failed.
    #[error("{0}")]
    Failed(String),
}

/// A result with this library's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
