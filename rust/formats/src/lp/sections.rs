//! The keywords that open the sections of an LP file.

use super::scanner::Scanner;

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Generals,
    Binaries,
    Semis,
    Sets,
    End,
    Unsupported,
}

/// Longer phrases come before those that they start with.
const KEYWORDS: &[(Section, &[&[&str]])] = &[
    (Section::Minimize, &[&["minimize"], &["minimise"], &["minimum"], &["min"]]),
    (Section::Maximize, &[&["maximize"], &["maximise"], &["maximum"], &["max"]]),
    (Section::Constraints, &[&["subject", "to"], &["such", "that"], &["st"], &["s.t."], &["st."]]),
    (Section::Constraints, &[&["lazy", "constraints"], &["user", "cuts"]]),
    (Section::Unsupported, &[&["general", "constraints"], &["general", "constraint"]]),
    (Section::Unsupported, &[&["gencons"], &["pwl"], &["pwlobj"], &["scenario"]]),
    (Section::Bounds, &[&["bounds"], &["bound"]]),
    (Section::Generals, &[&["generals"], &["general"], &["gen"]]),
    (Section::Generals, &[&["integers"], &["integer"], &["int"]]),
    (Section::Binaries, &[&["binaries"], &["binary"], &["bin"]]),
    (Section::Semis, &[&["semi", "-", "continuous"], &["semis"], &["semi"]]),
    (Section::Sets, &[&["sos"]]),
    (Section::End, &[&["end"]]),
];

/// The section whose keyword opens the next line, and the scanner past the keyword.
pub fn keyword<'t>(scanner: &Scanner<'t>) -> Option<(Section, Scanner<'t>)> {
    if !scanner.opens_line || !scanner.is_at_name() {
        return None;
    }
    KEYWORDS.iter().find_map(|&(section, phrases)| {
        phrases.iter().filter(|phrase| scanner.next.is(phrase[0])).find_map(|phrase| {
            let mut after = scanner.clone();
            phrase.iter().all(|word| after.eat(word)).then_some((section, after))
        })
    })
}
