//! Removes the plants that have withered away.

use crate::pose::Instant;
use crate::sim::plants::{AnyPlant, Plants};

pub fn clear_withered(plants: &mut Plants, instant: Instant) {
    let dying =
        plants.world.query_mut::<AnyPlant>().into_iter().filter(|plant| plant.dying.is_some());
    let gone: Vec<_> =
        dying.filter(|plant| plant.has_withered_away(instant)).map(|plant| plant.entity).collect();
    if gone.is_empty() {
        return;
    }
    for entity in gone {
        _ = plants.world.despawn(entity);
    }
    plants.order.retain(|&entity| plants.world.contains(entity));
}
