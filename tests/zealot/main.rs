//! The `zealot` command, end to end.

mod advice;
mod answers;
mod campaigns;
mod failures;
mod files;
mod manual;
mod names;
mod stubborn;
#[path = "../support.rs"]
mod support;

const PROGRAM: &str = env!("CARGO_BIN_EXE_zealot");

#[track_caller]
fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_close(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-8 * expected.abs(), "{got:e} is not {expected:e}");
}

impl support::Sandbox {
    /// With the files of this folder of the workspace.
    fn with_copy_of(folder: &str) -> Self {
        let sandbox = Self::new();
        for file in support::workspace().join(folder).read_dir().unwrap().map(Result::unwrap) {
            sandbox.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        sandbox
    }
}
