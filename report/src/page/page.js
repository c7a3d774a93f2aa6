"use strict";
// Users' text reaches the page through textContent alone.
const [names, parameterCount, runs] = JSON.parse(document.getElementById("run-data").textContent);
const PAGE = 50;
const MAIN = ["procedure", "repetition", "status", "verdict", "seconds", "peak_bytes", "steps", "states", "check"];
const command = names.indexOf("command");
const varies = (column) => new Set(runs.map((run) => run[column]).filter((value) => value !== null)).size > 1;
const isParameter = (column) => column >= 1 && column <= parameterCount;
const isOptional = (column) => isParameter(column) || ["task", "sweep"].includes(names[column]);
const columns = [...names.keys()].filter((column) =>
  isOptional(column) ? varies(column) : column === 0 || MAIN.includes(names[column]));
const isNumeric = names.map((_, column) => runs.some((run) => typeof run[column] === "number"));
const [filter, count, previous, next, table] =
  ["filter", "count", "previous", "next", "run-table"].map((id) => document.getElementById(id));
const view = { runs, start: 0, column: null, direction: 1 };

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function show(value) {
  if (value === null) return "";
  return typeof value === "number" && !Number.isInteger(value) ? String(Number(value.toPrecision(4))) : String(value);
}

const COMPARISONS = {
  "=": (value, wanted) => String(value ?? "").toLowerCase() === wanted,
  "!=": (value, wanted) => String(value ?? "").toLowerCase() !== wanted,
  "<": (value, wanted) => value !== null && value < Number(wanted),
  "<=": (value, wanted) => value !== null && value <= Number(wanted),
  ">": (value, wanted) => value !== null && value > Number(wanted),
  ">=": (value, wanted) => value !== null && value >= Number(wanted),
};

// A word is a comparison with a column, or text that a column of the table, a parameter or the id contains.
function test(word) {
  const [, name, sign, wanted] = word.match(/^(\w+)(!=|<=|>=|=|<|>)(.*)$/) ?? [];
  const column = names.findIndex((known) => known.toLowerCase() === name);
  if (column >= 0) return (run) => COMPARISONS[sign](run[column], wanted);
  const searched = [...names.keys()].filter((at) => columns.includes(at) || isParameter(at) || names[at] === "instance");
  return (run) => searched.some((column) => show(run[column]).toLowerCase().includes(word));
}

function select() {
  const tests = filter.value.toLowerCase().split(/\s+/).filter(Boolean).map(test);
  view.runs = runs.filter((run) => tests.every((passes) => passes(run)));
  const { column, direction } = view;
  if (column !== null) {
    // What was not measured comes last in both directions.
    const order = (a, b) => (a === null) - (b === null) || direction * ((a > b) - (a < b));
    view.runs.sort((a, b) => order(a[column], b[column]));
  }
  turnTo(0);
}

function toggleDetail(line, run) {
  if (line.nextSibling?.className === "detail") return line.nextSibling.remove();
  const detail = add(line.parentNode, "tr", "", "detail");
  line.after(detail);
  const cell = Object.assign(add(detail, "td"), { colSpan: [...line.cells].filter((cell) => !cell.hidden).length });
  add(cell, "pre", run[command], "command");
  const list = add(cell, "dl");
  run.forEach((value, column) => {
    if (value === null || column === command) return;
    add(list, "dt", names[column]);
    add(list, "dd", show(value));
  });
}

function turnTo(start) {
  view.start = start;
  const end = Math.min(start + PAGE, view.runs.length);
  table.tBodies[0].replaceChildren();
  const shown = view.runs.slice(start, end);
  // The parameters of other families would push the results off the screen.
  const unused = columns.map((column) => isParameter(column) && shown.every((run) => run[column] === null));
  const hideUnused = (line) => unused.forEach((isUnused, index) => (line.cells[index].hidden = isUnused));
  hideUnused(table.tHead.rows[0]);
  for (const run of shown) {
    const line = Object.assign(add(table.tBodies[0], "tr", "", "run"), { tabIndex: 0 });
    for (const column of columns) add(line, "td", show(run[column]), isNumeric[column] ? "number" : "");
    hideUnused(line);
    line.onclick = () => toggleDetail(line, run);
    line.onkeydown = (event) => event.key === "Enter" && line.click();
  }
  count.textContent = end ? `${start + 1}–${end} of ${view.runs.length} runs` : "no run matches";
  previous.disabled = start === 0;
  next.disabled = end === view.runs.length;
}

for (const column of columns) {
  const heading = add(table.tHead.rows[0], "th", "", isNumeric[column] ? "number" : "");
  add(heading, "button", names[column]);
  heading.onclick = () => {
    view.direction = view.column === column ? -view.direction : 1;
    view.column = column;
    for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
    select();
  };
}
filter.oninput = select;
previous.onclick = () => turnTo(view.start - PAGE);
next.onclick = () => turnTo(view.start + PAGE);
select();
