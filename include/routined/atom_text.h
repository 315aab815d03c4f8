/* Part of rul_rtl.h: reads atoms from source text, and writes them back as such. */

extern double rul__strtod(const char *text, char **end) __asm__("strtod");

static int rul__is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static int rul__ends_token(char c) { return rul__is_space(c) || __builtin_strchr("()[]{}^;|\"", c) != 0; }

static const char *rul__skip_digits(const char *text) {
  while (*text >= '0' && *text <= '9') text++;
  return text;
}

/* What a bare token in upper case stands for. 25. is an integer, and .25 and 5.E10 are floats. */
static enum rul__kind rul__kind_of_token(const char *token) {
  const char *digits = token + (*token == '+' || *token == '-' || *token == '#');
  const char *end = rul__skip_digits(digits);
  int has_digits = end > digits;
  if (*token == '#') return has_digits && !*end ? RUL__INSTANCE : RUL__SYMBOL;
  if (*end == '.') end++;
  if (!*end) return has_digits ? RUL__INTEGER : RUL__SYMBOL;
  has_digits |= rul__skip_digits(end) > end;
  end = rul__skip_digits(end);
  if (*end == 'E') {
    digits = end + 1 + (end[1] == '+' || end[1] == '-');
    end = rul__skip_digits(digits);
    has_digits &= end > digits;
  }
  return has_digits && !*end ? RUL__FLOAT : RUL__SYMBOL;
}

static rul_atom rul__atom_of_token(const char *token) {
  enum rul__kind kind = rul__kind_of_token(token);
  const char *digit = token + (*token < '0');
  long value = 0;
  int overflowed = 0;
  if (kind == RUL__SYMBOL) return rul_string_to_symbol(token);
  for (; kind != RUL__FLOAT && *digit >= '0' && *digit <= '9'; digit++) {
    overflowed |= __builtin_mul_overflow(value, 10L, &value);
    overflowed |= __builtin_add_overflow(value, (long)(*token == '-' ? '0' - *digit : *digit - '0'), &value);
  }
  if (kind != RUL__FLOAT && !overflowed) return rul__intern(kind, &value, sizeof value);
  /* An integer that no long holds becomes the nearest float, and never wraps. */
  return kind == RUL__INSTANCE ? rul_string_to_symbol(token) : rul_double_to_fatom(rul__strtod(token, 0));
}

/* Reads one atom and moves the cursor past it. `token` has room for all of the text. */
static rul_atom rul__read(const char **cursor, char *token) {
  const char *at = *cursor;
  char *end = token, quote;
  while (rul__is_space(*at) || *at == ';') at += *at == ';' ? __builtin_strcspn(at, "\n") : 1;
  if (!*at) return RUL_C_INVALID_ATOM;
  quote = *at == '|' || *at == '"' ? *at++ : '\0';
  if (quote) {
    for (; *at && (*at != quote || *++at == quote); at++) *end++ = *at;
  } else if (rul__ends_token(*at)) {
    *end++ = *at++;
  } else {
    for (; !rul__ends_token(*at); at++) *end++ = (char)(*at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at);
  }
  *end = '\0';
  *cursor = at;
  return quote ? rul_string_to_symbol(token) : rul__atom_of_token(token);
}

RUL__API rul_atom rul_string_to_atom(const char *text) {
  char *token;
  rul_atom atom;
  if (!text) return RUL_C_INVALID_ATOM;
  token = (char *)rul__allocate(__builtin_strlen(text) + 1, 1);
  atom = rul__read(&text, token);
  __builtin_free(token);
  return atom;
}

RUL__API rul_atom rul_string_to_compound(const char *text) {
  unsigned long room, first = 0, count = 0;
  char *token;
  rul_atom *items, compound;
  int wrapped;
  if (!text) return RUL_C_INVALID_ATOM;
  room = __builtin_strlen(text) + 1;
  /* What rul_atom_to_string wrote reads back as the same compound. */
  wrapped = room > 10 && !__builtin_strncmp(text, "(COMPOUND", 9) && rul__ends_token(text[9]) && text[room - 2] == ')';
  token = (char *)rul__allocate(room, 1);
  items = (rul_atom *)rul__allocate(room, sizeof *items);
  while ((items[count] = rul__read(&text, token)) != RUL_C_INVALID_ATOM) count++;
  if (wrapped && count > 2) first = 2, count--;
  compound = rul__intern(RUL__COMPOUND, items + first, (count - first) * sizeof *items);
  __builtin_free(items);
  __builtin_free(token);
  return compound;
}

