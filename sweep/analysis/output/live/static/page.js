// Whatever the server sends goes into the page as text, never as markup.

const POLL_MILLISECONDS = 1000;
const $ = (selector) => document.querySelector(selector);
const view = { filter: "", sort: "", descending: "", page: 0 };
const versions = {};
const requests = new Map();
const drawn = new WeakMap();

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The answer, or null if a later question for the same part of the page has overtaken it.
async function ask(name, parameters = {}, part = name) {
  const number = (requests.get(part) ?? 0) + 1;
  requests.set(part, number);
  const response = await fetch(`api/${name}?${new URLSearchParams(parameters)}`);
  const answer = response.ok ? await response.json() : { message: `Error ${response.status}.` };
  return requests.get(part) === number ? answer : null;
}

// What has not changed is left alone, and so keeps its focus, selection and scrolling.
function changed(place, content) {
  const text = JSON.stringify(content);
  const differs = drawn.get(place) !== text;
  drawn.set(place, text);
  return differs;
}

function fill(place, table, { open, sortable } = {}) {
  if (!changed(place, [table, sortable && view])) return;
  const kind = (column, text = "") => (table.numeric[column] ? "n" : text.length > 40 ? "long" : "");
  const heads = (table.names ?? []).map((name, column) => {
    const words = name.split(/(?<=_)/).flatMap((word) => [word, element("wbr")]);
    const title = sortable ? [element("button", { onclick: () => sortBy(name) }, ...words)] : words;
    const head = element("th", { className: kind(column) }, ...title);
    if (sortable && name === view.sort) head.ariaSort = view.descending ? "descending" : "ascending";
    return head;
  });
  const rows = (table.rows ?? []).map((cells, line) => {
    const texts = cells.map((text, column) => element("td", { className: kind(column, text) }, text));
    const row = element("tr", {}, ...texts);
    if (open) {
      const onclick = () => open(table.keys[line]);
      const onkeydown = (event) => event.key === "Enter" && onclick();
      Object.assign(row, { className: "opens", tabIndex: 0, onclick, onkeydown });
    }
    return row;
  });
  const head = element("thead", {}, element("tr", {}, ...heads));
  place.replaceChildren(element("table", {}, head, element("tbody", {}, ...rows)));
}

