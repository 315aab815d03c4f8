import { describe } from 'vitest';
import { block, testDiagnostics } from '../declarations/check.js';
import { range } from '../support/load.js';

const each = (count, make) => range(count).map(make).join(' ');
/** Names differ from case to case, since all are loaded together. */
const routine = (clauses) => `(external-routine BLOCK-f (alias labs) ${clauses})`;
const accepts = (parameters, clauses = '') => routine(`(accepts ${parameters}) ${clauses}`);
/** The last form is the faulty one. */
const wrong = (title, forms, ...facts) => [title, block('BLOCK', `${[forms].flat().join('\n')} ; error`), ...facts];
const right = (title, ...forms) => [title, block('BLOCK', ...forms)];
const nest = (depth) => range(depth).map((i) => `(struct s${i} <a> ${i ? `s${i - 1}` : 'int'})`);

const POINT = '(struct point <x> double-float <y> double-float)';
const FUNCTION = '(callback function (accepts double-float) (returns double-float))';
const LIBRARY = '(library |./libdata.so|)';
const FILES = { 'data.c': 'int counter = 1; long labs(long n) { return n; }' };

const UNSUPPORTED = [
  ...['<x> long double', '<x> long-double', '<x> real*16'].map((words) =>
    wrong(words, accepts(words), /^(?![^]*double-float)long double is not supported/),
  ),
  wrong('long double as a result', routine('(returns long double)'), 'long double is not supported'),
  wrong('long double as a field', '(struct s <x> long double)', 'long double is not supported'),
  wrong('a UNION form', '(union u <a> int <b> single-float)', 'union is not supported'),
  wrong('a union as a type', accepts('<u> union'), 'union is not supported'),
  wrong('a union in a struct', '(struct s <u> (union <a> int))', 'union is not supported'),
  ...['int:3', 'int : 3', 'int :3', 'bit-field'].map((words) =>
    wrong(words, `(struct s <a> ${words})`, 'bit-field is not supported'),
  ),
];

const CONSTANTS = [
  wrong('a constant with no value', '(constant n)', 'a value'),
  wrong('a constant with bare arithmetic', '(constant n 2 * 3)', 'parentheses'),
  wrong('a constant of text', '(constant n |a|)', 'expected a number'),
  wrong('a constant that names a parameter', '(constant n <x>)', 'no parameter'),
  wrong('a constant that names itself', '(constant n (n + 1))', 'depends on itself'),
  wrong('constants in a circle', ['(constant a b)', '(constant b a)'], 'depends on itself'),
  wrong('a constant that divides by zero', '(constant n (1 / 0))', 'divides by zero'),
  wrong('a constant that is too large', '(constant n (1e308 * 10))', 'too large'),
  wrong('a constant named like a number', '(constant 0x10 1)', 'cannot name'),
  wrong('a misspelt constant', ['(constant width 3)', accepts('[widht] int')], 'did you mean width'),
  wrong('a float as a size', ['(constant n 1.5)', accepts('[n] int')], 'must be an integer'),
  wrong('a repeated constant', ['(constant n 1)', '(constant N 1)'], 'already defined'),
  wrong('a member named like a constant', ['(constant n 1)', '(enumeration e n 1)'], 'already defined'),
  wrong('a member of two enumerations', ['(enumeration d n 1)', '(enumeration e n 1)'], 'already defined'),
  wrong('no members', '(enumeration e)', 'needs a member'),
  wrong('a member with no value', '(enumeration e a 1 b)', 'has no value'),
  wrong('a member that is a float', '(enumeration e a 1.5)', 'integer'),
  wrong('an enumeration of floats', '(enumeration e double-float a 1)', 'integer type'),
  wrong('a member past its type', '(enumeration e unsigned-byte a 256)', '0 to 255'),
  wrong('a member past INT', '(enumeration e a 0x80000000)', '2147483647'),
];

const ARRAYS = [
  wrong('eight sizes', accepts(`${'[]'.repeat(8)} int`), 'at most 7'),
  wrong('SIZE 0', accepts('<x> [][] int int = (size <x> 0)'), '1 to 2'),
  wrong('SIZE past the last', accepts('<x> [][] int int = (size <x> 3)'), '1 to 2'),
  wrong('EXACTLY nothing', accepts('[exactly] int'), 'size must follow'),
  wrong('BYTES with no size', accepts('bytes'), 'exactly one size'),
  wrong('BYTES with two sizes', accepts('[2][2] bytes'), 'exactly one size'),
  wrong('WRITE-ONLY BYTES of any size', accepts('[] bytes by reference write-only'), 'needs a size'),
  wrong('CHAR in Fortran', '(external-routine BLOCK-f (alias |labs|) (language fortran) (accepts char))', 'asciz'),
  ...['int', '[] asciz', '[] point', '[] bytes', '[4] char'].map((type) =>
    wrong(`${type} by descriptor`, [POINT, accepts(`${type} by descriptor`)], 'array of numbers'),
  ),
  wrong('a field by descriptor', '(struct s <a> [] int by descriptor)', 'only a parameter'),
  wrong('a result by descriptor', routine('(returns [2] int by descriptor)'), 'only a parameter'),
];

