//! A shot in which nothing grows has each array that does not change written once.
//!
//! Where a clip lacks an attribute, USD takes the manifest's default. So the manifest holds the first frame, and
//! a frame leaves out whatever equals that, which cannot go wrong. But a reader takes all that the manifest names to
//! vary. So a topology that is known to be steady goes in the static layer instead.

use super::arrays::is_topology;
use super::binary::digest;
use super::layer::Layer;
use crate::export::motion::Held;

impl Held {
    /// What the static layer holds of the first frame.
    pub(super) fn fixed<'a>(&self, mut first: Layer<'a>) -> Layer<'a> {
        first.world.retain(&mut |attribute| self.is_steady && is_topology(attribute));
        first
    }

    /// What is left of a frame for the clips and their manifest.
    pub(super) fn varying<'a>(&self, mut frame: Layer<'a>) -> Layer<'a> {
        frame.world.retain(&mut |attribute| !(self.is_steady && is_topology(attribute)));
        frame
    }

    /// What a frame's clip has to hold. All frames have the same attributes, in the same order.
    pub(super) fn changes<'a, 'b>(
        &self,
        frame: Layer<'a>,
        first: impl FnOnce() -> Layer<'b>,
        is_binary: bool,
    ) -> Layer<'a> {
        let digests = self.digests[usize::from(is_binary)].get_or_init(|| {
            let mut digests = Vec::new();
            self.varying(first()).world.retain(&mut |attribute| {
                digests.push(digest(&attribute.array));
                false
            });
            digests
        });
        let (mut frame, mut known) = (self.varying(frame), digests.iter());
        frame.world.retain(&mut |attribute| known.next() != Some(&digest(&attribute.array)));
        frame
    }
}
