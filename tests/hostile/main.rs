//! Hostile input of every format through every job, on a small stack and under a counting allocator.
//!
//! `cargo test --release --test hostile -- --ignored --nocapture` runs the full sizes and prints their costs.

mod cases;
mod jobs;

use cases::Case;
use std::time::Instant;

const STACK: usize = 256 << 10;
const BYTES_PER_INPUT_BYTE: u64 = 32;
/// One byte can be a line of `explain`, with its offset and its indentation.
const OUTPUT_FACTOR: u64 = 200;
const CONSTANT: u64 = 1 << 20;
/// The part of the constant that a small input may not have used yet: buffers of text, and pages.
const BUFFERS: u64 = 1 << 16;

struct Cost {
    job: &'static str,
    input: u64,
    output: u64,
    memory: u64,
    /// All bytes ever allocated: a measure of work that, unlike time, is the same at each run.
    allocated: u64,
    seconds: f64,
}

fn costs(case: &Case, size: usize) -> Vec<Cost> {
    let (bytes, similar) = ((case.make)(size), (case.make)(size + 1));
    let measure = || {
        let mut costs = Vec::new();
        jobs::each(&bytes, &similar, |job, input, work| {
            let (mut output, start) = (0, Instant::now());
            let heap = allocation_counter::measure(|| output = work());
            let (memory, allocated, seconds) = (heap.bytes_max, heap.bytes_total, start.elapsed().as_secs_f64());
            costs.push(Cost { job, input: input as u64, output, memory, allocated, seconds });
        });
        costs
    };
    let thread = std::thread::Builder::new().name(case.name.into()).stack_size(STACK);
    std::thread::scope(|scope| thread.spawn_scoped(scope, measure).unwrap().join().unwrap())
}

/// Runs each case at its size, or `largest` if that is less, and at a tenth of it. Time is printed, and never asserted on.
fn costs_are_linear(cases: &[Case], largest: usize) {
    let mut faults = Vec::new();
    for case in cases {
        let size = case.size.min(largest);
        for (small, large) in costs(case, size / 10).iter().zip(costs(case, size)) {
            let Cost { job, input, output, memory, allocated, seconds } = large;
            let name = case.name;
            println!(
                "{name:40}{job:18}{input:10} in{output:11} out{:6.1}x memory{seconds:7.3} s{:6.1}x a tenth",
                memory as f64 / input as f64,
                seconds / small.seconds
            );
            // The constant would hide a miss at a small size, but not in what the further input adds.
            let further = BYTES_PER_INPUT_BYTE * (input - small.input);
            if memory > BYTES_PER_INPUT_BYTE * input + CONSTANT || memory > small.memory + further + BUFFERS {
                faults.push(format!("{name}, {job}: {memory} bytes of memory for {input} of input"));
            }
            // A vector that doubles makes the growth uneven.
            if allocated > 20 * small.allocated + CONSTANT || output > 15 * small.output + CONSTANT {
                faults.push(format!("{name}, {job}: ten times the input costs much more than ten times as much"));
            }
            if output > OUTPUT_FACTOR * input + CONSTANT {
                faults.push(format!("{name}, {job}: {output} bytes of output for {input} of input"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn python() {
    costs_are_linear(cases::PYTHON, 1_100);
}

#[test]
fn ruby() {
    costs_are_linear(cases::RUBY, 1_100);
}

#[test]
fn ocaml() {
    costs_are_linear(cases::OCAML, 4_200);
}

#[test]
#[ignore = "slow without --release"]
fn python_at_full_size() {
    costs_are_linear(cases::PYTHON, usize::MAX);
}

#[test]
#[ignore = "slow without --release"]
fn ruby_at_full_size() {
    costs_are_linear(cases::RUBY, usize::MAX);
}

#[test]
#[ignore = "slow without --release"]
fn ocaml_at_full_size() {
    costs_are_linear(cases::OCAML, usize::MAX);
}
