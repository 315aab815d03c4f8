// Compiles code as a user's strict project would, with no @types/node.
import path from 'node:path';
import ts from 'typescript';

const OPTIONS = {
  strict: true,
  noEmit: true,
  skipDefaultLibCheck: true,
  types: [],
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
};

/** Each error in `main.mts` and what it imports, followed by the line that has it. */
export function typeErrors(folder) {
  const program = ts.createProgram([path.join(folder, 'main.mts')], OPTIONS);
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
    return `${ts.flattenDiagnosticMessageText(messageText, ' ')}: ${line}`;
  });
}

/** Statements that must each fail to compile. */
export const rejected = (lines) => lines.map((line) => `// @ts-expect-error ${line}\n${line}`).join('\n');
