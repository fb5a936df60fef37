//! Removes the plants that have withered away.

use hecs::With;

use crate::pose::Instant;
use crate::sim::components::Dying;
use crate::sim::plants::{AnyPlant, Plants};

pub fn clear_withered(plants: &mut Plants, instant: Instant) {
    let dying = plants.world.query_mut::<With<AnyPlant, &Dying>>().into_iter();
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
