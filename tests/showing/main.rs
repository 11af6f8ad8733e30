//! What `compile`, `compare`, `tables` and `run --trace` show to people.

mod comparisons;
mod drawings;
mod lessons;
mod manual;
mod performer;
mod words;

use assert_cmd::Command;

/// The binary, with arguments that hold no spaces.
fn polycard(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_polycard"));
    command.args(arguments.split_whitespace()).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

fn stdout(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

fn printed(arguments: &str) -> String {
    stdout(&mut polycard(arguments))
}

/// Asserts exit status 2, no result, and a message with these words.
fn assert_refused(command: &mut Command, cause: &str) {
    let output = command.assert().code(2).stdout("").get_output().clone();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.contains(cause), "{message}");
}
