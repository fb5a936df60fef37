/* A lupin: a mound of hand-shaped leaves, and spikes whose florets open from the bottom up. */

#define FLORETS 54
#define SIGMOID 1
function: ../../curves/sigmoid.ron

modules: Mound Spikes Hand Fingers Raceme Shoot Leaflet Floret
derivation length: 1
final age: 23
axiom: Mound(9) Spikes(1 + floor(ran(3)), ran(1))

decomposition
Mound(n) : n > 0 -> [&(18 + ran(35)) Hand(0.25 + ran(0.22), 0.5 + ran(7))] /(137.5) Mound(n - 1)
Hand(length, start) -> Shoot(length, 0.006, start, 5) ^(15) Fingers(8, start + 1)
Fingers(n, start) : n > 0 -> [&(72) Leaflet(start)] /(45) Fingers(n - 1, start)
Spikes(n, tone) : n > 0 {start = 6 + ran(4);}
    -> [&(4 + ran(12)) Shoot(0.25, 0.012, start, 5) ^(4) Shoot(0.2 + ran(0.2), 0.011, start + 1, 5) ^(3)
        Raceme(0, start + 3, tone)] /(137.5) Spikes(n - 1, tone)
Raceme(k, start, tone) : k < FLORETS {up = k / FLORETS;}
    -> Shoot(k % 3 ? 0 : 0.026 - 0.01 * up, 0.009 - 0.005 * up, start + 2 * up, 5) /(137.5)
       [&(85 - 50 * up ^ 2) Floret(1 - 0.6 * up ^ 2, start + 2 * up, start + 2 + 7 * up, 0.7 * tone + 0.3 * up)]
       Raceme(k + 1, start, tone)

homomorphism
Shoot(length, width, start, time) : length > 0
    -> !(keyframe(SIGMOID, width / 3, width, start, time)) F(keyframe(SIGMOID, 0, length, start, time))
Leaflet(start) -> Leaf(keyframe(SIGMOID, 0, 0.115, start, 5))
Floret(size, start, opens, tone) : {grown = keyframe(SIGMOID, 0, size, start, 5);} *
    -> f(0.022 * grown) Flower(0.058 * grown, keyframe(SIGMOID, 0, 1, opens, 2.5), tone)
