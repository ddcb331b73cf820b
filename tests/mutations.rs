//! A short seeded run of the fuzzer's properties, with a limit on memory. It is a program of its own for its allocator.

#![cfg(feature = "cad")]

#[path = "../fuzz/properties.rs"]
mod properties;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// The bytes that a parser may ask for in all, for each byte of its input. Counting what it frees again catches
/// quadratic work too.
const BYTES_PER_BYTE: usize = 2000;
const BYTES_BESIDES: usize = 1 << 20;
const MUTANTS: usize = 1500;

thread_local!(static ASKED: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ASKED.set(ASKED.get().wrapping_add(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn seeds(parser: &str) -> Vec<&'static str> {
    match parser {
        "problem" => vec![
            include_str!("cases/nafems_le11.toml"),
            include_str!("cases/laser_spot.toml"),
            include_str!("cases/paper_annulus.toml"),
        ],
        "formula" => vec!["-x^2 + atan2(y, 3e-2) * max(nz, step(1 - abs(z)))", "sqrt(pi)/(ln(e) ** 2)"],
        "quantity" => vec!["210 GPa", "3.0e7 lbf/in^2", "2 kN·mm²/(mm*m^3)"],
        _ => vec![include_str!("fixtures/inches.step"), include_str!("fixtures/revolution.step")],
    }
}

/// Deletes, repeats, moves or overwrites a few stretches.
fn mutant(seed: &str, random: &mut fastrand::Rng) -> Vec<u8> {
    const INSERTS: [&str; 14] = ["(", ")", "'", "\"", "#1", "/*", "1e999", "-", "^", "\n", "\0", "é", "[", "0"];
    let mut bytes = seed.as_bytes().to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(..12)).min(bytes.len());
        let new = match random.u8(..6) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(random.usize(2..2000)),
            2 => seed.bytes().skip(random.usize(..seed.len())).take(end - start).collect(),
            3 => bytes[start..end]
                .iter()
                .map(|&own| if own.is_ascii_digit() { random.u8(b'0'..=b'9') } else { own })
                .collect(),
            4 => vec![random.u8(..)],
            _ => INSERTS[random.usize(..INSERTS.len())].repeat(if random.bool() { 1 } else { 3000 }).into(),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

#[test]
fn no_mutant_makes_a_parser_panic_or_take_undue_memory() {
    let mut random = fastrand::Rng::with_seed(21);
    for (parser, property) in properties::ALL {
        let mut taken = 0;
        for seed in seeds(parser) {
            assert!(property(seed.as_bytes()), "{parser}: {seed}");
            for bytes in (0..MUTANTS).map(|_| mutant(seed, &mut random)) {
                ASKED.set(0);
                taken += usize::from(property(&bytes));
                let asked = ASKED.get();
                assert!(
                    asked < BYTES_BESIDES + BYTES_PER_BYTE * bytes.len(),
                    "{parser}: {asked} for {}",
                    bytes.escape_ascii()
                );
            }
        }
        assert!(taken > 0 && taken < MUTANTS * seeds(parser).len(), "{parser} took {taken}");
    }
}
