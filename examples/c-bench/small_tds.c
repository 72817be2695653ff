/* A stand-in for your product: a track circuit with a POM, and a TDP with direction. See profile.toml. */
#include "small_tds.h"

#include <string.h>

#define INTERLOCKING "EIL01"
#define TDS "TDS01"
#define CIRCUIT "TC1"
#define TDP "TDP1"
#define POINT "DP1"

enum { PDI_VERSION = 3, BOOT_MS = 300, NO_MAINTENANCE_MS = 10000, DELAY_MS = 2000, PATTERN_DELAY_MS = 1000 };
enum { NAME_BYTES = 20, HEADER_BYTES = 43, STATUS_BYTES = 7, NOT_APPLICABLE = 0xFF };
enum { NO_ERROR, PROTOCOL_ERROR, FORMAL_ERROR, CONTENT_ERROR };
enum {
    FC = 0x01, UFL = 0x02, DRFC = 0x03, STATUS = 0x07, CANCEL = 0x08, TDP_STATUS = 0x0B,
    INITIALISE = 0x21, START, COMPLETED, CHECK_VERSION, VERSION,
    CLOSE = 0x27, RELEASE, AVAILABLE, NOT_AVAILABLE, RESET
};

static tds_bench *bench;
static uint64_t now;
static uint64_t boot_ends = TDS_BENCH_NEVER, maintenance_ends = TDS_BENCH_NEVER, tdp_due = TDS_BENCH_NEVER;
static tds_bench_state mode = TDS_BENCH_INITIALISING; /* stays so while it runs */
static enum { DISCONNECTED, READY, SUSPENDED, REFUSED, AGREED, ESTABLISHED } pdi;
static bool occupied, power_lost, circuit_failed, tdp_failed;
static tds_bench_passing passing = TDS_BENCH_NOT_PASSED;
static tds_bench_direction direction = TDS_BENCH_NO_DIRECTION;

static bool runs(void)
{
    return mode == TDS_BENCH_INITIALISING;
}

/* ---- Telegrams from the TDS ---- */

static void put_names(uint8_t *names, const char *sender, const char *receiver)
{
    memset(names, '_', 2 * NAME_BYTES);
    memcpy(names, sender, strlen(sender));
    memcpy(names + NAME_BYTES, receiver, strlen(receiver));
}

static void emit(uint8_t type, const char *sender, const uint8_t *payload, size_t length)
{
    uint8_t telegram[HEADER_BYTES + STATUS_BYTES] = {0x20, type, 0};
    put_names(telegram + 3, sender, INTERLOCKING);
    if (length) memcpy(telegram + HEADER_BYTES, payload, length);
    tds_bench_sci(bench, telegram, HEADER_BYTES + length);
}

/* ---- The elements ---- */

static tds_bench_occupancy occupancy(void)
{
    return circuit_failed ? TDS_BENCH_DISTURBED : occupied ? TDS_BENCH_OCCUPIED : TDS_BENCH_VACANT;
}

static void report_circuit(void)
{
    const uint8_t status[STATUS_BYTES] = {
        (uint8_t)occupancy(), 1, 0, 0, power_lost ? 2 : 1, circuit_failed ? 2 : NOT_APPLICABLE, NOT_APPLICABLE
    };
    emit(STATUS, CIRCUIT, status, sizeof status);
}

static void sense(bool is_occupied, bool has_lost_power, bool has_failed)
{
    const tds_bench_occupancy before = occupancy();
    const bool power_changes = has_lost_power != power_lost;
    occupied = is_occupied;
    power_lost = has_lost_power;
    circuit_failed = has_failed;
    if (pdi == ESTABLISHED && (occupancy() != before || power_changes)) report_circuit();
    if (runs() && occupancy() != before) tds_bench_tvps_status(bench, CIRCUIT, occupancy(), false);
}

static void report_tdp(void)
{
    const uint8_t status[] = {(uint8_t)passing, (uint8_t)direction};
    emit(TDP_STATUS, TDP, status, sizeof status);
}

