//! The `marshalry` command as a library. The sdist would drop a target that lies outside its package.

include!("../../../../src/bin/marshalry/main.rs");