const MODIFIERS = [
  wrong('a CHAR fixed to a number', accepts('char = 65'), 'one ascii character'),
  wrong('a CHAR fixed to two', accepts('char = |ab|'), 'one ascii character'),
  wrong('a BOOL fixed to 2', accepts('bool = 2'), 'true or false'),
  wrong('fixed text with no room', accepts('[2] char = |ab|'), 'no room'),
  wrong('a DEFAULT past its type', accepts('byte default 128'), '-128 to 127'),
  wrong('a DEFAULT past an ATOM', accepts('atom default 9223372036854775808'), '9223372036854775807'),
  wrong('a DEFAULT past an ASCID', accepts(`ascid default |${'a'.repeat(65536)}|`), '65535'),
  wrong('a DEFAULT that varies', accepts('<n> int int default <n>'), 'is a constant'),
  wrong('a DEFAULT address', accepts('pointer default 4096'), 'only to 0'),
  wrong('a DEFAULT array', accepts('[2] int default 0'), 'only a scalar'),
  wrong('a DEFAULT output', accepts('int by reference write-only default 1'), 'not an argument'),
  wrong('a fixed DEFAULT', accepts('int = 1 default 1'), 'not an argument'),
  wrong('a DEFAULT result', routine('(returns int default 1)'), 'a result cannot'),
  wrong('a repeated modifier', accepts('int default 1 default 1'), 'twice'),
  wrong('a FILLED input', accepts('[2] int filled 1'), 'is an output'),
  wrong('a FILLED scalar', accepts('int by reference write-only filled 1'), 'only an array'),
  wrong('a field FILLED by a LENGTH', '(struct s <a> [2] int <b> [2] int filled (length <a>))', 'what was sent'),
  wrong('a KEPT value', accepts('int kept'), 'no buffer'),
  wrong('PURE with KEPT', accepts('asciz kept', '(pure) (returns int)'), 'kept'),
  wrong('an unknown VARIABLE', [LIBRARY, accepts('int = (variable |none|)')], 'no variable none'),
  wrong('a function as a VARIABLE', [LIBRARY, accepts('pointer = (variable |labs|)')], 'is a function'),
  wrong('a VARIABLE of another size', [LIBRARY, accepts('long = (variable |counter|)')], '4 bytes'),
  wrong('a string as a VARIABLE', [LIBRARY, accepts('asciz = (variable |counter|)')], 'quoted'),
];

const STRUCTS = [
  wrong('no fields', '(struct s)', 'needs a field'),
  wrong('a repeated field', '(struct s <a> int <A> int)', 'two fields'),
  wrong('a repeated type', [POINT, '(enumeration point a 1)'], 'already defined'),
  wrong('a type named like a word of the language', '(struct int <a> int)', 'word of the language'),
  wrong('a misspelt type', [POINT, accepts('pointt')], 'did you mean point'),
  ...['[]', '[<n>]'].map((size) => wrong(`${size} in place`, `(struct s <n> int <a> ${size} int)`, 'constant sizes')),
  wrong('[0] in place', '(struct s <a> [0] int)', 'at least one'),
  wrong('a size that names no field', '(struct s <a> [<n>] int by reference)', 'no field'),
  wrong('an OPTIONAL field in place', '(struct s <a> int optional)', 'by reference'),
  wrong('fixed fields in a circle', '(struct s <a> int = <b> <b> int = <a>)', 'cycle'),
  ...['s', 's by reference', '[2] s'].map((type) =>
    wrong(`s holds ${type}`, `(struct s <a> ${type})`, 'cannot hold itself'),
  ),
  wrong('structs in a circle', ['(struct a <b> b)', '(struct b <a> a)'], 'cannot hold itself'),
  ...['integer', 'float', 'instance', 'opaque', 'base64'].map((tag) =>
    wrong(`only the field ${tag}`, `(struct s <${tag}> int <hidden> int = 1)`, 'as a tag'),
  ),
  wrong('1,001 fields', `(struct s ${each(1001, () => 'int')})`, '1000 fields'),
  wrong('1,001 fields in all', [`(struct a ${each(999, () => 'int')})`, '(struct b a int)'], '1000 fields'),
  wrong('33 structs deep', nest(33), '32 deep'),
  wrong('a struct of 2 GB', '(struct s <a> [0x80000000] byte)', 'at most 2147483647 bytes'),
  wrong('4,097 bytes by value', ['(struct s <a> [4097] char)', accepts('s')], 'by reference'),
  wrong('4,097 bytes returned', ['(struct s <a> [4097] char)', routine('(returns s)')], 'by reference'),
  wrong('a fixed struct', [POINT, accepts('point = 0')], 'only a scalar'),
  wrong('PURE with a handle in a field', ['(struct s <p> pointer)', accepts('s', '(pure) (returns int)')], 'pointer'),
  wrong('a struct as a number', [POINT, accepts('<p> point double-float = <p>')], 'field <p>'),
  wrong('FIELD of a number', accepts('<n> int int = (field <n> x)'), 'single struct'),
  wrong('FIELD of an array', [POINT, accepts('<p> [] point double-float = (field <p> x)')], 'single struct'),
  wrong('an unknown FIELD', [POINT, accepts('<p> point double-float = (field <p> z)')], 'no field z'),
  wrong('a FIELD that is an array', ['(struct s <a> [2] int)', accepts('<s> s int = (field <s> a)')], 'single number'),
];

