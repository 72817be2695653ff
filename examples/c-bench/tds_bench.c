/* See tds_bench.h. The file has four parts: writing, events, requests, and reading JSON.
 *
 * A line is read byte by byte, and only the values of known keys are kept. So a line of the protocol's full
 * 64 KiB needs no buffer of that size. Nothing is applied before the whole line has proved to be valid JSON.
 */
#include "tds_bench.h"

#include <string.h>

#define MOST_LINE_BYTES 65536UL
#define MOST_DEPTH 64
#define ROOM_FOR_ID_AND_OP 64 /* they may come last in a line, and the reply needs them */
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#if TDS_BENCH_ARGUMENT_BYTES < 256
#error "TDS_BENCH_ARGUMENT_BYTES must be at least 256, or a telegram may not fit"
#endif

typedef struct tds_bench_line json_line;
typedef struct tds_bench_field json_field;

enum key {
    KEY_ID, KEY_OP, KEY_PROTOCOL, KEY_MS, KEY_ON, KEY_PRESENT, KEY_OCCUPIED, KEY_POWER_OK,
    KEY_POINT, KEY_SECTION, KEY_ELEMENT, KEY_DIRECTION, KEY_COMMAND, KEY_HEX, KEY_OK, KEY_EVENT
};
static const char *const KEYS[] = {
    "id", "op", "protocol", "ms", "on", "present", "occupied", "power_ok",
    "point", "section", "element", "direction", "command", "hex", "ok", "event"
};

enum op {
    OP_HELLO, OP_STATE, OP_RESET, OP_POWER, OP_FALLBACK, OP_WHEEL, OP_TRACK_CIRCUIT, OP_FAILURE,
    OP_SWEEP_SUCCESSFUL, OP_MAINTAINER, OP_INTERNAL, OP_ADVANCE, OP_SCI_OPEN, OP_SCI_CLOSE, OP_SCI_SEND
};
static const char *const OPS[] = {
    "hello", "state", "reset", "power", "fallback", "wheel", "track_circuit", "failure",
    "sweep_successful", "maintainer", "internal", "advance", "sci_open", "sci_close", "sci_send"
};

enum kind { KIND_ABSENT, KIND_STRING, KIND_NUMBER, KIND_TRUE, KIND_FALSE, KIND_OTHER };

/* In the order of the enumerations in the header. */
static const char *const ERRORS[] = {"", "invalid", "unsupported", "unavailable"};
static const char *const STATES[] = {
    "NO_OPERATING_VOLTAGE", "BOOTING", "INITIALISING", "OPERATIONAL", "FALLBACK_MODE"
};
static const char *const COMMANDS[] = {"FC-U", "FC-C", "DRFC", "visual-sweep"};
static const char *const DIRECTIONS[] = {"reference", "against", "none", "undefined"};
static const char *const OCCUPANCIES[] = {
    "vacant", "occupied", "disturbed",
    "waiting_for_sweeping_train", "waiting_for_acknowledgement", "sweeping_train_detected"
};
static const char *const PASSINGS[] = {"not_passed", "passed", "disturbed"};
static const char *const REASONS[] = {"operational", "technical"};

/* A code out of range is passed on as a word that the suite does not know, so that it cannot pass. */
#define WORD(words, index) ((size_t)(index) < COUNT(words) ? (words)[index] : "out_of_range")

static int index_of(const char *word, const char *const *words, size_t count)
{
    for (size_t index = 0; word && index < count; index++)
        if (strcmp(word, words[index]) == 0) return (int)index;
    return -1;
}

static int hex_digit(int character)
{
    if (character >= '0' && character <= '9') return character - '0';
    if (character >= 'a' && character <= 'f') return character - 'a' + 10;
    if (character >= 'A' && character <= 'F') return character - 'A' + 10;
    return -1;
}

/* ---- Writing ---- */

static void put_char(tds_bench *bench, char character)
{
    bench->output[bench->output_length++] = character;
    if (character == '\n' || bench->output_length == sizeof bench->output) {
        bench->functions->write(bench->user, bench->output, bench->output_length);
        bench->output_length = 0;
    }
}

