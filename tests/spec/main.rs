//! The generator refuses a bad spec with a message that names the file, the entry and the reason.

#[allow(dead_code, reason = "the build script uses the rest")]
#[path = "../../codegen/mod.rs"]
mod codegen;
#[cfg(feature = "ocaml")]
mod ocaml;
mod opcodes;
mod python;
#[cfg(feature = "ruby")]
mod ruby;
#[path = "../support/mod.rs"]
mod support;

/// What the generator makes of the spec once the first `from` in one file is replaced.
fn generated(file: &str, from: &str, to: &str) -> Result<String, String> {
    let load = |name: &str| {
        let text = std::fs::read_to_string(support::project("spec").join(name))?;
        assert!(name != file || text.contains(from), "{file} has no {from:?}");
        Ok(if name == file { text.replacen(from, to, 1) } else { text })
    };
    let outputs = codegen::generate(&load).map_err(|error| error.to_string())?;
    Ok(outputs.iter().map(|(_, tokens)| prettyplease::unparse(&syn::parse2(tokens.clone()).unwrap())).collect())
}

/// The generator's message for that edit.
fn fault(file: &str, from: &str, to: &str) -> String {
    generated(file, from, to).map(drop).expect_err("the generator took the spec")
}
