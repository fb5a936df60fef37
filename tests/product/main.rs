//! Runs the real program in scratch folders and reads what it writes.

mod bad_input;
mod competition;
mod cpfg;
mod docs;
mod examples;
mod growth;
mod language;
mod light;
mod listings;
mod output;
mod preformed;
mod warnings;
mod workshop;