static void put(tds_bench *bench, const char *text)
{
    while (*text) put_char(bench, *text++);
}

static void put_hex(tds_bench *bench, uint8_t byte)
{
    put_char(bench, "0123456789abcdef"[byte >> 4]);
    put_char(bench, "0123456789abcdef"[byte & 15]);
}

static void put_number(tds_bench *bench, uint64_t number)
{
    char digits[20];
    size_t count = 0;
    do {
        digits[count++] = (char)('0' + number % 10);
        number /= 10;
    } while (number);
    while (count) put_char(bench, digits[--count]);
}

/* Writes `before` as it is, then `text` as a JSON string. */
static void put_string(tds_bench *bench, const char *before, const char *text)
{
    put(bench, before);
    put_char(bench, '"');
    for (; *text; text++) {
        if ((uint8_t)*text < 0x20) {
            put(bench, "\\u00");
            put_hex(bench, (uint8_t)*text);
        } else {
            if (*text == '"' || *text == '\\') put_char(bench, '\\');
            put_char(bench, *text);
        }
    }
    put_char(bench, '"');
}

/* ---- Events ---- */

static bool begin_event(tds_bench *bench, const char *event, bool is_offered)
{
    if (is_offered) {
        bench->event_since_reply = true;
        put_string(bench, "{\"event\":", event);
    }
    return is_offered;
}

static bool begin_maintainer_event(tds_bench *bench, const char *element, const char *message)
{
    if (!begin_event(bench, "maintainer", bench->functions->maintainer_events)) return false;
    put_string(bench, ",\"element\":", element);
    put_string(bench, ",\"message\":", message);
    return true;
}

void tds_bench_sci(tds_bench *bench, const uint8_t *telegram, size_t length)
{
    if (!begin_event(bench, "sci", bench->functions->sci_open != NULL)) return;
    put(bench, ",\"hex\":\"");
    for (size_t index = 0; index < length; index++) put_hex(bench, telegram[index]);
    put(bench, "\"}\n");
}

void tds_bench_sci_closed(tds_bench *bench)
{
    if (begin_event(bench, "sci_closed", bench->functions->sci_open != NULL)) put(bench, "}\n");
}

void tds_bench_rejected(tds_bench *bench, const char *element, tds_bench_reason reason)
{
    if (!begin_maintainer_event(bench, element, "rejected")) return;
    put_string(bench, ",\"reason\":", WORD(REASONS, reason - 1));
    put(bench, "}\n");
}

void tds_bench_tvps_status(tds_bench *bench, const char *element, tds_bench_occupancy occupancy, bool able)
{
    if (!begin_maintainer_event(bench, element, "tvps_status")) return;
    put_string(bench, ",\"occupancy\":", WORD(OCCUPANCIES, occupancy - 1));
    put(bench, able ? ",\"able\":true}\n" : ",\"able\":false}\n");
}

void tds_bench_tdp_status(tds_bench *bench, const char *element, tds_bench_passing passing,
                          tds_bench_direction direction)
{
    if (!begin_maintainer_event(bench, element, "tdp_status")) return;
    put_string(bench, ",\"passing\":", WORD(PASSINGS, passing - 1));
    put_string(bench, ",\"direction\":", WORD(DIRECTIONS, direction - 1));
    put(bench, "}\n");
}

/* ---- Requests ---- */

/* The text of a string or a number, or NULL if the key has no such value. */
static char *text_of(json_line *line, enum key key, enum kind kind)
{
    const json_field *field = &line->fields[key];
    return field->kind == kind && !field->unusable ? line->text + field->start : NULL;
}

static bool has(const json_line *line, enum key key)
{
    return line->fields[key].kind != KIND_ABSENT;
}

static bool read_flag(const json_line *line, enum key key, bool *flag)
{
    *flag = line->fields[key].kind == KIND_TRUE;
    return *flag || line->fields[key].kind == KIND_FALSE;
}

