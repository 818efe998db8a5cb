const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const NOTE_NAMES = ["C", "", "D", "", "E", "F", "", "G", "", "A", "", "B"];
const STEM_NAMES = {
  lead: "Lead",
  part1: "Part 1",
  part2: "Part 2",
  part3: "Part 3",
  part4: "Part 4",
};
// The roll's margins in pixels, for a song's sections, the names of the notes and the seconds.
const TOP = 28;
const LEFT = 34;
const BOTTOM = 20;
// A curve is broken where it leaps by more semitones than this from one point to the next.
const LEAP = 2.5;
// A shorter piece of curve is a consonant that the tracker took for a pitch.
const FEWEST_POINTS = 4;
// A piece with this many points is a note, and the roll makes room for it.
const NOTE_POINTS = 15;

const { dry, clips } = data;
let chosen = clips[0];
let current = chosen;

// Sound. A page that is opened from a file may not read other files, so there is no Web Audio:
// each clip is an audio element, and one hands its position to the next.

for (const clip of [dry, ...clips]) {
  clip.audio = Object.assign(new Audio(clip.file), { preload: "auto", loop: true });
  for (const event of ["play", "pause", "seeking", "error"])
    clip.audio.addEventListener(event, showTransport);
}

function play() {
  // A quick pause rejects the promise, and a file that cannot be played has its error event.
  current.audio.play().catch(() => {});
}

function togglePlay() {
  if (current.audio.paused) play();
  else current.audio.pause();
}

function seek(seconds) {
  // The very end would loop to the start.
  current.audio.currentTime = Math.min(Math.max(seconds, 0), data.seconds - 0.05);
}

function hear(clip) {
  const { currentTime, paused } = current.audio;
  current.audio.pause();
  current = clip;
  seek(currentTime);
  if (!paused) play();
  showClip();
}

function choose(clip) {
  chosen = clip;
  clip.radio.checked = true;
  listSections();
  hear(clip);
}

function toggleDry() {
  hear(current === dry ? chosen : dry);
}

// The pitch roll.

