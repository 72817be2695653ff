/* The small TDS on standard input and output, with its time moved by the suite. Plain C99. */
#include <stdio.h>

#include "small_tds.h"

static void write_out(void *user, const char *bytes, size_t length)
{
    (void)user;
    fwrite(bytes, 1, length, stdout);
    fflush(stdout);
}

int main(void)
{
    static tds_bench bench;
    static tds_bench_functions functions = {
        .write = write_out, .set_time = small_tds_set_time, .next_deadline = small_tds_next_deadline
    };
    small_tds_attach(&bench, &functions);
    tds_bench_init(&bench, &functions, NULL);

    for (int character; (character = getchar()) != EOF;) {
        const uint8_t byte = (uint8_t)character;
        tds_bench_receive(&bench, &byte, 1);
    }
    return 0;
}