const CALLBACKS = [
  wrong('a returned callback', [FUNCTION, routine('(returns function)')], 'never an output'),
  wrong('a written callback', [FUNCTION, accepts('function by reference write-only')], 'never an output'),
  wrong('a callback with a fixed parameter', '(callback f (accepts int = 1))', 'cannot be fixed'),
  wrong('a callback with a condition', '(callback f (accepts <n> int) (requires (<n> > 0)))', 'requires'),
  wrong('a callback fixed to an address', [FUNCTION, accepts('function = 4096')], 'name'),
  wrong('a callback fixed to no routine', [FUNCTION, accepts('function = |sin|')], 'no routine'),
  wrong('a callback fixed to a misfit', [FUNCTION, accepts('function = |BLOCK-f|')], 'does not fit'),
  wrong('a DEFAULT that is a misfit', [FUNCTION, accepts('function default |BLOCK-f|')], 'does not fit'),
];

const SCOPES = [
  [
    'a type of a block that is not used',
    block('BLOCKa', POINT) + block('BLOCK', `${accepts('point')} ; error`),
    'not a type',
  ],
  [
    'what a used block uses',
    block('BLOCKa', '(constant n 1)') +
      block('BLOCKb (uses BLOCKa)') +
      block('BLOCK (uses BLOCKb)', `${accepts('[n] int')} ; error`),
    'found n',
  ],
  [
    'one name from two used blocks',
    `${block('BLOCKa', POINT)}${block('BLOCKb', POINT)}(declaration-block BLOCK (uses BLOCKa BLOCKb)) ; error\n(end-block)`,
    'already defined',
  ],
];

describe('refused', () =>
  testDiagnostics([...UNSUPPORTED, ...CONSTANTS, ...ARRAYS, ...MODIFIERS, ...STRUCTS, ...CALLBACKS, ...SCOPES], {
    files: FILES,
  }));

describe('accepted', () =>
  testDiagnostics([
    right('any order', accepts('[n] s'), '(struct s <e> [n] e)', '(enumeration e a (n + b) b 1)', '(constant n 2)'),
    right(
      'one name for a routine, a type and a constant',
      '(constant BLOCK-f 1)',
      '(struct BLOCK-f int)',
      accepts('[BLOCK-f] BLOCK-f'),
    ),
    right(
      'a constant named like a function',
      '(constant max (n + 1))',
      '(constant n (max 1 2))',
      accepts('[(max * 2)] int'),
    ),
    right('members named like types', '(enumeration e short 1 long 2)', '(enumeration f byte int 1)'),
    right('members at the ends of their type', '(enumeration e byte a -128 b 127)'),
    right('seven sizes', accepts(`<x> ${'[]'.repeat(7)} int int = (size <x> 7)`)),
    right(
      '1,000 fields',
      `(struct a ${each(999, () => 'int')})`,
      '(struct b a)',
      `(struct c ${each(1000, () => 'int')})`,
    ),
    right('32 structs deep', ...nest(32)),
    right('the largest struct', '(struct s <a> [0x7FFFFFFF] byte)'),
    right('a tag beside another field', '(struct s <float> int <other> int)'),
    right('PURE with a hidden pointer', '(struct s <p> pointer = 0 <n> int)', accepts('s', '(pure) (returns int)')),
    right('modifiers in any order', accepts('asciz by reference read-write kept optional default |a| capacity 4')),
    [
      'blocks that use each other',
      block('BLOCKa (uses BLOCKb)', POINT, accepts('s')) + block('BLOCKb (uses BLOCKa)', '(struct s point)'),
    ],
  ]));
