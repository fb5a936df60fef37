//! C's `printf`, for numbers.

/// The decimals of a `%f` that gives no precision, as in C.
const DEFAULT_DECIMALS: u8 = 6;

/// Appends `format` to `out`, with `values` in place of its conversions. A missing value is 0.
pub fn printf(out: &mut String, format: &str, values: &[f64]) {
    let mut values = values.iter().copied();
    let mut next_value = || values.next().unwrap_or(0.0);
    let mut rest = format;
    while let Some((before, after)) = rest.split_once('%') {
        let Some(end) = after.find(['%', 'd', 'e', 'f', 'g', 'i']) else { break };
        out.push_str(before);
        match &after[end..=end] {
            "%" => out.push('%'),
            "f" => {
                let precision =
                    after[..end].split_once('.').and_then(|(_, digits)| digits.parse().ok());
                let decimals = usize::from(precision.unwrap_or(DEFAULT_DECIMALS));
                out.push_str(&format!("{:.decimals$}", next_value()));
            }
            _ => out.push_str(&next_value().to_string()),
        }
        rest = &after[end + 1..];
    }
    out.push_str(rest);
}
