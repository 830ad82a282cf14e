//! Takes off what comes along when a table is copied from a page. The lines keep their numbers.

pub fn unwrapped(text: String, skipped: usize) -> String {
    without_comments_before_braces(without_fence(text), skipped)
}

/// Without the fence of a Markdown code block around it.
fn without_fence(text: String) -> String {
    let inside = || text.trim().strip_prefix("```")?.strip_suffix("\n```")?.split_once('\n');
    match inside() {
        Some((_language, table)) => {
            let before = text.len() - text.trim_start().len();
            format!("{}\n{table}\n", &text[..before])
        }
        None => text,
    }
}

/// Without the comments, or the `skipped` lines, that stand before something in braces. Other tables
/// tell their titles from their entries by themselves.
fn without_comments_before_braces(text: String, skipped: usize) -> String {
    let is_passed = |&(index, line): &(usize, &str)| {
        index < skipped
            || line.trim().is_empty()
            || line.starts_with("//")
            || line.starts_with("# ")
    };
    let passed = text.split_inclusive('\n').enumerate().take_while(is_passed);
    let (lines, bytes) =
        passed.fold((0, 0), |(lines, bytes), (_, line)| (lines + 1, bytes + line.len()));
    let rest = &text[bytes..];
    if rest.trim_start().starts_with('{') && rest.trim_end().ends_with('}') {
        return "\n".repeat(lines) + rest;
    }
    text
}
