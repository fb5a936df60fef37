//! The glade from end to end: time, memory and disk, two threads against one, and memory against
//! the number of frames.

mod common;

use std::fs;

use common::{at_least, at_most, grow, project};

fn main() {
    let glade = project("scenes/glade.ron");
    let (two, one) = (grow(&glade, &["--threads", "2"]), grow(&glade, &["--threads", "1"]));
    at_most("glade, seconds", two.seconds, 60.0);
    at_most("glade, MB of memory", two.megabytes, 2000.0);
    at_most("glade, MB on disk", two.disk_megabytes, 400.0);
    at_least("glade, two threads against one", one.seconds / two.seconds, 1.6);

    let folder = tempfile::tempdir().unwrap();
    let scenes = project("scenes").display().to_string().replace('\\', "/");
    let text = fs::read_to_string(&glade).unwrap().replace("frames: 48", "frames: 480");
    let text = text
        .replace("\"species/", &format!("\"{scenes}/species/"))
        .replace("\"props/", &format!("\"{scenes}/props/"));
    fs::write(folder.path().join("long.ron"), text).unwrap();
    let long = grow(&folder.path().join("long.ron"), &["--threads", "2"]);
    println!("glade, memory with 480 frames against 48: {:.2}", long.megabytes / two.megabytes);
}
