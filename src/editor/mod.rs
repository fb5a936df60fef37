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
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use self::routes::Site;
use self::session::Session;
use crate::error::{Error, Result};
use crate::scene::LoadOptions;

/// How often the scene's files are looked at for changes.
const WATCH: Duration = Duration::from_millis(150);
const MAX_CONNECTIONS: usize = 64;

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
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .stack_size(8 << 20)
            .build();
        let port = self.address.port();
        let pool =
            pool.map_err(|error| Error::Listen { port, source: std::io::Error::other(error) })?;
        let (site, open) =
            (Arc::new(Site::new(self.session, port, pool)), Arc::new(AtomicUsize::new(0)));
        let spawn =
            |work: Box<dyn FnOnce() + Send>| thread::Builder::new().stack_size(8 << 20).spawn(work);
        let watched = site.clone();
        let watch = move || loop {
            thread::sleep(WATCH);
            watched.reload_if_changed();
        };
        spawn(Box::new(watch)).map_err(|source| Error::Listen { port, source })?;
        // What makes accepting fail, such as a lack of descriptors, takes a while to pass.
        let streams = self.listener.incoming().flat_map(|it| it.map_err(|_| thread::sleep(WATCH)));
        for stream in streams.filter(|_| open.load(Relaxed) < MAX_CONNECTIONS) {
            let (site, counted) = (site.clone(), Counted::new(&open));
            _ = spawn(Box::new(move || {
                let _counted = counted;
                http::converse(stream, |request| site.answer(request));
            }));
        }
        Ok(())
    }
}

/// Counts as one for as long as it lives.
struct Counted(Arc<AtomicUsize>);

impl Counted {
    fn new(count: &Arc<AtomicUsize>) -> Self {
        count.fetch_add(1, Relaxed);
        Self(count.clone())
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

/// Does to a text what the page can do to a file, for the fuzzer.
#[cfg(feature = "internals")]
pub(crate) fn exercise(text: &str) {
    use curves::Change::{Add, Move, Remove};
    for change in [Move(1, [0.5, 2.0]), Add([0.123, 1.0]), Add([1e3, 1.0]), Remove(0), Remove(4)] {
        curves::of_ron(text)
            .iter()
            .take(2)
            .for_each(|it| _ = curves::change_ron(&mut text.to_owned(), &it.path, change));
        curves::of_cpfg(text)
            .iter()
            .take(2)
            .for_each(|it| _ = curves::change_cpfg(&mut text.to_owned(), &it.path, change));
    }
    numbers::of_ron(text)
        .iter()
        .rev()
        .take(3)
        .for_each(|it| _ = numbers::set_in_ron(&mut text.to_owned(), &it.path, 2.0));
    numbers::of_model(text)
        .iter()
        .take(3)
        .for_each(|it| _ = numbers::set_in_model(&mut text.to_owned(), &it.path, 2.0));
}
