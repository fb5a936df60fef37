//! What the server answers, and whom. No route takes a path: files are known by their numbers.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::http::{Request, Response};
use super::session::{Edit, Session};
use super::version::Version;

/// How long a request for the next state waits for the state to change.
const LONG_POLL: Duration = Duration::from_secs(20);
const SCRIPT: &str = "text/javascript; charset=utf-8";
const ASSETS: [(&str, &str, &str); 11] = [
    ("", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("main.js", SCRIPT, include_str!("page/main.js")),
    ("common.js", SCRIPT, include_str!("page/common.js")),
    ("curves.js", SCRIPT, include_str!("page/curves.js")),
    ("fields.js", SCRIPT, include_str!("page/fields.js")),
    ("frames.js", SCRIPT, include_str!("page/frames.js")),
    ("orbit.js", SCRIPT, include_str!("page/orbit.js")),
    ("shaders.js", SCRIPT, include_str!("page/shaders.js")),
    ("view.js", SCRIPT, include_str!("page/view.js")),
];

pub struct Routes {
    session: Mutex<Session>,
    changed: Condvar,
    port: u16,
    pool: rayon::ThreadPool,
}

impl Routes {
    pub fn new(session: Session, port: u16, pool: rayon::ThreadPool) -> Self {
        Self { session: Mutex::new(session), changed: Condvar::new(), port, pool }
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn reload_if_changed(&self) {
        if self.session().reload_if_changed() {
            self.changed.notify_all();
        }
    }

    /// Whether a request comes from the editor's own page. Another `Host` means DNS rebinding, and
    /// another `Origin` means another site's page.
    fn is_own(&self, request: &Request) -> bool {
        let is_here = |host: &str| {
            let (name, port) = host.split_once(':').unwrap_or((host, "80"));
            ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
        };
        let is_followed_link =
            request.target == "/" && request.header("sec-fetch-mode") == Some("navigate");
        request.header("host").is_some_and(is_here)
            && request
                .header("origin")
                .is_none_or(|origin| origin.strip_prefix("http://").is_some_and(is_here))
            && (is_followed_link
                || matches!(request.header("sec-fetch-site"), None | Some("same-origin" | "none")))
    }

    pub fn answer(&self, request: &Request) -> Response {
        if !self.is_own(request) {
            return Response::refusal(
                403,
                format!("the editor answers only its own page, at http://127.0.0.1:{}/", self.port),
            );
        }
        let path =
            request.target.split('?').next().and_then(|path| path.strip_prefix('/')).unwrap_or("?");
        let mut parts = path.split('/');
        let name = parts.next().unwrap_or_default();
        let numbers: Result<Vec<usize>, _> = parts.map(str::parse).collect();
        let missing = || Response::refusal(404, "there is no such page");
        match (&*request.method, name, numbers.as_deref()) {
            ("POST", "edit", Ok([])) => self.edit(request),
            ("GET", "state", Ok(&[known])) => {
                let wait = self.changed.wait_timeout_while(self.session(), LONG_POLL, |session| {
                    session.revision == known
                });
                state(&wait.unwrap_or_else(PoisonError::into_inner).0)
            }
            ("GET", "frame", Ok(&[version, number])) => {
                self.of_version(version, |it| it.frame(number, &self.pool))
            }
            ("GET", "fixtures", Ok(&[version])) => {
                self.of_version(version, |it| Ok(Some(it.fixtures())))
            }
            ("GET", "prototype", Ok(&[version, number])) => {
                self.of_version(version, |it| Ok(it.prototype(number)))
            }
            ("GET", "texture", Ok(&[version, surface])) => {
                self.of_version(version, |it| Ok(it.texture(surface)))
            }
            ("GET", _, Ok([])) => ASSETS
                .iter()
                .find(|asset| asset.0 == name)
                .map_or_else(missing, |asset| Response::ok(asset.1, asset.2.as_bytes())),
            _ => missing(),
        }
    }

    fn edit(&self, request: &Request) -> Response {
        // No form on another site can send this type without asking first.
        if request.header("content-type").is_none_or(|kind| !kind.starts_with("application/json")) {
            return Response::refusal(415, "an edit is JSON");
        }
        let edit: Edit = match serde_json::from_slice(&request.body) {
            Ok(edit) => edit,
            Err(error) => return Response::refusal(400, error.to_string()),
        };
        let mut session = self.session();
        let outcome = session.apply(edit);
        self.changed.notify_all();
        outcome.map_or_else(|why| Response::refusal(409, why), |()| state(&session))
    }

    fn of_version(
        &self,
        number: usize,
        get: impl FnOnce(&Version) -> crate::Result<Option<Vec<u8>>>,
    ) -> Response {
        let version: Option<Arc<Version>> =
            self.session().shown.clone().filter(|version| version.number == number);
        match version.map_or(Ok(None), |version| get(&version)) {
            Ok(Some(bytes)) => Response::ok("application/octet-stream", bytes),
            Ok(None) => Response::refusal(410, "this is out of date"),
            Err(error) => Response::refusal(422, error.to_string()),
        }
    }
}

fn state(session: &Session) -> Response {
    Response::ok("application/json", session.state().as_bytes().to_vec())
}
