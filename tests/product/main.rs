//! Runs the real program in scratch folders and reads what it writes.

mod bad_input;
mod climbers;
mod competition;
mod cpfg;
mod docs;
mod editor;
mod examples;
mod forest;
mod growth;
mod handoff;
mod instances;
mod language;
mod layering;
mod light;
mod listings;
mod output;
mod placement;
mod preformed;
mod props;
mod released_api;
mod released_files;
mod resuming;
mod solids;
mod trees;
mod warnings;
mod workshop;
