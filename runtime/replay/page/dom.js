// Building elements and phrases. Strings only ever become text nodes, so no label or value is read as markup.

const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function swatch(background, shape = "") {
  const node = html("span", { class: `swatch ${shape}` });
  node.style.background = background;
  return node;
}

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const rough = new Intl.NumberFormat("en", { notation: "compact" }).format;
const counted = (count, noun, plural = `${noun}s`) => `${whole(count)} ${count === 1 ? noun : plural}`;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const shortened = (text, width) =>
  [...text].length > width ? `${[...text].slice(0, width - 1).join("")}…` : text;
// Both ends of a value's text, since a log grows at its end.
function abridged(text, width) {
  const letters = [...text];
  if (letters.length <= width) return text;
  return `${letters.slice(0, width / 2 - 1).join("")}…${letters.slice(-width / 2).join("")}`;
}

const capitalized = (text) => text[0].toUpperCase() + text.slice(1);
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

// The first of `count` places at which a test holds, given that it holds from there on.
function firstWhere(count, holds) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function decimal(value) {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(1);
  return size >= 100 ? whole(value) : String(Number(value.toPrecision(3)));
}

// Round numbers from 0 to `most`, about `count` of them, no closer than `finest`.
function ticks(most, count, finest = 1) {
  const wanted = Math.max(most / count, finest);
  const power = 10 ** Math.floor(Math.log10(wanted));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= wanted * 0.999);
  return Array.from({ length: Math.floor(most / step + 1e-9) + 1 }, (_, i) => i * step);
}

const powersOfTen = (most) => Array.from({ length: Math.floor(Math.log10(most)) + 1 }, (_, i) => 10 ** i);