static bool read_change(const json_line *line, enum key key, tds_bench_change *change)
{
    bool flag;
    const bool is_flag = read_flag(line, key, &flag);
    *change = !is_flag ? TDS_BENCH_UNCHANGED : flag ? TDS_BENCH_TRUE : TDS_BENCH_FALSE;
    return is_flag || !has(line, key);
}

/* A whole number from 0 to 2^32 - 1. */
static bool read_whole(json_line *line, enum key key, uint64_t *number)
{
    const char *digit = text_of(line, key, KIND_NUMBER);
    for (*number = 0; digit && *digit; digit++) {
        if (*digit < '0' || *digit > '9') return false;
        *number = *number * 10 + (uint64_t)(*digit - '0');
        if (*number > UINT32_MAX) return false;
    }
    return digit != NULL;
}

/* Decodes in place: the bytes take half the room of their digits. */
static const uint8_t *read_telegram(json_line *line, size_t *length)
{
    uint8_t *bytes = (uint8_t *)text_of(line, KEY_HEX, KIND_STRING);
    for (*length = 0; bytes && bytes[2 * *length]; ++*length) {
        const int high = hex_digit(bytes[2 * *length]), low = hex_digit(bytes[2 * *length + 1]);
        if (high < 0 || low < 0) return NULL;
        bytes[*length] = (uint8_t)(high * 16 + low);
    }
    return bytes;
}

static bool offers(const tds_bench_functions *tds, int op)
{
    switch (op) {
    case OP_HELLO: return true;
    case OP_STATE: return tds->state != NULL;
    case OP_RESET: return tds->reset != NULL;
    case OP_POWER: return tds->power != NULL;
    case OP_FALLBACK: return tds->fallback != NULL;
    case OP_WHEEL: return tds->wheel != NULL;
    case OP_TRACK_CIRCUIT: return tds->track_circuit != NULL;
    case OP_FAILURE: return tds->failure != NULL;
    case OP_SWEEP_SUCCESSFUL: return tds->sweep_successful != NULL;
    case OP_MAINTAINER: return tds->maintainer != NULL;
    case OP_INTERNAL: return tds->internal != NULL;
    case OP_ADVANCE: return tds->set_time != NULL;
    case OP_SCI_OPEN: return tds->sci_open != NULL;
    case OP_SCI_CLOSE: return tds->sci_close != NULL;
    case OP_SCI_SEND: return tds->sci_send != NULL;
    default: return false;
    }
}

/* Runs time forward, and stops at the first instant with an event. */
static void advance(tds_bench *bench, uint64_t ms)
{
    const tds_bench_functions *tds = bench->functions;
    const uint64_t end = bench->now_ms + ms;
    tds->set_time(bench->user, bench->now_ms); /* the last stimulus may have started a timer of 0 ms */
    while (bench->now_ms < end && !bench->event_since_reply) {
        const uint64_t due = tds->next_deadline ? tds->next_deadline(bench->user) : 0;
        bench->now_ms = due <= bench->now_ms ? bench->now_ms + 1 : due < end ? due : end;
        tds->set_time(bench->user, bench->now_ms);
    }
}

static tds_bench_result invalid(const char **detail, const char *text)
{
    *detail = text;
    return TDS_BENCH_INVALID;
}