static void set_tdp(tds_bench_passing new_passing, tds_bench_direction new_direction)
{
    const bool changes = new_passing != passing || new_direction != direction;
    passing = new_passing;
    direction = new_direction;
    tdp_due = passing == TDS_BENCH_PASSED ? now + DELAY_MS : TDS_BENCH_NEVER;
    if (changes && pdi == ESTABLISHED) report_tdp();
    if (changes && runs()) tds_bench_tdp_status(bench, TDP, passing, direction);
}

static void restart_tdp(void)
{
    set_tdp(tdp_failed ? TDS_BENCH_TDP_DISTURBED : TDS_BENCH_NOT_PASSED, TDS_BENCH_NO_DIRECTION);
}

static tds_bench_result on_wheel(void *user, const char *point, tds_bench_direction wheel)
{
    (void)user;
    if (strcmp(point, POINT) != 0) return TDS_BENCH_INVALID;
    if (!runs() || tdp_failed || wheel == TDS_BENCH_NO_DIRECTION) return TDS_BENCH_OK;
    if (wheel != TDS_BENCH_UNDEFINED_PATTERN) set_tdp(TDS_BENCH_PASSED, wheel);
    else if (passing == TDS_BENCH_PASSED) set_tdp(passing, direction);
    else if (passing == TDS_BENCH_NOT_PASSED && tdp_due == TDS_BENCH_NEVER) tdp_due = now + PATTERN_DELAY_MS;
    return TDS_BENCH_OK;
}

static tds_bench_result on_track_circuit(void *user, const char *section, tds_bench_change is_occupied,
                                         tds_bench_change power_ok)
{
    (void)user;
    if (strcmp(section, CIRCUIT) != 0) return TDS_BENCH_INVALID;
    sense(is_occupied == TDS_BENCH_UNCHANGED ? occupied : is_occupied == TDS_BENCH_TRUE,
          power_ok == TDS_BENCH_UNCHANGED ? power_lost : power_ok == TDS_BENCH_FALSE, circuit_failed);
    return TDS_BENCH_OK;
}

static tds_bench_result on_failure(void *user, const char *element, bool present)
{
    (void)user;
    if (strcmp(element, CIRCUIT) == 0) {
        sense(occupied, power_lost, present);
    } else if (strcmp(element, TDP) != 0) {
        return TDS_BENCH_INVALID;
    } else if (present != tdp_failed) {
        tdp_failed = present;
        restart_tdp();
    }
    return TDS_BENCH_OK;
}

/* ---- The device as a whole ---- */

static void go_down(tds_bench_state new_mode)
{
    if (pdi != DISCONNECTED) tds_bench_sci_closed(bench);
    pdi = DISCONNECTED;
    mode = new_mode;
    boot_ends = mode == TDS_BENCH_BOOTING ? now + BOOT_MS : TDS_BENCH_NEVER;
    maintenance_ends = tdp_due = TDS_BENCH_NEVER;
}

static tds_bench_state on_state(void *user)
{
    (void)user;
    return pdi == ESTABLISHED ? TDS_BENCH_OPERATIONAL : mode;
}

static tds_bench_result on_reset(void *user)
{
    (void)user;
    if (mode != TDS_BENCH_NO_OPERATING_VOLTAGE) go_down(TDS_BENCH_BOOTING);
    return TDS_BENCH_OK;
}

static tds_bench_result on_power(void *user, bool on)
{
    (void)user;
    if (!on) go_down(TDS_BENCH_NO_OPERATING_VOLTAGE);
    else if (mode == TDS_BENCH_NO_OPERATING_VOLTAGE) go_down(TDS_BENCH_BOOTING);
    return TDS_BENCH_OK;
}

static tds_bench_result on_fallback(void *user)
{
    (void)user;
    if (mode != TDS_BENCH_NO_OPERATING_VOLTAGE) go_down(TDS_BENCH_FALLBACK_MODE);
    return TDS_BENCH_OK;
}

void small_tds_set_time(void *user, uint64_t now_ms)
{
    (void)user;
    now = now_ms;
    if (boot_ends <= now) {
        boot_ends = TDS_BENCH_NEVER;
        restart_tdp();
        mode = TDS_BENCH_INITIALISING;
    }
    if (maintenance_ends <= now) {
        maintenance_ends = TDS_BENCH_NEVER;
        if (pdi == SUSPENDED) {
            pdi = READY;
            emit(AVAILABLE, TDS, NULL, 0);
        }
    }
    if (tdp_due <= now)
        set_tdp(passing == TDS_BENCH_PASSED ? TDS_BENCH_NOT_PASSED : TDS_BENCH_TDP_DISTURBED,
                TDS_BENCH_NO_DIRECTION);
}

