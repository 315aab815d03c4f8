// Each mistake that the declarations reveal is an error at its line.
import { describe } from 'vitest';
import { block, testDiagnostics } from '../declarations/check.js';

const external = (name, clauses) => `(external-routine ${name} (alias-for |labs|) ${clauses})`;

const PARTS = block(
  'parts',
  '(struct point <x> double-float <y> double-float)',
  '(struct extent <width> double-float <height> double-float)',
  '(struct holder <p> pointer to thing)',
  '(callback unary (accepts double-float) (returns double-float))',
  external('number', '(accepts <n> int) (returns int)'),
  external('nothing', ''),
  external('written', '(accepts <n> int by reference write-only)'),
  external('three', '(accepts <xs> [3] double-float)'),
  external('matrix', '(language fortran) (accepts <a> [][] double-float)'),
  external('names', '(language fortran) (accepts <names> [] asciz)'),
  external('fill', '(accepts <s> asciz by reference write-only capacity 10)'),
  external('listing', '(returns [3] int)'),
  external('place', '(accepts <p> point)'),
  external('apply', '(accepts <f> unary)'),
  external('make', '(returns pointer to thing)'),
  external('use', '(accepts <p> pointer to thing)'),
  external('use_held', '(accepts <h> holder)'),
  external('drop', '(accepts <p> pointer to thing) (releases <p>)'),
  external('count', '(stateful) (returns int)'),
  external('keep', '(accepts <xs> [] int kept)'),
  '(routine composed (steps (nothing)))',
);
const ABSENT = block('absent', '(library |libnot-installed.so| optional)', external('missing', '(accepts <n> int)'));

const source = (...forms) => block('BLOCK (uses parts absent)', ...forms);
/** The last of the steps is the wrong one. */
const steps = (clauses, ...all) => source(`(routine BLOCK ${clauses} (steps`, `${all.join('\n')} ; error`, '))');
const clause = (text, rest = '(steps)') => source(`(routine BLOCK ${rest}`, `${text} ; error`, ')');
const condition = (accepts, text) =>
  source(`(external-routine BLOCK (alias-for |labs|) (accepts ${accepts})`, `(requires ${text}) ; error`, ')');