/* Checks the arguments of an operation that is offered, and calls its function. */
static tds_bench_result apply(tds_bench *bench, int op, const char **detail)
{
    const tds_bench_functions *tds = bench->functions;
    json_line *line = &bench->line;
    const char *name = text_of(line, op == OP_WHEEL ? KEY_POINT : op == OP_FAILURE ? KEY_ELEMENT : KEY_SECTION,
                               KIND_STRING);
    const int direction = index_of(text_of(line, KEY_DIRECTION, KIND_STRING), DIRECTIONS, COUNT(DIRECTIONS));
    const int command = index_of(text_of(line, KEY_COMMAND, KIND_STRING), COMMANDS, COUNT(COMMANDS));
    tds_bench_change occupied, power_ok;
    const uint8_t *telegram;
    uint64_t number;
    size_t length;
    bool flag;

    switch (op) {
    case OP_HELLO:
        if (!read_whole(line, KEY_PROTOCOL, &number) || number != 1)
            return invalid(detail, "this bench speaks protocol 1");
        return TDS_BENCH_OK;
    case OP_RESET: return tds->reset(bench->user);
    case OP_POWER:
        if (!read_flag(line, KEY_ON, &flag)) return invalid(detail, "on must be true or false");
        return tds->power(bench->user, flag);
    case OP_FALLBACK: return tds->fallback(bench->user);
    case OP_WHEEL:
        if (!name || direction < 0) return invalid(detail, "needs a point and a known direction");
        return tds->wheel(bench->user, name, (tds_bench_direction)(direction + 1));
    case OP_TRACK_CIRCUIT:
        if (!name || !read_change(line, KEY_OCCUPIED, &occupied) || !read_change(line, KEY_POWER_OK, &power_ok)
            || !(has(line, KEY_OCCUPIED) || has(line, KEY_POWER_OK)))
            return invalid(detail, "needs a section, and occupied or power_ok as true or false");
        return tds->track_circuit(bench->user, name, occupied, power_ok);
    case OP_FAILURE:
        if (!name || !read_flag(line, KEY_PRESENT, &flag))
            return invalid(detail, "needs an element, and present as true or false");
        return tds->failure(bench->user, name, flag);
    case OP_SWEEP_SUCCESSFUL:
        if (!name) return invalid(detail, "needs a section");
        return tds->sweep_successful(bench->user, name);
    case OP_MAINTAINER:
        if (!name || command < 0) return invalid(detail, "needs a section and a known command");
        return tds->maintainer(bench->user, name, (tds_bench_command)command);
    case OP_INTERNAL:
        if (!name || command != TDS_BENCH_FC_U) return invalid(detail, "needs a section and the command FC-U");
        return tds->internal(bench->user, name, TDS_BENCH_FC_U);
    case OP_ADVANCE:
        if (!read_whole(line, KEY_MS, &number)) return invalid(detail, "ms must be a whole number below 2^32");
        advance(bench, number);
        return TDS_BENCH_OK;
    case OP_SCI_OPEN: return tds->sci_open(bench->user);
    case OP_SCI_CLOSE: return tds->sci_close(bench->user);
    case OP_SCI_SEND:
        telegram = read_telegram(line, &length);
        if (!telegram) return invalid(detail, "hex must be pairs of digits, within TDS_BENCH_ARGUMENT_BYTES");
        return tds->sci_send(bench->user, telegram, length);
    default: return TDS_BENCH_OK;
    }
}

static void begin_reply(tds_bench *bench, tds_bench_result result, const char *detail)
{
    const char *word = text_of(&bench->line, KEY_ID, KIND_STRING);
    const char *number = text_of(&bench->line, KEY_ID, KIND_NUMBER);
    put(bench, "{\"id\":");
    if (word) put_string(bench, "", word);
    else put(bench, number ? number : "null");
    if (result == TDS_BENCH_OK) put(bench, ",\"ok\":true");
    else put_string(bench, ",\"ok\":false,\"error\":", WORD(ERRORS, result));
    if (result == TDS_BENCH_INVALID) put_string(bench, ",\"detail\":", detail);
}

static void end_reply(tds_bench *bench)
{
    if (bench->functions->set_time) {
        put(bench, ",\"now_ms\":");
        put_number(bench, bench->now_ms);
    }
    bench->event_since_reply = false;
    put(bench, "}\n");
}

