// Shows the chosen view of a study.
"use strict";

document.getElementById("view")?.addEventListener("change", ({ target }) => {
  document.querySelectorAll(".view").forEach((view, index) => (view.hidden = index !== target.selectedIndex));
});
