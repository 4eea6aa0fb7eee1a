//! The graphical app. This is the only part of the crate that knows egui.
//!
//! The modules are layers, and each uses only those listed before it:
//!
//! - `editor` holds the state: the document, undo history, selection and preview. It draws nothing.
//! - `theme` and `widgets` are the colours and the reusable controls.
//! - `views` draw the main window. They edit the document or queue a `Command`, and never open a dialog or a file.
//! - `dialogs` are modal. Each returns an `Outcome`, which can carry a request for the app.
//! - `app` runs each frame, executes commands and requests, and opens and saves files.
//!
//! `tests` drives the whole window with simulated input, and finds widgets by their accessible labels.

mod app;
mod dialogs;
mod editor;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;

pub use app::{App, launch};
