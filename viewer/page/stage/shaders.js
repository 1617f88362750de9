// The two WebGL programs: one for faces, and one for lines. Every draw is instanced, once for each piece.

export const BACK_COLOUR = [38, 166, 160];
// What the faces program draws in one pass.
export const PASS = { opaque: 0, clear: 1, mark: 2, hiddenMark: 3, cut: 4 };

// Every browser with WebGL 2 allows a texture this wide.
export const TEXTURE_WIDTH = 2048;

const SHADER_START = `
precision highp float;
precision highp int;
uniform mat3 axes;
uniform vec4 plane;
// If its alpha is 1, it replaces all colours.
uniform vec4 paint;
uniform float opacity;
`;

const VERTEX_START = `${SHADER_START}
layout(location = 0) in mat3x4 rows;
// If its alpha is 1, it is the colour of the whole piece.
layout(location = 3) in vec4 tint;
uniform vec3 centre;
// From millimetres to the canvas's width, height and depth.
uniform vec3 scale;
// The size of one pixel, in the units of gl_Position.
uniform vec3 unit;
out vec4 colour;
out float beyond;
invariant gl_Position;
const vec4 OUT_OF_SIGHT = vec4(2, 2, 2, 1);

vec3 placed(vec3 own) { return vec4(own, 1) * rows; }
vec3 seen(vec3 at) { return vec3(((at - centre) * axes).xy, -dot(at, axes[2])) * scale; }

void start(vec3 at, vec4 ownColour) {
  vec4 own = mix(ownColour, tint, tint.a);
  colour = vec4(mix(own.rgb, paint.rgb, paint.a), own.a * opacity);
  beyond = dot(at, plane.xyz) - plane.w;
  gl_Position = vec4(seen(at), 1);
}
`;

export const FACE_SHADERS = [`${VERTEX_START}
layout(location = 4) in vec3 point;
layout(location = 5) in vec3 ownNormal;
layout(location = 6) in vec4 ownColour;
uniform int pass;
out vec3 normal;
flat out int mirrored;

void main() {
  vec3 at = placed(point);
  start(at, ownColour);
  normal = normalize(vec4(ownNormal, 0) * rows) * axes;
  mirrored = int(determinant(mat3(rows)) < 0.0);
  // A face that lies behind the cut is brought forward onto it.
  if (pass == ${PASS.cut}) gl_Position.z += beyond / dot(axes[2], plane.xyz) * scale.z;
  // A back face gives way where it meets a front face.
  else if (normal.z < 0.0) gl_Position.z += unit.z;
  if (pass == (colour.a < 0.99 ? ${PASS.opaque} : ${PASS.clear})) gl_Position = OUT_OF_SIGHT;
}`, `${SHADER_START}
uniform int pass;
uniform float pixel;
in vec4 colour;
in float beyond;
in vec3 normal;
flat in int mirrored;
out vec4 result;

void main() {
  CLIP;
  if (pass == ${PASS.cut}) {
    bool hatch = mod(gl_FragCoord.x - gl_FragCoord.y, 9.0 * pixel) < pixel;
    result = vec4(colour.rgb * (hatch ? 0.4 : 0.8) + 0.08, 1);
    return;
  }
  bool isBack = gl_FrontFacing == (mirrored == 1);
  // Both sides of a clear face show, so there the back is no fault.
  vec3 own = isBack && pass == ${PASS.opaque} ? vec3(${BACK_COLOUR}) / 255.0 : colour.rgb;
  vec3 facing = normalize(normal) * (normal.z < 0.0 ? -1.0 : 1.0);
  float light = 0.47 + 0.23 * facing.z + 0.4 * max(dot(facing, vec3(-0.36, 0.66, 0.66)), 0.0);
  float gloss = 0.14 * pow(max(dot(facing, vec3(-0.2, 0.36, 0.911)), 0.0), 40.0);
  // A mark keeps nearly its own colour, so that the legend can be read. Black keeps its form.
  vec3 lit = pass == ${PASS.mark} ? own * mix(light, 1.0, 0.45) : (0.1 + 0.9 * own) * light + gloss;
  result = vec4(pass == ${PASS.hiddenMark} ? own : lit, 1) * colour.a;
}`];

// WebGL's own lines are one device pixel wide, so each six vertices are two triangles that cover a step of a stroke.
export const LINE_SHADERS = [`${VERTEX_START}
// x, y and z of each point, and the colour of the step that starts there, or -1 at the end of a stroke.
uniform highp sampler2D strokes;
uniform float width;

vec4 point(int index) { return texelFetch(strokes, ivec2(index % ${TEXTURE_WIDTH}, index / ${TEXTURE_WIDTH}), 0); }

void main() {
  int corner = gl_VertexID % 6;
  vec4 first = point(gl_VertexID / 6);
  vec3 from = placed(first.xyz), to = placed(point(gl_VertexID / 6 + 1).xyz);
  bool atEnd = corner == 2 || corner > 3;
  start(atEnd ? to : from, vec4(vec3((ivec3(first.w) >> ivec3(16, 8, 0)) & 255) / 255.0, 1));
  vec2 along = (seen(to) - seen(from)).xy / unit.xy;
  along = length(along) > 1e-6 ? normalize(along) : vec2(1, 0);
  vec2 across = vec2(-along.y, along.x) * (corner == 0 || corner == 2 || corner == 5 ? 1.0 : -1.0);
  // It steps towards the eye, or the faces beside it would hide it.
  gl_Position.xyz += vec3(across + along * (atEnd ? 0.3 : -0.3), -4.0) * unit * width / 2.0;
  if (first.w < 0.0) gl_Position = OUT_OF_SIGHT;
}`, `${SHADER_START}
in vec4 colour;
in float beyond;
out vec4 result;

void main() {
  CLIP;
  result = vec4(colour.rgb, 1) * colour.a;
}`];

export class Program {
  // Only one that `clips` heeds the section plane, since that makes every hidden pixel cost time.
  constructor(gl, sources, clips) {
    Object.assign(this, { gl, handle: gl.createProgram(), places: {} });
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((type, i) => {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, `#version 300 es\n#define CLIP ${clips ? "if (beyond > 0.0) discard" : ""}\n${sources[i]}`);
      gl.compileShader(shader);
      gl.attachShader(this.handle, shader);
    });
    gl.linkProgram(this.handle);
    this.works = gl.getProgramParameter(this.handle, gl.LINK_STATUS);
  }

  use(uniforms) {
    const { gl } = this;
    gl.useProgram(this.handle);
    for (const [name, value] of Object.entries(uniforms)) {
      const place = (this.places[name] ??= gl.getUniformLocation(this.handle, name));
      if (name === "pass") gl.uniform1i(place, value);
      else if (name === "axes") gl.uniformMatrix3fv(place, false, value);
      else gl[value.length ? `uniform${value.length}fv` : "uniform1f"](place, value);
    }
  }
}
