
"use strict";

// Has `act` answer both the keys pressed within `scope` and the buttons that stand for them.
// It returns false for a key that is not its own.
function command(scope, act) {
  const controls = scope.querySelector(".controls");
  controls.hidden = false;
  for (const button of controls.querySelectorAll("button")) {
    button.addEventListener("click", () => act(button.dataset.key, button));
  }
  scope.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input")) return;
    if (act(event.key, event.target) !== false) event.preventDefault();
  });
}

// An attack opens whole. Stepping shows it up to one step, with that step marked.
for (const attack of document.querySelectorAll(".attack")) {
  const steps = [...attack.querySelectorAll("ol > li")];
  const status = attack.querySelector("output");
  const whole = steps.length;
  let current = whole;
  const show = (position) => {
    current = position;
    steps.forEach((step, index) => {
      step.classList.toggle("later", index > current);
      step.setAttribute("aria-current", index === current ? "step" : "false");
    });
    status.textContent = current === whole
      ? `All ${whole} steps. The arrow keys step through them.`
      : `Step ${current + 1} of ${whole}: ${steps[current].dataset.says}`;
    steps[current]?.scrollIntoView({ block: "nearest" });
  };
  command(attack, (key) => {
    const moves = {
      Home: 0,
      ArrowLeft: Math.max(current - 1, 0),
      ArrowRight: current === whole ? 0 : Math.min(current + 1, whole - 1),
      End: whole,
    };
    return key in moves && show(moves[key]);
  });
  show(whole);
}

const theme = document.getElementById("theme");
theme.hidden = false;
theme.addEventListener("click", () => {
  const root = document.documentElement.style;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.colorScheme = (root.colorScheme || preferred) === "dark" ? "light" : "dark";
});
