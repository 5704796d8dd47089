// The folder's walks, profiles and reports, and the fit, report or flash that is under way.
import { byId, make, setText } from "./common.js";

const boxes = () => [...byId("walks").querySelectorAll("input")];
export const ticked = () => boxes().filter((box) => box.checked).map((box) => box.value);

/** Makes a child for each text, but only when the texts change, so that the focus stays where it is. */
function fill(id, texts, makeChild) {
  const element = byId(id), key = JSON.stringify(texts);
  if (element.dataset.key !== key) element.replaceChildren(...texts.map(makeChild));
  element.dataset.key = key;
}

function showVerdict(id, verdict) {
  byId(id).className = verdict ? `verdict ${verdict.grade}` : "";
  fill(id, verdict ? [verdict.headline, ...verdict.advice] : [], (text) => make("p", text));
}

function boardWords({ on_board, profiles }) {
  if (!on_board) return "The board is not connected.";
  if (!on_board.has_profile) return "The board has no profile.";
  const name = Object.keys(profiles).find((each) => profiles[each].checksum === on_board.checksum);
  return `The board has ${name ?? "a profile that is none of these, as far as it can say"}.`;
}

export function showLibrary(desk, isFirst, refusal) {
  const { job } = desk, chosen = desk.profiles[desk.profile], busy = Boolean(job?.running);
  const old = new Map(boxes().map((box) => [box.value, box.checked]));
  fill("walks", desk.walks, (name) => {
    const label = make("label", ` ${name}`), checked = old.get(name) ?? !isFirst; // a new walk comes ticked
    label.prepend(Object.assign(make("input"), { type: "checkbox", value: name, checked }));
    return label;
  });
  byId("no-walks").hidden = desk.walks.length > 0;
  byId("fit").disabled = byId("report").disabled = busy || !ticked().length;
  byId("pull").disabled = busy || !desk.on_board;

  byId("job").hidden = !job && !refusal;
  showVerdict("job-verdict", refusal ? { grade: "useless", headline: refusal, advice: [] } : job?.verdict);
  byId("job-link").hidden = !job?.link;
  if (job?.link) byId("job-link").href = job.link;
  setText(byId("job-output"), job ? `${job.command}\n\n${job.output}`.trim() : "");

  fill("profile", ["", ...Object.keys(desk.profiles)], (name) => new Option(name || "None", name));
  if (byId("profile").dataset.chosen !== desk.profile || document.activeElement !== byId("profile")) {
    byId("profile").value = byId("profile").dataset.chosen = desk.profile;
  }
  showVerdict("verdict", chosen?.verdict);
  byId("flash").disabled = busy || !chosen || chosen.verdict.grade === "useless";
  setText(byId("on-board"), boardWords(desk));
  byId("earlier").hidden = !desk.reports.length;
  fill("reports", desk.reports, (name) => {
    return Object.assign(make("a", name), { href: `reports/${encodeURIComponent(name)}`, target: "_blank" });
  });
}
