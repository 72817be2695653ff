/* A bench on the C kit that writes each call of its functions as a line of its own.
 * Its argument is "virtual", "ticks" (virtual, with no next_deadline), "real" or "bare" (only `write`). */
#include <stdio.h>
#include <string.h>

#include "tds_bench.h"

static tds_bench bench;
static uint64_t now, due = TDS_BENCH_NEVER;

static void write_out(void *user, const char *bytes, size_t length) { fwrite(bytes, 1, length, user); }

static tds_bench_result record(void *user, const char *function, const char *name, int first, int second)
{
    fprintf(user, "{\"called\":[\"%s\",\"", function);
    for (const char *rest = name; *rest; rest++) fprintf(user, "%02x", (uint8_t)*rest);
    fprintf(user, "\",%d,%d]}\n", first, second);
    return strcmp(name, "unknown") == 0 ? TDS_BENCH_INVALID : TDS_BENCH_OK;
}

static tds_bench_state state(void *user) { return (void)user, TDS_BENCH_FALLBACK_MODE; }
static tds_bench_result reset(void *user) { return record(user, "reset", "", 0, 0); }
static tds_bench_result power(void *user, bool on) { return record(user, "power", "", on, 0); }
static tds_bench_result fallback(void *user) { return (void)user, TDS_BENCH_UNSUPPORTED; }
static tds_bench_result sci_open(void *user) { return (void)user, TDS_BENCH_UNAVAILABLE; }
static tds_bench_result sci_close(void *user) { return record(user, "sci_close", "", 0, 0); }
static uint64_t next_deadline(void *user) { return (void)user, due; }

static tds_bench_result wheel(void *user, const char *point, tds_bench_direction direction)
{
    due = now + (direction == TDS_BENCH_AGAINST ? 0 : 100);
    return record(user, "wheel", point, (int)direction, 0);
}

static tds_bench_result track_circuit(void *user, const char *name, tds_bench_change occupied, tds_bench_change ok)
{
    return record(user, "track_circuit", name, (int)occupied, (int)ok);
}

static tds_bench_result failure(void *user, const char *name, bool present)
{
    return record(user, "failure", name, present, 0);
}

static const char *affected(void *user, const char *name, size_t index)
{
    return (void)user, index == 0 ? name : index == 1 ? "S2" : NULL;
}

static tds_bench_result sweep_successful(void *user, const char *name)
{
    return record(user, "sweep_successful", name, 0, 0);
}

static tds_bench_result maintainer(void *user, const char *name, tds_bench_command command)
{
    if (command == TDS_BENCH_DRFC) {
        for (int code = 1; code <= 2; code++) tds_bench_rejected(&bench, name, (tds_bench_reason)code);
        for (int code = 0; code <= 6; code++) tds_bench_tvps_status(&bench, name, (tds_bench_occupancy)code, code % 2);
    }
    return record(user, "maintainer", name, (int)command, 0);
}

static tds_bench_result internal(void *user, const char *name, tds_bench_command command)
{
    return record(user, "internal", name, (int)command, 0);
}

static tds_bench_result sci_send(void *user, const uint8_t *telegram, size_t length)
{
    tds_bench_sci(&bench, telegram, length);
    return (void)user, TDS_BENCH_OK;
}

static void set_time(void *user, uint64_t now_ms)
{
    (void)user;
    now = now_ms;
    if (due <= now) {
        due = TDS_BENCH_NEVER;
        tds_bench_sci_closed(&bench);
    }
}

int main(int count, char **words)
{
    static const tds_bench_functions bare = {.write = write_out};
    tds_bench_functions all = {
        write_out, "recording", true, state, reset, power, fallback, wheel, track_circuit, failure, affected,
        sweep_successful, maintainer, internal, sci_open, sci_close, sci_send, set_time, next_deadline
    };
    const char *mode = words[count - 1];
    char bytes[64];
    size_t length = 1;
    if (strcmp(mode, "ticks") == 0) all.next_deadline = NULL;
    if (strcmp(mode, "real") == 0) all.set_time = NULL;
    tds_bench_init(&bench, strcmp(mode, "bare") == 0 ? &bare : &all, stdout);
    if (strcmp(mode, "real") == 0) { /* as if an earlier connection had ended in the middle of a line */
        tds_bench_receive(&bench, "{\"id\":9,\"op\":\"re", 16);
        tds_bench_connected(&bench);
    }
    while ((length = fread(bytes, 1, length % sizeof bytes + 1, stdin)) > 0) tds_bench_receive(&bench, bytes, length);
    return 0;
}
