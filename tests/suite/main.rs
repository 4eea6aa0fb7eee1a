//! The program as its users run it.

mod assemblers;
mod commands;
mod conformance;
mod emulators;
mod exports;
mod formats;
mod games;
mod handhelds;
mod imports;
mod includes;
mod inputs;
mod layers;
mod limits;
mod lints;
mod misreads;
mod patches;
mod running;
mod states;
mod support;
mod trials;
