//! Writes results to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use arbora::{Diagnostic, Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// Writes a result to standard output. A reader that stops early, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut BufWriter<io::StdoutLock>) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Output { path: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, this does not panic when that is closed.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warn(warnings: &[Diagnostic]) {
    for warning in warnings {
        say(format_args!("{warning}\n"));
    }
}

/// Exits with a usage error, for a mistake in the arguments that only shows once they are used.
pub fn refuse(message: impl Display) -> ! {
    clap::Error::raw(clap::error::ErrorKind::InvalidValue, format!("{message}\n")).exit()
}
