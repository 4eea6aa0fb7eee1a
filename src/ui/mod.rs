//! The window. Each part uses only those before it: `editor`, `theme`, `widgets`, `views`, `dialogs` and `app`.

mod app;
mod dialogs;
mod editor;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;

pub use app::{App, launch};
