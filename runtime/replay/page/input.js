// What a pointer does on a chart, and the keyboard in a list.

// Whether a finger has gone further across than down since the event `from`. Otherwise it may mean to scroll.
const goesAcross = (from, to) =>
  Math.abs(to.clientX - from.clientX) > Math.max(6, Math.abs(to.clientY - from.clientY));

// A mouse drags as soon as it is pressed. A finger drags once it goes across, or when it ends a tap.
// `onDrag` also learns whether the pointer has moved.
function followDrags(chart, { onDrag, onDrop, onHover }) {
  let [press, dragging] = [null, false];
  chart.onpointerdown = (event) => {
    if (event.button) return;
    chart.setPointerCapture(event.pointerId);
    [press, dragging] = [event, event.pointerType === "mouse"];
    if (dragging) onDrag(event, false);
  };
  chart.onpointermove = (event) => {
    if (!press) onHover?.(event);
    else if ((dragging ||= goesAcross(press, event))) onDrag(event, true);
  };
  chart.onpointerup = chart.onpointercancel = (event) => {
    const tapped =
      press && !dragging && event.type === "pointerup" && Math.abs(event.clientY - press.clientY) < 12;
    if (tapped) onDrag(press, false);
    if (tapped || dragging) onDrop?.();
    [press, dragging] = [null, false];
  };
}

// A list is one stop for Tab. In it ↑ and ↓ move from row to row, and Enter is a click.
function followKeys(list) {
  list.addEventListener("focusin", ({ target }) => offerToTab(target));
  list.onkeydown = (event) => {
    const row = event.target;
    const action = {
      ArrowUp: () => row.previousElementSibling?.focus(),
      ArrowDown: () => row.nextElementSibling?.focus(),
      Enter: () => row.click(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  };
}

// Make a row the one at which Tab enters its list, unless another has the focus.
function offerToTab(row) {
  const rows = [...(row?.parentNode.children ?? [])];
  const stop = rows.includes(document.activeElement) ? document.activeElement : row;
  for (const own of rows) own.tabIndex = own === stop ? 0 : -1;
}
