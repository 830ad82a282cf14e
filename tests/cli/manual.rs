//! The manual shows what the commands really print.

use crate::sandbox::Sandbox;

#[test]
fn the_transcripts_of_code_and_explain_are_true() {
    let (sandbox, mut transcripts) = (Sandbox::new(), 0);
    for (page, indent) in
        [(include_str!("../../README.md"), ""), (include_str!("../../docs/codes.md"), "    ")]
    {
        let mut lines =
            page.lines().map(|line| line.strip_prefix(indent).or(line.is_empty().then_some("")));
        while let Some(line) = lines.next() {
            // The others need files that are not here.
            let command =
                line.and_then(|it| it.strip_prefix("$ hufz ")).filter(|it| !it.contains(".hufz"));
            let Some(command) = command else { continue };
            let printed = sandbox.hufz(&command.replace('\'', "")).text();
            let shown: Vec<&str> =
                lines.by_ref().map_while(|it| it.filter(|&it| it != "```")).collect();
            for part in shown.split(|&line| line == "...").map(|part| part.join("\n")) {
                assert!(
                    printed.contains(part.trim_end()),
                    "{command} does not print\n{part}\nbut\n{printed}"
                );
            }
            transcripts += 1;
        }
    }
    assert_eq!(transcripts, 3);
}
