use crate::support::project;
use std::fs::read_to_string;

#[test]
fn the_table_of_codes_is_that_of_the_spec() {
    let spec: toml::Table = read_to_string(project("spec/ocaml.toml")).unwrap().parse().unwrap();
    let mut table = String::from("| Code | Byte | Kind | Operand |\n|---|---|---|---|\n");
    for tag in spec["tag"].as_array().unwrap() {
        let text = |key| tag.get(key).map_or(String::new(), |text| format!("`{}`", text.as_str().unwrap()));
        let byte = |key| tag.get(key).map(|byte| format!("`{:02x}`", byte.as_integer().unwrap()));
        let bytes: Vec<_> = ["byte", "last"].into_iter().filter_map(byte).collect();
        table += &format!("| {} | {} | {} | {} |\n", text("name"), bytes.join(" to "), text("kind"), text("operand"));
    }
    let docs = read_to_string(project("docs/ocaml.md")).unwrap();
    assert!(docs.contains(&format!("{table}\n")), "docs/ocaml.md should have:\n{table}");
}
