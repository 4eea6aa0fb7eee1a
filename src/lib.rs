pub mod files;
pub mod hardware;
