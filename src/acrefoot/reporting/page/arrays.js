// Unpacks what arrays.py packed.

const MISSING = -(2 ** 29);
const DAY = 86400000;
const DAYS_A_YEAR = 365.2425;

const textOf = (id) => document.getElementById(id).textContent;
const packedArrays = textOf("arrays").split(" ");
const timeAxes = new Map();

function bytesOf(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text); // which is quicker, but only in recent browsers
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

async function inflated(text) {
  const reader = new Response(bytesOf(text)).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(reader).arrayBuffer());
}

async function inflatedText(id) {
  return new TextDecoder().decode(await inflated(textOf(id)));
}

async function wholeNumbers(position) {
  const bytes = await inflated(packedArrays[position]);
  const count = bytes.length / 4;
  const values = new Array(count);
  for (let at = 0, value = 0; at < count; at++) {
    const folded = bytes[at] | (bytes[count + at] << 8) | (bytes[2 * count + at] << 16) | (bytes[3 * count + at] << 24);
    values[at] = value += (folded >>> 1) ^ -(folded & 1);
  }
  return values;
}

// Dates are given to Plotly as text, since it would shift numbers by the reader's time zone.
const dateOf = (day) => new Date(day * DAY).toISOString().slice(0, 10);
const yearOf = (day) => 1970 + day / DAYS_A_YEAR;

async function unpacked({ array, power, words, time }) {
  if (time) {
    if (!timeAxes.has(array)) {
      const days = await wholeNumbers(array);
      timeAxes.set(array, Object.assign(days.map(time === "dates" ? dateOf : yearOf), { days }));
    }
    return timeAxes.get(array);
  }
  const values = await wholeNumbers(array);
  if (words) return values.map((code) => words[code]);
  const scale = 10 ** Math.abs(power);
  return values.map((value) => (value === MISSING ? null : power < 0 ? value / scale : value * scale));
}

// A copy of part of a figure, with each packed array in its place.
async function filled(part) {
  if (part === null || typeof part !== "object") return part;
  if (typeof part.array === "number") return unpacked(part);
  if (Array.isArray(part)) return part.some((own) => own && typeof own === "object") ? Promise.all(part.map(filled)) : [...part];
  const entries = Object.entries(part).map(async ([key, own]) => [key, await filled(own)]);
  return Object.fromEntries(await Promise.all(entries));
}
