// Recording, labels, fits and reports. The server holds their state, so every open page shows the same.
import { Refusal, ask, byId, make, pause, setText } from "./common.js";
import { showLibrary, ticked } from "./library.js";

const DOUBLE_TAP_MS = 700;
const FLASH_WARNING = "While it is flashed, the board controls no joint. Go on only if nobody stands on one.";
const IN_LIBRARY = ["fit", "report", "pull", "profile", "flash"];

let desk = null;
let refusal = null; // its words, the action, and the state that it was given in
let awaited = false; // whether this tab started the job, and so should bring its result into view
let actions = 0; // an answer from before the latest action is out of date
let queue = Promise.resolve(); // two quick taps must arrive in their order

const state = () => JSON.stringify({ ...desk, recording: desk?.recording?.name });
const reveal = (id) => byId(id).scrollIntoView({ block: "nearest" });

function act(action, value = null) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(value) };
  actions += 1;
  queue = queue.then(async () => {
    try {
      desk = await ask(`desk/${action}`, request);
      refusal = null;
    } catch (error) {
      const words = error instanceof Refusal ? error.message : "Surefoot did not answer, so that may not have been done.";
      refusal = { words, action, state: state() };
    }
    actions += 1;
    awaited ||= IN_LIBRARY.includes(action) && Boolean(refusal ?? desk.job?.running);
    show();
    if (!IN_LIBRARY.includes(action) && (refusal || action === "stop")) reveal("outcome");
    else if (IN_LIBRARY.includes(action) && awaited) reveal("job");
    return !refusal;
  });
  return queue;
}

function show(isFirst = false) {
  if (refusal?.state !== state()) refusal = null;
  const recording = desk?.recording, inLibrary = IN_LIBRARY.includes(refusal?.action);
  const outcome = refusal && !inLibrary ? refusal.words : recording ? `Writing ${recording.name}` : desk?.outcome ?? "";
  setText(byId("outcome"), outcome);
  byId("outcome").classList.toggle("refused", !/^(Writing|Saved) /.test(outcome));
  byId("next").hidden = !outcome.startsWith("Saved ");
  if (!desk) return;
  document.body.classList.toggle("recording", Boolean(recording));
  setText(byId("record-button"), recording ? "Stop" : "Record");
  byId("name").readOnly = Boolean(recording); // a disabled field would lose the keyboard's place
  byId("badge").hidden = !recording;
  if (recording) setText(byId("badge"), `● ${clock(recording.seconds)}`);
  for (const button of byId("terrains").children) button.ariaPressed = String(button.value === desk.terrain);
  const labels = [TERRAINS[desk.terrain], desk.slope_deg !== null && `${signed(desk.slope_deg)}°`].filter(Boolean);
  setText(byId("labels"), labels.length ? `Label: ${labels.join(", ")}` : "No label");
  setText(byId("folder"), `in ${desk.folder}`);
  showLibrary(desk, isFirst, inLibrary ? refusal.words : "");
  if (awaited && !desk.job?.running) {
    for (const id of ["on-board", "job"]) reveal(id);
    awaited = false;
  }
}

function onSubmit(form, field, action) {
  byId(form).onsubmit = async (event) => {
    event.preventDefault();
    if (await act(action(), byId(field).value.trim())) byId(field).value = "";
  };
}

/** A thumb bounces while its owner walks, and a second tap would undo the first. */
function ignoreDoubleTaps() {
  let last = null;
  addEventListener("input", () => (last = null));
  addEventListener("click", (event) => {
    if (!event.target.matches("#desk button")) return;
    if (event.target === last?.target && event.timeStamp - last.timeStamp < DOUBLE_TAP_MS) {
      event.preventDefault();
      event.stopPropagation();
    } else last = event;
  }, { capture: true });
}

export async function keepDesk() {
  for (const [terrain, words] of Object.entries(TERRAINS)) {
    const button = Object.assign(make("button", words), { value: terrain });
    button.style.setProperty("--colour", `var(--${terrain})`);
    button.style.gridArea = terrain;
    button.onclick = () => act("terrain", desk?.terrain === terrain ? null : terrain);
    byId("terrains").append(button);
  }
  onSubmit("record", "name", () => (desk?.recording ? "stop" : "start"));
  onSubmit("label", "label-slope", () => "slope");
  for (const job of ["fit", "report"]) byId(job).onclick = () => act(job, ticked());
  byId("pull").onclick = () => act("pull");
  byId("walks").onchange = () => show();
  byId("profile").onchange = () => act("profile", byId("profile").value);
  byId("flash").onclick = () => confirm(FLASH_WARNING) && act("flash", desk.profile);
  ignoreDoubleTaps();
  for (;; await pause(500)) {
    const before = actions, isFirst = !desk;
    const answer = await ask("desk").catch(() => null);
    document.body.classList.toggle("cut-off", !answer);
    if (!answer && desk?.recording) setText(byId("outcome"), "Cut off. If Surefoot still runs, it is still recording.");
    if (!answer || before !== actions) continue;
    desk = answer;
    show(isFirst);
  }
}
