//! Has libFuzzer drive the parser that `QFIGA_FUZZ` names. `make fuzz` builds and runs this.

#![no_main]

mod properties;

use std::sync::LazyLock;

static CHOSEN: LazyLock<properties::Property> = LazyLock::new(|| {
    let name = std::env::var("QFIGA_FUZZ").unwrap_or_default();
    properties::ALL.into_iter().find(|(own, _)| *own == name).expect("QFIGA_FUZZ names no parser").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    CHOSEN(bytes);
});
