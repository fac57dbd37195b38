//! Line numbers and exception tables.
