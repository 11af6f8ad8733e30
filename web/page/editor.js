// The text, with its errors and warnings marked where they are.

import { history, historyKeymap, standardKeymap } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Decoration, EditorView, keymap, lineNumbers, MatchDecorator, placeholder, ViewPlugin } from "@codemirror/view";

import { byId, html, placed } from "./dom.js";

/** @import { Message } from "./types.js" */
/** @typedef {Message & { severity: "error" | "warning" }} Mark */

const COMMENTS = new MatchDecorator({ regexp: /#.*/g, decoration: Decoration.mark({ class: "comment" }) });

const dimComments = ViewPlugin.define(
  (view) => ({
    decorations: COMMENTS.createDeco(view),
    update(update) {
      this.decorations = COMMENTS.updateDeco(update, this.decorations);
    },
  }),
  { decorations: (plugin) => plugin.decorations },
);

export class Editor {
  #view;

  /** @param {() => void} onTyping Is not called for a text that is set. */
  constructor(onTyping) {
    const parent = byId("editor");
    this.#view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        // Tab is left unbound, so that it leads out of the editor.
        keymap.of([...standardKeymap, ...historyKeymap]),
        placeholder(parent.dataset.placeholder ?? ""),
        dimComments,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "The circuit", "aria-describedby": "messages" }),
        EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some((change) => change.docChanged && !change.isUserEvent("set"))) onTyping();
        }),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** Undo brings the old text back. */
  set text(insert) {
    if (insert === this.text) return;
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: false, userEvent: "set" });
    this.#view.scrollDOM.scrollTop = 0;
  }

  focus() {
    this.#view.focus();
  }

  /**
   * Underlines each mark, and lists it under the text with buttons that lead there and to the guide.
   * @param {Mark[]} marks
   */
  mark(marks) {
    const inText = marks.filter((mark) => mark.line);
    const diagnostics = inText.map((mark) => ({ ...this.#span(mark), severity: mark.severity, message: mark.cause }));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
    byId("messages").replaceChildren(...marks.map((mark) => this.#listed(mark)));
  }

  /** @param {Mark} mark */
  #listed(mark) {
    const quoted = placed(mark)
      .replace(/\.?$/, ".")
      .split(/`([^`]+)`/)
      .map((part, at) => (at % 2 ? html("code", {}, part) : part));
    const item = html("p", { class: `notice ${mark.severity}` }, ...quoted);
    if (mark.line) {
      const button = html("button", { class: "link" }, "Go there");
      button.onclick = () => {
        this.#view.dispatch({ selection: { anchor: this.#span(mark).from }, scrollIntoView: true });
        this.focus();
      };
      item.append(" ", button);
    }
    if (mark.severity === "error") {
      const button = html("button", { class: "link" }, "How to write it");
      button.onclick = () => {
        byId("help").setAttribute("open", "");
        byId("help").querySelector("summary")?.focus();
        byId("help").scrollIntoView({ block: "nearest" });
      };
      item.append(" ", button);
    }
    return item;
  }

  /**
   * The word or the sign at a column, or else the whole line.
   * @param {Message} message
   */
  #span({ line = 1, column }) {
    const { doc } = this.#view.state;
    const { from, to, text } = doc.line(Math.min(line, doc.lines));
    if (!column) return { from, to };
    const before = [...text].slice(0, column - 1).join("").length;
    const word = /^([\p{L}\p{N}_]+|.|$)/u.exec(text.slice(before))?.[0] ?? "";
    return { from: from + before, to: from + before + word.length };
  }
}
