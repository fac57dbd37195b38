//! Sets a number in each object of one class in a saved game of RPG Maker, and leaves all else as it was.
//!
//!     cargo run --example edit_save examples/data/Save1.rxdata Game_Party @gold 9999 rich.rxdata

use marshalry::ruby::{Data, Stream};
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [input, class_name, variable, number, output] = &arguments[..] else {
        return Err("usage: edit_save IN CLASS @VARIABLE NUMBER OUT".into());
    };
    let (bytes, number) = (fs::read(input)?, number.parse()?);

    // A saved game is several values in a row.
    let (mut edited, mut changes) = (Vec::new(), 0);
    for document in Stream::new(&bytes) {
        let mut document = document?;

        // A value borrows its document and an id does not, so the ids are gathered before the first edit.
        let mut objects = Vec::new();
        for value in document.values() {
            if let Data::Object { class, mut ivars } = value.data()
                && class == class_name
                && let Some((_, old)) = ivars.find(|(name, _)| name == variable)
            {
                println!("{class_name} {variable}: {old} becomes {number}");
                objects.push(value.id());
            }
        }

        let mut builder = document.builder();
        for &object in &objects {
            let number = builder.int(number);
            builder.set_ivar(object, variable, number)?;
        }
        changes += objects.len();
        document.write_to(&mut edited)?;
    }
    if changes == 0 {
        return Err(format!("no {class_name} has a {variable}").into());
    }
    Ok(fs::write(output, edited)?)
}
