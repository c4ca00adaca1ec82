// Puts the page together.

import * as api from "./api.js";
import { Details } from "./details.js";
import { Display } from "./display.js";
import { byId, find, hideError, onClick, whileBusy } from "./dom.js";
import { Editor } from "./editor.js";
import { Files } from "./files.js";
import { Folder } from "./folder.js";
import { connectKeys } from "./keys.js";
import { ObjectsPanel } from "./objects.js";
import { Pictures } from "./pictures.js";
import { connectSettings, connectTools } from "./settings.js";

export const editor = new Editor();

function connectTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  for (const tab of tabs) {
    tab.addEventListener("click", () => {
      for (const other of tabs) {
        other.ariaSelected = String(other === tab);
        byId(other.getAttribute("aria-controls") ?? "").hidden = other !== tab;
      }
    });
  }
}

connectTabs();
connectTools(editor);
connectSettings(editor);
new Details(editor);
onClick({
  help: () => find("shortcuts", HTMLDialogElement).showModal(),
  dismiss: hideError,
  contrast: () => document.body.classList.toggle("with-display"),
});

whileBusy(async () => {
  const session = await api.session();
  editor.classes.start(session.classes, Boolean(session.folder));
  const pictures = new Pictures(editor, session.folder?.key);
  const files = new Files(editor, pictures, session);
  const folder = session.folder && new Folder(editor, pictures, session.folder);
  connectKeys(editor, { objects: new ObjectsPanel(editor), display: new Display(editor, pictures), folder });
  editor.update();
  await (folder ?? files).start();
});