static void put_hello(tds_bench *bench)
{
    const tds_bench_functions *tds = bench->functions;
    put_string(bench, ",\"protocol\":1,\"clock\":", tds->set_time ? "virtual" : "real");
    if (tds->implementation) put_string(bench, ",\"implementation\":", tds->implementation);
    for (int op = 0; op < (int)COUNT(OPS); op++)
        if (offers(tds, op)) put_string(bench, op == OP_HELLO ? ",\"ops\":[" : ",", OPS[op]);
    put(bench, "],\"events\":[");
    if (tds->sci_open) put(bench, "\"sci\",\"sci_closed\"");
    if (tds->maintainer_events) put_string(bench, tds->sci_open ? "," : "", "maintainer");
    put(bench, "]");
}

static void put_affected(tds_bench *bench)
{
    const char *element = text_of(&bench->line, KEY_ELEMENT, KIND_STRING), *other;
    put(bench, ",\"affected\":[");
    for (size_t index = 0; (other = bench->functions->affected(bench->user, element, index)) != NULL; index++)
        put_string(bench, index ? "," : "", other);
    put(bench, "]");
}

static void answer(tds_bench *bench)
{
    const tds_bench_functions *tds = bench->functions;
    const char *name = text_of(&bench->line, KEY_OP, KIND_STRING);
    const int op = index_of(name, OPS, COUNT(OPS));
    const char *detail = "the TDS has no such point or element";
    tds_bench_result result = TDS_BENCH_UNSUPPORTED;
    tds_bench_state state = TDS_BENCH_BOOTING;

    if (!name) result = invalid(&detail, "op must be a string");
    else if (offers(tds, op)) result = apply(bench, op, &detail);
    /* Asked before the reply begins, because the function may raise events. */
    if (result == TDS_BENCH_OK && op == OP_STATE) state = tds->state(bench->user);

    begin_reply(bench, result, detail);
    if (result == TDS_BENCH_OK) {
        if (op == OP_HELLO) put_hello(bench);
        if (op == OP_STATE) put_string(bench, ",\"state\":", WORD(STATES, state));
        if (op == OP_FAILURE && tds->affected) put_affected(bench);
    }
    end_reply(bench);
}

/* ---- Reading JSON ---- */

enum state {
    AT_START, AT_FIRST_KEY, AT_KEY, AT_COLON, AT_FIRST_VALUE, AT_VALUE, AFTER_VALUE, AT_END,
    IN_STRING, IN_ESCAPE, IN_CODE_POINT, IN_LITERAL,
    AFTER_MINUS, AFTER_ZERO, IN_WHOLE, AFTER_POINT, IN_FRACTION, AFTER_E, AFTER_E_SIGN, IN_EXPONENT,
    BROKEN
};

/* Adds a byte to the present key, or to the present value if its key is known. */
static void keep(json_line *line, uint32_t byte)
{
    if (line->in_key) {
        /* The buffer holds more than the longest known key, so a key that is cut short matches none. */
        if (line->key_length < sizeof line->key - 1) line->key[line->key_length++] = byte ? (char)byte : '?';
    } else if (line->field) {
        const bool is_argument = line->field > &line->fields[KEY_OP];
        const size_t room = sizeof line->text - (is_argument ? ROOM_FOR_ID_AND_OP : 0);
        if (byte == 0 || line->text_length + 1 >= room) line->field->unusable = true;
        else line->text[line->text_length++] = (char)byte;
    }
}

/* Half of a surrogate pair is no character. It is kept as 0, which makes the value unusable. */
static void drop_surrogate(json_line *line)
{
    if (line->high_surrogate) keep(line, 0);
    line->high_surrogate = 0;
}

static void keep_code_point(json_line *line, uint32_t code)
{
    if (code >= 0xDC00 && code <= 0xDFFF) {
        const uint32_t high = line->high_surrogate;
        code = high ? UINT32_C(0x10000) + ((high & 0x3FF) << 10) + (code & 0x3FF) : 0;
        line->high_surrogate = 0;
    }
    drop_surrogate(line);
    if (code >= 0xD800 && code <= 0xDBFF) {
        line->high_surrogate = code;
    } else if (code < 0x80) {
        keep(line, code);
    } else {
        static const uint8_t FIRST_BYTE[] = {0, 0xC0, 0xE0, 0xF0};
        int following = code < 0x800 ? 1 : code < 0x10000UL ? 2 : 3;
        keep(line, FIRST_BYTE[following] | code >> (6 * following));
        while (following--) keep(line, 0x80 | (code >> (6 * following) & 0x3F));
    }
}

