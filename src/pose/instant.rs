//! A scene has two clocks: growth's and the film's.

/// A moment on both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Instant {
    /// In the scene's own unit of time.
    pub growth_time: f64,
    /// In seconds from the first frame.
    pub film_time: f64,
}
