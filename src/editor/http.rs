//! One request and its answer on each connection, with limits on what is read.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

/// The limits of a request, in bytes.
const MAX_HEAD: usize = 16 << 10;
const MAX_BODY: usize = 64 << 10;
/// The most bytes of a refused request that are read and dropped.
const MAX_DRAINED: u64 = 16 << 20;
const TIMEOUT: Duration = Duration::from_secs(10);
/// The page loads nothing from elsewhere, and no other page may frame it or read from it.
const POLICY: &str = "Content-Security-Policy: default-src 'self'; frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\n";

pub struct Request {
    pub method: String,
    pub target: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

pub struct Response {
    pub status: u16,
    pub content_type: &'static str,
    pub body: Cow<'static, [u8]>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .iter()
            .find(|header| header.0.eq_ignore_ascii_case(name))
            .map(|header| &*header.1)
    }
}

impl Response {
    pub fn ok(content_type: &'static str, body: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { status: 200, content_type, body: body.into() }
    }

    pub fn refusal(status: u16, why: impl Into<String>) -> Self {
        Self {
            status,
            content_type: "text/plain; charset=utf-8",
            body: why.into().into_bytes().into(),
        }
    }
}

pub fn serve_connection(mut stream: TcpStream, answer: impl FnOnce(&Request) -> Response) {
    _ = stream.set_read_timeout(Some(TIMEOUT));
    _ = stream.set_write_timeout(Some(TIMEOUT));
    _ = stream.set_nodelay(true);
    // A browser opens connections that it never uses.
    let Some(request) = read(&mut stream) else { return };
    let Response { status, content_type, body } = match request {
        Ok(request) => answer(&request),
        Err(refusal) => refusal,
    };
    let head = format!(
        "HTTP/1.1 {status} \r\nContent-Type: {content_type}\r\nContent-Length: {}\r\nConnection: close\r\n{POLICY}\r\n",
        body.len()
    );
    _ = stream
        .write_all(head.as_bytes())
        .and_then(|()| stream.write_all(&body))
        .and_then(|()| stream.shutdown(Shutdown::Write));
    // Closing with bytes unread would reset the connection, and the client would lose the answer.
    _ = io::copy(&mut stream.take(MAX_DRAINED), &mut io::sink());
}

/// Gives the request or its refusal, or `None` if the client sends no whole request.
fn read(stream: &mut TcpStream) -> Option<Result<Request, Response>> {
    let mut bytes = Vec::new();
    let mut chunk = [0; 4096];
    loop {
        let count = stream.read(&mut chunk).ok().filter(|&count| count > 0)?;
        bytes.extend_from_slice(&chunk[..count]);
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let end = match head.parse(&bytes) {
            Ok(httparse::Status::Complete(end)) => end,
            Ok(httparse::Status::Partial) if bytes.len() <= MAX_HEAD => continue,
            _ => {
                return Some(Err(Response::refusal(
                    400,
                    "this is not a request, or its head is too long",
                )));
            }
        };
        let header = |it: &httparse::Header| {
            (it.name.to_owned(), String::from_utf8_lossy(it.value).into_owned())
        };
        let mut request = Request {
            method: head.method?.to_owned(),
            target: head.path?.to_owned(),
            headers: head.headers.iter().map(header).collect(),
            body: bytes[end..].to_vec(),
        };
        let length = request.header("content-length").map_or(Ok(0), str::parse::<usize>);
        let Some(length) = length
            .ok()
            .filter(|&it| it <= MAX_BODY && request.header("transfer-encoding").is_none())
        else {
            return Some(Err(Response::refusal(
                413,
                format!("a body needs a length of at most {MAX_BODY} bytes"),
            )));
        };
        let had = request.body.len().min(length);
        request.body.resize(length, 0);
        return stream.read_exact(&mut request.body[had..]).ok().map(|()| Ok(request));
    }
}