function offer(select, options) {
  if (!changed(select, options)) return;
  const chosen = select.value;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

function showProgress(progress) {
  if (!changed(document.body, progress)) return;
  document.title = `${progress.title}: ${Math.floor(100 * progress.fraction)}%`;
  $("#title").textContent = progress.title;
  const className = `badge ${progress.state}`;
  Object.assign($("#state"), { textContent: progress.state, className, hidden: false });
  $("#fraction").value = progress.fraction;
  $("#line").textContent = progress.line;
  fill($("#hosts"), progress.hosts);
  fill($("#latest"), progress.latest, { open: showTrial });
  showFailures(progress.failures);
  $("#race").hidden = !progress.race;
  if (progress.race) {
    $("#race-line").textContent = progress.race.line;
    fill($("#race-table"), progress.race.table);
  }
}

function showFailures(causes) {
  const place = $("#failures div");
  $("#failures").hidden = !causes.length;
  if (!changed(place, causes)) return;
  const opened = [...place.querySelectorAll("details[open]")].map((details) => details.title);
  place.replaceChildren(
    ...causes.map((cause) =>
      element(
        "details",
        { title: cause.id, open: opened.includes(cause.id) },
        element("summary", {}, `${cause.count}, such as ${cause.where}: ${cause.message}`),
        element("pre", {}, cause.traceback),
        element("button", { onclick: () => showTrial(cause.id) }, "This trial"),
      ),
    ),
  );
}

async function showLeaders() {
  const leaders = await ask("leaders");
  if (!leaders) return;
  $("#leaders-note").textContent = leaders.message ?? `The setting with the best ${leaders.value}.`;
  fill($("#leaders"), leaders.table ?? {});
  $("#provisional").hidden = !leaders.provisional;
  $("#overall").hidden = !(leaders.ranks?.rows.length > 1);
  $("#cautions").hidden = !leaders.cautions?.length;
  if (leaders.message) return;
  const functions = `${leaders.ranked} function${leaders.ranked === 1 ? "" : "s"}`;
  $("#ranks-note").textContent = `Each contender's best settings, on ${functions}. 1 is best.`;
  fill($("#ranks"), leaders.ranks);
  $("#cautions ul").replaceChildren(...leaders.cautions.map((text) => element("li", {}, text)));
  const twice = (name) => [name, name];
  const parameters = [["", "(automatic)"], ...leaders.parameters.map(twice)];
  offer($("#function"), leaders.functions.map(twice));
  offer($("#x"), parameters);
  offer($("#y"), [...parameters, ["none", "(nothing)"]]);
}

async function showSettings() {
  const table = await ask("settings", view);
  if (!table) return;
  const last = table.first + table.rows?.length;
  const range = `${table.first + 1} to ${last} of ${table.total?.toLocaleString("en")}`;
  $("#settings-note").textContent =
    table.message ??
    (table.total ? `${range}. A heading sorts, and a row opens its trials.` : "Nothing matches.");
  view.page = table.page ?? 0;
  $("#previous").disabled = !view.page;
  $("#next").disabled = !(last < table.total);
  fill($("#settings"), table, { open: showTrials, sortable: true });
}

function sortBy(name) {
  const descending = view.sort === name && !view.descending ? "1" : "";
  Object.assign(view, { sort: name, descending, page: 0 });
  showSettings();
}

async function showFigures(kinds = ["convergence", "parameters"]) {
  for (const kind of $("#function").value ? kinds : []) {
    const axes = kind === "parameters" ? { x: $("#x").value, y: $("#y").value } : {};
    const figure = await ask("figure", { kind, function: $("#function").value, ...axes }, kind);
    if (!figure) continue;
    const image = $(`#${kind} img`);
    image.hidden = !figure.image;
    image.onload = () => (image.style.minWidth = `${0.6 * image.naturalWidth}px`); // Then it scrolls.
    if (figure.image) image.src = `data:image/svg+xml;base64,${figure.image}`;
    $(`#${kind} p`).textContent = figure.message ? `Not drawn: ${figure.message}.` : "";
  }
}

async function showTrials(config) {
  const table = await ask("trials", { config });
  if (!table) return;
  const cut = table.total > table.rows?.length ? `The first ${table.rows.length} of ${table.total}. ` : "";
  $("#trials h3").textContent = `Trials of configuration ${config}`;
  $("#trials p").textContent = table.message ?? `${cut}A row opens the trial.`;
  fill($("#trials .scroll"), table, { open: showTrial });
  $("#trials").showModal();
}

async function showTrial(id) {
  const trial = await ask("trial", { id });
  if (!trial) return;
  $("#replay").textContent = trial.message ?? trial.replay;
  Object.assign($("#traceback"), { textContent: trial.traceback, hidden: !trial.traceback });
  fill($("#trial .scroll"), trial.fields ?? {});
  $("#trial").showModal();
}

// The analysis may take long, and the counts do not wait for it.
let analysing = false;
async function analyse(latest) {
  if (analysing) return;
  analysing = true;
  try {
    if (latest.tables !== versions.tables) {
      await showLeaders();
      await showSettings();
      versions.tables = latest.tables;
    }
    if (latest.figures !== versions.figures) {
      await showFigures();
      versions.figures = latest.figures;
    }
  } catch (error) {
    console.warn(error); // The next poll tries again.
  } finally {
    analysing = false;
  }
}

async function poll() {
  if (!document.hidden || !versions.tables) {
    const unreachable = { message: "sweep serve does not answer. This is the last that it said." };
    const progress = await ask("progress").catch(() => unreachable);
    if (changed($("#trouble"), progress.message ?? "")) {
      Object.assign($("#trouble"), { textContent: progress.message, hidden: !progress.message });
    }
    if (!progress.message) {
      showProgress(progress);
      analyse(progress.versions);
    }
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

let typing;
$("#filter").oninput = (event) => {
  Object.assign(view, { filter: event.target.value, page: 0 });
  clearTimeout(typing);
  typing = setTimeout(showSettings, 200);
};
for (const [button, step] of [["#previous", -1], ["#next", 1]]) {
  $(button).onclick = () => {
    view.page += step;
    showSettings();
  };
}
$("#function").onchange = () => showFigures();
$("#x").onchange = $("#y").onchange = () => showFigures(["parameters"]);
for (const button of document.querySelectorAll(".close")) {
  button.onclick = () => button.closest("dialog").close();
}
poll();
