//! Turns `spec/` into the readers' and writers' dispatch.

mod codegen;

use std::{env, error::Error, fs, path::Path, process::ExitCode};

fn generate() -> Result<(), Box<dyn Error>> {
    let out = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    let load = |name: &str| fs::read_to_string(Path::new("spec").join(name));
    for (name, tokens) in codegen::generate(&load)? {
        fs::write(Path::new(&out).join(name), prettyplease::unparse(&syn::parse2(tokens)?))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=spec");
    match generate() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
