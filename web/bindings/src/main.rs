//! Does what the `wasm-bindgen` command does. That command must have the very version of the crate,
//! and this one has it from the same lock file.

use std::env::args;
use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let (module, folder) = args().nth(1).zip(args().nth(2)).ok_or("usage: bindings WASM FOLDER")?;
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("library").web(true)?.omit_default_module_path(true);
    bindgen.remove_name_section(true).remove_producers_section(true);
    Ok(bindgen.generate(folder)?)
}
