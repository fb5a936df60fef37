//! The editor: a page on loopback that changes a scene's files and shows what `grow` would make of them.

mod curves;
mod http;
mod numbers;
mod packet;
mod routes;
mod session;
mod splice;
mod version;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use self::routes::Routes;
use self::session::Session;
use crate::error::{Error, Result};
use crate::scene::LoadOptions;

/// How often the scene's files are looked at for changes.
const POLL_INTERVAL: Duration = Duration::from_millis(150);
const MAX_CONNECTIONS: usize = 64;
/// The bytes of stack of each thread that loads or grows a scene, both of which recurse.
const STACK_BYTES: usize = 8 << 20;

/// The server of `arbora edit`.
pub struct Editor {
    listener: TcpListener,
    address: SocketAddr,
    session: Session,
}

impl Editor {
    /// Reads a scene, species or model, and takes a port on loopback. With port 0 the system picks one.
    ///
    /// Mistakes in the files are shown in the page. Only a file that cannot be read at all is an error here.
    pub fn bind(path: impl AsRef<Path>, options: &LoadOptions, port: u16) -> Result<Self> {
        let session = Session::open(path.as_ref(), options)?;
        let failed = |source| Error::Listen { port, source };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        Ok(Self { address: listener.local_addr().map_err(failed)?, listener, session })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Answers requests until the process ends, on as many threads as the current pool has.
    pub fn serve(self) -> Result<()> {
        let port = self.address.port();
        let failed = |source| Error::Listen { port, source };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| failed(io::Error::other(error)))?;
        let routes = Arc::new(Routes::new(self.session, port, pool));

        let watched = routes.clone();
        let watch = move || loop {
            thread::sleep(POLL_INTERVAL);
            watched.reload_if_changed();
        };
        spawn(watch).map_err(failed)?;

        // Each open connection holds a clone, so the reference count tells how many there are.
        let connections = Arc::new(());
        for stream in self.listener.incoming() {
            let Ok(stream) = stream else {
                // What makes accepting fail, such as a lack of descriptors, takes a while to pass.
                thread::sleep(POLL_INTERVAL);
                continue;
            };
            if Arc::strong_count(&connections) > MAX_CONNECTIONS {
                continue;
            }
            let routes = routes.clone();
            let connection = connections.clone();
            // If no thread can be started, the connection is closed.
            _ = spawn(move || {
                http::serve_connection(stream, |request| routes.answer(request));
                drop(connection);
            });
        }
        Ok(())
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work)?;
    Ok(())
}

/// Does to a text what the page can do to a file, for the fuzzer.
#[cfg(feature = "internals")]
pub(crate) fn exercise(text: &str) {
    use curves::Change::{Add, Move, Remove};
    for change in [Move(1, [0.5, 2.0]), Add([0.123, 1.0]), Add([1e3, 1.0]), Remove(0), Remove(4)] {
        for curve in curves::of_ron(text).iter().take(2) {
            _ = curves::change_ron(&mut text.to_owned(), &curve.path, change);
        }
        for curve in curves::of_cpfg(text).iter().take(2) {
            _ = curves::change_cpfg(&mut text.to_owned(), &curve.path, change);
        }
    }
    for number in numbers::of_ron(text).iter().rev().take(3) {
        numbers::set_in_ron(&mut text.to_owned(), &number.path, 2.0);
    }
    for number in numbers::of_model(text).iter().take(3) {
        numbers::set_in_model(&mut text.to_owned(), &number.path, 2.0);
    }
}
