/* The bench protocol of tds-conformance, version 1, for a TDS written in C.
 *
 * Give every byte from the suite to tds_bench_receive(). The kit calls your functions, and writes the replies.
 * Tell it what the TDS puts out with tds_bench_sci() and the functions below it.
 *
 * C99, no heap and no global state. Make all calls for one bench from one task, and none from an interrupt.
 * Names are UTF-8. A pointer that the kit gives you is valid until your function returns.
 */
#ifndef TDS_BENCH_H
#define TDS_BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Room for the arguments of one request. A telegram takes two bytes for each of its own. Unknown keys take
 * none. If you change it, do so for every file that includes this one. */
#ifndef TDS_BENCH_ARGUMENT_BYTES
#define TDS_BENCH_ARGUMENT_BYTES 1024
#endif

#define TDS_BENCH_NEVER UINT64_MAX

typedef enum {
    TDS_BENCH_OK,          /* applied; also if the TDS is not running and missed it */
    TDS_BENCH_INVALID,     /* no such point or element */
    TDS_BENCH_UNSUPPORTED, /* this bench cannot do that */
    TDS_BENCH_UNAVAILABLE  /* only for sci_open: the TDS is off, boots or is in fallback */
} tds_bench_result;

typedef enum {
    TDS_BENCH_NO_OPERATING_VOLTAGE,
    TDS_BENCH_BOOTING,
    TDS_BENCH_INITIALISING, /* running, with no established PDI connection */
    TDS_BENCH_OPERATIONAL,
    TDS_BENCH_FALLBACK_MODE
} tds_bench_state;

typedef enum { TDS_BENCH_FC_U, TDS_BENCH_FC_C, TDS_BENCH_DRFC, TDS_BENCH_VISUAL_SWEEP } tds_bench_command;

typedef enum { TDS_BENCH_FALSE, TDS_BENCH_TRUE, TDS_BENCH_UNCHANGED } tds_bench_change;

/* These four have the codes that the telegrams use. */
typedef enum {
    TDS_BENCH_REFERENCE = 1,
    TDS_BENCH_AGAINST,
    TDS_BENCH_NO_DIRECTION,
    TDS_BENCH_UNDEFINED_PATTERN /* only for a wheel */
} tds_bench_direction;

typedef enum {
    TDS_BENCH_VACANT = 1,
    TDS_BENCH_OCCUPIED,
    TDS_BENCH_DISTURBED,
    TDS_BENCH_WAITING_FOR_SWEEPING_TRAIN,
    TDS_BENCH_WAITING_FOR_ACKNOWLEDGEMENT,
    TDS_BENCH_SWEEPING_TRAIN_DETECTED
} tds_bench_occupancy;

typedef enum { TDS_BENCH_NOT_PASSED = 1, TDS_BENCH_PASSED, TDS_BENCH_TDP_DISTURBED } tds_bench_passing;

typedef enum { TDS_BENCH_OPERATIONAL_REASON = 1, TDS_BENCH_TECHNICAL_REASON } tds_bench_reason;

/* Your functions. Only `write` is required: an operation whose function is NULL is not offered.
 * Apply a stimulus before you return. `user` is what you gave to tds_bench_init(). */
typedef struct {
    /* Send all these bytes to the suite now. A line may come in several calls. */
    void (*write)(void *user, const char *bytes, size_t length);
    const char *implementation; /* a name for the reports, or NULL */
    bool maintainer_events;     /* you report all that the TDS shows on TDS6 */

    tds_bench_state (*state)(void *user);
    tds_bench_result (*reset)(void *user);
    tds_bench_result (*power)(void *user, bool on);
    tds_bench_result (*fallback)(void *user);
    tds_bench_result (*wheel)(void *user, const char *point, tds_bench_direction direction);
    tds_bench_result (*track_circuit)(void *user, const char *section, tds_bench_change occupied,
                                      tds_bench_change power_ok);
    tds_bench_result (*failure)(void *user, const char *element, bool present);
    /* The other elements that fail together with `element`, for index 0, 1 and so on, then NULL. */
    const char *(*affected)(void *user, const char *element, size_t index);
    tds_bench_result (*sweep_successful)(void *user, const char *section);
    tds_bench_result (*maintainer)(void *user, const char *section, tds_bench_command command);
    tds_bench_result (*internal)(void *user, const char *section, tds_bench_command command);

    /* The SCI tunnel, for sci.link = "bench". */
    tds_bench_result (*sci_open)(void *user);
    tds_bench_result (*sci_close)(void *user);
    tds_bench_result (*sci_send)(void *user, const uint8_t *telegram, size_t length);

    /* The virtual clock; with NULL the clock is real. Do all that is due at `now_ms`. The time starts at 0
     * and never falls, not even in a restart. The same time may be given more than once. */
    void (*set_time)(void *user, uint64_t now_ms);
    /* When something is next due, or TDS_BENCH_NEVER. With NULL, set_time gets every millisecond. */
    uint64_t (*next_deadline)(void *user);
} tds_bench_functions;

/* All members are private. They are here so that you can declare a bench without a heap. */
typedef struct {
    const tds_bench_functions *functions;
    void *user;
    uint64_t now_ms;
    bool event_since_reply;
    char output[128];
    size_t output_length;
    struct tds_bench_line {
        uint32_t length, code_point, high_surrogate;
        uint64_t is_object; /* one bit for each open bracket */
        uint8_t state, depth, digits, key_length;
        bool in_key;
        char key[12];
        const char *literal; /* the rest of true, false or null */
        struct tds_bench_field {
            uint8_t kind;
            bool unusable;
            size_t start;
        } fields[16], *field;
        size_t text_length;
        char text[TDS_BENCH_ARGUMENT_BYTES];
    } line;
} tds_bench;

/* `functions` is not copied, and must last as long as the bench. */
void tds_bench_init(tds_bench *bench, const tds_bench_functions *functions, void *user);

/* Bytes from the suite, in pieces of any size. Do not call it from one of your functions above. */
void tds_bench_receive(tds_bench *bench, const void *bytes, size_t length);

/* Call it for each new TCP connection. It forgets an unfinished line, and keeps the time. */
void tds_bench_connected(tds_bench *bench);

/* The tunnel: the TDS sent a telegram, or dropped the connection by itself. */
void tds_bench_sci(tds_bench *bench, const uint8_t *telegram, size_t length);
void tds_bench_sci_closed(tds_bench *bench);

/* What the maintainer sees. */
void tds_bench_rejected(tds_bench *bench, const char *element, tds_bench_reason reason);
void tds_bench_tvps_status(tds_bench *bench, const char *element, tds_bench_occupancy occupancy, bool able);
void tds_bench_tdp_status(tds_bench *bench, const char *element, tds_bench_passing passing,
                          tds_bench_direction direction);

#ifdef __cplusplus
}
#endif

#endif
