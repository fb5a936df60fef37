//! Progress bars on standard error. They show only on a terminal.

use arbora::{Progress, Stage};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::args::Arguments;

/// Shows the progress that it is told of, unless `--quiet` is given.
pub fn reporter(arguments: &Arguments) -> impl FnMut(Progress) {
    let mut bars = (!arguments.quiet).then(Bars::default);
    move |progress| {
        if let Some(bars) = &mut bars {
            bars.show(progress);
        }
    }
}

/// A bar for each stage, since the stages take turns.
#[derive(Default)]
struct Bars {
    display: MultiProgress,
    bars: Vec<(Stage, ProgressBar)>,
}

impl Bars {
    fn show(&mut self, progress: Progress) {
        if let Some((_, bar)) = self.bars.iter().find(|(stage, _)| *stage == progress.stage) {
            return bar.set_position(progress.done as u64);
        }
        let label = if progress.stage == Stage::Simulating { "Simulating" } else { "Frames" };
        let style =
            ProgressStyle::with_template("{prefix:>10} [{bar:36.green}] {pos}/{len}, {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = self
            .display
            .add(ProgressBar::new(progress.total as u64).with_style(style).with_prefix(label));
        bar.set_position(progress.done as u64);
        self.bars.push((progress.stage, bar));
    }
}
