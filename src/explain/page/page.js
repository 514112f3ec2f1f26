// Moves a cursor through the steps of each lasso. All text is taken from the table, and is set as text.
"use strict";
const lassos = [...document.querySelectorAll(".lasso")].flatMap(section => {
  const one = selector => section.querySelector(selector);
  const all = selector => [...section.querySelectorAll(selector)];
  const [scroll, cursor, numbers] = [one(".scroll"), one(".cursor"), all(".ruler i")];
  const [steps, loop, start] = ["steps", "loop", "start"].map(key => Number(scroll.dataset[key]));
  if (steps === 0) return [];
  let step = start;

  function show(wanted) {
    numbers[step].classList.remove("current");
    step = Math.max(0, Math.min(wanted, steps - 1));
    numbers[step].classList.add("current");
    cursor.style.setProperty("--at", step);
    for (const row of all(".wave")) row.querySelector("b").textContent = row.dataset.values[step];
    const texts = all(".texts").map(row => [row.firstChild.textContent, row.children[step + 1].textContent]);
    const remarks = [step >= loop && "in the loop", step === start && scroll.dataset.meaning].filter(Boolean);
    const sentences = texts.filter(([, text]) => text).map(([name, text]) => `${name} ${text}`);
    one("output").textContent = [[`Step ${step + 1} of ${steps}`, ...remarks].join(", "), ...sentences].join(" · ");

    // The names cover the left of the table.
    const cell = numbers[step].offsetWidth;
    const room = scroll.clientWidth - one(".name").offsetWidth - cell;
    const [left, margin] = [step * cell, Math.max(0, Math.min(3 * cell, room / 2))];
    scroll.scrollLeft = Math.min(Math.max(scroll.scrollLeft, left + margin - room), left - margin);
  }

  const moves = {
    ArrowLeft: () => show(step - 1),
    ArrowRight: () => show(step + 1 < steps ? step + 1 : loop),
    Home: () => show(0),
    End: () => show(steps - 1),
  };
  [all("button")[0].onclick, all("button")[1].onclick] = [moves.ArrowLeft, moves.ArrowRight];
  one(".rows").onclick = event => {
    const first = numbers[0].getBoundingClientRect();
    if (!event.target.closest(".name")) show(Math.floor((event.clientX - first.left) / first.width));
  };
  one(".controls").hidden = cursor.hidden = false;
  show(start);
  return [{ section, moves }];
});

// The keys go to the lasso with the focus if that is in sight, and else to the first one that is.
document.addEventListener("keydown", event => {
  const visible = lassos.filter(({ section }) => {
    const box = section.getBoundingClientRect();
    return box.bottom > 0 && box.top < innerHeight;
  });
  const lasso = visible.find(({ section }) => section.contains(document.activeElement)) ?? visible[0];
  const move = lasso?.moves[event.key];
  if (move && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    move();
  }
});