function shape(tag, attributes, text = "") {
  const element = document.createElementNS(byId("curves").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  byId("curves").append(element);
}

const xOf = (seconds) => LEFT + (seconds / data.seconds) * (byId("roll").clientWidth - LEFT);

// The unbroken pieces of a curve, as points with their seconds and their keys.
function strokesOf(curve) {
  const strokes = [];
  curve.forEach((pitch, n) => {
    if (pitch === null) return;
    if (!curve[n - 1] || Math.abs(pitch - curve[n - 1]) > 100 * LEAP) strokes.push([]);
    strokes.at(-1).push({ seconds: n / data.pointsPerSecond, key: pitch / 100 });
  });
  return strokes.filter((stroke) => stroke.length >= FEWEST_POINTS);
}

// What is drawn of a clip, in the legend's order.
function tracesOf(clip) {
  const trace = ({ stem, role, curves }) => ({
    name: `${STEM_NAMES[stem]}: ${role}`,
    colour: `var(--${stem})`,
    strokes: curves.flatMap(strokesOf),
  });
  const unheard = (line) => ({ ...trace(line), name: "Dry voice, not heard", colour: "grey" });
  return [...clip.lines.map(trace), ...(clip.showsDry ? dry.lines.map(unheard) : [])];
}

// The keys in view. They are the chosen clip's also while the dry voice plays, so that a
// comparison does not move the picture. A few stray frames do not widen them.
function keyRange() {
  const notes = [dry, chosen].flatMap(tracesOf).flatMap(({ strokes }) => {
    const long = strokes.filter((stroke) => stroke.length >= NOTE_POINTS);
    return long.length ? long : strokes;
  });
  const keys = [...notes.flat(), ...chosen.keys].map(({ key }) => key);
  if (!keys.length) keys.push(60);
  return [Math.floor(Math.min(...keys)) - 1, Math.ceil(Math.max(...keys)) + 1];
}

function drawRoll() {
  const width = byId("roll").clientWidth;
  const top = chosen.sections.length ? TOP : 0;
  const bottom = byId("roll").clientHeight - BOTTOM;
  const [low, high] = keyRange();
  const row = (bottom - top) / (high - low + 1);
  const yOf = (key) => top + (high + 0.5 - key) * row;
  byId("curves").replaceChildren();

  for (let key = low; key <= high; key++) {
    const name = NOTE_NAMES[key % 12];
    if (!name)
      shape("rect", { class: "black-key", x: LEFT, y: yOf(key + 0.5), width, height: row });
    if (name && (row >= 12 || name === "C" || name === "G")) {
      shape("text", { x: 6, y: yOf(key) + 4 }, name + (Math.floor(key / 12) - 1));
    }
  }
  const stride = Math.ceil(50 / (xOf(1) - xOf(0)));
  for (let second = 0; xOf(second) < width - 30; second += stride) {
    shape("line", { x1: xOf(second), x2: xOf(second), y1: bottom, y2: bottom + BOTTOM });
    shape("text", { x: xOf(second) + 4, y: bottom + 14 }, `${second} s`);
  }
  for (const { key, start, end } of current.keys) {
    shape("rect", {
      class: "held-key",
      x: xOf(start),
      y: yOf(key + 0.5),
      width: xOf(end) - xOf(start),
      height: row,
    });
  }
  for (const { start } of current.sections) {
    shape("line", { x1: xOf(start), x2: xOf(start), y1: top, y2: bottom });
  }
  const isInView = ({ key }) => key >= low - 0.5 && key <= high + 0.5;
  const point = ({ seconds, key }) => `${xOf(seconds).toFixed(1)},${yOf(key).toFixed(1)}`;
  // Backwards, so that the lead lies on top.
  for (const { strokes, colour } of tracesOf(current).reverse()) {
    const pieces = strokes.map((stroke) => stroke.filter(isInView).map(point).join(" "));
    shape("path", { d: pieces.map((piece) => piece && `M${piece}`).join(""), stroke: colour });
  }
}

// The controls.

const add = (parent, tag, properties) =>
  parent.appendChild(Object.assign(document.createElement(tag), properties));

// A click leaves the focus where it was, so that Space still plays and pauses.
const keepFocus = (event) => event.preventDefault();

function showTransport() {
  const { currentTime, paused, error } = current.audio;
  const clock = `${currentTime.toFixed(1)} of ${data.seconds.toFixed(1)} s`;
  byId("play").textContent = paused ? "Play" : "Pause";
  byId("clock").textContent = clock.padStart(14, "\u2007");
  byId("problem").hidden = !error;
  byId("problem").textContent = error
    ? `Cannot play ${current.file}. Keep its folder beside this page.`
    : "";
  byId("position").value = currentTime;
  byId("position").ariaValueText = `${Math.floor(currentTime)} seconds`;
  byId("playhead").style.translate = `${xOf(currentTime)}px`;
  // A position that has been sought can be read back a little early.
  const section = chosen.sections.findLastIndex(({ start }) => start <= currentTime + 0.001);
  [...byId("sections").children].forEach((button, n) => (button.ariaCurrent = String(n === section)));
}

function listSections() {
  const across = (seconds) => `(100% - ${LEFT}px) * ${seconds / data.seconds}`;
  byId("sections").replaceChildren();
  chosen.sections.forEach(({ name, start }, n) => {
    const end = chosen.sections[n + 1]?.start ?? data.seconds;
    add(byId("sections"), "button", {
      type: "button",
      textContent: name,
      title: name,
      style: `left: calc(${LEFT}px + ${across(start)}); width: calc(${across(end - start)}); height: ${TOP}px`,
      onmousedown: keepFocus,
      onclick: (event) => {
        event.stopPropagation();
        seek(start);
      },
    });
  });
}

function followPlayback() {
  if (!current.audio.paused && !current.audio.error) showTransport();
  requestAnimationFrame(followPlayback);
}

function showClip() {
  const entries = [
    ...tracesOf(current),
    ...(current.keys.length ? [{ name: "Keys held", colour: "var(--keys)" }] : []),
  ];
  const item = ({ name, colour }) =>
    Object.assign(document.createElement("li"), {
      textContent: name,
      style: `--colour: ${colour}`,
    });
  byId("legend").replaceChildren(...entries.map(item));
  byId("name").textContent = current.name;
  byId("description").textContent = current.description;
  byId("compare").ariaPressed = String(current === dry);
  byId("curves").ariaLabel = `Pitch over time: ${entries.map((entry) => entry.name).join("; ")}`;
  drawRoll();
  showTransport();
}

function listClips() {
  let group;
  for (const clip of clips) {
    if (group?.name !== clip.group) {
      group = add(byId("clips"), "fieldset", { name: clip.group });
      add(group, "legend", { textContent: clip.group });
    }
    const label = add(group, "label", { title: clip.description });
    clip.radio = add(label, "input", {
      type: "radio",
      name: "clip",
      onclick: () => choose(clip),
    });
    label.append(clip.name);
  }
}

function stepClip(steps) {
  const count = clips.length;
  choose(clips[(clips.indexOf(chosen) + steps + count) % count]);
  if (byId("clips").contains(document.activeElement)) chosen.radio.focus();
}

const SHORTCUTS = {
  " ": togglePlay,
  d: toggleDry,
  arrowup: () => stepClip(-1),
  arrowdown: () => stepClip(1),
  arrowleft: () => seek(current.audio.currentTime - 1),
  arrowright: () => seek(current.audio.currentTime + 1),
};

document.addEventListener("keydown", (event) => {
  const action = SHORTCUTS[event.key.toLowerCase()];
  const pressesButton = event.key === " " && event.target instanceof HTMLButtonElement;
  if (!action || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (!event.repeat || event.key.startsWith("Arrow")) action();
});
byId("play").addEventListener("click", togglePlay);
byId("compare").addEventListener("click", toggleDry);
byId("compare").addEventListener("mousedown", keepFocus);
byId("position").addEventListener("input", (event) => seek(event.target.valueAsNumber));
byId("roll").addEventListener("click", (event) => {
  const x = event.clientX - byId("curves").getBoundingClientRect().left;
  seek((x - LEFT) / (xOf(1) - LEFT));
});

byId("origin").textContent = data.origin;
byId("position").max = data.seconds;
listClips();
choose(chosen);
new ResizeObserver(showClip).observe(byId("roll"));
followPlayback();
