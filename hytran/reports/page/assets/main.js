// Starts the page. document.py joins this module and those that it imports into one script.

import { isTimed } from "./data.js";
import { setUpDetails } from "./details.js";
import { byId } from "./dom.js";
import { setUpGestures } from "./gestures.js";
import { setUpHistory } from "./history.js";
import { setUpLegends } from "./legend.js";
import { setUpMap } from "./map.js";
import { showProfiles } from "./profile.js";
import { setUpSearch } from "./search.js";
import { state } from "./state.js";
import { showSummary } from "./summary.js";
import { setUpTimeline, showTime, togglePlaying } from "./timeline.js";

function onShortcut(event) {
  const isTyping = event.target.matches("input:not([type=range]), select");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "/") byId("search").focus();
  else if (isTimed && event.key === " " && !event.target.matches("button, summary")) togglePlaying();
  else if (isTimed && event.key === ",") showTime(state.timeIndex - 1);
  else if (isTimed && event.key === ".") showTime(state.timeIndex + 1);
  else return;
  event.preventDefault();
}

showSummary();
setUpLegends();
setUpDetails();
setUpSearch();
if (isTimed) {
  setUpTimeline();
  setUpHistory();
}
showProfiles();
byId("problem").hidden = true;
setUpMap();
setUpGestures();
document.addEventListener("keydown", onShortcut);
