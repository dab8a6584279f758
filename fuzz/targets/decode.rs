#![no_main]

use arcwise_core::base::Budget;
use arcwise_formats::decode;

const LIMIT: usize = 1 << 16;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = decode::text(bytes, 0, LIMIT, &mut Budget::default()) {
        assert!(text.len() <= 2 * LIMIT && !text.contains('\r') && !text.starts_with('\u{feff}'));
    }
});
