//! The protocol's messages on standard input and output. One that is malformed costs only itself.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

pub fn listen() -> Receiver<Message> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        while let Some(body) = next_body(&mut io::stdin().lock()) {
            let (id, code) = match serde_json::from_slice::<Value>(&body) {
                Err(_) => (Value::Null, ErrorCode::ParseError),
                Ok(value) => match serde_json::from_value(value.clone()) {
                    Ok(message)
                        if value["id"].is_null()
                            || !matches!(message, Message::Notification(_)) =>
                    {
                        let _ = sender.send(message);
                        continue;
                    }
                    _ => (value["id"].clone(), ErrorCode::InvalidRequest),
                },
            };
            let error = json!({ "code": code as i32, "message": "this message is malformed" });
            let reply = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
            let mut output = io::stdout().lock();
            let _ = write!(output, "Content-Length: {}\r\n\r\n{reply}", reply.len())
                .and_then(|()| output.flush());
        }
    });
    receiver
}

/// If the editor has gone, its requests end too.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

/// Passes over whatever stands before a header that has a length.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&it| it > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            return input.take(length).read_to_end(&mut body).ok().map(|_| body);
        }
    }
}
