// Keeps other people's text from driving the terminal.

/** Spells control characters, but for tabs and line ends, as JSON does. A JSON text so keeps its meaning. */
export function printable(text: string): string {
  return text
    .replace(/\r(?=\n|$)/g, '')
    .replace(/(?![\t\n])\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
