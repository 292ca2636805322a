// The time slider, and playing the run.

import { data } from "./data.js";
import { byId } from "./dom.js";
import { formatCount, formatTime } from "./format.js";
import { state, update, watch } from "./state.js";

const LAST = data.times_s.length - 1;
const PLAYING_MS = 12000; // for the whole run, unless that would be slower than the next limit
const MAX_STEP_MS = 400;

let playRequest = 0;

function pause() {
  cancelAnimationFrame(playRequest);
  playRequest = 0;
  byId("play").textContent = "Play";
}

function play() {
  const [first, began] = [state.timeIndex === LAST ? 0 : state.timeIndex, performance.now()];
  const stepMs = Math.min(PLAYING_MS / LAST, MAX_STEP_MS);
  const advance = () => {
    const timeIndex = Math.min(first + Math.floor((performance.now() - began) / stepMs), LAST);
    if (timeIndex !== state.timeIndex) update({ timeIndex });
    if (timeIndex === LAST) pause();
    else playRequest = requestAnimationFrame(advance);
  };
  byId("play").textContent = "Pause";
  advance();
}

/** Play the run if it is paused, and pause it if it is playing. */
export function togglePlaying() {
  if (playRequest) pause();
  else play();
}

/** Pause, and show the time with this index, or the nearest that there is. */
export function showTime(timeIndex) {
  pause();
  update({ timeIndex: Math.min(Math.max(timeIndex, 0), LAST) });
}

/** Show the slider of a timed run. */
export function setUpTimeline() {
  const slider = byId("time");
  byId("timeline").hidden = false;
  byId("play").onclick = togglePlaying;
  slider.max = LAST;
  slider.oninput = () => showTime(slider.valueAsNumber);
  watch(["timeIndex"], () => {
    slider.value = state.timeIndex;
    slider.ariaValueText = byId("clock").textContent = formatTime(data.times_s[state.timeIndex]);
  });
  if (data.times_s.length < data.reported_time_count) {
    const [held, all] = [
      data.times_s.length.toLocaleString("en"),
      formatCount(data.reported_time_count, "time"),
    ];
    byId("thinned").hidden = false;
    byId("thinned").textContent =
      `Times are thinned to keep this file small: it holds ${held} of the run's ` +
      `${all}, so a curve may miss a peak. The extremes come from them all.`;
  }
}
