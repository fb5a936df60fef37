/** The view's programs: a vertex and a fragment shader each. */

const HEAD = "#version 300 es\nprecision highp float;\nprecision highp sampler2DShadow;\n";

const PLACED = `${HEAD}
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec3 colour;
// The three rows of an instance's transform, and its tint.
layout(location = 4) in mat3x4 rows;
layout(location = 7) in vec3 instanceTint;
uniform mat4 projection;
out vec3 at, facing, tint;
out vec2 texel;
void main() {
  at = vec4(position, 1) * rows;
  // Normals go by the transform's cofactors.
  vec3 x = rows[0].xyz, y = rows[1].xyz, z = rows[2].xyz;
  facing = normal * mat3(cross(y, z), cross(z, x), cross(x, y));
  tint = min(colour * instanceTint, 1.0);
  texel = uv;
  gl_Position = projection * vec4(at, 1);
}`;

const SAMPLED = `${HEAD}
in vec3 at, facing, tint;
in vec2 texel;
uniform sampler2D picture;
out vec4 result;
`;

const MARKED = `${HEAD}
in vec4 shade;
out vec4 result;
void main() { result = vec4(shade.rgb * shade.a, shade.a); }`;

export const SHADERS = {
  shadow: [PLACED, `${SAMPLED} void main() { if (texture(picture, texel).a < 0.5) discard; }`],
  surface: [PLACED, `${SAMPLED}
    uniform sampler2DShadow shadows;
    uniform mat4 sunProjection;
    uniform vec3 eye, toSun, sun, sky;
    uniform float translucency, reach;
    void main() {
      vec4 sampled = texture(picture, texel);
      if (sampled.a < 0.45) discard;
      vec3 n = normalize(facing);
      if (dot(n, eye - at) < 0.0) n = -n;
      float cosine = dot(n, toSun), lit = 0.0;
      vec3 seen = (sunProjection * vec4(at + n * sign(cosine) * reach * 0.002, 1)).xyz * 0.5 + 0.5;
      for (int k = 0; k < 4; k++) lit += texture(shadows, seen + vec3(vec2(k & 1, k >> 1) - 0.5, -0.4) / 2048.0) / 4.0;
      if (any(greaterThan(abs(seen - 0.5), vec3(0.5)))) lit = 1.0;
      vec3 light = sun * lit * max(cosine, -2.0 * translucency * cosine) / 3.1416 + sky * (0.62 + 0.3 * n.y);
      vec3 radiance = 1.5 * tint * sampled.rgb * light;
      result = vec4(pow(radiance / (1.0 + 0.45 * radiance), vec3(0.4545)), 1);
      result *= exp(-0.05 * max(distance(at, eye) / reach - 2.0, 0.0));
    }`],
  // A flat ring for each plant. Its last number is 0 while it grows, 1 if it is stunted and 2 if it is dying.
  disc: [`${HEAD}
    layout(location = 0) in vec4 disc;
    layout(location = 1) in float state;
    uniform mat4 projection;
    uniform float reach;
    out vec4 shade;
    void main() {
      float angle = float(gl_VertexID >> 1) * 6.2832 / 48.0;
      float radius = max(disc.w - float(gl_VertexID & 1) * reach * 0.006, 0.0);
      shade = vec4(state < 0.5 ? vec3(0.45, 0.9, 1) : state < 1.5 ? vec3(1, 0.75, 0.2) : vec3(1, 0.3, 0.3), 0.9);
      gl_Position = projection * vec4(disc.xyz + radius * vec3(cos(angle), 0, sin(angle)), 1);
      // It keeps some height in the picture when it is seen edge on.
      gl_Position.y -= float(gl_VertexID & 1) * sign(dot(vec3(cos(angle), 0, sin(angle)), transpose(projection)[3].xyz)) * 0.008 * gl_Position.w;
    }`, MARKED],
  // As a point it is the bud, and as a line the way to its light.
  bud: [`${HEAD}
    layout(location = 0) in vec4 bud;
    layout(location = 1) in vec3 toward;
    uniform mat4 projection;
    uniform float reach;
    out vec4 shade;
    void main() {
      float light = clamp(bud.w, 0.0, 1.0);
      shade = vec4(mix(mix(vec3(0.15, 0.2, 0.9), vec3(1, 0.25, 0.5), min(2.0 * light, 1.0)), vec3(1, 1, 0.4), max(2.0 * light - 1.0, 0.0)), 1);
      gl_PointSize = 6.0;
      gl_Position = projection * vec4(bud.xyz + toward * float(gl_VertexID) * reach * 0.018, 1);
    }`, MARKED],
};
