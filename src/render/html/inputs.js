// Fields that offer each input its own values, and no others.
/* exported InputFields, make */

/** Up to so many numbers get a menu, and so do named values. */
const MENU_VALUES = 32n;

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {(Node | string)[]} children
 */
function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

class InputFields {
  /**
   * @param {Protocol} protocol
   * @param {HTMLElement} parent
   * @param {(input: number) => 0 | 1} rank Whether an input starts at its lowest value or the next.
   * @param {string[]} [example] The values to start with instead.
   */
  constructor(protocol, parent, rank, example) {
    this.entries = protocol.inputs.map(({ name, encoding, values }, at) => {
      const { low, high, listed } = valuesOf(protocol.encodings[encoding]);
      const menu =
        listed ??
        (high - low < MENU_VALUES || high < values.length
          ? Array.from({ length: Number(high - low) + 1 }, (_, n) => low + BigInt(n))
          : undefined);
      const field = menu
        ? make("select", ...menu.map((value) => new Option(values[Number(value)] ?? `${value}`, `${value}`)))
        : Object.assign(make("input"), { type: "text", inputMode: "numeric", size: `${high}`.length + 1 });
      field.value = example?.[at] ?? `${menu ? (menu[rank(at)] ?? low) : low + BigInt(rank(at))}`;
      parent.append(make("label", `${name} = `, field));
      return { name, low, high, field };
    });
  }

  /** @returns {bigint[] | string} The values, or what is wrong with one. */
  read() {
    let complaint = "";
    const values = this.entries.map(({ name, low, high, field }) => {
      const text = field.value.trim();
      const good = /^\d+$/.test(text) && BigInt(text) >= low && BigInt(text) <= high;
      field.ariaInvalid = `${!good}`;
      if (!good) complaint ||= `${name} must be a whole number from ${low} to ${high}.`;
      return good ? BigInt(text) : low;
    });
    return complaint || values;
  }
}
