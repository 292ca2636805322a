"""Using the page of `hytran plot` as a reader does. Places and colours are read from its pixels."""

_NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_RING_CENTRE = """(canvas) => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let [x, y, total] = [0, 0, 0];
  for (let at = 0; at < data.length / 4; at++) {
    const weight = data[4 * at + 3];
    if (!weight) continue;
    x += weight * (at % width + 0.5);
    y += weight * (Math.floor(at / width) + 0.5);
    total += weight;
  }
  const { left, top } = canvas.getBoundingClientRect();
  return total ? [left + x / total, top + y / total] : null;
}"""
_COLOUR = """(canvas, [x, y]) => {
  const { left, top } = canvas.getBoundingClientRect();
  return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
}"""


class Reader:
    def __init__(self, page):
        self.page, self.mouse, self.keyboard = page, page.mouse, page.keyboard
        self._faults = []
        page.set_default_timeout(60_000)
        page.on("pageerror", self._note)
        page.on("console", lambda message: message.type != "error" or self._note(message.text))
        page.on("request", lambda request: request.is_navigation_request() or self._note(request.url))

    def _note(self, fault):
        self._faults.append(str(fault))

    def take_faults(self):
        faults, self._faults = self._faults, []
        return faults

    def open(self, path):
        self.mouse.move(0, 0)
        self.page.goto(path.as_uri())
        self.page.wait_for_selector("#problem", state="hidden")
        self.settle()

    def settle(self):
        self.page.evaluate(_NEXT_FRAME)

    def text(self, selector):
        """The visible text, with single blanks."""
        return " ".join(self.page.inner_text(selector).split())

    def press(self, *keys):
        for key in keys:
            self.keyboard.press(key)

    def ring(self):
        """Where on the screen the one selected element is, or None if it is out of view."""
        self.settle()
        return self.page.eval_on_selector("#marks", _RING_CENTRE)

    def find(self, name):
        """Search for an element, and return where it is."""
        self.page.fill("#search", name)
        self.press("Enter")
        return self.ring()

    def colour_at(self, point):
        self.settle()
        return "#" + bytes(self.page.eval_on_selector("#network", _COLOUR, point)[:3]).hex()

    def drag(self, start, end):
        self.mouse.move(*start)
        self.mouse.down()
        self.mouse.move(*end, steps=3)
        self.mouse.up()

    def point_in(self, selector, across, down=0.5):
        """The point at these fractions of a box's width and height."""
        box = self.page.eval_on_selector(selector, "(part) => part.getBoundingClientRect().toJSON()")
        return [box["x"] + across * box["width"], box["y"] + down * box["height"]]