static enum state end_value(json_line *line, enum kind kind)
{
    json_field *field = line->field;
    if (field) {
        field->kind = (uint8_t)kind;
        if (line->text_length == sizeof line->text) field->unusable = true;
        if (field->unusable) line->text_length = field->start;
        else line->text[line->text_length++] = '\0';
    }
    line->field = NULL;
    return AFTER_VALUE;
}

static enum state end_key(json_line *line)
{
    int key;
    line->key[line->key_length] = '\0';
    line->in_key = false;
    key = line->depth == 1 ? index_of(line->key, KEYS, COUNT(KEYS)) : -1;
    if (key >= 0) {
        line->field = &line->fields[key];
        *line->field = (json_field){KIND_ABSENT, false, line->text_length};
    }
    return AT_COLON;
}

static enum state open_bracket(json_line *line, bool is_object)
{
    if (line->depth == MOST_DEPTH) return BROKEN;
    end_value(line, KIND_OTHER);
    line->depth++;
    line->is_object = line->is_object << 1 | is_object;
    return is_object ? AT_FIRST_KEY : AT_FIRST_VALUE;
}

static enum state close_bracket(json_line *line, uint8_t byte)
{
    if (byte != ((line->is_object & 1) ? '}' : ']')) return BROKEN;
    line->is_object >>= 1;
    return --line->depth ? AFTER_VALUE : AT_END;
}

static enum state begin_key(json_line *line, uint8_t byte)
{
    line->in_key = true;
    line->key_length = 0;
    return byte == '"' ? IN_STRING : BROKEN;
}

static enum state begin_value(json_line *line, uint8_t byte)
{
    if (byte == '{' || byte == '[') return open_bracket(line, byte == '{');
    if (byte == '"') return IN_STRING;
    if (byte == 't' || byte == 'f' || byte == 'n') {
        line->literal = byte == 't' ? "rue" : byte == 'f' ? "alse" : "ull";
        end_value(line, byte == 't' ? KIND_TRUE : byte == 'f' ? KIND_FALSE : KIND_OTHER);
        return IN_LITERAL;
    }
    keep(line, byte);
    if (byte == '-') return AFTER_MINUS;
    return byte == '0' ? AFTER_ZERO : byte >= '1' && byte <= '9' ? IN_WHOLE : BROKEN;
}

static enum state between_values(json_line *line, enum state state, uint8_t byte)
{
    if (byte == ' ' || byte == '\t' || byte == '\r') return state;
    switch (state) {
    case AT_START:
        /* A serial line that is switched on often yields a NUL, and some programs begin with a BOM. */
        if (byte == 0 || byte == 0xEF || byte == 0xBB || byte == 0xBF) return AT_START;
        return byte == '{' ? open_bracket(line, true) : BROKEN;
    case AT_FIRST_KEY: return byte == '}' ? close_bracket(line, byte) : begin_key(line, byte);
    case AT_KEY: return begin_key(line, byte);
    case AT_COLON: return byte == ':' ? AT_VALUE : BROKEN;
    case AT_FIRST_VALUE: return byte == ']' ? close_bracket(line, byte) : begin_value(line, byte);
    case AT_VALUE: return begin_value(line, byte);
    case AFTER_VALUE:
        if (byte != ',') return close_bracket(line, byte);
        return (line->is_object & 1) ? AT_KEY : AT_VALUE;
    default: return BROKEN;
    }
}

