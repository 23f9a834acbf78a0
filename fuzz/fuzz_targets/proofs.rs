//! A problem, a zero byte, and a saved proof or model for the checker.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use harrier::Options;

/// They keep the checker's thread.
static OPTIONS: LazyLock<Options> =
    LazyLock::new(|| Options::default().time_limit(Duration::from_millis(250)));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((problem, answer)) = String::from_utf8_lossy(input).split_once('\0')
        && !harrier_fuzz::may_leave_folder(problem.as_bytes())
    {
        match harrier::Verification::of_saved(problem, answer, &OPTIONS) {
            Ok(verification) => assert!(!verification.to_string().is_empty()),
            Err(error) => harrier_fuzz::examine(&error),
        }
    }
});
