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
    assert_eq!(transcripts, 4);
}

#[test]
fn the_help_matches_the_commands() {
    let sandbox = Sandbox::new();
    let help = |command: &str| sandbox.hufz(&format!("{command} --help")).text();
    for command in
        ["compress", "decompress", "test", "list", "recover", "inspect", "code", "explain"]
    {
        let help = help(command);
        assert!(help.lines().count() <= 70, "{help}");
        assert!(!help.contains("see a summary"), "{command} has a layout of its own");
        let usage = help.lines().find_map(|line| line.split_once("[OPTIONS] ")).unwrap().1;
        for argument in usage.split(' ') {
            assert!(help.contains(&format!("\n  {argument} ")), "{argument} is not in\n{help}");
        }
    }
    assert!(help("recover").contains("[OPTIONS] <IN> <OUT>"));

    sandbox.hufz_with(&["compress", "-z", "--no-sparse", "-", "packed"], b"text").text();
    assert_eq!(sandbox.hufz("list -v packed").text(), sandbox.hufz("list packed").text());
    for (command, idle) in [("compress", "-z"), ("compress", "--no-sparse"), ("list", "--verbose")]
    {
        assert!(!help(command).contains(idle), "{command} lists {idle}");
    }
    assert_eq!(sandbox.hufz("recover packed -o -").text(), "text");
}