static enum state in_string(json_line *line, enum state state, uint8_t byte)
{
    static const char ESCAPES[] = "\"\\/bfnrt", MEANINGS[] = "\"\\/\b\f\n\r\t";
    if (byte < 0x20) return BROKEN;
    if (state == IN_CODE_POINT) {
        if (hex_digit(byte) < 0) return BROKEN;
        line->code_point = line->code_point * 16 + (uint32_t)hex_digit(byte);
        if (++line->digits < 4) return IN_CODE_POINT;
        keep_code_point(line, line->code_point);
        return IN_STRING;
    }
    if (state == IN_STRING && byte == '\\') return IN_ESCAPE;
    if (state == IN_ESCAPE && byte == 'u') {
        line->code_point = line->digits = 0;
        return IN_CODE_POINT;
    }
    drop_surrogate(line);
    if (state == IN_ESCAPE) {
        const char *escape = strchr(ESCAPES, byte);
        if (!escape) return BROKEN;
        byte = (uint8_t)MEANINGS[escape - ESCAPES];
    } else if (byte == '"') {
        return line->in_key ? end_key(line) : end_value(line, KIND_STRING);
    }
    keep(line, byte);
    return IN_STRING;
}

static enum state in_number(json_line *line, enum state state, uint8_t byte)
{
    const bool may_end =
        state == AFTER_ZERO || state == IN_WHOLE || state == IN_FRACTION || state == IN_EXPONENT;
    enum state next;
    if (byte >= '0' && byte <= '9') {
        if (state == AFTER_ZERO) return BROKEN;
        if (state == AFTER_MINUS && byte == '0') next = AFTER_ZERO;
        else next = state <= IN_WHOLE ? IN_WHOLE : state <= IN_FRACTION ? IN_FRACTION : IN_EXPONENT;
    } else if (byte == '.' && may_end && state <= IN_WHOLE) {
        next = AFTER_POINT;
    } else if ((byte == 'e' || byte == 'E') && may_end && state <= IN_FRACTION) {
        next = AFTER_E;
    } else if ((byte == '+' || byte == '-') && state == AFTER_E) {
        next = AFTER_E_SIGN;
    } else {
        return may_end ? between_values(line, end_value(line, KIND_NUMBER), byte) : BROKEN;
    }
    keep(line, byte);
    return next;
}

static enum state next_state(json_line *line, uint8_t byte)
{
    const enum state state = (enum state)line->state;
    if (state <= AT_END) return between_values(line, state, byte);
    if (state <= IN_CODE_POINT) return in_string(line, state, byte);
    if (state == IN_LITERAL)
        return byte != *line->literal++ ? BROKEN : *line->literal ? IN_LITERAL : AFTER_VALUE;
    return state == BROKEN ? BROKEN : in_number(line, state, byte);
}

static void end_line(tds_bench *bench)
{
    json_line *line = &bench->line;
    const bool is_too_long = line->length > MOST_LINE_BYTES;
    if (line->state == AT_END && !is_too_long) {
        const bool is_echo = !has(line, KEY_OP) && (has(line, KEY_OK) || has(line, KEY_EVENT));
        if (!is_echo) answer(bench);
    } else if (has(line, KEY_ID) && has(line, KEY_OP)) {
        /* The suite learns the cause at once, and need not wait for its time limit. */
        begin_reply(bench, TDS_BENCH_INVALID,
                    is_too_long ? "the line is longer than 64 KiB" : "the line is not JSON, or too deep");
        end_reply(bench);
    }
}

void tds_bench_init(tds_bench *bench, const tds_bench_functions *functions, void *user)
{
    memset(bench, 0, sizeof *bench);
    bench->functions = functions;
    bench->user = user;
}

void tds_bench_connected(tds_bench *bench)
{
    memset(&bench->line, 0, sizeof bench->line);
}

void tds_bench_receive(tds_bench *bench, const void *bytes, size_t length)
{
    json_line *line = &bench->line;
    for (size_t index = 0; index < length; index++) {
        const uint8_t byte = ((const uint8_t *)bytes)[index];
        if (byte == '\n') {
            end_line(bench);
            memset(line, 0, sizeof *line);
        } else if (line->length <= MOST_LINE_BYTES) {
            if (byte != '\r') line->length++;
            line->state = (uint8_t)next_state(line, byte);
        }
    }
}
