//! Runs the real program in scratch folders and reads what it writes.

mod bad_input;
mod competition;
mod examples;
mod growth;
mod language;
mod light;
mod output;
mod workshop;
