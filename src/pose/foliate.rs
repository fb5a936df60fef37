//! Makes real leaves at a skeleton's foliage sites.

use super::inputs::{Pose, PoseInputs};

pub fn apply(pose: &mut Pose, inputs: &PoseInputs) {
    if !inputs.has_leaves {
        return;
    }
    let Some(arrangement) = pose.foliage.take() else { return };
    let skeleton = pose.skeleton.to_mut();
    let sites = std::mem::take(&mut skeleton.sites);
    skeleton.organs.reserve_exact(sites.len() * arrangement.count as usize);
    for site in &sites {
        let stem = skeleton.organs[site.stem as usize];
        for number in 0..arrangement.count {
            skeleton.organs.push(arrangement.leaf(site, &stem, number));
        }
    }
}
