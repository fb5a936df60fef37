//! The ruin, simulated and exported on two threads.

mod common;

use common::{at_most, grow, project};

fn main() {
    let run = grow(&project("scenes/ruin.ron"), &["--threads", "2", "--no-preview"]);
    at_most("ruin, seconds", run.seconds, 600.0);
    at_most("ruin, MB of memory", run.megabytes, 6000.0);
    println!("ruin, MB on disk: {:.0}", run.disk_megabytes);
}
