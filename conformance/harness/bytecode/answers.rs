//! Reads what `dis_oracle.py` and `old_dis_oracle.py` print.

#[derive(Debug)]
pub struct Line {
    pub offset: u64,
    pub opname: String,
    pub arg: Option<u64>,
    pub target: Option<u64>,
    pub line: Option<u64>,
    pub argrepr: String,
}

/// The name and the instructions of each code object of a file.
pub type Answer = Vec<(String, Vec<Line>)>;

/// The answer for each file.
pub fn parse(text: &str) -> Vec<Answer> {
    let (mut answers, mut absolute_jumps): (Vec<Answer>, _) = (Vec::new(), Vec::new());
    for text in text.split('\n').filter(|line| !line.trim().is_empty()) {
        match text.splitn(6, '\t').collect::<Vec<_>>()[..] {
            ["value", _] => {}
            ["file"] => answers.push(Vec::new()),
            ["absolute", opname] if absolute_jumps.contains(&opname) => {}
            ["absolute", opname] => absolute_jumps.push(opname),
            ["code", name] => answers.last_mut().unwrap().push((name.into(), Vec::new())),
            ref fields => {
                let (_, lines) = answers.last_mut().unwrap().last_mut().unwrap();
                let line_before = lines.last().and_then(|before| before.line);
                lines.push(from_fields(fields).unwrap_or_else(|| from_listing(text, line_before, &absolute_jumps)));
            }
        }
    }
    answers
}

fn from_fields(fields: &[&str]) -> Option<Line> {
    let &[offset, opname, arg, target, line, argrepr] = fields else { return None };
    let [arg, target, line] = [arg, target, line].map(|number| number.parse().ok());
    Some(Line { offset: offset.parse().unwrap(), opname: opname.into(), arg, target, line, argrepr: argrepr.into() })
}

/// A line of an old `dis`, such as `  4     >>   12 LOAD_NAME     0 (x)`.
fn from_listing(text: &str, line_before: Option<u64>, absolute_jumps: &[&str]) -> Line {
    let (columns, argrepr) = text.trim_end().split_once(" (").map_or((text, ""), |(a, b)| (a, &b[..b.len() - 1]));
    let words: Vec<&str> = columns.split_whitespace().filter(|&word| word != ">>").collect();
    let number = |word: &str| word.trim_end_matches('L').parse::<u64>().ok();
    let name_at = words.iter().position(|word| number(word).is_none()).unwrap();
    let (opname, arg) = (words[name_at], words.get(name_at + 1).and_then(|word| number(word)));
    let relative = argrepr.strip_prefix("to ").and_then(number);
    let new_line = if opname == "SET_LINENO" { arg } else { number(words[0]).filter(|_| name_at == 2) };
    Line {
        offset: number(words[name_at - 1]).unwrap(),
        opname: opname.into(),
        arg,
        target: if absolute_jumps.contains(&opname) { arg } else { relative },
        line: new_line.or(line_before),
        // After EXTENDED_ARG, Python 2 computes with `long` and prints its suffix.
        argrepr: relative.map_or(argrepr.into(), |target| format!("to {target}")),
    }
}
