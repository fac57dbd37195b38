//! docs/ruby.md tells the truth.

use crate::support::project;
use std::fs::read_to_string;

fn docs() -> String {
    read_to_string(project("docs/ruby.md")).unwrap()
}

#[test]
fn the_table_of_tags_is_that_of_the_spec() {
    let spec: toml::Table = read_to_string(project("spec/ruby.toml")).unwrap().parse().unwrap();
    let mut table = String::from("| Name | Byte | Kind | Shape | Index |\n|---|---|---|---|---|\n");
    for tag in spec["tag"].as_array().unwrap() {
        let cell = |key| tag.get(key).and_then(toml::Value::as_str).map_or(String::new(), |text| format!("`{text}`"));
        table += &format!("| {} |\n", ["name", "byte", "kind", "shape", "index"].map(cell).join(" | "));
    }
    assert!(docs().contains(&format!("{table}\n")), "docs/ruby.md should have:\n{table}");
}

/// The cells of the table of exact forms: a Ruby expression, and its JSON.
#[cfg(feature = "json")]
fn exact_forms() -> Vec<(String, String)> {
    let docs = docs();
    let rows = docs.lines().skip_while(|&line| line != "| Ruby | Exact JSON |").skip(2);
    let cells = rows.map_while(|row| row.strip_prefix("| `")?.strip_suffix("` |")?.split_once("` | `"));
    let forms: Vec<_> = cells.map(|(ruby, json)| (ruby.into(), json.into())).collect();
    assert!(forms.len() > 20);
    forms
}

#[cfg(feature = "json")]
#[test]
fn the_exact_forms_are_written_as_documented() {
    use crate::file::{envelope, exact, restored};
    use serde_json::{Value, from_str, json};
    for (_, form) in exact_forms() {
        // The strings keep UTF-8 the commonest encoding.
        let value = json!([from_str::<Value>(&form).unwrap(), "", "", ""]);
        let written: Value = from_str(&exact(&restored(&envelope(&value.to_string())).unwrap())).unwrap();
        assert_eq!(written["parts"][0]["value"], value);
    }
}

#[cfg(feature = "json")]
#[test]
#[ignore = "needs ruby"]
fn live_the_exact_forms_are_what_ruby_dumps() {
    use crate::file::{envelope, restored};
    const PRELUDE: &str = "Point = Struct.new(:x, :y); class List < Array; end; class Actor; end
        class Object; def with(ivars) = tap { ivars.each { |name, value| instance_variable_set(name, value) } }; end";
    let forms = exact_forms();
    let lines = forms.iter().map(|(ruby, _)| format!("\nputs Marshal.dump(({ruby})).unpack1('H*')"));
    let script = lines.fold(String::from(PRELUDE), |script, line| script + &line);
    let dumps = String::from_utf8(crate::support::run(&mut std::process::Command::new("ruby"), script.as_bytes()));
    let ours = forms.iter().map(|(_, form)| hex::encode(restored(&envelope(form)).unwrap()));
    assert_eq!(ours.collect::<Vec<_>>(), dumps.unwrap().lines().collect::<Vec<_>>());
}
