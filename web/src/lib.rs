//! The library's public API as JSON, for the page. Nothing is worked out here.
//!
//! `web/page/types.js` describes the same requests and replies for the page's script.

mod reply;
mod request;
mod work;

use std::cell::RefCell;

use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::request::Request;
use crate::work::Work;

thread_local! {
    /// What the last request read and compiled, which the next one is likely to be about too.
    static LAST: RefCell<Option<Work>> = const { RefCell::new(None) };
}

#[wasm_bindgen]
extern "C" {
    /// A panic ends in a bare trap, so the worker is told its message first.
    #[wasm_bindgen(js_name = notePanic)]
    fn note_panic(message: &str);
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| note_panic(&panic.to_string())));
}

/// Answers a request with `{"value": …}` or `{"error": …}`.
#[wasm_bindgen]
pub fn answer(request: &str) -> String {
    let Request { worksheet, task } = serde_json::from_str(request).expect("the page wrote it");
    outcome(LAST.with_borrow_mut(|last| {
        let work = match last.take().filter(|work| work.worksheet == worksheet) {
            Some(work) => work,
            None => Work::read(worksheet)?,
        };
        last.insert(work).perform(task)
    }))
}

/// Answers likewise with the text of a file.
#[wasm_bindgen]
pub fn open(bytes: &[u8]) -> String {
    outcome(polycard::read_text(bytes).map(Value::from))
}

fn outcome(result: polycard::Result<Value>) -> String {
    match result {
        Ok(value) => json!({ "value": value }),
        Err(error) => json!({ "error": reply::message(&error.to_string()) }),
    }
    .to_string()
}
