//! The fields of a curve file.

use crate::curve::Shape;
use crate::schema::record;

record! {
    /// A file that holds one [curve](scenes.md#curve).
    pub struct CurveFile as "Curve" {
        /// The version of the format.
        #[field(default = "1")]
        #[expect(dead_code, reason = "it is checked before the file is parsed")]
        pub version: u32,
        /// The curve's points, or the name of a ready curve.
        pub shape: Shape,
    }
}
