function step(stepper, name) {
  const buttons = [...stepper.querySelectorAll(".steps button")];
  const index = buttons.findIndex((button) => button.textContent === name);
  if (index < 0) return;
  buttons.forEach((button, k) => button.setAttribute("aria-pressed", k === index));
  stepper.querySelectorAll(".frame").forEach((frame, k) => (frame.hidden = k !== index));
}

document.addEventListener("click", ({ target }) => {
  const stepper = target.closest(".stepper");
  const panel = target.closest(".panel");
  if (target.matches(".steps button")) {
    const top = target.getBoundingClientRect().top;
    for (const other of document.querySelectorAll(".stepper")) {
      if (other.dataset.group === stepper.dataset.group) step(other, target.textContent);
    }
    scrollBy(0, target.getBoundingClientRect().top - top);
  } else if (panel) {
    // The same panel grows in every frame, so that it can be stepped through at full size.
    const frames = stepper ? [...stepper.querySelectorAll(".frame")] : [panel.parentNode];
    const panelsOf = (frame) => [...frame.querySelectorAll(".panel")];
    const index = panelsOf(frames.find((frame) => !frame.hidden)).indexOf(panel);
    const large = !panel.classList.contains("large");
    for (const frame of frames) panelsOf(frame)[index]?.classList.toggle("large", large);
    panel.scrollIntoView({ block: "nearest" });
  }
});

document.addEventListener("keydown", ({ target, key }) => {
  if (!target.matches(".steps button")) return;
  const next = { ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling };
  next[key]?.focus();
  next[key]?.click();
});
