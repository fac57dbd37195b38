//! libFuzzer on the target that `FUZZ_TARGET` names when this is built.
//!
//! libFuzzer looks through the counters of the whole program after each run. Choosing the target at compile time lets
//! the linker drop the code of the others, and their counters with it.
#![no_main]

use marshalry_fuzz::{TARGETS, Target};

const JOB: fn(&[u8]) -> bool = match option_env!("FUZZ_TARGET") {
    Some(name) => Target::named(name).job,
    None => TARGETS[0].job,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    JOB(input);
});
