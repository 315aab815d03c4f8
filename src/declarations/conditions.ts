// Parses conditions, and checks their names and types.
import { COMPARISONS, type Condition } from '../model/condition.js';
import { Cursor, Malformed } from './cursor.js';
import { parseSum } from './expressions.js';
import { keyword, type List, type Node, showNode } from './read.js';
import { elementsOf, referenceTo, type Variables } from './variables.js';

const CONNECTIVES = ['AND', 'OR', 'NOT'] as const;
const TESTS = ['FINITE', 'WHOLE', 'INCREASING', 'SYMMETRIC', 'NULL'] as const;

function lower<Word extends string>(word: Word): Lowercase<Word> {
  return word.toLowerCase() as Lowercase<Word>;
}

function comparison(list: List, variables: Variables): Condition {
  const cursor = new Cursor(list, 0);
  const left = parseSum(cursor, variables);
  const sign = cursor.take('a comparison');
  const found = COMPARISONS.find((each) => each === keyword(sign));
  if (!found) {
    const isConnective = CONNECTIVES.some((word) => word === keyword(sign));
    const hint = isConnective ? `write (${keyword(sign)} first second)` : `use ${COMPARISONS.join(' ')}`;
    throw new Malformed(sign, `${showNode(sign)} is not a comparison`, hint);
  }
  const right = parseSum(cursor, variables);
  cursor.finish('a condition makes one comparison; join several with (AND first second)');
  return { form: 'comparison', left, comparison: found, right };
}

function test(word: (typeof TESTS)[number], cursor: Cursor, variables: Variables): Condition {
  const next = cursor.peek();
  const named = next?.type === 'variable' ? referenceTo(next, variables) : undefined;
  const isComplex = word === 'FINITE' && named?.type.kind === 'complex';
  if ((word === 'FINITE' || word === 'WHOLE') && !named?.isSized && !isComplex)
    return { form: 'number', test: lower(word), operand: parseSum(cursor, variables) };
  const token = cursor.takeToken(`a <${variables.noun}>`, 'variable');
  const { index, name, type, isSized, mayBeNull } = named!;
  if (word === 'NULL') {
    const isPointer = type.kind === 'pointer' && !isSized;
    if (!mayBeNull && !isPointer && !type.isAddress)
      throw new Malformed(
        token,
        `${showNode(token)} is never null`,
        'NULL is for a pointer, a string or an OPTIONAL argument',
      );
    return { form: 'field', test: isPointer ? 'null-pointer' : 'null', subject: { index, name, rank: 0 } };
  }
  if (isComplex && !isSized) return { form: 'field', test: 'finite', subject: { index, name, rank: 0 } };
  const { subject } = elementsOf(token, word, variables);
  if (word === 'SYMMETRIC' && subject.rank !== 2)
    throw new Malformed(token, `SYMMETRIC needs a matrix, and ${showNode(token)} is not one`);
  return { form: 'field', test: lower(word), subject };
}

function condition(node: Node, variables: Variables): Condition {
  if (node.type !== 'list')
    throw new Malformed(node, `expected a condition, but found ${showNode(node)}`, 'write it as (<n> > 0) |why|');
  // A constant may have one of these names.
  const head = /^(?:[-+*/=]|<[=>]?|>=?)$/.test(keyword(node.after(node.first))) ? '' : keyword(node.first);
  const [connective, word] = [CONNECTIVES.find((each) => each === head), TESTS.find((each) => each === head)];
  if (!connective && !word) return comparison(node, variables);
  const cursor = new Cursor(node);
  if (word) {
    const parsed = test(word, cursor, variables);
    cursor.finish(`${word} tests one thing; join several with (AND first second)`);
    return parsed;
  }
  const parts: Condition[] = [];
  do parts.push(condition(cursor.take('a condition'), variables));
  while (!cursor.done && connective !== 'NOT');
  cursor.finish('NOT takes one condition');
  return { form: lower(connective!), parts };
}

/** The conditions of a REQUIRES, EXPECTS or ENSURES, each with the quoted text that follows it. */
export function parseConditions(clause: Cursor, variables: Variables): Condition[] {
  const conditions: Condition[] = [];
  do {
    const parsed = condition(clause.take('a condition'), variables);
    const why = clause.peek()?.type === 'quoted' ? clause.takeToken('a reason', 'quoted').text : undefined;
    conditions.push({ ...parsed, why });
  } while (!clause.done);
  return conditions;
}
