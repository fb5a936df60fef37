//! The limit on the size of a word.

use super::grammar::Rule;
use super::word::Offset;
use crate::error::Result;
use crate::limits::{self, grouped};

/// Fails, with an error at `rule`, if a word of this size is past the limits.
#[inline]
pub fn check_size(size: Offset, rule: &Rule) -> Result<()> {
    if size.module <= limits::MODULES && size.value <= limits::VALUES {
        Ok(())
    } else {
        refuse_size(size, rule)
    }
}

#[cold]
fn refuse_size(size: Offset, rule: &Rule) -> Result<()> {
    let (limit, what) = if size.module > limits::MODULES {
        (limits::MODULES, "modules")
    } else {
        (limits::VALUES, "parameters")
    };
    let message = format!("this rule takes the word past the limit of {} {what}", grouped(limit));
    let help = "derive fewer steps, or give the rule a condition that ends it";
    Err(rule.place.error(message).help(help).into())
}
