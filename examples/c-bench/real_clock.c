/* The small TDS on standard input and output, on its own time. It needs POSIX.
 * Firmware has the same loop, with its tick counter and its UART. */
#define _POSIX_C_SOURCE 200809L
#include <poll.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "small_tds.h"

static void write_out(void *user, const char *bytes, size_t length)
{
    (void)user;
    fwrite(bytes, 1, length, stdout);
    fflush(stdout);
}

static uint64_t clock_ms(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000 + (uint64_t)time.tv_nsec / 1000000;
}

int main(void)
{
    static tds_bench bench;
    static tds_bench_functions functions = {.write = write_out};
    small_tds_attach(&bench, &functions);
    tds_bench_init(&bench, &functions, NULL);

    for (;;) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        const bool has_input = poll(&input, 1, 1) > 0;
        small_tds_set_time(NULL, clock_ms());
        if (has_input) {
            char bytes[256];
            const ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
            if (count <= 0) return count < 0;
            tds_bench_receive(&bench, bytes, (size_t)count);
        }
    }
}