uint64_t small_tds_next_deadline(void *user)
{
    const uint64_t of_device = boot_ends < maintenance_ends ? boot_ends : maintenance_ends;
    (void)user;
    return of_device < tdp_due ? of_device : tdp_due;
}

/* ---- The PDI connection ---- */

static uint8_t error_in(const uint8_t *telegram, size_t length)
{
    uint8_t names[2 * NAME_BYTES], type, most;
    bool is_for_section;
    if (length < HEADER_BYTES || telegram[0] != 0x20 || telegram[2] != 0) return FORMAL_ERROR;
    type = telegram[1];
    is_for_section = type == FC || type == UFL || type == DRFC || type == CANCEL;
    most = type == FC ? 5 : type == CHECK_VERSION ? 254 : type == CLOSE ? 7 : 0; /* of its one payload byte */
    if (!is_for_section && !most && type != INITIALISE && type != RELEASE) return FORMAL_ERROR;
    if (length != HEADER_BYTES + (most ? 1u : 0u)) return FORMAL_ERROR;
    put_names(names, INTERLOCKING, is_for_section ? CIRCUIT : TDS);
    if (memcmp(telegram + 3, names, sizeof names) != 0) return CONTENT_ERROR;
    return most && (telegram[HEADER_BYTES] < 1 || telegram[HEADER_BYTES] > most) ? CONTENT_ERROR : NO_ERROR;
}

static void check_version(uint8_t offered)
{
    const uint8_t result[] = {offered == PDI_VERSION ? 2 : 1, PDI_VERSION, 0};
    if (maintenance_ends != TDS_BENCH_NEVER) {
        pdi = SUSPENDED;
        emit(NOT_AVAILABLE, TDS, NULL, 0);
    } else {
        pdi = offered == PDI_VERSION ? AGREED : REFUSED;
        emit(VERSION, TDS, result, sizeof result);
    }
}

static void reset_pdi(uint8_t reason)
{
    pdi = READY;
    emit(RESET, TDS, &reason, 1);
}

static tds_bench_result on_sci_send(void *user, const uint8_t *telegram, size_t length)
{
    const uint8_t error = error_in(telegram, length), type = error ? 0 : telegram[1];
    (void)user;
    if (pdi < REFUSED) {
        if (pdi == READY && type == CHECK_VERSION) check_version(telegram[HEADER_BYTES]);
    } else if (error) {
        reset_pdi(error);
    } else if (type == CLOSE) {
        pdi = READY;
    } else if (type == RELEASE) {
        pdi = SUSPENDED;
        maintenance_ends = now + NO_MAINTENANCE_MS;
    } else if (type == INITIALISE && pdi == AGREED) {
        emit(START, TDS, NULL, 0);
        report_circuit();
        report_tdp();
        emit(COMPLETED, TDS, NULL, 0);
        pdi = ESTABLISHED;
    } else if (type == INITIALISE || type == CHECK_VERSION || pdi != ESTABLISHED) {
        reset_pdi(PROTOCOL_ERROR);
    } /* What is left is a command to the section, and a track circuit takes none. */
    return TDS_BENCH_OK;
}

static tds_bench_result on_sci_open(void *user)
{
    (void)user;
    pdi = runs() ? READY : DISCONNECTED;
    return runs() ? TDS_BENCH_OK : TDS_BENCH_UNAVAILABLE;
}

static tds_bench_result on_sci_close(void *user)
{
    (void)user;
    pdi = DISCONNECTED;
    return TDS_BENCH_OK;
}

void small_tds_attach(tds_bench *own_bench, tds_bench_functions *functions)
{
    bench = own_bench;
    functions->maintainer_events = true;
    functions->state = on_state;
    functions->reset = on_reset;
    functions->power = on_power;
    functions->fallback = on_fallback;
    functions->wheel = on_wheel;
    functions->track_circuit = on_track_circuit;
    functions->failure = on_failure;
    functions->sci_open = on_sci_open;
    functions->sci_close = on_sci_close;
    functions->sci_send = on_sci_send;
}
