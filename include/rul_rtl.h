/* RuleWorks' atom functions, for routines that routined serves. MIT licence.
 *
 *     cc -shared -fPIC mine.c $(routined cflags) -o libmine.so
 *
 * Including this file is all that it takes: there is nothing to link. Any number of a library's files,
 * in C or C++, may include it, and they share one set of atoms. It is not for use from several threads.
 *
 * Equal atoms are the same pointer. An atom lives until the call returns, except that a symbol which the
 * routine made itself lives for ever. */
#ifndef ROUTINED_RUL_RTL_H
#define ROUTINED_RUL_RTL_H

typedef void *rul_atom;
typedef long rul_boolean;

#define RUL_C_MAX_SYMBOL_SIZE 256
#define RUL_C_INVALID_ATOM ((rul_atom)0)
#define RUL_C_INVALID_LENGTH (-1)

/* Weak, so that the linker keeps one copy. Exported, because the worker calls them too. */
#define RUL__API __attribute__((weak, visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

RUL__API rul_boolean rul_atom_is_iatom(rul_atom atom);
RUL__API rul_boolean rul_atom_is_fatom(rul_atom atom);
RUL__API rul_boolean rul_atom_is_symbol(rul_atom atom);
RUL__API rul_boolean rul_atom_is_instance_id(rul_atom atom);
RUL__API rul_boolean rul_atom_is_oatom(rul_atom atom);
RUL__API rul_boolean rul_atom_is_compound(rul_atom atom);

/* Each gives zero for an atom of another type. */
RUL__API long rul_iatom_to_integer(rul_atom atom);
RUL__API double rul_fatom_to_double(rul_atom atom);
RUL__API float rul_fatom_to_float(rul_atom atom);
RUL__API void *rul_oatom_to_ptr(rul_atom atom);

RUL__API rul_atom rul_integer_to_iatom(long value);
RUL__API rul_atom rul_double_to_fatom(double value);
RUL__API rul_atom rul_float_to_fatom(float value);
RUL__API rul_atom rul_ptr_to_oatom(void *value);

/* The text as it is. */
RUL__API rul_atom rul_string_to_symbol(const char *text);
/* The first token, read as source: abc is ABC, |abc| is abc, #3 is an instance id. Invalid if there is none. */
RUL__API rul_atom rul_string_to_atom(const char *text);
/* All the tokens. */
RUL__API rul_atom rul_string_to_compound(const char *text);

/* These give the length, or RUL_C_INVALID_LENGTH and an empty buffer if the text and its NUL do not fit.
 * The first takes only a symbol, and gives its bare text. The second gives any atom as source: |a b|. */
RUL__API long rul_symbol_to_string(char *buffer, long size, rul_atom symbol);
RUL__API long rul_atom_to_string(char *buffer, long size, rul_atom atom);
RUL__API long rul_atom_to_string_length(rul_atom atom);

/* One counter serves all three: G:1, then foo2, then 3. */
RUL__API rul_atom rul_gensym(void);
RUL__API rul_atom rul_gensymp(const char *prefix);
RUL__API rul_atom rul_genint(void);

/* For the worker alone. Libraries that were built long ago keep these, so they never change. */
RUL__API rul_atom rul_routined_lend_symbol(const char *text);
RUL__API long rul_routined_compound_length(rul_atom atom);
RUL__API rul_atom rul_routined_compound_item(rul_atom compound, long index);
RUL__API void rul_routined_end_call(void);

#include "routined/atom_table.h"
#include "routined/atom_text.h"

#ifdef __cplusplus
}
#endif

#endif
