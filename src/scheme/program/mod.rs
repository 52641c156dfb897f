//! Where the text of a program comes from: files, the embedded library and the command line.

pub mod encoding;
pub mod files;
pub mod inputs;
pub mod library;
mod loading;
pub mod pieces;

pub use loading::Loader;
