use crate::support::project;
use std::fs::read_to_string;

#[test]
fn the_table_of_tags_is_that_of_the_spec() {
    let spec: toml::Table = read_to_string(project("spec/ruby.toml")).unwrap().parse().unwrap();
    let mut table = String::from("| Name | Byte | Kind | Shape | Index |\n|---|---|---|---|---|\n");
    for tag in spec["tag"].as_array().unwrap() {
        let cell = |key| tag.get(key).and_then(toml::Value::as_str).map_or(String::new(), |text| format!("`{text}`"));
        table += &format!("| {} |\n", ["name", "byte", "kind", "shape", "index"].map(cell).join(" | "));
    }
    let docs = read_to_string(project("docs/ruby.md")).unwrap();
    assert!(docs.contains(&format!("{table}\n")), "docs/ruby.md should have:\n{table}");
}