describe('routined check', () =>
  testDiagnostics(
    [
      ['no STEPS', source('(routine BLOCK (returns int)) ; error'), /no steps/],
      ['STEPS in an EXTERNAL-ROUTINE', source('(external-routine labs', '(steps (nothing))) ; error')],
      ...['(alias-for labs)', '(sets-errno)', '(frees-with |free|)', '(releases <p>)'].map((text) => [
        text,
        clause(text),
      ]),
      ['a descriptor', clause('(accepts <a> [] int by descriptor)'), /native function/],
      ['too many steps', steps('', ...Array(201).fill('(nothing)')), /at most 200/],
      ...[
        'nothing',
        '()',
        '(3)',
        '((nothing))',
        '(bind)',
        '(bind x 1)',
        '(bind <x>)',
        '(bind <x> ())',
        '(bind <x> 1 + 2)',
        '(bind <x> |text|)',
        '(requires)',
        '(expects 1)',
      ].map((text) => [`the step ${text}`, steps('', text)]),

      ['an unknown routine', steps('', '(nothin)'), /nothing/],
      ['an unknown routine in a BIND', steps('', '(bind <x> (numbr 1))'), /number/],
      ['a ROUTINE as a step', steps('', '(composed)'), /is a routine/],
      ['a ROUTINE as its own step', steps('', '(BLOCK)')],
      ['a mistake in a routine that is left out', steps('', '(missing)'), /1 operand/],
      ['too few operands', steps('', '(number)'), /1 operand/],
      ['too many operands', steps('', '(number 1 + 2)'), /parentheses/],
      ['too few fields', steps('', '(bind <p> (point 1))'), /2 operands/],
      ['a variable that is not bound', steps('', '(number <n>)'), /no variable/],
      ['a variable in its own BIND', steps('', '(bind <n> (number <n>))')],
      ['the name of the result', steps('(returns <n> int)', '(return <n>)')],
      ['a second BIND', steps('', '(bind <n> 1)', '(bind <N> 2)'), /bound once/],
      ['a BIND of a parameter', steps('(accepts <n> int)', '(bind <n> 2)')],
      ['a BIND of no result', steps('', '(bind <n> (nothing))'), /nothing to bind/],
      ['a BIND of an array', steps('', '(bind <n> (listing))'), /array/],
      [
        'one error for a BIND and its uses',
        source('(routine BLOCK (steps', '(bind <n> (nope)) ; error', '(number <n>)))'),
      ],
      ['an error for each step', source('(routine BLOCK (steps', '(nope) ; error', '(number) ; error', '))')],
      [
        'none for a step whose routine has its own',
        source(
          `${external('bad', '(accepts <a> atom <b> nonsense)')} ; error`,
          '(routine BLOCK (accepts <a> atom) (steps (bad <a> 1)))',
        ),
      ],

      ['a fraction for an integer', steps('', '(number 2.5)')],
      ['a constant that does not fit', steps('', '(number (65536 * 65536))')],
      ['text for a number', steps('', '(number |1|)')],
      ['NIL for what is not OPTIONAL', steps('', '(use nil)'), /not optional/],
      ['an expression for an output', steps('', '(written 1)'), /is written/],
      ['an expression for an array', steps('', '(three 1)'), /variable/],
      ['another type for an output', steps('(accepts <n> long)', '(written <n>)'), /long, but n is int/],
      ['other elements', steps('(accepts <x> [] single-float)', '(three <x>)')],
      ['another rank', steps('(accepts <x> [][] double-float)', '(three <x>)')],
      ['another size', steps('(accepts <x> [4] double-float)', '(three <x>)'), /size 4/],
      ['another order', steps('(accepts <a> [][] double-float)', '(matrix <a>)'), /language fortran/],
      ['another struct', steps('(accepts <e> extent)', '(place <e>)'), /extent, but p is point/],
      ['another kind of pointer', steps('(accepts <p> pointer to other)', '(use <p>)'), /to other/],
      ["Fortran's array of strings", steps('(accepts <s> [] asciz)', '(names <s>)'), /array of fortran strings/],
      ['no capacity', steps('(accepts <s> asciz)', '(fill <s>)'), /capacity of 10/],
      ['too little capacity', steps('(accepts <s> asciz capacity 9)', '(fill <s>)'), /capacity of 10/],
      ['a number for a writable string', steps('(accepts <n> int)', '(fill <n>)'), /int, but s is asciz/],
      ['a callback that does not fit', steps('', '(apply |number|)'), /does not fit/],
      ['a ROUTINE as a callback', steps('', '(apply |composed|)'), /made of steps/],

      ...['(use <p>)', '(drop <p>)', '(bind <h> (holder <p>))', '(requires (null <p>))'].map((text) => [
        `${text} after its release`,
        steps('', '(bind <p> (make))', '(drop <p>)', text),
        /released at/,
      ]),
      [
        'a struct that holds a released pointer',
        steps('', '(bind <p> (make))', '(bind <h> (holder <p>))', '(drop <p>)', '(use_held <h>)'),
        /<p> was released/,
      ],
      ['a released result', steps('(returns pointer to thing)', '(bind <p> (make))', '(drop <p>)', '(return <p>)')],
      ['a released output', steps('(accepts <p> pointer to thing by reference read-write)', '(drop <p>)'), /output/],

      ['no RETURN', clause('(steps (nothing))', '(returns int)'), /must be a return/],
      ['a RETURN without RETURNS', steps('', '(return 1)'), /no returns/],
      ['a step after RETURN', steps('(returns int)', '(return 1)', '(nothing)'), /last step/],
      ['a RETURN of another type', steps('(accepts <s> asciz) (returns int)', '(return <s>)'), /the result/],
      ['a RETURN of another size', steps('(accepts <x> [2] int) (returns [3] int)', '(return <x>)')],
      ['a RETURN of a string as text', steps('(accepts <s> asciz) (returns [8] char)', '(return <s>)')],

      ['PURE with a STATEFUL step', clause('(pure)', '(returns int) (steps (count) (return 1))'), /count is stateful/],
      ['PURE with a KEPT step', clause('(pure)', '(accepts <x> [] int) (returns int) (steps (keep <x>) (return 1))')],
      [
        'PURE with a handle',
        clause('(pure)', '(returns pointer to thing) (steps (bind <p> (make)) (return <p>))'),
        /pointer/,
      ],
      ['an ATOM that no step has', source('(routine BLOCK (accepts <a> atom) (steps (nothing))) ; error'), /atom/],

      ['FINITE of text', condition('<s> asciz', '(finite <s>)')],
      ['WHOLE of complex numbers', condition('<z> [] double-complex', '(whole <z>)'), /real/],
      ['INCREASING of a number', condition('<n> int', '(increasing <n>)')],
      ['SYMMETRIC of a list', condition('<x> [] int', '(symmetric <x>)'), /matrix/],
      ['NULL of a number', condition('<n> int', '(null <n>)'), /never null/],
      ['NOT of two', condition('<n> int', '(not (<n> = 1) (<n> = 2))')],
      ['an empty AND', condition('<n> int', '(and)')],
      ['AND between conditions', condition('<n> int', '(<n> and <n>)'), /\(and first second\)/],
      ['NTH from 0', condition('<x> [] int', '((nth <x> 0) = 1)'), /from 1/],
      ['NTH of a float', condition('<x> [] int', '((nth <x> 1.5) = 1)')],
      ['NTH with too many positions', condition('<x> [] int', '((nth <x> 1 1) = 1)')],
      [
        'elements that are not there yet',
        condition('<x> [2] int by reference write-only', '(finite <x>)'),
        /does not send/,
      ],
      ['elements within a STRUCT', source('(struct s <x> [2] int <n> int = (least <x>)) ; error')],
    ],
    { files: { 'parts.rul': PARTS, 'absent.rul': ABSENT } },
  ));