/* The writers below give the length so far. With no buffer, they only measure. */
static long rul__put(char *buffer, long at, const char *text, long length) {
  if (buffer) __builtin_memcpy(buffer + at, text, (unsigned long)length);
  return at + length;
}

static long rul__put_symbol(char *buffer, long at, const char *text) {
  const char *c;
  int bare = *text && rul__kind_of_token(text) == RUL__SYMBOL;
  for (c = text; *c; c++) bare &= !rul__ends_token(*c) && !(*c >= 'a' && *c <= 'z');
  if (bare && !(*text == '<' && c[-1] == '>')) return rul__put(buffer, at, text, c - text);
  at = rul__put(buffer, at, "|", 1);
  for (c = text; *c; c++) at = *c == '|' ? rul__put(buffer, at, "||", 2) : rul__put(buffer, at, c, 1);
  return rul__put(buffer, at, "|", 1);
}

static long rul__put_float(char *buffer, long at, double value) {
  char text[40];
  int digits = 15, length;
  double read_back;
  do {
    length = __builtin_snprintf(text, sizeof text, "%.*g", digits, value);
    read_back = rul__strtod(text, 0);
  } while ((read_back < value || read_back > value) && ++digits <= 17);
  at = rul__put(buffer, at, text, length);
  return __builtin_strpbrk(text, ".en") ? at : rul__put(buffer, at, ".0", 2);
}

static long rul__put_atom(char *buffer, long at, rul_atom atom) {
  char text[24];
  long index;
  if (rul__is(atom, RUL__SYMBOL)) return rul__put_symbol(buffer, at, (char *)rul__value(atom));
  if (rul__is(atom, RUL__FLOAT)) return rul__put_float(buffer, at, rul_fatom_to_double(atom));
  /* Not the address, which could reach a caller. No text reads back as a pointer either. */
  if (rul__is(atom, RUL__OPAQUE)) return rul__put(buffer, at, "%OPAQUE", 7);
  if (rul__is(atom, RUL__COMPOUND)) {
    at = rul__put(buffer, at, "(COMPOUND", 9);
    for (index = 0; index < rul_routined_compound_length(atom); index++) {
      at = rul__put_atom(buffer, rul__put(buffer, at, " ", 1), rul_routined_compound_item(atom, index));
    }
    return rul__put(buffer, at, ")", 1);
  }
  if (rul__is(atom, RUL__INSTANCE)) at = rul__put(buffer, at, "#", 1);
  return rul__put(buffer, at, text, __builtin_snprintf(text, sizeof text, "%ld", *(long *)rul__value(atom)));
}

/* Ends the buffer where a text of this length will end, or at its start if that cannot be. */
static long rul__fit(char *buffer, long size, long length) {
  if (!buffer || size <= 0) return RUL_C_INVALID_LENGTH;
  buffer[length >= 0 && length < size ? length : 0] = '\0';
  return length < size ? length : RUL_C_INVALID_LENGTH;
}

RUL__API long rul_atom_to_string_length(rul_atom atom) { return atom ? rul__put_atom(0, 0, atom) : RUL_C_INVALID_LENGTH; }

RUL__API long rul_atom_to_string(char *buffer, long size, rul_atom atom) {
  long length = rul__fit(buffer, size, rul_atom_to_string_length(atom));
  return length < 0 ? length : rul__put_atom(buffer, 0, atom);
}

RUL__API long rul_symbol_to_string(char *buffer, long size, rul_atom symbol) {
  long length = rul__fit(buffer, size, rul__is(symbol, RUL__SYMBOL) ? (long)rul__size(symbol) : RUL_C_INVALID_LENGTH);
  return length < 0 ? length : rul__put(buffer, 0, (char *)rul__value(symbol), length);
}
