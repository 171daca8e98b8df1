// The browser's half of upload.py. It offers a file, and sends each piece that Python asks for.
export default {
  render({ model, el }) {
    const picker = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-widgets jupyter-button widget-upload mod-primary",
      textContent: "Upload",
      onclick: () => picker.click(),
    });
    el.append(button, picker);

    let file, ticket;
    picker.onchange = () => {
      if (!picker.files.length) return;
      [file, ticket] = [picker.files[0], String(Math.random())];
      picker.value = ""; // or the same file, once mended, could not be chosen again
      model.send({ event: "offer", ticket, name: file.name, size: file.size });
    };
    model.on("msg:custom", async (asked) => {
      if (asked.ticket !== ticket) return;
      try {
        const piece = await file.slice(asked.start, asked.end).arrayBuffer();
        model.send({ event: "piece", ticket: asked.ticket }, undefined, [piece]);
      } catch {
        model.send({ event: "unreadable", ticket: asked.ticket });
      }
    });
  },
};
