/* Part of rul_rtl.h: makes, interns and frees atoms.
 * It uses the compiler's built-ins and no system header, so that it adds no names to the including file. */

enum rul__kind { RUL__INTEGER, RUL__FLOAT, RUL__SYMBOL, RUL__INSTANCE, RUL__OPAQUE, RUL__COMPOUND };

/* The value's bytes follow this record, and then a NUL. */
struct rul__record {
  struct rul__record *next_in_bucket, *next_in_call;
  unsigned long hash, size;
  enum rul__kind kind;
  int lasting;
};

struct rul__table {
  struct rul__record **buckets, *made_in_call;
  unsigned long bucket_count, atom_count;
  long last_generated;
};

/* Libraries that link to each other share it. If either struct changes, so must the number in its name. */
extern RUL__API struct rul__table rul__table_1;
RUL__API struct rul__table rul__table_1;

static void *rul__allocate(unsigned long count, unsigned long size) {
  void *memory = __builtin_calloc(count, size);
  if (!memory) __builtin_abort(); /* The call is reported as a crash, where a null atom could pass for an answer. */
  return memory;
}

static void *rul__value(rul_atom atom) { return (struct rul__record *)atom + 1; }

static unsigned long rul__size(rul_atom atom) { return ((struct rul__record *)atom)->size; }

static rul_boolean rul__is(rul_atom atom, enum rul__kind kind) {
  return atom && ((struct rul__record *)atom)->kind == kind;
}

static struct rul__record **rul__bucket(unsigned long hash) {
  return &rul__table_1.buckets[(hash ^ hash >> 32) & (rul__table_1.bucket_count - 1)];
}

static void rul__link(struct rul__record *record) {
  record->next_in_bucket = *rul__bucket(record->hash);
  *rul__bucket(record->hash) = record;
}

static void rul__grow(void) {
  struct rul__record **old = rul__table_1.buckets, *record;
  unsigned long left = rul__table_1.bucket_count;
  rul__table_1.bucket_count = left ? 2 * left : 64;
  rul__table_1.buckets = (struct rul__record **)rul__allocate(rul__table_1.bucket_count, sizeof *old);
  while (left--) {
    while ((record = old[left]) != 0) {
      old[left] = record->next_in_bucket;
      rul__link(record);
    }
  }
  __builtin_free(old);
}

static rul_atom rul__intern(enum rul__kind kind, const void *value, unsigned long size) {
  struct rul__record *record;
  unsigned long at, hash = 0xcbf29ce484222325UL + (unsigned long)kind; /* FNV-1a */
  for (at = 0; at < size; at++) hash = (hash ^ ((const unsigned char *)value)[at]) * 0x100000001b3UL;
  if (rul__table_1.atom_count >= rul__table_1.bucket_count) rul__grow();
  for (record = *rul__bucket(hash); record; record = record->next_in_bucket) {
    if (record->kind == kind && record->size == size && !__builtin_memcmp(rul__value(record), value, size)) return record;
  }
  record = (struct rul__record *)rul__allocate(1, sizeof *record + size + 1);
  record->hash = hash;
  record->size = size;
  record->kind = kind;
  __builtin_memcpy(rul__value(record), value, size);
  rul__link(record);
  record->next_in_call = rul__table_1.made_in_call;
  rul__table_1.made_in_call = record;
  rul__table_1.atom_count++;
  return record;
}

RUL__API void rul_routined_end_call(void) {
  struct rul__record *record, **link;
  while ((record = rul__table_1.made_in_call) != 0) {
    rul__table_1.made_in_call = record->next_in_call;
    if (record->lasting) continue;
    link = rul__bucket(record->hash);
    while (*link != record) link = &(*link)->next_in_bucket;
    *link = record->next_in_bucket;
    rul__table_1.atom_count--;
    __builtin_free(record);
  }
}

RUL__API rul_boolean rul_atom_is_iatom(rul_atom atom) { return rul__is(atom, RUL__INTEGER); }
RUL__API rul_boolean rul_atom_is_fatom(rul_atom atom) { return rul__is(atom, RUL__FLOAT); }
RUL__API rul_boolean rul_atom_is_symbol(rul_atom atom) { return rul__is(atom, RUL__SYMBOL); }
RUL__API rul_boolean rul_atom_is_instance_id(rul_atom atom) { return rul__is(atom, RUL__INSTANCE); }
RUL__API rul_boolean rul_atom_is_oatom(rul_atom atom) { return rul__is(atom, RUL__OPAQUE); }
RUL__API rul_boolean rul_atom_is_compound(rul_atom atom) { return rul__is(atom, RUL__COMPOUND); }

RUL__API long rul_iatom_to_integer(rul_atom atom) { return rul__is(atom, RUL__INTEGER) ? *(long *)rul__value(atom) : 0; }
RUL__API double rul_fatom_to_double(rul_atom atom) { return rul__is(atom, RUL__FLOAT) ? *(double *)rul__value(atom) : 0; }
RUL__API float rul_fatom_to_float(rul_atom atom) { return (float)rul_fatom_to_double(atom); }
RUL__API void *rul_oatom_to_ptr(rul_atom atom) { return rul__is(atom, RUL__OPAQUE) ? *(void **)rul__value(atom) : 0; }

RUL__API rul_atom rul_integer_to_iatom(long value) { return rul__intern(RUL__INTEGER, &value, sizeof value); }
RUL__API rul_atom rul_double_to_fatom(double value) { return rul__intern(RUL__FLOAT, &value, sizeof value); }
RUL__API rul_atom rul_float_to_fatom(float value) { return rul_double_to_fatom((double)value); }
RUL__API rul_atom rul_ptr_to_oatom(void *value) { return rul__intern(RUL__OPAQUE, &value, sizeof value); }

/* A caller's symbols end with the call, or callers could fill the worker's memory. */
RUL__API rul_atom rul_routined_lend_symbol(const char *text) { return rul__intern(RUL__SYMBOL, text, __builtin_strlen(text)); }

RUL__API rul_atom rul_string_to_symbol(const char *text) {
  rul_atom symbol = text ? rul_routined_lend_symbol(text) : RUL_C_INVALID_ATOM;
  if (symbol) ((struct rul__record *)symbol)->lasting = 1;
  return symbol;
}

RUL__API long rul_routined_compound_length(rul_atom atom) {
  return rul__is(atom, RUL__COMPOUND) ? (long)(rul__size(atom) / sizeof atom) : RUL_C_INVALID_LENGTH;
}

RUL__API rul_atom rul_routined_compound_item(rul_atom compound, long index) { return ((rul_atom *)rul__value(compound))[index]; }

RUL__API rul_atom rul_genint(void) { return rul_integer_to_iatom(++rul__table_1.last_generated); }

RUL__API rul_atom rul_gensymp(const char *prefix) {
  const char *start = prefix ? prefix : "G:";
  unsigned long size = __builtin_strlen(start) + 24;
  char *name = (char *)rul__allocate(size, 1);
  rul_atom symbol;
  __builtin_snprintf(name, size, "%s%ld", start, ++rul__table_1.last_generated);
  symbol = rul_string_to_symbol(name);
  __builtin_free(name);
  return symbol;
}

RUL__API rul_atom rul_gensym(void) { return rul_gensymp("G:"); }
